:- module(symmetry,
          [ twins/3                     % +Node, -Twins, -Deps
          ]).
:- use_module(library(apply)).
:- use_module('../absorption/fields').

/** <module> Interchangeable children

The children of one at-least restriction start alike. What is refuted for one is refuted for all
that no choice has told apart, which spares the search their permutations.
*/

%!  twins(+Node, -Twins, -Deps) is det.
%   Swapping any two of Twins, which include Node, changes neither a fact nor its dependencies.
%   They are pairwise different, given Deps.

twins(Node, Twins, Deps) :-
    (   field(groups, Node, Groups),
        get_dict(_, Groups, Apart),
        likeness(Node, Likeness)
    ->  Deps = Apart,
        field(parent, Node, Parent),
        field(children, Parent, Children),
        include(has_likeness(Likeness), Children, Twins)
    ;   Twins = [Node], Deps = []
    ).

has_likeness(Likeness, Node) :- likeness(Node, Own), Own == Likeness.

likeness(Node, like(Groups, Label, Forbidden, Roles)) :-
    field(state, Node, live),
    field(status, Node, waiting),
    field(parent, Node, Parent),
    Parent \== none,
    field(groups, Node, Groups),
    field(label, Node, Label),
    field(forbidden, Node, Forbidden),
    field(edges, Node, Edges),
    maplist(edge_to(Parent), Edges, Roles).

edge_to(Parent, edge(Role, _, Other, Deps), Role-Deps) :- same_term(Other, Parent).
