:- module(trail,
          [ new_state/5,                % +Theory, +World, +Buckets, :Repair, -State
            state_theory/2,             % +State, -Theory
            state_world/2,              % +State, -World
            state_repair/2,             % +State, -Repair
            total/3,                    % +State, +X, -Total
            saved_total/3,              % +State, +X, -Total
            derived_edge/4,             % +State, +X, -Role, -Y
            derived_neighbour/5,        % +State, +X, +Role, -Y, -Evidence
            neighbours/4,               % +State, +X, +Role, -Neighbours
            assign/3,                   % +State, +Literals, +Causes
            status/3,                   % +State, +Literal, -Status
            opposite/3,                 % +State, +Literal, -Opposite
            alert/3,                    % +State, +X, +Set
            enqueue/2,                  % +State, +X
            next_pending/2,             % +State, -X
            clash/2,                    % +State, +Causes
            last_clash/2,               % +State, -Causes
            touched/2                   % +State, -Nodes
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/rbox').
:- use_module(labels).
:- use_module(theory).

:- meta_predicate new_state(+, +, +, 1, -).

/** <module> Assignments on top of a saved model

A State overlays a World with assignments that backtracking undoes. What is not assigned is as
in the world, so a state always describes a whole interpretation, and only an assignment that
differs from the world (a _flip_) can break a clause. A World is one of

  | named(Base, Saved, Notes)           | tries: entailed labels, chosen labels, and notes    |
  | witness(Top, Above, Avoided, Hopes) | a witness 0 under a predecessor 1 with label Above  |

Notes has each derived edge(X, Role, Y), crowded(X) if told edges may break an at-most, and
tallies (tallies.pl).
Ground literals are has(X, Set), edge(X, Role, Y) and no_edge(X, Role, Y). Each assignment has
Causes, an ordered set of negated decision levels, `assumed`, and above(Set).

An individual that the state touches has a node(X, Label, Saved, Steps, Edges, Queued), where
Steps lists Set-Causes and Edges lists Literal-Causes.
*/

%!  new_state(+Theory, +World, +Buckets, :Repair, -State) is det.
%   Repair is the search itself, which a witness starts afresh in a state of its own.
%!  state_theory(+State, -Theory) is det.
%!  state_world(+State, -World) is det.
%!  state_repair(+State, -Repair) is det.
%!  touched(+State, -Nodes) is det.

new_state(Theory, World, Buckets, Repair, state(Theory, World, Table, [], [], clash([]), Repair)) :-
    functor(Table, nodes, Buckets).

state_theory(State, Theory) :- arg(1, State, Theory).

state_world(State, World) :- arg(2, State, World).

state_repair(State, Repair) :- arg(7, State, Repair).

touched(State, Nodes) :- arg(4, State, Nodes).

bucket(State, X, Table, I, Nodes) :-
    arg(3, State, Table),
    functor(Table, _, Size),
    term_hash(X, Hash),
    I is Hash mod Size + 1,
    arg(I, Table, Nodes).

found(Nodes, X, Node) :- nonvar(Nodes), memberchk(X-Node, Nodes).

node(State, X, Node) :-
    bucket(State, X, Table, I, Nodes),
    (   found(Nodes, X, Found)
    ->  Node = Found
    ;   State = state(Theory, World, _, Touched, _, _, _),
        in_world(World, Theory, X, Label, Saved),
        Node = node(X, Label, Saved, [], [], false),
        ( var(Nodes) -> Nodes = [X-Node] ; setarg(I, Table, [X-Node|Nodes]) ),
        setarg(4, State, [Node|Touched])
    ).

in_world(named(Base, Saved, _), Theory, X, Label, Total) :-
    trie_lookup(Base, X, Label),
    ( trie_lookup(Saved, X, Atoms) -> true ; Atoms = 0 ),
    completed(Theory, Label, Atoms, Total).
in_world(witness(Top, Above, _, _), Theory, X, Label, Total) :-
    ( X == 0 -> Label = Top, completed(Theory, Top, 0, Total) ; Label = Above, Total = Above ).

%!  total(+State, +X, -Total) is det.

total(State, X, Total) :-
    State = state(Theory, World, _, _, _, _, _),
    bucket(State, X, _, _, Nodes),
    (   found(Nodes, X, node(_, Label, Saved, _, _, _))
    ->  completed(Theory, Label, Saved, Total)
    ;   in_world(World, Theory, X, _, Total)
    ).

%!  saved_total(+State, +X, -Total) is det.

saved_total(state(Theory, World, _, _, _, _, _), X, Total) :-
    in_world(World, Theory, X, _, Total).

%!  derived_edge(+State, +X, -Role, -Y) is nondet.

derived_edge(State, X, R, Y) :-
    bucket(State, X, _, _, Nodes),
    ( found(Nodes, X, node(_, _, _, _, Found, _)) -> Assigned = Found ; Assigned = [] ),
    (   member(edge(_, R, Y)-_, Assigned)
    ;   saved_edge(State, X, R, Y),
        \+ memberchk(no_edge(X, R, Y)-_, Assigned)
    ).

saved_edge(state(_, named(_, _, Notes), _, _, _, _, _), X, R, Y) :-
    trie_gen(Notes, edge(X, R, Y)).

%!  neighbours(+State, +X, +Role, -Neighbours) is det.
%   Neighbours lists Y-Evidence once for each Y; Evidence is [] or the derived edge it rests on.

neighbours(State, X, R, Neighbours) :-
    findall(Y-Evidence, neighbour(State, X, R, Y, Evidence), Found),
    sort(1, @<, Found, Neighbours).

neighbour(State, X, R, Y, []) :-
    atom(X),
    arg(1, State, Theory),
    walk(Theory, R, walk(X, Y, Goal)),
    call(Goal).
neighbour(State, X, R, Y, Evidence) :- derived_neighbour(State, X, R, Y, Evidence).

%!  derived_neighbour(+State, +X, +Role, -Y, -Evidence) is nondet.

derived_neighbour(State, X, R, Y, [edge(X, Sub, Y)]) :-
    derived_edge(State, X, Sub, Y),
    arg(1, State, Theory),
    theory_part(Theory, rbox, RBox),
    is_subrole(RBox, Sub, R).

%!  assign(+State, +Literals, +Causes) is semidet.
%   Fails after noting the causes of a clash.

assign(State, has(X, Set), Causes0) :- !,
    node(State, X, Node),
    Node = node(_, Old, Saved, Steps, _, _),
    (   Old /\ Set =:= Set
    ->  true
    ;   arg(1, State, Theory),
        extended(Theory, Old, Set, Outcome),
        (   Outcome = label(Label, Used)
        ->  causes(Steps, Used, Causes0, Causes),
            New is Label xor Old,
            setarg(2, Node, Label),
            setarg(4, Node, [New-Causes|Steps]),
            Flips is New xor (New /\ Saved),
            ( Flips =:= 0 -> true ; spread(State, Theory, X, Flips, Causes) )
        ;   Outcome = clash(Used),
            causes(Steps, Used, Causes0, Causes),
            clash(State, Causes)
        )
    ).
assign(State, Literal, Causes) :-
    Literal =.. [Sign, X, R, Y],
    inverse(R, Back),
    Mirrored =.. [Sign, Y, Back, X],
    note_edge(State, X, Literal, Causes),
    note_edge(State, Y, Mirrored, Causes).

note_edge(State, X, Literal, Causes) :-
    node(State, X, Node),
    arg(5, Node, Edges),
    setarg(5, Node, [Literal-Causes|Edges]),
    enqueue(State, X).

causes([], _, Causes, Causes).
causes([Set-Own|Steps], Used, Causes0, Causes) :-
    ( Set /\ Used =:= 0 -> Causes1 = Causes0 ; ord_union(Causes0, Own, Causes1) ),
    causes(Steps, Used, Causes1, Causes).

spread(State, Theory, X, Flips, Causes) :-
    alert(State, X, Flips),
    (   atom(X)
    ->  messages(Theory, Flips, Messages), maplist(send(State, X, Causes), Messages)
    ;   true
    ).

send(State, X, Causes, walk(X, Y, Goal)-Set) :-
    findall(has(Y, Set), Goal, Implied),
    assign_all(Implied, State, Causes).

assign_all([], _, _).
assign_all([Literal|Literals], State, Causes) :-
    assign(State, Literal, Causes),
    assign_all(Literals, State, Causes).

%!  alert(+State, +X, +Set) is det.
%   Set has changed at X, so X and those who count it go on the agenda.

alert(State, X, Set) :-
    arg(1, State, Theory),
    watchers(Theory, Set, Roles),
    maplist(alert_along(State, X), Roles),
    enqueue(State, X).

alert_along(State, X, R) :-
    neighbours(State, X, R, Neighbours),
    maplist(alert_one(State), Neighbours).

alert_one(State, Y-_) :- enqueue(State, Y).

%!  status(+State, +Literal, -Status) is det.
%   Status is `false`, true(Causes), or open(Single, Rest): one part of it that is not assigned,
%   and a list of what remains.

status(State, has(X, Set), Status) :- !,
    (   X == 1
    ->  Status = true([above(Set)])
    ;   node(State, X, node(_, Label, _, Steps, _, _)),
        Free is Set xor (Set /\ Label),
        arg(1, State, Theory),
        (   Free =:= 0 -> causes(Steps, Set, [], Causes), Status = true(Causes)
        ;   negated_set(Theory, Free, Denied), Label /\ Denied =\= 0 -> Status = false
        ;   First is 1 << lsb(Free),
            Others is Set xor First,
            Status = open(has(X, First), [has(X, Others)])
        )
    ).
status(State, Literal, Status) :-
    arg(1, Literal, X),
    node(State, X, node(_, _, _, _, Edges, _)),
    (   memberchk(Literal-Causes, Edges) -> Status = true(Causes)
    ;   opposite(State, Literal, Opposite), memberchk(Opposite-_, Edges) -> Status = false
    ;   Status = open(Literal, [])
    ).

%!  opposite(+State, +Literal, -Opposite) is det.

opposite(State, has(X, Set), has(X, Negated)) :-
    !,
    arg(1, State, Theory),
    negated_set(Theory, Set, Negated).
opposite(_, edge(X, R, Y), no_edge(X, R, Y)) :- !.
opposite(_, no_edge(X, R, Y), edge(X, R, Y)).

%!  enqueue(+State, +X) is det.
%!  next_pending(+State, -X) is semidet.
%   The agenda holds the individuals whose clauses may be broken. A predecessor is never checked.

enqueue(_, 1) :- !.
enqueue(State, X) :-
    node(State, X, Node),
    (   arg(6, Node, true)
    ->  true
    ;   setarg(6, Node, true), arg(5, State, Agenda), setarg(5, State, [Node|Agenda])
    ).

next_pending(State, X) :-
    arg(5, State, [Node|Agenda]),
    setarg(5, State, Agenda),
    setarg(6, Node, false),
    arg(1, Node, X).

%!  clash(+State, +Causes) is failure.
%!  last_clash(+State, -Causes) is det.

clash(State, Causes) :- arg(6, State, Clash), nb_setarg(1, Clash, Causes), fail.

last_clash(State, Causes) :- arg(6, State, clash(Causes)).
