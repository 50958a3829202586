:- module(clausify, [clausify/5]).     % +Parts, +RBox, +Query, -Goal, -Clauses
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module('../logic/safe_rules').
:- use_module(clauses).

/** <module> Clausification (section 3.3)

Takes parts (stage.pl) and a query: a normal concept, edges(Role) or values(Attribute). Gives star
clauses (clauses.pl) without chains, and the goal. Disjoint roles are left as apart(R, S), for
loops.pl, and disjoint attributes as apart_values(A, B), for attributes.pl.
*/

%!  clausify(+Parts, +RBox, +Query, -Goal, -Clauses) is det.

clausify(Parts, RBox, Query, Goal, Clauses) :-
    phrase(( sequence_of(part(RBox), Parts), goal(Query, Goal) ), Plain),
    sort(Plain, Sorted),
    setup_call_cleanup(trie_new(Made), foldl(along_paths(RBox, Made), Sorted, Found, []),
                       trie_destroy(Made)),
    sort(Found, Clauses).

goal(edges(R), edge(R)) --> !.
goal(values(A), value(A)) --> !.
goal(Query, Goal) --> { negated_nnf(Query, Negated) }, name(Negated, L), { complement(L, Goal) }.

sequence_of(Rule, Items, Clauses, Rest) :- foldl(Rule, Items, Clauses, Rest).

% A composite assertion (section 3.1) is a fact about a name for its concept.
part(_, asserted(Told, C)) --> !, name(C, L), [told(instance(Told), L)].
part(_, disjoint(Cs)) --> { length(Cs, N), N > 16, is_set(Cs), \+ memberchk(top, Cs) }, !,
    foldl(above, Cs, Ls),
    { findall(A, member(+A, Ls), Found), sort(Found, Atoms) },
    [exclusive(Atoms)].
part(_, Part) -->
    { is_inclusion(Part) },
    !,
    { findall(N, ( inclusion(Part, C, D), implication(C, D, N) ), Ns) },
    sequence_of(holds([]), Ns).
part(_, apart(R, S)) --> !, [apart(R, S)].
part(_, apart_values(A, B)) --> !, [apart_values(A, B)].
part(RBox, rule(Body, Head)) --> !,
    { rule_variables(rule(Body, Head), Xs, _) },
    foldl(only_named(Body), Xs, Guards),
    { append(Guards, Named) },
    rule(RBox, Named, Body, Head).
part(RBox, inner(Body, Head)) --> !, rule(RBox, [], Body, Head).
part(_, Part) --> { unknown_kind('the compiled engine', Part) }.

% What has an edge or a value is an individual of the KB. Of anything else, that must be said.
only_named(Body, X, Guards) -->
    (   { memberchk(instance(X, one_of([Name])), Body), X = var(ind(Name)) }
    ->  { Guards = [named(X)] }
    ;   { fresh_atom(mentioned, Mentioned) },
        (   { member(Atom, Body), Atom \= instance(_, _),
              atom_terms(Atom, Xs, _), memberchk(X, Xs) }
        ->  { Guards = [named(X)] }
        ;   { Guards = [named(X), has(X, Mentioned)] },
            [told(mentioned, +Mentioned)]
        )
    ).

rule(RBox, Guards, Conditions, Conclusions) -->
    foldl(condition(RBox), Conditions, Lists),
    { append([Guards|Lists], Found), sort(Found, Body) },
    foldl(conclusion, Conclusions, Heads),
    { append(Heads, Head) },
    (   { memberchk(true, Head) } -> []
    ;   { memberchk(path(_, _, _), Body) } -> [awkward(rule(Body, Head))]
    ;   [rule(Body, Head)]
    ).

condition(_, instance(var(ind(Name)), one_of([Name])), [individual(var(ind(Name)), Name)]) --> !.
condition(_, instance(_, top), []) --> !.
condition(_, instance(X, C), [has(X, A)]) --> !, above(C, +A).
condition(RBox, related(X, R, Y), [Atom]) --> !,
    { is_simple(RBox, R) -> Atom = edge(X, R, Y) ; Atom = path(X, R, Y) }.
