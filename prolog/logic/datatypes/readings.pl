:- module(readings,
          [ some_reading_solves/1,      % +Problems
            linked/2                    % +Pairs, -Groups
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module(assignment).
:- use_module(holding).
:- use_module(lines).
:- use_module(literals).

/** <module> One reading of the unknowns for many problems

Takes problems, as in assignment.pl, that share no attribute. They can still meet in an unknown
literal or datatype. Only a *core* of them is searched jointly. The others are tried one by one
under the reading that the core found, and those that fail join it.
*/

%!  some_reading_solves(+Problems) is semidet.

some_reading_solves(Problems) :-
    exclude(plainly_solvable, Problems, Failing),
    (   Failing == []
    ->  true
    ;   forall(member(Problem, Failing), once(unknown_in(Problem, _))),
        with_wanted_datatypes_full(Problems, Simpler, Open),
        map_list_to_pairs(unknowns(Open), Simpler, Keyed),
        linked(Keyed, Groups),
        maplist(settle([]), Groups)
    ).

unknown_in(problem(Needs, Rules), What) :-
    (   member(need(_, _, Range), Needs), range_unknown(Range, What)
    ;   member(limit(_, _, Range), Rules), range_unknown(not(Range), What)
    ).

% A datatype that no value has to avoid may as well hold everything.
with_wanted_datatypes_full(Problems, Simpler, Open) :-
    findall(IRI, ( member(Problem, Problems), unknown_in(Problem, datatype(IRI, -)) ), Found),
    sort(Found, Open),
    maplist(map_ranges(filled(Open)), Problems, Simpler).

filled(Open, datatype(IRI), any) :- \+ ord_memberchk(IRI, Open).

map_ranges(Map, problem(Needs0, Rules0), problem(Needs, Rules)) :-
    maplist(map_range(Map), Needs0, Needs),
    maplist(map_range(Map), Rules0, Rules).

map_range(Map, Old, New) :-
    (   Old =.. [Name, First, Second, Range0]
    ->  mapsubterms(Map, Range0, Range),
        New =.. [Name, First, Second, Range]
    ;   New = Old
    ).

unknowns(Open, Problem, Keys) :-
    findall(Key,
            ( unknown_in(Problem, What),
              (   What = literal(Key)
              ;   ( What = datatype(Key, _) ; What = literal(unknown(_, Key)) ),
                  ord_memberchk(Key, Open)
              )
            ),
            Keys).

%!  linked(+Pairs, -Groups) is det.
%   Pairs are Keys-Item. Items that share a key, or are joined by a chain of such, form a group.

linked([_-Item], Groups) :- !, Groups = [[Item]].
linked(Pairs, Groups) :-
    foldl(marked, Pairs, Marked, Marks, []),
    keysort(Marks, Sorted),
    same_key_same_mark(Sorted),
    pairs_keys(Marked, Variables),
    numbervars(Variables, 0, _),
    keysort(Marked, Together),
    group_pairs_by_key(Together, Numbered),
    pairs_values(Numbered, Groups).

marked(Keys-Item, Mark-Item, Marks, Rest) :- foldl(key_mark(Mark), Keys, Marks, Rest).

key_mark(Mark, Key, [Key-Mark|Rest], Rest).

same_key_same_mark([]).
same_key_same_mark([Key-Mark|Marks]) :- ignore(Marks = [Key-Mark|_]), same_key_same_mark(Marks).

% The core doubles: a small clash is found in a small search, and yet the rounds are few.
settle(Core, Others) :-
    joint_solution(Core, Solution),
    length(Core, Size),
    Most is max(1, Size),
    (   Others \== [], reading(Solution, Reading)
    ->  first_failing(Others, Reading, Most, Failing, Rest)
    ;   Failing = Others, Rest = []
    ),
    (   Failing == []
    ->  true
    ;   forall(( Failing = [_, _|_], member(Problem, Failing) ), open_solution(Problem, _)),
        append(Failing, Rest, Queue),
        length(Failing, Count),
        Wanted is max(Most, Count),
        (   length(Joining, Wanted), append(Joining, Later, Queue)
        ->  true
        ;   Joining = Queue, Later = []
        ),
        append(Joining, Core, Larger),
        settle(Larger, Later)
    ).

joint_solution([], Solution) :- !, Solution = [].
joint_solution(Problems, Solution) :-
    maplist(arg(1), Problems, Needs),
    maplist(arg(2), Problems, Rules),
    maplist(append, [Needs, Rules], [AllNeeds, AllRules]),
    open_solution(problem(AllNeeds, AllRules), Solution).

first_failing([], _, _, [], []).
first_failing([Problem|Problems], Reading, Most, Failing, Rest) :-
    (   Most =:= 0
    ->  Failing = [], Rest = [Problem|Problems]
    ;   map_ranges(read_as(Reading), Problem, Read),
        plainly_solvable(Read)
    ->  Rest = [Problem|Later],
        first_failing(Problems, Reading, Most, Failing, Later)
    ;   Failing = [Problem|Later],
        Fewer is Most - 1,
        first_failing(Problems, Reading, Fewer, Later, Rest)
    ).

read_as(Reading, Tag, Range) :-
    is_tag(Tag),
    get_assoc(Tag, Reading, Points),
    ( Tag = eq(_) -> Points = [Range] ; Range = or([Tag|Points]) ).

% How the solution departs from the plain reading: the values that have each tag. Fails if it has
% values that are hard to name.
reading(Solution, Reading) :-
    is_list(Solution),
    foldl(named_values, Solution, Named, []),
    findall(Tag-eq(V), ( member(V-Tags, Named), member(Tag, Tags), \+ plainly_in(V, Tag) ), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Reading).

named_values(cell(Range, _, Sample)-Groups, Named, Rest) :-
    (   plainly_in(unnamed([]), Range)
    ->  foldl(outside_value, Groups, Named, Rest)
    ;   value_literal(Sample, _),
        pairs_keys(Groups, Counts),
        sum_list(Counts, Total),
        Total =< 1000,
        findall(Tags, ( member(Count-Tags, Groups), between(1, Count, _) ), Each),
        successive_values(Each, Sample, Range, Named, Rest)
    ).

% One that is no literal need not be shown to the other problems, which have enough of their own.
outside_value(_-Tags, Named, Rest) :-
    (   memberchk(eq(unknown(Text, IRI)), Tags)
    ->  Named = [like(unnamed(IRI), Text)-Tags|Rest]
    ;   Named = Rest
    ).

successive_values([Tags|Each], Value, Range, [Value-Tags|Named], Rest) :-
    (   Each == []
    ->  Named = Rest
    ;   next_value(Value, Next),
        plainly_in(Next, Range),
        successive_values(Each, Next, Range, Named, Rest)
    ).
