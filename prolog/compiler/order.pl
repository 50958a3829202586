:- module(order,
          [ ordered/5,                  % +Program, +Options, +Bound, +Goals, -Plan
            goal_variables/2            % +Goal, -Variables
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(classify).
:- use_module(contrapositives).

/** <module> Body ordering and decomposition (sections 4.4 and 4.7)

Takes the goals of a clause body and the variables bound on entry. Gives a Plan: the goals in
running order, with each independent component that binds variables as first(Plan).
A concept is called only when it is ground (the binary-first rule), unless it is an orphan.
*/

%!  ordered(+Program, +Options, +Bound, +Goals, -Plan) is det.
%   Options are decompose(Bool) and orphan(first|general).

ordered(Program, Options, Bound, Goals, Plan) :-
    plan(Goals, Bound, Bound, context(Program, Options), Plan).

% Near are the variables reached from the head; an orphan's may have far more neighbours.
plan([], _, _, _, []) :- !.
plan(Goals, Bound, Near, Context, Plan) :-
    Context = context(_, Options),
    map_list_to_pairs(rank(Context, Bound, Near), Goals, Ranked),
    keysort(Ranked, Sorted),
    pairs_values(Sorted, InOrder),
    generated(Sorted, InOrder, [Best|Others]),
    free_variables_of(Bound, Best, Free),
    ord_union(Bound, Free, Bound1),
    ( is_binary(Best) -> ord_union(Near, Free, Near1) ; Near1 = Near ),
    (   option(decompose(true), Options),
        component(Free, Bound, Others, Inside, Outside),
        Free \== [], Outside \== []
    ->  plan(Inside, Bound1, Near1, Context, Component),
        Plan = [first([Best|Component])|Rest],
        plan(Outside, Bound, Near, Context, Rest)
    ;   Plan = [Best|Rest],
        plan(Others, Bound1, Near1, Context, Rest)
    ).

% Only a rule can leave a variable that no edge or fact binds.
generated([10-Goal|_], Goals, [fact(individuals, X)|Goals]) :- !, goal_variables(Goal, [X|_]).
generated(_, Goals, Goals).

component(Free, Bound, Goals, Inside, Outside) :-
    partition(uses_any(Free), Goals, Linked, Unlinked),
    (   Linked == []
    ->  Inside = [], Outside = Goals
    ;   maplist(free_variables_of(Bound), Linked, Sets),
        ord_union(Sets, Further),
        append(Linked, More, Inside),
        component(Further, Bound, Unlinked, More, Outside)
    ).

uses_any(Variables, Goal) :- goal_variables(Goal, Used), ord_intersect(Used, Variables).

free_variables_of(Bound, Goal, Free) :- goal_variables(Goal, All), ord_subtract(All, Bound, Free).

%!  goal_variables(+Goal, -Variables) is det.

goal_variables(concept(_, X), [X]).
goal_variables(fact(_, X), [X]).
goal_variables(edge(_, X, Y), Variables) :- sort([X, Y], Variables).
goal_variables(derived(_, X, Y), Variables) :- sort([X, Y], Variables).
goal_variables(value(_, X, V), Variables) :- sort([X, V], Variables).
goal_variables(named(X), [X]).
goal_variables(distinct(X, Y), Variables) :- sort([X, Y], Variables).
goal_variables(equal(X, Y), Variables) :-
    ( Y = '$VAR'(_) -> sort([X, Y], Variables) ; Variables = [X] ).
goal_variables(test(Test), Variables) :-
    findall(V, ( arg(_, Test, val(V)), V = '$VAR'(_) ), Found),
    sort(Found, Variables).
goal_variables(count(_, _, _, X, Except), Variables) :- sort([X|Except], Variables).

rank(context(Program, Options), Bound, Near, Goal, Rank) :-
    free_variables_of(Bound, Goal, Free),
    ( called(Goal, L) -> class(Program, L, Class) ; Class = atomic ),
    (   Class == orphan, Goal = concept(_, _), option(orphan(first), Options) -> Rank = 0
    ;   Free == [] -> ground_rank(Goal, Class, Rank)
    ;   Goal = equal(_, Y), ( Free = [_], Y \= '$VAR'(_) ; uses_any(Bound, Goal) ) -> Rank = 1
    ;   Goal = fact(listed([_]), _) -> Rank = 3
    ;   is_binary(Goal), uses_any(Near, Goal) -> Rank = 4
    ;   is_binary(Goal), uses_any(Bound, Goal) -> Rank = 5
    ;   Goal = concept(_, _), \+ memberchk(Class, [atomic, orphan]) -> Rank = 10
    ;   Goal = concept(L, _), Class == atomic, bodies(Program, L, [_, _|_]) -> Rank = 10
    ;   Goal = named(_) -> Rank = 10
    ;   ( is_binary(Goal) ; Goal = fact(_, _) ; Goal = concept(_, _) ; Goal = count(_, _, _, _, _) )
    ->  Rank = 9
    ;   Rank = 11
    ).

is_binary(edge(_, _, _)).
is_binary(derived(_, _, _)).
is_binary(value(_, _, _)).

ground_rank(edge(_, _, _), _, 1).
ground_rank(value(_, _, _), _, 1).
ground_rank(test(_), _, 1).
ground_rank(named(_), _, 1).
ground_rank(distinct(_, _), _, 0).
ground_rank(equal(_, _), _, 0).
ground_rank(fact(_, _), _, 2).
ground_rank(derived(_, _, _), Class, Rank) :- class_rank(Class, Rank).
ground_rank(concept(_, _), Class, Rank) :- class_rank(Class, Rank).
ground_rank(count(_, _, _, _, _), Class, Rank) :- class_rank(Class, Own), Rank is max(6, Own + 1).

class_rank(atomic, 2).
class_rank(query, 3).
class_rank(horn, 6).
class_rank(orphan, 7).
class_rank(general, 7).
