:- module(words,
          [ word_classes/4,             % +Universe, +Sources, +Lengths, -Classes
            add_sizes/3                 % +Size, +Size, -Sum
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module(recognisers).

/** <module> Counting the words of automata

Words are counted by length, as paths through the product of the automata. A vector is an ordered
list of State-Count, and a matrix has a vector for each state. Each verdict has one more state,
which keeps all that has passed through the states with that verdict. Counts stop at a ceiling, and
a long way is gone by squaring the matrix, so a length never enlarges an automaton.
*/

ceiling(0x4000_0000_0000_0000).

%!  add_sizes(+Size, +Size, -Sum) is det.
%   A size from 2^62 on is `inf`.

add_sizes(A, B, Sum) :-
    ceiling(Ceiling),
    ( integer(A), integer(B), A + B < Ceiling -> Sum is A + B ; Sum = inf ).

%!  word_classes(+Universe, +Sources, +Lengths, -Classes) is det.
%   Lengths ascend from 0, and each starts a band. Classes has class(Verdicts, Min-Max, Size, Word)
%   for each band and list of verdicts that has words. Word has the verdicts, but any length.

word_classes(Universe, Sources, Lengths, Classes) :-
    side_by_side(Universe, Sources, States),
    length(States, Count),
    findall(Verdicts-N, nth1(N, States, state(Verdicts, _, _)), Unsorted),
    keysort(Unsorted, Sorted),
    group_pairs_by_key(Sorted, Groups),
    Table =.. [states|States],
    foldl(kind(Table), Groups, Kinds, Count, _),
    matrix(States, Kinds, Matrix),
    bands(Lengths, [1-1], graph(Count, Matrix, Kinds), Classes).

kind(Table, Verdicts-[First|Others], kind(Sink, [First|Others], Verdicts, Word), Last, Sink) :-
    Sink is Last + 1,
    arg(First, Table, state(_, Path, _)),
    pairs_keys(Path, Reversed),
    reverse(Reversed, Codes),
    atom_codes(Word, Codes).

matrix(States, Kinds, Matrix) :-
    findall(N-Sink, ( member(kind(Sink, Members, _, _), Kinds), member(N, Members) ), Unsorted),
    keysort(Unsorted, Sinks),
    maplist(state_row, States, Sinks, Rows),
    findall([Sink-1], member(kind(Sink, _, _, _), Kinds), Keeping),
    append(Rows, Keeping, All),
    Matrix =.. [matrix|All].

state_row(state(_, _, Edges), _-Sink, Row) :- summed([Sink-1|Edges], Row).

bands([Min], Vector, Graph, Classes) :- !, last_band(Min, Vector, Graph, Classes).
bands([Min, Next|Lengths], Vector0, Graph, Classes) :-
    Graph = graph(Count, Matrix, Kinds),
    Steps is Next - Min,
    advance(Steps, Matrix, Vector0, Both),
    partition(is_state(Count), Both, Vector, Totals),
    Max is Next - 1,
    classes(Kinds, Totals, Min-Max, Classes, Later),
    bands([Next|Lengths], Vector, Graph, Later).

is_state(Count, N-_) :- N =< Count.

classes([], _, _, Classes, Classes).
classes([kind(Sink, _, Verdicts, Word)|Kinds], Totals0, Band, Classes0, Classes) :-
    (   Totals0 = [Sink-Total|Totals]
    ->  add_sizes(Total, 0, Size),
        Classes0 = [class(Verdicts, Band, Size, Word)|Classes1]
    ;   Totals = Totals0, Classes1 = Classes0
    ),
    classes(Kinds, Totals, Band, Classes1, Classes).

% Infinitely many words reach a state that comes after a cycle. The other states are soon left.
last_band(Min, Vector0, graph(Count, Matrix, Kinds), Classes) :-
    entries_from_cycles(Count, Matrix, Entries),
    mapargs(exclude(is_endless(Entries)), Matrix, Acyclic),
    exclude(is_endless(Entries), Vector0, Vector),
    advance(Count, Acyclic, Vector, Finite),
    ceiling(Ceiling),
    findall(Sink-Ceiling,
            ( member(kind(Sink, Members, _, _), Kinds),
              once(( member(N, Members), is_endless(Entries, N-_) ))
            ),
            Counts, Finite),
    summed(Counts, Totals),
    classes(Kinds, Totals, Min-inf, Classes, []).

is_endless(Entries, N-_) :- arg(N, Entries, Left), Left > 0.

% For each state, the edges into it that are left after a topological sort has taken all it can.
entries_from_cycles(Count, Matrix, Entries) :-
    findall(0, between(1, Count, _), Zeros),
    Entries =.. [entries|Zeros],
    forall(( between(1, Count, N), edge(Matrix, N, Entries, Next, Old) ),
           ( New is Old + 1, nb_setarg(Next, Entries, New) )),
    ( arg(1, Entries, 0) -> peel(1, Matrix, Entries) ; true ).

edge(Matrix, N, Entries, Next, Left) :-
    arg(N, Matrix, Row), member(Next-_, Row), arg(Next, Entries, Left).

peel(N, Matrix, Entries) :-
    forall(edge(Matrix, N, Entries, Next, Old),
           ( New is Old - 1,
             nb_setarg(Next, Entries, New),
             ( New =:= 0 -> peel(Next, Matrix, Entries) ; true )
           )).

% Most vectors stop changing after a few steps, when their counts are at the ceiling.
advance(Steps, Matrix, Vector0, Vector) :-
    functor(Matrix, _, Size),
    Singly is min(Steps, 2 * Size + 300),
    Rest is Steps - Singly,
    walk(Singly, Rest, Matrix, Vector0, Vector).

walk(0, Rest, Matrix, Vector0, Vector) :- !, leap(Rest, Matrix, Vector0, Vector).
walk(Steps, Rest, Matrix, Vector0, Vector) :-
    times(Matrix, Vector0, Vector1),
    (   Vector1 == Vector0
    ->  Vector = Vector0
    ;   Left is Steps - 1, walk(Left, Rest, Matrix, Vector1, Vector)
    ).

leap(0, _, Vector0, Vector) :- !, Vector = Vector0.
leap(Steps, Matrix, Vector0, Vector) :-
    ( Steps /\ 1 =:= 1 -> times(Matrix, Vector0, Vector1) ; Vector1 = Vector0 ),
    Half is Steps >> 1,
    mapargs(times(Matrix), Matrix, Square),
    ( Square == Matrix -> Left is min(Half, 1) ; Left = Half ),
    leap(Left, Square, Vector1, Vector).

times(Matrix, Vector0, Vector) :-
    findall(Next-Paths,
            ( member(N-Count, Vector0),
              arg(N, Matrix, Row),
              member(Next-Width, Row),
              Paths is Count * Width
            ),
            Counts),
    summed(Counts, Vector).

summed(Counts, Vector) :-
    keysort(Counts, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(capped_sum, Groups, Vector).

capped_sum(N-Counts, N-Sum) :-
    sum_list(Counts, Exact), ceiling(Ceiling), Sum is min(Exact, Ceiling).
