:- module(programs,
          [ goal_program/5,             % +Context, +Mode, +Concept, +Plan, -Program
            run_program/5,              % +Context, +Plan, +Program, +Candidates, -Instances
            interpreted/5,              % +Context, +Mode, +Concept, +Candidates, -Instances
            proof_facts/5,              % +Context, +Mode, +Concept, +Individual, -Facts
            concept_code/3              % +Context, +Name, -Section
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../compiler/classify').
:- use_module('../compiler/compile').
:- use_module('../compiler/interpreter').
:- use_module('../compiler/link').
:- use_module('../kb/cache').
:- use_module('../kb/facts').
:- use_module('../kb/store').
:- use_module('../runtime/proof').
:- use_module(context).
:- use_module(modules).

/** <module> Compiled programs: keeping and running them

Takes a query concept and its plan. Gives program(Module, Class), where Class is that of the
goal, and its instances among Candidates. Candidates and Instances are lists, or `all`.
*/

%!  goal_program(+Context, +Mode, +Concept, +Plan, -Program) is semidet.
%   Fails if saturation is over budget.

goal_program(Context, Mode, Concept, plan(_, clauses(_), Key, _), Program) :-
    context(Context, kb(KB)),
    context(Context, view(View)),
    cached(KB, program(Key), [release(free_program(Program))], Program,
           new_program(Context, View, Mode, Concept, Program)),
    Program \== over_budget.

new_program(Context, View, Mode, Concept, Program) :-
    (   code(Context, Mode, Concept, summary(Classified, _), Code)
    ->  switches(Context, Options),
        program_goal(Classified, Goal),
        class(Classified, Goal, Class),
        link(View, Options, Code, Module),
        Program = program(Module, Class)
    ;   Program = over_budget
    ).

free_program(over_budget).
free_program(program(Module, _)) :- unlink(Module).

code(Context, Mode, Concept, Summary, Code) :-
    rules(Context, Mode, Concept, Goal, Rules),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    generate(View, RBox, Options, Goal, Rules, Summary, Code).

rules(Context, Mode, Concept, Goal, Rules) :-
    goal_module(Context, Mode, Concept, Goal, Clauses),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    context(Context, size(Size)),
    ( setting(Context, saturation_budget(Budget)) -> true ; Budget is 300_000 + 20 * min(Size, 1_000_000) ),
    within(Budget, dl_rules(RBox, Options, Goal, Clauses, Rules)).

switches(Context, Options) :- context(Context, kb(KB)), findall(Option, kb_option(KB, Option), Options).

%!  run_program(+Context, +Plan, +Program, +Candidates, -Instances) is semidet.
%   Fails if the proofs cost much more than building a model of the same facts would.

run_program(Context, plan(_, _, _, Reads), program(Module, Class), Candidates, Instances) :-
    facts_count(Context, Reads, Facts),
    ( Candidates == all -> context(Context, size(Size)), Asked is Size // 4 ; length(Candidates, Asked) ),
    (   setting(Context, proof_budget(Budget)) -> true
    ;   Class == general -> Budget is 20_000 + 60 * (Facts + Asked)
    ;   Budget is 100_000 + 200 * (Facts + Asked)
    ),
    (   setting(Context, hashing(true)), Class == general
    ->  Buckets is min(Facts + 1, 131_072)
    ;   Buckets = 1
    ),
    within(Budget, with_tables(Buckets, instances(Candidates, Module, Instances))).

% No fact mentions the individual 0, so what is proved of it holds of all.
instances(all, Module, Instances) :- !,
    (   is_proved(Module, 0)
    ->  Instances = all
    ;   findall(X, ( Module:sure(X), settle(X) ), Instances, Proved),
        findall(X, ( Module:candidate(X), settle(X) ), Candidates),
        include(is_proved(Module), Candidates, Proved)
    ).
instances(Candidates, Module, Instances) :- include(is_proved(Module), Candidates, Instances).

is_proved(Module, X) :- \+ \+ proved(Module:proof(X)).

%!  interpreted(+Context, +Mode, +Concept, +Candidates, -Instances) is semidet.
%   Fails past a budget.

interpreted(Context, Mode, Concept, Candidates, Instances) :-
    query_plan(Context, Mode, Concept, plan(_, clauses(_), _, _)),
    rules(Context, Mode, Concept, Goal, Rules),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    ( Candidates == all -> findall(X, individual(View, X), Xs0), sort(Xs0, Xs) ; Xs = Candidates ),
    ( setting(Context, proof_budget(Budget)) -> true ; Budget = 500_000 ),
    within(Budget, include(interpret(View, RBox, Rules, Goal), Xs, Instances)).

%!  proof_facts(+Context, +Mode, +Concept, +Individual, -Facts) is semidet.
%   Facts were read by a compiled proof that Individual is a Concept.

proof_facts(Context, Mode, Concept, X, Facts) :-
    query_plan(Context, Mode, Concept, Plan),
    Plan = plan(_, clauses(_), _, _),
    context(Context, view(view(KB, Aliases, _))),
    setup_call_cleanup(new_program(Context, view(KB, Aliases, traced), Mode, Concept, Program),
                       tracing(run_program(Context, Plan, Program, [X], Proved), Facts),
                       free_program(Program)),
    Proved == [X].

%!  concept_code(+Context, +Name, -Section) is det.
%   Section is what compiler/listing.pl takes.

concept_code(Context, Name, Name-Content) :-
    query_plan(Context, exact, c(Name), plan(_, Shape, _, _)),
    (   Shape == awkward
    ->  Content = note('depends on nominals or on counted values: the tableau decides it')
    ;   Shape == counted
    ->  Content = note('an at-most restriction meets an existential: the model search decides it')
    ;   code(Context, exact, c(Name), _, Code)
    ->  Content = code(Code)
    ;   Content = note('saturation is over budget: the model search decides it')
    ).
