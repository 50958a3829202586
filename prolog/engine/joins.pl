:- module(joins, [joined_rows/5]).      % +Context, :Decide, +Variables, +Steps, -Rows
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../kb/facts').
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module('../sql/database').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(value_pairs).

:- meta_predicate joined_rows(+, 2, +, +, -).

/** <module> Conjunctive queries, an atom at a time

Takes the head variables of a query, and its atoms as Atom-Method. The Method is `lookup` if told
facts are all that the atom can match, and else `task`: call(Decide, Task, Results) decides it.
Gives the rows. Variables range over named individuals and values, so each atom stands alone.

Atoms are joined a set at a time into table(Columns, Rows), the cheapest first: tests, then
steps from a known individual, by their fan-out on a sample, then the smallest scan. A column
of values has literals as they were told, and is joined by what they stand for.

The atoms among(Variable, Individuals) and among_values(Variable, Literals) list what a variable
may be. With first(N), the join goes depth first, a piece of each table at a time, up to N rows.
*/

%!  joined_rows(+Context, :Decide, +Variables, +Steps, -Rows) is det.

joined_rows(Context, Decide, Head, Steps0, Rows) :-
    (   selectchk(first(N)-_, Steps0, Steps)
    ->  setup_call_cleanup(
            trie_new(Seen),
            findall(Row,
                    limit(N, ( rows(query(Context, Decide, Steps, pieces(N)), Head, Piece),
                               member(Row, Piece), trie_insert(Seen, Row) )), Rows),
            trie_destroy(Seen))
    ;   once(rows(query(Context, Decide, Steps0, whole), Head, Rows))
    ).

rows(Query, Head, Rows) :-
    arg(3, Query, Steps),
    pairs_keys(Steps, Atoms),
    findall(T, ( member(Atom, Atoms), term_of(Atom, T), T \= var(_) ), Given0),
    sort(Given0, Given),
    maplist(arg(1), Given, Row),
    join(Atoms, Query, Head, table(Given, [Row]), table(Columns, Found)),
    projected(Columns, Head, Found, Rows).

term_of(Atom, T) :- arg(1, Atom, T).
term_of(related(_, _, T), T).
term_of(value(_, _, T), T).

join(_, _, Head, table(_, []), table(Head, [])) :- !.
join([], _, _, Table, Table) :- !.
join(Atoms, Query, Head, Table0, Table) :-
    Query = query(Context, Decide, Steps, Pace),
    map_list_to_pairs(cost(Context, Pace, Atoms, Table0), Atoms, Costed),
    keysort(Costed, [_-Atom|_]),
    selectchk(Atom, Atoms, Rest),
    memberchk(Atom-Method, Steps),
    paced(Pace, Atom, Method, Context, Decide, Table0, table(Columns, Rows0)),
    include(is_needed(Head, Rest), Columns, Needed),
    projected(Columns, Needed, Rows0, Rows),
    join(Rest, Query, Head, table(Needed, Rows), Table).

%   paced(+Pace, +Atom, +Method, +Context, :Decide, +Table0, -Table) is multi.
%   In pieces, the rows come in several tables, and told facts are read only as far as needed.

paced(whole, Atom, Method, Context, Decide, Table0, Table) :-
    once(step(Atom, Method, Context, Decide, Table0, Table)).
paced(pieces(N), Atom, Method, Context, Decide, table(Columns0, Rows0), table(Columns, Rows)) :-
    (   Method == lookup, Atom = related(S, _, O), \+ subset([S, O], Columns0)
    ->  widened([S, O], Columns0, Columns, Row0, Row),
        template(Columns, [S, O], Row, [X, Y]),
        told_goal(Atom, Context, X, Y, Goal),
        piece(N, Row, ( member(Row0, Rows0), Goal ), Rows)
    ;   Method == lookup, Atom = value(S, _, V), intersection([S, V], Columns0, []),
        \+ snapshot_id(_)
    ->  told_goal(Atom, Context, X, _, Goal),
        piece(N, [X], Goal, Subjects),
        joined([S], Subjects, table(Columns0, Rows0), Started),
        once(step(Atom, Method, Context, Decide, Started, table(Columns, Rows)))
    ;   Atom = instance(T, C), \+ memberchk(T, Columns0)
    ->  members(Context, Decide, C, all, Xs),
        piece(N, [X], member(X, Xs), Tuples),
        joined([T], Tuples, table(Columns0, Rows0), table(Columns, Rows))
    ;   once(step(Atom, Method, Context, Decide, table(Columns0, Rows0), table(Columns, All))),
        piece(N, Row, member(Row, All), Rows)
    ).

