:- module(planner,
          [ plan/3,                     % +Context, +Task, -Plan
            is_looked_up/3              % +Context, +Attribute, +Value
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module('../engine/context').
:- use_module('../engine/kept_models').
:- use_module('../engine/modules').
:- use_module('../engine/terminology').
:- use_module('../engine/traits').
:- use_module('../logic/rbox').
:- use_module(budgets).
:- use_module(compiled).
:- use_module(situation).

/** <module> The planner: which engine does what, and at what cost

Takes a Task. Its individuals are representatives, and Asked is a list of them or `all`.

  | clash(UniqueNames)       | [clash] if the KB has no model, and else []                  |
  | clash(apart)             | [] only if it has one in which all names differ              |
  | instances(C, Asked)      | individuals                                                  |
  | pairs(R, Asked)          | Subject-Object pairs                                         |
  | values(A, Asked)         | Subject-Value pairs, with canonical values                   |
  | same_as(X)               | individuals                                                  |
  | same_groups              | lists of two individuals or more                             |
  | types(X)                 | groups of concept names                                      |
  | realisation              | ConceptNames-Individuals, with every individual once         |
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
  | later(merging(Task))     | the rest of the plan, which is made only if it is reached    |
  | refusal                  | an error: the engine that could go on is not allowed         |

Planning reads the TBox and the sizes of the predicates, and proves nothing about the facts.
*/

%!  plan(+Context, +Task, -Plan) is det.

plan(Context, Task, Plan) :-
    once(phrase(steps(Task, Context), Steps)),
    (   ( is_allowed(Context, tableau) ; \+ obeys_engine(Task) )
    ->  Plan = Steps
    ;   mapsubterms(refused, Steps, Plan)
    ).

obeys_engine(merging(_)) :- !.
obeys_engine(Task) :-
    functor(Task, Kind, _),
    memberchk(Kind, [instances, pairs, values, same_as, same_groups, types, realisation]).

refused(step(Aim, tableau(_, _), _, Reason), step(Aim, refusal, unlimited, Reason)).

steps(hierarchy(Ask), Context) --> !,
    { setting(Context, unique_names(Unique)) },
    (   { sub_term(one_of(_), Ask) }
    ->  tableau(Unique, whole, 'the ask names an individual')
    ;   { \+ facts_matter(Context) }
    ->  tableau(Unique, terminology, 'facts matter only through a nominal')
    ;   { ( is_about_properties(Ask) -> Wide = surroundings ; Wide = region(hierarchy) ),
          narrowed(Context, Wide, Scope)
        },
        tableau(Unique, Scope, 'the TBox has nominals')
    ).
steps(rows(_, Atoms), Context) --> !, rows(Context, Atoms).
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
steps(clash(apart), Context) --> !,
    (   { setting(Context, unique_names(false)), \+ is_in_database(Context),
          \+ favours_tableau(Context, clash(false), _), has_model_of(Context, open, consistency)
        }
    ->  merging_search(clash(apart), Context)
    ;   []
    ),
    [step(exact, instead(clash(true)), unlimited, 'unique names are what makes them differ')].
steps(merging(Task), Context) --> !,
    (   { searches_well(Context, Task) ; is_small(Context), is_awkward(Context, Task) }
    ->  []
    ;   bounds(Task, Context)
    ),
    without_unique_names(Task, Context).
steps(Task, Context) -->
    { ( Task = same_as(_) ; Task == same_groups ), setting(Context, unique_names(true)) },
    !,
    [step(exact, apart, unlimited, 'names are unique')].
steps(Task, Context) -->
    { ( Task = clash(Unique) -> true ; setting(Context, unique_names(Unique)) ) },
    (   { favours_tableau(Context, Task, Reason) }
    ->  tableau(Unique, whole, Reason)
    ;   { task_query(Task, Query),
          ( Unique == false, names_matter(Context, Query) -> Mode = open ; Mode = exact )
        },
        on_facts(Task, Mode, Unique, Context)
    ).

% Such an ask may read facts of a nominal that no axiom does.
is_about_properties(Ask) :-
    sub_term(Part, Ask),
    memberchk(Part, [r(_), inv(_), values(_, _, _), role_taxonomy, all_roles]),
    !.

on_facts(types(_), Mode, Unique, Context) --> !, types(Mode, Unique, Context).
on_facts(realisation, Mode, Unique, Context) --> !,
    (   { has_model_of(Context, Mode, names) }
    ->  search(exact, Mode, names, Context, 'one model bounds every name'),
        { Reason = 'the model search is over its budget' }
    ;   { awkwardness(Reason) }
    ),
    last_resort(realisation, Unique, Context, Reason).
on_facts(Task, Mode, _, Context) -->
    { Task = same_as(_) ; Task == same_groups },
    !,
    (   { Mode == exact }
    ->  [step(exact, apart, unlimited, 'nothing merges names')]
    ;   [step(upper, apart, unlimited, 'the names may all differ')],
        without_unique_names(Task, Context)
    ).
on_facts(Task, exact, Unique, Context) -->
    with_unique_names(exact, Task, Context),
    last_resort(Task, Unique, Context, 'the model search is over its budget').
on_facts(clash(_), open, _, Context) --> !,
    (   { \+ is_in_database(Context), has_model_of(Context, open, consistency) }
    ->  []
    ;   [step(upper, apart, unlimited, 'the names may all differ')]
    ),
    without_unique_names(clash(false), Context).
on_facts(Task, open, _, Context) -->
    if_apart(Task, Context),
    [step(exact, later(merging(Task)), unlimited, 'to plan for merged names takes new clauses')].

searches_well(Context, Task) :-
    \+ is_in_database(Context),
    \+ setting(Context, engine(interpreter)),
    model_purpose(Context, open, Task, Purpose),
    has_model_of(Context, open, Purpose).

% Without unique names, the answer lies between that with no equality and that with unique names.
bounds(Task, Context) -->
    with_unique_names(upper, Task, Context),
    compiled(lower, nameless, Task, Context).

without_unique_names(Task, Context) -->
    (   merging_search(Task, Context)
    ->  { Reason = 'the model search is over its budget' }
    ;   { awkwardness(Reason) }
    ),
    last_resort(Task, false, Context, Reason).

merging_search(Task, Context) -->
    { model_purpose(Context, open, Task, Purpose), has_model_of(Context, open, Purpose) },
    search(exact, open, Purpose, Context, 'names may be merged').

with_unique_names(Aim, Task, Context) -->
    (   { is_awkward(Context, Task) }
    ->  { awkwardness(Reason), tableau_purpose(Task, own, Purpose) },
        (   { is_small(Context) }
        ->  [step(Aim, tableau(true, whole), unlimited, Reason)]
        ;   { phrase(tableau(true, region(Purpose), Reason), Inside),
              phrase(compiled(exact, plain, Task, Context), Outside)
            },
            [step(Aim, union(Inside, Outside), unlimited, 'only some of the data is affected')]
        )
    ;   compiled(Aim, exact, Task, Context)
    ).

awkwardness('it depends on a nominal that bounds the domain, or on counting data values').

last_resort(Task, Unique, Context, Reason) -->
    { tableau_purpose(Task, shared, Purpose), narrowed(Context, module(Purpose), Scope) },
    tableau(Unique, Scope, Reason).

tableau(Unique, Scope, Reason) --> [step(exact, tableau(Unique, Scope), unlimited, Reason)].

tableau_purpose(realisation, _, names) :- !.
tableau_purpose(instances(c(_), _), shared, names) :- !.
tableau_purpose(Task, _, Purpose) :-
    task_query(Task, Query),
    ( Query == bottom -> Purpose = consistency ; Purpose = concept(Query) ).

narrowed(Context, Scope0, Scope) :- ( is_small(Context) -> Scope = whole ; Scope = Scope0 ).

% A few asks run the programs of the names on the way down the taxonomy. When they are many for
% the size of the data, they read one model of all names instead.
types(Mode, Unique, Context) -->
    { setting(Context, engine(auto)), is_small(Context), \+ has_model_of(Context, Mode, names) },
    !,
    { awkwardness(Reason) },
    tableau(Unique, whole, Reason).
types(Mode, _, Context) -->
    { phrase(steps(hierarchy(taxonomy), Context), [step(_, Taxonomy, _, _)]) },
    (   { model_pays(Context, Mode), has_model_of(Context, Mode, names) }
    ->  { search_budget(Context, Budget) },
        [step(exact, modelled_types(Mode, Taxonomy), Budget, 'one model bounds every name')]
    ;   []
    ),
    [step(exact, top_down(Taxonomy), unlimited, 'each name has a task of its own')].

model_pays(Context, Mode) :-
    \+ setting(Context, engine(interpreter)),
    \+ is_in_database(Context),
    (   has_built_model(Context, Mode, names)
    ->  true
    ;   context(Context, size(Size)),
        has_trait(Context, bottom, size(Clauses)),
        kept(Context, types_asked, Asked, trie_new(Asked)),
        with_mutex(types_asked,
                   ( ( trie_lookup(Asked, count, N0) -> N is N0 + 1 ; N = 1 ),
                     trie_update(Asked, count, N) )),
        N * (500 + 20 * Clauses) > Size
    ).

rows(Context, Atoms) -->
    { favours_tableau(Context, rows, Reason) },
    !,
    { maplist(by_task, Atoms, Steps) },
    [step(exact, joins(Steps), unlimited, Reason)].
rows(Context, Atoms) -->
    (   { is_in_database(Context), maplist(is_plain(Context), Atoms) }
    ->  { saturation_budget(Context, Budget) },
        [step(exact, statement, Budget, 'the database can join the atoms itself')]
    ;   []
    ),
    { maplist(method(Context), Atoms, Steps) },
    (   { memberchk(_-lookup, Steps), names_mode(Context, bottom, open) }
    ->  { maplist(by_task, Atoms, Merging) },
        [ step(exact, if_apart(joins(Steps)), unlimited, 'no merge adds an edge or a value'),
          step(exact, joins(Merging), unlimited, 'merged names share their edges and values') ]
    ;   [step(exact, joins(Steps), unlimited, 'each atom stands alone')]
    ).

by_task(Atom, Atom-task).

method(Context, Atom, Atom-Method) :-
    (   is_told(Context, Atom), ( Atom = value(_, _, _) ; \+ is_in_database(Context) )
    ->  Method = lookup
    ;   Method = task
    ).

% If all names differ, only told facts match.
is_told(Context, related(_, R, _)) :-
    context(Context, rbox(RBox)),
    is_simple(RBox, R),
    role_shape(Context, R, told(_)).
is_told(Context, value(_, A, _)) :- has_told_values(Context, A).

% A program alone is exact for the concept, and told facts for the role or the attribute.
is_plain(Context, instance(_, C)) :-
    names_mode(Context, C, exact),
    concept_module(Context, exact, C, module(_, clauses(_), _, _)).
is_plain(Context, related(_, R, _)) :-
    names_mode(Context, bottom, exact),
    role_shape(Context, R, told(bottom)).
is_plain(_, among(_, Names)) :- length(Names, Count), between(1, 500, Count).
is_plain(_, first(_)).
is_plain(Context, value(_, A, _)) :-
    names_mode(Context, bottom, exact),
    has_told_values(Context, A).

%!  is_looked_up(+Context, +Attribute, +Value) is semidet.
%   A query can find who has Value by an index. Otherwise it is better asked as a concept.

is_looked_up(Context, A, Value) :-
    \+ favours_tableau(Context, rows, _),
    ( is_in_database(Context) -> atomic(Value) ; true ),
    has_told_values(Context, A).
