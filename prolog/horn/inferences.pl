:- module(inferences,
          [ plain_context/4,            % +Core, +Previous, +Frame, -Context
            source/3,                   % +Frame, +Atom, -Context
            derive/4,                   % +Atoms, +Frame, +Context0, -Context
            receive/4,                  % +Cargo, +Frame, +Context0, -Context
            looped/3,                   % +Frame, +Context0, -Context
            outgoing/4,                 % +Rules, +Context, +Roles, -Cargo
            moved/4,                    % +Cargo, +Roles, +Rules, -Moved
            cargo_union/3,              % +Cargo1, +Cargo2, -Cargo
            item/3,                     % +Rules, +Context, ?Item
            has_any/2,                  % +Atoms, +Context
            missing/3,                  % +Set, +Label, -Atoms
            flagged/3,                  % +Flags, +Context0, -Context
            is_unchanged/2              % +Context0, +Context
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(entries).
:- use_module(fixpoint).

/** <module> The inferences within a context, and plain contexts

A _context_ (absorption/fields.pl) has what follows for any node with the atoms of its core. It is
`clash` if there is no such node; on the way, a clash is a failure.

A _plain_ context passes nothing down to its successors but the ranges of their roles. So what an
atom implies is the same wherever it holds: a context takes over those of its names and
existentials whole, by merging dicts, and only the joins between them are left to find. That is
complete for EL with chains, ranges and self. Beyond it, a plain context has the flag `doubt`.
*/

:- set_prolog_flag(optimise, true).

%!  plain_context(+Core, +Previous, +Frame, -Context) is semidet.

plain_context(Core, Previous, Frame, Context) :-
    frame_rules(Frame, Rules),
    (   Previous == none
    ->  begun(Core, Frame, Rules, Begun)
    ;   findall(Atom, noted(Frame, Atom), Sources),
        foldl(merged_again(Frame, Rules), Sources, Previous, Begun)
    ),
    (   integer(Core), entry(Rules, Core, entry(link, _, _, own(_, _, _, _, _, [Link])))
    ->  pulled(Link, Frame, Rules, Begun, Linked)
    ;   Linked = Begun
    ),
    looped(Frame, Linked, Looped),
    Looped = context(_, _, _, Out, Watched, Loops, Flags, _, _),
    (   ( Out /\ Watched =\= 0 ; Loops =\= 0, has_flag(Flags, bounded) )
    ->  flag_bit(doubt, Doubt), flagged(Doubt, Looped, Context)
    ;   Context = Looped
    ).

% The first parent is taken as it is. The core must be there before any join can derive it.
begun(Core, Frame, Rules, Context) :-
    top_atom(Top),
    new_record(context, [lowest=lowest(Same, [])], Empty),
    (   integer(Core)
    ->  entry(Rules, Core, Entry),
        Entry = entry(Kind, _, _, own(Heads, _, _, _, _, _)),
        ( is_name(Kind) -> Same = [Core] ; Same = [] ),
        (   Heads = [First|_], First =\= Core, entry(Rules, First, entry(Parent, _, _, _)),
            is_name(Parent)
        ->  true
        ;   First = Top
        ),
        ( Core =:= Top -> Base = Empty ; merged(First, Frame, Rules, Empty, Base, [], []) ),
        \+ bottom_atom(Core),
        field(atoms, Base, Label),
        (   get_dict(Core, Label, _)
        ->  Fired = Base, Todo = []
        ;   fired(Core, Entry, Base, Fired, [Top], Todo)
        ),
        derive(Todo, Frame, Rules, Fired, Context)
    ;   Same = [],
        maplist(depends_on(Frame), Core),
        derive([Top|Core], Frame, Rules, Empty, Context)
    ).

is_name(name).
is_name(below(_)).

merged_again(Frame, Rules, Atom, Context0, Context) :-
    merged(Atom, Frame, Rules, Context0, Context1, [], Todo),
    derive(Todo, Frame, Rules, Context1, Context).

%!  derive(+Atoms, +Frame, +Context0, -Context) is semidet.

derive(Atoms, Frame, Context0, Context) :-
    frame_rules(Frame, Rules),
    derive(Atoms, Frame, Rules, Context0, Context).

derive([], _, _, Context, Context).
derive([Atom|Atoms], Frame, Rules, Context0, Context) :-
    field(atoms, Context0, Label),
    (   get_dict(Atom, Label, _)
    ->  derive(Atoms, Frame, Rules, Context0, Context)
    ;   \+ bottom_atom(Atom),
        entry(Rules, Atom, Entry),
        arg(1, Entry, Kind),
        (   ( Kind == other ; Kind == joining )
        ->  fired(Atom, Entry, Context0, Context1, Atoms, Todo)
        ;   merged(Atom, Frame, Rules, Context0, Context1, Atoms, Todo)
        ),
        derive(Todo, Frame, Rules, Context1, Context)
    ).

%       K < A    A -> B           K < A    K < B    A and B -> C
%       ---------------           ------------------------------
%            K < B                             K < C

fired(Atom, entry(_, Joins, _, own(Heads, Out1, Watched1, Loops1, Flags1, _)),
      context(Label0, Cargo, Lowest, Out0, Watched0, Loops0, Flags0, Links, Tallies),
      context(Label, Cargo, Lowest, Out, Watched, Loops, Flags, Links, Tallies), Later, Todo) :-
    put_dict(Atom, Label0, [], Label1),
    Out is Out0 \/ Out1, Watched is Watched0 \/ Watched1,
    Loops is Loops0 \/ Loops1, Flags is Flags0 \/ Flags1,
    (   Joins == []
    ->  Label = Label1, Joined = Later
    ;   findall(Head, ( member(Join, Joins), joined(Join, Label0, Head) ), Joined, Later),
        grouped(Joins, Label1, Label)
    ),
    append(Heads, Joined, Todo).

joined(with(Other, Head), Label, Head) :- get_dict(Other, Label, _).
joined(joins(Partners), Label, Head) :- partner(Partners, Label, _, Heads), member(Head, Heads).

%       K < A    K < B    A and B are in one disjointness
%       -------------------------------------------------
%                           clash
joined(exclusive(Key), Label, Bottom) :- get_dict(Key, Label, _), bottom_atom(Bottom).

grouped([exclusive(Key)|Joins], Label0, Label) :- !,
    put_dict(Key, Label0, [], Label1),
    grouped(Joins, Label1, Label).
grouped(_, Label, Label).

%       K < A    A < B, for all of the context of A
%       -------------------------------------------
%                         K < B

merged(Atom, Frame, Rules, Context0, Context, Later, Todo) :-
    source(Frame, Atom, Source, Final),
    ( Final == true -> true ; note(Frame, Atom) ),
    (   Source == none
    ->  Context = Context0, Todo = Later
    ;   Source = context(Label1, Cargo1, lowest(Same, Above1), Out1, Watched1, Loops1, Flags1, _, _),
        Context0 = context(Label0, Cargo0, lowest(Own, Above0), Out0, Watched0, Loops0, Flags0, K, T),
        Context = context(Label, Cargo, lowest(Own, Above), Out, Watched, Loops, Flags, K, T),
        Out is Out0 \/ Out1, Watched is Watched0 \/ Watched1,
        Loops is Loops0 \/ Loops1, Flags is Flags0 \/ Flags1,
        cargo_union(Cargo0, Cargo1, Cargo),
        ( Same = [First|_] -> Offered = [First] ; Offered = Above1 ),
        ( Own = [Core], get_dict(Core, Label1, _) -> on_circle(Frame) ; true ),
        compound_name_arity(Label0, _, Size0),
        (   Size0 =:= 1
        ->  Label = Label1, Above = Offered, Todo = Later
        ;   put_dict(Label1, Label0, Label),
            lower(Above0, Label1, Offered, Above, Added),
            absent(Offered, Label0, Added),
            compound_name_arity(Label1, _, Size1),
            ( Size0 < Size1 -> Old = Label1 ; Old = Label0 ),
            select_dict(Old, Label, New),
            findall(Head, crossed(New, Old, Label, Rules, Head), Todo, Later)
        )
    ).

crossed(New, Old, Label, Rules, Head) :-
    get_dict(Atom, New, _),
    Atom > 0,
    entry(Rules, Atom, entry(_, [First|Others], _, _)),
    ( Join = First ; Others \== [], member(Join, Others) ),
    joined(Join, Old, Head),
    \+ get_dict(Head, Label, _).

lower([], _, _, Rest, Rest).
lower([Name|Names], Label, Offered, Lower, Rest) :-
    ( get_dict(Name, Label, _), \+ memberchk(Name, Offered) -> Lower = Lower1 ; Lower = [Name|Lower1] ),
    lower(Names, Label, Offered, Lower1, Rest).

absent([], _, []).
absent([Atom|Atoms], Label, Absent) :-
    ( get_dict(Atom, Label, _) -> Absent = Rest ; Absent = [Atom|Rest] ),
    absent(Atoms, Label, Rest).

%!  source(+Frame, +Atom, -Context) is det.
%   The plain context of Atom, `clash` or `none`. A name that only implies another shares the
%   context of that, and few in a long run of such names have one stored.

source(Frame, Atom, Context) :- source(Frame, Atom, Context, _).

source(Frame, Atom, Context, Final) :-
    frame_rules(Frame, Rules),
    run_above(Atom, 0, Frame, Rules, Run, End),
    value(Frame, End, Found, Final),
    (   Run = [_|Higher],
        Found = context(Label0, C, lowest(Same, _), O, W, P, F, K, T),
        \+ get_dict(Atom, Label0, _)
    ->  sort(Run, Pairs),
        put_dict(Pairs, Label0, Label),
        ( Higher = [Next-_|_], \+ get_dict(Next, Label0, _) -> Parent = Next ; Same = [Parent|_] ),
        Context = context(Label, C, lowest([Atom], [Parent]), O, W, P, F, K, T)
    ;   Context = Found
    ).

run_above(Atom, Length, Frame, Rules, Run, End) :-
    (   entry(Rules, Atom, entry(below(Parent), _, _, _)),
        Length < 32,
        \+ is_known(Frame, Atom)
    ->  depends_on(Frame, Atom),
        Run = [Atom-[]|Higher],
        Longer is Length + 1,
        run_above(Parent, Longer, Frame, Rules, Higher, End)
    ;   Run = [], End = Atom
    ).

%       K < some R B    B and the range of R < all inverse(R) C         K < some R B    B clashes
%       -------------------------------------------------------         -------------------------
%                                K < C                                            clash

pulled(link(Role, Filler, _), Frame, Rules, Context0, Context) :-
    link_entry(Rules, Role, edge(_, Inverses, Range, _)),
    source(Frame, Filler, Own),
    (   Own == none
    ->  Context = Context0
    ;   field(atoms, Own, Label),
        ( Range = [0-Set|Carried] -> missing(Set, Label, Missing) ; Carried = Range, Missing = [] ),
        (   Missing == []
        ->  Successor = Own
        ;   sort([Filler|Missing], Core), value(Frame, Core, Successor, _)
        ),
        (   Successor == none
        ->  Context = Context0
        ;   field(flags, Successor, Below),
            flag_bit(doubt, Doubt), flag_bit(nominal, Nominal),
            ( Carried == [] -> Flags is Below /\ (Doubt \/ Nominal) ; Flags is Below /\ Nominal \/ Doubt ),
            flagged(Flags, Context0, Context1),
            outgoing(Rules, Successor, Inverses, Sent),
            moved(Sent, Inverses, Rules, Cargo),
            receive(Cargo, Frame, Context1, Context)
        )
    ).

%!  has_any(+Atoms, +Context) is semidet.

has_any(Atoms, Context) :- field(atoms, Context, Label), member(A, Atoms), get_dict(A, Label, _), !.

%!  missing(+Set, +Label, -Atoms) is det.

missing(Set, Label, Atoms) :-
    (   Set :< Label
    ->  Atoms = []
    ;   findall(Atom, ( get_dict(Atom, Set, _), \+ get_dict(Atom, Label, _) ), Atoms)
    ).

%!  flagged(+Flags, +Context0, -Context) is det.

flagged(More, context(L, C, N, O, W, P, Flags0, K, T), context(L, C, N, O, W, P, Flags, K, T)) :-
    Flags is Flags0 \/ More.

%!  looped(+Frame, +Context0, -Context) is semidet.
%
%       K < self R    K < all R B           K < self R    K < A    A and self R -> B
%       -------------------------           ----------------------------------------
%                 K < B                                      K < B

looped(Frame, Context0, Context) :-
    Context0 = context(_, _, _, _, Watched, Loops, _, _, _),
    (   Loops /\ Watched =:= 0
    ->  Context = Context0
    ;   frame_rules(Frame, Rules),
        outgoing(Rules, Context0, Loops, Sent),
        moved(Sent, Loops, Rules, Cargo),
        receive(Cargo, Frame, Context0, Context1),
        findall(Head,
                ( \+ field(added, Rules, none), item(Rules, Context1, loop(R, Head)),
                  getbit(Loops, R) =:= 1 ), Heads),
        derive(Heads, Frame, Rules, Context1, Context2),
        ( is_unchanged(Context0, Context2) -> Context = Context2 ; looped(Frame, Context2, Context) )
    ).

%!  is_unchanged(+Context0, +Context) is semidet.
%   Context has no atom and no carrier that Context0 lacks.

is_unchanged(context(Label0, Cargo0, _, _, _, _, _, _, _), context(Label, Cargo, _, _, _, _, _, _, _)) :-
    compound_name_arity(Label0, _, Size),
    compound_name_arity(Label, _, Size),
    Cargo0 == Cargo.

%!  item(+Rules, +Context, ?Item) is nondet.
%   Item (entries.pl) belongs to an atom of Context.

item(Rules, Context, Item) :-
    field(atoms, Context, Label),
    get_dict(Atom, Label, _),
    Atom > 0,
    entry(Rules, Atom, entry(_, _, _, own(_, _, _, _, _, [First|Others]))),
    ( Item = First ; Others \== [], member(Item, Others) ).

                 /*******************************
                 *          UNIVERSALS          *
                 *******************************/

%!  outgoing(+Rules, +Context, +Roles, -Cargo) is det.
%   Cargo has all the universals of Context that can act on an edge with Roles.

outgoing(Rules, context(Label, Passing, _, _, Watched, _, _, _, _), Roles, Cargo) :-
    (   Watched /\ Roles =:= 0
    ->  Cargo = []
    ;   findall(State-(Filler-[]),
                ( get_dict(Atom, Label, _), Atom > 0,
                  entry(Rules, Atom, entry(_, _, [First|Others], _)),
                  ( Send = First ; Others \== [], member(Send, Others) ),
                  Send = send(State, Letters, Filler),
                  Letters /\ Roles =\= 0
                ), Pairs),
        as_cargo(Pairs, Own),
        cargo_union(Own, Passing, Cargo)
    ).

%!  moved(+Cargo, +Roles, +Rules, -Moved) is det.
%   Moved is what Cargo becomes across an edge with Roles. This is how chains are composed: for all
%   the fillers of a state at once.
%
%       x has B in the state P    R(x, y)    P leads to Q on R         y has B in a final state
%       ------------------------------------------------------         ------------------------
%                       y has B in the state Q                                   B(y)

moved(Cargo, Roles, Rules, Moved) :-
    stepped(Cargo, Roles, Rules, Steps),
    keysort(Steps, Sorted),
    gathered(Sorted, Moved).

stepped([], _, _, []).
stepped([State-Set|Cargo], Roles, Rules, Steps) :-
    (   State < 0
    ->  ( getbit(Roles, -State) =:= 1 -> Steps = [0-Set|Rest] ; Steps = Rest )
    ;   State > 1, state_entry(Rules, State, state(_, Letters, Own)), Letters /\ Roles =\= 0
    ->  steps(Own, Roles, Set, Steps, Rest)
    ;   Steps = Rest
    ),
    stepped(Cargo, Roles, Rules, Rest).

steps([], _, _, Rest, Rest).
steps([step(R, Next, Final)|Own], Roles, Set, Steps, Rest) :-
    (   getbit(Roles, R) =:= 0 -> Steps = Later
    ;   Next =:= 0 -> Steps = [1-Set|Later]
    ;   Final == true -> Steps = [1-Set, Next-Set|Later]
    ;   Steps = [Next-Set|Later]
    ),
    steps(Own, Roles, Set, Later, Rest).

gathered([], []).
gathered([State-Set|Pairs], Cargo) :-
    (   Pairs = [State-Other|Others]
    ->  put_dict(Other, Set, Both), gathered([State-Both|Others], Cargo)
    ;   Cargo = [State-Set|Rest], gathered(Pairs, Rest)
    ).

%!  cargo_union(+Cargo1, +Cargo2, -Cargo) is det.

cargo_union([], Cargo, Cargo).
cargo_union([P-These|Rest1], Cargo2, Cargo) :-
    (   Cargo2 = [Q-Those|Rest2]
    ->  (   P =:= Q -> put_dict(Those, These, Both), Cargo = [P-Both|Rest], cargo_union(Rest1, Rest2, Rest)
        ;   P < Q -> Cargo = [P-These|Rest], cargo_union(Rest1, Cargo2, Rest)
        ;   Cargo = [Q-Those|Rest], cargo_union([P-These|Rest1], Rest2, Rest)
        )
    ;   Cargo = [P-These|Rest1]
    ).

%!  receive(+Cargo, +Frame, +Context0, -Context) is semidet.

receive([], _, Context, Context).
receive([State-Set|Cargo], Frame, Context0, Context) :-
    frame_rules(Frame, Rules),
    (   State =< 1
    ->  arrived(Set, Frame, Rules, Context0, Context1),
        receive(Cargo, Frame, Context1, Context)
    ;   Context0 = context(L, Old, N, O, Watched0, P, F, K, T),
        Context = context(L, New, N, O, Watched, P, F, K, T),
        cargo_union(Old, [State-Set|Cargo], New),
        foldl(watching(Rules), [State-Set|Cargo], Watched0, Watched)
    ).

watching(Rules, State-_, Watched0, Watched) :-
    state_entry(Rules, State, state(_, Letters, _)),
    Watched is Watched0 \/ Letters.

% Most atoms that arrive only take part in joins, and are added together.
arrived(Set, Frame, Rules, Context0, Context) :-
    Context0 = context(Label0, C, N, O, W, P, F, K, T),
    (   Set :< Label0
    ->  Context = Context0
    ;   put_dict(Set, Label0, Both),
        select_dict(Label0, Both, New),
        findall(Atom, awaited(New, Both, Rules, Atom), Found),
        sort(Found, Todo),
        foldl(without(New), Todo, Both, Label),
        derive(Todo, Frame, Rules, context(Label, C, N, O, W, P, F, K, T), Context)
    ).

awaited(New, Label, Rules, Awaited) :-
    get_dict(Atom, New, _),
    entry(Rules, Atom, entry(Kind, Joins, _, _)),
    (   Kind == joining
    ->  member(Join, Joins), joined(Join, Label, Awaited), \+ get_dict(Awaited, Label, _)
    ;   Awaited = Atom
    ).

without(New, Atom, Label0, Label) :-
    ( get_dict(Atom, New, _) -> del_dict(Atom, Label0, _, Label) ; Label = Label0 ).
