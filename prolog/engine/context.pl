:- module(context,
          [ kb_context/2,               % +KB, -Context
            context/2,                  % +Context, ?Property
            setting/2,                  % +Context, ?Option
            facts_stamp/3,              % +Context, +Predicates, -Stamp
            facts_count/3,              % +Context, +Predicates, -Count
            undecided/2,                % +Format, +Arguments
            within/2                    % +Budget, :Goal
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../kb/aliases').
:- use_module('../kb/cache').
:- use_module('../kb/facts').
:- use_module('../kb/memory').
:- use_module('../kb/store').
:- use_module('../logic/rbox').
:- use_module('../sql/database').

:- meta_predicate within(+, 0).

/** <module> One version of a KB, as the engines see it

Takes a KB. Gives a Context with the properties kb/1, view/1, rbox/1, signature/1, size/1 (the
number of facts), and schema/1, a hash that changes with the axioms and the signature.
What depends on the facts is cached for the owner/1: the KB, or one snapshot of its database.
*/

%!  kb_context(+KB, -Context) is det.

kb_context(KB, Context) :-
    kb_version(KB, Version),
    (   nb_current(last_context, KB-Version-Last)       % saves copying it for each ask of a batch
    ->  Context = Last
    ;   cached(KB, context, [stamp(Version)], Context, new_context(KB, Context)),
        nb_setval(last_context, KB-Version-Context)
    ).

new_context(KB, Context) :-
    Context = context(KB, view(KB, Aliases, plain), RBox, Signature, Size, Schema),
    tbox_key(KB, TBox),
    cached(KB, rbox, [stamp(TBox)], RBox-Merges, role_axioms(KB, RBox, Merges)),
    cached(KB, aliases, [stamp(Merges)], Aliases,
           ( kb_axioms(KB, Axioms), aliases(Axioms, Aliases) )),
    told_totals(KB, Told, Since),
    cached(KB, schema, [stamp(TBox-Since)], Signature-Schema-Stored,
           ( kb_signature(KB, Signature),
             variant_sha1(TBox-Signature, Schema),
             aggregate_all(sum(Rows), mapped_table(KB, _, _, Rows), Stored) )),
    Size is Told + Stored.

role_axioms(KB, RBox, Merges) :-
    kb_axioms(KB, Axioms),
    rbox(Axioms, RBox),
    findall(Names, member(same(Names), Axioms), Classes),
    variant_sha1(Classes, Merges).

%!  context(+Context, ?Property) is det.

context(Context, Property) :- property(Property, Context).

property(kb(KB), context(KB, _, _, _, _, _)).
property(owner(Owner), context(KB, _, _, _, _, _)) :-
    ( snapshot_id(Id) -> Owner = Id ; Owner = KB ).
property(view(View), context(_, View, _, _, _, _)).
property(aliases(Aliases), context(_, view(_, Aliases, _), _, _, _, _)).
property(rbox(RBox), context(_, _, RBox, _, _, _)).
property(signature(Signature), context(_, _, _, Signature, _, _)).
property(size(Size), context(_, _, _, _, Size, _)).
property(schema(Schema), context(_, _, _, _, _, Schema)).

%!  setting(+Context, ?Option) is semidet.

setting(Context, Option) :- arg(1, Context, KB), kb_option(KB, Option).

%!  facts_stamp(+Context, +Predicates, -Stamp) is det.
%   Stamp changes when a fact of one of Predicates does.

facts_stamp(Context, Predicates, Stamp) :-
    arg(1, Context, KB),
    maplist(changed_at(KB), Predicates, Versions),
    max_list([0|Versions], Stamp).

%!  facts_count(+Context, +Predicates, -Count) is det.

facts_count(Context, Predicates, Count) :-
    context(Context, view(View)),
    maplist(fact_count(View), Predicates, Counts),
    sum_list(Counts, Count).

%!  undecided(+Format, +Arguments) is erroneous.

undecided(Format, Arguments) :-
    format(atom(Message), Format, Arguments),
    throw(digserver(undecided(Message))).

%!  within(+Budget, :Goal) is semidet.
%   Goal is det. Fails if it needs more than Budget inferences, or more than the stacks hold.

within(unlimited, Goal) :- !, once(Goal).
within(Budget, Goal) :-
    Limit is max(1, Budget),
    catch(call_with_inference_limit(once(Goal), Limit, Result), error(resource_error(_), _), fail),
    Result \== inference_limit_exceeded.
