:- module(strategies, [strategy/6]).    % +Strategy, +Task, +Budget, +Context, :Decide, -Results
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../engine/context').
:- use_module('../engine/equality').
:- use_module('../engine/joins').
:- use_module('../engine/kept_models').
:- use_module('../engine/modules').
:- use_module('../engine/programs').
:- use_module('../engine/proving').
:- use_module('../engine/reasoners').
:- use_module('../engine/role_pairs').
:- use_module('../engine/statement').
:- use_module('../engine/value_pairs').
:- use_module('../hierarchy/reasoner').
:- use_module('../kb/aliases').
:- use_module('../logic/rbox').
:- use_module('../search/entailment').
:- use_module('../support/budget').
:- use_module(notes).

:- meta_predicate strategy(+, +, +, +, 2, -).

/** <module> The strategies that a plan can name

Takes a strategy and a task (planner.pl). Gives the task's results, or fails if the strategy
gives up. None of them chooses another; call(Decide, Task, Results) decides a smaller task.
*/

%!  strategy(+Strategy, +Task, +Budget, +Context, :Decide, -Results) is semidet.
%   Instances may be given as all_but(Individuals).

% The generated program, or the paper's interpreter.
strategy(program(Mode), Task, Budgets, Context, _, Results) :-
    by_program(Task, Mode, Budgets, Context, Results).
strategy(interpreter(Mode), instances(C, Asked), Budgets, Context, _, Instances) :-
    interpreted(Context, Mode, C, Budgets, Asked, Instances).

% The model search.
strategy(search(Mode, Purpose), Task, Budget, Context, _, Results) :-
    by_search(Task, Mode, Purpose, Budget, Context, Results).

% The tableau, on the facts of a scope (engine/reasoners.pl).
strategy(tableau(Unique, Scope), Task, _, Context, _, Results) :-
    reasoner(Context, Unique, Scope, Reasoner, Members),
    (   Task = clash(_)
    ->  ( reasoner_ask(Reasoner, consistent, true) -> Results = [] ; Results = [clash] )
    ;   context(Context, notes(Notes)),
        note_tableau(Notes),
        assume_consistent(Reasoner),
        by_tableau(Task, Context, Reasoner, Members, Results)
    ).

% Roles and attributes, by their told facts or by a concept for each subject.
strategy(chains(Loop), pairs(R, Subjects), _, Context, Decide, Pairs) :-
    chained_pairs(Context, Decide, R-Loop, Subjects, Pairs).
strategy(markers, pairs(R, Subjects), _, _, Decide, Pairs) :-
    marked_pairs(Decide, R, Subjects, Pairs).
strategy(told_values, values(A, Subjects), _, Context, _, Pairs) :-
    told_values(Context, A, Subjects, Pairs).

% What holds if all names differ.
strategy(apart, Task, _, _, _, Results) :- ( Task = same_as(X) -> Results = [X] ; Results = [] ).

% Types, grouped by the taxonomy of a tableau.
strategy(top_down(Tableau), types(X), _, Context, Decide, Groups) :-
    classifier(Tableau, Context, Reasoner),
    reasoner_ask(Reasoner, types_by(strategies:is_instance(Decide, X)), Groups).
strategy(modelled_types(Mode, Tableau), types(X), Budget, Context, _, Groups) :-
    in_model(Context, Mode, names, Budget, entailed_names([X], [Names-_])),
    findall(c(Name), member(Name, Names), Concepts),
    classifier(Tableau, Context, Reasoner),
    reasoner_ask(Reasoner, grouped(Concepts), Groups).

% Conjunctive queries.
strategy(statement, rows(Head, Atoms), Budget, Context, _, Rows) :-
    one_statement(Context, Head, Atoms, Budget, Rows).
strategy(joins(Steps), rows(Head, _), _, Context, Decide, Rows) :-
    joined_rows(Context, Decide, Head, Steps, Rows).

