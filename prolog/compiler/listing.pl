:- module(program_listing, [listing_text/2]).   % +Sections, -Text
:- use_module(library(apply)).
:- use_module(library(lists)).
:- autoload(library(listing), [portray_clause/1]).
:- use_module(library(terms)).
:- use_module(library(varnumbers)).

/** <module> Generated code for people to read

Takes, for each concept name, `Name-code(Clauses)` with the symbolic clauses of emit.pl, or
`Name-note(Text)`. Gives Prolog text under the users' short names. It is never loaded.
*/

%!  listing_text(+Sections, -Text) is det.

listing_text(Sections, Text) :-
    findall(Id, sub_term(aux(Id), Sections), Ids0),
    list_to_set(Ids0, Ids),
    with_output_to(atom(Text), maplist(section(Ids), Sections)).

section(Ids, Name-Content) :-
    format("% ~q~n", [Name]),
    (   Content = note(Note)
    ->  format("% ~w~n", [Note])
    ;   Content = code(Clauses),
        forall(member(Clause, Clauses), print_clause(Ids, Name, Clause))
    ),
    nl.

print_clause(Ids, Goal, Symbolic) :-
    varnumbers(Symbolic, Open),
    mapsubterms(readable(Ids, Goal), Open, Clause),
    portray_clause(Clause).

readable(_, _, Var, _) :- var(Var), !, fail.
readable(_, Goal, '$own'(proof, Args), Term) :- named([is_, short(Goal)], Args, Term).
readable(_, Goal, '$own'(label(Kind), Args), Term) :- named([Kind, '_', short(Goal)], Args, Term).
readable(Ids, _, '$own'(det(L), Args), Term) :-
    literal(Ids, L, Parts),
    named([det_|Parts], Args, Term).
readable(_, _, '$own'(role(r(Name)), Args), Term) :- named([role_, short(Name)], Args, Term).
readable(_, _, '$own'(edge(r(Name)), Args), Term) :- named([derived_, short(Name)], Args, Term).
readable(_, _, '$own'(value(Name), Args), Term) :- named([derived_, short(Name)], Args, Term).
readable(_, _, '$own'(mode(P, Given), Args), Term) :-
    ( P = edge(r(Name)) -> true ; P = value(Name) ),
    named([short(Name), '_given_', Given], Args, Term).
readable(_, _, '$value'(Attributes, X, V), told_value(X, Attributes, V)).
readable(_, _, '$named'(X), named(X)).
readable(Ids, _, '$goal'(L, X), Term) :- literal(Ids, L, Parts), named(Parts, [X], Term).
readable(_, _, '$edge'(Name, X, Y), Term) :- named([short(Name)], [X, Y], Term).
readable(_, _, '$fact'(Source, X), Term) :- source(Source, X, Term).

source(instance(c(Name)), X, Term) :- !, named([short(Name)], [X], Term).
source(instance(not(c(Name))), X, Term) :- !, named([not_, short(Name)], [X], Term).
source(instance(C), X, told(X, C)).
source(listed(Is), X, member(X, Is)).
source(valued(Attributes, Range, N), X, has_values(X, N, Attributes, Range)).
source(individuals, X, individual(X)).
source(mentioned, X, individual(X)).

literal(Ids, -A, [not_|Parts]) :- literal(Ids, +A, Parts).
literal(_, +c(Name), [short(Name)]).
literal(_, +self(r(Name)), [self_, short(Name)]).
literal(Ids, +aux(Id), [aux, N]) :- once(nth1(N, Ids, Id)).
literal(_, +values(N, A, Range), [short(A), Test]) :- format(atom(Test), " ~w ~q", [N, Range]).

named(Parts, Args, Term) :-
    maplist(part, Parts, Atoms),
    atomic_list_concat(Atoms, Functor),
    Term =.. [Functor|Args].

part(short(Made), Short) :-
    compound(Made),
    !,
    findall(Word, ( functor(Made, Word, _) ; sub_term(Part, Made), word(Part, Word) ), Words),
    atomic_list_concat(Words, '_', Short).
part(short(Name), Short) :- !,
    split_string(Name, "#/", "", Segments),
    ( last(Segments, Last), Last \== "" -> atom_string(Short, Last) ; Short = Name ).
part(Atom, Atom).

word(r(Name), Word) :- atom(Name), part(short(Name), Word).
word(inv(Name), Word) :- atom(Name), part(short(Name), Short), atom_concat(inverse_, Short, Word).
word(state(Hash), Word) :- sub_atom(Hash, 0, 6, _, Word).
