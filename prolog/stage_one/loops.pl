:- module(loops, [with_loops/4]).       % +RBox, +Goal, +Clauses, -Star
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/rbox').
:- use_module(clauses).

/** <module> Self restrictions and disjoint roles

Takes clauses in which self(R) is used as an atom, and apart(R, S) as a clause. Gives the clauses
that make them mean what they say: rules for the individuals that have edges of their own, and
clauses about concepts for witnesses.
*/

%!  with_loops(+RBox, +Goal, +Clauses, -Star) is det.

with_loops(RBox, Goal, Clauses0, Clauses) :-
    partition(is_apart, Clauses0, Apart, Others),
    findall(L, ( ( complement(Goal, L) ; member(C, Others), clause_literals(C, Ls), member(L, Ls) ),
                 arg(1, L, self(_)) ), Found),
    sort(Found, Used),
    append(Apart, Used, Items),
    findall(Clause,
            ( member(Item, Items), meaning(Item, RBox, Others, Used, Clause) ), Clauses, Others).

is_apart(apart(_, _)).

meaning(-self(R), _, _, _, rule([edge(var(x), R, var(x))], [has(var(x), self(R))])).
meaning(+self(R), _, _, _, rule([has(var(x), self(R))], [edge(var(x), R, var(x))])).
meaning(+self(R), RBox, _, Used, Clause) :-
    member(-self(S), Used),
    is_loop_of(RBox, R, S),
    phrase(disjunction([-self(R), +self(S)]), [Clause]).
meaning(+self(R), RBox, Clauses, _, Clause) :-
    member(all(G, S, B), Clauses),
    is_loop_of(RBox, R, S),
    ( G = +A -> true ; A = top ),
    phrase(disjunction([-self(R), -A, B]), [Clause]).
% A bound may leave an individual itself as its only witness.
meaning(+self(R), RBox, Clauses, _, opaque([self(R)|Atoms])) :-
    findall(A,
            ( member(atmost(Guard, _, S, Counted), Clauses), is_loop_of(RBox, R, S),
              member(atleast(G, _, T, B), Clauses), is_loop_of(RBox, T, S),
              ( A = top ; member(L, [Guard, Counted, G, B]), L \== top, arg(1, L, A) ) ), Found),
    sort(Found, Sorted),
    selectchk(top, Sorted, Atoms).
meaning(apart(R, S), _, _, _, rule([edge(var(x), R, var(y)), edge(var(x), S, var(y))], [])).
meaning(apart(R, S), RBox, Clauses, _, Clause) :-
    member(atleast(G, _, T, _), Clauses),
    once(( ( U = T ; inverse(T, U) ), is_subrole(RBox, U, R), is_subrole(RBox, U, S) )),
    ( G = +A -> true ; A = top ),
    phrase(disjunction([-A]), [Clause]).
meaning(apart(R, S), RBox, _, Used, Clause) :-
    member(+self(T), Used), is_loop_of(RBox, T, R),
    member(+self(U), Used), is_loop_of(RBox, U, S),
    phrase(disjunction([-self(T), -self(U)]), [Clause]).

% A loop of R is one of S.
is_loop_of(RBox, R, S) :-
    ( is_subrole(RBox, R, S) -> true ; inverse(R, Back), is_subrole(RBox, Back, S) ).
