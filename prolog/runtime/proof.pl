:- module(proof,
          [ with_tables/2,              % +Buckets, :Goal
            proved/1,                   % :Goal
            settle/1,                   % +Individual
            is_new/1,                   % +Individual
            remembered/1,               % :Goal
            tabled/1,                   % :Goal
            solutions/3,                % +Template, :Goal, -Solutions
            enter/2,                    % +Table, +Key
            in_loop/1,                  % +Key
            is_ancestor/1,              % +Key
            asked/1,                    % +Individual
            is_asked/1,                 % ?Individual
            at_least/5                  % +N, -Y, :Edge, +Except, :Test
          ]).
:- use_module(library(lists)).
:- reexport('../logic/safe_rules', [passes_test/1]).

:- meta_predicate
    with_tables(+, 0), proved(0), remembered(0), tabled(0), solutions(?, 0, -),
    at_least(+, -, 0, +, 0).

/** <module> What generated code calls (section 5.2)

All state belongs to the running thread and lasts for one with_tables/2.

The loop and ancestor tables are hash tables of `Predicate-Individual` keys, undone by
backtracking. The table of results serves recursion that needs no ancestors. It maps a goal to
`true`, to `open` while it is being proved, to `assumed` once a loop was cut there, or to the
number of the pass in which it failed. If an assumed goal succeeds after all, that pass's
failures are void, and a proof that failed in it is tried again.

A goal with variables has a numbered table of answers there. A recursive call reads them as they
come; if one comes after such a call has run out, the pass is void in the same way.
*/

%!  with_tables(+Buckets, :Goal) is semidet.
%   With one bucket, the loop and ancestor tables are the plain lists of section 3.

with_tables(Buckets, Goal) :-
    functor(Loops, buckets, Buckets),
    functor(Ancestors, buckets, Buckets),
    setup_call_cleanup(
        ( trie_new(Results), trie_new(Settled) ),
        ( b_setval(loop, table(Buckets, Loops, _)),
          b_setval(ancestor, table(Buckets, Ancestors, _)),
          b_setval(results, results(Results, 0)), b_setval(settled, Settled),
          once(Goal) ),
        ( trie_destroy(Results), trie_destroy(Settled) )).

%!  settle(+Individual) is semidet.
%   Succeeds once for each individual.
%!  is_new(+Individual) is semidet.

settle(X) :- b_getval(settled, Settled), trie_insert(Settled, X).

is_new(X) :- b_getval(settled, Settled), \+ trie_lookup(Settled, X, _).

%!  proved(:Goal) is semidet.
%   The outermost call of a proof.

proved(Goal) :-
    b_getval(results, State),
    State = results(Results, Last),
    Pass is Last + 1,
    nb_setarg(2, State, Pass),
    (   Goal
    ->  true
    ;   trie_lookup(Results, Pass, _),
        proved(Goal)
    ).

%!  remembered(:Goal) is semidet.

remembered(Qualified) :-
    Qualified = _:Goal,
    b_getval(results, results(Results, Pass)),
    (   trie_lookup(Results, Goal, Status),
        \+ is_void(Results, Pass, Status)
    ->  ( Status == open -> trie_update(Results, Goal, assumed), fail ; Status == true )
    ;   trie_update(Results, Goal, open),
        (   call(Qualified)
        ->  ( trie_lookup(Results, Goal, assumed) -> trie_update(Results, Pass, void) ; true ),
            trie_update(Results, Goal, true)
        ;   trie_update(Results, Goal, Pass),
            fail
        )
    ).

% A pass keeps its own failures even when they are void, which keeps it linear.
is_void(Results, Pass, Status) :- integer(Status), Status < Pass, trie_lookup(Results, Status, _).

%!  tabled(:Goal) is nondet.
%   Goal has two arguments.

