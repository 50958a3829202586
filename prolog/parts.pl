:- module(parts,
          [ longest_text/3,             % +Value, +AtLeast, -Longest
            first_part/4,               % +Value, +Longest, -First, -More
            take_part/1,                % -Part
            drop_parts/0
          ]).
:- use_module(library(lists)).

/** <module> A long answer, handed to Python in parts

Takes nested lists. Python makes a string of each occurrence of a name, and meanwhile can neither be
stopped nor run another thread. So a long list waits here, for the thread that made it.
*/

%!  longest_text(+Value, +AtLeast, -Longest) is det.

longest_text([Item|Items], Before, Longest) :- !,
    (   atom(Item)
    ->  atom_length(Item, Length), Next is max(Before, Length)
    ;   longest_text(Item, Before, Next)
    ),
    longest_text(Items, Next, Longest).
longest_text(_, Longest, Longest).

%!  first_part(+Value, +Longest, -First, -More) is det.
%   More is the number of parts that take_part/1 has to give. Parts are even, since pairs lie flat.

first_part(Value, Longest, First, More) :-
    Size is 2 * max(1, min(10_000, 1_000_000 // max(1, Longest))),
    cut(Value, Size, First, Rest),
    ( Rest == [] -> More = 0 ; drop_parts, keep_parts(Rest, Size, 0, More) ).

cut(Value, Size, First, Rest) :-
    (   Value = [_|_], nth0(Size, Value, _)
    ->  length(First, Size), append(First, Rest, Value)
    ;   First = Value, Rest = []
    ).

keep_parts([], _, Count, Count) :- !.
keep_parts(Items, Size, Before, Count) :-
    cut(Items, Size, Part, Rest),
    key(Key),
    recordz(Key, Part),
    Next is Before + 1,
    keep_parts(Rest, Size, Next, Count).

%!  take_part(-Part) is semidet.

take_part(Part) :- key(Key), once(recorded(Key, Part, Record)), erase(Record).

%!  drop_parts is det.

drop_parts :- key(Key), forall(recorded(Key, _, Record), erase(Record)).

key(Key) :- thread_self(Thread), thread_property(Thread, id(Key)).
