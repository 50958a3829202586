:- module(contrapositives,
          [ dl_program/3,               % +Goal, +Clauses, -Rules
            called/2                    % +Goal, -Literal
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(rbtrees)).
:- use_module('../stage_one/clauses').

/** <module> From clauses to a DL program (sections 3.4 and 3.5)

Takes function-free star clauses. Gives every contrapositive with a concept in its head, as a
ground `Literal-Body`. The head variable is '$VAR'(0), and Body lists goals:

  | concept(L, X)              | X satisfies the literal L                            |
  | fact(Source, X)            | X is in a source of told facts                       |
  | edge(R, X, Y)              | R relates X to Y                                     |
  | count(N, R, L, X, Except)  | X has N R-neighbours in L, other than those listed   |

Rules (stage_one/clauses.pl) are given only forwards, by derived.pl.

First, the names that normalisation made up are unfolded where that makes the program smaller.
In between, a DL clause is a list of holds(L, X), atmost(N, R, L, X) and unless(Goal).
*/

%!  dl_program(+Goal, +Clauses, -Rules) is det.

dl_program(Goal, All, Rules) :-
    partition(is_rule, All, Safe, Clauses),
    maplist(dl_clause, Clauses, Folded),
    findall(A, ( member(C, Clauses), clause_literals(C, Ls), member(L, Ls), arg(1, L, A) ), Atoms0),
    findall(A,
            (   arg(1, Goal, A)
            ;   member(atmost(_, _, _, +A), Clauses)
            ;   member(Rule, Safe), clause_literals(Rule, Own), member(Used, Own), arg(1, Used, A)
            ), Needed0),
    sort(Atoms0, Atoms1),
    sort(Needed0, Needed),
    ord_subtract(Atoms1, Needed, Atoms),
    unfold_all(Atoms, Folded, Unfolded),
    findall(L-Body,
            ( member(C, Unfolded), contrapositive(C, L, X, Body0), list_to_set(Body0, Body),
              numbervars(X-Body, 0, _) ), Rules0),
    sort(Rules0, Rules).

is_rule(rule(_, _)).

dl_clause(or(Ls), Clause) :- maplist(holds_of(_), Ls, Clause).
dl_clause(told(Source, L), [holds(L, X), unless(fact(Source, X))]).
dl_clause(all(G, R, B), [holds(B, Y), unless(edge(R, X, Y))|Guard]) :- guard(G, X, Guard).
dl_clause(atmost(G, N, R, B), [atmost(N, R, B, X)|Guard]) :- guard(G, X, Guard).

holds_of(X, L, holds(L, X)).

guard(top, _, []) :- !.
guard(G, X, [holds(L, X)]) :- complement(G, L).

unfold_all(Atoms, Clauses0, Clauses) :-
    findall(A-(I-C),
            ( nth1(I, Clauses0, C), member(holds(L, _), C), arg(1, L, A), A = aux(_) ), Uses0),
    keysort(Uses0, Uses1),
    group_pairs_by_key(Uses1, Uses),
    rb_empty(None),
    foldl(unfold(Atoms), Uses, None-New, Replaced-[]),
    (   rb_empty(Replaced)
    ->  Clauses = Clauses0
    ;   findall(C, ( nth1(I, Clauses0, C), \+ rb_lookup(I, _, Replaced) ), Clauses1, New),
        unfold_all(Atoms, Clauses1, Clauses)
    ).

% A clause is replaced at most once in a pass.
unfold(Atoms, A-Uses, Replaced0-New, Replaced-Rest) :-
    (   memberchk(A, Atoms),
        foldl(claim, Uses, Replaced0, Replaced),
        pairs_values(Uses, Clauses),
        partition(has_literal(+A), Clauses, Positive, Negative),
        ( is_worth_unfolding(Positive, Negative) ; is_worth_unfolding(Negative, Positive) )
    ->  findall(Resolvent, resolvent(A, Positive, Negative, Resolvent), New, Rest)
    ;   Replaced = Replaced0, New = Rest
    ).

claim(I-_, Replaced0, Replaced) :- rb_insert_new(Replaced0, I, true, Replaced).

has_literal(L, Clause) :- memberchk(holds(L, _), Clause).

is_worth_unfolding([One], [Other]) :- length(One, N), length(Other, M), N + M < 24.
is_worth_unfolding([[holds(_, _), holds(_, _)]], _).

resolvent(A, Positive, Negative, Resolvent) :-
    member(P, Positive), selectchk(holds(+A, X), P, Ps),
    member(N, Negative), selectchk(holds(-A, X), N, Ns),
    append(Ps, Ns, All),
    list_to_set(All, Resolvent),
    \+ ( member(holds(+B, Y), Resolvent), member(holds(-B, Z), Resolvent), Y == Z ).

contrapositive(Clause, L, X, Body) :-
    select(Head, Clause, Others),
    maplist(refuted, Others, Rest),
    head(Head, L, X, Rest, Body).

head(holds(L, X), L, X, Body, Body).
head(atmost(N, R, +A, X), -A, Y, Rest, [edge(R, X, Y), count(N, R, +A, X, [Y])|Rest]).

refuted(holds(L, X), concept(Opposite, X)) :- complement(L, Opposite).
refuted(atmost(N, R, L, X), count(More, R, L, X, [])) :- More is N + 1.
refuted(unless(Goal), Goal).

%!  called(+Goal, -Predicate) is semidet.

called(concept(L, _), L).
called(derived(P, _, _), P).
called(count(_, _, L, _, _), L) :- L \== top.
