:- module(pieces, [pieces/2]).          % +Leaves, -Pieces
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(characters).
:- use_module(durations).
:- use_module(holding).
:- use_module(lines).
:- use_module(literals).
:- use_module(memo).
:- use_module(spans).
:- use_module(words).

/** <module> Dividing the value space by bounds and tests

Takes the leaves of normal ranges, other than eq/1. Gives a partition of the value space in which no
leaf divides a piece. A piece is cell(Range, Size, Sample), as in cells.pl.
*/

%!  pieces(+Leaves, -Pieces) is det.

pieces(Leaves, [cell(not(span(Lines, none, none)), inf, unnamed([]))|Pieces]) :-
    findall(Line-Leaf,
            ( member(Leaf, Leaves), leaf_span(Leaf, On, _, _), member(Line, On) ),
            Found),
    sort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    pairs_keys(Groups, Lines),
    findall(Piece, ( member(Line-Own, Groups), line_piece(Line, Own, Piece) ), Pieces).

line_piece(Line, Leaves, cell(Range, Size, Sample)) :-
    findall(End,
            ( member(Leaf, Leaves), leaf_span(Leaf, _, Low, High), member(End, [Low, High]) ),
            Ends),
    findall(Test, member(test(_, Test), Leaves), Found),
    sort(Found, Tests),
    stretches(Ends, Stretches),
    member(Low-High, Stretches),
    (   ( Tests \== [] ; Line == mixed ; Line \== string, word(Line, _, _, _) )
    ->  memo(tested_parts(Line, Low-High, Tests), Parts),
        member(cell(Conditions, Size, Sample), Parts),
        Range = and([span([Line], Low, High)|Conditions])
    ;   stretch(Line, Low, High, Size, Sample),
        Range = span([Line], Low, High)
    ).

tested_parts(mixed, _, Tests, Parts) :- !, duration_parts(Tests, Parts).
tested_parts(tagged, Ends, Tests, Parts) :-
    !,
    partition(is_language, Tests, Languages, Others),
    findall(Part, word_part(tagged, Ends, Others, Part), Texts),
    language_tags(Tags),
    named_set(characters, Universe),
    word_classes(Universe, [Tags|Languages], [0], Classes),
    findall(cell(Conditions, inf, Sample),                    % a tag can always go on
            ( member(class([true|Verdicts], _, _, Tag), Classes),
              maplist(condition(tagged), Languages, Verdicts, OnTag),
              member(cell(OnText, _, Sample), Texts),
              ( Sample = long(tagged(_, Tag), _) ; Sample = tagged(_, Tag) ),
              append(OnTag, OnText, Conditions)
            ),
            Parts).
tested_parts(Line, Ends, Tests, Parts) :- findall(Part, word_part(Line, Ends, Tests, Part), Parts).

is_language(language(_)).

condition(Line, Test, Verdict, Range) :-
    ( Verdict == true -> Range = test([Line], Test) ; Range = not(test([Line], Test)) ).

                 /*******************************
                 *            WORDS             *
                 *******************************/

word(string, characters, Text, Text).
word(tagged, characters, Text, tagged(Text, _)).
word(uri, characters, Text, uri(Text)).
word(hex, octets, Octets, hex(Octets)).
word(base64, octets, Octets, base64(Octets)).

word_part(Line, Low-High, Tests, cell([test([Line], length(Min, Max))|Conditions], Size, Sample)) :-
    findall(Start,
            ( member(length(From, To), Tests), ( Start = From ; integer(To), Start is To + 1 ) ),
            Starts),
    sort([0|Starts], Lengths),
    findall(pattern(Text), member(pattern(Text), Tests), Patterns),
    convlist(fence, [Low, High], Fences),
    pairs_keys_values(Fences, Bounds, Inside),
    append(Bounds, Patterns, Sources),
    word(Line, Letters, Word, Value),
    named_set(Letters, Universe),
    word_classes(Universe, Sources, Lengths, Classes),
    member(class(All, Min-Max, Size, Word), Classes),
    append(Inside, Verdicts, All),
    maplist(condition(Line), Patterns, Verdicts, Conditions),
    ( atom_length(Word, Length), Length >= Min -> Sample = Value ; Sample = long(Value, Min) ).

% An end, as an automaton and its verdict on the words inside.
fence(>=(Word), from(Word)-true).
fence(<(Word), from(Word)-false).
fence(>(Word), from(Next)-true) :- atom_concat(Word, '\0\', Next).
fence(=<(Word), from(Next)-false) :- atom_concat(Word, '\0\', Next).

                 /*******************************
                 *          DURATIONS           *
                 *******************************/

% Each number of months is a line of its own, up to one that is longer than all the bounds.
duration_parts(Tests, Parts) :-
    findall(Comparison-Ends,
            ( member(lasts(Comparison, D), Tests), duration_ends(D, Ends) ),
            Bounds),
    findall(Verdicts-(Size-Sample),
            ( member(Sign, [1, -1]),
              last_month(Sign, Bounds, Last),
              between(1, Last, Count),
              Months is Sign * Count,
              duration_part(Months, Bounds, Verdicts, Size, Sample)
            ),
            Found),
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(duration_cell(Tests), Groups, Parts).

last_month(Sign, Bounds, Last) :-
    findall(Months,
            ( member(_-[End|_], Bounds), Months is floor(Sign * End) div 2629746 + 2 ),
            All),
    max_list([1|All], Last),
    length(Bounds, Count),
    (   Last * Count * Count =< 1_000_000
    ->  true
    ;   throw(digserver(undecided("The bounds on xsd:duration are too long or too many to \c
                                   compare. Use xsd:dayTimeDuration or xsd:yearMonthDuration.")))
    ).

duration_part(Months, Bounds, Verdicts, Size, duration(Months, Seconds)) :-
    duration_ends(duration(Months, 0), Start),
    maplist(remainder(Start), Bounds, Remainders),
    findall(End,
            ( member(_-[Least, _, _, Greatest], Remainders), turn(Least, Greatest, End) ),
            Ends),
    stretches([>(0), <(0)|Ends], Stretches),
    member(Low-High, Stretches),
    stretch(seconds, Low, High, Size, duration(_, Seconds)),
    Seconds * Months > 0,
    maplist(outlasts(Seconds), Remainders, Verdicts).

% The seconds that the bound has over the months, from each of the four dates.
remainder(Start, Comparison-Ends, Comparison-Sorted) :-
    maplist(difference, Ends, Start, Rests),
    msort(Rests, Sorted).

difference(A, B, Difference) :- Difference is A - B.

turn(Least, _, <(Least)).
turn(_, Greatest, >(Greatest)).

outlasts(S, Comparison-Rests, Verdict) :-
    (   ends_order([S, S, S, S], Rests, Order), allows(Comparison, Order)
    ->  Verdict = true
    ;   Verdict = false
    ).

duration_cell(Tests, Verdicts-Found, cell(Conditions, Size, Sample)) :-
    maplist(condition(mixed), Tests, Verdicts, Conditions),
    pairs_keys_values(Found, Sizes, [Sample|_]),
    foldl(add_sizes, Sizes, 0, Size).
