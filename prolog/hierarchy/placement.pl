:- module(placement,
          [ is_satisfiable/2,           % +Store, +Concept
            is_subsumed/3,              % +Store, +Specific, +General
            whole_taxonomy/3,           % +Store, +Loose, -Entries
            concept_relatives/5,        % +Store, +Loose, +Kind, +Concept, -Groups
            individual_types/4,         % +Store, +Loose, +Individual, -Groups
            types_by/4                  % +Store, +Loose, :Test, -Groups
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/rules').
:- use_module('../logic/concepts').
:- use_module('../tableau/individuals').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module('../tableau/satisfiability').
:- use_module('../tableau/subsumers').
:- use_module(subsumption).
:- use_module(taxonomy).

/** <module> Asks about concepts

Takes the store of a consistent KB, and any concept expression. Gives groups of synonyms, each a
list of c(Name), `top` and `bottom`.

Loose lists, as c(Name), the names that only declarations or facts use and that no nominal ties
to the TBox. They are not classified: each stands alone between top and bottom.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate types_by(+, +, 1, -).

%!  is_satisfiable(+Store, +Concept) is semidet.

is_satisfiable(Store, C) :-
    prepared(Store, TBox),
    (   name_atom(TBox, C, Atom)
    ->  is_satisfiable_name(Store, Atom)
    ;   prepared_rules(TBox, Base),
        query_rules(Base, [C], [Atom], Rules),
        has_model(Store, Rules, [at(new, Atom)])
    ).

%!  is_subsumed(+Store, +Specific, +General) is semidet.

is_subsumed(Store, Specific, General) :-
    prepared(Store, TBox),
    (   name_atom(TBox, Specific, Sub),
        name_atom(TBox, General, Super)
    ->  (   proved_subsumers(Store, Sub, Above), Above \== plain
        ->  ( Above == unsatisfiable -> true ; ord_memberchk(Super, Above) )
        ;   proved_subsumers(Store, Sub, plain)
        ->  plain_names(TBox, Sub, Above), ord_memberchk(Super, Above)
        ;   prepared_rules(TBox, Rules),
            denial(TBox, new, Super, Denial),
            \+ has_model(Store, Rules, [at(new, Sub), Denial])
        )
    ;   \+ is_satisfiable(Store, and([Specific, not(General)]))
    ).

%!  whole_taxonomy(+Store, +Loose, -Entries) is det.
%   Entries lists Group-Parents, where a parent is a position in Entries, counted from 0.

whole_taxonomy(Store, Loose, Entries) :-
    concept_taxonomy(Store, Taxonomy),
    entries(Taxonomy, [Top, Bottom-Leaves0|Others]),
    length([Top, Bottom|Others], First),
    findall([Name]-[0], member(Name, Loose), Added),
    findall(Position, ( nth0(N, Loose, _), Position is First + N ), Positions),
    ( Loose \== [], Leaves0 == [0] -> Leaves = Positions ; append(Leaves0, Positions, Leaves) ),
    append([Top, Bottom-Leaves|Others], Added, Entries).

%!  concept_relatives(+Store, +Loose, +Kind, +Concept, -Groups) is det.
%   Kind is `parents`, `children`, `ancestors`, `descendants` or `equivalents`.

concept_relatives(Store, Loose, Kind, C, Groups) :-
    concept_taxonomy(Store, Taxonomy),
    concept_place(Store, Taxonomy, C, Place),
    placed_relatives(Place, Kind, Store, Taxonomy, C, Taxa0),
    loose_relatives(Store, Loose, Place, C, Kind, Names),
    (   Names \== [], extreme(Kind, Extreme)
    ->  ord_del_element(Taxa0, Extreme, Taxa)
    ;   Taxa = Taxa0
    ),
    maplist(synonyms(Taxonomy), Taxa, Classified),
    findall([Name], member(Name, Names), Others),
    append(Classified, Others, Groups).

extreme(parents, Top) :- top_atom(Top).
extreme(children, Bottom) :- bottom_atom(Bottom).

loose_relatives(Store, Loose, Place, C, Kind, Names) :-
    (   Place = at(Taxon)
    ->  ( bottom_atom(Taxon) -> Above = Loose ; Above = [] ),
        ( top_atom(Taxon) -> Below = Loose ; Below = [] )
    ;   C = c(_)
    ->  Above = [C], Below = [C]
    ;   include(may_be_related(C), Loose, Near),
        include(is_subsumed(Store, C), Near, Above),
        include(subsumes(Store, C), Near, Below)
    ),
    (   Kind == equivalents -> ord_intersection(Above, Below, Names)
    ;   memberchk(Kind, [parents, ancestors]) -> ord_subtract(Above, Below, Names)
    ;   ord_subtract(Below, Above, Names)
    ).

may_be_related(C, Name) :- ( subconcept(C, Name) -> true ; subconcept(C, one_of(_)) ).

subsumes(Store, General, Specific) :- is_subsumed(Store, Specific, General).

%   Place is at(Taxon), or below(Parents, Ancestors) if no name is equivalent to the concept.
concept_place(Store, Taxonomy, C, Place) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    (   name_atom(TBox, C, Atom)
    ->  taxon(Taxonomy, Atom, Taxon),
        Place = at(Taxon)
    ;   query_rules(Base, [C], [Atom], Rules),
        entailed_taxa(Store, Taxonomy, Rules, at(new, Atom), Ancestors)
    ->  lowest(Taxonomy, Ancestors, Parents),
        (   Parents = [Parent],
            atom_name(TBox, Parent, Name),
            is_subsumed(Store, Name, C)
        ->  Place = at(Parent)
        ;   Place = below(Parents, Ancestors)
        )
    ;   bottom_atom(Bottom),
        Place = at(Bottom)
    ).

entailed_taxa(Store, Taxonomy, Rules, Assumption, Taxa) :-
    subsumers(Store, Rules, Assumption, Atoms),
    maplist(taxon(Taxonomy), Atoms, Found),
    sort(Found, Taxa).

placed_relatives(at(Taxon), Kind, _, Taxonomy, _, Taxa) :-
    ( Kind == equivalents -> Taxa = [Taxon] ; relatives(Kind, Taxonomy, Taxon, Taxa) ).
placed_relatives(below(Parents, Ancestors), Kind, Store, Taxonomy, C, Taxa) :-
    (   Kind == parents -> Taxa = Parents
    ;   Kind == ancestors -> Taxa = Ancestors
    ;   Kind == equivalents -> Taxa = []
    ;   subsumed_taxa(Store, Taxonomy, C, Parents, Below),
        ( Kind == children -> highest(Taxonomy, Below, Taxa) ; Taxa = Below )
    ).

%   Works upwards through what lies below all of Parents: a taxon needs all its children.
subsumed_taxa(Store, Taxonomy, C, Parents, Taxa) :-
    maplist(relatives(descendants, Taxonomy), Parents, Sets),
    ord_intersection(Sets, Candidates),
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    query_rules(Base, [not(C)], [Outside], Rules),
    pairs_keys(Marks, Candidates),
    dict_pairs(Inside, inside, Marks),
    maplist(marked(test(Store, Taxonomy, Rules, Outside), Inside), Candidates, _),
    findall(Taxon, member(Taxon-true, Marks), Taxa).

marked(Test, Inside, Taxon, Mark) :-
    Test = test(Store, Taxonomy, Rules, Outside),
    get_dict(Taxon, Inside, Mark),
    (   nonvar(Mark)
    ->  true
    ;   relatives(children, Taxonomy, Taxon, Children),
        maplist(marked(Test, Inside), Children, Below),
        (   \+ memberchk(false, Below), \+ has_model(Store, Rules, [at(new, Taxon), at(new, Outside)])
        ->  Mark = true
        ;   Mark = false
        )
    ).

%!  individual_types(+Store, +Loose, +Individual, -Groups) is det.

individual_types(Store, Loose, Name, Groups) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Rules),
    top_atom(Top),
    subsumers(Store, Rules, at(individual(Name), Top), Atoms),
    maplist(atom_name(TBox), Atoms, Classified),
    include(has_instance(Store, Name), Loose, Others),
    append(Classified, Others, Concepts),
    synonym_groups(Store, Concepts, Groups).

has_instance(Store, Name, C) :- instances(Store, C, [Name], [_]).

%!  types_by(+Store, +Loose, :Test, -Groups) is det.
%   The types of whatever call(Test, c(Name)) tests, found from the top down.

types_by(Store, Loose, Test, Groups) :-
    concept_taxonomy(Store, Taxonomy),
    top_atom(Top),
    setup_call_cleanup(trie_new(Tried),
                       ( trie_insert(Tried, Top, true), types_below([Top], Taxonomy, Test, Tried, Found) ),
                       trie_destroy(Tried)),
    sort(Found, Taxa),
    maplist(synonyms(Taxonomy), Taxa, Classified),
    findall([C], ( member(C, Loose), once(call(Test, C)) ), Others),
    append(Classified, Others, Groups).

types_below([], _, _, _, []).
types_below([Taxon|Taxa], Taxonomy, Test, Tried, [Taxon|Types]) :-
    relatives(children, Taxonomy, Taxon, Children),
    include(is_new_type(Taxonomy, Test, Tried), Children, New),
    append(New, Taxa, Next),
    types_below(Next, Taxonomy, Test, Tried, Types).

is_new_type(Taxonomy, Test, Tried, Taxon) :-
    \+ trie_lookup(Tried, Taxon, _),
    relatives(parents, Taxonomy, Taxon, Parents),
    forall(member(Parent, Parents), trie_lookup(Tried, Parent, true)),
    ( synonyms(Taxonomy, Taxon, [c(Name)|_]), \+ \+ call(Test, c(Name)) -> Truth = true ; Truth = false ),
    trie_insert(Tried, Taxon, Truth),
    Truth == true.
