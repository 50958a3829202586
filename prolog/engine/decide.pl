:- module(decide,
          [ decide/3,                   % +Context, +Task, -Results
            has_merges/1,               % +Context
            merged_with/3,              % +Context, +Individual, -Individuals
            use_tableau/2               % +Context, +Reason
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../kb/aliases').
:- use_module(compiled).
:- use_module(consistency).
:- use_module(context).
:- use_module(modules).
:- use_module(reasoners).
:- use_module(role_pairs).

/** <module> Which engine decides a question about individuals

Takes a Task, instances(Concept, Candidates) or pairs(Role, Subjects), about a consistent KB;
the second argument is a list of representatives or `all`. Gives individuals or pairs.

Without unique names, the answer lies between that with no at-most clause and that with unique
names. The tableau is needed only if these differ.
*/

%!  decide(+Context, +Task, -Results) is det.

decide(Context, Task, Results) :-
    (   arg(2, Task, [])
    ->  Results = []
    ;   favours_tableau(Context)
    ->  by_tableau(Context, Task, favoured, Results)
    ;   catch(by_names(Context, Task, Results), search(over_budget),
              by_tableau(Context, Task, 'the model search is over its budget', Results))
    ).

by_names(Context, Task, Results) :-
    concept_of(Task, Concept),
    (   ( setting(Context, unique_names(true)) ; \+ names_matter(Context, Concept) )
    ->  with_unique_names(Context, Task, Results)
    ;   \+ ( is_small(Context), is_awkward_task(Context, Task) ),
        is_consistent(Context, true),
        with_unique_names(Context, Task, Upper),
        by_compiler(Context, nameless, Task, Lower),
        same_length(Upper, Lower)
    ->  Results = Lower
    ;   by_tableau(Context, Task, 'it counts, or uses nominals, without unique names', Results)
    ).

concept_of(instances(Concept, _), Concept).
concept_of(pairs(R, _), some(R, top)).

is_awkward_task(Context, Task) :- concept_of(Task, Concept), is_awkward_query(Context, Concept).

with_unique_names(Context, Task, Results) :-
    (   is_awkward_task(Context, Task)
    ->  use_tableau(Context, 'it depends on a nominal, or on counting data values'),
        concept_of(Task, Concept),
        region_reasoner(Context, concept(Concept), Reasoner, Members),
        (   Members == all
        ->  ask_tableau(Context, Reasoner, Task, Results)
        ;   narrowed(Task, Members, Inside),
            ask_tableau(Context, Reasoner, Inside, Exact),
            by_compiler(Context, plain, Task, Lower),
            append(Exact, Lower, Both),
            sort(Both, Results)
        )
    ;   by_compiler(Context, exact, Task, Results)
    ).

narrowed(Task, Members, Narrowed) :-
    Task =.. [Kind, What, Asked],
    (   Asked == all
    ->  Inside = Members
    ;   sort(Asked, Set), sort(Members, Region), ord_intersection(Set, Region, Inside)
    ),
    Narrowed =.. [Kind, What, Inside].

by_compiler(Context, Mode, instances(C, Candidates), Instances) :- !,
    compiled_instances(Context, Mode, C, Candidates, Instances).
by_compiler(Context, Mode, pairs(R, Subjects), Pairs) :-
    compiled_pairs(Context, Mode, R, Subjects, Pairs).

by_tableau(Context, Task, Reason, Results) :-
    use_tableau(Context, Reason),
    setting(Context, unique_names(Unique)),
    concept_of(Task, Concept),
    (   Reason == favoured
    ->  whole_reasoner(Context, Unique, Reasoner)
    ;   ( Concept = c(_) -> Purpose = names ; Purpose = concept(Concept) ),
        module_reasoner(Context, Unique, Purpose, Reasoner)
    ),
    ask_tableau(Context, Reasoner, Task, Results).

% The reasoner may lack some individuals, so the candidates are always spelt out.
ask_tableau(Context, Reasoner, instances(C, Asked), Instances) :- !,
    ( Asked == all -> individuals(Context, Candidates) ; Candidates = Asked ),
    tableau_answer(Reasoner, instances(C, Candidates), Names),
    sort(Names, Found),
    sort(Candidates, Set),
    ord_intersection(Found, Set, Instances).
ask_tableau(Context, Reasoner, pairs(R, Subjects), Pairs) :-
    context(Context, aliases(Aliases)),
    findall(X-Y,
            (   (   Subjects == all
                ->  tableau_answer(Reasoner, pairs(R), Named), member(A-B, Named)
                ;   member(A, Subjects), tableau_answer(Reasoner, fillers(A, R), Bs), member(B, Bs)
                ),
                representative(Aliases, A, X), representative(Aliases, B, Y)
            ), Found),
    sort(Found, Pairs).

%!  has_merges(+Context) is semidet.
%   The KB may entail that two representatives are one individual.

has_merges(Context) :- setting(Context, unique_names(false)), \+ is_consistent(Context, true).

%!  merged_with(+Context, +Individual, -Individuals) is det.

merged_with(Context, X, Xs) :-
    use_tableau(Context, 'names may be merged'),
    module_reasoner(Context, false, consistency, Reasoner),
    tableau_answer(Reasoner, same(X), Names),
    context(Context, aliases(Aliases)),
    maplist(representative(Aliases), Names, Found),
    sort(Found, Xs).

%!  use_tableau(+Context, +Reason) is det.
%   Notes that the tableau takes part in this ask, or refuses if another engine is forced.

use_tableau(Context, Reason) :-
    setting(Context, engine(Engine)),
    (   memberchk(Engine, [auto, tableau])
    ->  nb_setval(engine_used, tableau)
    ;   undecided('the compiled engine cannot decide this ask: ~w; use --engine auto', [Reason])
    ).
