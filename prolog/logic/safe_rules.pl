:- module(safe_rules,
          [ key_rule/4,                 % +Concept, +Roles, +Attributes, -Rule
            rule_parts/3,               % +Body, +Head, -Rules
            atom_terms/3,               % +Atom, -Individuals, -Values
            rule_variables/3,           % +Rule, -Individuals, -Values
            joining_order/3,            % +Body, +Bound, -Ordered
            passes_test/1,              % +Test
            is_named/1                  % +Name
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module(datatypes).

/** <module> Keys and DL-safe rules, in one form

Takes keys and rules as in docs/terms.md. Gives parts rule(Body, Head): wherever all atoms of Body
hold, one of Head does. X and Y stand for var(Name), which ranges over named individuals; V and W
for that, ranging over literals, or for val(Value).

  | In Body and Head | instance(X, C), related(X, R, Y), value(X, A, V), with V a variable      |
  | In Body only     | shares(X, Y, A): they have a common value, be it a literal or not        |
  |                  | within(V, Range), compares(Op, V, W) and its negation fails(Op, V, W)    |
  | In Head only     | same_as(X, Y). Any other atom is the last of Head                        |

Every individual variable has an instance/2 atom in Body, if only of `top`.
*/

%!  key_rule(+Concept, +Roles, +Attributes, -Rule) is det.

key_rule(C, Roles, Attributes, rule([instance(X, C), instance(Y, C)|Body], [same_as(X, Y)])) :-
    X = var(x), Y = var(y),
    findall(Atom,
            (   nth1(N, Roles, R),
                member(Atom, [related(X, R, var(N)), related(Y, R, var(N)), instance(var(N), top)])
            ;   member(A, Attributes), Atom = shares(X, Y, A)
            ), Body).

%!  rule_parts(+Body, +Head, -Rules) is det.

rule_parts(Body, Head, Rules) :-
    findall(Rule,
            ( ( Head == [] -> Conclusion = false ; member(Conclusion, Head) ),
              clause_of(Body, Conclusion, Rule) ), Rules).

clause_of(Told, Conclusion, rule(Body, Head)) :-
    conclusion(Conclusion, Conditions, Last),
    append(Told, Conditions, Body0),
    maplist(by_concept, Body0, Body1),
    maplist(by_concept, Last, Last1),
    findall(instance(var(ind(I)), one_of([I])),
            ( ( member(Atom, Body1) ; member(Atom, Last1) ), atom_terms(Atom, Ts, _),
              member(ind(I), Ts) ), Nominals),
    mapsubterms(by_variable, Body1-Last1, Body2-Last2),
    append(Nominals, Body2, Body3),
    identified(Body3, Last2, Body4, Last3),
    partition(is_difference, Body4, Differences, Body5),
    findall(same_as(X, Y), member(different_from(X, Y), Differences), Head, Last3),
    rule_variables(rule(Body5, Head), Xs, _),
    findall(instance(X, top), ( member(X, Xs), \+ memberchk(instance(X, _), Body5) ), All, Body5),
    sort(All, Body).

% A conclusion that is only a test becomes the opposite condition.
conclusion(false, [], []) :- !.
conclusion(different_from(X, Y), [same_as(X, Y)], []) :- !.
conclusion(within(V, Range), [within(V, not(Range))], []) :- !.
conclusion(compares(Op, V, W), [fails(Op, V, W)], []) :- !.
conclusion(Atom, [], [Atom]).

by_concept(value(X, A, val(V)), instance(X, values(1, A, eq(V)))) :- !.
by_concept(Atom, Atom).

by_variable(ind(I), var(ind(I))).

identified(Body0, Head0, Body, Head) :-
    (   selectchk(same_as(X, Y), Body0, Others)
    ->  mapsubterms(replaced(X, Y), Others-Head0, Body1-Head1),
        identified([instance(Y, top)|Body1], Head1, Body, Head)
    ;   Body = Body0, Head = Head0
    ).

replaced(Old, New, Term, New) :- Term == Old.

is_difference(different_from(_, _)).

%!  atom_terms(+Atom, -Individuals, -Values) is det.

atom_terms(instance(X, _), [X], []).
atom_terms(related(X, _, Y), [X, Y], []).
atom_terms(value(X, _, V), [X], [V]).
atom_terms(shares(X, Y, _), [X, Y], []).
atom_terms(same_as(X, Y), [X, Y], []).
atom_terms(different_from(X, Y), [X, Y], []).
atom_terms(differ(V, W), [], [V, W]).
atom_terms(within(V, _), [], [V]).
atom_terms(compares(_, V, W), [], [V, W]).
atom_terms(fails(_, V, W), [], [V, W]).

%!  rule_variables(+Rule, -Individuals, -Values) is det.
%   Both are ordered sets.

rule_variables(rule(Body, Head), Individuals, Values) :-
    append(Body, Head, Atoms),
    maplist(atom_terms, Atoms, Xs, Vs),
    maplist(variables, [Xs, Vs], [Individuals, Values]).

variables(Lists, Variables) :-
    findall(var(Name), ( member(Terms, Lists), member(var(Name), Terms) ), Found),
    sort(Found, Variables).

%!  joining_order(+Body, +Bound, -Ordered) is det.
%   Ordered has the atoms of Body in an order to match them in, given the variables Bound: tests
%   as soon as they can run, and a scan only where nothing is connected.

joining_order([], _, []) :- !.
joining_order(Body, Bound, [Best|Ordered]) :-
    map_list_to_pairs(rank(Bound), Body, Ranked),
    keysort(Ranked, [_-Best|_]),
    selectchk(Best, Body, Others),
    atom_terms(Best, Xs, Vs),
    append([Xs, Vs, Bound], More),
    joining_order(Others, More, Ordered).

rank(Bound, Atom, Rank) :-
    atom_terms(Atom, Xs, Vs),
    append(Xs, Vs, Terms),
    partition(is_bound(Bound), Terms, Known, Unknown),
    (   Unknown == [] -> Rank = 0
    ;   Xs == [] -> Rank = 9
    ;   Atom = value(X, _, _), Known == [X] -> Rank = 1
    ;   Atom = shares(_, _, _) -> ( Known == [] -> Rank = 8 ; Rank = 2 )
    ;   Known \== [] -> Rank = 3
    ;   Atom = instance(_, one_of(_)) -> Rank = 4
    ;   Atom = instance(_, top) -> Rank = 7
    ;   Atom = instance(_, _) -> Rank = 5
    ;   Rank = 6
    ).

is_bound(Bound, Term) :- ( Term = val(_) -> true ; memberchk(Term, Bound) ).

%!  passes_test(+Test) is semidet.
%   Test is an atom about given values. To guess at an unknown one would lose answers, so that
%   throws doubt(Message). Besides the tests of a rule, differ(V, W) says that they are not one.

passes_test(within(val(V), Range)) :- membership(V, Range, Truth), has_truth(Truth, true).
passes_test(compares(Op, val(V), val(W))) :- compares(Op, V, W, Truth), has_truth(Truth, true).
passes_test(fails(Op, val(V), val(W))) :- compares(Op, V, W, Truth), has_truth(Truth, false).
passes_test(differ(val(V), val(W))) :- membership(V, eq(W), Truth), has_truth(Truth, false).

has_truth(unknown, _) :- !, throw(doubt('a rule tests a value of an unknown datatype')).
has_truth(Truth, Truth).

%!  is_named(+Name) is semidet.
%   Rules apply to the individual Name: it is not anonymous.

is_named(Name) :- atom(Name), \+ sub_atom(Name, 0, _, _, '_:').
