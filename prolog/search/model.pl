:- module(model,
          [ new_model/5,                % +View, +RBox, +Goals, +Clauses, -Model
            free_model/1,               % +Model
            is_built/1,                 % +Model
            give_up/1,                  % +Model
            was_given_up/1,             % +Model
            with_model/2,               % +Model, :Goal
            mended/2                    % +State, :Repair
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/memory', [changes_since/3]).
:- use_module('../kb/store').
:- use_module(base).
:- use_module(bounds).
:- use_module(labels).
:- use_module(repair).
:- use_module(tallies).
:- use_module(theory).
:- use_module(trail).

:- meta_predicate with_model(+, 1), mended(+, 0).

/** <module> A model that is kept

Takes star clauses and a view of the facts. Keeps one model of them, and the labels that unit
propagation entails (base.pl). New facts are worked in by mending the model around them.
Individual 0 stands for all those of which nothing is told.
*/

%!  new_model(+View, +RBox, +Goals, +Clauses, -Model) is det.
%   No fact is read until with_model/2.
%!  free_model(+Model) is det.

new_model(View, RBox, Goals, Clauses, model(Theory, Mutex)) :-
    theory(View, RBox, Goals, Clauses, Theory),
    mutex_create(Mutex).

free_model(model(Theory, Mutex)) :- drop_world(Theory), free_theory(Theory), mutex_destroy(Mutex).

drop_world(Theory) :-
    (   known(Theory, world, named(Base, Saved, Notes))
    ->  sig_atomic(( learn(Theory, world, none), maplist(trie_destroy, [Base, Saved, Notes]) ))
    ;   true
    ).

%!  is_built(+Model) is semidet.
%   Using Model is likely to be cheap.

is_built(model(Theory, Mutex)) :- with_mutex(Mutex, known(Theory, status, _-consistent)).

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
                 state(Theory, State),
                 catch(call(Goal, State), Error, interrupted(Theory, Error)) )).

% Signals wait while a repair is saved, but limits on inferences and memory do not.
interrupted(Theory, Error) :-
    ( Error == job_stopped -> true ; learn(Theory, status, damaged) ),
    throw(Error).

state(Theory, State) :-
    known(Theory, world, World),
    World = named(Base, _, _),
    trie_property(Base, value_count(Individuals)),
    Buckets is min(Individuals, 65536),
    new_state(Theory, World, Buckets, repair, State).

% The status is `changing` while an interruption would leave the world half made.
refresh(Theory) :-
    theory_part(Theory, view, view(KB, _, _)),
    kb_version(KB, Version),
    (   known(Theory, status, Version-Verdict)
    ->  true
    ;   (   known(Theory, status, Earlier-consistent),
            changes_since(KB, Earlier, Changes),
            maplist(added_fact, Changes, Facts)
        ->  Update = add_facts(Theory, Facts)
        ;   Update = build(Theory)
        ),
        learn(Theory, status, changing),
        ( call(Update) -> Verdict = consistent ; Verdict = inconsistent ),
        learn(Theory, status, Version-Verdict)
    ),
    Verdict == consistent.

added_fact(+Fact, Fact) :- Fact \= same(_).

build(Theory) :-
    drop_world(Theory),
    maplist(trie_new, [Base, Saved, Notes]),
    trie_insert(Notes, sentinel, true),         % enumerating an emptied trie crashes SWI-Prolog 9.2
    learn(Theory, world, named(Base, Saved, Notes)),
    load_base(Theory, Base),
    state(Theory, State),
    note_crowded(Theory, Notes),
    findall(X, ( trie_gen(Base, X, Label), \+ is_at_rest(State, X, Label) ), Restless),
    forall(member(X, Restless), mended(State, ( enqueue(State, X), repair(State) ))).

% One scan of each bounded role finds the few who have more neighbours than some bound allows.
note_crowded(Theory, Notes) :-
    theory_part(Theory, bounds, Bounds),
    forall(aggregate(min(N), Id^G^B^member(most(Id, G, N, R, B), Bounds), Least),
           note_crowded(Theory, Notes, R, Least)).

note_crowded(Theory, Notes, R, Allowed) :-
    walk(Theory, R, walk(X, _, Goal)),
    setup_call_cleanup(
        trie_new(Counts),
        forall(Goal,
               (   ( trie_lookup(Counts, X, Before) -> Count is Before + 1 ; Count = 1 ),
                   trie_update(Counts, X, Count),
                   ( Count > Allowed -> trie_update(Notes, crowded(X), true) ; true )
               )),
        trie_destroy(Counts)).

is_at_rest(State, X, Label) :-
    state_theory(State, Theory),
    memo(Theory, at_rest(Label), Verdict,
         (   completed(Theory, Label, 0, Total),
             \+ broken_clause(Theory, Total, _), needs_no_neighbours(State, Total)
         ->  Verdict = true
         ;   Verdict = false
         )),
    Verdict == true,
    state_world(State, named(_, _, Notes)),
    \+ trie_lookup(Notes, crowded(X), _).

add_facts(Theory, Facts) :-
    known(Theory, world, named(Base, _, Notes)),
    extend_base(Theory, Base, Facts, Changed, New),
    ( Changed == [] -> true ; drop_tallies(Notes) ),
    forall(( member(edge(X, _, Y), New), member(End, [X, Y]) ),
           trie_update(Notes, crowded(End), true)),
    state(Theory, State),
    forall(member(edge(X, R, Y), New), mended(State, repair_edge(State, X, R, Y))),
    forall(member(X-Set, Changed), mended(State, ( alert(State, X, Set), repair(State) ))).

%!  mended(+State, :Repair) is semidet.
%   If Repair succeeds, the state that it reached becomes the kept model.

mended(State, Repair) :-
    \+ \+ ( call(Repair), touched(State, Nodes), sig_atomic(maplist(save(State), Nodes)) ).

save(_, node(_, _, _, [], [], _)) :- !.
save(State, node(X, Label, Old, Steps, Assigned, _)) :-
    state_theory(State, Theory),
    state_world(State, named(Base, Saved, Notes)),
    completed(Theory, Label, Old, Total),
    trie_update(Saved, X, Total),
    retally(Notes, X, Total),
    trie_lookup(Base, X, Entailed0),
    foldl(add_if_certain, Steps, Entailed0, Entailed),
    trie_update(Base, X, Entailed),
    forall(member(edge(_, R, Y)-_, Assigned), trie_update(Notes, edge(X, R, Y), true)),
    forall(member(no_edge(_, R, Y)-_, Assigned), ignore(trie_delete(Notes, edge(X, R, Y), _))).

add_if_certain(Set-Causes, Label0, Label) :-
    ( Causes == [] -> Label is Label0 \/ Set ; Label = Label0 ).
