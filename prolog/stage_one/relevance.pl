:- module(relevance,
          [ relevance_index/3,          % +RBox, +Clauses, -Index
            relevant/3,                 % +Index, +Goals, -Clauses
            may_be_nominal/3            % +RBox, +Clauses, +Relevant
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/rbox').
:- use_module('../support/closure').
:- use_module(clauses).

/** <module> The clauses that a proof can use

Takes star clauses. Gives those connected to a goal by complementary literals. If the KB is
consistent, they entail of the goal all that the KB does (set of support).

A token says what a proof may want to show: a literal, edge(Name), no_edge(Name), or that
witnesses merge, by counted(Name) from their side and counting(Name) from the bound's.
*/

%!  relevance_index(+RBox, +Clauses, -Index) is det.

relevance_index(RBox, Clauses, Index) :-
    findall(rule([Token], Wanted, C), ( member(C, Clauses), entry(C, RBox, Token, Wanted) ), Rules),
    rule_index(Rules, Index).

%!  relevant(+Index, +Goals, -Clauses) is det.

relevant(Index, Goals, Clauses) :- fired(Index, Goals, Clauses).

entry(Clause, RBox, Token, Wanted) :-
    clause_literals(Clause, Ls),
    entry(Clause, Ls, RBox, Token, Wanted).

entry(or(_), Ls, _, L, Wanted) :- by_literal(Ls, L, Wanted).
entry(told(_, _), [L], _, L, []).
entry(nominal(_, _), [L], _, L, []).
entry(opaque(_), Ls, _, L, []) :- member(L, Ls).
entry(all(_, R, _), Ls, RBox, Token, Wanted) :- by_literal_or_role(Ls, R, RBox, Token, Wanted).
entry(atmost(_, _, R, B), Ls, RBox, Token, [B|Wanted]) :-      % B is on several neighbours
    (   by_literal_or_role(Ls, R, RBox, Token, Direct)
    ;   arg(1, R, Own),
        Token = counted(Own),
        maplist(complement, Ls, Others),
        edges(RBox, R, Direct, Others)
    ),
    subroles(RBox, R, Subs),
    findall(counting(Name), ( member(S, Subs), arg(1, S, Name) ), Wanted, Direct).
entry(atleast(G, _, R, B), _, RBox, Token, Wanted) :-
    superroles(RBox, R, Supers),
    findall(counted(Super), ( member(S, Supers), arg(1, S, Super) ), Wanted, Direct),
    arg(1, R, Name),
    (   member(Token, [B, edge(Name)]), Token \== top, Direct = [G]
    ;   complement(G, Token), refutation(Supers, B, Direct)
    ;   Token = counting(Name), refutation(Supers, B, Refutation), Direct = [G|Refutation]
    ).

by_literal(Ls, L, Wanted) :- select(L, Ls, Others), maplist(complement, Others, Wanted).

by_literal_or_role(Ls, R, RBox, L, Wanted) :-
    by_literal(Ls, L, Others),
    edges(RBox, R, Wanted, Others).
by_literal_or_role(Ls, R, RBox, no_edge(Name), Wanted) :-
    arg(1, R, Name),
    maplist(complement, Ls, Others),
    edges(RBox, R, Wanted, Others).

edges(RBox, R, Tokens, Rest) :-
    subrole_names(RBox, R, Names),
    findall(edge(Name), member(Name, Names), Tokens, Rest).

refutation(Supers, B, Tokens) :-
    findall(Denied, complement(B, Denied), Filler),
    findall(no_edge(Name), ( member(S, Supers), arg(1, S, Name) ), Tokens, Filler).

%!  may_be_nominal(+RBox, +Clauses, +Relevant) is semidet.
%   A nominal in Clauses might force a witness of Relevant to be a named individual.
%   This errs on the side of success. The token in(R) says that an R-edge may reach the witness.

may_be_nominal(RBox, Clauses, Relevant) :-
    memberchk(nominal(_, _), Clauses),
    findall(Token, ( member(atleast(_, _, R, B), Relevant), member(Token, [in(R), B]) ), Seeds),
    Seeds \== [],
    ( counts_predecessors(RBox, Clauses) -> Depth = descendants ; Depth = itself ),
    findall(rule(Body, Heads, C),
            ( member(C, Clauses), on_witness(C, RBox, Depth, Body, Heads) ), Rules),
    fired_rules(Rules, [top|Seeds], Fired),
    memberchk(nominal(_, _), Fired).

% If so, a nominal further down can bound the number of witnesses above it.
counts_predecessors(RBox, Clauses) :-
    member(atmost(_, _, S, _), Clauses),
    inverse(S, Back),
    member(atleast(_, _, R, _), Clauses),
    is_subrole(RBox, R, Back),
    !.

on_witness(or(Ls), _, _, Body, Heads) :-
    findall(+A, member(-A, Ls), Body),
    findall(+A, member(+A, Ls), Heads).
on_witness(opaque(Atoms), _, _, [], Heads) :- findall(+A, member(A, Atoms), Heads).
on_witness(nominal(G, _), _, _, [G], []).
on_witness(all(_, S, B), RBox, _, [in(R)], [B]) :- subroles(RBox, S, Subs), member(R, Subs).
on_witness(atleast(G, _, R, _), _, itself, [G], [in(Back)]) :- inverse(R, Back).
on_witness(atleast(G, _, R, B), _, descendants, [G], [in(Back), in(R), B]) :- inverse(R, Back).
on_witness(atleast(_, _, R, B), _, _, [merged(R)], [in(R), B]).
on_witness(atleast(_, _, R, _), _, _, [merged_below(R)], [in(Back)]) :- inverse(R, Back).
on_witness(atmost(-A, _, _, _), _, _, [], [+A]).
on_witness(atmost(_, _, S, _), RBox, _, [in(In)], Heads) :-
    subroles(RBox, S, Subs),
    member(R, Subs),
    (   In = R, findall(merged(T), member(T, Subs), Heads)
    ;   inverse(R, In), findall(merged_below(T), member(T, Subs), Heads)
    ).
