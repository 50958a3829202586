:- module(tables,
          [ told_actions/3,             % +Rules, +Atom, -Actions
            atom_entry/5,               % +Rules, +View, +Atom, :Prepare, -Entry
            cached/4,                   % +Cache, +Number, :Prepare, -Entry
            role_entry/3,               % +Rules, +Role, -Entry
            state_entry/3,              % +Rules, +State, -Entry
            carrier/3,                  % +State, +Filler, -Atom
            carried/3,                  % +Atom, -State, -Filler
            is_listed/1,                % +Atom
            token/3,                    % +Role, +Root, -Token
            token_parts/3,              % +Token, ?Role, -Root
            is_of_tbox/2,               % +Rules, +Atom
            is_uncontested/2,           % +Rules, +Constraints
            indexed_joins/2,            % +Joins, -Indexed
            partner/4                   % +Partners, +Label, -Other, -Heads
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module(fields).
:- use_module(lexicon).

/** <module> Looking rules up

Takes rules (rules.pl), whose tables all threads share. Gives _entries_: what an engine makes of
the actions of an atom, a role or a state. Each thread prepares an entry when it first needs it,
and then finds it in an array. So nothing is paid for the rules that an ask never meets.

A set of roles is an integer with a bit for each. A _carrier_ is an atom that no table lists: it
says that a filler holds at the end of each path from a state of an automaton.
*/

:- set_prolog_flag(optimise, true).
:- meta_predicate atom_entry(+, +, +, 3, -), cached(+, +, 2, -).

%!  told_actions(+Rules, +Atom, -Actions) is det.
%   Actions is an ordered set.

told_actions(Rules, Atom, Actions) :-
    field(action_table, Rules, Table),
    ( trie_lookup(Table, Atom, Told) -> true ; Told = [] ),
    ( slot(Rules, Atom, slot(_, _, Added)) -> append(Added, Told, All) ; All = Told ),
    sort(All, Actions).

slot(Rules, Atom, Slot) :- field(added, Rules, Added), Added \== none, get_dict(Atom, Added, Slot).

%!  atom_entry(+Rules, +View, +Atom, :Prepare, -Entry) is det.
%   View is `horn` or `tableau`, and call(Prepare, Rules, Atom, Entry) makes its entries.

atom_entry(Rules, View, Atom, Prepare, Entry) :-
    view(View, Rules, Place, Cache),
    (   slot(Rules, Atom, Slot)
    ->  arg(Place, Slot, Known),
        (   nonvar(Known)
        ->  Entry = Known
        ;   call(Prepare, Rules, Atom, New), nb_setarg(Place, Slot, New), arg(Place, Slot, Entry)
        )
    ;   Cache = cache(Entries), arg(Atom, Entries, Known), nonvar(Known)
    ->  Entry = Known
    ;   call(Prepare, Rules, Atom, New),
        field(last_atom, Rules, Last),
        keep(Cache, Atom, Last, New, Entry)
    ).

view(horn, Rules, 1, Cache) :- field(horn_cache, Rules, Cache).
view(tableau, Rules, 2, Cache) :- field(tableau_cache, Rules, Cache).

%!  cached(+Cache, +Number, :Prepare, -Entry) is det.

cached(Cache, Number, Prepare, Entry) :-
    (   Cache = cache(Entries), arg(Number, Entries, Known), nonvar(Known)
    ->  Entry = Known
    ;   call(Prepare, Number, New),
        Room is 2 * Number,
        keep(Cache, Number, Room, New, Entry)
    ).

keep(Cache, Number, Room, New, Entry) :-
    arg(1, Cache, Old),
    compound_name_arity(Old, _, Size),
    (   Number =< Size
    ->  Entries = Old
    ;   compound_name_arguments(Old, _, Known),
        compound_name_arity(Empty, entries, Room),
        foldl(placed(Empty), Known, 1, _),
        nb_setarg(1, Cache, Empty),
        arg(1, Cache, Entries)
    ),
    nb_setarg(Number, Entries, New),
    arg(Number, Entries, Entry).

placed(Entries, Entry, Number, Next) :- arg(Number, Entries, Entry), Next is Number + 1.

%!  role_entry(+Rules, +Role, -Entry) is det.
%   Entry is role(Superroles, Range, Disjoint). Range lists the atoms and carriers of every filler.
%   A role that the TBox lacks is related to no other, so all extensions agree on its entry.

role_entry(Rules, Role, Entry) :-
    field(role_cache, Rules, Cache),
    (   Cache = cache(Entries), arg(Role, Entries, Known), nonvar(Known)
    ->  Entry = Known
    ;   cached(Cache, Role, new_role_entry(Rules), Entry)
    ).

new_role_entry(Rules, R, role(Set, Range, Excluded)) :-
    field(lexicon, Rules, Lex),
    lexicon_rbox(Lex, RBox),
    numbered_role(Lex, R, Role),
    superroles(RBox, Role, Supers),
    maplist(known_role(Lex), Supers, Numbers),
    foldl(with_role, Numbers, 0, Set),
    begun_by(RBox, Role, Begun),
    findall(Atom, ( member(Whole, Begun), range_atom(Rules, Whole, Set, Atom) ), Found),
    sort(Found, Range),
    field(apart, Rules, Apart),
    findall(T, ( member(S-T, Apart), getbit(Set, S) =:= 1 ), Others),
    foldl(with_role, Others, 0, Excluded).

range_atom(Rules, Role, Roles, Atom) :-
    field(lexicon, Rules, Lex),
    field(ranges, Rules, Ranges),
    known_role(Lex, Role, R),
    get_dict(R, Ranges, Fillers),
    lexicon_rbox(Lex, RBox),
    first_steps(RBox, Role, everywhere, Steps),
    member(Letter-Next, Steps),
    known_role(Lex, Letter, S),
    getbit(Roles, S) =:= 1,
    state_number(Lex, Next, State),
    member(Filler, Fillers),
    carrier(State, Filler, Atom).

with_role(R, Set0, Set) :- Set is Set0 \/ (1 << R).

%!  state_entry(+Rules, +State, -Entry) is det.
%   Entry is state(Final, Letters, Steps), with the set of the letters of Steps. These are
%   step(Letter, State, Final).

state_entry(Rules, State, Entry) :-
    field(state_cache, Rules, Cache),
    (   Cache = cache(Entries), arg(State, Entries, Known), nonvar(Known)
    ->  Entry = Known
    ;   cached(Cache, State, new_state_entry(Rules), Entry)
    ).

new_state_entry(Rules, Number, state(Final, Letters, Steps)) :-
    field(lexicon, Rules, Lex),
    lexicon_rbox(Lex, RBox),
    numbered_state(Lex, Number, State),
    (   State = start(Role, Start)
    ->  Final = false, first_steps(RBox, Role, Start, Own)
    ;   state_steps(RBox, State, Final, Own)
    ),
    maplist(step(Lex, RBox), Own, Steps, Roles),
    foldl(with_role, Roles, 0, Letters).

step(Lex, RBox, Letter-Next, step(R, State, Final), R) :-
    known_role(Lex, Letter, R),
    state_number(Lex, Next, State),
    state_steps(RBox, Next, Final, _).

%!  carrier(+State, +Filler, -Atom) is det.
%!  carried(+Atom, -State, -Filler) is det.
%   State 0 is the end of a path, where a carrier is its filler.

carrier(State, Filler, Atom) :- Atom is State << 40 \/ Filler.

carried(Atom, State, Filler) :- State is Atom >> 40, Filler is Atom /\ ((1 << 40) - 1).

%!  token(+Role, +Root, -Token) is det.
%!  token_parts(+Token, ?Role, -Root) is semidet.
%   A token is an atom above all that a lexicon numbers. It marks the Role-fillers of one root.

token(Role, Root, Token) :-
    Token is 1 << 39 \/ Root << 15 \/ Role,
    ( Role < 1 << 15, Root < 1 << 24 -> true ; resource_error(tokens) ).

token_parts(Token, Role, Root) :-
    Token >> 39 =:= 1,
    Role is Token /\ ((1 << 15) - 1),
    Root is (Token >> 15) /\ ((1 << 24) - 1).

%!  is_listed(+Atom) is semidet.
%   Atom is neither a carrier nor a token.

is_listed(Atom) :- Atom < 1 << 39.

%!  is_of_tbox(+Rules, +Atom) is semidet.
%   Atom means the same in every extension of the TBox's rules.

is_of_tbox(Rules, Atom) :- field(last_atom, Rules, Last), Atom /\ ((1 << 40) - 1) =< Last.

%!  is_uncontested(+Rules, +Constraints) is semidet.
%   No rule keeps a value out of the unknown datatypes of Constraints, so they may hold every value.

is_uncontested(Rules, Constraints) :-
    field(contested, Rules, Contested),
    \+ ( member(D, Contested), sub_term(datatype(D), Constraints) ).

%!  indexed_joins(+Joins, -Indexed) is det.
%   Joins is an ordered set of with/2. A long one becomes [joins(Partners)], where Partners is a
%   dict from the other atom to the heads.

indexed_joins(Joins, Indexed) :-
    (   length(Joins, Count), Count > 8
    ->  findall(Other-Head, member(with(Other, Head), Joins), Pairs),
        group_pairs_by_key(Pairs, Groups),
        dict_pairs(Partners, label, Groups),
        Indexed = [joins(Partners)]
    ;   Indexed = Joins
    ).

%!  partner(+Partners, +Label, -Other, -Heads) is nondet.
%   Other is in both.

partner(Partners, Label, Other, Heads) :-
    compound_name_arity(Partners, _, Many),
    compound_name_arity(Label, _, Size),
    (   Many < Size
    ->  get_dict(Other, Partners, Heads), get_dict(Other, Label, _)
    ;   get_dict(Other, Label, _), get_dict(Other, Partners, Heads)
    ).
