:- module(prune,
          [ applicable/5,               % +RBox, +Signature, +Goals, +Clauses, -Applicable
            local/5,                    % +RBox, +Signature, +Goals, +Clauses, -Module
            leading_to_awkward/3        % +RBox, +Clauses, -Leading
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/rbox').
:- use_module('../support/closure').
:- use_module(clauses).

/** <module> Modules by locality

Takes star clauses. Gives a subset that has a model, together with the facts and the denial of
one of the literals Goals, exactly if the whole set has.
*/

%!  applicable(+RBox, +Signature, +Goals, +Clauses, -Applicable) is det.
%   Leaves out the clauses that hold once all that no fact leads to is made empty.

applicable(RBox, Signature, Goals, Clauses, Applicable) :-
    findall(Token, ( member(related(Name), Signature), edge_token(RBox, r(Name), Token) ), Edges),
    findall(+Assumed, member(-Assumed, Goals), Seeds, Edges),
    findall(rule(Body, Heads, C), ( member(C, Clauses), forward(C, RBox, Body, Heads) ), Rules),
    fired_rules(Rules, Seeds, Applicable).

forward(opaque(Atoms), _, [+A], Heads) :- !,
    findall(+B, member(B, Atoms), Heads),
    member(A, Atoms).
forward(Clause, RBox, Body, Heads) :-
    signed(Clause, Conditions, Results),
    (   restricted_role(Clause, R)
    ->  arg(1, R, Name), Body = [edge(Name)|Conditions]
    ;   Body = Conditions
    ),
    (   Clause = atleast(_, _, S, _)
    ->  findall(Token, edge_token(RBox, S, Token), Heads, Results)
    ;   Heads = Results
    ).

edge_token(RBox, R, edge(Name)) :- superroles(RBox, R, Supers), member(S, Supers), arg(1, S, Name).

% The atoms of a clause's negative literals and of its positive ones, both as +Atom.
signed(Clause, Conditions, Results) :-
    clause_literals(Clause, Ls),
    findall(+A, member(-A, Ls), Conditions),
    findall(+A, member(+A, Ls), Results).

%!  local(+RBox, +Signature, +Goals, +Clauses, -Module) is det.
%   Also leaves out those that hold once all that nothing forbids is made universal. Each kind
%   of pruning can open the way for the other.

local(RBox, Signature, Goals, Clauses, Module) :-
    constraining(RBox, Goals, Clauses, Constraining),
    applicable(RBox, Signature, Goals, Constraining, Kept),
    ( Kept == Constraining -> Module = Kept ; local(RBox, Signature, Goals, Kept, Module) ).

constraining(RBox, Goals, Clauses, Kept) :-
    findall(rule(Body, Heads, C),
            ( member(C, Clauses), needed_when(C, Body), conditions(C, RBox, Heads) ), Rules),
    fired_rules(Rules, Goals, Kept).

needed_when(opaque(_), []) :- !.
needed_when(atleast(_, N, R, B), [Token]) :- !,
    (   arg(1, R, Name), Token = edge(Name)
    ;   Token = B
    ;   N > 1, Token = bounded_domain
    ).
needed_when(Clause, Results) :- signed(Clause, _, Results).

conditions(Clause, RBox, Tokens) :-
    signed(Clause, Conditions, _),
    findall(Token, other_condition(Clause, RBox, Token), Tokens, Conditions).

other_condition(nominal(_, _), _, bounded_domain).
other_condition(Clause, RBox, edge(Name)) :-
    restricted_role(Clause, R),
    subrole_names(RBox, R, Names),
    member(Name, Names).

%!  leading_to_awkward(+RBox, +Clauses, -Leading) is det.
%   The awkward clauses, and those that can help to make one of them apply.

leading_to_awkward(RBox, Clauses, Leading) :-
    findall(rule(Body, Heads, C),
            ( member(C, Clauses), contributes(C, Body), conditions(C, RBox, Heads) ), Rules),
    fired_rules(Rules, [], Leading).

contributes(Clause, []) :- is_awkward(Clause), !.
contributes(atleast(_, _, R, _), [edge(Name)]) :- arg(1, R, Name).
contributes(Clause, [Result]) :- signed(Clause, _, Results), member(Result, Results).
