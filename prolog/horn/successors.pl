:- module(successors,
          [ whole_context/5,            % +Mode, +Core, +Previous, +Frame, -Context
            denials/3,                  % +Core, -Given, -Denied
            group_copies/2,             % +Existentials, -Copies
            reply/5                     % +Mode, +Core, +Inverses, +Frame, -Reply
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(terms)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module('../logic/datatypes/values').
:- use_module(entries).
:- use_module(fixpoint).
:- use_module(inferences).
:- use_module(model_links).
:- use_module(objections).
:- use_module(passages).

/** <module> Whole contexts: what a node passes down, and what it counts

Takes a core whose plain context leaves a doubt. Gives its _whole_ context, in which each successor
has what its predecessor says of it. A core may also have carriers, and -A for an atom A that must
not hold. There are two modes.

  | forced | Kazakov's calculus for Horn SHIQ. All that it gives is entailed, a clash too         |
  | chosen | also makes choices, and checks every rule that is left. What it gives is a model     |

A choice is taken back only a few times: within its own context, or because a predecessor objects
(objections.pl). So a clash in the second mode proves nothing: it leaves the question to the tableau.
*/

:- set_prolog_flag(optimise, true).

% To try the successors again counts as eight.
most_retries(24).

%!  whole_context(+Mode, +Core, +Previous, +Frame, -Context) is semidet.

whole_context(Mode, Core, Previous, Frame, Context) :-
    frame_rules(Frame, Rules),
    core_atoms(Rules, Core, Atoms),
    denials(Atoms, Given, Denied),
    (   Previous \== none
    ->  Start = Previous
    ;   ( integer(Core) -> source(Frame, Core, Start) ; from_core(Given, Frame, Start) ),
        Start \== clash,
        so_far(Frame, Start)
    ),
    field(links, Start, Links),
    findall(Group, ( member(link(_, _, _, Group), Links), Group = [_, _|_] ), Ties),
    most_retries(Retries),
    completed(task(Mode, Denied, Frame, Rules, Retries), Ties, Start, Context).

%!  denials(+Core, -Given, -Denied) is det.

denials(Core, Given, Denied) :-
    partition(>(0), Core, Negative, Given),
    findall(Atom, ( member(Key, Negative), Atom is -Key ), Denied).

from_core(Core, Frame, Context) :-
    findall(State-(Filler-[]), ( member(Atom, Core), carried(Atom, State, Filler), State > 0 ), Pairs),
    as_cargo(Pairs, Cargo),
    include(is_plain_atom, Core, Atoms),
    top_atom(Top),
    new_record(context, [], Empty),
    append(Atoms, [Top], All),
    derive(All, Frame, Empty, Derived),
    receive(Cargo, Frame, Derived, Context).

is_plain_atom(Atom) :- carried(Atom, 0, _).

% Ties are the sets of existentials that are known to share a successor.
completed(Task, Ties, Context0, Context) :-
    Task = task(Mode, _, Frame, Rules, _),
    looped(Frame, Context0, Context1),
    findall(Item, item(Rules, Context1, Item), Items),
    is_allowed(Task, Items, Context1),
    (   Mode == chosen, member(or(Atoms), Items), \+ has_any(Atoms, Context1)
    ->  chosen(Atoms, Task, Context1, Context2),
        completed(Task, Ties, Context2, Context)
    ;   fits(Mode, Items, Rules, Context1),
        ( linked(Task, Items, Ties, Context1, Context) *-> true ; spend(Task, 8), fail )
    ).

is_allowed(task(Mode, Denied, _, Rules, _), Items, Context) :-
    field(flags, Context, Flags),
    \+ ( Mode == chosen, has_flag(Flags, nominal), \+ suits_model(Rules, Items) ),
    \+ has_any(Denied, Context).

%       K < A    A -> B1 or ... or Bn
%       -----------------------------       a choice
%          K < B1 | ... | K < Bn

chosen(Atoms, Task, Context0, Context) :-
    tried(Task, Atoms, Atom),
    Task = task(_, _, Frame, Rules, _),
    derive([Atom], Frame, Context0, Context1),
    (   entry(Rules, Atom, entry(_, _, _, own(_, _, _, _, _, Own))), memberchk(data(_), Own)
    ->  findall(Item, item(Rules, Context1, Item), Items), has_values(Items, Rules)
    ;   true
    ),
    by_choice(Context1, Context).

tried(Task, [First|Others], Option) :-
    (   Option = First
    ;   Others \== [], spend(Task, 1), tried(Task, Others, Option)
    ).

spend(Task, Cost) :-
    arg(5, Task, Before),
    Left is Before - Cost,
    nb_setarg(5, Task, Left),
    Left >= 0.

by_choice(Context0, Context) :- flag_bit(chosen, Chosen), flagged(Chosen, Context0, Context).

%       K < self R    K < self S    R and S are disjoint          no values meet the constraints of K
%       ------------------------------------------------          -----------------------------------
%                            clash                                        this is not a model

fits(Mode, Items, Rules, Context) :-
    field(loop_roles, Context, Loops),
    \+ ( Loops =\= 0, member(self(R), Items), role_entry(Rules, R, role(_, _, Excluded)),
         Loops /\ Excluded =\= 0 ),
    ( Mode == chosen -> has_values(Items, Rules) ; true ).

% An unknown datatype that no rule keeps a value out of may as well hold them all.
has_values(Items, Rules) :-
    (   memberchk(data(has(_, _, _, _)), Items)
    ->  findall(Constraint, member(data(Constraint), Items), Constraints),
        (   plainly_satisfiable(Constraints)
        ->  true
        ;   mapsubterms(widest(Rules), Constraints, Wider), Wider \== Constraints,
            plainly_satisfiable(Wider)
        )
    ;   true
    ).

widest(Rules, datatype(D), any) :- is_uncontested(Rules, datatype(D)).

linked(Task, Items, Ties, Context0, Context) :-
    Task = task(Mode, _, Frame, Rules, _),
    ( may_link(Mode, Rules) -> individual_ties(Items, Frame, Known, Ties) ; Known = Ties ),
    groups(Items, Known, Rules, Groups),
    field(out_roles, Context0, Own),
    foldl(with_roles, Groups, Own, Out),
    outgoing(Rules, Context0, Out, Sent),
    links(Groups, Task, Sent, Links, Returning, Context0, Context1),
    (   Returning \== []
    ->  append(Returning, Ties, More), completed(Task, More, Context1, Context)
    ;   \+ is_unchanged(Context0, Context1)
    ->  completed(Task, Ties, Context1, Context)
    ;   findall(Tally, ( member(Bound, Items), tally(Bound, Task, Out, Links, Context1, Tally) ), Tallies),
        (   member(Tally, Tallies), is_exceeded(Tally, Task)
        ->  merge(Tally, Task, Tie, Context1, Context2),
            completed(Task, [Tie|Ties], Context2, Context)
        ;   Context1 = context(L, C, N, O, W, P, F, _, _),
            Context = context(L, C, N, O, W, P, F, Links, Tallies)
        )
    ).

with_roles(Roles-_, Set0, Set) :- Set is Set0 \/ Roles.

%   Groups lists Roles-Existentials, one for each successor.
%
%       K < some R A    K < some S B    K < at most 1 T    R and S are below T
%       ----------------------------------------------------------------------
%                         K < some (R and S) (A and B)

groups(Items, Ties, Rules, Groups) :-
    singles(Items, Rules, Singles, 0, Functional),
    (   Ties == []
    ->  All = Singles
    ;   foldl(tied(Rules), Ties, Singles, All)
    ),
    ( Functional =:= 0 -> Groups = All ; foldl(grouped(Functional), All, [], Groups) ).

singles([], _, [], Functional, Functional).
singles([Item|Items], Rules, Singles, Functional0, Functional) :-
    (   Item = link(R, _, _)
    ->  role_entry(Rules, R, role(Roles, _, _)), Singles = [Roles-[Item]|Rest], Functional1 = Functional0
    ;   Singles = Rest,
        ( Item = atmost(1, R, Top), top_atom(Top) -> Functional1 is Functional0 \/ 1 << R
        ; Functional1 = Functional0
        )
    ),
    singles(Items, Rules, Rest, Functional1, Functional).

tied(Rules, Tie, Groups0, [Group|Others]) :-
    partition(overlaps(Tie), Groups0, Sharing, Others),
    singles(Tie, Rules, Own, 0, _),
    append(Own, Sharing, Parts),
    foldl(united, Parts, 0-[], Group).

overlaps(Tie, _-Members) :- ord_intersection(Tie, Members, Shared), \+ maplist(is_role_only, Shared).

% It gives its group's edge another role, but has no successor that two groups could share.
is_role_only(link(_, _, 0)).

united(Roles1-These, Roles2-Those, Roles-Members) :-
    Roles is Roles1 \/ Roles2,
    ord_union(These, Those, Members).

grouped(Functional, Group, Groups0, Groups) :-
    Group = Roles-_,
    Shared is Roles /\ Functional,
    (   Shared =\= 0, sharing(Groups0, Shared, Other, Others)
    ->  united(Group, Other, Both), grouped(Functional, Both, Others, Groups)
    ;   Groups = [Group|Groups0]
    ).

sharing([Group|Groups], Shared, Found, Others) :-
    Group = Roles-_,
    (   Roles /\ Shared =\= 0
    ->  Found = Group, Others = Groups
    ;   Others = [Group|Rest], sharing(Groups, Shared, Found, Rest)
    ).

%       K < some R A    K < all R B         K < some R L    L < all inverse(R) B
%       ---------------------------         ------------------------------------
%          K < some R (A and B)                            K < B

links([], _, _, [], [], Context, Context).
links([Roles-Group|Groups], Task, Sent, [link(Roles, Inverses, Core, Group)|Links], Returning,
      Context0, Context) :-
    Task = task(Mode, _, Frame, Rules, _),
    edge(Group, Rules, Inverses, Range, Excluded, Fillers),
    Roles /\ Excluded =:= 0,
    ( Sent == [] -> Cargo = Range ; moved(Sent, Roles, Rules, Moved), cargo_union(Range, Moved, Cargo) ),
    (   may_link(Mode, Rules), member(Nominal, Fillers), is_nominal(Rules, Nominal)
    ->  group_copies(Group, 1),
        linked_individual(Nominal, Fillers, Cargo, Inverses, Frame, Context0, Context1),
        Core = individual(Nominal), Returning = Later
    ;   successor(Group, Fillers, Cargo, Inverses, Task, Core, Returning-Later, Context0, Context1)
    ),
    links(Groups, Task, Sent, Links, Later, Context1, Context).

may_link(chosen, Rules) :- \+ field(individuals_of, Rules, none).

successor(Group, Fillers, Cargo, Inverses, Task, Core, Returning-Later, Context0, Context) :-
    Task = task(_, _, Frame, _, _),
    ( Cargo = [0-Given|Carried] -> true ; Given = none, Carried = Cargo ),
    least_core(Fillers, Given, Frame, Least),
    replied(Least, Carried, Inverses, Task, Core-Full, Context0, Context1),
    returning(Full, Task, Group, Returning, Later, Context1, Context).

% A successor whose choices do not suit its predecessor is asked again, with denials in its core.
replied(Atoms, Carried, Inverses, Task, Outcome, Context0, Context) :-
    Task = task(Mode, Denied, Frame, Rules, _),
    (   Carried == []
    ->  numbered_core(Rules, Atoms, Core), Context1 = Context0
    ;   passed(Carried, Inverses, Mode, Frame, Atoms, Core, Back),
        flag_bit(withheld, Withheld),
        flagged(Withheld, Context0, Flagged),
        receive(Back, Frame, Flagged, Context1)
    ),
    value(Frame, reply(Mode, Core, Inverses), Reply, _),
    ( Reply == none -> Pulled = [], Full = [], Flags = 0 ; Reply = reply(Pulled, Full, Flags) ),
    flagged(Flags, Context1, Context2),
    (   \+ has_flag(Flags, chosen)
    ->  receive(Pulled, Frame, Context2, Context), Outcome = Core-Full
    ;   accepted(Pulled, Denied, Frame, Context2, Context)
    ->  Outcome = Core-Full
    ;   least_context(Mode, Core, Frame, Successor),
        objection(Pulled, Successor, Denied, Frame, Context2, Denials),
        ord_union(Atoms, Denials, Stricter, [_|_]),
        spend(Task, 2),
        by_choice(Context0, Chosen),
        replied(Stricter, Carried, Inverses, Task, Outcome, Chosen, Context)
    ).

edge([link(R, Filler, _)|Links], Rules, Inverses, Range, Excluded, [Filler|Fillers]) :-
    link_entry(Rules, R, edge(_, Inverses1, Range1, Excluded1)),
    (   Links == []
    ->  Inverses = Inverses1, Range = Range1, Excluded = Excluded1, Fillers = []
    ;   edge(Links, Rules, Inverses2, Range2, Excluded2, Fillers),
        Inverses is Inverses1 \/ Inverses2,
        cargo_union(Range1, Range2, Range),
        Excluded is Excluded1 \/ Excluded2
    ).

% Leaves out what the fillers plainly imply, so that more successors share a context.
least_core([Filler], none, _, Core) :- !, Core = [Filler].
least_core(Fillers, Given, Frame, Core) :-
    foldl(lowest_filler(Frame), Fillers, []-label{}, Kept-Implied),
    ( Given == none -> Missing = [] ; missing(Given, Implied, Missing) ),
    append(Kept, Missing, Atoms),
    sort(Atoms, Core).

lowest_filler(Frame, Filler, Kept0-Implied0, Kept-Implied) :-
    (   get_dict(Filler, Implied0, _)
    ->  Kept-Implied = Kept0-Implied0
    ;   source(Frame, Filler, Context),
        field(atoms, Context, Label),
        exclude(is_in(Label), Kept0, Others),
        Kept = [Filler|Others],
        put_dict(Label, Implied0, Implied)
    ).

is_in(Label, Atom) :- get_dict(Atom, Label, _).

%       K < some R L    K < A    L < some S B    L < at most 1 T A    B < A
%       -------------------------------------------------------------------   inverse(R) and S
%                    K < B        K < some (R and inverse(S)) L                  are below T

returning([], _, _, Ties, Ties, Context, Context).
returning([full(Counted, Own)|Full], Task, Group, Ties, Later, Context0, Context) :-
    Task = task(Mode, _, Frame, Rules, _),
    field(atoms, Context0, Label),
    (   \+ get_dict(Counted, Label, _)
    ->  Ties = Ties1, Context1 = Context0
    ;   Own == many
    ->  Mode == forced, Ties = Ties1, Context1 = Context0
    ;   edge(Own, Rules, _, Range, _, Fillers),
        derive(Fillers, Frame, Context0, Derived),
        receive(Range, Frame, Derived, Context1),
        top_atom(Top),
        findall(Link, ( member(link(R, _, _), Own), Back is R xor 1, Link = link(Back, Top, _),
                        is_role_only(Link) ), Found, Group),
        sort(Found, Tie),
        ( Tie == Group -> Ties = Ties1 ; Ties = [Tie|Ties1] )
    ),
    returning(Full, Task, Group, Ties1, Later, Context1, Context).

%!  reply(+Mode, +Core, +Inverses, +Frame, -Reply) is semidet.
%   Reply is reply(Cargo, Full, Flags): what a node with Core says of the predecessor that it reaches
%   on Inverses. Full lists full(Atom, Own) for each bound that leaves no room for a predecessor with
%   Atom: it must be the successor of the existentials Own, unless that is `many`.

reply(Mode, Core, Inverses, Frame, Reply) :-
    least_context(Mode, Core, Frame, Context),
    (   Context == none
    ->  Reply = reply([], [], 0)
    ;   Context = context(_, _, _, _, _, _, Own, _, Tallies),
        frame_rules(Frame, Rules),
        outgoing(Rules, Context, Inverses, Sent),
        moved(Sent, Inverses, Rules, Cargo),
        findall(full(Atom, Group),
                ( member(tally(N, R, Atom, Count, Groups), Tallies),
                  Count >= N, getbit(Inverses, R) =:= 1,
                  ( Count =:= 1, Groups = [Only] -> Group = Only ; Group = many ) ), Full),
        flag_bit(chosen, Chosen),
        Flags is Own /\ Chosen,
        Reply = reply(Cargo, Full, Flags)
    ).

least_context(Mode, Core, Frame, Context) :-
    (   Core = individual(Atom)
    ->  value(Frame, individual(Mode, Atom), individual(_, _, Context), _)
    ;   integer(Core), source(Frame, Core, Plain),
        \+ ( field(flags, Plain, Flags), has_flag(Flags, doubt) )
    ->  Context = Plain
    ;   value(Frame, whole(Mode, Core), Context, _)
    ).

tally(atmost(N, R, Atom), Task, Out, Links, Context, tally(N, R, Atom, Count, Groups)) :-
    Context = context(Label, _, _, _, _, Loops, _, _, _),
    getbit(Out \/ Loops, R) =:= 1,
    findall(Group,
            ( member(link(Roles, _, Core, Group), Links), getbit(Roles, R) =:= 1,
              successor_has(Task, Core, Atom) ), Groups),
    ( getbit(Loops, R) =:= 1, get_dict(Atom, Label, _) -> Itself = 1 ; Itself = 0 ),
    foldl(plus_copies, Groups, Itself, Count).

successor_has(_, _, Top) :- top_atom(Top), !.
successor_has(task(Mode, _, Frame, _, _), Core, Atom) :-
    least_context(Mode, Core, Frame, Context),
    field(atoms, Context, Label),
    get_dict(Atom, Label, _).

plus_copies(Group, Count0, Count) :- group_copies(Group, Copies), Count is Count0 + Copies.

is_exceeded(tally(N, _, _, Count, Groups), Task) :-
    Count > N,
    ( arg(1, Task, chosen) -> true ; N =:= 1, Groups = [_, _|_] ).

%       K < some R A    K < some R B    K < at most n R C    A < C    B < C
%       -------------------------------------------------------------------   a choice, unless n = 1
%                             K < some R (A and B)

merge(tally(N, _, _, _, Groups), Task, Tie, Context0, Context) :-
    Groups = [_, _|_],
    (   N =:= 1
    ->  ord_union(Groups, Tie), Context = Context0
    ;   findall([A, B], ( append(_, [A|Later], Groups), member(B, Later) ), Pairs),
        tried(Task, Pairs, Pair),
        ord_union(Pair, Tie),
        by_choice(Context0, Context)
    ).

%!  group_copies(+Existentials, -Copies) is det.
%   The model has so many copies of the successor that they share.

group_copies(Group, Copies) :- sort(3, @>, Group, [link(_, _, Copies)|_]).
