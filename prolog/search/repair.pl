:- module(repair,
          [ repair/1,                   % +State
            repair_edge/4               % +State, +X, +Role, +Y
          ]).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/rbox').
:- use_module(bounds).
:- use_module(labels).
:- use_module(trail).

/** <module> Mending an interpretation until it is a model

Takes a state (trail.pl) whose agenda lists the individuals that may break a clause. Succeeds
with a state in which none of those touched does, or fails if there is no such model.

A broken clause is a ground nogood: literals that all hold now, and may not. One of them is
denied, by propagation if it is the only one left open and by a decision otherwise. After a
clash, the search jumps back to the latest decision among its causes.
*/

%!  repair(+State) is semidet.

repair(State) :- once(mend([], State, -1)).

%!  repair_edge(+State, +X, +Role, +Y) is semidet.
%   As repair/1, after a new told edge.

repair_edge(State, X, R, Y) :-
    enqueue(State, X),
    enqueue(State, Y),
    once(mend([told(X, R, Y)], State, -1)).

mend(Edges, State, Level) :-
    (   member(told(X, R, Y), Edges), edge_nogood(State, X, R, Y, Nogood)
    ->  deny_one(Nogood, Edges, State, Level)
    ;   next_pending(State, X)
    ->  (   total(State, X, Total), nogood(State, X, Total, Nogood)
        ->  enqueue(State, X), deny_one(Nogood, Edges, State, Level)
        ;   mend(Edges, State, Level)
        )
    ;   true
    ).

deny_one(Nogood, Edges, State, Level) :- deny(Nogood, none, [], Edges, State, Level).

% Open is `none`, or the first unassigned literal. Causes are those of the assigned ones so far.
deny([], none, Causes, _, State, _) :- !, clash(State, Causes).
deny([], Open, Causes, Edges, State, Level) :- !,
    opposite(State, Open, Denial),
    assign(State, Denial, Causes),
    mend(Edges, State, Level).
deny([Literal|Literals], Open, Causes0, Edges, State, Level) :-
    status(State, Literal, Status),
    (   Status = true(Own)
    ->  ord_union(Causes0, Own, Causes), deny(Literals, Open, Causes, Edges, State, Level)
    ;   Status == false
    ->  mend(Edges, State, Level)
    ;   Open == none
    ->  Status = open(First, Rest),
        append(Rest, Literals, Next),
        deny(Next, First, Causes0, Edges, State, Level)
    ;   decide(Open, [Literal|Literals], Causes0, Edges, State, Level)
    ).

decide(Open, _, _, Edges, State, Level) :-
    opposite(State, Open, Denial),
    assign(State, Denial, [Level]),
    Deeper is Level - 1,
    mend(Edges, State, Deeper).
decide(Open, Others, Causes, Edges, State, Level) :-
    last_clash(State, [Level|Earlier]),
    assign(State, Open, Earlier),
    deny([Open|Others], none, Causes, Edges, State, Level).

% A universal restriction across a derived edge. Told edges are kept right by assign/3.
nogood(State, X, _, [edge(X, R, Y)|Nogood]) :-
    derived_edge(State, X, R, Y),
    edge_nogood(State, X, R, Y, Nogood).
% A clause about one individual.
nogood(State, X, Total, [has(X, Set)]) :-
    state_theory(State, Theory),
    broken_clause(Theory, Total, Set).
% A witness that was to stay out of one of its predecessor's bounds.
nogood(State, 0, Total, [has(0, Filler)|Evidence]) :-
    state_world(State, witness(_, _, Avoided, _)),
    member(most(_, _, _, S, Filler), Avoided),
    Total /\ Filler =\= 0,
    inverse(S, Back),
    neighbours(State, 0, Back, [_-Evidence]).
% Too many neighbours, or no way to find enough.
nogood(State, X, Total, Nogood) :- broken_bound(State, X, Total, Nogood).

edge_nogood(State, X, R, Y, Nogood) :-
    state_theory(State, Theory),
    total(State, X, Here),
    total(State, Y, There),
    (   broken_universal(Theory, R, Here, There, Guard, Denied)
    ->  Nogood = [has(Y, Denied), has(X, Guard)]
    ;   inverse(R, Back),
        broken_universal(Theory, Back, There, Here, Guard, Denied),
        Nogood = [has(X, Denied), has(Y, Guard)]
    ).
