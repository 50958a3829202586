:- module(decidability,
          [ affects_roles/1,            % +Axiom
            undecidable/3,              % +RBox, +Axiom, -Message
            axioms_rbox/2               % +Axioms, -RBox
          ]).
:- use_module(library(lists)).
:- use_module(axioms).
:- use_module(concepts).
:- use_module(rbox).

/** <module> What takes a KB outside the decidable logic

Takes axioms as in docs/terms.md. A concept is checked as the axiom implies(top, Concept).
Gives a sentence that names the cause.
*/

%!  affects_roles(+Axiom) is semidet.
%   Axiom may make others undecidable.

affects_roles(Axiom) :- meaning(Axiom, [Part|_]), is_role_part(Part).

%!  axioms_rbox(+Axioms, -RBox) is det.

axioms_rbox(Axioms, RBox) :-
    findall(Part,
            ( member(Axiom, Axioms), meaning(Axiom, Parts), member(Part, Parts),
              is_role_part(Part) ), RoleParts),
    rbox(RoleParts, RBox).

%!  undecidable(+RBox, +Axiom, -Message) is semidet.

undecidable(RBox, Axiom, Message) :-
    meaning(Axiom, Parts),
    member(Part, Parts),
    part_concept(Part, Concept),
    subconcept(Concept, Restriction),
    counts(Restriction, R),
    transitive_subroles(RBox, R, [T|_]),
    !,
    arg(1, R, Name),
    arg(1, T, Transitive),
    (   Name == Transitive
    ->  Why = 'is transitive'
    ;   format(atom(Why), "has the transitive subrole '~w'", [Transitive])
    ),
    format(atom(Message),
           "The role '~w' ~w, so it cannot be functional or have a number restriction: that is \c
            undecidable. Remove either the counting or the transitivity.", [Name, Why]).

% At-least 1 and at-most 0 are `some` and `all`.
counts(atleast(N, R, _), R) :- N > 1.
counts(atmost(N, R, _), R) :- N > 0.
