:- module(bounds,
          [ broken_bound/4,             % +State, +X, +Total, -Nogood
            too_many/4,                 % +State, +X, +Most, -Nogood
            likely_merges/5,            % +State, +X, +Most, +Excess, -Merges
            lacks_witness/3,            % +State, +Total, -Set
            counted_least/3             % +Theory, +Total, -Least
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(congruence).
:- use_module(cover).
:- use_module(tallies).
:- use_module(theory).
:- use_module(trail).
:- use_module(witnesses).

/** <module> Number restrictions at one individual

Takes an individual with a total label. Gives a ground nogood (repair.pl) if its at-least and
at-most restrictions cannot be met by the neighbours it has, together with new witnesses, or
crowd(Most, Excess) if its neighbours alone are too many.
Neighbours are counted, never permuted, and the nogood is a ground instance of a clause that
stage one would derive: it is made only when some individual needs it.
*/

%!  broken_bound(+State, +X, +Total, -Nogood) is semidet.

broken_bound(State, X, Total, Nogood) :-
    state_theory(State, Theory),
    clusters(Theory, Total, Free, Clusters),
    (   lacks_witness(State, Total, Free, Set)
    ->  Nogood = [has(X, Set)]
    ;   Clusters \== [],
        ( may_be_crowded(State, X) -> true ; Cluster = cluster([_|_], _) ),
        member(Cluster, Clusters),
        broken_cluster(Cluster, State, X, Total, Nogood)
    ->  true
    ).

%!  lacks_witness(+State, +Total, -Set) is semidet.
%   No individual has the part Set of Total, since one of its existentials can have no witness.

lacks_witness(State, Total, Set) :-
    state_theory(State, Theory),
    clusters(Theory, Total, Free, _),
    lacks_witness(State, Total, Free, Set).

lacks_witness(State, Total, Free, Set) :-
    Free \== [],
    settled(State, free(Total), Set, ( impossible(State, Total, Free, Set) ; Set = 0 )),
    Set =\= 0.

%!  counted_least(+Theory, +Total, -Least) is nondet.
%   An at-most counts the witnesses of Least, so even few neighbours could break a bound.

counted_least(Theory, Total, Least) :-
    clusters(Theory, Total, _, Clusters),
    member(cluster(Leasts, _), Clusters),
    member(Least, Leasts).

may_be_crowded(State, X) :-
    state_world(State, named(_, _, Notes, _)),
    trie_lookup(Notes, crowded(X), _),
    !.
may_be_crowded(State, X) :- derived_edge(State, X, _, _), !.

% Inside a witness, a success may rest on a hope (witnesses.pl), and is not kept.
settled(State, Key, Value, Goal) :-
    state_theory(State, Theory),
    (   state_world(State, named(_, _, _, _)) -> memo(Theory, Key, Value, bounds:Goal)
    ;   known(Theory, Key, Known) -> Value = Known
    ;   once(Goal)
    ).

% Free existentials meet no at-most. The others are grouped by the at-mosts that they share.
clusters(Theory, Total, Free, Clusters) :-
    masked(Theory, bounds, Total, Guards),
    memo(Theory, clusters(Guards), Free-Clusters, new_clusters(Theory, Guards, Free, Clusters)).

new_clusters(Theory, Guards, Free, Clusters) :-
    findall(Bound,
            ( member_bit(Bit, Guards), known(Theory, bounds(Bit), Own), member(Bound, Own) ), Found),
    sort(Found, Active),
    partition(is_least, Active, Leasts, Mosts),
    findall(cluster([], [Most]), member(Most, Mosts), Separate),
    foldl(join_cluster(Theory), Leasts, Free-Separate, []-Clusters).

is_least(least(_, _, _, _, _)).

join_cluster(Theory, Least, Free0-Clusters0, Free-Clusters) :-
    partition(may_count(Theory, Least), Clusters0, Met, Others),
    (   Met == []
    ->  Free0 = [Least|Free], Clusters = Clusters0
    ;   findall(L, ( member(cluster(Ls, _), Met), member(L, Ls) ), Leasts),
        findall(M, ( member(cluster(_, Ms), Met), member(M, Ms) ), Mosts),
        Free0 = Free, Clusters = [cluster([Least|Leasts], Mosts)|Others]
    ).

may_count(Theory, Least, cluster(_, Mosts)) :-
    member(Most, Mosts),
    may_be_counted(Theory, Least, Most),
    !.

impossible(State, Total, Free, Set) :-
    member(Least, Free),
    witness(State, Total, [Least], [], impossible(Core)),
    arg(2, Least, Guard),
    Set is Core \/ Guard.

%       G -> atmost N S B    G -> atleast M R C    no witnesses can make up the M within the N
%       ------------------------------------------------------------------------------------
%       not (G(x), these neighbours are S-fillers in B, all differ, and are no R-fillers in C)

broken_cluster(cluster(Leasts, Mosts), State, X, Total, Nogood) :-
    append(Mosts, Leasts, Bounds),
    remainders(State, X, Bounds, Remainders),
    same_length(Mosts, Rooms),
    append(Rooms, Needs0, Remainders),
    (   member(Most-Room, Rooms), Room < 0
    ->  Excess is -Room, Nogood = crowd(Most, Excess)
    ;   exclude(is_met, Needs0, Needs),
        Needs \== [],
        maplist(identified, Needs, NeedIds),
        maplist(identified, Rooms, RoomIds),
        state_theory(State, Theory),
        seen_by_witnesses(Theory, Leasts, Total, Seen),
        settled(State, cover(Seen, NeedIds, RoomIds), Outcome,
                cover(witness(State, Seen), Needs, Rooms, Outcome)),
        Outcome = impossible(Core, Unmet, Full),
        findall(Bound-Fillers, ( member(Bound, Full), fillers(State, X, Bound, Fillers) ), Counted),
        findall(L, explanation(State, X, Core, Unmet, Counted, L), Literals),
        list_to_set(Literals, Nogood)
    ).

%!  too_many(+State, +X, +Most, -Nogood) is det.
%
%       G -> atmost N R B
%       ----------------------------------------------------------------------
%       not (G(x), R(x, y0), B(y0), ..., R(x, yN), B(yN), and all the y differ)

too_many(State, X, Most, [has(X, Guard)|Literals]) :-
    Most = most(_, Guard, N, _, Filler),
    fillers(State, X, Most, Fillers),
    Count is N + 1,
    length(TooMany, Count),
    append(TooMany, _, Fillers),
    !,
    pairs_keys(TooMany, Ys),
    differing(State, Ys, Differences),
    findall(L, filler_literal(Filler, TooMany, L), Literals, Differences).

%!  likely_merges(+State, +X, +Most, +Excess, -Merges) is semidet.
%   Merges pair off fillers that look alike. Fails unless a large bound surely holds of X.

likely_merges(State, X, Most, Excess, Merges) :-
    Most = most(_, Guard, N, _, _),
    N + Excess > 8,
    state_theory(State, Theory),
    has_open_names(Theory),
    status(State, has(X, Guard), true(_)),
    fillers(State, X, Most, Fillers),
    findall(Total-Y, ( member(Y-_, Fillers), total(State, Y, Total) ), Found),
    keysort(Found, Sorted),
    paired(Sorted, State, Excess, Merges),
    Merges \== [].

paired([Total-Y, Other-Z|Rest], State, Excess, Merges) :-
    Excess > 0,
    !,
    Merge = edge(Y, same, Z),
    (   Total =:= Other, \+ are_told_different(State, Y, Z), status(State, Merge, open(_, _))
    ->  Merges = [Merge|More], Left is Excess - 1, paired(Rest, State, Left, More)
    ;   paired([Other-Z|Rest], State, Excess, Merges)
    ).
paired(_, _, _, []).

is_met(_-Left) :- Left =< 0.

identified(Bound-Left, Id-Left) :- arg(1, Bound, Id).

filler_literal(Filler, Fillers, Literal) :-
    member(Y-Evidence, Fillers),
    member(Literal, [has(Y, Filler)|Evidence]).

% The first literal is denied first. To gain an atom never undoes an earlier repair, and it
% costs less at X than at a neighbour, which may be a hub.
explanation(State, X, _, _, Counted, has(X, Guard)) :-
    member(most(_, Guard, _, _, _)-_, Counted),
    state_theory(State, Theory),
    arg(2, Theory, Positive),
    Guard > Positive.
% The neighbours that take up room do so, and do not meet the need. One that takes up no room
% could be copied as a witness, so it needs no mention.
explanation(State, X, _, Unmet, Counted, Literal) :-
    counted_names(Counted, Ys),
    member(least(_, _, _, R, Filler), Unmet),
    partition(has_filler(State, Filler), Ys, Having, Lacking),
    (   member(Y, Lacking), opposite(State, has(Y, Filler), Literal)
    ;   Having \== [], neighbours(State, X, R, Neighbours), pairs_keys(Neighbours, Related),
        ord_subtract(Having, Related, Unrelated), member(Y, Unrelated), Literal = no_edge(X, R, Y)
    ).
explanation(_, _, _, _, Counted, Literal) :-
    member(most(_, _, _, _, Filler)-Fillers, Counted),
    filler_literal(Filler, Fillers, Literal).
explanation(_, X, Core, Unmet, Counted, has(X, Set)) :-
    ( Set = Core ; ( member(Bound, Unmet) ; member(Bound-_, Counted) ), arg(2, Bound, Set) ).
explanation(State, _, _, _, Counted, Literal) :-
    counted_names(Counted, Ys),
    differing(State, Ys, Literals),
    member(Literal, Literals).

counted_names(Counted, Ys) :-
    findall(Y, ( member(_-Fillers, Counted), member(Y-_, Fillers) ), Found),
    sort(Found, Ys).
