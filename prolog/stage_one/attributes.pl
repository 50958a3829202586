:- module(attributes, [with_attributes/5]).     % +RBox, +Signature, +Goal, +Clauses, -Star
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module(clauses).

/** <module> Data tests as concept names

Takes clauses in which values(N, Attribute, Range) is used as an atom, and apart_values(A, B) as a
clause. Gives the clauses that make them mean what they say: told and derived values pass tests,
and a value that an axiom demands lies in some cell of the value space, which passes others.
*/

%!  with_attributes(+RBox, +Signature, +Goal, +Clauses, -Star) is det.

with_attributes(RBox, Signature, Goal, Clauses0, Clauses) :-
    partition(is_apart, Clauses0, Apart, Others),
    findall(L, ( ( complement(Goal, L) ; member(C, Others), clause_literals(C, Ls), member(L, Ls) ),
                 arg(1, L, values(_, _, _)) ), Found),
    sort(Found, Used),
    rule_attributes(Others, RBox, Read, Derived),
    harmless_datatypes(Used, Harmless),
    Data = data(RBox, Signature, Used, Apart, Read, Derived, Harmless),
    findall(Clause,
            (   member(-Test, Used), told_test(Data, Test, +Test, Clause)
            ;   setof(T, N^Range^( member(+T, Used), T = values(N, A, Range) ), Demands),
                demands(Data, Goal, A, Demands, Others, Clause)
            ;   member(apart_values(A, B), Apart),
                Clause = rule([value(var(x), A, var(v)), value(var(x), B, var(v))], [])
            ), New),
    findall(A, ( member(opaque(Atoms), New), member(values(_, A, _), Atoms) ), Opaque),
    maplist(marked(RBox, Opaque), Others, Marked),
    append(New, Marked, Clauses).

is_apart(apart_values(_, _)).

% Read are the attributes whose values rules see, and Derived those to which they add.
rule_attributes(Clauses, RBox, Read, Derived) :-
    findall(Subs, ( member(C, Clauses), clause_rule(C, Body, _), member(value(_, A, _), Body),
                    subattributes(RBox, A, Subs) ), Below),
    findall(Supers, ( member(C, Clauses), clause_rule(C, _, Head), member(value(_, A, _), Head),
                      superattributes(RBox, A, Supers) ), Above),
    ord_union(Below, Read),
    ord_union(Above, Derived).

marked(RBox, Opaque, Rule, awkward(Rule)) :-
    Rule = rule(Body, Head),
    member(Atoms, [Body, Head]),
    member(value(_, A, _), Atoms),
    family(RBox, A, Family),
    member(B, Family),
    memberchk(B, Opaque),
    !.
marked(_, _, Clause, Clause).

% An unknown datatype that values only have to be in may as well hold all of them.
harmless_datatypes(Used, Harmless) :-
    findall(D-Polarity,
            ( member(L, Used), L =.. [Sign, values(_, _, Range)],
              range_unknown(Range, datatype(D, Own)),
              ( Sign == Own -> Polarity = (+) ; Polarity = (-) ) ), Found),
    findall(D, ( member(D-(+), Found), \+ memberchk(D-(-), Found) ), Harmless).

eased(data(_, _, _, _, _, _, Harmless), Told, Range) :-
    ( Harmless == [] -> Range = Told ; mapsubterms(as_any(Harmless), Told, Range) ).

as_any(Harmless, datatype(D), any) :- memberchk(D, Harmless).

told_test(Data, values(N, A, Told), +Atom, Clause) :-
    Data = data(RBox, Signature, _, _, _, Derived, _),
    eased(Data, Told, Range),
    (   ord_memberchk(A, Derived)
    ->  findall(var(I), between(1, N, I), Vs),
        (   N > 3
        ->  Clause = opaque([values(N, A, Told)])
        ;   findall(Condition,
                    (   member(V, Vs),
                        member(Condition, [value(var(x), A, V), test(within(V, Range))])
                    ;   append(_, [V|Later], Vs), member(W, Later), Condition = test(differ(V, W))
                    ), Body),
            Clause = rule(Body, [has(var(x), Atom)])
        )
    ;   subattributes(RBox, A, Subs),
        findall(Sub, ( member(Sub, Subs), memberchk(value(Sub), Signature) ), Sources),
        Sources \== [],
        Clause = told(valued(Sources, Range, N), +Atom)
    ).

