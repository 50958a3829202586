:- module(test_packing, []).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../../prolog/kb/memory').

%   Goal gives N-Next for each N of 1..15000, from three blocks, and one fact that is in none.

packed(Goal, X, Y) :-
    close_memory(packed),
    open_memory(packed),
    forall(member(Low-High, [1-5000, 5001-10000, 10001-14999, 15000-15000]),
           ( findall(Cell, ( between(Low, High, N), ( Cell = N ; succ(N, Cell) ) ), Flat),
             append_facts(packed, related(next), Flat) )),
    told_goal(packed, related(next), [X, Y], Goal).

clauses(Goal, Count) :-
    aggregate_all(count, ( clause(Goal, Body), \+ strip_module(Body, _, fail) ), Count).

count(Goal, Count) :- aggregate_all(count, Goal, Count).

:- begin_tests(packing, [cleanup(close_memory(packed))]).

test(a_scan_leaves_facts_packed, Rows-Clauses == 15000-5) :-
    packed(Goal, _, _),
    count(Goal, Rows),
    clauses(Goal, Clauses).

test(a_look_up_unpacks_them, Found-Clauses == [7000]-15000) :-
    packed(Goal, X, Y),
    findall(X, ( Y = 7001, Goal ), Found),
    clauses(Goal, Clauses).

test(so_do_many_scans, Clauses == 15000) :-
    packed(Goal, _, _),
    forall(between(1, 40, _), \+ \+ Goal),
    clauses(Goal, Clauses).

test(a_scan_outlasts_the_unpacking_that_it_causes, Count == 14999) :-
    packed(Goal, X, Y),
    copy_term(Goal-X, Onward-Y),
    count(( Goal, Onward ), Count).

test(readers_see_every_fact_once_while_one_unpacks, Counts == [15000]) :-
    findall(Count,
            ( between(1, 4, _),
              packed(Goal, X, _),
              thread_create(( X = 1, Goal ), Unpacker),
              findall(Seen, ( between(1, 5, _), count(Goal, Seen) ), Scans),
              thread_join(Unpacker),
              member(Count, Scans)
            ),
            All),
    sort(All, Counts).

test(unpacking_goes_on_after_an_interruption, [forall(between(1, 45, Limit)), Count == 15000]) :-
    packed(Goal, X, _),
    call_with_inference_limit(\+ \+ ( X = 1, Goal ), Limit, inference_limit_exceeded),
    \+ \+ ( X = 1, Goal ),
    count(Goal, Count).

test(packed_facts_are_withdrawn_and_not_told_twice, Count-Told == 14999-14999) :-
    packed(Goal, _, _),
    remove_fact(packed, related(3, r(next), 4)),
    add_facts(packed, related(next), [5, 6]),
    count(Goal, Count),
    told_count(packed, related(next), Told).

test(a_cleared_predicate_is_packed_afresh, Count-Clauses == 2000-2) :-
    packed(Goal, X, _),
    \+ \+ ( X = 1, Goal ),
    clear_facts(packed),
    numlist(1, 4000, Flat),
    append_facts(packed, related(next), Flat),
    count(Goal, Count),
    clauses(Goal, Clauses).

:- end_tests(packing).
