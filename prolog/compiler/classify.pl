:- module(classify,
          [ classify/3,                 % +Goal, +Rules, -Program
            program_goal/2,             % +Program, -Literal
            predicate/2,                % +Program, -Literal
            bodies/3,                   % +Program, +Literal, -Bodies
            class/3,                    % +Program, +Literal, -Class
            reaches/3,                  % +Program, +Literal, +Other
            needs_unique_names/1,       % +Program
            is_dnr/2,                   % +Program, +Literal
            closes_cycle/2              % +Program, +Literal
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../stage_one/clauses').
:- use_module(contrapositives).

/** <module> Classification of predicates (section 4.3)

Takes the rules of a DL program and its goal. Gives a Program: the predicates that the goal
reaches, each named by a literal, with its clause bodies and one of these classes.

  | atomic  | only told facts                                                          |
  | query   | no recursion and no ancestor resolution, here or below                   |
  | horn    | recursion, but no ancestor resolution, so its results can be remembered  |
  | orphan  | the negation of the goal, without clauses                                |
  | general | ancestor resolution, here or below                                       |

A predicate with only facts is general if its own negation reaches it.
*/

%!  classify(+Goal, +Rules, -Program) is det.

classify(Goal, Rules, program(Goal, Predicates, Masks)) :-
    group_pairs_by_key(Rules, Groups),
    ord_list_to_assoc(Groups, Definitions),
    empty_assoc(None),
    postorder(Definitions, Goal, None-Order, _-[]),
    foldl(numbered, Order, Numbered, 0, _),
    list_to_assoc(Numbered, Bits),
    maplist(node(Definitions, Bits), Order, Nodes),
    Table =.. [nodes|Nodes],
    close_reach(Nodes, Table),
    pairs_keys_values(Pairs, Order, Nodes),
    list_to_assoc(Pairs, Predicates),
    foldl(add_masks(Predicates), Pairs, masks(0, 0, 0), Masks).

defined_by(Definitions, L, Bodies) :-
    ( get_assoc(L, Definitions, Found) -> Bodies = Found ; Bodies = [] ).

callees(Bodies, Ls) :-
    findall(L, ( member(Body, Bodies), member(Goal, Body), called(Goal, L) ), Found),
    sort(Found, Ls).

postorder(Definitions, L, Seen0-Order, Seen-Rest) :-
    (   get_assoc(L, Seen0, _)
    ->  Seen = Seen0, Order = Rest
    ;   put_assoc(L, Seen0, true, Seen1),
        defined_by(Definitions, L, Bodies),
        callees(Bodies, Ls),
        foldl(postorder(Definitions), Ls, Seen1-Order, Seen-[L|Rest])
    ).

numbered(L, L-I, I, Next) :- Next is I + 1.

% node(Number, Bodies, CalleeNumbers, ReachedBits)
node(Definitions, Bits, L, node(I, Bodies, Callees, 0)) :-
    get_assoc(L, Bits, I),
    defined_by(Definitions, L, Bodies),
    callees(Bodies, Ls),
    maplist(number_in(Bits), Ls, Callees).

number_in(Bits, L, I) :- get_assoc(L, Bits, I).

close_reach(Nodes, Table) :-
    foldl(extend_reach(Table), Nodes, settled, Outcome),
    ( Outcome == settled -> true ; close_reach(Nodes, Table) ).

extend_reach(Table, Node, Outcome0, Outcome) :-
    Node = node(_, _, Callees, Old),
    foldl(through(Table), Callees, Old, New),
    ( New =:= Old -> Outcome = Outcome0 ; setarg(4, Node, New), Outcome = changed ).

through(Table, I, Reach0, Reach) :-
    Position is I + 1,
    arg(Position, Table, node(_, _, _, Further)),
    Reach is Reach0 \/ Further \/ (1 << I).

% masks(DNR, Recursive, Feedback). In postorder, only a call that closes a cycle goes upwards.
add_masks(Predicates, L-node(I, _, Callees, Reach), masks(D0, R0, F0), masks(D, R, F)) :-
    (   complement(L, Negation), get_assoc(Negation, Predicates, node(_, _, _, Above))
    ->  D is D0 \/ (Above /\ (1 << I))
    ;   D = D0
    ),
    R is R0 \/ (Reach /\ (1 << I)),
    foldl(upward(I), Callees, F0, F).

upward(From, To, F0, F) :- ( To >= From -> F is F0 \/ (1 << To) ; F = F0 ).

%!  program_goal(+Program, -Literal) is det.
%!  predicate(+Program, -Literal) is multi.
%   Callers come before their callees, cycles apart.
%!  bodies(+Program, +Literal, -Bodies) is det.

program_goal(program(Goal, _, _), Goal).

predicate(program(_, Predicates, _), L) :-
    findall(I-P, gen_assoc(P, Predicates, node(I, _, _, _)), Pairs),
    sort(1, @>, Pairs, Sorted),
    member(_-L, Sorted).

bodies(program(_, Predicates, _), L, Bodies) :- get_assoc(L, Predicates, node(_, Bodies, _, _)).

%!  class(+Program, +Literal, -Class) is det.

class(program(Goal, Predicates, masks(DNR, Recursive, _)), L, Class) :-
    get_assoc(L, Predicates, node(I, Bodies, _, Reach)),
    Below is Reach \/ (1 << I),
    (   Bodies == [], complement(Goal, L) -> Class = orphan
    ;   Below /\ DNR =\= 0 -> Class = general
    ;   Below /\ Recursive =\= 0 -> Class = horn
    ;   forall(member(Body, Bodies), Body = [fact(_, _)]) -> Class = atomic
    ;   Class = query
    ).

%!  reaches(+Program, +Literal, +Other) is semidet.
%   A proof of Literal may call Other, in one step or more.

reaches(program(_, Predicates, _), L, Other) :-
    get_assoc(Other, Predicates, node(I, _, _, _)),
    get_assoc(L, Predicates, node(_, _, _, Reach)),
    getbit(Reach, I) =:= 1.

%!  needs_unique_names(+Program) is semidet.
%   A proof may rest on two names being different individuals.

needs_unique_names(program(_, Predicates, _)) :-
    gen_assoc(_, Predicates, node(_, Bodies, _, _)),
    member(Body, Bodies),
    ( memberchk(count(_, _, _, _, _), Body) ; memberchk(distinct(_, _), Body) ),
    !.

%!  is_dnr(+Program, +Literal) is semidet.
%   Literal may be called below its own negation.
%!  closes_cycle(+Program, +Literal) is semidet.
%   Every cycle of calls passes through at least one such predicate.

is_dnr(program(_, Predicates, masks(DNR, _, _)), L) :- in_mask(Predicates, L, DNR).

closes_cycle(program(_, Predicates, masks(_, _, Feedback)), L) :- in_mask(Predicates, L, Feedback).

in_mask(Predicates, L, Mask) :- get_assoc(L, Predicates, node(I, _, _, _)), getbit(Mask, I) =:= 1.
