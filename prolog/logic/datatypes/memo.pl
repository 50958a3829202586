:- module(memo,
          [ memo/2,                     % :Goal, -Result
            need_library/1              % +Name
          ]).

/** <module> Costly things, made once

Each thread has a table of its own, so a hit takes no lock and copies nothing. A result depends
on its goal alone, and survives every edit. A full table starts again.
*/

:- meta_predicate memo(1, -).

buckets(1024).
capacity(250_000).                      % cells: they count against the limit of a job's stacks

%!  memo(:Goal, -Result) is det.
%   Result is that of call(Goal, Result), for a ground Goal that succeeds.

memo(Goal, Result) :-
    buckets(Buckets),
    term_hash(Goal, Hash),
    Place is Hash mod Buckets + 1,
    (   nb_current(datatype_memo, memo(_, Table)),
        arg(Place, Table, Bucket),
        memberchk(Goal-Known, Bucket)
    ->  Result = Known
    ;   once(call(Goal, New)),
        remember(Place, Goal-New),
        Result = New
    ).

remember(Place, Entry) :-
    term_size(Entry, Size),
    with_room(Size, Memo),
    Memo = memo(Used0, Table),
    Used is Used0 + Size,
    nb_setarg(1, Memo, Used),
    arg(Place, Table, Bucket),
    nb_setarg(Place, Table, [Entry|Bucket]).

with_room(Size, Memo) :-
    nb_current(datatype_memo, Memo),
    Memo = memo(Used, _),
    capacity(Capacity),
    Used + Size =< Capacity,
    !.
with_room(_, Memo) :-
    buckets(Buckets),
    findall([], between(1, Buckets, _), Empty),
    Table =.. [table|Empty],
    nb_setval(datatype_memo, memo(0, Table)),
    nb_getval(datatype_memo, Memo).

%!  need_library(+Name) is det.
%   Load a library that is too slow to load at every start. Another thread does it, as a job
%   that ran out of its budget would leave the library half loaded.

need_library(Name) :- memo(load_aside(Name), _).

load_aside(Name, loaded) :-
    thread_create(use_module(library(Name), []), Thread),
    thread_join(Thread).
