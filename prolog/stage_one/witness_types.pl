:- module(witness_types,
          [ witness_index/3,            % +RBox, +Clauses, -Index
            may_hold/3                  % +Index, +Seeds, -Tokens
          ]).
:- use_module(library(lists)).
:- use_module('../logic/rbox').
:- use_module('../support/closure').

/** <module> What may hold of a witness

Takes star clauses, and what is known of an unnamed individual. Gives more than all that can hold
of it. The tokens are positive literals, `top`, in(R) if an R-edge may reach it, and `nominal`.
*/

%!  witness_index(+RBox, +Clauses, -Index) is det.
%   Index is a trie.
%!  may_hold(+Index, +Seeds, -Tokens) is det.

witness_index(RBox, Clauses, Index) :-
    findall(rule(Body, Heads, Heads),
            ( member(C, Clauses), on_witness(C, RBox, Body, Heads) ), Rules),
    rule_index(Rules, Index).

may_hold(Index, Seeds, Tokens) :-
    fired(Index, [top|Seeds], Lists),
    append([[top|Seeds]|Lists], Found),
    sort(Found, Tokens).

on_witness(or(Ls), _, Body, Heads) :-
    findall(+A, member(-A, Ls), Body),
    findall(+A, member(+A, Ls), Heads).
on_witness(opaque(Atoms), _, [], Heads) :- findall(+A, member(A, Atoms), Heads).
on_witness(nominal(G, _), _, [G], [nominal]).
on_witness(all(_, S, B), RBox, [in(R)], [B]) :- subroles(RBox, S, Subs), member(R, Subs).
on_witness(atleast(G, _, R, _), _, [G], [in(Back)]) :- inverse(R, Back).
on_witness(atleast(G, _, R, B), _, [descendants, G], [in(R), B]).
on_witness(atleast(_, _, R, B), _, [merged(R)], [in(R), B]).
on_witness(atleast(_, _, R, _), _, [merged_below(R)], [in(Back)]) :- inverse(R, Back).
on_witness(atmost(-A, _, _, _), _, [], [+A]).
on_witness(atmost(_, _, S, _), RBox, [in(In)], Heads) :-
    subroles(RBox, S, Subs),
    member(R, Subs),
    (   In = R, findall(merged(T), member(T, Subs), Heads)
    ;   inverse(R, In), findall(merged_below(T), member(T, Subs), Heads)
    ).
