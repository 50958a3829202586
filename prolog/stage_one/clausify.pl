:- module(clausify, [clausify/6]).     % +Parts, +RBox, +Signature, +Query, -Goal, -Clauses
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/rbox').
:- use_module(attributes).
:- use_module(clauses).

/** <module> Clausification (section 3.3)

Takes the parts of a TBox (logic/tbox.pl), the ABox signature and a normal query concept. Gives
star clauses (clauses.pl) without transitivity, and the literal whose instances are the query's.
*/

%!  clausify(+Parts, +RBox, +Signature, +Query, -Goal, -Clauses) is det.

clausify(Parts, RBox, Signature, Query, Goal, Clauses) :-
    negated_nnf(Query, Negated),
    phrase(( sequence_of(part, Parts),
             name(Negated, Refuted) ), Plain0),
    complement(Refuted, Goal),
    functional_roles(RBox, Plain0, Functional),
    foldl(only_filler(Functional), Plain0, Plain1, []),
    sort(Plain1, Plain),
    attribute_clauses(RBox, Signature, [or([Refuted])|Plain], Data),
    findall(C, ( member(All, Plain), along_transitive(RBox, All, C) ), Propagation),
    append([Plain, Data, Propagation], Clauses0),
    sort(Clauses0, Clauses).

sequence_of(Rule, Items, Clauses, Rest) :- foldl(Rule, Items, Clauses, Rest).

% A composite assertion (section 3.1) is a fact about a name for its concept.
part(asserted(Told, C)) --> !, name(C, L), [told(instance(Told), L)].
part(disjoint(Cs)) --> { length(Cs, N), N > 16 }, !, ladder(Cs).
part(Part) -->
    { is_inclusion(Part) },
    !,
    { findall(N, ( inclusion(Part, C, D), implication(C, D, N) ), Ns) },
    sequence_of(holds([]), Ns).
part(Part) --> { unknown_kind('the compiled engine', Part) }.

% Many disjoint concepts: each is disjoint from a name for those before it, not from each one.
ladder(Cs) -->
    { fresh_atom(Cs, First), foldl(rung, Cs, Rungs, First, _) },
    sequence_of(rung, Rungs).

rung(C, rung(C, Before, After), Before, After) :- fresh_atom(Before, After).

rung(rung(C, Before, After)) -->
    { negated_nnf(C, Outside) },
    name(Outside, L),
    disjunction([L, -Before]), disjunction([L, +After]), disjunction([-Before, +After]).

%   holds(+Literals, +Concept)//: everything satisfies one of Literals, or Concept.

holds(_, top) --> !.
holds(Ls, bottom) --> !, disjunction(Ls).
holds(Ls, and(Cs)) --> !, sequence_of(holds(Ls), Cs).
holds(Ls0, or(Cs)) --> !,
    (   { partition(is_plain, Cs, Plain, [Complex]) }
    ->  names(Plain, Ls0, Ls), holds(Ls, Complex)
    ;   names(Cs, Ls0, Ls), disjunction(Ls)
    ).
holds(Ls, C) --> { guard(Ls, C, G) }, !, guarded(C, G).
holds(Ls, C) --> name(C, L), disjunction([L|Ls]).

names([], Ls, Ls) --> [].
names([C|Cs], Ls0, [L|Ls]) --> name(C, L), names(Cs, Ls0, Ls).

disjunction(Ls0) -->
    { sort(Ls0, Ls) },
    ( { member(+A, Ls), memberchk(-A, Ls) } -> [] ; [or(Ls)] ).

% Restrictions take the guards that clauses.pl allows; any other must go through a name.
guard([], C, top) :- \+ is_plain(C), ( C = all(_, D) -> is_demanding(D) ; true ).
guard([-A], C, +A) :- \+ is_plain(C), is_demanding(C).
guard([-A], atmost(_, _, _), +A).
guard([+A], all(_, D), -A) :- \+ is_demanding(D).
guard([+A], atmost(_, _, _), -A).

guarded(some(R, C), G) --> below(C, B), [atleast(G, 1, R, B)].
guarded(atleast(N, R, C), G) --> below(C, B), [atleast(G, N, R, B)].
guarded(atmost(N, R, C), G) --> above(C, B), [atmost(G, N, R, B)].
guarded(one_of(Is), G) --> [nominal(G, Is)].
guarded(all(R, C), G) -->
    (   { G = -A }
    ->  { negated_nnf(C, Outside), inverse(R, Back) },
        above(Outside, B), [all(B, Back, +A)]
    ;   name(C, B), [all(G, R, B)]
    ).

%   name(+Concept, -Literal)//: Literal implies Concept. It is positive if Concept demands
%   something, and negative if it only forbids, so that Horn axioms give Horn clauses.

name(c(Name), +c(Name)) --> !.
name(not(c(Name)), -c(Name)) --> !.
name(values(N, A, Range), +values(N, A, Range)) --> !.
name(not(values(N, A, Range)), -values(N, A, Range)) --> !.
name(not(one_of(Is)), -A) --> !, { fresh_atom(listed(Is), A) }, [told(listed(Is), +A)].
name(C, L) -->
    { fresh_atom(C, A), ( is_demanding(C) -> L = +A ; L = -A ), complement(L, Other) },
    holds([Other], C).

%   below(+Concept, -B)// and above(+Concept, -B)//: B is positive, or `top`.

below(top, top) --> !.
below(C, B) --> { is_demanding(C) }, !, name(C, B).
below(C, +A) --> { fresh_atom(below(C), A) }, holds([-A], C).

above(top, top) --> !.
above(C, +A) -->
    { negated_nnf(C, Outside) },
    (   { is_demanding(Outside) }
    ->  { fresh_atom(above(C), A) }, holds([+A], Outside)
    ;   name(Outside, -A)
    ).

is_plain(c(_)).
is_plain(values(_, _, _)).
is_plain(not(_)).

is_demanding(c(_)).
is_demanding(values(_, _, _)).
is_demanding(one_of(_)).
is_demanding(some(_, _)).
is_demanding(atleast(_, _, _)).
is_demanding(all(_, C)) :- is_demanding(C).
is_demanding(and(Cs)) :- member(C, Cs), is_demanding(C), !.
is_demanding(or(Cs)) :- member(C, Cs), is_demanding(C), !.

%   If R is functional, "some R-filler is B" says that there is one, and that all are.

only_filler(Functional, atleast(G, 1, R, +B)) -->
    { memberchk(R, Functional) },
    !,
    [atleast(G, 1, R, top), all(G, R, +B)].
only_filler(_, Clause) --> [Clause].

%   G(x), T+(x,y) imply B(y) for a transitive T under R: a name carries B along T.

along_transitive(RBox, all(G, R, B), Clause) :-
    G \== top,
    composite_subroles(RBox, R, Ts),
    member(T, Ts),
    fresh_atom(along(T, B), Carried),
    member(Clause, [all(G, T, +Carried), all(+Carried, T, +Carried), or([B, -Carried])]).
