:- module(reasoners,
          [ reasoner/5,                 % +Context, +UniqueNames, +Scope, -Reasoner, -Members
            module_facts/3              % +Context, +Scope, -Facts
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/aliases').
:- use_module('../kb/facts').
:- use_module('../kb/memory', [fact_parts/3]).
:- use_module('../kb/store').
:- use_module('../logic/datatypes').
:- use_module('../logic/tbox').
:- use_module('../sql/database').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/prune').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module(context).
:- use_module(modules).
:- use_module(terminology).

/** <module> The tableau, on the facts that matter

Takes a Scope. Gives a reasoner (hierarchy/reasoner.pl) with all the axioms, and these facts:

  | terminology     | none                                                                  |
  | whole           | all                                                                   |
  | module(Purpose) | those of the predicates in the purpose's module (modules.pl)          |
  | region(Purpose) | of those, the connected parts in which an awkward clause can apply    |
  | surroundings    | such parts for the hierarchy, with the facts of every predicate       |

Outside the region, the compiled engine is exact without the awkward clauses. All reasoners of a
KB share one prepared TBox.
*/

%!  reasoner(+Context, +UniqueNames, +Scope, -Reasoner, -Members) is det.
%   Members lists the individuals of a region, or is `all`.

reasoner(Context, Unique, Scope, reasoner(Store, Vocabulary), Members) :-
    terminology(Context, Terminology, Vocabulary),
    (   Scope == terminology
    ->  Store = Terminology, Members = all
    ;   extent(Scope, Context, Predicates, Region),
        kept(Context, reasoner(Unique, Predicates, Region)/Terminology, Store-Members,
             ( data(Context, Predicates, Region, Data, Members),
               open_facts(Terminology, Data, Unique, Store) ),
             close_store(Store))
    ).

extent(whole, Context, Signature, everywhere) :- context(Context, signature(Signature)).
extent(surroundings, Context, Signature, Region) :-
    context(Context, signature(Signature)),
    scope(Context, hierarchy, _, Region).
extent(module(Purpose), Context, Predicates, everywhere) :- scope(Context, Purpose, Predicates, _).
extent(region(Purpose), Context, Predicates, Region) :- scope(Context, Purpose, Predicates, Region).

% Region is `everywhere`, or around(Names, Predicates): what is linked to those and their facts.
scope(Context, Purpose, Predicates, Region) :-
    kept(Context, scope(Purpose), Predicates-Region,
         new_scope(Context, Purpose, Predicates, Region)).

new_scope(Context, Purpose, Predicates, Region) :-
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    local_module(Context, Purpose, Goals, Clauses),
    append(Goals, Clauses, Readers),
    (   applies_anywhere(RBox, Goals, Clauses)
    ->  Predicates = Signature, Region = everywhere
    ;   read_predicates(RBox, Signature, Readers, Predicates),
        (   member(Clause, Clauses), reaches_afar(Clause)
        ->  Region = everywhere
        ;   leading_to_awkward(RBox, Clauses, Leading),
            read_predicates(RBox, Signature, Leading, Risky),
            findall(Name, ( member(C, Clauses), lists_name(C, Name) ), Names),
            Region = around(Names, Risky)
        )
    ).

% Then even an individual that is only declared can matter.
applies_anywhere(RBox, Goals, Clauses) :-
    without_facts(RBox, Goals, Clauses, Applicable),
    member(Clause, Applicable),
    is_awkward(Clause),
    !.

% These tie together individuals that no told edge links.
reaches_afar(Clause) :- clause_rule(Clause, _, _).
reaches_afar(opaque(Atoms)) :- member(values(_, _, Range), Atoms), range_unknown(Range, _).

lists_name(nominal(_, Names), Name) :- member(Name, Names).
lists_name(told(listed(Names), _), Name) :- member(Name, Names).

data(Context, Predicates, Region, Data, Members) :-
    context(Context, kb(KB)),
    ( Region = around(_, Risky) -> hold_tables(KB, Risky) ; hold_tables(KB, Predicates) ),
    facts(Region, Context, Predicates, Told, Members),
    context(Context, datatypes(Definitions)),
    context(Context, aliases(Aliases)),
    maplist(normal_fact(Definitions), Told, Facts),
    findall(Item,
            (   merged_names(Aliases, Names), Item = same(Names)
            ;   shelved(KB, differences, Item)
            ;   kb_literal(KB, Literal), literal_value(Literal, Value), Item = literal(Value)
            ), Data, Facts).

normal_fact(Definitions, Told, Fact) :- normal_fact_of(Told, Definitions, Fact).

normal_fact_of(instance(I, Told), Ds, instance(I, C)) :- normal_concept(Ds, Told, C).
normal_fact_of(related(I, R, J), _, related(I, R, J)).
normal_fact_of(value(I, A, Told), _, value(I, A, Value)) :- literal_value(Told, Value).

%!  module_facts(+Context, +Scope, -Facts) is det.

module_facts(Context, Scope, Facts) :-
    extent(Scope, Context, Predicates, _),
    context(Context, kb(KB)),
    hold_tables(KB, Predicates),
    findall(Fact, fact(view(KB, none, plain), Predicates, _, Fact), Facts).

facts(everywhere, Context, Predicates, Facts, all) :-
    context(Context, view(View)),
    findall(Fact, fact(View, Predicates, _, Fact), Facts).
facts(around(Names, Risky), Context, Predicates, Facts, Members) :-
    context(Context, view(View)),
    context(Context, aliases(Aliases)),
    findall(X,
            ( member(Name, Names), representative(Aliases, Name, X) ; fact(View, Risky, X, _) ),
            Seeds),
    trie_new(Seen),
    linked(Seeds, View, Predicates, Seen, Members),
    trie_destroy(Seen),
    context(Context, kb(KB)),
    length(Members, Size),
    refuse_beyond_limit(KB, Size),
    findall(Fact, ( member(X, Members), fact(View, Predicates, X, Fact) ), Facts).

fact(View, Predicates, X, Fact) :-
    member(Predicate, Predicates),
    fact_parts(Fact, Predicate, [X|Others]),
    fact_goal(View, Predicate, [X|Others], Goal),
    call(Goal).

linked([], _, _, _, []).
linked([X|Xs], View, Predicates, Seen, Members) :-
    (   trie_insert(Seen, X)
    ->  Members = [X|Others],
        findall(Y, ( member(related(Name), Predicates), member(Ends, [[X, Y], [Y, X]]),
                     fact_goal(View, related(Name), Ends, Goal), call(Goal) ), Todo, Xs)
    ;   Members = Others, Todo = Xs
    ),
    linked(Todo, View, Predicates, Seen, Others).
