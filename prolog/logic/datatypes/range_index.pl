:- module(range_index,
          [ index_ranges/3,             % +Reading, +Pairs, -Index
            indexed_items/4,            % +Index, :Test, +Value, -Items
            tested_items/4              % +Index, :Test, +Value, -Items
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(lines).
:- use_module(spans).

/** <module> Which of many ranges hold of a value

Takes Range-Item pairs. Gives a segment tree over the cuts of spans.pl, kept in a trie: a constant
that any thread may read, and that goes with its last reference. Node N is node(Cut, Entries), with
the children 2N and 2N + 1. Its entries cover all that lies below it, and are Place-sure(Item) or,
where the cuts do not settle it, Place-maybe(Range, Item).
*/

:- meta_predicate indexed_items(+, 2, +, -), tested_items(+, 2, +, -).

%!  index_ranges(+Reading, +Pairs, -Index) is det.
%   Reading is `plain`, or `open` if tags are to be left to the test.

index_ranges(_, Pairs, Index) :- length(Pairs, Count), Count =< 6, !, Index = few(Pairs).
index_ranges(Reading, Pairs, tree(Trie)) :-
    findall(span(From, To, Place-Entry),
            ( nth1(Place, Pairs, Range-Item),
              cover(Reading, Range, Spans, Exact),
              ( Exact == true -> Entry = sure(Item) ; Entry = maybe(Range, Item) ),
              member(From-To, Spans)
            ),
            Found),
    foldl(numbered_span, Found, Numbered, Unsorted, []),
    keysort(Unsorted, Ends),
    group_pairs_by_key(Ends, Groups),
    foldl(number_cut, Groups, Cuts, 1, Next),
    Table =.. [cuts|Cuts],
    trie_new(Trie),
    trie_insert(Trie, all, Pairs),
    plant(Numbered, 1, 0, Next, Table, Trie).

numbered_span(span(From, To, Entry), span(I, J, Entry), [From-I, To-J|Ends], Ends).

number_cut(Cut-Numbers, Cut, N, Next) :- maplist(=(N), Numbers), Next is N + 1.

% The node stands for what lies between the cuts numbered First and Last.
plant([], _, _, _, _, _) :- !.
plant(Spans, Node, First, Last, Table, Trie) :-
    Middle is (First + Last) // 2,
    share_out(Spans, First, Middle, Last, Here, Lower, Upper),
    ( Lower == [], Upper == [] -> Cut = none ; arg(Middle, Table, Cut) ),
    trie_insert(Trie, Node, node(Cut, Here)),
    Left is 2 * Node,
    Right is Left + 1,
    plant(Lower, Left, First, Middle, Table, Trie),
    plant(Upper, Right, Middle, Last, Table, Trie).

share_out([], _, _, _, [], [], []).
share_out([Span|Spans], First, Middle, Last, Here0, Lower0, Upper0) :-
    Span = span(I, J, Entry),
    (   I =< First, J >= Last
    ->  Here0 = [Entry|Here], Lower0 = Lower, Upper0 = Upper
    ;   Here0 = Here,
        ( I < Middle -> Lower0 = [Span|Lower] ; Lower0 = Lower ),
        ( J > Middle -> Upper0 = [Span|Upper] ; Upper0 = Upper )
    ),
    share_out(Spans, First, Middle, Last, Here, Lower, Upper).

%!  indexed_items(+Index, :Test, +Value, -Items) is det.
%   The items of the ranges for which call(Test, Value, Range) holds, in the order of the pairs.

indexed_items(Index, Test, Value, Items) :-
    (   Index = tree(Trie), \+ is_symbolic(Value)
    ->  value_cut(Value, At),
        descend(Trie, 1, At, Found),
        keysort(Found, Entries),
        settled(Entries, Test, Value, Items)
    ;   tested_items(Index, Test, Value, Items)
    ).

%!  tested_items(+Index, :Test, +Value, -Items) is det.
%   The same by testing every range, for a value whose position says too little.

tested_items(few(Pairs), Test, Value, Items) :- tested(Pairs, Test, Value, Items).
tested_items(tree(Trie), Test, Value, Items) :-
    trie_lookup(Trie, all, Pairs),
    tested(Pairs, Test, Value, Items).

tested([], _, _, []).
tested([Range-Item|Pairs], Test, Value, Items) :-
    ( call(Test, Value, Range) -> Items = [Item|Rest] ; Items = Rest ),
    tested(Pairs, Test, Value, Rest).

descend(Trie, Node, At, Entries) :-
    (   trie_lookup(Trie, Node, Found)
    ->  Found = node(Cut, Here),
        ( Here == [] -> Entries = Below ; append(Here, Below, Entries) ),
        ( At @< Cut -> Child is 2 * Node ; Child is 2 * Node + 1 ),
        descend(Trie, Child, At, Below)
    ;   Entries = []
    ).

settled([], _, _, []).
settled([_-Entry|Entries], Test, Value, Items) :-
    (   ( Entry = sure(Item) ; Entry = maybe(Range, Item), call(Test, Value, Range) )
    ->  Items = [Item|Rest]
    ;   Items = Rest
    ),
    settled(Entries, Test, Value, Rest).
