:- module(notes,
          [ new_notes/3,                % +Engine, +Logging, -Notes
            note_tableau/1,             % +Notes
            note_plan/3,                % +Notes, +Task, +Plan
            noting_cost/3,              % +Notes, +Step, :Goal
            notes_summary/3             % +Notes, -Engine, -Lines
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

:- meta_predicate noting_cost(+, +, 0).

/** <module> What one ask did

Takes the plans and steps of an ask. Gives the engine that answered it and, if they are wanted,
lines for the log. Notes survive backtracking.
*/

most_lines(200).

%!  new_notes(+Engine, +Logging, -Notes) is det.
%!  note_tableau(+Notes) is det.
%!  notes_summary(+Notes, -Engine, -Lines) is det.

new_notes(Engine, Logging, notes(Engine, Room, [])) :-
    ( Logging == true -> most_lines(Room) ; Room = 0 ).

note_tableau(Notes) :- nb_setarg(1, Notes, tableau).

notes_summary(notes(Engine, _, Newest), Engine, Lines) :- reverse(Newest, Lines).

%!  note_plan(+Notes, +Task, +Plan) is det.

note_plan(notes(_, 0, _), _, _) :- !.
note_plan(Notes, Task, Plan) :-
    line(Notes, "plan for ~W:", [Task, [quoted(true), max_depth(8)]]),
    maplist(note_step(Notes, 2), Plan).

note_step(Notes, Indent, step(Aim, Strategy, Budget, Reason)) :-
    heading(Strategy, Heading, Plans),
    line(Notes, "~*c~w by ~W, budget ~w: ~w",
         [Indent, 0' , Aim, Heading, [quoted(true), max_depth(8)], Budget, Reason]),
    Deeper is Indent + 2,
    append(Plans, Steps),
    maplist(note_step(Notes, Deeper), Steps).

heading(union(Plan1, Plan2), union, [Plan1, Plan2]) :- !.
heading(kept(_, Plan), kept, [Plan]) :- !.
heading(Strategy, Strategy, []).

%!  noting_cost(+Notes, +Step, :Goal) is semidet.

noting_cost(notes(_, 0, _), _, Goal) :- !, once(Goal).
noting_cost(Notes, step(_, Strategy, _, _), Goal) :-
    statistics(inferences, Inferences0),
    get_time(Start),
    ( call(Goal) -> Outcome = answered ; Outcome = 'gave up' ),
    get_time(End),
    statistics(inferences, Inferences),
    Milliseconds is (End - Start) * 1000,
    Cost is Inferences - Inferences0,
    functor(Strategy, Name, _),
    line(Notes, "~w ~w after ~1f ms and ~D inferences", [Name, Outcome, Milliseconds, Cost]),
    Outcome == answered.

line(Notes, Format, Arguments) :-
    Notes = notes(_, Room, Lines),
    (   Room > 0
    ->  format(string(Line), Format, Arguments),
        Left is Room - 1,
        nb_setarg(2, Notes, Left),
        nb_setarg(3, Notes, [Line|Lines])
    ;   true
    ).
