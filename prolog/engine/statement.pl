:- module(statement, [one_statement/4]).        % +Context, +Variables, +Atoms, -Rows
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(context).
:- use_module(modules).
:- use_module(programs).
:- use_module(pushdown).

/** <module> A conjunctive query as one SQL statement

Takes the head variables and atoms of `retrieve`. Gives its rows, or fails unless every concept
in it is a query predicate and every role is just its told edges.
*/

%!  one_statement(+Context, +Variables, +Atoms, -Rows) is semidet.

one_statement(Context, Head, Atoms, Rows) :-
    setting(Context, source(_)),
    Head \== [],
    is_set(Head),
    maplist(goal(Context, Bindings), Atoms, Goals),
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

goal(Context, Bindings, instance(T, C), Classified:concept(Goal, X)) :-
    variable(Bindings, T, X),
    plain_plan(Context, C, Plan),
    Plan = plan(Goal, _, _, _),
    goal_program(Context, exact, C, Plan, program(_, _, summary(Classified, _))).
goal(Context, Bindings, related(S, R, O), none:edge(R, X, Y)) :-
    variable(Bindings, S, X),
    variable(Bindings, O, Y),
    is_plain_role(Context, R).
