:- module(aliases,
          [ new_aliases/1,              % -Aliases
            merge_names/3,              % +Aliases, +Name, +Other
            split_names/3,              % +Aliases, +Name, -Names
            split_all/1,                % +Aliases
            move_count/2,               % +Aliases, -Count
            moves_since/3,              % +Aliases, +Count, -Moves
            merged_names/2,             % +Aliases, -Names
            representative/3,           % +Aliases, +Name, -Representative
            synonym/3,                  % +Aliases, +Representative, -Name
            through/4                   % +Aliases, ?Representative, -Name, :Goal
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

:- meta_predicate through(+, ?, -, 0).

/** <module> Names that are one individual

Takes names to merge (engine/equality.pl). Gives Aliases: `none`, or a constant-size handle on the
classes of merged names. Facts stay as they were told and are read through it, so that a merge can
be undone. It changes in place, so that the programs that read through it last, and it logs the
latest _moves_ of a name from one representative to another, so that models can follow.

The trie maps a name to its representative, if that is another one. It also has
class(Representative, Name), size(Representative), count(moves), and the log.
*/

log_limit(4000).

%!  new_aliases(-Aliases) is det.

new_aliases(Aliases) :- trie_new(Aliases), trie_insert(Aliases, count(moves), 0).

%!  merge_names(+Aliases, +Name, +Other) is semidet.
%   Fails if they are merged already. The smaller class joins the larger.

merge_names(Aliases, Name, Other) :-
    maplist(sized(Aliases), [Name, Other], Sized),
    sort(0, @>, Sized, [Large-Kept, Small-Gone]),
    findall(Moved, synonym(Aliases, Gone, Moved), Names),
    Size is Large + Small,
    sig_atomic(( forall(member(Moved, Names), move(Aliases, Moved, Gone, Kept)),
                 ignore(trie_delete(Aliases, size(Gone), _)),
                 trie_update(Aliases, size(Kept), Size) )).

sized(Aliases, Name, Size-R) :-
    representative(Aliases, Name, R),
    ( trie_lookup(Aliases, size(R), Found) -> Size = Found ; Size = 1 ).

%!  split_names(+Aliases, +Name, -Names) is semidet.
%   Makes each of Names, the class of Name, an individual of its own. Fails if it is one already.

split_names(Aliases, Name, [R|Others]) :-
    representative(Aliases, Name, R),
    findall(Other, trie_gen(Aliases, class(R, Other)), Others),
    sig_atomic(( trie_delete(Aliases, size(R), _),
                 forall(member(Other, Others), move(Aliases, Other, R, Other)) )).

%!  split_all(+Aliases) is det.

split_all(Aliases) :-
    findall(R, trie_gen(Aliases, size(R)), Representatives),
    forall(member(R, Representatives), split_names(Aliases, R, _)).

move(Aliases, Name, From, To) :-
    ( Name == From -> true ; trie_delete(Aliases, class(From, Name), _) ),
    (   Name == To
    ->  trie_delete(Aliases, Name, _)
    ;   trie_update(Aliases, Name, To), trie_insert(Aliases, class(To, Name), true)
    ),
    trie_lookup(Aliases, count(moves), Last),
    Count is Last + 1,
    trie_update(Aliases, count(moves), Count),
    log_limit(Limit),
    Place is Count mod Limit,
    trie_update(Aliases, moved(Place), Name),
    trie_update(Aliases, from(Place), From).

%!  move_count(+Aliases, -Count) is det.
%!  moves_since(+Aliases, +Count, -Moves) is semidet.
%   Moves lists Name-OldRepresentative. Fails if they are too many.

move_count(none, 0) :- !.
move_count(Aliases, Count) :- trie_lookup(Aliases, count(moves), Count).

moves_since(Aliases, Before, Moves) :-
    move_count(Aliases, Last),
    log_limit(Limit),
    Last - Before =< Limit,
    First is Before + 1,
    findall(Name-From,
            ( between(First, Last, N), Place is N mod Limit,
              trie_lookup(Aliases, moved(Place), Name), trie_lookup(Aliases, from(Place), From) ),
            Moves).

%!  merged_names(+Aliases, -Names) is nondet.
%   Each class of two names or more, with its representative first.

merged_names(Aliases, Names) :-
    Aliases \== none,
    trie_gen(Aliases, size(R)),
    findall(Name, synonym(Aliases, R, Name), Names).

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
