:- module(reasoner,
          [ open_vocabulary/2,          % +Names, -Vocabulary
            reasoner_ask/3              % +Reasoner, +Ask, -Answer
          ]).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../tableau/abox').
:- use_module('../tableau/individuals').
:- use_module('../tableau/prepared').
:- use_module('../tableau/realisation').
:- use_module('../tableau/results').
:- use_module(placement).
:- use_module(properties).
:- use_module(subsumption).

/** <module> The tableau engine: a decision procedure for SROIQ(D), keys and rules

Takes reasoner(Store, Vocabulary), where Store is a terminology or has facts
(tableau/prepared.pl), and an ask as in docs/terms.md, with normal concepts. Gives the answer
listed there. docs/tableau.md explains the method.

A reasoner is a small ground term that several threads may use at once. It works when it is
asked and keeps the results. An exception may interrupt any call.
*/

%!  open_vocabulary(+Names, -Vocabulary) is det.
%   Names is an ordered set of concept(N), role(N) and attribute(N) that the hierarchies show
%   beside those of the axioms. Vocabulary is a store, and is closed as one.

open_vocabulary(Names, Vocabulary) :- open_store(Names, Vocabulary).

%!  reasoner_ask(+Reasoner, +Ask, -Answer) is semidet.
%   Fails only if the store is a terminology, and the ask meets one of its nominals: then it takes
%   the facts. Every ask but `consistent` needs a consistent KB. Besides the asks of docs/terms.md:
%
%     - instances(C, Candidates): those of Candidates that are instances of C
%     - types_by(Test): as types/1, where call(Test, c(Name)) decides membership
%     - grouped(Concepts): as types/1, for a list of c(Name) that is closed upwards
%     - taxonomy_since(Stamp): how the taxonomy differs from an earlier one (subsumption.pl)
%     - spelt_values(A): Individual-Value for each canonical value that the ABox's model spells
%       out for A or an attribute below it. These are candidates: some rest on a choice
%
%   `realisation` gives a list of ConceptNames-Individuals, and `same_groups` one of lists of names.
%   Both cover the individuals of the store, and all their lists are ordered sets.

reasoner_ask(reasoner(Store, Vocabulary), Ask, Answer) :-
    catch(answered(Ask, Store, Vocabulary, Found), needs_facts, fail),
    Answer = Found.

answered(Ask, Store, Vocabulary, Answer) :-
    ( answer(Ask, Store, Vocabulary, Answer) -> true ; domain_error(ask_about_a_consistent_kb, Ask) ).

answer(consistent, Store, _, Truth) :-
    memoised(Store, consistent, truth(is_consistent(Store)), Truth).
answer(satisfiable(C), Store, _, Truth) :- truth(is_satisfiable(Store, C), Truth).
answer(subsumes(C, D), Store, _, Truth) :- truth(is_subsumed(Store, D, C), Truth).
answer(disjoint([C, D]), Store, _, Truth) :- truth(\+ is_satisfiable(Store, and([C, D])), Truth).
answer(taxonomy, Store, Vocabulary, Entries) :-
    loose_names(Store, Vocabulary, Loose),
    whole_taxonomy(Store, Loose, Entries).
answer(taxonomy_since(Stamp), Store, Vocabulary, Changes) :-
    loose_names(Store, Vocabulary, Loose),
    taxonomy_since(Store, Loose, Stamp, Changes).
answer(all_concepts, Store, Vocabulary, Groups) :-
    answer(taxonomy, Store, Vocabulary, Entries),
    pairs_keys(Entries, Groups).
answer(role_taxonomy, Store, Vocabulary, Entries) :- role_taxonomy(Store, Vocabulary, Entries).
answer(all_roles, Store, Vocabulary, Groups) :-
    role_taxonomy(Store, Vocabulary, Entries),
    pairs_keys(Entries, Groups).
answer(types(I), Store, Vocabulary, Groups) :-
    loose_names(Store, Vocabulary, Loose),
    individual_types(Store, Loose, I, Groups).
answer(types_by(Test), Store, Vocabulary, Groups) :-
    loose_names(Store, Vocabulary, Loose),
    types_by(Store, Loose, Test, Groups).
answer(grouped(Concepts), Store, _, Groups) :- synonym_groups(Store, Concepts, Groups).
answer(realisation, Store, Vocabulary, Rows) :-
    loose_names(Store, Vocabulary, Loose),
    realisation(Store, Loose, Rows).
answer(instance(I, C), Store, _, Truth) :-
    instances(Store, C, [I], Found),
    truth(Found == [I], Truth).
answer(instances(C), Store, _, Found) :-
    individual_names(Store, Names),
    instances(Store, C, Names, Found).
answer(instances(C, Candidates), Store, _, Found) :- instances(Store, C, Candidates, Found).
answer(fillers(I, R), Store, _, Found) :-
    related_pairs(Store, R, [I], Pairs),
    pairs_values(Pairs, Found).
answer(pairs(R), Store, _, Pairs) :-
    individual_names(Store, Names),
    related_pairs(Store, R, Names, Pairs).
answer(same_as(I), Store, _, Names) :- same_individuals(Store, I, Names).
answer(same_groups, Store, _, Groups) :- same_groups(Store, Groups).
answer(spelt_values(A), Store, _, Pairs) :- spelt_values(Store, A, Pairs).
answer(Ask, Store, Vocabulary, Groups) :-
    Ask =.. [Kind, C],
    relation(Kind, _),
    loose_names(Store, Vocabulary, Loose),
    concept_relatives(Store, Loose, Kind, C, Groups).
answer(Ask, Store, Vocabulary, Groups) :-
    Ask =.. [Name, R],
    relation(Kind, Name),
    role_relatives(Store, Vocabulary, Kind, R, Groups).

relation(parents, rparents).
relation(children, rchildren).
relation(ancestors, rancestors).
relation(descendants, rdescendants).
relation(equivalents, requivalents).

truth(Goal, Truth) :- ( call(Goal) -> Truth = true ; Truth = false ).

loose_names(Store, Vocabulary, Loose) :-
    stored(Vocabulary, loose, unclassified(Store, Vocabulary), Loose).

unclassified(Store, Vocabulary, Loose) :-
    prepared(Store, Prepared),
    store_input(Vocabulary, Names),
    findall(c(Name), ( member(concept(Name), Names), \+ name_atom(Prepared, c(Name), _) ), Loose).

%   The domain is never empty, even when there is no individual.
is_consistent(Store) :-
    abox_model(Store, Model),
    field(individuals, Model, Roots),
    ( get_dict(_, Roots, _) -> true ; is_satisfiable(Store, top) ).
