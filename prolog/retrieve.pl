:- module(retrieve, [retrieve/4]).      % +Context, +Variables, +Atoms, -Rows
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(engine/context).
:- use_module(engine/traits).
:- use_module(kb/aliases).
:- use_module(logic/rbox).
:- use_module(logic/tbox).
:- use_module(planner/executor).
:- use_module(planner/planner).
:- use_module(planner/situation).

/** <module> From a conjunctive query to a task

Takes the head variables and atoms of `retrieve` (docs/terms.md), with normal concepts. Gives its
rows.
*/

%!  retrieve(+Context, +Variables, +Atoms, -Rows) is det.

retrieve(Context, Head, Atoms0, Rows) :-
    findall(instance(V, top), ( member(V, Head), \+ sub_term(V, Atoms0) ), Atoms1, Atoms0),
    context(Context, aliases(Aliases)),
    maplist(canonical(Aliases), Atoms1, Atoms2),
    maplist(by_entailment(Context), Atoms2, Atoms3),
    sort(Atoms3, Distinct),
    exclude(follows_from_a_role(Context, Distinct), Distinct, Atoms),
    findall(V, member(value(_, _, V), Atoms), Values),
    (   member(V, Values), V = var(_), member(Atom, Atoms), individual_term(Atom, V)
    ->  Rows = []
    ;   decide(Context, rows(Head, Atoms), Merged),
        (   Aliases == none
        ->  Rows = Merged
        ;   findall(Names,
                    ( member(Xs, Merged), maplist(spelt(Aliases, Values), Head, Xs, Names) ), Rows)
        )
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
