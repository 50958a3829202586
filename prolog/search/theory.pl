:- module(theory,
          [ theory/4,                   % +View, +RBox, +Problem, -Theory
            free_theory/1,              % +Theory
            theory_part/3,              % +Theory, +Key, -Value
            masked/4,                   % +Theory, +Mask, +Set, -Part
            has_open_names/1,           % +Theory
            has_rules/1,                % +Theory
            memo/4,                     % +Theory, +Key, -Value, :Goal
            known/3,                    % +Theory, +Key, -Value
            learn/3,                    % +Theory, +Key, +Value
            literal_set/3,              % +Theory, +Literal, -Set
            negated_set/3,              % +Theory, +Set, -Negated
            completed/4,                % +Theory, +Label, +Saved, -Total
            union_of/2,                 % +Sets, -Set
            member_bit/2,               % -Bit, +Set
            is_bounded/2,               % +Theory, +Role
            converse/2,                 % +Role, -Converse
            roles_below/3,              % +Theory, +Role, -Roles
            own_edges/5,                % +Theory, +Role, ?X, ?Y, -Goal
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

Takes problem(Names, Goals, Clauses, Reads): star clauses, existentials included, the goals that
may be asked about, and the predicates that they read. Names is `unique` or `open`. Gives a Theory
for the model search.

A set of literals is an integer: with N atoms, bit I is atom I and bit N+I its negation. Atom 0
is `top`. A _label_ is such a set, a _total_ label decides every atom, and a _nogood_ is a set
that no label may include. An attribute is the role r(attribute(A)), which leads to val(Value), and
`same` is a role between names. The parts of a theory, by key:

  | watch(Bit)   | the nogoods that have this literal, and group(Set) if it excludes the others |
  | sends(Bit)   | Role-Set: what the literal implies of every Role-neighbour                   |
  | hears(Bit)   | Role-Set: what in a Role-neighbour implies the literal                       |
  | bounds(Bit)  | the least(Id, Guard, N, Role, Filler) and most(...) that it guards           |
  | counts(Bit)  | the roles along which a neighbour's gaining the literal can break a bound    |
  | universals   | all(Guard, Role, Filler)                                                     |
  | bounds       | every least/5 and most/5                                                     |
  | told         | Source-Set                                                                   |
  | rules        | rule(Body, Head)                                                             |
  | roles        | the roles whose facts matter                                                 |
  | name(Bit)    | the concept name that it is                                                  |
*/

%!  theory(+View, +RBox, +Problem, -Theory) is det.

theory(View, RBox, problem(Names, Goals, Clauses, Reads), Theory) :-
    findall(A,
            ( ( Ls = Goals ; member(C, Clauses), clause_literals(C, Ls) ),
              member(L, Ls),
              ( L = +A ; L = -A ) ), Found),
    sort(Found, Atoms),
    length([top|Atoms], N),
    Positive is (1 << N) - 1,
    trie_new(Tables),
    Theory = theory(N, Positive, Tables, View, RBox, Names),
    forall(nth1(I, Atoms, A), trie_insert(Tables, atom(A), I)),
    forall(member(atmost(_, _, S, _), Clauses), learn(Theory, bounded(S), true)),
    findall(Part,
            (   nth1(Id, Clauses, C), part(C, Id, Theory, Part)
            ;   nth1(Bit, Atoms, c(Name)), Part = name(Bit)-Name
            ;   read_as_role(Goals, Clauses, Reads, R), Part = roles-R
            ;   Names == open, counted_if_merged(Clauses, Source), Part = told-(Source-1)
            ), Parts0),
    sort(Parts0, Parts),
    group_pairs_by_key(Parts, Groups),
    forall(member(Key-Values, Groups), trie_insert(Tables, Key, Values)),
    ( memberchk(rules-_, Groups) -> trie_insert(Tables, has_rules, true) ; true ),
    forall(member(Kind, [watch, sends, hears, bounds, counts, name]),
           ( foldl(with_bit(Kind), Groups, 0, Mask), trie_insert(Tables, mask(Kind), Mask) )).

with_bit(Kind, Key-_, Mask0, Mask) :-
    ( Key =.. [Kind, Bit] -> Mask is Mask0 \/ (1 << Bit) ; Mask = Mask0 ).

% One value sets an individual apart from those with no facts, once it may be a nominal with another.
counted_if_merged(Clauses, valued(As, Range, 1)) :-
    once(( member(rule(Body, [same(_, _)]), Clauses), memberchk(individual(_, _), Body) )),
    member(told(valued(As, Range, N), _), Clauses),
    N > 1.

read_as_role(_, _, Reads, r(Name)) :- member(related(Name), Reads).
read_as_role(Goals, Clauses, Reads, r(attribute(A))) :-
    once(( memberchk(value(_), Goals)
         ; member(rule(Body, Head), Clauses), member(Atoms, [Body, Head]),
           memberchk(value(_, _, _), Atoms)
         )),
    member(value(A), Reads).

part(or(Ls), _, Theory, watch(Bit)-Nogood) :-
    foldl(add_literal(Theory), Ls, 0, Set),
    negated_set(Theory, Set, Nogood0),
    Nogood is Nogood0 \/ 1,
    % Every label has `top`, so a nogood is watched there only if no other atom can stand for it.
    member_bit(Bit, Nogood),
    ( Bit =:= 0 -> \+ memberchk(-_, Ls) ; true ).
part(or([-A]), _, Theory, watch(0)-Nogood) :- literal_set(Theory, +A, Set), Nogood is Set \/ 1.
part(exclusive(Atoms), _, Theory, watch(Bit)-group(Set)) :-
    findall(+A, member(A, Atoms), Ls),
    foldl(add_literal(Theory), Ls, 0, Set),
    member_bit(Bit, Set).
part(told(Source, L), _, Theory, told-(Source-Set)) :- literal_set(Theory, L, Set).
part(rule(Body, Head), _, _, Part) :-
    ( Part = rules-rule(Body, Head) ; member(individual(_, O), Body), Part = told-(listed([O])-1) ).
part(all(G, R, B), _, Theory, Part) :-
    literal_set(Theory, G, Guard),
    literal_set(Theory, B, Filler),
    (   Part = universals-all(Guard, R, Filler)
    ;   message_part(Guard, R, Filler, Part)
    ;   G \== top, inverse(R, Back),
        negated_set(Theory, Filler, Cause), negated_set(Theory, Guard, Effect),
        message_part(Cause, Back, Effect, Part)
    ).
part(atleast(G, N, R, B), Id, Theory, Part) :- bound_part(least, Id, G, N, R, B, Theory, Part).
part(atmost(G, N, R, B), Id, Theory, Part) :- bound_part(most, Id, G, N, R, B, Theory, Part).

message_part(Cause, R, Effect, sends(Bit)-(R-Effect)) :- Bit is lsb(Cause).
message_part(Cause, R, Effect, hears(Bit)-(Back-Cause)) :- Bit is lsb(Effect), inverse(R, Back).

bound_part(Kind, Id, G, N, R, B, Theory, Part) :-
    literal_set(Theory, G, Guard),
    literal_set(Theory, B, Filler),
    Bound =.. [Kind, Id, Guard, N, R, Filler],
    (   Part = bounds-Bound
    ;   Bit is lsb(Guard), Part = bounds(Bit)-Bound
    ;   Filler > 1, is_bounded(Theory, R),
        ( Kind == most -> Harmful = Filler ; negated_set(Theory, Filler, Harmful) ),
        Bit is lsb(Harmful), Part = counts(Bit)-R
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

free_theory(Theory) :- arg(3, Theory, Tables), trie_destroy(Tables).

%!  theory_part(+Theory, +Key, -Value) is det.

theory_part(theory(_, _, Tables, View, RBox, _), Key, Part) :-
    (   Key == view -> Part = View
    ;   Key == rbox -> Part = RBox
    ;   trie_lookup(Tables, Key, Found) -> Part = Found
    ;   Part = []
    ).

%!  masked(+Theory, +Kind, +Set, -Part) is det.
%   Part has the bits of Set for which there is a part Kind(Bit).

masked(theory(_, _, Tables, _, _, _), Kind, Set, Part) :-
    trie_lookup(Tables, mask(Kind), Mask),
    Part is Set /\ Mask.

%!  has_open_names(+Theory) is semidet.

has_open_names(theory(_, _, _, _, _, open)).

%!  has_rules(+Theory) is semidet.
%   A flag of its own, since looking the rules up would copy them.

has_rules(theory(_, _, Tables, _, _, _)) :- trie_lookup(Tables, has_rules, _).

%!  memo(+Theory, +Key, -Value, :Goal) is det.
%!  known(+Theory, +Key, -Value) is semidet.
%!  learn(+Theory, +Key, +Value) is det.
%   Results are kept by label, so individuals that look alike share all the work.

memo(theory(_, _, Tables, _, _, _), Key, Value, Goal) :-
    (   trie_lookup(Tables, Key, Found)
    ->  Value = Found
    ;   once(Goal), trie_insert(Tables, Key, Value)
    ).

known(theory(_, _, Tables, _, _, _), Key, Value) :- trie_lookup(Tables, Key, Value).

% trie_update/3 miscounts atom references when one compound value replaces another.
learn(theory(_, _, Tables, _, _, _), Key, Value) :-
    sig_atomic(( ignore(trie_delete(Tables, Key, _)), trie_insert(Tables, Key, Value) )).

%!  literal_set(+Theory, +Literal, -Set) is semidet.
%   Fails if the theory does not have Literal's atom.

literal_set(_, top, 1) :- !.
literal_set(Theory, +A, Set) :- !, known(Theory, atom(A), I), Set is 1 << I.
literal_set(Theory, -A, Set) :- known(Theory, atom(A), I), arg(1, Theory, N), Set is 1 << (N + I).

%!  negated_set(+Theory, +Set, -Negated) is det.

negated_set(theory(N, Positive, _, _, _, _), Set, Negated) :-
    Negated is (Set /\ Positive) << N \/ Set >> N.

%!  completed(+Theory, +Label, +Saved, -Total) is det.
%   Total agrees with Label, and otherwise has just the atoms of Saved.

completed(theory(N, Positive, _, _, _, _), Label, Saved, Total) :-
    True is (Label \/ Saved) /\ (Positive xor (Label >> N)),
    Total is True \/ (Positive xor True) << N.

%!  union_of(+Sets, -Set) is det.

union_of(Sets, Set) :- foldl(united, Sets, 0, Set).

united(Set, Union0, Union) :- Union is Union0 \/ Set.

%!  member_bit(-Bit, +Set) is nondet.

member_bit(Bit, Set) :-
    Set =\= 0,
    Lowest is lsb(Set),
    ( Bit = Lowest ; Rest is Set /\ (Set - 1), member_bit(Bit, Rest) ).

%!  converse(+Role, -Converse) is det.
%!  roles_below(+Theory, +Role, -Roles) is det.

converse(same, same).
converse(r(Name), inv(Name)).
converse(inv(Name), r(Name)).

roles_below(Theory, R, Roles) :-
    arg(5, Theory, RBox),
    (   R =.. [Way, attribute(A)]
    ->  subattributes(RBox, A, Subs),
        findall(Sub, ( member(B, Subs), Sub =.. [Way, attribute(B)] ), Roles)
    ;   subroles(RBox, R, Roles)
    ).

%!  own_edges(+Theory, +Role, ?X, ?Y, -Goal) is det.
%   Goal gives the facts of just Role, one of `roles`. A value is left as it was told.

own_edges(Theory, r(Name), X, Y, Goal) :-
    arg(4, Theory, View),
    ( Name = attribute(A) -> Predicate = value(A) ; Predicate = related(Name) ),
    fact_goal(View, Predicate, [X, Y], Goal).

%!  walk(+Theory, +Role, -Walk) is det.
%   Walk is walk(X, Y, Goal), where Goal gives the told Role-neighbours Y of X.

walk(Theory, R, Walk) :-
    Theory = theory(_, _, _, View, RBox, _),
    memo(Theory, walk(R), Found, new_walk(R, View, RBox, Found)),
    Walk = Found.

new_walk(same, _, _, walk(_, _, fail)) :- !.
new_walk(r(attribute(A)), View, RBox, walk(X, val(V), Goal)) :- !,
    subattributes(RBox, A, Subs),
    value_goal(View, Subs, X, V, Goal).
new_walk(inv(attribute(A)), View, RBox, walk(V, X, Goal)) :- !,
    new_walk(r(attribute(A)), View, RBox, walk(X, V, Goal)).
new_walk(R, View, RBox, walk(X, Y, Goal)) :- role_goal(View, RBox, R, X, Y, Goal).
