:- module(edits, [work_in/3]).          % +Theory, +Changes, +Moves
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/aliases').
:- use_module('../kb/facts').
:- use_module('../kb/memory', [fact_parts/3]).
:- use_module('../logic/datatypes').
:- use_module(base).
:- use_module(congruence).
:- use_module(labels).
:- use_module(mending).
:- use_module(repair).
:- use_module(retraction).
:- use_module(sources).
:- use_module(tallies).
:- use_module(theory).
:- use_module(trail).

/** <module> Working edits into a kept model

Takes the Changes to the told statements (kb/memory.pl), and the Moves of names from one
representative to another (kb/aliases.pl), since the model was last right. First the base is
brought up to date, and then the model is mended around each place that changed.

An individual that has gained or lost a name starts afresh, as if all its facts were new.
*/

%!  work_in(+Theory, +Changes, +Moves) is semidet.
%   Fails if there is no model now.

work_in(Theory, Changes, Moves) :-
    findall(Edit, ( member(Change, Changes), edit(Theory, Change, Edit) ), Edits),
    (   Edits-Moves == []-[]
    ->  true
    ;   ( ( Moves \== [] ; memberchk(-_, Edits) ) -> unlearn(Theory) ; true ),
        setup_call_cleanup(trie_new(Log), worked_in(Theory, Edits, Moves, Log), trie_destroy(Log))
    ).

%   An Edit is +Item or -Item, for told(Predicate, X), edge(X, Role, Y) and different(Names).
%   What came and has gone again is only taken away.

edit(Theory, Change, Edit) :-
    Change =.. [Sign, Statement],
    theory_part(Theory, view, View),
    (   fact_parts(Statement, Predicate, Args)
    ->  View = view(KB, _, Mode),
        fact_goal(view(KB, none, Mode), Predicate, Args, Goal),
        ( Sign == (+) -> once(Goal) ; true ),
        fact_item(Theory, Predicate, Args, Item)
    ;   Statement = different(_), has_open_names(Theory), Item = Statement
    ;   arg(1, Statement, Names), member(Name, Names), fact_item(Theory, none, [Name], Item)
    ),
    Edit =.. [Sign, Item].

fact_item(Theory, Predicate, Args, told(Predicate, X)) :-
    fed_by(Theory, Predicate, Set),
    Set =\= 0,
    ( Predicate = related(_) -> member(Name, Args) ; Args = [Name|_] ),
    meant(Theory, Name, X).
fact_item(Theory, Predicate, [Subject, Object], edge(X, R, Y)) :-
    theory_part(Theory, roles, Roles),
    (   Predicate = related(Name)
    ->  R = r(Name), memberchk(R, Roles), meant(Theory, Object, Y)
    ;   Predicate = value(A), R = r(attribute(A)), memberchk(R, Roles),
        literal_value(Object, Value), Y = val(Value)
    ),
    meant(Theory, Subject, X).

meant(Theory, Name, X) :-
    theory_part(Theory, view, view(_, Aliases, _)),
    representative(Aliases, Name, X).

% What search has shown has no reasons on record, so it is shown again when it is next needed.
unlearn(Theory) :-
    known(Theory, world, named(Base, Saved, Notes, Old)),
    trie_new(Learned),
    sig_atomic(( learn(Theory, world, named(Base, Saved, Notes, Learned)), trie_destroy(Old) )).

worked_in(Theory, Edits0, Moves, Log) :-
    known(Theory, world, World),
    World = named(Base, _, Notes, _),
    moved(Moves, Theory, World, Renamed, Cut),
    findall(Suspect, suspect(Theory, Base, Edits0, Renamed, Suspect), Suspects),
    findall(+Item, ( member(X, Renamed), own_item(Theory, X, Item) ), Edits, Edits0),
    % The facts are already the new ones, so deriving again may reach a new individual.
    findall(X, ( member(+Item, Edits), item_individual(Item, Theory, X), admit(Theory, Base, X) ),
            Fresh, Renamed),
    reconsider(Theory, World, Log, Suspects),
    forall(member(Edit, Edits), in_base(Edit, Theory, base(Base, Log), Notes)),
    drop_tallies(Notes),
    forget_varying(Notes),
    world_state(Theory, State),
    findall(Item, ( member(-Gone, Edits), item_individual(Gone, Theory, X), is_ghost(State, X),
                    removed(World, X, Items), member(Item, Items) ), Loose, Cut),
    findall(X-Set,
            ( trie_gen(Log, X-Set) ; member(X, Fresh), saved_total(State, X, Set) ), Flips),
    forall(member(X-Set, Flips), is_possible(State, X, Set)),
    forall(member(X-Set, Flips), mended(State, ( alert(State, X, Set), repair(State) ))),
    forall(( member(X, Fresh), Items = [renewed(X)]
           ; member(Edit, Edits), agenda(Edit, State, Items)
           ; member(Item, Loose), \+ is_obsolete(Item, Base), Items = [Item]
           ), attended(State, Items)).

