:- module(prune,
          [ applicable/5,               % +RBox, +Signature, +Goals, +Clauses, -Applicable
            without_facts/4,            % +RBox, +Goals, +Clauses, -Applicable
            local/5,                    % +RBox, +Signature, +Goals, +Clauses, -Module
            leading_to_awkward/3        % +RBox, +Clauses, -Leading
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module('../support/closure').
:- use_module(clauses).

/** <module> Modules by locality

Takes star clauses. Gives a subset that has a model, together with the facts and the denial of
one of Goals, exactly if the whole set has.
*/

%!  applicable(+RBox, +Signature, +Goals, +Clauses, -Applicable) is det.
%   Leaves out the clauses that hold once all that no fact leads to is made empty.

applicable(RBox, Signature, Goals, Clauses, Applicable) :-
    findall(Token,
            (   member(related(Name), Signature), edge_token(RBox, r(Name), Token)
            ;   member(value(A), Signature), value_token(RBox, A, Token)
            ), Edges),
    findall(+Assumed, member(-Assumed, Goals), Seeds, Edges),
    fired_clauses(forward, RBox, Clauses, Seeds, Applicable).

% The rules have a clause's number, since a wide clause has as many rules as atoms.
fired_clauses(Reading, RBox, Clauses, Seeds, Fired) :-
    compound_name_arguments(Table, clauses, Clauses),
    findall(rule(Body, Heads, N), ( arg(N, Table, C), call(Reading, C, RBox, Body, Heads) ), Rules),
    fired_rules(Rules, Seeds, Numbers),
    maplist(numbered(Table), Numbers, Found),
    sort(Found, Fired).

numbered(Table, N, Clause) :- arg(N, Table, Clause).

%!  without_facts(+RBox, +Goals, +Clauses, -Applicable) is det.
%   The clauses that can apply to an individual of which nothing is told.

without_facts(RBox, Goals, Clauses, Applicable) :-
    exclude(is_told, Clauses, General),
    applicable(RBox, [], Goals, General, Applicable).

is_told(told(_, _)).

forward(opaque(Atoms), _, [+A], Heads) :- !,
    findall(+B, member(B, Atoms), Heads),
    member(A, Atoms).
forward(exclusive(Atoms), _, [+A], []) :- !, member(A, Atoms).
forward(Clause, RBox, Body, Heads) :-
    clause_rule(Clause, Conditions, Results),
    !,
    findall(Token,
            ( member(Atom, Conditions),
              (   Atom = has(_, A), Token = +A
              ;   Atom = edge(_, R, _), arg(1, R, Name), Token = edge(Name)
              ;   Atom = value(_, A, _), Clause = rule(_, _), Token = value(A)
              ) ), Body),
    findall(Token,
            ( member(Atom, Results),
              (   Atom = has(_, A), Token = +A
              ;   Atom = edge(_, R, _), edge_token(RBox, R, Token)
              ;   Atom = value(_, A, _), value_token(RBox, A, Token)
              ) ), Heads).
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

value_token(RBox, A, value(B)) :- superattributes(RBox, A, Supers), member(B, Supers).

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
    maplist(goal_tokens(RBox), Goals, Lists),
    append(Lists, Seeds),
    fired_clauses(backward, RBox, Clauses, Seeds, Kept).

backward(Clause, RBox, Body, Heads) :- needed_when(Clause, Body), conditions(Clause, RBox, Heads).

needed_when(opaque(_), []) :- !.
needed_when(awkward(_), []) :- !.
needed_when(rule(_, Head), Tokens) :- !, convlist(result, Head, Tokens).
needed_when(atleast(_, N, R, B), [Token]) :- !,
    (   arg(1, R, Name), Token = edge(Name)
    ;   Token = B
    ;   N > 1, Token = bounded_domain
    ).
needed_when(Clause, Results) :- signed(Clause, _, Results).

result(has(_, A), +A).
result(edge(_, R, _), edge(Name)) :- arg(1, R, Name).
result(value(_, A, _), value(A)).

conditions(Clause, RBox, Tokens) :-
    signed(Clause, Conditions, _),
    findall(Token, other_condition(Clause, RBox, Token), Tokens, Conditions).

other_condition(nominal(_, _), _, bounded_domain).
other_condition(Clause, RBox, Token) :-
    (   read_role(Clause, R), Goal = edge(R)
    ;   clause_rule(Clause, Body, _),
        (   member(value(_, A, _), Body), Goal = value(A)
        ;   member(path(_, R, _), Body), path_letters(RBox, R, Letters), member(Letter, Letters),
            Goal = edge(Letter)
        )
    ),
    goal_tokens(RBox, Goal, Tokens),
    member(Token, Tokens).

%!  leading_to_awkward(+RBox, +Clauses, -Leading) is det.
%   The awkward clauses, and those that can help to make one of them apply.

leading_to_awkward(RBox, Clauses, Leading) :- fired_clauses(leading, RBox, Clauses, [], Leading).

leading(Clause, RBox, Body, Heads) :- contributes(Clause, Body), conditions(Clause, RBox, Heads).

contributes(Clause, []) :- is_awkward(Clause), !.
contributes(atleast(_, _, R, _), [edge(Name)]) :- arg(1, R, Name).
contributes(rule(_, Head), [Token]) :- !, member(Atom, Head), result(Atom, Token).
contributes(Clause, [Result]) :- signed(Clause, _, Results), member(Result, Results).
