:- module(definitions, [one_way/3]).    % +Query, +Parts, -Weaker
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../logic/axioms').

/** <module> Definitions that only classify

Takes the parts of a TBox, with the concepts that facts assert, and a query. Gives parts with
the same consequences for it, in which some definitions A = C are cut to C implies A.

If nothing else can conclude A, any model can shrink A to C, so the other half is idle. It is
also the half that brings in witnesses, nominals and data values.
*/

%!  one_way(+Query, +Parts, -Weaker) is det.

one_way(Query, Parts, Weaker) :-
    partition(is_equivalence, Parts, Definitions, Others),
    (   Definitions == []
    ->  Weaker = Parts
    ;   findall(Name,
                (   concludes(Query, -, Name)
                ;   member(Part, Parts), part_concludes(Part, Name)
                ), Names),
        msort(Names, Sorted),
        clumped(Sorted, Pairs),
        ord_list_to_assoc(Pairs, Counts),
        cut(Definitions, Counts, Weaker, Others)
    ).

is_equivalence(equivalence(_, _)).

% Cutting one definition can make another idle.
cut(Definitions, Counts0, Parts, Rest) :-
    foldl(cut_one, Definitions, Results, Counts0, Counts),
    partition(is_equivalence, Results, Left, Cut),
    (   Cut == []
    ->  append(Left, Rest, Parts)
    ;   append(Cut, More, Parts), cut(Left, Counts, More, Rest)
    ).

cut_one(equivalence(Left, Right), Part, Counts0, Counts) :-
    (   member(c(A)-C, [Left-Right, Right-Left]), get_assoc(A, Counts0, 1)
    ->  Part = inclusion(C, c(A)),
        findall(Name, concludes(C, +, Name), Lost),
        foldl(one_less, Lost, Counts0, Counts)
    ;   Part = equivalence(Left, Right), Counts = Counts0
    ).

one_less(Name, Counts0, Counts) :-
    get_assoc(Name, Counts0, Before),
    After is Before - 1,
    put_assoc(Name, Counts0, After, Counts).

part_concludes(asserted(_, C), Name) :- !, concludes(C, +, Name).
part_concludes(rule(Body, Head), Name) :- !,
    (   member(instance(_, C), Body), concludes(C, -, Name)
    ;   member(instance(_, C), Head), concludes(C, +, Name)
    ).
part_concludes(disjoint(Cs), Name) :- !, member(C, Cs), concludes(C, -, Name).
part_concludes(Part, Name) :-
    inclusion(Part, C, D),
    ( concludes(C, -, Name) ; concludes(D, +, Name) ).

%   concludes(+Concept, +Polarity, -Name): Name occurs positively, once for each occurrence.

concludes(c(Name), +, Name).
concludes(not(C), Sign, Name) :- flipped(Sign, Other), concludes(C, Other, Name).
concludes(and(Cs), Sign, Name) :- member(C, Cs), concludes(C, Sign, Name).
concludes(or(Cs), Sign, Name) :- member(C, Cs), concludes(C, Sign, Name).
concludes(some(_, C), Sign, Name) :- concludes(C, Sign, Name).
concludes(all(_, C), Sign, Name) :- concludes(C, Sign, Name).
concludes(atleast(_, _, C), Sign, Name) :- concludes(C, Sign, Name).
concludes(atmost(_, _, C), Sign, Name) :- flipped(Sign, Other), concludes(C, Other, Name).

flipped(+, -).
flipped(-, +).
