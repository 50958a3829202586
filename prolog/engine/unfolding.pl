:- module(unfolding, [unfolded_rules/5]).   % +RBox, +Program, +Denial, +Predicate, -Rules
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(varnumbers)).
:- use_module('../compiler/classify').
:- use_module('../logic/rbox').
:- use_module('../stage_one/clauses').
:- use_module('../support/budget').

/** <module> Case analysis as Datalog

Takes a classified program. Gives rules that need no ancestors, as Head-Body with Prolog
variables, for two kinds of Predicate:

  | proved(L)   | the head [X]: X is an L                                                |
  | assuming(L) | the head [A, X]: X is an L if A, who is asked about, is not a Goal     |

A call that needs ancestor resolution is unfolded, and resolving it is then a unification at
compile time. Where a literal recurs on another individual, the unfolding ends in a call of these
predicates, which knows no ancestor but the Goal. If another might have been used, the call is
only bounded(Lower, Upper): each is a list of goals, or `fail`.

Denial says of whom the Goal is denied: the `asked` individual or, in a search for a clash, `all`.
Bodies have the goals of contrapositives.pl, but for derived(Predicate, Arguments) in place of
concept/2, and proved(L) or `top` in count/4.
*/

%!  unfolded_rules(+RBox, +Program, +Denial, +Predicate, -Rules) is semidet.
%   Fails if there are too many cases.

unfolded_rules(RBox, Program, Denial, Predicate, Rules) :-
    arg(1, Predicate, L),
    class(Program, L, Class),
    Unfold = setup_call_cleanup(trie_new(Memo), rules(Program, Denial, Predicate, Memo, Kept),
                                trie_destroy(Memo)),
    (   Class == general
    ->  within(1_000_000, Unfold), length(Kept, Count), Count =< 100
    ;   Class == horn, within(100_000, Unfold)
    ->  true
    ;   findall([X]-Body, ( body(Program, L, X, Goals), maplist(as_it_is, Goals, Body) ), Kept)
    ),
    maplist(without_implied(RBox, Program), Kept, Rules).

body(Program, L, X, Goals) :-
    bodies(Program, L, Bodies),
    member(Ground, Bodies),
    varnumbers('$VAR'(0)-Ground, X-Goals).

as_it_is(concept(L, X), derived(proved(L), [X])) :- !.
as_it_is(edge(inv(Name), X, Y), edge(r(Name), Y, X)) :- !.
as_it_is(count(N, R, L, X, Except), Goal) :- !,
    ( L == top -> Filler = top ; Filler = proved(L) ),
    Count = count(N, R, Filler, X),
    ( Except == [] -> Goal = Count ; Goal = bounded(fail, [Count]) ).
as_it_is(Goal, Goal).

rules(Program, Denial, Predicate, Memo, Rules) :-
    findall(Rule, rule(Predicate, Denial, proof(Program, _, _, Memo), Rule), Found),
    smallest(Found, Rules).

% proof(Program, Denied, Head, Memo): Denied is `all`, asked(A) or `none`.
rule(proved(L), Denial, Proof, [X]-Body) :-
    Proof = proof(Program, Denied, L-X, _),
    (   Denial == all -> Denied = all
    ;   program_goal(Program, L) -> Denied = asked(X)
    ;   Denied = none
    ),
    phrase(unfolded(L, X, [], Proof), Body).
rule(assuming(L), _, Proof, [A, X]-Body) :-
    Proof = proof(_, asked(A), L-X, _),
    phrase(unfolded(L, X, [], Proof), Body),
    \+ \+ ( term_variables(X-Body, Used), member(Variable, Used), Variable == A ).

% The same ancestors are reached in many orders, and most of the ways from there are subsumed.
unfolded(L, X, Above, Proof, Body, Rest) :-
    Proof = proof(Program, Denied, Head, Memo),
    sort(1, @=<, Above, Ancestors),
    Call = call(L-X, Ancestors, Denied, Head),
    term_variables(Call, Variables),
    (   trie_lookup(Memo, Call, Ways)
    ->  true
    ;   findall(Variables-Own,
                ( body(Program, L, X, Goals), foldl(goal([L-X|Ancestors], Proof), Goals, Own, []) ),
                Found),
        smallest(Found, Ways),
        trie_insert(Memo, Call, Ways)
    ),
    member(Variables-Way, Ways),
    append(Way, Rest, Body).

goal(Ancestors, Proof, concept(L, X)) -->
    { needs_unfolding(Proof, L, X) },
    !,
    (   { ( Proof = proof(Program, all, _, _), is_denial(Program, L)
          ; resolvent(Proof, Ancestors, L, Y), Y == X )
        }
    ->  []
    ;   { member(L-Y, Ancestors), Y == X }
    ->  { fail }
    ;   { resolvent(Proof, Ancestors, L, X) }
    ;   { memberchk(L-_, Ancestors) ; is_better_called(Proof, Ancestors, L, X) }
    ->  recurring(L, X, Ancestors, Proof)
    ;   unfolded(L, X, Ancestors, Proof)
    ).
