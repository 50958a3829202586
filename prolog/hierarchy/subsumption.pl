:- module(subsumption,
          [ concept_taxonomy/2,         % +Store, -Taxonomy
            taxonomy_since/4,           % +Store, +Loose, +Stamp, -Changes
            synonym_groups/3,           % +Store, +Concepts, -Groups
            is_satisfiable_name/2       % +Store, +Atom
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../horn/entries').
:- use_module('../horn/saturation').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module('../tableau/satisfiability').
:- use_module('../tableau/subsumers').
:- use_module(outline).
:- use_module(taxonomy).

/** <module> Classification by known and possible subsumers

Takes the store of a consistent KB. Gives the taxonomy whose members are the named atoms. It is the
outline (outline.pl), but for the open names that gain a subsumer. Each open name gets one model,
and its possible subsumers are tested, general names first, so that it inherits what was proved
above it.

A name is first tried without the facts. Unless that meets a nominal, its result holds for any.
*/

:- set_prolog_flag(optimise, true).

%!  concept_taxonomy(+Store, -Taxonomy) is det.

concept_taxonomy(Store, Taxonomy) :- concept_taxonomy(Store, Taxonomy, _).

concept_taxonomy(Store, Taxonomy, Gains) :-
    outline(Store, Outline),
    terminology_of(Store, Terminology),
    (   is_uncertain(Store, Terminology)
    ->  Unaided = needs_facts
    ;   stored(Terminology, taxonomy, unaided(classified(Terminology)), Unaided)
    ),
    (   Unaided \== needs_facts -> Found = Unaided
    ;   Store == Terminology -> throw(needs_facts)
    ;   stored(Store, taxonomy, classified(Store), Found)
    ),
    Found = Places-Gains,
    bottom_atom(Bottom),
    based_taxonomy(outline_ask(Outline), Places, Bottom, Taxonomy).

unaided(Compute, Value) :- catch(call(Compute, Value), needs_facts, Value = needs_facts).

classified(Store, Places-Gains) :-
    outline(Store, Outline),
    prepared(Store, TBox),
    prepared_rules(TBox, Rules),
    findall(Size-Atom,
            ( open_name(Outline, Atom), plain_label(Rules, Atom, Label),
              compound_name_arity(Label, _, Size) ), Sized),
    sort(Sized, GeneralFirst),
    pairs_values(GeneralFirst, Open),
    findall(Atom-Result,
            ( member(Atom, Open), name_subsumers(Store, Atom, Result), Result \== plain ), Pairs),
    dict_pairs(Gained, gained, Pairs),
    ( Pairs == [] -> Gains = false ; Gains = true ),
    findall(Atom-Set, ( member(Atom, Open), moved(TBox, Gained, Atom, Set) ), Members),
    bottom_atom(Bottom),
    placed(Members, above(Rules, Gained), Bottom, Places).

% A name that has gained nothing keeps its place, unless one of its parents has.
moved(TBox, Gained, Atom, Set) :-
    (   get_dict(Atom, Gained, Result)
    ->  ( Result == unsatisfiable -> Set = empty ; Set = Result )
    ;   prepared_rules(TBox, Rules),
        summary(Rules, Atom, summary(_, Parents, _)),
        once(( member(Parent, Parents), get_dict(Parent, Gained, _) )),
        plain_names(TBox, Atom, Set)
    ).

above(Rules, Gained, Atom, Set) :-
    (   get_dict(Atom, Gained, Atoms)
    ->  pairs_keys_values(Pairs, Atoms, Atoms), dict_pairs(Set, label, Pairs)
    ;   plain_label(Rules, Atom, Set)
    ).

%   Result is `unsatisfiable`, `plain` if the plain context has them all, or else the named atoms.
name_subsumers(Store, Atom, Result) :-
    terminology_of(Store, Terminology),
    (   is_uncertain(Store, Terminology)
    ->  Unaided = needs_facts
    ;   memoised(Terminology, subsumers(Atom), unaided(found_subsumers(Terminology, Atom)), Unaided)
    ),
    (   Unaided \== needs_facts -> Result = Unaided
    ;   Store == Terminology -> throw(needs_facts)
    ;   memoised(Store, subsumers(Atom), found_subsumers(Store, Atom), Result)
    ).

found_subsumers(Store, Atom, Result) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Rules),
    (   gains_nothing(TBox, Rules, Atom)
    ->  Result = plain
    ;   subsumers(Store, Rules, at(new, Atom), Atoms)
    ->  ( plain_names(TBox, Atom, Atoms) -> Result = plain ; Result = Atoms )
    ;   Result = unsatisfiable
    ).

gains_nothing(TBox, Rules, Atom) :-
    horn_test(Rules, [Atom], [], model(_, Context)),
    field(flags, Context, Flags),
    \+ has_flag(Flags, candidate),
    field(atoms, Context, Label),
    plain_label(Rules, Atom, Plain),
    select_dict(Plain, Label, More),
    names_in_label(TBox, More, []).

%!  is_satisfiable_name(+Store, +Atom) is semidet.

is_satisfiable_name(Store, Atom) :-
    (   proved_subsumers(Store, Atom, Result)
    ->  Result \== unsatisfiable
    ;   prepared(Store, TBox),
        prepared_rules(TBox, Rules),
        memoised(Store, satisfiable(Atom), modelled(Store, Rules, Atom), true)
    ).

modelled(Store, Rules, Atom, Truth) :-
    ( has_model(Store, Rules, [at(new, Atom)]) -> Truth = true ; Truth = false ).

%!  synonym_groups(+Store, +Concepts, -Groups) is det.
%   Groups are those of top and of Concepts, a list of satisfiable c(Name) that is closed upwards.

synonym_groups(Store, Concepts, Groups) :-
    prepared(Store, TBox),
    sort([top|Concepts], Members),
    map_list_to_pairs(group_key(Store, TBox), Members, Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Pairs),
    pairs_values(Pairs, Found),
    sort(Found, Groups).

% The synonyms of an open name are open too.
group_key(Store, TBox, Concept, Key) :-
    (   name_atom(TBox, Concept, Atom)
    ->  prepared_rules(TBox, Rules),
        summary(Rules, Atom, summary([First|_], _, Flags)),
        (   \+ is_open(Flags) -> Key = First
        ;   name_subsumers(Store, Atom, Result),
            ( Result == plain -> plain_names(TBox, Atom, Key) ; Key = Result )
        )
    ;   Key = Concept
    ).

%!  taxonomy_since(+Store, +Loose, +Stamp, -Changes) is det.
%   Changes is [[Next, Dropped, Empty, Loose]|Rows], for a caller that has the taxonomy that
%   came with Stamp. Dropped lists the names to take out of that, with their groups, or is `all`.
%   Then Rows adds [Group, Parents], where a parent is any name of its group, and Empty adds the
%   unsatisfiable names. All of these are bare names, with 0 for top. No taxonomy has the stamp [].

taxonomy_since(Store, Loose, Stamp, [[Next, Dropped, Empty, Bare]|Rows]) :-
    concept_taxonomy(Store, Taxonomy, Gains),
    prepared(Store, TBox),
    prepared_ledger(TBox, Ledger),
    Ledger = ledger(Birth, Serial, _, _),
    prepared_rules(TBox, Rules),
    field(concept_names, Rules, Names),
    ( Gains == true -> Next = [] ; Next = [Birth, Serial] ),
    (   Stamp = [Birth, Earlier], Gains == false
    ->  changed_names(Ledger, Earlier, Atoms), maplist(bare_name(Names), Atoms, Dropped)
    ;   findall(Atom, trie_gen(Names, Atom, _), All), sort(All, Atoms), Dropped = all
    ),
    findall(Row,
            ( member(Atom, Atoms), \+ trie_lookup(Names, Atom, gone(_)),
              row(Taxonomy, Names, Atom, Row) ), Found),
    partition(atomic, Found, Empty, Rows),
    maplist(arg(1), Loose, Bare).

row(Taxonomy, Names, Atom, Row) :-
    place(Taxonomy, Atom, Place),
    (   Place = place([Least|Others], Above)
    ->  Least =:= Atom,
        bare_names([Atom|Others], Names, Group),
        bare_names(Above, Names, Parents),
        Row = [Group, Parents]
    ;   bare_name(Names, Atom, Row)
    ).

bare_names([], _, []).
bare_names([Atom|Atoms], Names, [Name|Bare]) :- bare_name(Names, Atom, Name), bare_names(Atoms, Names, Bare).

bare_name(Names, Atom, Name) :-
    trie_lookup(Names, Atom, Concept),
    ( Concept == top -> Name = 0 ; arg(1, Concept, Name) ).
