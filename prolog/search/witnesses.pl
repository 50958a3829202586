:- module(witnesses,
          [ witness/5,                  % +State, +Total, +Served, +Avoided, -Result
            seen_by_witnesses/4,        % +Theory, +Leasts, +Total, -Seen
            is_impossible/2,            % +State, +Set
            may_be_counted/3            % +Theory, +Least, +Most
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/rbox').
:- use_module(labels).
:- use_module(theory).
:- use_module(trail).

/** <module> Stage one, on demand

Takes the total label of an individual, and a kind of witness that it might need. Gives
`possible`, or impossible(Core): no individual with the literals Core has such a witness.
The search for the witness's label is that of repair.pl, with the individual as predecessor.

A witness that is asked about again while it is being built is _hoped_ to be possible, since a
model can repeat itself for ever. If the hope fails, so do all the successes found since.
*/

%!  witness(+State, +Total, +Served, +Avoided, -Result) is det.
%   The witness meets each least/5 of Served, and is counted by no most/5 of Avoided.

witness(State, Total, Served, Avoided0, Result) :-
    state_theory(State, Theory),
    include(counts_any(Theory, Served), Avoided0, Avoided),
    seen_by_witnesses(Theory, Served, Total, Seen),
    findall(Id, ( ( member(Bound, Served) ; member(Bound, Avoided) ), arg(1, Bound, Id) ), Ids0),
    sort(Ids0, Ids),
    foldl(served, Served, Literals, []),
    outcome(State, witness(Seen, Ids), Literals, Avoided, Result).

served(least(_, _, _, R, Filler)) --> [edge(1, R, 0), has(0, Filler)].

%!  is_impossible(+State, +Set) is semidet.
%   No individual has the literals Set, whatever is told of its neighbours.

is_impossible(State, Set) :- outcome(State, witness(1, Set), [has(0, Set)], [], impossible(_)).

outcome(State, Key, Literals, Avoided, Result) :-
    state_theory(State, Theory),
    (   known(Theory, Key, Known)
    ->  Outcome = Known
    ;   state_world(State, witness(_, _, _, Hopes))
    ->  attempt(State, Hopes, Key, Literals, Avoided, Outcome)
    ;   setup_call_cleanup(
            trie_new(Hopes),
            ( attempt(State, Hopes, Key, Literals, Avoided, Outcome),
              forall(trie_gen(Hopes, hope(Met), _), learn(Theory, Met, possible)) ),
            trie_destroy(Hopes))
    ),
    Result = Outcome.

attempt(_, Hopes, Key, _, _, possible) :-
    trie_lookup(Hopes, hope(Key), Number),
    !,
    trie_update(Hopes, relied_on(Number), true).
attempt(Outer, Hopes, Key, Literals, Avoided, Outcome) :-
    state_theory(Outer, Theory),
    state_repair(Outer, Repair),
    ( trie_lookup(Hopes, count, Last) -> Number is Last + 1 ; Number = 1 ),
    trie_update(Hopes, count, Number),
    trie_insert(Hopes, hope(Key), Number),
    Key = witness(Seen, _),
    top_label(Theory, Top),
    completed(Theory, Seen, 0, Above),
    new_state(Theory, witness(Top, Above, Avoided, Hopes), 1, Repair, State),
    (   \+ \+ ( maplist(given(State), Literals), call(Repair, State) )
    ->  Outcome = possible
    ;   last_clash(State, Causes),
        foldl(add_cause, Causes, 1, Core),
        Outcome = impossible(Core),
        give_up(Hopes, Key, Number),
        learn(Theory, Key, Outcome)
    ).

given(State, Literal) :- assign(State, Literal, []).

add_cause(above(Set), Core0, Core) :- Core is Core0 \/ Set.

give_up(Hopes, Key, Number) :-
    (   trie_lookup(Hopes, relied_on(Number), _)
    ->  findall(Later, ( trie_gen(Hopes, hope(Later), N), N >= Number ), Void)
    ;   Void = [Key]
    ),
    forall(member(Lost, Void), trie_delete(Hopes, hope(Lost), _)).

counts_any(Theory, Served, Most) :- member(Least, Served), may_be_counted(Theory, Least, Most), !.

%!  may_be_counted(+Theory, +Least, +Most) is semidet.

may_be_counted(Theory, least(_, _, _, R, _), most(_, _, _, S, _)) :-
    edge_roles(Theory, R, Roles),
    ord_memberchk(S, Roles).

% The edge to a witness gains roles when the witness's own bounds leave only its predecessor.
edge_roles(Theory, R, Roles) :- memo(Theory, edge_roles(R), Roles, gained([R], Theory, [], Roles)).

gained([], _, Roles, Roles).
gained([R|Rs], Theory, Roles0, Roles) :-
    theory_part(Theory, rbox, RBox),
    superroles(RBox, R, Supers),
    ord_union(Roles0, Supers, Roles1, New),
    findall(Gain,
            ( member(S, New), inverse(S, Back), known(Theory, bounded(Back), _),
              theory_part(Theory, bounds, Bounds), member(least(_, _, _, T, _), Bounds),
              is_subrole(RBox, T, Back), inverse(T, Gain) ), Todo, Rs),
    gained(Todo, Theory, Roles1, Roles).

%!  seen_by_witnesses(+Theory, +Leasts, +Total, -Seen) is det.
%   The part of a predecessor's label on which these witnesses can depend.

seen_by_witnesses(Theory, Leasts, Total, Seen) :-
    foldl(visible(Theory), Leasts, 1, Visible),
    Seen is Total /\ Visible.

visible(Theory, least(_, _, _, R, _), Set0, Set) :-
    memo(Theory, visible(R), Own, visible_along(Theory, R, Own)),
    Set is Set0 \/ Own.

visible_along(Theory, R, Set) :-
    edge_roles(Theory, R, Roles),
    findall(Atom, ( member(S, Roles), seen_across(Theory, S, Atom) ), Atoms0),
    sort(Atoms0, Atoms),
    sum_list(Atoms, Set).

seen_across(Theory, S, Atom) :-
    inverse(S, Back),
    (   theory_part(Theory, universals, Universals),
        ( member(all(Atom, S, _), Universals) ; member(all(_, Back, Atom), Universals) )
    ;   is_bounded(Theory, Back),
        theory_part(Theory, bounds, Bounds),
        member(Bound, Bounds), arg(4, Bound, Back), arg(5, Bound, Atom)
    ).
