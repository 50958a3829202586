:- module(planner,
          [ plan/3,                     % +Context, +Task, -Plan
            saturation_budget/2,        % +Context, -Budget
            is_looked_up/2              % +Context, +Value
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module('../engine/context').
:- use_module('../engine/kept_models').
:- use_module('../engine/modules').
:- use_module('../engine/terminology').
:- use_module('../logic/axioms').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').

/** <module> The planner: which engine does what, and at what cost

Takes a Task. Its individuals are representatives, and Asked is a list of them or `all`.

  | clash(UniqueNames)       | [clash] if the KB has no model, and else []                  |
  | instances(C, Asked)      | individuals                                                  |
  | pairs(R, Asked)          | Subject-Object pairs                                         |
  | same_as(X)               | individuals                                                  |
  | types(X)                 | groups of concept names                                      |
  | rows(Variables, Atoms)   | the rows of a conjunctive query                              |
  | support(C, X)            | facts from which it follows that X is a C                    |
  | hierarchy(Ask)           | the answer to an ask about concepts or roles                 |
  | cause                    | why the KB has no model                                      |

Gives a Plan for executor.pl: a list of step(Aim, Strategy, Budget, Reason). The Aim is the
`exact` answer, an `upper` bound, which takes all names to differ, or a `lower` one. The
strategies are those of strategies.pl, and these:

  | union(Plan1, Plan2)      | what both find                                               |
  | kept(Key, Plan)          | what Plan finds, kept under Key (engine/lifetimes.pl)        |
  | if_apart(Strategy)       | Strategy, if the KB has a model in which all names differ    |
  | refusal                  | an error: the engine that could go on is not allowed         |

Planning reads the TBox and the sizes of the predicates, and never a fact.
*/

%!  plan(+Context, +Task, -Plan) is det.

plan(Context, Task, Plan) :-
    once(phrase(steps(Task, Context), Steps)),
    (   ( is_allowed(Context, tableau) ; \+ obeys_engine(Task) )
    ->  Plan = Steps
    ;   mapsubterms(refused, Steps, Plan)
    ).

obeys_engine(instances(_, _)).
obeys_engine(pairs(_, _)).
obeys_engine(same_as(_)).
obeys_engine(types(_)).

refused(step(Aim, tableau(_, _), _, Reason), step(Aim, refusal, unlimited, Reason)).

steps(hierarchy(Ask), Context) --> !,
    { setting(Context, unique_names(Unique)) },
    (   { sub_term(one_of(_), Ask) }
    ->  tableau(Unique, whole, 'the ask names an individual')
    ;   { \+ facts_matter(Context) }
    ->  tableau(Unique, terminology, 'facts matter only through a nominal')
    ;   { narrowed(Context, region(hierarchy), Scope) },
        tableau(Unique, Scope, 'the TBox has nominals')
    ).
steps(same_as(_), Context) --> !,
    (   { may_merge(Context) }
    ->  [step(upper, apart, unlimited, 'the names may all differ')],
        { narrowed(Context, module(consistency), Scope) },
        tableau(false, Scope, 'names may be merged')
    ;   [step(exact, apart, unlimited, 'nothing merges names')]
    ).
steps(types(_), Context) --> !, types(Context).
steps(rows(_, Atoms), Context) --> !, rows(Context, Atoms).
steps(support(C, _), Context) --> { is_beyond_shoiq(Context, instances(C, all)) }, !,
    [step(exact, all_facts, unlimited, 'it is beyond SHOIQ')].
steps(support(C, X), Context) --> !,
    { ( setting(Context, unique_names(true)) -> Mode = plain ; Mode = nameless ),
      concept_module(Context, Mode, C, module(_, _, _, Reads)),
      proof_budgets(Context, Reads, [X], Budgets)
    },
    [ step(exact, traced(Mode), Budgets, 'a proof reads few facts'),
      step(exact, module_facts, unlimited, 'no compiled proof was found') ].
steps(cause, Context) --> !,
    (   { setting(Context, unique_names(true)) }
    ->  { advice_budget(Context, Budget) },
        [step(exact, without_unique_names, Budget, 'unique names may be to blame')]
    ;   []
    ),
    [step(exact, given(axioms), unlimited, 'nothing else is to blame')].
steps(Task, Context) -->
    { ( Task = clash(Unique) -> true ; setting(Context, unique_names(Unique)) ) },
    (   { favours_tableau(Context, Task, Reason) }
    ->  tableau(Unique, whole, Reason)
    ;   { task_concept(Task, Concept), tableau_purpose(Task, Purpose),
          narrowed(Context, module(Purpose), Scope)
        },
        (   { Unique == true ; \+ names_matter(Context, Concept) }
        ->  with_unique_names(exact, Task, Context),
            (   { is_allowed(Context, tableau) ; Task = clash(_) }
            ->  tableau(Unique, Scope, 'the model search is over its budget')
            ;   []
            )
        ;   bounds(Task, Context),
            tableau(false, Scope, 'it counts, or uses nominals, without unique names')
        )
    ).

% Without unique names, the answer lies between that with no at-most clause and that with them.
bounds(clash(_), _) --> !, [step(upper, apart, unlimited, 'the names may all differ')].
bounds(Task, Context) -->
    (   { is_small(Context), is_awkward(Context, Task) }
    ->  []
    ;   with_unique_names(upper, Task, Context),
        compiled(lower, nameless, Task, Context)
    ).

with_unique_names(Aim, Task, Context) -->
    (   { is_awkward(Context, Task) }
    ->  { Reason = 'it depends on a nominal, or on counting data values',
          ( Task = clash(_) -> Purpose = consistency ; task_concept(Task, C), Purpose = concept(C) )
        },
        (   { is_small(Context) }
        ->  [step(Aim, tableau(true, whole), unlimited, Reason)]
        ;   { phrase(tableau(true, region(Purpose), Reason), Inside),
              phrase(compiled(exact, plain, Task, Context), Outside)
            },
            [step(Aim, union(Inside, Outside), unlimited, 'only some of the data is affected')]
        )
    ;   compiled(Aim, exact, Task, Context)
    ).

tableau(Unique, Scope, Reason) --> [step(exact, tableau(Unique, Scope), unlimited, Reason)].

task_concept(clash(_), bottom).
task_concept(instances(C, _), C).
task_concept(pairs(R, _), some(R, top)).

tableau_purpose(clash(_), consistency) :- !.
tableau_purpose(instances(c(_), _), names) :- !.
tableau_purpose(Task, concept(C)) :- task_concept(Task, C).

                 /*******************************
                 *      THE COMPILED ENGINE     *
                 *******************************/

compiled(Aim, Mode, clash(_), Context) --> !,
    (   { Mode == exact, is_in_database(Context) }
    ->  { purpose_module(Context, exact, consistency, module(_, Reads)),
          proof_budgets(Context, Reads, all, proofs(Saturation, _, Other))
        },
        [step(Aim, program(exact), proofs(Saturation, 0, Other), 'the rows may change at any time')]
    ;   []
    ),
    search(Aim, Mode, consistency, Context, 'a kept model is mended after each edit').
compiled(Aim, Mode, pairs(R, _), Context) --> !,
    { concept_module(Context, Mode, some(R, top), module(_, Shape, _, _)) },
    (   { Shape \== counted }
    ->  [step(Aim, chains, unlimited, 'no witness is counted')]
    ;   { is_simple_role(Context, R) }
    ->  search(Aim, Mode, goal(some(R, top)), Context, 'a witness may be a named neighbour')
    ;   [step(Aim, markers, unlimited, 'a chain may pass through a counted witness')]
    ).
compiled(Aim, Mode, instances(_, _), Context) -->
    { setting(Context, engine(interpreter)) },
    !,
    { saturation_budget(Context, Saturation), budget(Context, proof_budget, 500_000, Budget) },
    [ step(Aim, interpreter(Mode), proofs(Saturation, Budget, Budget), 'it was asked for'),
      step(Aim, refusal, unlimited, 'the interpreter cannot count, or is over its budget') ].
compiled(Aim, Mode, instances(C, _), Context) -->
    { C = c(_), is_mostly_tbox(Context), has_model_of_names(Context, Mode) },
    !,
    search(Aim, Mode, names, Context, 'the TBox outweighs the data').
compiled(Aim, Mode, instances(C, Asked), Context) -->
    { concept_module(Context, Mode, C, Module) },
    (   { Asked == all }
    ->  { Module = module(_, _, Key, Reads),
          phrase(proofs(exact, Mode, C, Module, all, Context), Plan)
        },
        [step(Aim, kept(instances(Mode, C, Reads)/Key, Plan), unlimited, 'it may be asked again')]
    ;   proofs(Aim, Mode, C, Module, Asked, Context)
    ).

proofs(Aim, Mode, C, module(_, Shape, _, Reads), Asked, Context) -->
    {   C = c(_), \+ is_in_database(Context), has_model_of_names(Context, Mode)
    ->  Purpose = names
    ;   Purpose = goal(C)
    },
    (   { Shape = clauses(Count), \+ setting(Context, engine(search)),
          \+ outweighs_data(Context, Count)
        }
    ->  { proof_budgets(Context, Reads, Asked, proofs(Saturation, General0, Other)),
          ( has_built_model(Context, Mode, Purpose) -> General = 0 ; General = General0 )
        },
        [step(Aim, program(Mode), proofs(Saturation, General, Other), 'it reads the least')],
        search(Aim, Mode, Purpose, Context, 'the program is over its budget')
    ;   search(Aim, Mode, Purpose, Context, 'it counts witnesses, or is too large to compile')
    ).

search(Aim, Mode, Purpose, Context, Reason) -->
    { search_budget(Context, Budget) },
    [step(Aim, search(Mode, Purpose), Budget, Reason)].

has_model_of_names(Context, Mode) :- purpose_module(Context, Mode, names, module(_, _)).

% A few asks run the programs of the names on the way down the taxonomy. When they are many for
% the size of the data, they read one model of all names instead.
types(Context) -->
    {   favours_tableau(Context, types, Reason)
    ;   setting(Context, engine(auto)), is_small(Context),
        ( may_merge(Context) ; \+ has_model_of_names(Context, exact) ),
        Reason = 'it may depend on a nominal, or on merged names'
    },
    !,
    { setting(Context, unique_names(Unique)) },
    tableau(Unique, whole, Reason).
types(Context) -->
    { phrase(steps(hierarchy(taxonomy), Context), [step(_, Taxonomy, _, _)]) },
    (   { model_pays(Context), has_model_of_names(Context, exact) }
    ->  { search_budget(Context, Budget) },
        [step(exact, modelled_types(Taxonomy), Budget, 'many individuals are asked about')]
    ;   []
    ),
    [step(exact, top_down(Taxonomy), unlimited, 'each name has a task of its own')].

model_pays(Context) :-
    \+ setting(Context, engine(interpreter)),
    \+ is_in_database(Context),
    \+ may_merge(Context),
    context(Context, size(Size)),
    kept(Context, types_asked, Asked, trie_new(Asked)),
    with_mutex(types_asked,
               ( ( trie_lookup(Asked, count, N0) -> N is N0 + 1 ; N = 1 ),
                 trie_update(Asked, count, N) )),
    N * 500 > Size.

rows(Context, Atoms) -->
    (   { is_in_database(Context), maplist(is_plain(Context), Atoms) }
    ->  { saturation_budget(Context, Budget) },
        [step(exact, statement, Budget, 'the database can join the atoms itself')]
    ;   []
    ),
    (   { memberchk(value(_, _, _), Atoms), may_merge(Context) }
    ->  { maplist(method(Context, lookup), Atoms, Apart),
          maplist(method(Context, task), Atoms, Merging)
        },
        [ step(exact, if_apart(joins(Apart)), unlimited, 'no values are shared by merged names'),
          step(exact, joins(Merging), unlimited, 'merged names share their values') ]
    ;   { maplist(method(Context, lookup), Atoms, Steps) },
        [step(exact, joins(Steps), unlimited, 'each atom stands alone')]
    ).

method(_, OfValues, value(S, A, V), value(S, A, V)-OfValues) :- !.
method(Context, _, Atom, Atom-Method) :-
    (   Atom = related(_, _, _), \+ is_in_database(Context), is_plain(Context, Atom)
    ->  Method = lookup
    ;   Method = task
    ).

% A program alone is exact for the concept, or the role is just the told edges of its subroles.
is_plain(Context, instance(_, C)) :-
    \+ favours_tableau(Context, instances(C, all), _),
    ( setting(Context, unique_names(true)) -> true ; \+ names_matter(Context, C) ),
    concept_module(Context, exact, C, module(_, clauses(_), _, _)).
is_plain(Context, related(S, R, _)) :-
    is_simple_role(Context, R),
    is_plain(Context, instance(S, some(R, top))).

%!  is_looked_up(+Context, +Value) is semidet.
%   A query can find Value among the told ones: it is neither entailed nor spelt in another way.

is_looked_up(Context, Value) :-
    \+ is_beyond_shoiq(Context, none),
    ( atom(Value) -> true ; integer(Value), is_in_database(Context) ),
    \+ has_trait(Context, bottom, value).

                 /*******************************
                 *       WHAT THE KB IS LIKE    *
                 *******************************/

is_allowed(Context, tableau) :-
    setting(Context, engine(Engine)),
    memberchk(Engine, [auto, tableau]).

is_in_database(Context) :- setting(Context, source(_)).

is_simple_role(Context, R) :- context(Context, rbox(RBox)), is_simple(RBox, R).

favours_tableau(Context, _, 'it was asked for') :- setting(Context, engine(tableau)), !.
favours_tableau(Context, Task, 'it is beyond SHOIQ') :- is_beyond_shoiq(Context, Task), !.
favours_tableau(Context, _, Reason) :-
    setting(Context, engine(auto)),
    (   context(Context, size(0))
    ->  Reason = 'there are no facts'
    ;   is_mostly_tbox(Context), has_trait(Context, bottom, witness)
    ->  Reason = 'most of the work is on unnamed individuals'
    ),
    !.
favours_tableau(Context, clash(_), 'a few facts meet nominals or counted values') :-
    is_small(Context),
    is_awkward(Context, clash(_)).

is_beyond_shoiq(_, instances(C, _)) :- ( sub_term(self(_), C) ; sub_term(datatype(_), C) ), !.
is_beyond_shoiq(Context, _) :-
    kept(Context, traits(owl2), Truth,
         (   context_tbox(Context, TBox), context(Context, signature(Signature)),
             tbox_parts(TBox, Parts), tbox_rbox(TBox, RBox), tbox_names(TBox, Names),
             (   member(Part, Parts), \+ is_inclusion(Part)
             ;   sub_term(T, Parts-Signature), ( T = self(_) ; T = datatype(_) ; T = unknown(_, _) )
             ;   member(role(Name), Names), chain_into(RBox, r(Name), Chain),
                 Chain \== [r(Name), r(Name)]
             )
         ->  Truth = true
         ;   Truth = false
         )),
    Truth == true.

% The compiled engine cannot take all the clauses that the task needs.
is_awkward(Context, clash(_)) :- !, purpose_module(Context, exact, consistency, awkward).
is_awkward(Context, Task) :-
    task_concept(Task, C),
    once(( has_trait(Context, C, nominal) ; has_trait(Context, C, opaque) )),
    concept_module(Context, exact, C, module(_, awkward, _, _)).

% Without unique names, the KB or the query might make two names one individual.
names_matter(Context, C) :- once(( has_trait(Context, C, nominal) ; has_trait(Context, C, bound) )).

may_merge(Context) :-
    setting(Context, unique_names(false)),
    ( is_beyond_shoiq(Context, none) -> true ; names_matter(Context, bottom) ).

is_mostly_tbox(Context) :- has_trait(Context, bottom, size(Count)), outweighs_data(Context, Count).

narrowed(Context, Scope0, Scope) :-
    ( ( is_small(Context) ; is_beyond_shoiq(Context, none) ) -> Scope = whole ; Scope = Scope0 ).

                 /*******************************
                 *            BUDGETS           *
                 *******************************/

% One reasoner with all the facts is cheaper than finding out which ones matter.
is_small(Context) :-
    \+ is_in_database(Context),
    context(Context, size(Size)),
    budget(Context, small_abox, 2000, Limit),
    Size =< Limit.

% So many clauses would take longer to compile, goal by goal, than the facts take to read.
outweighs_data(Context, Count) :-
    \+ is_in_database(Context),
    context(Context, size(Size)),
    Count > 200 + Size // 20.

%!  saturation_budget(+Context, -Budget) is det.
%   Saturation may be exponential. It is worth about as much as one pass over the facts.

saturation_budget(Context, Budget) :-
    context(Context, size(Size)),
    budget(Context, saturation_budget, 300_000 + 20 * min(Size, 1_000_000), Budget).

% Proofs may cost a few times what a model of the same facts would. Those with ancestor resolution
% get less, since they can walk every path. A row costs twenty times a fact in memory.
proof_budgets(Context, Reads, Asked, proofs(Saturation, General, Other)) :-
    saturation_budget(Context, Saturation),
    facts_count(Context, Reads, Facts),
    ( Asked == all -> context(Context, size(Size)), Tested is Size // 4 ; length(Asked, Tested) ),
    ( is_in_database(Context) -> Fetching = 20 ; Fetching = 1 ),
    budget(Context, proof_budget, Fetching * (20_000 + 40 * (Facts + Tested)), General),
    budget(Context, proof_budget, Fetching * (100_000 + 200 * (Facts + Tested)), Other).

% Far above what a model costs when choices are local. It is bounded only if the tableau follows.
search_budget(Context, Budget) :-
    context(Context, size(Size)),
    ( setting(Context, engine(auto)) -> Budget is 5_000_000 + 5_000 * Size ; Budget = unlimited ).

% The ask has failed already, so a better message is worth only a few seconds.
advice_budget(Context, Budget) :-
    context(Context, size(Size)),
    Budget is 20_000_000 + 1000 * min(Size, 200_000).

budget(Context, Setting, Default, Budget) :-
    Option =.. [Setting, Chosen],
    ( setting(Context, Option) -> Budget = Chosen ; Budget is Default ).
