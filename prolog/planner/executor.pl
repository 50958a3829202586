:- module(executor, [decide/3]).        % +Context, +Task, -Results
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../engine/context').
:- use_module('../kb/aliases').
:- use_module('../kb/store').
:- use_module(notes).
:- use_module(planner).
:- use_module(situation).
:- use_module(strategies).

/** <module> The executor

Takes a task (planner.pl), about a consistent KB unless it asks for a clash or its cause. Gives
its results, by running the steps of its plan in order. A step that gives up leaves its aim to a
later one. An exact step ends the task, and so do bounds that meet; after bounds that do not, the
exact step is given only the gap between them.
*/

%!  decide(+Context, +Task, -Results) is det.

decide(Context, clash(Unique), Results) :- !,
    (   if_kept(Context, has_model(Unique), true)
    ->  Results = []
    ;   names_clash(Context)
    ->  Results = [clash]
    ;   kept(Context, clash(Unique), Found, planned(Context, clash(Unique), Found)),
        ( Found == [] -> kept(Context, has_model(Unique), true, true) ; true ),
        Results = Found
    ).
decide(Context, cause, Cause) :- !, kept(Context, cause, Cause, planned(Context, cause, Cause)).
decide(_, Task, Results) :-
    member(Task, [instances(_, []), pairs(_, []), values(_, [])]),
    !,
    Results = [].
decide(Context, Task, Results) :- planned(Context, Task, Results).

names_clash(Context) :-
    context(Context, kb(KB)),
    context(Context, aliases(Aliases)),
    kept(Context, names_clash, Truth,
         (   shelved(KB, differences, different(Names)),
             maplist(representative(Aliases), Names, Individuals),
             \+ is_set(Individuals)
         ->  Truth = true
         ;   Truth = false
         )),
    Truth == true.

planned(Context, Task, Results) :-
    noted_plan(Context, Task, Plan),
    (   run(Plan, Context, Task, bounds(none, none), Found)
    ->  Results = Found
    ;   throw(digserver(undecided('every strategy is over its budget')))
    ).

noted_plan(Context, Task, Plan) :-
    plan(Context, Task, Plan),
    context(Context, notes(Notes)),
    note_plan(Notes, Task, Plan).

run([step(_, later(Rest), _, _)], Context, Task, Bounds, Results) :- !,
    noted_plan(Context, Rest, Plan),
    run(Plan, Context, Task, Bounds, Results).
run([Step|Steps], Context, Task, Bounds0, Results) :-
    arg(1, Step, Aim),
    (   is_wanted(Aim, Bounds0, Context),
        narrowed(Aim, Bounds0, Task, Open),
        tried(Step, Context, Open, Said)
    ->  listed(Said, Context, Open, Found),
        tightened(Aim, Found, Task, Bounds0, Bounds),
        ( Bounds = exact(Results) -> true ; run(Steps, Context, Task, Bounds, Results) )
    ;   run(Steps, Context, Task, Bounds0, Results)
    ).

% A lower bound alone would settle nothing.
is_wanted(exact, _, _).
is_wanted(upper, bounds(_, none), Context) :- decide(Context, clash(apart), []).
is_wanted(lower, bounds(none, Upper), _) :- Upper \== none.

narrowed(exact, bounds(Lower, Upper), Task, Open) :- Upper \== none, !,
    sort(Upper, Possible),
    ( Lower == none -> Gap = Possible ; sort(Lower, Sure), ord_subtract(Possible, Sure, Gap) ),
    on_gap(Task, Gap, Open).
narrowed(_, _, Task, Task).

on_gap(instances(C, _), Gap, instances(C, Gap)).
on_gap(pairs(R, _), Gap, pairs(R, Subjects)) :- pairs_keys(Gap, Keys), sort(Keys, Subjects).
on_gap(values(A, _), Gap, values(A, Subjects)) :- pairs_keys(Gap, Keys), sort(Keys, Subjects).

tightened(exact, Found, _, bounds(Lower, _), exact(Results)) :-
    ( Lower == none -> Results = Found ; joined(Lower, Found, Results) ).
tightened(upper, Found, Task, _, Bounds) :-
    ( is_least(Task, Found) -> Bounds = exact(Found) ; Bounds = bounds(none, Found) ).
tightened(lower, Found, _, bounds(_, Upper), Bounds) :-
    ( same_length(Found, Upper) -> Bounds = exact(Found) ; Bounds = bounds(Found, Upper) ).

is_least(same_as(X), [X]).
is_least(_, []).

joined(These, Those, All) :- append(These, Those, Both), sort(Both, All).

% What is kept says who is left out, since new individuals do not make that stale.
listed(all_but(Others), Context, instances(_, Asked), Instances) :- !,
    ( Asked == all -> individuals(Context, Xs) ; Xs = Asked ),
    (   Others == []
    ->  Instances = Xs
    ;   sort(Xs, All), sort(Others, Out), ord_subtract(All, Out, Instances)
    ).
listed(Results, _, _, Results).

% The steps of an inner plan are alternatives.
inner(Plan, Context, Task, Results) :- member(Step, Plan), tried(Step, Context, Task, Results), !.

inner_listed(Context, Task, Plan, Results) :-
    inner(Plan, Context, Task, Said),
    listed(Said, Context, Task, Results).

tried(Step, Context, Task, Results) :-
    context(Context, notes(Notes)),
    noting_cost(Notes, Step, attempt(Step, Context, Task, Results)).

attempt(step(_, union(Plan1, Plan2), _, _), Context, Task, Results) :- !,
    maplist(inner_listed(Context, Task), [Plan1, Plan2], [These, Those]),
    joined(These, Those, Results).
attempt(step(_, kept(Key, Plan), _, _), Context, Task, Results) :- !,
    kept(Context, Key, Results, inner(Plan, Context, Task, Results)).
attempt(step(_, if_apart(Strategy), Budget, Reason), Context, Task, Results) :- !,
    decide(Context, clash(apart), []),
    attempt(step(_, Strategy, Budget, Reason), Context, Task, Results).
attempt(step(_, refusal, _, Reason), _, _, _) :- !,
    format(atom(Message), 'the compiled engine cannot decide this ask: ~w; use --engine auto',
           [Reason]),
    throw(digserver(undecided(Message))).
attempt(step(_, Strategy, Budget, _), Context, Task, Results) :-
    catch(strategy(Strategy, Task, Budget, Context, decide(Context), Results), doubt(Message),
          doubted(Strategy, Context, Task, Message)).

% Only the tableau can try every reading of an unknown value.
doubted(Strategy, Context, Task, Message) :-
    (   Strategy \= tableau(_, _), ( is_allowed(Context, tableau) ; Task = clash(_) )
    ->  fail
    ;   throw(digserver(undecided(Message)))
    ).
