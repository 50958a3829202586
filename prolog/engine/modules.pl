:- module(modules,
          [ concept_module/4,           % +Context, +Mode, +Query, -Module
            goal_module/5,              % +Context, +Mode, +Query, -Goal, -Clauses
            local_module/4,             % +Context, +Purpose, -Goals, -Clauses
            stage/4,                    % +Context, +Query, -Goal, -Clauses
            query_goal/3,               % +Context, +Query, -Goal
            weakened/3,                 % +Mode, +Clauses, -Weaker
            module_key/5                % +Context, +Goals, +Clauses, -Key, -Reads
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../compiler/filter').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/definitions').
:- use_module('../stage_one/prune').
:- use_module('../stage_one/relevance').
:- use_module('../stage_one/stage').
:- use_module(context).

/** <module> The part of the TBox that an ask needs

Takes a context and a Query: a concept, paths(Role) or values(Attribute). Gives star clauses, and
a small summary of them for the planner. Concept names share one clausified TBox; any other query
is clausified with it.

A Mode says which clauses count: `exact` (all), `plain` (no awkward ones), or `nameless` (nor
those about equality, so that unique names make no difference). The last two give lower bounds.
`open` has all clauses too, for use without unique names.
*/

%!  concept_module(+Context, +Mode, +Query, -Module) is det.
%   Module is module(Goal, Shape, Key, Reads). Key names the goal's clauses by their content, so
%   it survives edits that leave them alone. Shape is `awkward`, `counted` (an at-most counts a
%   witness) or clauses(HowMany).

concept_module(Context, open, Query, Module) :- !, concept_module(Context, exact, Query, Module).
concept_module(Context, Mode, Query, Module) :-
    kept(Context, module(Mode, Query), Module, new_module(Context, Mode, Query, Module)).

new_module(Context, Mode, Query, module(Goal, Shape, Goal-Key, Reads)) :-
    context(Context, rbox(RBox)),
    goal_module(Context, Mode, Query, Goal, Clauses),
    module_key(Context, [Goal], Clauses, Key, Reads),
    (   Mode == exact, is_entangled(Context, Query, Clauses) -> Shape = awkward
    ;   witness_is_counted(RBox, Clauses) -> Shape = counted
    ;   length(Clauses, Count), Shape = clauses(Count)
    ).

is_entangled(_, _, Clauses) :- member(Clause, Clauses), is_awkward(Clause), !.
is_entangled(Context, Query, Clauses) :-
    memberchk(atleast(_, _, _, _), Clauses),
    stage(Context, Query, _, All),
    context(Context, rbox(RBox)),
    may_be_nominal(RBox, All, Clauses).

%!  module_key(+Context, +Goals, +Clauses, -Key, -Reads) is det.
%   Reads are the predicates whose facts matter to Goals and Clauses.

module_key(Context, Goals, Clauses, Key, Reads) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    append(Goals, Clauses, Readers),
    read_predicates(RBox, Signature, Readers, Reads),
    rbox_key(RBox, Roles),
    variant_sha1(module(View, Roles, Reads, Clauses), Key).

%!  goal_module(+Context, +Mode, +Query, -Goal, -Clauses) is det.
%   Clauses entail Goal of the answers to Query, provided that the KB has a model in which all
%   names differ.

goal_module(Context, Mode, Query, Goal, Clauses) :-
    context(Context, rbox(RBox)),
    (   Query = c(_)
    ->  Goal = +Query,
        kept(Context, relevance, Index,
             ( stage(Context, bottom, _, All), relevance_index(RBox, All, Index) ),
             trie_destroy(Index)),
        relevant(Index, [Goal], Relevant)
    ;   stage(Context, Query, Goal, All),
        goal_tokens(RBox, Goal, Tokens),
        setup_call_cleanup(relevance_index(RBox, All, Index), relevant(Index, Tokens, Relevant),
                           trie_destroy(Index))
    ),
    weakened(Mode, Relevant, Weaker),
    ( setting(Context, filtering(true)) -> filtered(Goal, Weaker, Kept) ; Kept = Weaker ),
    with_everyone(RBox, [Goal], Kept, Clauses).

%!  stage(+Context, +Query, -Goal, -Clauses) is det.
%   All the clauses that the facts and the denial of Goal can bring into play.

stage(Context, c(Name), Goal, Clauses) :- !, Goal = +c(Name), stage(Context, bottom, _, Clauses).
stage(Context, Query, Goal, Clauses) :-
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    kept(Context, stage(Query), Goal-Clauses,
         ( told_parts(Context, Told),
           one_way(Query, Told, Parts),
           star_clauses(Parts, RBox, Signature, Query, Goal, Clauses) )).

%!  query_goal(+Context, +Query, -Goal) is det.

query_goal(Context, Query, Goal) :-
    ( Query = c(_) -> Goal = +Query ; stage(Context, Query, Goal, _) ).

told_parts(Context, Parts) :-
    context(Context, signature(Signature)),
    context(Context, datatypes(Datatypes)),
    context_tbox(Context, TBox),
    tbox_parts(TBox, Own),
    findall(asserted(C, Normal),
            ( member(instance(C), Signature), C \== top, normal_concept(Datatypes, C, Normal) ),
            Parts, Own).

%!  local_module(+Context, +Purpose, -Goals, -Clauses) is det.
%   Clauses have a model just if the KB has, also after one of Goals is denied, and whether or not
%   names are unique. Purpose is `consistency`, `names` (every concept name), concept(Query), or
%   `hierarchy`, which keeps all.

local_module(Context, Purpose, Goals, Clauses) :-
    kept(Context, local(Purpose), Goals-Clauses, new_local(Context, Purpose, Goals, Clauses)).

new_local(Context, Purpose, Goals, Clauses) :-
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    (   Purpose == hierarchy
    ->  Goals = [], told_parts(Context, Parts), all_clauses(Parts, RBox, Signature, Local)
    ;   purpose_goals(Purpose, Context, Goals, All), local(RBox, Signature, Goals, All, Local)
    ),
    with_everyone(RBox, Goals, Local, Clauses).

purpose_goals(concept(Query), Context, [Goal], All) :- stage(Context, Query, Goal, All).
purpose_goals(consistency, Context, [], All) :- stage(Context, bottom, _, All).
purpose_goals(names, Context, Goals, All) :-
    stage(Context, bottom, _, All),
    findall(+c(Name), ( member(C, All), clause_literals(C, Ls), member(+c(Name), Ls) ), Found),
    sort(Found, Goals).

%!  weakened(+Mode, +Clauses, -Weaker) is det.

weakened(exact, Clauses, Clauses).
weakened(open, Clauses, Clauses).
weakened(plain, Clauses, Weaker) :- exclude(is_awkward, Clauses, Weaker).
weakened(nameless, Clauses, Weaker) :-
    exclude(is_awkward, Clauses, Plain),
    exclude(is_about_equality, Plain, Weaker).
