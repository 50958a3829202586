:- module(test_budget, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../../prolog/jobs').
:- use_module('../../prolog/support/budget').

:- dynamic step/1.

gathering :- forall(between(1, 100, _), findall(X, member(X, [p, q]), _)).

api:budgeting(done) :- forall(repeat, within(2000, true)).

stopped_cleanly(Job) :-
    flag(job, _, Job),
    run_job(Job, 100_000_000, budgeting, [], [stopped, _]),
    forall(between(1, 5000, N), nonvar(N)).

:- begin_tests(budget).

test(an_outer_findall_keeps_its_solutions, [forall(between(1, 60, Budget)), Found == [1, 2]]) :-
    findall(N, ( member(N, [1, 2]), \+ within(Budget, gathering) ), Found).

test(so_it_does_around_two_budgets, [forall(between(1, 120, Budget)), Found == [1, 2]]) :-
    findall(N,
            ( member(N, [1, 2]), \+ within(Budget, forall(repeat, \+ within(30, gathering))) ),
            Found).

test(uninterrupted_work_is_whole_or_not_begun, [forall(between(1, 30, Budget))]) :-
    retractall(step(_)),
    ignore(within(Budget, uninterrupted(forall(between(1, 50, N), assertz(step(N)))))),
    findall(N, step(N), Steps),
    length(Steps, Count),
    memberchk(Count, [0, 50]).

test(a_stopped_job_leaves_no_budget_behind, Status == true) :-
    thread_create(( start_worker(_), forall(between(1, 300, Job), stopped_cleanly(Job)) ), Worker),
    forall(( repeat, ( thread_property(Worker, status(running)) -> true ; !, fail ) ),
           ( flag(job, Job, Job), catch(stop_job(Worker, Job), _, true), sleep(0.0001) )),
    thread_join(Worker, Status).

:- end_tests(budget).
