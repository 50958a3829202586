:- module(compiled,
          [ compiled//4,                % +Aim, +Mode, +Task, +Context
            if_apart//2,                % +Task, +Context
            search//5,                  % +Aim, +Mode, +Purpose, +Context, +Reason
            model_purpose/4             % +Context, +Mode, +Task, -Purpose
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../engine/context').
:- use_module('../engine/kept_models').
:- use_module('../engine/modules').
:- use_module('../engine/traits').
:- use_module(budgets).
:- use_module(situation).

/** <module> The steps of the compiled engine

Takes a task and a Mode (engine/modules.pl). Gives steps (planner.pl): told facts if they are all
there is, then the program, and the model search if the program cannot be made or is too slow.
*/

%!  compiled(+Aim, +Mode, +Task, +Context)// is det.
%   The steps take all names to differ.

compiled(Aim, Mode, clash(_), Context) --> !,
    (   { Mode == exact, is_in_database(Context) }
    ->  { purpose_module(Context, exact, consistency, module(_, Reads)),
          proof_budgets(Context, Reads, all, proofs(Saturation, _, Other))
        },
        [step(Aim, program(exact), proofs(Saturation, 0, Other), 'the rows may change at any time')]
    ;   []
    ),
    { model_purpose(Context, Mode, clash(_), Purpose) },
    search(Aim, Mode, Purpose, Context, 'a kept model is mended after each edit').
compiled(Aim, _, Task, Context) --> told(Aim, Task, Context, _), !.
compiled(Aim, Mode, pairs(R, _), Context) -->
    { concept_module(Context, Mode, paths(R), module(_, awkward, _, _)) },
    !,
    [step(Aim, markers, unlimited, 'a path may pass through a counted witness')].
compiled(Aim, Mode, instances(_, _), Context) -->
    { setting(Context, engine(interpreter)) },
    !,
    { saturation_budget(Context, Saturation), budget(Context, proof_budget, 500_000, Budget) },
    [ step(Aim, interpreter(Mode), proofs(Saturation, Budget, Budget), 'it was asked for'),
      step(Aim, refusal, unlimited, 'the interpreter cannot take it, or is over its budget') ].
compiled(Aim, Mode, Task, Context) -->
    { prefers_model(Context, Mode, Task, Reason) },
    !,
    search(Aim, Mode, names, Context, Reason).
compiled(Aim, Mode, Task, Context) -->
    { model_purpose(Context, Mode, Task, Purpose),
      phrase(( ( program(exact, Mode, Task, Context) -> [] ; [] ),
               search(exact, Mode, Purpose, Context, 'no program decides it within its budget') ),
             Plan)
    },
    remembered(Aim, Mode, Task, Context, Plan).

%!  if_apart(+Task, +Context)// is det.
%   Without unique names: the steps that are exact if the KB has a model in which all names differ.

if_apart(Task, Context) -->
    {   phrase(told(exact, Task, Context, bottom), Steps)
    ->  true
    ;   \+ setting(Context, engine(interpreter)),
        \+ prefers_model(Context, open, Task, _),
        phrase(program(exact, open, Task, Context), Plan)
    ->  phrase(remembered(exact, open, Task, Context, Plan), Steps)
    ;   Steps = []
    },
    foldl(provided_apart, Steps).

provided_apart(step(Aim, Strategy, Budget, Reason)) -->
    [step(Aim, if_apart(Strategy), Budget, Reason)].

told(Aim, pairs(R, _), Context, Loop) -->
    { role_shape(Context, R, told(Loop)) },
    [step(Aim, chains(Loop), unlimited, 'no axiom adds an edge')].
told(Aim, values(A, _), Context, _) -->
    { has_told_values(Context, A) },
    [step(Aim, told_values, unlimited, 'no axiom adds a value')].

prefers_model(Context, Mode, instances(c(_), _), Reason) :-
    \+ is_in_database(Context),
    (   is_mostly_tbox(Context)
    ->  has_model_of(Context, Mode, names), Reason = 'the TBox outweighs the data'
    ;   has_built_model(Context, Mode, names), Reason = 'its bounds are at hand'
    ).

program(Aim, Mode, Task, Context) -->
    { \+ setting(Context, engine(search)),
      task_query(Task, Query),
      concept_module(Context, Mode, Query, module(_, clauses(Count), _, Reads)),
      \+ outweighs_data(Context, Count),
      arg(2, Task, Asked),
      proof_budgets(Context, Reads, Asked, proofs(Saturation, General0, Other)),
      ( has_built_model(Context, Mode, goal(Query)) -> General = 0 ; General = General0 )
    },
    [step(Aim, program(Mode), proofs(Saturation, General, Other), 'it reads the least')].

remembered(Aim, Mode, instances(C, all), Context, Plan) --> !,
    { concept_module(Context, Mode, C, module(_, _, Key, Reads)) },
    [step(Aim, kept(instances(Mode, C, Reads)/Key, Plan), unlimited, 'it may be asked again')].
remembered(Aim, _, _, _, Plan) --> foldl(aimed(Aim), Plan).

aimed(Aim, step(_, Strategy, Budget, Reason)) --> [step(Aim, Strategy, Budget, Reason)].

%!  search(+Aim, +Mode, +Purpose, +Context, +Reason)// is det.

search(Aim, Mode, Purpose, Context, Reason) -->
    { search_budget(Context, Budget) },
    [step(Aim, search(Mode, Purpose), Budget, Reason)].

%!  model_purpose(+Context, +Mode, +Task, -Purpose) is det.
%   The model (engine/kept_models.pl) that Task should use. Concept names share one. Once names can
%   be merged, any clause may bear on a goal, and the module must be a local one.

model_purpose(Context, Mode, Task, Purpose) :-
    task_query(Task, Query),
    (   \+ is_in_database(Context),
        (   Query = c(_)
        ->  has_model_of(Context, Mode, names)
        ;   Query == bottom, Task \= instances(_, _), serves_both(Context, Mode)
        )
    ->  Purpose = names
    ;   Query == bottom, Task \= instances(_, _)
    ->  Purpose = consistency
    ;   Mode == open
    ->  Purpose = concept(Query)
    ;   Purpose = goal(Query)
    ).
