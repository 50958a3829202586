:- use_module(library(plunit)).
:- use_module(library(thread)).
:- use_module('../../prolog/hierarchy/reasoner').
:- use_module('../../prolog/horn/workshop').
:- use_module('../../prolog/logic/axioms').
:- use_module('../../prolog/logic/concepts').
:- use_module('../../prolog/logic/datatypes').
:- use_module('../../prolog/logic/tbox').
:- use_module('../../prolog/tableau/prepared').
:- use_module('../../prolog/tableau/results').

:- begin_tests(reasoner).

is_data(Statement) :-
    functor(Statement, Name, _),
    memberchk(Name, [instance, related, value, same, different]).

is_declaration(declare(_, _)).

open_reasoner(Statements, Unique, reasoner(Store, Vocabulary)) :-
    partition(is_data, Statements, Told, Others),
    partition(is_declaration, Others, Declarations, Axioms),
    maplist(normal_fact, Told, Data),
    findall(Name,
            (   member(Declaration, Declarations), axiom_name(Declaration, Name)
            ;   member(instance(_, C), Told), concept_name(C, Name)
            ), Found),
    sort(Found, Names),
    tbox(Axioms, [], TBox),
    findall(Name, ( depends_on_facts(TBox), member(concept(Name), Names) ), Classified),
    open_workshop(Workshop),
    open_terminology(Workshop, TBox, Classified, Terminology),
    open_facts(Terminology, Data, Unique, Store),
    open_vocabulary(Names, Vocabulary).

normal_fact(instance(I, Told), instance(I, C)) :- !, normal_concept([], Told, C).
normal_fact(Fact, Normal) :- by_value(Fact, Normal).

close_reasoner(reasoner(Store, _)) :- close_store(Store).

with_kb(Statements, Reasoner, Goal) :-
    ( selectchk(owl_names, Statements, Rest) -> Unique = false ; Rest = Statements, Unique = true ),
    setup_call_cleanup(open_reasoner(Rest, Unique, Reasoner), once(Goal), close_reasoner(Reasoner)).

ask(Statements, Ask, Answer) :-
    with_kb(Statements, Reasoner, reasoner_ask(Reasoner, Ask, Found)),
    sorted(Found, Answer).

sorted(Term, Sorted) :-
    ( is_list(Term) -> maplist(sorted, Term, Items), msort(Items, Sorted) ; Sorted = Term ).

satisfiable(Statements, Parts) :- ask(Statements, satisfiable(and(Parts)), true).
unsatisfiable(Statements, Parts) :- ask(Statements, satisfiable(and(Parts)), false).

%   Sends a test to the tableau by making saturation inexact.
choice(implies(top, or([c(left), c(right)]))).

test(empty_kb, Groups == [[bottom], [top]]) :- ask([], all_concepts, Groups).
test(the_domain_is_not_empty) :- ask([implies(top, bottom)], consistent, false).

% Blocking

test(only_infinite_models) :-
    choice(Choice),
    KB = [Choice, functional(inv(f)), implies(c(a), some(r(f), c(a)))],
    satisfiable(KB, [c(a), all(inv(f), bottom)]).
test(blocking_looks_at_the_parent) :-
    KB = [ subrole(r(f), r(r)), transitive(r(r)), functional(r(f)),
           equivalent(c(d), and([c(c), some(r(f), not(c(c)))])), Choice ],
    choice(Choice),
    unsatisfiable(KB, [not(c(c)), some(inv(f), c(d)), all(inv(r), some(inv(f), c(d)))]).
test(labels_that_grow_from_below_still_block) :-
    choice(Choice),
    KB = [ Choice, implies(c(a), some(r(r), c(a))),
           implies(c(left), all(inv(r), c(b))), implies(c(right), all(inv(r), c(b))),
           implies(c(b), all(inv(r), c(c))) ],
    ask(KB, subsumes(c(c), c(a)), true),
    satisfiable(KB, [c(a)]).

% Counting

test(choose_rule) :-
    Bounds = [atmost(1, r(r), c(b)), atmost(1, r(r), not(c(b)))],
    unsatisfiable([], [atleast(3, r(r), top)|Bounds]),
    satisfiable([], [atleast(2, r(r), top)|Bounds]).
test(huge_numbers) :-
    satisfiable([], [atleast(1000000000, r(r), c(a)), atmost(1000000000, r(r), top)]),
    unsatisfiable([], [atleast(1000000000, r(r), c(a)), atmost(999999999, r(r), top)]).
