:- module(refutation,
          [ counterexample/4,           % +Definitions, +Values, +Part, -Concept
            value_variables/2           % +Part, -Count
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module(axioms).
:- use_module(concepts).
:- use_module(safe_rules).
:- use_module(tbox).

/** <module> What it takes to break an axiom

Takes one part (axioms.pl) of an axiom. Gives normal concepts: the part is entailed just if none of
them is satisfiable. They use names that no user can write. An integer is an individual that may
be any other; c(named) holds of those that rules apply to; c(unshared(A, B)) of what has an A-value
that is no B-value, and c(shared(A, B)) of what has one that is.
*/

%!  counterexample(+Definitions, +Values, +Part, -Concept) is nondet.
%   The data variables of a rule range over Values.

counterexample(Definitions, _, datatype(D, Told), Concept) :- !,
    (   Difference = and([datatype(D), not(Told)])
    ;   Difference = and([Told, not(datatype(D))])
    ),
    normal_concept(Definitions, values(1, fresh(attribute), Difference), Concept).
counterexample(Definitions, Values, Told, Concept) :-
    ( is_as_told(Told) -> Part = Told ; normal_part(Definitions, Told, Part) ),
    breaks(Part, Values, Found),
    nnf(Found, Concept).

is_as_told(subrole(_, _)).
is_as_told(chain(_, _)).
is_as_told(subattribute(_, _)).

% A loop is said with a nominal, since the role need not be simple.
breaks(inclusion(top, self(R)), _, and([one_of([-2]), all(R, not(one_of([-2])))])) :- !.
breaks(inclusion(self(R), bottom), _, and([one_of([-2]), some(R, one_of([-2]))])) :- !.
breaks(Part, _, and([C, not(D)])) :- inclusion(Part, C, D).
breaks(subrole(R, S), Values, Concept) :- breaks(chain([R], S), Values, Concept).
breaks(chain(Rs, S), _, and([Path, all(S, not(End))])) :-
    End = c(marker(end)),
    reverse(Rs, Backwards),
    foldl(step_to, Backwards, End, Path).
breaks(apart(R, S), _, and([some(R, one_of([-2])), some(S, one_of([-2]))])).
breaks(subattribute(A, B), _, c(unshared(A, B))).
breaks(apart_values(A, B), _, c(shared(A, B))).
breaks(rule(Body0, Head), Values, and(Placed)) :-
    unshared(Body0, Body),
    rule_variables(rule(Body, Head), Xs, Vs),
    findall(X-I, ( nth1(N, Xs, X), I is -1 - N ), Individuals),
    maplist(chosen(Values), Vs, Chosen),
    append(Individuals, Chosen, Substitution),
    mapsubterms(substituted(Substitution), Body-Head, Conditions-Conclusions),
    partition(is_test, Conditions, Tests, Facts),
    maplist(passes_test, Tests),
    findall(some(r(marker(somewhere)), and([one_of([I]), C])),
            (   member(_-I, Individuals), C = c(named)
            ;   member(Fact, Facts), as_instance(Fact, I, C)
            ;   member(Denied, Conclusions), as_instance(Denied, I, D), C = not(D)
            ), Placed).

step_to(R, Filler, some(R, Filler)).

unshared(Body0, Body) :-
    findall(Atom,
            ( member(Told, Body0),
              (   Told = shares(X, Y, A)
              ->  member(Z, [X, Y]), Atom = value(Z, A, var(shared(A)))
              ;   Atom = Told
              ) ), Body).

chosen(Values, Variable, Variable-val(Value)) :- member(Value, Values).

substituted(Substitution, var(Name), Term) :- memberchk(var(Name)-Term, Substitution).

is_test(Atom) :- atom_terms(Atom, [], _).

as_instance(instance(I, C), I, C).
as_instance(related(I, R, J), I, some(R, one_of([J]))).
as_instance(value(I, A, val(V)), I, values(1, A, eq(V))).
as_instance(same_as(I, J), I, one_of([J])).

%!  value_variables(+Part, -Count) is det.

value_variables(rule(Told, Head), Count) :- !,
    unshared(Told, Body),
    rule_variables(rule(Body, Head), _, Vs),
    length(Vs, Count).
value_variables(_, 0).
