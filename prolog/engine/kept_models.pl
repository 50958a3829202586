:- module(kept_models,
          [ purpose_module/4,           % +Context, +Mode, +Purpose, -Module
            has_built_model/3,          % +Context, +Mode, +Purpose
            searched/6                  % +Context, +Mode, +Purpose, +Budget, :Goal, -Outcome
          ]).
:- use_module(library(lists)).
:- use_module('../search/model').
:- use_module('../sql/database').
:- use_module('../stage_one/clauses').
:- use_module('../support/budget').
:- use_module(context).
:- use_module(modules).

:- meta_predicate searched(+, +, +, +, 1, -).

/** <module> The models that a KB keeps

Takes a Purpose: `consistency`, `names` (every concept name) or goal(Concept). Gives a model
(search/model.pl), kept under the content of its clauses.
*/

%!  purpose_module(+Context, +Mode, +Purpose, -Module) is det.
%   Module is module(Key, Reads), or `awkward` if the model search cannot take the clauses.

purpose_module(Context, Mode, goal(Concept), module(Key, Reads)) :- !,
    concept_module(Context, Mode, Concept, module(_, _, Key, Reads)).
purpose_module(Context, Mode, Purpose, Module) :-
    kept(Context, model_key(Mode, Purpose), Module,
         (   purpose_clauses(Context, Mode, Purpose, _, Clauses),
             (   member(Clause, Clauses), is_awkward(Clause)
             ->  Module = awkward
             ;   module_key(Context, Clauses, Key, Reads), Module = module(Key, Reads)
             )
         )).

purpose_clauses(Context, Mode, goal(Concept), [Goal], Clauses) :- !,
    goal_module(Context, Mode, Concept, Goal, Clauses).
purpose_clauses(Context, Mode, Purpose, Goals, Clauses) :-
    local_module(Context, Purpose, Goals, All),
    weakened(Mode, All, Clauses).

%!  has_built_model(+Context, +Mode, +Purpose) is semidet.

has_built_model(Context, Mode, Purpose) :-
    purpose_module(Context, Mode, Purpose, module(Key, _)),
    if_kept(Context, model(Key), Model),
    is_built(Model).

%!  searched(+Context, +Mode, +Purpose, +Budget, :Goal, -Outcome) is semidet.
%   Calls Goal on a state of the model. Outcome is `done` or `no_model`. Fails past Budget.

searched(Context, Mode, Purpose, Budget, Goal, Outcome) :-
    model(Context, Mode, Purpose, Model),
    (   \+ ( Budget \== unlimited, was_given_up(Model) ),
        within(Budget, ( with_model(Model, Goal) -> Outcome = done ; Outcome = no_model ))
    ->  true
    ;   give_up(Model), fail
    ).

model(Context, Mode, Purpose, Model) :-
    purpose_module(Context, Mode, Purpose, module(Key, Reads)),
    context(Context, kb(KB)),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    kept(Context, model(Key), Model,
         ( purpose_clauses(Context, Mode, Purpose, Goals, Clauses),
           hold_tables(KB, Reads),
           new_model(View, RBox, Goals, Clauses, Model) ),
         free_model(Model)).
