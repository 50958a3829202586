:- module(mending,
          [ world_state/2,              % +Theory, -State
            mended/2,                   % +State, :Repair
            tried/2,                    % +State, :Repair
            attended/2,                 % +State, +Items
            drop_edge/4                 % +Notes, +X, +Role, +Y
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(repair).
:- use_module(tallies).
:- use_module(theory).
:- use_module(trail).

:- meta_predicate mended(+, 0), tried(+, 0).

/** <module> From a repaired state back to the kept model

Takes a state on the named world of a theory (trail.pl), and a repair. Saves what it assigned.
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
%!  tried(+State, :Repair) is semidet.
%   The same, unless it merged names. A model with few merges is cheaper, and tells more.
%!  attended(+State, +Items) is semidet.
%   Mends the model after Items for the agenda.

mended(State, Repair) :- \+ \+ ( call(Repair), save(State) ).

tried(State, Repair) :- \+ \+ ( call(Repair), ( has_merged(State) -> true ; save(State) ) ).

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
    ->  trie_update(Notes, Literal, true),
        ( R == same -> trie_update(Notes, merged(X, Y), true) ; true ),
        ( Causes == [] -> trie_update(Learned, Literal, true) ; true )
    ;   Literal = no_edge(X, R, Y), drop_edge(Notes, X, R, Y)
    ).

%!  drop_edge(+Notes, +X, +Role, +Y) is det.
%   Only in this direction.

drop_edge(Notes, X, R, Y) :-
    ignore(trie_delete(Notes, edge(X, R, Y), _)),
    ( R == same -> ignore(trie_delete(Notes, merged(X, Y), _)) ; true ).
