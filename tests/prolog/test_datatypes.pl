:- use_module(library(plunit)).
:- use_module('../../prolog/logic/datatypes').

:- begin_tests(datatypes).

size_within(Range, Ranges, Sizes) :-
    cells([Range|Ranges], Cells),
    findall(Size, ( member(cell(_, Size, V), Cells), in_range(V, Range) ), Unsorted),
    msort(Unsorted, Sizes).

test(bounds_hold_only_of_their_type) :-
    in_range(3, min(3)), \+ in_range(a, min(3)), \+ in_range(3, max(a)), in_range(a, not(max(3))).
test(strings_are_ordered_by_code_point) :-
    in_range('Z', max(a)), in_range('\xE9\', min(z)), in_range('\x1F600\', min('\xFFFD\')).
test(no_ranges_give_one_cell, Sizes == [inf]) :- size_within(any, [], Sizes).
test(integer_interval, Sizes == [1, 9]) :- size_within(and([min(1), max(10)]), [eq(4)], Sizes).
test(empty_range, Sizes == []) :- size_within(and([min(2), max(1)]), [], Sizes).
test(one_string, Sizes == [1]) :- size_within(and([min(a), max(a)]), [], Sizes).
test(strings_are_dense, Sizes == [inf]) :- size_within(and([min(a), max(b)]), [], Sizes).
test(least_string, Sizes == [1]) :- size_within(max(''), [], Sizes).
test(other_literals, Sizes == [1, inf]) :-
    size_within(not(or([integer, string])), [eq(literal('0', other))], Sizes).
test(each_value_is_in_one_cell, forall(member(V, [-9, 0, 1, 5, 6, '', a, aa, b, c, literal(x, y)]))) :-
    cells([min(1), max(5), eq(a), max(b), eq(literal(x, y))], Cells),
    aggregate_all(count, ( member(cell(Range, _, _), Cells), in_range(V, Range) ), 1).

:- end_tests(datatypes).
