:- module(emit, [emit/5]).              % +Program, +Labels, :Sources, +Options, -Clauses
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module('../stage_one/clauses').
:- use_module(classify).
:- use_module(contrapositives).
:- use_module(order).

:- meta_predicate emit(+, +, 2, +, -).

/** <module> Code generation (sections 4.6, 4.9 and 5.2)

Takes a classified program and the labels of its miniset. Gives ground Prolog clauses, with
'$VAR'(N) for variables, in which everything that a user named is still symbolic:

  | '$own'(Name, Args)       | a generated predicate: det(L), role(R), proof or label(Kind) |
  |                          | or a binary one, P, as itself and as mode(P, Given)          |
  | '$fact'(Source, X)       | told facts, as kb/facts.pl reads them                        |
  | '$edge'(Name, X, Y), '$value'(Attributes, X, V), '$named'(X) |                          |
  | '$goal'(L, X)            | a goal as a key in the loop and ancestor tables              |

All other goals are control constructs or come from runtime/proof.pl.
*/

%!  emit(+Program, +Labels, :Sources, +Options, -Clauses) is det.
%   call(Sources, Role, Told) gives the roles with told facts that are subroles of Role.

emit(Program, Labels, Sources, Options, Clauses) :-
    Context = context(Program, Sources, Options),
    findall(C, concept_clause(Context, Labels, C), Concepts),
    findall(R, ( member((_ :- Body), Concepts), sub_term('$own'(role(R), _), Body) ), Roles0),
    sort(Roles0, Roles),
    findall(C, ( member(R, Roles), role_clause(Context, R, C) ), RoleClauses),
    append(Concepts, RoleClauses, Clauses).

concept_clause(Context, _, ('$own'(proof, [X, Y]) :- Body)) :-
    Context = context(Program, _, _),
    program_goal(Program, Goal),
    is_binary(Goal),
    X = '$VAR'(0), Y = '$VAR'(1),
    goal(Context, none, derived(Goal, X, Y), Body).
concept_clause(Context, _, Clause) :-
    Context = context(Program, _, _),
    predicate(Program, P),
    is_binary(P),
    binary_clause(Context, P, Clause).
concept_clause(Context, _, ('$own'(proof, [X]) :- Body)) :-
    Context = context(Program, _, _),
    program_goal(Program, Goal),
    \+ is_binary(Goal),
    X = '$VAR'(0),
    goal(Context, none, concept(Goal, X), Call),
    (   complement(Goal, Denial), reaches(Program, Goal, Denial), class(Program, Denial, orphan)
    ->  Body = (asked(X), Call)
    ;   Body = Call
    ).
concept_clause(Context, Labels, ('$own'(label(Kind), ['$VAR'(0)]) :- Body)) :-
    member(Kind, [sure, candidate]),
    member(Kind-Join, Labels),
    join(Context, Join, Body).
concept_clause(Context, _, ('$own'(det(L), ['$VAR'(0)]) :- Body)) :-
    Context = context(Program, _, _),
    predicate(Program, L),
    \+ is_binary(L),
    \+ class(Program, L, orphan),
    \+ inlined(Program, L, _, _),
    det_body(Context, L, Body).

is_binary(edge(_)).
is_binary(value(_)).

% The order of the goals depends on which argument is given.
binary_clause(_, P, ('$own'(P, [X, Y]) :- Body)) :-
    X = '$VAR'(0), Y = '$VAR'(1),
    Body = (   nonvar(X) -> '$own'(mode(P, subject), [X, Y])
           ;   nonvar(Y) -> '$own'(mode(P, object), [X, Y])
           ;   '$own'(mode(P, neither), [X, Y])
           ).
binary_clause(Context, P, ('$own'(mode(P, Mode), [X, Y]) :- Body)) :-
    X = '$VAR'(0), Y = '$VAR'(1),
    Context = context(Program, _, Options),
    member(Mode-Bound, [subject-[X], object-[Y], neither-[]]),
    cheapest_first(Program, P, Goals),
    ordered(Program, [decompose(false)|Options], Bound, Goals, Plan),
    conjunction(Context, none, Plan, Body).

cheapest_first(Program, L, Goals) :-
    bodies(Program, L, Bodies),
    map_list_to_pairs(cost(Program), Bodies, Costed),
    keysort(Costed, Sorted),
    member(_-Goals, Sorted).

inlined(Program, L, X, Goal) :-
    class(Program, L, atomic),
    bodies(Program, L, Bodies),
    ( Bodies = [[fact(Source, _)]] -> Goal = '$fact'(Source, X) ; Bodies == [], Goal = fail ).

% Loop elimination, ancestor resolution, and then the clauses, cheapest first.
det_body(Context, L, (in_loop('$goal'(L, '$VAR'(0))), !, fail)) :-
    Context = context(Program, _, _),
    keeps_path(Context, L),
    reaches(Program, L, L).
det_body(context(Program, _, _), L, (is_ancestor('$goal'(Negation, '$VAR'(0))), !)) :-
    is_dnr(Program, L),
    complement(L, Negation).