% The facts behind an instance.
strategy(traced(Mode), support(C, X), Budgets, Context, _, Facts) :-
    proof_facts(Context, Mode, C, Budgets, X, Read),
    findall(Y, ( member(Fact, Read), ( arg(1, Fact, Y) ; Fact = related(_, _, Y) ) ), Met),
    merge_facts(Context, [X|Met], Merging),
    append(Read, Merging, All),
    list_to_set(All, Facts).
strategy(module_facts, support(C, _), _, Context, _, Facts) :-
    module_facts(Context, module(concept(C)), Facts).

% The cause of a contradiction.
strategy(without_unique_names, cause, Budget, _, Decide, unique_names) :-
    within(Budget, call(Decide, clash(false), Clashes)),
    Clashes == [].
strategy(given(Results), _, _, _, _, Results).
strategy(instead(Task), _, _, _, Decide, Results) :- call(Decide, Task, Results).

by_program(instances(C, Asked), Mode, Budgets, Context, Instances) :-
    usable_program(Context, Mode, C, Budgets, Program),
    concept_module(Context, Mode, C, module(_, _, _, Reads)),
    run_program(Context, Program, Reads, Budgets, Asked, Found),
    ( Found == all -> Instances = all_but([]) ; Instances = Found ).
by_program(pairs(R, Subjects), Mode, Budgets, Context, Pairs) :-
    context(Context, rbox(RBox)),
    ( R = inv(Name), is_simple(RBox, R) -> Role-Side = r(Name)-object ; Role-Side = R-subject ),
    usable_program(Context, Mode, paths(Role), Budgets, Program),
    run_pairs(Program, Side, Subjects, Found),
    findall(X-Y, ( member(X-Y, Found), atom(Y) ), Pairs).
by_program(values(A, Subjects), Mode, Budgets, Context, Pairs) :-
    usable_program(Context, Mode, values(A), Budgets, Program),
    run_pairs(Program, subject, Subjects, Pairs).
by_program(clash(_), _, Budgets, Context, Results) :-
    arg(1, Budgets, Saturation),
    clash_program(Context, Saturation, Program),
    run_program(Context, Program, [], Budgets, all, Clashes),
    ( Clashes == [] -> Results = [] ; Results = [clash] ).

usable_program(Context, Mode, Query, Budgets, Program) :-
    arg(1, Budgets, Saturation),
    goal_program(Context, Mode, Query, Saturation, Program),
    ( Mode == open -> arg(2, Program, _-indifferent) ; true ).

by_search(clash(Names), Mode, Purpose, Budget, Context, Results) :-
    ( Names == apart -> Test = is_apart ; Test = nonvar ),
    searched(Context, Mode, Purpose, Budget, Test, Outcome),
    ( Outcome == done -> Results = [] ; Results = [clash] ).
by_search(instances(C, Asked), Mode, Purpose, Budget, Context, Instances) :-
    query_goal(Context, C, Goal),
    in_model(Context, Mode, Purpose, Budget, entailed(Goal, Asked, Instances)).
by_search(realisation, Mode, Purpose, Budget, Context, Rows) :-
    individuals(Context, Xs),
    in_model(Context, Mode, Purpose, Budget, entailed_names(Xs, Rows)).
by_search(pairs(R, Subjects), Mode, Purpose, Budget, Context, Pairs) :-
    query_goal(Context, paths(R), edge(Role)),
    in_model(Context, Mode, Purpose, Budget, entailed_edges(Role, Subjects, Pairs)).
by_search(values(A, Subjects), Mode, Purpose, Budget, Context, Pairs) :-
    in_model(Context, Mode, Purpose, Budget, entailed_edges(r(attribute(A)), Subjects, Edges)),
    findall(X-Value, member(X-val(Value), Edges), Pairs).
by_search(same_as(X), Mode, Purpose, Budget, Context, [X|Others]) :-
    in_model(Context, Mode, Purpose, Budget, entailed_edges(same, [X], Pairs)),
    pairs_values(Pairs, Others).
by_search(same_groups, Mode, Purpose, Budget, Context, Groups) :-
    in_model(Context, Mode, Purpose, Budget, entailed_edges(same, all, Pairs)),
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Mates),
    findall([X, Y|Ys], ( member(X-[Y|Ys], Mates), X @< Y ), Groups).

