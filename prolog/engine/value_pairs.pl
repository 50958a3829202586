:- module(value_pairs,
          [ told_values/4,              % +Context, +Attribute, +Subjects, -Pairs
            forced_values/5,            % +Context, +Reasoner, +Attribute, +Subjects, -Pairs
            attribute_value/5,          % +Context, +Attribute, ?Individual, ?Value, -Told
            spelt_value/3               % +Context, +Value, -Told
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../hierarchy/reasoner').
:- use_module('../kb/aliases').
:- use_module('../kb/facts').
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module('../support/selections').
:- use_module(context).

/** <module> Asks about attributes

Takes an attribute, and Subjects: a list or `all`. Gives Subject-Value pairs, each once, with
canonical values.
*/

%!  told_values(+Context, +Attribute, +Subjects, -Pairs) is det.
%!  attribute_value(+Context, +Attribute, ?Individual, ?Value, -Told) is nondet.
%   Those told for Attribute or one below it.

told_values(Context, A, Subjects, Pairs) :-
    distinct_solutions(X-Value, ( among(Subjects, X), attribute_value(Context, A, X, Value, _) ),
                       Pairs).

attribute_value(Context, A, X, Value, Told) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    subattributes(RBox, A, Subs),
    told_value(View, Subs, X, Value, Told).

%!  spelt_value(+Context, +Value, -Told) is semidet.
%   Told is a literal of the axioms or the facts that stands for Value.

spelt_value(Context, Value, Told) :-
    context(Context, kb(KB)),
    context(Context, view(View)),
    context(Context, signature(Signature)),
    once((   member(value(A), Signature), told_value(View, [A], _, Value, Told)
         ;   kb_literal(KB, Told), literal_value(Told, Found), Found == Value
         )).

%!  forced_values(+Context, +Reasoner, +Attribute, +Subjects, -Pairs) is det.
%   By the tableau. A value that was not told is one that its model spells out for a related
%   attribute, or one of so few alike that the demands on an individual can use them all up.

forced_values(Context, Reasoner, A, Subjects, Pairs) :-
    told_values(Context, A, Subjects, Unsorted),
    sort(Unsorted, Told),
    context(Context, rbox(RBox)),
    context(Context, aliases(Aliases)),
    superattributes(RBox, A, Supers),
    scarce_values(Context, A, Scarce),
    findall(X-Value,
            (   member(B, Supers), reasoner_ask(Reasoner, spelt_values(B), Spelt),
                member(Name-Value, Spelt), atom(Name), representative(Aliases, Name, X),
                ( Subjects == all -> true ; memberchk(X, Subjects) )
            ;   member(Value, Scarce),
                ( Subjects == all -> individuals(Context, Xs) ; Xs = Subjects ), member(X, Xs)
            ), Found),
    sort(Found, Possible),
    ord_subtract(Possible, Told, Open),
    transpose_pairs(Open, ByValue),
    group_pairs_by_key(ByValue, Groups),
    findall(X-Value,
            ( member(Value-Candidates, Groups),
              reasoner_ask(Reasoner, instances(values(1, A, eq(Value)), Candidates), Having),
              member(X, Candidates), memberchk(X, Having) ), Pairs, Told).

scarce_values(Context, A, Values) :-
    context(Context, rbox(RBox)),
    context_tbox(Context, TBox),
    tbox_parts(TBox, Parts),
    findall(Test, kb_test(Context, Parts, Test), Found),
    sort(Found, Tests),
    subattributes(RBox, A, Subs),
    findall(Range, ( member(values(_, B, Range), Tests), memberchk(B, Subs) ), Own),
    (   Own == []
    ->  Values = []
    ;   aggregate_all(sum(N - 1), member(values(N, _, _), Tests), Counted),
        ( memberchk(apart_values(_, _), Parts) -> Few is 1 << 16 ; Few is Counted + 1 ),
        maplist(arg(3), Tests, Ranges),
        cells_with_ranges(Ranges, Cells),
        findall(Value,
                ( member(cell(Range, Size, Sample)-Including, Cells), integer(Size), Size =< Few,
                  once(( member(Demanded, Own), memberchk(Demanded, Including) )),
                  (   Size =:= 1, value_literal(Sample, _)
                  ->  Value = Sample
                  ;   kb_value(Context, Value), in_range(Value, Range)
                  ),
                  value_literal(Value, _) ), All),
        sort(All, Values)
    ).

kb_test(Context, Parts, Test) :-
    context(Context, signature(Signature)),
    context(Context, datatypes(Definitions)),
    (   member(Part, Parts), part_concept(Part, C)
    ;   member(instance(Told), Signature), normal_concept(Definitions, Told, C)
    ;   member(rule(Body, _), Parts), member(within(_, Range), Body), C = values(1, none, Range)
    ),
    Test = values(_, _, _),
    subconcept(C, Test).

kb_value(Context, Value) :-
    context(Context, kb(KB)),
    context(Context, view(View)),
    context(Context, signature(Signature)),
    (   kb_literal(KB, Told), literal_value(Told, Value)
    ;   member(value(A), Signature), told_value(View, [A], _, Value, _)
    ).
