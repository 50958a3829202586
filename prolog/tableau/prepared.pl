:- module(prepared,
          [ tbox/2,                     % +Store, -TBox
            tbox_signature/2,           % +TBox, -Signature
            tbox_base_rules/2,          % +TBox, -Rules
            tbox_contexts/2,            % +TBox, -Contexts
            tbox_probes/2,              % +TBox, -Probes
            named_atoms/2,              % +TBox, -Atoms
            names_in_label/3,           % +TBox, +Label, -Pairs
            atom_name/3,                % +TBox, +Atom, -Concept
            name_atom/3                 % +TBox, +Concept, -Atom
          ]).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../horn/saturation').
:- use_module(evaluate).
:- use_module(results).

/** <module> The preprocessed TBox

Takes a store whose input is kb(Axioms, Facts, UniqueNames). Gives the rules, with a saturated
context for each concept name. What saturation finds is added to the rules, so that a new node
has most of its final label at once and is blocked early.
*/

:- set_prolog_flag(optimise, true).

%!  tbox(+Store, -TBox) is det.

tbox(Store, TBox) :- stored(Store, tbox, preprocess(Store), TBox).

preprocess(Store, tbox(Rules, Signature, Contexts, Probes, Names)) :-
    store_input(Store, kb(Axioms, Facts, _)),
    tbox_rules(Axioms, Facts, Told, Signature),
    Signature = signature(Concepts, _, _),
    compound_name_arguments(Names, names, [top, bottom|Concepts]),
    compound_name_arity(Names, _, Last),
    numlist(1, Last, Atoms),
    saturate(Told, Atoms, Contexts),
    consequences(Contexts, Pairs),
    with_consequences(Told, Pairs, Rules),
    field(lexicon, Rules, Lex),
    lazy_probes(Lex, Probes).

%!  tbox_base_rules(+TBox, -Rules) is det.
%!  tbox_signature(+TBox, -Signature) is det.
%!  tbox_contexts(+TBox, -Contexts) is det.
%!  tbox_probes(+TBox, -Probes) is det.

tbox_base_rules(tbox(Rules, _, _, _, _), Rules).
tbox_signature(tbox(_, Signature, _, _, _), Signature).
tbox_contexts(tbox(_, _, Contexts, _, _), Contexts).
tbox_probes(tbox(_, _, _, Probes, _), Probes).

%!  named_atoms(+TBox, -Atoms) is det.
%   The atoms of top, bottom and the concept names, in order.

named_atoms(tbox(_, _, _, _, Names), Atoms) :-
    compound_name_arity(Names, _, Last),
    numlist(1, Last, Atoms).

%!  names_in_label(+TBox, +Label, -Pairs) is det.
%   Pairs has Atom-Deps for the named atoms in Label, in order.

names_in_label(tbox(_, _, _, _, Names), Label, Pairs) :-
    compound_name_arity(Names, _, Last),
    dict_pairs(Label, _, All),
    up_to(All, Last, Pairs).

up_to([], _, []).
up_to([Atom-Deps|All], Last, Pairs) :-
    (   Atom > Last -> Pairs = []
    ;   Atom < 0 -> up_to(All, Last, Pairs)
    ;   Pairs = [Atom-Deps|Rest], up_to(All, Last, Rest)
    ).

%!  atom_name(+TBox, +Atom, -Concept) is det.
%   Concept is `top`, `bottom` or c(Name).

atom_name(tbox(_, _, _, _, Names), Atom, Concept) :-
    arg(Atom, Names, Name),
    ( bottom_atom(Bottom), Atom =< Bottom -> Concept = Name ; Concept = c(Name) ).

%!  name_atom(+TBox, +Concept, -Atom) is semidet.
%   Concept is `top`, `bottom` or a name that the KB mentions.

name_atom(_, top, Atom) :- !, top_atom(Atom).
name_atom(_, bottom, Atom) :- !, bottom_atom(Atom).
name_atom(TBox, c(Name), Atom) :-
    tbox_base_rules(TBox, Rules),
    field(lexicon, Rules, Lex),
    lookup(Lex, c(Name), Atom).
