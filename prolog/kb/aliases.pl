:- module(aliases,
          [ new_aliases/1,              % -Aliases
            set_aliases/2,              % +Aliases, +Merges
            representative/3,           % +Aliases, +Name, -Representative
            synonym/3,                  % +Aliases, +Representative, -Name
            through/4                   % +Aliases, ?Representative, -Name, :Goal
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

:- meta_predicate through(+, ?, -, 0).

/** <module> Names that same/1 merges

Takes lists of names to merge. Gives Aliases: `none`, or a constant-size handle on the classes of
merged names. Facts stay as they were told and are read through it, so that a merge can be
retracted. It changes in place, so that the programs that read through it last.
*/

%!  new_aliases(-Aliases) is det.

new_aliases(Aliases) :-
    trie_new(Aliases),
    trie_insert(Aliases, sentinel(0), true).    % enumerating an emptied trie crashes SWI-Prolog 9.2

%!  set_aliases(+Aliases, +Merges) is det.

set_aliases(Aliases, Merges) :-
    findall(Key, ( trie_gen(Aliases, Key), Key \== sentinel(0) ), Old),
    forall(member(Key, Old), trie_delete(Aliases, Key, _)),
    forall(member(Names, Merges), merge_names(Aliases, Names)).

% The members of a class are kept as class(Representative, Name); small classes join the largest.
merge_names(Aliases, Names) :-
    findall(Size-R,
            ( member(Name, Names), representative(Aliases, Name, R),
              ( trie_lookup(Aliases, size(R), Size) -> true ; Size = 1 ) ), Sized),
    (   sort(0, @>, Sized, [Size0-Kept|Others])
    ->  foldl(absorb(Aliases, Kept), Others, Size0, Total),
        trie_update(Aliases, size(Kept), Total)
    ;   true
    ).

absorb(Aliases, Kept, Size-R, Total0, Total) :-
    findall(Name, synonym(Aliases, R, Name), Names),
    forall(member(Name, Names),
           ( trie_update(Aliases, Name, Kept), trie_update(Aliases, class(Kept, Name), true) )),
    Total is Total0 + Size.

%!  representative(+Aliases, +Name, -Representative) is det.

representative(Aliases, Name, Representative) :-
    (   Aliases \== none, trie_lookup(Aliases, Name, Found)
    ->  Representative = Found
    ;   Representative = Name
    ).

%!  synonym(+Aliases, +Representative, -Name) is multi.

synonym(_, Name, Name).
synonym(Aliases, Representative, Name) :-
    Aliases \== none,
    trie_gen(Aliases, class(Representative, Name)).

%!  through(+Aliases, ?Representative, -Name, :Goal) is nondet.
%   Goal holds of Name, which is one of the names of Representative.

through(Aliases, Representative, Name, Goal) :-
    (   var(Representative)
    ->  call(Goal), representative(Aliases, Name, Representative)
    ;   synonym(Aliases, Representative, Name), call(Goal)
    ).
