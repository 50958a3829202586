:- module(compiled,
          [ compiled_instances/5,       % +Context, +Mode, +Concept, +Candidates, -Instances
            individuals/2               % +Context, -Individuals
          ]).
:- use_module('../kb/cache').
:- use_module('../kb/facts').
:- use_module('../search/entailment').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(kept_models).
:- use_module(modules).
:- use_module(programs).
:- use_module(proving).

/** <module> The compiled engine

Takes a concept whose plan is not awkward, in a consistent KB with unique names. Gives its
instances among Candidates, a list or `all`. The generated program runs if there is one and it
stays within its budget; otherwise the model search decides, on the same star clauses.
*/

%!  compiled_instances(+Context, +Mode, +Concept, +Candidates, -Instances) is det.

compiled_instances(Context, Mode, Concept, Candidates, Instances) :-
    (   Concept = c(_), is_mostly_tbox(Context), \+ setting(Context, engine(interpreter)),
        purpose_model(Context, Mode, names, Model)
    ->  searched(Context, Model, entailed(+Concept, Candidates, Found))
    ;   query_plan(Context, Mode, Concept, Plan),
        remembered_instances(Context, Mode, Concept, Plan, Candidates, Found)
    ),
    (   Found \== all -> Instances = Found
    ;   Candidates == all -> individuals(Context, Instances)
    ;   Instances = Candidates
    ).

remembered_instances(Context, Mode, Concept, Plan, all, Found) :-
    \+ setting(Context, engine(interpreter)),
    !,
    Plan = plan(_, _, Key, Reads),
    context(Context, owner(Owner)),
    facts_stamp(Context, Reads, Stamp),
    cached(Owner, instances(Mode, Concept), [stamp(Key-Stamp), weight(medium)], Found,
           find(Context, Mode, Concept, Plan, all, Found)).
remembered_instances(Context, Mode, Concept, Plan, Candidates, Found) :-
    find(Context, Mode, Concept, Plan, Candidates, Found).

find(Context, Mode, Concept, _, Candidates, Instances) :-
    setting(Context, engine(interpreter)),
    !,
    (   interpreted(Context, Mode, Concept, Candidates, Instances)
    ->  true
    ;   undecided('the interpreter cannot count witnesses, or is over its budget', [])
    ).
find(Context, Mode, Concept, Plan, Candidates, Instances) :-
    Plan = plan(_, clauses(Count), _, _),
    \+ setting(Context, engine(search)),
    \+ outweighs_data(Context, Count),
    goal_program(Context, Mode, Concept, Plan, Program),
    \+ ( Program = program(_, general, _), has_built_model(Context, Mode, Concept) ),
    run_program(Context, Plan, Program, Candidates, Instances),
    !.
find(Context, Mode, Concept, plan(Goal, _, _, _), Candidates, Instances) :-
    goal_model(Context, Mode, Concept, Model),
    searched(Context, Model, entailed(Goal, Candidates, Instances)).

%!  individuals(+Context, -Individuals) is det.

individuals(Context, Individuals) :-
    context(Context, owner(Owner)),
    context(Context, view(View)),
    context(Context, schema(Schema)),
    context(Context, signature(Signature)),
    facts_stamp(Context, Signature, Stamp),
    cached(Owner, individuals, [stamp(Schema-Stamp)], Individuals,
           distinct_solutions(X, individual(View, X), Individuals)).
