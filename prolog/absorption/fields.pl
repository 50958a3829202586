:- module(fields,
          [ field/3,                    % +Name, +Record, ?Value
            set_field/3,                % +Name, +Record, +Value
            push_field/3,               % +Name, +Record, +Item
            new_record/3,               % +Shape, +Values, -Record
            top_atom/1,                 % ?Atom
            bottom_atom/1               % ?Atom
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> The mutable records of the tableau and the saturation

Fields are changed by setarg/3, so backtracking, and therefore any exception, undoes the
change. Records refer to each other in cycles: compare them with same_term/2 and keep them out
of findall/3. Calls with a known field name are compiled to plain unification.
*/

%   shape(?Shape, ?Fields): each field is Name=Default. Names are unique across shapes.

shape(node,
      [ id=0,
        state=live,                     % live, pruned or merged(Node, Deps)
        label=label{},                  % atom -> Deps
        edges=[],                       % edge(Role, Superroles, Node, Deps), held at both ends
        universals=[],                  % all(Role, Atom, Deps)
        queued=false,
        forbidden=none,                 % atom -> Deps, for atoms known not to hold
        bounds=[],                      % bound(N, Role, Atom, Deps, Queued)
        parent=none,                    % `none` for a root
        status=waiting,                 % waiting, expanded, blocked(Node) or cached
        choices=[],                     % or(Alternatives, Deps) and recount(Bound)
        pending=[],                     % the existentials still to be looked at
        existentials=[],                % some(Role, Atom, Deps)
        demands=[],                     % demand(N, Role, Atom, Deps, Stage), N > 1
        children=[],
        signature=none,
        blocks=[],                      % the nodes that this one has blocked
        data=[],                        % constraints, as in logic/datatypes/values.pl
        data_queued=false,
        doubtful=false,                 % whether the constraints mention an unknown
        named=none,                     % named(Deps) for a root that rules apply to
        groups=groups{},                % group -> Deps; members of a group differ
        names=[],
        naming=[],                      % the Deps of the merges that brought names
        told=[],                        % the constraints in `data` that are facts
        nominal=false,
        exposed=false,                  % whether this root has an edge from another root's tree
        rank=0                          % how many promotions lie between a root and a name
      ]).
shape(graph,
      [ graph_table=none,               % the rules
        graph_loops=[],
        graph_rules=[],
        graph_attributes=[],
        urgent=[],                      % merges and checks
        changed=[],                     % nodes to visit again
        fresh=[],                       % nodes to visit for the first time
        later=[],                       % the next generation of those, newest first
        backlog=[],                     % nodes whose choices were put off
        choosing=true,
        level=0,
        next_id=1,
        blockers=t,                     % an assoc from signature to node
        graph_nominals=false,
        individuals=individuals{},      % name -> root, or `none` without the facts
        unique_names=true,
        visited=none,                   % a list of roots, when they are being tracked
        mended=[],                      % the tail of `visited` that mend/2 has seen
        unvisited=[],                   % the roots that mend/2 has yet to see
        local=true,                     % false if rules or unknown literals tie roots together
        origins=t,                      % an assoc from number to named root
        unchecked=[],                   % the named roots that rules have yet to see
        postponed=[],                   % those where a rule waits for choices
        holders=t,                      % an assoc from value to the nodes that have it
        literals=none,                  % a trie of the values that the KB spells out
        doubtful_nodes=[],
        reading=plain,                  % of unknowns: else `unchecked` or `checked`
        realised=none                   % cache(Store), to block by earlier models
      ]).
shape(rules,
      [ added=none,                     % in an extension, a dict from atom to slot/3 (tables.pl)
        horn_cache=cache(none()),       % this thread's entries, by atom, role or state
        tableau_cache=cache(none()),
        role_cache=cache(none()),
        link_cache=cache(none()),
        state_cache=cache(none()),
        contexts=none,                  % where saturation keeps its results (horn/fixpoint.pl)
        scratch=none,                   % and those of one test
        individuals_of=none,            % the model that it may link to (horn/model_links.pl)
        lexicon=none,
        action_table=none,              % a trie from each atom of the TBox to its actions
        concept_names=none,             % a trie from atom to `top`, c(Name) or gone(Name)
        cargo_atoms=none,               % a trie of the fillers that automata carry
        last_atom=0,                    % of the TBox
        ranges=ranges{},                % role -> atoms
        apart=[],                       % Role-Role
        nominals=false,                 % whether some rule makes a node a named individual
        contested=[],                   % the unknown datatypes that one keeps values out of
        nominal_atoms=[],               % Name-Atom
        loops=[],                       % loop(Role, Guard, Atom)
        safe_rules=[],
        read=[]                         % the attributes whose values those read
      ]).
shape(context,
      [ atoms=label{},
        cargo=[],                       % State-Fillers, for the automata on their way through
        lowest=lowest([], []),          % the core's synonyms if it is a name, and the names above
        out_roles=0,                    % the roles of the links
        watched=0,                      % those of the universals and bounds
        loop_roles=0,
        flags=0,                        % see horn/entries.pl
        links=[],                       % link(Roles, InverseRoles, Core, Existentials)
        tallies=[]                      % tally(N, Role, Atom, Count, Links), one for each bound
      ]).

%!  field(+Name, +Record, ?Value) is semidet.

field(Name, Record, Value) :- position(Name, _, _, N), arg(N, Record, Value).

%!  set_field(+Name, +Record, +Value) is det.

set_field(Name, Record, Value) :- position(Name, _, _, N), setarg(N, Record, Value).

%!  push_field(+Name, +Record, +Item) is det.

push_field(Name, Record, Item) :-
    field(Name, Record, Items),
    set_field(Name, Record, [Item|Items]).

%!  new_record(+Shape, +Values, -Record) is det.
%   Values is a list of Name=Value; the other fields get their defaults.

new_record(Shape, Values, Record) :-
    shape(Shape, Fields),
    maplist(initial(Values), Fields, Arguments),
    Record =.. [Shape|Arguments].

initial(Values, Name=Default, Value) :-
    ( memberchk(Name=Given, Values) -> Value = Given ; Value = Default ).

%!  top_atom(?Atom) is det.
%!  bottom_atom(?Atom) is det.

top_atom(1).
bottom_atom(2).

position(Name, Shape, Arity, N) :-
    shape(Shape, Fields),
    nth1(N, Fields, Name=_),
    !,
    length(Fields, Arity).

inlined(field(Name, Record, Value), Record = Pattern) :-
    atom(Name),
    position(Name, Shape, Arity, N),
    functor(Pattern, Shape, Arity),
    arg(N, Pattern, Value).
inlined(set_field(Name, Record, Value), setarg(N, Record, Value)) :-
    atom(Name),
    position(Name, _, _, N).
inlined(push_field(Name, Record, Item),
        ( field(Name, Record, Items), set_field(Name, Record, [Item|Items]) )) :-
    atom(Name).
inlined(top_atom(Atom), Atom = Top) :- top_atom(Top).
inlined(bottom_atom(Atom), Atom = Bottom) :- bottom_atom(Bottom).
inlined(new_record(Shape, Values, Record), Record = Term) :-
    is_list(Values),
    new_record(Shape, Values, Term).

:- multifile user:goal_expansion/2.

user:goal_expansion(Goal, Inline) :-
    inlined(Goal, Inline),
    prolog_load_context(module, Module),
    current_predicate(Module:set_field/3),
    predicate_property(Module:set_field(_, _, _), imported_from(fields)).
