:- module(comparisons,
          [ compares/4,                 % +Op, +Value, +Value, -Truth
            value_ranks/2               % +Values, -Ranks
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(durations).
:- use_module(literals).
:- use_module(moments).
:- use_module(numerals).

/** <module> Comparing values, as SWRL and SPARQL do

Takes the values of lines.pl. Both follow XPath: unlike facets, they compare decimals with floats.
*/

%!  compares(+Op, +Value, +Value, -Truth) is det.
%   Op is the local name of a SWRL comparison. Truth is `true`, `false` or `unknown`.

compares(Op, V, W, Truth) :-
    (   ( is_unknown(V) ; is_unknown(W) ), V \== W
    ->  Truth = unknown
    ;   ( order(V, W, Found) -> Order = Found ; Order = none ),
        orders(Op, Orders),
        ( memberchk(Order, Orders) -> Truth = true ; Truth = false )
    ).

orders(equal, [=]).
orders(notEqual, [<, >, none]).
orders(lessThan, [<]).
orders(lessThanOrEqual, [<, =]).
orders(greaterThan, [>]).
orders(greaterThanOrEqual, [>, =]).

order(V, W, Order) :-
    (   ( rational(V), rational(W) ; atom(V), atom(W) ; V = boolean(_), W = boolean(_) )
    ->  compare(Order, V, W)
    ;   member(Format, [double, float]), ( functor(V, Format, 1) ; functor(W, Format, 1) )
    ->  promoted(V, Format, M),
        promoted(W, Format, N),
        compare(Order, M, N)
    ;   V = moment(_, _, _) -> moment_order(V, W, Order)
    ;   V = duration(_, _), W = duration(_, _) -> duration_order(V, W, Order)
    ;   V == W, Order = (=)
    ).

% An ordinal of Format, but with one zero. Fails for NaN and for what is not a number.
promoted(V, Format, N) :-
    infinity(Format, Infinity),
    (   functor(V, Format, 1) -> arg(1, V, Ordinal)
    ;   exact_number(V, Number),
        (   rational(Number) -> nearest_float(Format, Number, Ordinal)
        ;   Number == inf -> Ordinal = Infinity
        ;   Number == '-inf', Ordinal is -1 - Infinity
        )
    ),
    Ordinal =< Infinity,
    ( Ordinal < 0 -> N is Ordinal + 1 ; N = Ordinal ).

exact_number(N, Number) :- rational(N), !, Number = N.
exact_number(float(Ordinal), Number) :- float_number(float, Ordinal, Number).
exact_number(double(Ordinal), Number) :- float_number(double, Ordinal, Number).

%!  value_ranks(+Values, -Ranks) is det.
%   Ranks numbers the values in a total order that extends the comparisons. Equal ones tie.

value_ranks(Values, Ranks) :-
    maplist(sort_key, Values, Keys),
    pairs_keys_values(Pairs, Keys, Ranks),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    foldl(rank, Groups, 0, _).

rank(_-Ranks, Rank, Next) :- maplist(=(Rank), Ranks), Next is Rank + 1.

% Numbers, then moments, then durations, then the rest by its text.
sort_key(V, Key) :-
    (   exact_number(V, N)
    ->  ( N == '-inf' -> Key = key(0, 0, 0) ; Key = key(0, 1, N) )
    ;   V = moment(Kind, Instant, _)
    ->  ( Kind == time -> Key = key(2, Instant, 0) ; Key = key(1, Instant, 0) )
    ;   V = duration(_, _)
    ->  duration_ends(V, Ends),
        Key = key(3, Ends, 0)
    ;   V = tagged(Text, Tag) -> Key = key(4, Text, tag(Tag))
    ;   value_literal(V, literal(Text, IRI)) -> Key = key(4, Text, IRI)
    ;   Key = key(4, V, 0)
    ).
