:- module(relevance,
          [ relevance_index/3,          % +RBox, +Clauses, -Index
            relevant/3,                 % +Index, +Tokens, -Clauses
            may_be_nominal/3            % +RBox, +Clauses, +Relevant
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module('../support/closure').
:- use_module(clauses).
:- use_module(witness_types).

/** <module> The clauses that a proof can use

Takes star clauses. Gives those connected to a goal by complementary literals. If the KB is
consistent, they entail of the goal all that the KB does (set of support).

A token says what a proof may want to show: a literal; edge(Name) or value(Attribute), or that
there is none, by no_edge(Name) or no_value(Attribute); some atom of a group(Id); or that
witnesses merge, by counted(Name) from their side and counting(Name) from the bound's.
*/

%!  relevance_index(+RBox, +Clauses, -Index) is det.

relevance_index(RBox, Clauses, Index) :-
    findall(rule([Token], Wanted, C), ( member(C, Clauses), entry(C, RBox, Token, Wanted) ), Rules),
    rule_index(Rules, Index).

%!  relevant(+Index, +Tokens, -Clauses) is det.

relevant(Index, Tokens, Clauses) :- fired(Index, Tokens, Clauses).

entry(Clause, RBox, Token, Wanted) :-
    clause_literals(Clause, Ls),
    entry(Clause, Ls, RBox, Token, Wanted).

entry(or(_), Ls, _, L, Wanted) :- by_literal(Ls, L, Wanted).
entry(told(_, _), [L], _, L, []).
entry(exclusive(Atoms), Ls, _, Token, Wanted) :-
    fresh_atom(Atoms, aux(Id)),
    (   member(Token, Ls), Wanted = [group(Id)]
    ;   Token = group(Id), maplist(complement, Ls, Wanted)
    ).
entry(awkward(Rule), Ls, RBox, Token, Wanted) :- entry(Rule, Ls, RBox, Token, Wanted).
entry(rule(Body, Head), _, RBox, Token, Wanted) :-
    (   select(Atom, Head, Others), Conditions = Body, shows(Atom, Token)
    ;   select(Atom, Body, Conditions), Others = Head, refutes(Atom, RBox, Token)
    ),
    findall(Need,
            (   member(Condition, Conditions), needs(Condition, RBox, Need)
            ;   member(Other, Others), needs_denied(Other, RBox, Need)
            ), Wanted).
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

shows(has(_, A), +A).
shows(edge(_, R, _), edge(Name)) :- arg(1, R, Name).
shows(value(_, A, _), value(A)).

refutes(has(_, A), _, -A).
refutes(edge(_, R, _), _, no_edge(Name)) :- arg(1, R, Name).
refutes(path(X, R, Y), RBox, Token) :- letter(RBox, R, S), refutes(edge(X, S, Y), RBox, Token).
refutes(value(_, A, _), _, no_value(A)).

needs(has(_, A), _, +A).
needs(edge(_, R, _), RBox, Token) :- goal_tokens(RBox, edge(R), Tokens), member(Token, Tokens).
needs(path(X, R, Y), RBox, Token) :- letter(RBox, R, S), needs(edge(X, S, Y), RBox, Token).
needs(value(_, A, _), RBox, Token) :- goal_tokens(RBox, value(A), Tokens), member(Token, Tokens).

needs_denied(has(_, A), _, -A).
needs_denied(edge(_, R, _), RBox, no_edge(Name)) :-
    superroles(RBox, R, Supers),
    member(S, Supers),
    arg(1, S, Name).
needs_denied(value(_, A, _), RBox, no_value(B)) :-
    superattributes(RBox, A, Supers),
    member(B, Supers).

letter(RBox, R, Letter) :- path_letters(RBox, R, Letters), member(Letter, Letters).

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
%   This errs on the side of success.

may_be_nominal(RBox, Clauses, Relevant) :-
    memberchk(nominal(_, _), Clauses),
    findall(Token, ( member(atleast(_, _, R, B), Relevant), member(Token, [in(R), B]) ), Seeds),
    Seeds \== [],
    ( counts_predecessors(RBox, Clauses) -> Depth = descendants ; Depth = itself ),
    setup_call_cleanup(witness_index(RBox, Clauses, Index), may_hold(Index, [Depth|Seeds], Tokens),
                       trie_destroy(Index)),
    memberchk(nominal, Tokens).

% If so, a nominal further down can bound the number of witnesses above it.
counts_predecessors(RBox, Clauses) :-
    member(atmost(_, _, S, _), Clauses),
    inverse(S, Back),
    member(atleast(_, _, R, _), Clauses),
    is_subrole(RBox, R, Back),
    !.
