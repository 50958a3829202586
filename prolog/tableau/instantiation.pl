:- module(instantiation,
          [ has_unchecked/1,            % +Graph
            instantiate/1               % +Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../logic/safe_rules').
:- use_module(data).
:- use_module(dependencies).
:- use_module(graph).
:- use_module(merging).
:- use_module(renewal).

/** <module> Keys and DL-safe rules

Takes the named roots that have changed, and the rules (absorption/absorb.pl). Each match that
involves one of them and breaks its rule is mended, so only instances that matter are ever made.

A role that is not simple may join two roots through any part of the model. So each named root
sends out tokens of its own (graph.pl), and is joined to the roots that they reach.
*/

:- set_prolog_flag(optimise, true).

%!  has_unchecked(+Graph) is semidet.

has_unchecked(Graph) :-
    (   field(unchecked, Graph, [_|_])
    ->  true
    ;   field(choosing, Graph, true), field(postponed, Graph, [_|_])
    ).

%!  instantiate(+Graph) is nondet.

instantiate(Graph) :-
    (   field(unchecked, Graph, [])
    ->  field(postponed, Graph, Nodes), set_field(postponed, Graph, [])
    ;   field(unchecked, Graph, Nodes), set_field(unchecked, Graph, [])
    ),
    distinct_roots(Nodes, [], Roots),
    field(graph_rules, Graph, Rules),
    findall(Head-Deps,
            ( member(Root, Roots), member(rule(Root, Body, Conclusions), Rules),
              foldl(matches(Graph), Body, [], Deps),
              \+ ( member(Conclusion, Conclusions), is_true(Conclusion) ),
              maplist(by_number, Conclusions, Head) ), Found),
    sort(Found, Sorted),
    sort(1, @<, Sorted, Broken),
    maplist(conclude(Graph), Broken),
    field(graph_attributes, Graph, Attributes),
    ( Attributes == [] -> true ; maplist(spell_out(Attributes, Graph), Roots) ).

matches(Graph, Atom, Deps0, Deps) :- match(Atom, Graph, Also), both(Deps0, Also, Deps).

match(named(X), Graph, Deps) :-
    field(origins, Graph, Origins),
    ( var(X) -> gen_assoc(_, Origins, X), field(state, X, live) ; true ),
    field(named, X, named(Deps)).
match(has(X, Atom), _, Deps) :- field(label, X, Label), get_dict(Atom, Label, Deps).
match(edge(X, Role, Y), _, Deps) :-
    field(edges, X, Edges),
    member(edge(_, Roles, Other, Deps), Edges),
    getbit(Roles, Role) =:= 1,
    field(state, Other, live),
    is_node(Y, Other).
match(reached(X, Role, Y), Graph, Deps) :-
    token_origin(X, Role, Number, Carried),
    numbered_node(Graph, Number, Origin, Merged),
    is_node(Y, Origin),
    both(Carried, Merged, Deps).
match(value(X, A, V), Graph, Deps) :- holder(Graph, V, X), node_literal(X, A, V, Deps).
match(shares(X, Y, A), Graph, Deps) :-
    node_value(X, A, V, Here),
    holder(Graph, V, Y),
    node_value(Y, A, V, There),
    both(Here, There, Deps).
match(test(Test), _, []) :- passes_test(Test).

is_node(X, Node) :- ( var(X) -> X = Node ; same_term(X, Node) ).

holder(Graph, Value, X) :-
    (   var(X)
    ->  field(holders, Graph, Holders),
        get_assoc(Value, Holders, Nodes),
        member(X, Nodes),
        field(state, X, live)
    ;   true
    ).

is_true(same(X, Y)) :- same_term(X, Y).
is_true(has(X, Atom)) :- match(has(X, Atom), _, _).
is_true(edge(X, Role, Y)) :- match(edge(X, Role, Y), _, _).
is_true(value(X, A, _, _, V)) :- node_literal(X, A, V, _).

% Nodes cannot be copied, so a match names them by their numbers.
by_number(Conclusion, Numbered) :-
    conclusion_nodes(Conclusion, Nodes, Numbered, Numbers),
    maplist(field(id), Nodes, Numbers).

conclusion_nodes(same(X, Y), [X, Y], same(I, J), [I, J]).
conclusion_nodes(has(X, Atom), [X], has(I, Atom), [I]).
conclusion_nodes(edge(X, Role, Y), [X, Y], edge(I, Role, J), [I, J]).
conclusion_nodes(value(X, A, Supers, Atom, V), [X], value(I, A, Supers, Atom, V), [I]).

numbered_node(Graph, Number, Node, Deps) :-
    field(origins, Graph, Origins),
    get_assoc(Number, Origins, Origin),
    representative(Origin, Node, Deps).

by_node(Graph, Numbered, Conclusion, Deps0, Deps) :-
    conclusion_nodes(Numbered, Numbers, Conclusion, Nodes),
    maplist(numbered_node(Graph), Numbers, Nodes, Merges),
    foldl(both, Merges, Deps0, Deps).

conclude(Graph, Numbered-Deps0) :-
    foldl(by_node(Graph), Numbered, Head, Deps0, Deps),
    ( member(Conclusion, Head), is_true(Conclusion) -> true ; one_of(Head, Deps, Graph) ).

%       Body(a, b, ...)     Body -> H1 or ... or Hn
%       -------------------------------------------     a, b, ... are named
%                      H1 | ... | Hn
%
%   All but the last are equalities, which are tried last: most individuals differ.

one_of([], Deps, _) :- clash(Deps).
one_of([Last], Deps, Graph) :- !, establish(Last, Deps, Graph).
one_of([same(X, Y)|Others], Deps, Graph) :-
    (   are_different(X, Y, Also)
    ->  both(Deps, Also, All), one_of(Others, All, Graph)
    ;   field(choosing, Graph, false)
    ->  push_field(postponed, Graph, X)
    ;   field(level, Graph, Last),
        (   next_level(Graph, Level),
            new_number(Graph, Group),
            maplist(join_group(Group, [Level]), [X, Y]),
            one_of(Others, [Level|Deps], Graph)
        ;   Level is Last + 1,
            blamed(Level, Reason),
            merge_nodes(X, Y, Reason, Graph)
        )
    ).

establish(same(X, Y), Deps, Graph) :- merge_nodes(X, Y, Deps, Graph).
establish(has(X, Atom), Deps, Graph) :- add_atom(X, Atom, Deps, Graph).
establish(edge(X, Role, Y), Deps, Graph) :- add_edge(X, Role, Y, Deps, Graph).
establish(value(X, A, Supers, Valued, V), Deps, Graph) :-
    add_atom(X, Valued, Deps, Graph),
    tell_value(X, has(1, A, Supers, eq(V)), Deps, Graph).

spell_out(Attributes, Graph, Root) :-
    (   field(state, Root, live), open_value(Root, Attributes, Graph, Choice)
    ->  (   field(choosing, Graph, true)
        ->  choose_value(Choice, Root, Graph)
        ;   push_field(postponed, Graph, Root)
        )
    ;   true
    ).