item_individual(told(_, X), _, X).
item_individual(edge(X, _, Y), _, End) :- member(End, [X, Y]), atom(End).
item_individual(different(Names), Theory, X) :- member(Name, Names), meant(Theory, Name, X).

% Each representative that has taken over a name is given, for now, all that the name had.
moved(Moves, Theory, World, Renamed, Cut) :-
    arg(1, World, Base),
    findall(X-Label,
            ( member(Name-Old, Moves), trie_lookup(Base, Old, Label),
              member(Heir, [Name, Old]), meant(Theory, Heir, X) ), Inherited),
    findall(X, ( member(X-_, Inherited) ; member(Name-_, Moves), meant(Theory, Name, X),
                 matters(Theory, Base, X) ), Found),
    sort(Found, Renamed),
    findall(X-Label, ( member(X, Renamed), trie_lookup(Base, X, Label) ), Labels, Inherited),
    findall(Item, ( ( member(X, Renamed) ; member(_-X, Moves) ), removed(World, X, Items),
                    member(Item, Items) ), Cut),
    forall(member(X-Label, Labels),
           ( ( trie_lookup(Base, X, Before) -> All is Before \/ Label ; All = Label ),
             trie_update(Base, X, All) )).

% The values of two names may count together, though neither name had a label.
matters(Theory, Base, X) :- once(( trie_lookup(Base, X, _) ; told_of(Theory, any, -1, X, _) )).

suspect(_, Base, _, Renamed, X-Label) :- member(X, Renamed), trie_lookup(Base, X, Label).
suspect(Theory, _, Edits, _, X-Set) :-
    member(-told(Predicate, X), Edits),
    fed_by(Theory, Predicate, Set).
suspect(Theory, Base, Edits, Renamed, To-Set) :-
    (   member(-edge(X, R, Y), Edits)
    ;   member(Z, Renamed), own_item(Theory, Z, edge(X, R, Y))
    ),
    converse(R, Back),
    member(From-Way-To, [X-R-Y, Y-Back-X]),
    trie_lookup(Base, From, Label),
    across(Theory, Label, Way, Set).

own_item(_, X, told(any, X)).
own_item(Theory, X, edge(From, R, To)) :-
    theory_part(Theory, roles, Roles),
    member(R, Roles),
    (   R = r(attribute(_))
    ->  From = X, walk(Theory, R, walk(X, To, Goal))
    ;   ( From = X ; To = X ), own_edges(Theory, R, From, To, Goal)
    ),
    call(Goal).

in_base(+told(Predicate, X), Theory, Labels, _) :- !,
    forall(told_of(Theory, Predicate, -1, X, Set), entail(Theory, Labels, X, Set)).
in_base(+edge(X, R, Y), Theory, Labels, Notes) :- atom(Y), !,
    forall(member(End, [X, Y]), trie_update(Notes, crowded(End), true)),
    entail_across(Theory, Labels, X, R, Y).
in_base(Edit, _, _, Notes) :-
    ( Edit =.. [Sign, different(Names)] -> note_difference(Notes, Sign, Names) ; true ).

% Rules apply only to the individuals that the KB has.
is_ghost(State, X) :-
    state_theory(State, Theory),
    has_rules(Theory),
    differences(State, X, []),
    \+ told_of(Theory, any, -1, X, _),
    \+ own_item(Theory, X, edge(_, _, _)).

% Items are what the neighbours of X must see to.
removed(named(Base, Saved, Notes, _), X, Items) :-
    trie_delete(Base, X, _),
    ignore(trie_delete(Saved, X, _)),
    findall(R-Y, trie_gen(Notes, edge(X, R, Y)), Edges),
    findall(Item,
            ( member(R-Y, Edges), converse(R, Back),
              drop_edge(Notes, X, R, Y), drop_edge(Notes, Y, Back, X),
              member(Item, [unlinked(X, R, Y), check(Y)]) ), Items).

% A rule would find the facts of a name that has ceased to be a representative, and bring it back.
is_obsolete(unlinked(X, R, Y), Base) :-
    R \== same,
    member(End, [X, Y]), atom(End), \+ trie_lookup(Base, End, _).

is_possible(State, X, Set) :-
    state_theory(State, Theory),
    negated_set(Theory, Set, Denied),
    \+ ( entailed_label(State, X, Label), Label /\ Denied =\= 0 ).

agenda(+edge(X, R, Y), _, [linked(X, R, Y, []), check(X), check(Y)]).
agenda(-edge(X, R, Y), _, [unlinked(X, R, Y), check(X), check(Y)]).
agenda(+Item, State, [renewed(X)]) :-
    state_theory(State, Theory),
    memberchk(Item, [told(value(_), _), different(_)]),
    item_individual(Item, Theory, X),
    once(derived_edge(State, X, same, _)).
