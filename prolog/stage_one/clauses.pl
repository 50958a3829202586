:- module(clauses,
          [ complement/2,               % +Literal, -Complement
            clause_literals/2,          % +Clause, -Literals
            restricted_role/2,          % +Clause, -Role
            subrole_names/3,            % +RBox, +Role, -Names
            is_awkward/1,               % +Clause
            functional_roles/3,         % +RBox, +Clauses, -Roles
            witness_is_counted/2,       % +RBox, +Clauses
            read_predicates/4,          % +RBox, +Signature, +Clauses, -Predicates
            fresh_atom/2                % +Meaning, -Atom
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/rbox').

/** <module> Star clauses

An atom is c(Name), values(N, Attribute, Range) or aux(Id). A literal is +Atom or -Atom.
Below, G and B are positive literals or `top`; only the guard of atmost/4 may be negative.

  | or(Literals)       | holds of every individual; an ordered set                       |
  | all(G, R, B)       | G(x), R(x,y) imply B(y); B is not `top`                         |
  | atleast(G, N, R, B)| G(x) implies N witnesses y with R(x,y), B(y)                    |
  | atmost(G, N, R, B) | G(x) allows at most N such y                                    |
  | told(Source, L)    | L holds of the members of a source of facts (see kb/facts.pl)   |
  | nominal(G, Is)     | G(x) implies that x is one of Is; only the tableau decides this |
  | opaque(Atoms)      | data tests that depend on each other in ways only it decides    |
*/

%!  complement(+Literal, -Complement) is det.

complement(+A, -A).
complement(-A, +A).

%!  clause_literals(+Clause, -Literals) is det.
%   The concept literals that Clause has when written as a disjunction.

clause_literals(or(Ls), Ls).
clause_literals(all(G, _, B), Ls) :- denied(G, Ls, [B]).
clause_literals(atleast(G, _, _, B), Ls) :- ( B == top -> Bs = [] ; Bs = [B] ), denied(G, Ls, Bs).
clause_literals(atmost(G, _, _, B), Ls) :- denied(G, Ls, Bs), denied(B, Bs, []).
clause_literals(told(_, L), [L]).
clause_literals(nominal(G, _), Ls) :- denied(G, Ls, []).
clause_literals(opaque(Atoms), Ls) :- findall(L, ( member(A, Atoms), ( L = +A ; L = -A ) ), Ls).

denied(top, Ls, Ls).
denied(+A, [-A|Ls], Ls).
denied(-A, [+A|Ls], Ls).

%!  restricted_role(+Clause, -Role) is semidet.
%   Clause says something about every edge of Role.

restricted_role(all(_, R, _), R).
restricted_role(atmost(_, _, R, _), R).

%!  subrole_names(+RBox, +Role, -Names) is det.

subrole_names(RBox, R, Names) :-
    subroles(RBox, R, Subs),
    maplist(arg(1), Subs, Names0),
    sort(Names0, Names).

%!  is_awkward(+Clause) is semidet.

is_awkward(nominal(_, _)).
is_awkward(opaque(_)).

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

%!  read_predicates(+RBox, +Signature, +Clauses, -Predicates) is det.
%   The predicates of the ABox whose facts can matter to Clauses.

read_predicates(RBox, Signature, Clauses, Predicates) :-
    findall(P, ( member(Clause, Clauses), reads(Clause, RBox, P) ), Ps),
    sort(Ps, Sorted),
    ord_intersection(Sorted, Signature, Predicates).

reads(told(instance(C), _), _, instance(C)).
reads(told(valued(As, _, _), _), _, value(A)) :- member(A, As).
reads(Clause, RBox, related(Name)) :-
    restricted_role(Clause, R),
    subrole_names(RBox, R, Names),
    member(Name, Names).

%!  fresh_atom(+Meaning, -Atom) is det.
%   The name depends on the meaning alone, so clauses that an edit leaves alone stay equal.

fresh_atom(Meaning, aux(Id)) :- variant_sha1(Meaning, Id).
