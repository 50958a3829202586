:- module(data,
          [ check_data/2,               % +Node, +Graph
            check_readings/1,           % +Graph
            node_value/4,               % +Node, +Attribute, ?Value, -Deps
            node_literal/4,             % +Node, +Attribute, ?Value, -Deps
            open_value/4,               % +Node, +Attributes, +Graph, -Choice
            choose_value/3              % +Choice, +Node, +Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module('../logic/datatypes').
:- use_module('../logic/datatypes/values').
:- use_module(dependencies).
:- use_module(graph).

/** <module> The data values of nodes

Takes the constraints of a node (logic/datatypes/values.pl), each as Deps-Constraint. Nodes are
checked one by one, with two exceptions. What is unknown of a datatype must be read in one way by
all nodes; and a key or a rule sees which values two nodes share.
*/

:- set_prolog_flag(optimise, true).

%!  check_data(+Node, +Graph) is semidet.
%
%       no values meet the constraints of x
%       -----------------------------------
%                     clash

check_data(Node, Graph) :-
    field(data, Node, Data),
    pairs_values(Data, Constraints),
    (   field(doubtful, Node, false)
    ->  ( ( is_unlimited(Constraints) ; values_satisfiable(Constraints) ) -> true ; refute(Data) )
    ;   plainly_satisfiable(Constraints)
    ->  true
    ;   values_satisfiable(Constraints)
    ->  set_field(reading, Graph, unchecked)
    ;   refute(Data)
    ).

is_unlimited(Constraints) :-
    \+ memberchk(lacks(_, _, _), Constraints),
    \+ memberchk(apart(_, _), Constraints).

refute(Data) :-
    partition(is_entailed, Data, Entailed, Chosen0),
    sort(0, @>, Chosen0, Chosen),
    culprits(Chosen, Entailed, [], Deps),
    clash(Deps).

is_entailed([]-_).

%   Drops each chosen constraint that the clash does not need, latest first.
culprits([], _, Deps, Deps).
culprits([Item|Chosen], Kept, Deps0, Deps) :-
    append(Chosen, Kept, Without),
    (   pairs_values(Without, Constraints), values_satisfiable(Constraints)
    ->  Item = Also-_,
        both(Deps0, Also, Deps1),
        culprits(Chosen, [Item|Kept], Deps1, Deps)
    ;   culprits(Chosen, Kept, Deps0, Deps)
    ).

%!  check_readings(+Graph) is semidet.
%   Some node cannot do with the plain reading of the unknowns, so all that mention one are
%   solved together.

check_readings(Graph) :-
    set_field(reading, Graph, checked),
    field(doubtful_nodes, Graph, Nodes),
    findall(Deps-Own,
            ( member(Node, Nodes), field(state, Node, live), field(id, Node, Id),
              field(data, Node, Data), member(Deps-Constraint, Data), owned(Constraint, Id, Own)
            ), All),
    pairs_values(All, Constraints),
    field(graph_table, Graph, Rules),
    ( is_uncontested(Rules, Constraints) -> true ; with_facts(Graph) ),
    (   \+ values_satisfiable(Constraints)
    ->  refute(All)
    ;   field(graph_attributes, Graph, Read), member(Node, Nodes), field(data, Node, Data),
        member(_-has(_, _, Supers, eq(V)), Data), is_unknown(V), ord_intersect(Supers, Read)
    ->  throw(digserver(undecided('a key or a rule depends on which literals of an unknown \c
                                   datatype are equal')))
    ;   true
    ).

owned(has(N, A, Supers0, Range), Id, has(N, Id-A, Supers, Range)) :-
    findall(Id-Super, member(Super, Supers0), Supers).
owned(lacks(N, A, Range), Id, lacks(N, Id-A, Range)).
owned(apart(A, B), Id, apart(Id-A, Id-B)).

%!  node_value(+Node, +Attribute, ?Value, -Deps) is nondet.
%!  node_literal(+Node, +Attribute, ?Value, -Deps) is nondet.
%   The values that are spelt out, and those of them that are literals of the KB.

node_value(Node, A, Value, Deps) :- spelt(Node, A, Value, Deps, _).

node_literal(Node, A, Value, Deps) :-
    spelt(Node, A, Value, Deps, Supers),
    \+ memberchk(unwritten(value), Supers).

spelt(Node, A, Value, Deps, Supers) :-
    field(data, Node, Data),
    member(Deps-has(1, _, Supers, eq(Value)), Data),
    memberchk(A, Supers).

%!  open_value(+Node, +Attributes, +Graph, -Choice) is semidet.
%   Node needs a value for one of Attributes that is not spelt out, and it cannot be one that
%   nothing else has. Choice is one that it could be.

open_value(Node, Attributes, Graph, value(A, Marked, Value)) :-
    field(data, Node, Data),
    pairs_values(Data, Constraints),
    include(is_open(Node, Attributes), Constraints, Open),
    Open \== [],
    findall(Range, ( member(C, Constraints), ( C = has(_, _, _, Range) ; C = lacks(_, _, Range) ) ),
            Ranges),
    cells(Ranges, Cells),
    include(is_scarce, Cells, Scarce),
    findall(lacks(1, B, Cell),
            ( member(has(_, B, _, _), Open), member(cell(Cell, _, Sample), Scarce),
              \+ node_value(Node, B, Sample, _) ), Avoiding, Constraints),
    \+ values_satisfiable(Avoiding),
    member(has(_, A, Supers, Range), Open),
    member(Chosen, Scarce),
    arg(3, Chosen, Typical),
    in_range(Typical, Range),
    \+ node_value(Node, A, Typical, _),
    \+ ( member(lacks(1, B, Excluded), Constraints), memberchk(B, Supers),
         in_range(Typical, Excluded) ),
    !,
    (   actual_value(Chosen, Value)
    ->  true
    ;   throw(digserver(undecided('a key or a rule depends on a value from a small range whose \c
                                   members cannot be listed')))
    ),
    field(literals, Graph, Literals),
    (   trie_lookup(Literals, Value, _)
    ->  Marked = Supers
    ;   ord_add_element(Supers, unwritten(value), Marked)
    ).

is_open(Node, Attributes, has(N, A, Supers, Range)) :-
    Range \= eq(_),
    ord_intersect(Supers, Attributes),
    findall(V, ( node_value(Node, A, V, _), in_range(V, Range) ), Found),
    sort(Found, Values),
    length(Values, Count),
    Count < N.

% No KB that fits in memory uses up a larger cell.
is_scarce(cell(_, Size, _)) :- integer(Size), Size < 1 << 30.

%!  choose_value(+Choice, +Node, +Graph) is nondet.
%
%       x needs an A-value from a small set that has v
%       ----------------------------------------------
%                  A(x, v)  |  not A(x, v)

choose_value(value(A, Supers, Value), Node, Graph) :-
    field(level, Graph, Last),
    (   next_level(Graph, Level),
        tell_value(Node, has(1, A, Supers, eq(Value)), [Level], Graph)
    ;   Level is Last + 1,
        blamed(Level, Reason),
        tell_value(Node, lacks(1, A, eq(Value)), Reason, Graph)
    ).
