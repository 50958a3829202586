:- module(detours, [detours/5]).        % +RBox, +Role, +Witnessed, +Looped, -Detours
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../support/budget').
:- use_module(concepts).
:- use_module(paths).
:- use_module(rbox).

/** <module> Paths through unnamed individuals

Takes a role that is not simple, the roles of the edges to witnesses, and those on which a witness
can have a loop. Gives detour(From, To, Concept): a path that is at an instance of Concept in the
state From (paths.pl, or `start`) can go down into its witnesses and come back in the state To.
*/

%!  detours(+RBox, +Role, +Witnessed, +Looped, -Detours) is semidet.
%   Fails if detours nest without end, or are too many to write as concepts.

detours(RBox, R, Witnessed, Looped, Detours) :-
    role_states(RBox, R, States),
    findall(From-Step,
            (   first_steps(RBox, R, here, Steps), From = start, member(Step, Steps)
            ;   member(From, States), state_steps(RBox, From, _, Steps), member(Step, Steps)
            ), Moves),
    findall(T-(Downs-Ups),
            ( member(T, Witnessed), moves(RBox, Moves, T, Downs),
              inverse(T, Back), moves(RBox, Moves, Back, Ups), Downs \== [], Ups \== [] ), Ways),
    findall(detour(P, Q, self(S)),
            ( member(S, Looped), ( T = S ; inverse(S, T) ), moves(RBox, Moves, T, Own),
              member(P-Q, Own), P \== Q ), Loops),
    within(1_000_000, deepened(6, Ways, Loops, [], Outcome)),
    Outcome = settled(Found),
    findall((P-Q)-C, member(detour(P, Q, C), Found), Pairs),
    group_pairs_by_key(Pairs, Groups),
    findall(detour(P, Q, C), ( member((P-Q)-Cs, Groups), nnf(or(Cs), C) ), Detours).

moves(RBox, Moves, T, Pairs) :-
    superroles(RBox, T, Supers),
    findall(From-To, ( member(From-(Letter-To), Moves), ord_memberchk(Letter, Supers) ), Found),
    sort(Found, Pairs).

%       p -T-> p'    a witness goes from p' to q' if it is a C    q' -inverse T-> q
%       ---------------------------------------------------------------------------
%                            a detour from p to q at "some T C"

deepened(0, _, _, _, endless) :- !.
deepened(Depth, Ways, Loops, Known, Outcome) :-
    append(Loops, Known, Inner),
    findall(detour(P, Q, some(T, C)),
            ( member(T-(Downs-Ups), Ways), member(P-Down, Downs), member(Up-Q, Ups), P \== Q,
              \+ ( member(Q0-Q, Ups), Q0 == Down, Up \== Down ),
              stay(Inner, Down, Up, [Down], Cs), nnf(and(Cs), C) ), Found),
    sort(Found, Deeper),
    (   Deeper == Known
    ->  Outcome = settled(Known)
    ;   Less is Depth - 1, deepened(Less, Ways, Loops, Deeper, Outcome)
    ).

% Several detours in a row, at one witness.
stay(_, State, State, _, []) :- !.
stay(Detours, From, To, Seen, [C|Cs]) :-
    member(detour(From, Next, C), Detours),
    \+ memberchk(Next, Seen),
    stay(Detours, Next, To, [Next|Seen], Cs).
