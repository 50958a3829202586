:- module(facts,
          [ kb_signature/2,             % +KB, -Predicates
            predicate_name/2,           % +Predicate, -Name
            kb_attributes/2,            % +KB, -Names
            kb_literal/2,               % +KB, -Literal
            fact_count/3,               % +View, +Predicate, -Count
            fact_goal/4,                % +View, +Predicate, ?Args, -Goal
            source_goal/4,              % +View, +Source, ?Individual, -Goal
            value_goal/5,               % +View, +Attributes, ?Individual, ?Value, -Goal
            told_value/5,               % +View, +Attributes, ?Individual, ?Value, -Told
            pass_together/3,            % +View, +Source, +Individuals
            is_certain/1,               % +Value
            has_proper_name/2,          % +View, +Individual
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
:- use_module('../logic/safe_rules').
:- use_module('../logic/tbox').
:- use_module('../sql/database').
:- use_module(aliases).
:- use_module(memory).
:- use_module(store).

:- meta_predicate tracing(0, -).

/** <module> The one way to the facts

Takes a View, `view(KB, Aliases, Mode)`, where Mode is `plain` or `traced`. Gives goals that
enumerate facts in any mode, perhaps with repeats, with merged names replaced by one of them.

A Source of individuals is instance(Concept), listed(Names), `individuals`, `mentioned` (the
same, as a clause has it), or valued(Attributes, Range, N): those with N told values in Range.
A test whose outcome hangs on an unknown datatype throws doubt(Message).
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
    (   kb_axiom(KB, axioms, Term),
        once(( axiom_name(Term, attribute(_)) ; Term = defined_datatype(_, _) ))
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
told_or_stored(_, Predicate, Table, Args) :- \+ is_about_unnamed(Predicate, Args), row(Table, Args).

% The fresh individual and the top role's hub are integers, which no table has.
is_about_unnamed(_, [X|_]) :- integer(X).
is_about_unnamed(related(_), [_, Y]) :- integer(Y).

merged_goal(related(_), Aliases, [X, Y], [X0, Y0], Plain, Goal) :- !,
    Goal = aliases:through(Aliases, X, X0, aliases:through(Aliases, Y, Y0, Plain)).
merged_goal(_, Aliases, [X|Value], [X0|Value], Plain, aliases:through(Aliases, X, X0, Plain)).

%!  source_goal(+View, +Source, ?Individual, -Goal) is det.

source_goal(View, Source, X, Goal) :- source(Source, View, X, Goal).

source(instance(C), View, X, Goal) :- fact_goal(View, instance(C), [X], Goal).
source(mentioned, View, X, ( var(X) -> Goal ; Goal -> true )) :-
    findall(X-Mention, mention(View, X, Mention), Pairs),
    pairs_keys_values(Pairs, Xs, Mentions),
    maplist(=(X), Xs),
    semicolon_list(Goal, Mentions).
source(individuals, View, X, facts:individual(View, X)).
source(listed(Names), view(_, Aliases, _), X,
       aliases:through(Aliases, X, Name, lists:member(Name, Names))).
source(valued(Attributes, Range, N), View, X, facts:has_values(N, Range, X, Told, Goal)) :-
    literal_goal(View, Attributes, X, Told, Goal).

literal_goal(View, Attributes, X, Told, Goal) :-
    maplist(attribute_goal(View, X, Told), Attributes, Goals),
    semicolon_list(Goal, Goals).

attribute_goal(View, X, Told, A, Goal) :- fact_goal(View, value(A), [X, Told], Goal).

has_values(1, Range, X, Told, Goal) :- !,
    copy_term(X-Told-Goal, X-Literal-Literals),
    call(Literals),
    is_in(Literal, Range, _).
has_values(N, Range, X, Told, Goal) :-
    findall(X-V, ( Goal, is_in(Told, Range, V) ), Found),
    sort(Found, Pairs),
    group_pairs_by_key(Pairs, Groups),
    member(X-Values, Groups),
    are_enough(N, Values).

are_enough(N, Values) :-
    length(Values, Count),
    Count >= N,
    exclude(is_unknown, Values, Known),
    ( length(Known, Sure), Sure >= N -> true ; doubt ).

is_in(Told, Range, Value) :-
    literal_value(Told, Value),
    membership(Value, Range, Truth),
    ( Truth == unknown -> doubt ; Truth == true ).

doubt :- throw(doubt('it depends on a value of an unknown datatype')).

%!  pass_together(+View, +Source, +Individuals) is semidet.
%   If Individuals are one, it is in Source, which is valued/3.

pass_together(View, valued(Attributes, Range, N), Individuals) :-
    literal_goal(View, Attributes, X, Told, Goal),
    findall(V, ( member(X, Individuals), Goal, is_in(Told, Range, V) ), Found),
    sort(Found, Values),
    are_enough(N, Values).

%!  is_certain(+Value) is det.
%   Throws doubt(Message) if Value is unknown.

is_certain(Value) :- ( is_unknown(Value) -> doubt ; true ).

%!  value_goal(+View, +Attributes, ?Individual, ?Value, -Goal) is det.
%!  told_value(+View, +Attributes, ?Individual, ?Value, -Told) is nondet.
%   Individual was told a literal, for one of Attributes, that stands for Value.

value_goal(View, Attributes, X, Value, facts:has_value(KB, Attributes, X, Value, Told, Goal)) :-
    View = view(KB, _, _),
    literal_goal(View, Attributes, X, Told, Goal).

told_value(View, Attributes, X, Value, Told) :-
    value_goal(View, Attributes, X, Value, _:Goal),
    arg(5, Goal, Told),
    call(Goal).

% A database finds only strings and integers by their spelling.
has_value(KB, Attributes, X, Value, Told, Goal) :-
    (   var(X), nonvar(Value),
        ( ( atom(Value) ; integer(Value) ) -> true ; \+ mapped_table(KB, value(_), _, _) )
    ->  ( ( atom(Value) ; integer(Value) ), Told = Value ; spelling(KB, Attributes, Value, Told) ),
        call(Goal)
    ;   call(Goal),
        literal_value(Told, Found),
        Value = Found
    ).

%!  has_proper_name(+View, +Individual) is semidet.
%   Keys and rules apply to it.

has_proper_name(view(_, Aliases, _), X) :- synonym(Aliases, X, Name), is_named(Name), !.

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

individual(View, X) :- mention(View, X, Goal), call(Goal).

mention(View, X, Goal) :-
    View = view(KB, _, _),
    kb_signature(KB, Signature),
    member(Predicate, Signature),
    (   Predicate = related(_)
    ->  member(Args, [[X, _], [_, X]])
    ;   Predicate = value(_)
    ->  Args = [X, _]
    ;   Args = [X]
    ),
    fact_goal(View, Predicate, Args, Goal).
mention(View, X, facts:named_in_axiom(View, X)).

named_in_axiom(view(KB, Aliases, _), X) :-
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
