:- module(kept_models,
          [ goal_model/4,               % +Context, +Mode, +Concept, -Model
            purpose_model/4,            % +Context, +Mode, +Purpose, -Model
            is_awkward_for/2,           % +Context, +Purpose
            has_built_model/3,          % +Context, +Mode, +Concept
            searched/3                  % +Context, +Model, :Goal
          ]).
:- use_module(library(lists)).
:- use_module('../kb/cache').
:- use_module('../search/model').
:- use_module('../sql/database').
:- use_module('../stage_one/clauses').
:- use_module(context).
:- use_module(modules).

:- meta_predicate searched(+, +, 1).

/** <module> Which model serves which ask

Takes a query concept or a purpose (modules.pl). Gives a model (search/model.pl), kept under
the content of its clauses. All concept names share one model, unless the TBox is awkward.
*/

%!  goal_model(+Context, +Mode, +Concept, -Model) is det.

goal_model(Context, Mode, Concept, Model) :-
    goal_key(Context, Mode, Concept, Key, Goals, Clauses, Find),
    model(Context, Key, Goals, Clauses, Find, Model).

goal_key(Context, Mode, Concept, Key, Goals, Clauses, Find) :-
    (   Concept = c(_),
        \+ setting(Context, source(_)),
        purpose_key(Context, Mode, names, Key, Goals, Clauses, Find)
    ->  true
    ;   query_plan(Context, Mode, Concept, plan(Goal, _, Key, _)),
        Goals = [Goal],
        Find = goal_module(Context, Mode, Concept, Goal, Clauses)
    ).

%!  purpose_model(+Context, +Mode, +Purpose, -Model) is semidet.
%   Fails if the clauses are awkward.

purpose_model(Context, Mode, Purpose, Model) :-
    purpose_key(Context, Mode, Purpose, Key, Goals, Clauses, Find),
    model(Context, Key, Goals, Clauses, Find, Model).

%!  is_awkward_for(+Context, +Purpose) is semidet.

is_awkward_for(Context, Purpose) :- \+ purpose_key(Context, exact, Purpose, _, _, _, _).

purpose_key(Context, Mode, Purpose, Key, Goals, Clauses, Find) :-
    Find = ( local_module(Context, Purpose, Goals, All), weakened(Mode, All, Clauses) ),
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, model_key(Mode, Purpose), [stamp(Schema)], Key,
           (   Find,
               (   member(Clause, Clauses), is_awkward(Clause)
               ->  Key = awkward
               ;   module_key(Context, Clauses, Key, _)
               )
           )),
    Key \== awkward.

model(Context, Key, Goals, Clauses, Find, Model) :-
    context(Context, kb(KB)),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    context(Context, owner(Owner)),
    cached(Owner, model(Key), [weight(heavy), release(free_model(Model))], Model,
           ( Find,
             module_key(Context, Clauses, _, Reads),
             hold_tables(KB, Reads),
             new_model(View, RBox, Goals, Clauses, Model) )).

%!  has_built_model(+Context, +Mode, +Concept) is semidet.

has_built_model(Context, Mode, Concept) :-
    goal_key(Context, Mode, Concept, Key, _, _, _),
    context(Context, owner(Owner)),
    peek(Owner, model(Key), Model),
    is_built(Model).

%!  searched(+Context, +Model, :Goal) is det.
%   Calls Goal on a state of Model. Throws search(no_model), or search(over_budget) if the
%   tableau may take over.

searched(Context, Model, Goal) :-
    context(Context, size(Size)),
    ( setting(Context, engine(auto)) -> Budget is 5_000_000 + 5_000 * Size ; Budget = unlimited ),
    (   \+ ( Budget \== unlimited, was_given_up(Model) ),
        within(Budget, ( with_model(Model, Goal) -> Found = true ; Found = false ))
    ->  ( Found == true -> true ; throw(search(no_model)) )
    ;   give_up(Model), throw(search(over_budget))
    ).
