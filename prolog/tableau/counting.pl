:- module(counting,
          [ enforce_bound/4,            % +Node, +Bound, +Graph, -Outcome
            meet_existentials/2,        % +Node, +Graph
            meet_demands/2              % +Node, +Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(dependencies).
:- use_module(graph).
:- use_module(merging).

/** <module> The at-most and at-least rules

A demand for N fillers first gets one child, a _proxy_ that the model copies N times. The other
N - 1 are created only if a bound could notice them, or the proxy becomes a root. So a demand's
stage is `unmet`, proxy(Child, Group) or `met`.
*/

:- set_prolog_flag(optimise, true).

%   fillers(+Node, +Role, +Atom, -Fillers): filler(Key, Neighbour, Deps), by seniority.
fillers(Node, Role, Atom, Fillers) :-
    field(edges, Node, Edges),
    edge_fillers(Edges, Role, Atom, Found),
    sort(1, @<, Found, Fillers).

%   Gives the oldest edges first, which sort/4 keeps: they depend on the fewest choices.
edge_fillers(Edges, Role, Atom, Fillers) :- edge_fillers(Edges, Role, Atom, [], Fillers).

edge_fillers([], _, _, Fillers, Fillers).
edge_fillers([edge(_, Roles, Other, Deps)|Edges], Role, Atom, Fillers0, Fillers) :-
    (   getbit(Roles, Role) =:= 1,
        field(state, Other, live),
        field(label, Other, Label),
        get_dict(Atom, Label, Also)
    ->  both(Deps, Also, All),
        seniority(Other, Key),
        Fillers1 = [filler(Key, Other, All)|Fillers0]
    ;   Fillers1 = Fillers0
    ),
    edge_fillers(Edges, Role, Atom, Fillers1, Fillers).

%!  enforce_bound(+Node, +Bound, +Graph, -Outcome) is semidet.
%   Outcome is `done`, or split(A, B) if it must be decided whether those two are the same.
%
%       A(x)    A -> at most n R B    R(x, yi), B(yi) for n + 1 nodes yi
%       ----------------------------------------------------------------
%                         two of the yi are the same

enforce_bound(Node, Bound, Graph, Outcome) :-
    Bound = bound(N, Role, Atom, Deps, _),
    fillers(Node, Role, Atom, Fillers),
    (   field(graph_nominals, Graph, true),
        exclude(is_safe_filler(Node), Fillers, [filler(_, Foreign, _)|_]),
        convlist(root_filler, Fillers, Roots),
        ( N > 1 ; Roots == [] )
    ->  introduce(Foreign, Roots, Node, Bound, Graph, Outcome)
    ;   length(Fillers, Count), Count =< N
    ->  Outcome = done
    ;   N =:= 1
    ->  Fillers = [filler(_, Senior, Also)|Others],
        both(Deps, Also, All),
        maplist(merge_filler(Senior, All, Graph), Others),
        Outcome = done
    ;   largest_group(Fillers, Members, Others),
        overflow(Others, Members, N, Deps, Graph, Outcome)
    ).

is_safe_filler(Node, filler(_, Other, _)) :- is_safe_neighbour(Node, Other).

root_filler(filler(_, Node, Deps), Node-Deps) :- field(parent, Node, none).

%   A filler from another tree becomes a root only if it differs from the roots that are counted
%   already, so that a bound of N makes at most N roots.
introduce(Foreign, Roots, Node, Bound, Graph, Outcome) :-
    compared(Roots, Foreign, none, Graph, [], Result),
    (   Result = different(_)
    ->  promote(Foreign, Node, Graph),
        enforce_bound(Node, Bound, Graph, Outcome)
    ;   Outcome = Result
    ).

merge_filler(Senior, Deps, Graph, filler(_, Other, Also)) :-
    (   field(state, Other, live)
    ->  both(Deps, Also, All),
        merge_nodes(Senior, Other, All, Graph)
    ;   true
    ).

%   Members are Neighbour-Deps, and pairwise different.
largest_group(Fillers, Members, Others) :-
    findall(Group,
            ( member(filler(_, Node, _), Fillers),
              field(groups, Node, Groups),
              get_dict(Group, Groups, _)
            ),
            All),
    msort(All, Sorted),
    clumped(Sorted, Sizes),
    (   sort(2, @>=, Sizes, [Largest-_|_])
    ->  group_members(Fillers, Largest, Members, Others)
    ;   Members = [], Others = Fillers
    ).

group_members([], _, [], []).
group_members([Filler|Fillers], Group, Members, Others) :-
    Filler = filler(_, Node, Deps),
    field(groups, Node, Groups),
    (   get_dict(Group, Groups, Also)
    ->  both(Deps, Also, All),
        Members = [Node-All|Members1], Others = Others1
    ;   Members = Members1, Others = [Filler|Others1]
    ),
    group_members(Fillers, Group, Members1, Others1).

%   Grows the set of pairwise different fillers until it is too large or two may be the same.
overflow(Others, Members, N, Deps, Graph, Outcome) :-
    length(Members, Count),
    (   Count > N
    ->  pairs_values(Members, Reasons),
        msort(Reasons, Sorted),
        Enough is N + 1,
        length(Needed, Enough),
        append(Needed, _, Sorted),
        foldl(both, Needed, Deps, All),
        clash(All)
    ;   Others = [filler(_, Node, Own)|Rest],
        compared(Members, Node, none, Graph, Own, Result),
        (   Result = different(Reason)
        ->  overflow(Rest, [Node-Reason|Members], N, Deps, Graph, Outcome)
        ;   Outcome = Result
        )
    ).

%   Last is the latest label that contradicts Node's: the children of one demand are alike.
compared([], _, _, _, Deps, different(Deps)).
compared([Member-_|Members], Node, Last, Graph, Deps0, Result) :-
    field(label, Member, Label),
    (   Label == Last
    ->  compared(Members, Node, Last, Graph, Deps0, Result)
    ;   are_different(Member, Node, Also)
    ->  both(Deps0, Also, Deps),
        compared(Members, Node, Last, Graph, Deps, Result)
    ;   labels_clash(Member, Node, Graph, Also)
    ->  both(Deps0, Also, Deps),
        compared(Members, Node, Label, Graph, Deps, Result)
    ;   Result = split(Member, Node)
    ).

%!  meet_existentials(+Node, +Graph) is semidet.
%
%       A(x)    A -> some R B    x has no R-neighbour in B
%       --------------------------------------------------
%                   R(x, y), B(y) for a new y

meet_existentials(Node, Graph) :-
    field(pending, Node, Pending),
    (   Pending == []
    ->  true
    ;   set_field(pending, Node, []),
        reverse(Pending, OldestFirst),
        maplist(meet_existential(Node, Graph), OldestFirst)
    ).

meet_existential(Node, Graph, some(Role, Atom, Deps)) :-
    field(edges, Node, Edges),
    (   witness(Edges, Node, Role, Atom, _)
    ->  true
    ;   only_filler(Node, Role, Graph, Other, Also)
    ->  both(Deps, Also, All),
        add_atom(Other, Atom, All, Graph),
        ( witness(Edges, Node, Role, Atom, _) -> true ; add_edge(Node, Role, Other, All, Graph) )
    ;   new_child(Node, Role, Atom, Deps, Graph, _)
    ).

witness([Edge|Edges], Node, Role, Atom, Found) :-
    (   Edge = edge(_, Roles, Other, _),
        getbit(Roles, Role) =:= 1,
        field(label, Other, Label),
        get_dict(Atom, Label, _),
        is_safe_neighbour(Node, Other)
    ->  Found = Edge
    ;   witness(Edges, Node, Role, Atom, Found)
    ).

%   A new Role-filler would be merged with Other at once.
only_filler(Node, Role, Graph, Other, Deps) :-
    field(bounds, Node, Bounds),
    Bounds \== [],
    field(graph_table, Graph, Rules),
    role_entry(Rules, Role, role(Roles, _, _)),
    top_atom(Top),
    field(edges, Node, Edges),
    member(bound(1, Super, Top, Deps1, _), Bounds),
    getbit(Roles, Super) =:= 1,
    witness(Edges, Node, Super, Top, edge(_, _, Other, Deps2)),
    both(Deps1, Deps2, Deps).

%!  meet_demands(+Node, +Graph) is semidet.
%
%       A(x)    A -> at least n R B    x has fewer R-neighbours in B
%       ------------------------------------------------------------
%              R(x, yi), B(yi) for n new and different nodes yi

meet_demands(Node, Graph) :-
    field(demands, Node, Demands),
    (   Demands == []
    ->  true
    ;   maplist(meet_demand(Node, Graph), Demands),
        field(bounds, Node, Bounds),
        maplist(expose_proxies(Node, Demands, Graph), Bounds)
    ).

meet_demand(Node, Graph, Demand) :-
    Demand = demand(N, Role, Atom, Deps, Stage),
    (   Stage == unmet
    ->  fillers(Node, Role, Atom, Fillers),
        include(is_safe_filler(Node), Fillers, Safe),
        (   length(Safe, Count), Count >= N
        ->  true
        ;   new_number(Graph, Group),
            new_child(Node, Role, Atom, Deps, Graph, Child),
            join_group(Group, Deps, Child),
            setarg(5, Demand, proxy(Child, Group))
        )
    ;   Stage = proxy(Child, _),
        ( \+ field(state, Child, live) ; field(parent, Child, none) )
    ->  materialise(Node, Graph, Demand)
    ;   true
    ).

expose_proxies(Node, Demands, Graph, bound(Most, Role, _, _, _)) :-
    top_atom(Top),
    fillers(Node, Role, Top, Fillers),
    include(has_proxy_among(Fillers), Demands, Counted),
    length(Fillers, Present),
    foldl(plus_copies, Counted, Present, Count),
    ( Count =< Most -> true ; maplist(materialise(Node, Graph), Counted) ).

has_proxy_among(Fillers, demand(_, _, _, _, proxy(Child, _))) :-
    member(filler(_, Node, _), Fillers),
    same_term(Node, Child),
    !.

plus_copies(demand(N, _, _, _, _), Count0, Count) :- Count is Count0 + N - 1.

materialise(Node, Graph, Demand) :-
    Demand = demand(N, Role, Atom, Deps, proxy(_, Group)),
    setarg(5, Demand, met),
    siblings(N, Node, Role, Atom, Group, Deps, Graph).

siblings(N, Node, Role, Atom, Group, Deps, Graph) :-
    (   N =< 1
    ->  true
    ;   new_child(Node, Role, Atom, Deps, Graph, Child),
        join_group(Group, Deps, Child),
        Fewer is N - 1,
        siblings(Fewer, Node, Role, Atom, Group, Deps, Graph)
    ).
