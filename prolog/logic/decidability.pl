:- module(decidability,
          [ axiom_shelf/2,              % +Axiom, ?Shelf
            is_ordinary/1,              % +Concept
            frame/2,                    % +Axioms, -Frame
            undecidable/3               % +Frame, +Axiom, -Message
          ]).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ugraphs)).
:- use_module('../support/components').
:- use_module(axioms).
:- use_module(concepts).
:- use_module(datatypes).
:- use_module(rbox).
:- use_module(safe_rules).

/** <module> What takes a KB outside the decidable logic

Takes axioms as in docs/terms.md. A concept is checked as the axiom implies(Concept, top).
Gives a sentence that names the cause. These are the global restrictions of OWL 2 DL, and the
safety of rules.
*/

%!  axiom_shelf(+Axiom, ?Shelf) is semidet.
%   A `global` axiom may make others undecidable, and a `special` one may be made so. An `ordinary`
%   one is neither, whatever else is told.

axiom_shelf(Axiom, Shelf) :-
    (   is_ordinary_axiom(Axiom) -> Shelf = ordinary
    ;   meaning(Axiom, Parts), member(Part, Parts), is_global_part(Part) -> Shelf = global
    ;   Shelf = special
    ).

is_ordinary_axiom(implies(C, D)) :- is_ordinary(C), is_ordinary(D).
is_ordinary_axiom(equivalent(C, D)) :- is_ordinary(C), is_ordinary(D).
is_ordinary_axiom(disjoint(Cs)) :- all_ordinary(Cs).
is_ordinary_axiom(domain(_, C)) :- is_ordinary(C).
is_ordinary_axiom(range(_, C)) :- is_ordinary(C).

%!  is_ordinary(+Concept) is semidet.
%   Concept has no counting, no self restriction and no values.

is_ordinary(c(_)).
is_ordinary(top).
is_ordinary(bottom).
is_ordinary(one_of(_)).
is_ordinary(not(C)) :- is_ordinary(C).
is_ordinary(and(Cs)) :- all_ordinary(Cs).
is_ordinary(or(Cs)) :- all_ordinary(Cs).
is_ordinary(some(_, C)) :- is_ordinary(C).
is_ordinary(all(_, C)) :- is_ordinary(C).

all_ordinary([]).
all_ordinary([C|Cs]) :- is_ordinary(C), all_ordinary(Cs).

is_global_part(datatype(_, _)) :- !.
is_global_part(Part) :- is_role_part(Part).

%!  frame(+Axioms, -Frame) is det.
%   What the global ones among Axioms come to.

frame(Axioms, frame(RBox, Feeds, Definitions)) :-
    built_in(top_role, Top),
    built_in_parts(role(Top), Supplied),
    findall(Part,
            ( ( Parts = Supplied ; member(Axiom, Axioms), meaning(Axiom, Parts) ),
              member(Part, Parts), is_global_part(Part) ), Found),
    sort(Found, Global),
    findall(D-Range, member(datatype(D, Range), Global), Definitions),
    findall(Part, ( member(Part, Global), is_role_part(Part) ), RoleParts),
    rbox(RoleParts, RBox),
    findall(Edge, ( member(Part, RoleParts), feeds(Part, Edge) ), Edges),
    components(Edges, Feeds).

feeds(Part, From-To) :-
    ( Part = subrole(R, S) ; Part = chain(Rs, S), member(R, Rs) ),
    ( From-To = R-S ; inverse(R, From), inverse(S, To) ).

%!  undecidable(+Frame, +Axiom, -Message) is semidet.

undecidable(Frame, Axiom, Message) :-
    Axiom \= reflexive(_),
    meaning(Axiom, Parts),
    member(Part, Parts),
    fault(Part, Frame, Format, Arguments),
    !,
    format(atom(Message), Format, Arguments).

