:- module(pushdown,
          [ join_branches/5,            % +Context, +Program, +Goals, +Variables, -Branches
            query_branches/4,           % +Context, +Goals, +Variables, -Branches
            selected/4,                 % +Branches, +Variables, +Subjects, -Rows
            transitive_pairs/3          % +Steps, +Subjects, -Pairs
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(library(varnumbers)).
:- use_module('../compiler/classify').
:- use_module('../kb/facts').
:- use_module('../kb/memory').
:- use_module('../sql/database').
:- use_module('../support/budget').
:- use_module('../support/selections').
:- use_module(context).

/** <module> Goals as single SQL statements

Takes goals of the atomic and query predicates of a program. Gives branches, a union of
conjunctions that digserver/sql/statements.py writes as one statement. A goal that binds a
variable is unfolded into the union; a ground one becomes a nested test.

All fail if the database cannot answer alone: told facts or merged names add to its rows, a
data test is involved, or the statement would be huge. Rows are then fetched in batches.
*/

%!  join_branches(+Context, +Program, +Goals, +Variables, -Branches) is semidet.
%   Goals are ground, as in contrapositives.pl. Variables are the numbers of those wanted.

join_branches(Context, Program, Ground, Numbers, Branches) :-
    findall('$VAR'(N), member(N, Numbers), Marks),
    varnumbers(Marks-Ground, Variables-Goals),
    maplist(in_program(Program), Goals, Tagged),
    query_branches(Context, Tagged, Variables, Branches).

in_program(Program, Goal, Program:Goal).

%!  query_branches(+Context, +Goals, +Variables, -Branches) is semidet.
%   Goals are Program:Goal with Prolog variables. In Branches, Variables are 0, 1, ...

query_branches(Context, Goals, Variables, Branches) :-
    context(Context, view(view(_, none, plain))),
    snapshot_id(_),
    Unfold = findall(Branch, limit(201, branch(Context, Goals, Variables, Branch)), Branches),
    catch(within(300_000, Unfold), not_pushed, fail),
    length(Branches, Count),
    Count =< 200.

branch(Context, Goals, Variables, Branch) :-
    foldl(numbered, Variables, 0, Next),
    Counter = counter(Next),
    conjunction(Goals, env(Context, Counter), [], Bound, Branch),
    ( subtract(Variables, Bound, []), Branch = [[rows|_]|_] -> true ; throw(not_pushed) ).

numbered(N, N, Next) :- Next is N + 1.

conjunction(Goals, Env, Bound0, Bound, Steps) :-
    term_variables(Goals, Fresh),
    maplist(fresh_number(Env), Fresh),
    steps(Goals, Env, Bound0, Bound, Steps).

fresh_number(env(_, Counter), N) :- arg(1, Counter, N), Next is N + 1, nb_setarg(1, Counter, Next).

% Edges first, since they bind most; then whatever else can bind a variable; then the tests.
steps([], _, Bound, Bound, []) :- !.
steps(Goals, Env, Bound0, Bound, Steps) :-
    (   selectchk(_:edge(R, X, Y), Goals, Others)
    ->  edge_step(Env, R, X, Y, Step),
        Steps = [Step|Rest],
        steps(Others, Env, [X, Y|Bound0], Bound, Rest)
    ;   selectchk(_:fact(instance(C), X), Goals, Others)
    ->  table_of(Env, instance(C), Table),
        Steps = [[rows, Table, [X]]|Rest], steps(Others, Env, [X|Bound0], Bound, Rest)
    ;   select(Program:concept(L, X), Goals, Others), \+ memberchk(X, Bound0)
    ->  body(Program, L, X, Body),
        append(Body, Others, Unfolded),
        conjunction(Unfolded, Env, Bound0, Bound, Steps)
    ;   member(Program:count(_, R, _, X, _), Goals), \+ memberchk(X, Bound0)
    ->  conjunction([Program:edge(R, X, _)|Goals], Env, Bound0, Bound, Steps)
    ;   maplist(test(Env, Bound0), Goals, Steps), Bound = Bound0
    ).

body(Program, L, X, Body) :-
    class(Program, L, Class),
    ( memberchk(Class, [atomic, query]) -> true ; throw(not_pushed) ),
    bodies(Program, L, Bodies),
    member(Ground, Bodies),
    varnumbers('$VAR'(0)-Ground, X-Goals),
    maplist(in_program(Program), Goals, Body).

test(_, Bound, _:fact(listed(Names), X), [names, X, Names]) :- memberchk(X, Bound), !.
test(Env, Bound, Program:concept(L, X), [any, Branches]) :- !,
    findall(Branch,
            ( body(Program, L, X, Body), conjunction(Body, Env, Bound, _, Branch) ), Branches).
test(Env, Bound, Program:count(N, R, L, X, []), [at_least, N, Y, Branches]) :- !,
    fresh_number(Env, Y),
    ( L == top -> Filler = [] ; Filler = [Program:concept(L, Y)] ),
    findall(Branch, conjunction([Program:edge(R, X, Y)|Filler], Env, Bound, _, Branch), Branches).
test(_, _, _, _) :- throw(not_pushed).

edge_step(Env, R, X, Y, [rows, Table, Ends]) :-
    Env = env(Context, _),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    told_subroles(View, RBox, R, Told),
    member(Sub, Told),
    ( Sub = r(Name) -> Ends = [X, Y] ; Sub = inv(Name), Ends = [Y, X] ),
    table_of(Env, related(Name), Table).

table_of(env(Context, _), Predicate, Table) :-
    context(Context, kb(KB)),
    (   told_count(KB, Predicate, 0), mapped_table(KB, Predicate, Found, _)
    ->  Table = Found
    ;   throw(not_pushed)
    ).

%!  selected(+Branches, +Variables, +Subjects, -Rows) is det.
%   The different rows in which variable 0 is one of Subjects, a list, `all`, or `few`:
%   all of a selective statement, which needs no cursor.

selected(Branches, Variables, Subjects, Rows) :-
    same_length(Variables, Row),
    distinct_solutions(Row, solution(Subjects, Branches, Variables, Row), Rows).

solution(all, Branches, Variables, Row) :- !, scan(Variables, Branches, Row).
solution(Subjects, Branches, Variables, Row) :-
    Branches \== [],
    (   Subjects == few
    ->  Union = Branches
    ;   batches(Subjects, Batches),
        member(Batch, Batches),
        findall(Narrowed,
                ( member(Branch, Branches), append(Branch, [[names, 0, Batch]], Narrowed) ), Union)
    ),
    request(select, [Variables, Union], Cells),
    cells_row(Cells, Row).

%!  transitive_pairs(+Steps, +Subjects, -Pairs) is semidet.
%   By a recursive statement. Steps are the branches of one edge.

transitive_pairs([], _, []) :- !.
transitive_pairs(Steps, Subjects, Pairs) :-
    batches(Subjects, Batches),
    foldl(transitive_batch(Steps), Batches, Pairs, []).

transitive_batch(Steps, Batch, Pairs, Rest) :-
    request(closure, [Steps, Batch], Cells),
    is_list(Cells),
    findall(X-Y, cells_row(Cells, [X, Y]), Pairs, Rest).
