:- module(axioms,
          [ axiom_sort/2,               % +Axiom, -Sort
            meaning/2,                  % +Axiom, -Parts
            is_inclusion/1,             % +Part
            inclusion/3,                % +Part, -Sub, -Super
            part_concept/2,             % +Part, -Concept
            axiom_name/2,               % +Axiom, -Name
            unknown_kind/2              % +Stage, +Term
          ]).
:- use_module(library(lists)).
:- use_module(concepts).

/** <module> What each kind of axiom means

Takes axioms as in docs/terms.md. Gives their _parts_, the few forms that later stages know.
This is the only module that knows every kind of axiom.

  | inclusion(C, D)   | every C is a D                                         |
  | equivalence(C, D) | kept whole, since both engines exploit definitions     |
  | disjoint(Cs)      | kept whole, since its pairs are quadratically many     |
  | subrole(R, S), transitive(R), subattribute(A, B) | for the role box        |
*/

%!  axiom_sort(+Axiom, -Sort) is det.
%   Sort is `axioms` for the TBox, or else one of the sorts that are data: `merges`,
%   `differences` and `declarations`.

axiom_sort(Axiom, Sort) :- ( data_sort(Axiom, Data) -> Sort = Data ; Sort = axioms ).

data_sort(same(_), merges).
data_sort(different(_), differences).
data_sort(declare(_, _), declarations).

%!  meaning(+Axiom, -Parts) is det.
%   Axiom belongs to the TBox.

meaning(Axiom, Parts) :-
    ( means(Axiom, Found) -> Parts = Found ; unknown_kind('the front end', Axiom) ).

means(implies(C, D), [inclusion(C, D)]).
means(equivalent(C, D), [equivalence(C, D)]).
means(disjoint(Cs), [disjoint(Cs)]).
means(subrole(R, S), [subrole(R, S)]).
means(equivalent_roles(R, S), [subrole(R, S), subrole(S, R)]).
means(transitive(R), [transitive(R)]).
means(domain(R, C), [inclusion(some(R, top), C)]).
means(range(R, C), [inclusion(top, all(R, C))]).
means(functional(R), [inclusion(top, atmost(1, R, top))]).
means(subattribute(A, B), [subattribute(A, B)]).
means(attribute_domain(A, C), [inclusion(values(1, A, any), C)]).
means(attribute_range(A, Range), [inclusion(values(1, A, not(Range)), bottom)]).
means(functional_attribute(A), [inclusion(values(2, A, any), bottom)]).

%!  unknown_kind(+Stage, +Term) is erroneous.
%   To pass over what a stage does not know would lose answers.

unknown_kind(Stage, Term) :-
    functor(Term, Kind, _),
    format(atom(Message), "A statement of the kind '~w' is not supported by ~w.", [Kind, Stage]),
    throw(digserver(unsupported(Message))).

%!  is_inclusion(+Part) is semidet.
%!  inclusion(+Part, -Sub, -Super) is nondet.
%   Part stands for these concept inclusions.

is_inclusion(inclusion(_, _)).
is_inclusion(equivalence(_, _)).
is_inclusion(disjoint(_)).

inclusion(inclusion(C, D), C, D).
inclusion(equivalence(C, D), C, D).
inclusion(equivalence(C, D), D, C).
inclusion(disjoint(Cs), C, Outside) :-
    append(_, [C|Later], Cs),
    member(D, Later),
    negated_nnf(D, Outside).

%!  part_concept(+Part, -Concept) is nondet.

part_concept(inclusion(C, D), Side) :- ( Side = C ; Side = D ).
part_concept(equivalence(C, D), Side) :- ( Side = C ; Side = D ).
part_concept(disjoint(Cs), C) :- member(C, Cs).

%!  axiom_name(+Axiom, -Name) is nondet.
%   Name is concept(N), role(N), attribute(N) or individual(N), perhaps more than once.

axiom_name(declare(Sort, N), Name) :- !, Name =.. [Sort, N].
axiom_name(same(Is), individual(I)) :- !, member(I, Is).
axiom_name(different(Is), individual(I)) :- !, member(I, Is).
axiom_name(Axiom, Name) :- meaning(Axiom, Parts), member(Part, Parts), part_name(Part, Name).

part_name(subrole(R, S), role(N)) :- !, ( arg(1, R, N) ; arg(1, S, N) ).
part_name(transitive(R), role(N)) :- !, arg(1, R, N).
part_name(subattribute(A, B), attribute(N)) :- !, ( N = A ; N = B ).
part_name(Part, Name) :- part_concept(Part, C), concept_name(C, Name).
