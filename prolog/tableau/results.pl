:- module(results,
          [ open_store/2,               % +Input, -Store
            close_store/1,              % +Store
            store_input/2,              % +Store, -Input
            stored/4,                   % +Store, +Key, :Compute, -Value
            if_stored/3,                % +Store, +Key, -Value
            memoised/4,                 % +Store, +Key, :Compute, -Value
            remember/3,                 % +Store, +Key, +Value
            recalled/3                  % +Store, +Key, -Value
          ]).
:- use_module(library(error)).

/** <module> What a reasoner has worked out

A store is an integer. Large values are computed by one thread and recorded; each thread that
needs one keeps its own copy, which it may change with setarg/3 if it backtracks afterwards.
Small values are clauses. A value is stored only when it is whole, so an exception loses no
more than the work in progress.
*/

:- meta_predicate stored(+, +, 1, -), memoised(+, +, 1, -).

:- dynamic shared/3,                    % Store, Key, RecordRef
           lock/3,                      % Store, Key, Mutex
           small/4.                     % Hash, Store, Key, Value
:- thread_local copy/3.                 % Store, Key, GlobalVariable

%   Copies live on a thread's stack, so it keeps only its latest.
most_copies(24).

%!  open_store(+Input, -Store) is det.

open_store(Input, Store) :-
    flag(tableau_stores, Store, Store + 1),
    sig_atomic(share(Store, input, Input)).

share(Store, Key, Value) :-
    recordz(tableau_results, Value, Ref),
    assertz(shared(Store, Key, Ref)).

is_open(Store) :- shared(Store, input, _), !.

%!  close_store(+Store) is det.
%   Other threads drop their copies when they next make one.

close_store(Store) :-
    sig_atomic(( with_mutex(tableau_results, forget(Store)), drop_stale_copies )).

forget(Store) :-
    forall(retract(shared(Store, _, Ref)), erase(Ref)),
    retractall(lock(Store, _, _)),
    retractall(small(_, Store, _, _)).

%!  store_input(+Store, -Input) is det.

store_input(Store, Input) :-
    ( shared(Store, input, Ref) -> instance(Ref, Input) ; existence_error(reasoner, Store) ).

%!  stored(+Store, +Key, :Compute, -Value) is det.
%   Value is this thread's copy of the result of call(Compute, Value). Key is an atom.

stored(Store, Key, Compute, Value) :-
    (   if_stored(Store, Key, Found)
    ->  Value = Found
    ;   with_mutex(tableau_results, key_lock(Store, Key, Mutex)),
        with_mutex(Mutex, \+ \+ compute(Store, Key, Compute)),
        if_stored(Store, Key, Found)
    ->  Value = Found
    ;   existence_error(reasoner, Store)
    ).

key_lock(Store, Key, Mutex) :-
    (   lock(Store, Key, Mutex)
    ->  true
    ;   is_open(Store),
        mutex_create(Mutex),
        assertz(lock(Store, Key, Mutex))
    ).

compute(Store, Key, Compute) :-
    (   shared(Store, Key, _)
    ->  true
    ;   call(Compute, Value)
    ->  with_mutex(tableau_results, sig_atomic(( is_open(Store), share(Store, Key, Value) )))
    ;   domain_error(computable, Key)
    ).

%!  if_stored(+Store, +Key, -Value) is semidet.

if_stored(Store, Key, Value) :-
    (   copy(Store, Key, Variable)
    ->  nb_getval(Variable, Value)
    ;   shared(Store, Key, Ref)
    ->  instance(Ref, Value),
        sig_atomic(keep_copy(Store, Key, Value))
    ).

keep_copy(Store, Key, Value) :-
    drop_stale_copies,
    most_copies(Most),
    (   predicate_property(copy(_, _, _), number_of_clauses(Count)), Count >= Most
    ->  once(retract(copy(_, _, Oldest))),
        nb_delete(Oldest)
    ;   true
    ),
    atomic_list_concat([tableau, Store, Key], '_', Variable),
    nb_linkval(Variable, Value),
    assertz(copy(Store, Key, Variable)).

drop_stale_copies :-
    forall(( copy(Store, Key, Variable), \+ is_open(Store) ),
           ( retractall(copy(Store, Key, _)), nb_delete(Variable) )).

%!  memoised(+Store, +Key, :Compute, -Value) is det.
%   As stored/4, for a small ground value under any ground key.

memoised(Store, Key, Compute, Value) :-
    (   recalled(Store, Key, Found)
    ->  true
    ;   once(call(Compute, Found)),
        remember(Store, Key, Found)
    ),
    Value = Found.

%!  remember(+Store, +Key, +Value) is det.
%!  recalled(+Store, +Key, -Value) is semidet.

remember(Store, Key, Value) :-
    term_hash(Store-Key, Hash),
    ( is_open(Store) -> assertz(small(Hash, Store, Key, Value)) ; true ).

recalled(Store, Key, Value) :-
    term_hash(Store-Key, Hash),
    small(Hash, Owner, Stored, Found),
    Owner == Store,
    Stored == Key,
    !,
    Value = Found.
