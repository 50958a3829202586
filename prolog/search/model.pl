:- module(model,
          [ new_model/4,                % +View, +RBox, +Problem, -Model
            free_model/1,               % +Model
            is_built/1,                 % +Model
            give_up/1,                  % +Model
            was_given_up/1,             % +Model
            with_model/2                % +Model, :Goal
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/aliases').
:- use_module('../kb/memory', [changes_since/3, has_changes_since/2]).
:- use_module('../kb/store').
:- use_module(base).
:- use_module(congruence).
:- use_module(edits).
:- use_module(first_model).
:- use_module(ground_rules).
:- use_module(mending).
:- use_module(theory).

:- meta_predicate with_model(+, 1).

/** <module> A model that is kept

Takes a problem (theory.pl) and a view of the facts. Keeps one model of them, which is an upper
bound of what is entailed, and a lower bound (base.pl). Edits are worked in by mending both
around them. Individual 0 stands for all those of which nothing is told.
*/

%!  new_model(+View, +RBox, +Problem, -Model) is det.
%   No fact is read until with_model/2.
%!  free_model(+Model) is det.

new_model(View, RBox, Problem, model(Theory, Mutex)) :-
    theory(View, RBox, Problem, Theory),
    index_rules(Theory),
    mutex_create(Mutex).

free_model(model(Theory, Mutex)) :- drop_world(Theory), free_theory(Theory), mutex_destroy(Mutex).

drop_world(Theory) :-
    (   known(Theory, world, World), World =.. [named|Tries]
    ->  sig_atomic(( learn(Theory, world, none), maplist(trie_destroy, Tries) ))
    ;   true
    ).

%!  is_built(+Model) is semidet.
%   Using Model is likely to be cheap.

is_built(model(Theory, Mutex)) :-
    with_mutex(Mutex, known(Theory, status, at(Version, _, _)-consistent)),
    theory_part(Theory, view, view(KB, _, _)),
    has_changes_since(KB, Version).

%!  give_up(+Model) is det.
%!  was_given_up(+Model) is semidet.
%   If Model could not even be built within a budget, no one need try again.

give_up(model(Theory, Mutex)) :-
    with_mutex(Mutex,
               (   known(Theory, status, changing)
               ->  drop_world(Theory), learn(Theory, status, given_up)
               ;   true
               )).

was_given_up(model(Theory, Mutex)) :- with_mutex(Mutex, known(Theory, status, given_up)).

%!  with_model(+Model, :Goal) is semidet.
%   Brings Model up to date and calls Goal with a state. Fails if there is no model.

with_model(model(Theory, Mutex), Goal) :-
    with_mutex(Mutex,
               ( refresh(Theory),
                 world_state(Theory, State),
                 catch(call(Goal, State), Error, interrupted(Theory, Error)) )).

% Signals wait while a repair is saved, but limits on inferences and memory do not.
interrupted(Theory, Error) :-
    ( Error == job_stopped -> true ; learn(Theory, status, damaged) ),
    throw(Error).

% The status is `changing` while an interruption would leave the world half made.
refresh(Theory) :-
    theory_part(Theory, view, view(KB, Aliases, _)),
    kb_version(KB, Version),
    (   known(Theory, status, at(Version, _, _)-Verdict)
    ->  true
    ;   move_count(Aliases, Moved),
        theory_part(Theory, told, Told),
        ( memberchk(mentioned-_, Told) -> sort_version(KB, axioms, Axioms) ; Axioms = any ),
        (   known(Theory, status, at(Earlier, Before, Axioms)-consistent),
            changes_since(KB, Earlier, Changes),
            moves_since(Aliases, Before, Moves)
        ->  Update = work_in(Theory, Changes, Moves)
        ;   Update = build(Theory)
        ),
        learn(Theory, status, changing),
        ( call(Update) -> Verdict = consistent ; Verdict = inconsistent ),
        learn(Theory, status, at(Version, Moved, Axioms)-Verdict)
    ),
    Verdict == consistent.

build(Theory) :-
    drop_world(Theory),
    maplist(trie_new, [Base, Saved, Notes, Learned]),
    trie_insert(Notes, sentinel, true),         % enumerating an emptied trie crashes SWI-Prolog 9.2
    trie_insert(Saved, 0, 0),
    learn(Theory, world, named(Base, Saved, Notes, Learned)),
    load_base(Theory, Base),
    theory_part(Theory, view, view(KB, Aliases, _)),
    forall(( has_open_names(Theory), shelved(KB, differences, different(Names)) ),
           ( note_difference(Notes, +, Names),
             forall(( member(Name, Names), representative(Aliases, Name, X) ),
                    ignore(admit(Theory, Base, X))) )),
    world_state(Theory, State),
    first_model(State).
