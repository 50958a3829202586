:- module(tbox,
          [ tbox/2,                     % +Axioms, -TBox
            tbox_rbox/2,                % +TBox, -RBox
            tbox_parts/2,               % +TBox, -Parts
            tbox_names/2,               % +TBox, -Names
            normal_concept/2,           % +Concept, -Normal
            has_nominals/1              % +TBox
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(axioms).
:- use_module(concepts).
:- use_module(datatypes).
:- use_module(rbox).

/** <module> The front end

Takes the axioms of a TBox, as in docs/terms.md. Gives the TBox that both engines consume: its
role box, its names, and an ordered set of the parts (axioms.pl) that speak of concepts. Their
concepts are in negation normal form, and their values are canonical.
*/

%!  tbox(+Axioms, -TBox) is det.

tbox(Axioms, tbox(RBox, Parts, Names)) :-
    maplist(meaning, Axioms, Meanings),
    append(Meanings, All),
    partition(is_role_part, All, RoleParts, Others),
    rbox(RoleParts, RBox),
    maplist(normal_part, Others, Normal),
    sort(Normal, Parts),
    findall(Name, ( member(Axiom, Axioms), axiom_name(Axiom, Name) ), Found),
    sort(Found, Names).

normal_part(inclusion(C0, D0), inclusion(C, D)) :- normal_concept(C0, C), normal_concept(D0, D).
normal_part(equivalence(C0, D0), equivalence(C, D)) :- normal_concept(C0, C), normal_concept(D0, D).
normal_part(disjoint(Told), disjoint(Cs)) :- maplist(normal_concept, Told, Cs).

%!  normal_concept(+Concept, -Normal) is det.

normal_concept(c(Name), Normal) :- !, Normal = c(Name).
normal_concept(Told, Normal) :-
    ( subconcept(Told, values(_, _, _)) -> by_value(Told, C) ; C = Told ),
    nnf(C, Normal).

%!  tbox_rbox(+TBox, -RBox) is det.
%!  tbox_parts(+TBox, -Parts) is det.
%!  tbox_names(+TBox, -Names) is det.
%   Names is an ordered set of concept(N), role(N), attribute(N) and individual(N).

tbox_rbox(tbox(RBox, _, _), RBox).
tbox_parts(tbox(_, Parts, _), Parts).
tbox_names(tbox(_, _, Names), Names).

%!  has_nominals(+TBox) is semidet.
%   Only then can facts change what follows about concepts and roles.

has_nominals(tbox(_, _, Names)) :- memberchk(individual(_), Names).
