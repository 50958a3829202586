:- module(role_pairs,
          [ chained_pairs/5,            % +Context, :Decide, +Role, +Subjects, -Pairs
            marked_pairs/4              % :Decide, +Role, +Subjects, -Pairs
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../kb/facts').
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module('../sql/database').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(pushdown).

:- meta_predicate chained_pairs(+, 2, +, +, -), marked_pairs(2, +, +, -).

/** <module> Role asks without a program

Takes a role, and Subjects: a list or `all`. Gives the entailed Subject-Object pairs, each once.
call(Decide, Task, Results) decides a task (planner/planner.pl).
*/

%!  chained_pairs(+Context, :Decide, +Role, +Subjects, -Pairs) is det.
%   Role is R-Loop: R holds along its paths of told edges, and from each instance of Loop to itself.

chained_pairs(Context, Decide, R-Loop, Subjects, Pairs) :-
    told_pairs(Context, R, Subjects, Told),
    (   Loop \== bottom, call(Decide, instances(Loop, Subjects), Xs), Xs \== []
    ->  findall(X-X, member(X, Xs), All, Told), sort(All, Pairs)
    ;   Pairs = Told
    ).

%!  marked_pairs(:Decide, +Role, +Subjects, -Pairs) is det.
%   R(x, y) holds if y is in (some (inverse R) {x}).

marked_pairs(Decide, R, Subjects, Pairs) :-
    call(Decide, instances(some(R, top), Subjects), Sources),
    inverse(R, Back),
    findall(X-Y,
            ( member(X, Sources), call(Decide, instances(some(Back, one_of([X])), all), Ys),
              member(Y, Ys) ), Pairs).

told_pairs(Context, R, Subjects, Pairs) :-
    pushed_rows(Context, [], [[X, Y]-[path(R, X, Y)]], Subjects, Rows),
    !,
    findall(X-Y, member([X, Y], Rows), Pairs).
told_pairs(Context, R, Subjects, Pairs) :-
    context(Context, rbox(RBox)),
    is_simple(RBox, R),
    !,
    distinct_solutions(X-Y, edge(Context, R, Subjects, X, Y), Pairs).
told_pairs(Context, R, Subjects, Pairs) :-
    context(Context, rbox(RBox)),
    first_steps(RBox, R, here, First),
    (   Subjects == all
    ->  distinct_solutions(X, ( member(Letter-_, First), edge(Context, Letter, all, X, _) ),
                           Sources)
    ;   Sources = Subjects
    ),
    automaton(Context, R, Automaton),
    findall(X-Y, ( member(X, Sources), reached(Automaton, X, Ys), member(Y, Ys) ), Pairs).

edge(Context, R, Subjects, X, Y) :-
    told_edges(Context, R, X, Y, Goal), among(Subjects, X), call(Goal).

told_edges(Context, R, X, Y, Goal) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    role_goal(View, RBox, R, X, Y, Goal).

% Argument N is state(Final, Moves), and the first is the start. A move is move(X, Y, Goal, Next).
automaton(Context, R, Automaton) :-
    context(Context, rbox(RBox)),
    role_states(RBox, R, States),
    first_steps(RBox, R, here, First),
    findall(state(Final, Moves),
            (   (   Final = false, Steps = First
                ;   member(State, States), state_steps(RBox, State, Final, Steps)
                ),
                convlist(move(Context, [start|States]), Steps, Moves)
            ), List),
    Automaton =.. [states|List].

move(Context, States, Letter-To, move(X, Y, Goal, Next)) :-
    told_edges(Context, Letter, X, Y, Goal),
    Goal \== fail,
    once(nth1(Next, States, To)).

% Breadth first, so that a database is asked once for each step of the longest path.
reached(Automaton, X, Ys) :-
    setup_call_cleanup(trie_new(Seen), walked([1-X], Automaton, Seen, Ys), trie_destroy(Seen)).

walked([], _, _, []) :- !.
walked(Frontier, Automaton, Seen, Ys) :-
    ( snapshot_id(_) -> pairs_values(Frontier, Names), expect(Names) ; true ),
    findall(Next-Y,
            ( member(N-X, Frontier), arg(N, Automaton, state(_, Moves)),
              member(move(X, Y, Goal, Next), Moves), call(Goal), trie_insert(Seen, Next-Y) ),
            Further),
    findall(Y, ( member(N-Y, Further), arg(N, Automaton, state(true, _)), trie_insert(Seen, Y) ),
            Ys, Rest),
    walked(Further, Automaton, Seen, Rest).
