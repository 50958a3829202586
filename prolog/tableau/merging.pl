:- module(merging,
          [ merge_nodes/4,              % +Node, +Other, +Deps, +Graph
            inherit_groups/3,           % +From, +Into, +Deps
            inherit_facts/4,            % +From, +Into, +Deps, +Graph
            are_different/3,            % +Node, +Other, -Deps
            labels_clash/4,             % +Node, +Other, +Graph, -Deps
            seniority/2,                % +Node, -Key
            promote/3                   % +Node, +Root, +Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module(blocking).
:- use_module(dependencies).
:- use_module(graph).

/** <module> Equality and inequality of nodes
*/

:- set_prolog_flag(optimise, true).

%!  seniority(+Node, -Key) is det.
%   Of two merged nodes, the one with the lesser key stays: a root, or else the older.

seniority(Node, key(Kind, Rank, Id)) :-
    ( field(parent, Node, none) -> Kind = 0 ; Kind = 1 ),
    field(rank, Node, Rank),
    field(id, Node, Id).

%!  merge_nodes(+Node, +Other, +Deps, +Graph) is semidet.
%
%       x = y    A(y)             x = y    R(y, z)             x = y    y != z
%       -------------             ----------------             ---------------
%           A(x)                      R(x, z)                      x != z

merge_nodes(Node, Other, Deps, Graph) :-
    seniority(Node, Key),
    seniority(Other, OtherKey),
    compare(Order, Key, OtherKey),
    (   Order == (<) -> merge_into(Other, Node, Deps, Graph)
    ;   Order == (>) -> merge_into(Node, Other, Deps, Graph)
    ;   true
    ).

merge_into(From, Into, Deps, Graph) :-
    inherit_groups(From, Into, Deps),
    set_field(state, From, merged(Into, Deps)),
    release(From, Graph),
    prune_children(From, Graph),
    inherit_names(From, Into, Deps),
    inherit_facts(From, Into, Deps, Graph),
    field(edges, From, Edges),
    maplist(inherit_edge(From, Into, Deps, Graph), Edges),
    discard_contents(From).

inherit_names(From, Into, Deps) :-
    field(names, From, Names),
    (   Names == []
    ->  true
    ;   field(names, Into, Own),
        append(Names, Own, All),
        set_field(names, Into, All),
        field(naming, From, Theirs),
        field(naming, Into, Ours),
        foldl(both, [Theirs, Ours], Deps, Naming),
        set_field(naming, Into, Naming)
    ).

%!  inherit_groups(+From, +Into, +Deps) is semidet.

inherit_groups(From, Into, Deps) :-
    field(groups, From, Groups),
    each_entry(Groups, Deps, inherit_group(Into)).

%!  inherit_facts(+From, +Into, +Deps, +Graph) is semidet.
%   Gives Into the atoms and values of From.

inherit_facts(From, Into, Deps, Graph) :-
    field(forbidden, From, Forbidden),
    ( Forbidden == none -> true ; each_entry(Forbidden, Deps, forbid(Into)) ),
    field(label, From, Label),
    each_entry(Label, Deps, inherit_atom(Into, Graph)),
    field(told, From, Told),
    maplist(inherit_value(Into, Deps, Graph), Told).

each_entry(Dict, Deps, Goal) :-
    dict_pairs(Dict, _, Pairs),
    maplist(with_entry(Deps, Goal), Pairs).

with_entry(Deps, Goal, Key-Also) :- both(Deps, Also, All), call(Goal, Key, All).

inherit_group(Node, Group, Deps) :- join_group(Group, Deps, Node).

%   The negative keys of a label only record exclusive/1 actions.
inherit_atom(Node, Graph, Atom, Deps) :- ( Atom > 0 -> add_atom(Node, Atom, Deps, Graph) ; true ).

inherit_value(Node, Deps, Graph, Also-Constraint) :-
    both(Deps, Also, All),
    tell_value(Node, Constraint, All, Graph).

inherit_edge(From, Into, Deps, Graph, edge(Role, _, Other, Also)) :-
    both(Deps, Also, All),
    (   same_term(Other, From) -> add_edge(Into, Role, Into, All, Graph)
    ;   field(state, Other, live) -> add_edge(Into, Role, Other, All, Graph)
    ;   true
    ).

%!  are_different(+Node, +Other, -Deps) is semidet.

are_different(Node, Other, Deps) :-
    field(groups, Node, Groups),
    field(groups, Other, OtherGroups),
    get_dict(Group, Groups, Deps1),
    get_dict(Group, OtherGroups, Deps2),
    !,
    both(Deps1, Deps2, Deps).

%!  labels_clash(+Node, +Other, +Graph, -Deps) is semidet.
%   The Horn rules show that nothing has the labels of both.

labels_clash(Node, Other, Graph, Deps) :-
    \+ ( new_root(Graph, Trial),
         field(label, Node, Label),
         each_entry(Label, [], inherit_atom(Trial, Graph)),
         field(label, Other, OtherLabel),
         each_entry(OtherLabel, [], inherit_atom(Trial, Graph))
       ),
    last_clash(Deps).

%!  promote(+Node, +Root, +Graph) is det.
%   The nominal introduction rule. Root counts Node, which lies in another tree, so blocking
%   must not copy Node: it becomes a root.
%
%       a root a has at most n R B    R(a, y)    B(y)    y is in another tree
%       ---------------------------------------------------------------------
%                                   y is a root

promote(Node, Root, Graph) :-
    field(parent, Node, Parent),
    set_field(parent, Node, none),
    set_field(exposed, Node, true),
    field(rank, Root, Rank0),
    Rank is Rank0 + 1,
    set_field(rank, Node, Rank),
    release(Node, Graph),
    set_field(status, Node, expanded),
    field(existentials, Node, Existentials),
    set_field(pending, Node, Existentials),
    field(bounds, Node, Bounds),
    maplist(recount(Node, Graph), Bounds),
    touch(Node, Graph),
    touch(Parent, Graph).

recount(Node, Graph, Bound) :- queue_bound(Bound, Node, Graph).
