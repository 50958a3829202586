:- module(completion,
          [ use_rules/2,                % +Rules, +Graph
            complete/1,                 % +Graph
            complete/2,                 % +Graph, :More
            nothing_more/1,             % +Graph
            propagate/1                 % +Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module(blocking).
:- use_module(counting).
:- use_module(data).
:- use_module(dependencies).
:- use_module(graph).
:- use_module(instantiation).
:- use_module(merging).
:- use_module(symmetry).

/** <module> The search for a complete, clash-free graph

Merges and checks go first, then nodes that have changed, then new nodes. Those are taken
breadth first, so that a label that grows from below blocks before a deep subtree is built.

Each choice is binary: an atom holds or is forbidden; two nodes are the same or different. The
second branch is a consequence of the clash in the first, so it needs no level of its own.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate complete(+, 1).

%!  use_rules(+Rules, +Graph) is det.

use_rules(Rules, Graph) :-
    field(nominals, Rules, Nominals),
    set_field(graph_table, Graph, Rules),
    set_field(graph_nominals, Graph, Nominals),
    field(loops, Rules, Loops),
    field(safe_rules, Rules, Safe),
    field(read, Rules, Read),
    set_field(graph_loops, Graph, Loops),
    set_field(graph_rules, Graph, Safe),
    set_field(graph_attributes, Graph, Read).

%!  propagate(+Graph) is semidet.
%   Does the merges and checks that need no choice, and creates no tree.

propagate(Graph) :-
    set_field(choosing, Graph, false),
    urgent_only(Graph),
    set_field(choosing, Graph, true).

urgent_only(Graph) :-
    (   field(urgent, Graph, [Task|Tasks])
    ->  set_field(urgent, Graph, Tasks),
        task(Task, Graph, done),
        urgent_only(Graph)
    ;   true
    ).

%!  complete(+Graph) is semidet.
%!  complete(+Graph, :More) is semidet.
%   Applies the rules until none is left; fails if every way ends in a clash. Whenever the work
%   runs out, call(More, Graph) may queue some more, or fail.

complete(Graph) :- complete(Graph, nothing_more).

complete(Graph, More) :- once(search(Graph, More)).

%!  nothing_more(+Graph) is failure.

nothing_more(_) :- fail.

search(Graph, More) :-
    (   field(urgent, Graph, [Task|Tasks])
    ->  set_field(urgent, Graph, Tasks),
        task(Task, Graph, Step),
        step(Step, Graph),
        search(Graph, More)
    ;   next_node(Graph, Node)
    ->  set_field(queued, Node, false),
        ( field(state, Node, live) -> visit(Node, Graph) ; true ),
        search(Graph, More)
    ;   has_unchecked(Graph)
    ->  instantiate(Graph),
        search(Graph, More)
    ;   field(choosing, Graph, true),
        field(backlog, Graph, [Node|Nodes])
    ->  set_field(backlog, Graph, Nodes),
        ( field(choices, Node, []) -> true ; touch(Node, Graph) ),
        search(Graph, More)
    ;   call(More, Graph)
    ->  search(Graph, More)
    ;   field(reading, Graph, unchecked)
    ->  check_readings(Graph)
    ;   true
    ).

next_node(Graph, Node) :-
    (   field(changed, Graph, [Node|Nodes])
    ->  set_field(changed, Graph, Nodes)
    ;   field(fresh, Graph, [Node|Nodes])
    ->  set_field(fresh, Graph, Nodes)
    ;   field(later, Graph, Later),
        reverse(Later, [Node|Nodes]),
        set_field(later, Graph, []),
        set_field(fresh, Graph, Nodes)
    ).

%       {a}(x)
%       ------
%       x = a
task(identify(Node, Name, Deps), Graph, done) :-
    (   field(state, Node, live)
    ->  individual(Graph, Name, Root, Also),
        both(Deps, Also, All),
        merge_nodes(Node, Root, All, Graph)
    ;   true
    ).
task(count(Node, Bound), Graph, Step) :-
    setarg(5, Bound, false),
    (   \+ field(state, Node, live)
    ->  Step = done
    ;   field(choosing, Graph, false), \+ arg(1, Bound, 1)
    ->  ( field(choices, Node, [recount(Last)|_]), same_term(Last, Bound) -> true
        ; push_field(choices, Node, recount(Bound))
        ),
        touch(Node, Graph),
        Step = done
    ;   enforce_bound(Node, Bound, Graph, Step),
        ( Step == done -> true ; queue_bound(Bound, Node, Graph) )
    ).
task(check_data(Node), Graph, done) :-
    set_field(data_queued, Node, false),
    ( field(state, Node, live) -> check_data(Node, Graph) ; true ).

step(done, _).
%       two fillers y and z of a bound that is exceeded
%       -----------------------------------------------
%                     y = z  |  y != z
step(split(Node, Other), Graph) :-
    field(level, Graph, Last),
    (   next_level(Graph, Level),
        merge_nodes(Node, Other, [Level], Graph)
    ;   Level is Last + 1,
        blamed(Level, Reason),
        twins(Other, Twins, Apart),
        new_number(Graph, Group),
        join_group(Group, Reason, Node),
        maplist(join_group(Group, Apart), Twins)
    ).

%   A root is never blocked, so it can look at its successors before it chooses.
visit(Node, Graph) :-
    (   field(choosing, Graph, false), field(choices, Node, [_|_])
    ->  push_field(backlog, Graph, Node)
    ;   true
    ),
    (   field(parent, Node, none)
    ->  visit_root(Node, Graph)
    ;   open_choice(Node, Graph, Choice)
    ->  choose(Choice, Node, Graph)
    ;   decide_blocking(Node, Graph),
        ( field(status, Node, expanded) -> expand(Node, Graph) ; true )
    ).

visit_root(Node, Graph) :-
    set_field(status, Node, expanded),
    (   field(pending, Node, [_|_])
    ->  touch(Node, Graph),
        meet_existentials(Node, Graph)
    ;   open_choice(Node, Graph, Choice)
    ->  choose(Choice, Node, Graph)
    ;   ( field(visited, Graph, none) -> true ; push_field(visited, Graph, Node) ),
        ( field(named, Node, none) -> true ; push_field(unchecked, Graph, Node) ),
        expand(Node, Graph)
    ).

expand(Node, Graph) :-
    review_children(Node, Graph),
    meet_existentials(Node, Graph),
    meet_demands(Node, Graph).

%   Takes a choice off Node, and queues Node again for the others.
open_choice(Node, Graph, Choice) :-
    field(choosing, Graph, true),
    field(choices, Node, [Choice|Others]),
    set_field(choices, Node, Others),
    touch(Node, Graph).

choose(recount(Bound), Node, Graph) :-
    queue_bound(Bound, Node, Graph).
choose(or(Alternatives, Deps0), Node, Graph) :-
    field(label, Node, Label),
    (   any_holds(Alternatives, Label)
    ->  true
    ;   field(forbidden, Node, Forbidden),
        allowed(Alternatives, Forbidden, Open, Deps0, Deps),
        sort(2, @=<, Open, Ordered),
        try(Ordered, Node, Deps, Graph)
    ).

any_holds([alternative(Atom, _)|Alternatives], Label) :-
    ( get_dict(Atom, Label, _) -> true ; any_holds(Alternatives, Label) ).

allowed(Alternatives, none, Alternatives, Deps, Deps) :- !.
allowed([], _, [], Deps, Deps).
allowed([Alternative|Alternatives], Forbidden, Open, Deps0, Deps) :-
    arg(1, Alternative, Atom),
    (   get_dict(Atom, Forbidden, Also)
    ->  both(Deps0, Also, Deps1), Open = Rest
    ;   Deps1 = Deps0, Open = [Alternative|Rest]
    ),
    allowed(Alternatives, Forbidden, Rest, Deps1, Deps).

%       A(x)    A -> B1 or ... or Bn
%       -----------------------------------------
%       B1(x)  |  not B1(x), and one of the others
try([], _, Deps, _) :- clash(Deps).
try([Alternative|Others], Node, Deps, Graph) :-
    arg(1, Alternative, Atom),
    (   Others == []
    ->  add_atom(Node, Atom, Deps, Graph)
    ;   field(level, Graph, Last),
        statistics(inferences, Start),
        (   next_level(Graph, Level),
            add_atom(Node, Atom, [Level], Graph)
        ;   Level is Last + 1,
            blamed(Level, Reason),
            penalise(Alternative, Start),
            twins(Node, Twins, _),
            maplist(forbid_at(Atom, Reason), Twins),
            both(Deps, Reason, All),
            try(Others, Node, All, Graph)
        )
    ).

forbid_at(Atom, Deps, Node) :- forbid(Node, Atom, Deps).

%   Costly failures are counted across searches, and order the alternatives. Cheap ones are not,
%   since the told order gives the models that rule out most.
penalise(Alternative, Start) :-
    statistics(inferences, Now),
    (   Now - Start > 1000
    ->  arg(2, Alternative, Failures0),
        Failures is Failures0 + 1,
        nb_setarg(2, Alternative, Failures)
    ;   true
    ).
