:- module(selections,
          [ distinct_solutions/3,       % +Template, :Goal, -Solutions
            common/3,                   % +These, +Those, -Both
            among/2                     % +Selection, ?X
          ]).
:- use_module(library(lists)).

:- meta_predicate distinct_solutions(?, 0, -).

/** <module> Large sets of individuals and rows

A Selection is a list, or `all`.
*/

%!  distinct_solutions(+Template, :Goal, -Solutions) is det.
%   By hashing, since sorting compares long names that share a prefix.

distinct_solutions(Template, Goal, Solutions) :-
    setup_call_cleanup(trie_new(Seen),
                       findall(Template, ( Goal, trie_insert(Seen, Template) ), Solutions),
                       trie_destroy(Seen)).

%!  among(+Selection, ?X) is nondet.
%   Leaves X open if Selection is `all`.

among(all, _) :- !.
among(Xs, X) :- member(X, Xs).

%!  common(+These, +Those, -Both) is det.
%   In the order of These.

common(These, Those, Both) :-
    setup_call_cleanup(trie_new(Set),
                       ( forall(member(X, Those), ignore(trie_insert(Set, X, true))),
                         findall(X, ( member(X, These), trie_lookup(Set, X, _) ), Both) ),
                       trie_destroy(Set)).
