:- module(store,
          [ create_kb/2,                % +KB, +Options
            destroy_kb/1,               % +KB
            clear_kb/1,                 % +KB
            tell/2,                     % +KB, +Statements
            withdraw/2,                 % +KB, +Statement
            kb_holds/2,                 % +KB, +Statement
            kb_option/2,                % +KB, ?Option
            kb_axiom/3,                 % +KB, ?Sort, ?Axiom
            shelved/3,                  % +KB, +Shelf, -Axiom
            kb_names/2,                 % +KB, -Signature
            history/3,                  % +KB, +Question, -Answer
            sort_version/3,             % +KB, +Sort, -Version
            kb_version/2                % +KB, -Version
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../logic/axioms').
:- use_module('../logic/decidability').
:- use_module('../logic/signature').
:- use_module(memory).

/** <module> Knowledge bases: their options and axioms

Takes statements as in docs/terms.md, keeps the axioms and passes the facts to memory.pl.
A KB is named by an atom. Nothing may read a KB while it changes.

Each sort of axiom (logic/axioms.pl) has a version of its own, and a _shelf_. The TBox has three
(logic/decidability.pl), so that a change is vetted without a look at most of it. Its names are
counted and its latest edits are logged, so that what is derived from it can follow them.
*/

:- dynamic
    option/2,                           % KB, Option
    axiom/4,                            % Hash, KB, Shelf, Axiom
    changed/3,                          % KB, Sort, Version
    names/2,                            % KB, Signature
    edit/4,                             % KB, Version, Sign, Axiom
    log/3.                              % KB, Since, Length

%   To follow more edits than this would be no quicker than to start afresh.
longest_log(10_000).

default(unique_names(true)).
default(engine(auto)).
default(decompose(true)).
default(indexing(true)).
default(projection(true)).
default(filtering(true)).
default(ground_optim(true)).
default(hashing(true)).
default(orphan(first)).

shelf(axioms, global).
shelf(axioms, special).
shelf(axioms, ordinary).
shelf(merges, merges).
shelf(differences, differences).
shelf(declarations, declarations).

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
    new_names(KB),
    open_memory(KB).

new_names(KB) :- new_signature(Signature), assertz(names(KB, Signature)).

option_name(Option, Name) :- functor(Option, Name, 1).

%!  destroy_kb(+KB) is det.
%   The KB's told goals go to later KBs, so code that calls them must be dropped first.

destroy_kb(KB) :-
    retractall(option(KB, _)),
    drop_axioms(KB),
    retractall(changed(KB, _, _)),
    close_memory(KB).

drop_axioms(KB) :-
    retractall(axiom(_, KB, _, _)),
    forall(retract(names(KB, Signature)), trie_destroy(Signature)),
    drop_log(KB).

drop_log(KB) :- retractall(edit(KB, _, _, _)), retractall(log(KB, _, _)).

%!  clear_kb(+KB) is det.

clear_kb(KB) :-
    drop_axioms(KB),
    new_names(KB),
    clear_facts(KB),
    forall(shelf(Sort, _), stamp(KB, Sort)).

%!  tell(+KB, +Statements) is det.

tell(KB, Statements) :-
    foldl(tell_one(KB), Statements, New, []),
    note_axioms(KB, +, New).

tell_one(KB, related(I, inv(Name), J)) --> !, tell_one(KB, related(J, r(Name), I)).
tell_one(KB, Fact) --> { fact_parts(Fact, Predicate, Args) }, !, { add_facts(KB, Predicate, Args) }.
tell_one(KB, Axiom) -->
    { term_hash(KB-Axiom, Hash) },
    (   { is_kept(Hash, KB, Axiom, _) }
    ->  []
    ;   { axiom_sort(Axiom, Sort),
          ( Sort == axioms -> axiom_shelf(Axiom, Shelf) ; Shelf = Sort ),
          assertz(axiom(Hash, KB, Shelf, Axiom))
        },
        [Sort-Axiom]
    ).

is_kept(Hash, KB, Axiom, Clause) :-
    clause(axiom(Hash, Owner, _, Kept), true, Clause),
    Owner-Kept == KB-Axiom,
    !.

%!  withdraw(+KB, +Statement) is semidet.
%   Fails if Statement was not told.

withdraw(KB, Fact) :- fact_parts(Fact, _, _), !, remove_fact(KB, Fact).
withdraw(KB, Axiom) :-
    term_hash(KB-Axiom, Hash),
    is_kept(Hash, KB, Axiom, Clause),
    erase(Clause),
    axiom_sort(Axiom, Sort),
    note_axioms(KB, -, [Sort-Axiom]).

note_axioms(KB, Sign, Sorted) :-
    keysort(Sorted, Pairs),
    group_pairs_by_key(Pairs, Groups),
    forall(member(Sort-Axioms, Groups), note_sort(KB, Sign, Sort, Axioms)).

note_sort(KB, Sign, Sort, Axioms) :-
    effect(Sort, Sign, Effect),
    (   is_about_individuals(Sort)
    ->  note_change(KB, Effect, Sign, Axioms)
    ;   note_change(KB, Effect, Sign, []),
        kb_names(KB, Signature),
        forall(member(Axiom, Axioms), count_names(Signature, Sign, Axiom))
    ),
    ( Sort == axioms -> log_edits(KB, Sign, Axioms) ; true ),
    stamp(KB, Sort).

log_edits(KB, Sign, Axioms) :-
    kb_version(KB, Version),
    length(Axioms, Count),
    longest_log(Longest),
    (   retract(log(KB, Since, Before)), Length is Before + Count, Length =< Longest
    ->  forall(member(Axiom, Axioms), assertz(edit(KB, Version, Sign, Axiom))),
        assertz(log(KB, Since, Length))
    ;   drop_log(KB),
        assertz(log(KB, Version, 0))
    ).

is_about_individuals(merges).
is_about_individuals(differences).

%   effect(+Sort, +Sign, -Effect): whether the change can bring a contradiction. With unique
%   names, to withdraw a merge is to say that its names differ.

effect(declarations, _, harmless) :- !.
effect(merges, _, constraining) :- !.
effect(_, +, constraining).
effect(_, -, harmless).

stamp(KB, Sort) :-
    kb_version(KB, Version),
    retractall(changed(KB, Sort, _)),
    assertz(changed(KB, Sort, Version)).

%!  kb_holds(+KB, +Statement) is semidet.
%   Statement was told.

kb_holds(KB, Fact) :-
    fact_parts(Fact, Predicate, Args),
    !,
    told_goal(KB, Predicate, Args, Goal),
    once(Goal).
kb_holds(KB, Axiom) :-
    term_hash(KB-Axiom, Hash),
    is_kept(Hash, KB, Axiom, _).

%!  kb_option(+KB, ?Option) is nondet.
%   Semidet if Option is bound.

kb_option(KB, Option) :- var(Option), !, option(KB, Option).
kb_option(KB, Option) :- once(option(KB, Option)).

%!  kb_axiom(+KB, ?Sort, ?Axiom) is nondet.
%!  shelved(+KB, +Shelf, -Axiom) is nondet.

kb_axiom(KB, Sort, Axiom) :- shelf(Sort, Shelf), shelved(KB, Shelf, Axiom).

shelved(KB, Shelf, Axiom) :- axiom(_, KB, Shelf, Axiom).

%!  kb_names(+KB, -Signature) is det.
%   The names of its TBox and declarations (logic/signature.pl).

kb_names(KB, Signature) :- once(names(KB, Signature)).

%!  history(+KB, +Question, -Answer) is semidet.
%   `now` gives the version of the TBox, and since(Version) lists Sign-Axiom for its later edits,
%   oldest first. That fails if the log does not reach so far back.

history(KB, now, Version) :- sort_version(KB, axioms, Version).
history(KB, since(Version), Edits) :-
    (   sort_version(KB, axioms, Version)
    ->  Edits = []
    ;   once(log(KB, Since, _)),
        Since =< Version,
        findall(Sign-Axiom, ( edit(KB, Later, Sign, Axiom), Later > Version ), Edits)
    ).

%!  sort_version(+KB, +Sort, -Version) is det.
%   The KB has had its axioms of this Sort since Version.

sort_version(KB, Sort, Version) :- ( changed(KB, Sort, Since) -> Version = Since ; Version = 0 ).

%!  kb_version(+KB, -Version) is semidet.
%   Version grows with every change, in steps of any size.

kb_version(KB, Version) :- memory_version(KB, Version).
