:- module(traits,
          [ has_trait/3,                % +Context, +Query, ?Trait
            has_domain/3,               % +Context, +Role, +Name
            role_shape/3,               % +Context, +Role, -Shape
            has_told_values/2           % +Context, +Attribute
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/stage').
:- use_module('../support/closure').
:- use_module(context).
:- use_module(modules).

/** <module> What the clauses are like

Takes a context. Gives what the planner must know of the clauses that the facts bring into play.
*/

%!  has_trait(+Context, +Query, ?Trait) is semidet.
%   With those that Query adds, they number size(Count), and include an `awkward` one, a
%   `witness`, one about `equality`, or rules that compare tested values: joined(Attributes).

has_trait(Context, c(_), Trait) :- !, has_trait(Context, bottom, Trait).
has_trait(Context, Query, Trait) :-
    kept(Context, traits(Query), Traits,
         ( stage(Context, Query, _, Clauses),
           context(Context, rbox(RBox)),
           findall(T, trait(T, RBox, Clauses), Traits) )),
    memberchk(Trait, Traits).

trait(size(Count), _, Clauses) :- length(Clauses, Count).
trait(awkward, _, Clauses) :- once(( member(Clause, Clauses), is_awkward(Clause) )).
trait(witness, _, Clauses) :- memberchk(atleast(_, _, _, _), Clauses).
trait(equality, _, Clauses) :- once(( member(Clause, Clauses), is_about_equality(Clause) )).
trait(joined(Attributes), RBox, Clauses) :-
    findall(Sub,
            ( member(rule(Body, Head), Clauses), select(value(_, A, V), Body, Others),
              ( memberchk(value(_, _, V), Others) ; memberchk(value(_, _, V), Head) ),
              subattributes(RBox, A, Subs), member(Sub, Subs) ), Found),
    sort(Found, Joined),
    include(is_tested(Clauses), Joined, Attributes).

is_tested(Clauses, A) :-
    member(told(valued(As, Range, N), _), Clauses),
    memberchk(A, As),
    \+ memberchk(N-Range, [1-any, 1-not(any)]),
    !.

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

%!  role_shape(+Context, +Role, -Shape) is det.
%   If all names differ, Role holds just along paths of told edges, and of the individuals in Loop
%   with themselves, if Shape is told(Loop). Otherwise Shape is `derived`.

role_shape(Context, R, Shape) :-
    kept(Context, role_shape(R), Shape,
         (   context(Context, rbox(RBox)),
             stage(Context, bottom, _, Clauses),
             \+ adds_edges(RBox, Clauses, R),
             loop(RBox, Clauses, R, Loop)
         ->  Shape = told(Loop)
         ;   Shape = derived
         )).

adds_edges(RBox, Clauses, R) :-
    path_letters(RBox, R, Letters),
    member(Letter, Letters),
    subrole_names(RBox, Letter, Names),
    (   gains_roles(RBox, Clauses, Letter)
    ;   member(Clause, Clauses),
        (   clause_rule(Clause, _, Head), member(edge(_, S, _), Head)
        ;   Clause = atleast(_, _, S, _), memberchk(nominal(_, _), Clauses)
        ),
        arg(1, S, Name),
        ord_memberchk(Name, Names)
    ).

% Under transitivity alone, a detour can be left out of any path that has a told edge.
loop(RBox, _, R, bottom) :- is_simple(RBox, R), !.
loop(RBox, Clauses, R, bottom) :- role_detours(RBox, Clauses, R, []), !.
loop(RBox, _, R, or(ThereAndBack)) :-
    composite_subroles(RBox, R, Composite),
    forall(( member(T, Composite), chain_into(RBox, T, Chain) ), Chain == [T, T]),
    findall(some(S, top),
            ( member(T, Composite), subroles(RBox, T, Subs), member(S, Subs),
              inverse(S, Back), memberchk(Back, Subs) ), ThereAndBack).

%!  has_told_values(+Context, +Attribute) is semidet.
%   If all names differ, an individual has no particular value for Attribute that was not told.

has_told_values(Context, A) :-
    kept(Context, told_values(A), Truth,
         (   context(Context, rbox(RBox)),
             subattributes(RBox, A, Subs),
             stage(Context, bottom, _, Clauses),
             member(Clause, Clauses), gives_value(Clause, Sub), ord_memberchk(Sub, Subs)
         ->  (   concept_module(Context, exact, values(A), module(_, clauses(0), _, _))
             ->  Truth = true
             ;   Truth = false
             )
         ;   Truth = true
         )),
    Truth == true.

gives_value(Clause, A) :- clause_rule(Clause, _, Head), member(value(_, A, _), Head).
gives_value(Clause, A) :-
    Clause \= told(valued(_, _, _), _),
    clause_literals(Clause, Ls),
    member(+values(_, A, _), Ls).
