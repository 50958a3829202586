:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module('../../prolog/logic/datatypes/values').

:- begin_tests(value_solver).

has(N, A, Range, has(N, A, [A], Range)).

band(Low, High, and([min(Low), max(High)])).

u(Text, eq(unknown(Text, d))).

% Verdicts under some reading, and under the plain one.
case([], true, true).
case([lacks(0, a, any)], false, false).
case([has(2, a, [a], eq(1))], false, false).
case([has(1, a, [a, b], any), apart(a, b)], false, false).
case([has(1, a, [a], U), has(1, a, [a], V), lacks(2, a, any)], true, false) :- u(x, U), u(y, V).
case([has(1, a, [a], U), has(1, b, [b], U), apart(a, b)], false, false) :- u(x, U).
case([has(1, a, [a], U), lacks(1, a, datatype(d))], false, false) :- u(x, U).
case([has(1, a, [a], U), lacks(1, a, not(integer))], true, false) :- u(x, U).
case([has(1, a, [a], U), lacks(1, a, not(integer)), has(1, b, [b], U), lacks(1, b, integer)], false,
     false) :-
    u(x, U).
case([has(1, a, [a], eq(1)), lacks(1, a, datatype(d)), has(1, b, [b], and([eq(1), datatype(d)]))],
     false, false).
case([has(5, a, [a], datatype(d)), has(5, a, [a], not(datatype(d)))], true, true).
case([has(3, a, [a], or([U, V]))], false, false) :- u(x, U), u(y, V).
case([has(Million, a, [a, c], A), has(Million, b, [b, c], B), lacks(Most, c, any)], Verdict,
     Verdict) :-
    Million = 1_000_000,
    band(1, 5_000_000, A),
    band(4_999_901, 9_000_000, B),
    member(Most-Verdict, [1_999_900-false, 1_999_901-true]).
case([has(600_000, a, [a], R), has(N, b, [b], R), apart(a, b)], Verdict, Verdict) :-
    band(1, 1_000_000, R),
    member(N-Verdict, [400_000-true, 400_001-false]).
% Half a value from each of three cells would do.
case(Constraints, Verdict, Verdict) :-
    member(Most-Verdict, [1502-false, 1503-true]),
    maplist(band, [1, 2001, 4001], [2000, 4000, 6000], [A, B, C]),
    maplist(has(1001, a), [or([A, B]), or([B, C]), or([A, C])], Needs),
    Constraints = [lacks(Most, a, any)|Needs].

verdict(Goal, Verdict) :- ( call(Goal) -> Verdict = true ; Verdict = false ).

test(cases, [forall(case(Constraints, Some, Plain)), Found == Some-Plain]) :-
    verdict(values_satisfiable(Constraints), A),
    verdict(plainly_satisfiable(Constraints), B),
    Found = A-B.

test(room) :- band(1, 3, R), has_room(R, 3), \+ has_room(R, 4), has_room(and([R, datatype(d)]), 3).

test(counting_needs_known_values) :-
    u(x, U),
    count_values([has(1, a, [a, b], eq(1)), has(1, b, [b], eq(c))], b, integer, 1),
    \+ count_values([has(1, a, [a], eq(1)), has(1, a, [a], U)], a, any, _).

% Every node has the literal x, and one of its own that must be the same value.
test(many_nodes,
     [forall(member(Last-Expected, [min(7)-true, max(4)-false])), Verdict == Expected]) :-
    u(x, X),
    findall(C,
            ( between(1, 300, N), u(N, Own),
              member(C, [has(1, N, [N], X), has(1, N, [N], Own), lacks(2, N, any),
                         lacks(1, N, not(datatype(d)))])
            ),
            Nodes),
    verdict(values_satisfiable([ lacks(1, 1, not(min(5))), lacks(1, 300, not(Last)) | Nodes ]),
            Verdict).

% The oracle tries every reading and every extension over the values 1 to Size, as bit sets.
members(any, world(All, _, _, _), All).
members(eq(V), world(_, X, Y, _), Set) :-
    ( V = unknown(x, _) -> Set = X ; V = unknown(y, _) -> Set = Y ; Set is 1 << (V - 1) ).
