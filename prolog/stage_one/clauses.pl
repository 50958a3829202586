:- module(clauses,
          [ complement/2,               % +Literal, -Complement
            clause_literals/2,          % +Clause, -Literals
            clause_rule/3,              % +Clause, -Body, -Head
            matching_order/3,           % +Body, +Bound, -Ordered
            individual_variables/2,     % +Body, -Variables
            with_variables/2,           % +Ground, -Open
            restricted_role/2,          % +Clause, -Role
            read_role/2,                % +Clause, -Role
            subrole_names/3,            % +RBox, +Role, -Names
            goal_tokens/3,              % +RBox, +Goal, -Tokens
            is_awkward/1,               % +Clause
            is_about_equality/1,        % +Clause
            functional_roles/3,         % +RBox, +Clauses, -Roles
            witness_is_counted/2,       % +RBox, +Clauses
            gains_roles/3,              % +RBox, +Clauses, +Role
            read_predicates/4,          % +RBox, +Signature, +Clauses, -Predicates
            without_groups/2,           % +Clauses, -Binary
            disjunction//1,             % +Literals
            fresh_atom/2                % +Meaning, -Atom
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module('../logic/rbox').
:- use_module('../logic/safe_rules').

/** <module> Star clauses

An atom is c(Name), values(N, Attribute, Range), self(Role) or aux(Id). A literal is +Atom or
-Atom. Below, G and B are positive literals or `top`; only the guard of atmost/4 may be negative.

  | or(Literals)       | holds of every individual; an ordered set                       |
  | exclusive(Atoms)   | no individual has two of them                                   |
  | all(G, R, B)       | G(x), R(x,y) imply B(y); B is not `top`                         |
  | atleast(G, N, R, B)| G(x) implies N witnesses y with R(x,y), B(y)                    |
  | atmost(G, N, R, B) | G(x) allows at most N such y                                    |
  | told(Source, L)    | L holds of the members of a source of facts (see kb/facts.pl)   |
  | rule(Body, Head)   | among individuals that are no witnesses, Body implies one of Head |

The atoms of a rule are has(X, Atom), edge(X, R, Y) and value(X, Attribute, V); in Head also
same(X, Y); and in Body also named(X), individual(X, Name) and test(Test). Terms and tests are as
in logic/safe_rules.pl. An edge is one of a subrole of R, and never a path.

Only the tableau decides the _awkward_ clauses:

  | nominal(G, Is)     | G(x) implies that x is one of Is                                |
  | opaque(Atoms)      | atoms that depend on each other in ways that no clause says     |
  | awkward(Rule)      | a rule with path(X, R, Y), or over values that may not be spelt out |

A _goal_ is a literal, edge(R) or value(Attribute).
*/

%!  complement(+Literal, -Complement) is semidet.

complement(+A, -A).
complement(-A, +A).

%!  clause_literals(+Clause, -Literals) is det.
%   The concept literals that Clause has when written as a disjunction.

clause_literals(or(Ls), Ls).
clause_literals(exclusive(Atoms), Ls) :- findall(-A, member(A, Atoms), Ls).
clause_literals(all(G, _, B), Ls) :- denied(G, Ls, [B]).
clause_literals(atleast(G, _, _, B), Ls) :- ( B == top -> Bs = [] ; Bs = [B] ), denied(G, Ls, Bs).
clause_literals(atmost(G, _, _, B), Ls) :- denied(G, Ls, Bs), denied(B, Bs, []).
clause_literals(told(_, L), [L]).
clause_literals(rule(Body, Head), Ls) :-
    findall(L, ( member(has(_, A), Body), L = -A ; member(has(_, A), Head), L = +A ), Ls).
clause_literals(awkward(Rule), Ls) :- clause_literals(Rule, Ls).
clause_literals(nominal(G, _), Ls) :- denied(G, Ls, []).
clause_literals(opaque(Atoms), Ls) :- findall(L, ( member(A, Atoms), ( L = +A ; L = -A ) ), Ls).

denied(top, Ls, Ls).
denied(+A, [-A|Ls], Ls).
denied(-A, [+A|Ls], Ls).

%!  clause_rule(+Clause, -Body, -Head) is semidet.

clause_rule(rule(Body, Head), Body, Head).
clause_rule(awkward(rule(Body, Head)), Body, Head).

%!  matching_order(+Body, +Bound, -Ordered) is det.
%   As joining_order/3 of logic/safe_rules.pl.

matching_order(Body, Bound, Ordered) :-
    map_list_to_pairs(as_told, Body, Pairs),
    pairs_keys(Pairs, Told),
    joining_order(Told, Bound, InOrder),
    maplist(told_as(Pairs), InOrder, Ordered).

as_told(has(X, A), instance(X, A)).
as_told(named(X), instance(X, top)).
as_told(individual(X, Name), instance(X, one_of([Name]))).
as_told(edge(X, R, Y), related(X, R, Y)).
as_told(value(X, A, V), value(X, A, V)).
as_told(test(Test), Test).

told_as(Pairs, Told, Atom) :- memberchk(Told-Atom, Pairs).

%!  individual_variables(+Body, -Variables) is det.
%!  with_variables(+Ground, -Open) is det.
%   Open has a Prolog variable for each var(Name).

individual_variables(Body, Variables) :-
    findall(X, ( member(Atom, Body), ( Atom \= test(_), arg(1, Atom, X) ; Atom = edge(_, _, X) ) ),
            Found),
    sort(Found, Variables).

with_variables(Ground, Open) :- mapsubterms(variable(_Bindings), Ground, Open).

variable(Bindings, var(Name), Variable) :- memberchk(Name-Variable, Bindings).

%!  restricted_role(+Clause, -Role) is semidet.
%   Clause says something about every edge of Role.
%!  read_role(+Clause, -Role) is nondet.
%   The same, rules included.

restricted_role(all(_, R, _), R).
restricted_role(atmost(_, _, R, _), R).

read_role(Clause, R) :- restricted_role(Clause, R).
read_role(Clause, R) :- clause_rule(Clause, Body, _), member(edge(_, R, _), Body).

%!  subrole_names(+RBox, +Role, -Names) is det.

subrole_names(RBox, R, Names) :-
    subroles(RBox, R, Subs),
    maplist(arg(1), Subs, Names0),
    sort(Names0, Names).

%!  goal_tokens(+RBox, +Goal, -Tokens) is det.
%   What can make Goal true: itself, or edge(Name) and value(Attribute) for those below it.

goal_tokens(RBox, edge(R), Tokens) :- !,
    subrole_names(RBox, R, Names),
    findall(edge(Name), member(Name, Names), Tokens).
goal_tokens(RBox, value(A), Tokens) :- !,
    subattributes(RBox, A, Subs),
    findall(value(Sub), member(Sub, Subs), Tokens).
goal_tokens(_, Literal, [Literal]).

%!  is_awkward(+Clause) is semidet.

is_awkward(nominal(_, _)).
is_awkward(opaque(_)).
is_awkward(awkward(_)).

%!  is_about_equality(+Clause) is semidet.
%   Clause can make two names one individual.

is_about_equality(atmost(_, _, _, _)).
is_about_equality(nominal(_, _)).
is_about_equality(Clause) :- clause_rule(Clause, _, Head), memberchk(same(_, _), Head).

%!  functional_roles(+RBox, +Clauses, -Roles) is det.

functional_roles(RBox, Clauses, Roles) :-
    findall(R,
            ( member(atmost(top, 1, S, top), Clauses), subroles(RBox, S, Subs), member(R, Subs) ),
            Found),
    sort(Found, Roles).

%!  witness_is_counted(+RBox, +Clauses) is semidet.
%   An at-most clause can force a witness to be another witness, or a named individual, and so
%   tell us something about it. It cannot where any neighbour along a functional role will do.

witness_is_counted(RBox, Clauses) :-
    setof(S, G^N^B^member(atmost(G, N, S, B), Clauses), Counted),
    functional_roles(RBox, Clauses, Functional),
    member(atleast(_, Needed, R, Filler), Clauses),
    superroles(RBox, R, Supers),
    ord_intersection(Supers, Counted, Bounded),
    member(S, Bounded),
    \+ ( Needed-Filler == 1-top, ord_memberchk(R, Functional), is_subrole(RBox, S, R) ),
    !.

%!  gains_roles(+RBox, +Clauses, +Role) is semidet.
%   Counting can give the role of a witness under Role, or its inverse, to an edge that lacks it.

gains_roles(RBox, Clauses, R) :-
    setof(S, G^N^B^member(atmost(G, N, S, B), Clauses), Counted),
    setof(T, G^N^B^member(atleast(G, N, T, B), Clauses), Witnessed),
    member(T, Witnessed),
    inverse(T, Back),
    once(( is_subrole(RBox, T, R) ; is_subrole(RBox, Back, R) )),
    member(S, Counted),
    (   is_subrole(RBox, T, S), \+ is_subrole(RBox, S, T)
    ;   is_subrole(RBox, Back, S),
        member(U, Witnessed), is_subrole(RBox, U, S), \+ is_subrole(RBox, Back, U)
    ),
    !.

%!  read_predicates(+RBox, +Signature, +Clauses, -Predicates) is det.
%   The predicates of the ABox whose facts can matter to Clauses, which may include goals.

read_predicates(RBox, Signature, Clauses, Predicates) :-
    (   ( memberchk(told(mentioned, _), Clauses) ; memberchk(awkward(_), Clauses) )
    ->  Predicates = Signature
    ;   findall(P, ( member(Clause, Clauses), reads(Clause, RBox, P) ), Ps),
        sort(Ps, Sorted),
        ord_intersection(Sorted, Signature, Predicates)
    ).

reads(told(instance(C), _), _, instance(C)).
reads(told(valued(As, _, _), _), _, value(A)) :- member(A, As).
reads(Clause, RBox, related(Name)) :-
    (   read_role(Clause, R)
    ;   Clause = edge(R)
    ;   Clause = rule(_, Head), member(edge(_, R, _), Head)
    ),
    subrole_names(RBox, R, Names),
    member(Name, Names).
reads(Clause, RBox, value(Sub)) :-
    (   Clause = value(A)
    ;   Clause = rule(Body, Head), member(Atoms, [Body, Head]), member(value(_, A, _), Atoms)
    ),
    subattributes(RBox, A, Subs),
    member(Sub, Subs).

%!  without_groups(+Clauses, -Binary) is det.
%   Each atom of an exclusive/1 excludes a name for those before it, rather than each one.

without_groups(Clauses, Binary) :-
    partition(is_group, Clauses, Groups, Others),
    ( Groups == [] -> Binary = Clauses ; foldl(ladder, Groups, All, Others), sort(All, Binary) ).

is_group(exclusive(_)).

ladder(exclusive(Atoms)) --> { fresh_atom(Atoms, First) }, rungs(Atoms, First).

rungs([], _) --> [].
rungs([A|Atoms], Before) -->
    { fresh_atom(Before, After) },
    disjunction([-A, -Before]), disjunction([-A, +After]), disjunction([-Before, +After]),
    rungs(Atoms, After).

%!  disjunction(+Literals)// is det.
%   The clause of Literals, unless it always holds. It may have -top, as the denial of a guard.

disjunction(Literals) -->
    { sort(Literals, Sorted), ord_del_element(Sorted, -top, Ls) },
    ( { member(+A, Ls), memberchk(-A, Ls) } -> [] ; [or(Ls)] ).

%!  fresh_atom(+Meaning, -Atom) is det.
%   The name depends on the meaning alone, so clauses that an edit leaves alone stay equal.

fresh_atom(Meaning, aux(Id)) :- variant_sha1(Meaning, Id).
