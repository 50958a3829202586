:- module(miniset, [miniset/3]).        % +Program, :Size, -Labels
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(classify).
:- use_module(contrapositives).
:- use_module(order).

:- meta_predicate miniset(+, 2, -).

/** <module> Projection: the miniset of the goal (section 4.8)

Takes a classified program. Gives labels whose members together include every instance of its
goal. A label is `Kind-Join`. Join lists goals that need neither recursion nor ancestors, and
its members are the values of '$VAR'(0); the empty join has all individuals. Kind is `sure` if
the members are instances, and `candidate` if each must still be proved.

A join starts with its smallest source of facts, and goes along edges to the head variable.
*/

%!  miniset(+Program, :Size, -Labels) is det.
%   call(Size, Goal, N) estimates the number of solutions of a fact/2 or edge/3 goal.

miniset(Program, Size, Labels) :-
    program_goal(Program, Goal),
    labels([sure-Goal], [], Program, Size, Found),
    sort(Found, Sorted),
    exclude(is_covered(Sorted), Sorted, Labels).

is_covered(Labels, candidate-Join) :- memberchk(sure-Join, Labels).
is_covered(Labels, candidate-[_|_]) :- memberchk(candidate-[], Labels).

labels([], _, _, _, []).
labels([Kind-L|Todo], Seen, Program, Size, Labels) :-
    (   ( memberchk(sure-L, Seen) ; memberchk(Kind-L, Seen) )
    ->  labels(Todo, Seen, Program, Size, Labels)
    ;   bodies(Program, L, Bodies),
        maplist(projected_label(Program, Size, Kind), Bodies, Projected),
        findall(Label, member(label(Label), Projected), Labels, Rest),
        findall(sure-P, member(predicate(sure-P), Projected), Next, Later),
        findall(candidate-P, member(predicate(candidate-P), Projected), Doubtful),
        append(Todo, Doubtful, Later),
        labels(Next, [Kind-L|Seen], Program, Size, Rest)
    ).

projected_label(Program, Size, Kind0, Body, Projected) :-
    X = '$VAR'(0),
    foldl(cheap_part(Program), Body, Cheap, []),
    numbervars(Cheap, 100, _),
    connected([X], Cheap, Join0),
    (   Body = [concept(L, X)], \+ is_dnr(Program, L)
    ->  Projected = predicate(Kind0-L)
    ;   ( msort(Body, All), msort(Join0, All) -> Kind = Kind0 ; Kind = candidate ),
        (   Kind == candidate, maplist(is_edge, Join0)
        ->  include(touches([X]), Join0, Useful)
        ;   Useful = Join0
        ),
        maplist(as_source(Program), Useful, Join1),
        include(is_source, Join1, Sources),
        Sources \== []
    ->  map_list_to_pairs(Size, Sources, Sized),
        keysort(Sized, [_-Start|_]),
        selectchk(Start, Join1, Others),
        towards(X, Start, Others, Join),
        Projected = label(Kind-Join)
    ;   member(concept(L, X), Body), \+ is_dnr(Program, L)
    ->  Projected = predicate(candidate-L)
    ;   Projected = label(candidate-[])
    ).

cheap_part(_, fact(S, X)) --> !, [fact(S, X)].
cheap_part(_, edge(R, X, Y)) --> !, [edge(R, X, Y)].
cheap_part(_, count(_, R, _, X, _)) --> !, [edge(R, X, _)].
cheap_part(Program, concept(L, X)) -->
    { class(Program, L, Class), memberchk(Class, [atomic, query]) },
    !,
    [concept(L, X)].
cheap_part(_, _) --> [].

connected(Variables, Goals, Connected) :-
    partition(touches(Variables), Goals, Near, Far),
    (   Near == []
    ->  Connected = []
    ;   maplist(goal_variables, Near, Sets),
        ord_union(Sets, Next),
        append(Near, More, Connected),
        connected(Next, Far, More)
    ).

touches(Variables, Goal) :- goal_variables(Goal, Own), ord_intersect(Own, Variables).

as_source(Program, concept(L, X), fact(Source, X)) :- bodies(Program, L, [[fact(Source, _)]]), !.
as_source(_, Goal, Goal).

% A longer path of bare edges would dismiss few candidates, and be walked again by each proof.
is_edge(edge(_, _, _)).

is_source(fact(_, _)).
is_source(edge(_, _, _)).

% Start, then the edges of the path to X, then the other goals.
towards(X, Start, Goals, [Start|Join]) :-
    goal_variables(Start, Variables),
    (   memberchk(X, Variables)
    ->  Join = Goals
    ;   select(Edge, Goals, Others), Edge = edge(_, _, _), touches(Variables, Edge),
        towards(X, Edge, Others, Join)
    ->  true
    ).