test(disjoint_fillers_add_up) :-
    KB = [disjoint([c(a), c(b)])],
    Demands = [atleast(200, r(r), c(a)), atleast(300, r(r), c(b))],
    unsatisfiable(KB, [atmost(499, r(r), top)|Demands]),
    satisfiable(KB, [atmost(500, r(r), top)|Demands]).
test(fillers_are_split_without_permuting_them) :-
    Bounds = [atmost(20, r(r), c(b)), atmost(20, r(r), not(c(b)))],
    unsatisfiable([], [atleast(41, r(r), top)|Bounds]),
    satisfiable([], [atleast(40, r(r), top)|Bounds]).
test(fillers_may_overlap) :-
    satisfiable([], [atleast(40, r(r), c(a)), atleast(40, r(r), c(b)), atmost(40, r(r), top)]).
test(a_later_bound_sees_every_filler) :-
    KB = [instance(i, atleast(5, r(r), c(a)))],
    ask(KB, instance(i, atleast(5, r(r), top)), true),
    ask(KB, instance(i, atleast(6, r(r), top)), false).
test(names_decide_counting) :-
    KB = [functional(r(r)), related(i, r(r), j), related(i, r(r), k), instance(j, c(a))],
    ask(KB, consistent, false),
    ask([owl_names|KB], instances(c(a)), [j, k]),
    ask([owl_names|KB], same_as(k), [j, k]),
    ask([owl_names, different([j, k])|KB], consistent, false).
test(same_merges_unique_names, Pairs == [i-j, i-k]) :-
    ask([same([j, k]), related(i, r(r), j)], pairs(r(r)), Pairs).
test(a_chosen_merge_is_not_entailed) :-
    KB = [ owl_names, instance(i, atmost(2, r(r), top)), instance(j, c(a)),
           related(i, r(r), j), related(i, r(r), k), related(i, r(r), l) ],
    ask(KB, same_as(j), [j]),
    ask(KB, instances(c(a)), [j]),
    ask([different([j, k]), different([k, l])|KB], same_as(j), [j, l]).

% Nominals

test(a_nominal_bounds_the_domain) :-
    KB = [implies(top, some(r(s), one_of([o]))), instance(o, atmost(3, inv(s), top))],
    satisfiable(KB, [atleast(3, r(r), top)]),
    unsatisfiable(KB, [atleast(4, r(r), top)]).
test(blocking_must_not_hide_a_counted_chain) :-
    KB = [ implies(c(a), and([some(r(f), c(a)), some(r(s), one_of([o]))])),
           functional(inv(f)), instance(o, atmost(5, inv(s), top)) ],
    satisfiable(KB, [c(a)]),
    unsatisfiable(KB, [c(a), all(inv(f), bottom)]).
test(a_nominal_in_an_ask_uses_the_facts) :-
    ask([instance(o, c(a))], subsumes(some(r(r), c(a)), some(r(r), one_of([o]))), true).
test(fresh_individuals_are_unique_too) :-
    unsatisfiable([], [one_of([i]), one_of([j])]),
    satisfiable([owl_names], [one_of([i]), one_of([j])]).
test(a_path_through_an_unnamed_element, Fillers == [o]) :-
    ask([transitive(r(t)), instance(i, some(r(t), some(r(t), one_of([o]))))],
        fillers(i, r(t)), Fillers).
test(a_loop_through_an_unnamed_element, Pairs == [i-i]) :-
    ask([transitive(r(t)), subrole(r(t), inv(t)), instance(i, some(r(t), top))],
        pairs(r(t)), Pairs).

% Attributes

test(a_range_has_only_so_many_values) :-
    KB = [attribute_range(u, and([min(1), max(3)]))],
    satisfiable(KB, [values(3, u, any)]),
    unsatisfiable(KB, [values(4, u, any)]),
    ask(KB, subsumes(values(1, u, eq(2)), values(3, u, any)), true).
test(subattributes_are_counted_together) :-
    KB = [subattribute(u, w), subattribute(v, w), functional_attribute(w)],
    satisfiable(KB, [values(1, u, min(5)), values(1, v, max(5))]),
    unsatisfiable(KB, [values(1, u, min(6)), values(1, v, max(5))]).