members(min(N), world(All, _, _, _), Set) :- Set is All >> (N - 1) << (N - 1).
members(datatype(_), world(_, _, _, D), D).
members(not(R), World, Set) :- members(R, World, Inner), arg(1, World, All), Set is All xor Inner.
members(and([R, S]), World, Set) :- members(R, World, A), members(S, World, B), Set is A /\ B.
members(or([R, S]), World, Set) :- members(R, World, A), members(S, World, B), Set is A \/ B.

world(known, Size, world(All, 0, 0, 0)) :- All is (1 << Size) - 1.
world(unknown, Size, world(All, X, Y, D)) :-
    All is (1 << Size) - 1,
    between(0, Size, I), X is 1 << I >> 1,                  % 0: it lies outside
    between(0, Size, J), Y is 1 << J >> 1,
    between(0, All, D),
    X /\ D =:= X.

oracle(Kind, Size, Constraints) :-
    world(Kind, Size, World),
    maplist(in_bits(World), Constraints, Bits),
    arg(1, World, All),
    forall(member(Node, [1, 2]),
           ( between(0, All, A), between(0, All, B), between(0, All, C),
             (A \/ B) /\ C =:= A \/ B,
             forall(member(Constraint, Bits), satisfied(Constraint, Node, [a-A, b-B, c-C]))
           )),
    !.

in_bits(World, has(N, A, _, R), has(N, A, Set)) :- members(R, World, Set).
in_bits(World, lacks(N, A, R), lacks(N, A, Set)) :- members(R, World, Set).
in_bits(_, apart(A, B), apart(A, B)).

satisfied(has(N, At-A, Set), Node, Sets) :-
    ( At == Node -> memberchk(A-Own, Sets), popcount(Own /\ Set) >= N ; true ).
satisfied(lacks(N, At-A, Set), Node, Sets) :-
    ( At == Node -> memberchk(A-Own, Sets), popcount(Own /\ Set) < N ; true ).
satisfied(apart(At-_, _), Node, Sets) :- ( At == Node -> Sets = [_-A, _-B|_], A /\ B =:= 0 ; true ).

random_range(Kind, Size, Depth, Range) :-
    (   Depth > 0, maybe
    ->  Less is Depth - 1,
        random_range(Kind, Size, Less, A),
        random_range(Kind, Size, Less, B),
        random_member(Range, [not(A), and([A, B]), or([A, B])])
    ;   random_between(1, Size, N),
        (   Kind == known
        ->  Tags = [min(N)]
        ;   Tags = [eq(unknown(x, d)), eq(unknown(y, e)), datatype(d)]
        ),
        random_member(Range, [any, eq(N), min(N)|Tags])
    ).

random_constraint(Kind, Size, Constraint) :-
    ( Kind == known -> Node = 1 ; random_between(1, 2, Node) ),
    random_member(A, [a, b, c]),
    random_range(Kind, Size, 2, Range),
    random_member(N, [1, 1, 1, 2, 2, 3]),
    random_member(Most, [1, 2, 2, 3, 3, 4]),
    sort([Node-A, Node-c], Supers),
    Has = has(N, Node-A, Supers, Range),
    Lacks = lacks(Most, Node-A, Range),
    random_member(Constraint, [Has, Has, Has, Lacks, Lacks, apart(Node-a, Node-b)]).

agrees(Kind, Size, Seed, Expected) :-
    set_random(seed(Seed)),
    random_between(3, 8, Count),
    findall(C,
            ( between(1, Count, _),
              once(( repeat, random_constraint(Kind, Size, C), \+ is_hopeless(C, Size) ))
            ),
            Constraints),
    verdict(oracle(Kind, Size, Constraints), Expected),
    band(1, Size, All),
    verdict(values_satisfiable([lacks(1, 1-c, not(All)), lacks(1, 2-c, not(All))|Constraints]),
            Found),
    assertion(Constraints-Found == Constraints-Expected).

% Too many cases would otherwise fail for one constraint alone.
is_hopeless(has(N, _, _, Range), Size) :-
    \+ ( world(unknown, Size, World), members(Range, World, Set), popcount(Set) >= N ).

test(random_constraints,
     [forall(member(Kind-Size-Runs, [known-4-400, unknown-3-200])), Seen == [false, true]]) :-
    findall(Verdict, ( between(1, Runs, Seed), agrees(Kind, Size, Seed, Verdict) ), Verdicts),
    length(Verdicts, Runs),
    sort(Verdicts, Seen).

:- end_tests(value_solver).
