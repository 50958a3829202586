:- module(laziness,
          [ lazy_definitions/2,         % +Parts, -Lazy
            affects_laziness/2,         % +Part, +Lazy
            detectable/2,               % +Concept, +Lazy
            refutable/2,                % +Concept, +Lazy
            necessary/3                 % +Concept, +Lazy, -Condition
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../logic/concepts').

/** <module> Which concepts rules can detect, and which definitions stay folded

A concept is _detectable_ if Horn rules can derive it wherever it holds: it is built from
names, nominals, `self`, `and`, `or` and `some`. To derive any other concept takes a choice at
every node. So a name with one acyclic, undetectable definition is _lazy_: it implies its
definition, its negation is replaced by the negated definition, and no rule derives it.

Lazy is an assoc from such a name to lazy(Definition, Negation). All concepts are in NNF.
*/

%!  lazy_definitions(+Parts, -Lazy) is det.

lazy_definitions(Parts, Lazy) :-
    empty_assoc(Lazy),
    \+ ( member(Part, Parts), Part = equivalence(_, _), affects_laziness(Part, Lazy) ),
    !.
lazy_definitions(Parts, Lazy) :-
    findall(Name-Use, ( member(Part, Parts), constrains(Part, Name, Use) ), Uses0),
    sort(Uses0, Uses),
    group_pairs_by_key(Uses, Groups),
    findall(Name-candidate(C, _Visited, _Cyclic), member(Name-[defined(C)], Groups), Pairs),
    ord_list_to_assoc(Pairs, Candidates),
    pairs_keys(Pairs, Names),
    empty_assoc(None),
    foldl(visit(Candidates), Names, None, Lazy).

%!  affects_laziness(+Part, +Lazy) is semidet.
%   To tell or withdraw Part may make Lazy wrong, or leave out a name that could be lazy.

affects_laziness(Part, Lazy) :-
    constrains(Part, Name, Use),
    ( get_assoc(Name, Lazy, _) ; Use = defined(C), \+ detectable(C, Lazy) ),
    !.

constrains(equivalence(C, D), Name, defined(Definition)) :-
    (   C = c(Name) -> Definition = D
    ;   D = c(Name), Definition = C
    ).
constrains(inclusion(c(Name), _), Name, included).
constrains(disjoint(Cs), Name, included) :- member(c(Name), Cs).

%   A depth-first walk; a name that is met again while it is open is not made lazy.
visit(Candidates, Name, Lazy0, Lazy) :-
    (   get_assoc(Name, Candidates, candidate(C, Visited, Cyclic))
    ->  (   var(Visited)
        ->  Visited = visited(Closed),
            findall(Used, subconcept(C, c(Used)), Uses),
            foldl(visit(Candidates), Uses, Lazy0, Lazy1),
            Closed = true,
            (   var(Cyclic), \+ detectable(C, Lazy1)
            ->  negated_nnf(C, Negation),
                put_assoc(Name, Lazy1, lazy(C, Negation), Lazy)
            ;   Lazy = Lazy1
            )
        ;   Visited = visited(Closed),
            ( var(Closed) -> Cyclic = true ; true ),
            Lazy = Lazy0
        )
    ;   Lazy = Lazy0
    ).

%!  detectable(+Concept, +Lazy) is semidet.

detectable(top, _).
detectable(bottom, _).
detectable(c(Name), Lazy) :- \+ get_assoc(Name, Lazy, _).
detectable(one_of(_), _).
detectable(self(_), _).
detectable(values(1, _, any), _).
detectable(some(_, C), Lazy) :- detectable(C, Lazy).
detectable(and(Cs), Lazy) :- all_detectable(Cs, Lazy).
detectable(or(Cs), Lazy) :- all_detectable(Cs, Lazy).

all_detectable([], _).
all_detectable([C|Cs], Lazy) :- detectable(C, Lazy), all_detectable(Cs, Lazy).

%!  refutable(+Concept, +Lazy) is semidet.
%   The negation of Concept is detectable.

refutable(bottom, _).
refutable(not(C), Lazy) :- detectable(C, Lazy).
refutable(all(_, C), Lazy) :- refutable(C, Lazy).
refutable(and(Cs), Lazy) :- forall(member(C, Cs), refutable(C, Lazy)).
refutable(or(Cs), Lazy) :- forall(member(C, Cs), refutable(C, Lazy)).

%!  necessary(+Concept, +Lazy, -Condition) is det.
%   Condition follows from Concept and is detectable, except that candidate(L) stands for the
%   condition of the lazy literal L.

necessary(top, _, top).
necessary(bottom, _, bottom).
necessary(c(Name), Lazy, Condition) :-
    ( get_assoc(Name, Lazy, _) -> Condition = candidate(c(Name)) ; Condition = c(Name) ).
necessary(not(C), Lazy, Condition) :-
    ( C = c(Name), get_assoc(Name, Lazy, _) -> Condition = candidate(not(C)) ; Condition = top ).
necessary(one_of(Is), _, one_of(Is)).
necessary(self(R), _, self(R)).
necessary(values(_, A, _), _, values(1, A, any)).
necessary(some(R, C), Lazy, some(R, Condition)) :- necessary(C, Lazy, Condition).
necessary(atleast(_, R, C), Lazy, some(R, Condition)) :- necessary(C, Lazy, Condition).
necessary(all(_, _), _, top).
necessary(atmost(_, _, _), _, top).
necessary(and(Cs), Lazy, and(Conditions)) :- maplist(condition(Lazy), Cs, Conditions).
necessary(or(Cs), Lazy, or(Conditions)) :- maplist(condition(Lazy), Cs, Conditions).

condition(Lazy, C, Condition) :- necessary(C, Lazy, Condition).
