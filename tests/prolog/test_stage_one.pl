:- use_module(library(plunit)).
:- use_module('../../prolog/logic/tbox').
:- use_module('../../prolog/stage_one/clauses').
:- use_module('../../prolog/stage_one/clausify').
:- use_module('../../prolog/stage_one/prune').
:- use_module('../../prolog/stage_one/relevance').
:- use_module('../../prolog/stage_one/saturate').

star_clauses(Axioms, Signature, RBox, Clauses) :-
    tbox(Axioms, [], TBox),
    tbox_rbox(TBox, RBox),
    tbox_parts(TBox, Own),
    findall(asserted(C, C), member(instance(C), Signature), Parts, Own),
    clausify(Parts, RBox, bottom, _, Clauses).

saturated(Axioms, Clauses) :-
    star_clauses(Axioms, [], RBox, Star),
    eliminate_witnesses(RBox, Star, Clauses).

:- begin_tests(clausify).

test(existential_on_the_left_is_a_universal_backwards, Clauses == [all(+c(a), inv(r), +c(b))]) :-
    star_clauses([implies(some(r(r), c(a)), c(b))], [], _, Clauses).

test(horn_axioms_give_horn_clauses, fail) :-
    star_clauses([equivalent(c(a), and([c(b), some(r(r), some(r(s), c(c)))]))], [], _, Clauses),
    member(or(Ls), Clauses),
    append(_, [+_|Later], Ls),
    memberchk(+_, Later).

test(transitivity_carries_a_name, nondet) :-
    star_clauses([transitive(r(t)), subrole(r(t), r(r)), implies(c(a), all(r(r), c(b)))], [], _,
                 Clauses),
    member(all(Carried, r(t), Carried), Clauses),
    memberchk(all(+c(a), r(t), Carried), Clauses).

test(many_disjoint_concepts_are_one_clause, Count == 1) :-
    findall(c(N), between(1, 100, N), Concepts),
    star_clauses([disjoint(Concepts)], [], _, Clauses),
    length(Clauses, Count).

test(an_unknown_part_is_an_error, throws(digserver(unsupported(_)))) :-
    tbox([], [], TBox),
    tbox_rbox(TBox, RBox),
    clausify([novel(c(a))], RBox, bottom, _, _).

:- end_tests(clausify).

:- begin_tests(saturate).

test(consequence_returns_from_a_witness) :-
    saturated([implies(c(a), some(r(r), c(b))), implies(c(b), all(inv(r), c(c)))], Clauses),
    memberchk(or([+c(c), -c(a)]), Clauses),
    \+ memberchk(atleast(_, _, _, _), Clauses).

test(impossible_witness_refutes_its_guard) :-
    saturated([implies(c(a), some(r(r), c(b))), range(r(r), c(c)), disjoint([c(b), c(c)])],
              Clauses),
    memberchk(or([-c(a)]), Clauses).

test(cyclic_existentials_end, Clauses == []) :-
    saturated([implies(c(a), some(r(r), c(a)))], Clauses).

test(bound_on_the_inverse_counts_no_witness, fail) :-
    star_clauses([implies(c(a), some(r(r), top)), functional(inv(r))], [], RBox, Clauses),
    witness_is_counted(RBox, Clauses).

:- end_tests(saturate).

:- begin_tests(modules).

test(nothing_forbidden_needs_no_check, Module == []) :-
    Signature = [instance(c(a)), related(r)],
    star_clauses([implies(c(a), some(r(r), c(b))), range(r(r), c(c))], Signature, RBox, Clauses),
    local(RBox, Signature, [], Clauses, Module).

test(goal_reaches_down_not_up, Relevant == [or([+c(b), -c(a)])]) :-
    star_clauses([implies(c(a), c(b)), implies(c(b), c(c)), disjoint([c(b), c(d)])], [], RBox,
                 Clauses),
    relevance_index(RBox, Clauses, Index),
    relevant(Index, [+c(b)], Relevant).

:- end_tests(modules).
