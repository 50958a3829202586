:- module(cells,
          [ cells/2,                    % +Ranges, -Cells
            cells_with_ranges/2,        % +Ranges, -Pairs
            actual_value/2              % +Cell, -Value
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module(holding).
:- use_module(lines).
:- use_module(pieces).
:- use_module(range_index).
:- use_module(words).

/** <module> The classes of values that some ranges cannot tell apart

Takes normal ranges, and reads their unknowns plainly. Gives cell(Range, Size, Sample): Size is a
positive integer, or `inf` from 2^62 on. Sample is one of the values, or a symbol for one, which
stands for it only among the ranges given.

The values that eq/1 names are *points*. Without them the ranges divide the space into *regions*,
and each point is then taken out of its region. A signature lists the ranges that hold, by number.
*/

%!  cells(+Ranges, -Cells) is det.
%   Cells is the coarsest partition of the value space in which each of Ranges is a union of cells.

cells(Ranges, Cells) :-
    sort(Ranges, Sorted), signed_cells(Sorted, Pairs), pairs_values(Pairs, Cells).

%!  cells_with_ranges(+Ranges, -Pairs) is det.
%   Pairs has Cell-Including for each cell, with the ordered set of the ranges that include it.

cells_with_ranges(Ranges, Pairs) :-
    sort(Ranges, Sorted),
    signed_cells(Sorted, Signed),
    Table =.. [ranges|Sorted],
    maplist(with_ranges(Table), Signed, Pairs).

with_ranges(Table, Signature-Cell, Cell-Ranges) :- maplist(range_at(Table), Signature, Ranges).

range_at(Table, N, Range) :- arg(N, Table, Range).

signed_cells(Ranges, Cells) :-
    findall(Leaf, ( member(Range, Ranges), range_leaf(Range, Leaf, _) ), Found),
    sort(Found, Leaves),
    partition(is_point, Leaves, Points, Others),
    pieces(Others, Pieces),
    mapsubterms(pointless, Ranges, Outlines),
    numbered_index(Outlines, Outline),
    map_list_to_pairs(signature(Outline), Pieces, Placed),
    (   Points == []
    ->  Parts = Placed
    ;   maplist(point_cell, Points, Singles),
        map_list_to_pairs(signature(Outline), Singles, Taken),
        grouped(Taken, TakenGroups),
        list_to_assoc(TakenGroups, TakenFrom),
        grouped(Placed, Regions),
        convlist(remainder(TakenFrom), Regions, Remainders),
        numbered_index(Ranges, Index),
        map_list_to_pairs(signature(Index), Singles, Signed),
        append(Signed, Remainders, Parts)
    ),
    grouped(Parts, Groups),
    maplist(joined, Groups, Joined),
    maplist(spelt_if_single, Joined, Cells).

spelt_if_single(Signature-Cell0, Signature-Cell) :-
    (   Cell0 = cell(Range, 1, _), actual_value(Cell0, Value)
    ->  Cell = cell(Range, 1, Value)
    ;   Cell = Cell0
    ).

%!  actual_value(+Cell, -Value) is semidet.
%   Unlike a symbol, Value can be compared with those of other cells. It is found by cutting the
%   lines at the points, and fails where values share a key.

actual_value(cell(_, _, Sample), Value) :- \+ is_symbolic(Sample), !, Value = Sample.
actual_value(cell(Range, _, _), Value) :-
    findall(Cut, ( range_leaf(Range, Leaf, _), cut(Leaf, Cut) ), Found),
    sort(Found, Cuts),
    pieces(Cuts, Pieces),
    member(cell(_, _, Value), Pieces),
    \+ is_symbolic(Value),
    plainly_in(Value, Range),
    !.

cut(eq(V), span([Line], >=(Key), =<(Key))) :- !, position(V, Line, Key).
cut(Leaf, Leaf).
% A piece's sample is its automaton's shortest word, which knows nothing of lengths.
cut(test(Lines, length(Min, _)), test(Lines, pattern(Long))) :-
    between(1, 1000, Min),
    format(atom(Long), '[\\s\\S]{~d,}', [Min]).

is_point(eq(_)).

pointless(eq(_), or([])).

point_cell(eq(V), cell(eq(V), 1, V)).

numbered_index(Ranges, Index) :-
    findall(Range-N, nth1(N, Ranges, Range), Pairs),
    index_ranges(plain, Pairs, Index).

signature(Index, cell(_, _, Sample), Signature) :-
    indexed_items(Index, plainly_in, Sample, Signature).

grouped(Pairs, Groups) :- keysort(Pairs, Sorted), group_pairs_by_key(Sorted, Groups).

joined(Signature-Parts, Signature-cell(Range, Size, Sample)) :-
    Parts = [cell(_, _, Sample)|_],
    maplist(arg(1), Parts, Ranges),
    ( Ranges = [Only] -> Range = Only ; Range = or(Ranges) ),
    maplist(arg(2), Parts, Sizes),
    foldl(add_sizes, Sizes, 0, Size).

remainder(TakenFrom, Signature-Pieces, Signature-Cell) :-
    joined(Signature-Pieces, _-Whole),
    (   get_assoc(Signature, TakenFrom, Singles)
    ->  Whole = cell(Range, All, _),
        length(Singles, Count),
        ( All == inf -> Size = inf ; Size is All - Count, Size > 0 ),
        maplist(arg(1), Singles, Points),
        map_list_to_pairs(arg(3), Singles, Pairs),
        list_to_assoc(Pairs, Named),
        once(( candidate(Pieces, Sample), \+ get_assoc(Sample, Named, _) )),
        Cell = cell(and([Range, not(or(Points))]), Size, Sample)
    ;   Cell = Whole
    ).

candidate(Pieces, Sample) :- member(cell(Range, _, First), Pieces), onwards(First, Range, Sample).
candidate([cell(_, _, First)|_], like(First, Mark)) :- between(1, inf, Mark).

onwards(Value, _, Value).
onwards(Value, Range, Later) :-
    next_value(Value, Next), plainly_in(Next, Range), onwards(Next, Range, Later).
