:- module(outline,
          [ outline/2,                  % +Store, -Outline
            outline_ask/2,              % +Outline, ?Question
            open_name/2,                % +Outline, -Atom
            is_open/1,                  % +Flags
            changed_names/3             % +Ledger, +Serial, -Atoms
          ]).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../horn/entries').
:- use_module('../horn/saturation').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').

/** <module> The taxonomy as far as plain saturation shows it

Takes a store. Gives the base of a taxonomy (taxonomy.pl), in which each name has the place of its
summary. That is final unless the name is _open_. The outline outlasts an edit: only the names whose
contexts were withdrawn are filed again.
*/

:- set_prolog_flag(optimise, true).

%!  outline(+Store, -Outline) is det.

outline(Store, outline(TBox, Rules, Filed)) :-
    terminology_of(Store, Terminology),
    prepared(Terminology, TBox),
    prepared_rules(TBox, Rules),
    prepared_ledger(TBox, Ledger),
    arg(4, Ledger, Filed),
    stored(Terminology, outline, filed(Rules, Ledger), _).

filed(Rules, Ledger, done) :-
    Ledger = ledger(_, Serial, _, Filed),
    field(concept_names, Rules, Names),
    (   trie_lookup(Filed, serial, Last)
    ->  changed_names(Ledger, Last, Atoms)
    ;   findall(Atom, trie_gen(Names, Atom, _), Found), sort(Found, Atoms)
    ),
    forall(member(Atom, Atoms), file(Rules, Filed, Atom)),
    trie_update(Filed, serial, Serial).

% What was filed earlier may stay, since every reader checks it against the summary.
file(Rules, Filed, Atom) :-
    summary(Rules, Atom, Summary),
    (   Summary = summary(_, Parents, Flags)
    ->  ( is_open(Flags) -> trie_update(Filed, open(Atom), true) ; true )
    ;   bottom_atom(Bottom), Parents = [Bottom]
    ),
    \+ ( member(Parent, Parents), \+ trie_update(Filed, below(Parent, Atom), true) ).

%!  is_open(+Flags) is semidet.

is_open(Flags) :- ( has_flag(Flags, doubt) -> true ; has_flag(Flags, candidate) ).

%!  changed_names(+Ledger, +Serial, -Atoms) is det.
%   Those that have come, gone or may have moved since Serial.

changed_names(ledger(_, _, Changes, _), Serial, Atoms) :-
    findall(Atom, ( trie_gen(Changes, Atom, Last), Last > Serial ), Found),
    sort(Found, Atoms).

%!  open_name(+Outline, -Atom) is nondet.

open_name(outline(TBox, Rules, Filed), Atom) :-
    trie_gen(Filed, open(Atom), _),
    atom_name(TBox, Atom, _),
    summary(Rules, Atom, summary(_, _, Flags)),
    is_open(Flags).

%!  outline_ask(+Outline, ?Question) is nondet.
%   The questions that taxonomy.pl puts to a base.

outline_ask(outline(TBox, Rules, Filed), Question) :- answer(Question, TBox, Rules, Filed).

answer(member(Atom), _, Rules, _) :-
    field(concept_names, Rules, Names),
    trie_gen(Names, Atom, Name),
    Name \= gone(_).
answer(name(Atom, Name), TBox, _, _) :- atom_name(TBox, Atom, Name).
answer(place(Atom, Place), _, Rules, _) :-
    summary(Rules, Atom, Summary),
    ( Summary = summary(Same, Parents, _) -> Place = place(Same, Parents) ; Place = empty ).
answer(below(Parent, Atom), TBox, _, Filed) :-
    trie_gen(Filed, below(Parent, Atom), _),
    atom_name(TBox, Atom, _).