demands(Data, Goal, A, Demands, Clauses, Clause) :-
    Data = data(RBox, _, Used, _, Read, _, _),
    superattributes(RBox, A, Supers),
    findall(T, ( member(-T, Used), tests_one_of(Supers, T) ), Affected),
    partition(is_existence_test, Affected, Plain, Counting),
    ( Goal = value(B), ord_memberchk(B, Supers) -> Asked = true ; Asked = false ),
    ( ord_memberchk(A, Read) -> Seen = true ; Seen = false ),
    (   is_local(Data, A, Supers, Demands, Affected, Counting),
        spelt_tests(Asked-Seen, Data, A, Demands, Plain, Spelt),
        append(Spelt, Plain, Tests),
        test_cells(Data, Demands, Tests, Cells),
        (   Counting == []
        ->  maplist(least_cells(Seen, Cells), Demands, Choices), Placing = []
        ;   single_valued(Data, A, Seen, Cells, Demands, Clauses, Choices, Placing)
        )
    ->  (   member(Demand-Options, Choices), demanded_cell(Demand, Options, Clause)
        ;   member(Clause, Placing)
        ;   member(Test, Spelt), Test = values(_, _, eq(Value)),
            Clause = rule([has(var(x), Test)], [value(var(x), A, val(Value))])
        )
    ;   (   opaque_clause(Data, A, Supers, Clause)
        ;   Asked == true, member(Demand, Demands),
            Clause = awkward(rule([has(var(x), Demand)], [value(var(x), A, val(any))]))
        )
    ).

% The values that a query or a rule may come to see. A demand forces only one that fills a cell.
spelt_tests(true-_, Data, A, Demands, Plain, Spelt) :-
    test_cells(Data, Demands, Plain, Cells),
    findall(values(1, A, eq(Value)),
            ( member(Demand, Demands), demand_parts(Cells, Demand, Parts),
              member(part(cell(_, 1, Value), _), Parts), value_literal(Value, _) ), Found),
    sort(Found, Spelt).
spelt_tests(false-Seen, _, _, Demands, _, Spelt) :-
    findall(Test, ( Seen == true, member(Test, Demands), Test = values(_, _, eq(_)) ), Spelt).

% One value at a time can be chosen, with no regard to others, or there is just one.
is_local(Data, A, Supers, Demands, Affected, Counting) :-
    Data = data(RBox, _, _, Apart, _, _, _),
    maplist(is_existence_test, Demands),
    \+ ( member(Pair, Apart), arg(_, Pair, B), ord_memberchk(B, Supers) ),
    \+ ( ( member(Test, Demands) ; member(Test, Affected) ), arg(3, Test, Told),
         eased(Data, Told, Range), range_unknown(Range, _) ),
    ( Counting == [] -> true ; Counting = [values(2, A, any)], subattributes(RBox, A, [A]) ).

opaque_clause(Data, A, Supers, Clause) :-
    Data = data(RBox, _, Used, Apart, _, _, _),
    findall(B, ( member(Pair, Apart), arg(_, Pair, B) ), Others),
    ( member(Other, Others), ord_memberchk(Other, Supers) -> Related = [A|Others] ; Related = [A] ),
    maplist(family(RBox), Related, Families),
    ord_union(Families, Family),
    findall(values(1, B, any), member(B, Family), Valued),
    findall(T, ( member(L, Used), arg(1, L, T), tests_one_of(Family, T) ), Found, Valued),
    sort(Found, Atoms),
    ( Clause = opaque(Atoms) ; member(Test, Valued), told_test(Data, Test, +Test, Clause) ).

tests_one_of(Attributes, values(_, A, _)) :- memberchk(A, Attributes).

is_existence_test(values(1, _, _)).

family(RBox, A, Family) :-
    superattributes(RBox, A, Supers),
    maplist(subattributes(RBox), Supers, Sets),
    ord_union(Sets, Family).

%   Cells is cells(All, ByDemand). A cell is part(Cell, PassedTests).

