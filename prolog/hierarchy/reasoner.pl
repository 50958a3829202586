:- module(reasoner,
          [ open_reasoner/4,            % +Axioms, +Facts, +Options, -Reasoner
            reasoner_ask/3,             % +Reasoner, +Ask, -Answer
            close_reasoner/1            % +Reasoner
          ]).
:- use_module(library(error)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../tableau/abox').
:- use_module('../tableau/individuals').
:- use_module('../tableau/results').
:- use_module(placement).
:- use_module(properties).

/** <module> The tableau engine: a decision procedure for SHOIQ(D)

Takes axioms, facts and asks as in docs/terms.md; number restrictions must be on simple roles.
Gives the answers listed there. docs/tableau.md explains the method.

A reasoner is a small ground term that several threads may use at once. It works when it is
asked and keeps the results. An exception may interrupt any call.
*/

%!  open_reasoner(+Axioms, +Facts, +Options, -Reasoner) is det.
%   The one option is unique_names(Bool), by default `true`.

open_reasoner(Axioms, Facts, Options, reasoner(Store)) :-
    option(unique_names(UniqueNames), Options, true),
    open_store(kb(Axioms, Facts, UniqueNames), Store).

%!  close_reasoner(+Reasoner) is det.

close_reasoner(reasoner(Store)) :- close_store(Store).

%!  reasoner_ask(+Reasoner, +Ask, -Answer) is det.
%   Every ask but `consistent` needs a consistent KB. Besides the asks of docs/terms.md:
%
%     - instances(C, Candidates): those of Candidates that are instances of C
%     - same(I): the names of the individual I, itself included
%     - types_by(Test): as types/1, where call(Test, c(Name)) decides membership

reasoner_ask(reasoner(Store), Ask, Answer) :-
    (   answer(Ask, Store, Found)
    ->  Answer = Found
    ;   domain_error(ask_about_a_consistent_kb, Ask)
    ).

answer(consistent, Store, Truth) :- memoised(Store, consistent, truth(is_consistent(Store)), Truth).
answer(satisfiable(C), Store, Truth) :- truth(is_satisfiable(Store, C), Truth).
answer(subsumes(C, D), Store, Truth) :- truth(is_subsumed(Store, D, C), Truth).
answer(disjoint([C, D]), Store, Truth) :- truth(\+ is_satisfiable(Store, and([C, D])), Truth).
answer(all_concepts, Store, Groups) :- all_concepts(Store, Groups).
answer(parents(C), Store, Groups) :- concept_relatives(Store, parents, C, Groups).
answer(children(C), Store, Groups) :- concept_relatives(Store, children, C, Groups).
answer(ancestors(C), Store, Groups) :- concept_relatives(Store, ancestors, C, Groups).
answer(descendants(C), Store, Groups) :- concept_relatives(Store, descendants, C, Groups).
answer(equivalents(C), Store, Groups) :- concept_relatives(Store, equivalents, C, Groups).
answer(all_roles, Store, Groups) :- all_roles(Store, Groups).
answer(rparents(R), Store, Groups) :- role_relatives(Store, parents, R, Groups).
answer(rchildren(R), Store, Groups) :- role_relatives(Store, children, R, Groups).
answer(rancestors(R), Store, Groups) :- role_relatives(Store, ancestors, R, Groups).
answer(rdescendants(R), Store, Groups) :- role_relatives(Store, descendants, R, Groups).
answer(types(I), Store, Groups) :- individual_types(Store, I, Groups).
answer(types_by(Test), Store, Groups) :- types_by(Store, Test, Groups).
answer(instance(I, C), Store, Truth) :-
    instances(Store, C, [I], Found),
    truth(Found == [I], Truth).
answer(instances(C), Store, Found) :-
    individual_names(Store, Names),
    instances(Store, C, Names, Found).
answer(instances(C, Candidates), Store, Found) :- instances(Store, C, Candidates, Found).
answer(fillers(I, R), Store, Found) :-
    related_pairs(Store, R, [I], Pairs),
    pairs_values(Pairs, Found).
answer(pairs(R), Store, Pairs) :-
    individual_names(Store, Names),
    related_pairs(Store, R, Names, Pairs).
answer(same(I), Store, Names) :- same_individuals(Store, I, Names).

truth(Goal, Truth) :- ( call(Goal) -> Truth = true ; Truth = false ).

%   The domain is never empty, even when there is no individual.
is_consistent(Store) :-
    abox_model(Store, Model),
    field(individuals, Model, Roots),
    ( get_dict(_, Roots, _) -> true ; is_satisfiable(Store, top) ).
