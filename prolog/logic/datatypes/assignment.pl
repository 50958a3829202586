:- module(assignment,
          [ plainly_solvable/1,         % +Problem
            open_solution/2             % +Problem, -Solution
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(cells).
:- use_module(holding).
:- use_module(memo).
:- use_module(quotas).

/** <module> The search for values

Takes problem(Needs, Rules). A need is need(N, Attributes, Range), and a rule is apart(A, B), in
both directions, or limit(Attribute, Most, Range).

The values of a cell differ only in what they have been given: value(Attributes, Tags). A state
is state(Pools, Left). Each cell has pool(Unused, Groups), where a group is Count-Value. Left says
how much remains of each *resource*: a limit, or the tag of an unknown literal, which only one value
can have. It also says where such a literal went. Needs for one value are met by backtracking. The
others are met greedily, and if that fails, by solving for their counts, whatever their size.
*/

%!  plainly_solvable(+Problem) is semidet.

plainly_solvable(problem(Needs, Rules)) :-
    (   maplist(is_told, Needs)
    ->  told_values_obey(Needs, Rules)
    ;   memo(verdict(problem(Needs, Rules)), Verdict),
        Verdict == true
    ).

verdict(Problem, Verdict) :- ( solve(plain, Problem, _, _) -> Verdict = true ; Verdict = false ).

is_told(need(_, _, Range)) :- told_value(Range, _).

told_value(eq(V), V).
told_value(and([eq(V)|_]), V).

told_values_obey(Needs, Rules) :-
    forall(member(need(N, _, Range), Needs),
           ( N =:= 1, told_value(Range, V), plainly_in(V, Range) )),
    (   Rules == []
    ->  true
    ;   findall(A-V,
                ( member(need(_, Own, Range), Needs), told_value(Range, V), member(A, Own) ),
                Pairs),
        by_key(Pairs, Values),
        maplist(obeyed(Values), Rules)
    ).

obeyed(Values, Rule) :- arg(1, Rule, A), get_assoc(A, Values, Own), obeyed(Rule, Own, Values).

obeyed(limit(_, Most, Range), Own, _) :-
    aggregate_all(count, ( member(V, Own), plainly_in(V, Range) ), Count),
    Count =< Most.
obeyed(apart(_, B), Own, Values) :- get_assoc(B, Values, Other), ord_disjoint(Own, Other).

by_key(Pairs, Assoc) :-
    sort(Pairs, Sorted), group_pairs_by_key(Sorted, Groups), list_to_assoc(Groups, Assoc).

%!  open_solution(+Problem, -Solution) is semidet.
%   Under some reading. Solution has Cell-Groups for the cells whose values got tags, where a group
%   is Count-Tags. It is `counted` if the values were only shown to exist.

open_solution(Problem, Solution) :-
    solve(open, Problem, Cells, State),
    (   State = state(Pools, _)
    ->  findall(Cell-Tagged,
                ( member(Cell, Cells),
                  Cell = cell(_, _, Sample),
                  get_assoc(Sample, Pools, pool(_, Groups)),
                  convlist(tagged_group, Groups, Tagged),
                  Tagged \== []
                ),
                Solution)
    ;   Solution = counted
    ).

tagged_group(Count-value(_, Tags), Count-True) :-
    findall(Tag, member(Tag-true, Tags), True), True \== [].

% A cell goes by its sample. A job is a need with the cells that may meet it, largest first.
solve(Reading, problem(Needs, Rules), Cells, State) :-
    findall(Range,
            (   member(need(_, _, Whole), Needs),
                ( Range = Whole ; told_value(Whole, V), Range = eq(V) )
            ;   member(limit(_, _, Range), Rules)
            ),
            Ranges),
    ( Reading == open -> known_parts(Ranges, Parts) ; Parts = Ranges ),
    cells(Parts, Unsorted),
    sort(2, @>=, Unsorted, Cells),
    maplist(arg(3), Cells, Samples),
    maplist(job(Reading, Samples), Needs, Ranked),
    keysort(Ranked, Sorted),
    partition(is_plural, Sorted, Plural, Single),
    maplist(pairs_values, [Plural, Single], [Plurals, Singles]),
    map_list_to_pairs(arg(1), Rules, Keyed),
    by_key(Keyed, ByAttribute),
    start(Cells, Rules, Start),
    once(meet_all(Singles, Plurals, setting(Reading, ByAttribute), Start, State)).

is_plural(_-job(N, _, _, _)) :- N > 1.

% Those with the fewest options come first. An unknown literal could be anything.
job(Reading, Samples, need(N, Attributes, Range), Rank-job(N, Attributes, Range, Options)) :-
    length(Attributes, Count),
    Ties is -Count,
    (   told_value(Range, V)
    ->  N =:= 1,
        (   Reading == open, is_tag(eq(V))
        ->  Options = Samples, Rank = all-Ties
        ;   Options = [V], Rank = 0-Ties
        )
    ;   include(may_hold(Reading, Range), Samples, Options),
        length(Options, Width),
        Rank = Width-Ties
    ).

may_hold(Reading, Range, Sample) :-
    open_part(Reading, Range, Sample, Open), \+ \+ force(Open, true, [], _).

open_part(plain, Range, Sample, Truth) :-
    ( plainly_in(Sample, Range) -> Truth = true ; Truth = false ).
open_part(open, Range, Sample, Residual) :- residual(Range, Sample, Residual).

start(Cells, Rules, state(Pools, Left)) :-
    findall(Sample-pool(Size, []), member(cell(_, Size, Sample), Cells), Unused),
    list_to_assoc(Unused, Pools),
    findall(Limit-Most, ( member(Limit, Rules), Limit = limit(_, Most, _) ), Found),
    sort(Found, Limits),
    list_to_assoc(Limits, Left).

% The plural jobs are tried alone before all the ways to meet the others are.
meet_all(Singles, [], Setting, Start, State) :- !, foldl(meet_one(Setting), Singles, Start, State).
meet_all(Singles, Plurals, Setting, Start, State) :-
    (   once(foldl(meet_one(Setting), Singles, Start, Partial))
    ->  (   foldl(meet_greedily(Setting), Plurals, Partial, State)
        ->  true
        ;   forall(member(Job, Plurals),
                   ( meet_greedily(Setting, Job, Start, _) ; counts_exist([Job], Setting, Start) )),
            ( Singles == [] -> true ; counts_exist(Plurals, Setting, Start) ),
            foldl(meet_one(Setting), Singles, Start, Other),
            counts_exist(Plurals, Setting, Other),
            State = counted
        )
    ).

meet_one(Setting, Job0, State0, State) :-
    Job0 = job(1, Attributes, Range, _),
    State0 = state(_, Left),
    (   Setting = setting(open, _), told_value(Range, U), is_tag(eq(U))
    ->  (   get_assoc(cell_of(U), Left, Sample)
        ->  find_one(Setting, job(1, Attributes, Range, [Sample]), State0, State)
        ;   add_one(Setting, Job0, State0, State)
        )
    ;   find_one(Setting, Job0, State0, State)
    ).

find_one(Setting, Job, State0, State) :-
    ( met_by(Job, Setting, State0, _) -> State = State0 ; add_one(Setting, Job, State0, State) ).

add_one(Setting, Job, State0, State) :-
    move(Job, Setting, State0, Move, _), make(Move, 1, State0, State).

meet_greedily(Setting, Job, State0, State) :-
    aggregate_all(sum(Count), met_by(Job, Setting, State0, Count), Met),
    arg(1, Job, N),
    Missing is N - Met,
    add_greedily(Missing, Job, Setting, State0, State).

add_greedily(Missing, _, _, State0, State) :- Missing =< 0, !, State = State0.
add_greedily(Missing, Job, Setting, State0, State) :-
    once(( ( Move = move(_, _, _, []) ; true ), move(Job, Setting, State0, Move, Room) )),
    Count is min(Missing, Room),
    make(Move, Count, State0, State1),
    Still is Missing - Count,
    add_greedily(Still, Job, Setting, State1, State).

% So many values of one group meet the job as they are.
met_by(Job, Setting, state(Pools, _), Count) :-
    Job = job(_, _, _, Options),
    member(Sample, Options),
    get_assoc(Sample, Pools, pool(_, Groups)),
    member(Count-Value, Groups),
    meets(Setting, Sample, Value, Job).

meets(setting(Reading, _), Sample, value(Has, Tags), job(_, Attributes, Range, _)) :-
    ord_subset(Attributes, Has),
    open_part(Reading, Range, Sample, Open),
    force(Open, true, Tags, Same),
    Same == Tags,
    !.

% Up to Room values, unused or of one group, can change from From to To, each using the resources.
move(Job, Setting, state(Pools, Left), move(Sample, From, To, Used), Room) :-
    Job = job(_, _, _, Options),
    member(Sample, Options),
    supply(Pools, Sample, From, Value, Count),
    \+ ( From \== unused, meets(Setting, Sample, Value, Job) ),
    join(Job, Setting, Left, Sample, Value, To, Used),
    foldl(room(Left), Used, Count, Room).

supply(Pools, Sample, From, Value, Count) :-
    get_assoc(Sample, Pools, pool(Unused, Groups)),
    (   Unused \== 0, From = unused, Value = value([], []), Count = Unused
    ;   member(Count-Value, Groups), From = Value
    ).

room(Left, Resource, Room0, Room) :- left(Left, Resource, Amount), Room is min(Room0, Amount).

left(Left, Resource, Amount) :- ( get_assoc(Resource, Left, Known) -> Amount = Known ; Amount = 1 ).

% A way to give a value of the cell to the job.
join(job(_, Attributes, Range, _), setting(Reading, Rules), Left, Sample, value(Had, Tags0),
     value(Has, Tags), Used) :-
    open_part(Reading, Range, Sample, Open),
    force(Open, true, Tags0, Tags1),
    ord_union(Had, Attributes, Has, New),
    foldl(obey_all(Reading-Sample, Rules, Has), New, Tags1-Limits, Tags2-[]),
    msort(Tags2, Tags),
    ord_subtract(Tags, Tags0, Added),
    findall(eq(U), member(eq(U)-true, Added), Used, Limits),
    \+ ( member(Resource, Used), left(Left, Resource, 0) ).

obey_all(Place, Rules, Has, A, Way0, Way) :-
    get_assoc(A, Rules, Own), foldl(obey(Place, Has), Own, Way0, Way).

obey(_, Has, apart(_, B), Way, Way) :- \+ ord_memberchk(B, Has).
obey(Reading-Sample, _, limit(A, Most, Range), Tags0-Used, Tags-Rest) :-
    open_part(Reading, Range, Sample, Open),
    (   force(Open, false, Tags0, Same), Same == Tags0
    ->  Tags = Tags0, Used = Rest
    ;   force(Open, false, Tags0, Tags), Used = Rest
    ;   Tags = Tags0, Used = [limit(A, Most, Range)|Rest]
    ).

make(move(Sample, From, To, Used), Count, state(Pools0, Left0), state(Pools, Left)) :-
    get_assoc(Sample, Pools0, pool(Unused0, Groups0), Pools, pool(Unused, Groups)),
    Minus is -Count,
    (   From == unused
    ->  ( Unused0 == inf -> Unused = inf ; Unused is Unused0 - Count ),
        Groups1 = Groups0
    ;   Unused = Unused0,
        regroup(From, Minus, Groups0, Groups1)
    ),
    regroup(To, Count, Groups1, Groups),
    foldl(use(Sample, Count), Used, Left0, Left).

regroup(Value, Change, Groups0, Groups) :-
    (   memberchk(Old-Value, Groups0)
    ->  selectchk(Old-Value, Groups0, Others)
    ;   Old = 0, Others = Groups0
    ),
    New is Old + Change,
    ( New =:= 0 -> Groups = Others ; Groups = [New-Value|Others] ).

use(Sample, Count, Resource, Left0, Left) :-
    left(Left0, Resource, Old),
    New is Old - Count,
    put_assoc(Resource, Left0, New, Left1),
    ( Resource = eq(U) -> put_assoc(cell_of(U), Left1, Sample, Left) ; Left = Left1 ).

% Lists all that one value could do for the jobs, and leaves the counting to quotas.pl.
counts_exist(Jobs, Setting, state(Pools, Left)) :-
    findall(Count-Uses,
            ( gen_assoc(Sample, Pools, _),
              supply(Pools, Sample, _, Value, Count),
              findall(Use, use_of(Jobs, Setting, Left, Sample, Value, Use), Uses)
            ),
            Supplies),
    maplist(arg(1), Jobs, Wanted),
    findall(Resource-Amount,
            ( member(_-Uses, Supplies),
              member(_-Used, Uses),
              member(Resource, Used),
              left(Left, Resource, Amount)
            ),
            Stocks),
    quotas_met(Wanted, Supplies, Stocks).

use_of(Jobs, Setting, Left, Sample, Value0, Served-Used) :-
    foldl(join_or_not(Setting, Left, Sample), Jobs, Value0-Unsorted, Value-[]),
    findall(N, ( nth1(N, Jobs, Job), meets(Setting, Sample, Value, Job) ), Served),
    Served \== [],
    sort(Unsorted, Used).

join_or_not(Setting, Left, Sample, Job, Value0-Used, Value-Rest) :-
    (   \+ meets(Setting, Sample, Value0, Job),
        join(Job, Setting, Left, Sample, Value0, Value, Own),
        append(Own, Rest, Used)
    ;   Value = Value0, Used = Rest
    ).