test(merged_names_pool_their_values) :-
    KB = [ owl_names, functional_attribute(u), functional(r(r)),
           related(i, r(r), j), related(i, r(r), k), value(j, u, 1) ],
    ask([value(k, u, 1)|KB], consistent, true),
    ask([value(k, u, 2)|KB], consistent, false).
test(told_values_decide_a_definition, Adults == [i]) :-
    ask([equivalent(c(adult), values(1, age, min(18))), value(i, age, 18), value(j, age, 17)],
        instances(c(adult)), Adults).

% Hierarchies

diet([ equivalent(c(vegetarian), and([c(dish), all(r(has), c(plant))])),
       implies(c(salad), and([c(dish), all(r(has), c(leaf))])),
       implies(c(leaf), c(plant)), equivalent(c(herb), c(leaf)),
       implies(c(impossible), and([c(salad), some(r(has), not(c(plant)))])),
       instance(lunch, c(salad)), instance(dinner, c(dish)) ]).

test(relatives, forall(member(Ask-Expected,
        [ parents(c(salad))-[[c(vegetarian)]],
          ancestors(c(salad))-[[top], [c(dish)], [c(vegetarian)]],
          children(c(plant))-[[c(herb), c(leaf)]],
          descendants(c(vegetarian))-[[bottom, c(impossible)], [c(salad)]],
          parents(c(impossible))-[[c(herb), c(leaf)], [c(salad)]],
          parents(top)-[],
          children(bottom)-[],
          equivalents(and([c(dish), all(r(has), c(plant))]))-[[c(vegetarian)]],
          equivalents(all(r(has), c(plant)))-[],
          children(all(r(has), c(plant)))-[[c(vegetarian)]],
          parents(and([c(salad), c(plant)]))-[[c(plant)], [c(salad)]],
          equivalents(c(unheard_of))-[[c(unheard_of)]],
          children(c(unheard_of))-[[bottom, c(impossible)]],
          types(lunch)-[[top], [c(dish)], [c(salad)], [c(vegetarian)]],
          types(dinner)-[[top], [c(dish)]],
          types(stranger)-[[top]]
        ]))) :-
    diet(KB),
    ask(KB, Ask, Answer),
    assertion(Answer == Expected).

test(types_by_a_closure, Groups == [[top], [c(dish)], [c(vegetarian)]]) :-
    diet(KB),
    ask(KB, types_by(plunit_reasoner:among([dish, vegetarian])), Groups).

among(Names, c(Name)) :- memberchk(Name, Names).

test(synonyms_among_types, Groups == [[top], [c(herb), c(leaf)], [c(loose)], [c(plant)]]) :-
    diet(KB),
    ask(KB, grouped([c(plant), c(leaf), c(loose), c(herb)]), Groups).

test(a_functional_inverse_leads_back) :-
    KB = [ implies(c(a), some(r(part), c(b))), implies(c(b), some(r(owner), c(c))),
           subrole(r(owner), inv(part)), functional(inv(part)) ],
    ask(KB, parents(c(a)), [[c(c)]]).

test(no_roles) :- ask([], all_roles, []), ask([], rancestors(r(r)), [[r]]).
test(counting_entails_a_subrole, Parents == [[s]]) :-
    ask([ subrole(r(r), r(f)), subrole(r(s), r(f)), functional(r(f)),
          domain(r(r), some(r(s), top)) ],
        rparents(r(r)), Parents).
test(an_empty_role_is_below_every_role, Parents == [[s], [t]]) :-
    ask([range(r(r), bottom), declare(role, s), declare(role, t), declare(attribute, u)],
        rparents(r(r)), Parents).
test(relatives_of_an_inverse, Ancestors == [[child], [relative]]) :-
    ask([equivalent_roles(r(child), inv(parent)), subrole(r(child), r(relative))],
        rancestors(inv(parent)), Ancestors).
test(a_range_entails_a_subattribute, Parents == [[v]]) :-
    ask([attribute_range(u, eq(1)), attribute_domain(u, values(1, v, eq(1)))],
        rparents(r(u)), Parents).

% Individuals

test(case_analysis_across_individuals, Found == [i]) :-
    KB = [ implies(some(r(r), and([c(p), some(r(r), not(c(p)))])), c(answer)),
           related(i, r(r), j), related(i, r(r), k), related(j, r(r), k), related(k, r(r), l),
           instance(j, c(p)), instance(l, not(c(p))) ],
    ask(KB, instances(c(answer)), Found).
