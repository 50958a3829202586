:- module(statement,
          [ one_statement/5             % +Context, +Variables, +Atoms, +Budget, -Rows
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module('../sql/database').
:- use_module(context).
:- use_module(modules).
:- use_module(programs).
:- use_module(pushdown).

/** <module> A conjunctive query that the database answers alone

Takes the head variables and atoms of `retrieve`. A program alone is exact for each of its
concepts, each of its roles is just the paths of told edges, and its values are those that were
told. Gives its rows, or fails as pushdown.pl does.
*/

%!  one_statement(+Context, +Variables, +Atoms, +Budget, -Rows) is semidet.

one_statement(Context, Head, Given, Budget, Rows) :-
    ( selectchk(first(Most), Given, Atoms) -> true ; Most = infinite, Atoms = Given ),
    query_cursor(Context, Head, Atoms, Budget, Cursor),
    same_length(Head, Row),
    (   member(value(_, _, V), Atoms), memberchk(V, Head)
    ->  Next = distinct(Values, ( cursor_row(Cursor, Row), maplist(meaning, Row, Values) ))
    ;   Next = cursor_row(Cursor, Row)
    ),
    findall(Row, limit(Most, Next), Rows).

% Two cells may spell one value.
meaning(Cell, Value) :- ( compound(Cell) -> literal_value(Cell, Value) ; Value = Cell ).

query_cursor(Context, Head, Atoms, Budget, Cursor) :-
    Head \== [],
    \+ ( member(value(_, _, V), Atoms), V = var(_), \+ occurrences_of_term(V, Atoms, 1) ),
    foldl(goal(Context, Budget, Bindings), Atoms, Goals, [], Programs),
    maplist(variable(Bindings), Head, Variables),
    once(length(Bindings, _)),
    convlist(constant, Bindings, Constants),
    append(Constants, Goals, Body),
    pushed_cursor(Context, Programs, [Variables-Body], all, Cursor).

% Bindings is an open list of Term-Variable.
variable(Bindings, Term, X) :- memberchk(Term-X, Bindings).

constant(ind(Name)-X, fact(listed([Name]), X)).

goal(Context, Budget, Bindings, instance(T, C), concept(N, Goal, X), Programs0, Programs) :-
    variable(Bindings, T, X),
    concept_module(Context, exact, C, module(Goal, _, _, _)),
    goal_program(Context, exact, C, Budget, program(_, _, summary(Program, _))),
    append(Programs0, [Program], Programs),
    length(Programs, N).
goal(_, _, Bindings, among(V, Names), fact(listed(Names), X), Programs, Programs) :-
    variable(Bindings, V, X).
% Paths are followed from their start, so that is where a name should stand.
goal(_, _, Bindings, related(S, R, O), Goal, Programs, Programs) :-
    variable(Bindings, S, X),
    variable(Bindings, O, Y),
    ( O = ind(_) -> inverse(R, Back), Goal = path(Back, Y, X) ; Goal = path(R, X, Y) ).
goal(Context, _, Bindings, value(S, A, V), Goal, Programs, Programs) :-
    variable(Bindings, S, X),
    context(Context, rbox(RBox)),
    subattributes(RBox, A, Subs),
    (   V = val(Value)
    ->  atomic(Value), Goal = fact(valued(Subs, eq(Value), 1), X)
    ;   variable(Bindings, V, Y), Goal = cell(Subs, X, Y)
    ).
