:- module(statement, [one_statement/5]).        % +Context, +Variables, +Atoms, +Budget, -Rows
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(modules).
:- use_module(programs).
:- use_module(pushdown).

/** <module> A conjunctive query as one SQL statement

Takes the head variables and atoms of `retrieve`. A program alone is exact for each of its
concepts, and each of its roles is just its told edges. Gives its rows, or fails unless every
concept is a query predicate.
*/

%!  one_statement(+Context, +Variables, +Atoms, +Budget, -Rows) is semidet.

one_statement(Context, Head, Atoms, Budget, Rows) :-
    Head \== [],
    is_set(Head),
    maplist(goal(Context, Budget, Bindings), Atoms, Goals),
    maplist(variable(Bindings), Head, Variables),
    once(length(Bindings, _)),
    convlist(constant, Bindings, Constants),
    append(Goals, Constants, All),
    query_branches(Context, All, Variables, Branches),
    findall(N, nth0(N, Head, _), Numbers),
    ( Constants == [] -> Subjects = all ; Subjects = few ),
    selected(Branches, Numbers, Subjects, Rows).

% Bindings is an open list of Term-Variable.
variable(Bindings, Term, X) :- memberchk(Term-X, Bindings).

constant(ind(Name)-X, none:fact(listed([Name]), X)).

goal(Context, Budget, Bindings, instance(T, C), Classified:concept(Goal, X)) :-
    variable(Bindings, T, X),
    concept_module(Context, exact, C, module(Goal, _, _, _)),
    goal_program(Context, exact, C, Budget, program(_, _, summary(Classified, _))).
goal(_, _, Bindings, related(S, R, O), none:edge(R, X, Y)) :-
    variable(Bindings, S, X),
    variable(Bindings, O, Y).
