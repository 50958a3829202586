:- module(interpreter,
          [ interpret/5,                % +View, +RBox, +Rules, +Literal, +Individual
            is_interpretable/1          % +Rules
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(varnumbers)).
:- use_module('../kb/facts').
:- use_module('../stage_one/clauses').

/** <module> The interpreter (section 3.6)

Takes the rules of a DL program and proves a ground goal with one list of ancestors and no
optimisation. It is the reference against which generated code is tested.
*/

%!  interpret(+View, +RBox, +Rules, +Literal, +Individual) is semidet.

interpret(View, RBox, Rules, L, X) :- solve(concept(L, X), program(View, RBox, Rules), []), !.

solve(concept(top, _), _, _) :- !.
solve(concept(L, X), _, Ancestors) :- memberchk(L-X, Ancestors), !, fail.
solve(concept(L, X), _, Ancestors) :- complement(L, Negation), memberchk(Negation-X, Ancestors), !.
solve(concept(L, X), Program, Ancestors) :-
    Program = program(_, _, Rules),
    member(L-Ground, Rules),
    varnumbers('$VAR'(0)-Ground, X-Body),
    partition(is_binary, Body, Binary, Unary),
    solve_all(Binary, Program, []),
    solve_all(Unary, Program, [L-X|Ancestors]),
    !.
solve(fact(Source, X), program(View, _, _), _) :- source_goal(View, Source, X, Goal), once(Goal).
solve(edge(R, X, Y), program(View, RBox, _), _) :- role_goal(View, RBox, R, X, Y, Goal), call(Goal).
solve(count(N, R, L, X, Except), Program, Ancestors) :-
    findall(Y, ( solve(edge(R, X, Y), Program, []), \+ memberchk(Y, Except),
                 solve(concept(L, Y), Program, Ancestors) ), Found),
    sort(Found, Fillers),
    length(Fillers, Count),
    Count >= N.

solve_all([], _, _).
solve_all([Goal|Goals], Program, Ancestors) :-
    solve(Goal, Program, Ancestors),
    solve_all(Goals, Program, Ancestors).

is_binary(edge(_, _, _)).

%!  is_interpretable(+Rules) is semidet.
%   Rules have only the goals of the paper, and none from derived.pl.

is_interpretable(Rules) :-
    forall(( member(_-Body, Rules), member(Goal, Body) ),
           (   Goal = concept(_, X)
           ->  ( X == '$VAR'(0) ; member(Edge, Body), is_binary(Edge), arg(_, Edge, X) )
           ;   functor(Goal, Kind, _), memberchk(Kind, [fact, edge, count])
           )).
