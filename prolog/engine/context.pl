:- module(context,
          [ kb_context/5,               % +KB, +BuiltIns, +Notes, :Merge, -Context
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
:- use_module('../logic/axioms').
:- use_module('../logic/tbox').
:- use_module('../sql/database').
:- use_module('../support/selections').
:- use_module(lifetimes).

:- meta_predicate kb_context(+, +, +, 2, -), kept(+, +, -, 0), kept(+, +, -, 0, 0).

/** <module> One version of a KB, as one ask sees it

Takes a KB. Gives a Context with the properties kb/1, view/1, aliases/1, rbox/1, datatypes/1,
signature/1, size/1 (the number of facts) and notes/1 (planner/notes.pl). What is computed from it
is kept for as long as lifetimes.pl says.
*/

%!  kb_context(+KB, +BuiltIns, +Notes, :Merge, -Context) is det.
%   BuiltIns is an ordered set of the built-in names that the ask uses. They add axioms to the
%   TBox, so what is kept for them is kept apart. call(Merge, Context, Aliases) completes it.

kb_context(KB, BuiltIns, Notes, Merge, context(KB, State, Notes)) :-
    kb_version(KB, Version),
    (   nb_current(last_state, KB-Version-BuiltIns-Last)    % saves copying it for each ask
    ->  State = Last
    ;   new_state(BuiltIns, Merge, context(KB, State, Notes)),
        nb_setval(last_state, KB-Version-BuiltIns-State)
    ).

new_state(Asked, Merge, Context) :-
    Context = context(KB, State, _),
    State = state(view(KB, Aliases, plain), RBox-Definitions, Signature, Size, Schema, BuiltIns),
    told_totals(KB, Told, Since),
    sort_version(KB, axioms, Axioms),
    cached(KB, signature, [stamp(Axioms-Since), weight(lasting)], Signature-Schema-Stored-Used,
           ( kb_signature(KB, Signature),
             variant_sha1(Axioms-Signature, Schema),
             aggregate_all(sum(Rows), mapped_table(KB, _, _, Rows), Stored),
             findall(Name, ( member(Predicate, Signature), predicate_name(Predicate, Name),
                             built_in_parts(Name, _) ), Used) )),
    Size is Told + Stored,
    append(Asked, Used, Both),
    sort(Both, BuiltIns),
    kept(Context, rbox, RBox-Definitions,
         ( context_tbox(Context, TBox), tbox_rbox(TBox, RBox), tbox_datatypes(TBox, Definitions) )),
    call(Merge, Context, Aliases).

%!  context(+Context, ?Property) is det.

context(Context, Property) :- property(Property, Context).

property(kb(KB), context(KB, _, _)).
property(notes(Notes), context(_, _, Notes)).
property(view(View), context(_, State, _)) :- arg(1, State, View).
property(aliases(Aliases), context(_, State, _)) :- arg(1, State, view(_, Aliases, _)).
property(rbox(RBox), context(_, State, _)) :- arg(2, State, RBox-_).
property(datatypes(Definitions), context(_, State, _)) :- arg(2, State, _-Definitions).
property(signature(Signature), context(_, State, _)) :- arg(3, State, Signature).
property(size(Size), context(_, State, _)) :- arg(4, State, Size).
property(built_ins(Names), context(_, State, _)) :- arg(6, State, Names).

%!  setting(+Context, ?Option) is semidet.

setting(Context, Option) :- arg(1, Context, KB), kb_option(KB, Option).

%!  context_tbox(+Context, -TBox) is det.

context_tbox(Context, TBox) :-
    context(Context, kb(KB)),
    context(Context, built_ins(Used)),
    kept(Context, tbox, TBox,
         ( kb_names(KB, Names), open_tbox(shelved(KB), history(KB), Names, Used, TBox) ),
         close_tbox(TBox)).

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

place(Context, Name, Owner, Key-BuiltIns, [Given|Stamp], Weight) :-
    context(Context, built_ins(BuiltIns)),
    ( Name = Key/Given -> true ; Key = Name, Given = none ),
    lifetime(Key, Weight, Inputs),
    (   memberchk(database, Inputs), snapshot_id(Id)
    ->  Owner = Id
    ;   context(Context, kb(Owner))
    ),
    maplist(stamp(Context), Inputs, Stamp).

stamp(context(KB, State, _), Input, Stamp) :- stamp(Input, KB, State, Stamp).

stamp(axioms, KB, _, Version) :- sort_version(KB, axioms, Version).
stamp(merges, _, State, Aliases-Count) :-
    arg(1, State, view(_, Aliases, _)),
    move_count(Aliases, Count).
stamp(differences, KB, _, Version) :- sort_version(KB, differences, Version).
stamp(declarations, KB, _, Version) :- sort_version(KB, declarations, Version).
stamp(signature, _, State, Schema) :- arg(5, State, Schema).
stamp(facts(Predicates), KB, _, Version) :-
    maplist(changed_at(KB), Predicates, Versions),
    max_list([0|Versions], Version).
stamp(constraints, KB, _, Version) :- constrained_at(KB, Version).
stamp(everything, KB, _, Version) :- kb_version(KB, Version).
stamp(database, _, _, none).
stamp(merging, _, State, Aliases) :- arg(1, State, view(_, Aliases, _)).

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
