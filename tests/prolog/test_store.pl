:- module(test_store, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../../prolog/kb/memory').
:- use_module('../../prolog/kb/store').

fresh(Statements) :- create_kb(k, []), tell(k, Statements).

members(C, Is) :- told_goal(k, instance(C), [I], Goal), findall(I, Goal, Is).

:- begin_tests(store, [cleanup(destroy_kb(k))]).

test(given_options_override_defaults, [E, U] == [tableau, true]) :-
    create_kb(k, [engine(tableau)]),
    kb_option(k, engine(E)),
    kb_option(k, unique_names(U)),
    \+ kb_option(k, engine(auto)),
    \+ kb_option(k, source(_)).

test(only_the_tbox_moves_its_version) :-
    fresh([transitive(r(r)), implies(c(a), c(b))]),
    sort_version(k, axioms, Version),
    tell(k, [instance(i, top), transitive(r(r)), same([i, j]), different([i, l])]),
    tell(k, [declare(concept, c)]),
    withdraw(k, same([i, j])),
    sort_version(k, axioms, Version),
    withdraw(k, transitive(r(r))),
    \+ sort_version(k, axioms, Version).

test(withdrawing_a_merge_can_bring_a_contradiction) :-
    fresh([same([i, j]), different([i, l]), implies(c(a), c(b))]),
    constrained_at(k, Version),
    withdraw(k, different([i, l])),
    withdraw(k, implies(c(a), c(b))),
    constrained_at(k, Version),
    withdraw(k, same([i, j])),
    \+ constrained_at(k, Version).

test(an_unknown_kind_is_an_error, throws(digserver(unsupported(_)))) :- fresh([novel(r(r))]).

test(goal_outlives_clearing, Is == [j]) :-
    fresh([instance(i, c(a))]),
    told_goal(k, instance(c(a)), [I], Goal),
    clear_kb(k),
    told_signature(k, []),
    tell(k, [instance(j, c(a))]),
    findall(I, Goal, Is).

test(telling_again_changes_nothing) :-
    Statements = [related(i, r(r), j), implies(c(a), c(b))],
    fresh(Statements),
    kb_version(k, Version),
    tell(k, Statements),
    kb_version(k, Version),
    told_count(k, related(r), 1).

test(withdrawing_removes_every_copy, Is == [j]) :-
    fresh([]),
    append_facts(k, instance(top), [i, j, i]),
    withdraw(k, instance(i, top)),
    \+ withdraw(k, instance(i, top)),
    told_count(k, instance(top), 1),
    members(top, Is).

test(a_recycled_predicate_is_empty, Is == [j]) :-
    fresh([instance(i, c(a))]),
    fresh([instance(j, c(b))]),
    members(c(b), Is).

test(history) :-
    fresh([instance(i, c(a))]),
    kb_version(k, V0),
    tell(k, [value(i, age, 3)]),
    changes_since(k, V0, [+value(i, age, 3)]),
    kb_version(k, V1),
    constrained_at(k, V1),
    changed_at(k, value(age), V1),
    withdraw(k, instance(i, c(a))),
    changes_since(k, V0, [+value(i, age, 3), -instance(i, c(a))]),
    constrained_at(k, V1),
    changed_at(k, instance(c(a)), V2),
    V2 > V1.

test(the_log_is_whole_or_refused) :-
    fresh([]),
    kb_version(k, Start),
    forall(between(1, 7000, N), tell(k, [value(i, age, N)])),
    kb_version(k, Recent),
    forall(between(7001, 9000, N), tell(k, [value(i, age, N)])),
    \+ changes_since(k, Start, _),
    changes_since(k, Recent, Facts),
    length(Facts, 2000).

:- end_tests(store).
