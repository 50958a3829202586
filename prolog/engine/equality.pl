:- module(equality,
          [ current_aliases/2,          % +Context, -Aliases
            merge_facts/3               % +Context, +Individuals, -Facts
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../kb/aliases').
:- use_module('../kb/memory').
:- use_module('../kb/store').
:- use_module('../logic/rbox').
:- use_module('../support/closure').
:- use_module('../support/selections').
:- use_module(context).
:- use_module(merge_rules).
:- use_module(modules).
:- use_module(traits).

/** <module> Equality as data

Takes the told merges of a KB and, without unique names, those that its facts force
(merge_rules.pl). Gives its aliases (kb/aliases.pl), which follow each edit. Every engine then
sees one individual where the names were, and most KBs have a model in which the rest all differ.

The trie Reasons has told(Name, Other, Id) for a statement that merges them, and because(X, Name)
if a merge of Name rests on the facts or the names of X. A retraction splits the classes that rest
on it, and what still follows is merged again.
*/

%!  current_aliases(+Context, -Aliases) is det.
%   Context lacks its aliases. The first ask of a version updates them, while the others wait.

current_aliases(Context, Aliases) :-
    context(Context, kb(KB)),
    (   derives_merges(Context)
    ->  kept(Context, merge_rules, Rules,
             ( stage(Context, bottom, _, Clauses), merge_rules(Clauses, Rules) ))
    ;   Rules = []
    ),
    (   Rules == [], \+ shelved(KB, merges, _),
        ( setting(Context, source(_)) ; \+ if_kept(Context, equality, _) )
    ->  Aliases = none
    ;   kept(Context, equality, Layer, new_layer(Layer)),
        Layer = layer(Handle, _, Mutex),
        with_mutex(Mutex, refresh(Context, Layer, Rules)),
        ( move_count(Handle, 0) -> Aliases = none ; Aliases = Handle )
    ).

% To scan a database for merges would read all of it at every ask.
derives_merges(Context) :-
    setting(Context, unique_names(false)),
    \+ setting(Context, source(_)),
    \+ setting(Context, engine(tableau)),
    \+ context(Context, size(0)),
    has_trait(Context, bottom, equality).

new_layer(layer(Aliases, Reasons, Mutex)) :-
    new_aliases(Aliases),
    trie_new(Reasons),
    trie_insert(Reasons, version, 0),
    mutex_create(Mutex).

% The version is 0 while an interruption would leave the layer half made.
refresh(Context, layer(Aliases, Reasons, _), Rules) :-
    context(Context, kb(KB)),
    context(Context, rbox(RBox)),
    kb_version(KB, Version),
    trie_lookup(Reasons, version, Earlier),
    (   Earlier == Version
    ->  true
    ;   trie_update(Reasons, version, 0),
        rule_reads(RBox, Rules, Reads),
        context(Context, signature(Signature)),
        ord_intersection(Reads, Signature, Present),
        rbox_hash(RBox, Rules-Present, Hash),
        Work = work(view(KB, Aliases, plain), RBox, Rules, Reasons),
        (   trie_lookup(Reasons, rules, Hash), Earlier > 0, changes_since(KB, Earlier, Changes)
        ->  follow(Changes, Reads, Work)
        ;   trie_update(Reasons, rules, Hash), start_afresh(Work)
        ),
        trie_update(Reasons, version, Version)
    ).

rbox_hash(RBox, Term, Hash) :- rbox_key(RBox, Key), variant_sha1(Key-Term, Hash).

start_afresh(Work) :-
    Work = work(view(KB, Aliases, _), _, _, Reasons),
    split_all(Aliases),
    findall(Key, ( member(Key, [told(_, _, _), because(_, _)]), trie_gen(Reasons, Key) ), Keys),
    forall(member(Key, Keys), trie_delete(Reasons, Key, _)),
    forall(shelved(KB, merges, same(Names)), told_merge(+, Names, Work)),
    matches(Work, nothing, Matches),
    findall(X, ( member(Match, Matches), merged_by(Match, Work, X) ), Merged),
    close_merges(Merged, Work).

follow(Changes, Reads, Work) :-
    findall(Name, ( member(Change, Changes), followed(Change, Reads, Work, Name) ), Touched),
    Work = work(view(_, Aliases, _), _, _, Reasons),
    forall(( member(Name, Touched), trie_gen(Reasons, told(Name, Other, _)) ),
           ignore(merge_names(Aliases, Name, Other))),
    close_merges(Touched, Work).

% Name is one at which a merge may be due.
followed(Change, Reads, Work, Name) :-
    Change =.. [Sign, Statement],
    (   Statement = same(Names)
    ->  told_merge(Sign, Names, Work), Direct = Names
    ;   fact_parts(Statement, Predicate, Args),
        ( ord_memberchk(Predicate, Reads) -> true ; ord_memberchk(any, Reads) ),
        ( Predicate = value(_) -> Args = [Subject|_], Names = [Subject] ; Names = Args ),
        Direct = []
    ),
    (   Sign == (+)
    ->  member(Name, Names)
    ;   Work = work(view(_, Aliases, _), _, _, Reasons),
        findall(Other,
                ( member(Own, Names), representative(Aliases, Own, X), synonym(Aliases, X, Any),
                  trie_gen(Reasons, because(Any, Other)) ), Resting, Direct),
        split(Resting, Aliases, Reasons, Loose),
        member(Name, Loose)
    ).

told_merge(Sign, Names, work(view(_, Aliases, _), _, _, Reasons)) :-
    variant_sha1(Names, Id),
    forall(( nextto(A, B, Names), member(Key, [told(A, B, Id), told(B, A, Id)]) ),
           (   Sign == (+)
           ->  trie_update(Reasons, Key, true), ignore(merge_names(Aliases, A, B))
           ;   ignore(trie_delete(Reasons, Key, _))
           )).

split([], _, _, []).
split([Name|Names], Aliases, Reasons, Loose) :-
    (   split_names(Aliases, Name, Class)
    ->  findall(X-Other, ( member(X, Class), trie_gen(Reasons, because(X, Other)) ), Resting),
        findall(Other, ( member(X-Other, Resting), trie_delete(Reasons, because(X, Other), _) ),
                Todo, Names),
        append(Class, Rest, Loose)
    ;   Todo = Names, Rest = Loose
    ),
    split(Todo, Aliases, Reasons, Rest).

matches(work(View, RBox, Rules, _), Given, Matches) :-
    findall(Match, ( member(Rule, Rules), rule_goal(View, RBox, Rule, Given, Match) ), Matches).

% A merge joins facts that were apart, so the rules are tried again at each merged individual.
close_merges([], _) :- !.
close_merges(Names, Work) :-
    Work = work(View, RBox, Rules, _),
    findall(Starts-ByKey,
            ( member(Rule, Rules),
              findall(Match, rule_goal(View, RBox, Rule, individual, Match), Starts),
              rule_goal(View, RBox, Rule, key, ByKey) ), Plans),
    rounds(Names, Plans, Work).

rounds([], _, _) :- !.
rounds(Names, Plans, Work) :-
    Work = work(view(_, Aliases, _), _, _, _),
    distinct_solutions(X, ( member(Name, Names), representative(Aliases, Name, X) ), Xs),
    findall(Merged, ( member(Plan, Plans), merged_around(Xs, Plan, Work, Merged) ), Next),
    rounds(Next, Plans, Work).

merged_around(Xs, Starts-match(Key, Key, Members, Individuals, Goal), Work, Merged) :-
    distinct_solutions(Found,
                       ( member(match([X], Found, _, _, Start), Starts), member(X, Xs), Start ),
                       Keys),
    merged_by(match([], Key, Members, Individuals, ( member(Key, Keys), Goal )), Work, Merged).

% The first instance with each key is remembered, and the members of later ones join its member.
merged_by(match(_, Key, Members, Individuals, Goal), work(view(_, Aliases, _), _, _, Reasons), X) :-
    setup_call_cleanup(
        trie_new(Firsts),
        findall(merge(First, Member, Basis, Individuals),
                ( Goal, member(Member, Members),
                  (   trie_lookup(Firsts, Key, First-Basis)
                  ->  First \== Member
                  ;   trie_insert(Firsts, Key, Member-Individuals), fail
                  ) ), Merges),
        trie_destroy(Firsts)),
    member(merge(X, Y, These, Those), Merges),
    merge_names(Aliases, X, Y),
    forall(( member(Ground, These) ; member(Ground, Those) ),
           trie_update(Reasons, because(Ground, X), true)).

%!  merge_facts(+Context, +Individuals, -Facts) is det.
%   Facts make the names of each of Individuals one, together with the axioms.

merge_facts(Context, Individuals, Facts) :-
    (   context(Context, aliases(Aliases)), Aliases \== none,
        if_kept(Context, merge_rules, Rules), Rules \== []
    ->  kept(Context, equality, layer(_, Reasons, _), fail),
        findall(X-Ground,
                ( trie_gen(Reasons, because(Name, Merged)), representative(Aliases, Merged, X),
                  representative(Aliases, Name, Ground) ), Links),
        findall(rule([X], [Ground], Ground), member(X-Ground, Links), Steps),
        maplist(representative(Aliases), Individuals, Seeds),
        fired_rules(Steps, Seeds, Grounds),
        context(Context, kb(KB)),
        context(Context, rbox(RBox)),
        context(Context, signature(Signature)),
        rule_reads(RBox, Rules, Reads),
        findall(Fact,
                ( member(X, Grounds), synonym(Aliases, X, Name), member(Predicate, Signature),
                  ( ord_memberchk(Predicate, Reads) -> true ; ord_memberchk(any, Reads) ),
                  fact_parts(Fact, Predicate, Args),
                  ( Args = [Name|_] ; Predicate = related(_), Args = [_, Name] ),
                  told_goal(KB, Predicate, Args, Goal), call(Goal) ), Facts)
    ;   Facts = []
    ).
