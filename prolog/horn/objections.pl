:- module(objections,
          [ accepted/5,                 % +Cargo, +Denied, +Frame, +Context0, -Context
            objection/6                 % +Cargo, +Successor, +Denied, +Frame, +Context, -Denials
          ]).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(entries).
:- use_module(fixpoint).
:- use_module(inferences).

/** <module> When what a successor has chosen does not suit its predecessor

Takes the cargo that a chosen context sends up. If that brings a clash or a denied atom, gives the
denials under which the successor may choose otherwise. A denied carrier of state 1 says that its
filler is not to pass through in any state, so an objection goes down to the choice that caused it.

Any denial leaves a model a model. A wrong guess at the cause only makes the search give up.
*/

:- set_prolog_flag(optimise, true).

%!  accepted(+Cargo, +Denied, +Frame, +Context0, -Context) is semidet.

accepted(Cargo, Denied, Frame, Context0, Context) :-
    \+ ( member(Atom, Denied), carried(Atom, 1, Filler), is_passing(Filler, Cargo) ),
    receive(Cargo, Frame, Context0, Context),
    \+ has_any(Denied, Context).

is_passing(Filler, Cargo) :- member(State-Set, Cargo), State > 1, get_dict(Filler, Set, _), !.

%!  objection(+Cargo, +Successor, +Denied, +Frame, +Context, -Denials) is semidet.
%   Denials is an ordered set of negated atoms: those that have brought to Successor the first
%   filler of Cargo that Context cannot take.

objection(Cargo, Successor, Denied, Frame, Context, Denials) :-
    \+ has_any(Denied, Context),
    findall(State-Own, ( member(State-Set, Cargo), get_dict(Own, Set, _) ), Carriers),
    offender(Carriers, Denied, Frame, Context, Filler),
    frame_rules(Frame, Rules),
    findall(Key, ( origin(Filler, Rules, Successor, Atom), Key is -Atom ), Keys),
    sort(Keys, Denials).

offender([State-Filler|Carriers], Denied, Frame, Context0, Offender) :-
    dict_pairs(Set, label, [Filler-[]]),
    (   accepted([State-Set], Denied, Frame, Context0, Context)
    ->  offender(Carriers, Denied, Frame, Context, Offender)
    ;   Offender = Filler
    ).

origin(Filler, Rules, Context, Atom) :-
    field(atoms, Context, Label),
    get_dict(Atom, Label, _),
    Atom > 0,
    entry(Rules, Atom, entry(_, _, Sends, _)),
    memberchk(send(_, _, Filler), Sends).
origin(Filler, _, Context, Atom) :-
    field(cargo, Context, Cargo),
    is_passing(Filler, Cargo),
    carrier(1, Filler, Atom).
