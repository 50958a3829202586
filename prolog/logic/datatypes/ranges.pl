:- module(ranges,
          [ normal_range/3,             % +Definitions, +Told, -Range
            range_problem/2,            % +Told, -Message
            by_value/2                  % +Term, -Canonical
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module(datatype_map).
:- use_module(durations).
:- use_module(holding).
:- use_module(lines).
:- use_module(literals).
:- use_module(moments).
:- use_module(numerals).
:- use_module(recognisers).

/** <module> What datatypes and facets mean

Takes ranges as in docs/terms.md. Gives the normal ranges of holding.pl, which it leaves alone.
*/

%!  by_value(+Term, -Canonical) is det.
%   Canonical has values for the literals of Term, and normal ranges. Facts keep their told
%   spelling; reasoning sees this one.

by_value(Term, Canonical) :-
    (   atomic(Term) -> Canonical = Term
    ;   Term = literal(_, _) -> literal_value(Term, Canonical)
    ;   mapsubterms(canonical, Term, Canonical)
    ).

canonical(literal(Text, IRI), Value) :- literal_value(literal(Text, IRI), Value).
canonical(Told, Range) :- has_meaning(Told), normal_range([], Told, Range).

has_meaning(datatype(_)).
has_meaning(facet(_, _, _)).
has_meaning(min(literal(_, _))).
has_meaning(max(literal(_, _))).

%!  normal_range(+Definitions, +Told, -Range) is det.
%   Definitions are IRI-Range. Throws undecided(Message) where range_problem/2 has a message.

normal_range(Definitions, Told, Range) :-
    ( normal(Told, Definitions, Normal) -> Range = Normal ; Range = Told ).

normal(not(Told), Definitions, not(Range)) :- normal_range(Definitions, Told, Range).
normal(and(Told), Definitions, and(Ranges)) :- maplist(normal_range(Definitions), Told, Ranges).
normal(or(Told), Definitions, or(Ranges)) :- maplist(normal_range(Definitions), Told, Ranges).
normal(eq(Told), _, eq(Value)) :- literal_value(Told, Value).
normal(min(Told), _, Range) :- inclusive(minInclusive, Told, Range).
normal(max(Told), _, Range) :- inclusive(maxInclusive, Told, Range).
normal(datatype(IRI), Definitions, Range) :-
    (   datatype(IRI, _, Lines, Restriction)
    ->  ( Restriction == any -> spanned(Lines, none, none, Range) ; Range = Restriction )
    ;   known_datatype(IRI)
    ->  Range = any
    ;   selectchk(IRI-Told, Definitions, Others),
        normal_range(Others, Told, Range)
    ).
normal(facet(IRI, Facet, Told), _, Range) :-
    (   facet_problem(IRI, Facet, Told, Message)
    ->  throw(digserver(undecided(Message)))
    ;   datatype(IRI, _, Lines, Restriction),
        facet(Facet, Meaning),
        literal_value(Told, Value),
        facet_range(Meaning, Value, Lines, Met),
        ( Restriction == any -> Range = Met ; Range = and([Restriction, Met]) )
    ).

% A bound whose datatype has no order holds of itself alone.
inclusive(Facet, literal(Text, IRI), Range) :-
    iri(xsd:Facet, FacetIRI),
    (   facet_problem(IRI, FacetIRI, literal(Text, IRI), _)
    ->  normal(eq(literal(Text, IRI)), [], Range)
    ;   normal(facet(IRI, FacetIRI, literal(Text, IRI)), [], Range)
    ).

spanned([integer], none, none, Range) :- !, Range = integer.
spanned([string], none, none, Range) :- !, Range = string.
spanned([integer], Low, none, Range) :- !, least_integer(Low, N), Range = min(N).
spanned([integer], none, High, Range) :- !, greatest_integer(High, N), Range = max(N).
spanned(Lines, Low, High, span(Lines, Low, High)).

facet_range(length(exactly), N, Lines, test(Lines, length(N, N))).
facet_range(length(at_least), N, Lines, test(Lines, length(N, inf))).
facet_range(length(at_most), N, Lines, test(Lines, length(0, N))).
facet_range(pattern, Text, Lines, test(Lines, pattern(Text))).
facet_range(language, Text, _, test([tagged], language(Range))) :- downcase_atom(Text, Range).
facet_range(bound(Comparison), Bound, Lines, Range) :-
    (   atomic(Bound)
    ->  half(Lines, Comparison, Bound, Range)
    ;   convlist(bounded(Bound, Comparison), Lines, Parts),
        ( Parts = [Only] -> Range = Only ; Range = or(Parts) )
    ).

half(Lines, Comparison, Key, Range) :-
    End =.. [Comparison, Key],
    (   allows(Comparison, >)
    ->  spanned(Lines, End, none, Range)
    ;   spanned(Lines, none, End, Range)
    ).

% The values on one line that compare so with the bound. Fails if it is NaN.
bounded(float(N), Comparison, Line, Range) :- floats(Line, Comparison, N, Range).
bounded(double(N), Comparison, Line, Range) :- floats(Line, Comparison, N, Range).
bounded(moment(Kind, Instant, Offset), Comparison, Line, Range) :-
    (   position(moment(Kind, Instant, Offset), Line, _)
    ->  half([Line], Comparison, Instant, Range)
    ;   widest_offset(Widest),
        Earliest is Instant - Widest,
        Latest is Instant + Widest,
        beyond([Line], Comparison, Earliest, Latest, Range)
    ).
bounded(duration(Months, Seconds), Comparison, Line, Range) :-
    lasting(Line, Comparison, duration(Months, Seconds), Range).

beyond(Lines, Comparison, Least, Greatest, Range) :-
    ( allows(Comparison, >) -> half(Lines, >, Greatest, Range) ; half(Lines, <, Least, Range) ).

% The two zeros compare as equal.
floats(Format, Comparison, N, span([Format], Low, High)) :-
    infinity(Format, Infinity),
    N =< Infinity,
    ( between(-1, 0, N) -> Lower = -1, Upper = 0 ; Lower = N, Upper = N ),
    memberchk(Comparison-Low-High,
              [ (>=)-(>=(Lower))-(=<(Infinity)), (>)-(>(Upper))-(=<(Infinity)),
                (=<)-none-(=<(Upper)), (<)-none-(<(Lower)) ]).

lasting(mixed, Comparison, Bound, test([mixed], lasts(Comparison, Bound))).
lasting(seconds, Comparison, Bound, Range) :-
    duration_ends(Bound, Ends),
    msort(Ends, [Least, _, _, Greatest]),
    (   Least == Greatest
    ->  half([seconds], Comparison, Least, Range)
    ;   beyond([seconds], Comparison, Least, Greatest, Range)
    ).
lasting(months, Comparison, Bound, Range) :-
    ( allows(Comparison, >) -> Way = 1, Inclusive = (>=) ; Way = -1, Inclusive = (=<) ),
    duration_ends(Bound, [Length|_]),
    between(-2, 3, Step),
    Months is floor(Length) div 2629746 + Way * Step,          % the seconds of a mean month
    duration_order(duration(Months, 0), Bound, Order),
    allows(Comparison, Order),
    !,
    half([months], Inclusive, Months, Range).

%!  range_problem(+Told, -Message) is semidet.

range_problem(Told, Message) :-
    range_leaf(Told, facet(IRI, Facet, Value), _),
    facet_problem(IRI, Facet, Value, Message),
    !.

facet_problem(IRI, Facet, Told, Message) :-
    literal_value(Told, Value),
    (   datatype(IRI, _, Lines, _), facet(Facet, Meaning), applies(Meaning, Lines, Kind)
    ->  value_problem(Kind, Value, Problem),
        shown(Told, Written),
        Format = "The facet ~w of ~w has the value ~w, which ~w.",
        Details = [Written, Problem]
    ;   iri(xsd:Name, Facet), memberchk(Name, [totalDigits, fractionDigits])
    ->  Format = "The facet ~w of ~w is outside OWL 2, and is not supported.", Details = []
    ;   known_datatype(IRI)
    ->  Format = "The facet ~w does not apply to ~w.", Details = []
    ;   Format = "The facet ~w cannot restrict ~w: only built-in datatypes have facets.",
        Details = []
    ),
    maplist(short, [Facet, IRI], [FacetName, TypeName]),
    format(string(Message), Format, [FacetName, TypeName|Details]).

applies(language, Lines, language) :- !, memberchk(tagged, Lines).
applies(Meaning, Lines, Kind) :-
    functor(Meaning, Name, _),
    ( Name == bound -> Kind = bound(_) ; Kind = Name ),
    maplist(has_facet(Kind), Lines).

has_facet(Kind, Line) :- line_facets(Line, Kinds), memberchk(Kind, Kinds).

value_problem(bound(Order), Value, 'is not of that datatype') :-
    position(Value, Line, _),
    \+ has_facet(bound(Order), Line).
value_problem(length, Value, 'is not a natural number') :- \+ ( integer(Value), Value >= 0 ).
value_problem(pattern, Value, Problem) :-
    (   atom(Value), \+ source_problem(pattern(Value), malformed)
    ->  source_problem(pattern(Value), too_large),
        Problem = 'needs too large an automaton (a length facet counts at no cost)'
    ;   Problem = 'is not a regular expression of XML Schema'
    ).
value_problem(language, Value, 'is not a language range, such as "en" or "*"') :-
    \+ ( atom(Value), downcase_atom(Value, Range), \+ source_problem(language(Range), _) ).

short(IRI, Name) :-
    ( iri(Prefix:Local, IRI) -> atomic_list_concat([Prefix, :, Local], Name) ; Name = IRI ).

shown(literal(Text, IRI), Written) :-
    !,
    shown(Text, Quoted),
    short(IRI, Type),
    atomic_list_concat([Quoted, ^^, Type], Written).
shown(N, N) :- number(N), !.
shown(Text, Written) :-
    ( sub_atom(Text, 0, 80, After, Start), After > 0 -> Rest = '...' ; Start = Text, Rest = '' ),
    atomic_list_concat(['"', Start, Rest, '"'], Written).
