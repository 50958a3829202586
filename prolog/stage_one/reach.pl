:- module(reach,
          [ asked_paths/4,              % +Query, +RBox, -Asked, -Parts
            has_paths/1,                % +Clauses
            without_paths/4             % +Parts, +RBox, :Detours, -Plain
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/paths').
:- use_module('../logic/rbox').

:- meta_predicate without_paths(+, +, 2, -).

/** <module> Over facts, a chain is a Datalog rule

Takes rules that read a role that is not simple. Gives rules that read only edges. The role
reach(R, State) joins X to Y if a path from X is at Y in that state of R's automaton, and
whole(R) does if the state is final. These rules are inner(Body, Head): they also apply to
anonymous individuals.
*/

%!  asked_paths(+Query, +RBox, -Asked, -Parts) is det.
%   Asked is Query with edges(Role) for paths(Role), and Parts define that role.

asked_paths(paths(R), RBox, edges(Answer), Parts) :- !,
    (   is_simple(RBox, R)
    ->  Answer = R, Parts = []
    ;   Answer = r(answer(R)),
        Parts = [inner([related(var(x), R, var(y))], [related(var(x), Answer, var(y))])]
    ).
asked_paths(Query, _, Query, []).

%!  has_paths(+Clauses) is semidet.

has_paths(Clauses) :- member(awkward(rule(Body, _)), Clauses), memberchk(path(_, _, _), Body), !.

%!  without_paths(+Parts, +RBox, :Detours, -Plain) is det.
%   call(Detours, Role, List) gives a role's detours, or fails to leave its paths as they are.

without_paths(Parts, RBox, Detours, Plain) :-
    findall(R, ( member(Part, Parts), body(Part, Body, _, _), member(related(_, R, _), Body),
                 \+ is_simple(RBox, R) ), Found),
    sort(Found, Roles),
    findall(R-List, ( member(R, Roles), call(Detours, R, List) ), Known),
    maplist(rewritten(Known), Parts, Rewritten),
    findall(Rule, ( member(R-List, Known), reach_rule(RBox, R, List, Rule) ), Plain, Rewritten).

body(rule(Body, Head), Body, New, rule(New, Head)).
body(inner(Body, Head), Body, New, inner(New, Head)).

rewritten(Known, Part0, Part) :-
    ( body(Part0, Old, New, Part) -> maplist(by_whole(Known), Old, New) ; Part = Part0 ).

by_whole(Known, related(X, R, Y), related(X, r(whole(R)), Y)) :- memberchk(R-_, Known), !.
by_whole(_, Atom, Atom).

%       reach(p)(x, y)    p -L-> q    L(y, z)          reach(p)(x, y)    a detour from p to q at y
%       -------------------------------------          -------------------------------------------
%                   reach(q)(x, z)                                  reach(q)(x, y)

reach_rule(RBox, R, Detours, inner(Body, [related(var(x), Role, End)])) :-
    (   first_steps(RBox, R, here, Steps), From = start
    ;   role_states(RBox, R, States), member(From, States), state_steps(RBox, From, _, Steps)
    ),
    (   From == start
    ->  Y = var(x), Before = []
    ;   Y = var(y), Before = [related(var(x), r(reach(R, From)), Y)]
    ),
    (   member(Letter-To, Steps), End = var(z), Step = edge(Y, Letter, End)
    ;   member(detour(From, To, C), Detours), End = Y, Step = instance(Y, C)
    ),
    append(Before, [Step], Body),
    state_steps(RBox, To, Final, Further),
    ( Final == true, Role = r(whole(R)) ; Further \== [], Role = r(reach(R, To)) ).
