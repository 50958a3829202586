:- module(strategies, [strategy/6]).    % +Strategy, +Task, +Budget, +Context, :Decide, -Results
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../engine/context').
:- use_module('../engine/joins').
:- use_module('../engine/kept_models').
:- use_module('../engine/modules').
:- use_module('../engine/programs').
:- use_module('../engine/proving').
:- use_module('../engine/reasoners').
:- use_module('../engine/role_pairs').
:- use_module('../engine/statement').
:- use_module('../hierarchy/reasoner').
:- use_module('../kb/aliases').
:- use_module('../search/entailment').
:- use_module('../support/budget').
:- use_module(notes).

:- meta_predicate strategy(+, +, +, +, 2, -).

/** <module> The strategies that a plan can name

Takes a strategy and a task (planner.pl). Gives the task's results, or fails if the strategy
gives up. None of them chooses another; call(Decide, Task, Results) decides a smaller task.
*/

%!  strategy(+Strategy, +Task, +Budget, +Context, :Decide, -Results) is semidet.
%   Instances may be given as `all`.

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

% Roles, by their told edges or by a concept for each subject.
strategy(chains, pairs(R, Subjects), _, Context, Decide, Pairs) :-
    chained_pairs(Context, Decide, R, Subjects, Pairs).
strategy(markers, pairs(R, Subjects), _, _, Decide, Pairs) :-
    marked_pairs(Decide, R, Subjects, Pairs).

% What holds if all names differ.
strategy(apart, Task, _, _, _, Results) :- ( Task = same_as(X) -> Results = [X] ; Results = [] ).

% Types, on the way down the taxonomy of a tableau.
strategy(top_down(Tableau), types(X), _, Context, Decide, Groups) :-
    classifier(Tableau, Context, Reasoner),
    reasoner_ask(Reasoner, types_by(strategies:is_instance(Decide, X)), Groups).
strategy(modelled_types(Tableau), types(X), Budget, Context, _, Groups) :-
    classifier(Tableau, Context, Reasoner),
    reasoner_ask(Reasoner, children(top), _),           % classify outside the search's budget
    in_model(Context, exact, names, Budget, modelled_types(Reasoner, X, Groups)).

% Conjunctive queries.
strategy(statement, rows(Head, Atoms), Budget, Context, _, Rows) :-
    one_statement(Context, Head, Atoms, Budget, Rows).
strategy(joins(Steps), rows(Head, _), _, Context, Decide, Rows) :-
    joined_rows(Context, Decide, Head, Steps, Rows).

% The facts behind an instance.
strategy(traced(Mode), support(C, X), Budgets, Context, _, Facts) :-
    proof_facts(Context, Mode, C, Budgets, X, Facts).
strategy(module_facts, support(C, _), _, Context, _, Facts) :-
    module_facts(Context, module(concept(C)), Facts).
strategy(all_facts, support(_, _), _, Context, _, Facts) :- module_facts(Context, whole, Facts).

% The cause of a contradiction.
strategy(without_unique_names, cause, Budget, _, Decide, unique_names) :-
    within(Budget, call(Decide, clash(false), Clashes)),
    Clashes == [].
strategy(given(Results), _, _, _, _, Results).

by_program(instances(C, Asked), Mode, Budgets, Context, Instances) :-
    arg(1, Budgets, Saturation),
    goal_program(Context, Mode, C, Saturation, Program),
    concept_module(Context, Mode, C, module(_, _, _, Reads)),
    run_program(Context, Program, Reads, Budgets, Asked, Instances).
by_program(clash(_), _, Budgets, Context, Results) :-
    arg(1, Budgets, Saturation),
    clash_program(Context, Saturation, Program),
    run_program(Context, Program, [], Budgets, all, Clashes),
    ( Clashes == [] -> Results = [] ; Results = [clash] ).

by_search(clash(_), Mode, Purpose, Budget, Context, Results) :-
    searched(Context, Mode, Purpose, Budget, nonvar, Outcome),
    ( Outcome == done -> Results = [] ; Results = [clash] ).
by_search(instances(C, Asked), Mode, Purpose, Budget, Context, Instances) :-
    ( C = c(_) -> Goal = +C ; concept_module(Context, Mode, C, module(Goal, _, _, _)) ),
    in_model(Context, Mode, Purpose, Budget, entailed(Goal, Asked, Instances)).
by_search(pairs(R, Subjects), Mode, Purpose, Budget, Context, Pairs) :-
    in_model(Context, Mode, Purpose, Budget, entailed_edges(R, Subjects, Derived)),
    told_pairs(Context, R, Subjects, Told),
    ( Derived == [] -> Pairs = Told ; append(Derived, Told, All), sort(All, Pairs) ).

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

modelled_types(Reasoner, X, Groups, State) :-
    reasoner_ask(Reasoner, types_by(strategies:is_modelled(State, X)), Groups).

is_modelled(State, X, C) :- entailed(+C, [X], Entailed, State), Entailed \== [].

by_tableau(hierarchy(Ask), _, Reasoner, _, Answer) :- reasoner_ask(Reasoner, Ask, Answer).
by_tableau(types(X), _, Reasoner, _, Groups) :- reasoner_ask(Reasoner, types(X), Groups).
by_tableau(same_as(X), Context, Reasoner, _, Xs) :-
    reasoner_ask(Reasoner, same_as(X), Names),
    context(Context, aliases(Aliases)),
    maplist(representative(Aliases), Names, Found),
    sort(Found, Xs).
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

inside(all, Asked, Asked) :- !.
inside(Members, all, Members) :- !.
inside(Members, Asked, Inside) :-
    sort(Members, Region),
    sort(Asked, Set),
    ord_intersection(Set, Region, Inside).
