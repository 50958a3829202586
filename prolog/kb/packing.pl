:- module(packing,
          [ append_rows/2,              % +Goal, +Flat
            unpack/1,                   % +Goal
            forget_packing/1,           % +Goal
            row/2                       % ?Args, +Flat
          ]).
:- use_module(library(lists)).
:- use_module('../support/budget').

/** <module> Facts that stay packed until one of them is looked up

Takes the most general goal of a dynamic predicate, and a flat list of arguments as in memory.pl.

A clause for each fact takes some 150 bytes, and an ask needs only some predicates. So a long list
becomes one clause, a _block_, at 16 bytes an argument. A guard stands before the blocks:

    p(X, Y) :- needs_clauses(...), !, unpack(p(_, _)), p(X, Y).
    p(X, Y) :- block_row(X, Y, column(a, c, ...), column(b, d, ...)).

Readers may unpack while others read. A call sees the clauses as they were when it began. If
unpacking had begun by then, the guard holds it until that is done; if not, it sees every block.
*/

:- dynamic
    packed/2,                           % Name, Guard
    block/2,                            % Name, Clause
    unpacking/1.                        % Name; it stays when that is done

fewest_cells(2000).
% Each scan copies the blocks that it reaches, even if it wants only the first row.
most_scans(32).

%!  append_rows(+Goal, +Flat) is det.
%   Nothing may call Goal meanwhile.

append_rows(Goal, Flat) :-
    Goal = _:Head,
    Head =.. [Name|Args],
    (   fewest_cells(Fewest), length(Flat, Length), Length >= Fewest,
        \+ unpacking(Name)
    ->  guard(Goal, Name, Args),
        once(block_rows(Args, Flat, Rows)),
        assertz((Goal :- packing:Rows), Clause),
        assertz(block(Name, Clause))
    ;   forall(row(Args, Flat), assertz(Goal))
    ).

guard(_, Name, _) :- packed(Name, _), !.
guard(Goal, Name, Args) :-
    copy_term(Goal, General),
    asserta((Goal :- packing:needs_clauses(Name, Args), !, packing:unpack(General), Goal), Guard),
    flag(Name, _, 0),
    assertz(packed(Name, Guard)).

:- public needs_clauses/2, block_row/2, block_row/4.

needs_clauses(_, Args) :- member(Arg, Args), nonvar(Arg).
needs_clauses(Name, _) :- unpacking(Name).
needs_clauses(Name, _) :- flag(Name, Scans, Scans + 1), most_scans(Most), Scans >= Most.

block_rows([X], Xs, block_row(X, Column)) :- Column =.. [column|Xs].
block_rows([X, Y], Flat, block_row(X, Y, Left, Right)) :-
    columns(Flat, Xs, Ys),
    Left =.. [column|Xs],
    Right =.. [column|Ys].

columns([], [], []).
columns([X, Y|Flat], [X|Xs], [Y|Ys]) :- columns(Flat, Xs, Ys).

block_row(X, Column) :- arg(_, Column, X).
block_row(X, Y, Left, Right) :- arg(Row, Left, X), arg(Row, Right, Y).

%!  unpack(+Goal) is det.
%   Give each fact a clause of its own. If this is interrupted, the next call goes on with it.

unpack(Goal) :-
    Goal = _:Head,
    functor(Head, Name, _),
    ( packed(Name, _) -> with_mutex(Name, unpack_blocks(Name)) ; true ).

unpack_blocks(Name) :-
    ( unpacking(Name) -> true ; assertz(unpacking(Name)) ),
    forall(block(Name, Clause), uninterrupted(unpack_block(Name, Clause))),
    uninterrupted(forall(packed(Name, Guard), ( erase(Guard), retractall(packed(Name, _)) ))).

unpack_block(Name, Clause) :-
    clause(Module:Head, packing:Rows, Clause),
    forall(Rows, assertz(Module:Head)),
    erase(Clause),
    retractall(block(Name, Clause)).

%!  forget_packing(+Goal) is det.
%   For when all of Goal's clauses are retracted.

forget_packing(_:Head) :-
    functor(Head, Name, _),
    retractall(packed(Name, _)),
    retractall(block(Name, _)),
    retractall(unpacking(Name)).

%!  row(?Args, +Flat) is nondet.

row([X], Flat) :- member(X, Flat).
row([X, Y], Flat) :- pair(Flat, X, Y).

pair([X, Y|_], X, Y).
pair([_, _|Flat], X, Y) :- pair(Flat, X, Y).
