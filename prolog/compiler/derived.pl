:- module(derived, [with_rules/5]).     % +RBox, +Goal, +Clauses, +Rules0, -Rules
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(terms)).
:- use_module('../logic/rbox').

/** <module> Keys and rules in a DL program

Takes star clauses, and the contrapositives of those that are no rules. Gives a program with the
rules too, read forwards. That is complete only if it calls no negative literal.

A role or attribute to which a rule adds is a binary predicate, edge(r(Name)) or value(Attribute),
with the head variables '$VAR'(0) and '$VAR'(1). These goals are added to contrapositives.pl's:

  | derived(P, X, Y)           | the binary predicate P holds                         |
  | value(Attributes, X, V)    | X has the told value V for one of Attributes         |
  | test(Test)                 | a test on values (logic/safe_rules.pl)               |
  | named(X)                   | X is not anonymous                                   |
  | distinct(X, Y), equal(X, Y)| they are different names; they are one term          |
*/

%!  with_rules(+RBox, +Goal, +Clauses, +Rules0, -Rules) is semidet.
%   A Goal that is a role is not an inverse. Fails if a derived role is counted.

with_rules(RBox, Goal, Clauses, Rules0, Rules) :-
    findall(Rule, ( member(rule(Body, Head), Clauses), forwards(RBox, Body, Head, Rule) ), Own),
    findall(P, ( member(P-_, Own), P \= +_ ), Found),
    ( ( Goal = edge(_) ; Goal = value(_) ) -> Predicates = [Goal|Found] ; Predicates = Found ),
    sort(Predicates, Derived),
    \+ ( member(_-Goals, Rules0), member(count(_, S, _, _, _), Goals),
         arg(1, S, Counted), ord_memberchk(edge(r(Counted)), Derived) ),
    append(Own, Rules0, Bodies),
    maplist(resolved(RBox, Derived), Bodies, Resolved),
    findall(P-[Told], ( member(P, Derived), told(P, RBox, Told) ), All, Resolved),
    sort(All, Rules).

told(edge(R), _, edge(R, '$VAR'(0), '$VAR'(1))).
told(value(A), RBox, value(Subs, '$VAR'(0), '$VAR'(1))) :- subattributes(RBox, A, Subs).

forwards(RBox, Conditions, Head, Predicate-Body) :-
    partition(is_equality, Head, Equalities, [Conclusion]),
    concluded(Conclusion, RBox, Predicate, Arguments),
    head_goals(Arguments, Variables, Bindings, Equations),
    append([Conditions, Equalities, Equations], Atoms),
    maplist(goal, Atoms, Goals),
    mapsubterms(variable(Bindings), Goals, Body),
    once(length(Bindings, _)),
    numbervars(Variables-Body, 0, _).

is_equality(same(_, _)).

concluded(has(X, A), _, +A, [X]).
concluded(edge(X, R, Y), RBox, edge(r(Name)), Ends) :-
    superroles(RBox, R, Supers),
    ( member(r(Name), Supers), Ends = [X, Y] ; member(inv(Name), Supers), Ends = [Y, X] ).
concluded(value(X, A, V), RBox, value(B), [X, V]) :-
    superattributes(RBox, A, Supers),
    member(B, Supers).

% The head has a variable of its own for each argument. Bindings is an open list of Term-Variable.
head_goals([X], [First], [X-First|_], []).
head_goals([X, Y], [First, Second], [X-First, Other-Second|_], Equations) :-
    (   ( X == Y ; Y = val(_) )
    ->  Other = var(second(argument)), Equations = [equal(Other, Y)]
    ;   Other = Y, Equations = []
    ).

goal(has(X, A), concept(+A, X)).
goal(edge(X, R, Y), edge(R, X, Y)).
goal(value(X, A, V), value(A, X, V)).
goal(named(X), named(X)).
goal(individual(X, Name), fact(listed([Name]), X)).
goal(same(X, Y), distinct(X, Y)).
goal(equal(X, Y), equal(X, Term)) :- ( Y = val(Value) -> Term = Value ; Term = Y ).
goal(test(Told), test(Test)) :- mapsubterms(as_value, Told, Test).

as_value(var(Name), val(var(Name))).

variable(Bindings, var(Name), Variable) :- memberchk(var(Name)-Variable, Bindings).

resolved(RBox, Derived, P-Body0, P-Body) :- maplist(resolved_goal(RBox, Derived), Body0, Body).

resolved_goal(_, Derived, edge(R, X, Y), Goal) :-
    arg(1, R, Name),
    ord_memberchk(edge(r(Name)), Derived),
    !,
    ( R = r(_) -> Goal = derived(edge(R), X, Y) ; Goal = derived(edge(r(Name)), Y, X) ).
resolved_goal(RBox, Derived, value(A, X, V), Goal) :- !,
    (   ord_memberchk(value(A), Derived)
    ->  Goal = derived(value(A), X, V)
    ;   subattributes(RBox, A, Subs), Goal = value(Subs, X, V)
    ).
resolved_goal(_, _, Goal, Goal).
