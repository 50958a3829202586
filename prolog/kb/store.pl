:- module(store,
          [ create_kb/2,                % +KB, +Options
            destroy_kb/1,               % +KB
            clear_kb/1,                 % +KB
            tell/2,                     % +KB, +Statements
            withdraw/2,                 % +KB, +Statement
            kb_holds/2,                 % +KB, +Statement
            kb_option/2,                % +KB, ?Option
            kb_axiom/2,                 % +KB, ?Axiom
            kb_axioms/2,                % +KB, -Axioms
            tbox_key/2,                 % +KB, -Hash
            kb_version/2                % +KB, -Version
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(memory).

/** <module> Knowledge bases: their options and axioms

Takes statements as in docs/terms.md, keeps the axioms and passes the facts to memory.pl.
A KB is named by an atom. Nothing may read a KB while it changes.
*/

:- dynamic
    option/2,                           % KB, Option
    axiom/3,                            % Hash, KB, Axiom
    known_key/2.                        % KB, Hash

default(unique_names(true)).
default(engine(auto)).
default(decompose(true)).
default(indexing(true)).
default(projection(true)).
default(filtering(true)).
default(ground_optim(true)).
default(hashing(true)).
default(orphan(first)).

%!  create_kb(+KB, +Options) is det.
%   Options are those of default/1, source(Id), saturation_budget(N) and proof_budget(N).
%   An earlier KB of the same name is replaced.

create_kb(KB, Options) :-
    destroy_kb(KB),
    findall(Default, default(Default), Defaults),
    append(Options, Defaults, All),
    map_list_to_pairs(option_name, All, Named),
    sort(1, @<, Named, First),
    forall(member(_-Option, First), assertz(option(KB, Option))),
    open_memory(KB).

option_name(Option, Name) :- functor(Option, Name, 1).

%!  destroy_kb(+KB) is det.
%   The KB's told goals go to later KBs, so code that calls them must be dropped first.

destroy_kb(KB) :-
    retractall(option(KB, _)),
    drop_axioms(KB),
    close_memory(KB).

%!  clear_kb(+KB) is det.

clear_kb(KB) :-
    drop_axioms(KB),
    clear_facts(KB).

drop_axioms(KB) :-
    retractall(axiom(_, KB, _)),
    retractall(known_key(KB, _)).

%!  tell(+KB, +Statements) is det.

tell(KB, Statements) :- maplist(tell_one(KB), Statements).

tell_one(KB, related(I, inv(Name), J)) :- !, tell_one(KB, related(J, r(Name), I)).
tell_one(KB, Fact) :- fact_parts(Fact, Predicate, Args), !, add_facts(KB, Predicate, Args).
tell_one(KB, Axiom) :-
    term_hash(KB-Axiom, Hash),
    (   axiom(Hash, KB, Axiom)
    ->  true
    ;   assertz(axiom(Hash, KB, Axiom)),
        retractall(known_key(KB, _)),
        note_addition(KB)
    ).

%!  withdraw(+KB, +Statement) is semidet.
%   Fails if Statement was not told.

withdraw(KB, Fact) :- fact_parts(Fact, _, _), !, remove_fact(KB, Fact).
withdraw(KB, Axiom) :-
    term_hash(KB-Axiom, Hash),
    once(retract(axiom(Hash, KB, Axiom))),
    retractall(known_key(KB, _)),
    note_removal(KB).

%!  kb_holds(+KB, +Statement) is semidet.
%   Statement was told.

kb_holds(KB, Fact) :-
    fact_parts(Fact, Predicate, Args),
    !,
    told_goal(KB, Predicate, Args, Goal),
    once(Goal).
kb_holds(KB, Axiom) :-
    term_hash(KB-Axiom, Hash),
    once(axiom(Hash, KB, Axiom)).

%!  kb_option(+KB, ?Option) is nondet.
%   Semidet if Option is bound.

kb_option(KB, Option) :- var(Option), !, option(KB, Option).
kb_option(KB, Option) :- once(option(KB, Option)).

%!  kb_axiom(+KB, ?Axiom) is nondet.

kb_axiom(KB, Axiom) :- axiom(_, KB, Axiom).

%!  kb_axioms(+KB, -Axioms) is det.
%   Axioms is an ordered set.

kb_axioms(KB, Axioms) :-
    findall(Axiom, axiom(_, KB, Axiom), Found),
    sort(Found, Axioms).

%!  tbox_key(+KB, -Hash) is det.
%   Hash is an atom that depends on the set of axioms alone. It is computed once per change.

tbox_key(KB, Hash) :- known_key(KB, Known), !, Hash = Known.
tbox_key(KB, Hash) :-
    kb_axioms(KB, Axioms),
    variant_sha1(Axioms, Computed),
    assertz(known_key(KB, Computed)),
    Hash = Computed.

%!  kb_version(+KB, -Version) is semidet.
%   Version grows with every change, in steps of any size.

kb_version(KB, Version) :- memory_version(KB, Version).
