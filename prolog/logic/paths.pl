:- module(paths,
          [ first_steps/4,              % +RBox, +Role, +Start, -Steps
            state_steps/4,              % +RBox, +State, -Final, -Steps
            role_states/3,              % +RBox, +Role, -States
            path_letters/3              % +RBox, +Role, -Letters
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(automata).
:- use_module(rbox).

/** <module> The paths that make up a role

Takes a role of a regular RBox. Gives its minimal automaton, a step at a time. Steps list
Letter-State: an edge of a subrole of Letter leads to State. A State is `end`, which is final and
has no steps, or state(Hash), which all automata share that go on from there in the same way.

An automaton is made when it is first asked for, from the minimal ones of the roles below it.
*/

%!  first_steps(+RBox, +Role, +Start, -Steps) is det.
%   Start is `here`, or `everywhere` if every node is a start, as it is for a range.

first_steps(RBox, R, Start, Steps) :-
    (   is_simple(RBox, R)
    ->  Steps = [R-end]
    ;   rbox_memo(RBox, first(R, Start), Steps, shared(RBox, R, Start, Steps))
    ).

shared(RBox, R, Start, Steps) :-
    automaton(RBox, R, Whole),
    ( Start == everywhere -> without_suffixes(Whole, Automaton) ; Automaton = Whole ),
    residuals(Automaton, Keys),
    forall(arg(N, Automaton, state(Final, Own)),
           ( arg(N, Keys, Key),
             maplist(shared_step(Automaton, Keys), Own, Next),
             rbox_memo(RBox, state(Key), Entry, Entry = Final-Next) )),
    arg(1, Keys, First),
    state_steps(RBox, state(First), _, Steps).

shared_step(Automaton, Keys, Letter-N, Letter-State) :-
    ( arg(N, Automaton, state(true, [])) -> State = end ; arg(N, Keys, Key), State = state(Key) ).

%!  state_steps(+RBox, +State, -Final, -Steps) is det.

state_steps(_, end, true, []).
state_steps(RBox, state(Key), Final, Steps) :-
    rbox_memo(RBox, state(Key), Entry, existence_error(state, Key)),
    Entry = Final-Steps.

%!  role_states(+RBox, +Role, -States) is det.
%   The states that a path of Role can pass through or end in.
%!  path_letters(+RBox, +Role, -Letters) is det.
%   The letters of all its steps.

role_states(RBox, R, States) :-
    first_steps(RBox, R, here, Steps),
    pairs_values(Steps, Next),
    reached(Next, RBox, [], States).

reached([], _, States, States).
reached([State|Todo], RBox, Seen, States) :-
    (   memberchk(State, Seen)
    ->  reached(Todo, RBox, Seen, States)
    ;   state_steps(RBox, State, _, Steps),
        pairs_values(Steps, Next),
        append(Next, Todo, More),
        reached(More, RBox, [State|Seen], States)
    ).

path_letters(RBox, R, Letters) :-
    role_states(RBox, R, States),
    findall(Letter,
            ( ( first_steps(RBox, R, here, Steps) ; member(S, States), state_steps(RBox, S, _, Steps) ),
              member(Letter-_, Steps) ), Found),
    sort(Found, Letters).

automaton(RBox, R, Automaton) :-
    rbox_memo(RBox, automaton(R), Automaton,
              ( findall(Move, role_move(RBox, R, Move), Moves),
                minimal(is_subrole(RBox), Moves, Automaton) )).

%   The construction of Horrocks and Sattler, between the states `start` and `end`:
%
%   R               start -R-> end           R o R < R          end --> start
%   S < R           start -S-> end           R o S1..Sn < R     end -S1..Sn-> end
%   S1..Sn < R      start -S1..Sn-> end      S1..Sn o R < R     start -S1..Sn-> start

role_move(_, R, move(start, R, end)).
role_move(RBox, R, Move) :-
    composite_subroles(RBox, R, Composite),
    partition(is_subrole(RBox, R), Composite, Equivalent, Below),
    (   member(S, Below),
        \+ ( member(T, Below), is_subrole(RBox, S, T), \+ is_subrole(RBox, T, S) ),
        along([S], start, end, below(S), RBox, Move)
    ;   member(S, Equivalent), chain_into(RBox, S, Chain), chain_form(RBox, Chain, S, Form),
        form_move(Form, RBox, Move)
    ).

form_move(transitive, _, skip(end, start)).
form_move(plain(Rs), RBox, Move) :- along(Rs, start, end, plain(Rs), RBox, Move).
form_move(after(Rs), RBox, Move) :- along(Rs, end, end, after(Rs), RBox, Move).
form_move(before(Rs), RBox, Move) :- along(Rs, start, start, before(Rs), RBox, Move).

% Tag makes the states on the way its own.
along([S|Later], From, To, Tag, RBox, Move) :-
    length(Later, Left),
    ( Later == [] -> Next = To ; Next = between(Tag, Left) ),
    (   embedded(S, From, Next, in(Tag, Left), RBox, Move)
    ;   along(Later, Next, To, Tag, RBox, Move)
    ).

embedded(S, From, To, _, RBox, Move) :- is_simple(RBox, S), !, Move = move(From, S, To).
embedded(_, From, _, Tag, _, skip(From, Tag-1)).
embedded(S, _, To, Tag, RBox, Move) :-
    automaton(RBox, S, Automaton),
    arg(N, Automaton, state(Final, Steps)),
    (   Final == true, Move = skip(Tag-N, To)
    ;   member(Letter-Next, Steps), Move = move(Tag-N, Letter, Tag-Next)
    ).
