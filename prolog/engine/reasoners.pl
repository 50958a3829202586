:- module(reasoners,
          [ is_small/1,                 % +Context
            whole_reasoner/3,           % +Context, +UniqueNames, -Reasoner
            module_reasoner/4,          % +Context, +UniqueNames, +Purpose, -Reasoner
            region_reasoner/4,          % +Context, +Purpose, -Reasoner, -Members
            hierarchy_reasoner/3,       % +Context, +Ask, -Reasoner
            tableau_answer/3,           % +Reasoner, +Ask, -Answer
            module_facts/3              % +Context, +Purpose, -Facts
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module('../hierarchy/reasoner').
:- use_module('../kb/aliases').
:- use_module('../kb/cache').
:- use_module('../kb/facts').
:- use_module('../kb/memory', [fact_parts/3]).
:- use_module('../kb/store').
:- use_module('../logic/axioms').
:- use_module('../logic/datatypes').
:- use_module('../sql/database').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/prune').
:- use_module(context).
:- use_module(modules).

/** <module> The tableau, on the facts that matter

Takes a purpose (modules.pl). Gives a tableau reasoner with all the axioms, and as few facts as
will do: those of the predicates in the purpose's module, or only the awkward _region_ of them.
The region is the connected parts of the data in which a nominal or an opaque data test can
come to apply. Elsewhere the compiled engine is exact without the awkward clauses.
*/

%!  is_small(+Context) is semidet.
%   One reasoner with all the facts is cheaper than finding out which ones matter.

is_small(Context) :-
    \+ setting(Context, source(_)),
    context(Context, size(Size)),
    ( setting(Context, small_abox(Limit)) -> true ; Limit = 2000 ),
    Size =< Limit.

%!  whole_reasoner(+Context, +UniqueNames, -Reasoner) is det.

whole_reasoner(Context, Unique, Reasoner) :-
    context(Context, signature(Signature)),
    reasoner(Context, Unique, Signature, everywhere, Reasoner-_).

%!  module_reasoner(+Context, +UniqueNames, +Purpose, -Reasoner) is det.

module_reasoner(Context, Unique, Purpose, Reasoner) :-
    (   is_small(Context)
    ->  whole_reasoner(Context, Unique, Reasoner)
    ;   scope(Context, Purpose, Predicates, _),
        reasoner(Context, Unique, Predicates, everywhere, Reasoner-_)
    ).

%!  region_reasoner(+Context, +Purpose, -Reasoner, -Members) is det.
%   With unique names. Members lists the region's individuals, or is `all`.

region_reasoner(Context, Purpose, Reasoner, Members) :-
    (   is_small(Context)
    ->  whole_reasoner(Context, true, Reasoner), Members = all
    ;   scope(Context, Purpose, Predicates, Region),
        reasoner(Context, true, Predicates, Region, Reasoner-Members)
    ).

%!  hierarchy_reasoner(+Context, +Ask, -Reasoner) is det.
%   Facts can change what follows about concepts and roles only through a nominal.

hierarchy_reasoner(Context, Ask, Reasoner) :-
    context(Context, kb(KB)),
    tbox_key(KB, TBox),
    setting(Context, unique_names(Unique)),
    cached(KB, has_nominals, [stamp(TBox)], Nominals,
           ( has_nominal(KB) -> Nominals = true ; Nominals = false )),
    (   sub_term(one_of(_), Ask)
    ->  whole_reasoner(Context, Unique, Reasoner)
    ;   Nominals == false
    ->  terminology_reasoner(Context, Reasoner)
    ;   is_small(Context)
    ->  whole_reasoner(Context, Unique, Reasoner)
    ;   scope(Context, hierarchy, Predicates, Region),
        reasoner(Context, Unique, Predicates, Region, Reasoner-_)
    ).

% It outlasts every edit to facts and to the names of individuals.
terminology_reasoner(Context, Reasoner) :-
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, terminology_key, [stamp(Schema)], Key,
           ( terminology(Context, Axioms), variant_sha1(Axioms, Key) )),
    cached(KB, terminology, [stamp(Key), release(close_reasoner(Reasoner))], Reasoner,
           ( terminology(Context, Axioms),
             open_reasoner(Axioms, [], [unique_names(true)], Reasoner) )).

terminology(Context, Terminology) :-
    axioms(Context, Axioms),
    exclude(is_about_names, Axioms, Terminology).

is_about_names(same(_)).
is_about_names(different(_)).

axioms(Context, Axioms) :-
    context(Context, kb(KB)),
    kb_axioms(KB, Told),
    declarations(Context, Declared),
    append(Declared, Told, Spelt),
    by_value(Spelt, Axioms).

has_nominal(KB) :- kb_axiom(KB, Axiom), axiom_concept(Axiom, C), subconcept(C, one_of(_)), !.

% Region is `everywhere`, or around(Names, Predicates): what is linked to those and their facts.
scope(Context, Purpose, Predicates, Region) :-
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, scope(Purpose), [stamp(Schema)], Predicates-Region,
           new_scope(Context, Purpose, Predicates, Region)).

