:- module(base,
          [ load_base/2,                % +Theory, +Base
            admit/3,                    % +Theory, +Base, +X
            entail/4,                   % +Theory, +Labels, +X, +Set
            entail_across/5             % +Theory, +Labels, +X, +Role, +Y
          ]).
:- use_module(library(lists)).
:- use_module(labels).
:- use_module(sources).
:- use_module(theory).

/** <module> The lower bound: unit propagation over the data

Takes a theory and the facts. Gives Base, a trie from each individual that matters to a label
of literals that are entailed of it. Every predicate here fails on a contradiction.

Labels says where new literals go: to base(Base, Log), where Log is `none` or a trie that collects
X-NewLiterals, or to learned(Base, Learned), which lies over Base.
*/

%!  load_base(+Theory, +Base) is semidet.

load_base(Theory, Base) :-
    top_label(Theory, Top),
    trie_insert(Base, 0, Top),
    forall(told_set(Theory, X, Set), add(Theory, Base, Top, X, Set, _)),
    theory_part(Theory, roles, Roles),
    forall(member(R, Roles), load_role(Theory, Base, Top, R)),
    findall(X-Label, trie_gen(Base, X, Label), Labels),
    forall(( member(X-Label, Labels), atom(X) ),
           ( Own is Label xor Top, send(Theory, base(Base, none), X, Own) )).

% What holds of everything crosses every edge, so one scan does it without an index.
load_role(Theory, Base, Top, r(Name)) :-
    across(Theory, Top, r(Name), Range),
    across(Theory, Top, inv(Name), Domain),
    own_edges(Theory, r(Name), X, Y, Goal),
    (   Name = attribute(_)
    ->  forall(Goal, add(Theory, Base, Top, X, 0, _))
    ;   \+ ( call(Goal),
             \+ ( add(Theory, Base, Top, X, Domain, _), add(Theory, Base, Top, Y, Range, _) ) )
    ).

add(Theory, Base, Top, X, Set, New) :-
    ( trie_lookup(Base, X, Old) -> true ; Old = Top, trie_insert(Base, X, Top) ),
    (   Old /\ Set =:= Set
    ->  New = 0
    ;   extended(Theory, Old, Set, Outcome),
        Outcome = label(Label, _),
        trie_update(Base, X, Label),
        New is Label xor Old
    ).

%!  admit(+Theory, +Base, +X) is semidet.
%   Gives X the label that all have. Fails if Base has X already.

admit(Theory, Base, X) :-
    \+ trie_lookup(Base, X, _),
    top_label(Theory, Top),
    trie_insert(Base, X, Top).

%!  entail(+Theory, +Labels, +X, +Set) is semidet.
%
%       G(x)    R(x, y) is told    G -> all R B         not B(y)    R(x, y)    G -> all R B
%       ---------------------------------------         -----------------------------------
%                        B(y)                                       not G(x)

entail(Theory, Labels, X, Set) :-
    added(Labels, Theory, X, Set, New),
    ( New =\= 0, atom(X) -> send(Theory, Labels, X, New) ; true ).

added(base(Base, Log), Theory, X, Set, New) :-
    add(Theory, Base, _, X, Set, New),
    ( ( Log == none ; New =:= 0 ) -> true ; trie_update(Log, X-New, true) ).
added(learned(Base, Learned), Theory, X, Set, New) :-
    trie_lookup(Base, X, Own),
    ( trie_lookup(Learned, X, More) -> Old is Own \/ More ; Old = Own ),
    extended(Theory, Old, Set, Outcome),
    Outcome = label(Label, _),
    New is Label xor Old,
    ( New =:= 0 -> true ; All is Label xor Own, trie_update(Learned, X, All) ).

send(Theory, Labels, X, New) :-
    messages(Theory, New, Messages),
    \+ ( member(walk(X, Y, Goal)-Set, Messages), call(Goal), \+ entail(Theory, Labels, Y, Set) ).

%!  entail_across(+Theory, +Labels, +X, +Role, +Y) is semidet.
%   The same, for a new told edge.

entail_across(Theory, Labels, X, R, Y) :-
    arg(1, Labels, Base),
    converse(R, Back),
    forall(member(From-Way-To, [X-R-Y, Y-Back-X]),
           ( trie_lookup(Base, From, Label),
             across(Theory, Label, Way, Set),
             entail(Theory, Labels, To, Set) )).
