:- module(prepared,
          [ open_terminology/3,         % +TBox, +Concepts, -Store
            open_facts/4,               % +Terminology, +Data, +UniqueNames, -Store
            store_data/3,               % +Store, -Data, -UniqueNames
            concept_store/2,            % +Store, -Terminology
            prepared/2,                 % +Store, -Prepared
            prepared_signature/2,       % +Prepared, -Signature
            prepared_rules/2,           % +Prepared, -Rules
            prepared_contexts/2,        % +Prepared, -Contexts
            prepared_probes/2,          % +Prepared, -Probes
            named_atoms/2,              % +Prepared, -Atoms
            names_in_label/3,           % +Prepared, +Label, -Pairs
            atom_name/3,                % +Prepared, +Atom, -Concept
            name_atom/3                 % +Prepared, +Concept, -Atom
          ]).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../horn/saturation').
:- use_module('../logic/concepts').
:- use_module('../logic/tbox').
:- use_module(evaluate).
:- use_module(results).

/** <module> The prepared TBox

Takes a TBox (logic/tbox.pl). Gives its rules, with a saturated context for each concept name.
What saturation finds is added to the rules, so that a new node has most of its final label at
once and is blocked early.

That is done once, in the store (results.pl) of a _terminology_. A store with facts refers to
one, and only adds the rules for what its facts assert.
*/

:- set_prolog_flag(optimise, true).

%!  open_terminology(+TBox, +Concepts, -Store) is det.
%   Concepts are names to classify beside those of TBox.
%!  open_facts(+Terminology, +Data, +UniqueNames, -Store) is det.
%   Data lists same/1, different/1, facts with normal concepts and canonical values, and each
%   other value that the KB spells out as literal(Value).

open_terminology(TBox, Concepts, Store) :- open_store(terminology(TBox, Concepts), Store).

open_facts(Terminology, Data, UniqueNames, Store) :-
    open_store(facts(Data, UniqueNames), Store),
    remember(Store, terminology, Terminology).

%!  store_data(+Store, -Data, -UniqueNames) is det.

store_data(Store, Data, UniqueNames) :-
    (   recalled(Store, terminology, _)
    ->  store_input(Store, facts(Data, UniqueNames))
    ;   Data = [], UniqueNames = true
    ).

%!  concept_store(+Store, -Terminology) is det.
%   Without nominals in the TBox, what holds of concept names holds whatever the facts.

concept_store(Store, Shared) :-
    (   recalled(Store, terminology, Terminology),
        prepared(Terminology, prepared(Rules, _, _, _, _)),
        field(nominals, Rules, false)
    ->  Shared = Terminology
    ;   Shared = Store
    ).

%!  prepared(+Store, -Prepared) is det.

prepared(Store, Prepared) :-
    stored(Store, prepared, prepare(Store), Found),
    ( Found = as_in(Terminology) -> prepared(Terminology, Prepared) ; Prepared = Found ).

prepare(Store, Prepared) :-
    recalled(Store, terminology, Terminology),
    !,
    prepared(Terminology, prepared(Rules0, Signature0, Contexts, Probes, Names)),
    store_data(Store, Data, _),
    findall(C, member(instance(_, C), Data), Asserted0),
    sort(Asserted0, Asserted),
    findall(Name,
            (   member(Fact, Data), property_name(Fact, Name)
            ;   member(C, Asserted), concept_name(C, Name), Name \= individual(_)
            ), Found),
    sort(Found, Used),
    (   data_rules(Rules0, Used, Asserted, Rules)
    ->  ord_union(Signature0, Used, Signature),
        Prepared = prepared(Rules, Signature, Contexts, Probes, Names)
    ;   Prepared = as_in(Terminology)
    ).
prepare(Store, prepared(Rules, Signature, Contexts, Probes, Names)) :-
    store_input(Store, terminology(TBox, Others)),
    tbox_names(TBox, Signature),
    findall(Name, member(concept(Name), Signature), Own),
    ord_union(Own, Others, Concepts),
    tbox_rules(TBox, Concepts, Told),
    compound_name_arguments(Names, names, [top, bottom|Concepts]),
    compound_name_arity(Names, _, Last),
    numlist(1, Last, Atoms),
    saturate(Told, Atoms, Contexts),
    consequences(Contexts, Pairs),
    with_consequences(Told, Pairs, Rules),
    field(lexicon, Rules, Lex),
    lazy_probes(Lex, Probes).

property_name(related(_, Role, _), role(Name)) :- arg(1, Role, Name).
property_name(value(_, A, _), attribute(A)).

%!  prepared_rules(+Prepared, -Rules) is det.
%!  prepared_signature(+Prepared, -Signature) is det.
%   Signature is an ordered set of concept(N), role(N), attribute(N) and individual(N).
%!  prepared_contexts(+Prepared, -Contexts) is det.
%!  prepared_probes(+Prepared, -Probes) is det.

prepared_rules(prepared(Rules, _, _, _, _), Rules).
prepared_signature(prepared(_, Signature, _, _, _), Signature).
prepared_contexts(prepared(_, _, Contexts, _, _), Contexts).
prepared_probes(prepared(_, _, _, Probes, _), Probes).

%!  named_atoms(+Prepared, -Atoms) is det.
%   The atoms of top, bottom and the concept names, in order.

named_atoms(prepared(_, _, _, _, Names), Atoms) :-
    compound_name_arity(Names, _, Last),
    numlist(1, Last, Atoms).

%!  names_in_label(+Prepared, +Label, -Pairs) is det.
%   Pairs has Atom-Deps for the named atoms in Label, in order.

names_in_label(prepared(_, _, _, _, Names), Label, Pairs) :-
    compound_name_arity(Names, _, Last),
    dict_pairs(Label, _, All),
    up_to(All, Last, Pairs).

up_to([], _, []).
up_to([Atom-Deps|All], Last, Pairs) :-
    (   Atom > Last -> Pairs = []
    ;   Atom < 0 -> up_to(All, Last, Pairs)
    ;   Pairs = [Atom-Deps|Rest], up_to(All, Last, Rest)
    ).

%!  atom_name(+Prepared, +Atom, -Concept) is det.
%   Concept is `top`, `bottom` or c(Name).

atom_name(prepared(_, _, _, _, Names), Atom, Concept) :-
    arg(Atom, Names, Name),
    ( bottom_atom(Bottom), Atom =< Bottom -> Concept = Name ; Concept = c(Name) ).

%!  name_atom(+Prepared, +Concept, -Atom) is semidet.
%   Concept is `top`, `bottom` or a name that is classified.

name_atom(_, top, Atom) :- !, top_atom(Atom).
name_atom(_, bottom, Atom) :- !, bottom_atom(Atom).
name_atom(prepared(Rules, _, _, _, Names), c(Name), Atom) :-
    field(lexicon, Rules, Lex),
    lookup(Lex, c(Name), Atom),
    arg(Atom, Names, _).
