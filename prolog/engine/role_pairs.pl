:- module(role_pairs,
          [ chained_pairs/5,            % +Context, :Decide, +Role, +Subjects, -Pairs
            marked_pairs/4,             % :Decide, +Role, +Subjects, -Pairs
            told_pairs/4                % +Context, +Role, +Subjects, -Pairs
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/facts').
:- use_module('../logic/rbox').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(pushdown).

:- meta_predicate chained_pairs(+, 2, +, +, -), marked_pairs(2, +, +, -).

/** <module> Role asks on the compiled path

Takes a role, and Subjects: a list or `all`. Gives the entailed Subject-Object pairs, each once.
call(Decide, Task, Results) decides a task (planner/planner.pl).

Beyond the told edges of its subroles, a role holds along chains of a transitive subrole, from
an individual to itself through a witness, and where counting makes a witness a named neighbour.
*/

%!  chained_pairs(+Context, :Decide, +Role, +Subjects, -Pairs) is det.
%   Exact if no witness is counted.

chained_pairs(Context, Decide, R, Subjects, Pairs) :-
    told_pairs(Context, R, Subjects, Told),
    loops(Context, Decide, R, Subjects, Loops),
    ( Loops == [] -> Pairs = Told ; append(Loops, Told, All), sort(All, Pairs) ).

%!  marked_pairs(:Decide, +Role, +Subjects, -Pairs) is det.
%   R(x, y) holds if y is in (some (inverse R) {x}).

marked_pairs(Decide, R, Subjects, Pairs) :-
    call(Decide, instances(some(R, top), Subjects), Sources),
    inverse(R, Back),
    findall(X-Y,
            ( member(X, Sources), call(Decide, instances(some(Back, one_of([X])), all), Ys),
              member(Y, Ys) ), Pairs).

loops(Context, Decide, R, Subjects, Loops) :-
    context(Context, rbox(RBox)),
    composite_subroles(RBox, R, Transitive),
    findall(some(S, top),
            ( member(T, Transitive), subroles(RBox, T, Subs), member(S, Subs),
              inverse(S, Back), memberchk(Back, Subs) ), ThereAndBack),
    (   ThereAndBack == []
    ->  Loops = []
    ;   call(Decide, instances(or(ThereAndBack), Subjects), Xs),
        findall(X-X, member(X, Xs), Loops)
    ).

%!  told_pairs(+Context, +Role, +Subjects, -Pairs) is det.
%   The pairs that told edges, the role hierarchy and transitivity give.

told_pairs(Context, R, Subjects, Pairs) :-
    context(Context, rbox(RBox)),
    composite_subroles(RBox, R, Transitive),
    distinct_solutions(X-Y,
                       (   edge(Context, R, Subjects, X, Y)
                       ;   member(T, Transitive), chain(Context, T, Subjects, X, Y)
                       ), Pairs).

edge(Context, R, Subjects, X, Y) :-
    (   edge_branches(Context, R, Branches)
    ->  selected(Branches, [0, 1], Subjects, Rows), member([X, Y], Rows)
    ;   told_edges(Context, R, X, Y, Goal), among(Subjects, X), call(Goal)
    ).

edge_branches(Context, R, Branches) :-
    query_branches(Context, [none:edge(R, X, Y)], [X, Y], Branches).

told_edges(Context, R, X, Y, Goal) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    role_goal(View, RBox, R, X, Y, Goal).

chain(Context, T, Subjects, X, Y) :-
    (   Subjects == all
    ->  distinct_solutions(S, edge(Context, T, all, S, _), Sources)
    ;   Sources = Subjects
    ),
    (   edge_branches(Context, T, Steps), transitive_pairs(Steps, Sources, Pairs)
    ->  member(X-Y, Pairs)
    ;   told_edges(Context, T, From, To, Step),
        member(X, Sources),
        setup_call_cleanup(trie_new(Seen), reached([X], From-To-Step, Seen, Ys),
                           trie_destroy(Seen)),
        member(Y, Ys)
    ).

reached([], _, _, []) :- !.
reached(Frontier, From-To-Step, Seen, Ys) :-
    findall(To, ( member(From, Frontier), Step, trie_insert(Seen, To) ), Next),
    append(Next, Further, Ys),
    reached(Next, From-To-Step, Seen, Further).
