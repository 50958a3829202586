:- module(tuples,
          [ term/2,                     % +Tuple, -Term
            nested/2,                   % +Term, -List
            nested_expression/2         % +Expression, -List
          ]).
:- use_module(library(apply)).

/** <module> Between Python's tuples and the terms of docs/terms.md

The Python tuple ("f", A, B) arrives as -(f, A, B), and its term is f(A, B). It goes back as the
list [f, A, B], because janus 1.5.3 never frees what it has put into a Python tuple.
Lists are converted item by item.
*/

variadic(and).
variadic(or).
variadic(one_of).
variadic(disjoint).
variadic(same).
variadic(different).
variadic(chain).
variadic(disjoint_roles).
variadic(disjoint_attributes).
variadic(roles).
variadic(attributes).
variadic(body).
variadic(head).

%!  term(+Tuple, -Term) is det.

term(Tuple, Term) :- ( atomic(Tuple) -> Term = Tuple ; compound_term(Tuple, Term) ).

compound_term(c-Name, c(Name)) :- !.                    % most of what a large TBox is made of
compound_term([Tuple|Tuples], Terms) :- !, terms([Tuple|Tuples], Terms).
compound_term(Tuple, Term) :-
    compound_name_arguments(Tuple, -, [Tag|Parts]),
    terms(Parts, Args),
    ( variadic(Tag) -> Term =.. [Tag, Args] ; Term =.. [Tag|Args] ).

terms([], []).
terms([Tuple|Tuples], [Term|Terms]) :-
    ( atomic(Tuple) -> Term = Tuple ; compound_term(Tuple, Term) ),
    terms(Tuples, Terms).

%!  nested(+Term, -List) is det.
%   An atom is a bare tag where an expression stands, and elsewhere a name.

nested(Atomic, Atomic) :- atomic(Atomic), !.
nested([Term|Terms], Lists) :- !, maplist(nested, [Term|Terms], Lists).
nested(Term, [Tag|Parts]) :-
    compound_name_arguments(Term, Tag, Args0),
    ( variadic(Tag) -> Args0 = [Args] ; Args = Args0 ),
    foldl(part(Tag), Args, Parts, 1, _).

part(Tag, Arg, Part, Place, Next) :-
    Next is Place + 1,
    ( holds_expression(Tag, Place) -> nested_expression(Arg, Part) ; nested(Arg, Part) ).

%!  nested_expression(+Expression, -List) is det.

nested_expression(Tag, [Tag]) :- atom(Tag), !.
nested_expression(Expression, List) :- nested(Expression, List).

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
holds_expression(key, 1).
holds_expression(within, 2).
holds_expression(defined_datatype, 2).
