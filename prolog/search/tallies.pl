:- module(tallies,
          [ remainders/4,               % +State, +X, +Bounds, -Remainders
            fillers/4,                  % +State, +X, +Bound, -Fillers
            has_filler/3,               % +State, +Filler, +Y
            retally/3,                  % +Notes, +Y, +Total
            drop_tallies/1              % +Notes
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(congruence).
:- use_module(theory).
:- use_module(trail).

/** <module> The fillers that a bound counts

Takes an individual and one of its bounds. Gives the neighbours along the bound's role that
have its filler, as Y-Evidence (trail.pl).

A hub would be counted again whenever one neighbour changes, which is quadratic. So the notes
of the kept model have, for each Tally = of(Hub, Role, Filler), its size(Tally), each
member(Tally, Y), and each told neighbour as candidate(Y, Tally). Only the state's differences
from these are looked at. Once the search has merged names, all are counted afresh.
*/

hub_degree(32).

%!  remainders(+State, +X, +Bounds, -Remainders) is det.
%   Remainders has Bound-Left: its number, less the fillers of X.
%!  fillers(+State, +X, +Bound, -Fillers) is det.

remainders(State, X, Bounds, Remainders) :-
    maplist(remainder(State, X, _ByRole), Bounds, Remainders).

% ByRole is an open list of Role-Neighbours, since bounds often share a role.
remainder(State, X, ByRole, Bound, Bound-Left) :-
    arg(3, Bound, N),
    (   tally(State, X, Bound, Notes, Tally, Size)
    ->  aggregate_all(sum(Change), difference(State, Notes, Tally, _, Change), Changes),
        Left is N - Size - Changes
    ;   arg(4, Bound, R),
        memberchk(R-Neighbours, ByRole),
        ( var(Neighbours) -> distinct_neighbours(State, X, R, Neighbours) ; true ),
        plain_fillers(State, X, Bound, Neighbours, Fillers),
        length(Fillers, Count),
        Left is N - Count
    ).

fillers(State, X, Bound, Fillers) :-
    (   tally(State, X, Bound, Notes, Tally, _)
    ->  arg(3, Tally, Filler),
        findall(Y-[],
                ( trie_gen(Notes, member(Tally, Y)), has_filler(State, Filler, Y) ), Fillers,
                Gained),
        findall(Entry, difference(State, Notes, Tally, Entry, 1), Gained)
    ;   arg(4, Bound, R),
        neighbours(State, X, R, Neighbours),
        plain_fillers(State, X, Bound, Neighbours, Fillers)
    ).

plain_fillers(State, X, Bound, Neighbours, Fillers) :-
    arg(4, Bound, R),
    arg(5, Bound, Filler),
    include(is_filler(State, Filler), Neighbours, Fillers),
    length(Neighbours, Degree),
    hub_degree(Many),
    (   Degree > Many, state_world(State, named(_, _, Notes, _)), \+ has_merges(State)
    ->  start_tally(State, Notes, of(X, R, Filler), Neighbours)
    ;   true
    ).

is_filler(State, Filler, Y-_) :- has_filler(State, Filler, Y).

%!  has_filler(+State, +Filler, +Y) is semidet.

has_filler(_, 1, _) :- !.
has_filler(State, Filler, Y) :- total(State, Y, Total), Total /\ Filler =\= 0.

tally(State, X, Bound, Notes, of(X, R, Filler), Size) :-
    state_world(State, named(_, _, Notes, _)),
    arg(4, Bound, R),
    arg(5, Bound, Filler),
    trie_lookup(Notes, size(of(X, R, Filler)), Size),
    \+ has_merges(State).

start_tally(State, Notes, Tally, Neighbours) :-
    arg(3, Tally, Filler),
    findall(Y,
            ( member(Y-[], Neighbours), saved_total(State, Y, Total), Total /\ Filler =\= 0 ),
            Members),
    length(Members, Size),
    sig_atomic(( forall(member(Y-[], Neighbours), trie_insert(Notes, candidate(Y, Tally), true)),
                 forall(member(Y, Members), trie_insert(Notes, member(Tally, Y), true)),
                 trie_insert(Notes, size(Tally), Size) )).

difference(State, Notes, Tally, Y-[], Change) :-
    touched(State, Nodes),
    member(node(Y, _, _, [_|_], _, _), Nodes),
    trie_lookup(Notes, candidate(Y, Tally), _),
    total(State, Y, Total),
    change(Notes, Tally, Y, Total, Change).
difference(State, Notes, Tally, Y-Evidence, 1) :-
    Tally = of(X, R, Filler),
    findall(Y-Evidence, derived_neighbour(State, X, R, Y, Evidence), Found),
    sort(1, @<, Found, Derived),
    member(Y-Evidence, Derived),
    \+ trie_lookup(Notes, candidate(Y, Tally), _),
    has_filler(State, Filler, Y).

change(Notes, Tally, Y, Total, Change) :-
    arg(3, Tally, Filler),
    (   trie_lookup(Notes, member(Tally, Y), _)
    ->  Total /\ Filler =:= 0, Change = -1
    ;   Total /\ Filler =\= 0, Change = 1
    ).

%!  retally(+Notes, +Y, +Total) is det.
%   The kept model now gives Y this label.

retally(Notes, Y, Total) :-
    findall(Tally-Change,
            ( trie_gen(Notes, candidate(Y, Tally)), change(Notes, Tally, Y, Total, Change) ),
            Changes),
    maplist(apply_change(Notes, Y), Changes).

apply_change(Notes, Y, Tally-Change) :-
    trie_lookup(Notes, size(Tally), Before),
    Size is Before + Change,
    trie_update(Notes, size(Tally), Size),
    (   Change > 0
    ->  trie_insert(Notes, member(Tally, Y), true)
    ;   trie_delete(Notes, member(Tally, Y), _)
    ).

%!  drop_tallies(+Notes) is det.

drop_tallies(Notes) :-
    findall(Key,
            ( member(Key, [size(_), member(_, _), candidate(_, _)]), trie_gen(Notes, Key) ), Keys),
    forall(member(Key, Keys), trie_delete(Notes, Key, _)).
