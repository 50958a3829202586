:- module(axioms,
          [ axiom_sort/2,               % +Axiom, -Sort
            meaning/2,                  % +Axiom, -Parts
            is_inclusion/1,             % +Part
            inclusion/3,                % +Part, -Sub, -Super
            part_concept/2,             % +Part, -Concept
            axiom_name/2,               % +Axiom, -Name
            part_name/2,                % +Part, -Name
            built_in/2,                 % ?Kind, ?Name
            built_in_parts/2,           % +Name, -Parts
            unknown_kind/2              % +Stage, +Term
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(concepts).
:- use_module(rbox).
:- use_module(safe_rules).

/** <module> What each kind of axiom means

Takes axioms as in docs/terms.md. Gives their _parts_, the few forms that later stages know.
This is the only module that knows every kind of axiom.

  | inclusion(C, D)   | every C is a D                                         |
  | equivalence(C, D) | kept whole, since both engines exploit definitions     |
  | disjoint(Cs)      | kept whole, since its pairs are quadratically many     |
  | apart(R, S)       | no pair is in both roles                               |
  | apart_values(A, B)| nothing has one value for both attributes              |
  | rule(Body, Head)  | as in safe_rules.pl                                    |
  | datatype(D, Range)| a definition, which the front end unfolds              |
  | subrole(R, S), chain(Rs, S), subattribute(A, B) | for the role box         |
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
means(subrole(R, S), Parts) :- implied([R], S, Parts, []).
means(equivalent_roles(R, S), Parts) :- implied([R], S, Parts, Rest), implied([S], R, Rest, []).
means(transitive(R), Parts) :- implied([R, R], R, Parts, []).
means(subchain(chain(Rs), S), Parts) :- implied(Rs, S, Parts, []).
means(reflexive(R), [inclusion(top, self(R))]).
means(irreflexive(R), [inclusion(self(R), bottom)]).
means(asymmetric(R), [apart(R, Back)]) :- inverse(R, Back).
means(disjoint_roles(Rs), Parts) :- findall(apart(R, S), two_of(Rs, R, S), Parts).
means(domain(R, C), [inclusion(some(R, top), C)]).
means(range(R, C), [inclusion(top, all(R, C))]).
means(functional(R), [inclusion(top, atmost(1, R, top))]).
means(subattribute(A, B), Parts) :-
    ( built_in(top_attribute, B) -> Parts = [] ; Parts = [subattribute(A, B)] ).
means(disjoint_attributes(As), Parts) :- findall(apart_values(A, B), two_of(As, A, B), Parts).
means(attribute_domain(A, C), [inclusion(values(1, A, any), C)]).
means(attribute_range(A, Range), [inclusion(values(1, A, not(Range)), bottom)]).
means(functional_attribute(A), [inclusion(values(2, A, any), bottom)]).
means(defined_datatype(D, Range), [datatype(D, Range)]).
means(key(C, roles(Rs), attributes(As)), [Rule]) :- key_rule(C, Rs, As, Rule).
means(rule(body(Body), head(Head)), Rules) :- rule_parts(Body, Head, Rules).

implied(_, S) --> { arg(1, S, Name), built_in(top_role, Name) }, !.
implied([], S) --> !, [inclusion(top, self(S))].
implied([R], S) --> !, [subrole(R, S)].
implied(Rs, S) --> [chain(Rs, S)].

two_of(Items, First, Second) :- append(_, [First|Later], Items), member(Second, Later).

%!  built_in(?Kind, ?Name) is nondet.

built_in(top_role, 'http://www.w3.org/2002/07/owl#topObjectProperty').
built_in(bottom_role, 'http://www.w3.org/2002/07/owl#bottomObjectProperty').
built_in(top_attribute, 'http://www.w3.org/2002/07/owl#topDataProperty').
built_in(bottom_attribute, 'http://www.w3.org/2002/07/owl#bottomDataProperty').

%!  built_in_parts(+Name, -Parts) is semidet.
%   Name, as axiom_name/2 gives it, is built in, and Parts make it mean what it says.
%
%   For the top role, everything has an edge to one hub. An individual whose name is an integer is
%   never listed, and may be any other one, even with unique names.

built_in_parts(role(Name), Parts) :-
    (   built_in(top_role, Name)
    ->  Parts = [ inclusion(top, some(r(to(hub)), one_of([-1]))),
                  chain([r(to(hub)), inv(to(hub))], r(Name)) ]
    ;   built_in(bottom_role, Name),
        Parts = [inclusion(top, all(r(Name), bottom))]
    ).
built_in_parts(attribute(Name), [inclusion(values(1, Name, any), bottom)]) :-
    built_in(bottom_attribute, Name).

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
    two_of(Cs, C, D),
    negated_nnf(D, Outside).

%!  part_concept(+Part, -Concept) is nondet.

part_concept(inclusion(C, D), Side) :- ( Side = C ; Side = D ).
part_concept(equivalence(C, D), Side) :- ( Side = C ; Side = D ).
part_concept(disjoint(Cs), C) :- member(C, Cs).
part_concept(rule(Body, Head), C) :- ( member(instance(_, C), Body) ; member(instance(_, C), Head) ).

%!  axiom_name(+Axiom, -Name) is nondet.
%   Name is concept(N), role(N), attribute(N) or individual(N), perhaps more than once.

axiom_name(declare(Sort, N), Name) :- !, Name =.. [Sort, N].
axiom_name(implies(C, D), Name) :- !, ( concept_name(C, Name) ; concept_name(D, Name) ).
axiom_name(same(Is), Name) :- !, member(I, Is), Name = individual(I).
axiom_name(different(Is), Name) :- !, member(I, Is), Name = individual(I).
axiom_name(Axiom, Name) :-
    meaning(Axiom, Parts),
    ( Parts == [] -> idle_name(Axiom, Name) ; member(Part, Parts), part_name(Part, Name) ).

% An axiom that says nothing still introduces its names.
idle_name(subattribute(A, _), attribute(A)) :- !, \+ built_in(top_attribute, A).
idle_name(disjoint_attributes([A]), attribute(A)) :- !.
idle_name(Axiom, role(Name)) :-
    sub_term(R, Axiom),
    ( R = r(Name) ; R = inv(Name) ),
    \+ built_in(top_role, Name).

%!  part_name(+Part, -Name) is nondet.

part_name(Part, Name) :- part_concept(Part, C), concept_name(C, Name).
part_name(Part, role(N)) :- part_role(Part, R), arg(1, R, N).
part_name(Part, attribute(A)) :- part_attribute(Part, A).

part_role(subrole(R, S), Role) :- ( Role = R ; Role = S ).
part_role(apart(R, S), Role) :- ( Role = R ; Role = S ).
part_role(chain(Rs, S), Role) :- member(Role, [S|Rs]).
part_role(rule(Body, Head), R) :- member(Atoms, [Body, Head]), member(related(_, R, _), Atoms).

part_attribute(subattribute(A, B), Attribute) :- ( Attribute = A ; Attribute = B ).
part_attribute(apart_values(A, B), Attribute) :- ( Attribute = A ; Attribute = B ).
part_attribute(rule(Body, Head), A) :-
    member(Atoms, [Body, Head]),
    ( member(value(_, A, _), Atoms) ; member(shares(_, _, A), Atoms) ).
