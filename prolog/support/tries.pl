:- module(tries,
          [ trie_replace/3,             % +Trie, +Key, +Value
            trie_share/3                % +Trie, +Key, +Value
          ]).

/** <module> Compound values in tries
*/

%!  trie_replace(+Trie, +Key, +Value) is det.
%   trie_update/3 miscounts atom references when one compound value replaces another.

trie_replace(Trie, Key, Value) :- trie_update(Trie, Key, 0), trie_update(Trie, Key, Value).

%!  trie_share(+Trie, +Key, +Value) is det.
%   Of several threads that find a value for Key, the first is heard.

trie_share(Trie, Key, Value) :- with_mutex(tries, inserted(Trie, Key, Value)).

inserted(Trie, Key, Value) :- ( trie_lookup(Trie, Key, _) -> true ; trie_insert(Trie, Key, Value) ).
