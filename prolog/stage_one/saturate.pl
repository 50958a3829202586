:- module(saturate, [eliminate_witnesses/3]).   % +RBox, +Clauses, -FunctionFree
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../logic/rbox').
:- use_module(clauses).

/** <module> Removing existentials by saturation (section 3.3)

Takes star clauses in which no at-most clause counts a witness. Gives clauses without
atleast/4 that say the same about named individuals.

Each witness f of a centre x is studied alone. What is known of it is a set of clauses
`known(Atoms, Centre)`: f has one of Atoms, or x satisfies one of the literals Centre. Resolution
is on the first atom of f only, and selects the negative literals on f. A clause with no atom
of f left is a new clause about every individual, so the witnesses are studied again with it.
*/

%!  eliminate_witnesses(+RBox, +Clauses, -FunctionFree) is det.

eliminate_witnesses(RBox, Grouped, FunctionFree) :-
    without_groups(Grouped, Clauses),
    findall((R-B)-G, member(atleast(G, _, R, B), Clauses), Guarded),
    keysort(Guarded, Sorted),
    group_pairs_by_key(Sorted, Witnesses),
    findall(Ls, member(or(Ls), Clauses), Unary0),
    findall(all(G, R, B), member(all(G, R, B), Clauses), Universals),
    fixpoint(Witnesses, RBox, Universals, Unary0, Unary),
    exclude(is_replaced, Clauses, Kept),
    findall(or(Ls), member(Ls, Unary), All, Kept),
    sort(All, FunctionFree).

is_replaced(or(_)).
is_replaced(atleast(_, _, _, _)).

fixpoint(Witnesses, RBox, Universals, Unary0, Unary) :-
    foldl(study(RBox, Universals), Witnesses, Unary0, Unary1),
    (   Unary1 == Unary0
    ->  Unary = Unary0
    ;   fixpoint(Witnesses, RBox, Universals, Unary1, Unary)
    ).

study(RBox, Universals, (R-B)-Guards, Unary0, Unary) :-
    findall(Rule, witness_rule(RBox, R, B, Universals, Unary0, Rule), Rules),
    findall(A-Rule, ( member(Rule, Rules), Rule = rule(Body, _), member(A, Body) ), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Triggers),
    findall(Known, member(rule([], Known), Rules), Start),
    empty_assoc(None),
    saturate(Start, Triggers, None, Saturated),
    known_first(Saturated, centre, Results),
    findall(Ls,
            ( member(known(_, Centre), Results), member(G, Guards), guarded(G, Centre, Ls) ), New),
    foldl(add_unary, New, Unary0, Unary).

%   rule(Body, Known): if f has all the atoms of Body, then Known.

witness_rule(_, _, +A, _, _, rule([], known([A], []))).
witness_rule(_, _, _, _, Unary, rule(Body, known(Atoms, []))) :-
    member(Ls, Unary),
    findall(A, member(-A, Ls), Body),
    findall(A, member(+A, Ls), Atoms).
witness_rule(RBox, R, _, Universals, _, Rule) :-
    superroles(RBox, R, Supers),
    member(all(G, S, +A), Universals),
    (   memberchk(S, Supers), guarded(G, [], Centre), Rule = rule([], known([A], Centre))
    ;   inverse(S, Back), memberchk(Back, Supers),
        findall(Atom, G = +Atom, Body), Rule = rule(Body, known([], [+A]))
    ).

guarded(top, Ls, Ls).
guarded(+A, Ls0, Ls) :- \+ memberchk(+A, Ls0), ord_add_element(Ls0, -A, Ls).

% Breadth first, so that short clauses come early and subsume long ones.
saturate([], _, Saturated, Saturated) :- !.
saturate(Given, Triggers, Saturated0, Saturated) :-
    map_list_to_pairs(weight, Given, Weighted),
    sort(Weighted, Sorted),
    pairs_values(Sorted, Lightest),
    foldl(process(Triggers), Lightest, Saturated0-New, Saturated1-[]),
    saturate(New, Triggers, Saturated1, Saturated).

weight(known(Atoms, Centre), Weight) :- length(Atoms, N), length(Centre, M), Weight is N + M.

process(Triggers, Known, Saturated0-New, Saturated-Rest) :-
    (   is_subsumed(Known, Saturated0)
    ->  Saturated = Saturated0, New = Rest
    ;   Known = known(Atoms, _),
        ( Atoms = [First|_] -> true ; First = centre ),
        known_first(Saturated0, First, Others0),
        exclude(subsumes_known(Known), Others0, Others),
        put_assoc(First, Saturated0, [Known|Others], Saturated),
        findall(Resolvent, hyperresolve(Known, Triggers, Saturated, Resolvent), New, Rest)
    ).

known_first(Saturated, First, Knowns) :-
    ( get_assoc(First, Saturated, Found) -> Knowns = Found ; Knowns = [] ).

is_subsumed(Known, Saturated) :-
    Known = known(Atoms, _),
    member(First, [centre|Atoms]),
    get_assoc(First, Saturated, Others),
    member(Other, Others),
    subsumes_known(Other, Known),
    !.

subsumes_known(known(As, Ls), known(Bs, Ms)) :- ord_subset(As, Bs), ord_subset(Ls, Ms).

%   A1(f) v K1   ...   An(f) v Kn      A1(f), ..., An(f) -> K
%   ---------------------------------------------------------
%                      K v K1 v ... v Kn

hyperresolve(known([A|Atoms], Centre), Triggers, Saturated, Resolvent) :-
    get_assoc(A, Triggers, Rules),
    member(rule(Body, Head), Rules),
    ord_del_element(Body, A, Others),
    either(known(Atoms, Centre), Head, Partial),
    foldl(resolve(Saturated), Others, Partial, Resolvent).

resolve(Saturated, A, Known0, Known) :-
    get_assoc(A, Saturated, Partners),
    member(known([A|Atoms], Centre), Partners),
    either(known(Atoms, Centre), Known0, Known).

either(known(As, Ls), known(Bs, Ms), known(Atoms, Centre)) :-
    ord_union(As, Bs, Atoms),
    ord_union(Ls, Ms, Centre),
    \+ ( member(+A, Centre), memberchk(-A, Centre) ).

add_unary(Ls, Unary0, Unary) :-
    (   member(Stronger, Unary0), ord_subset(Stronger, Ls)
    ->  Unary = Unary0
    ;   exclude(ord_subset(Ls), Unary0, Rest),
        Unary = [Ls|Rest]
    ).
