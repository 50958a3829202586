:- module(attributes, [attribute_clauses/4]).   % +RBox, +Signature, +Clauses, -DataClauses
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module(clauses).

/** <module> Data tests as concept names

Takes star clauses in which values(N, Attribute, Range) is used as an atom. Gives the clauses
that make those atoms mean what they say: told values pass tests, and a value that an axiom
demands lies in some cell of the value space, which passes others.
*/

%!  attribute_clauses(+RBox, +Signature, +Clauses, -DataClauses) is det.

attribute_clauses(RBox, Signature, Clauses, Data) :-
    findall(L, ( member(C, Clauses), clause_literals(C, Ls), member(L, Ls), is_test(L) ), Used0),
    sort(Used0, Used),
    findall(T, member(-T, Used), Tested),
    findall(Clause,
            (   member(Test, Tested), told_test(RBox, Signature, Test, +Test, Clause)
            ;   member(+Demand, Used), demand(RBox, Signature, Used, Tested, Demand, Clause)
            ), Data).

is_test(L) :- arg(1, L, values(_, _, _)).

told_test(RBox, Signature, values(N, A, Range), L, told(valued(Told, Range, N), L)) :-
    subattributes(RBox, A, Subs),
    findall(Sub, ( member(Sub, Subs), memberchk(value(Sub), Signature) ), Told),
    Told \== [].

demand(RBox, Signature, Used, Tested, Demand, Clause) :-
    Demand = values(N, A, _),
    superattributes(RBox, A, Supers),
    include(tests_one_of(Supers), Tested, Affected),
    partition(is_existence_test, Affected, Plain, Counting),
    (   N =:= 1, Counting == []
    ->  cells_of(Demand, Plain, Cells),
        exclude(passes_more_than_another(Cells), Cells, Least),
        demanded_cell(Demand, Least, Clause)
    ;   N =:= 1, Counting = [values(2, A, any)], subattributes(RBox, A, [A])
    ->  findall(T, ( member(+T, Used), T = values(_, A, _) ), Demands),
        ord_union(Plain, Demands, Tests),
        single_valued(RBox, Signature, Demand, Plain, Tests, Clause)
    ;   family(RBox, A, Family),
        findall(T, ( member(L, Used), arg(1, L, T), tests_one_of(Family, T) ), Atoms0),
        sort(Atoms0, Atoms),
        Clause = opaque(Atoms)
    ).

tests_one_of(Attributes, values(_, A, _)) :- memberchk(A, Attributes).

is_existence_test(values(1, _, _)).

family(RBox, A, Family) :-
    superattributes(RBox, A, Supers),
    maplist(subattributes(RBox), Supers, Sets),
    ord_union(Sets, Family).

% Cells are Atom-PassedTests, for each way in which a value can meet Demand.
cells_of(Demand, Tests, Cells) :-
    maplist(arg(3), [Demand|Tests], Ranges),
    cells(Ranges, Parts),
    findall(Atom-Passed,
            ( member(cell(_, _, Sample), Parts), passes(Sample, Demand),
              include(passes(Sample), Tests, Passed), fresh_atom(cell(Passed), Atom) ), Cells0),
    sort(Cells0, Cells).

passes(Value, values(_, _, Range)) :- in_range(Value, Range).

passes_more_than_another(Cells, _-Passed) :-
    member(_-Fewer, Cells), Fewer \== Passed, ord_subset(Fewer, Passed), !.

demanded_cell(Demand, Cells, or(Ls)) :-
    findall(+Atom, member(Atom-_, Cells), Options),
    sort([-Demand|Options], Ls).
demanded_cell(_, Cells, or([+Test, -Atom])) :- member(Atom-Passed, Cells), member(Test, Passed).

% Values in two cells are two values, so here every cell matters, and told values are placed.
single_valued(RBox, Signature, Demand, Plain, Tests, Clause) :-
    Demand = values(_, A, _),
    maplist(arg(3), Tests, Ranges),
    cells(Ranges, Parts0),
    findall(Atom-Part, ( member(Part, Parts0), fresh_atom(cell(A, Part), Atom) ), Parts),
    (   findall(Atom-Passed,
                ( member(Atom-cell(_, _, Sample), Parts), passes(Sample, Demand),
                  include(passes(Sample), Plain, Passed) ), Cells),
        demanded_cell(Demand, Cells, Clause)
    ;   member(Atom-cell(Range, _, _), Parts),
        told_test(RBox, Signature, values(1, A, Range), +Atom, Clause)
    ;   member(Atom-cell(_, _, Sample), Parts), passes(Sample, Demand),
        member(Other-_, Parts), Other \== Atom,
        sort([+values(2, A, any), -Atom, -Other], Ls),
        Clause = or(Ls)
    ).