fault(Part, frame(RBox, _, _), "The role '~w' ~w, so it cannot ~w: that is undecidable. Remove \c
                                either ~w or ~w.", [Name, Why, Use, This, That]) :-
    needs_simple(Part, R, Use, This),
    composite_subroles(RBox, R, [S|_]),
    arg(1, R, Name),
    composition(RBox, R, S, Why, That).
fault(chain(Rs, S), frame(RBox, Feeds, _),
      "A chain that implies the role '~w' passes through '~w', which itself depends on '~w': the \c
       hierarchy is not regular, and that is undecidable. A role may recur only at one end of \c
       its own chains.", [Name, Other, Name]) :-
    chain_form(RBox, Rs, S, Form),
    Form =.. [_, Others],
    get_assoc(S, Feeds, Circle),
    member(R, Others),
    get_assoc(R, Feeds, Circle),
    arg(1, S, Name),
    arg(1, R, Other).
fault(Part, _, "owl:topDataProperty may only stand above another data property.", []) :-
    part_name(Part, attribute(A)),
    built_in(top_attribute, A).
fault(Part, _, "~w", [Problem]) :- part_range(Part, Range), range_problem(Range, Problem).
fault(datatype(D, _), _, "The datatype '~w' is built in, and cannot be defined.", [D]) :-
    known_datatype(D).
fault(datatype(D, Range), frame(_, _, Definitions),
      "The datatype '~w' has two definitions; OWL 2 allows one.", [D]) :-
    member(D-Other, Definitions),
    Other \== Range.
fault(datatype(D, Range), frame(_, _, Definitions),
      "The definition of the datatype '~w' leads back to itself.", [D]) :-
    findall(From-To, ( member(From-Own, Definitions), sub_term(datatype(To), Own) ), Edges),
    vertices_edges_to_ugraph([], Edges, Uses),
    sub_term(datatype(Used), Range),
    reachable(Used, Uses, Reached),
    memberchk(D, Reached).
fault(Part, frame(_, _, Definitions),
      "The datatype '~w' is defined by an axiom, so it has no literals: type \"~w\" by the \c
       datatype that the definition cuts down.", [D, Text]) :-
    Definitions \== [],
    sub_term(literal(Text, D), Part),
    memberchk(D-_, Definitions).
fault(rule(Body, Head), _, "In a rule, the variable '~w' ~w.", [Name, Problem]) :-
    rule_variables(rule(Body, Head), Individuals, Values),
    member(var(Name), Values),
    (   memberchk(var(Name), Individuals)
    ->  Problem = 'stands both for an individual and for a value'
    ;   \+ memberchk(value(_, _, var(Name)), Body),
        Problem = 'stands for a value that no data property of the body gives'
    ).

needs_simple(apart(R, S), Role, 'be asymmetric or disjoint from a role', 'that axiom') :-
    ( Role = R ; Role = S ).
needs_simple(Part, R, Use, This) :-
    part_concept(Part, Concept),
    subconcept(Concept, Restriction),
    (   counts(Restriction, R)
    ->  Use = 'be functional or have a number restriction', This = 'the counting'
    ;   Restriction = self(R),
        Use = 'be irreflexive or have a self restriction', This = 'that axiom'
    ).

% At-least 1 and at-most 0 are `some` and `all`.
counts(atleast(N, R, _), R) :- N > 1.
counts(atmost(N, R, _), R) :- N > 0.

composition(RBox, R, S, Why, Remedy) :-
    arg(1, S, Name),
    (   built_in(top_role, Name)
    ->  Why = 'relates everything to everything', Remedy = 'the top property'
    ;   chain_into(RBox, S, [S, S])
    ->  Remedy = 'the transitivity',
        described(R, S, 'is transitive', "has the transitive subrole '~w'", Why)
    ;   Remedy = 'the chain',
        described(R, S, 'is implied by a chain', "has the subrole '~w', which a chain implies", Why)
    ).

described(R, S, Itself, Format, Why) :-
    arg(1, S, Name),
    ( arg(1, R, Name) -> Why = Itself ; format(atom(Why), Format, [Name]) ).

part_range(datatype(_, Range), Range).
part_range(rule(Body, _), Range) :- member(within(_, Range), Body).
part_range(Part, Range) :- part_concept(Part, C), subconcept(C, values(_, _, Range)).
