:- module(entries,
          [ entry/3,                    % +Rules, +Atom, -Entry
            link_entry/3,               % +Rules, +Role, -Entry
            flag_bit/2,                 % ?Flag, ?Bit
            has_flag/2,                 % +Flags, +Flag
            as_cargo/2                  % +Pairs, -Cargo
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').

/** <module> The rules, as the saturation reads them

Takes rules (absorption/tables.pl). Gives entry(Kind, Joins, Sends, Own) for an atom.

  | Kind  | `name` and `link` (an existential) have contexts of their own; so has below(Parent),  |
  |       | a name that only implies one other. `joining` does nothing else, and `other` is the rest |
  | Joins | with(Other, Head), joins(Partners) and exclusive(Key)                                |
  | Sends | send(State, Letters, Filler) for each universal. That on a simple role R has the state -R |
  | Own   | own(Heads, OutRoles, Watched, LoopRoles, Flags, Items)                               |

Items are link(Role, Filler, Copies), and the actions atmost/3, or/1, data/1, self/1, loop/2,
nominal/1, `named` and `uncertain`.

_Cargo_ is an ordered list of State-Fillers, where Fillers is a dict: the carriers of one state,
which move together. Those of state 0 and of state 1 have arrived, the latter by an automaton.
*/

:- set_prolog_flag(optimise, true).

%!  flag_bit(?Flag, ?Bit) is nondet.
%!  has_flag(+Flags, +Flag) is semidet.

flag_bit(doubt, 1).                     % here or below, a rule that a plain context leaves out
flag_bit(nominal, 2).                   % here or below, something that ties a model to the facts
flag_bit(candidate, 4).                 % a lazy name may hold
flag_bit(bounded, 8).
flag_bit(chosen, 16).                   % here or below, a choice was made
flag_bit(withheld, 32).                 % the labels of the successors lack idle atoms

has_flag(Flags, Flag) :- flag_bit(Flag, Bit), Flags /\ Bit =\= 0.

%!  entry(+Rules, +Atom, -Entry) is det.

entry(Rules, Atom, Entry) :-
    (   field(added, Rules, none), field(horn_cache, Rules, cache(Entries)),
        arg(Atom, Entries, Known), nonvar(Known)
    ->  Entry = Known
    ;   atom_entry(Rules, horn, Atom, new_entry, Entry)
    ).

new_entry(Rules, Atom, entry(Kind, Joins, Sends, Own)) :-
    told_actions(Rules, Atom, Actions),
    sorted(Actions, Rules, Heads, Withs, Sends, Items, Marks),
    (   Withs == [] -> Joins = []
    ;   partition(is_with, Withs, Pairs, Groups), indexed_joins(Pairs, Indexed),
        append(Groups, Indexed, Joins)
    ),
    marked(Marks, own(Heads, 0, 0, 0, 0, Items), Own),
    field(concept_names, Rules, Names),
    (   trie_lookup(Names, Atom, _)
    ->  (   Joins == [], Marks == [], \+ top_atom(Atom), only_parent(Heads, Names, Parent)
        ->  Kind = below(Parent)
        ;   Kind = name
        )
    ;   Items = [link(_, _, _)] -> Kind = link
    ;   Heads == [], Marks == [], \+ memberchk(exclusive(_), Joins), \+ bottom_atom(Atom)
    ->  Kind = joining
    ;   Kind = other
    ).

is_with(with(_, _)).

only_parent([], _, Top) :- top_atom(Top).
only_parent([Parent], Names, Parent) :- trie_lookup(Names, Parent, _).

sorted([], _, [], [], [], [], []).
sorted([Action|Actions], Rules, Heads, Joins, Sends, Items, Marks) :-
    (   Action = is(Head)
    ->  Heads = [Head|Heads1], sorted(Actions, Rules, Heads1, Joins, Sends, Items, Marks)
    ;   ( Action = with(_, _) ; Action = exclusive(_) )
    ->  Joins = [Action|Joins1], sorted(Actions, Rules, Heads, Joins1, Sends, Items, Marks)
    ;   send(Action, Rules, Send, Letters)
    ->  Sends = [Send|Sends1], Marks = [watched(Letters)|Marks1],
        sorted(Actions, Rules, Heads, Joins, Sends1, Items, Marks1)
    ;   read_as(Action, Rules, Own, Noted, Implied),
        append(Own, Items1, Items), append(Noted, Marks1, Marks), append(Implied, Actions, More),
        sorted(More, Rules, Heads, Joins, Sends, Items1, Marks1)
    ).

send(all(R, Filler), _, send(State, Letters, Filler), Letters) :- State is -R, Letters is 1 << R.
send(along(State, Filler), Rules, send(State, Letters, Filler), Letters) :-
    state_entry(Rules, State, state(_, Letters, _)).

%   read_as(+Action, +Rules, -Items, -Marks, -ImpliedActions)
read_as(sources(_), _, [], [], []).
read_as(counted, _, [], [flags([])], []).
read_as(token(_, _), _, [], [], []).
read_as(named, _, [named], [flags([doubt, nominal])], []).
read_as(uncertain, _, [uncertain], [flags([doubt, nominal])], []).
read_as(nominal(I), _, [nominal(I)], [flags([doubt, nominal])], []).
read_as(candidate(_), _, [], [flags([candidate])], []).
read_as(or(Atoms), _, [or(Atoms)], [flags([doubt])], []).
read_as(data(Constraint), _, [data(Constraint)], [flags(Flags)], []) :-
    ( Constraint = has(_, _, _, _) -> Flags = [doubt] ; Flags = [] ).
read_as(atmost(N, R, Atom), _, [atmost(N, R, Atom)], [watched(Set), flags([bounded])], []) :-
    Set is 1 << R.
read_as(loop(R, Head), _, [loop(R, Head)], [watched(Set)], []) :- Set is 1 << R.
read_as(some(R, Filler), Rules, Items, Marks, Implied) :-
    read_as(atleast(1, R, Filler), Rules, Items, Marks, Implied).
read_as(link(R, _, Filler), Rules, Items, Marks, Implied) :-
    read_as(atleast(1, R, Filler), Rules, Items, Marks, Implied).
read_as(atleast(N, R, Filler), Rules, [link(R, Filler, N)], [out(Roles)], Implied) :-
    role_entry(Rules, R, role(Roles, _, Excluded)),
    Back is R xor 1,
    findall(Action,
            ( range_action(Rules, Back, Action) ; overlap(Roles, Excluded, Action) ), Implied).
read_as(self(R), Rules, [self(R)], [loops(Roles), flags(Flags)], Implied) :-
    Back is R xor 1,
    role_entry(Rules, R, role(Forward, _, Excluded)),
    role_entry(Rules, Back, role(Backward, _, _)),
    Roles is Forward \/ Backward,
    ( Excluded =:= 0 -> Flags = [] ; Flags = [doubt] ),
    field(loops, Rules, Loops),
    findall(Action,
            (   member(S, [R, Back]), range_action(Rules, S, Action)
            ;   top_atom(Top), member(loop(S, Top, Head), Loops), getbit(Roles, S) =:= 1,
                Action = is(Head)
            ), Implied).

overlap(Roles, Excluded, is(Bottom)) :- Roles /\ Excluded =\= 0, bottom_atom(Bottom).

range_action(Rules, R, Action) :-
    range_carrier(Rules, R, State, Filler),
    ( State =:= 0 -> Action = is(Filler) ; Action = along(State, Filler) ).

range_carrier(Rules, R, State, Filler) :-
    role_entry(Rules, R, role(_, Range, _)),
    member(Atom, Range),
    carried(Atom, Own, Filler),
    ( State = Own ; Own > 0, state_entry(Rules, Own, state(true, _, _)), State = 0 ).

marked([], Own, Own).
marked([Mark|Marks], own(Heads, Out0, Watched0, Loops0, Flags0, Items), Own) :-
    ( Mark = out(Set) -> Out is Out0 \/ Set ; Out = Out0 ),
    ( Mark = watched(Set) -> Watched is Watched0 \/ Set ; Watched = Watched0 ),
    ( Mark = loops(Set) -> Loops is Loops0 \/ Set ; Loops = Loops0 ),
    ( Mark = flags(Names) -> foldl(with_flag, Names, Flags0, Flags) ; Flags = Flags0 ),
    marked(Marks, own(Heads, Out, Watched, Loops, Flags, Items), Own).

with_flag(Flag, Flags0, Flags) :- flag_bit(Flag, Bit), Flags is Flags0 \/ Bit.

%!  link_entry(+Rules, +Role, -Entry) is det.
%   Entry is edge(Roles, InverseRoles, Range, Disjoint), where Range is cargo.

link_entry(Rules, Role, Entry) :-
    field(link_cache, Rules, Cache),
    cached(Cache, Role, new_link_entry(Rules), Entry).

new_link_entry(Rules, R, edge(Roles, Inverses, Range, Excluded)) :-
    role_entry(Rules, R, role(Roles, _, Excluded)),
    Back is R xor 1,
    role_entry(Rules, Back, role(Inverses, _, _)),
    findall(State-(Filler-[]), range_carrier(Rules, R, State, Filler), Pairs),
    as_cargo(Pairs, Range).

%!  as_cargo(+Pairs, -Cargo) is det.
%   Pairs lists State-(Filler-[]).

as_cargo(Pairs, Cargo) :-
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(as_set, Groups, Cargo).

as_set(State-Pairs, State-Fillers) :- dict_pairs(Fillers, label, Pairs).
