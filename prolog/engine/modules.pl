:- module(modules,
          [ concept_module/4,           % +Context, +Mode, +Concept, -Module
            goal_module/5,              % +Context, +Mode, +Concept, -Goal, -Clauses
            local_module/4,             % +Context, +Purpose, -Goals, -Clauses
            weakened/3,                 % +Mode, +Clauses, -Weaker
            has_domain/3,               % +Context, +Role, +Name
            has_trait/3,                % +Context, +Concept, ?Trait
            module_key/4                % +Context, +Clauses, -Key, -Reads
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../compiler/filter').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/clausify').
:- use_module('../stage_one/definitions').
:- use_module('../stage_one/prune').
:- use_module('../stage_one/relevance').
:- use_module('../support/closure').
:- use_module(context).

/** <module> The part of the TBox that an ask needs

Takes a context and a query concept. Gives star clauses, and a small summary of them for the
planner. Concept names share one clausified TBox; any other query is clausified with it.

A Mode says which clauses count: `exact` (all), `plain` (no awkward ones), or `nameless`
(nor at-most, so that unique names make no difference). The last two give lower bounds.
*/

%!  concept_module(+Context, +Mode, +Concept, -Module) is det.
%   Module is module(Goal, Shape, Key, Reads). Key names the goal's clauses by their content, so
%   it survives edits that leave them alone. Shape is `awkward`, `counted` (an at-most counts a
%   witness) or clauses(HowMany).

concept_module(Context, Mode, Concept, Module) :-
    kept(Context, module(Mode, Concept), Module, new_module(Context, Mode, Concept, Module)).

new_module(Context, Mode, Concept, module(Goal, Shape, Goal-Key, Reads)) :-
    context(Context, rbox(RBox)),
    goal_module(Context, Mode, Concept, Goal, Clauses),
    module_key(Context, Clauses, Key, Reads),
    (   Mode == exact, is_entangled(Context, Concept, Clauses) -> Shape = awkward
    ;   witness_is_counted(RBox, Clauses) -> Shape = counted
    ;   length(Clauses, Count), Shape = clauses(Count)
    ).

is_entangled(_, _, Clauses) :- member(Clause, Clauses), is_awkward(Clause), !.
is_entangled(Context, Concept, Clauses) :-
    has_trait(Context, Concept, nominal),
    stage(Context, Concept, _, All),
    context(Context, rbox(RBox)),
    may_be_nominal(RBox, All, Clauses).

%!  module_key(+Context, +Clauses, -Key, -Reads) is det.
%   Reads are the predicates whose facts matter to Clauses.

module_key(Context, Clauses, Key, Reads) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    read_predicates(RBox, Signature, Clauses, Reads),
    rbox_key(RBox, Roles),
    variant_sha1(module(View, Roles, Reads, Clauses), Key).

%!  goal_module(+Context, +Mode, +Concept, -Goal, -Clauses) is det.
%   Clauses entail Goal of the instances of Concept, provided that the KB is consistent.

goal_module(Context, Mode, Concept, Goal, Clauses) :-
    context(Context, rbox(RBox)),
    (   Concept = c(_)
    ->  Goal = +Concept,
        kept(Context, relevance, Index,
             ( stage(Context, bottom, _, All), relevance_index(RBox, All, Index) ),
             trie_destroy(Index)),
        relevant(Index, [Goal], Relevant)
    ;   stage(Context, Concept, Goal, All),
        setup_call_cleanup(relevance_index(RBox, All, Index), relevant(Index, [Goal], Relevant),
                           trie_destroy(Index))
    ),
    weakened(Mode, Relevant, Weaker),
    ( setting(Context, filtering(true)) -> filtered(Goal, Weaker, Clauses) ; Clauses = Weaker ).

family(c(_), bottom) :- !.
family(Concept, Concept).

stage(Context, Concept, Goal, Clauses) :-
    family(Concept, Family),
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    kept(Context, stage(Family), Own-Clauses,
         ( clausified(Context, one_way, Family, Own, All),
           applicable(RBox, Signature, [Own], All, Clauses) )),
    ( Concept = c(_) -> Goal = +Concept ; Goal = Own ).

clausified(Context, Definitions, Query, Goal, Clauses) :-
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    context_tbox(Context, TBox),
    tbox_parts(TBox, Own),
    tbox_datatypes(TBox, Datatypes),
    findall(asserted(C, Normal),
            ( member(instance(C), Signature), C \== top, normal_concept(Datatypes, C, Normal) ),
            Told, Own),
    ( Definitions == whole -> Parts = Told ; one_way(Query, Told, Parts) ),
    clausify(Parts, RBox, Signature, Query, Goal, Clauses).

%!  local_module(+Context, +Purpose, -Goals, -Clauses) is det.
%   Clauses have a model just if the KB has, also after one of Goals is denied. Purpose is
%   `consistency`, `names` (every concept name), concept(C), or `hierarchy`, which keeps all.

local_module(Context, hierarchy, [], Clauses) :- !, clausified(Context, whole, bottom, _, Clauses).
local_module(Context, Purpose, Goals, Clauses) :-
    (   Purpose = concept(Concept)
    ->  stage(Context, Concept, Goal, All), Goals = [Goal]
    ;   stage(Context, bottom, _, All),
        findall(+c(Name),
                ( Purpose == names, member(C, All), clause_literals(C, Ls), member(+c(Name), Ls) ),
                Found),
        sort(Found, Goals)
    ),
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    local(RBox, Signature, Goals, All, Clauses).

%!  weakened(+Mode, +Clauses, -Weaker) is det.

weakened(exact, Clauses, Clauses).
weakened(plain, Clauses, Weaker) :- exclude(is_awkward, Clauses, Weaker).
weakened(nameless, Clauses, Weaker) :-
    exclude(is_awkward, Clauses, Plain),
    exclude(is_bound, Plain, Weaker).

is_bound(atmost(_, _, _, _)).

%!  has_domain(+Context, +Role, +Name) is semidet.
%   A domain or range and told subsumptions put whatever has a Role-filler in the concept Name.

has_domain(Context, R, Name) :-
    kept(Context, domains(R), Names, domains(Context, R, Names)),
    memberchk(Name, Names).

domains(Context, R, Names) :-
    context(Context, rbox(RBox)),
    stage(Context, bottom, _, Clauses),
    inverse(R, Back),
    superroles(RBox, Back, Supers),
    findall(rule(Body, [B], B),
            (   member(all(top, S, B), Clauses), memberchk(S, Supers), Body = []
            ;   member(or([B, -A]), Clauses), Body = [+A]
            ), Rules),
    fired_rules(Rules, [], Literals),
    findall(Name, member(+c(Name), Literals), Names).

%!  has_trait(+Context, +Concept, ?Trait) is semidet.
%   The clauses that the facts and the query Concept can bring into play number size(Count), and
%   include a `nominal`, an `opaque` test, a `witness`, a `value` that was not told, or a `bound`.

has_trait(Context, Concept, Trait) :-
    family(Concept, Family),
    kept(Context, traits(Family), Traits,
         ( stage(Context, Family, _, Clauses), findall(T, trait(T, Clauses), Traits) )),
    memberchk(Trait, Traits).

trait(size(Count), Clauses) :- length(Clauses, Count).
trait(nominal, Clauses) :- memberchk(nominal(_, _), Clauses).
trait(opaque, Clauses) :- memberchk(opaque(_), Clauses).
trait(witness, Clauses) :- memberchk(atleast(_, _, _, _), Clauses).
trait(value, Clauses) :-
    once(( member(Clause, Clauses), Clause \= told(valued(_, _, _), _),
           clause_literals(Clause, Ls), memberchk(+values(_, _, _), Ls) )).
trait(bound, Clauses) :- memberchk(atmost(_, _, _, _), Clauses).