det_body(Context, L, Body) :-
    Context = context(Program, _, Options),
    cheapest_first(Program, L, Goals),
    ordered(Program, Options, ['$VAR'(0)], Goals, Plan),
    conjunction(Context, L, Plan, Proof),
    ( option(ground_optim(true), Options) -> committed(Proof, Body) ; Body = Proof ).
det_body(context(Program, _, _), L, fail) :- bodies(Program, L, []), \+ is_dnr(Program, L).

% A last call needs neither a cut nor undoing, since some caller does both. A chain of such
% calls then runs in constant stack space.
committed((Goal, Goals), (Goal, Body)) :- !, committed(Goals, Body).
committed(\+ \+ Call, Call) :- !.
committed(Goal, (Goal, !)).

cost(Program, Goals, Depth-Length) :-
    length(Goals, Length),
    findall(D,
            ( member(G, Goals),
              called(G, L),
              class(Program, L, C),
              nth1(D, [orphan, atomic, query, horn, general], C) ), Ds),
    max_list([0|Ds], Depth).

% Without hashing there is no table of results, and every recursion is cut as in the paper.
keeps_path(context(Program, _, Options), L) :-
    class(Program, L, Class),
    (   Class == general
    ->  true
    ;   Class == horn, option(hashing(false), Options), \+ ( predicate(Program, P), is_binary(P) )
    ).

join(_, [], ('$fact'(individuals, X), is_new(X))) :- !, X = '$VAR'(0).
join(Context, Join, Body) :-
    Context = context(Program, _, Options),
    append(Path, Tests, Join),
    maplist(goal_variables, Path, Sets),
    ord_union(Sets, Bound),
    memberchk('$VAR'(0), Bound),
    !,
    ordered(Program, Options, Bound, Tests, Plan),
    ( Plan == [] -> Steps = Path ; append(Path, [is_new, first(Plan)], Steps) ),
    conjunction(Context, none, Steps, Body).

conjunction(_, _, [], true) :- !.
conjunction(Context, Head, Plan, Body) :-
    maplist(goal(Context, Head), Plan, Goals),
    comma_list(Body, Goals).

goal(_, _, is_new, is_new('$VAR'(0))).
goal(_, _, fact(Source, X), '$fact'(Source, X)).
goal(_, _, value(Attributes, X, V), '$value'(Attributes, X, V)).
goal(_, _, test(Test), passes_test(Test)).
goal(_, _, named(X), '$named'(X)).
goal(_, _, distinct(X, Y), X \== Y).
goal(_, _, equal(X, Y), X = Y).
goal(context(Program, _, _), _, derived(P, X, Y), Goal) :-
    Call = '$own'(P, [X, Y]),
    ( closes_cycle(Program, P) -> Goal = tabled(Call) ; Goal = Call ).
goal(Context, Head, first(Plan), (Body -> true)) :- conjunction(Context, Head, Plan, Body).
goal(Context, _, edge(R, X, Y), Goal) :-
    Context = context(_, Sources, _),
    call(Sources, R, Told),
    (   Told == [] -> Goal = fail
    ;   Told = [Only] -> told_edge(Only, X, Y, Goal)
    ;   R = inv(Name) -> Goal = '$own'(role(r(Name)), [Y, X])
    ;   Goal = '$own'(role(R), [X, Y])
    ).
goal(Context, Head, count(N, R, L, X, Except), at_least(N, Y, Edge, Except, Test)) :-
    X = '$VAR'(I),
    J is I + 200,
    Y = '$VAR'(J),
    goal(Context, Head, edge(R, X, Y), Edge),
    ( L == top -> Test = true ; goal(Context, Head, concept(L, Y), Test) ).
goal(Context, Head, concept(L, X), Goal) :-
    Context = context(Program, _, _),
    Call = '$own'(det(L), [X]),
    (   inlined(Program, L, X, Fact) -> Goal = Fact
    ;   class(Program, L, orphan) -> Goal = is_asked(X)
    ;   keeps_path(Context, L)
    ->  foldl(late_update(Program, Head, L), [loop, ancestor], Call, Updated),
        Goal = (\+ \+ Updated)
    ;   closes_cycle(Program, L) -> Goal = remembered(Call)
    ;   Goal = Call
    ).

% A table learns of the head only for those calls that may look for it there, and forgets it
% again by double negation.
late_update(Program, Head, Callee, Table, Call, Goal) :-
    (   Head \== none,
        looks_for(Table, Program, Head, Sought),
        ( Callee == Sought ; reaches(Program, Callee, Sought) )
    ->  Goal = (enter(Table, '$goal'(Head, '$VAR'(0))), Call)
    ;   Goal = Call
    ).

looks_for(loop, _, Head, Head).
looks_for(ancestor, Program, Head, Negation) :-
    complement(Head, Negation),
    is_dnr(Program, Negation),
    \+ class(Program, Negation, orphan).

% The role hierarchy is closed beforehand, so role predicates never call each other.
role_clause(context(_, Sources, _), R, ('$own'(role(R), [X, Y]) :- Goal)) :-
    X = '$VAR'(0), Y = '$VAR'(1),
    call(Sources, R, Told),
    member(Sub, Told),
    told_edge(Sub, X, Y, Goal).

told_edge(r(Name), X, Y, '$edge'(Name, X, Y)).
told_edge(inv(Name), X, Y, '$edge'(Name, Y, X)).
