:- module(placement,
          [ is_satisfiable/2,           % +Store, +Concept
            is_subsumed/3,              % +Store, +Specific, +General
            all_concepts/2,             % +Store, -Groups
            concept_relatives/4,        % +Store, +Kind, +Concept, -Groups
            individual_types/3,         % +Store, +Individual, -Groups
            types_by/3                  % +Store, :Test, -Groups
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/rules').
:- use_module('../logic/axioms').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module('../tableau/satisfiability').
:- use_module('../tableau/subsumers').
:- use_module(subsumption).
:- use_module(taxonomy).

/** <module> Asks about concepts

Takes the store of a consistent KB, and any concept expression. Gives groups of synonyms, each a
list of c(Name), `top` and `bottom`.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate types_by(+, 1, -).

%!  is_satisfiable(+Store, +Concept) is semidet.

is_satisfiable(Store, C) :-
    tbox(Store, TBox),
    (   name_atom(TBox, C, Atom)
    ->  is_satisfiable_name(Store, Atom)
    ;   tbox_base_rules(TBox, Base),
        query_rules(Base, [C], [Atom], Rules),
        has_model(Store, Rules, [at(new, Atom)])
    ).

%!  is_subsumed(+Store, +Specific, +General) is semidet.

is_subsumed(Store, Specific, General) :-
    tbox(Store, TBox),
    (   name_atom(TBox, Specific, Sub),
        name_atom(TBox, General, Super)
    ->  (   if_stored(Store, taxonomy, Taxonomy)
        ->  (   bottom_atom(Bottom), taxon(Taxonomy, Sub, Bottom)
            ->  true
            ;   members_above(Taxonomy, Sub, Above), ord_memberchk(Super, Above)
            )
        ;   tbox_base_rules(TBox, Rules),
            denial(TBox, new, Super, Denial),
            \+ has_model(Store, Rules, [at(new, Sub), Denial])
        )
    ;   \+ is_satisfiable(Store, and([Specific, not(General)]))
    ).

%!  all_concepts(+Store, -Groups) is det.

all_concepts(Store, Groups) :-
    concept_taxonomy(Store, Taxonomy),
    taxa(Taxonomy, Taxa),
    maplist(synonyms(Taxonomy), Taxa, Groups).

%!  concept_relatives(+Store, +Kind, +Concept, -Groups) is det.
%   Kind is `parents`, `children`, `ancestors`, `descendants` or `equivalents`.

concept_relatives(Store, Kind, C, Groups) :-
    concept_taxonomy(Store, Taxonomy),
    place(Store, Taxonomy, C, Place),
    (   Kind == equivalents, Place = below(_, _), C = c(_)
    ->  Groups = [[C]]
    ;   placed_relatives(Place, Kind, Store, Taxonomy, C, Taxa),
        maplist(synonyms(Taxonomy), Taxa, Groups)
    ).

%   Place is at(Taxon), or below(Parents, Ancestors) if no name is equivalent to the concept.
place(Store, Taxonomy, C, Place) :-
    tbox(Store, TBox),
    tbox_base_rules(TBox, Base),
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
    possible_names(Store, Rules, Assumption, Known, Possible),
    subsumers(Store, Rules, Assumption, members_above(Taxonomy), Known, Possible, Atoms),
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
    map_list_to_pairs(depth(Taxonomy), Candidates, Pairs),
    sort(1, @>=, Pairs, DeepestFirst),
    pairs_values(DeepestFirst, Ordered),
    tbox(Store, TBox),
    tbox_base_rules(TBox, Base),
    query_rules(Base, [not(C)], [Outside], Rules),
    pairs_keys(Marks, Ordered),
    dict_pairs(Inside, inside, Marks),
    include(is_inside(Store, Taxonomy, Rules, Outside, Inside), Ordered, Found),
    sort(Found, Taxa).

depth(Taxonomy, Taxon, Depth) :- relatives(ancestors, Taxonomy, Taxon, Above), length(Above, Depth).

is_inside(Store, Taxonomy, Rules, Outside, Inside, Taxon) :-
    relatives(children, Taxonomy, Taxon, Children),
    forall(member(Child, Children), ( get_dict(Child, Inside, Mark), Mark == true )),
    \+ has_model(Store, Rules, [at(new, Taxon), at(new, Outside)]),
    get_dict(Taxon, Inside, true).

%!  individual_types(+Store, +Individual, -Groups) is det.

individual_types(Store, Name, Groups) :-
    concept_taxonomy(Store, Taxonomy),
    tbox(Store, TBox),
    tbox_base_rules(TBox, Rules),
    top_atom(Top),
    entailed_taxa(Store, Taxonomy, Rules, at(individual(Name), Top), Taxa),
    maplist(synonyms(Taxonomy), Taxa, Groups).

%!  types_by(+Store, :Test, -Groups) is det.
%   The types of whatever call(Test, c(Name)) tests, found from the top down.

types_by(Store, Test, Groups) :-
    concept_taxonomy(Store, Taxonomy),
    top_atom(Top),
    types_below([Top], Taxonomy, Test, [Top], [Top], Taxa),
    maplist(synonyms(Taxonomy), Taxa, Groups).

types_below([], _, _, _, Types, Types).
types_below([Taxon|Taxa], Taxonomy, Test, Tried0, Types0, Types) :-
    relatives(children, Taxonomy, Taxon, Children),
    ord_subtract(Children, Tried0, Untried),
    include(has_parents_in(Taxonomy, Types0), Untried, Ready),
    ord_union(Tried0, Ready, Tried),
    include(is_type(Taxonomy, Test), Ready, New),
    ord_union(Types0, New, Types1),
    append(Taxa, New, Next),
    types_below(Next, Taxonomy, Test, Tried, Types1, Types).

has_parents_in(Taxonomy, Types, Taxon) :-
    relatives(parents, Taxonomy, Taxon, Parents),
    ord_subset(Parents, Types).

is_type(Taxonomy, Test, Taxon) :-
    synonyms(Taxonomy, Taxon, [c(Name)|_]),
    \+ \+ call(Test, c(Name)).
