:- module(context,
          [ kb_context/3,               % +KB, +Notes, -Context
            context/2,                  % +Context, ?Property
            setting/2,                  % +Context, ?Option
            context_tbox/2,             % +Context, -TBox
            kept/4,                     % +Context, +Key, -Value, :Goal
            kept/5,                     % +Context, +Key, -Value, :Goal, :Release
            if_kept/3,                  % +Context, +Key, -Value
            facts_count/3,              % +Context, +Predicates, -Count
            individuals/2               % +Context, -Individuals
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/aliases').
:- use_module('../kb/cache').
:- use_module('../kb/facts').
:- use_module('../kb/memory').
:- use_module('../kb/store').
:- use_module('../logic/tbox').
:- use_module('../sql/database').
:- use_module('../support/selections').
:- use_module(lifetimes).

:- meta_predicate kept(+, +, -, 0), kept(+, +, -, 0, 0).

/** <module> One version of a KB, as one ask sees it

Takes a KB. Gives a Context with the properties kb/1, view/1, aliases/1, rbox/1, signature/1,
size/1 (the number of facts) and notes/1 (planner/notes.pl). What is computed from it is kept for
as long as lifetimes.pl says.
*/

%!  kb_context(+KB, +Notes, -Context) is det.

kb_context(KB, Notes, context(KB, State, Notes)) :-
    kb_version(KB, Version),
    (   nb_current(last_state, KB-Version-Last)         % saves copying it for each ask of a batch
    ->  State = Last
    ;   new_state(context(KB, State, Notes)),
        nb_setval(last_state, KB-Version-State)
    ).

new_state(Context) :-
    Context = context(KB, state(view(KB, Aliases, plain), RBox, Signature, Size, Schema), _),
    kept(Context, rbox, RBox, ( context_tbox(Context, TBox), tbox_rbox(TBox, RBox) )),
    merged(Context, Aliases),
    told_totals(KB, Told, Since),
    sort_version(KB, axioms, Axioms),
    cached(KB, signature, [stamp(Axioms-Since), weight(lasting)], Signature-Schema-Stored,
           ( kb_signature(KB, Signature),
             variant_sha1(Axioms-Signature, Schema),
             aggregate_all(sum(Rows), mapped_table(KB, _, _, Rows), Stored) )),
    Size is Told + Stored.

% The first ask of a version brings the handle up to date, while the others wait.
merged(Context, Aliases) :-
    context(Context, kb(KB)),
    (   shelved(KB, merges, _)
    ->  kept(Context, aliases, Aliases-Mutex, ( new_aliases(Aliases), mutex_create(Mutex) )),
        with_mutex(Mutex,
                   kept(Context, merged, true,
                        ( findall(Names, shelved(KB, merges, same(Names)), Merges),
                          set_aliases(Aliases, Merges) )))
    ;   Aliases = none
    ).

%!  context(+Context, ?Property) is det.

context(Context, Property) :- property(Property, Context).

property(kb(KB), context(KB, _, _)).
property(notes(Notes), context(_, _, Notes)).
property(view(View), context(_, state(View, _, _, _, _), _)).
property(aliases(Aliases), context(_, state(view(_, Aliases, _), _, _, _, _), _)).
property(rbox(RBox), context(_, state(_, RBox, _, _, _), _)).
property(signature(Signature), context(_, state(_, _, Signature, _, _), _)).
property(size(Size), context(_, state(_, _, _, Size, _), _)).

%!  setting(+Context, ?Option) is semidet.

setting(Context, Option) :- arg(1, Context, KB), kb_option(KB, Option).

%!  context_tbox(+Context, -TBox) is det.

context_tbox(Context, TBox) :-
    context(Context, kb(KB)),
    kept(Context, tbox, TBox,
         ( findall(Axiom, kb_axiom(KB, axioms, Axiom), Axioms), tbox(Axioms, TBox) )).

%!  kept(+Context, +Key, -Value, :Goal) is det.
%!  kept(+Context, +Key, -Value, :Goal, :Release) is det.
%!  if_kept(+Context, +Key, -Value) is semidet.
%   Goal computes Value, unless one is kept that is still right. Release frees it. A Key of
%   the form Name/Given also names a term that the value is made from; only an edit may change it.

kept(Context, Key, Value, Goal) :- kept(Context, Key, Value, Goal, true).

kept(Context, Key, Value, Goal, Release) :-
    place(Context, Key, Owner, Slot, Stamp, Weight),
    cached(Owner, Slot, [stamp(Stamp), weight(Weight), release(Release)], Value, Goal).

if_kept(Context, Key, Value) :-
    place(Context, Key, Owner, Slot, Stamp, _),
    peek(Owner, Slot, Stamp, Value).

place(Context, Name, Owner, Key, [Given|Stamp], Weight) :-
    ( Name = Key/Given -> true ; Key = Name, Given = none ),
    lifetime(Key, Weight, Inputs),
    (   memberchk(database, Inputs), snapshot_id(Id)
    ->  Owner = Id
    ;   context(Context, kb(Owner))
    ),
    maplist(stamp(Context), Inputs, Stamp).

stamp(context(KB, State, _), Input, Stamp) :- stamp(Input, KB, State, Stamp).

stamp(axioms, KB, _, Version) :- sort_version(KB, axioms, Version).
stamp(merges, KB, _, Version) :- sort_version(KB, merges, Version).
stamp(differences, KB, _, Version) :- sort_version(KB, differences, Version).
stamp(declarations, KB, _, Version) :- sort_version(KB, declarations, Version).
stamp(signature, _, state(_, _, _, _, Schema), Schema).
stamp(facts(Predicates), KB, _, Version) :-
    maplist(changed_at(KB), Predicates, Versions),
    max_list([0|Versions], Version).
stamp(constraints, KB, _, Version) :- constrained_at(KB, Version).
stamp(everything, KB, _, Version) :- kb_version(KB, Version).
stamp(database, _, _, none).
stamp(merging, _, state(view(_, Aliases, _), _, _, _, _), Aliases).

%!  facts_count(+Context, +Predicates, -Count) is det.

facts_count(Context, Predicates, Count) :-
    context(Context, view(View)),
    maplist(fact_count(View), Predicates, Counts),
    sum_list(Counts, Count).

%!  individuals(+Context, -Individuals) is det.

individuals(Context, Individuals) :-
    context(Context, view(View)),
    kept(Context, individuals, Individuals,
         distinct_solutions(X, individual(View, X), Individuals)).