% Pieces grow, so that a query with few answers costs little more than it would whole.
piece(N, Row, Goal, Rows) :-
    Size = count(N),
    findnsols(Size, Row, Goal, Rows),
    arg(1, Size, Last),
    Next is 4 * Last,
    nb_setarg(1, Size, Next).

is_needed(Head, Atoms, T) :- ( memberchk(T, Head) ; member(Atom, Atoms), term_of(Atom, T) ), !.

projected(Columns, Columns, Rows, Rows) :- !.
projected(Columns, Kept, Rows0, Rows) :-
    template(Columns, Kept, Row0, Row),
    distinct_solutions(Row, member(Row0, Rows0), Rows).

template(Columns, Terms, Row, Cells) :-
    pairs_keys_values(Pairs, Columns, Row),
    maplist(cell(Pairs), Terms, Cells).

cell(Pairs, T, Cell) :- memberchk(T-Cell, Pairs).

cost(Context, Pace, Atoms, table(Columns, Rows), Atom, Cost) :-
    findall(T, term_of(Atom, T), Terms),
    partition(is_in(Columns), Terms, Known, Unknown),
    (   Unknown == [] -> ( Atom = instance(_, _) -> Cost = 0-1 ; Cost = 0-0 )
    ;   listed_cells(Atom, Cells)
    ->  length(Cells, Count),
        ( memberchk(var(_), Columns) -> Cost = 5-0 ; Count < 500 -> Cost = 1-Count ; Cost = 2-Count )
    ;   Atom = instance(T, _)
    ->  (   member(Other, Atoms), Other \= instance(_, _), term_of(Other, T)
        ->  class_cost(Context, Pace, Cost)
        ;   Cost = 3-0
        )
    ;   Known = [T]
    ->  told_goal(Atom, Context, X, Y, Goal),
        ( arg(1, Atom, T) -> From = X ; From = Y ),
        template(Columns, [T], Row, [From]),
        findall(From, limit(5, member(Row, Rows)), Starts),
        include(atom, Starts, Names), sort(Names, Batch), expect(Batch),
        findall(-, limit(500, ( member(From, Starts), Goal )), Sample),
        length(Sample, FanOut),
        Cost = 1-FanOut
    ;   findall(P, told_predicate(Atom, Context, P), Predicates),
        facts_count(Context, Predicates, Count),
        Cost = 2-Count
    ).

