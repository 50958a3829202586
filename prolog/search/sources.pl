:- module(sources,
          [ told_set/3,                 % +Theory, -X, -Set
            told_of/5,                  % +Theory, +Predicate, +Within, +X, -Set
            fed_by/3                    % +Theory, +Predicate, -Set
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../kb/facts').
:- use_module('../logic/datatypes').
:- use_module(theory).

/** <module> The literals that facts give directly

Takes the told sources of a theory (kb/facts.pl). Gives sets of literals. Tests on single values
of the same attributes share one scan, and an index of their ranges.
*/

%!  told_set(+Theory, -X, -Set) is nondet.
%!  told_of(+Theory, +Predicate, +Within, +X, -Set) is nondet.
%   Only the sources that read Predicate, or `any`, and that can give a literal of Within.

told_set(Theory, X, Set) :-
    readers(Theory, any, Readers),
    member(Reader, Readers),
    gives(Reader, X, Set).

told_of(Theory, Predicate, Within, X, Set) :-
    readers(Theory, Predicate, Readers),
    member(Reader, Readers),
    arg(1, Reader, Possible),
    Possible /\ Within =\= 0,
    gives(Reader, X, Set).

%!  fed_by(+Theory, +Predicate, -Set) is det.
%   All that a fact of Predicate can give.

fed_by(Theory, Predicate, Set) :-
    readers(Theory, Predicate, Readers),
    maplist(arg(1), Readers, Sets),
    union_of(Sets, Set).

gives(reader(Set, _, X, Goal), X, Set) :- call(Goal).
gives(ranged(_, _, X, Value, Goal, Index), X, Set) :-
    call(Goal),
    is_certain(Value),
    items_holding(Index, Value, Sets),
    member(Set, Sets).

readers(Theory, any, Readers) :- !, memo(Theory, readers, Readers, new_readers(Theory, Readers)).
readers(Theory, Predicate, Readers) :-
    memo(Theory, readers(Predicate), Readers,
         ( readers(Theory, any, All), include(reads(Predicate), All, Readers) )).

reads(Predicate, Reader) :-
    arg(2, Reader, Source),
    (   Source = valued(As, _, _)
    ->  Predicate = value(A), memberchk(A, As)
    ;   memberchk(Source, [Predicate, mentioned])
    ).

new_readers(Theory, Readers) :-
    theory_part(Theory, view, View),
    theory_part(Theory, told, Told),
    map_list_to_pairs(scan, Told, Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Reader, ( member(Scan-Sources, Groups), reader(Scan, Sources, View, Reader) ), Readers).

scan(valued(As, Range, 1)-_, As) :- \+ range_unknown(Range, _), !.
scan(_, own).

reader(As, Sources, View, ranged(Possible, valued(As, any, 1), X, Value, Goal, Index)) :-
    As \== own,
    Sources = [_, _, _|_],
    !,
    findall(Range-Set, member(valued(_, Range, _)-Set, Sources), Pairs),
    range_index(Pairs, Index),
    pairs_values(Pairs, Sets),
    union_of(Sets, Possible),
    value_goal(View, As, X, Value, Goal).
reader(_, Sources, View, reader(Set, Source, X, Goal)) :-
    member(Source-Set, Sources),
    source_goal(View, Source, X, Goal).
