:- module(graph,
          [ new_root/2,                 % +Graph, -Node
            new_child/6,                % +Parent, +Role, +Atom, +Deps, +Graph, -Child
            new_number/2,               % +Graph, -Number
            add_atom/4,                 % +Node, +Atom, +Deps, +Graph
            forbid/3,                   % +Node, +Atom, +Deps
            add_edge/5,                 % +Node, +Role, +Other, +Deps, +Graph
            tell_value/4,               % +Node, +Constraint, +Deps, +Graph
            join_group/3,               % +Group, +Deps, +Node
            discard_contents/1,         % +Node
            touch/2,                    % +Node, +Graph
            queue_bound/3,              % +Bound, +Node, +Graph
            individual/4,               % +Graph, +Name, -Node, -Deps
            with_facts/1,               % +Graph
            representative/3,           % +Node0, -Node, -Deps
            node_name/4,                % +Node, +Deps0, -Name, -Deps
            token_origin/4,             % +Node, +Role, -Number, -Deps
            is_safe_neighbour/2         % +Node, +Neighbour
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module('../logic/datatypes').
:- use_module(actions).
:- use_module(dependencies).

/** <module> The completion graph and its deterministic rules

A graph is a set of roots, linked in any way, each with a tree of anonymous nodes. A tree node
may also have edges to other roots. Adding an atom or an edge runs the Horn rules at once and
queues all other work for completion.pl. Every update fails on a clash.
*/

:- set_prolog_flag(optimise, true).

%!  new_number(+Graph, -Number) is det.
%   Numbers nodes in the order of their creation, and groups.

new_number(Graph, Number) :-
    field(next_id, Graph, Number),
    Next is Number + 1,
    set_field(next_id, Graph, Next).

%!  new_root(+Graph, -Node) is semidet.

new_root(Graph, Node) :-
    new_number(Graph, Id),
    new_record(node, [id=Id], Node),
    top_atom(Top),
    add_atom(Node, Top, [], Graph).

%!  new_child(+Parent, +Role, +Atom, +Deps, +Graph, -Child) is semidet.

new_child(Parent, Role, Atom, Deps, Graph, Child) :-
    new_number(Graph, Id),
    new_record(node, [id=Id, parent=Parent, queued=true], Child),
    push_field(later, Graph, Child),
    push_field(children, Parent, Child),
    top_atom(Top),
    add_atom(Child, Top, Deps, Graph),
    add_atom(Child, Atom, Deps, Graph),
    add_edge(Parent, Role, Child, Deps, Graph).

%!  individual(+Graph, +Name, -Node, -Deps) is semidet.
%   Node stands for Name, given Deps. A new name gets a new root.

individual(Graph, Name, Node, Deps) :-
    with_facts(Graph),
    field(individuals, Graph, Roots),
    (   get_dict(Name, Roots, Root)
    ->  representative(Root, Node, Deps)
    ;   Deps = [],
        new_root(Graph, Node),
        set_field(names, Node, [Name]),
        put_dict(Name, Roots, Node, More),
        set_field(individuals, Graph, More),
        ( field(unique_names, Graph, true), atom(Name) -> join_group(0, [], Node) ; true )
    ).

%!  with_facts(+Graph) is det.
%   A graph that was begun without the facts is given up.

with_facts(Graph) :- ( field(individuals, Graph, none) -> throw(meets_the_facts) ; true ).

%!  representative(+Node0, -Node, -Deps) is det.
%   Follows merges.

representative(Node0, Node, Deps) :-
    (   field(state, Node0, merged(Next, Step))
    ->  representative(Next, Node, Later),
        both(Step, Later, Deps)
    ;   Node = Node0, Deps = []
    ).

%!  node_name(+Node, +Deps0, -Name, -Deps) is nondet.
%   What holds of Node given Deps0 holds of Name given Deps.

node_name(Node, Deps0, Name, Deps) :-
    field(naming, Node, Naming),
    both(Deps0, Naming, Deps),
    field(names, Node, Names),
    member(Name, Names),
    atom(Name).

%!  is_safe_neighbour(+Node, +Neighbour) is semidet.
%   Neighbour is live and next to Node in the model. A node of another tree may be blocked out
%   of the model, or copied many times.

is_safe_neighbour(Node, Neighbour) :-
    field(state, Neighbour, live),
    field(parent, Neighbour, Above),
    (   Above == none -> true
    ;   same_term(Neighbour, Node) -> true
    ;   same_term(Above, Node) -> true
    ;   field(parent, Node, Parent), same_term(Parent, Neighbour)
    ).

%!  discard_contents(+Node) is det.
%   Frees what a dead node holds, since its neighbours' edges still lead to it.

discard_contents(Node) :-
    set_field(label, Node, label{}),
    set_field(edges, Node, []),
    set_field(universals, Node, []),
    set_field(existentials, Node, []),
    set_field(pending, Node, []).

%!  touch(+Node, +Graph) is det.
%   Queues a visit to Node.

touch(Node, Graph) :-
    (   field(queued, Node, true)
    ->  true
    ;   set_field(queued, Node, true),
        (   field(status, Node, waiting)
        ->  push_field(fresh, Graph, Node)
        ;   push_field(changed, Graph, Node)
        )
    ).

%!  add_atom(+Node, +Atom, +Deps, +Graph) is semidet.

add_atom(Node, Atom, Deps, Graph) :-
    field(label, Node, Label0),
    (   get_dict(Atom, Label0, _)
    ->  true
    ;   field(forbidden, Node, Forbidden),
        Forbidden \== none,
        get_dict(Atom, Forbidden, Reason)
    ->  both(Deps, Reason, All),
        clash(All)
    ;   put_dict(Atom, Label0, Deps, Label),
        set_field(label, Node, Label),
        ( field(queued, Node, true) -> true ; touch(Node, Graph) ),
        field(graph_table, Graph, Rules),
        atom_actions(Rules, Atom, Actions),
        act(Actions, Node, Atom, Deps, Graph)
    ).

%!  token_origin(+Node, +Role, -Number, -Deps) is nondet.
%   Node is a Role-filler of the root with this Number, whose token it has.

token_origin(Node, Role, Number, Deps) :-
    field(label, Node, Label),
    get_dict(Token, Label, Deps),
    token_parts(Token, Role, Number).

add_atoms([], _, _, _).
add_atoms([Atom|Atoms], Node, Deps, Graph) :-
    add_atom(Node, Atom, Deps, Graph),
    add_atoms(Atoms, Node, Deps, Graph).

act([], _, _, _, _).
act([Action|Actions], Node, Atom, Deps, Graph) :-
    action(Action, Node, Atom, Deps, Graph),
    act(Actions, Node, Atom, Deps, Graph).

%       A(x)    A -> B
%       --------------
%            B(x)
action(is(Head), Node, _, Deps, Graph) :-
    add_atom(Node, Head, Deps, Graph).

%       A(x)    B(x)    A and B -> C
%       ----------------------------
%                  C(x)
action(with(Other, Head), Node, _, Deps, Graph) :-
    field(label, Node, Label),
    (   get_dict(Other, Label, Also)
    ->  both(Deps, Also, All),
        add_atom(Node, Head, All, Graph)
    ;   true
    ).
action(joins(Partners), Node, _, Deps, Graph) :-
    field(label, Node, Label),
    findall(Other-Heads, partner(Partners, Label, Other, Heads), Matches),
    joined(Matches, Label, Node, Deps, Graph).

%       A(x)    B(x)    A and B are in one disjointness             bottom(x)
%       -----------------------------------------------             ---------
%                            clash                                    clash
action(exclusive(Key), Node, _, Deps, _) :-
    field(label, Node, Label0),
    (   get_dict(Key, Label0, Also)
    ->  both(Deps, Also, All),
        clash(All)
    ;   put_dict(Key, Label0, Deps, Label),
        set_field(label, Node, Label)
    ).
action(clash, _, _, Deps, _) :-
    clash(Deps).

%       A(x)    R(x, y)    A -> all R B
%       -------------------------------
%                    B(y)
action(all(Role, Filler), Node, _, Deps, Graph) :-
    push_field(universals, Node, all(Role, Filler, Deps)),
    field(edges, Node, Edges),
    along_edges(Edges, Role, Filler, Deps, Graph).

%       A(x)    A -> some R {a}             A(x)    A -> self R
%       -----------------------             -------------------
%               R(x, a)                           R(x, x)
action(link(Role, Name, _), Node, _, Deps, Graph) :-
    individual(Graph, Name, Root, Also),
    both(Deps, Also, All),
    add_edge(Node, Role, Root, All, Graph).
action(self(Role), Node, _, Deps, Graph) :-
    add_edge(Node, Role, Node, Deps, Graph).

%       A(x)    R(x, x)    A and self R -> B
%       ------------------------------------
%                      B(x)
action(loop(Role, Head), Node, _, Deps, Graph) :-
    field(edges, Node, Edges),
    include(leads_to(Node), Edges, Loops),
    along_edges(Loops, Role, Head, Deps, Graph).

%   The others only queue work, for completion.pl, counting.pl, data.pl and instantiation.pl.
action(or(Alternatives), Node, _, Deps, _) :-
    push_field(choices, Node, or(Alternatives, Deps)).
action(some(Role, Filler), Node, _, Deps, _) :-
    Existential = some(Role, Filler, Deps),
    push_field(existentials, Node, Existential),
    push_field(pending, Node, Existential).
action(atleast(N, Role, Filler), Node, _, Deps, Graph) :-
    Demand = demand(N, Role, Filler, Deps, unmet),
    push_field(demands, Node, Demand),
    field(bounds, Node, Bounds),
    compatible([Demand], Bounds, Graph).
action(atmost(N, Role, Filler), Node, _, Deps, Graph) :-
    Bound = bound(N, Role, Filler, Deps, false),
    push_field(bounds, Node, Bound),
    field(demands, Node, Demands),
    ( Demands == [] -> true ; compatible(Demands, [Bound], Graph) ),
    ( field(edges, Node, []) -> true ; queue_bound(Bound, Node, Graph) ).
action(counted, Node, Atom, _, Graph) :-
    field(edges, Node, Edges),
    maplist(recount_at_neighbour(Atom, Graph), Edges).
action(nominal(Name), Node, _, Deps, Graph) :-
    set_field(nominal, Node, true),
    push_field(urgent, Graph, identify(Node, Name, Deps)).
action(data(Constraint), Node, _, Deps, Graph) :-
    add_data(Node, Constraint, Deps, Graph).
action(uncertain, _, _, _, Graph) :-
    with_facts(Graph).
action(named, Node, _, Deps, Graph) :-
    (   field(parent, Node, none)
    ->  set_field(named, Node, named(Deps)),
        field(id, Node, Id),
        field(origins, Graph, Origins0),
        put_assoc(Id, Origins0, Node, Origins),
        set_field(origins, Graph, Origins)
    ;   true                            % it is about to be merged with a root
    ).
action(token(State, Role), Node, Atom, Deps, Graph) :-
    (   field(parent, Node, none)
    ->  field(id, Node, Id), token(Role, Id, Token),
        field(graph_table, Graph, Rules),
        state_actions(Rules, State, Token, Actions),
        act(Actions, Node, Atom, Deps, Graph)
    ;   true
    ).

leads_to(Node, edge(_, _, Other, _)) :- same_term(Other, Node).

%   Finds a bound that contradicts a demand before any filler is created.
compatible(Demands, Bounds, Graph) :-
    field(graph_table, Graph, Rules),
    (   member(demand(N, Role, Filler, Deps, _), Demands),
        role_entry(Rules, Role, role(Roles, _, _)),
        member(bound(Most, Super, Counted, Also, _), Bounds),
        Most < N,
        getbit(Roles, Super) =:= 1,
        ( Counted == Filler ; top_atom(Counted) )
    ->  both(Deps, Also, All),
        clash(All)
    ;   true
    ).

joined([], _, _, _, _).
joined([Other-Heads|Matches], Label, Node, Deps, Graph) :-
    get_dict(Other, Label, Also),
    both(Deps, Also, All),
    add_atoms(Heads, Node, All, Graph),
    joined(Matches, Label, Node, Deps, Graph).

along_edges([], _, _, _, _).
along_edges([edge(_, Roles, Other, Also)|Edges], Role, Filler, Deps, Graph) :-
    (   getbit(Roles, Role) =:= 1,
        field(state, Other, live)
    ->  both(Deps, Also, All),
        add_atom(Other, Filler, All, Graph)
    ;   true
    ),
    along_edges(Edges, Role, Filler, Deps, Graph).

recount_at_neighbour(Atom, Graph, edge(_, _, Other, _)) :-
    field(bounds, Other, Bounds),
    maplist(recount_filler(Atom, Other, Graph), Bounds).

recount_filler(Atom, Node, Graph, Bound) :-
    ( arg(3, Bound, Atom) -> queue_bound(Bound, Node, Graph) ; true ).

%!  queue_bound(+Bound, +Node, +Graph) is det.

queue_bound(Bound, Node, Graph) :-
    (   arg(5, Bound, true)
    ->  true
    ;   setarg(5, Bound, true),
        push_field(urgent, Graph, count(Node, Bound))
    ).

%!  add_edge(+Node, +Role, +Other, +Deps, +Graph) is semidet.

add_edge(Node, Role, Other, Deps, Graph) :-
    Back is Role xor 1,
    half_edge(Node, Role, Other, Deps, Graph),
    half_edge(Other, Back, Node, Deps, Graph),
    check_disjoint(Node, Role, Other, Deps, Graph).

%       R(x, y)    S(x, y)    R and S are disjoint
%       ------------------------------------------
%                         clash
check_disjoint(Node, Role, Other, Deps, Graph) :-
    field(graph_table, Graph, Rules),
    role_entry(Rules, Role, role(_, _, Excluded)),
    (   Excluded =\= 0,
        field(edges, Node, Here),
        field(edges, Other, There),
        (   is_shorter(Here, There)
        ->  Edges = Here, End = Other, Mask = Excluded
        ;   Edges = There, End = Node, Back is Role xor 1, role_entry(Rules, Back, role(_, _, Mask))
        ),
        member(edge(_, Roles, Reached, Also), Edges),
        Roles /\ Mask =\= 0,
        same_term(Reached, End)
    ->  both(Deps, Also, All),
        clash(All)
    ;   true
    ).

is_shorter([], _).
is_shorter([_|These], [_|Those]) :- is_shorter(These, Those).

half_edge(Node, Role, Other, Deps, Graph) :-
    field(graph_table, Graph, Rules),
    role_entry(Rules, Role, Entry),
    Entry = role(Roles, Range, _),
    push_field(edges, Node, edge(Role, Roles, Other, Deps)),
    (   field(graph_nominals, Graph, true), \+ is_safe_neighbour(Node, Other)
    ->  set_field(exposed, Node, true)
    ;   true
    ),
    touch(Node, Graph),
    field(bounds, Node, Bounds),
    recount_roles(Bounds, Roles, Node, Graph),
    add_atoms(Range, Other, Deps, Graph),
    field(universals, Node, Universals),
    along_edge(Universals, Roles, Other, Deps, Graph),
    (   same_term(Node, Other)
    ->  field(graph_loops, Graph, Loops), maplist(detect_loop(Node, Roles, Deps, Graph), Loops)
    ;   true
    ).

detect_loop(Node, Roles, Deps, Graph, loop(Role, Guard, Head)) :-
    (   getbit(Roles, Role) =:= 1,
        (   top_atom(Guard)             % a root may get an edge before it is given top
        ->  Also = []
        ;   field(label, Node, Label), get_dict(Guard, Label, Also)
        )
    ->  both(Deps, Also, All), add_atom(Node, Head, All, Graph)
    ;   true
    ).

recount_roles([], _, _, _).
recount_roles([Bound|Bounds], Roles, Node, Graph) :-
    arg(2, Bound, Role),
    ( getbit(Roles, Role) =:= 1 -> queue_bound(Bound, Node, Graph) ; true ),
    recount_roles(Bounds, Roles, Node, Graph).

along_edge([], _, _, _, _).
along_edge([all(Role, Filler, Also)|Universals], Roles, Other, Deps, Graph) :-
    (   getbit(Roles, Role) =:= 1
    ->  both(Deps, Also, All),
        add_atom(Other, Filler, All, Graph)
    ;   true
    ),
    along_edge(Universals, Roles, Other, Deps, Graph).

%!  forbid(+Node, +Atom, +Deps) is semidet.
%   Atom does not hold at Node.

forbid(Node, Atom, Deps) :-
    field(label, Node, Label),
    (   get_dict(Atom, Label, Also)
    ->  both(Deps, Also, All),
        clash(All)
    ;   field(forbidden, Node, Old),
        ( Old == none -> Forbidden0 = forbidden{} ; Forbidden0 = Old ),
        put_dict(Atom, Forbidden0, Deps, Forbidden),
        set_field(forbidden, Node, Forbidden)
    ).

%!  tell_value(+Node, +Constraint, +Deps, +Graph) is det.
%   Adds a constraint that no atom of the label implies.

tell_value(Node, Constraint, Deps, Graph) :-
    push_field(told, Node, Deps-Constraint),
    add_data(Node, Constraint, Deps, Graph).

add_data(Node, Constraint, Deps, Graph) :-
    push_field(data, Node, Deps-Constraint),
    note_unknowns(Node, Constraint, Graph),
    ( field(graph_attributes, Graph, []) -> true ; note_holder(Node, Constraint, Graph) ),
    (   field(data_queued, Node, true)
    ->  true
    ;   set_field(data_queued, Node, true),
        push_field(urgent, Graph, check_data(Node))
    ).

note_unknowns(Node, Constraint, Graph) :-
    (   field(doubtful, Node, false),
        ( Constraint = has(_, _, _, Range) ; Constraint = lacks(_, _, Range) ),
        range_unknown(Range, _)
    ->  set_field(doubtful, Node, true),
        push_field(doubtful_nodes, Graph, Node)
    ;   true
    ),
    (   field(doubtful, Node, true), field(reading, Graph, checked)
    ->  set_field(reading, Graph, unchecked)
    ;   true
    ).

note_holder(Node, Constraint, Graph) :-
    touch(Node, Graph),
    (   Constraint = has(1, _, _, eq(Value)), field(parent, Node, none)
    ->  field(holders, Graph, Holders0),
        ( get_assoc(Value, Holders0, Others) -> true ; Others = [] ),
        put_assoc(Value, Holders0, [Node|Others], Holders),
        set_field(holders, Graph, Holders)
    ;   true
    ).

%!  join_group(+Group, +Deps, +Node) is semidet.
%   Node differs from the other members of Group, which it must not yet be in.

join_group(Group, Deps, Node) :-
    field(groups, Node, Groups0),
    (   get_dict(Group, Groups0, Also)
    ->  both(Deps, Also, All),
        clash(All)
    ;   put_dict(Group, Groups0, Deps, Groups),
        set_field(groups, Node, Groups)
    ).
