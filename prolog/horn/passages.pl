:- module(passages,
          [ passed/7,                   % +Cargo, +Inverses, +Mode, +Frame, +Atoms, -Core, -Back
            ways/4,                     % +Mode, +Core, +Frame, -Ways
            passage/6,                  % +Mode, +Core, +State, +Previous, +Frame, -Passage
            leading_atoms/2             % +Rules, -Atoms
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(entries).
:- use_module(fixpoint).
:- use_module(inferences).

/** <module> Passing down only what has an effect

With inverse roles, the automata of chains carry fillers far down a model: every part of a cell
learns each thing that it is part of. To give all that to the successors would make a context for
each path. But nearly all of it is idle: a filler arrives where it holds already, or where no rule
joins it with anything.

So a context has a _passage_ for each state: passage(Wanted, States, Letters). Wanted has the fillers that
would have an effect, here or below, if they came in that state. Any filler, wanted or not, gets to
be here in each of States, by way of loops and successors, and can go back up on their Letters.

Two idle fillers could have an effect together. So one side of each join _leads_, and is wanted
wherever it is missing; the other is wanted only beside it.
*/

:- set_prolog_flag(optimise, true).

%!  passed(+Cargo, +Inverses, +Mode, +Frame, +Atoms, -Core, -Back) is det.
%   Core has Atoms and what it wants of Cargo. Back is the cargo that comes back up on Inverses.

passed(Cargo, Inverses, Mode, Frame, Atoms0, Core, Back) :-
    frame_rules(Frame, Rules),
    numbered_core(Rules, Atoms0, Core0),
    offered(Cargo, Mode, Frame, Rules, Core0, Found, Passages),
    append(Found, Atoms0, All),
    sort(All, Atoms),
    (   Atoms == Atoms0
    ->  Core = Core0,
        foldl(turning(Inverses), Cargo, Passages, Reached, []),
        moved(Reached, Inverses, Rules, Back)
    ;   passed(Cargo, Inverses, Mode, Frame, Atoms, Core, Back)
    ).

offered([], _, _, _, _, [], []).
offered([State-Set|Cargo], Mode, Frame, Rules, Core, Atoms, [Passage|Passages]) :-
    passage_of(Mode, Core, Frame, State, Passage),
    arg(1, Passage, Wanted),
    (   field(added, Rules, none), Set >:< Wanted
    ->  Atoms = Atoms1
    ;   ( State =:= 1 -> Own = 0 ; Own = State ),
        findall(Atom, ( wanted_filler(Set, Wanted, Rules, Filler), carrier(Own, Filler, Atom) ),
                Atoms, Atoms1)
    ),
    offered(Cargo, Mode, Frame, Rules, Core, Atoms1, Passages).

passage_of(Mode, Core, Frame, State, Passage) :-
    value(Frame, passage(Mode, Core, State), Found, _),
    ( Found == none -> frame_rules(Frame, Rules), with_letters(label{}, [State], Rules, Passage)
    ; Passage = Found
    ).

with_letters(Wanted, States, Rules, passage(Wanted, States, Letters)) :-
    foldl(state_letters(Rules), States, 0, Letters).

state_letters(Rules, State, Letters0, Letters) :-
    ( State =:= 1 -> Own = 0 ; state_entry(Rules, State, state(_, Own, _)) ),
    Letters is Letters0 \/ Own.

turning(Inverses, _-Set, passage(_, States, Letters), Reached, Rest) :-
    ( Letters /\ Inverses =:= 0 -> Reached = Rest ; foldl(with_set(Set), States, Reached, Rest) ).

with_set(Set, State, [State-Set|Cargo], Cargo).

% Passages know only what the TBox carries.
wanted_filler(Set, Wanted, Rules, Filler) :-
    (   field(added, Rules, none)
    ->  partner(Wanted, Set, Filler, _)
    ;   get_dict(Filler, Set, _),
        field(cargo_atoms, Rules, Carried),
        ( get_dict(Filler, Wanted, _) -> true ; \+ trie_lookup(Carried, Filler, _) )
    ).

%!  ways(+Mode, +Core, +Frame, -Ways) is det.
%   The edges of a context. They are small, and change less often than it does.

ways(Mode, Core, Frame, ways(Edges, Loops)) :-
    value(Frame, whole(Mode, Core), Context, _),
    (   Context = context(_, _, _, _, _, Loops, _, Links, _)
    ->  findall(edge(Roles, Inverses, Next), member(link(Roles, Inverses, Next, _), Links), Found),
        sort(Found, Edges)
    ;   Edges = [], Loops = 0
    ).

%!  passage(+Mode, +Core, +State, +Previous, +Frame, -Passage) is det.
%   The values of Wanted differ from those of a label, so that the two unify only if they are apart.

passage(Mode, Core, State, Previous, Frame, Passage) :-
    ( Previous = passage(Wanted0, States0, _) -> true ; Wanted0 = label{}, States0 = [State] ),
    frame_rules(Frame, Rules),
    (   State =:= 1
    ->  value(Frame, whole(Mode, Core), Context, _),
        ( effective(Frame, Rules, Context, Own) -> put_dict(Own, Wanted0, Wanted) ; Wanted = Wanted0 ),
        States = States0
    ;   value(Frame, ways(Mode, Core), ways(Edges, Loops), _)
    ->  explored(States0, at(Mode, Core, Edges, Loops, Frame, Rules), States0-Wanted0, States-Wanted)
    ;   Wanted = Wanted0, States = States0
    ),
    with_letters(Wanted, States, Rules, Passage).

explored([], _, Found, Found).
explored([State|Todo], At, States0-Wanted0, Found) :-
    At = at(Mode, Core, Edges, Loops, Frame, Rules),
    (   State =:= 1
    ->  wanted(Mode, Core, Frame, 0, 1, []-Wanted0, _-Wanted), Back = []
    ;   state_entry(Rules, State, state(_, Letters, _)),
        ( Letters /\ Loops =:= 0 -> Here = [] ; next_states([State], Loops, Rules, Here) ),
        through(Edges, State, Letters, At, Here-Wanted0, Back-Wanted)
    ),
    ord_union(States0, Back, States, New),
    append(New, Todo, More),
    explored(More, At, States-Wanted, Found).

through([], _, _, _, Found, Found).
through([edge(Roles, Inverses, Core)|Edges], State, Letters, At, Back0-Wanted0, Found) :-
    At = at(Mode, _, _, _, Frame, Rules),
    (   Letters /\ Roles =:= 0
    ->  Back = Back0, Wanted = Wanted0
    ;   Core = individual(_)            % it is checked where it has all that passes
    ->  field(cargo_atoms, Rules, Carried),
        findall(Filler-wanted, trie_gen(Carried, Filler), Pairs),
        put_dict(Pairs, Wanted0, Wanted),
        Back = Back0
    ;   next_states([State], Roles, Rules, Below),
        foldl(wanted(Mode, Core, Frame, Inverses), Below, []-Wanted0, Reached-Wanted),
        ( Reached == [] -> Back = Back0
        ; next_states(Reached, Inverses, Rules, Up), ord_union(Back0, Up, Back)
        )
    ),
    through(Edges, State, Letters, At, Back-Wanted, Found).

wanted(Mode, Core, Frame, Inverses, State, States0-Wanted0, States-Wanted) :-
    passage_of(Mode, Core, Frame, State, passage(Own, Reached, Letters)),
    put_dict(Own, Wanted0, Wanted),
    ( Letters /\ Inverses =:= 0 -> States = States0 ; append(Reached, States0, States) ).

next_states(States, Roles, Rules, Next) :-
    findall(To,
            ( member(State, States), State > 1,
              state_entry(Rules, State, state(_, Letters, Steps)), Letters /\ Roles =\= 0,
              member(step(R, Own, Final), Steps), getbit(Roles, R) =:= 1,
              ( Own > 0, To = Own ; Final == true, To = 1 ) ), Found),
    sort(Found, Next).

effective(Frame, Rules, Context, Wanted) :-
    field(atoms, Context, Label),
    field(cargo_atoms, Rules, Carried),
    value(Frame, leading(atoms, []), Leading, _),
    findall(Filler-wanted,
            (   (   member(Filler, Leading)
                ;   get_dict(Atom, Label, _), Atom > 0,
                    entry(Rules, Atom, entry(_, Joins, _, _)),
                    join(Joins, Filler, Head),
                    \+ get_dict(Head, Label, _),
                    trie_lookup(Carried, Filler, _)
                ),
                \+ get_dict(Filler, Label, _)
            ), Pairs),
    sort(Pairs, Set),
    dict_pairs(Wanted, label, Set).

join(Joins, Other, Head) :-
    member(Join, Joins),
    (   Join = with(Other, Head)
    ;   Join = joins(Partners), get_dict(Other, Partners, Heads), member(Head, Heads)
    ).

%!  leading_atoms(+Rules, -Atoms) is det.
%   The fillers of automata that can have an effect on their own, or beside a later such filler.

leading_atoms(Rules, Atoms) :-
    field(cargo_atoms, Rules, Carried),
    findall(Atom,
            ( trie_gen(Carried, Atom),
              entry(Rules, Atom, entry(Kind, Joins, _, _)),
              once(( Kind \== joining
                   ; join(Joins, Other, _), Other > Atom, trie_lookup(Carried, Other, _)
                   )) ), Atoms).
