:- module(taxonomy,
          [ placed/4,                   % +Members, :Above, +Bottom, -Places
            based_taxonomy/4,           % :Base, +Places, +Bottom, -Taxonomy
            listed_taxonomy/3,          % +Above, +Names, -Taxonomy
            place/3,                    % +Taxonomy, +Member, -Place
            taxon/3,                    % +Taxonomy, +Member, -Taxon
            entries/2,                  % +Taxonomy, -Entries
            synonyms/3,                 % +Taxonomy, +Taxon, -Names
            relatives/4,                % +Kind, +Taxonomy, +Taxon, -Taxa
            lowest/3,                   % +Taxonomy, +Taxa, -Lowest
            highest/3                   % +Taxonomy, +Taxa, -Highest
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../support/preorder').

:- meta_predicate placed(+, 2, +, -), based_taxonomy(1, +, +, -).

/** <module> A preorder as a hierarchy of synonym groups

Takes members, which are positive integers. Gives the groups of equivalent members, or _taxa_, each
known by its least member. All results are ordered sets.

Only the direct edges are kept. A member's _place_ is place(Synonyms, Parents), or `empty` if it
belongs to the bottom taxon, which lies below all others. Places are looked up in a trie that
threads share, and else in a _base_: call(Base, Question) for member(M), name(M, Name),
place(M, Place) and below(Parent, M), which may also give members that are no longer there.
*/

:- set_prolog_flag(optimise, true).

%!  placed(+Members, :Above, +Bottom, -Places) is det.
%   Members lists Member-Set, with the ordered set of those at or above it, or `empty`.
%   call(Above, Member, Dict) gives such a set, for any member that is not empty, as keys.

placed(Members, Above, Bottom, Places) :-
    trie_new(Places),
    forall(member(Member-Set, Members),
           (   (   Set == empty
               ->  Place = empty, Parents = [Bottom]
               ;   lowest_above(Set, Member, Above, Same, Parents), Place = place(Same, Parents)
               ),
               trie_insert(Places, Member, Place),
               forall(member(Parent, Parents), trie_insert(Places, below(Parent, Member), true))
           )).

%!  based_taxonomy(:Base, +Places, +Bottom, -Taxonomy) is det.
%   Bottom is the least member of the bottom taxon, which Base does not list, or `none`.

based_taxonomy(Base, Places, Bottom, taxonomy(Base, Places, Bottom)).

%!  listed_taxonomy(+Above, +Names, -Taxonomy) is det.
%   The members count from 1. Above and Names have an ordered set and a name for each.

listed_taxonomy(Above, Names, Taxonomy) :-
    findall(Member-Set, nth1(Member, Above, Set), Members),
    compound_name_arguments(Sets, sets, Above),
    placed(Members, as_keys(Sets), none, Places),
    compound_name_arguments(Table, names, Names),
    based_taxonomy(listed(Table), Places, none, Taxonomy).

as_keys(Sets, Member, Dict) :-
    arg(Member, Sets, Set),
    pairs_keys_values(Pairs, Set, Set),
    dict_pairs(Dict, label, Pairs).

listed(Table, member(Member)) :- arg(Member, Table, _).
listed(Table, name(Member, Name)) :- arg(Member, Table, Name).

%!  place(+Taxonomy, +Member, -Place) is det.

place(taxonomy(Base, Places, Bottom), Member, Place) :-
    (   Member == Bottom -> Place = empty
    ;   trie_lookup(Places, Member, Own) -> Place = Own
    ;   call(Base, place(Member, Found)) -> Place = Found
    ).

below(taxonomy(Base, Places, _), Parent, Member) :-
    ( trie_gen(Places, below(Parent, Member), _) ; call(Base, below(Parent, Member)) ).

%!  taxon(+Taxonomy, +Member, -Taxon) is det.

taxon(Taxonomy, Member, Taxon) :-
    place(Taxonomy, Member, Place),
    ( Place = place([Least|_], _) -> Taxon = Least ; arg(3, Taxonomy, Taxon) ).

taxa(Taxonomy, Members, Taxa) :- maplist(taxon(Taxonomy), Members, Found), sort(Found, Taxa).

members(Taxonomy, Taxon, Members) :-
    (   place(Taxonomy, Taxon, place(Same, _))
    ->  Members = Same
    ;   findall(Member, ( below(Taxonomy, Taxon, Member), place(Taxonomy, Member, empty) ), Found),
        sort([Taxon|Found], Members)
    ).

%!  synonyms(+Taxonomy, +Taxon, -Names) is det.

synonyms(Taxonomy, Taxon, Names) :- members(Taxonomy, Taxon, Members), names(Members, Taxonomy, Names).

names([], _, []).
names([Member|Members], Taxonomy, [Name|Names]) :-
    arg(1, Taxonomy, Base),
    once(call(Base, name(Member, Name))),
    names(Members, Taxonomy, Names).

%!  entries(+Taxonomy, -Entries) is det.
%   Entries lists Names-Parents for each taxon; a parent is a position in Entries, from 0.

entries(Taxonomy, Entries) :-
    all_places(Taxonomy, Places),
    arg(3, Taxonomy, Bottom),
    (   Bottom == none
    ->  All = Places
    ;   members(Taxonomy, Bottom, Empty), leaves(Places, Leaves),
        Places = [First|Others], All = [First, place(Empty, Leaves)|Others]
    ),
    foldl(positions, All, 0-Pairs, _-[]),
    dict_pairs(Positions, positions, Pairs),
    maplist(entry(Taxonomy, Positions), All, Entries).

all_places(Taxonomy, Places) :-
    arg(1, Taxonomy, Base),
    findall(Member, call(Base, member(Member)), Found),
    sort(Found, Members),
    findall(Place,
            ( member(Member, Members), place(Taxonomy, Member, Place), Place = place([Member|_], _) ),
            Places).

leaves(Places, Leaves) :-
    findall(Parent-true, ( member(place(_, Parents), Places), member(Parent, Parents) ), Found),
    sort(Found, Pairs),
    dict_pairs(Inner, inner, Pairs),
    findall(Taxon,
            ( member(place([Taxon|Others], _), Places),
              \+ get_dict(Taxon, Inner, _),
              \+ ( member(Other, Others), get_dict(Other, Inner, _) ) ), Leaves).

positions(place(Members, _), Position-Pairs, Next-Rest) :-
    foldl(positioned(Position), Members, Pairs, Rest),
    Next is Position + 1.

positioned(Position, Member, [Member-Position|Pairs], Pairs).

entry(Taxonomy, Positions, place(Members, Parents), Names-Above) :-
    names(Members, Taxonomy, Names),
    maplist(position(Positions), Parents, Found),
    sort(Found, Above).

position(Positions, Member, Position) :- get_dict(Member, Positions, Position).

%!  relatives(+Kind, +Taxonomy, +Taxon, -Taxa) is det.
%   Kind is `parents`, `children`, `ancestors` or `descendants`; Taxon itself is left out.

relatives(parents, Taxonomy, Taxon, Taxa) :-
    (   place(Taxonomy, Taxon, place(_, Parents))
    ->  taxa(Taxonomy, Parents, Taxa)
    ;   all_places(Taxonomy, Places), leaves(Places, Taxa)
    ).
relatives(children, Taxonomy, Taxon, Taxa) :-
    (   place(Taxonomy, Taxon, place(Same, _))
    ->  findall(Child,
                ( member(Parent, Same), below(Taxonomy, Parent, Member),
                  place(Taxonomy, Member, place([Child|_], Parents)), memberchk(Parent, Parents) ),
                Found),
        arg(3, Taxonomy, Bottom),
        ( Found == [], Bottom \== none -> Taxa = [Bottom] ; sort(Found, Taxa) )
    ;   Taxa = []
    ).
relatives(ancestors, Taxonomy, Taxon, Taxa) :- beyond(parents, Taxonomy, [Taxon], Taxa).
relatives(descendants, Taxonomy, Taxon, Taxa) :- beyond(children, Taxonomy, [Taxon], Taxa).

% All that lies one step or more from any of Taxa.
beyond(Kind, Taxonomy, Taxa, Reached) :-
    setup_call_cleanup(trie_new(Seen), walked(Taxa, Kind, Taxonomy, Seen, Found), trie_destroy(Seen)),
    sort(Found, Reached).

walked([], _, _, _, []).
walked([Taxon|Taxa], Kind, Taxonomy, Seen, Found) :-
    relatives(Kind, Taxonomy, Taxon, Next),
    include(trie_insert(Seen), Next, New),
    append(New, Later, Found),
    append(New, Taxa, Todo),
    walked(Todo, Kind, Taxonomy, Seen, Later).

%!  lowest(+Taxonomy, +Taxa, -Lowest) is det.
%!  highest(+Taxonomy, +Taxa, -Highest) is det.

lowest(Taxonomy, Taxa, Lowest) :- beyond(parents, Taxonomy, Taxa, Above), ord_subtract(Taxa, Above, Lowest).

highest(Taxonomy, Taxa, Highest) :-
    beyond(children, Taxonomy, Taxa, Below),
    ord_subtract(Taxa, Below, Highest).
