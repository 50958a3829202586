:- module(closure,
          [ rule_index/2,               % +Rules, -Index
            fired/3,                    % +Index, +Seeds, -Labels
            fired_rules/3               % +Rules, +Seeds, -Labels
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).

/** <module> Forward chaining over ground tokens

Takes rules `rule(Body, Heads, Label)`, where Body and Heads are lists of ground tokens.
Gives the ordered labels of the rules that fire, starting from some seed tokens.
*/

%!  rule_index(+Rules, -Index) is det.
%   Index is a constant-size handle, so it is cheap to keep and to share between threads.

rule_index(Rules, Index) :-
    findall(Token-Rule, ( member(Rule, Rules), trigger(Rule, Token) ), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    trie_new(Index),
    forall(member(Token-Triggered, Groups), trie_insert(Index, Token, Triggered)).

trigger(rule([], _, _), start).
trigger(rule(Body, _, _), Token) :- member(Token, Body).

%!  fired(+Index, +Seeds, -Labels) is det.

fired(Index, Seeds, Labels) :-
    setup_call_cleanup(trie_new(Known),
                       chain([start|Seeds], Index, Known, Found),
                       trie_destroy(Known)),
    sort(Found, Labels).

chain([], _, _, []).
chain([Token|Tokens], Index, Known, Found) :-
    (   trie_insert(Known, Token), trie_lookup(Index, Token, Rules)
    ->  foldl(fire(Known), Rules, Tokens-Found, Next-Rest),
        chain(Next, Index, Known, Rest)
    ;   chain(Tokens, Index, Known, Found)
    ).

fire(Known, rule(Body, Heads, Label), Tokens-Found, Next-Rest) :-
    (   maplist(known(Known), Body)
    ->  append(Heads, Tokens, Next), Found = [Label|Rest]
    ;   Next = Tokens, Found = Rest
    ).

known(Known, Token) :- trie_lookup(Known, Token, _).

%!  fired_rules(+Rules, +Seeds, -Labels) is det.

fired_rules(Rules, Seeds, Labels) :-
    setup_call_cleanup(rule_index(Rules, Index), fired(Index, Seeds, Labels), trie_destroy(Index)).
