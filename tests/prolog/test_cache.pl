:- module(test_cache, []).
:- use_module(library(plunit)).
:- use_module('../../prolog/kb/cache').

:- begin_tests(cache, [cleanup(drop_cache(kb))]).

:- dynamic freed/1.

fetch(N) :- cached(kb, model(N), [weight(heavy), release(assertz(freed(N)))], _, true).

beside_an_ask_that_holds(N, Goal) :-
    retractall(freed(_)),
    thread_self(Self),
    thread_create(using_cache(kb, ( fetch(N), thread_send_message(Self, held),
                                    thread_get_message(end) )), Ask),
    thread_get_message(held),
    call_cleanup(once(Goal), ( thread_send_message(Ask, end), thread_join(Ask) )).

test(trimmed_while_an_ask_runs, Freed == [1, 2, 3, 4, 5]) :-
    beside_an_ask_that_holds(0, ( forall(between(1, 12, N), using_cache(kb, fetch(N))),
                                  findall(N, freed(N), Freed) )).

test(shed_but_for_what_is_in_use, Freed == [6, 7, 8, 9, 10, 11, 12]) :-
    beside_an_ask_that_holds(0, ( shed_cache(kb), findall(N, freed(N), Freed) )).

test(lasting_values_are_not_shed, Value == 1) :-
    using_cache(kb, cached(kb, tbox, [weight(lasting)], One, One = 1)),
    shed_cache(kb),
    peek(kb, tbox, none, Value).

:- end_tests(cache).
