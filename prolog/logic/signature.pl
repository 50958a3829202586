:- module(signature,
          [ new_signature/1,            % -Signature
            count_names/3,              % +Signature, +Sign, +Axiom
            is_mentioned/2,             % +Signature, +Name
            mentioned/2,                % +Signature, ?Name
            only_declared/2             % +Signature, -Name
          ]).
:- use_module(axioms).

/** <module> The names of a TBox that changes

Takes each axiom and declaration as it is told or withdrawn. Gives the names in use, as
concept(N), role(N), attribute(N) and individual(N).

A signature is a trie, which all threads share. A name's value is twice the number of its
occurrences in axioms, plus one if it is declared.
*/

:- set_prolog_flag(optimise, true).

%!  new_signature(-Signature) is det.

new_signature(Signature) :- trie_new(Signature).

%!  count_names(+Signature, +Sign, +Axiom) is det.
%   Sign is `+` or `-`. Individuals count only in the TBox, since a declaration of one is data.

count_names(_, _, declare(individual, _)) :- !.
count_names(Signature, Sign, Axiom) :-
    ( Axiom = declare(_, _) -> Weight = 1 ; Weight = 2 ),
    ( Sign == (+) -> Change = Weight ; Change is -Weight ),
    \+ ( axiom_name(Axiom, Name), \+ counted(Signature, Name, Change) ).

counted(Signature, Name, Change) :-
    (   trie_lookup(Signature, Name, Old)
    ->  New is Old + Change, trie_update(Signature, Name, New)
    ;   trie_insert(Signature, Name, Change)
    ).

%!  is_mentioned(+Signature, +Name) is semidet.
%!  mentioned(+Signature, ?Name) is nondet.
%   Some axiom has Name. To enumerate one sort costs only what it finds.

is_mentioned(Signature, Name) :- trie_lookup(Signature, Name, Count), Count > 1.

mentioned(Signature, Name) :- trie_gen(Signature, Name, Count), Count > 1.

%!  only_declared(+Signature, -Name) is nondet.

only_declared(Signature, Name) :- trie_gen(Signature, Name, 1).