new_scope(Context, Purpose, Predicates, Region) :-
    context(Context, rbox(RBox)),
    context(Context, signature(Signature)),
    local_module(Context, Purpose, Goals, Clauses),
    (   applies_anywhere(RBox, Goals, Clauses)
    ->  Predicates = Signature, Region = everywhere
    ;   read_predicates(RBox, Signature, Clauses, Predicates),
        leading_to_awkward(RBox, Clauses, Leading),
        read_predicates(RBox, Signature, Leading, Risky),
        findall(Name, ( member(C, Clauses), lists_name(C, Name) ), Names),
        Region = around(Names, Risky)
    ).

% Then even an individual that is only declared can matter.
applies_anywhere(RBox, Goals, Clauses) :-
    exclude(is_told, Clauses, General),
    applicable(RBox, [], Goals, General, Applicable),
    member(Clause, Applicable),
    is_awkward(Clause),
    !.

is_told(told(_, _)).

lists_name(nominal(_, Names), Name) :- member(Name, Names).
lists_name(told(listed(Names), _), Name) :- member(Name, Names).

reasoner(Context, Unique, Predicates, Region, Reasoner-Members) :-
    context(Context, kb(KB)),
    tbox_key(KB, TBox),
    facts_stamp(Context, Predicates, Stamp),
    declarations(Context, Declared),
    ( Predicates == [] -> Owner = KB ; context(Context, owner(Owner)) ),
    cached(Owner, reasoner(Unique, Predicates, Region),
           [stamp(TBox-Declared-Stamp), weight(heavy), release(close_reasoner(Reasoner))],
           Reasoner-Members,
           ( axioms(Context, Axioms),
             ( Region = around(_, Risky) -> hold_tables(KB, Risky) ; hold_tables(KB, Predicates) ),
             facts(Region, Context, Predicates, Found, Members),
             maplist(canonical, Found, Facts),
             open_reasoner(Axioms, Facts, [unique_names(Unique)], Reasoner) )).

% The names that only facts use.
declarations(Context, Declared) :-
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, declarations, [stamp(Schema)], Declared, new_declarations(Context, Declared)).

new_declarations(Context, Declared) :-
    context(Context, kb(KB)),
    context(Context, signature(Signature)),
    findall(Name, ( member(Predicate, Signature), uses_name(Predicate, Name) ), Used0),
    findall(Name, ( kb_axiom(KB, Axiom), mentions(Axiom, Name) ), Known0),
    sort(Used0, Used),
    sort(Known0, Known),
    ord_subtract(Used, Known, New),
    findall(declare(Sort, N),
            ( member(Name, New), Name =.. [Sort, N], Sort \== individual ), Declared).

uses_name(instance(C), Name) :- mentions(implies(C, top), Name).
uses_name(related(N), role(N)).
uses_name(value(N), attribute(N)).

%!  tableau_answer(+Reasoner, +Ask, -Answer) is det.
%   Throws search(no_model) if the KB was wrongly assumed to be consistent.

tableau_answer(Reasoner, Ask, Answer) :-
    reasoner_ask(Reasoner, consistent, Consistent),
    ( Consistent == true -> true ; throw(search(no_model)) ),
    canonical(Ask, Canonical),
    reasoner_ask(Reasoner, Canonical, Answer).

% The first clauses only save walking large terms that hold no literal.
canonical(types_by(Test), types_by(Test)) :- !.
canonical(instances(C, Xs), instances(D, Xs)) :- !, by_value(C, D).
canonical(related(I, R, J), related(I, R, J)) :- !.
canonical(instance(I, c(Name)), instance(I, c(Name))) :- !.
canonical(Term, Canonical) :- by_value(Term, Canonical).

%!  module_facts(+Context, +Purpose, -Facts) is det.

module_facts(Context, Purpose, Facts) :-
    scope(Context, Purpose, Predicates, _),
    context(Context, kb(KB)),
    hold_tables(KB, Predicates),
    findall(Fact, fact(view(KB, none, plain), Predicates, _, Fact), Facts).

facts(everywhere, Context, Predicates, Facts, all) :-
    context(Context, view(View)),
    findall(Fact, fact(View, Predicates, _, Fact), Facts).
facts(around(Names, Risky), Context, Predicates, Facts, Members) :-
    context(Context, view(View)),
    context(Context, aliases(Aliases)),
    findall(X,
            ( member(Name, Names), representative(Aliases, Name, X) ; fact(View, Risky, X, _) ),
            Seeds),
    trie_new(Seen),
    linked(Seeds, View, Predicates, Seen, Members),
    trie_destroy(Seen),
    context(Context, kb(KB)),
    length(Members, Size),
    refuse_beyond_limit(KB, Size),
    findall(Fact, ( member(X, Members), fact(View, Predicates, X, Fact) ), Facts).

fact(View, Predicates, X, Fact) :-
    member(Predicate, Predicates),
    fact_parts(Fact, Predicate, [X|Others]),
    fact_goal(View, Predicate, [X|Others], Goal),
    call(Goal).

linked([], _, _, _, []).
linked([X|Xs], View, Predicates, Seen, Members) :-
    (   trie_insert(Seen, X)
    ->  Members = [X|Others],
        findall(Y, ( member(related(Name), Predicates), member(Ends, [[X, Y], [Y, X]]),
                     fact_goal(View, related(Name), Ends, Goal), call(Goal) ), Todo, Xs)
    ;   Members = Others, Todo = Xs
    ),
    linked(Todo, View, Predicates, Seen, Others).
