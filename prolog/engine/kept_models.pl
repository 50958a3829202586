:- module(kept_models,
          [ purpose_module/4,           % +Context, +Mode, +Purpose, -Module
            has_built_model/3,          % +Context, +Mode, +Purpose
            serves_both/2,              % +Context, +Mode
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

Takes a Mode and a Purpose: goal(Query), or one of a local module (modules.pl). Gives a model
(search/model.pl), kept under the content of its clauses.
*/

%!  purpose_module(+Context, +Mode, +Purpose, -Module) is det.
%   Module is module(Key, Reads), or `awkward` if the model search cannot take the clauses.

purpose_module(Context, Mode, goal(Query), module(unique-Key, Reads)) :- !,
    concept_module(Context, Mode, Query, module(_, _, Key, Reads)).
purpose_module(Context, Mode, Purpose, Module) :-
    kept(Context, model_key(Mode, Purpose), Module,
         (   purpose_clauses(Context, Mode, Purpose, Goals, Clauses),
             (   member(Clause, Clauses), is_awkward(Clause)
             ->  Module = awkward
             ;   module_key(Context, Goals, Clauses, Key, Reads),
                 (   Mode == open, member(Clause, Clauses), is_about_equality(Clause)
                 ->  Names = open
                 ;   Names = unique
                 ),
                 ( Purpose = concept(_) -> Own = Goals ; Own = [] ),
                 Module = module(Names-(Own-Key), Reads)
             )
         )).

purpose_clauses(Context, Mode, goal(Query), [Goal], Clauses) :- !,
    goal_module(Context, Mode, Query, Goal, Clauses).
purpose_clauses(Context, Mode, Purpose, Goals, Clauses) :-
    local_module(Context, Purpose, Goals, All),
    weakened(Mode, All, Clauses).

%!  serves_both(+Context, +Mode) is semidet.
%   The model of all names costs little more than one that shows consistency.

serves_both(Context, Mode) :-
    kept(Context, serves_both(Mode), Truth,
         ( is_little_more(Context, Mode) -> Truth = true ; Truth = false )),
    Truth == true.

is_little_more(Context, Mode) :-
    purpose_module(Context, Mode, consistency, module(_, Needed)),
    facts_count(Context, Needed, Facts),
    Facts > 0,
    purpose_module(Context, Mode, names, module(_, Reads)),
    facts_count(Context, Reads, More),
    More =< 2 * Facts,
    purpose_clauses(Context, Mode, consistency, _, Some),
    purpose_clauses(Context, Mode, names, _, All),
    \+ ( member(Rule, All), Rule = rule([_, _|_], _), read_role(Rule, _),
         \+ memberchk(Rule, Some) ).

%!  has_built_model(+Context, +Mode, +Purpose) is semidet.

has_built_model(Context, Mode, Purpose) :-
    (   Purpose = goal(_)
    ->  purpose_module(Context, Mode, Purpose, module(Key, _))
    ;   if_kept(Context, model_key(Mode, Purpose), module(Key, _))
    ),
    if_kept(Context, model(Key), Model),
    is_built(Model).

%!  searched(+Context, +Mode, +Purpose, +Budget, :Goal, -Outcome) is semidet.
%   Calls Goal on a state of the model. Outcome is `done`, or `no_model` if there is none or Goal
%   fails. Fails past Budget.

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
           Key = Names-_,
           new_model(View, RBox, problem(Names, Goals, Clauses, Reads), Model) ),
         free_model(Model)).
