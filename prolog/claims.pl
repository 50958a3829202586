:- module(claims, [is_entailed/2]).     % +Context, +Statement
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(engine/context).
:- use_module(kb/aliases).
:- use_module(kb/facts).
:- use_module(kb/store).
:- use_module(logic/axioms).
:- use_module(logic/concepts).
:- use_module(logic/datatypes).
:- use_module(logic/refutation).
:- use_module(logic/tbox).
:- use_module(planner/executor).

/** <module> Whether a statement follows

Takes any statement of docs/terms.md, and a consistent KB. A fact is a task about an individual,
and an axiom follows if nothing can break it (logic/refutation.pl).
*/

%!  is_entailed(+Context, +Statement) is semidet.

is_entailed(Context, Statement) :-
    context(Context, kb(KB)),
    ( kb_holds(KB, Statement) -> true ; follows(Statement, Context) ).

follows(declare(_, _), _) :- !.
follows(instance(Name, Told), Context) :- !,
    context(Context, datatypes(Definitions)),
    normal_concept(Definitions, Told, C),
    meant(Context, Name, X),
    decide(Context, instances(C, [X]), [_]).
follows(value(Name, A, Value), Context) :- !,
    follows(instance(Name, values(1, A, eq(Value))), Context).
follows(related(Name, R, Other), Context) :- !,
    follows(instance(Name, some(R, one_of([Other]))), Context).
follows(same(Names), Context) :- !,
    forall(nextto(Name, Other, Names), follows(instance(Name, one_of([Other])), Context)).
follows(different(Names), Context) :- !,
    forall(( append(_, [Name|Others], Names), Others \== [] ),
           follows(instance(Name, not(one_of(Others))), Context)).
follows(Axiom, Context) :-
    meaning(Axiom, Parts),
    maplist(is_unbroken(Context), Parts).

meant(Context, Name, X) :- context(Context, aliases(Aliases)), representative(Aliases, Name, X).

is_unbroken(Context, inclusion(c(Sub), c(Super))) :- !,
    decide(Context, hierarchy(subsumes(c(Super), c(Sub))), true).
is_unbroken(Context, Part) :-
    context(Context, datatypes(Definitions)),
    value_variables(Part, Count),
    ( Count =:= 0 -> Values = [] ; samples(Context, Part, Count, Values) ),
    forall(counterexample(Definitions, Values, Part, C),
           decide(Context, hierarchy(satisfiable(C)), false)),
    (   Count > 0, compares_values(Context, Part)
    ->  throw(digserver(undecided('no counterexample was found, but whether a rule over values \c
                                   follows is not decided where rules compare values')))
    ;   true
    ).

% Ranges cannot tell the values of a cell apart, so a few of each stand for all.
samples(Context, Part, Count, Values) :-
    context(Context, datatypes(Definitions)),
    normal_part(Definitions, Part, Claim),
    findall(Range, kb_range(Context, Claim, Range), Ranges),
    more_samples(Count, Ranges, Values).

more_samples(0, _, []) :- !.
more_samples(Count, Ranges, Values) :-
    cells(Ranges, Cells),
    maplist(arg(3), Cells, Samples),
    findall(eq(Sample), member(Sample, Samples), Finer, Ranges),
    Fewer is Count - 1,
    more_samples(Fewer, Finer, Others),
    append(Samples, Others, All),
    sort(All, Values).

kb_range(Context, Claim, Range) :-
    context_tbox(Context, TBox),
    tbox_parts(TBox, Parts),
    member(Part, [Claim|Parts]),
    (   part_concept(Part, C), subconcept(C, values(_, _, Range))
    ;   Part = rule(Body, _), member(Test, Body),
        ( Test = within(_, Range) ; arg(_, Test, val(Value)), Range = eq(Value) )
    ).
kb_range(Context, _, Range) :-
    context(Context, signature(Signature)),
    context(Context, view(View)),
    context(Context, datatypes(Definitions)),
    member(Predicate, Signature),
    (   Predicate = instance(Told)
    ->  normal_concept(Definitions, Told, C), subconcept(C, values(_, _, Range))
    ;   Predicate = value(_),
        fact_goal(View, Predicate, [_, Literal], Goal), call(Goal),
        literal_value(Literal, Value), Range = eq(Value)
    ).

compares_values(Context, Claim) :-
    context_tbox(Context, TBox),
    tbox_parts(TBox, Parts),
    member(rule(Body, _), [Claim|Parts]),
    ( memberchk(compares(_, _, _), Body) ; memberchk(fails(_, _, _), Body) ),
    !.