tabled(Qualified) :-
    Qualified = _:Goal,
    b_getval(results, results(Results, Pass)),
    (   trie_lookup(Results, table(Goal), Table)
    ->  trie_lookup(Results, status(Table), Status)
    ;   trie_property(Results, value_count(Table)),
        trie_insert(Results, table(Goal), Table),
        trie_insert(Results, size(Table), 0),
        Status = new
    ),
    (   ( Status == new ; is_void(Results, Pass, Status) )
    ->  trie_update(Results, status(Table), open),
        forall(Qualified, add_answer(Results, Pass, Table, Goal)),
        trie_update(Results, status(Table), Pass)
    ;   true
    ),
    arg(1, Goal, X),
    arg(2, Goal, Y),
    answer(Results, Table, 1, X, Y).

add_answer(Results, Pass, Table, Goal) :-
    arg(1, Goal, X),
    arg(2, Goal, Y),
    (   trie_insert(Results, found(Table, X, Y), true)
    ->  trie_lookup(Results, size(Table), Last),
        Size is Last + 1,
        trie_update(Results, size(Table), Size),
        trie_insert(Results, answer(Table, Size), X-Y),
        ( trie_lookup(Results, status(Table), assumed) -> trie_update(Results, Pass, void) ; true )
    ;   true
    ).

answer(Results, Table, N, X, Y) :-
    (   trie_lookup(Results, answer(Table, N), Pair)
    ->  ( Pair = X-Y ; Next is N + 1, answer(Results, Table, Next, X, Y) )
    ;   trie_lookup(Results, status(Table), open),
        trie_update(Results, status(Table), assumed),
        fail
    ).

%!  solutions(+Template, :Goal, -Solutions) is det.
%   The outermost call of a goal with variables.

solutions(Template, Goal, Solutions) :-
    b_getval(results, State),
    proved(( findall(Template, Goal, Solutions),
             State = results(Results, Pass),
             \+ trie_lookup(Results, Pass, _) )).

%!  enter(+Table, +Key) is det.
%!  in_loop(+Key) is semidet.
%!  is_ancestor(+Key) is semidet.

enter(Name, Key) :-
    b_getval(Name, Table),
    Table = table(_, _, used),
    bucket(Table, Key, Keys),
    append_key(Keys, Key).

in_loop(Key) :- b_getval(loop, Table), has_entry(Table, Key).

is_ancestor(Key) :- b_getval(ancestor, Table), has_entry(Table, Key).

% Most proofs end before they enter anything, and so need no hashing.
has_entry(Table, Key) :-
    Table = table(_, _, Used),
    nonvar(Used),
    bucket(Table, Key, Keys),
    has_key(Keys, Key).

% A bucket is an open list.
bucket(table(Size, Buckets, _), N-X, Keys) :-
    term_hash(X, Hash),
    I is (Hash + N) mod Size + 1,
    arg(I, Buckets, Keys).

append_key(Keys, Key) :-
    ( var(Keys) -> Keys = [Key|_] ; Keys = [_|Others], append_key(Others, Key) ).

has_key(Keys, Key) :-
    nonvar(Keys),
    Keys = [First|Others],
    ( First == Key -> true ; has_key(Others, Key) ).

%!  asked(+Individual) is det.
%!  is_asked(?Individual) is semidet.
%   An orphan goal resolves with the initial goal, and nothing else.

asked(X) :- b_setval(asked, X).

is_asked(X) :- b_getval(asked, X).

%!  at_least(+N, -Y, :Edge, +Except, :Test) is semidet.
%   N different solutions Y of Edge, none in Except, pass Test.

at_least(N, Y, Edge, Except, Test) :-
    findall(Y, Edge, Found),
    sort(Found, Distinct),
    subtract(Distinct, Except, Fillers),
    length(Fillers, Available),
    Spare is Available - N,
    passing(N, Spare, Fillers, Y, Test).

passing(0, _, _, _, _) :- !.
passing(N, Spare, [Filler|Fillers], Y, Test) :-
    Spare >= 0,
    (   \+ \+ ( Y = Filler, Test )
    ->  Missing is N - 1, passing(Missing, Spare, Fillers, Y, Test)
    ;   Left is Spare - 1, passing(N, Left, Fillers, Y, Test)
    ).
