:- module(recognisers,
          [ accepts/2,                  % +Source, +Text
            source_problem/2,           % +Source, -Problem
            side_by_side/3              % +Universe, +Sources, -States
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module(characters).
:- use_module(memo).
:- use_module(patterns).

/** <module> Deterministic automata over characters

Takes the sources of patterns.pl. An automaton is dfa(Classes, Tree, Rows): Tree finds the number
of a character's class, and the Nth argument of Rows is Accepts-Row for state N, where Row has the
next state for each class. It starts in state 1. A state stands for a set of partial derivatives
(Antimirov), each a list of the expressions that are still to match.
*/

% For building one automaton: its states, and the cells of all the states that are met on the way.
most_states(10_000).
budget(4_000_000).

%!  accepts(+Source, +Text) is semidet.

accepts(Source, Text) :-
    recogniser(Source, dfa(_, Tree, Rows)),
    atom_codes(Text, Codes),
    run(Codes, Tree, Rows, 1).

run([], _, Rows, State) :- arg(State, Rows, true-_).
run([Code|Codes], Tree, Rows, State) :-
    class_of(Tree, Code, Class),
    arg(State, Rows, _-Row),
    arg(Class, Row, Next),
    run(Codes, Tree, Rows, Next).

class_of(class(Class), _, Class).
class_of(split(From, Below, Above), Code, Class) :-
    ( Code < From -> class_of(Below, Code, Class) ; class_of(Above, Code, Class) ).

%!  source_problem(+Source, -Problem) is semidet.
%   Problem is `malformed` or `too_large`.

source_problem(Source, Problem) :- memo(compiled(Source), Problem), atom(Problem).

recogniser(Source, Automaton) :-
    memo(compiled(Source), Automaton),
    ( atom(Automaton) -> too_large([Source]) ; true ).

too_large(Sources) :-
    maplist(arg(1), Sources, Texts),
    format(string(Message), "The patterns and bounds ~W on strings need too large an automaton.",
           [Texts, [quoted(true), max_depth(6)]]),
    throw(digserver(undecided(Message))).

compiled(pattern(Text), too_large) :-
    most_states(Most),
    atom_length(Text, Length),
    Length > Most,
    !.
compiled(Source, Result) :-
    (   source_expression(Source, Expression)
    ->  ( determinised(Expression, Automaton) -> Result = Automaton ; Result = too_large )
    ;   Result = malformed
    ).

determinised(Expression, dfa(Classes, Tree, Rows)) :-
    findall(Set, sub_term(set(Set), Expression), Found),
    sort(Found, Sets),
    complement_set([], All),
    alphabet(All, Sets, Masked),
    pairs_keys_values(Masked, Masks, Classes),
    class_tree(Classes, Tree),
    mapsubterms(numbered_set(Sets), Expression, Numbered),
    explore([[Numbered]], derivatives, Masks, States),
    maplist(row, States, List),
    Rows =.. [rows|List].

numbered_set(Sets, set(Set), set(Bit)) :- nth1(Bit, Sets, Set).

row(state(Stacks, _, Nexts), Accepts-Row) :-
    ( member(Stack, Stacks), maplist(nullable, Stack) -> Accepts = true ; Accepts = false ),
    Row =.. [row|Nexts].

class_tree(Classes, Tree) :-
    findall(Low-class(N), ( nth1(N, Classes, Runs), member(Low-_, Runs) ), Unsorted),
    keysort(Unsorted, Leaves),
    paired_up(Leaves, Tree).

paired_up([_-Tree], Tree) :- !.
paired_up(Trees, Tree) :- pairs_of(Trees, Fewer), paired_up(Fewer, Tree).

pairs_of([Low-Below, From-Above|Trees], [Low-split(From, Below, Above)|Fewer]) :-
    !,
    pairs_of(Trees, Fewer).
pairs_of(Trees, Trees).

derivatives(Stacks, Mask, Next) :-
    findall(Rest, ( member(Stack, Stacks), derivative(seq(Stack), Mask, [], Rest) ), Found),
    sort(Found, Next).

% Rest is what is left of Expression, followed by After, once it has matched one character.
derivative(set(Bit), Mask, After, After) :- getbit(Mask, Bit) =:= 1.
derivative(alt(Branches), Mask, After, Rest) :-
    member(Branch, Branches),
    derivative(Branch, Mask, After, Rest).
derivative(seq([First|Later]), Mask, After, Rest) :-
    (   derivative(First, Mask, Then, Rest),
        append(Later, After, Then)
    ;   nullable(First),
        derivative(seq(Later), Mask, After, Rest)
    ).
derivative(rep(Body, Min0, Max0), Mask, After, Rest) :-
    Max0 \== 0,
    ( nullable(Body) -> Min = 0 ; Min is max(0, Min0 - 1) ),
    ( Max0 == inf -> Max = inf ; Max is Max0 - 1 ),
    derivative(Body, Mask, [rep(Body, Min, Max)|After], Rest).

nullable(alt(Branches)) :- member(Branch, Branches), nullable(Branch), !.
nullable(seq(Parts)) :- maplist(nullable, Parts).
nullable(rep(Body, Min, _)) :- ( Min =:= 0 -> true ; nullable(Body) ).

%!  side_by_side(+Universe, +Sources, -States) is det.
%   The product of the automata, over the characters of Universe. A state is state(Verdicts, Path,
%   Edges): whether each source accepts; Code-_ for a shortest word that leads there, reversed; and
%   Next-Width, where so many characters lead to the state at position Next.

side_by_side(Universe, Sources, States) :-
    maplist(recogniser, Sources, Automata),
    findall(Set, ( member(dfa(Classes, _, _), Automata), member(Set, Classes) ), Found),
    sort(Found, Sets),
    alphabet(Universe, Sets, Masked),
    maplist(symbol(Automata), Masked, Symbols, Widths),
    findall(1, member(_, Automata), Start),
    ( explore(Start, all_step(Automata), Symbols, Explored) -> true ; too_large(Sources) ),
    maplist(product_state(Automata, Widths), Explored, States).

symbol(Automata, _-Runs, Code-Classes, Width) :-
    Runs = [Code-_|_],
    maplist(class_in(Code), Automata, Classes),
    foldl(add_width, Runs, 0, Width).

class_in(Code, dfa(_, Tree, _), Class) :- class_of(Tree, Code, Class).

add_width(Low-High, Width0, Width) :- Width is Width0 + High - Low + 1.

all_step(Automata, States, _-Classes, Nexts) :- maplist(step, Automata, States, Classes, Nexts).

step(dfa(_, _, Rows), State, Class, Next) :- arg(State, Rows, _-Row), arg(Class, Row, Next).

product_state(Automata, Widths, state(Parts, Path, Nexts), state(Verdicts, Path, Edges)) :-
    maplist(verdict, Automata, Parts, Verdicts),
    pairs_keys_values(Edges, Nexts, Widths).

verdict(dfa(_, _, Rows), State, Accepts) :- arg(State, Rows, Accepts-_).

% Breadth first, giving state(Key, ReversedPath, Nexts). Fails past the budget.
:- meta_predicate explore(+, 3, +, -).

explore(Start, Step, Symbols, States) :-
    list_to_assoc([Start-1], Numbers),
    budget(Budget),
    States = [state(Start, [], _)|Tail],
    explore_from(States, Step, Symbols, seen(Numbers, 1, Budget, Tail)).

explore_from(Queue, _, _, _) :- var(Queue), !, Queue = [].
explore_from([state(Key, Path, Nexts)|Queue], Step, Symbols, Seen0) :-
    foldl(follow(Step, Key, Path), Symbols, Nexts, Seen0, Seen),
    explore_from(Queue, Step, Symbols, Seen).

follow(Step, Key, Path, Symbol, N, seen(Numbers0, Count0, Budget0, Tail0), Seen) :-
    call(Step, Key, Symbol, Next),
    term_size(Next, Size),
    Budget is Budget0 - Size - 10,
    Budget > 0,
    (   get_assoc(Next, Numbers0, N)
    ->  Seen = seen(Numbers0, Count0, Budget, Tail0)
    ;   N is Count0 + 1,
        most_states(Most),
        N =< Most,
        put_assoc(Next, Numbers0, N, Numbers),
        Tail0 = [state(Next, [Symbol|Path], _)|Tail],
        Seen = seen(Numbers, N, Budget, Tail)
    ).
