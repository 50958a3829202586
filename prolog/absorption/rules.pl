:- module(rule_tables,
          [ tbox_rules/3,               % +TBox, +Concepts, -Rules
            data_rules/4,               % +Rules0, +Names, +Concepts, -Rules
            query_rules/4,              % +Rules0, +Concepts, -Atoms, -Rules
            with_consequences/3,        % +Rules0, +Pairs, -Rules
            joined_heads/3              % +Partners, +Label, -Matches
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../logic/concepts').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module(absorb).
:- use_module(fields).
:- use_module(laziness).
:- use_module(lexicon).
:- use_module(matches).

/** <module> The rule tables

Takes a TBox (logic/tbox.pl). Gives a `rules` record (fields.pl). The concept names have the
atoms from 3 upwards, in order.

The actions are those of absorb.pl, except that bottom has `clash`, each alternative of
or/1 is alternative(Atom, Failures), and a long run of with/2 is joins(Partners), a dict from
the other atom to the heads. A set of roles is an integer with a bit for each.
*/

:- set_prolog_flag(optimise, true).

%!  tbox_rules(+TBox, +Concepts, -Rules) is det.
%   Concepts is an ordered set of concept names that has those of TBox.

tbox_rules(TBox, Concepts, Rules) :-
    tbox_rbox(TBox, RBox),
    tbox_parts(TBox, Parts),
    tbox_names(TBox, Names),
    lazy_definitions(Parts, Lazy),
    assoc_to_keys(Lazy, LazyNames),
    new_lexicon(RBox, Lazy, Lex),
    phrase(( foldl(declared(Lex), Concepts),
             foldl(property(Lex), Names),
             foldl(part(Lex), Parts),
             foldl(candidate(Lex), LazyNames) ), Items),
    bottom_atom(Bottom),
    grouped([Bottom-clash|Items], General, Groups),
    findall(Name, member(role(Name), Names), RoleNames),
    role_table(RoleNames, General, Lex, Roles),
    findall(rule(X, Body, Head), member(rule(X, Body, Head), General), Safe),
    findall(A, member(read(A), General), Read),
    new_record(rules, [actions=actions(), roles=Roles, safe_rules=Safe, read=Read], Empty),
    extended(Empty, General, Groups, Lex, Rules).

declared(Lex, Name) --> concept_atom(c(Name), Lex, _).
part(Lex, rule(Body, Head)) --> !, rule_items(rule(Body, Head), Lex).
part(Lex, Part) --> part_rules(Part, Lex).
candidate(Lex, Name) --> detector(candidate(c(Name)), Lex, _, _).
concept(Lex, C, Atom) --> { nnf(C, Normal) }, concept_atom(Normal, Lex, Atom).

property(Lex, role(Name)) --> !, { role_number(Lex, r(Name), _) }.
property(Lex, attribute(A)) --> !, valued_atom(A, Lex, _).
property(_, _) --> [].

%!  data_rules(+Rules0, +Names, +Concepts, -Rules) is semidet.
%   Rules extends a TBox's Rules0 by the properties that facts name and the concepts that they
%   assert. Fails if nothing is new.

data_rules(Rules0, Names, Concepts, Rules) :-
    field(lexicon, Rules0, Base),
    query_lexicon(Base, Lex),
    phrase(( foldl(property(Lex), Names), foldl(concept(Lex), Concepts, _) ), Items),
    lexicon_size(Base, Atoms, Roles),
    \+ ( Items == [], lexicon_size(Lex, Atoms, Roles) ),
    grouped(Items, General, Groups),
    extended(Rules0, General, Groups, Lex, Rules).

grouped(Items, General, Groups) :-
    sort(Items, Sorted),
    group_pairs_by_key(Sorted, All),
    ( All = [0-General|Groups] -> true ; General = [], Groups = All ).

role_table(Names, General, Lex, Table) :-
    findall(R-B, member(range(R, B), General), Pairs),
    group_pairs_by_key(Pairs, Groups),
    ord_list_to_assoc(Groups, Ranges),
    findall(Pair, ( member(apart(R, S), General), apart_pair(R, S, Pair) ), Apart),
    findall(Entry,
            ( member(Name, Names), member(Role, [r(Name), inv(Name)]),
              role_entry(Role, Ranges, Apart, Lex, Entry)
            ),
            Entries),
    compound_name_arguments(Table, roles, [none|Entries]).

apart_pair(R, S, First-Second) :-
    member(One-Other, [R-S, S-R]),
    ( First-Second = One-Other ; First is One xor 1, Second is Other xor 1 ).

role_entry(Role, Ranges, Apart, Lex, role(Set, Atoms, Excluded)) :-
    lexicon_rbox(Lex, RBox),
    superroles(RBox, Role, Supers),
    maplist(known_role(Lex), Supers, Numbers),
    foldl(with_role, Numbers, 0, Set),
    findall(B, ( member(S, Numbers), get_assoc(S, Ranges, Bs), member(B, Bs) ), Found),
    sort(Found, Atoms),
    findall(T, ( member(S-T, Apart), getbit(Set, S) =:= 1 ), Others),
    foldl(with_role, Others, 0, Excluded).

with_role(R, Set0, Set) :- Set is Set0 \/ (1 << R).

%!  query_rules(+Rules0, +Concepts, -Atoms, -Rules) is det.
%   Rules extends Rules0 by an atom for each of Concepts.

query_rules(Rules0, Concepts, Atoms, Rules) :-
    field(lexicon, Rules0, Base),
    query_lexicon(Base, Lex),
    phrase(foldl(concept(Lex), Concepts, Atoms), Items),
    grouped(Items, General, Groups),
    extended(Rules0, General, Groups, Lex, Rules).

%!  with_consequences(+Rules0, +Pairs, -Rules) is det.
%   Adds the implications Atom-Implied in Pairs, which follow from Rules0.

with_consequences(Rules0, Pairs, Rules) :-
    findall(Atom-is(Implied), member(Atom-Implied, Pairs), Items),
    grouped(Items, General, Groups),
    field(lexicon, Rules0, Lex),
    extended(Rules0, General, Groups, Lex, Rules).

extended(Rules0, General, Groups, Lex, Rules) :-
    lexicon_size(Lex, LastAtom, LastRole),
    field(roles, Rules0, Roles0),
    grown(Roles0, LastRole, unrelated_role, Roles),
    field(actions, Rules0, Actions0),
    grown(Actions0, LastAtom, no_actions, Actions),
    maplist(add_actions(Actions, Roles), Groups),
    ( memberchk(nominals, General) -> Nominals = true ; field(nominals, Rules0, Nominals) ),
    field(nominal_atoms, Rules0, Named0),
    findall(I-Atom, member(individual(I, Atom), General), Named, Named0),
    field(loops, Rules0, Loops0),
    findall(loop(R, Guard, Atom), member(loop(R, Guard, Atom), General), Loops, Loops0),
    field(safe_rules, Rules0, Safe),
    field(read, Rules0, Read),
    new_record(rules,
               [ actions=Actions, roles=Roles, nominals=Nominals, nominal_atoms=Named, loops=Loops,
                 safe_rules=Safe, read=Read, lexicon=Lex ],
               Rules).

%   A shallow copy, so that the entries of the new table can be replaced.
grown(Table0, Size, Default, Table) :-
    compound_name_arguments(Table0, Name, Old),
    compound_name_arity(Table0, Name, Size0),
    First is Size0 + 1,
    findall(Entry, ( between(First, Size, N), call(Default, N, Entry) ), New),
    append(Old, New, Entries),
    compound_name_arguments(Table, Name, Entries).

unrelated_role(R, role(Set, [], 0)) :- Set is 1 << R.
no_actions(_, []).

add_actions(Table, Roles, Atom-New) :-
    arg(Atom, Table, Old),
    prepared(New, Roles, Joins, Actions, Rest),
    (   length(Joins, Count), Count > 16
    ->  findall(Other-Head, member(with(Other, Head), Joins), Pairs),
        group_pairs_by_key(Pairs, Groups),
        dict_pairs(Partners, partners, Groups),
        Rest = [joins(Partners)|Old]
    ;   append(Joins, Old, Rest)
    ),
    setarg(Atom, Table, Actions).

prepared([], _, [], Actions, Actions).
prepared([Action|New], Roles, Joins, Actions, Rest) :-
    (   Action = with(_, _)
    ->  Joins = [Action|Joins1], Actions = Actions1
    ;   Joins = Joins1,
        (   Action = or(Atoms)
        ->  maplist(untried, Atoms, Alternatives),
            Actions = [or(Alternatives)|Actions1]
        ;   existential_role(Action, R)
        ->  Back is R xor 1,
            arg(Back, Roles, role(_, Domain, _)),
            foldl(implied, Domain, Actions, [Action|Actions1])
        ;   Actions = [Action|Actions1]
        )
    ),
    prepared(New, Roles, Joins1, Actions1, Rest).

untried(Atom, alternative(Atom, 0)).

existential_role(some(R, _), R).
existential_role(atleast(_, R, _), R).
existential_role(link(R, _, _), R).

implied(Atom) --> [is(Atom)].

%!  joined_heads(+Partners, +Label, -Matches) is det.
%   Matches has Other-Heads for each partner that is in Label.

joined_heads(Partners, Label, Matches) :-
    compound_name_arity(Partners, _, Many),
    compound_name_arity(Label, _, Size),
    (   Many < Size
    ->  findall(Key-Heads, ( get_dict(Key, Partners, Heads), get_dict(Key, Label, _) ), Matches)
    ;   findall(Key-Heads, ( get_dict(Key, Label, _), get_dict(Key, Partners, Heads) ), Matches)
    ).
