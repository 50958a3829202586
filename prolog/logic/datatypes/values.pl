:- module(values,
          [ has_room/2,                 % +Range, +N
            values_satisfiable/1,       % +Constraints
            count_values/4              % +Constraints, +Attribute, +Range, -Count
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../datatypes').

/** <module> The attribute values of one node

Takes constraints:

  - has(N, Attribute, Superattributes, Range): at least N values in Range, which has room for them
  - lacks(N, Attribute, Range): fewer than N values in Range

The values of a cell are interchangeable, so a solution is a count for each attribute and cell
that never falls from an attribute to its superattributes.
*/

%!  has_room(+Range, +N) is semidet.

has_room(eq(_), N) :- !, N =< 1.
has_room(Range, N) :-
    cells([Range], Cells),
    member(cell(_, Size, Sample), Cells),
    in_range(Sample, Range),
    !,
    N =< Size.

%!  count_values(+Constraints, +Attribute, +Range, -Count) is semidet.
%   Count is the number of values in the least solution. Fails unless they are all spelt out.

count_values(Constraints, A, Range, Count) :-
    findall(Own, ( member(has(_, _, Supers, Own), Constraints), memberchk(A, Supers) ), All),
    sort(All, Distinct),
    foldl(count_value(Range), Distinct, 0, Count).

count_value(Range, eq(V), N0, N) :- ( in_range(V, Range) -> N is N0 + 1 ; N = N0 ).

%!  values_satisfiable(+Constraints) is semidet.

values_satisfiable(Constraints) :-
    partition(is_limit, Constraints, Limits, Demands),
    open_limits(Limits, Demands, Open),
    (   Open == []
    ->  true
    ;   include(limited_by(Open), Demands, Limited),
        solvable(Limited, Open)
    ).

is_limit(lacks(_, _, _)).

%   Settles the limits that meet only single values.
open_limits([], _, []).
open_limits([Limit|Limits], Demands, Open) :-
    Limit = lacks(N, A, Range),
    ( count_values(Demands, A, Range, Count) -> Count < N, Open = Rest ; Open = [Limit|Rest] ),
    open_limits(Limits, Demands, Rest).

limited_by(Limits, has(_, _, Supers, _)) :-
    member(lacks(_, A, _), Limits),
    memberchk(A, Supers),
    !.

solvable(Demands, Limits) :-
    findall(Range,
            ( member(has(_, _, _, Range), Demands) ; member(lacks(_, _, Range), Limits) ),
            Ranges),
    cells(Ranges, Cells),
    findall(Width-need(N, A, Supers, Inside),
            ( member(has(N, A, Supers, Range), Demands),
              cells_inside(Cells, Range, Inside),
              length(Inside, Width)
            ),
            Pairs),
    sort(Pairs, Sorted),
    pairs_values(Sorted, Needs),
    findall(limit(N, A, Inside),
            ( member(lacks(N, A, Range), Limits), cells_inside(Cells, Range, Inside) ),
            Bounds),
    \+ ( member(Need, Needs), member(Bound, Bounds), exceeds(Need, Bound) ),
    empty_assoc(Counts),
    once(foldl(meet(Bounds), Needs, Counts, _)).

cells_inside(Cells, Range, Inside) :-
    findall(Sample-Size, ( member(cell(_, Size, Sample), Cells), in_range(Sample, Range) ), Found),
    sort(Found, Inside).

exceeds(need(N, _, Supers, Cells), limit(M, A, Limited)) :-
    N >= M,
    memberchk(A, Supers),
    ord_subset(Cells, Limited).

meet(Bounds, need(N, A, Supers, Cells), Counts0, Counts) :-
    total(Counts0, A, Cells, Total),
    Missing is N - Total,
    spread(Missing, Cells, A-Supers, Bounds, Counts0, Counts).

spread(Missing, _, _, _, Counts, Counts) :- Missing =< 0, !.
spread(Missing, [Cell|Cells], A-Supers, Bounds, Counts0, Counts) :-
    maplist(room(Missing, A-Supers, Bounds, Counts0), [Cell|Cells], [Here|Elsewhere]),
    sum_list(Elsewhere, Later),
    Spare is min(Here, Here + Later - Missing),
    between(0, Spare, Left),
    count(Counts0, A, Cell, Count0),
    Count is Count0 + Here - Left,
    foldl(raise(Cell, Count), Supers, Counts0, Counts1),
    Still is Missing - (Here - Left),
    spread(Still, Cells, A-Supers, Bounds, Counts1, Counts).

%   How many more values A may take from Cell, up to Wanted.
room(Wanted, A-Supers, Bounds, Counts, Cell, Room) :-
    count(Counts, A, Cell, Own),
    aggregate_all(min(Most), ceiling(Supers, Bounds, Counts, Cell, Own + Wanted, Most), Ceiling),
    Room is Ceiling - Own.

ceiling(_, _, _, _, Wanted, Most) :- Most is Wanted.
ceiling(_, _, _, _-Size, _, Size) :- integer(Size).
ceiling(Supers, Bounds, Counts, Cell, _, Most) :-
    member(limit(N, B, Cells), Bounds),
    memberchk(B, Supers),
    memberchk(Cell, Cells),
    total(Counts, B, Cells, Total),
    count(Counts, B, Cell, Here),
    Most is Here + N - 1 - Total.

raise(Cell, Count, A, Counts0, Counts) :-
    count(Counts0, A, Cell, Old),
    ( Count > Old -> put_assoc(A-Cell, Counts0, Count, Counts) ; Counts = Counts0 ).

count(Counts, A, Cell, Count) :- ( get_assoc(A-Cell, Counts, Found) -> Count = Found ; Count = 0 ).

total(Counts, A, Cells, Total) :- maplist(count(Counts, A), Cells, Each), sum_list(Each, Total).
