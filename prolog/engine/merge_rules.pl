:- module(merge_rules,
          [ merge_rules/2,              % +Clauses, -Rules
            rule_reads/3,               % +RBox, +Rules, -Predicates
            rule_goal/5                 % +View, +RBox, +Rule, +Given, -Match
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(library(prolog_code)).
:- use_module(library(terms)).
:- use_module('../kb/facts').
:- use_module('../logic/rbox').
:- use_module('../logic/safe_rules').
:- use_module('../stage_one/clauses').
:- use_module('../support/closure').

/** <module> The merges that told facts force, as joins

Takes star clauses. Gives rules agree(Key, Members, Body): wherever Body holds with the same Key,
all Members are one individual. Grouping by a key keeps k records with one mailbox at k steps.

Body has the atoms of a rule (stage_one/clauses.pl), with has(X, Ways): X has a fact of one of the
Ways, each a source or edge(Role). A merge that takes more reasoning is left to the model search.
*/

%!  merge_rules(+Clauses, -Rules) is det.

merge_rules(Clauses, Rules) :-
    findall(Rule, ( member(Clause, Clauses), merge_rule(Clause, Rule) ), General),
    (   General == []
    ->  Rules = []
    ;   findall(rule([Atom], Below, Way), ( member(C, Clauses), way(C, Atom, Below, Way) ), Steps),
        setup_call_cleanup(rule_index(Steps, Index), convlist(on_facts(Index), General, Rules),
                           trie_destroy(Index))
    ).

%       G(x)    R(x, y)    B(y)    R(x, z)    B(z)    G -> atmost 1 R B
%       ---------------------------------------------------------------
%                                   y = z

merge_rule(atmost(G, 1, R, B), agree([var(x)], [var(y)], [edge(var(x), R, var(y))|Guards])) :-
    G \= -(_),
    findall(has(X, A), member(X-(+A), [var(x)-G, var(y)-B]), Guards).

%       Body(x, k)    Body(y, k)    a key            Body(x, y)    Body -> x = y
%       ---------------------------------            ---------------------------
%                    x = y                                      x = y

merge_rule(rule(Body, [same(X, Y)]), Rule) :-
    partition(contains_term(Y), Body, OfY, OfOthers),
    mapsubterms(renamed(Y, X), OfY, Renamed),
    include(contains_term(X), OfOthers, OfX),
    (   \+ contains_term(X, OfY), sort(Renamed, Half), sort(OfX, Half)
    ->  findall(V, ( sub_term(V, OfOthers), V = var(_), V \== X ), Found),
        sort(Found, Key),
        Rule = agree(Key, [X], OfOthers)
    ;   Rule = agree([X], [X, Y], Body)
    ).

renamed(Old, New, Term, New) :- Term == Old.

way(told(Source, +A), +A, [], Source).
way(or([+A]), +A, [], always).
way(or([+A, -B]), +A, [+B], none).
way(all(top, R, +A), +A, [], edge(Back)) :- inverse(R, Back).

on_facts(Index, agree(Key, Members, Body0), agree(Key, Members, Body)) :-
    maplist(by_facts(Index), Body0, Body).

by_facts(Index, has(X, A), has(X, Ways)) :- !,
    fired(Index, [+A], Found),
    ord_del_element(Found, none, Ways),
    Ways \== [].
by_facts(_, Atom, Atom).

%!  rule_reads(+RBox, +Rules, -Predicates) is det.

rule_reads(RBox, Rules, Predicates) :-
    findall(P, ( member(agree(_, _, Body), Rules), member(Atom, Body), reads(Atom, RBox, P) ),
            Found),
    sort(Found, Predicates).

reads(has(_, Ways), RBox, P) :- member(Way, Ways), way_reads(Way, RBox, P).
reads(edge(_, R, _), RBox, P) :- way_reads(edge(R), RBox, P).
reads(value(_, A, _), RBox, value(Sub)) :- subattributes(RBox, A, Subs), member(Sub, Subs).

way_reads(instance(C), _, instance(C)).
way_reads(mentioned, _, any).
way_reads(valued(As, _, _), _, value(A)) :- member(A, As).
way_reads(edge(R), RBox, related(Name)) :- subrole_names(RBox, R, Names), member(Name, Names).

%!  rule_goal(+View, +RBox, +Rule, +Given, -Match) is nondet.
%   Match is match(Start, Key, Members, Individuals, Goal). Goal finds the instances of Rule, and
%   Individuals are all that one has. Start is bound before: it is [] if Given is `nothing`, Key
%   if it is `key`, and each variable for individuals in turn if it is `individual`.

rule_goal(View, RBox, agree(Key0, Members0, Body), Given, match(Start, Key, Members, Xs, Goal)) :-
    individual_variables(Body, Xs0),
    (   Given == nothing, Bound = []
    ;   Given == key, Bound = Key0
    ;   Given == individual, member(X, Xs0), Bound = [X]
    ),
    matching_order(Body, Bound, Ordered),
    with_variables([Bound, Key0, Members0, Xs0, Ordered], [Start, Key, Members, Xs, Atoms]),
    maplist(atom_goal(View, RBox), Atoms, Goals),
    comma_list(Goal, Goals).

% Only a sure merge is made, so a test in doubt fails.
atom_goal(View, RBox, has(X, Ways), ( var(X) -> Goal ; Goal -> true )) :-
    maplist(way_goal(View, RBox, X), Ways, Goals),
    semicolon_list(Goal, Goals).
atom_goal(View, RBox, edge(X, R, Y), Goal) :- role_goal(View, RBox, R, X, Y, Goal).
atom_goal(View, RBox, value(X, A, V), ( V = val(Value), Goal )) :-
    subattributes(RBox, A, Subs),
    value_goal(View, Subs, X, Value, Goal).
atom_goal(View, _, named(X), ( nonvar(X), facts:has_proper_name(View, X) )).
atom_goal(View, _, individual(X, Name), Goal) :- source_goal(View, listed([Name]), X, Goal).
atom_goal(_, _, test(Test), catch(safe_rules:passes_test(Test), doubt(_), fail)).

way_goal(_, _, X, always, nonvar(X)) :- !.
way_goal(View, RBox, X, edge(R), Goal) :- !, role_goal(View, RBox, R, X, _, Goal).
way_goal(View, _, X, Source, Goal) :-
    source_goal(View, Source, X, Plain),
    ( Source = valued(_, _, _) -> Goal = catch(Plain, doubt(_), fail) ; Goal = Plain ).
