:- module(subsumers,
          [ possible_names/5,           % +Store, +Rules, +Assumption, -Known, -Possible
            subsumers/7,                % +Store, +Rules, +Assumption, :Above, +Known, +Possible,
                                        % -Atoms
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
:- use_module(evaluate).
:- use_module(prepared).
:- use_module(satisfiability).

/** <module> The named concepts that a concept or an individual belongs to

Takes an assumption, as in satisfiability.pl. Gives ordered sets of named atoms. One model shows
which are _known_, being there without a choice, and which are _possible_ besides. Only the
possible ones are tested, and each counter-model rules out more of them.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate subsumers(+, +, +, 2, +, +, -).

%!  possible_names(+Store, +Rules, +Assumption, -Known, -Possible) is semidet.
%   Fails if Assumption has no model.

possible_names(Store, Rules, Assumption, Known, Possible) :-
    prepared(Store, TBox),
    read_model(Store, Rules, [Assumption], element_names(TBox), Known-Possible).

%!  element_names(+TBox, +Element, +Deps, -Bounds) is det.
%   Bounds is Known-Possible for an element of a model (evaluate.pl) that rests on Deps.

element_names(TBox, Element, Deps, Known-Possible) :-
    element_label(Element, Label),
    names_in_label(TBox, Label, Pairs),
    certain(Pairs, Deps, Known, Chosen),
    prepared_probes(TBox, Probes),
    findall(Atom,
            ( get_dict(Atom, Probes, lazy(Candidate, _, _, _)),
              get_dict(Candidate, Label, _),
              \+ get_dict(Atom, Label, _),
              \+ surely(not_lazy(Atom), Element, Probes)
            ),
            Found, Chosen),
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
    as_dict(Known, Sure),
    as_dict(Open, Unsure),
    findall(Size-candidate(Atom, Supers),
            ( member(Atom, Open),
              call(Above, Atom, All),
              undecided(All, Sure, Unsure, Supers),
              length(All, Size)
            ),
            Pairs),
    keysort(Pairs, GeneralFirst),
    pairs_values(GeneralFirst, Candidates),
    prepared(Store, TBox),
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
    ( get_dict(Atom, Probes, _) -> Probe = not_lazy(Atom) ; Probe = out(Atom) ),
    surely(Probe, Element, Probes).

is_below_any(Atoms, candidate(_, Supers)) :- member(Super, Supers), get_dict(Super, Atoms, _), !.

is_among(Atoms, candidate(Atom, _)) :- memberchk(Atom, Atoms).
