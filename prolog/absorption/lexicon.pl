:- module(lexicon,
          [ new_lexicon/3,              % +RBox, +Lazy, -Lexicon
            query_lexicon/2,            % +Lexicon, -Extension
            is_query_lexicon/1,         % +Lexicon
            lexicon_rbox/2,             % +Lexicon, -RBox
            lexicon_lazy/2,             % +Lexicon, -Lazy
            lexicon_size/3,             % +Lexicon, -LastAtom, -LastRole
            lookup/3,                   % +Lexicon, +Key, -Value
            enter/3,                    % +Lexicon, +Key, +Value
            new_atom/2,                 % +Lexicon, -Atom
            role_number/3,              % +Lexicon, +Role, -Number
            known_role/3,               % +Lexicon, +Role, -Number
            numbered_role/3,            % +Lexicon, +Number, -Role
            state_number/3,             % +Lexicon, +State, -Number
            numbered_state/3,           % +Lexicon, +Number, -State
            close_lexicon/1             % +Lexicon
          ]).
:- use_module(library(lists)).

/** <module> The numbers of atoms and roles

Atoms are numbered from 1, and a lexicon remembers what each stands for. Roles are numbered
from 2, so that the inverse of R is `R xor 1`. The lexicon of a TBox is shared between threads,
and changes only with the TBox; the facts, and then each query, write to extensions of it. The
states of automata are numbered from 2 when any thread first meets them.
*/

:- set_prolog_flag(optimise, true).

%!  new_lexicon(+RBox, +Lazy, -Lexicon) is det.
%   Atoms 1 and 2 are kept for top and bottom.

new_lexicon(RBox, Lazy, lexicon([], Trie, 2, 1, RBox, Lazy, States)) :-
    trie_new(Trie),
    trie_new(States),
    trie_insert(States, last, 1).

%!  close_lexicon(+Lexicon) is det.

close_lexicon(lexicon([], Trie, _, _, _, _, States)) :- trie_destroy(Trie), trie_destroy(States).

%!  query_lexicon(+Lexicon, -Extension) is det.

query_lexicon(lexicon(Bases, Base, Atoms, Roles, RBox, Lazy, States),
              lexicon([Base|Bases], Trie, Atoms, Roles, RBox, Lazy, States)) :-
    trie_new(Trie).

%!  is_query_lexicon(+Lexicon) is semidet.

is_query_lexicon(lexicon([_|_], _, _, _, _, _, _)).

%!  lexicon_rbox(+Lexicon, -RBox) is det.
%!  lexicon_lazy(+Lexicon, -Lazy) is det.
%!  lexicon_size(+Lexicon, -LastAtom, -LastRole) is det.

lexicon_rbox(lexicon(_, _, _, _, RBox, _, _), RBox).
lexicon_lazy(lexicon(_, _, _, _, _, Lazy, _), Lazy).
lexicon_size(lexicon(_, _, Atoms, Roles, _, _, _), Atoms, Roles).

%!  lookup(+Lexicon, +Key, -Value) is semidet.

lookup(lexicon(Bases, Trie, _, _, _, _, _), Key, Value) :-
    (   trie_lookup(Trie, Key, Found)
    ->  true
    ;   member(Base, Bases), trie_lookup(Base, Key, Found)
    ->  true
    ),
    Value = Found.

%!  enter(+Lexicon, +Key, +Value) is det.

enter(lexicon(_, Trie, _, _, _, _, _), Key, Value) :- trie_insert(Trie, Key, Value).

%!  new_atom(+Lexicon, -Atom) is det.

new_atom(Lexicon, Atom) :-
    arg(3, Lexicon, Last),
    Atom is Last + 1,
    nb_setarg(3, Lexicon, Atom).

%!  role_number(+Lexicon, +Role, -Number) is det.
%   Gives Role a number if it has none.

role_number(Lexicon, Role, Number) :-
    (   known_role(Lexicon, Role, Known)
    ->  Number = Known
    ;   arg(4, Lexicon, Last),
        Forward is Last + 1,
        Backward is Last + 2,
        nb_setarg(4, Lexicon, Backward),
        arg(1, Role, Name),
        enter(Lexicon, r(Name), Forward),
        enter(Lexicon, inv(Name), Backward),
        enter(Lexicon, role(Forward), r(Name)),
        enter(Lexicon, role(Backward), inv(Name)),
        known_role(Lexicon, Role, Number)
    ).

%!  known_role(+Lexicon, +Role, -Number) is semidet.
%!  numbered_role(+Lexicon, +Number, -Role) is det.

known_role(Lexicon, Role, Number) :- lookup(Lexicon, Role, Number).

numbered_role(Lexicon, Number, Role) :- lookup(Lexicon, role(Number), Role).

%!  state_number(+Lexicon, +State, -Number) is det.
%!  numbered_state(+Lexicon, +Number, -State) is det.
%   State is one of logic/paths.pl, or start(Role, Start) as in first_steps/4. The end is 0.

state_number(_, end, Number) :- !, Number = 0.
state_number(Lexicon, State, Number) :-
    arg(7, Lexicon, States),
    (   trie_lookup(States, State, Known)
    ->  Number = Known
    ;   with_mutex(lexicon, new_state(States, State, Number))
    ).

new_state(States, State, Number) :-
    (   trie_lookup(States, State, Known)
    ->  Number = Known
    ;   trie_lookup(States, last, Last),
        Number is Last + 1,
        trie_update(States, last, Number),
        trie_insert(States, Number, State),
        trie_insert(States, State, Number)
    ).

numbered_state(Lexicon, Number, State) :- arg(7, Lexicon, States), trie_lookup(States, Number, State).
