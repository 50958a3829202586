:- module(base,
          [ load_base/2,                % +Theory, +Base
            extend_base/5,              % +Theory, +Base, +Facts, -Changed, -Edges
            entail/4                    % +Theory, +Base, +X, +Set
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/aliases').
:- use_module('../kb/facts').
:- use_module('../logic/rbox').
:- use_module(labels).
:- use_module(theory).

/** <module> The lower bound: unit propagation over the data

Takes a theory and the facts. Gives Base, a trie from each individual that matters to a label
of literals that are entailed of it. Every predicate here fails on a contradiction.
*/

%!  load_base(+Theory, +Base) is semidet.

load_base(Theory, Base) :-
    top_label(Theory, Top),
    trie_insert(Base, 0, Top),
    theory_part(Theory, view, View),
    theory_part(Theory, told, Told),
    forall(( member(Source-Set, Told), source_goal(View, Source, X, Goal), call(Goal) ),
           add(Theory, Base, Top, X, Set, _)),
    theory_part(Theory, roles, Names),
    forall(member(Name, Names), load_role(Theory, Base, Top, View, Name)),
    findall(X-Label, trie_gen(Base, X, Label), Labels),
    forall(( member(X-Label, Labels), X \== 0 ),
           ( Own is Label xor Top, send(Theory, Base, none, X, Own) )).

% What holds of everything crosses every edge, so one scan does it without an index.
load_role(Theory, Base, Top, View, Name) :-
    across(Theory, Top, r(Name), Range),
    across(Theory, Top, inv(Name), Domain),
    edge_goal(View, Name, X, Y, Goal),
    \+ ( call(Goal),
         \+ ( add(Theory, Base, Top, X, Domain, _), add(Theory, Base, Top, Y, Range, _) ) ).

across(Theory, Label, R, Implied) :-
    theory_part(Theory, rbox, RBox),
    superroles(RBox, R, Supers),
    findall(Set,
            ( member_bit(Bit, Label), theory_part(Theory, sends(Bit), Sent),
              member(S-Set, Sent), memberchk(S, Supers) ), Sets0),
    sort(Sets0, Sets),
    sum_list(Sets, Implied).

add(Theory, Base, Top, X, Set, New) :-
    ( trie_lookup(Base, X, Old) -> true ; Old = Top, trie_insert(Base, X, Top) ),
    (   Old /\ Set =:= Set
    ->  New = 0
    ;   extended(Theory, Old, Set, Outcome),
        Outcome = label(Label, _),
        trie_update(Base, X, Label),
        New is Label xor Old
    ).

% Log is `none`, or a trie that collects the changes.
spread(Theory, Base, Log, X, Set) :-
    add(Theory, Base, _, X, Set, New),
    (   New =:= 0
    ->  true
    ;   ( Log == none -> true ; trie_update(Log, X-New, true) ),
        ( atom(X) -> send(Theory, Base, Log, X, New) ; true )
    ).

send(Theory, Base, Log, X, New) :-
    messages(Theory, New, Messages),
    \+ ( member(walk(X, Y, Goal)-Set, Messages), call(Goal), \+ spread(Theory, Base, Log, Y, Set) ).

%!  entail(+Theory, +Base, +X, +Set) is semidet.

entail(Theory, Base, X, Set) :- spread(Theory, Base, none, X, Set).

%!  extend_base(+Theory, +Base, +Facts, -Changed, -Edges) is semidet.
%   Facts were told since Base was made. Changed lists X-NewLiterals; Edges lists edge(X, R, Y).

extend_base(Theory, Base, Facts, Changed, Edges) :-
    top_label(Theory, Top),
    theory_part(Theory, view, View),
    View = view(_, Aliases, _),
    theory_part(Theory, roles, Names),
    findall(edge(X, r(Name), Y),
            ( member(related(X0, r(Name), Y0), Facts), memberchk(Name, Names),
              representative(Aliases, X0, X), representative(Aliases, Y0, Y) ), Edges),
    theory_part(Theory, told, Told),
    findall(X-Set, ( member(Fact, Facts), newly_told(Fact, View, Told, X, Set) ), Asserted),
    findall(X-0, ( member(X-_, Asserted) ; member(edge(A, _, B), Edges), member(X, [A, B]) ), Met),
    forall(member(X-_, Met), add(Theory, Base, Top, X, 0, _)),
    trie_new(Log),
    forall(member(X-Set, Asserted), spread(Theory, Base, Log, X, Set)),
    forall(( member(edge(A, R, B), Edges), ( X-S-Y = A-R-B ; inverse(R, S), X-Y = B-A ) ),
           ( trie_lookup(Base, X, Label),
             across(Theory, Label, S, Set),
             spread(Theory, Base, Log, Y, Set) )),
    findall(Change, trie_gen(Log, Change), Changed, Met).

newly_told(instance(Name, C), view(_, Aliases, _), Told, X, Set) :-
    member(instance(C)-Set, Told),
    representative(Aliases, Name, X).
newly_told(value(Name, Attribute, _), View, Told, X, Set) :-
    member(Source-Set, Told),
    Source = valued(Attributes, _, _),
    memberchk(Attribute, Attributes),
    View = view(_, Aliases, _),
    representative(Aliases, Name, X),
    source_goal(View, Source, X, Goal),
    once(Goal).