test_cells(Data, Demands, Plain, cells(Parts, ByDemand)) :-
    findall(Range-Item,
            ( ( member(T, Demands), Item = demand(T) ; member(T, Plain), Item = test(T) ),
              arg(3, T, Told), eased(Data, Told, Range) ), Pairs),
    pairs_keys(Pairs, Ranges),
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Items),
    cells_with_ranges(Ranges, Cells),
    findall(part(Cell, Passed)-Met,
            ( member(Cell-Including, Cells),
              findall(Item, ( member(Range, Including), get_assoc(Range, Items, Own),
                              member(Item, Own) ), Found),
              sort(Found, Inside),
              findall(T, member(test(T), Inside), Passed),
              findall(T, member(demand(T), Inside), Met) ), Placed),
    pairs_keys(Placed, Parts),
    findall(Demand-Part, ( member(Part-Met, Placed), member(Demand, Met) ), Ways),
    keysort(Ways, InOrder),
    group_pairs_by_key(InOrder, Lists),
    ord_list_to_assoc(Lists, ByDemand).

demand_parts(cells(_, ByDemand), Demand, Parts) :-
    ( get_assoc(Demand, ByDemand, Found) -> Parts = Found ; Parts = [] ).

% A value passes as few tests as it can. If rules see it, it must be able to be one of its own.
least_cells(Seen, Cells, Demand, Demand-Options) :-
    demand_parts(Cells, Demand, Parts),
    findall(Passed, member(part(_, Passed), Parts), Found),
    sort(Found, Sets),
    exclude(has_smaller(Sets), Sets, Least),
    (   ( Seen == false ; Demand = values(_, _, eq(_)) )
    ->  true
    ;   forall(member(Passed, Least), ( member(part(Cell, Passed), Parts), is_ample(Cell) ))
    ),
    findall(Atom-Passed, ( member(Passed, Least), fresh_atom(cell(Passed), Atom) ), Options).

has_smaller(Sets, Set) :- member(Fewer, Sets), Fewer \== Set, ord_subset(Fewer, Set), !.

is_ample(cell(_, Size, _)) :- \+ ( integer(Size), Size < 1 << 30 ).

demanded_cell(Demand, Cells, or(Ls)) :-
    findall(+Atom, member(Atom-_, Cells), Options),
    sort([-Demand|Options], Ls).
demanded_cell(_, Cells, or([+Test, -Atom])) :- member(Atom-Passed, Cells), member(Test, Passed).

% Values in two cells are two values, so here every cell matters, and told values are placed.
single_valued(Data, A, Seen, Cells, Demands, Clauses, Choices, Placing) :-
    maplist(own_cells(A, Seen, Cells), Demands, Choices),
    Cells = cells(Parts, _),
    findall(Atom-Range, ( member(part(Cell, _), Parts), Cell = cell(Range, _, _),
                          cell_atom(A, Cell, Atom) ), Named),
    pairs_keys(Named, Found),
    sort(Found, Atoms),
    Two = values(2, A, any),
    (   memberchk(or([-Two]), Clauses)
    ->  Counting = [exclusive(Atoms)]
    ;   without_groups([exclusive(Atoms)], Ladder),
        maplist(or_else(Two), Ladder, Counting)
    ),
    findall(Clause,
            ( member(Atom-Range, Named), told_test(Data, values(1, A, Range), +Atom, Clause) ),
            Placing, Counting).

own_cells(A, Seen, Cells, Demand, Demand-Options) :-
    demand_parts(Cells, Demand, Parts),
    (   ( Seen == false ; Demand = values(_, _, eq(_)) )
    ->  true
    ;   forall(member(part(Cell, _), Parts), is_ample(Cell))
    ),
    findall(Atom-Passed, ( member(part(Cell, Passed), Parts), cell_atom(A, Cell, Atom) ), Options).

cell_atom(A, Cell, Atom) :- fresh_atom(cell(A, Cell), Atom).

or_else(Atom, or(Ls0), or(Ls)) :-
    ( memberchk(+_, Ls0) -> Ls = Ls0 ; ord_add_element(Ls0, +Atom, Ls) ).
