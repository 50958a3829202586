:- module(repair,
          [ repair/1,                   % +State
            repair_without/4            % +State, +X, +Role, +Y
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/rbox').
:- use_module(bounds).
:- use_module(congruence).
:- use_module(events).
:- use_module(labels).
:- use_module(trail).

/** <module> Mending an interpretation until it is a model

Takes a state (trail.pl) whose agenda lists all that may break a clause. Succeeds with a state
in which nothing does, or fails if there is no such model.

A broken clause is a ground nogood: literals that all hold now, and may not. One of them is
denied, by propagation if it is the only one left open and by a decision otherwise. After a
clash, the search jumps back to the latest decision among its causes.

A Search is search(State, Forbidden, Guessed): Forbidden is `none` or an edge that must not hold,
and Guessed lists the individuals at which a guess at merges has failed.
*/

%!  repair(+State) is semidet.
%!  repair_without(+State, +X, +Role, +Y) is semidet.
%   As repair/1, for a model in which Role does not relate X to Y.

repair(State) :- once(mend(search(State, none, []), -1)).

repair_without(State, X, R, Y) :- once(mend(search(State, edge(X, R, Y), []), -1)).

mend(Search, Level) :-
    Search = search(State, Forbidden, _),
    (   next_pending(State, Item)
    ->  attend(Item, State, Search, Level)
    ;   Forbidden = edge(X, R, Y), related(State, X, R, Y, Evidence)
    ->  deny(Evidence, none, [assumed], Search, Level)
    ;   true
    ).

attend(check(X), State, Search, Level) :- !,
    (   total(State, X, Total), nogood(State, X, Total, Nogood)
    ->  enqueue(State, X), resolve(Nogood, X, Search, Level)
    ;   mend(Search, Level)
    ).
attend(nogood(Literals), State, Search, Level) :- !,
    (   maplist(holds(State), Literals)
    ->  deny(Literals, none, [], Search, Level)
    ;   mend(Search, Level)
    ).
attend(Event, State, Search, Level) :-
    findall(Item, consequence(Event, State, Item), Items),
    maplist(schedule(State), Items),
    mend(Search, Level).

% To merge many fillers one nogood at a time would be cubic, so all are first guessed at once.
resolve(crowd(Most, Excess), X, Search, Level) :- !,
    Search = search(State, Forbidden, Guessed),
    (   \+ memberchk(X, Guessed), likely_merges(State, X, Most, Excess, Merges)
    ->  (   maplist(assumed_at(State, Level), Merges), Deeper is Level - 1, mend(Search, Deeper)
        ;   last_clash(State, [Level|_]), mend(search(State, Forbidden, [X|Guessed]), Level)
        )
    ;   too_many(State, X, Most, Nogood), resolve(Nogood, X, Search, Level)
    ).
% To undo a merge gives everyone more neighbours to count, so it is the last thing tried.
resolve(Nogood, _, Search, Level) :-
    partition(is_merge, Nogood, Merges, Others),
    append(Others, Merges, Ordered),
    deny(Ordered, none, [], Search, Level).

is_merge(edge(_, same, _)).

assumed_at(State, Level, Literal) :- assign(State, Literal, [Level]).

%       not (L1, ..., Ln)    L1 ... Ln-1            not (L1, ..., Ln)    L1 ... Ln
%       --------------------------------            ------------------------------
%                    not Ln                                     clash
%
% Open is `none`, or the first unassigned literal. Causes are those of the assigned ones so far.

deny([], none, Causes, search(State, _, _), _) :- !, clash(State, Causes).
deny([], Open, Causes, Search, Level) :- !,
    arg(1, Search, State),
    opposite(State, Open, Denial),
    assign(State, Denial, Causes),
    mend(Search, Level).
deny([Literal|Literals], Open, Causes0, Search, Level) :-
    arg(1, Search, State),
    status(State, Literal, Status),
    (   Status = true(Own)
    ->  ord_union(Causes0, Own, Causes), deny(Literals, Open, Causes, Search, Level)
    ;   Status == false
    ->  mend(Search, Level)
    ;   Open == none
    ->  Status = open(First, Rest),
        append(Rest, Literals, Next),
        deny(Next, First, Causes0, Search, Level)
    ;   Literal == Open
    ->  deny(Literals, Open, Causes0, Search, Level)
    ;   decide(Open, [Literal|Literals], Causes0, Search, Level)
    ).

%       not L leads to a clash, given the decisions D
%       ---------------------------------------------
%                        L, given D

decide(Open, _, _, Search, Level) :-
    arg(1, Search, State),
    opposite(State, Open, Denial),
    assign(State, Denial, [Level]),
    Deeper is Level - 1,
    mend(Search, Deeper).
decide(Open, Others, Causes, Search, Level) :-
    arg(1, Search, State),
    last_clash(State, [Level|Earlier]),
    assign(State, Open, Earlier),
    deny([Open|Others], none, Causes, Search, Level).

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
