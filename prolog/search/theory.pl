:- module(theory,
          [ theory/5,                   % +View, +RBox, +Goals, +Clauses, -Theory
            free_theory/1,              % +Theory
            theory_part/3,              % +Theory, +Key, -Value
            memo/4,                     % +Theory, +Key, -Value, :Goal
            known/3,                    % +Theory, +Key, -Value
            learn/3,                    % +Theory, +Key, +Value
            literal_set/3,              % +Theory, +Literal, -Set
            negated_set/3,              % +Theory, +Set, -Negated
            completed/4,                % +Theory, +Label, +Saved, -Total
            member_bit/2,               % -Bit, +Set
            is_bounded/2,               % +Theory, +Role
            walk/3                      % +Theory, +Role, -Walk
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../kb/facts').
:- use_module('../logic/rbox').
:- use_module('../stage_one/clauses').

:- meta_predicate memo(+, +, -, 0).

/** <module> Star clauses as bit sets

Takes star clauses, existentials included. Gives a Theory for the model search.

A set of literals is an integer: with N atoms, bit I is atom I and bit N+I its negation. Atom 0
is `top`. A _label_ is such a set, a _total_ label decides every atom, and a _nogood_ is a set
that no label may include. The parts of a theory, by key:

  | watch(Bit)   | the nogoods that have this literal                                    |
  | sends(Bit)   | Role-Set: what the literal implies of every Role-neighbour            |
  | bounds(Bit)  | the least(Id, Guard, N, Role, Filler) and most(...) that it guards    |
  | counts(Bit)  | the roles along which some bound counts this atom                     |
  | universals   | all(Guard, Role, Filler)                                              |
  | bounds       | every least/5 and most/5                                              |
  | told         | Source-Set                                                            |
  | roles        | the names of the roles whose facts matter                             |
*/

%!  theory(+View, +RBox, +Goals, +Clauses, -Theory) is det.
%   Goals are literals that may be asked about.

theory(View, RBox, Goals, Clauses, Theory) :-
    findall(A,
            ( ( Ls = Goals ; member(C, Clauses), clause_literals(C, Ls) ),
              member(L, Ls),
              arg(1, L, A) ), Found),
    sort(Found, Atoms),
    length([top|Atoms], N),
    Positive is (1 << N) - 1,
    trie_new(Tables),
    Theory = theory(N, Positive, Tables, View, RBox),
    forall(nth1(I, Atoms, A), trie_insert(Tables, atom(A), I)),
    forall(member(atmost(_, _, S, _), Clauses), learn(Theory, bounded(S), true)),
    findall(Part, ( nth1(Id, Clauses, C), part(C, Id, Theory, Part) ), Parts0),
    sort(Parts0, Parts),
    group_pairs_by_key(Parts, Groups),
    forall(member(Key-Values, Groups), trie_insert(Tables, Key, Values)).

part(or(Ls), _, Theory, watch(Bit)-Nogood) :-
    foldl(add_literal(Theory), Ls, 0, Set),
    negated_set(Theory, Set, Nogood0),
    Nogood is Nogood0 \/ 1,
    % Every label has `top`, so a nogood is watched there only if no other atom can stand for it.
    member_bit(Bit, Nogood),
    ( Bit =:= 0 -> \+ memberchk(-_, Ls) ; true ).
part(or([-A]), _, Theory, watch(0)-Nogood) :- literal_set(Theory, +A, Set), Nogood is Set \/ 1.
part(told(Source, L), _, Theory, told-(Source-Set)) :- literal_set(Theory, L, Set).
part(all(G, R, B), _, Theory, Part) :-
    literal_set(Theory, G, Guard),
    literal_set(Theory, B, Filler),
    (   Part = universals-all(Guard, R, Filler)
    ;   Bit is lsb(Guard), Part = sends(Bit)-(R-Filler)
    ;   G \== top, inverse(R, Back),
        negated_set(Theory, Filler, Cause), negated_set(Theory, Guard, Effect),
        Bit is lsb(Cause), Part = sends(Bit)-(Back-Effect)
    ).
part(atleast(G, N, R, B), Id, Theory, Part) :- bound_part(least, Id, G, N, R, B, Theory, Part).
part(atmost(G, N, R, B), Id, Theory, Part) :- bound_part(most, Id, G, N, R, B, Theory, Part).
part(Clause, _, theory(_, _, _, View, RBox), roles-Name) :-
    restricted_role(Clause, R),
    told_subroles(View, RBox, R, Told),
    member(Sub, Told),
    arg(1, Sub, Name).

bound_part(Kind, Id, G, N, R, B, Theory, Part) :-
    literal_set(Theory, G, Guard),
    literal_set(Theory, B, Filler),
    Bound =.. [Kind, Id, Guard, N, R, Filler],
    (   Part = bounds-Bound
    ;   Bit is lsb(Guard), Part = bounds(Bit)-Bound
    ;   Bit is lsb(Filler), Bit > 0, is_bounded(Theory, R), Part = counts(Bit)-R
    ).

%!  is_bounded(+Theory, +Role) is semidet.
%   Role or its inverse is under an at-most. If not, its existentials never need named neighbours.

is_bounded(Theory, R) :-
    theory_part(Theory, rbox, RBox),
    superroles(RBox, R, Supers),
    member(Super, Supers),
    ( S = Super ; inverse(Super, S) ),
    known(Theory, bounded(S), _),
    !.

add_literal(Theory, L, Set0, Set) :- literal_set(Theory, L, Own), Set is Set0 \/ Own.

%!  free_theory(+Theory) is det.

free_theory(theory(_, _, Tables, _, _)) :- trie_destroy(Tables).

%!  theory_part(+Theory, +Key, -Value) is det.

theory_part(theory(_, _, _, View, _), view, View) :- !.
theory_part(theory(_, _, _, _, RBox), rbox, RBox) :- !.
theory_part(Theory, Key, Values) :- ( known(Theory, Key, Found) -> Values = Found ; Values = [] ).

%!  memo(+Theory, +Key, -Value, :Goal) is det.
%!  known(+Theory, +Key, -Value) is semidet.
%!  learn(+Theory, +Key, +Value) is det.
%   Results are kept by label, so individuals that look alike share all the work.

memo(theory(_, _, Tables, _, _), Key, Value, Goal) :-
    (   trie_lookup(Tables, Key, Found)
    ->  Value = Found
    ;   once(Goal), trie_insert(Tables, Key, Value)
    ).

known(theory(_, _, Tables, _, _), Key, Value) :- trie_lookup(Tables, Key, Value).

% trie_update/3 miscounts atom references when one compound value replaces another.
learn(theory(_, _, Tables, _, _), Key, Value) :-
    sig_atomic(( ignore(trie_delete(Tables, Key, _)), trie_insert(Tables, Key, Value) )).

%!  literal_set(+Theory, +Literal, -Set) is semidet.
%   Fails if the theory does not have Literal's atom.

literal_set(_, top, 1) :- !.
literal_set(Theory, +A, Set) :- !, known(Theory, atom(A), I), Set is 1 << I.
literal_set(Theory, -A, Set) :- known(Theory, atom(A), I), arg(1, Theory, N), Set is 1 << (N + I).

%!  negated_set(+Theory, +Set, -Negated) is det.

negated_set(theory(N, Positive, _, _, _), Set, Negated) :-
    Negated is (Set /\ Positive) << N \/ Set >> N.

%!  completed(+Theory, +Label, +Saved, -Total) is det.
%   Total agrees with Label, and otherwise has just the atoms of Saved.

completed(theory(N, Positive, _, _, _), Label, Saved, Total) :-
    True is (Label \/ Saved) /\ (Positive xor (Label >> N)),
    Total is True \/ (Positive xor True) << N.

%!  member_bit(-Bit, +Set) is nondet.

member_bit(Bit, Set) :-
    Set =\= 0,
    Lowest is lsb(Set),
    ( Bit = Lowest ; Rest is Set /\ (Set - 1), member_bit(Bit, Rest) ).

%!  walk(+Theory, +Role, -Walk) is det.
%   Walk is walk(X, Y, Goal), where Goal gives the told Role-neighbours Y of X.

walk(Theory, R, Walk) :-
    Theory = theory(_, _, _, View, RBox),
    memo(Theory, walk(R), walk(X, Y, Goal), role_goal(View, RBox, R, X, Y, Goal)),
    Walk = walk(X, Y, Goal).
