:- module(automata,
          [ minimal/3,                  % :IsBelow, +Moves, -Automaton
            without_suffixes/2,         % +Automaton, -Pruned
            residuals/2                 % +Automaton, -Keys
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).

:- meta_predicate minimal(2, +, -).

/** <module> Finite automata over roles

Takes Moves, a list of move(From, Letter, To) and skip(From, To) between any ground terms, from
the state `start` to the state `end`. Gives an Automaton: states(S1, ..., Sn), where S1 is the
start, and each is state(Final, Steps), with Steps an ordered set of Letter-Number.

An edge matches every letter that is above its role, so a word stands for all those below it.
*/

%!  minimal(:IsBelow, +Moves, -Automaton) is det.
%   call(IsBelow, Letter, Other) holds if Other matches whatever Letter does.

minimal(IsBelow, Moves, Automaton) :-
    findall(Letter, member(move(_, Letter, _), Moves), Found),
    sort(Found, Letters),
    findall(Letter-Below, ( member(Letter, Letters), below(IsBelow, Letters, Letter, Below) ), Order),
    list_to_assoc(Order, Lower),
    deterministic(Moves, Lower, States),
    merged(States, Classes),
    quotient(States, Classes, Lower, Automaton).

below(IsBelow, Letters, Letter, Below) :-
    findall(Other, ( member(Other, Letters), call(IsBelow, Other, Letter) ), Below).

% The subset construction. A set of states is an integer.
deterministic(Moves, Lower, States) :-
    findall(State, ( member(Move, Moves), end_of(Move, State) ), Found),
    sort([start, end|Found], Names),
    findall(Name-Bit, nth0(Bit, Names, Name), Numbered),
    list_to_assoc(Numbered, Bits),
    findall(From-To, member(skip(From, To), Moves), Skips),
    grouped(Skips, Skipping),
    findall(Name-Set, ( member(Name, Names), closure([Name], Skipping, Bits, 0, Set) ), Closed),
    list_to_assoc(Closed, Closures),
    findall(Bit-(Letter-Set),
            ( member(move(From, Upper, To), Moves), get_assoc(From, Bits, Bit),
              get_assoc(To, Closures, Set), get_assoc(Upper, Lower, Letters),
              member(Letter, Letters) ), Steps),
    grouped(Steps, Stepping),
    get_assoc(start, Closures, Start),
    get_assoc(end, Bits, End),
    list_to_assoc([Start-1], Seen),
    explored([Start|Tail], Tail, Seen-1, Stepping, End, List),
    States =.. [states|List].

end_of(move(From, _, To), State) :- ( State = From ; State = To ).
end_of(skip(From, To), State) :- ( State = From ; State = To ).

grouped(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Assoc).

closure([], _, _, Set, Set).
closure([Name|Names], Skipping, Bits, Set0, Set) :-
    get_assoc(Name, Bits, Bit),
    (   getbit(Set0, Bit) =:= 1
    ->  closure(Names, Skipping, Bits, Set0, Set)
    ;   Set1 is Set0 \/ 1 << Bit,
        ( get_assoc(Name, Skipping, Next) -> append(Next, Names, Todo) ; Todo = Names ),
        closure(Todo, Skipping, Bits, Set1, Set)
    ).

explored(Queue, Tail, _, _, _, States) :- Queue == Tail, !, States = [].
explored([Set|Queue], Tail0, Seen0, Stepping, End, [state(Final, Steps)|States]) :-
    ( getbit(Set, End) =:= 1 -> Final = true ; Final = false ),
    findall(Step, ( in_set(Set, Bit), get_assoc(Bit, Stepping, Own), member(Step, Own) ), Found),
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    foldl(numbered, Groups, Steps, Seen0-Tail0, Seen-Tail),
    explored(Queue, Tail, Seen, Stepping, End, States).

in_set(Set, Bit) :-
    Set =\= 0,
    ( Bit is lsb(Set) ; Rest is Set /\ (Set - 1), in_set(Rest, Bit) ).

numbered(Letter-Sets, Letter-Number, (Known0-Last0)-Tail0, (Known-Last)-Tail) :-
    foldl(united, Sets, 0, Set),
    (   get_assoc(Set, Known0, Number)
    ->  Known-Last = Known0-Last0, Tail0 = Tail
    ;   Number is Last0 + 1, Last = Number,
        put_assoc(Set, Known0, Number, Known),
        Tail0 = [Set|Tail]
    ).

united(These, Those, Set) :- Set is These \/ Those.

% Moore's refinement. The class of a state is the least state that cannot be told from it.
merged(States, Classes) :-
    States =.. [_|List],
    same_length(List, Ones),
    maplist(=(1), Ones),
    Coarse =.. [classes|Ones],
    refined(List, Coarse, Classes).

refined(List, Coarse, Classes) :-
    findall(Row-N, ( nth1(N, List, State), by_class(Coarse, State, Row) ), Rows),
    keysort(Rows, Sorted),
    group_pairs_by_key(Sorted, Groups),
    functor(Coarse, _, Count),
    functor(Fine, classes, Count),
    maplist(classed(Fine), Groups),
    ( Fine == Coarse -> Classes = Fine ; refined(List, Fine, Classes) ).

by_class(Classes, state(Final, Steps0), state(Final, Steps)) :-
    maplist(renamed(Classes), Steps0, Steps).

renamed(Names, Letter-State, Letter-Name) :- arg(State, Names, Name).

classed(Classes, _-[Least|Others]) :- maplist(named(Classes, Least), [Least|Others]).

named(Names, Name, State) :- arg(State, Names, Name).

quotient(States, Classes, Lower, Automaton) :-
    findall(N, ( arg(N, Classes, Class), N =:= Class ), Kept),
    functor(Classes, _, Count),
    functor(Numbers, numbers, Count),
    foldl(counted(Numbers), Kept, 1, _),
    findall(state(Final, Steps),
            ( member(N, Kept), arg(N, States, State), by_class(Classes, State, ByClass),
              by_class(Numbers, ByClass, state(Final, All)),
              exclude(is_implied(Lower, All), All, Steps) ), List),
    Automaton =.. [states|List].

counted(Numbers, State, Number, Next) :- arg(State, Numbers, Number), Next is Number + 1.

% Of equivalent letters, the first stays.
is_implied(Lower, Steps, Letter-To) :-
    member(Other-To, Steps),
    Other \== Letter,
    get_assoc(Other, Lower, Below),
    ord_memberchk(Letter, Below),
    ( Other @< Letter -> true ; get_assoc(Letter, Lower, Own), \+ ord_memberchk(Other, Own) ),
    !.

%!  without_suffixes(+Automaton, -Pruned) is det.
%   Started at every node, both reach the same nodes: a step that the start has too is idle.

without_suffixes(Automaton, Pruned) :-
    Automaton =.. [states, Start|Others],
    Start = state(_, First),
    maplist(without(First), Others, Fewer),
    Pruned =.. [states, Start|Fewer].

without(First, state(Final, Steps0), state(Final, Steps)) :- ord_subtract(Steps0, First, Steps).

%!  residuals(+Automaton, -Keys) is det.
%   Keys has a hash for each state. States with one hash, in any automata, accept the same words.

residuals(Automaton, Keys) :-
    findall(Key,
            ( arg(N, Automaton, _),
              functor(Automaton, _, Count),
              functor(Order, order, Count),
              arg(N, Order, 1),
              visited([N|Tail], Tail, 1, Automaton, Order, Shape),
              variant_sha1(Shape, Key) ), List),
    Keys =.. [keys|List].

visited(Queue, Tail, _, _, _, Shape) :- Queue == Tail, !, Shape = [].
visited([N|Queue], Tail0, Last0, Automaton, Order, [Final-Steps|Shape]) :-
    arg(N, Automaton, state(Final, Own)),
    foldl(met(Order), Own, Steps, Last0-Tail0, Last-Tail),
    visited(Queue, Tail, Last, Automaton, Order, Shape).

met(Order, Letter-To, Letter-Place, Last0-Tail0, Last-Tail) :-
    arg(To, Order, Place),
    (   var(Place)
    ->  Place is Last0 + 1, Last = Place, Tail0 = [To|Tail]
    ;   Last = Last0, Tail0 = Tail
    ).
