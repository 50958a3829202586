:- module(rule_tables,
          [ tbox_rules/3,               % +TBox, +Concepts, -Rules
            revised_rules/6,            % +Rules0, +TBox, +Concepts, +Edits, -Rules, -Changed
            close_rules/1,              % +Rules
            data_rules/4,               % +Rules0, +Names, +Concepts, -Rules
            query_rules/4,              % +Rules0, +Concepts, -Atoms, -Rules
            extension/2,                % +Rules, -Extension
            extended/3                  % +Rules0, +Extension, -Rules
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(varnumbers)).
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module('../support/tries').
:- use_module(absorb).
:- use_module(fields).
:- use_module(laziness).
:- use_module(lexicon).
:- use_module(matches).

/** <module> The rules of a TBox, its edits, and its extensions

Takes a TBox (logic/tbox.pl). Gives a `rules` record (fields.pl): a small term that refers to
shared tables, and is read through tables.pl. An edit changes the tables in place. The facts and
each query get an _extension_, which holds only what they add.
*/

:- set_prolog_flag(optimise, true).

%!  tbox_rules(+TBox, +Concepts, -Rules) is det.
%   Concepts are names to number beside those of TBox. Names get the atoms from 3 upwards, in order.

tbox_rules(TBox, Others, Rules) :-
    tbox_rbox(TBox, RBox),
    findall(Part, tbox_part(TBox, Part), Parts),
    lazy_definitions(Parts, Lazy),
    new_lexicon(RBox, Lazy, Lex),
    findall(Name, tbox_name(TBox, concept(Name)), Found, Others),
    sort(Found, Concepts),
    trie_new(Names),
    top_atom(Top),
    trie_insert(Names, Top, top),
    forall(member(Name, Concepts), add_name(Lex, Names, Name)),
    findall(Name, ( member(Name, [attribute(_), role(_)]), tbox_name(TBox, Name) ), Used),
    sort(Used, Properties),
    assoc_to_keys(Lazy, LazyNames),
    findall(Item,
            (   (   member(Name, Properties), property(Lex, Name, Own, [])
                ;   member(Part, Parts), part(Lex, Part, Own, [])
                ;   member(Name, LazyNames), candidate(Lex, Name, Own, [])
                ),
                member(Item, Own)
            ), Items),
    grouped(Items, General, Groups),
    trie_new(Table),
    trie_new(Cargo),
    forall(member(Atom-Actions, Groups), add_actions(Table, Cargo, Atom, Actions)),
    general_rules(General, Lex, Table, Names, Cargo, Rules).

add_name(Lex, Names, Name) :-
    concept_atom(c(Name), Lex, Atom, _, []),
    trie_insert(Names, Atom, c(Name)).

part(Lex, rule(Body, Head)) --> !, rule_items(rule(Body, Head), Lex).
part(Lex, Part) --> part_rules(Part, Lex), !.

candidate(Lex, Name) -->
    detector(candidate(c(Name)), Lex, _, Candidate),
    concept_atom(c(Name), Lex, Atom),
    [Candidate-candidate(Atom)],
    !.

concept(Lex, C, Atom) --> { nnf(C, Normal) }, concept_atom(Normal, Lex, Atom).

property(Lex, role(Name)) --> !, { role_number(Lex, r(Name), _) }.
property(Lex, attribute(A)) --> !, valued_atom(A, Lex, _).
property(_, _) --> [].

% An action stays once for each part that gives it.
grouped(Items, General, Groups) :-
    keysort(Items, Sorted),
    group_pairs_by_key(Sorted, All),
    ( All = [0-Found|Groups] -> sort(Found, General) ; General = [], Groups = All ).

add_actions(Table, Cargo, Atom, Actions) :-
    (   trie_lookup(Table, Atom, Old)
    ->  append(Actions, Old, All), trie_replace(Table, Atom, All)
    ;   trie_insert(Table, Atom, Actions)
    ),
    \+ ( member(along(_, Filler), Actions), trie_insert(Cargo, Filler), fail ).

general_rules(General, Lex, Table, Names, Cargo, Rules) :-
    findall(R-B, member(range(R, B), General), Pairs),
    group_pairs_by_key(Pairs, Groups),
    dict_pairs(Ranges, ranges, Groups),
    lexicon_rbox(Lex, RBox),
    forall(( member(R-B, Pairs), numbered_role(Lex, R, Role), \+ is_simple(RBox, Role) ),
           ignore(trie_insert(Cargo, B))),
    findall(Pair, ( member(apart(R, S), General), apart_pair(R, S, Pair) ), Apart),
    findall(Rule, ( member(Ground, General), Ground = rule(_, _, _), varnumbers(Ground, Rule) ),
            Safe),
    findall(A, member(read(A), General), Read),
    lexicon_size(Lex, Last, _),
    new_record(rules,
               [ action_table=Table, concept_names=Names, cargo_atoms=Cargo, last_atom=Last,
                 ranges=Ranges, apart=Apart, safe_rules=Safe, read=Read ],
               Plain),
    with_general(Plain, General, none, Lex, Rules).

apart_pair(R, S, First-Second) :-
    member(One-Other, [R-S, S-R]),
    ( First-Second = One-Other ; First is One xor 1, Second is Other xor 1 ).

with_general(Rules0, General, Added, Lex, Rules) :-
    ( memberchk(nominals, General) -> Nominals = true ; field(nominals, Rules0, Nominals) ),
    field(contested, Rules0, Contested0),
    findall(D, member(contested(D), General), Datatypes, Contested0),
    sort(Datatypes, Contested),
    field(nominal_atoms, Rules0, Named0),
    findall(I-Atom, member(individual(I, Atom), General), Named, Named0),
    field(loops, Rules0, Loops0),
    findall(loop(R, Guard, Atom), member(loop(R, Guard, Atom), General), Loops, Loops0),
    extended(Rules0, extension(Added, Lex, Nominals, Contested, Named, Loops), Rules).

%!  close_rules(+Rules) is det.

close_rules(Rules) :-
    field(lexicon, Rules, Lex),
    close_lexicon(Lex),
    forall(member(Field, [action_table, concept_names, cargo_atoms]),
           ( field(Field, Rules, Trie), trie_destroy(Trie) )).

                 /*******************************
                 *             EDITS            *
                 *******************************/

%!  revised_rules(+Rules0, +TBox, +Concepts, +Edits, -Rules, -Changed) is semidet.
%   Rules0 becomes Rules, those of TBox and Concepts, by the Edits of tbox_edits/3. Whatever they
%   change is at a node that has one of the atoms Changed.
%
%   Fails, and leaves Rules0 fit only to be closed, if an edit concerns every node or which names
%   are lazy. The atoms that a withdrawn part has defined stay, and are never derived.

revised_rules(Rules0, TBox, Others, Edits, Rules, Changed) :-
    field(lexicon, Rules0, Lex),
    foldl(edited(Rules0), Edits, Touched, []),
    findall(Name, ( member(edit(_, _, Names), Edits), member(concept(Name), Names) ), Found),
    sort(Found, Concepts),
    convlist(renamed(Rules0, TBox, Others), Concepts, Named),
    field(last_atom, Rules0, Before),
    include(>=(Before), Touched, Old),
    append(Named, Old, All),
    sort(All, Changed),
    lexicon_size(Lex, Last, _),
    with_general(Rules0, [], none, Lex, Rules),
    set_field(last_atom, Rules, Last).

edited(Rules, edit(Sign, Parts, Names), Touched, Rest) :-
    field(lexicon, Rules, Lex),
    lexicon_lazy(Lex, Lazy),
    \+ memberchk(individual(_), Names),
    forall(member(Part, Parts), ( is_inclusion(Part), \+ affects_laziness(Part, Lazy) )),
    phrase(( foldl(property(Lex), Names), foldl(part(Lex), Parts) ), Items),
    grouped(Items, [], Groups),
    field(action_table, Rules, Table),
    field(cargo_atoms, Rules, Cargo),
    forall(member(Atom-Actions, Groups),
           ( Sign == (+) -> add_actions(Table, Cargo, Atom, Actions)
           ; remove_actions(Table, Atom, Actions)
           )),
    convlist(touched, Items, Atoms),
    append(Atoms, Rest, Touched).

remove_actions(Table, Atom, Actions) :-
    trie_lookup(Table, Atom, Old),
    foldl(selectchk, Actions, Old, Left),
    trie_replace(Table, Atom, Left).

% A join needs both atoms, and the newer is usually the rarer.
touched(Atom-Action, Atom) :- \+ ( Action = with(Other, _), Other > Atom ).

% Fails unless the name has come or gone.
renamed(Rules, TBox, Others, Name, Atom) :-
    field(lexicon, Rules, Lex),
    field(concept_names, Rules, Names),
    concept_atom(c(Name), Lex, Atom, _, []),
    ( ( tbox_name(TBox, concept(Name)) ; ord_memberchk(Name, Others) ) -> Now = c(Name) ; Now = gone(Name) ),
    \+ trie_lookup(Names, Atom, Now),
    trie_replace(Names, Atom, Now).

                 /*******************************
                 *          EXTENSIONS          *
                 *******************************/

%!  data_rules(+Rules0, +Names, +Concepts, -Rules) is det.
%   Rules extends a TBox's Rules0 by the properties that facts name and the concepts that they
%   assert.

data_rules(Rules0, Names, Concepts, Rules) :-
    field(lexicon, Rules0, Base),
    query_lexicon(Base, Lex),
    phrase(( foldl(property(Lex), Names), foldl(concept(Lex), Concepts, _) ), Items),
    with_items(Rules0, Items, Lex, Rules).

%!  query_rules(+Rules0, +Concepts, -Atoms, -Rules) is det.
%   Rules extends Rules0 by an atom for each of Concepts.

query_rules(Rules0, Concepts, Atoms, Rules) :-
    field(lexicon, Rules0, Base),
    query_lexicon(Base, Lex),
    phrase(foldl(concept(Lex), Concepts, Atoms), Items),
    with_items(Rules0, Items, Lex, Rules).

with_items(Rules0, Items, Lex, Rules) :-
    grouped(Items, General, Groups),
    field(lexicon, Rules0, Base),
    lexicon_size(Base, Before, _),
    lexicon_size(Lex, Last, _),
    First is Before + 1,
    findall(Atom-slot(_, _, []), between(First, Last, Atom), Idle),
    field(added, Rules0, Added0),
    (   Idle-Groups == []-[]
    ->  Added = Added0
    ;   ( Added0 == none -> Old = added{} ; Old = Added0 ),
        maplist(slot(Old), Groups, Busy),
        foldl(put_dict, [Idle, Busy], Old, Added)
    ),
    with_general(Rules0, General, Added, Lex, Rules).

slot(Added, Atom-Actions, Atom-slot(_, _, All)) :-
    ( get_dict(Atom, Added, slot(_, _, Old)) -> append(Actions, Old, All) ; All = Actions ).

%!  extension(+Rules, -Extension) is det.
%!  extended(+Rules0, +Extension, -Rules) is det.
%   An Extension can be stored without the TBox's Rules0, and shares their entries again.

extension(Rules, extension(Added, Lex, Nominals, Contested, Named, Loops)) :-
    field(added, Rules, Added),
    field(lexicon, Rules, Lex),
    field(nominals, Rules, Nominals),
    field(contested, Rules, Contested),
    field(nominal_atoms, Rules, Named),
    field(loops, Rules, Loops).

extended(Rules0, extension(Added, Lex, Nominals, Contested, Named, Loops), Rules) :-
    compound_name_arguments(Rules0, Name, Fields),
    compound_name_arguments(Rules, Name, Fields),
    set_field(added, Rules, Added),
    set_field(lexicon, Rules, Lex),
    set_field(nominals, Rules, Nominals),
    set_field(contested, Rules, Contested),
    set_field(nominal_atoms, Rules, Named),
    set_field(loops, Rules, Loops).
