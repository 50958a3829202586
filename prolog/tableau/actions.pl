:- module(actions,
          [ atom_actions/3,             % +Rules, +Atom, -Actions
            state_actions/4             % +Rules, +State, +Filler, -Actions
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module('../horn/saturation').

/** <module> The rules, as the tableau reads them

Takes rules (absorption/tables.pl). Gives the actions of absorption/absorb.pl, except that bottom
has `clash`, each alternative of or/1 is alternative(Atom, Failures), a long run of with/2 is
joins(Partners), and along/2 is spelt out as all/2 with carriers.

An existential also implies what saturation finds that it does, so that a new node has most of its
final label at once and is blocked early.
*/

:- set_prolog_flag(optimise, true).

%!  atom_actions(+Rules, +Atom, -Actions) is det.

atom_actions(Rules, Atom, Actions) :-
    (   field(tableau_cache, Rules, cache(Entries)), arg(Atom, Entries, Known), nonvar(Known),
        field(added, Rules, Added), ( Added == none -> true ; \+ get_dict(Atom, Added, _) )
    ->  Actions = Known
    ;   carried(Atom, State, Filler), State > 0
    ->  state_actions(Rules, State, Filler, Actions)
    ;   \+ is_listed(Atom)
    ->  Actions = []
    ;   atom_entry(Rules, tableau, Atom, new_actions, Actions)
    ).

new_actions(_, Bottom, Actions) :- bottom_atom(Bottom), !, Actions = [clash].
new_actions(Rules, Atom, Actions) :-
    told_actions(Rules, Atom, Told),
    consequences(Rules, Atom, Implied),
    partition(is_join, Told, Joins, Others),
    indexed_joins(Joins, Indexed),
    phrase(( foldl(implied, Implied), foldl(action(Rules), Others) ), Actions, Indexed).

is_join(with(_, _)).

implied(Atom) --> [is(Atom)].

action(_, sources(_)) --> !.
action(_, candidate(_)) --> !.
action(_, or(Atoms)) --> !, { maplist(untried, Atoms, Alternatives) }, [or(Alternatives)].
action(Rules, along(State, Filler)) --> !, { state_actions(Rules, State, Filler, Actions) }, Actions.
action(Rules, Action) -->
    (   { existential_role(Action, R) }
    ->  { Back is R xor 1, role_entry(Rules, Back, role(_, Domain, _)) },
        foldl(implied, Domain)
    ;   []
    ),
    [Action].

untried(Atom, alternative(Atom, 0)).

existential_role(some(R, _), R).
existential_role(atleast(_, R, _), R).
existential_role(link(R, _, _), R).

%!  state_actions(+Rules, +State, +Filler, -Actions) is det.
%   Those of the carrier of Filler in State.

state_actions(Rules, State, Filler, Actions) :-
    state_entry(Rules, State, state(Final, _, Steps)),
    ( Final == true -> Actions = [is(Filler)|Universals] ; Actions = Universals ),
    universals(Steps, Filler, Universals).

universals([], _, []).
universals([step(R, Next, _)|Steps], Filler, [all(R, Carrier)|Universals]) :-
    carrier(Next, Filler, Carrier),
    universals(Steps, Filler, Universals).
