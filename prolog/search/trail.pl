:- module(trail,
          [ new_state/5,                % +Theory, +World, +Buckets, :Repair, -State
            state_theory/2,             % +State, -Theory
            state_world/2,              % +State, -World
            state_repair/2,             % +State, -Repair
            total/3,                    % +State, +X, -Total
            saved_total/3,              % +State, +X, -Total
            entailed_label/3,           % +State, +X, -Label
            derived_edge/4,             % +State, +X, ?Role, ?Y
            derived_neighbour/5,        % +State, +X, +Role, ?Y, -Evidence
            neighbour/5,                % +State, +X, +Role, ?Y, -Evidence
            has_merged/1,               % +State
            holds/2,                    % +State, +Literal
            assign/3,                   % +State, +Literal, +Causes
            status/3,                   % +State, +Literal, -Status
            opposite/3,                 % +State, +Literal, -Opposite
            alert/3,                    % +State, +X, +Set
            enqueue/2,                  % +State, +X
            schedule/2,                 % +State, +Item
            next_pending/2,             % +State, -Item
            clash/2,                    % +State, +Causes
            last_clash/2,               % +State, -Causes
            touched/2                   % +State, -Nodes
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(labels).
:- use_module(theory).

:- meta_predicate new_state(+, +, +, 1, -).

/** <module> Assignments on top of a saved model

A State overlays a World with assignments that backtracking undoes. What is not assigned is as
in the world, so a state always describes a whole interpretation, and only an assignment that
differs from the world (a _flip_) can break a clause. A World is one of

  | named(Base, Saved, Notes, Learned)  | tries, described below                              |
  | witness(Top, Above, Avoided, Hopes) | a witness 0 under a predecessor 1 with label Above  |

Base has the label that unit propagation entails (base.pl), and Saved the one that was chosen.
Learned has the literals and each edge(X, Role, Y) that search has shown to be entailed too. Notes
has each derived edge(X, Role, Y), and merged(X, Y) if its role is `same`; crowded(X) if told edges
may break an at-most; told differences (congruence.pl); tallies (tallies.pl); and what varies
(mending.pl).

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
%!  has_merged(+State) is semidet.
%   An assignment has made two names one.

new_state(Theory, World, Buckets, Repair, State) :-
    State = state(Theory, World, Buckets-Table, [], agenda([], []), clash([]), Repair, false),
    functor(Table, nodes, Buckets).

state_theory(state(Theory, _, _, _, _, _, _, _), Theory).

state_world(state(_, World, _, _, _, _, _, _), World).

state_repair(state(_, _, _, _, _, _, Repair, _), Repair).

touched(state(_, _, _, Nodes, _, _, _, _), Nodes).

has_merged(state(_, _, _, _, _, _, _, true)).

% Fails if the state has not touched X. The hottest call of the search, so it calls little.
found(state(_, _, Size-Table, [_|_], _, _, _, _), X, Node) :-
    term_hash(X, Hash),
    I is Hash mod Size + 1,
    arg(I, Table, Nodes),
    nonvar(Nodes),
    ( Nodes = [X-First|_] -> Node = First ; memberchk(X-Node, Nodes) ).

node(State, X, Node) :-
    (   found(State, X, Found)
    ->  Node = Found
    ;   ( entailed_label(State, X, Label) -> saved_total(State, X, Saved) ; Label = 0, Saved = 0 ),
        Node = node(X, Label, Saved, [], [], false),
        State = state(_, _, Size-Table, Touched, _, _, _, _),
        term_hash(X, Hash),
        I is Hash mod Size + 1,
        arg(I, Table, Nodes),
        ( var(Nodes) -> Nodes = [X-Node] ; setarg(I, Table, [X-Node|Nodes]) ),
        setarg(4, State, [Node|Touched])
    ).

%!  entailed_label(+State, +X, -Label) is semidet.
%!  saved_total(+State, +X, -Total) is semidet.
%!  total(+State, +X, -Total) is semidet.
%   All fail if the world lacks X, as it does a value.

entailed_label(state(_, World, _, _, _, _, _, _), X, Label) :-
    (   World = named(Base, _, _, Learned)
    ->  trie_lookup(Base, X, Own),
        ( trie_lookup(Learned, X, More) -> Label is Own \/ More ; Label = Own )
    ;   World = witness(Top, Above, _, _),
        ( X == 0 -> Label = Top ; Label = Above )
    ).

saved_total(State, X, Total) :-
    State = state(Theory, World, _, _, _, _, _, _),
    (   World = named(Base, Saved, _, _)
    ->  trie_lookup(Base, X, Label),
        ( trie_lookup(Saved, X, Atoms) -> true ; Atoms = 0 )
    ;   entailed_label(State, X, Label), Atoms = 0
    ),
    completed(Theory, Label, Atoms, Total).

total(State, X, Total) :-
    (   found(State, X, node(_, Label, Saved, _, _, _))
    ->  Label =\= 0, arg(1, State, Theory), completed(Theory, Label, Saved, Total)
    ;   saved_total(State, X, Total)
    ).

%!  derived_edge(+State, +X, ?Role, ?Y) is nondet.

derived_edge(State, X, R, Y) :-
    (   found(State, X, node(_, _, _, _, Assigned, _)), Assigned \== []
    ->  (   member(edge(_, R, Y)-_, Assigned)
        ;   saved_edge(State, X, R, Y), \+ memberchk(no_edge(X, R, Y)-_, Assigned)
        )
    ;   saved_edge(State, X, R, Y)
    ).

saved_edge(state(_, named(_, _, Notes, _), _, _, _, _, _, _), X, R, Y) :-
    trie_gen(Notes, edge(X, R, Y)).

%!  neighbour(+State, +X, +Role, ?Y, -Evidence) is nondet.
%!  derived_neighbour(+State, +X, +Role, ?Y, -Evidence) is nondet.
%   Evidence is [] for a told edge, and else lists the derived one. Merges are not followed.

neighbour(State, X, R, Y, []) :-
    \+ integer(X),
    arg(1, State, Theory),
    walk(Theory, R, walk(X, Y, Goal)),
    call(Goal).
neighbour(State, X, R, Y, Evidence) :- derived_neighbour(State, X, R, Y, Evidence).

derived_neighbour(State, X, R, Y, [edge(X, Sub, Y)]) :-
    \+ \+ derived_edge(State, X, _, _),
    arg(1, State, Theory),
    roles_below(Theory, R, Subs),
    member(Sub, Subs),
    derived_edge(State, X, Sub, Y).

%!  holds(+State, +Literal) is semidet.
%   The interpretation has Literal now, by assignment or not.

holds(State, has(X, Set)) :- total(State, X, Total), Total /\ Set =:= Set.
holds(State, edge(X, R, Y)) :- once(derived_edge(State, X, R, Y)).
holds(State, no_edge(X, R, Y)) :- \+ derived_edge(State, X, R, Y).

%!  assign(+State, +Literal, +Causes) is semidet.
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
    converse(R, Back),
    Mirrored =.. [Sign, Y, Back, X],
    note_edge(State, X, Literal, Causes),
    note_edge(State, Y, Mirrored, Causes),
    (   Sign == no_edge
    ->  schedule(State, unlinked(X, R, Y))
    ;   schedule(State, linked(X, R, Y, [Literal])),
        ( R == same -> setarg(8, State, true) ; true )
    ).

note_edge(State, X, Literal, Causes) :-
    node(State, X, Node),
    arg(5, Node, Edges),
    setarg(5, Node, [Literal-Causes|Edges]),
    enqueue(State, X).

causes([], _, Causes, Causes).
causes([Set-Own|Steps], Used, Causes0, Causes) :-
    ( Set /\ Used =:= 0 -> Causes1 = Causes0 ; ord_union(Causes0, Own, Causes1) ),
    causes(Steps, Used, Causes1, Causes).

%       G(x)    R(x, y) is told    G -> all R B
%       ---------------------------------------
%                        B(y)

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
    enqueue(State, X),
    (   ( has_rules(Theory) ; derived_edge(State, X, _, _) )
    ->  schedule(State, flipped(X, Set))
    ;   true
    ).

alert_along(State, X, R) :-
    findall(Y, neighbour(State, X, R, Y, _), Neighbours),
    maplist(enqueue(State), Neighbours).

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
    ;   arg(2, State, named(_, _, _, Learned)), trie_lookup(Learned, Literal, _)
    ->  Status = true([])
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
%!  schedule(+State, +Item) is det.
%!  next_pending(+State, -Item) is semidet.
%   The agenda holds events (events.pl) and each nogood(Literals) that they found. After those
%   comes check(X) for each individual whose own clauses may be broken. A predecessor is never one.

enqueue(_, 1) :- !.
enqueue(State, X) :-
    node(State, X, Node),
    Node = node(_, Label, _, _, _, Queued),
    (   ( Queued == true ; Label == 0 )
    ->  true
    ;   setarg(6, Node, true),
        arg(5, State, Agenda), arg(2, Agenda, Nodes), setarg(2, Agenda, [Node|Nodes])
    ).

schedule(State, check(X)) :- !, enqueue(State, X).
schedule(State, Item) :-
    arg(5, State, Agenda),
    arg(1, Agenda, Items),
    setarg(1, Agenda, [Item|Items]).

next_pending(State, Item) :-
    arg(5, State, Agenda),
    (   Agenda = agenda([Item|Items], _)
    ->  setarg(1, Agenda, Items)
    ;   Agenda = agenda(_, [Node|Nodes]),
        setarg(2, Agenda, Nodes),
        setarg(6, Node, false),
        arg(1, Node, X),
        Item = check(X)
    ).

%!  clash(+State, +Causes) is failure.
%!  last_clash(+State, -Causes) is det.

clash(State, Causes) :- arg(6, State, Clash), nb_setarg(1, Clash, Causes), fail.

last_clash(State, Causes) :- arg(6, State, clash(Causes)).
