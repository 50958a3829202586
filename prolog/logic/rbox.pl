:- module(rbox,
          [ is_role_part/1,             % +Part
            rbox/2,                     % +Parts, -RBox
            inverse/2,                  % ?Role, ?Inverse
            superroles/3,               % +RBox, +Role, -Roles
            subroles/3,                 % +RBox, +Role, -Roles
            is_subrole/3,               % +RBox, +Sub, +Super
            transitive_subroles/3,      % +RBox, +Role, -Roles
            superattributes/3,          % +RBox, +Attribute, -Attributes
            subattributes/3             % +RBox, +Attribute, -Attributes
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(ugraphs)).

/** <module> The told hierarchy of roles and attributes

Takes the parts (axioms.pl) that relate roles or attributes. Gives an RBox, which knows the
reflexive and transitive closure of the told inclusions, inverses included. All results are
ordered sets.
*/

%!  is_role_part(+Part) is semidet.

is_role_part(subrole(_, _)).
is_role_part(transitive(_)).
is_role_part(subattribute(_, _)).

%!  rbox(+Parts, -RBox) is det.

rbox(Parts, rbox(Up, Down, Transitive)) :-
    findall(Edge, ( member(Part, Parts), told_edge(Part, Edge) ), Edges),
    vertices_edges_to_ugraph([], Edges, Graph),
    transpose_ugraph(Graph, Reversed),
    closure(Graph, Up),
    closure(Reversed, Down),
    findall(T, ( member(transitive(R), Parts), ( T = R ; inverse(R, T) ) ), Ts),
    sort(Ts, Transitive).

told_edge(subrole(R, S), R-S).
told_edge(subrole(R, S), RI-SI) :- inverse(R, RI), inverse(S, SI).
told_edge(subattribute(A, B), A-B).

closure(Graph, Closure) :-
    ord_list_to_assoc(Graph, Next),
    findall(V-Reached, ( member(V-_, Graph), reach([V], Next, [V], Reached) ), Pairs),
    ord_list_to_assoc(Pairs, Closure).

reach([], _, Reached, Reached).
reach([V|Vs], Next, Seen0, Reached) :-
    get_assoc(V, Next, Neighbours),
    ord_union(Seen0, Neighbours, Seen, New),
    append(New, Vs, Todo),
    reach(Todo, Next, Seen, Reached).

related(Closure, V, Vs) :- ( get_assoc(V, Closure, Found) -> Vs = Found ; Vs = [V] ).

%!  inverse(+Role, -Inverse) is det.

inverse(r(Name), inv(Name)).
inverse(inv(Name), r(Name)).

%!  superroles(+RBox, +Role, -Roles) is det.
%!  subroles(+RBox, +Role, -Roles) is det.
%!  superattributes(+RBox, +Attribute, -Attributes) is det.
%!  subattributes(+RBox, +Attribute, -Attributes) is det.

superroles(rbox(Up, _, _), R, Rs) :- related(Up, R, Rs).
subroles(rbox(_, Down, _), R, Rs) :- related(Down, R, Rs).
superattributes(rbox(Up, _, _), A, As) :- related(Up, A, As).
subattributes(rbox(_, Down, _), A, As) :- related(Down, A, As).

%!  is_subrole(+RBox, +Sub, +Super) is semidet.

is_subrole(RBox, Sub, Super) :- superroles(RBox, Sub, Rs), memberchk(Super, Rs).

%!  transitive_subroles(+RBox, +Role, -Roles) is det.
%   Roles is empty if Role is simple.

transitive_subroles(RBox, R, Ts) :-
    RBox = rbox(_, _, Transitive),
    subroles(RBox, R, Subs),
    ord_intersection(Subs, Transitive, Ts).
