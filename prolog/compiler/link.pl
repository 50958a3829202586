:- module(link,
          [ link/4,                     % +View, +Options, +Clauses, -Module
            unlink/1                    % +Module
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(terms)).
:- use_module(library(varnumbers)).
:- use_module('../kb/facts').
:- use_module('../runtime/proof', []).

/** <module> Loading generated code

Takes the symbolic clauses of emit.pl. Gives a module with proof/1 or /2, sure/1 and candidate/1,
bound to a view of the facts. Other predicates get numbers, so no user's name is ever called.
*/

%!  link(+View, +Options, +Clauses, -Module) is det.

link(View, Options, Clauses, Module) :-
    flag(linked_programs, N, N + 1),
    atom_concat(program_, N, Module),
    set_module(Module:class(temporary)),
    set_module(Module:base(proof)),
    trie_new(Numbers),
    Context = context(View, Options, Numbers),
    maplist(linked_clause(Context), Clauses, Linked),
    trie_destroy(Numbers),
    append(Linked, [(sure(_) :- fail), (candidate(_) :- fail)], All),
    forall(member(Clause, All), assertz(Module:Clause)),
    setof(Module:Name/Arity, H^B^( member((H :- B), All), functor(H, Name, Arity) ), Indicators),
    compile_predicates(Indicators),
    length(Indicators, Count),
    flag(predicates_compiled, Total, Total + Count).

linked_clause(Context, Symbolic, Clause) :-
    varnumbers(Symbolic, Open),
    mapsubterms(linked(Context), Open, Clause).

linked(_, Var, _) :- var(Var), !, fail.
linked(_, '$own'(proof, Args), Goal) :- !, Goal =.. [proof|Args].
linked(_, '$own'(label(Kind), [X]), Goal) :- !, Goal =.. [Kind, X].
linked(Context, '$own'(Name, Args), Goal) :-
    number_of(Context, Name, N),
    atom_concat(p, N, Functor),
    Goal =.. [Functor|Args].
linked(Context, '$goal'(L, X), N-X) :- number_of(Context, det(L), N).
linked(context(View, _, _), '$fact'(Source, X), Goal) :- source_goal(View, Source, X, Goal).
linked(context(View, _, _), '$value'(Attributes, X, V), Goal) :-
    value_goal(View, Attributes, X, V, Goal).
linked(context(View, _, _), '$named'(X), facts:has_proper_name(View, X)).
linked(context(View, Options, _), '$edge'(Name, X, Y), Goal) :-
    (   option(indexing(false), Options)
    ->  edge_goal(View, Name, X, Object, Scan), Goal = (Scan, Object = Y)
    ;   edge_goal(View, Name, X, Y, Goal)
    ).

number_of(context(_, _, Numbers), Name, N) :-
    (   trie_lookup(Numbers, Name, Known)
    ->  N = Known
    ;   trie_property(Numbers, value_count(N)), trie_insert(Numbers, Name, N)
    ).

%!  unlink(+Module) is det.
%   No thread may be running the module.

unlink(Module) :- '$destroy_module'(Module).
