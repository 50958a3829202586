:- module(role_pairs, [compiled_pairs/5]).   % +Context, +Mode, +Role, +Subjects, -Pairs
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/facts').
:- use_module('../logic/rbox').
:- use_module('../search/entailment').
:- use_module('../support/selections').
:- use_module(compiled).
:- use_module(context).
:- use_module(kept_models).
:- use_module(modules).
:- use_module(pushdown).

/** <module> Role asks on the compiled path

Takes a role, and Subjects: a list or `all`. Gives the entailed Subject-Object pairs, each once.

Beyond the told edges of its subroles, a role holds along chains of a transitive subrole, from
an individual to itself through a witness, and where counting makes a witness a named neighbour.
*/

%!  compiled_pairs(+Context, +Mode, +Role, +Subjects, -Pairs) is det.

compiled_pairs(Context, Mode, R, Subjects, Pairs) :-
    query_plan(Context, Mode, some(R, top), plan(_, Shape, _, _)),
    context(Context, rbox(RBox)),
    transitive_subroles(RBox, R, Transitive),
    (   Shape == counted, Transitive \== []
    ->  compiled_instances(Context, Mode, some(R, top), Subjects, Sources),
        foldl(marked_pairs(Context, Mode, R), Sources, Pairs, [])
    ;   chained_pairs(Context, R, Subjects, Told),
        (   Shape == counted
        ->  derived_pairs(Context, Mode, R, Subjects, Extra)
        ;   loops(Context, Mode, Transitive, Subjects, Extra)
        ),
        ( Extra == [] -> Pairs = Told ; append(Extra, Told, All), sort(All, Pairs) )
    ).

% R(x, y) holds if y is in (some (inverse R) {x}).
marked_pairs(Context, Mode, R, X, Pairs, Rest) :-
    inverse(R, Back),
    compiled_instances(Context, Mode, some(Back, one_of([X])), all, Ys),
    findall(X-Y, member(Y, Ys), Pairs, Rest).

derived_pairs(Context, Mode, R, Subjects, Pairs) :-
    goal_model(Context, Mode, some(R, top), Model),
    searched(Context, Model, entailed_edges(R, Subjects, Pairs)).

loops(Context, Mode, Transitive, Subjects, Loops) :-
    context(Context, rbox(RBox)),
    findall(some(S, top),
            ( member(T, Transitive), subroles(RBox, T, Subs), member(S, Subs),
              inverse(S, Back), memberchk(Back, Subs) ), ThereAndBack),
    (   ThereAndBack == []
    ->  Loops = []
    ;   compiled_instances(Context, Mode, or(ThereAndBack), Subjects, Xs),
        findall(X-X, member(X, Xs), Loops)
    ).

% The pairs that told edges, the role hierarchy and transitivity give.
chained_pairs(Context, R, Subjects, Pairs) :-
    context(Context, rbox(RBox)),
    transitive_subroles(RBox, R, Transitive),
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
