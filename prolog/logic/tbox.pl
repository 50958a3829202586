:- module(tbox,
          [ tbox/3,                     % +Axioms, +Used, -TBox
            tbox_rbox/2,                % +TBox, -RBox
            tbox_parts/2,               % +TBox, -Parts
            tbox_names/2,               % +TBox, -Names
            tbox_datatypes/2,           % +TBox, -Definitions
            normal_concept/3,           % +Definitions, +Concept, -Normal
            normal_part/3,              % +Definitions, +Part, -Normal
            told_literal/2,             % +Term, -Literal
            depends_on_facts/1          % +TBox
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(library(terms)).
:- use_module(axioms).
:- use_module(concepts).
:- use_module(datatypes).
:- use_module(rbox).
:- use_module(safe_rules).

/** <module> The front end

Takes the axioms of a TBox, as in docs/terms.md. Gives the TBox that both engines consume: its
role box, its names, and an ordered set of its other parts (axioms.pl). Their concepts are in
negation normal form, and their ranges are normal, with no defined datatype left.
*/

%!  tbox(+Axioms, +Used, -TBox) is det.
%   Used is an ordered set of the built-in names that facts or an ask use.

tbox(Axioms, Used, tbox(RBox, Parts, Names, Definitions)) :-
    findall(Name, ( member(Axiom, Axioms), axiom_name(Axiom, Name) ), Found),
    sort(Found, Own),
    ord_union(Own, Used, Mentioned),
    convlist(built_in_parts, Mentioned, Supplied),
    findall(Name, ( member(Ps, Supplied), member(P, Ps), part_name(P, Name) ), Others, Mentioned),
    sort(Others, Names),
    maplist(meaning, Axioms, Meanings),
    append(Supplied, Meanings, Lists),
    append(Lists, All),
    partition(is_role_part, All, RoleParts, Rest),
    rbox(RoleParts, RBox),
    findall(D-Range, member(datatype(D, Range), Rest), Definitions),
    exclude(is_definition, Rest, Told),
    maplist(normal_part(Definitions), Told, Normal),
    sort(Normal, Parts).

is_definition(datatype(_, _)).

%!  normal_part(+Definitions, +Part, -Normal) is det.

normal_part(Definitions, Part, Normal) :- part(Part, Definitions, Normal).

part(inclusion(C0, D0), Ds, inclusion(C, D)) :- maplist(normal_concept(Ds), [C0, D0], [C, D]).
part(equivalence(C0, D0), Ds, equivalence(C, D)) :- maplist(normal_concept(Ds), [C0, D0], [C, D]).
part(disjoint(Told), Ds, disjoint(Cs)) :- maplist(normal_concept(Ds), Told, Cs).
part(apart(R, S), _, apart(R, S)).
part(apart_values(A, B), _, apart_values(A, B)).
part(rule(Body0, Head0), Ds, Part) :-
    maplist(normal_atom(Ds), Body0, Body),
    maplist(normal_atom(Ds), Head0, Head),
    (   memberchk(instance(_, _), Body) -> Part = rule(Body, Head)
    ;   maplist(passes_test, Body) -> Part = inclusion(top, bottom)
    ;   Part = inclusion(top, top)
    ).

normal_atom(Ds, instance(X, Told), instance(X, C)) :- !, normal_concept(Ds, Told, C).
normal_atom(Ds, within(V0, Told), within(V, Range)) :- !,
    normal_term(V0, V),
    normal_range(Ds, Told, Range).
normal_atom(_, Told, Atom) :-
    Told =.. [Kind|Terms0],
    maplist(normal_term, Terms0, Terms),
    Atom =.. [Kind|Terms].

normal_term(val(Told), val(Value)) :- !, literal_value(Told, Value).
normal_term(Term, Term).

%!  normal_concept(+Definitions, +Concept, -Normal) is det.

normal_concept(_, c(Name), Normal) :- !, Normal = c(Name).
normal_concept(Definitions, Told, Normal) :-
    (   subconcept(Told, values(_, _, _))
    ->  mapsubterms(normal_values(Definitions), Told, C)
    ;   C = Told
    ),
    nnf(C, Normal).

normal_values(Definitions, values(N, A, Told), values(N, A, Range)) :-
    normal_range(Definitions, Told, Range).

%!  told_literal(+Term, -Literal) is nondet.
%   A value, as it is spelt in a told axiom or concept.

told_literal(Term, Literal) :-
    sub_term(Part, Term),
    compound(Part),
    memberchk(Part, [eq(Literal), min(Literal), max(Literal), facet(_, _, Literal), val(Literal)]).

%!  tbox_rbox(+TBox, -RBox) is det.
%!  tbox_parts(+TBox, -Parts) is det.
%!  tbox_names(+TBox, -Names) is det.
%   Names is an ordered set of concept(N), role(N), attribute(N) and individual(N).
%!  tbox_datatypes(+TBox, -Definitions) is det.

tbox_rbox(tbox(RBox, _, _, _), RBox).
tbox_parts(tbox(_, Parts, _, _), Parts).
tbox_names(tbox(_, _, Names, _), Names).
tbox_datatypes(tbox(_, _, _, Definitions), Definitions).

%!  depends_on_facts(+TBox) is semidet.
%   Facts can change what follows about concepts and roles: through a nominal, or by telling
%   something of an unknown datatype. One that is only a range may as well hold every value.

depends_on_facts(tbox(_, _, Names, _)) :- memberchk(individual(_), Names), !.
depends_on_facts(tbox(_, Parts, Names, _)) :-
    memberchk(attribute(_), Names),
    member(Part, Parts),
    part_concept(Part, C),
    subconcept(C, values(_, _, Range)),
    range_unknown(Range, What),
    \+ ( Part = inclusion(values(_, _, _), bottom), What = datatype(_, -) ),
    !.
