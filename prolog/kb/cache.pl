:- module(cache,
          [ cached/5,                   % +KB, +Key, +Options, -Value, :Goal
            peek/4,                     % +KB, +Key, +Stamp, -Value
            using_cache/2,              % +KB, :Goal
            shed_cache/1,               % +KB
            drop_cache/1                % +KB
          ]).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(solution_sequences)).

:- meta_predicate cached(+, +, :, -, 0), using_cache(+, 0).

/** <module> What a KB remembers between asks

Takes ground keys and stamps that name all that a value depends on, so that no edit has to
invalidate anything. Two threads may compute a value at once; the first to finish is kept. A value
may be dropped at any time to make room, unless it is lasting or a running ask has fetched it.
*/

:- dynamic
    entry/5,                            % Hash, KB, Stamp, Value, Release
    age/3,                              % KB, Weight, Hash; oldest first
    fetched/2,                          % Hash, Thread
    grown/1.                            % KB

capacity(light, 20000).
capacity(medium, 200).
capacity(heavy, 8).

%!  cached(+KB, +Key, +Options, -Value, :Goal) is det.
%   Options:
%     - stamp(Stamp): a value with another stamp is replaced; only a tell may change a stamp
%     - release(Goal): frees Value
%     - weight(Weight): fewer are kept if it is `medium` (a TBox, an answer) or `heavy` (a model);
%       a `lasting` one, of which a KB has only a few, is never dropped to make room

cached(KB, Key, Module:Options, Value, Goal) :-
    variant_sha1(KB-Key, Hash),
    option(stamp(Stamp), Options, none),
    option(weight(Weight), Options, light),
    option(release(Release), Options, true),
    ( ( Weight == lasting ; strip_module(Release, _, true) ) -> true ; fetch(Hash) ),
    (   entry(Hash, _, Stamp, Known, _)
    ->  ( Weight == heavy -> atomically(refresh(KB, Weight, Hash)) ; true )
    ;   findall(Value-(Module:Release), once(Goal), [New-Free]),
        atomically(keep(Hash, KB, Stamp, Weight, New, Free, Known))
    ),
    Value = Known.

atomically(Goal) :- with_mutex(kb_cache, sig_atomic(Goal)).

% Before the look-up, or the value could be freed in between. One that needs no freeing is copied.
fetch(Hash) :-
    thread_self(Thread),
    ( fetched(Hash, Thread) -> true ; atomically(assertz(fetched(Hash, Thread))) ).

keep(Hash, KB, Stamp, Weight, New, Free, Value) :-
    (   entry(Hash, _, Stamp, Value, _)
    ->  call(Free)
    ;   release(Hash),
        assertz(entry(Hash, KB, Stamp, New, Free)),
        refresh(KB, Weight, Hash),
        ( grown(KB) -> true ; assertz(grown(KB)) ),
        Value = New
    ).

refresh(KB, Weight, Hash) :- retractall(age(_, _, Hash)), assertz(age(KB, Weight, Hash)).

release(Hash) :-
    retractall(age(_, _, Hash)),
    forall(retract(entry(Hash, _, _, _, Free)), Free).

%!  peek(+KB, +Key, +Stamp, -Value) is semidet.

peek(KB, Key, Stamp, Value) :-
    variant_sha1(KB-Key, Hash),
    fetch(Hash),
    entry(Hash, _, Stamp, Value, _),
    !.

%!  using_cache(+KB, :Goal) is semidet.
%   Goal is one ask, whose values are safe until it ends.

using_cache(KB, Goal) :- setup_call_cleanup(true, once(Goal), atomically(end_ask(KB))).

end_ask(KB) :-
    thread_self(Thread),
    retractall(fetched(_, Thread)),
    ( retract(grown(KB)) -> forall(capacity(Weight, Capacity), trim(KB, Weight, Capacity)) ; true ).

trim(KB, Weight, Capacity) :-
    aggregate_all(count, age(KB, Weight, _), Count),
    Excess is max(0, Count - Capacity),
    forall(limit(Excess, ( age(KB, Weight, Hash), \+ fetched(Hash, _) )), release(Hash)).

%!  shed_cache(+KB) is det.
%   Drops all that may be dropped while asks run.

shed_cache(KB) :- atomically(forall(capacity(Weight, _), trim(KB, Weight, 0))).

%!  drop_cache(+KB) is det.

drop_cache(KB) :-
    atomically(( retractall(grown(KB)), forall(age(KB, _, Hash), release(Hash)) )).
