:- module(programs,
          [ goal_program/5,             % +Context, +Mode, +Concept, +Plan, -Program
            run_program/5,              % +Context, +Plan, +Program, +Candidates, -Instances
            clashes/2,                  % +Context, -Individuals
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
:- use_module('../sql/database').
:- use_module('../sql/pushdown').
:- use_module('../stage_one/clash').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/saturate').
:- use_module(context).
:- use_module(modules).

/** <module> Compiled programs: keeping and running them

Takes a query concept and its plan. Gives program(Module, Class, Summary), and its instances
among Candidates; both are lists, or `all`. Class is the goal's. Summary (compile.pl) is kept
only over a database, where parts of the program are sent as SQL instead of being run.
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
    ( rules(Context, Mode, Concept, Goal, Rules) -> linked(Context, View, Goal, Rules, Program) ; Program = over_budget ).

linked(Context, View, Goal, Rules, program(Module, Class, Kept)) :-
    code(Context, Goal, Rules, Summary, Code),
    Summary = summary(Classified, _),
    class(Classified, Goal, Class),
    ( setting(Context, source(_)), View = view(_, _, plain) -> Kept = Summary ; Kept = none ),
    switches(Context, Options),
    link(View, Options, Code, Module).

free_program(over_budget).
free_program(program(Module, _, _)) :- unlink(Module).

code(Context, Goal, Rules, Summary, Code) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    generate(View, RBox, Options, Goal, Rules, Summary, Code).

rules(Context, Mode, Concept, Goal, Rules) :-
    goal_module(Context, Mode, Concept, Goal, Clauses),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    saturating(Context, dl_rules(RBox, Options, Goal, Clauses, Rules)).

saturating(Context, Goal) :-
    context(Context, size(Size)),
    (   setting(Context, saturation_budget(Budget)) -> true
    ;   Budget is 300_000 + 20 * min(Size, 1_000_000)
    ),
    within(Budget, Goal).

switches(Context, Options) :- context(Context, kb(KB)), findall(Option, kb_option(KB, Option), Options).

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
    ( Candidates == all -> context(Context, size(Size)), Asked is Size // 4 ; length(Candidates, Asked) ),
    ( setting(Context, source(_)) -> Fetching = 20 ; Fetching = 1 ),
    (   setting(Context, proof_budget(Budget)) -> true
    ;   Class == general -> Budget is Fetching * (20_000 + 40 * (Facts + Asked))
    ;   Budget is Fetching * (100_000 + 200 * (Facts + Asked))
    ),
    (   setting(Context, hashing(true)), Class == general
    ->  Buckets is min(Facts + 1, 131_072)
    ;   Buckets = 1
    ),
    within(Budget, with_tables(Buckets, instances(Candidates, Context, Program, Instances))).

% No fact mentions the individual 0, so what is proved of it holds of all.
instances(all, Context, Program, Instances) :- !,
    Program = program(Module, _, _),
    (   is_proved(Module, 0)
    ->  Instances = all
    ;   findall(X, ( labelled(sure, Context, Program, X), settle(X) ), Instances, Proved),
        findall(X, ( labelled(candidate, Context, Program, X), settle(X) ), Candidates),
        instances(Candidates, Context, Program, Proved)
    ).
instances(Candidates, _, program(Module, _, Summary), Instances) :-
    ( Summary == none -> Batches = [Candidates] ; batches(Candidates, Batches) ),
    findall(X, ( member(Batch, Batches), expect(Batch), member(X, Batch), proved(Module:proof(X)) ), Instances).

is_proved(Module, X) :- \+ \+ proved(Module:proof(X)).

labelled(Kind, Context, program(Module, _, Summary), X) :-
    (   Summary = summary(Program, Labels),
        findall(Join, member(Kind-Join, Labels), Joins),
        maplist(label_branches(Context, Program), Joins, Unions)
    ->  append(Unions, All), batches(All, Statements), member(Branches, Statements), scan([0], Branches, [X])
    ;   call(Module:Kind, X)
    ).

label_branches(Context, Program, Join, Branches) :- join_branches(Context, Program, Join, [0], Branches).

%!  clashes(+Context, -Individuals) is semidet.
%   The individuals at which the KB contradicts itself. Fails unless a program without
%   ancestor resolution finds them.

clashes(Context, Individuals) :-
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, clash, [stamp(Schema), release(free_program(Program))], Program-Reads,
           ( clash_program(Context, Program, Reads) -> true ; Program-Reads = over_budget-[] )),
    Program = program(_, Class, _),
    Class \== general,
    run_program(Context, plan(_, _, _, Reads), Program, all, Individuals).

clash_program(Context, Program, Reads) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    local_module(Context, consistency, _, Clauses),
    \+ witness_is_counted(RBox, Clauses),
    module_key(Context, Clauses, _, Reads),
    saturating(Context, ( eliminate_witnesses(RBox, Clauses, FunctionFree),
                          with_clash(FunctionFree, Goal, Rewritten),
                          dl_rules(RBox, [filtering(true)], Goal, Rewritten, Rules) )),
    linked(Context, View, Goal, Rules, Program).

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
    ;   rules(Context, exact, c(Name), Goal, Rules)
    ->  code(Context, Goal, Rules, _, Code), Content = code(Code)
    ;   Content = note('saturation is over budget: the model search decides it')
    ).
