:- module(api, []).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(jobs, []).
:- use_module(kb/cache, [drop_cache/1]).
:- use_module(kb/facts, [kb_signature/2]).
:- use_module(kb/memory).
:- use_module(kb/store).
:- use_module(logic/axioms).
:- use_module(logic/rbox).
:- use_module(router, []).
:- use_module(sql/database).
:- use_module(tuples).

/** <module> What digserver/service/bridge.py calls

Takes tuples and gives nested lists, as in tuples.pl. Each entry's last argument is its result.
The caller sees to it that nothing reads a KB while it changes.
*/

:- public
    create/3, destroy/2, clear/2, add_axioms/3, add_facts/5, withdraw/3, is_told/3,
    non_simple_count/6, axioms/2, signature/2, facts/3, fact_count/2, fact_count/3,
    attributes/2, map_source/3, open_snapshot/2, close_snapshot/1, ask/3,
    predicates_compiled/1, shrink_stacks/1, free_memory/1, loads_running/2.

                 /*******************************
                 *           CHANGES            *
                 *******************************/

create(KB, Pairs, done) :-
    maplist(option_term, Pairs, Options),
    create_kb(KB, Options).

option_term(Name-Given, Option) :-
    ( Given = @(Value) -> true ; Value = Given ),
    Option =.. [Name, Value].

destroy(KB, done) :-
    router:forget(KB),
    destroy_kb(KB).

map_source(KB, Tuples, done) :-
    findall(Predicate-Rows, ( member([Tuple, Rows], Tuples), term(Tuple, Predicate) ), Tables),
    map_tables(KB, Tables).

clear(KB, done) :- clear_kb(KB).

add_axioms(KB, Tuples, done) :-
    term(Tuples, Axioms),
    tell(KB, Axioms).

%!  add_facts(+KB, +Predicate, +Flat, +Repeats, -Done) is det.
%   Repeats is `skip` to leave out facts that are there already, or `keep`.

add_facts(KB, Tuple, Cells, Repeats, done) :-
    term(Tuple, Predicate),
    ( Predicate = value(_) -> term(Cells, Flat) ; Flat = Cells ),
    (   Repeats == keep
    ->  append_facts(KB, Predicate, Flat)
    ;   add_facts(KB, Predicate, Flat)
    ).

withdraw(KB, Tuples, done) :-
    term(Tuples, Statements),
    forall(member(Statement, Statements), ignore(withdraw(KB, Statement))),
    length(Statements, Count),
    ( Count > 1000 -> garbage_collect_clauses ; true ).

%!  non_simple_count(+KB, +Cleared, +Gone, +Axioms, +Concepts, -Found) is det.
%   Found is [Role, Transitive] if the KB would count over a role that is not simple, and else [].
%   The change clears the KB or removes the statements Gone, and adds Axioms and instances of
%   Concepts.

non_simple_count(KB, @(Cleared), GoneTuples, AxiomTuples, ConceptTuples, Found) :-
    maplist(term, [GoneTuples, AxiomTuples, ConceptTuples], [Gone0, Axioms, Concepts]),
    sort(Gone0, Gone),
    non_simple_roles(rest(KB, Cleared, Gone), Axioms, Concepts, Found).

non_simple_roles(Rest, Axioms, Concepts, Found) :-
    (   ( memberchk(transitive(_), Axioms) ; kept_axiom(Rest, transitive(_)) )
    ->  findall(A, ( role_axiom(A), ( member(A, Axioms) ; kept_axiom(Rest, A) ) ), RoleAxioms),
        rbox(RoleAxioms, RBox),
        (   affected_concept(Rest, Axioms, Concepts, Concept),
            counts_non_simple(RBox, Concept, Role, Transitive)
        ->  role_names(Role, Transitive, Found)
        ;   Found = []
        )
    ;   Found = []
    ).

role_axiom(subrole(_, _)).
role_axiom(equivalent_roles(_, _)).
role_axiom(transitive(_)).

role_names(Role, Transitive, [Name, TransitiveName]) :-
    arg(1, Role, Name),
    arg(1, Transitive, TransitiveName).

affected_concept(_, _, Concepts, Concept) :- member(Concept, Concepts).
affected_concept(_, Axioms, _, Concept) :- member(Axiom, Axioms), axiom_concept(Axiom, Concept).
affected_concept(Rest, Axioms, _, Concept) :-
    once(( role_axiom(New), memberchk(New, Axioms) )),
    (   kept_axiom(Rest, Axiom), axiom_concept(Axiom, Concept)
    ;   kept_concept(Rest, Concept)
    ).

kept_axiom(rest(KB, false, Gone), Axiom) :- kb_axiom(KB, Axiom), \+ ord_memberchk(Axiom, Gone).

