:- module(preorder, [lowest_above/5]).  % +Members, +Own, :Above, -Synonyms, -Parents
:- use_module(library(apply)).

:- meta_predicate lowest_above(+, +, 2, -, -).

/** <module> One step of a transitive reduction
*/

%!  lowest_above(+Members, +Own, :Above, -Synonyms, -Parents) is det.
%   Members is the ordered set of the integers at or above Own, and call(Above, Member, Set) gives
%   those of another as the keys of a dict. Each of Parents is the first of its own synonyms.

lowest_above(Members, Own, Above, Synonyms, Parents) :-
    lowest(Members, Own, Above, label{}, [], Synonyms, Parents).

lowest([], _, _, _, Parents, [], Parents).
lowest([Member|Members], Own, Above, Higher, Parents0, Synonyms, Parents) :-
    (   get_dict(Member, Higher, _)
    ->  lowest(Members, Own, Above, Higher, Parents0, Synonyms, Parents)
    ;   Member \== Own, call(Above, Member, Set), \+ get_dict(Own, Set, _)
    ->  put_dict(Set, Higher, More),
        exclude(is_in(Set), Parents0, Lower),
        lowest(Members, Own, Above, More, [Member|Lower], Synonyms, Parents)
    ;   Synonyms = [Member|Others],
        lowest(Members, Own, Above, Higher, Parents0, Others, Parents)
    ).

is_in(Set, Member) :- get_dict(Member, Set, _).
