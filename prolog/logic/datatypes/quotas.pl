:- module(quotas, [quotas_met/3]).      % +Wanted, +Supplies, +Stocks
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(memo).
:- use_module(words).
:- autoload(library(simplex), [gen_state/1, constraint/3, minimize/3, variable_value/3]).

/** <module> Counting values by integer programming

Takes the number of values that each job wants; supplies, as Count-Uses; and stocks, as
Resource-Amount. A use is Served-Used: one value of the supply can serve the jobs at those
positions, at the cost of one of each resource. There is a variable for each use.
*/

%!  quotas_met(+Wanted, +Supplies, +Stocks) is semidet.

quotas_met(Wanted, Supplies, Stocks) :-
    findall(Best-Count,
            ( member(Count-Uses, Supplies), best_uses(Uses, Best), Best \== [] ),
            Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Alike),
    sort(Stocks, Distinct),
    findall(x(S, U)-Use, ( nth1(S, Alike, Uses-_), nth1(U, Uses, Use) ), Columns),
    findall(Row, row(Wanted, Alike, Distinct, Columns, Row), Rows),
    \+ memberchk([] >= _, Rows),
    pairs_keys(Columns, Variables),
    memo(verdict(Rows, Variables), Verdict),
    Verdict == true.

best_uses(Uses, Best) :- sort(Uses, Distinct), exclude(is_beaten(Distinct), Distinct, Best).

is_beaten(Uses, Served-Used) :-
    member(More-Fewer, Uses),
    More-Fewer \== Served-Used,
    ord_subset(Served, More),
    ord_subset(Fewer, Used).

row(Wanted, _, _, Columns, Sum >= N) :-
    nth1(Job, Wanted, N),
    findall(X, ( member(X-(Served-_), Columns), memberchk(Job, Served) ), Sum).
row(_, Alike, _, Columns, Sum =< Size) :-
    nth1(S, Alike, _-Counts),
    foldl(add_sizes, Counts, 0, Size),
    integer(Size),
    findall(x(S, U), member(x(S, U)-_, Columns), Sum).
row(_, _, Stocks, Columns, Sum =< Amount) :-
    member(Resource-Amount, Stocks),
    findall(X, ( member(X-(_-Used), Columns), memberchk(Resource, Used) ), Sum),
    Sum \== [].

verdict(Rows, Variables, Verdict) :-
    need_library(simplex),
    gen_state(Empty),
    foldl(constraint, Rows, Empty, Program),
    ( whole_solution(Variables, Program) -> Verdict = true ; Verdict = false ).

% Stops at the first, where the library would go on to the best.
whole_solution(Variables, Program) :-
    once(minimize(Variables, Program, Solved)),
    (   member(X, Variables), variable_value(Solved, X, Value), \+ integer(Value)
    ->  Down is floor(Value),
        Up is Down + 1,
        member(Branch, [[X] >= Up, [X] =< Down]),
        constraint(Branch, Program, Narrower),
        whole_solution(Variables, Narrower)
    ;   true
    ).
