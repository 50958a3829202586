:- module(proving,
          [ run_program/5,              % +Context, +Plan, +Program, +Candidates, -Instances
            clashes/2,                  % +Context, -Individuals
            interpreted/5,              % +Context, +Mode, +Concept, +Candidates, -Instances
            proof_facts/5               % +Context, +Mode, +Concept, +Individual, -Facts
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../compiler/classify').
:- use_module('../compiler/interpreter').
:- use_module('../kb/facts').
:- use_module('../runtime/proof').
:- use_module('../runtime/stacks').
:- use_module('../sql/database').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(modules).
:- use_module(programs).
:- use_module(pushdown).

/** <module> Running programs

Takes a program (programs.pl) and Candidates. Gives the Instances of its goal among them. Both
are lists, or `all`.
*/

%!  run_program(+Context, +Plan, +Program, +Candidates, -Instances) is semidet.
%   Fails if the proofs cost much more than building a model of the same facts would.

run_program(Context, _, program(_, _, summary(Program, _)), Candidates, Instances) :-
    program_goal(Program, Goal),
    join_branches(Context, Program, [concept(Goal, '$VAR'(0))], [0], Branches),
    !,
    selected(Branches, [0], Candidates, Rows),
    append(Rows, Instances).
run_program(Context, plan(_, _, _, Reads), Program, Candidates, Instances) :-
    Program = program(_, Class, _),
    facts_count(Context, Reads, Facts),
    (   Candidates == all
    ->  context(Context, size(Size)), Asked is Size // 4
    ;   length(Candidates, Asked)
    ),
    ( setting(Context, source(_)) -> Fetching = 20 ; Fetching = 1 ),
    (   setting(Context, proof_budget(Budget)) -> true
    ;   Class == general -> Budget is Fetching * (20_000 + 40 * (Facts + Asked))
    ;   Budget is Fetching * (100_000 + 200 * (Facts + Asked))
    ),
    (   setting(Context, hashing(true)), Class == general
    ->  Buckets is min(Facts + 1, 131_072)
    ;   Buckets = 1
    ),
    Run = with_tables(Buckets, instances(Candidates, Context, Program, Instances)),
    with_stack_room(min(8 * Asked, 2 * Buckets), within(Budget, Run)).

% No fact mentions the individual 0, so what is proved of it holds of all.
instances(all, Context, Program, Instances) :- !,
    Program = program(Module, _, _),
    (   is_proved(Module, 0)
    ->  Instances = all
    ;   findall(X, unsettled(sure, Context, Program, X), Instances, Proved),
        proved_among(unsettled(candidate, Context, Program), Program, Proved)
    ).
instances(Candidates, _, Program, Instances) :-
    proved_among(among(Candidates), Program, Instances).

unsettled(Kind, Context, Program, X) :- labelled(Kind, Context, Program, X), settle(X).

% A candidate in memory is tested at once, while the processor's cache still has its facts.
proved_among(Candidate, program(Module, _, none), Instances) :- !,
    findall(X, ( call(Candidate, X), proved(Module:proof(X)) ), Instances).
proved_among(Candidate, program(Module, _, _), Instances) :-
    findall(X, call(Candidate, X), Candidates),
    batches(Candidates, Batches),
    findall(X,
            ( member(Batch, Batches), expect(Batch), member(X, Batch), proved(Module:proof(X)) ),
            Instances).

is_proved(Module, X) :- \+ \+ proved(Module:proof(X)).

labelled(Kind, Context, program(Module, _, Summary), X) :-
    (   Summary = summary(Program, Labels),
        findall(Join, member(Kind-Join, Labels), Joins),
        maplist(label_branches(Context, Program), Joins, Unions)
    ->  append(Unions, All),
        batches(All, Statements),
        member(Branches, Statements),
        scan([0], Branches, [X])
    ;   call(Module:Kind, X)
    ).

label_branches(Context, Program, Join, Branches) :-
    join_branches(Context, Program, Join, [0], Branches).

%!  clashes(+Context, -Individuals) is semidet.
%   The individuals at which the KB contradicts itself. Fails unless a program without
%   ancestor resolution finds them.

clashes(Context, Individuals) :-
    clash_program(Context, Program, Reads),
    Program \= program(_, general, _),
    run_program(Context, plan(_, _, _, Reads), Program, all, Individuals).

%!  interpreted(+Context, +Mode, +Concept, +Candidates, -Instances) is semidet.
%   Fails past a budget.

interpreted(Context, Mode, Concept, Candidates, Instances) :-
    query_plan(Context, Mode, Concept, plan(_, clauses(_), _, _)),
    goal_rules(Context, Mode, Concept, Goal, Rules),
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
