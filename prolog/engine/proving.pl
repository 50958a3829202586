:- module(proving,
          [ run_program/6,              % +Context, +Program, +Reads, +Budgets, +Candidates, -Found
            run_pairs/4,                % +Program, +Side, +Given, -Pairs
            interpreted/6,              % +Context, +Mode, +Concept, +Budgets, +Candidates, -Found
            proof_facts/6               % +Context, +Mode, +Concept, +Budgets, +Individual, -Facts
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(varnumbers)).
:- use_module('../compiler/classify').
:- use_module('../compiler/interpreter').
:- use_module('../kb/facts').
:- use_module('../runtime/proof').
:- use_module('../runtime/stacks').
:- use_module('../sql/database').
:- use_module('../stage_one/clauses').
:- use_module('../support/budget').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(modules).
:- use_module(programs).
:- use_module(pushdown).

/** <module> Running programs

Takes a program (programs.pl) and Candidates. Gives the instances of its goal among them. Both
are lists, or `all`. Budgets is proofs(Saturation, General, Other): the inferences for compiling,
and for running a program that needs ancestor resolution or one that does not.
*/

%!  run_program(+Context, +Program, +Reads, +Budgets, +Candidates, -Instances) is semidet.
%   Reads are the predicates that Program may read. Fails if it is over budget.

run_program(Context, Program, Reads, Budgets, Candidates, Instances) :-
    Program = program(_, _, summary(Classified, _)),
    ( program_goal(Classified, +Atom), fresh_atom(clash, Atom) -> Denial = all ; Denial = asked ),
    pushed_bounds(Context, Classified, Denial, Candidates, Sure, Gap),
    !,
    (   Gap == []
    ->  Instances = Sure
    ;   proofs(Context, Program, Reads, Budgets, Gap, Proved), append(Proved, Sure, Instances)
    ).
run_program(Context, Program, Reads, Budgets, Candidates, Instances) :-
    proofs(Context, Program, Reads, Budgets, Candidates, Instances).

proofs(Context, Program, Reads, proofs(_, General, Other), Candidates, Instances) :-
    Program = program(_, Class-_, _),
    ( Class == general -> Budget = General ; Budget = Other ),
    Budget \== 0,
    (   setting(Context, hashing(true)), Class == general
    ->  facts_count(Context, Reads, Facts), Buckets is min(Facts + 1, 131_072)
    ;   Buckets = 1
    ),
    (   Candidates == all
    ->  Room is 2 * Buckets
    ;   length(Candidates, Asked), Room is min(8 * Asked, 2 * Buckets)
    ),
    Run = with_tables(Buckets, instances(Candidates, Context, Program, Instances)),
    with_stack_room(Room, within(Budget, Run)).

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

unsettled(Kind, Context, Program, X) :- labelled(Kind, Context, Program, X), atom(X), settle(X).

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
        findall([Y]-Body, ( member(Kind-Join, Labels), label_body(Join, Y, Body) ), Rules),
        Rules \== [],
        pushed_cursor(Context, [Program], Rules, all, Cursor)
    ->  cursor_row(Cursor, [X])
    ;   call(Module:Kind, X)
    ).

label_body(Join, X, Body) :- varnumbers('$VAR'(0)-Join, X-Goals), maplist(label_goal, Goals, Body).

label_goal(Goal0, Goal) :- ( Goal0 = concept(L, X) -> Goal = concept(1, L, X) ; Goal = Goal0 ).

%!  run_pairs(+Program, +Side, +Given, -Pairs) is det.
%   Program's goal is binary. Pairs are Given-Other, where Given stands on the Side `subject` or
%   `object`. Such a program is Datalog, so it needs no budget.

run_pairs(program(Module, _, _), Side, Given, Pairs) :-
    ( Side == subject -> Goal = Module:proof(X, Y) ; Goal = Module:proof(Y, X) ),
    with_tables(1, distinct_solutions(X-Y, pair(Given, Goal, X, Y), Pairs)).

pair(Given, Goal, X, Y) :-
    (   Given == all
    ->  true
    ;   batches(Given, Batches), member(Batch, Batches), expect(Batch), member(X, Batch)
    ),
    solutions(X-Y, Goal, Found),
    member(X-Y, Found),
    atom(X).

%!  interpreted(+Context, +Mode, +Concept, +Budgets, +Candidates, -Instances) is semidet.
%   Fails if it is over budget, or needs keys or rules.

interpreted(Context, Mode, Concept, proofs(Saturation, Budget, _), Candidates, Instances) :-
    concept_module(Context, Mode, Concept, module(_, clauses(_), _, _)),
    goal_rules(Context, Mode, Concept, Saturation, Goal, Rules),
    is_interpretable(Rules),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    ( Candidates == all -> individuals(Context, Xs) ; Xs = Candidates ),
    within(Budget, include(interpret(View, RBox, Rules, Goal), Xs, Instances)).

%!  proof_facts(+Context, +Mode, +Concept, +Budgets, +Individual, -Facts) is semidet.
%   Facts were read by a compiled proof that Individual is a Concept.

proof_facts(Context, Mode, Concept, Budgets, X, Facts) :-
    concept_module(Context, Mode, Concept, module(_, clauses(_), _, Reads)),
    context(Context, view(view(KB, Aliases, _))),
    arg(1, Budgets, Saturation),
    setup_call_cleanup(
        new_program(Context, view(KB, Aliases, traced), Mode, Concept, Saturation, Program),
        tracing(run_program(Context, Program, Reads, Budgets, [X], Proved), Facts),
        free_program(Program)),
    Proved == [X].
