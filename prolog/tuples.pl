:- module(tuples,
          [ term/2,                     % +Tuple, -Term
            tuple/2,                    % +Term, -Tuple
            expression_tuple/2          % +Expression, -Tuple
          ]).
:- use_module(library(apply)).

/** <module> Between Python's tuples and the terms of docs/terms.md

Janus converts the Python tuple ("f", A, B) to -(f, A, B) and back; its term is f(A, B).
Lists are converted item by item.
*/

variadic(and).
variadic(or).
variadic(one_of).
variadic(disjoint).
variadic(same).
variadic(different).

%!  term(+Tuple, -Term) is det.

term(Atomic, Atomic) :- atomic(Atomic), !.
term([Tuple|Tuples], Terms) :- !, maplist(term, [Tuple|Tuples], Terms).
term(Tuple, Term) :-
    compound_name_arguments(Tuple, -, [Tag|Parts]),
    maplist(term, Parts, Args),
    ( variadic(Tag) -> Term =.. [Tag, Args] ; Term =.. [Tag|Args] ).

%!  tuple(+Term, -Tuple) is det.
%   An atom is a bare tag where an expression stands, and elsewhere a name.

tuple(Atomic, Atomic) :- atomic(Atomic), !.
tuple([Term|Terms], Tuples) :- !, maplist(tuple, [Term|Terms], Tuples).
tuple(Term, Tuple) :-
    compound_name_arguments(Term, Tag, Args0),
    ( variadic(Tag) -> Args0 = [Args] ; Args = Args0 ),
    foldl(part(Tag), Args, Parts, 1, _),
    compound_name_arguments(Tuple, -, [Tag|Parts]).

part(Tag, Arg, Part, Place, Next) :-
    Next is Place + 1,
    ( holds_expression(Tag, Place) -> expression_tuple(Arg, Part) ; tuple(Arg, Part) ).

%!  expression_tuple(+Expression, -Tuple) is det.

expression_tuple(Tag, -(Tag)) :- atom(Tag), !.
expression_tuple(Expression, Tuple) :- tuple(Expression, Tuple).

holds_expression(not, _).
holds_expression(and, _).
holds_expression(or, _).
holds_expression(some, 2).
holds_expression(all, 2).
holds_expression(atleast, 3).
holds_expression(atmost, 3).
holds_expression(values, 3).
holds_expression(implies, _).
holds_expression(equivalent, _).
holds_expression(disjoint, _).
holds_expression(domain, 2).
holds_expression(range, 2).
holds_expression(attribute_domain, 2).
holds_expression(attribute_range, 2).
holds_expression(instance, 2).
