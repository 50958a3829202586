:- module(tbox,
          [ tbox/3,                     % +Axioms, +Used, -TBox
            open_tbox/5,                % :Shelved, :History, +Signature, +Used, -TBox
            close_tbox/1,               % +TBox
            tbox_rbox/2,                % +TBox, -RBox
            tbox_part/2,                % +TBox, -Part
            tbox_parts/2,               % +TBox, -Parts
            tbox_name/2,                % +TBox, ?Name
            tbox_names/2,               % +TBox, -Names
            tbox_datatypes/2,           % +TBox, -Definitions
            tbox_state/2,               % +TBox, -State
            tbox_edits/3,               % +TBox, +State, -Edits
            normal_concept/3,           % +Definitions, +Concept, -Normal
            normal_part/3,              % +Definitions, +Part, -Normal
            told_literal/2,             % +Term, -Literal
            depends_on_facts/1          % +TBox
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module('../support/tries').
:- use_module(axioms).
:- use_module(concepts).
:- use_module(datatypes).
:- use_module(decidability).
:- use_module(rbox).
:- use_module(safe_rules).
:- use_module(signature).

:- meta_predicate open_tbox(2, 2, +, +, -).

/** <module> The front end

Takes the axioms of a TBox, as in docs/terms.md. Gives the TBox that both engines consume: its
role box, its names, and its other parts (axioms.pl). Their concepts are in negation normal form,
and their ranges are normal, with no defined datatype left.

A TBox is a small handle, and costs only its global axioms to open. The other axioms stay where
they are kept, and are normalised when they are asked for: all of them, or just the latest edits.
*/

%!  tbox(+Axioms, +Used, -TBox) is det.
%   Used is an ordered set of the built-in names that facts or an ask use.

tbox(Axioms, Used, TBox) :-
    new_signature(Signature),
    maplist(count_names(Signature, +), Axioms),
    open_tbox(listed(Axioms), no_history, Signature, Used, TBox).

listed(Axioms, Shelf, Axiom) :- member(Axiom, Axioms), axiom_shelf(Axiom, Shelf).

no_history(now, 0).

%!  open_tbox(:Shelved, :History, +Signature, +Used, -TBox) is det.
%!  close_tbox(+TBox) is det.
%   call(Shelved, Shelf, Axiom) enumerates a shelf (decidability.pl), whose names are in Signature.
%   call(History, now, Version) names the present axioms, and call(History, since(Version), Edits)
%   lists Sign-Axiom for the later changes, if it can. The axioms must not change while TBox is used.

open_tbox(Shelved, History, Signature, Used, TBox) :-
    TBox = tbox(RBox, Definitions, Supplied, Signature, Shelved, History, Memo),
    findall(Name,
            (   built_in(_, IRI), member(Name, [role(IRI), attribute(IRI)]),
                is_mentioned(Signature, Name)
            ;   member(Name, Used)
            ), Found),
    sort(Found, BuiltIns),
    convlist(built_in_parts, BuiltIns, Lists),
    append(Lists, Supplied),
    findall(Part, told_part(Supplied, Shelved, [global], Part), Global),
    include(is_role_part, Global, RoleParts),
    rbox(RoleParts, RBox),
    findall(D-Range, member(datatype(D, Range), Global), Definitions),
    trie_new(Memo).

close_tbox(tbox(_, _, _, _, _, _, Memo)) :- trie_destroy(Memo).

told_part(Supplied, _, _, Part) :- member(Part, Supplied).
told_part(_, Shelved, Shelves, Part) :-
    member(Shelf, Shelves),
    call(Shelved, Shelf, Axiom),
    meaning(Axiom, Parts),
    member(Part, Parts).

%!  normal_part(+Definitions, +Part, -Normal) is det.

normal_part(Definitions, Part, Normal) :- part(Part, Definitions, Normal).

part(inclusion(C0, D0), Ds, inclusion(C, D)) :- normal_concept(Ds, C0, C), normal_concept(Ds, D0, D).
part(equivalence(C0, D0), Ds, equivalence(C, D)) :-
    normal_concept(Ds, C0, C),
    normal_concept(Ds, D0, D).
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
    (   \+ is_ordinary(Told), subconcept(Told, values(_, _, _))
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
%!  tbox_datatypes(+TBox, -Definitions) is det.

tbox_rbox(TBox, RBox) :- arg(1, TBox, RBox).
tbox_datatypes(TBox, Definitions) :- arg(2, TBox, Definitions).

%!  tbox_part(+TBox, -Part) is nondet.
%!  tbox_parts(+TBox, -Parts) is det.
%   The parts that are not global: one for each time that it was told, or as an ordered set.

tbox_part(TBox, Part) :- shelved_part(TBox, [global, special, ordinary], Part).

shelved_part(tbox(_, Definitions, Supplied, _, Shelved, _, _), Shelves, Part) :-
    told_part(Supplied, Shelved, Shelves, Told),
    part(Told, Definitions, Part).

tbox_parts(TBox, Parts) :- collected(TBox, parts, Part, tbox_part(TBox, Part), Parts).

%!  tbox_name(+TBox, ?Name) is nondet.
%!  tbox_names(+TBox, -Names) is det.
%   A name is concept(N), role(N), attribute(N) or individual(N). Names is an ordered set.

tbox_name(tbox(_, _, Supplied, Signature, _, _, _), Name) :-
    (   mentioned(Signature, Name)
    ;   member(Part, Supplied), part_name(Part, Own), Name = Own
    ).

tbox_names(TBox, Names) :- collected(TBox, names, Name, tbox_name(TBox, Name), Names).

collected(tbox(_, _, _, _, _, _, Memo), Key, Template, Goal, Set) :-
    (   trie_lookup(Memo, Key, Known)
    ->  Set = Known
    ;   findall(Template, Goal, Found),
        sort(Found, Set),
        trie_share(Memo, Key, Set)
    ).

%!  tbox_state(+TBox, -State) is det.
%!  tbox_edits(+TBox, +State, -Edits) is semidet.
%   State is a small term. Edits lead from an earlier one to TBox, in order: edit(Sign, Parts,
%   Names) for each axiom. Fails if they are not known, or touch what all parts depend on.

tbox_state(tbox(_, _, Supplied, _, _, History, _), Version-Supplied) :- call(History, now, Version).

tbox_edits(tbox(_, Definitions, Supplied, _, _, History, _), Version-Supplied, Edits) :-
    call(History, since(Version), Changes),
    maplist(edit(Definitions), Changes, Edits).

edit(Definitions, Sign-Axiom, edit(Sign, Parts, Names)) :-
    \+ axiom_shelf(Axiom, global),
    meaning(Axiom, Told),
    maplist(normal_part(Definitions), Told, Parts),
    findall(Name, axiom_name(Axiom, Name), Names).

%!  depends_on_facts(+TBox) is semidet.
%   Facts can change what follows about concepts and roles: through a nominal, or by telling
%   something of an unknown datatype. One that is only a range may as well hold every value.

depends_on_facts(TBox) :- tbox_name(TBox, individual(_)), !.
depends_on_facts(TBox) :-
    once(tbox_name(TBox, attribute(_))),
    shelved_part(TBox, [special], Part),
    part_concept(Part, C),
    subconcept(C, values(_, _, Range)),
    range_unknown(Range, What),
    \+ ( Part = inclusion(values(_, _, _), bottom), What = datatype(_, -) ),
    !.
