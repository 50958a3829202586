:- module(retrieve,
          [ retrieve/4,                 % +Context, +Variables, +Atoms, -Rows
            told_rows/5                 % +Context, +Predicate, +Subjects, +Objects, -Rows
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(engine/context).
:- use_module(engine/traits).
:- use_module(kb/aliases).
:- use_module(kb/facts).
:- use_module(logic/rbox).
:- use_module(logic/tbox).
:- use_module(planner/executor).
:- use_module(planner/planner).
:- use_module(planner/situation).
:- use_module(sql/database).
:- use_module(support/selections).

/** <module> From a conjunctive query to a task

Takes the head variables and atoms of `retrieve` (docs/terms.md), with normal concepts. Gives its
rows.
*/

%!  retrieve(+Context, +Variables, +Atoms, -Rows) is det.

retrieve(Context, Head, Given, Rows) :-
    partition(is_bound, Given, Bounds0, Atoms0),
    findall(instance(V, top), ( member(V, Head), \+ sub_term(V, Atoms0) ), Atoms1, Atoms0),
    context(Context, aliases(Aliases)),
    maplist(canonical(Aliases), Atoms1, Atoms2),
    maplist(by_entailment(Context), Atoms2, Atoms3),
    sort(Atoms3, Distinct),
    exclude(follows_from_a_role(Context, Distinct), Distinct, Atoms),
    findall(V, member(value(_, _, V), Atoms), Values),
    (   member(V, Values), V = var(_), member(Atom, Atoms), individual_term(Atom, V)
    ->  Rows = []
    ;   maplist(bound(Context, Atoms), Bounds0, Bounds),
        append(Atoms, Bounds, All),
        decide(Context, rows(Head, All), Merged),
        (   Aliases == none
        ->  Rows = Merged
        ;   findall(Names,
                    ( member(Xs, Merged), maplist(spelt(Aliases, Values), Head, Xs, Names) ), Rows)
        )
    ).

is_bound(among(_, _)).
is_bound(first(_)).

bound(_, _, first(N), first(N)).
bound(Context, Atoms, among(V, Cells), Bound) :-
    (   memberchk(value(_, _, V), Atoms)
    ->  Bound = among_values(V, Cells)
    ;   context(Context, aliases(Aliases)),
        (   Aliases == none
        ->  Xs = Cells
        ;   distinct_solutions(X, ( member(Name, Cells), representative(Aliases, Name, X) ), Xs)
        ),
        (   forall(( member(Atom, Atoms), stranger_task(Atom, V, Task) ),
                   decide(Context, Task, [_|_]))
        ->  known_individuals(Context, Xs, Known)
        ;   Known = Xs
        ),
        Bound = among(V, Known)
    ).

% A variable ranges over the KB's individuals, though some atoms hold of any other name too.
stranger_task(instance(V, C), V, instances(C, [''])).
stranger_task(related(V, R, _), V, pairs(R, [''])).
stranger_task(related(_, R, V), V, pairs(Back, [''])) :- inverse(R, Back).
stranger_task(value(V, A, _), V, values(A, [''])).

known_individuals(Context, Xs, Known) :-
    (   length(Xs, Count), Count < 100
    ->  context(Context, view(View)),
        findall(X, ( member(X, Xs), once(individual(View, X)) ), Known)
    ;   individuals(Context, All),
        common(All, Xs, Known)
    ).

canonical(Aliases, Atom0, Atom) :-
    Atom0 =.. [Kind|Args0],
    maplist(canonical_term(Aliases), Args0, Args),
    Atom =.. [Kind|Args].

canonical_term(Aliases, ind(Name), ind(X)) :- !, representative(Aliases, Name, X).
canonical_term(_, Other, Other).

spelt(Aliases, Values, Variable, X, Name) :-
    ( memberchk(Variable, Values) -> Name = X ; synonym(Aliases, X, Name) ).

individual_term(Atom, T) :- arg(1, Atom, T).
individual_term(related(_, _, T), T).

by_entailment(Context, value(S, A, val(V)), instance(S, C)) :-
    \+ is_looked_up(Context, A, V),
    !,
    normal_concept([], values(1, A, eq(V)), C).
by_entailment(_, Atom, Atom).

% A domain or a range saves testing every row.
follows_from_a_role(Context, Atoms, instance(T, c(Name))) :-
    \+ favours_tableau(Context, rows, _),
    ( member(related(T, R, _), Atoms) ; member(related(_, Back, T), Atoms), inverse(Back, R) ),
    has_domain(Context, R, Name),
    !.

%!  told_rows(+Context, +Predicate, +Subjects, +Objects, -Rows) is det.
%   The arguments of told facts, with no names merged. They have one of the Subjects if there are
%   any, and else one of the Objects if there are any.

told_rows(Context, Predicate, Subjects, Objects, Rows) :-
    context(Context, kb(KB)),
    ( Predicate = instance(_) -> Row = [X] ; Row = [X, Y] ),
    fact_goal(view(KB, none, plain), Predicate, Row, Goal),
    (   Subjects \== []
    ->  Start = ( expect(Subjects), member(X, Subjects) )
    ;   Objects \== []
    ->  Start = member(Y, Objects)
    ;   Start = true
    ),
    distinct_solutions(Row, ( Start, Goal ), Rows).
