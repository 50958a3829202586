:- module(first_model, [first_model/1]).        % +State
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(bounds).
:- use_module(ground_rules).
:- use_module(labels).
:- use_module(mending).
:- use_module(tallies).
:- use_module(theory).
:- use_module(trail).

/** <module> From the lower bound to a model

Takes a state on a world that has only its base (base.pl). Makes the world a model.

A choice is _quiet_ if no other individual can notice it. Quiet choices depend on the label alone,
so they are made once for all who share it. Only what is still broken then goes to the search.
*/

%!  first_model(+State) is semidet.
%   Fails if there is no model.

first_model(State) :-
    state_theory(State, Theory),
    state_world(State, named(Base, _, Notes, _)),
    note_crowded(Theory, Notes),
    findall(X-Items, ( trie_gen(Base, X, Label), restless(State, X, Label, Items) ), Restless),
    forall(member(X-Items, Restless), attended(State, Items)).

% One scan of each bounded role finds the few who have more neighbours than some bound allows.
note_crowded(Theory, Notes) :-
    theory_part(Theory, bounds, Bounds),
    forall(aggregate(min(N), Id^G^B^member(most(Id, G, N, R, B), Bounds), Least),
           note_crowded(Theory, Notes, R, Least)).

note_crowded(Theory, Notes, R, Allowed) :-
    walk(Theory, R, walk(X, Y, Goal)),
    setup_call_cleanup(
        maplist(trie_new, [Firsts, Counts]),
        forall(( Goal, \+ trie_lookup(Firsts, X, Y) ),
               (   (   trie_lookup(Counts, X, Before) -> Count is Before + 1
                   ;   trie_lookup(Firsts, X, _) -> Count = 2
                   ;   Count = 1
                   ),
                   ( Count =:= 1 -> trie_insert(Firsts, X, Y) ; trie_update(Counts, X, Count) ),
                   ( Count > Allowed -> trie_update(Notes, crowded(X), true) ; true )
               )),
        maplist(trie_destroy, [Firsts, Counts])).

% Items are for the agenda. Most individuals need none.
restless(State, X, Label, Items) :-
    state_theory(State, Theory),
    (   at_rest(State, X, Label, Total)
    ->  has_rules(Theory),
        once(broken_rule(State, met(Total), [X], _)),
        Items = [met(X)]
    ;   Items = [met(X), check(X)]
    ).

% If a bound is broken, the quiet way out is to deny its guard.
at_rest(State, X, Label, Total) :-
    state_theory(State, Theory),
    state_world(State, named(_, Saved, Notes, _)),
    memo(Theory, rest(Label), Rest, ( rest(State, Label, Rest) ; Rest = none )),
    Rest = rest(Chosen, Changed, Needs),
    ( Changed == true -> trie_update(Saved, X, Chosen) ; true ),
    (   ( trie_lookup(Notes, crowded(X), _) -> true ; \+ are_told(Needs, State, X) ),
        broken_bound(State, X, Chosen, Nogood)
    ->  ( Nogood = crowd(most(_, Guard, _, _, _), _) -> true ; Nogood = [has(X, Guard)|_] ),
        memo(Theory, without(Label, Guard), Other,
             ( quietly_denied(Theory, Label, Guard, Other) ; Other = none )),
        Other \== none,
        Label /\ Guard =:= 0,
        at_rest(State, X, Other, Total),
        trie_update(Saved, X, Total)
    ;   Total = Chosen
    ).

rest(State, Label, rest(Total, Changed, Needs)) :-
    state_theory(State, Theory),
    completed(Theory, Label, 0, Least),
    (   ( broken_clause(Theory, Least, Nogood) -> true ; lacks_witness(State, Least, Nogood) )
    ->  quietly_denied(Theory, Label, Nogood, Larger),
        rest(State, Larger, rest(Total, _, Needs)),
        Changed = true
    ;   Total = Least,
        Changed = false,
        findall(need(N, Walk, Filler),
                ( counted_least(Theory, Total, least(_, _, N, R, Filler)), walk(Theory, R, Walk) ),
                Needs)
    ).

% Most needs are for one filler, and a told neighbour meets them.
are_told([], _, _).
are_told([need(1, walk(X, Y, Goal), Filler)|Needs], State, X) :-
    atom(X),
    once(( Goal, has_filler(State, Filler, Y) )),
    are_told(Needs, State, X).

quietly_denied(Theory, Label, Nogood, Larger) :-
    Open is Nogood xor (Nogood /\ Label),
    member_bit(Bit, Open),
    negated_set(Theory, 1 << Bit, Denial),
    extended(Theory, Label, Denial, label(Larger, _)),
    completed(Theory, Label, 0, Before),
    Flips is Larger xor (Larger /\ Before),
    messages(Theory, Flips, []),
    watchers(Theory, Flips, []),
    \+ is_in_a_rule(Theory, Flips),
    !.