condition(_, edge(X, R, Y), [edge(X, R, Y)]) --> !.
condition(_, value(X, A, V), [value(X, A, V)]) --> !.
condition(_, shares(X, Y, A), [value(X, A, V), value(Y, A, V)]) --> !, { V = var(shared(A)) }.
condition(_, Test, [test(Test)]) --> [].

conclusion(instance(_, top), [true]) --> !.
conclusion(instance(_, bottom), []) --> !.
conclusion(instance(X, C), [has(X, A)]) --> below(C, +A).
conclusion(related(X, R, Y), [edge(X, R, Y)]) --> [].
conclusion(value(X, A, V), [value(X, A, V)]) --> [].
conclusion(same_as(X, Y), [Atom]) --> { X == Y -> Atom = true ; Atom = same(X, Y) }.

%   holds(+Literals, +Concept)//: everything satisfies one of Literals, or Concept.

holds(_, top) --> !.
holds(Ls, bottom) --> !, disjunction(Ls).
holds(Ls, and(Cs)) --> !, sequence_of(holds(Ls), Cs).
holds(Ls, one_of(Is)) --> { Is = [_, _|_] }, !,
    { findall(one_of([I]), member(I, Is), Cs) },
    holds(Ls, or(Cs)).
holds(Ls0, or(Cs)) --> !,
    (   { partition(is_plain, Cs, Plain, [Complex]) }
    ->  names(Plain, Ls0, Ls), holds(Ls, Complex)
    ;   names(Cs, Ls0, Ls), disjunction(Ls)
    ).
holds(Ls, C) --> { guard(Ls, C, G) }, !, guarded(C, G).
holds(Ls, C) --> name(C, L), disjunction([L|Ls]).

names([], Ls, Ls) --> [].
names([C|Cs], Ls0, [L|Ls]) --> name(C, L), names(Cs, Ls0, Ls).

% Restrictions take the guards that clauses.pl allows; any other must go through a name.
guard([], C, top) :- \+ is_plain(C), ( C = all(_, D) -> is_demanding(D) ; true ).
guard([-A], C, +A) :- \+ is_plain(C), is_demanding(C).
guard([-A], atmost(_, _, _), +A).
guard([+A], all(_, D), -A) :- \+ is_demanding(D).
guard([+A], atmost(_, _, _), -A).

guarded(some(R, C), G) --> below(C, B), [atleast(G, 1, R, B)].
guarded(atleast(N, R, C), G) --> below(C, B), [atleast(G, N, R, B)].
guarded(atmost(N, R, C), G) --> above(C, B), [atmost(G, N, R, B)].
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
name(self(R), +self(R)) --> !.
name(not(self(R)), -self(R)) --> !.
name(one_of([I]), +A) --> !, { fresh_atom(one_of([I]), A) }, [nominal(+A, [I])].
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
is_plain(self(_)).
is_plain(one_of([_])).
is_plain(not(_)).

is_demanding(c(_)).
is_demanding(values(_, _, _)).
is_demanding(self(_)).
is_demanding(one_of(_)).
is_demanding(some(_, _)).
is_demanding(atleast(_, _, _)).
is_demanding(all(_, C)) :- is_demanding(C).
is_demanding(and(Cs)) :- member(C, Cs), is_demanding(C), !.
is_demanding(or(Cs)) :- member(C, Cs), is_demanding(C), !.

%   G(x) implies B wherever a path of R leads: each state of its automaton has an atom that carries
%   B on. Made has the states that are defined already.

along_paths(RBox, Made, all(G, R, B)) --> { \+ is_simple(RBox, R) }, !,
    { ( G == top -> Start = everywhere ; Start = here ), first_steps(RBox, R, Start, Steps) },
    foldl(step(RBox, Made, G, B), Steps).
along_paths(_, _, Clause) --> [Clause].

step(_, _, G, B, Letter-end) --> !, [all(G, Letter, B)].
step(RBox, Made, G, B, Letter-State) -->
    { fresh_atom(along(State, B), Carrier) },
    [all(G, Letter, +Carrier)],
    (   { trie_insert(Made, Carrier) }
    ->  { state_steps(RBox, State, Final, Steps) },
        ( { Final == true } -> disjunction([B, -Carrier]) ; [] ),
        foldl(step(RBox, Made, +Carrier, B), Steps)
    ;   []
    ).
