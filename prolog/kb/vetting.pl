:- module(vetting,
          [ refusal/6,                  % +KB, +Cleared, +Gone, +Axioms, +Concepts, -Message
            refusals/3                  % +Axioms, +Concepts, -Refusals
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../logic/axioms').
:- use_module('../logic/decidability').
:- use_module(cache).
:- use_module(memory).
:- use_module(store).

/** <module> Changes that would leave the decidable logic

Takes new axioms, and the concepts that new facts assert. Gives the reasons to refuse them.
*/

%!  refusal(+KB, +Cleared, +Gone, +Axioms, +Concepts, -Message) is semidet.
%   The change clears the KB or removes the statements Gone, and adds Axioms and instances of
%   Concepts. What the KB keeps is looked at again only if a global axiom is added.

refusal(KB, Cleared, Removed, Told, Concepts, Message) :-
    findall(Axiom, suspect(Told, Concepts, _, Axiom), Suspects),
    Suspects \== [],
    sort(Removed, Gone),
    Rest = rest(KB, Cleared, Gone),
    include(is_global, Suspects, New),
    changed_frame(Rest, New, Frame),
    (   member(Axiom, Suspects)
    ;   New \== [], kept(Rest, Axiom)
    ;   member(defined_datatype(Datatype, _), New), kept_literal(Rest, Datatype, Axiom)
    ),
    undecidable(Frame, Axiom, Message),
    !.

% Most changes, and all asks, leave the global axioms as they are.
changed_frame(rest(KB, false, []), [], Frame) :- !,
    sort_version(KB, axioms, Version),
    cached(KB, frame, [stamp(Version), weight(lasting)], Frame,
           new_frame(rest(KB, false, []), [], Frame)).
changed_frame(Rest, New, Frame) :- new_frame(Rest, New, Frame).

new_frame(Rest, New, Frame) :-
    findall(Axiom, kept_axiom(Rest, global, Axiom), Global, New),
    frame(Global, Frame).

is_global(Axiom) :- axiom_shelf(Axiom, global).

suspect(Axioms, _, Axiom, Axiom) :-
    member(Axiom, Axioms),
    axiom_sort(Axiom, axioms),
    \+ axiom_shelf(Axiom, ordinary).
suspect(_, Concepts, instance('', C), implies(C, top)) :- member(C, Concepts), \+ is_ordinary(C).

kept(Rest, Axiom) :- member(Shelf, [global, special]), kept_axiom(Rest, Shelf, Axiom).
kept(rest(KB, false, Gone), implies(Concept, top)) :-
    told_signature(KB, Predicates),
    member(instance(Concept), Predicates),
    Concept \= c(_),
    told_goal(KB, instance(Concept), [I], Goal),
    once(( Goal, \+ ord_memberchk(instance(I, Concept), Gone) )).

kept_literal(rest(KB, false, Gone), Datatype, implies(values(1, A, eq(Value)), top)) :-
    told_signature(KB, Predicates),
    member(value(A), Predicates),
    told_goal(KB, value(A), [I, Value], Goal),
    once(( Goal, Value = literal(_, Datatype), \+ ord_memberchk(value(I, A, Value), Gone) )).

kept_axiom(rest(KB, false, Gone), Shelf, Axiom) :-
    shelved(KB, Shelf, Axiom),
    \+ ord_memberchk(Axiom, Gone).

%!  refusals(+Axioms, +Concepts, -Refusals) is det.
%   Refusals lists Statement-Message. Without those statements, the others are decidable.

refusals(Told, Concepts, Refusals) :-
    findall(Statement-Axiom, suspect(Told, Concepts, Statement, Axiom), Suspects),
    pairs_values(Suspects, Axioms),
    frame(Axioms, Frame),
    findall(Statement-Message,
            ( member(Statement-Axiom, Suspects), undecidable(Frame, Axiom, Message) ),
            Refusals).
