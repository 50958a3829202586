:- module(database,
          [ map_tables/3,               % +KB, +Tables, +Limit
            unmap_tables/1,             % +KB
            mapped_table/4,             % ?KB, ?Predicate, ?Table, ?Rows
            begin_snapshot/1,           % +Object
            end_snapshot/1,             % -Id
            snapshot_id/1,              % -Id
            request/3,                  % +Kind, +Arguments, -Result
            cursor_row/2,               % +Cursor, ?Row
            row/2,                      % +Table, ?Args
            batches/2,                  % +Individuals, -Batches
            expect/1,                   % +Individuals
            hold_tables/2,              % +KB, +Predicates
            refuse_beyond_limit/2       % +KB, +Rows
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/datatypes').
:- use_module('../tuples').

/** <module> Facts in an SQL source

Takes the numbered tables of a KB's mapping, and for each request a snapshot: a Python object
(digserver/sql/snapshot.py) that one thread uses. Gives their rows.

Rows are fetched for a whole _batch_ of individuals at once: those that came in one result, or
are about to be tested together. Proofs about them mostly ask the same questions, so the first
one's miss serves the rest. The rows are kept until the request ends or they grow too many.
*/

:- dynamic
    mapped/4,                           % KB, Predicate, Table, EstimatedRows
    row_limit/3.                        % KB, Source, Rows

cache_capacity(400_000).

%!  map_tables(+KB, +Tables, +Limit) is det.
%   Tables lists Predicate-EstimatedRows; they are numbered from 0. Limit is Source-Rows.
%!  unmap_tables(+KB) is det.
%!  mapped_table(?KB, ?Predicate, ?Table, ?Rows) is nondet.

map_tables(KB, Tables, Source-Limit) :-
    assertz(row_limit(KB, Source, Limit)),
    forall(nth0(N, Tables, Predicate-Rows), assertz(mapped(KB, Predicate, N, Rows))).

unmap_tables(KB) :- retractall(mapped(KB, _, _, _)), retractall(row_limit(KB, _, _)).

mapped_table(KB, Predicate, Table, Rows) :- mapped(KB, Predicate, Table, Rows).

%!  begin_snapshot(+Object) is det.
%!  end_snapshot(-Id) is det.
%!  snapshot_id(-Id) is semidet.

begin_snapshot(Object) :-
    flag(snapshots, N, N + 1),
    trie_new(Rows),
    nb_setval(snapshot, snapshot(snapshot(N), Object, Rows)).

end_snapshot(Id) :-
    nb_getval(snapshot, snapshot(Id, _, Rows)),
    nb_setval(snapshot, none),
    trie_destroy(Rows).

snapshot_id(Id) :- nb_current(snapshot, snapshot(Id, _, _)).

cache(Rows) :- nb_getval(snapshot, snapshot(_, _, Rows)).

%!  request(+Kind, +Arguments, -Result) is det.

request(Kind, Arguments, Result) :-
    nb_getval(snapshot, snapshot(_, Object, _)),
    % Built at run time, so that the sources load without Python.
    Call =.. [py_call, Object:request(Kind, Arguments), Status-Reply],
    call(janus:Call),
    ( Status == ok -> Result = Reply ; throw(digserver(source(Reply))) ).

%!  cursor_row(+Cursor, ?Row) is nondet.
%   Row is a list of known length, and not empty. A cursor that a request gave is read once.

cursor_row(Cursor, Row) :- chunk(Cursor, Cells), cells_row(Cells, Row).

chunk(Cursor, Cells) :-
    repeat,
    request(more, [Cursor], Cells),
    ( Cells == [] -> !, fail ; true ).

table_chunk(Table, Cells) :- request(table, [Table], Cursor), chunk(Cursor, Cells).

cells_row(Cells, Row) :-
    first_row(Row, Cells, First, Rest),
    ( Row = First ; cells_row(Rest, Row) ).

first_row([], Rest, [], Rest).
first_row([_|Shape], [Cell|Cells], [Term|Terms], Rest) :-
    term(Cell, Term),
    first_row(Shape, Cells, Terms, Rest).

%!  row(+Table, ?Args) is nondet.

row(Table, Args) :-
    cache(Rows),
    (   trie_lookup(Rows, held(Table), _)
    ->  cached_row(Table, Args)
    ;   key_column(Rows, Table, Args, Column, Key)
    ->  (   trie_lookup(Rows, known(Table, Column, Key), _)
        ->  true
        ;   fetch(Table, Args, Column, Key)
        ),
        cached_row(Table, Args)
    ;   table_chunk(Table, Cells),
        expect_cells(Cells),
        cells_row(Cells, Args)
    ).

% With both ends given, the one that is known, or else in a batch, is the less likely to be a hub.
key_column(Rows, Table, Args, Column, Key) :-
    (   key(Args, Column, Key), trie_lookup(Rows, known(Table, Column, Key), _)
    ;   key(Args, Column, Key), trie_lookup(Rows, batch_of(Key), _)
    ;   key(Args, Column, Key)
    ),
    !.

key(Args, Column, Key) :- nth0(Column, Args, Key), atomic(Key).

cached_row(Table, Args) :-
    cache(Rows),
    ( Args = [X, Y], var(X), nonvar(Y) -> Key = back(Table, Y, X) ; Key = row(Table, Args) ),
    findall(Args, trie_gen(Rows, Key), Found),
    member(Args, Found).

fetch(Table, Args, Column, Key) :-
    cache(Old),
    ( trie_lookup(Old, batch_of(Key), N) -> trie_lookup(Old, batch(N), Batch) ; Batch = [Key] ),
    make_room(Batch),
    cache(Rows),
    exclude(is_known(Rows, Table, Column), Batch, Keys),
    request(lookup, [Table, Column, Keys], Cells),
    same_length(Args, Row),
    forall(cells_row(Cells, Row), keep(Rows, Table, Row)),
    forall(member(K, Keys), trie_update(Rows, known(Table, Column, K), true)),
    Other is 1 - Column,
    findall(X, ( cells_row(Cells, Row), nth0(Other, Row, X) ), Reached),
    expect_cells(Reached).

is_known(Rows, Table, Column, Key) :- trie_lookup(Rows, known(Table, Column, Key), _).

keep(Rows, Table, Row) :-
    trie_update(Rows, row(Table, Row), true),
    forall(( Row = [X, Told], found_by(Told, Y) ), trie_update(Rows, back(Table, Y, X), true)).

% An integer or a string may be spelt as a literal, if its entry states the datatype.
found_by(Told, Told).
found_by(Told, Value) :- compound(Told), literal_value(Told, Value), atomic(Value).

make_room(Batch) :-
    nb_getval(snapshot, snapshot(Id, Object, Old)),
    trie_property(Old, value_count(Size)),
    cache_capacity(Capacity),
    (   Size > Capacity, \+ trie_gen(Old, held(_))
    ->  trie_new(New),
        sig_atomic(( nb_setval(snapshot, snapshot(Id, Object, New)), trie_destroy(Old) )),
        expect(Batch)
    ;   true
    ).

expect_cells(Cells) :-
    make_room([]),
    cache(Rows),
    findall(X, ( member(X, Cells), atom(X), \+ trie_lookup(Rows, batch_of(X), _) ), New),
    batches(New, Batches),
    maplist(expect, Batches).

%!  batches(+Individuals, -Batches) is det.

batches(Xs, Batches) :-
    (   snapshot_id(_)
    ->  request(batch_size, [], Size), batches(Xs, Size, Batches)
    ;   Batches = [Xs]
    ).

batches([], _, []) :- !.
batches(Xs, Size, [Batch|Batches]) :-
    (   length(Batch, Size), append(Batch, Rest, Xs)
    ->  batches(Rest, Size, Batches)
    ;   Batch = Xs, Batches = []
    ).

%!  expect(+Individuals) is det.
%   Makes one batch of them. Does nothing without a snapshot.

expect(Individuals) :-
    (   nb_current(snapshot, snapshot(_, _, Rows)), include(atom, Individuals, Xs), Xs = [_, _|_]
    ->  trie_property(Rows, value_count(N)),
        trie_insert(Rows, batch(N), Xs),
        forall(member(X, Xs), trie_update(Rows, batch_of(X), N))
    ;   true
    ).

%!  hold_tables(+KB, +Predicates) is det.
%   Reads these tables whole, for a search that needs all their rows, or refuses if they are
%   more than the source's row limit.

hold_tables(KB, Predicates) :-
    forall(( member(Predicate, Predicates), mapped(KB, Predicate, Table, _) ),
           hold(KB, Predicate, Table)).

hold(KB, Predicate, Table) :-
    cache(Rows),
    (   trie_lookup(Rows, held(Table), _)
    ->  true
    ;   ( Predicate = instance(_) -> Row = [_] ; Row = [_, _] ),
        forall(table_chunk(Table, Cells),
               ( count_rows(KB, Rows, Cells, Row),
                 forall(cells_row(Cells, Row), keep(Rows, Table, Row)) )),
        trie_update(Rows, held(Table), true)
    ).

count_rows(KB, Rows, Cells, Row) :-
    length(Cells, Size),
    length(Row, Width),
    ( trie_lookup(Rows, rows_held, Before) -> true ; Before = 0 ),
    Held is Before + Size // Width,
    trie_update(Rows, rows_held, Held),
    refuse_beyond_limit(KB, Held).

%!  refuse_beyond_limit(+KB, +Rows) is det.

refuse_beyond_limit(KB, Rows) :-
    (   row_limit(KB, Name, Limit), Rows > Limit
    ->  format(atom(Message),
               'this needs a search for a model over more than ~D rows of the database, the \c
                limit in sources.~w.row_limit; if it is the consistency check that does, \c
                assume_consistent skips it', [Limit, Name]),
        throw(digserver(undecided(Message)))
    ;   true
    ).
