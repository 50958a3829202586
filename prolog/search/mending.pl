:- module(mending,
          [ world_state/2,              % +Theory, -State
            mended/2,                   % +State, :Repair
            excursion/2,                % +State, :Goal
            tried/3,                    % +State, +Way, :Repair
            attended/2,                 % +State, +Items
            varies/3,                   % +State, +X, -Set
            forget_varying/1,           % +Notes
            drop_edge/4                 % +Notes, +X, +Role, +Y
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(repair).
:- use_module(tallies).
:- use_module(theory).
:- use_module(trail).

:- meta_predicate mended(+, 0), excursion(+, 1), tried(+, +, 0).

/** <module> From a repaired state back to the kept model

Takes a state on the named world of a theory (trail.pl), and a repair. Saves what it assigned.

A counter-model is a good start for the next one, but a poor model to keep: it may merge names, or
make a hub what it need not be. So an _excursion_ goes from one to the next, and then comes back.
What lasts is which literals it has seen both true and false.
*/

%!  world_state(+Theory, -State) is det.

world_state(Theory, State) :-
    known(Theory, world, World),
    arg(1, World, Base),
    trie_property(Base, value_count(Individuals)),
    Buckets is min(Individuals, 16384),
    new_state(Theory, World, Buckets, repair, State).

%!  mended(+State, :Repair) is semidet.
%   If Repair succeeds, the state that it reached becomes the kept model.
%!  attended(+State, +Items) is semidet.
%   Mends the model after Items for the agenda.

mended(State, Repair) :- \+ \+ ( call(Repair), save(State) ).

attended(State, Items) :- mended(State, ( maplist(schedule(State), Items), repair(State) )).

save(State) :- touched(State, Nodes), sig_atomic(maplist(save(State), Nodes)).

save(State, node(X, Label, Old, Steps, Assigned, _)) :-
    state_world(State, named(_, Saved, Notes, Learned)),
    (   Steps == []
    ->  true
    ;   state_theory(State, Theory),
        completed(Theory, Label, Old, Total),
        ( Total =:= Old -> true ; trie_update(Saved, X, Total), retally(Notes, X, Total) ),
        foldl(add_if_certain, Steps, 0, Certain),
        (   Certain =:= 0
        ->  true
        ;   ( trie_lookup(Learned, X, Before) -> All is Before \/ Certain ; All = Certain ),
            trie_update(Learned, X, All)
        )
    ),
    maplist(save_edge(Notes, Learned), Assigned).

add_if_certain(Set-Causes, Label0, Label) :-
    ( Causes == [] -> Label is Label0 \/ Set ; Label = Label0 ).

save_edge(Notes, Learned, Literal-Causes) :-
    (   Literal = edge(X, R, Y)
    ->  add_edge(Notes, X, R, Y),
        ( Causes == [] -> trie_update(Learned, Literal, true) ; true )
    ;   Literal = no_edge(X, R, Y), drop_edge(Notes, X, R, Y)
    ).

%!  excursion(+State, :Goal) is semidet.
%!  tried(+State, +Way, :Repair) is semidet.
%   call(Goal, Way) may use tried/3, which is mended/2 until Goal ends.

excursion(State, Goal) :-
    setup_call_cleanup(( trie_new(Way), trie_insert(Way, start, true) ),
                       once(call(Goal, Way)),
                       ( come_back(State, Way), trie_destroy(Way) )).

tried(State, Way, Repair) :-
    mended(State, ( call(Repair), touched(State, Nodes), maplist(note_way(State, Way), Nodes) )).

note_way(State, Way, node(X, Label, Old, Steps, Assigned, _)) :-
    state_world(State, named(_, _, Notes, _)),
    (   Steps \== [], state_theory(State, Theory), completed(Theory, Label, Old, Total),
        Total =\= Old
    ->  ( trie_lookup(Way, was(X), _) -> true ; trie_insert(Way, was(X), Old) ),
        varies(State, X, Before),
        All is Before \/ (Total xor Old),
        trie_update(Notes, varies(X), All)
    ;   true
    ),
    forall(( member(Literal-_, Assigned), Literal =.. [_, X, R, Y], Edge = edge(X, R, Y),
             \+ trie_lookup(Way, Edge, _) ),
           ( trie_lookup(Notes, Edge, _) -> trie_insert(Way, Edge, true)
           ; trie_insert(Way, Edge, false)
           )).

come_back(State, Way) :-
    state_world(State, named(_, Saved, Notes, _)),
    forall(trie_gen(Way, was(X), Total), ( trie_update(Saved, X, Total), retally(Notes, X, Total) )),
    forall(trie_gen(Way, edge(X, R, Y), Held),
           ( Held == true -> add_edge(Notes, X, R, Y) ; drop_edge(Notes, X, R, Y) )).

%!  varies(+State, +X, -Set) is det.
%!  forget_varying(+Notes) is det.
%   Some model denies X each literal of Set. An edit may end that.

varies(State, X, Set) :-
    state_world(State, named(_, _, Notes, _)),
    ( trie_lookup(Notes, varies(X), Found) -> Set = Found ; Set = 0 ).

forget_varying(Notes) :-
    findall(X, trie_gen(Notes, varies(X)), Xs),
    forall(member(X, Xs), trie_delete(Notes, varies(X), _)).

add_edge(Notes, X, R, Y) :-
    trie_update(Notes, edge(X, R, Y), true),
    ( R == same -> trie_update(Notes, merged(X, Y), true) ; true ).

%!  drop_edge(+Notes, +X, +Role, +Y) is det.
%   Only in this direction.

drop_edge(Notes, X, R, Y) :-
    ignore(trie_delete(Notes, edge(X, R, Y), _)),
    ( R == same -> ignore(trie_delete(Notes, merged(X, Y), _)) ; true ).
