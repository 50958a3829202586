:- module(taxonomy,
          [ taxonomy/3,                 % +Above, +Names, -Taxonomy
            taxon/3,                    % +Taxonomy, +Member, -Taxon
            taxa/2,                     % +Taxonomy, -Taxa
            entries/2,                  % +Taxonomy, -Entries
            synonyms/3,                 % +Taxonomy, +Taxon, -Names
            relatives/4,                % +Kind, +Taxonomy, +Taxon, -Taxa
            members_above/3,            % +Taxonomy, +Member, -Members
            lowest/3,                   % +Taxonomy, +Taxa, -Lowest
            highest/3                   % +Taxonomy, +Taxa, -Highest
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).

/** <module> A preorder as a hierarchy of synonym groups

Takes members numbered from 1, each with the ordered set of those above it, itself included.
Gives the groups of equivalent members, or _taxa_, each known by its least member. All results
are ordered sets.
*/

:- set_prolog_flag(optimise, true).

%!  taxonomy(+Above, +Names, -Taxonomy) is det.
%   Above and Names have one item for each member, in order. An item of Above may also be
%   same(Member), for a synonym of a lesser member; it need not be in anyone's set.

taxonomy(Above, Names, taxonomy(Sets, Taxon, Synonyms, Ancestors, Parents, Children)) :-
    compound_name_arguments(Sets, sets, Above),
    length(Above, Count),
    findall(Member, between(1, Count, Member), Members),
    maplist(set_size, Above, SizeList),
    compound_name_arguments(Sizes, sizes, SizeList),
    maplist(least_synonym(Sets, Sizes), Members, Taxa),
    compound_name_arguments(Taxon, taxon, Taxa),
    pairs_keys_values(Named, Taxa, Names),
    table(Named, Count, Synonyms),
    maplist(strictly_above(Sets, Taxon), Members, AncestorList),
    compound_name_arguments(Ancestors, ancestors, AncestorList),
    maplist(without_higher(Ancestors, Sizes), AncestorList, ParentList),
    compound_name_arguments(Parents, parents, ParentList),
    findall(Parent-Child, ( arg(Child, Parents, Own), member(Parent, Own) ), Edges),
    table(Edges, Count, Children).

set_size(Set, Size) :- ( is_list(Set) -> length(Set, Size) ; Size = 0 ).

%   A member that is above this one is equivalent if no fewer are above it.
least_synonym(Sets, Sizes, Member, Least) :-
    arg(Member, Sets, Set),
    (   Set = same(Least)
    ->  true
    ;   arg(Member, Sizes, Size),
        once(( member(Least, Set), arg(Least, Sizes, Size) ))
    ).

strictly_above(Sets, Taxon, Member, Taxa) :-
    (   arg(Member, Taxon, Member)
    ->  arg(Member, Sets, Set),
        other_taxa(Set, Member, Taxon, Taxa)
    ;   Taxa = []
    ).

other_taxa([], _, _, []).
other_taxa([Member|Members], Own, Taxon, Taxa) :-
    ( Member =\= Own, arg(Member, Taxon, Member) -> Taxa = [Member|Rest] ; Taxa = Rest ),
    other_taxa(Members, Own, Taxon, Rest).

%   The taxon with the most members above it is one of the lowest.
without_higher(Ancestors, Sizes, Taxa, Lowest) :-
    (   Taxa == []
    ->  Lowest = []
    ;   Taxa = [First|Others],
        foldl(deeper(Sizes), Others, First, Deepest),
        arg(Deepest, Ancestors, Higher),
        ord_subtract(Taxa, Higher, Rest),
        ( Rest = [_] -> Lowest = Rest ; none_below(Ancestors, Rest, Lowest) )
    ).

deeper(Sizes, A, B, Deeper) :-
    arg(A, Sizes, SizeA),
    arg(B, Sizes, SizeB),
    ( SizeA > SizeB -> Deeper = A ; Deeper = B ).

none_below(Ancestors, Taxa, Lowest) :-
    findall(Above, ( member(Taxon, Taxa), arg(Taxon, Ancestors, Own), member(Above, Own) ), Found),
    sort(Found, Higher),
    ord_subtract(Taxa, Higher, Lowest).

table(Pairs, Count, Table) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    compound_name_arity(Table, table, Count),
    maplist(fill(Table), Groups),
    term_variables(Table, Empty),
    maplist(=([]), Empty).

fill(Table, Key-Values) :- arg(Key, Table, Values).

%!  taxon(+Taxonomy, +Member, -Taxon) is det.

taxon(taxonomy(_, Table, _, _, _, _), Member, Taxon) :- arg(Member, Table, Taxon).

%!  taxa(+Taxonomy, -Taxa) is det.

taxa(taxonomy(_, Table, _, _, _, _), Taxa) :-
    findall(Taxon, ( arg(Member, Table, Taxon), Member =:= Taxon ), Taxa).

%!  entries(+Taxonomy, -Entries) is det.
%   Entries lists Names-Parents for each taxon; a parent is a position in Entries, from 0.

entries(Taxonomy, Entries) :-
    Taxonomy = taxonomy(_, Table, _, _, _, _),
    compound_name_arity(Table, _, Count),
    compound_name_arity(Positions, positions, Count),
    taxa(Taxonomy, Taxa),
    foldl(positioned(Positions), Taxa, 0, _),
    maplist(entry(Taxonomy, Positions), Taxa, Entries).

positioned(Positions, Taxon, Position, Next) :-
    arg(Taxon, Positions, Position),
    Next is Position + 1.

entry(Taxonomy, Positions, Taxon, Names-Above) :-
    synonyms(Taxonomy, Taxon, Names),
    relatives(parents, Taxonomy, Taxon, Parents),
    maplist(position(Positions), Parents, Above).

position(Positions, Taxon, Position) :- arg(Taxon, Positions, Position).

%!  synonyms(+Taxonomy, +Taxon, -Names) is det.

synonyms(taxonomy(_, _, Table, _, _, _), Taxon, Names) :- arg(Taxon, Table, Names).

%!  members_above(+Taxonomy, +Member, -Members) is det.

members_above(Taxonomy, Member, Members) :-
    taxon(Taxonomy, Member, Taxon),
    arg(1, Taxonomy, Sets),
    arg(Taxon, Sets, Members).

%!  relatives(+Kind, +Taxonomy, +Taxon, -Taxa) is det.
%   Kind is `parents`, `children`, `ancestors` or `descendants`; Taxon itself is left out.

relatives(ancestors, taxonomy(_, _, _, Table, _, _), Taxon, Taxa) :- arg(Taxon, Table, Taxa).
relatives(parents, taxonomy(_, _, _, _, Table, _), Taxon, Taxa) :- arg(Taxon, Table, Taxa).
relatives(children, taxonomy(_, _, _, _, _, Table), Taxon, Taxa) :- arg(Taxon, Table, Taxa).
relatives(descendants, taxonomy(_, _, _, _, _, Children), Taxon, Taxa) :-
    functor(Children, _, Count),
    functor(Seen, seen, Count),
    descend(Children, Seen, Taxon, Found, []),
    sort(Found, All),
    ord_del_element(All, Taxon, Taxa).

descend(Children, Seen, Taxon, Found, Rest) :-
    arg(Taxon, Seen, Mark),
    (   Mark == seen
    ->  Found = Rest
    ;   Mark = seen,
        Found = [Taxon|Below],
        arg(Taxon, Children, Next),
        foldl(descend(Children, Seen), Next, Below, Rest)
    ).

%!  lowest(+Taxonomy, +Taxa, -Lowest) is det.
%!  highest(+Taxonomy, +Taxa, -Highest) is det.

lowest(taxonomy(_, _, _, Ancestors, _, _), Taxa, Lowest) :- none_below(Ancestors, Taxa, Lowest).

highest(taxonomy(_, _, _, Ancestors, _, _), Taxa, Highest) :-
    pairs_keys_values(Pairs, Taxa, Taxa),
    dict_pairs(Set, taxa, Pairs),
    exclude(has_ancestor_in(Ancestors, Set), Taxa, Highest).

has_ancestor_in(Ancestors, Set, Taxon) :-
    arg(Taxon, Ancestors, Above),
    member(Ancestor, Above),
    get_dict(Ancestor, Set, _),
    !.
