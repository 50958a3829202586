:- module(tableau_subsumers,
          [ possible_names/5,           % +Store, +Rules, +Assumption, -Known, -Possible
            subsumers/7,                % +Store, +Rules, +Assumption, :Above, +Known, +Possible, -Atoms
            denial/4                    % +TBox, +Subject, +Atom, -Assumption
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(evaluate).
:- use_module(fields).
:- use_module(models).
:- use_module(tbox).

/** <module> The named concepts that a concept or an individual belongs to

Takes an assumption, as in tableau_models. Gives ordered sets of named atoms. One model shows
which are _known_, being there without a choice, and which are _possible_ besides. Only the
possible ones are tested, and each counter-model rules out more of them.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate subsumers(+, +, +, 2, +, +, -).

%!  possible_names(+Store, +Rules, +Assumption, -Known, -Possible) is semidet.
%   Fails if Assumption has no model.

possible_names(Store, Rules, Assumption, Known, Possible) :-
    tbox(Store, TBox),
    read_model(Store, Rules, [Assumption], names(TBox), Known-Possible).

names(TBox, Element, Deps, Known-Possible) :-
    element_label(Element, Label),
    names_in_label(TBox, Label, Pairs),
    certain(Pairs, Deps, Known, Chosen),
    tbox_probes(TBox, Probes),
    findall(Atom,
            ( get_dict(Atom, Probes, lazy(Candidate, _, _, _)),
              get_dict(Candidate, Label, _),
              \+ get_dict(Atom, Label, _),
              \+ surely(not_lazy(Atom), Element, Probes)
            ),
            Found, Chosen),
    sort(Found, Possible).

certain([], _, [], []).
certain([Atom-Own|Pairs], Deps, Known, Chosen) :-
    (   ( Own == [], Deps == [] ; top_atom(Atom) )
    ->  Known = [Atom|Known1], Chosen = Chosen1
    ;   Known = Known1, Chosen = [Atom|Chosen1]
    ),
    certain(Pairs, Deps, Known1, Chosen1).

%!  denial(+TBox, +Subject, +Atom, -Assumption) is det.
%   Assumption says that Subject is not in the named concept Atom.

denial(TBox, Subject, Atom, Assumption) :-
    tbox_probes(TBox, Probes),
    (   get_dict(Atom, Probes, lazy(_, Denial, _, _))
    ->  Assumption = at(Subject, Denial)
    ;   Assumption = never(Subject, Atom)
    ).

%!  subsumers(+Store, +Rules, +Assumption, :Above, +Known, +Possible, -Atoms) is det.
%   Atoms are those of Known and Possible that Assumption entails. call(Above, Atom, Atoms)
%   gives subsumers of a named atom, itself included; the more it knows, the fewer the tests.

subsumers(_, _, _, _, Known, [], Known) :- !.
subsumers(Store, Rules, Assumption, Above, Known0, Possible, Atoms) :-
    maplist(Above, Known0, Sets),
    ord_union([Known0|Sets], Known),
    ord_subtract(Possible, Known, Open),
    ord_union(Known, Open, Upper),
    findall(Size-candidate(Atom, Supers),
            ( member(Atom, Open), call(Above, Atom, Supers), ord_subset(Supers, Upper), length(Supers, Size) ),
            Pairs),
    keysort(Pairs, GeneralFirst),
    pairs_values(GeneralFirst, Candidates),
    tbox(Store, TBox),
    tested(Candidates, test(Store, TBox, Rules, Assumption), Known, Atoms).

tested([], _, Atoms, Atoms).
tested([candidate(Atom, Supers)|Candidates], Test, Known0, Atoms) :-
    Test = test(Store, TBox, Rules, Assumption),
    arg(1, Assumption, Subject),
    denial(TBox, Subject, Atom, Denial),
    (   ord_memberchk(Atom, Known0)
    ->  tested(Candidates, Test, Known0, Atoms)
    ;   read_model(Store, Rules, [Assumption, Denial], refuted(TBox, Candidates), Refuted)
    ->  ord_add_element(Refuted, Atom, Out),
        include(is_clear_of(Out), Candidates, Left),
        tested(Left, Test, Known0, Atoms)
    ;   ord_union(Known0, Supers, Known),
        tested(Candidates, Test, Known, Atoms)
    ).

refuted(TBox, Candidates, Element, _, Refuted) :-
    tbox_probes(TBox, Probes),
    findall(Atom,
            ( member(candidate(Atom, _), Candidates),
              ( get_dict(Atom, Probes, _) -> Probe = not_lazy(Atom) ; Probe = out(Atom) ),
              surely(Probe, Element, Probes)
            ),
            Found),
    sort(Found, Refuted).

is_clear_of(Out, candidate(_, Supers)) :- ord_disjoint(Supers, Out).
