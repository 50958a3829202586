:- module(subsumers,
          [ subsumers/4,                % +Store, +Rules, +Assumption, -Atoms
            plain_names/3,              % +TBox, +Atom, -Atoms
            proved_subsumers/3,         % +Store, +Atom, -Result
            element_names/4,            % +TBox, +Element, +Deps, -Bounds
            certain/4,                  % +Pairs, +Deps, -Known, -Chosen
            denial/4,                   % +TBox, +Subject, +Atom, -Assumption
            is_outside/3,               % +TBox, +Element, +Atom
            first/4                     % +N, +Items, -Front, -Back
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../horn/saturation').
:- use_module(evaluate).
:- use_module(prepared).
:- use_module(results).
:- use_module(satisfiability).

/** <module> The named concepts that a concept or an individual belongs to

Takes an assumption, as in satisfiability.pl. Gives ordered sets of named atoms. One model shows
which are _known_, being there without a choice, and which are _possible_ besides. Only the
possible ones are tested, and each counter-model rules out more of them.
*/

:- set_prolog_flag(optimise, true).

%!  subsumers(+Store, +Rules, +Assumption, -Atoms) is semidet.
%   Fails if Assumption has no model.

subsumers(Store, Rules, Assumption, Atoms) :-
    prepared(Store, TBox),
    read_model(Store, Rules, [Assumption], read_names(TBox, Rules, Assumption), Known-Possible),
    ( Possible == [] -> Atoms = Known ; settled(Store, TBox, Rules, Assumption, Known, Possible, Atoms) ).

read_names(TBox, Rules, Assumption, Element, Deps, Known-Possible) :-
    element_names(TBox, Element, Deps, Read-Others),
    (   Others \== [], Assumption = at(new, Atom), plain_label(Rules, Atom, Label)
    ->  label_names(TBox, Label, Derived),
        ord_union(Read, Derived, Known),
        ord_subtract(Others, Known, Possible)
    ;   Known = Read, Possible = Others
    ).

%!  plain_names(+TBox, +Atom, -Atoms) is semidet.
%   The names that plainly follow from the named Atom. Fails if it plainly clashes.

plain_names(TBox, Atom, Atoms) :-
    prepared_rules(TBox, Rules),
    plain_label(Rules, Atom, Label),
    label_names(TBox, Label, Atoms).

label_names(TBox, Label, Atoms) :- names_in_label(TBox, Label, Pairs), pairs_keys(Pairs, Atoms).

%!  proved_subsumers(+Store, +Atom, -Result) is semidet.
%   What hierarchy/subsumption.pl has found for a name, with the facts of Store or without any.

proved_subsumers(Store, Atom, Result) :-
    terminology_of(Store, Terminology),
    ( Own = Store ; Own = Terminology, \+ is_uncertain(Store, Terminology) ),
    recalled(Own, subsumers(Atom), Result),
    Result \== needs_facts,
    !.

%!  element_names(+TBox, +Element, +Deps, -Bounds) is det.
%   Bounds is Known-Possible for an element of a model (evaluate.pl) that rests on Deps.

element_names(TBox, Element, Deps, Known-Possible) :-
    element_label(Element, Label),
    names_in_label(TBox, Label, Pairs),
    certain(Pairs, Deps, Known, Chosen),
    prepared_probes(TBox, Probes),
    findall(Atom, possible_lazy(Element, Probes, Atom), Found, Chosen),
    sort(Found, Possible).

%!  certain(+Pairs, +Deps, -Known, -Chosen) is det.
%   Splits the Atom-Deps pairs of a label.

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
    prepared_probes(TBox, Probes),
    (   lazy_entry(Probes, Atom, lazy(_, Denial, _, _))
    ->  Assumption = at(Subject, Denial)
    ;   Assumption = never(Subject, Atom)
    ).

%   The more is known of the names already, the fewer the tests.
settled(Store, TBox, Rules, Assumption, Known0, Possible, Atoms) :-
    findall(Set, ( member(Atom, Known0), proved_subsumers(Store, Atom, Set), is_list(Set) ), Sets),
    ord_union([Known0|Sets], Known),
    ord_subtract(Possible, Known, Open),
    as_dict(Known, Sure),
    as_dict(Open, Unsure),
    findall(Size-candidate(Atom, Supers),
            ( member(Atom, Open),
              ( proved_subsumers(Store, Atom, All), All \== plain -> true ; plain_names(TBox, Atom, All) ),
              undecided(All, Sure, Unsure, Supers),
              length(All, Size)
            ),
            Pairs),
    keysort(Pairs, GeneralFirst),
    pairs_values(GeneralFirst, Candidates),
    tested(Candidates, 1, test(Store, TBox, Rules, Assumption), Proved),
    sort(Proved, New),
    ord_union(Known, New, Atoms).

as_dict(Atoms, Dict) :- pairs_keys_values(Pairs, Atoms, Atoms), dict_pairs(Dict, atoms, Pairs).

%   Fails if one of Atoms has been ruled out.
undecided([], _, _, []).
undecided([Atom|Atoms], Sure, Unsure, Open) :-
    ( get_dict(Atom, Sure, _) -> Open = Rest ; get_dict(Atom, Unsure, _), Open = [Atom|Rest] ),
    undecided(Atoms, Sure, Unsure, Rest).

%   Most candidates are false, and often in one model. So Size of them are denied together, and
%   Size grows for as long as that succeeds.
tested([], _, _, []) :- !.
tested(Candidates, Size, Test, Proved) :-
    Test = test(Store, TBox, Rules, Assumption),
    first(Size, Candidates, Batch, Others),
    arg(1, Assumption, Subject),
    maplist(arg(1), Batch, Denied),
    maplist(denial(TBox, Subject), Denied, Denials),
    (   read_model(Store, Rules, [Assumption|Denials], refuted(TBox, Others), Refuted)
    ->  append(Denied, Refuted, Found),
        sort(Found, Out),
        as_dict(Out, Ruled),
        exclude(is_below_any(Ruled), Others, Left),
        Larger is min(4 * Size, 64),
        tested(Left, Larger, Test, Proved)
    ;   Batch = [candidate(_, Supers)]
    ->  exclude(is_among(Supers), Others, Left),
        append(Supers, Later, Proved),
        tested(Left, 1, Test, Later)
    ;   length(Batch, Count),
        Smaller is max(1, Count // 4),
        tested(Candidates, Smaller, Test, Proved)
    ).

%!  first(+N, +Items, -Front, -Back) is det.

first(N, Items, Front, Back) :-
    (   N > 0, Items = [Item|Rest]
    ->  Front = [Item|Front1], Fewer is N - 1, first(Fewer, Rest, Front1, Back)
    ;   Front = [], Back = Items
    ).

refuted(TBox, Candidates, Element, _, Refuted) :-
    findall(Atom, ( member(candidate(Atom, _), Candidates), is_outside(TBox, Element, Atom) ),
            Refuted).

%!  is_outside(+TBox, +Element, +Atom) is semidet.
%   The model shows that Element is not in the named concept Atom.

is_outside(TBox, Element, Atom) :-
    prepared_probes(TBox, Probes),
    ( lazy_entry(Probes, Atom, _) -> Probe = not_lazy(Atom) ; Probe = out(Atom) ),
    surely(Probe, Element, Probes).

is_below_any(Atoms, candidate(_, Supers)) :- member(Super, Supers), get_dict(Super, Atoms, _), !.

is_among(Atoms, candidate(Atom, _)) :- memberchk(Atom, Atoms).
