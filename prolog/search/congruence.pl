:- module(congruence,
          [ has_merges/1,               % +State
            mates/3,                    % +State, +X, -Mates
            mate/4,                     % +State, +X, ?Y, -Evidence
            related/5,                  % +State, +X, +Role, ?Y, -Evidence
            neighbours/4,               % +State, +X, +Role, -Neighbours
            distinct_neighbours/4,      % +State, +X, +Role, -Neighbours
            differing/3,                % +State, +Individuals, -Literals
            are_told_different/3,       % +State, +X, +Y
            differences/3,              % +State, +X, -Ids
            merged_in_spite/3,          % +State, +X, -Evidence
            note_difference/3           % +Notes, +Sign, +Names
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../kb/aliases').
:- use_module(theory).
:- use_module(trail).

/** <module> Merges that the search makes, without unique names

Takes a state (trail.pl). The individuals that edges of the role `same` connect are _mates_, and
stand for one element: they have one label (events.pl), and share their neighbours. Nothing is
copied, so a merge is undone by taking away an edge. Gives the edges of these elements, each with
its Evidence: the derived edges and merges that it rests on.
*/

%!  has_merges(+State) is semidet.

has_merges(State) :-
    state_theory(State, Theory),
    has_open_names(Theory),
    (   has_merged(State)
    ->  true
    ;   state_world(State, named(_, _, Notes, _)), once(trie_gen(Notes, merged(_, _)))
    ).

%!  mates(+State, +X, -Mates) is det.
%!  mate(+State, +X, ?Y, -Evidence) is nondet.
%   Mates is an ordered list of Y-Evidence, with X itself.

mates(State, X, Mates) :-
    (   derived_edge(State, X, same, _)
    ->  list_to_assoc([X-[]], Start), connected([X-[]], State, Start, All),
        assoc_to_list(All, Mates)
    ;   Mates = [X-[]]
    ).

connected([], _, Seen, Seen).
connected([X-Path|Todo0], State, Seen0, Seen) :-
    findall(Y, derived_edge(State, X, same, Y), Ys),
    foldl(reached(X, Path), Ys, Seen0-Todo0, Seen1-Todo),
    connected(Todo, State, Seen1, Seen).

reached(X, Path, Y, Seen0-Todo0, Seen-Todo) :-
    (   get_assoc(Y, Seen0, _)
    ->  Seen = Seen0, Todo = Todo0
    ;   Longer = [edge(X, same, Y)|Path], put_assoc(Y, Seen0, Longer, Seen), Todo = [Y-Longer|Todo0]
    ).

mate(State, X, Y, Evidence) :- mates(State, X, Mates), member(Y-Evidence, Mates).

%!  related(+State, +X, +Role, ?Y, -Evidence) is nondet.
%   If Y is open, each neighbour is given under one of its names at least.

related(State, X, same, Y, Evidence) :- !, mate(State, X, Y, Evidence).
related(State, X, R, Y, Evidence) :-
    (   has_merges(State)
    ->  mate(State, X, From, Before),
        ( var(Y) -> To = Y, After = [] ; mate(State, Y, To, After) ),
        neighbour(State, From, R, To, Edge),
        append([Edge, Before, After], Evidence)
    ;   neighbour(State, X, R, Y, Evidence)
    ).

%!  neighbours(+State, +X, +Role, -Neighbours) is det.
%!  distinct_neighbours(+State, +X, +Role, -Neighbours) is det.
%   Neighbours is an ordered list of Y-Evidence, with each element once: under its first name, or
%   under any one, which is enough for counting.

neighbours(State, X, R, Neighbours) :-
    distinct_neighbours(State, X, R, Found),
    (   has_merges(State)
    ->  maplist(under_first_name(State), Found, Renamed), msort(Renamed, Neighbours)
    ;   Neighbours = Found
    ).

under_first_name(State, Y-Edge, First-Evidence) :-
    mates(State, Y, [First-Path|_]),
    append(Edge, Path, Evidence).

distinct_neighbours(State, X, R, Neighbours) :-
    (   has_merges(State)
    ->  findall(Y-Evidence, related(State, X, R, Y, Evidence), Unsorted),
        msort(Unsorted, Found),
        sort(1, @<, Found, Names),
        one_name_each(Names, State, Neighbours)
    ;   findall(Y-Evidence, neighbour(State, X, R, Y, Evidence), Found),
        sort(1, @<, Found, Neighbours)
    ).

one_name_each([], _, []).
one_name_each([Y-Evidence|Names], State, [Y-Evidence|Neighbours]) :-
    (   Names \== [], mates(State, Y, Mates), Mates = [_, _|_]
    ->  exclude(is_among(Mates), Names, Others)
    ;   Others = Names
    ),
    one_name_each(Others, State, Neighbours).

is_among(Mates, Y-_) :- memberchk(Y-_, Mates).

%!  differing(+State, +Individuals, -Literals) is det.
%   Literals say that no two of Individuals are one, where that does not go without saying.

differing(State, Individuals, Literals) :-
    (   state_theory(State, Theory), has_open_names(Theory), state_world(State, named(_, _, _, _))
    ->  map_list_to_pairs(differences(State), Individuals, Pairs),
        findall(no_edge(X, same, Y),
                ( append(_, [Ids-X|Later], Pairs), member(Others-Y, Later), \+ share(Ids, Others) ),
                Literals)
    ;   Literals = []
    ).

%!  are_told_different(+State, +X, +Y) is semidet.

are_told_different(State, X, Y) :-
    maplist(differences(State), [X, Y], [Ids, Others]),
    share(Ids, Others).

share(Ids, Others) :- member(Id, Ids), memberchk(Id, Others), !.

%!  differences(+State, +X, -Ids) is det.
%   The statements of difference in which X has a name.

differences(State, X, Ids) :-
    state_theory(State, Theory),
    theory_part(Theory, view, view(_, Aliases, _)),
    state_world(State, named(_, _, Notes, _)),
    findall(Id, ( synonym(Aliases, X, Name), trie_gen(Notes, differs(Name, Id)) ), Ids).

%!  merged_in_spite(+State, +X, -Evidence) is semidet.
%   Two mates of X were told to differ.

merged_in_spite(State, X, Evidence) :-
    mates(State, X, Mates),
    findall(Id-Y, ( member(Y-_, Mates), differences(State, Y, Ids), member(Id, Ids) ), Found),
    sort(Found, Sorted),
    nextto(Same-One, Same-Other, Sorted),
    mate(State, One, Other, Evidence),
    !.

%!  note_difference(+Notes, +Sign, +Names) is det.

note_difference(Notes, Sign, Names) :-
    variant_sha1(Names, Id),
    forall(member(Name, Names),
           (   Sign == (+)
           ->  trie_update(Notes, differs(Name, Id), true)
           ;   ignore(trie_delete(Notes, differs(Name, Id), _))
           )).
