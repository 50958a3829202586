:- module(jobs,
          [ start_worker/1,             % -Thread
            run_job/5,                  % +Job, +Bytes, +Name, +Args, -Outcome
            stop_job/2                  % +Thread, +Job
          ]).
:- use_module(library(lists)).
:- use_module(support/budget).

/** <module> Work that Python can stop

Takes a predicate of api.pl and its arguments. Gives an outcome that janus can hand to Python:
[ok, Result], or an error's kind and its detail.

A job is stopped by the exception `job_stopped`, which no other module may swallow.
*/

%!  start_worker(-Thread) is det.
%   Prepare the calling thread. SWI-Prolog 9.2.9 gives new threads a limit on integers.

start_worker(Thread) :-
    set_prolog_flag(max_integer_size, infinite),
    set_prolog_flag(optimise, true),
    nb_setval(current_job, none),
    thread_self(Self),
    thread_property(Self, id(Thread)).

%!  run_job(+Job, +Bytes, +Name, +Args, -Outcome) is det.
%   Call api:Name on Args and a result, with Bytes of stack and of table space.

run_job(Job, Bytes, Name, Args, Outcome) :-
    limit_memory(Bytes),
    append(Args, [Result], All),
    Goal =.. [Name|All],
    catch(( as_job(Job, api:Goal) -> Outcome = [ok, Result] ; failure(Name, Outcome) ),
          Error,
          ( lift_budgets, outcome(Error, Outcome) )).

as_job(Job, Goal) :-
    b_setval(current_job, Job),
    once(Goal),
    b_setval(current_job, none).

limit_memory(Bytes) :- current_prolog_flag(stack_limit, Bytes), !.
limit_memory(Bytes) :-
    set_prolog_flag(stack_limit, Bytes),
    set_prolog_flag(table_space, Bytes).

failure(Name, [internal, Message]) :- format(string(Message), "~w failed", [Name]).

outcome(job_stopped, [stopped, '']) :- !.
outcome(digserver(Error), [Kind, Text]) :-
    Error =.. [Kind, Detail],
    !,
    format(string(Text), "~w", [Detail]).
outcome(error(resource_error(_), _), [memory, '']) :- !.
outcome(Error, [internal, Text]) :-
    format(string(Text), "~W", [Error, [quoted(true), max_depth(12)]]).

%!  stop_job(+Thread, +Job) is det.
%   A signal can arrive late, so it stops Thread only if that is still running Job.

stop_job(Thread, Job) :- thread_signal(Thread, jobs:stop_if_current(Job)).

stop_if_current(Job) :- ( nb_current(current_job, Job) -> throw(job_stopped) ; true ).
