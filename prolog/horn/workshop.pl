:- module(workshop,
          [ open_workshop/1,            % -Workshop
            close_workshop/1,           % +Workshop
            current_rules/5             % +Workshop, +TBox, +Concepts, -Rules, -Ledger
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../logic/tbox').
:- use_module('../support/tries').
:- use_module(fixpoint).
:- use_module(saturation).

/** <module> The rules and the saturation of a TBox, from one version to the next

Takes each version of a TBox. Gives its rules, with the contexts that its edits have left standing.
It starts afresh if the edits concern every node, or have left more idle atoms than there were.

A Ledger is ledger(Birth, Serial, Changes, Outline). Birth is new with each fresh start, and Serial
counts the versions since. Changes is a trie from a name's atom to the last Serial at which its
context was withdrawn. Outline is a trie that hierarchy/outline.pl keeps for as long.
*/

%!  open_workshop(-Workshop) is det.
%!  close_workshop(+Workshop) is det.

open_workshop(workshop(Bench, Mutex)) :- trie_new(Bench), mutex_create(Mutex).

close_workshop(workshop(Bench, _)) :- clear(Bench).

clear(Bench) :-
    (   trie_delete(Bench, made, made(Rules, ledger(_, _, Changes, Outline), _))
    ->  field(contexts, Rules, Contexts),
        close_contexts(Contexts),
        close_rules(Rules),
        maplist(trie_destroy, [Changes, Outline])
    ;   true
    ).

%!  current_rules(+Workshop, +TBox, +Concepts, -Rules, -Ledger) is det.
%   Concepts are names beside those of TBox. No thread may still be using an earlier version.

current_rules(workshop(Bench, Mutex), TBox, Others, Rules, Ledger) :-
    tbox_state(TBox, State),
    with_mutex(Mutex, brought_up(Bench, TBox, State-Others)),
    trie_lookup(Bench, made, made(Rules, Ledger, _)).

% The tables are for no version while they change, so an interrupted revision ends in a fresh start.
brought_up(Bench, TBox, Wanted) :-
    (   trie_lookup(Bench, version, Wanted)
    ->  true
    ;   (   trie_delete(Bench, version, Old),
            trie_lookup(Bench, made, Earlier),
            revised(Earlier, Old, TBox, Wanted, Made)
        ->  true
        ;   clear(Bench), fresh(TBox, Wanted, Made)
        ),
        trie_replace(Bench, made, Made),
        trie_insert(Bench, version, Wanted)
    ).

fresh(TBox, _-Others, made(Rules, ledger(Birth, 0, Changes, Outline), Limit)) :-
    tbox_rules(TBox, Others, Rules),
    new_saturation(Contexts),
    set_field(contexts, Rules, Contexts),
    flag(workshop, Birth, Birth + 1),
    maplist(trie_new, [Changes, Outline]),
    field(last_atom, Rules, Last),
    Limit is 2 * Last + 1000.

revised(made(Rules0, ledger(Birth, Serial0, Changes, Outline), Limit), State-Before, TBox, _-Others,
        made(Rules, ledger(Birth, Serial, Changes, Outline), Limit)) :-
    tbox_edits(TBox, State, Edits),
    ord_symdiff(Before, Others, Differing),
    findall(concept(Name), member(Name, Differing), Names),
    revised_rules(Rules0, TBox, Others, [edit(+, [], Names)|Edits], Rules, Changed),
    field(last_atom, Rules, Last),
    Last =< Limit,
    field(contexts, Rules0, Contexts0),
    revised_saturation(Rules, Changed, Contexts0, Contexts, Gone),
    set_field(contexts, Rules, Contexts),
    Serial is Serial0 + 1,
    field(concept_names, Rules, Named),
    forall(( member(Atom, Gone), integer(Atom), trie_lookup(Named, Atom, _) ),
           trie_update(Changes, Atom, Serial)).
