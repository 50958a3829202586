:- module(consistency,
          [ is_consistent/2,            % +Context, +UniqueNames
            inconsistency_cause/2,      % +Context, -Cause
            forget_consistency/1        % +KB
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../hierarchy/reasoner').
:- use_module('../kb/aliases').
:- use_module('../kb/cache').
:- use_module('../kb/memory').
:- use_module('../kb/store').
:- use_module(context).
:- use_module(kept_models).
:- use_module(modules).
:- use_module(proving).
:- use_module(reasoners).

/** <module> Consistency, once per version

Takes a context. Only the clauses that can lead to a contradiction are looked at, and so only
their facts: none at all, if the TBox forbids nothing. Their model is kept, and mended after
new facts. A retraction cannot make a consistent KB inconsistent. A database may have changed
by the next request, so there the check is a query, if the clauses allow it.
*/

:- dynamic consistent_at/3.             % KB, UniqueNames, Version

%!  is_consistent(+Context, +UniqueNames) is semidet.

is_consistent(Context, Unique) :-
    context(Context, kb(KB)),
    (   setting(Context, source(_))
    ->  context(Context, owner(Snapshot)),
        cached(Snapshot, consistent(Unique), Verdict, verdict(Context, Unique, Verdict)),
        Verdict == true
    ;   consistent_at(KB, Unique, Earlier), only_removed_since(KB, Earlier)
    ->  true
    ;   kb_version(KB, Version),
        cached(KB, consistent(Unique), [stamp(Version)], Verdict,
               verdict(Context, Unique, Verdict)),
        Verdict == true,
        retractall(consistent_at(KB, Unique, _)),
        assertz(consistent_at(KB, Unique, Version))
    ).

%!  forget_consistency(+KB) is det.

forget_consistency(KB) :- retractall(consistent_at(KB, _, _)).

verdict(Context, _, false) :- merges_different_names(Context), !.
verdict(Context, Unique, Verdict) :-
    prefers_tableau(Context),
    !,
    whole_reasoner(Context, Unique, Reasoner),
    reasoner_ask(Reasoner, consistent, Verdict).
verdict(Context, true, Verdict) :-
    catch(with_unique_names(Context, Verdict), search(over_budget),
          by_tableau(Context, true, Verdict)).
verdict(Context, false, Verdict) :-
    (   is_consistent(Context, true) -> Verdict = true
    ;   names_matter(Context, bottom) -> by_tableau(Context, false, Verdict)
    ;   Verdict = false
    ).

merges_different_names(Context) :-
    context(Context, kb(KB)),
    context(Context, aliases(Aliases)),
    tbox_key(KB, TBox),
    cached(KB, names_clash, [stamp(TBox)], Verdict,
           ( names_clash(KB, Aliases) -> Verdict = true ; Verdict = false )),
    Verdict == true.

names_clash(KB, Aliases) :-
    kb_axiom(KB, different(Names)),
    maplist(representative(Aliases), Names, Individuals),
    \+ is_set(Individuals).

prefers_tableau(Context) :- favours_tableau(Context).
prefers_tableau(Context) :- is_small(Context), is_awkward_for(Context, consistency).

with_unique_names(Context, Verdict) :-
    setting(Context, source(_)),
    \+ is_awkward_for(Context, consistency),
    clashes(Context, Clashes),
    !,
    ( Clashes == [] -> Verdict = true ; Verdict = false ).
with_unique_names(Context, Verdict) :-
    (   purpose_model(Context, exact, consistency, Model)
    ->  has_model(Context, Model, Verdict)
    ;   purpose_model(Context, plain, consistency, Model),
        has_model(Context, Model, true)
    ->  region_reasoner(Context, consistency, Reasoner, _),
        reasoner_ask(Reasoner, consistent, Verdict)
    ;   Verdict = false
    ).

has_model(Context, Model, Verdict) :-
    catch(( searched(Context, Model, nonvar), Found = true ), search(no_model), Found = false),
    Verdict = Found.

by_tableau(Context, Unique, Verdict) :-
    module_reasoner(Context, Unique, consistency, Reasoner),
    reasoner_ask(Reasoner, consistent, Verdict).

%!  inconsistency_cause(+Context, -Cause) is det.
%   Cause is `unique_names` if, with modest effort, the KB is found consistent without them.

inconsistency_cause(Context, Cause) :-
    context(Context, kb(KB)),
    kb_version(KB, Version),
    context(Context, owner(Owner)),
    cached(Owner, cause, [stamp(Version)], Cause, cause(Context, Cause)).

cause(Context, unique_names) :-
    setting(Context, unique_names(true)),
    context(Context, size(Size)),
    Budget is 20_000_000 + 1000 * min(Size, 200_000),
    within(Budget, is_consistent(Context, false)),
    !.
cause(_, axioms).