% To scan a good part of the data and test it costs about as much as a whole class can, and the
% class is kept. A scan is better if it may stop early.
class_cost(Context, Pace, Cost) :-
    (   Pace == whole, \+ snapshot_id(_)
    ->  context(Context, size(Size)), Share is max(1000, Size // 20), Cost = 2-Share
    ;   Cost = 4-0
    ).

listed_cells(among(_, Names), Names).
listed_cells(among_values(_, Literals), Literals).

is_in(Columns, T) :- memberchk(T, Columns).

told_predicate(related(_, R, _), Context, related(Name)) :-
    context(Context, rbox(RBox)),
    subroles(RBox, R, Subs),
    member(Sub, Subs),
    arg(1, Sub, Name).
told_predicate(value(_, A, _), Context, value(Sub)) :-
    context(Context, rbox(RBox)),
    subattributes(RBox, A, Subs),
    member(Sub, Subs).

told_goal(related(_, R, _), Context, X, Y, Goal) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    role_goal(View, RBox, R, X, Y, Goal).
told_goal(value(_, A, _), Context, X, Told, told_literal(Context, A, X, Told)).

told_literal(Context, A, X, Told) :-
    ( nonvar(Told) -> literal_value(Told, Value) ; true ),
    attribute_value(Context, A, X, Value, Found),
    ( var(Told) -> Told = Found ; true ).

step(among_values(V, Literals), _, _, _, table(Columns0, Rows0), table(Columns, Rows)) :-
    selectchk(V, Columns0, told, Renamed),
    !,
    values_of(V, table(Columns0, Rows0), Found),
    with_values(Found, Met),
    with_values(Literals, Given),
    joined([V, value], Given, table([told, value], Met), table(Paired, Pairs)),
    projected(Paired, [told, V], Pairs, Respellings),
    joined([told, V], Respellings, table(Renamed, Rows0), table(Wide, Respelt)),
    Columns = Columns0,
    projected(Wide, Columns, Respelt, Rows).
step(Atom, _, _, _, Table0, Table) :-
    listed_cells(Atom, Cells),
    !,
    arg(1, Atom, T),
    maplist(only, Tuples, Cells),
    joined([T], Tuples, Table0, Table).
step(instance(T, C), _, Context, Decide, Table0, Table) :-
    values_of(T, Table0, Candidates),
    members(Context, Decide, C, Candidates, Xs),
    findall([X], member(X, Xs), Tuples),
    joined([T], Tuples, Table0, Table).
step(related(S, R, O), lookup, Context, _, table(Columns0, Rows0), table(Columns, Rows)) :- !,
    widened([S, O], Columns0, Columns, Row0, Row),
    template(Columns, [S, O], Row, [X, Y]),
    told_goal(related(S, R, O), Context, X, Y, Goal),
    (   Columns == Columns0
    ->  findall(Row, ( member(Row, Rows0), once(Goal) ), Rows)
    ;   distinct_solutions(Row, ( member(Row0, Rows0), Goal ), Rows)
    ).
step(related(S, R, O), task, _, Decide, Table0, Table) :-
    values_of(S, Table0, Subjects),
    values_of(O, Table0, Objects),
    (   is_fewer(Objects, Subjects)
    ->  inverse(R, Back), call(Decide, pairs(Back, Objects), Pairs), Terms = [O, S]
    ;   call(Decide, pairs(R, Subjects), Pairs), Terms = [S, O]
    ),
    findall([X, Y], member(X-Y, Pairs), Tuples),
    joined(Terms, Tuples, Table0, Table).
step(value(S, A, V), Method, Context, Decide, Table0, Table) :-
    values_of(S, Table0, Subjects),
    values_of(V, Table0, Values),
    (   Method == task
    ->  call(Decide, values(A, Subjects), Pairs), spelt_pairs(Context, A, Pairs, Found)
    ;   is_fewer(Values, Subjects)
    ->  findall(X-Value-Told,
                ( member(Told, Values), literal_value(Told, Value),
                  attribute_value(Context, A, X, Value, _) ), Found)
    ;   findall(X-Value-Told,
                ( among(Subjects, X), attribute_value(Context, A, X, Value, Told) ), Found)
    ),
    (   Values == all
    ->  sort(1, @<, Found, Distinct), findall([X, Told], member(X-_-Told, Distinct), Tuples)
    ;   with_values(Values, Cells),
        findall([X, Value], member(X-Value-_, Found), Rows),
        joined([cell, value], Cells, table([subject, value], Rows), table(Columns, Met)),
        projected(Columns, [subject, cell], Met, Tuples)
    ),
    joined([S, V], Tuples, Table0, Table).

members(Context, _, top, all, Xs) :- !, individuals(Context, Xs).
members(_, Decide, C, Candidates, Xs) :- once(call(Decide, instances(C, Candidates), Xs)).

with_values(Literals, Rows) :-
    findall([Told, Value], ( member(Told, Literals), literal_value(Told, Value) ), Rows).

% A value that no statement spells out is no answer.
spelt_pairs(Context, A, Pairs, Spelt) :-
    findall(Value-X, ( member(X-Value, Pairs), \+ attribute_value(Context, A, X, Value, _) ),
            Found),
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Derived),
    findall(X-Value-Told,
            (   member(X-Value, Pairs), once(attribute_value(Context, A, X, Value, Told))
            ;   member(Value-Xs, Derived), spelt_value(Context, Value, Told), member(X, Xs)
            ), Spelt).

is_fewer(These, Those) :-
    These \== all,
    ( Those == all -> true ; length(These, N), length(Those, M), N < M ).

values_of(T, table(Columns, Rows), Values) :-
    (   memberchk(T, Columns)
    ->  projected(Columns, [T], Rows, Singletons), maplist(only, Singletons, Values)
    ;   Values = all
    ).

only([X], X).

% New columns go in front, so that a wider row shares the old one.
widened(Terms, Columns0, Columns, Row0, Row) :-
    list_to_set(Terms, Distinct),
    subtract(Distinct, Columns0, New),
    append(New, Columns0, Columns),
    same_length(New, Added),
    same_length(Columns0, Row0),
    append(Added, Row0, Row).

% A hash join: the trie is keyed by the columns that the table has, and then by the new ones.
joined(Terms, Tuples, table(Columns0, Rows0), table(Columns, Rows)) :-
    widened(Terms, Columns0, Columns, Row0, Row),
    template(Columns, Terms, Row, Tuple),
    partition(is_in(Columns0), Terms, Shared, New),
    template(Columns, Shared, Row, Key),
    template(Columns, New, Row, Added),
    setup_call_cleanup(
        trie_new(Index),
        ( forall(member(Tuple, Tuples), ignore(trie_insert(Index, Key-Added))),
          findall(Row, ( member(Row0, Rows0), trie_gen(Index, Key-Added) ), Rows) ),
        trie_destroy(Index)).
