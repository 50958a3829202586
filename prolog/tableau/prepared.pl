:- module(prepared,
          [ open_terminology/4,         % +Workshop, +TBox, +Concepts, -Store
            open_facts/4,               % +Terminology, +Data, +UniqueNames, -Store
            store_data/3,               % +Store, -Data, -UniqueNames
            terminology_of/2,           % +Store, -Terminology
            is_uncertain/2,             % +Store, +Terminology
            prepared/2,                 % +Store, -Prepared
            prepared_signature/2,       % +Prepared, -Signature
            prepared_rules/2,           % +Prepared, -Rules
            prepared_ledger/2,          % +Prepared, -Ledger
            prepared_probes/2,          % +Prepared, -Probes
            names_in_label/3,           % +Prepared, +Label, -Pairs
            atom_name/3,                % +Prepared, +Atom, -Concept
            name_atom/3                 % +Prepared, +Concept, -Atom
          ]).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../horn/workshop').
:- use_module('../logic/concepts').
:- use_module('../logic/tbox').
:- use_module(evaluate).
:- use_module(results).

/** <module> The prepared TBox

Takes a TBox (logic/tbox.pl). Gives its rules, when they are first needed, in the store
(results.pl) of a _terminology_. That is for one version; the workshop that makes the rules from
those of the last one outlasts it. A store with facts refers to a terminology, and only adds the
rules for what its facts assert.
*/

:- set_prolog_flag(optimise, true).

%!  open_terminology(+Workshop, +TBox, +Concepts, -Store) is det.
%   Concepts is an ordered set of names to classify beside those of TBox. The earlier stores of
%   Workshop (horn/workshop.pl) may no longer be used.
%!  open_facts(+Terminology, +Data, +UniqueNames, -Store) is det.
%   Data lists same/1, different/1, facts with normal concepts and canonical values, and each
%   other value that the KB spells out as literal(Value).

open_terminology(Workshop, TBox, Concepts, Store) :-
    open_store(terminology(Workshop, TBox, Concepts), Store).

open_facts(Terminology, Data, UniqueNames, Store) :-
    open_store(facts(Data, UniqueNames), Store),
    remember(Store, terminology, Terminology).

%!  store_data(+Store, -Data, -UniqueNames) is det.
%   A terminology has none, and throws `needs_facts` if they could make a difference.

store_data(Store, Data, UniqueNames) :-
    (   recalled(Store, terminology, _)
    ->  store_input(Store, facts(Data, UniqueNames))
    ;   memoised(Store, facts_matter, facts_matter(Store), true)
    ->  throw(needs_facts)
    ;   Data = [], UniqueNames = true
    ).

facts_matter(Store, Truth) :-
    store_input(Store, terminology(_, TBox, _)),
    ( depends_on_facts(TBox) -> Truth = true ; Truth = false ).

%!  terminology_of(+Store, -Terminology) is det.

terminology_of(Store, Terminology) :-
    ( recalled(Store, terminology, Found) -> Terminology = Found ; Terminology = Store ).

%!  is_uncertain(+Store, +Terminology) is semidet.
%   The facts of Store may keep a value out of an unknown datatype, which its Terminology alone
%   would take to hold them all. Then no result of that stands.

is_uncertain(Store, Terminology) :-
    Store \== Terminology,
    prepared(Store, prepared(Rules, _, _, _)),
    prepared(Terminology, prepared(Base, _, _, _)),
    field(contested, Rules, Contested),
    \+ field(contested, Base, Contested).

%!  prepared(+Store, -Prepared) is det.

prepared(Store, Prepared) :-
    stored(Store, prepared, prepare(Store), Found),
    (   Found = extending(Terminology, Extension, Signature)
    ->  prepared(Terminology, prepared(Base, _, Ledger, Probes)),
        extended(Base, Extension, Rules),
        Prepared = prepared(Rules, Signature, Ledger, Probes)
    ;   Prepared = Found
    ).

prepare(Store, extending(Terminology, Extension, Signature)) :-
    recalled(Store, terminology, Terminology),
    !,
    prepared(Terminology, prepared(Base, Own, _, _)),
    store_data(Store, Data, _),
    findall(C, member(instance(_, C), Data), Found),
    sort(Found, Asserted),
    findall(Name,
            (   member(Fact, Data), property_name(Fact, Name)
            ;   member(C, Asserted), concept_name(C, Name), is_property(Name)
            ), Names),
    sort(Names, Used),
    data_rules(Base, Used, Asserted, Rules),
    extension(Rules, Extension),
    ord_union(Own, Used, Signature).
prepare(Store, prepared(Rules, Signature, Ledger, Probes)) :-
    store_input(Store, terminology(Workshop, TBox, Others)),
    current_rules(Workshop, TBox, Others, Rules, Ledger),
    findall(Name, ( is_property(Name), tbox_name(TBox, Name) ), Names),
    sort(Names, Signature),
    field(lexicon, Rules, Lex),
    lazy_probes(Lex, Probes).

property_name(related(_, Role, _), role(Name)) :- arg(1, Role, Name).
property_name(value(_, A, _), attribute(A)).

is_property(role(_)).
is_property(attribute(_)).

%!  prepared_rules(+Prepared, -Rules) is det.
%!  prepared_signature(+Prepared, -Signature) is det.
%   Signature is an ordered set of role(N) and attribute(N).
%!  prepared_ledger(+Prepared, -Ledger) is det.
%!  prepared_probes(+Prepared, -Probes) is det.

prepared_rules(prepared(Rules, _, _, _), Rules).
prepared_signature(prepared(_, Signature, _, _), Signature).
prepared_ledger(prepared(_, _, Ledger, _), Ledger).
prepared_probes(prepared(_, _, _, Probes), Probes).

%!  names_in_label(+Prepared, +Label, -Pairs) is det.
%   Pairs has Atom-Deps for the named atoms in Label, in order.

names_in_label(prepared(Rules, _, _, _), Label, Pairs) :-
    field(concept_names, Rules, Names),
    findall(Atom-Deps,
            ( get_dict(Atom, Label, Deps), trie_lookup(Names, Atom, Name), Name \= gone(_) ), Found),
    keysort(Found, Pairs).

%!  atom_name(+Prepared, +Atom, -Concept) is semidet.
%!  name_atom(+Prepared, +Concept, -Atom) is semidet.
%   Concept is `top`, `bottom` or a name that is classified.

atom_name(prepared(Rules, _, _, _), Atom, Concept) :-
    (   bottom_atom(Atom)
    ->  Concept = bottom
    ;   field(concept_names, Rules, Names), trie_lookup(Names, Atom, Name), Name \= gone(_),
        Concept = Name
    ).

name_atom(_, top, Atom) :- !, top_atom(Atom).
name_atom(_, bottom, Atom) :- !, bottom_atom(Atom).
name_atom(Prepared, c(Name), Atom) :-
    prepared_rules(Prepared, Rules),
    field(lexicon, Rules, Lex),
    lookup(Lex, c(Name), Atom),
    atom_name(Prepared, Atom, _).
