:- module(datatypes,
          [ in_range/2,                 % +Value, +Range
            cells/2                     % +Ranges, -Cells
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- reexport(datatypes/literals).

/** <module> Data values and ranges

Takes values and ranges as in docs/terms.md. The value space has three infinite, disjoint
parts: the integers, the strings, and the other literals, which have no order.
*/

%!  in_range(+Value, +Range) is semidet.

in_range(Value, Range) :- holds(Range, Value).

holds(any, _).
holds(integer, V) :- integer(V).
holds(string, V) :- atom(V).
holds(eq(W), V) :- V == W.
holds(min(Low), V) :- at_or_before(Low, V).
holds(max(High), V) :- at_or_before(V, High).
holds(not(Range), V) :- \+ holds(Range, V).
holds(and(Ranges), V) :- maplist(in_range(V), Ranges).
holds(or(Ranges), V) :- member(Range, Ranges), holds(Range, V), !.

at_or_before(V, W) :-
    (   integer(V) -> integer(W), V =< W
    ;   atom(V) -> atom(W), V @=< W
    ;   V == W
    ).

%!  cells(+Ranges, -Cells) is det.
%   Cells is the coarsest partition of the value space in which each of Ranges is a union of
%   cells. A cell is cell(Range, Size, Sample): Size is a positive integer or `inf`, and
%   Sample is one of its values.

cells(Ranges0, Cells) :-
    sort(Ranges0, Ranges),
    findall(Cut, ( member(Range, Ranges), cut(Range, Cut) ), Cuts0),
    sort(Cuts0, Cuts),
    findall(Signature-Piece,
            ( piece(Cuts, Piece),
              Piece = cell(_, _, Sample),
              include(in_range(Sample), Ranges, Signature)
            ),
            Pairs0),
    keysort(Pairs0, Pairs),
    group_pairs_by_key(Pairs, Groups),
    maplist(joined, Groups, Cells).

%   A cut is a value at which membership of the range may change, going upwards.
cut(eq(V), Cut) :- ( Cut = V ; successor(V, Cut) ).
cut(min(V), V).
cut(max(V), Cut) :- successor(V, Cut).
cut(not(Range), Cut) :- cut(Range, Cut).
cut(and(Ranges), Cut) :- member(Range, Ranges), cut(Range, Cut).
cut(or(Ranges), Cut) :- member(Range, Ranges), cut(Range, Cut).

successor(V, Next) :-
    (   integer(V) -> Next is V + 1
    ;   atom(V) -> atom_concat(V, '\0\', Next)
    ;   Next = V
    ).

%   The pieces partition the value space, and no cut falls inside one.
piece(Cuts, Piece) :-
    include(integer, Cuts, Integers),
    (   Integers = [First|_]
    ->  Below is First - 1,
        ( Piece = cell(max(Below), inf, Below) ; interval(Integers, Piece) )
    ;   Piece = cell(integer, inf, 0)
    ).
piece(Cuts, Piece) :-
    include(atom, Cuts, Strings0),
    sort([''|Strings0], Strings),
    interval(Strings, Piece).
piece(Cuts, Piece) :-
    include(compound, Cuts, Literals),
    findall(eq(L), member(L, Literals), Points),
    (   member(eq(L), Points),
        Piece = cell(eq(L), 1, L)
    ;   unnamed_literal(Literals, Sample),
        Piece = cell(not(or([integer, string|Points])), inf, Sample)
    ).

interval([Low], cell(min(Low), inf, Low)).
interval([Low, High|Cuts], Piece) :-
    (   distance(Low, High, Size),
        Piece = cell(and([min(Low), not(min(High))]), Size, Low)
    ;   interval([High|Cuts], Piece)
    ).

distance(Low, High, Size) :-
    (   integer(Low)
    ->  Size is High - Low
    ;   atom_concat(Low, Padding, High),
        atom_codes(Padding, Codes),
        maplist(==(0), Codes)
    ->  length(Codes, Size)
    ;   Size = inf
    ).

unnamed_literal(Literals, literal(Text, other)) :-
    between(0, inf, N),
    format(atom(Text), "~d", [N]),
    \+ memberchk(literal(Text, other), Literals),
    !.

joined(_-[Cell], Cell) :- !.
joined(_-Pieces, cell(or(Ranges), Size, Sample)) :-
    Pieces = [cell(_, _, Sample)|_],
    maplist(arg(1), Pieces, Ranges),
    maplist(arg(2), Pieces, Sizes),
    ( memberchk(inf, Sizes) -> Size = inf ; sum_list(Sizes, Size) ).