goal(_, proof(Program, _, _, _), count(N, R, L, X, [])) -->
    { L \== top, class(Program, L, Class), memberchk(Class, [general, orphan]) },
    !,
    [bounded([count(N, R, proved(L), X)], [count(N, R, top, X)])].
goal(_, proof(Program, _, _, _), count(N, R, L, X, [_|_])) -->
    { L \== top, class(Program, L, Class), memberchk(Class, [general, orphan]) },
    !,
    [bounded(fail, [count(N, R, top, X)])].
goal(_, _, Goal) --> { as_it_is(Goal, Plain) }, [Plain].

% Unfolding also ends the cycles that stay with one individual, as those of synonyms do.
needs_unfolding(proof(Program, _, Head-Self, _), L, X) :-
    class(Program, L, Class),
    (   Class == horn
    ->  X == Self, reaches(Program, L, Head)
    ;   memberchk(Class, [general, orphan])
    ).

% Unfolding a recursion along edges would only make longer joins, unless it keeps an ancestor.
is_better_called(Proof, Ancestors, L, X) :-
    Ancestors = [_-Caller|_],
    Caller \== X,
    \+ ( member(Ancestor, Ancestors), is_missed(Proof, L, Ancestor) ),
    arg(1, Proof, Program),
    predicate(Program, Above),
    reaches(Program, L, Above),
    body(Program, Above, Y, Goals),
    member(concept(Below, Z), Goals),
    Z \== Y,
    ( Below == L ; reaches(Program, Below, L) ),
    !.

% L holds of X by ancestor resolution. An orphan needs no ancestor but the first.
resolvent(proof(Program, asked(X), _, _), _, L, X) :- is_denial(Program, L).
resolvent(proof(Program, _, _, _), Ancestors, L, X) :-
    \+ class(Program, L, orphan),
    complement(L, Negation),
    member(Negation-X, Ancestors).

is_denial(Program, L) :- program_goal(Program, Goal), complement(Goal, L).

recurring(L, X, Ancestors, Proof) -->
    { Proof = proof(Program, Denied, _, _),
      (   Call = derived(proved(L), [X])
      ;   Denied = asked(A), is_denial(Program, Denial), ( L == Denial ; reaches(Program, L, Denial) )
      ->  Call = derived(assuming(L), [A, X])
      )
    },
    (   { member(Ancestor, Ancestors), is_missed(Proof, L, Ancestor) }
    ->  [bounded([Call], [])]
    ;   [Call]
    ).

is_missed(proof(Program, Denied, _, _), L, Ancestor-X) :-
    complement(Ancestor, Negation),
    ( Negation == L -> true ; reaches(Program, L, Negation) ),
    \+ ( is_denial(Program, Negation),
         ( class(Program, Negation, orphan) ; Denied == all ; Denied == asked(X) ) ).

                 /*******************************
                 *          SIMPLIFYING         *
                 *******************************/

smallest(Rules0, Rules) :-
    maplist(condensed, Rules0, Condensed),
    map_list_to_pairs(rule_length, Condensed, Pairs),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Shortest),
    foldl(unless_subsumed, Shortest, [], Rules).

rule_length(_-Body, Length) :- length(Body, Length).

condensed(Head-Goals, Rule) :-
    list_to_set(Goals, Body),
    (   select(_, Body, Fewer), rule_subsumes(Head-Body, Head-Fewer)
    ->  condensed(Head-Fewer, Rule)
    ;   Rule = Head-Body
    ).

unless_subsumed(Rule, Kept, Rules) :-
    ( member(Other, Kept), rule_subsumes(Other, Rule) -> Rules = Kept ; Rules = [Rule|Kept] ).

rule_subsumes(General, Specific) :-
    \+ \+ ( copy_term(General, Head-Goals),
            numbervars(Specific, 0, _),
            Specific = Head-Body,
            maplist(is_in(Body), Goals) ).

is_in(Body, Goal) :- member(Goal, Body).

% A domain or a superclass that follows from the other goals would cost its tables' reading.
without_implied(RBox, Program, Head-Body, Rule) :-
    (   select(derived(proved(L), [X]), Body, Others),
        Others \== [],
        \+ \+ ( numbervars(X-Others, 0, _),
                within(10_000, follows(RBox, Program, Others, [], concept(L, X))) )
    ->  without_implied(RBox, Program, Head-Others, Rule)
    ;   Rule = Head-Body
    ).

follows(_, _, Given, _, Goal) :- as_it_is(Goal, Plain), member(Plain, Given).
follows(RBox, _, Given, _, edge(R, X, Y)) :-
    member(edge(S, From, To), Given),
    ( Sub = S, X-Y = From-To ; inverse(S, Sub), X-Y = To-From ),
    is_subrole(RBox, Sub, R).
follows(RBox, Program, Given, Above, concept(L, X)) :-
    nonvar(X),
    \+ memberchk(L, Above),
    body(Program, L, X, Goals),
    maplist(follows(RBox, Program, Given, [L|Above]), Goals).
