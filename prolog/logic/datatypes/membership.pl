:- module(membership,
          [ in_range/2,                 % +Value, +Range
            membership/3,               % +Value, +Range, -Truth
            range_index/2,              % +Pairs, -Index
            items_holding/3             % +Index, +Value, -Items
          ]).
:- use_module(library(lists)).
:- use_module(cells).
:- use_module(holding).
:- use_module(memo).
:- use_module(range_index).

/** <module> What holds of a value under every reading of the unknowns

Takes the values of lines.pl and the normal ranges of holding.pl.
*/

%!  in_range(+Value, +Range) is semidet.

in_range(Value, Range) :- membership(Value, Range, Truth), Truth == true.

%!  membership(+Value, +Range, -Truth) is det.
%   Truth is `true` or `false` if all readings agree, and otherwise `unknown`.

membership(Value, Range, Truth) :-
    residual(Range, Value, Residual),
    (   ( Residual == true ; Residual == false ) -> Truth = Residual
    ;   is_tag(Residual) -> Truth = unknown
    ;   memo(settled(Residual), Truth)
    ).

% A residual may still be empty, or cover everything.
settled(Residual, Truth) :-
    known_parts([Residual], Parts),
    cells(Parts, Cells),
    (   \+ can_be(Cells, Residual, true) -> Truth = false
    ;   \+ can_be(Cells, Residual, false) -> Truth = true
    ;   Truth = unknown
    ).

can_be(Cells, Range, Truth) :-
    member(cell(_, _, Sample), Cells),
    residual(Range, Sample, Tags),
    force(Tags, Truth, [], _).

%!  range_index(+Pairs, -Index) is det.
%   Pairs are Range-Item. Index is a small ground term that threads may share.

range_index(Pairs, Index) :- index_ranges(open, Pairs, Index).

%!  items_holding(+Index, +Value, -Items) is det.
%   The items whose range Value is in, in the order of the pairs.

items_holding(Index, Value, Items) :-
    (   Value = unknown(_, _)
    ->  tested_items(Index, in_range, Value, Items)
    ;   indexed_items(Index, in_range, Value, Items)
    ).