kept_concept(rest(KB, false, Gone), Concept) :-
    told_signature(KB, Predicates),
    member(instance(Concept), Predicates),
    Concept \= c(_),
    told_goal(KB, instance(Concept), [I], Goal),
    once(( Goal, \+ ord_memberchk(instance(I, Concept), Gone) )).

                 /*******************************
                 *         TOLD CONTENT         *
                 *******************************/

is_told(KB, Tuples, Flags) :-
    term(Tuples, Statements),
    maplist(told_flag(KB), Statements, Flags).

told_flag(KB, Statement, @(Flag)) :- ( kb_holds(KB, Statement) -> Flag = true ; Flag = false ).

axioms(KB, Lists) :-
    findall(Axiom, kb_axiom(KB, Axiom), Axioms),
    nested(Axioms, Lists).

signature(KB, Lists) :-
    told_signature(KB, Predicates),
    maplist(nested_predicate, Predicates, Lists).

nested_predicate(instance(C), [instance, List]) :- !, nested_expression(C, List).
nested_predicate(Predicate, List) :- nested(Predicate, List).

facts(KB, Tuple, Cells) :-
    term(Tuple, Predicate),
    told_goal(KB, Predicate, Args, Goal),
    findall(Args, Goal, Found),
    sort(Found, Rows),
    append(Rows, Flat),
    ( Predicate = value(_) -> nested(Flat, Cells) ; Cells = Flat ).

fact_count(KB, Count) :-
    told_signature(KB, Predicates),
    maplist(told_count(KB), Predicates, Counts),
    sum_list(Counts, Count).

fact_count(KB, Tuple, Count) :-
    term(Tuple, Predicate),
    told_count(KB, Predicate, Count).

attributes(KB, Names) :-
    kb_signature(KB, Predicates),
    findall(Name,
            (   member(value(Name), Predicates)
            ;   member(instance(C), Predicates), mentions(implies(C, top), attribute(Name))
            ;   kb_axiom(KB, Axiom), mentions(Axiom, attribute(Name))
            ),
            Found),
    sort(Found, Names).

                 /*******************************
                 *             ASKS             *
                 *******************************/

%   The asks of a KB over a database run on one thread, between these two.

open_snapshot(Object, done) :- begin_snapshot(Object).

close_snapshot(done) :- end_snapshot(Id), drop_cache(Id).

ask(KB, Tuple, [Value, Engine]) :-
    term(Tuple, Ask),
    refuse_non_simple(KB, Ask),
    router:answer(KB, Ask, Answer, Engine),
    answer_value(Ask, Answer, Value).

refuse_non_simple(KB, Ask) :-
    findall(Concept, counting_concept(Ask, Concept), Concepts),
    Concepts \== [],
    non_simple_roles(rest(KB, false, []), [], Concepts, [Role, Transitive]),
    !,
    throw(digserver(non_simple([Role, Transitive]))).
refuse_non_simple(_, _).

counting_concept(Ask, Concept) :-
    sub_term(Concept, Ask),
    ( Concept = atleast(_, _, _) ; Concept = atmost(_, _, _) ).

answer_value(_, Answer, @(Answer)) :- ( Answer == true ; Answer == false ), !.
answer_value(Ask, Answer, Answer) :- plain_answer(Ask), !.
answer_value(pairs(_), Pairs, Flat) :- !, ends(Pairs, Flat).
answer_value(Ask, Groups, Value) :-
    functor(Ask, Kind, _),
    concept_answer(Kind),
    !,
    maplist(maplist(nested_expression), Groups, Value).
answer_value(_, Answer, Value) :- nested(Answer, Value).

ends([], []).
ends([Subject-Object|Pairs], [Subject, Object|Flat]) :- ends(Pairs, Flat).

%   Names, and rows of names, cross as they are.

plain_answer(all_individuals).
plain_answer(instances(_)).
plain_answer(fillers(_, _)).
plain_answer(retrieve(_, Atoms)) :- \+ memberchk(value(_, _, _), Atoms).

concept_answer(all_concepts).
concept_answer(parents).
concept_answer(children).
concept_answer(ancestors).
concept_answer(descendants).
concept_answer(equivalents).
concept_answer(types).

                 /*******************************
                 *          HOUSEKEEPING        *
                 *******************************/

predicates_compiled(Count) :- flag(predicates_compiled, Count, Count).

%   Atom collection scans all atoms after every 10,000 new ones, and in a load finds no garbage.

loads_running(Change, done) :-
    with_mutex(api_loads,
               ( flag(api_loads, Before, Before + Change),
                 ( Before + Change > 0 -> Margin = 10_000_000 ; Margin = 10_000 ),
                 set_prolog_flag(agc_margin, Margin)
               )).

%   A worker would otherwise keep the stacks of the largest ask that it ever ran.

shrink_stacks(done) :-
    statistics(stack, Bytes),
    ( Bytes > 8 << 20 -> garbage_collect, trim_stacks ; true ).

free_memory(done) :-
    garbage_collect_clauses,
    garbage_collect_atoms,
    trim_heap.
