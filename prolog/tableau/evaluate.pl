:- module(evaluate,
          [ probe/3,                    % +Concept, +Lexicon, -Probe
            lazy_probes/2,              % +Lexicon, -Probes
            surely/3,                   % +Probe, +Element, +Probes
            possible_lazy/3,            % +Element, +Probes, -Atom
            lazy_entry/3,               % +Probes, +Atom, -Entry
            element_label/2             % +Element, -Label
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/tables').
:- use_module('../horn/entries').
:- use_module('../horn/inferences').
:- use_module('../horn/saturation').
:- use_module('../logic/concepts').
:- use_module('../logic/datatypes').
:- use_module('../logic/datatypes/values').
:- use_module('../logic/paths').

/** <module> Reading a concept off a finished model

One model in which a concept is false saves a test. A _probe_ is a concept in NNF with the
numbers of a TBox. Evaluation is cautious: it fails whenever the model leaves a doubt.

An _element_ of a model is one of:

  - node(Node, Above): a node of a graph, and the element that is its parent, or `none`
  - context(Rules, Core, Context): a model that saturation has found, without a predecessor
  - label(Label): something of which only the label is known
*/

:- set_prolog_flag(optimise, true).

%!  probe(+Concept, +Lexicon, -Probe) is det.

probe(C, Lex, Probe) :- once(probe_of(C, Lex, Probe)).

probe_of(top, _, each([])).
probe_of(bottom, _, any([])).
probe_of(c(Name), Lex, Probe) :-
    (   lookup(Lex, c(Name), Atom)
    ->  ( is_lazy(Name, Lex) -> Probe = lazy(Atom) ; Probe = in(Atom) )
    ;   Probe = any([])
    ).
probe_of(not(c(Name)), Lex, Probe) :-
    (   lookup(Lex, c(Name), Atom)
    ->  ( is_lazy(Name, Lex) -> Probe = not_lazy(Atom) ; Probe = out(Atom) )
    ;   Probe = each([])
    ).
probe_of(and(Cs), Lex, each(Probes)) :- maplist(probe_in(Lex), Cs, Probes).
probe_of(or(Cs), Lex, any(Probes)) :- maplist(probe_in(Lex), Cs, Probes).
probe_of(one_of(Is), Lex, named(Is, Atoms)) :- convlist(nominal_atom(Lex), Is, Atoms).
probe_of(not(one_of(Is)), Lex, not_named(Is, Atoms)) :- convlist(nominal_atom(Lex), Is, Atoms).
probe_of(self(_), _, any([])).
probe_of(not(self(Role)), Lex, Probe) :-
    (   top_atom(Unguarded), lookup(Lex, detector(self(Role)), Unguarded-Atom)
    ->  Probe = out(Atom)
    ;   role_bit(Role, Lex, R), Probe = no_loop(R)
    ).
probe_of(values(N, A, Range), _, has(N, A, Range)).
probe_of(not(values(N, A, Range)), _, lacks(N, A, Range)).
probe_of(some(Role, C), Lex, Probe) :- probe(atleast(1, Role, C), Lex, Probe).
probe_of(atleast(N, Role, C), Lex, atleast(N, R, Probe)) :-
    role_bit(Role, Lex, R),
    probe(C, Lex, Probe).
probe_of(all(Role, C), Lex, Probe) :-
    negated_nnf(all(Role, C), Negation),
    (   top_atom(Unguarded), lookup(Lex, detector(Negation), Unguarded-Atom)
    ->  Probe = out(Atom)
    ;   probe(C, Lex, Inner),
        lexicon_rbox(Lex, RBox),
        first_steps(RBox, Role, here, Steps),
        maplist(step_probe(Lex, Inner), Steps, Probes),
        Probe = each(Probes)
    ).
probe_of(atmost(N, Role, C), Lex, atmost(N, R, Outside)) :-
    role_bit(Role, Lex, R),
    negated_nnf(C, Negation),
    probe(Negation, Lex, Outside).

%   Only paths of one edge are followed. A state with many steps is not worth looking past.
step_probe(Lex, Inner, Letter-State, all(R, each(Probes))) :-
    role_bit(Letter, Lex, R),
    lexicon_rbox(Lex, RBox),
    state_steps(RBox, State, Final, Steps),
    (   Steps = [_, _, _, _|_]
    ->  Ends = [any([])]
    ;   findall(all(S, any([])), ( member(Next-_, Steps), role_bit(Next, Lex, S) ), Ends)
    ),
    ( Final == true -> Probes = [Inner|Ends] ; Probes = Ends ).

nominal_atom(Lex, I, Atom) :- lookup(Lex, one_of([I]), Atom).

probe_in(Lex, C, Probe) :- probe(C, Lex, Probe).

is_lazy(Name, Lex) :- lexicon_lazy(Lex, Lazy), get_assoc(Name, Lazy, _).

%   No edge has bit 0.
role_bit(Role, Lex, R) :- ( known_role(Lex, Role, Known) -> R = Known ; R = 0 ).

%!  lazy_probes(+Lexicon, -Probes) is det.
%!  lazy_entry(+Probes, +Atom, -Entry) is semidet.
%   A lazy name has the Entry lazy(Candidate, Negation, Yes, No): an atom that is derived wherever
%   the name could hold, an atom for its negation, and probes for its definition and the negation
%   of that. Probes also indexes the names by candidate, and then by a range that they need.

lazy_probes(Lex, probes(ByName, ByCandidate)) :-
    lexicon_lazy(Lex, Lazy),
    findall((Atom-lazy(Candidate, Denial, Yes, No))-(Candidate-(Attribute-(Range-Atom))),
            ( gen_assoc(Name, Lazy, lazy(Definition, Negation)),
              lookup(Lex, c(Name), Atom),
              lookup(Lex, detector(candidate(c(Name))), _-Candidate),
              lookup(Lex, denial(Name), Denial),
              probe(Definition, Lex, Yes),
              probe(Negation, Lex, No),
              needed_value(Definition, Attribute, Range)
            ),
            Found),
    pairs_keys_values(Found, Pairs, Needs),
    dict_pairs(ByName, probes, Pairs),
    msort(Needs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(by_attribute, Groups, Indexed),
    dict_pairs(ByCandidate, candidates, Indexed).

needed_value(Definition, Attribute, Range) :-
    (   ( Definition = and(Cs) -> member(C, Cs) ; C = Definition ),
        C = values(_, A, Range), \+ range_unknown(Range, _)
    ->  Attribute = attribute(A)
    ;   Attribute = none
    ).

by_attribute(Candidate-Needs, Candidate-Indexes) :-
    group_pairs_by_key(Needs, Groups),
    maplist(by_range, Groups, Indexes).

by_range(Attribute-Pairs, names(Atoms, Index)) :-
    pairs_values(Pairs, Atoms),
    (   Attribute = attribute(A), Pairs = [_, _, _, _|_]
    ->  range_index(Pairs, Ranges), Index = A-Ranges
    ;   Index = none
    ).

lazy_entry(probes(ByName, _), Atom, Entry) :- get_dict(Atom, ByName, Entry).

%!  possible_lazy(+Element, +Probes, -Atom) is nondet.
%   The model leaves open whether Element is in the lazy name Atom.

possible_lazy(Element, Probes, Atom) :-
    Probes = probes(_, ByCandidate),
    element_label(Element, Label),
    partner(ByCandidate, Label, _, Indexes),
    member(names(Atoms, Index), Indexes),
    (   Index = A-Ranges, witnesses(Element, A, Values)
    ->  member(Value, Values), items_holding(Ranges, Value, Held), member(Atom, Held)
    ;   member(Atom, Atoms)
    ),
    \+ get_dict(Atom, Label, _),
    \+ surely(not_lazy(Atom), Element, Probes).

%   In some model, Values are all the A-values of Element. No rule but a safe one looks at values, so
%   one sample may stand for those that are not spelt out.
witnesses(Element, A, Values) :-
    constraints(Element, Constraints),
    \+ ( member(Constraint, Constraints), constraint_range(Constraint, Range), range_unknown(Range, _) ),
    findall(V, ( member(has(_, _, Supers, eq(V)), Constraints), memberchk(A, Supers) ), Spelt),
    partition(is_open(A), Constraints, Open, Others),
    (   Open == []
    ->  Values = Spelt
    ;   \+ ( Element = node(Node, _), \+ field(named, Node, none) ),
        ( member(Sample, Spelt) ; sample(Open, Others, A, Sample) ),
        findall(has(N, B, Supers, and([eq(Sample), Range])), member(has(N, B, Supers, Range), Open),
                Narrowed, Others),
        plainly_satisfiable(Narrowed)
    ->  Values = [Sample|Spelt]
    ).

constraint_range(has(_, _, _, Range), Range).
constraint_range(lacks(_, _, Range), Range).

is_open(A, has(_, _, Supers, Range)) :- Range \= eq(_), memberchk(A, Supers).

sample(Open, Others, A, Sample) :-
    findall(Range, ( member(has(_, _, _, Range), Open) ; member(lacks(1, A, Out), Others), Range = not(Out) ),
            Ranges),
    cells([and(Ranges)], Cells),
    member(cell(_, _, Sample), Cells),
    value_literal(Sample, _),
    in_range(Sample, and(Ranges)).

%!  element_label(+Element, -Label) is det.

element_label(node(Node, _), Label) :- field(label, Node, Label).
element_label(context(_, _, Context), Label) :- field(atoms, Context, Label).
element_label(label(Label), Label).

%!  surely(+Probe, +Element, +Probes) is semidet.
%   The probe's concept holds of Element.

surely(Probe, Element, Probes) :- holds(Probe, Element, lazy(Probes, 300)).

holds(in(Atom), Element, _) :- has_atom(Element, Atom).
holds(out(Atom), Element, _) :- is_finished(Element), \+ has_atom(Element, Atom).
holds(each(Probes), Element, Lazy) :- \+ ( member(Probe, Probes), \+ holds(Probe, Element, Lazy) ).
holds(any(Probes), Element, Lazy) :- member(Probe, Probes), holds(Probe, Element, Lazy), !.
holds(lazy(Atom), Element, Lazy) :-
    (   has_atom(Element, Atom)
    ->  true
    ;   unfolded(Lazy, Atom, lazy(Candidate, Denial, Yes, _)),
        has_atom(Element, Candidate),
        \+ has_atom(Element, Denial),
        holds(Yes, Element, Lazy)
    ).
holds(not_lazy(Atom), Element, Lazy) :-
    \+ has_atom(Element, Atom),
    unfolded(Lazy, Atom, lazy(Candidate, Denial, _, No)),
    (   has_atom(Element, Denial) -> true
    ;   holds(out(Candidate), Element, Lazy) -> true
    ;   holds(No, Element, Lazy)
    ).
holds(named(Is, Atoms), Element, _) :-
    ( Element = node(Node, _) -> has_name(Node, Is) ; member(Atom, Atoms), has_atom(Element, Atom) ).
holds(not_named(Is, Atoms), Element, Lazy) :-
    is_finished(Element),
    ( Element = label(_) -> same_length(Is, Atoms) ; true ),
    \+ holds(named(Is, Atoms), Element, Lazy).
holds(has(N, A, Range), Element, _) :- value_count(Element, A, Range, Count), Count >= N.
holds(lacks(N, A, Range), Element, _) :- value_count(Element, A, Range, Count), Count < N.
holds(atleast(N, Role, Probe), Element, Lazy) :-
    neighbours(Element, Role, Elements, _),
    at_least(N, Elements, Probe, Lazy).
holds(all(Role, Probe), Element, Lazy) :-
    neighbours(Element, Role, Elements, all),
    \+ ( member(Next, Elements), \+ holds(Probe, Next, Lazy) ).
holds(no_loop(Role), context(_, _, Context), _) :-
    field(loop_roles, Context, Loops),
    getbit(Loops, Role) =:= 0.
holds(no_loop(Role), node(Node, _), _) :-
    field(status, Node, expanded),
    field(edges, Node, Edges),
    \+ ( member(edge(_, Roles, Other, _), Edges), getbit(Roles, Role) =:= 1, same_term(Other, Node) ).
holds(atmost(N, Role, Outside), Element, Lazy) :-
    neighbours(Element, Role, Elements, all),
    length(Elements, Count),
    (   Count =:= 0
    ->  true
    ;   most_neighbours(Element, Role, Count, Most),
        Surplus is Most - N,
        at_least(Surplus, Elements, Outside, Lazy)
    ).

at_least(N, _, _, _) :- N =< 0, !.
at_least(N, [Element|Elements], Probe, Lazy) :-
    ( holds(Probe, Element, Lazy) -> Left is N - 1 ; Left = N ),
    at_least(Left, Elements, Probe, Lazy).

%   Definitions share their parts, so unfolding them could take exponential time.
unfolded(Lazy, Atom, Entry) :-
    Lazy = lazy(Probes, Budget),
    Budget > 0,
    Left is Budget - 1,
    nb_setarg(2, Lazy, Left),
    lazy_entry(Probes, Atom, Entry).

has_atom(Element, Atom) :- element_label(Element, Label), get_dict(Atom, Label, _).

has_name(Node, Is) :- field(names, Node, Names), member(Name, Names), memberchk(Name, Is), !.

%   A repaired model leaves most roots unvisited.
is_finished(Element) :- \+ ( Element = node(Node, _), field(status, Node, waiting) ).

constraints(Element, Constraints) :-
    is_finished(Element),
    (   Element = node(Node, _)
    ->  stand_in(Node, Own),
        field(data, Own, Data),
        findall(Constraint, member(_-Constraint, Data), Constraints)
    ;   Element = context(Rules, _, Context),
        findall(Constraint, item(Rules, Context, data(Constraint)), Constraints)
    ).

value_count(Element, A, Range, Count) :-
    \+ range_unknown(Range, _),
    constraints(Element, Constraints),
    \+ ( member(has(_, _, Supers, eq(V)), Constraints), is_unknown(V), memberchk(A, Supers) ),
    count_values(Constraints, A, Range, Count).

stand_in(Node, Own) :- ( field(status, Node, blocked(Blocker)) -> Own = Blocker ; Own = Node ).

%   neighbours(+Element, +Role, -Elements, -Extent): Extent is `all` if any other neighbour is a
%   copy of one of Elements, and otherwise `some`.
neighbours(label(_), _, [], some).
neighbours(context(Rules, Core, Context), Role, Elements, Extent) :-
    (   successors(Rules, Core, Role, Successors, Flags),
        ( Successors == [] ; \+ has_flag(Flags, withheld) )
    ->  findall(label(Label), member(successor(_, _, Label), Successors), Elements),
        field(loop_roles, Context, Loops),
        ( getbit(Loops, Role) =:= 0 -> Extent = all ; Extent = some )
    ;   Elements = [], Extent = some
    ).
neighbours(node(Node, _), _, Elements, Extent) :-
    field(edges, Node, Edges),
    nth0(500, Edges, _),                % a hub would be walked once for each of its neighbours
    !,
    Elements = [], Extent = some.
neighbours(node(Node, Above), Role, Elements, Extent) :-
    stand_in(Node, Own),
    adjacent(Node, Role, Adjacent),
    field(parent, Node, Parent),
    (   member(_-Other, Adjacent), same_term(Other, Parent)
    ->  Elements = [Above|Others]
    ;   Elements = Others
    ),
    (   field(status, Own, expanded)
    ->  ( same_term(Own, Node) -> Around = Adjacent ; adjacent(Own, Role, Around) ),
        around(Around, Own, node(Node, Above), Others, Foreign),
        ( Foreign == true -> Extent = some ; Extent = all )
    ;   Others = [], Extent = some
    ).

adjacent(Node, Role, Adjacent) :-
    field(edges, Node, Edges),
    edge_ends(Edges, Role, Ends),
    sort(1, @<, Ends, Adjacent).

edge_ends([], _, []).
edge_ends([edge(_, Roles, Other, _)|Edges], Role, Ends) :-
    (   getbit(Roles, Role) =:= 1, field(state, Other, live)
    ->  field(id, Other, Id), Ends = [Id-Other|Rest]
    ;   Ends = Rest
    ),
    edge_ends(Edges, Role, Rest).

around([], _, _, [], _).
around([_-Other|Adjacent], Node, Element, Elements, Foreign) :-
    field(parent, Node, Parent),
    field(parent, Other, Above),
    (   same_term(Other, Parent) -> Elements = Rest
    ;   Above == none -> Elements = [node(Other, none)|Rest]
    ;   same_term(Above, Node) -> Elements = [node(Other, Element)|Rest]
    ;   Foreign = true, Elements = Rest
    ),
    around(Adjacent, Node, Element, Rest, Foreign).

most_neighbours(context(Rules, Core, _), Role, _, Most) :-
    successors(Rules, Core, Role, Successors, _),
    maplist(arg(2), Successors, Copies),
    sum_list(Copies, Most).
most_neighbours(node(Node, _), Role, Present, Most) :-
    stand_in(Node, Own),
    field(demands, Own, Demands),
    adjacent(Own, Role, Adjacent),
    foldl(plus_copies(Adjacent), Demands, Present, Most).

plus_copies(Adjacent, demand(N, _, _, _, Stage), Count0, Count) :-
    (   Stage = proxy(Child, _), field(id, Child, Id), memberchk(Id-_, Adjacent)
    ->  Count is Count0 + N - 1
    ;   Count = Count0
    ).
