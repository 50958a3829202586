:- module(realisation, [realisation/3]).        % +Store, +Loose, -Rows
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module(abox).
:- use_module(graph).
:- use_module(individuals).
:- use_module(prepared).
:- use_module(satisfiability).
:- use_module(subsumers).

/** <module> The concept names of all individuals

Takes the store of a consistent KB. One pass over the ABox's model gives each individual its known
and its possible names. Only the possible ones are tested, and each counter-model rules out those
of every individual that it has changed.
*/

:- set_prolog_flag(optimise, true).

%!  realisation(+Store, +Loose, -Rows) is det.
%   Rows lists ConceptNames-Individuals, both ordered sets. Loose is as in hierarchy/placement.pl.

realisation(Store, Loose, Rows) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Rules),
    field(lexicon, Rules, Lex),
    findall(Atom-Name, ( member(c(Name), Loose), lookup(Lex, c(Name), Atom) ), Asserted),
    dict_pairs(Others, names, Asserted),
    abox_model(Store, Model),
    individual_names(Store, Names),
    maplist(read_types(Model, TBox, Others), Names, Known, Gaps),
    dict_pairs(Open, open, Gaps),
    maplist(with_proved(test(Store, TBox, Rules, Open)), Names, Known, Typed),
    keysort(Typed, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(spelt(TBox, Others), Groups, Rows).

read_types(Model, TBox, Others, Name, Known, Name-Possible) :-
    individual(Model, Name, Node, Deps),
    element_names(TBox, node(Node, none), Deps, Sure-Unsure),
    field(label, Node, Label),
    findall(Atom-Own, ( get_dict(Atom, Label, Own), get_dict(Atom, Others, _) ), Pairs),
    certain(Pairs, Deps, Told, Chosen),
    append(Sure, Told, Known),
    append(Unsure, Chosen, Found),
    sort(Found, Possible).

with_proved(Test, Name, Known, Atoms-Name) :-
    tested(Name, 1, Test, Proved),
    append(Proved, Known, Found),
    sort(Found, Atoms).

%   As in subsumers.pl, the candidates are denied in batches that grow while they are false.
tested(Name, Size, Test, Proved) :-
    Test = test(Store, TBox, Rules, Open),
    get_dict(Name, Open, Candidates),
    first(Size, Candidates, Batch, Others),
    maplist(denial(TBox, individual(Name)), Batch, Denials),
    (   Batch == []
    ->  Proved = []
    ;   read_changes(Store, Rules, Denials, refuted(TBox, Open), Refuted)
    ->  nb_set_dict(Name, Open, Others),
        maplist(rule_out(Open), Refuted),
        Larger is min(4 * Size, 64),
        tested(Name, Larger, Test, Proved)
    ;   Batch = [Atom]
    ->  nb_set_dict(Name, Open, Others),
        Proved = [Atom|Later],
        tested(Name, 1, Test, Later)
    ;   length(Batch, Count),
        Smaller is max(1, Count // 4),
        tested(Name, Smaller, Test, Proved)
    ).

refuted(TBox, Open, Roots, Refuted) :-
    findall(Name-Atoms,
            ( member(Root, Roots), field(names, Root, Names), member(Name, Names),
              get_dict(Name, Open, Candidates),
              include(is_outside(TBox, node(Root, none)), Candidates, Atoms),
              Atoms \== []
            ),
            Refuted).

rule_out(Open, Name-Atoms) :-
    get_dict(Name, Open, Candidates),
    ord_subtract(Candidates, Atoms, Left),
    nb_set_dict(Name, Open, Left).

spelt(TBox, Others, Atoms-Individuals, Names-Individuals) :-
    convlist(concept_name(TBox, Others), Atoms, Found),
    sort(Found, Names).

concept_name(TBox, Others, Atom, Name) :-
    ( get_dict(Atom, Others, Loose) -> Name = Loose ; atom_name(TBox, Atom, c(Name)) ).