test(a_repair_spreads_to_the_neighbours) :-
    KB = [ implies(top, or([c(a), c(b)])), implies(c(a), all(r(r), c(a))),
           implies(c(b), all(r(r), c(b))), disjoint([c(a), c(b)]),
           related(i, r(r), j), related(j, r(r), k) ],
    ask(KB, instances(c(a)), []),
    ask(KB, instances(c(b)), []),
    ask([instance(k, c(b))|KB], instances(c(b)), [i, j, k]).
test(a_repair_beside_nominals) :-
    KB = [ implies(c(w), some(r(colour), one_of([red, white]))), functional(r(colour)),
           equivalent(c(dark), some(r(colour), one_of([red]))),
           equivalent(c(light), some(r(colour), one_of([white]))),
           implies(c(dark), all(r(twin), c(dark))), subrole(r(twin), inv(twin)),
           instance(i, c(w)), instance(j, c(w)), related(i, r(twin), j),
           instance(k, c(w)), instance(l, c(light)), related(k, r(twin), l) ],
    ask(KB, instances(c(dark)), []),
    ask(KB, instances(c(light)), [k, l]),
    ask(KB, instances(or([c(dark), c(light)])), [i, j, k, l]).
test(a_concept_that_no_axiom_detects, Found == [i, j]) :-
    KB = [ transitive(r(t)), related(i, r(t), j), related(j, r(t), k), related(k, r(t), l),
           instance(k, c(a)) ],
    ask(KB, instances(some(r(t), c(a))), Found).

test(realisation, Rows == [ []-[k], [a, either, loose]-[j], [dish]-[dinner],
                            [dish, salad, vegetarian]-[lunch], [either]-[i, l] ]) :-
    diet(Diet),
    ask([ implies(c(a), c(either)), implies(c(b), c(either)), instance(i, or([c(a), c(b)])),
          instance(l, or([c(a), c(b)])), instance(j, c(a)), related(k, r(r), j),
          instance(k, or([all(r(r), c(loose)), all(r(r), and([c(loose), c(other)]))])) | Diet ],
        realisation, Rows).
test(same_groups, Groups == [[j, l], [m, n]]) :-
    ask([ owl_names, instance(i, atmost(2, r(r), top)), same([m, n]),
          related(i, r(r), j), related(i, r(r), k), related(i, r(r), l),
          different([j, k]), different([k, l]),
          instance(o, one_of([p, q])) ], same_groups, Groups).
test(spelt_values, Pairs == [i-1, j-2]) :-
    ask([subattribute(u, w), value(i, u, 1), instance(j, values(1, w, eq(2))), value(k, v, 3)],
        spelt_values(w), Pairs).

% The handle

ladder(Size, KB) :-
    findall(Axiom,
            ( between(1, Size, N), M is N + 1, atom_concat(c, N, Sub), atom_concat(c, M, Super),
              member(Axiom, [ implies(c(Sub), or([c(Super), and([c(Super), c(extra)])])),
                              implies(c(Sub), some(r(r), c(Super))),
                              instance(Sub, c(Sub)) ])
            ),
            KB).

ladder_answers(Reasoner) :-
    reasoner_ask(Reasoner, consistent, true),
    reasoner_ask(Reasoner, parents(c(c3)), [[c(c4)]]),
    reasoner_ask(Reasoner, instances(c(c3)), [c1, c2, c3]).

test(an_interruption_anywhere_leaves_the_caches_right, true(Stops > 10)) :-
    ladder(8, KB),
    with_kb(KB, Reasoner, interrupted(Reasoner, 50, 0, Stops)).

interrupted(Reasoner, Limit, Stops0, Stops) :-
    call_with_inference_limit(ladder_answers(Reasoner), Limit, Result),
    (   Result == inference_limit_exceeded
    ->  Higher is Limit + Limit // 10, Stops1 is Stops0 + 1,
        interrupted(Reasoner, Higher, Stops1, Stops)
    ;   Stops = Stops0
    ).

test(threads_share_a_reasoner) :-
    ladder(20, KB),
    length(Jobs, 8),
    maplist(=(plunit_reasoner:ladder_answers(Reasoner)), Jobs),
    with_kb(KB, Reasoner, concurrent(4, Jobs, [])).

test(a_closed_reasoner_is_an_error, error(existence_error(reasoner, _))) :-
    with_kb([], Reasoner, reasoner_ask(Reasoner, consistent, true)),
    reasoner_ask(Reasoner, consistent, _).

:- end_tests(reasoner).
