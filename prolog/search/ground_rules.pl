:- module(ground_rules,
          [ index_rules/1,              % +Theory
            is_in_a_rule/2,             % +Theory, +Set
            broken_rule/4               % +State, +Trigger, +Anchors, -Nogood
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../kb/aliases').
:- use_module('../kb/facts').
:- use_module('../logic/safe_rules').
:- use_module('../stage_one/clauses').
:- use_module(congruence).
:- use_module(theory).
:- use_module(trail).

/** <module> Keys and rules in the model search

Takes the rules of a theory, and a Trigger with the individuals at which it happened. Gives the
ground instances there that the interpretation breaks, as nogoods (repair.pl). No other instance
is ever made, and a case analysis is left to the search.

  | gained(Set), [X]      | X has come to have these literals                          |
  | edge(R), [X, Y]       | an edge has come; no_edge(R) if it has gone                |
  | met(Total), [X]       | X is new. Each instance is found at one of its individuals |
  | anywhere, [X]         | anything about X may have changed                          |
*/

%!  index_rules(+Theory) is det.

index_rules(Theory) :-
    theory_part(Theory, rules, Rules),
    findall(Key-Match, ( member(Rule, Rules), match(Theory, Rule, Key, Match) ), Found),
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    forall(member(Key-Matches, Groups), learn(Theory, matches(Key), Matches)).

% match(Anchors, Reach, Steps). Disjoint roles are the only rules that reach witnesses.
match(Theory, rule(Body, Head), Key, match(Anchors, Reach, Steps)) :-
    trigger(Body, Head, Theory, Key, Bound),
    matching_order(Body, Bound, Ordered),
    maplist(condition(Theory), Ordered, Conditions),
    maplist(denial(Theory), Head, Denials),
    append(Conditions, Denials, Ground),
    ( Body-Head = [edge(_, _, _), edge(_, _, _)]-[] -> Reach = witnesses ; Reach = named ),
    with_variables(Bound-Ground, Anchors-Steps).

trigger(Body, Head, Theory, Key, Bound) :-
    (   member(Atom, Body), condition(Theory, Atom, Step)
    ;   member(Atom, Head), denial(Theory, Atom, Step)
    ),
    (   Step = has(X, Set), Bit is lsb(Set), Key = gained(Bit), Bound = [X]
    ;   member(Sign, [edge, no_edge]), Step =.. [Sign, X, R, Y], R \== same,
        roles_below(Theory, R, Subs), member(Sub, Subs),
        ( Way = Sub, Bound = [X, Y] ; converse(Sub, Way), Bound = [Y, X] ),
        Key =.. [Sign, Way]
    ).
% A condition on a nominal is best tested once, at the nominal.
trigger(Body, _, Theory, met(Bit), [X]) :-
    (   ( member(individual(X, _), Body) ; true ), memberchk(has(X, A), Body)
    ->  literal_set(Theory, +A, Set), Bit is lsb(Set)
    ;   individual_variables(Body, [X|_]), Bit = 0
    ).
trigger(Body, _, _, anywhere, [X]) :- individual_variables(Body, Xs), member(X, Xs).

condition(Theory, has(X, A), has(X, Set)) :- !, literal_set(Theory, +A, Set).
condition(_, value(X, A, V), edge(X, r(attribute(A)), V)) :- !.
condition(_, Atom, Atom).

denial(Theory, has(X, A), has(X, Set)) :- literal_set(Theory, -A, Set).
denial(_, edge(X, R, Y), no_edge(X, R, Y)).
denial(_, value(X, A, V), no_edge(X, r(attribute(A)), V)).
denial(_, same(X, Y), no_edge(X, same, Y)).

%!  is_in_a_rule(+Theory, +Set) is semidet.
%   Gaining a literal of Set can break a rule.

is_in_a_rule(Theory, Set) :- has_rules(Theory), matches(gained(Set), Theory, [_|_]).

%!  broken_rule(+State, +Trigger, +Anchors, -Nogood) is nondet.
%
%       B1, ..., Bn -> H1 or ... or Hm
%       ------------------------------------   for named individuals
%       not (B1, ..., Bn, not H1, ..., not Hm)

broken_rule(State, Trigger, Anchors, Nogood) :-
    state_theory(State, Theory),
    has_rules(Theory),
    matches(Trigger, Theory, Matches),
    member(match(Anchors, Reach, Steps), Matches),
    ( state_world(State, named(_, _, _, _)) -> true ; Reach == witnesses ),
    steps(Steps, State, Literals, []),
    preferred(Literals, Nogood).

matches(Trigger, Theory, Matches) :-
    (   Trigger =.. [Kind, Set], integer(Set)
    ->  memo(Theory, triggered(Trigger), Matches,
             findall(Match,
                     ( member_bit(Bit, Set), Key =.. [Kind, Bit],
                       known(Theory, matches(Key), Own), member(Match, Own),
                       \+ is_ruled_out(Trigger, Match) ), Matches))
    ;   known(Theory, matches(Trigger), Matches)
    ).

is_ruled_out(met(Total), match([X], _, Steps)) :-
    member(has(Y, Set), Steps),
    Y == X,
    Total /\ Set =:= 0.

% The first open literal is the one denied, so a rule is obeyed if it can be. A merge comes last.
preferred(Literals, Nogood) :-
    partition(is_difference, Literals, Differences, Others),
    reverse(Others, HeadFirst),
    append(HeadFirst, Differences, Nogood).

is_difference(no_edge(_, same, _)).

steps([], _) --> [].
steps([Step|Steps], State) --> step(Step, State), steps(Steps, State).

step(has(X, Set), State) --> { anyone(State, X), holds(State, has(X, Set)) }, [has(X, Set)].
step(edge(X, R, Y), State) -->
    {   var(X), nonvar(Y)
    ->  converse(R, Back), related(State, Y, Back, X, Evidence)
    ;   nonvar(Y)
    ->  support(State, X, R, Y, Evidence)
    ;   anyone(State, X), related(State, X, R, Y, Evidence)
    },
    listed(Evidence).
step(no_edge(X, R, Y), State) -->
    { \+ related(State, X, R, Y, _) },
    (   { R == same }
    ->  { differing(State, [X, Y], Literals) }, listed(Literals)
    ;   [no_edge(X, R, Y)]
    ).
step(named(X), State) -->
    { anyone(State, X),
      state_theory(State, Theory),
      theory_part(Theory, view, View),
      (   has_proper_name(View, X)
      ->  Evidence = []
      ;   once(( mate(State, X, Y, Evidence), has_proper_name(View, Y) ))
      )
    },
    listed(Evidence).
step(individual(X, Name), State) -->
    { state_theory(State, Theory),
      theory_part(Theory, view, view(_, Aliases, _)),
      representative(Aliases, Name, O),
      ( X = O -> Evidence = [] ; once(mate(State, X, O, Evidence)) )
    },
    listed(Evidence).
step(test(Test), _) --> { passes_test(Test) }.

% To deny one derived edge mends nothing while a subrole or a mate gives another.
support(State, X, R, Y, Evidence) :-
    once(related(State, X, R, Y, First)),
    ( First == [] -> Evidence = [] ; related(State, X, R, Y, Evidence) ).

listed(Literals, List, Rest) :- append(Literals, Rest, List).

anyone(State, X) :-
    ( nonvar(X) -> true ; state_world(State, named(Base, _, _, _)), trie_gen(Base, X, _) ).
