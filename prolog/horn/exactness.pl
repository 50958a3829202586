:- module(exactness,
          [ mark_contexts/2,            % +Roles, +Contexts
            most_successors/3           % +Context, +Role, -Count
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../logic/datatypes/values').

/** <module> Which saturated contexts are models

Takes saturated contexts, successors first as far as cycles allow. Marks each `exact` or
`partial`, as saturation.pl explains.
*/

:- set_prolog_flag(optimise, true).

%!  mark_contexts(+Roles, +Contexts) is det.
%   Roles is the table of the rules.

mark_contexts(Table, Contexts) :-
    findall(Role-Excluded, ( arg(Role, Table, role(_, _, Excluded)), Excluded =\= 0 ), Apart),
    maplist(mark_locally(Apart), Contexts),
    spread_doubt(Contexts).

mark_locally(Apart, Context) :-
    field(doubts, Context, Doubts),
    (   forall(member(Doubt, Doubts), is_met(Doubt, Context)),
        findall(Constraint, member(data(Constraint), Doubts), Constraints),
        plainly_satisfiable(Constraints),
        \+ ( member(Role-Excluded, Apart), link_on(Context, Role, Roles), Roles /\ Excluded =\= 0 )
    ->  set_field(mark, Context, exact)
    ;   set_field(mark, Context, partial)
    ).

is_met(data(_), _).
is_met(or(Alternatives), Context) :-
    field(atoms, Context, Label),
    member(alternative(Atom, _), Alternatives),
    get_dict(Atom, Label, _).
is_met(atleast(_, Role), Context) :-
    field(functional, Context, Functional),
    forall(link_on(Context, Role, Roles), Roles /\ Functional =:= 0).
is_met(atmost(N, Role), Context) :-
    most_successors(Context, Role, Count),
    Count < N.                          % leaves room for the predecessor

link_on(Context, Role, Roles) :-
    field(links, Context, Links),
    member(link(Roles, _, _, _), Links),
    getbit(Roles, Role) =:= 1.

%!  most_successors(+Context, +Role, -Count) is det.
%   In the model, Context has no more than Count successors on Role.

most_successors(Context, Role, Count) :-
    field(doubts, Context, Doubts),
    field(links, Context, Links),
    foldl(plus_link(Role, Doubts), Links, 0, Count).

plus_link(Role, Doubts, link(Roles, _, _, _), Count0, Count) :-
    (   getbit(Roles, Role) =:= 1
    ->  foldl(plus_copies(Roles), Doubts, Count0, Count1),
        Count is Count1 + 1
    ;   Count = Count0
    ).

plus_copies(Roles, Doubt, Count0, Count) :-
    (   Doubt = atleast(N, Role), getbit(Roles, Role) =:= 1
    ->  Count is Count0 + N - 1
    ;   Count = Count0
    ).

spread_doubt(Contexts) :-
    foldl(inherit_doubt, Contexts, Exact, []),
    ( same_length(Contexts, Exact) -> true ; spread_doubt(Exact) ).

inherit_doubt(Context, Exact, Rest) :-
    (   field(mark, Context, exact),
        field(links, Context, Links),
        \+ ( member(link(_, _, Target, _), Links), field(mark, Target, partial) )
    ->  Exact = [Context|Rest]
    ;   set_field(mark, Context, partial),
        Exact = Rest
    ).