in_model(Context, Mode, Purpose, Budget, Goal) :-
    searched(Context, Mode, Purpose, Budget, Goal, Outcome),
    ( Outcome == done -> true ; wrongly_assumed ).

assume_consistent(Reasoner) :-
    ( reasoner_ask(Reasoner, consistent, true) -> true ; wrongly_assumed ).

% Only a source that is assumed to be consistent gets this far.
wrongly_assumed :- throw(digserver(inconsistent(axioms))).

classifier(tableau(Unique, Scope), Context, Reasoner) :-
    reasoner(Context, Unique, Scope, Reasoner, _),
    assume_consistent(Reasoner).

is_instance(Decide, X, C) :- call(Decide, instances(C, [X]), [_]).

by_tableau(hierarchy(Ask), _, Reasoner, _, Answer) :- reasoner_ask(Reasoner, Ask, Answer).
by_tableau(types(X), _, Reasoner, _, Groups) :- reasoner_ask(Reasoner, types(X), Groups).
by_tableau(same_as(X), Context, Reasoner, _, Xs) :-
    reasoner_ask(Reasoner, same_as(X), Names),
    representatives(Context, Names, Xs).
by_tableau(same_groups, Context, Reasoner, _, Groups) :-
    reasoner_ask(Reasoner, same_groups, Named),
    findall(Xs, ( member(Names, Named), representatives(Context, Names, Xs), Xs = [_, _|_] ),
            Groups).
by_tableau(realisation, Context, Reasoner, _, Rows) :-
    reasoner_ask(Reasoner, realisation, Named),
    individuals(Context, Unsorted),
    sort(Unsorted, All),
    findall(Names-Xs,
            ( member(Names-Own, Named), representatives(Context, Own, Xs), Xs \== [] ), Known),
    pairs_values(Known, Sets),
    ord_union(Sets, Met),
    (   ord_subtract(All, Met, Others), Others = [Other|_]
    ->  reasoner_ask(Reasoner, types(Other), Groups),
        findall(Name, ( member(Group, Groups), member(c(Name), Group) ), Found),
        sort(Found, Shared),
        ( selectchk(Shared-Alike, Known, Rest) -> true ; Alike = [], Rest = Known ),
        ord_union(Alike, Others, Xs),
        Rows = [Shared-Xs|Rest]
    ;   Rows = Known
    ).
by_tableau(values(A, Asked), Context, Reasoner, Members, Pairs) :-
    inside(Members, Asked, Subjects),
    forced_values(Context, Reasoner, A, Subjects, Pairs).
% The reasoner may lack some individuals, so the candidates are always spelt out.
by_tableau(instances(C, Asked), Context, Reasoner, Members, Instances) :-
    inside(Members, Asked, Inside),
    ( Inside == all -> individuals(Context, Candidates) ; Candidates = Inside ),
    reasoner_ask(Reasoner, instances(C, Candidates), Names),
    inside(Candidates, Names, Instances).
by_tableau(pairs(R, Asked), Context, Reasoner, Members, Pairs) :-
    inside(Members, Asked, Subjects),
    context(Context, aliases(Aliases)),
    findall(X-Y,
            (   (   Subjects == all
                ->  reasoner_ask(Reasoner, pairs(R), Named), member(A-B, Named)
                ;   member(A, Subjects), reasoner_ask(Reasoner, fillers(A, R), Bs), member(B, Bs)
                ),
                representative(Aliases, A, X), representative(Aliases, B, Y)
            ), Found),
    sort(Found, Pairs).

representatives(Context, Names, Xs) :-
    context(Context, aliases(Aliases)),
    findall(X, ( member(Name, Names), atom(Name), representative(Aliases, Name, X) ), Found),
    sort(Found, Xs).

inside(all, Asked, Asked) :- !.
inside(Members, all, Members) :- !.
inside(Members, Asked, Inside) :-
    sort(Members, Region),
    sort(Asked, Set),
    ord_intersection(Set, Region, Inside).
