:- module(api, []).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(jobs, []).
:- use_module(kb/cache, [drop_cache/1, shed_cache/1]).
:- use_module(kb/facts, [kb_attributes/2]).
:- use_module(kb/memory).
:- use_module(kb/store).
:- use_module(kb/vetting, []).
:- use_module(logic/datatypes).
:- use_module(parts).
:- use_module(router, []).
:- use_module(sql/database).
:- use_module(tuples).

/** <module> What digserver/service/bridge.py calls

Takes tuples and gives nested lists, as in tuples.pl. Each entry's last argument is its result.
The caller sees to it that nothing reads a KB while it changes.
*/

:- public
    create/3, destroy/2, clear/2, add_axioms/3, add_facts/5, withdraw/3, is_told/3,
    refusal/6, refusals/3, axioms/2, signature/2, facts/3, fact_count/2, fact_count/3,
    attributes/2, map_source/3, open_snapshot/2, close_snapshot/1, ask/4, next_part/1, end_asks/1,
    datatypes/1, told_forms/3, range_refusal/2, in_datatype/5, ranks/2,
    predicates_compiled/1, shrink_stacks/1, shed_caches/2, free_memory/1, loads_running/2.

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
    kb_option(KB, source(Name)),
    kb_option(KB, row_limit(Limit)),
    map_tables(KB, Tables, Name-Limit).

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

%!  refusal(+KB, +Cleared, +Gone, +Axioms, +Concepts, -Done) is det.
%!  refusals(+Axioms, +Concepts, -Refusals) is det.
%   As in kb/vetting.pl. The first throws its message.

refusal(KB, @(Cleared), GoneTuples, AxiomTuples, ConceptTuples, done) :-
    maplist(term, [GoneTuples, AxiomTuples, ConceptTuples], [Gone, Axioms, Concepts]),
    (   vetting:refusal(KB, Cleared, Gone, Axioms, Concepts, Message)
    ->  throw(digserver(unsupported(Message)))
    ;   true
    ).

refusals(AxiomTuples, ConceptTuples, Lists) :-
    maplist(term, [AxiomTuples, ConceptTuples], [Axioms, Concepts]),
    vetting:refusals(Axioms, Concepts, Refusals),
    findall([List, Message], ( member(Told-Message, Refusals), nested(Told, List) ), Lists).

                 /*******************************
                 *         TOLD CONTENT         *
                 *******************************/

is_told(KB, Tuples, Flags) :-
    term(Tuples, Statements),
    maplist(told_flag(KB), Statements, Flags).

told_flag(KB, Statement, @(Flag)) :- ( kb_holds(KB, Statement) -> Flag = true ; Flag = false ).

axioms(KB, Lists) :-
    findall(Axiom, kb_axiom(KB, _, Axiom), Axioms),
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

attributes(KB, Names) :- kb_attributes(KB, Names).

                 /*******************************
                 *             ASKS             *
                 *******************************/

%   The asks of a KB over a database run on one thread, between these two.

open_snapshot(Object, done) :- begin_snapshot(Object).

close_snapshot(done) :- end_snapshot(Id), drop_cache(Id).

%!  ask(+KB, +Ask, +Logging, -Result) is det.
%   Result holds the first part of the answer, as in parts.pl.

ask(KB, Tuple, @(Logging), [First, More, Longest, Engine, Lines]) :-
    term(Tuple, Ask),
    router:answer(KB, Ask, Logging, Answer, Engine-Lines),
    answer_value(Ask, Answer, Value),
    ( repeats_names(Ask) -> longest_text(Value, 0, Longest) ; Longest = 0 ),
    first_part(Value, Longest, First, More).

next_part(Part) :- take_part(Part).

end_asks(done) :- drop_parts, shrink_stacks(_).

% Any other answer is no larger than what was told.
repeats_names(pairs(_)).
repeats_names(retrieve(_, _)).

answer_value(_, Answer, @(Answer)) :- ( Answer == true ; Answer == false ), !.
answer_value(Ask, Answer, Answer) :- plain_answer(Ask), !.
answer_value(pairs(_), Pairs, Flat) :- !, ends(Pairs, Flat).
answer_value(role_taxonomy, Entries, Value) :- !, maplist(role_entry, Entries, Value).
answer_value(Ask, Groups, Value) :-
    functor(Ask, Kind, _),
    concept_answer(Kind),
    !,
    maplist(maplist(nested_expression), Groups, Value).
answer_value(_, Answer, Value) :- nested(Answer, Value).

role_entry(Group-Parents, [Group, Parents]).

ends([], []).
ends([Subject-Object|Pairs], [Subject, Object|Flat]) :- ends(Pairs, Flat).

%   Names, and rows of names, cross as they are.

plain_answer(all_individuals).
plain_answer(instances(_)).
plain_answer(same_as(_)).
plain_answer(same_groups).
plain_answer(realisation).
plain_answer(taxonomy_since(_)).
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
                 *          DATATYPES           *
                 *******************************/

datatypes(Rows) :-
    findall([IRI, List, Example],
            ( told_datatype(IRI, Range, Example), nested_expression(Range, List) ),
            Rows).

%!  told_forms(+Datatype, +Texts, -Forms) is det.
%   A form is a value, or whether the text is valid if it stays as it is.

told_forms(IRI, Texts, Forms) :- maplist(nested_form(IRI), Texts, Forms).

nested_form(IRI, Text, Nested) :-
    told_form(IRI, Text, Form),
    ( Form = value(V) -> nested(V, Nested) ; Form == kept -> Nested = @(true) ; Nested = @(false) ).

range_refusal(Tuple, Message) :-
    term(Tuple, Range),
    ( range_problem(Range, Problem) -> Message = Problem ; Message = '' ).

%!  in_datatype(+Defined, +Ranges, +Datatype, +Values, -Flags) is det.

in_datatype(Defined, RangeTuples, IRI, Tuples, Flags) :-
    maplist(term, [RangeTuples, Tuples], [Ranges, Told]),
    pairs_keys_values(Definitions, Defined, Ranges),
    normal_range(Definitions, datatype(IRI), Range),
    maplist(range_flag(Range), Told, Flags).

range_flag(Range, Told, @(Flag)) :-
    literal_value(Told, Value),
    ( in_range(Value, Range) -> Flag = true ; Flag = false ).

ranks(Tuples, Ranks) :-
    term(Tuples, Told),
    maplist(literal_value, Told, Values),
    value_ranks(Values, Ranks).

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

%   A worker would otherwise keep the stacks of the largest ask that it ever ran. They also hold
%   its copy of a TBox, so unless they have grown, collecting gets only a twentieth of the time.

shrink_stacks(done) :-
    statistics(stack, Bytes),
    get_time(Began),
    (   Bytes > 8 << 20,
        \+ ( nb_current(shrunk, Left-Due), Bytes < 3 * Left, Began < Due )
    ->  garbage_collect, trim_stacks,
        statistics(stack, Now), get_time(Ended), Next is Ended + 20 * (Ended - Began),
        nb_setval(shrunk, Now-Next)
    ;   true
    ).

shed_caches(KB, done) :- shed_cache(KB).

free_memory(done) :-
    garbage_collect_clauses,
    garbage_collect_atoms,
    trim_heap.
