:- module(facts,
          [ kb_signature/2,             % +KB, -Predicates
            predicate_name/2,           % +Predicate, -Name
            kb_attributes/2,            % +KB, -Names
            kb_literal/2,               % +KB, -Literal
            fact_count/3,               % +View, +Predicate, -Count
            fact_goal/4,                % +View, +Predicate, ?Args, -Goal
            source_goal/4,              % +View, +Source, ?Individual, -Goal
            edge_goal/5,                % +View, +Name, ?Subject, ?Object, -Goal
            told_subroles/4,            % +View, +RBox, +Role, -Roles
            role_goal/6,                % +View, +RBox, +Role, ?X, ?Y, -Goal
            individual/2,               % +View, ?Individual
            tracing/2                   % :Goal, -Facts
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module('../sql/database').
:- use_module(aliases).
:- use_module(memory).
:- use_module(store).

:- meta_predicate tracing(0, -).

/** <module> The one way to the facts

Takes a View, `view(KB, Aliases, Mode)`, where Mode is `plain` or `traced`. Gives goals that
enumerate facts in any mode, perhaps with repeats, with merged names replaced by one of them.

A Source of individuals is instance(Concept), listed(Names), `individuals`, or
valued(Attributes, Range, N): those with N told values in Range.
*/

%!  kb_signature(+KB, -Predicates) is det.
%   A table counts whether or not it has rows now, so programs outlast changes to the database.

kb_signature(KB, Predicates) :-
    told_signature(KB, Told),
    findall(Predicate, mapped_table(KB, Predicate, _, _), All, Told),
    sort(All, Predicates).

%!  predicate_name(+Predicate, -Name) is nondet.

predicate_name(instance(C), Name) :- concept_name(C, Name).
predicate_name(related(N), role(N)).
predicate_name(value(N), attribute(N)).

%!  kb_attributes(+KB, -Names) is det.

kb_attributes(KB, Names) :-
    kb_signature(KB, Predicates),
    findall(Name,
            (   member(Predicate, Predicates), predicate_name(Predicate, attribute(Name))
            ;   kb_axiom(KB, _, Axiom), axiom_name(Axiom, attribute(Name))
            ),
            Found),
    sort(Found, Names).

%!  kb_literal(+KB, -Literal) is nondet.
%   The literals that the axioms and the asserted concepts spell out, some more than once.

kb_literal(KB, Literal) :-
    (   kb_axiom(KB, axioms, Term), once(axiom_name(Term, attribute(_)))
    ;   told_signature(KB, Predicates), member(instance(Term), Predicates)
    ),
    told_literal(Term, Literal).

%!  fact_count(+View, +Predicate, -Count) is det.
%   An estimate, for planning.

fact_count(view(KB, _, _), Predicate, Count) :-
    told_count(KB, Predicate, Told),
    ( mapped_table(KB, Predicate, _, Rows) -> Count is Told + Rows ; Count = Told ).

%!  fact_goal(+View, +Predicate, ?Args, -Goal) is det.

fact_goal(view(KB, Aliases, Mode), Predicate, Args, Goal) :-
    ( Aliases == none -> Told = Args ; true ),
    told_goal(KB, Predicate, Told, Memory),
    (   mapped_table(KB, Predicate, Table, _)
    ->  Read = facts:told_or_stored(KB, Predicate, Table, Told)
    ;   Read = Memory
    ),
    (   Mode == traced
    ->  fact_parts(Fact, Predicate, Told), Plain = (Read, facts:note(Fact))
    ;   Plain = Read
    ),
    (   Aliases == none
    ->  Goal = Plain
    ;   merged_goal(Predicate, Aliases, Args, Told, Plain, Goal)
    ).

% A table's predicate may get its first told fact after the goal was compiled.
told_or_stored(KB, Predicate, _, Args) :- told_goal(KB, Predicate, Args, Goal), call(Goal).
told_or_stored(_, Predicate, Table, Args) :- \+ is_about_fresh(Predicate, Args), row(Table, Args).

is_about_fresh(_, [X|_]) :- X == 0.
is_about_fresh(related(_), [_, Y]) :- Y == 0.

merged_goal(related(_), Aliases, [X, Y], [X0, Y0], Plain, Goal) :- !,
    Goal = aliases:through(Aliases, X, X0, aliases:through(Aliases, Y, Y0, Plain)).
merged_goal(_, Aliases, [X|Value], [X0|Value], Plain, aliases:through(Aliases, X, X0, Plain)).

%!  source_goal(+View, +Source, ?Individual, -Goal) is det.

source_goal(View, Source, X, Goal) :- source(Source, View, X, Goal).

source(instance(C), View, X, Goal) :- fact_goal(View, instance(C), [X], Goal).
source(individuals, View, X, facts:individual(View, X)).
source(listed(Names), view(_, Aliases, _), X,
       aliases:through(Aliases, X, Name, lists:member(Name, Names))).
source(valued(Attributes, Range, N), View, X, facts:has_values(N, Range, X, Value, Goal)) :-
    maplist(value_goal(View, X, Value), Attributes, Goals),
    semicolon_list(Goal, Goals).

value_goal(View, X, Value, Attribute, Goal) :- fact_goal(View, value(Attribute), [X, Value], Goal).

has_values(1, Range, X, Value, Goal) :- !,
    copy_term(X-Value-Goal, X-V-Values),
    call(Values),
    by_value(V, Canonical),
    in_range(Canonical, Range).
has_values(N, Range, X, Value, Goal) :-
    findall(X-V, ( Goal, by_value(Value, V), in_range(V, Range) ), Found),
    sort(Found, Pairs),
    group_pairs_by_key(Pairs, Groups),
    member(X-Values, Groups),
    length(Values, Count),
    Count >= N.

%!  edge_goal(+View, +Name, ?Subject, ?Object, -Goal) is det.

edge_goal(View, Name, X, Y, Goal) :- fact_goal(View, related(Name), [X, Y], Goal).

%!  told_subroles(+View, +RBox, +Role, -Roles) is det.
%   The subroles of Role that have facts.

told_subroles(View, RBox, R, Told) :- subroles(RBox, R, Subs), include(has_facts(View), Subs, Told).

has_facts(View, R) :- arg(1, R, Name), fact_count(View, related(Name), Count), Count > 0.

%!  role_goal(+View, +RBox, +Role, ?X, ?Y, -Goal) is det.
%   Goal gives the told edges of Role and its subroles.

role_goal(View, RBox, R, X, Y, Goal) :-
    told_subroles(View, RBox, R, Told),
    maplist(step(View, X, Y), Told, Steps),
    ( Steps == [] -> Goal = fail ; semicolon_list(Goal, Steps) ).

step(View, X, Y, R, Goal) :-
    (   R = r(Name)
    ->  edge_goal(View, Name, X, Y, Goal)
    ;   R = inv(Name), edge_goal(View, Name, Y, X, Goal)
    ).

%!  individual(+View, ?Individual) is nondet.
%   Each is given as often as it is mentioned.

individual(View, X) :-
    View = view(KB, _, _),
    kb_signature(KB, Signature),
    member(Predicate, Signature),
    (   Predicate = related(_)
    ->  member(Args, [[X, _], [_, X]])
    ;   Predicate = value(_)
    ->  Args = [X, _]
    ;   Args = [X]
    ),
    fact_goal(View, Predicate, Args, Goal),
    call(Goal).
individual(view(KB, Aliases, _), X) :-
    (   member(Sort, [axioms, merges, differences]), kb_axiom(KB, Sort, Axiom),
        axiom_name(Axiom, individual(Name))
    ;   kb_signature(KB, Signature), member(instance(C), Signature),
        concept_name(C, individual(Name))
    ),
    representative(Aliases, Name, X).

%!  tracing(:Goal, -Facts) is semidet.
%   Facts are those that traced views gave while Goal ran.

tracing(Goal, Facts) :-
    trie_new(Read),
    b_setval(facts_read, Read),
    once(Goal),
    findall(Fact, trie_gen(Read, Fact), Facts).

note(Fact) :- b_getval(facts_read, Read), ignore(trie_insert(Read, Fact)).
