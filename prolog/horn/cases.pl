:- module(cases, [is_refuted/3]).       % +Atoms, +Denied, +Frame
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../logic/datatypes/values').
:- use_module(fixpoint).
:- use_module(inferences).

/** <module> Subsumptions that one step of case analysis shows

Most subsumers that depend on a disjunction follow from each of its alternatives. That takes no
successor and no search.
*/

:- set_prolog_flag(optimise, true).

%!  is_refuted(+Atoms, +Denied, +Frame) is semidet.
%   No node has Atoms and none of Denied.
%
%       K < B1 or ... or Bn    K and Bi clash, or are denied, for each i but k
%       ----------------------------------------------------------------------
%                                      K < Bk

is_refuted(Atoms, Denied, Frame) :-
    new_record(context, [], Empty),
    top_atom(Top),
    append(Atoms, [Top], All),
    \+ ( added(All, Denied, Frame, Empty, Context), survives(Context, Denied, Frame) ).

added(Atoms, Denied, Frame, Context0, Context) :-
    derive(Atoms, Frame, Context0, Context),
    \+ has_any(Denied, Context).

survives(Context, Denied, Frame) :-
    frame_rules(Frame, Rules),
    (   item(Rules, Context, or(Atoms)),
        \+ has_any(Atoms, Context),
        convlist(alternative(Denied, Frame, Context), Atoms, Allowed),
        \+ same_length(Atoms, Allowed),
        include(has_values(Rules), Allowed, Open),
        Open \= [_, _|_]
    ->  Open = [Only], survives(Only, Denied, Frame)
    ;   true
    ).

alternative(Denied, Frame, Context0, Atom, Context) :- added([Atom], Denied, Frame, Context0, Context).

has_values(Rules, Context) :-
    findall(Constraint, item(Rules, Context, data(Constraint)), Constraints),
    ( memberchk(has(_, _, _, _), Constraints) -> values_satisfiable(Constraints) ; true ).
