:- module(dependencies,
          [ both/3,                     % +Deps1, +Deps2, -Deps
            clash/1,                    % +Deps
            last_clash/1,               % -Deps
            next_level/2,               % +Graph, -Level
            blamed/2                    % +Level, -Reason
          ]).
:- use_module('../absorption/fields').

/** <module> What a fact depends on, for backjumping

Deps is a descending list of the levels of the choices behind a fact; `[]` marks an entailed
one. A clash is a failure that leaves its Deps behind, so that a choice that is not among them
fails without trying its other branch.
*/

:- set_prolog_flag(optimise, true).

%!  both(+Deps1, +Deps2, -Deps) is det.

both([], Deps, Deps).
both([A|As], Other, Deps) :-
    (   Other = [B|Bs]
    ->  (   A > B -> Deps = [A|Rest], both(As, Other, Rest)
        ;   A < B -> Deps = [B|Rest], both(Bs, [A|As], Rest)
        ;   same_term(As, Bs) -> Deps = Other
        ;   Deps = [A|Rest], both(As, Bs, Rest)
        )
    ;   Deps = [A|As]
    ).

%!  clash(+Deps) is failure.

clash(Deps) :- nb_setval(tableau_clash, Deps), fail.

%!  last_clash(-Deps) is det.

last_clash(Deps) :- nb_getval(tableau_clash, Deps).

%!  next_level(+Graph, -Level) is det.

next_level(Graph, Level) :-
    field(level, Graph, Last),
    Level is Last + 1,
    set_field(level, Graph, Level).

%!  blamed(+Level, -Reason) is semidet.
%   The last clash needed the choice at Level, and otherwise only Reason.

blamed(Level, Reason) :- last_clash([Level|Reason]).
