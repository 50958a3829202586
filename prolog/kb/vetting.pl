:- module(vetting,
          [ refusal/6,                  % +KB, +Cleared, +Gone, +Axioms, +Concepts, -Message
            refusals/3                  % +Axioms, +Concepts, -Refusals
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/axioms').
:- use_module('../logic/decidability').
:- use_module(memory).
:- use_module(store).

/** <module> Changes that would leave the decidable logic

Takes new axioms, and the concepts that new facts assert. Gives the reasons to refuse them.
*/

%!  refusal(+KB, +Cleared, +Gone, +Axioms, +Concepts, -Message) is semidet.
%   The change clears the KB or removes the statements Gone, and adds Axioms and instances of
%   Concepts. What the KB keeps is looked at again only if a global axiom is added.

refusal(KB, Cleared, Removed, Told, Concepts, Message) :-
    sort(Removed, Gone),
    Rest = rest(KB, Cleared, Gone),
    include(in_tbox, Told, Axioms),
    include(is_global, Axioms, New),
    findall(Axiom, kept_axiom(Rest, global, Axiom), Global, New),
    frame(Global, Frame),
    (   suspect(Axioms, Concepts, _, Axiom)
    ;   New \== [], kept(Rest, Axiom)
    ),
    undecidable(Frame, Axiom, Message),
    !.

in_tbox(Axiom) :- axiom_sort(Axiom, axioms).

suspect(Axioms, _, Axiom, Axiom) :- member(Axiom, Axioms).
suspect(_, Concepts, instance('', C), implies(C, top)) :- member(C, Concepts).

kept(Rest, Axiom) :- member(Shelf, [global, local]), kept_axiom(Rest, Shelf, Axiom).
kept(rest(KB, false, Gone), implies(Concept, top)) :-
    told_signature(KB, Predicates),
    member(instance(Concept), Predicates),
    Concept \= c(_),
    told_goal(KB, instance(Concept), [I], Goal),
    once(( Goal, \+ ord_memberchk(instance(I, Concept), Gone) )).

kept_axiom(rest(KB, false, Gone), Shelf, Axiom) :-
    shelved(KB, Shelf, Axiom),
    \+ ord_memberchk(Axiom, Gone).

%!  refusals(+Axioms, +Concepts, -Refusals) is det.
%   Refusals lists Statement-Message. Without those statements, the others are decidable.

refusals(Told, Concepts, Refusals) :-
    include(in_tbox, Told, Axioms),
    frame(Axioms, Frame),
    findall(Statement-Message,
            ( suspect(Axioms, Concepts, Statement, Axiom), undecidable(Frame, Axiom, Message) ),
            Refusals).
