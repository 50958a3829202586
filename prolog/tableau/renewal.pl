:- module(renewal,
          [ visited_roots/2,            % +Graph, -Roots
            distinct_roots/3,           % +Nodes, +Stop, -Roots
            mend/2,                     % +Model, +Graph
            renewable/3,                % +Start, +Names, -Roots
            renew/2                     % +Roots, +Model
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(graph).
:- use_module(merging).

/** <module> Changing a few choices of a large model

Takes the two graphs of abox.pl. Both methods give some individuals new nodes, free of the
model's choices, and leave their old nodes in the model as anonymous elements. So the work
depends on the individuals concerned, not on the size of the ABox.
*/

:- set_prolog_flag(optimise, true).

%!  visited_roots(+Graph, -Roots) is det.
%   The roots that a test has worked on.

visited_roots(Graph, Roots) :- field(visited, Graph, Visited), distinct_roots(Visited, [], Roots).

%!  distinct_roots(+Nodes, +Stop, -Roots) is det.
%   The live ones among Nodes, up to their tail Stop, once each.

distinct_roots(Visited, Stop, Roots) :-
    live_until(Visited, Stop, Keyed),
    sort(1, @<, Keyed, Sorted),
    pairs_values(Sorted, Roots).

live_until(Visited, Stop, Keyed) :-
    (   same_term(Visited, Stop)
    ->  Keyed = []
    ;   Visited = [Root|Earlier],
        ( field(state, Root, live) -> field(id, Root, Id), Keyed = [Id-Root|Rest] ; Keyed = Rest ),
        live_until(Earlier, Stop, Rest)
    ).

%!  mend(+Model, +Graph) is semidet.
%   Graph has grown from the start, and the roots visited so far are complete. Queues more roots,
%   or fails if there is no need.
%
%   Without nominals, Model can keep all its nodes and gain the visited roots as new ones, with
%   their edges to its own. That gives a model unless such an edge breaks a restriction, and only
%   then is the other end visited too. With nominals or rules all roots are visited,
%   nearest first.

mend(Model, Graph) :-
    field(visited, Graph, Visited),
    field(mended, Graph, Mended),
    (   \+ same_term(Visited, Mended)
    ->  set_field(mended, Graph, Visited),
        distinct_roots(Visited, Mended, Roots),
        maplist(mend_root(Model, Graph), Roots)
    ;   \+ is_local(Graph),
        field(unvisited, Graph, [Root|Others]),
        set_field(unvisited, Graph, Others),
        ( field(status, Root, waiting) -> touch(Root, Graph) ; true )
    ).

is_local(Graph) :- field(graph_nominals, Graph, false), field(local, Graph, true).

mend_root(Model, Graph, Root) :-
    field(edges, Root, Edges),
    maplist(mend_edge(Root, Model, Graph), Edges).

mend_edge(Root, Model, Graph, Edge) :-
    Edge = edge(_, _, Other, _),
    (   field(status, Other, waiting),
        field(state, Other, live),
        \+ fits(Root, Edge, Model, Graph)
    ->  touch(Other, Graph)
    ;   true
    ).

fits(Root, edge(Role, Roles, Other, _), Model, Graph) :-
    is_local(Graph),
    field(names, Other, [Name|_]),
    individual(Model, Name, Old, []),
    field(names, Other, Names),
    field(names, Old, OldNames),
    same_length(Names, OldNames),
    field(graph_table, Graph, Rules),
    Back is Role xor 1,
    role_entry(Rules, Back, role(Inverses, _, _)),
    field(label, Root, Label),
    field(label, Other, OtherLabel),
    field(label, Old, OldLabel),
    \+ ( field(universals, Old, Universals),
         member(all(R, Atom, _), Universals),
         getbit(Inverses, R) =:= 1,
         \+ get_dict(Atom, Label, _)
       ),
    \+ ( counts(Old, Inverses, Atom), get_dict(Atom, Label, _) ),
    \+ ( counts(Root, Roles, Atom), get_dict(Atom, OldLabel, _), \+ get_dict(Atom, OtherLabel, _) ).

counts(Node, Roles, Atom) :-
    field(bounds, Node, Bounds),
    member(bound(_, Role, Atom, _, _), Bounds),
    getbit(Roles, Role) =:= 1.

%!  renewable(+Start, +Names, -Roots) is nondet.
%   Roots are the nodes of Start for Names, and on backtracking also their neighbours, for as
%   long as they are few. Nominals are left out, since they cannot have two nodes.

renewable(Start, Names, Roots) :-
    field(individuals, Start, Known),
    convlist(start_root(Known), Names, Nodes),
    plain_roots(Nodes, Seeds),
    Seeds \== [],
    widening(Seeds, Roots).

start_root(Known, Name, Node) :- get_dict(Name, Known, Root), representative(Root, Node, _).

widening(Roots, Roots).
widening(Roots0, Roots) :-
    foldl(with_neighbours, Roots0, Roots0, Nodes),
    plain_roots(Nodes, Roots1),
    length(Roots0, Before),
    length(Roots1, After),
    Before < After, After =< 32,
    widening(Roots1, Roots).

with_neighbours(Root, Nodes0, Nodes) :-
    field(edges, Root, Edges),
    maplist(arg(3), Edges, Neighbours),
    append(Neighbours, Nodes0, Nodes).

plain_roots(Nodes, Roots) :-
    distinct_roots(Nodes, [], Distinct),
    exclude(is_nominal, Distinct, Roots).

is_nominal(Node) :- field(nominal, Node, true).

%!  renew(+Roots, +Model) is semidet.
%   Gives Model a copy of each of Roots. A copy is in the groups of the node that it replaces,
%   which is not entailed: that rests on level 0, which no choice has.

renew(Roots, Model) :-
    maplist(renamed_copy(Model), Roots, Copies),
    maplist(fill_copy(Model), Roots, Copies).

renamed_copy(Model, Root, Copy) :-
    new_root(Model, Copy),
    field(names, Root, Names),
    set_field(names, Copy, Names),
    maplist(rename(Model, Copy), Names).

rename(Model, Copy, Name) :-
    individual(Model, Name, Old, _),
    field(names, Old, Names),
    selectchk(Name, Names, Others),
    set_field(names, Old, Others),
    field(individuals, Model, Roots),
    b_set_dict(Name, Roots, Copy).

fill_copy(Model, Root, Copy) :-
    inherit_groups(Root, Copy, [0]),
    inherit_facts(Root, Copy, [], Model),
    field(edges, Root, Edges),
    maplist(copy_edge(Copy, Model), Edges).

copy_edge(Copy, Model, edge(Role, _, Other, _)) :-
    (   field(state, Other, live)
    ->  field(names, Other, [Name|_]),
        individual(Model, Name, Node, Deps),
        add_edge(Copy, Role, Node, Deps, Model)
    ;   true
    ).
