:- module(values,
          [ has_room/2,                 % +Range, +N
            values_satisfiable/1,       % +Constraints
            plainly_satisfiable/1,      % +Constraints
            count_values/4              % +Constraints, +Attribute, +Range, -Count
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(assignment).
:- use_module(holding).
:- use_module(literals).
:- use_module(membership).
:- use_module(readings).

/** <module> Whether attributes can have the values that are asked of them

Takes constraints over normal ranges. An attribute is any ground term, so one call can span nodes.

  - has(N, Attribute, Supers, Range): N values in Range belong to Attribute and to all of Supers
  - lacks(N, Attribute, Range): it has fewer than N values in Range
  - apart(A, B): no value belongs to both

They are cut down to what can clash, and split into the problems of assignment.pl.
*/

%!  values_satisfiable(+Constraints) is semidet.
%   Under some reading of the unknown literals and datatypes, the same for all constraints.

values_satisfiable(Constraints) :- problems(Constraints, Problems), some_reading_solves(Problems).

%!  plainly_satisfiable(+Constraints) is semidet.
%   Under the plain reading of holding.pl.

plainly_satisfiable(Constraints) :-
    problems(Constraints, Problems), maplist(plainly_solvable, Problems).

%!  has_room(+Range, +N) is semidet.
%   Under some reading, Range has N values.

has_room(eq(_), N) :- !, N =< 1.
has_room(Range, N) :- values_satisfiable([has(N, any, [], Range)]).

%!  count_values(+Constraints, +Attribute, +Range, -Count) is semidet.
%   Count is the number of values in the least solution. Fails unless they are all spelt out, and
%   all readings agree.

count_values(Constraints, A, Range, Count) :-
    findall(Own, ( member(has(_, B, Supers, Own), Constraints), memberchk(A, [B|Supers]) ), All),
    sort(All, Distinct),
    \+ ( Distinct = [_, _|_], member(eq(V), Distinct), is_unknown(V) ),
    foldl(count_value(Range), Distinct, 0, Count).

count_value(Range, eq(V), N0, N) :-
    membership(V, Range, Truth),
    ( Truth == true -> N is N0 + 1 ; Truth == false, N = N0 ).

problems(Constraints, Problems) :-
    \+ memberchk(lacks(0, _, _), Constraints),
    sort(Constraints, Sorted),
    convlist(need, Sorted, Needs),
    findall(A-N, ( member(need(N, Attributes, _), Needs), member(A, Attributes) ), Counts),
    by_key(Counts, Asked),
    findall(Rule, ( member(Constraint, Sorted), rule(Constraint, Asked, Rule) ), Found),
    by_key(Found, Rules),
    maplist(narrowed(Rules), Needs, Keyed),
    linked(Keyed, Groups),
    maplist(problem(Rules), Groups, Problems).

need(has(N, A, Supers, Range), need(N, Attributes, Range)) :- N > 0, sort([A|Supers], Attributes).

by_key(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Assoc).

% What an attribute must obey, if the values that are asked of it could break it.
rule(lacks(N, A, Range), Asked, A-Rule) :-
    get_assoc(A, Asked, Counts),
    (   N =:= 1
    ->  Rule = never(Range)
    ;   sum_list(Counts, Total),
        Total >= N,
        Most is N - 1,
        Rule = limit(A, Most, Range)
    ).
rule(apart(A, B), Asked, Rule) :-
    get_assoc(A, Asked, _),
    get_assoc(B, Asked, _),
    ( Rule = A-apart(A, B) ; Rule = B-apart(B, A) ).

% The need avoids the forbidden ranges, and keeps the attributes that have other rules. Its keys
% are those attributes and the ones that they are apart from.
narrowed(Rules, need(N, All, Range0), Keys-need(N, Attributes, Range)) :-
    foldl(add_rules(Rules), All, Applying, []),
    foldl(avoid(Range0), Applying, Conditions, []),
    ( Conditions == [] -> Range = Range0 ; Range = and([Range0|Conditions]) ),
    convlist(ruled_attribute, Applying, Found),
    sort(Found, Attributes),
    findall(B, member(apart(_, B), Applying), Keys, Attributes).

add_rules(Rules, A, Applying, Rest) :-
    ( get_assoc(A, Rules, Own) -> append(Own, Rest, Applying) ; Applying = Rest ).

avoid(Range, Rule, Conditions, Rest) :-
    (   Rule = never(Forbidden)
    ->  ( Range = eq(V) -> residual(Forbidden, V, Open) ; Open = Forbidden ),
        Open \== true,
        ( Open == false -> Conditions = Rest ; Conditions = [not(Open)|Rest] )
    ;   Conditions = Rest
    ).

ruled_attribute(limit(A, _, _), A).
ruled_attribute(apart(A, _), A).

problem(Rules, Needs, problem(Needs, Binding)) :-
    findall(A, ( member(need(_, Own, _), Needs), member(A, Own) ), Found),
    sort(Found, Attributes),
    foldl(add_rules(Rules), Attributes, Applying, []),
    exclude(is_prohibition, Applying, Binding).

is_prohibition(never(_)).
