:- module(blocking,
          [ decide_blocking/2,          % +Node, +Graph
            review_children/2,          % +Node, +Graph
            release/2,                  % +Node, +Graph
            prune_children/2,           % +Node, +Graph
            remember_signatures/1       % +Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(graph).
:- use_module(results).

/** <module> Anywhere blocking

The _signature_ of a tree node is its label, with those of its own existential and counting
restrictions that its parent counts towards. That is all that pairwise blocking needs of the
parent: a node can take over the successors of any expanded node with the same signature.

Expanded nodes have different signatures. When two come to have the same, the younger one loses
its subtree, so nothing is ever blocked indirectly. A signature that was expanded in a
finished model that met no nominal blocks in all later ones that begin without the facts.
*/

:- set_prolog_flag(optimise, true).

%!  decide_blocking(+Node, +Graph) is det.
%   Sets the status of the tree node Node, whose choices have all been made.
%
%       x and y have one signature    y is expanded
%       -------------------------------------------
%             x takes over the successors of y

decide_blocking(Node, Graph) :-
    signature(Node, Signature),
    (   Signature == none
    ->  release(Node, Graph),
        set_field(status, Node, expanded)
    ;   field(signature, Node, Old), Old == Signature, still_decided(Node, Signature)
    ->  true
    ;   release(Node, Graph),
        set_field(signature, Node, Signature),
        decide(Node, Signature, Graph)
    ).

still_decided(Node, Signature) :-
    field(status, Node, Status),
    ( Status = blocked(Blocker) -> is_blocker(Blocker, Signature) ; true ).

is_blocker(Node, Signature) :-
    field(state, Node, live),
    field(status, Node, expanded),
    field(signature, Node, Own),
    Own == Signature.

decide(Node, Signature, Graph) :-
    field(blockers, Graph, Blockers),
    (   get_assoc(Signature, Blockers, Rival),
        \+ same_term(Rival, Node),
        is_blocker(Rival, Signature)
    ->  (   keeps_subtree(Node, Rival)
        ->  make_blocker(Node, Signature, Graph),
            release(Rival, Graph),
            set_field(signature, Rival, Signature),
            block(Rival, Node, Graph)
        ;   block(Node, Rival, Graph)
        )
    ;   field(realised, Graph, cache(Store)),
        recalled(Store, realised(Signature), _)
    ->  collapse(Node, cached, Graph)
    ;   make_blocker(Node, Signature, Graph)
    ).

keeps_subtree(Node, Rival) :-
    field(children, Node, [_|_]),
    field(id, Node, Id),
    field(id, Rival, RivalId),
    Id < RivalId.

make_blocker(Node, Signature, Graph) :-
    set_field(status, Node, expanded),
    field(blockers, Graph, Blockers0),
    put_assoc(Signature, Blockers0, Node, Blockers),
    set_field(blockers, Graph, Blockers).

block(Node, Blocker, Graph) :-
    push_field(blocks, Blocker, Node),
    collapse(Node, blocked(Blocker), Graph).

collapse(Node, Status, Graph) :-
    (   field(status, Node, expanded)
    ->  prune_children(Node, Graph),
        field(existentials, Node, Existentials),
        set_field(pending, Node, Existentials),
        field(demands, Node, Demands),
        maplist(unmeet, Demands)
    ;   true
    ),
    set_field(status, Node, Status).

unmeet(Demand) :- setarg(5, Demand, unmet).

%!  release(+Node, +Graph) is det.
%   Node stops blocking others.

release(Node, Graph) :-
    set_field(signature, Node, none),
    field(blocks, Node, Blocked),
    (   Blocked == []
    ->  true
    ;   set_field(blocks, Node, []),
        maplist(wake(Graph), Blocked)
    ).

wake(Graph, Node) :- set_field(signature, Node, none), touch(Node, Graph).

%!  prune_children(+Node, +Graph) is det.

prune_children(Node, Graph) :-
    field(children, Node, Children),
    set_field(children, Node, []),
    maplist(prune(Graph), Children).

prune(Graph, Node) :-
    (   field(state, Node, live), \+ field(parent, Node, none)
    ->  set_field(state, Node, pruned),
        release(Node, Graph),
        prune_children(Node, Graph),
        discard_contents(Node)
    ;   true
    ).

%   A leaf needs no blocking. An exposed root could be both the parent of the blocked node and a
%   neighbour of its blocker, so its children take no part.
signature(Node, Signature) :-
    (   field(existentials, Node, []), field(demands, Node, [])
    ->  Signature = none
    ;   has_exposed_parent(Node)
    ->  Signature = none
    ;   field(label, Node, Label),
        dict_pairs(Label, _, Pairs),
        pairs_keys(Pairs, Atoms),
        parent_counts(Node, Counts),
        term_hash(Atoms, Hash),
        Signature = signature(Hash, Counts, Atoms)
    ).

has_exposed_parent(Node) :- field(parent, Node, Parent), field(exposed, Parent, true).

parent_counts(Node, Counts) :-
    field(parent, Node, Parent),
    field(edges, Node, Edges),
    roles_towards(Edges, Parent, 0, Roles),
    field(label, Parent, Label),
    field(existentials, Node, Existentials),
    field(demands, Node, Demands),
    field(bounds, Node, Bounds),
    counting(Existentials, 1, Roles, Label, Found, Found1),
    counting(Demands, 2, Roles, Label, Found1, Found2),
    counting(Bounds, 2, Roles, Label, Found2, []),
    sort(Found, Counts).

roles_towards([], _, Roles, Roles).
roles_towards([edge(_, More, Other, _)|Edges], Node, Roles0, Roles) :-
    ( same_term(Other, Node) -> Roles1 is Roles0 \/ More ; Roles1 = Roles0 ),
    roles_towards(Edges, Node, Roles1, Roles).

%   Each restriction has its role as argument At, and its filler next.
counting([], _, _, _, Found, Found).
counting([Restriction|Restrictions], At, Roles, Label, Found, Rest) :-
    arg(At, Restriction, Role),
    (   getbit(Roles, Role) =:= 1,
        Next is At + 1,
        arg(Next, Restriction, Filler),
        get_dict(Filler, Label, _)
    ->  Found = [Role-Filler|Found1]
    ;   Found = Found1
    ),
    counting(Restrictions, At, Roles, Label, Found1, Rest).

%!  review_children(+Node, +Graph) is det.
%   Queues the children whose signature has changed with Node.

review_children(Node, Graph) :-
    field(children, Node, Children),
    review(Children, Graph).

review([], _).
review([Child|Children], Graph) :-
    (   field(queued, Child, false),
        field(signature, Child, signature(_, Old, _)),
        ( has_exposed_parent(Child) -> true ; parent_counts(Child, New), New \== Old )
    ->  touch(Child, Graph)
    ;   true
    ),
    review(Children, Graph).

%!  remember_signatures(+Graph) is det.
%   Keeps the signatures of a finished Graph for later ones, except those with a query's atoms.

remember_signatures(Graph) :-
    (   field(realised, Graph, cache(Store)), field(reading, Graph, plain)
    ->  field(blockers, Graph, Blockers),
        field(graph_table, Graph, Rules),
        forall(( gen_assoc(Signature, Blockers, Node),
                 is_blocker(Node, Signature),
                 Signature = signature(_, _, Atoms),
                 maplist(is_shared(Rules), Atoms)
               ),
               remember(Store, realised(Signature), true))
    ;   true
    ).

is_shared(Rules, Key) :- Atom is abs(Key), is_of_tbox(Rules, Atom).
