:- module(concepts,
          [ nnf/2,                      % +Concept, -Normal
            negated_nnf/2,              % +Concept, -Normal
            implication/3,              % +Sub, +Super, -Normal
            subconcept/2,               % +Concept, -Part
            concept_name/2              % +Concept, -Name
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Negation normal form

Takes concepts as in docs/terms.md. Gives them in negation normal form (NNF): `not` stands only
on c/1, one_of/1, self/1 and values/3; and/1 and or/1 are flat, sorted and have two parts or
more; atleast/3 counts from 2 and atmost/3 from 1.
*/

%!  nnf(+Concept, -Normal) is det.

nnf(top, top).
nnf(bottom, bottom).
nnf(c(Name), c(Name)).
nnf(not(C), N) :- negated_nnf(C, N).
nnf(and(Cs), N) :- maplist(nnf, Cs, Ns), junction(and, Ns, N).
nnf(or(Cs), N) :- maplist(nnf, Cs, Ns), junction(or, Ns, N).
nnf(some(R, C), N) :- at_least(1, R, C, N).
nnf(all(R, C), N) :- at_most(0, R, not(C), N).
nnf(atleast(K, R, C), N) :- at_least(K, R, C, N).
nnf(atmost(K, R, C), N) :- at_most(K, R, C, N).
nnf(self(R), self(r(Name))) :- arg(1, R, Name).
nnf(one_of(Is), N) :- sort(Is, Set), ( Set == [] -> N = bottom ; N = one_of(Set) ).
nnf(values(K, A, Range), N) :- ( K =< 0 -> N = top ; N = values(K, A, Range) ).

%!  negated_nnf(+Concept, -Normal) is det.
%   Normal is the normal form of not(Concept).

negated_nnf(top, bottom).
negated_nnf(bottom, top).
negated_nnf(c(Name), not(c(Name))).
negated_nnf(not(C), N) :- nnf(C, N).
negated_nnf(and(Cs), N) :- maplist(negated_nnf, Cs, Ns), junction(or, Ns, N).
negated_nnf(or(Cs), N) :- maplist(negated_nnf, Cs, Ns), junction(and, Ns, N).
negated_nnf(some(R, C), N) :- at_most(0, R, C, N).
negated_nnf(all(R, C), N) :- at_least(1, R, not(C), N).
negated_nnf(atleast(K, R, C), N) :- Fewer is K - 1, at_most(Fewer, R, C, N).
negated_nnf(atmost(K, R, C), N) :- More is K + 1, at_least(More, R, C, N).
negated_nnf(self(R), not(self(r(Name)))) :- arg(1, R, Name).
negated_nnf(one_of(Is), N) :- sort(Is, Set), ( Set == [] -> N = top ; N = not(one_of(Set)) ).
negated_nnf(values(K, A, Range), N) :- ( K =< 0 -> N = bottom ; N = not(values(K, A, Range)) ).

%!  implication(+Sub, +Super, -Normal) is det.
%   Normal is the normal form of "not Sub, or Super". Super is in NNF.

implication(Sub, Super, N) :- negated_nnf(Sub, Outside), junction(or, [Outside, Super], N).

at_least(K, R, C, N) :-
    nnf(C, Filler),
    (   K =< 0 -> N = top
    ;   Filler == bottom -> N = bottom
    ;   K =:= 1 -> N = some(R, Filler)
    ;   N = atleast(K, R, Filler)
    ).

at_most(K, R, C, N) :-
    (   K < 0
    ->  N = bottom
    ;   K =:= 0
    ->  negated_nnf(C, Filler),
        ( Filler == top -> N = top ; N = all(R, Filler) )
    ;   nnf(C, Filler),
        ( Filler == bottom -> N = top ; N = atmost(K, R, Filler) )
    ).

junction(Op, Parts0, N) :-
    units(Op, Neutral, Absorbing),
    spliced(Parts0, Op, Neutral, Flat),
    sort(Flat, Parts),
    (   memberchk(Absorbing, Parts) -> N = Absorbing
    ;   Parts == [] -> N = Neutral
    ;   Parts = [Only] -> N = Only
    ;   N =.. [Op, Parts]
    ).

units(and, top, bottom).
units(or, bottom, top).

spliced([], _, _, []).
spliced([Part|Parts], Op, Neutral, Flat) :-
    (   Part == Neutral -> Flat = Rest
    ;   functor(Part, Op, 1) -> arg(1, Part, Inner), append(Inner, Rest, Flat)
    ;   Flat = [Part|Rest]
    ),
    spliced(Parts, Op, Neutral, Rest).

%!  subconcept(+Concept, -Part) is multi.
%   Part is Concept or a concept inside it.

subconcept(C, C).
subconcept(C, Part) :- child(C, Child), subconcept(Child, Part).

child(not(C), C).
child(and(Cs), C) :- member(C, Cs).
child(or(Cs), C) :- member(C, Cs).
child(some(_, C), C).
child(all(_, C), C).
child(atleast(_, _, C), C).
child(atmost(_, _, C), C).

%!  concept_name(+Concept, -Name) is nondet.
%   Name is concept(N), role(N), attribute(N) or individual(N), perhaps more than once.

concept_name(c(N), concept(N)).
concept_name(not(C), Name) :- concept_name(C, Name).
concept_name(and(Cs), Name) :- member(C, Cs), concept_name(C, Name).
concept_name(or(Cs), Name) :- member(C, Cs), concept_name(C, Name).
concept_name(some(R, C), Name) :- restriction_name(R, C, Name).
concept_name(all(R, C), Name) :- restriction_name(R, C, Name).
concept_name(atleast(_, R, C), Name) :- restriction_name(R, C, Name).
concept_name(atmost(_, R, C), Name) :- restriction_name(R, C, Name).
concept_name(self(R), role(N)) :- arg(1, R, N).
concept_name(one_of(Is), individual(I)) :- member(I, Is).
concept_name(values(_, A, _), attribute(A)).

restriction_name(R, C, Name) :- ( arg(1, R, N), Name = role(N) ; concept_name(C, Name) ).
