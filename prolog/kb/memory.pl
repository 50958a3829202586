:- module(memory,
          [ told_signature/2,           % +KB, -Predicates
            told_goal/4,                % +KB, +Predicate, ?Args, -Goal
            told_count/3,               % +KB, +Predicate, -Count
            told_totals/3,              % +KB, -Count, -Version
            changed_at/3,               % +KB, +Predicate, -Version
            changes_since/3,            % +KB, +Version, -Changes
            has_changes_since/2,        % +KB, +Version
            constrained_at/2,           % +KB, -Version
            spelling/4,                 % +KB, +Attributes, +Value, -Literal
            has_unknown_literal/2,      % +KB, +Attribute
            fact_parts/3,               % ?Fact, ?Predicate, ?Args
            memory_version/2,           % +KB, -Version
            open_memory/1,              % +KB
            close_memory/1,             % +KB
            add_facts/3,                % +KB, +Predicate, +Flat
            append_facts/3,             % +KB, +Predicate, +Flat
            remove_fact/2,              % +KB, +Fact
            clear_facts/1,              % +KB
            note_change/4               % +KB, +Effect, +Sign, +Statements
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/datatypes').
:- use_module(packing).

/** <module> Told facts, and what changed when

Takes facts as in docs/terms.md, grouped by predicate into a _flat_ list of arguments:
[I1, I2, ...] for instance(C), and [S1, O1, S2, O2, ...] for related(R) and value(A).
Gives goals that enumerate them.

Each predicate of each KB is one dynamic predicate with a generated name, which SWI-Prolog
indexes on either argument when first asked. A closed KB's names are handed to later KBs,
since Prolog never frees a predicate. Versions come from one clock shared by all KBs.

Nothing may read a KB while it changes.
*/

:- dynamic
    relation/4,                         % Hash, KB, Predicate, Name
    extent/3,                           % Name, Count, ChangedAt
    totals/3,                           % KB, Count, SignatureChangedAt
    spelt/4,                            % Hash, KB, Value, Literal
    is_spelt/2,                         % KB, Attribute
    unknown_told/2,                     % KB, Attribute
    padded/2,                           % Name, Pads
    spare/2,                            % Arity, Name
    clock/3,                            % KB, Version, LastConstrained
    log_span/3,                         % KB, CompleteAfter, Size
    logged/3.                           % KB, Version, Changes; newest first

log_limit(4000).
facts_per_pad(64).

%!  fact_parts(?Fact, ?Predicate, ?Args) is semidet.

fact_parts(instance(I, C), instance(C), [I]).
fact_parts(related(I, r(Name), J), related(Name), [I, J]).
fact_parts(value(I, Attribute, Value), value(Attribute), [I, Value]).

arguments(instance(_), [_]).
arguments(related(_), [_, _]).
arguments(value(_), [_, _]).

relation_name(KB, Predicate, Name) :-
    term_hash(KB-Predicate, Hash),
    relation(Hash, KB, Predicate, Name),
    !.

relation_goal(Name, Args, told_facts:Head) :- Head =.. [Name|Args].

%!  told_signature(+KB, -Predicates) is det.
%   The ordered set of the predicates that have a fact now.

told_signature(KB, Predicates) :-
    findall(P, ( relation(_, KB, P, Name), extent(Name, Count, _), Count > 0 ), Found),
    sort(Found, Predicates).

%!  told_goal(+KB, +Predicate, ?Args, -Goal) is det.
%   Goal enumerates the facts of Predicate, some perhaps twice. It is `fail` until Predicate
%   gets its first fact, and from then on the same until the KB is closed.

told_goal(KB, Predicate, Args, Goal) :-
    arguments(Predicate, Args),
    (   relation_name(KB, Predicate, Name)
    ->  relation_goal(Name, Args, Goal)
    ;   Goal = fail
    ).

%!  told_count(+KB, +Predicate, -Count) is det.
%!  changed_at(+KB, +Predicate, -Version) is det.
%   Both are 0 for a predicate that never had a fact.

told_count(KB, Predicate, Count) :- predicate_extent(KB, Predicate, Count, _).

changed_at(KB, Predicate, Version) :- predicate_extent(KB, Predicate, _, Version).

predicate_extent(KB, Predicate, Count, Version) :-
    (   relation_name(KB, Predicate, Name),
        extent(Name, Count0, Version0)
    ->  Count-Version = Count0-Version0
    ;   Count-Version = 0-0
    ).

%!  spelling(+KB, +Attributes, +Value, -Literal) is nondet.
%   Literal stands for Value, and may have been told for one of Attributes. An attribute's literals
%   are indexed from the first time that this is asked.

spelling(KB, Attributes, Value, Literal) :-
    maplist(index_literals(KB), Attributes),
    term_hash(KB-Value, Hash),
    spelt(Hash, KB, Value, Literal).

%!  has_unknown_literal(+KB, +Attribute) is semidet.
%   One was told, whose value is not known. It may have been withdrawn since.

has_unknown_literal(KB, A) :- index_literals(KB, A), unknown_told(KB, A), !.

index_literals(KB, A) :- is_spelt(KB, A), !.
index_literals(KB, A) :-
    with_mutex(memory_spellings,
               ( told_goal(KB, value(A), [_, Literal], Goal),
                 forall(Goal, note_spelling(KB, A, Literal)),
                 assertz(is_spelt(KB, A)) )).

note_spelling(KB, A, Literal) :-
    (   Literal = literal(_, _),
        literal_value(Literal, Value),
        ( is_unknown(Value), \+ unknown_told(KB, A) -> assertz(unknown_told(KB, A)) ; true ),
        term_hash(KB-Value, Hash),
        \+ spelt(Hash, KB, Value, Literal)
    ->  assertz(spelt(Hash, KB, Value, Literal))
    ;   true
    ).

%!  told_totals(+KB, -Count, -Version) is det.
%   KB has Count facts, and has had its told signature since Version.

told_totals(KB, Count, Version) :- once(totals(KB, Count, Version)).

%!  memory_version(+KB, -Version) is semidet.

memory_version(KB, Version) :- clock(KB, Now, _), !, Version = Now.

%!  changes_since(+KB, +Version, -Changes) is semidet.
%   Changes lists +Statement and -Statement, oldest first, for the facts, merges and differences
%   that came and went after Version. Fails if they are too many.

changes_since(KB, Version, Changes) :-
    has_changes_since(KB, Version),
    findall(Batch, logged_after(KB, Version, Batch), Newest),
    reverse(Newest, Batches),
    append(Batches, Changes).

%!  has_changes_since(+KB, +Version) is semidet.
%   changes_since/3 would succeed.

has_changes_since(KB, Version) :- once(log_span(KB, CompleteAfter, _)), Version >= CompleteAfter.

logged_after(KB, Version, Changes) :-
    logged(KB, At, Changes),
    ( At > Version -> true ; !, fail ).

%!  constrained_at(+KB, -Version) is det.
%   No change after Version can have brought a contradiction.

constrained_at(KB, Version) :- once(clock(KB, _, Version)).

                 /*******************************
                 *           CHANGES            *
                 *******************************/

%!  open_memory(+KB) is det.
%!  close_memory(+KB) is det.

open_memory(KB) :-
    next_version(Version),
    assertz(clock(KB, Version, Version)),
    assertz(totals(KB, 0, Version)),
    assertz(log_span(KB, Version, 0)).

close_memory(KB) :-
    forall(retract(relation(_, KB, Predicate, Name)), recycle(Predicate, Name)),
    retractall(clock(KB, _, _)),
    retractall(totals(KB, _, _)),
    forget_spellings(KB),
    retractall(log_span(KB, _, _)),
    retractall(logged(KB, _, _)).

forget_spellings(KB) :-
    retractall(is_spelt(KB, _)),
    retractall(unknown_told(KB, _)),
    retractall(spelt(_, KB, _, _)).

recycle(Predicate, Name) :-
    empty_relation(Predicate, Name),
    retractall(extent(Name, _, _)),
    arguments(Predicate, Args),
    length(Args, Arity),
    assertz(spare(Arity, Name)).

empty_relation(Predicate, Name) :-
    arguments(Predicate, Args),
    relation_goal(Name, Args, Goal),
    once(extent(Name, Count, _)),
    retractall(Goal),
    forget_packing(Goal),
    retractall(padded(Name, _)),
    ( Count > 1000 -> collect_erased(Goal) ; true ).

%   Every scan steps over erased clauses until they are collected. A request to collect does
%   nothing while another thread is at it, hence the retries.

collect_erased(Goal) :-
    between(1, 200, _),
    garbage_collect_clauses,
    ( predicate_property(Goal, size(Bytes)), Bytes < 50000 -> ! ; sleep(0.001), fail ).
collect_erased(_).

ensure_relation(KB, Predicate, Name) :- relation_name(KB, Predicate, Name), !.
ensure_relation(KB, Predicate, Name) :-
    arguments(Predicate, Args),
    length(Args, Arity),
    with_mutex(memory_names, unused_name(Arity, Name)),
    term_hash(KB-Predicate, Hash),
    assertz(extent(Name, 0, 0)),
    assertz(relation(Hash, KB, Predicate, Name)).

unused_name(Arity, Name) :- retract(spare(Arity, Name)), !.
unused_name(Arity, Name) :-
    flag(memory_names, N, N + 1),
    atom_concat(told_, N, Name),
    dynamic(told_facts:Name/Arity).

%!  add_facts(+KB, +Predicate, +Flat) is det.
%   Add those facts that are not there yet. If all are, the version stays.

add_facts(KB, Predicate, Flat) :- insert(KB, Predicate, Flat, assert_new).

%!  append_facts(+KB, +Predicate, +Flat) is det.
%   Add the facts without looking, which builds no index and lets them stay packed.

append_facts(KB, Predicate, Flat) :- insert(KB, Predicate, Flat, assert_all).

insert(_, _, [], _) :- !.
insert(KB, Predicate, Flat, Assert) :-
    ensure_relation(KB, Predicate, Name),
    arguments(Predicate, Args),
    relation_goal(Name, Args, Goal),
    call(Assert, Flat, Args, Goal, New),
    (   Predicate = value(A), is_spelt(KB, A)
    ->  forall(row([_, Literal], New), note_spelling(KB, A, Literal))
    ;   true
    ),
    length(New, Cells),
    length(Args, Arity),
    Count is Cells // Arity,
    (   Count =:= 0
    ->  true
    ;   log_limit(Limit),
        (   Count > Limit
        ->  tick(KB, constraining, Version), cut_log(KB, Version)
        ;   findall(Fact, ( row(Args, New), fact_parts(Fact, Predicate, Args) ), Facts),
            note_change(KB, constraining, +, Facts)
        ),
        resize(KB, Name, Count),
        ( Predicate = related(_) -> pad(Name) ; true )
    ).

%   A clause index has about as many buckets as keys. If a role leads to a few hubs, a lookup of
%   anything else would often scan a hub's facts. Failing clauses with keys of their own widen it.

pad(Name) :-
    once(extent(Name, Count, _)),
    facts_per_pad(Facts),
    Wanted is Count // Facts,
    ( padded(Name, Had) -> true ; Had = 0 ),
    (   Wanted > Had
    ->  First is Had + 1,
        relation_goal(Name, [Key, Key], Goal),
        forall(between(First, Wanted, Key), assertz((Goal :- fail))),
        retractall(padded(Name, _)),
        assertz(padded(Name, Wanted))
    ;   true
    ).

assert_all(Flat, _, Goal, Flat) :- append_rows(Goal, Flat).

assert_new(Flat, Args, Goal, New) :-
    findall(Arg, ( row(Args, Flat), \+ Goal, assertz(Goal), member(Arg, Args) ), New).

%!  remove_fact(+KB, +Fact) is semidet.
%   Fails if Fact was not told.

remove_fact(KB, Fact) :-
    fact_parts(Fact, Predicate, Args),
    relation_name(KB, Predicate, Name),
    relation_goal(Name, Args, Goal),
    unpack(Goal),
    findall(-, retract(Goal), Copies),
    length(Copies, Count),
    Count > 0,
    note_change(KB, harmless, -, [Fact]),
    resize(KB, Name, -Count).

%!  clear_facts(+KB) is det.

clear_facts(KB) :-
    tick(KB, harmless, Version),
    cut_log(KB, Version),
    forget_spellings(KB),
    forall(( relation(_, KB, Predicate, Name), told_count(KB, Predicate, Count), Count > 0 ),
           ( empty_relation(Predicate, Name), resize(KB, Name, -Count) )).

resize(KB, Name, Growth) :-
    memory_version(KB, Version),
    once(retract(extent(Name, Count0, _))),
    Count is Count0 + Growth,
    assertz(extent(Name, Count, Version)),
    once(retract(totals(KB, Total0, Since0))),
    Total is Total0 + Growth,
    ( min(Count0, Count) =:= 0 -> Since = Version ; Since = Since0 ),
    assertz(totals(KB, Total, Since)).

                 /*******************************
                 *       VERSIONS AND LOG       *
                 *******************************/

next_version(Version) :- flag(memory_clock, Last, Last + 1), Version is Last + 1.

%!  note_change(+KB, +Effect, +Sign, +Statements) is det.
%   Starts a new version. Effect is `constraining` or `harmless`, and Sign is + or -.

note_change(KB, Effect, Sign, Statements) :-
    tick(KB, Effect, Version),
    length(Statements, Count),
    log_limit(Limit),
    (   Count > Limit
    ->  cut_log(KB, Version)
    ;   Count =:= 0
    ->  true
    ;   findall(Change, ( member(Statement, Statements), Change =.. [Sign, Statement] ), Changes),
        asserta(logged(KB, Version, Changes)),
        once(retract(log_span(KB, CompleteAfter, Size0))),
        Size is Size0 + Count,
        assertz(log_span(KB, CompleteAfter, Size)),
        ( Size > 2 * Limit -> halve_log(KB, Limit) ; true )
    ).

tick(KB, Effect, Version) :-
    next_version(Version),
    once(retract(clock(KB, _, Before))),
    ( Effect == constraining -> Constrained = Version ; Constrained = Before ),
    assertz(clock(KB, Version, Constrained)).

%   Keep the newest Limit changes, so that a reader who keeps up never loses the thread.

halve_log(KB, Limit) :-
    findall(At-Facts, logged(KB, At, Facts), Entries),
    newest(Entries, Limit, Kept, CompleteAfter),
    cut_log(KB, CompleteAfter),
    foldl(relog(KB), Kept, 0, Size),
    retractall(log_span(KB, _, _)),
    assertz(log_span(KB, CompleteAfter, Size)).

newest([At-Facts|Entries], Room0, Kept, FirstDropped) :-
    length(Facts, Count),
    Room is Room0 - Count,
    (   Room < 0
    ->  Kept = [], FirstDropped = At
    ;   Kept = [At-Facts|More], newest(Entries, Room, More, FirstDropped)
    ).

relog(KB, At-Facts, Size0, Size) :-
    assertz(logged(KB, At, Facts)),
    length(Facts, Count),
    Size is Size0 + Count.

cut_log(KB, CompleteAfter) :-
    retractall(logged(KB, _, _)),
    retractall(log_span(KB, _, _)),
    assertz(log_span(KB, CompleteAfter, 0)).
