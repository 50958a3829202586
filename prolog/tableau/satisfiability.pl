:- module(satisfiability,
          [ has_model/3,                % +Store, +Rules, +Assumptions
            read_model/5,               % +Store, +Rules, +Assumptions, :Read, -Reading
            read_changes/5              % +Store, +Rules, +Assumptions, :Read, -Reading
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../horn/entries').
:- use_module('../horn/model_links').
:- use_module('../horn/saturation').
:- use_module(abox).
:- use_module(blocking).
:- use_module(completion).
:- use_module(dependencies).
:- use_module(graph).
:- use_module(prepared).
:- use_module(renewal).
:- use_module(results).

/** <module> One satisfiability test, by the cheapest means

Takes the store of a consistent KB, its rules or a query's, and assumptions: at(Subject, Atom)
and never(Subject, Atom), where Subject is individual(Name) or `new`, one anonymous element.

A test of `new` is first put to saturation, and then to a graph without the facts, which serves
unless it meets a nominal. Any other test extends the ABox's model, and repairs it if one of the
model's choices is to blame.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate read_model(+, +, +, 3, -), read_changes(+, +, +, 2, -).

%!  has_model(+Store, +Rules, +Assumptions) is semidet.

has_model(Store, Rules, Assumptions) :- read_model(Store, Rules, Assumptions, unread, _).

unread(_, _, none).

%!  read_model(+Store, +Rules, +Assumptions, :Read, -Reading) is semidet.
%   Finds a model and calls call(Read, Element, Deps, Reading). The first assumption's subject
%   is Element (see evaluate.pl), given Deps.

read_model(Store, Rules, Assumptions, Read, Reading) :-
    setup_call_cleanup(
        trie_new(Scratch),
        findall(Found,
                once(( set_field(scratch, Rules, Scratch),
                       model(Store, Rules, Assumptions, Element, Deps),
                       call(Read, Element, Deps, Found)
                     )),
                [Reading]),
        trie_destroy(Scratch)).

%!  read_changes(+Store, +Rules, +Assumptions, :Read, -Reading) is semidet.
%   Finds a model and calls call(Read, Roots, Reading) on the roots that may differ from those of
%   the ABox's model.

read_changes(Store, Rules, Assumptions, Read, Reading) :-
    findall(Found,
            once(( abox_graph(Store, Rules, Assumptions, Graph, _),
                   visited_roots(Graph, Roots),
                   call(Read, Roots, Found)
                 )),
            [Reading]).

model(Store, Rules, Assumptions, Element, Deps) :-
    (   maplist(arg(1), Assumptions, Subjects), maplist(==(new), Subjects)
    ->  findall(Atom, member(at(_, Atom), Assumptions), Atoms),
        findall(Atom, member(never(_, Atom), Assumptions), Denied),
        horn_test(Rules, Atoms, Denied, First),
        ( First == nominal -> beside_model(Store, Rules, Atoms, Denied, Verdict) ; Verdict = First )
    ;   Verdict = nominal
    ),
    model(Verdict, Store, Rules, Assumptions, Element, Deps).

beside_model(Store, Rules, Atoms, Denied, Verdict) :-
    abox_model(Store, Model),
    stored(Store, contexts, trie_new, Table),
    prepared(Store, TBox),
    prepared_rules(TBox, Own),
    field(lexicon, Own, Lex),
    lexicon_size(Lex, Last, _),
    field(reading, Model, Reading),
    let_link(Rules, Table, Last, Reading, root(Model)),
    horn_test(Rules, Atoms, Denied, Found),
    ( Found == unknown -> Verdict = nominal ; Verdict = Found ).

root(Model, Name, Id, Atoms, Bounded) :-
    field(individuals, Model, Roots),
    get_dict(Name, Roots, Root),
    representative(Root, Node, _),
    field(id, Node, Id),
    field(label, Node, Label),
    findall(Atom, get_dict(Atom, Label, _), Atoms),
    field(bounds, Node, Bounds),
    maplist(arg(2), Bounds, Bounded).

% What saturation has chosen rests on level 0, which no choice of a graph has.
model(model(Core, Context), _, Rules, _, context(Rules, Core, Context), Deps) :-
    field(flags, Context, Flags),
    ( has_flag(Flags, chosen) -> Deps = [0] ; Deps = [] ).
model(unknown, Store, Rules, Assumptions, Element, Deps) :-
    catch(alone(Store, Rules, Assumptions, Element, Deps), meets_the_facts, Met = true),
    ( Met == true -> with_facts(Store, Rules, Assumptions, Element, Deps) ; true ).
model(nominal, Store, Rules, Assumptions, Element, Deps) :-
    with_facts(Store, Rules, Assumptions, Element, Deps).

alone(Store, Rules, Assumptions, node(Node, none), Deps) :-
    terminology_of(Store, Terminology),
    new_record(graph, [realised=cache(Terminology), individuals=none], Graph),
    use_rules(Rules, Graph),
    assume(Assumptions, Graph, Root),
    complete(Graph),
    remember_signatures(Graph),
    representative(Root, Node, Deps).

with_facts(Store, Rules, Assumptions, node(Node, none), Deps) :-
    abox_graph(Store, Rules, Assumptions, _, Root),
    representative(Root, Node, Deps).

abox_graph(Store, Rules, Assumptions, Graph, Root) :-
    abox_model(Store, Model),
    attempt(Store, Rules, Assumptions, Model, Graph, Prepare, More),
    use_rules(Rules, Graph),
    (   call(Prepare),
        extend(Graph, Store, Rules, Assumptions, Root),
        complete(Graph, More)
    ->  !
    ;   last_clash([]), !, fail
    ).

%   The graphs to try in turn, for as long as the clash rests on something that is not entailed.
attempt(_, _, _, Model, Model, true, nothing_more).
attempt(Store, Rules, Assumptions, Model, Model, renew(Roots, Model), nothing_more) :-
    field(nominals, Rules, true),
    field(local, Model, true),
    findall(Name, ( member(Assumption, Assumptions), arg(1, Assumption, individual(Name)) ), Names),
    Names \== [],
    abox_start(Store, Start),
    renewable(Start, Names, Roots).
attempt(Store, _, _, Model, Start, true, mend(Model)) :-
    abox_start(Store, Start).

extend(Graph, Store, Rules, Assumptions, Root) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    field(nominal_atoms, Base, Known),
    field(nominal_atoms, Rules, Nominals),
    new_nominals(Nominals, Known, Graph),
    assume(Assumptions, Graph, Root).

%   A query's nominals stand before those of the TBox.
new_nominals(Nominals, Known, Graph) :-
    (   Nominals = [Name-Atom|Others], \+ Known = [Name-Atom|_]
    ->  assumed(_, Graph, at(individual(Name), Atom)),
        new_nominals(Others, Known, Graph)
    ;   true
    ).

assume(Assumptions, Graph, Root) :-
    ( memberchk(at(new, _), Assumptions) -> new_root(Graph, New) ; true ),
    maplist(assumed(New, Graph), Assumptions),
    Assumptions = [First|_],
    (   arg(1, First, individual(Name))
    ->  field(individuals, Graph, Roots),
        get_dict(Name, Roots, Root)
    ;   Root = New
    ).

assumed(New, Graph, Assumption) :-
    arg(1, Assumption, Subject),
    ( Subject = individual(Name) -> individual(Graph, Name, Node, Deps) ; Node = New, Deps = [] ),
    touch(Node, Graph),
    (   Assumption = at(_, Atom)
    ->  add_atom(Node, Atom, Deps, Graph)
    ;   Assumption = never(_, Atom),
        forbid(Node, Atom, Deps)
    ).
