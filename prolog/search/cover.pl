:- module(cover, [cover/4]).            % :Witness, +Needs, +Rooms, -Outcome
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).

:- meta_predicate cover(3, +, +, -).

/** <module> Enough witnesses within the bounds

Takes Needs, as Least-HowManyMore, and Rooms, as Most-HowManyFit. A witness serves some of
the at-leasts, and takes room from every at-most that it does not avoid. Gives `possible`, or
impossible(Core, Leasts, Mosts): these bounds alone cannot be met, given the literals Core.
*/

%!  cover(:Witness, +Needs, +Rooms, -Outcome) is det.
%   call(Witness, Served, Avoided, Result) says if such a witness is `possible` or impossible(Core).

cover(Witness, Needs, Rooms, Outcome) :-
    (   refuted(Witness, Needs, Rooms, _)
    ->  foldl(without_need(Witness, Rooms), Needs, Needs, Unmet),
        foldl(without_room(Witness, Unmet), Rooms, Rooms, Full),
        refuted(Witness, Unmet, Full, Core),
        pairs_keys(Unmet, Leasts),
        pairs_keys(Full, Mosts),
        Outcome = impossible(Core, Leasts, Mosts)
    ;   Outcome = possible
    ).

without_need(Witness, Rooms, Need, Needs0, Needs) :-
    selectchk(Need, Needs0, Fewer),
    ( refuted(Witness, Fewer, Rooms, _) -> Needs = Fewer ; Needs = Needs0 ).

without_room(Witness, Needs, Room, Rooms0, Rooms) :-
    selectchk(Room, Rooms0, Fewer),
    ( refuted(Witness, Needs, Fewer, _) -> Rooms = Fewer ; Rooms = Rooms0 ).

refuted(Witness, Needs, Rooms, Core) :-
    Found = core(0),
    setup_call_cleanup(trie_new(Tried),
                       \+ supply(Needs, Rooms, search(Witness, Found, Tried)),
                       trie_destroy(Tried)),
    arg(1, Found, Core).

supply([], _, _) :- !.
supply(Needs, Rooms, Search) :-
    pairs_values(Needs, Counts),
    sum_list(Counts, Sum),
    forall(member(_-Room, Rooms), Room >= Sum),
    !,
    forall(member(Least-_, Needs), possible(Search, [Least]-[])).
supply(Needs, Rooms, Search) :-
    Search = search(_, _, Tried),
    maplist(remaining, Needs, Key1),
    pairs_values(Rooms, Key2),
    trie_insert(Tried, Key1-Key2),
    \+ ( member(Least-Need, Needs), member(Most-Room, Rooms), Need > Room,
         \+ possible(Search, [Least]-[Most]) ),
    Needs = [First-_|Others],
    findall(Most, member(Most-0, Rooms), Full),
    possible(Search, [First]-Full),
    findall(Option, choice(Others, Rooms, Option), Options),
    best_witness(Options, [], [First]-Full, Search, Served-Avoided),
    batch(Needs, Rooms, Served, Avoided, Copies),
    convlist(served(Served, Copies), Needs, Needs1),
    maplist(occupied(Avoided, Copies), Rooms, Rooms1),
    supply(Needs1, Rooms1, Search).

remaining(Bound-Count, Id-Count) :- arg(1, Bound, Id).

choice(Needs, _, serve(Least)) :- member(Least-_, Needs).
choice(_, Rooms, avoid(Most)) :- member(Most-Room, Rooms), Room > 0.

with(serve(Least), Served-Avoided, [Least|Served]-Avoided).
with(avoid(Most), Served-Avoided, Served-[Most|Avoided]).

% Serving or avoiding more never hurts, so only witnesses that can do no more are tried.
best_witness([], Skipped, Profile, Search, Profile) :-
    \+ ( member(Option, Skipped), with(Option, Profile, Better), possible(Search, Better) ).
best_witness([Option|Options], Skipped, Profile0, Search, Profile) :-
    with(Option, Profile0, Profile1),
    (   possible(Search, Profile1)
    ->  (   best_witness(Options, Skipped, Profile1, Search, Profile)
        ;   foldl(with, Options, Profile1, Everything),
            \+ possible(Search, Everything),
            best_witness(Options, [Option|Skipped], Profile0, Search, Profile)
        )
    ;   best_witness(Options, Skipped, Profile0, Search, Profile)
    ).

possible(search(Witness, Found, _), Served-Avoided) :-
    call(Witness, Served, Avoided, Result),
    (   Result = impossible(Own)
    ->  arg(1, Found, Core0), Core is Core0 \/ Own, nb_setarg(1, Found, Core), fail
    ;   true
    ).

% As many copies as are useful first, so that large numbers cost no more than small ones.
batch(Needs, Rooms, Served, Avoided, Copies) :-
    findall(N, ( member(Least-N, Needs), memberchk(Least, Served)
               ; member(Most-N, Rooms), \+ memberchk(Most, Avoided) ), Limits),
    min_list(Limits, Greatest),
    ( Copies = Greatest ; Greatest > 1, Copies = 1 ).

served(Served, Copies, Least-Need0, Least-Need) :-
    ( memberchk(Least, Served) -> Need is Need0 - Copies, Need > 0 ; Need = Need0 ).

occupied(Avoided, Copies, Most-Room0, Most-Room) :-
    ( memberchk(Most, Avoided) -> Room = Room0 ; Room is Room0 - Copies ).
