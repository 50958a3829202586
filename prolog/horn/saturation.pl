:- module(saturation,
          [ saturate/3,                 % +Rules, +Atoms, -Contexts
            saturated/4,                % +Rules, +Contexts, +Atoms, -Context
            known_context/3,            % +Contexts, +Atom, -Context
            consequences/2              % +Contexts, -Pairs
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../absorption/fields').
:- use_module('../absorption/rules').
:- use_module(exactness).

/** <module> Consequence-based reasoning with the Horn rules

Takes rules and sets of atoms. Gives a _context_ for each: the atoms that follow from its core,
and a link to the context of each successor. This is Kazakov's calculus for Horn SHIQ. Its
results always hold. A context is marked `exact` if it also meets every rule that the calculus
leaves out, and so do its successors; it is then a model. Otherwise it is `partial`.

A link is link(Roles, InverseRoles, Context, Seen). Seen is seen(Version, Alls) for what has
been read from the successor, or extra(Atoms) if the successor has yet to be given Atoms. A new
context starts as a copy of one with a smaller core.
*/

:- set_prolog_flag(optimise, true).

%!  saturate(+Rules, +Atoms, -Contexts) is det.
%   Contexts has a marked context for each of Atoms.

saturate(Rules, Atoms, Contexts) :-
    empty_assoc(Empty),
    Contexts = contexts(Empty, 0),
    state(Rules, Contexts, State),
    maplist(atom_context(State), Atoms, Roots),
    settle(Roots, State).

%!  saturated(+Rules, +Contexts, +Atoms, -Context) is det.
%   Context is the marked context of the conjunction of Atoms, which is added to Contexts.

saturated(Rules, Contexts, [Atom|Atoms], Context) :-
    state(Rules, Contexts, State),
    atom_context(State, Atom, First),
    widened(First, Atoms, State, Context),
    settle([Context], State).

state(Rules, Contexts, state(Actions, Roles, Contexts)) :-
    field(actions, Rules, Actions),
    field(roles, Rules, Roles).

%!  known_context(+Contexts, +Atom, -Context) is semidet.

known_context(contexts(Table, _), Atom, Context) :- get_assoc([Atom], Table, Context).

%!  consequences(+Contexts, -Pairs) is det.
%   Pairs has Atom-Implied for what an atom implies by way of its successors.

consequences(contexts(Table, _), Pairs) :-
    findall(Atom-Implied,
            ( gen_assoc([Atom], Table, Context),
              field(pulled, Context, Pulled),
              member(Implied, Pulled)
            ),
            Pairs).

atom_context(State, Atom, Context) :- atom_context(Atom, [], State, Context).

atom_context(Atom, Below, State, Context) :-
    State = state(Actions, _, Contexts),
    (   known_context(Contexts, Atom, Found)
    ->  Context = Found
    ;   top_atom(Atom)
    ->  new_record(context, [], Empty),
        derived_context(Empty, [Atom], [Atom], State, Context)
    ;   arg(Atom, Actions, Own),
        ( member(is(Parent), Own), \+ memberchk(Parent, [Atom|Below]) -> true ; top_atom(Parent) ),
        atom_context(Parent, [Atom|Below], State, Above),
        derived_context(Above, [Atom], [Atom], State, Context)
    ).

widened(Context0, Atoms, State, Context) :-
    field(atoms, Context0, Label),
    missing(Atoms, Label, Missing0),
    (   Missing0 == []
    ->  Context = Context0
    ;   sort(Missing0, Missing),
        field(core, Context0, Core0),
        ord_union(Core0, Missing, Core),
        derived_context(Context0, Core, Missing, State, Context)
    ).

missing([], _, []).
missing([Atom|Atoms], Label, Missing) :-
    ( get_dict(Atom, Label, _) -> Missing = Rest ; Missing = [Atom|Rest] ),
    missing(Atoms, Label, Rest).

derived_context(Source, Core, Atoms, State, Context) :-
    State = state(_, _, Contexts),
    arg(1, Contexts, Table0),
    (   get_assoc(Core, Table0, Found)
    ->  Context = Found
    ;   Source =.. Fields,
        Context =.. Fields,
        set_field(core, Context, Core),
        set_field(pulled, Context, []),
        set_field(mark, Context, 0),
        put_assoc(Core, Table0, Context, Table),
        setarg(1, Contexts, Table),
        derive_all(Atoms, Context, State),
        changed(Context, State),
        refresh(Context, State)
    ).

derive_all([], _, _).
derive_all([Atom|Atoms], Context, State) :-
    derive(Atom, Context, State),
    derive_all(Atoms, Context, State).

derive(Atom, Context, State) :-
    field(atoms, Context, Label0),
    (   get_dict(Atom, Label0, _)
    ->  true
    ;   put_dict(Atom, Label0, [], Label),
        set_field(atoms, Context, Label),
        State = state(Table, _, _),
        arg(Atom, Table, Actions),
        act(Actions, Context, State)
    ).

act([], _, _).
act([Action|Actions], Context, State) :-
    action(Action, Context, State),
    act(Actions, Context, State).

action(is(Head), Context, State) :- derive(Head, Context, State).
action(with(Other, Head), Context, State) :-
    field(atoms, Context, Label),
    ( get_dict(Other, Label, _) -> derive(Head, Context, State) ; true ).
action(joins(Partners), Context, State) :-
    field(atoms, Context, Label),
    joined_heads(Partners, Label, Matches),
    maplist(derive_heads(Context, State), Matches).
action(exclusive(Key), Context, State) :-
    field(atoms, Context, Label0),
    (   get_dict(Key, Label0, _)
    ->  bottom_atom(Bottom),
        derive(Bottom, Context, State)
    ;   put_dict(Key, Label0, [], Label),
        set_field(atoms, Context, Label)
    ).
action(clash, _, _).
action(counted, _, _).
action(loop(_, _), _, _).
action(token(_), _, _).
action(named, Context, _) :- push_field(doubts, Context, named).
action(uncertain, Context, _) :- push_field(doubts, Context, uncertain).
action(self(_), Context, _) :- push_field(doubts, Context, self).
action(all(Role, Filler), Context, _) :-
    All = all(Role, Filler),
    push_field(alls, Context, All),
    push_field(new_alls, Context, All).
action(some(Role, Filler), Context, _) :- push_field(new_links, Context, Role-Filler).
action(atleast(N, Role, Filler), Context, _) :-
    push_field(new_links, Context, Role-Filler),
    push_field(doubts, Context, atleast(N, Role)).
action(link(Role, _, Filler), Context, _) :- push_field(new_links, Context, Role-Filler).
action(atmost(N, Role, Filler), Context, _) :-
    (   N =:= 1, top_atom(Filler)
    ->  field(functional, Context, Roles0),
        Roles is Roles0 \/ (1 << Role),
        set_field(functional, Context, Roles)
    ;   push_field(doubts, Context, atmost(N, Role))
    ).
action(or(Alternatives), Context, _) :- push_field(doubts, Context, or(Alternatives)).
action(nominal(_), Context, _) :- push_field(doubts, Context, nominal).
action(data(Constraint), Context, _) :- push_field(doubts, Context, data(Constraint)).

derive_heads(Context, State, _-Heads) :- derive_all(Heads, Context, State).

is_unsatisfiable(Context) :-
    field(atoms, Context, Label),
    bottom_atom(Bottom),
    get_dict(Bottom, Label, _).

%   Brings Context up to date with itself and its successors. Other contexts may copy it while
%   its successors are being made, so it is changed only after that.
refresh(Context, State) :-
    field(links, Context, Links0),
    field(new_links, Context, New),
    field(new_alls, Context, NewAlls),
    field(functional, Context, Functional),
    field(grouped, Context, Grouped),
    (   is_unsatisfiable(Context)
    ->  set_field(links, Context, [])
    ;   New == [], NewAlls == [], Functional == Grouped, all_seen(Links0)
    ->  true
    ;   field(alls, Context, Alls),
        ( NewAlls == [] -> Links1 = Links0 ; pushed(Links0, NewAlls, Links1) ),
        (   Functional == Grouped
        ->  Links2 = Links1
        ;   foldl(grouped(Functional, Alls), Links1, [], Links2)
        ),
        foldl(linked(Functional, Alls, State), New, Links2, Links3),
        pulled(Links3, Alls, State, Links, Pulled, Widened),
        set_field(links, Context, Links),
        set_field(new_links, Context, []),
        set_field(new_alls, Context, []),
        ( Widened == true -> Settled = none ; Settled = Functional ),
        set_field(grouped, Context, Settled),
        field(atoms, Context, Before),
        maplist(derive_pulled(Context, State), Pulled),
        field(atoms, Context, After),
        (   New == [], NewAlls == [], Functional == Grouped, Widened \== true,
            same_term(Before, After), same_targets(Links0, Links)
        ->  true
        ;   changed(Context, State)
        ),
        refresh(Context, State)
    ).

changed(Context, state(_, _, Contexts)) :-
    arg(2, Contexts, Clock0),
    Clock is Clock0 + 1,
    setarg(2, Contexts, Clock),
    set_field(version, Context, Clock).

all_seen([]).
all_seen([link(_, _, Target, seen(Version, _))|Links]) :-
    field(version, Target, Version),
    all_seen(Links).

same_targets([], []).
same_targets([link(_, _, A, _)|As], [link(_, _, B, _)|Bs]) :- same_term(A, B), same_targets(As, Bs).

derive_pulled(Context, State, Atom) :-
    field(atoms, Context, Label),
    (   get_dict(Atom, Label, _)
    ->  true
    ;   push_field(pulled, Context, Atom),
        derive(Atom, Context, State)
    ).

%   fillers(+Alls, +Stop, +Roles, -Atoms, ?Rest): of the universals on Roles, up to the tail Stop.
fillers(Alls, Stop, Roles, Atoms, Rest) :-
    (   same_term(Alls, Stop)
    ->  Atoms = Rest
    ;   Alls = [all(Role, Filler)|Older],
        ( getbit(Roles, Role) =:= 1 -> Atoms = [Filler|Atoms1] ; Atoms = Atoms1 ),
        fillers(Older, Stop, Roles, Atoms1, Rest)
    ).

extra(seen(_, _), []).
extra(extra(Atoms), Atoms).

pushed(Links0, Alls, Links) :-
    foldl(with_role, Alls, 0, Restricted),
    maplist(push(Restricted, Alls), Links0, Links).

with_role(all(Role, _), Roles0, Roles) :- Roles is Roles0 \/ (1 << Role).

push(Restricted, Alls, Link0, Link) :-
    Link0 = link(Roles, Inverses, Target, Seen),
    (   Roles /\ Restricted =:= 0
    ->  Link = Link0
    ;   extra(Seen, Old),
        fillers(Alls, [], Roles, Atoms, Old),
        Link = link(Roles, Inverses, Target, extra(Atoms))
    ).

linked(Functional, Alls, State, Role-Filler, Links0, Links) :-
    State = state(_, Table, _),
    arg(Role, Table, role(Roles, Range, _)),
    Back is Role xor 1,
    arg(Back, Table, role(Inverses, _, _)),
    fillers(Alls, [], Roles, Atoms, Range),
    atom_context(Filler, [], State, Target),
    grouped(Functional, Alls, link(Roles, Inverses, Target, extra(Atoms)), Links0, Links).

%   Adds a link, merged with those that share a functional role with it.
grouped(Functional, Alls, Link, Links0, Links) :-
    Link = link(Roles1, Inverses1, Target1, Seen1),
    Shared is Roles1 /\ Functional,
    (   Shared =\= 0,
        select_sharing(Links0, Shared, link(Roles2, Inverses2, Target2, Seen2), Others)
    ->  Roles is Roles1 \/ Roles2,
        Inverses is Inverses1 \/ Inverses2,
        extra(Seen1, Extra1),
        extra(Seen2, Extra2),
        field(core, Target2, Core),
        append([Core, Extra1, Extra2], Given),
        fillers(Alls, [], Roles, Atoms, Given),
        grouped(Functional, Alls, link(Roles, Inverses, Target1, extra(Atoms)), Others, Links)
    ;   Links = [Link|Links0]
    ).

select_sharing([Link|Links], Shared, Found, Others) :-
    arg(1, Link, Roles),
    (   Roles /\ Shared =\= 0
    ->  Found = Link, Others = Links
    ;   Others = [Link|Rest],
        select_sharing(Links, Shared, Found, Rest)
    ).

%   pulled(+Links0, +Alls, +State, -Links, -Atoms, -Widened): Atoms is what the successors say
%   of their predecessor. Widened is `true` if a link has gained roles.
pulled([], _, _, [], [], _).
pulled([Link0|Links0], Alls, State, [Link|Links], Atoms, Widened) :-
    Link0 = link(Roles, Inverses, Target0, Seen),
    (   Seen = seen(Version, _), field(version, Target0, Version)
    ->  Link = Link0, Atoms = Rest
    ;   (   Seen = seen(_, Read)
        ->  Target = Target0
        ;   Seen = extra(Extra), Read = [],
            widened(Target0, Extra, State, Target)
        ),
        pull(Roles, Inverses, Target, Read, Alls, Link, Atoms, Rest, Widened)
    ),
    pulled(Links0, Alls, State, Links, Rest, Widened).

pull(Roles0, Inverses0, Target, Read, Alls, Link, Atoms, Rest, Widened) :-
    field(version, Target, Version),
    field(alls, Target, TargetAlls),
    field(functional, Target, Functional),
    Shared is Functional /\ Inverses0,
    (   is_unsatisfiable(Target)
    ->  bottom_atom(Bottom),
        Atoms = [Bottom|Rest],
        Roles = Roles0, Inverses = Inverses0
    ;   fillers(TargetAlls, Read, Inverses0, Atoms, Atoms1),
        ( Shared =:= 0 -> Back = [] ; field(links, Target, Back) ),
        returning(Back, Shared, Roles0-Inverses0, Roles-Inverses, Atoms1, Rest)
    ),
    (   Roles == Roles0
    ->  Link = link(Roles, Inverses, Target, seen(Version, TargetAlls))
    ;   Widened = true,
        fillers(Alls, [], Roles, Extra, []),
        Link = link(Roles, Inverses, Target, extra(Extra))
    ).

%   A successor's link on a role that is functional there, and leads back, ends at the predecessor.
returning([], _, Sets, Sets, Atoms, Atoms).
returning([link(Out, In, Target, Seen)|Links], Shared, Roles0-Inverses0, Sets, Atoms, Rest) :-
    (   Out /\ Shared =:= 0
    ->  returning(Links, Shared, Roles0-Inverses0, Sets, Atoms, Rest)
    ;   Roles is Roles0 \/ In,
        Inverses is Inverses0 \/ Out,
        field(core, Target, Core),
        extra(Seen, Extra),
        append(Extra, Atoms2, Atoms1),
        append(Core, Atoms1, Atoms),
        returning(Links, Shared, Roles-Inverses, Sets, Atoms2, Rest)
    ).

%   Refreshes all that Roots reach, successors first, until nothing changes, and then marks it.
settle(Roots, State) :-
    State = state(_, _, Contexts),
    arg(2, Contexts, Clock0),
    Pass is Clock0 + 1,
    setarg(2, Contexts, Pass),
    foldl(sweep(Pass, State), Roots, Reached, []),
    (   arg(2, Contexts, Pass)
    ->  State = state(_, Table, _), mark_contexts(Table, Reached)
    ;   settle(Roots, State)
    ).

sweep(Pass, State, Context, Reached, Rest) :-
    field(mark, Context, Mark),
    (   ( Mark == Pass ; atom(Mark) )
    ->  Reached = Rest
    ;   set_field(mark, Context, Pass),
        field(links, Context, Links),
        sweep_links(Links, Pass, State, Reached, [Context|Rest]),
        refresh(Context, State)
    ).

sweep_links([], _, _, Reached, Reached).
sweep_links([link(_, _, Target, _)|Links], Pass, State, Reached, Rest) :-
    sweep(Pass, State, Target, Reached, Reached1),
    sweep_links(Links, Pass, State, Reached1, Rest).
