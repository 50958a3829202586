:- module(modules,
          [ query_plan/4,               % +Context, +Mode, +Concept, -Plan
            plain_plan/3,               % +Context, +Concept, -Plan
            is_plain_role/2,            % +Context, +Role
            goal_module/5,              % +Context, +Mode, +Concept, -Goal, -Clauses
            local_module/4,             % +Context, +Purpose, -Goals, -Clauses
            weakened/3,                 % +Mode, +Clauses, -Weaker
            has_domain/3,               % +Context, +Role, +Name
            is_awkward_query/2,         % +Context, +Concept
            outweighs_data/2,           % +Context, +Clauses
            is_mostly_tbox/1,           % +Context
            favours_tableau/1,          % +Context
            demands_values/1,           % +Context
            names_matter/2,             % +Context, +Concept
            module_key/4                % +Context, +Clauses, -Key, -Reads
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../compiler/filter').
:- use_module('../kb/cache').
:- use_module('../kb/store').
:- use_module('../logic/rbox').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/clausify').
:- use_module('../stage_one/definitions').
:- use_module('../stage_one/prune').
:- use_module('../stage_one/relevance').
:- use_module('../support/closure').
:- use_module(context).

/** <module> The part of the TBox that an ask needs

Takes a context and a query concept. Gives star clauses, and a small Plan that says how they
can be used. Concept names share one normalised TBox; any other query is normalised with it.

A Mode says which clauses count: `exact` (all), `plain` (no awkward ones), or `nameless`
(nor at-most, so that unique names make no difference). The last two give lower bounds.
*/

%!  query_plan(+Context, +Mode, +Concept, -Plan) is det.
%   Plan is plan(Goal, Shape, Key, Reads). Key names the goal's clauses by their content, so it
%   survives edits that leave them alone. Shape is `awkward`, `counted` (an at-most counts a
%   witness) or clauses(HowMany).

query_plan(Context, Mode, Concept, Plan) :-
    by_schema(Context, plan(Mode, Concept), Plan, new_plan(Context, Mode, Concept, Plan)).

by_schema(Context, Key, Value, Goal) :-
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, Key, [stamp(Schema)], Value, Goal).

new_plan(Context, Mode, Concept, plan(Goal, Shape, Goal-Key, Reads)) :-
    context(Context, rbox(RBox)),
    goal_module(Context, Mode, Concept, Goal, Clauses),
    module_key(Context, Clauses, Key, Reads),
    (   Mode == exact, is_entangled(Context, Concept, Clauses) -> Shape = awkward
    ;   witness_is_counted(RBox, Clauses) -> Shape = counted
    ;   length(Clauses, Count), Shape = clauses(Count)
    ).

is_entangled(_, _, Clauses) :- member(Clause, Clauses), is_awkward(Clause), !.
is_entangled(Context, Concept, Clauses) :-
    traits(Context, Concept, Traits),
    memberchk(nominal, Traits),
    stage(Context, Concept, _, All),
    context(Context, rbox(RBox)),
    may_be_nominal(RBox, All, Clauses).

%!  plain_plan(+Context, +Concept, -Plan) is semidet.
%   A program alone is exact for Concept.
%!  is_plain_role(+Context, +Role) is semidet.
%   Role relates just what the told edges of its subroles do.

plain_plan(Context, Concept, Plan) :-
    \+ favours_tableau(Context),
    ( setting(Context, unique_names(true)) -> true ; \+ names_matter(Context, Concept) ),
    query_plan(Context, exact, Concept, Plan),
    Plan = plan(_, clauses(_), _, _).

is_plain_role(Context, R) :-
    context(Context, rbox(RBox)),
    transitive_subroles(RBox, R, []),
    plain_plan(Context, some(R, top), _).

%!  module_key(+Context, +Clauses, -Key, -Reads) is det.
%   Reads are the predicates whose facts matter to Clauses.

module_key(Context, Clauses, Key, Reads) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    read_predicates(RBox, Signature, Clauses, Reads),
    variant_sha1(module(View, RBox, Reads, Clauses), Key).

%!  goal_module(+Context, +Mode, +Concept, -Goal, -Clauses) is det.
%   Clauses entail Goal of the instances of Concept, provided that the KB is consistent.

goal_module(Context, Mode, Concept, Goal, Clauses) :-
    context(Context, rbox(RBox)),
    (   Concept = c(_)
    ->  Goal = +Concept,
        context(Context, kb(KB)),
        context(Context, schema(Schema)),
        cached(KB, index, [stamp(Schema), release(trie_destroy(Index))], Index,
               ( stage(Context, bottom, _, All), relevance_index(RBox, All, Index) )),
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
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    ( Family == bottom -> Weight = light ; Weight = medium ),
    cached(KB, stage(Family), [stamp(Schema), weight(Weight)], Own-Clauses,
           ( normalised(Context, one_way, Family, Own, All),
             applicable(RBox, Signature, [Own], All, Clauses) )),
    ( Concept = c(_) -> Goal = +Concept ; Goal = Own ).

normalised(Context, Definitions, Query, Goal, Clauses) :-
    context(Context, kb(KB)),
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    kb_axioms(KB, Told),
    (   Definitions == whole
    ->  Axioms = Told
    ;   findall(C, member(instance(C), Signature), Asserted),
        one_way([not(Query)|Asserted], Told, Axioms)
    ),
    normalise(Axioms, RBox, Signature, Query, Goal, Clauses).

%!  local_module(+Context, +Purpose, -Goals, -Clauses) is det.
%   Clauses have a model just if the KB has, also after one of Goals is denied. Purpose is
%   `consistency`, `names` (every concept name), concept(C), or `hierarchy`, which keeps all.

local_module(Context, hierarchy, [], Clauses) :- !, normalised(Context, whole, bottom, _, Clauses).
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
    by_schema(Context, domains(R), Names, domains(Context, R, Names)),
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

%!  names_matter(+Context, +Concept) is semidet.
%   Without unique names, the KB or the query might make two names one individual.

names_matter(Context, Concept) :-
    traits(Context, Concept, Traits),
    ( memberchk(nominal, Traits) -> true ; memberchk(bound, Traits) ).

%!  demands_values(+Context) is semidet.
%   Something may have a value that was not told.

demands_values(Context) :- traits(Context, bottom, Traits), memberchk(value, Traits).

%!  is_awkward_query(+Context, +Concept) is semidet.

is_awkward_query(Context, Concept) :-
    traits(Context, Concept, Traits),
    ( memberchk(nominal, Traits) -> true ; memberchk(opaque, Traits) ),
    query_plan(Context, exact, Concept, plan(_, awkward, _, _)).

%!  outweighs_data(+Context, +Clauses) is semidet.
%   So many clauses would take longer to compile, goal by goal, than the facts take to read.

outweighs_data(Context, Count) :-
    \+ setting(Context, source(_)),
    context(Context, size(Size)),
    Count > 200 + Size // 20.

%!  is_mostly_tbox(+Context) is semidet.
%   The clauses that the facts bring into play outweigh them.
%!  favours_tableau(+Context) is semidet.
%   If they have existentials too, the work is on unnamed individuals, where the tableau is best.

is_mostly_tbox(Context) :- traits(Context, bottom, [size(Count)|_]), outweighs_data(Context, Count).

favours_tableau(Context) :- setting(Context, engine(tableau)), !.
favours_tableau(Context) :-
    setting(Context, engine(auto)),
    (   context(Context, size(0))
    ->  true
    ;   is_mostly_tbox(Context), traits(Context, bottom, Traits), memberchk(witness, Traits)
    ).

traits(Context, Concept, Traits) :-
    family(Concept, Family),
    by_schema(Context, traits(Family), Traits,
              ( stage(Context, Family, _, Clauses), findall(T, trait(T, Clauses), Traits) )).

trait(size(Count), Clauses) :- length(Clauses, Count).
trait(nominal, Clauses) :- memberchk(nominal(_, _), Clauses).
trait(opaque, Clauses) :- memberchk(opaque(_), Clauses).
trait(witness, Clauses) :- memberchk(atleast(_, _, _, _), Clauses).
trait(value, Clauses) :-
    once(( member(Clause, Clauses), Clause \= told(valued(_, _, _), _),
           clause_literals(Clause, Ls), memberchk(+values(_, _, _), Ls) )).
trait(bound, Clauses) :- memberchk(atmost(_, _, _, _), Clauses).
