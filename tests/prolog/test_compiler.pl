:- use_module(library(plunit)).
:- use_module('../../prolog/compiler/classify').
:- use_module('../../prolog/compiler/contrapositives').
:- use_module('../../prolog/compiler/filter').
:- use_module('../../prolog/compiler/order').
:- use_module('../../prolog/runtime/proof').
:- use_module('../../prolog/search/cover').

classified(Goal, Clauses, Program) :-
    dl_program(Goal, Clauses, Rules),
    classify(Goal, Rules, Program).

:- begin_tests(filter).

test(orphans_fall_in_turn, Kept == [told(s, +a), or([+q, -a])]) :-
    filtered(+q, [told(s, +a), or([+q, -a]), or([+q, -b]), or([+b, -c])], Kept).

test(negated_goal_is_no_false_orphan, Kept == Clauses) :-
    Clauses = [or([+a, +q]), or([+q, -a])],
    filtered(+q, Clauses, Kept).

:- end_tests(filter).

:- begin_tests(classify).

test(classes, Classes == [atomic, query, horn]) :-
    classified(+h, [told(s, +a), or([+q, -a]), or([+h, -q]), all(+h, r(r), +h)], Program),
    maplist(class(Program), [+a, +q, +h], Classes).

test(facts_under_their_own_negation_are_general, Class == general) :-
    classified(-p, [told(s, +p), all(+p, r(r), +x), or([-p, -x])], Program),
    class(Program, +p, Class).

test(independent_branches_are_decomposed) :-
    classified(+q, [or([+q, -a]), told(s, +a)], Program),
    X = '$VAR'(0), Y = '$VAR'(1), Z = '$VAR'(2),
    Goals = [concept(+a, Y), edge(r(r), X, Y), edge(r(s), X, Z)],
    ordered(Program, [decompose(true), orphan(first)], [X], Goals, Plan),
    Plan == [first([edge(r(r), X, Y), concept(+a, Y)]), edge(r(s), X, Z)].

:- end_tests(classify).

% b fails while a is open, and must be tried again once a has succeeded.
holds(a) :- remembered(holds(b)).
holds(a).
holds(b) :- remembered(holds(a)).
holds(both) :- remembered(holds(a)), remembered(holds(b)).
holds(ring) :- remembered(holds(ring)).

:- begin_tests(proof).

test(failure_inside_a_loop_is_tried_again) :- with_tables(1, proved(holds(both))).

test(loop_alone_proves_nothing, fail) :- with_tables(1, proved(holds(ring))).

test(tables_forget_on_backtracking) :-
    with_tables(4,
                ( \+ \+ ( enter(loop, 1-a), in_loop(1-a), \+ is_ancestor(1-a) ), \+ in_loop(1-a) )).

test(fillers_are_counted_once, fail) :- at_least(2, Y, member(Y, [a, a, b]), [b], true).

:- end_tests(proof).

% No witness serves two needs, or avoids a bound.
witness([_], [], Result) :- !, Result = possible.
witness(_, _, impossible(1)).

:- begin_tests(cover).

test(room_for_all, Outcome == possible) :-
    cover(witness, [n(1)-600, n(2)-400], [m(3)-1000], Outcome).

test(only_the_bounds_at_fault_are_named, Outcome == impossible(1, [n(1), n(2)], [m(3)])) :-
    cover(witness, [n(1)-2, n(2)-2], [m(3)-3, m(4)-9], Outcome).

:- end_tests(cover).
