:- module(holding,
          [ plainly_in/2,               % +Value, +Range
            residual/3,                 % +Range, +Value, -Residual
            force/4,                    % +Residual, +Truth, +Tags0, -Tags
            is_tag/1,                   % +Range
            range_leaf/3,               % +Range, -Leaf, -Polarity
            range_unknown/2,            % +Range, -What
            known_parts/2,              % +Ranges, -Parts
            allows/2                    % ?Comparison, ?Order
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(durations).
:- use_module(lines).
:- use_module(recognisers).

/** <module> Testing a value against a normal range

A normal range is `any`, not(Range), and(Ranges), or(Ranges) or a leaf:

  - `integer`, `string`, min(Bound), max(Bound), eq(Value): as in docs/terms.md
  - span(Lines, Low, High): a stretch of each of the lines
  - test(Lines, Test): the values on the lines that pass length(Min, Max), pattern(Text),
    language(Range) or, for durations, lasts(Comparison, Duration)
  - datatype(IRI): an unknown datatype

The leaves datatype(IRI) and eq(unknown(Text, IRI)) are *tags*: which values have them is open, and
a *reading* settles it. In the *plain* reading an unknown literal is a value of its own, outside all
known datatypes, and an unknown datatype holds its literals and infinitely many other such values.
*/

%!  plainly_in(+Value, +Range) is semidet.

plainly_in(Value, Range) :- holds(Range, Value).

holds(any, _).
holds(integer, V) :- ( atomic(V) -> integer(V) ; position(V, integer, _) ).
holds(string, V) :- ( atomic(V) -> atom(V) ; position(V, string, _) ).
holds(eq(W), V) :- V == W.
holds(min(Low), V) :- beside(Low, V, Key), Key @>= Low.
holds(max(High), V) :- beside(High, V, Key), Key @=< High.
holds(span(Lines, Low, High), V) :-
    position(V, Line, Key),
    memberchk(Line, Lines),
    within(Low, Key),
    within(High, Key).
holds(test(Lines, Test), V) :- position(V, Line, Key), memberchk(Line, Lines), passes(Test, V, Key).
holds(datatype(IRI), V) :- position(V, outside(IRI), _).
holds(not(Range), V) :- \+ holds(Range, V).
holds(and(Ranges), V) :- all_hold(Ranges, V).
holds(or(Ranges), V) :- member(Range, Ranges), holds(Range, V), !.

all_hold([], _).
all_hold([Range|Ranges], V) :- holds(Range, V), all_hold(Ranges, V).

beside(Bound, V, Key) :-
    ( compound(V) -> is_symbolic(V), position(V, Line, Key), position(Bound, Line, _)
    ; integer(Bound) -> integer(V), Key = V
    ; atom(V), Key = V
    ).

within(none, _).
within(>=(End), Key) :- Key @>= End.
within(>(End), Key) :- Key @> End.
within(=<(End), Key) :- Key @=< End.
within(<(End), Key) :- Key @< End.

passes(length(Min, Max), V, _) :- word_length(V, Length), Length >= Min, Length =< Max.
passes(pattern(Pattern), _, Text) :- accepts(pattern(Pattern), Text).
passes(language(Range), V, _) :- tag_of(V, Tag), accepts(language(Range), Tag).
passes(lasts(Comparison, Bound), _, Months-Seconds) :-
    duration_order(duration(Months, Seconds), Bound, Order),
    once(allows(Comparison, Order)).

word_length(long(_, Given), Length) :- !, Length = Given.
word_length(like(V, _), Length) :- !, word_length(V, Length).
word_length(V, Length) :- position(V, _, Text), atom_length(Text, Length).

tag_of(V, Tag) :- ( V = tagged(_, Own) -> Tag = Own ; arg(1, V, Inner), tag_of(Inner, Tag) ).

%!  allows(?Comparison, ?Order) is nondet.

allows(<, <).
allows(=<, <).
allows(=<, =).
allows(>=, =).
allows(>=, >).
allows(>, >).

%!  is_tag(+Range) is semidet.

is_tag(datatype(_)).
is_tag(eq(unknown(_, _))).

%!  residual(+Range, +Value, -Residual) is det.
%   Residual is `true`, `false`, or the part of Range that Value leaves open: tags, and for an
%   unknown value other leaves as well.

residual(any, _, T) :- !, T = true.
residual(not(Range), V, T) :-
    !,
    residual(Range, V, Inner),
    ( Inner == true -> T = false ; Inner == false -> T = true ; T = not(Inner) ).
residual(and(Ranges), V, T) :- !, junction(Ranges, V, and, true, [], T).
residual(or(Ranges), V, T) :- !, junction(Ranges, V, or, false, [], T).
residual(Leaf, V, T) :-
    (   V = unknown(_, IRI)
    ->  ( ( Leaf = eq(V) ; Leaf = datatype(IRI) ) -> T = true ; T = Leaf )
    ;   is_tag(Leaf) -> T = Leaf
    ;   holds(Leaf, V) -> T = true
    ;   T = false
    ).

junction([], _, Name, Neutral, Open, T) :-
    ( Open == [] -> T = Neutral ; Open = [Only] -> T = Only ; T =.. [Name, Open] ).
junction([Range|Ranges], V, Name, Neutral, Open, T) :-
    residual(Range, V, Part),
    (   Part == Neutral -> junction(Ranges, V, Name, Neutral, Open, T)
    ;   ( Part == true ; Part == false ) -> T = Part
    ;   junction(Ranges, V, Name, Neutral, [Part|Open], T)
    ).

%!  force(+Residual, +Truth, +Tags0, -Tags) is nondet.
%   Tags, a list of Tag-Truth for one value, extends Tags0 so that Residual has that truth.

force(true, Truth, Tags, Tags) :- Truth == true.
force(false, Truth, Tags, Tags) :- Truth == false.
force(not(Part), Truth, Tags0, Tags) :- opposite(Truth, Other), force(Part, Other, Tags0, Tags).
force(and(Parts), Truth, Tags0, Tags) :- force_parts(Parts, true, Truth, Tags0, Tags).
force(or(Parts), Truth, Tags0, Tags) :- force_parts(Parts, false, Truth, Tags0, Tags).
force(datatype(IRI), Truth, Tags0, Tags) :- set_tag(datatype(IRI), Truth, Tags0, Tags).
force(eq(U), Truth, Tags0, Tags) :-
    set_tag(eq(U), Truth, Tags0, Tags1),
    U = unknown(_, IRI),
    ( Truth == true -> set_tag(datatype(IRI), true, Tags1, Tags) ; Tags = Tags1 ).

force_parts([], Neutral, Neutral, Tags, Tags).
force_parts([Part|Parts], Neutral, Truth, Tags0, Tags) :-
    (   Truth \== Neutral,
        force(Part, Truth, Tags0, Tags)
    ;   force(Part, Neutral, Tags0, Tags1),
        force_parts(Parts, Neutral, Truth, Tags1, Tags)
    ).

set_tag(Tag, Truth, Tags0, Tags) :-
    ( memberchk(Tag-Set, Tags0) -> Set == Truth, Tags = Tags0 ; Tags = [Tag-Truth|Tags0] ).

opposite(true, false).
opposite(false, true).

%!  range_leaf(+Range, -Leaf, -Polarity) is nondet.

range_leaf(Range, Leaf, Polarity) :- leaf(Range, +, Leaf, Polarity).

leaf(any, _, _, _) :- !, fail.
leaf(not(Range), Sign, Leaf, Polarity) :-
    !,
    ( Sign == (+) -> leaf(Range, -, Leaf, Polarity) ; leaf(Range, +, Leaf, Polarity) ).
leaf(Range, Sign, Leaf, Polarity) :-
    (   ( Range = and(Parts) ; Range = or(Parts) )
    ->  member(Part, Parts),
        leaf(Part, Sign, Leaf, Polarity)
    ;   Leaf = Range, Polarity = Sign
    ).

%!  range_unknown(+Range, -What) is nondet.
%   What is literal(Value) or datatype(IRI, Polarity), where Polarity is `-` under a negation.

range_unknown(Range, What) :-
    range_leaf(Range, Leaf, Polarity),
    is_tag(Leaf),
    ( Leaf = eq(U) -> What = literal(U) ; Leaf = datatype(IRI), What = datatype(IRI, Polarity) ).

%!  known_parts(+Ranges, -Parts) is det.
%   The largest parts of Ranges that have no tag.

known_parts(Ranges, Parts) :- foldl(add_known_parts, Ranges, Parts, []).

add_known_parts(Range, Parts, Rest) :-
    (   \+ range_unknown(Range, _) -> Parts = [Range|Rest]
    ;   is_tag(Range) -> Parts = Rest
    ;   Range = not(Inner) -> add_known_parts(Inner, Parts, Rest)
    ;   arg(1, Range, Ranges), foldl(add_known_parts, Ranges, Parts, Rest)
    ).
