:- module(abox,
          [ abox_model/2,               % +Store, -Graph
            abox_start/2                % +Store, -Graph
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/absorb').
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module('../logic/safe_rules').
:- use_module(completion).
:- use_module(dependencies).
:- use_module(graph).
:- use_module(prepared).
:- use_module(renewal).
:- use_module(results).

/** <module> The graphs of the ABox

Takes a store. Gives two graphs, neither of which holds any rules. The _model_ is complete and
rests on choices. The _start_ has only what the facts entail without choices or trees, and no
work queued: a test goes back to it when it contradicts one of the model's choices.
*/

:- set_prolog_flag(optimise, true).

%!  abox_model(+Store, -Graph) is semidet.
%   Fails if the KB is inconsistent.

abox_model(Store, Graph) :- stored(Store, model, built(model(Store)), graph(Graph)).

%!  abox_start(+Store, -Graph) is semidet.

abox_start(Store, Graph) :- stored(Store, start, built(start(Store)), graph(Graph)).

built(Build, Result) :-
    (   call(Build, Graph)
    ->  set_field(graph_table, Graph, none),
        set_field(graph_rules, Graph, []),
        set_field(visited, Graph, []),
        Result = graph(Graph)
    ;   Result = inconsistent
    ).

%   All deterministic work comes first, so that whatever is entailed by it shows no dependency.
model(Store, Graph) :-
    told_graph(Store, Graph),
    set_field(choosing, Graph, false),
    complete(Graph),
    set_field(choosing, Graph, true),
    field(backlog, Graph, Latest),
    reverse(Latest, Backlog),
    set_field(backlog, Graph, Backlog),
    (   Backlog \== [], field(unique_names, Graph, false)
    ->  ( complete_apart(Graph) -> true ; last_clash([_|_]), complete(Graph) )
    ;   complete(Graph)
    ).

%   A model that merges names without need rules out few answers.
complete_apart(Graph) :-
    field(individuals, Graph, Roots),
    dict_pairs(Roots, _, Pairs),
    pairs_values(Pairs, Named),
    distinct_roots(Named, [], Nodes),
    next_level(Graph, Level),
    new_number(Graph, Group),
    maplist(join_group(Group, [Level]), Nodes),
    complete(Graph),
    maplist(leave_group(Group), Nodes).

leave_group(Group, Node) :-
    field(groups, Node, Groups0),
    del_dict(Group, Groups0, _, Groups),
    set_field(groups, Node, Groups).

start(Store, Graph) :-
    told_graph(Store, Graph),
    propagate(Graph),
    field(fresh, Graph, Roots),
    maplist(unqueue, Roots),
    set_field(fresh, Graph, []),
    set_field(unvisited, Graph, Roots).

unqueue(Node) :- set_field(queued, Node, false).

told_graph(Store, Graph) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Rules),
    store_data(Store, Data, UniqueNames),
    partition(is_about_names, Data, Axioms, Others),
    partition(is_literal, Others, Literals, Told),
    sort(Told, Facts),
    new_record(graph, [unique_names=UniqueNames], Graph),
    use_rules(Rules, Graph),
    field(nominal_atoms, Rules, Nominals),
    findall(Name, individual_name(Axioms, Facts, Nominals, Name), Names),
    synonym_sets(Names, Axioms, Sets),
    foldl(named_node(Graph), Sets, Nodes, Pairs, []),
    dict_pairs(Roots, individuals, Pairs),
    set_field(individuals, Graph, Roots),
    top_atom(Top),
    maplist(holds_at(Graph, Top), Nodes),
    maplist(tell_nominal(Roots, Graph), Nominals),
    maplist(tell_different(Roots, Graph), Axioms),
    field(lexicon, Rules, Lex),
    ( field(safe_rules, Rules, []) -> true ; apply_rules_to(Nodes, Lex, Literals, Facts, Graph) ),
    ( member(value(_, _, V), Facts), is_unknown(V) -> set_field(local, Graph, false) ; true ),
    map_list_to_pairs(fact_predicate, Facts, Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Predicates),
    maplist(tell_facts(Lex, Roots, Graph), Predicates).

is_literal(literal(_)).

apply_rules_to(Nodes, Lex, Literals, Facts, Graph) :-
    set_field(local, Graph, false),
    trie_new(Values),
    forall(( member(literal(V), Literals) ; member(value(_, _, V), Facts) ),
           trie_update(Values, V, true)),
    set_field(literals, Graph, Values),
    lookup(Lex, c(named), Atom),
    include(has_proper_name, Nodes, Named),
    maplist(holds_at(Graph, Atom), Named).

has_proper_name(Node) :- field(names, Node, Names), member(Name, Names), is_named(Name), !.

is_about_names(same(_)).
is_about_names(different(_)).

individual_name(Axioms, _, _, Name) :-
    ( member(same(Names), Axioms) ; member(different(Names), Axioms) ),
    member(Name, Names).
individual_name(_, Facts, _, Name) :-
    member(Fact, Facts),
    ( arg(1, Fact, Name) ; Fact = related(_, _, Name) ).
individual_name(_, _, Nominals, Name) :- member(Name-_, Nominals).

%   Each name has a variable, and same/1 unifies them.
synonym_sets(Found, Axioms, Sets) :-
    sort(Found, Names),
    pairs_keys_values(Pairs, Names, Classes),
    dict_pairs(Class, classes, Pairs),
    maplist(unify_classes(Class), Axioms),
    maplist(name_class, Pairs),
    pairs_keys_values(ByClass, Classes, Names),
    keysort(ByClass, Sorted),
    group_pairs_by_key(Sorted, Groups),
    pairs_values(Groups, Sets).

unify_classes(Class, Axiom) :- ( Axiom = same(Names) -> maplist(in_class(Class, _), Names) ; true ).

in_class(Class, Shared, Name) :- get_dict(Name, Class, Shared).

name_class(Name-Class) :- ignore(Class = Name).

named_node(Graph, Names, Node, Pairs, Rest) :-
    new_number(Graph, Id),
    new_record(node, [id=Id, names=Names], Node),
    ( field(unique_names, Graph, true), maplist(atom, Names) -> join_group(0, [], Node) ; true ),
    foldl(entry(Node), Names, Pairs, Rest).

entry(Node, Name, [Name-Node|Pairs], Pairs).

holds_at(Graph, Atom, Node) :- add_atom(Node, Atom, [], Graph).

tell_nominal(Roots, Graph, Name-Atom) :- get_dict(Name, Roots, Node), holds_at(Graph, Atom, Node).

tell_different(Roots, Graph, Axiom) :-
    (   Axiom = different(Names)
    ->  new_number(Graph, Group),
        maplist(root(Roots), Names, Nodes),
        maplist(join_group(Group, []), Nodes)
    ;   true
    ).

root(Roots, Name, Node) :- get_dict(Name, Roots, Node).

fact_predicate(instance(_, C), instance(C)).
fact_predicate(value(_, A, _), attribute(A)).
fact_predicate(related(_, Role, _), related(Role)).

tell_facts(Lex, Roots, Graph, Predicate-Facts) :-
    numbered(Predicate, Lex, Numbered),
    maplist(tell_fact(Numbered, Roots, Graph), Facts).

numbered(instance(C), Lex, Atom) :- phrase(concept_atom(C, Lex, Atom), _).
numbered(related(Role), Lex, R) :- known_role(Lex, Role, R).
numbered(attribute(A), Lex, Atom-Supers) :-
    lookup(Lex, valued(A), Atom),
    lexicon_rbox(Lex, RBox),
    superattributes(RBox, A, Supers).

tell_fact(Numbered, Roots, Graph, Fact) :-
    arg(1, Fact, Name),
    get_dict(Name, Roots, Node),
    tell(Fact, Numbered, Node, Roots, Graph).

tell(instance(_, _), Atom, Node, _, Graph) :- add_atom(Node, Atom, [], Graph).
tell(related(_, _, Name), Role, Node, Roots, Graph) :-
    get_dict(Name, Roots, Other),
    add_edge(Node, Role, Other, [], Graph).
tell(value(_, A, Value), Atom-Supers, Node, _, Graph) :-
    add_atom(Node, Atom, [], Graph),
    tell_value(Node, has(1, A, Supers, eq(Value)), [], Graph).
