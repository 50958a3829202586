:- module(subsumption,
          [ concept_taxonomy/2,         % +Store, -Taxonomy
            synonym_groups/3,           % +Store, +Concepts, -Groups
            is_satisfiable_name/2       % +Store, +Atom
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../horn/saturation').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module('../tableau/subsumers').
:- use_module(taxonomy).

/** <module> Classification by known and possible subsumers

Takes the store of a consistent KB. Gives the taxonomy whose members are the named atoms. Each
name gets one model, which for a Horn concept is its saturated context. The possible subsumers
are then tested, general concepts first, so that each concept inherits what was proved above it.
*/

:- set_prolog_flag(optimise, true).

%!  concept_taxonomy(+Store, -Taxonomy) is det.

concept_taxonomy(Store, Taxonomy) :-
    concept_store(Store, Shared),
    stored(Shared, taxonomy, classify(Shared), Taxonomy).

%!  is_satisfiable_name(+Store, +Atom) is semidet.

is_satisfiable_name(Store, Atom) :-
    concept_store(Store, Shared),
    prepared(Shared, TBox),
    bounds(Shared, TBox, Atom, _-_).

%!  synonym_groups(+Store, +Concepts, -Groups) is det.
%   Groups are those of top and of Concepts, a list of satisfiable c(Name) that is closed upwards.

synonym_groups(Store, Concepts, Groups) :-
    concept_store(Store, Shared),
    prepared(Shared, TBox),
    sort([top|Concepts], Members),
    map_list_to_pairs(group_key(Shared, TBox), Members, Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Pairs),
    pairs_values(Pairs, Groups).

group_key(Store, TBox, Concept, Key) :-
    (   name_atom(TBox, Concept, Atom)
    ->  bounds(Store, TBox, Atom, Known-Possible),
        prepared_rules(TBox, Rules),
        memoised(Store, subsumers(Atom),
                 subsumers(Store, Rules, at(new, Atom), itself, Known, Possible), Key)
    ;   Key = Concept
    ).

itself(Atom, [Atom]).

%   Known-Possible, or `unsatisfiable`. A model is worth keeping in case of a time limit.
bounds(Store, TBox, Atom, Bounds) :-
    prepared_contexts(TBox, Contexts),
    known_context(Contexts, Atom, Context),
    (   field(mark, Context, exact)
    ->  model_bounds(Store, TBox, Atom, Found)
    ;   memoised(Store, bounds(Atom), model_bounds(Store, TBox, Atom), Found)
    ),
    Bounds = Found.

model_bounds(Store, TBox, Atom, Bounds) :-
    prepared_rules(TBox, Rules),
    (   possible_names(Store, Rules, at(new, Atom), Read, Others)
    ->  prepared_contexts(TBox, Contexts),
        known_context(Contexts, Atom, Context),
        field(atoms, Context, Label),
        names_in_label(TBox, Label, Pairs),
        pairs_keys(Pairs, Derived),
        ord_union(Read, Derived, Known),
        ord_subtract(Others, Known, Possible),
        Bounds = Known-Possible
    ;   Bounds = unsatisfiable
    ).

classify(Store, Taxonomy) :-
    prepared(Store, TBox),
    named_atoms(TBox, Atoms),
    maplist(bounds(Store, TBox), Atoms, Bounds),
    maplist(known, Bounds, Known),
    Table =.. [above|Known],
    findall(Size-(Atom-Possible),
            ( nth1(Atom, Bounds, Sure-Possible), Possible \== [], length(Sure, Size) ),
            Open),
    keysort(Open, GeneralFirst),
    prepared_rules(TBox, Rules),
    maplist(resolve(Store, Rules, Table), GeneralFirst),
    Table =.. [_, OfTop, _|Above],
    bottom_atom(Bottom),
    findall(Atom, ( nth1(Atom, Bounds, _-_) ; Atom = Bottom ), Found),
    sort(Found, OfBottom),
    maplist(atom_name(TBox), Atoms, Names),
    taxonomy([OfTop, OfBottom|Above], Names, Taxonomy).

known(Known-_, Known).
known(unsatisfiable, same(Bottom)) :- bottom_atom(Bottom).

resolve(Store, Rules, Table, _-(Atom-Possible)) :-
    arg(Atom, Table, Known),
    memoised(Store, subsumers(Atom),
             subsumers(Store, Rules, at(new, Atom), above(Table), Known, Possible), Above),
    setarg(Atom, Table, Above).

%   Nothing satisfiable is below bottom, so a candidate that has it above is dropped.
above(Table, Atom, Above) :-
    arg(Atom, Table, Entry),
    ( Entry = same(Bottom) -> Above = [Bottom] ; Above = Entry ).
