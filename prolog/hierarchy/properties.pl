:- module(properties,
          [ role_taxonomy/3,            % +Store, +Vocabulary, -Entries
            role_relatives/5            % +Store, +Vocabulary, +Kind, +Role, -Groups
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/datatypes').
:- use_module('../logic/rbox').
:- use_module('../logic/tbox').
:- use_module('../tableau/evaluate').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module('../tableau/satisfiability').
:- use_module(placement).
:- use_module(taxonomy).

/** <module> The entailed hierarchy of roles and attributes

Takes the store of a consistent KB, and that of its vocabulary (reasoner.pl). Gives groups of
synonyms, each a list of names. An empty role is below every role, and an empty attribute below
every attribute.

A _property_ is a role or attribute(Name). Told inclusions are not enough: counting and nominals
can force an edge to be on other roles too. One model of an edge gives the candidates.
*/

:- set_prolog_flag(optimise, true).

%!  role_taxonomy(+Store, +Vocabulary, -Entries) is det.
%   Entries are as in taxonomy.pl.

role_taxonomy(Store, Vocabulary, Entries) :-
    property_taxonomy(Store, Vocabulary, Taxonomy, _),
    entries(Taxonomy, Entries).

property_taxonomy(Store, Vocabulary, Taxonomy, Properties) :-
    atom_concat(roles, Vocabulary, Key),
    stored(Store, Key, named_taxonomy(Store, Vocabulary), Taxonomy-Properties).

%!  role_relatives(+Store, +Vocabulary, +Kind, +Role, -Groups) is det.
%   Kind is `parents`, `children`, `ancestors` or `descendants`. The last two include Role's own
%   group, if it has a name.

role_relatives(Store, Vocabulary, Kind, Role, Groups) :-
    property_taxonomy(Store, Vocabulary, Taxonomy, Properties),
    (   Role = r(Name),
        ( nth1(Member, Properties, attribute(Name)) ; nth1(Member, Properties, Role) )
    ->  taxon(Taxonomy, Member, Taxon),
        relatives(Kind, Taxonomy, Taxon, Taxa),
        Own = [Taxon], Fresh = []
    ;   unnamed_relatives(Store, Taxonomy, Properties, Kind, Role, Taxa, Own),
        ( Role = r(Name) -> Fresh = [[Name]] ; Fresh = [] )
    ),
    (   ( Kind == parents ; Kind == children )
    ->  maplist(synonyms(Taxonomy), Taxa, Groups)
    ;   append(Own, Taxa, All),
        maplist(synonyms(Taxonomy), All, Known),
        append(Fresh, Known, Groups)
    ).

unnamed_relatives(Store, Taxonomy, Properties, Kind, Role, Taxa, Own) :-
    above(Store, Role, Supers),
    findall(Taxon,
            ( nth1(Member, Properties, Other), is_below(Supers, Other), Other = r(_),
              taxon(Taxonomy, Member, Taxon)
            ),
            Above0),
    findall(Taxon,
            ( nth1(Member, Properties, r(Name)),
              above(Store, r(Name), Others),
              is_below(Others, Role),
              taxon(Taxonomy, Member, Taxon)
            ),
            Below0),
    sort(Above0, Above),
    sort(Below0, Below),
    ord_intersection(Above, Below, Own),
    ( ( Kind == parents ; Kind == ancestors ) -> Side = Above ; Side = Below ),
    ord_subtract(Side, Own, Strict),
    (   Kind == parents -> lowest(Taxonomy, Strict, Taxa)
    ;   Kind == children -> highest(Taxonomy, Strict, Taxa)
    ;   Taxa = Strict
    ).

is_below(Supers, Property) :- ( Supers == empty -> true ; ord_memberchk(Property, Supers) ).

named_taxonomy(Store, Vocabulary, Taxonomy-Properties) :-
    prepared(Store, TBox),
    prepared_signature(TBox, Signature),
    store_input(Vocabulary, Others),
    ord_union(Signature, Others, Names),
    findall(Property,
            (   member(attribute(Name), Names), Property = attribute(Name)
            ;   member(role(Name), Names), \+ memberchk(attribute(Name), Names), Property = r(Name)
            ),
            Properties),
    findall(Property-Member, nth1(Member, Properties, Property), Numbered),
    maplist(members_of_supers(Store, Numbered), Properties, Above),
    maplist(arg(1), Properties, AllNames),
    taxonomy(Above, AllNames, Taxonomy).

members_of_supers(Store, Numbered, Property, Members) :-
    above(Store, Property, Supers),
    functor(Property, Sort, 1),
    findall(Member,
            ( member(Other-Member, Numbered), functor(Other, Sort, 1), is_below(Supers, Other) ),
            Members).

%   above(+Store, +Property, -Supers): an ordered set of properties, or `empty`.
above(Store, inv(Name), Supers) :-
    !,
    above(Store, r(Name), Forward),
    ( Forward == empty -> Supers = empty ; maplist(inverse, Forward, Found), sort(Found, Supers) ).
above(Store, Property, Supers) :-
    memoised(Store, above(Property), entailed_above(Property, Store), Supers).

entailed_above(r(Name), Store, Supers) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    Marker = c(marker(filler)),
    query_rules(Base, [some(r(Name), Marker), Marker], [Atom, Mark], Rules),
    (   read_model(Store, Rules, [at(new, Atom)], roles_to_mark(Mark), Set)
    ->  field(lexicon, Base, Lex),
        lexicon_rbox(Lex, RBox),
        superroles(RBox, r(Name), Told),
        prepared_signature(TBox, Names),
        findall(Role,
                ( member(role(Other), Names), member(Role, [r(Other), inv(Other)]),
                  is_candidate(Role, Set, Base),
                  \+ ord_memberchk(Role, Told),
                  \+ is_satisfiable(Store, and([some(r(Name), Marker), all(Role, not(Marker))]))
                ),
                Found, Told),
        sort(Found, Supers)
    ;   Supers = empty
    ).
entailed_above(attribute(A), Store, Supers) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    query_rules(Base, [values(1, A, any)], [Atom], Rules),
    field(lexicon, Base, Lex),
    prepared_signature(TBox, Names),
    findall(B, member(attribute(B), Names), Attributes),
    (   read_model(Store, Rules, [at(new, Atom)], valued(Lex, Attributes), Candidates)
    ->  lexicon_rbox(Lex, RBox),
        superattributes(RBox, A, Told),
        findall(attribute(B),
                (   member(B, Told)
                ;   member(B, Candidates), \+ ord_memberchk(B, Told), shares_all_values(Store, A, B)
                ),
                Found),
        sort(Found, Supers)
    ;   Supers = empty
    ).

roles_to_mark(Mark, Element, _, Set) :-
    findall(Roles, ( edge_of(Element, Roles, Label), get_dict(Mark, Label, _) ), Sets),
    foldl(with_roles, Sets, 0, Set).

edge_of(context(Context), Roles, Label) :-
    field(links, Context, Links),
    member(link(Roles, _, Target, _), Links),
    field(atoms, Target, Label).
edge_of(node(Node, _), Roles, Label) :-
    field(edges, Node, Edges),
    member(edge(_, Roles, Other, _), Edges),
    field(label, Other, Label).

with_roles(Roles, Set0, Set) :- Set is Set0 \/ Roles.

%   With nominals, a path can join the two ends without using their edge.
is_candidate(Role, Set, Rules) :-
    field(lexicon, Rules, Lex),
    known_role(Lex, Role, R),
    (   getbit(Set, R) =:= 1
    ->  true
    ;   field(nominals, Rules, true),
        lexicon_rbox(Lex, RBox),
        transitive_subroles(RBox, Role, [_|_])
    ).

valued(Lex, Attributes, Element, _, Valued) :-
    element_label(Element, Label),
    findall(A,
            ( member(A, Attributes), lookup(Lex, valued(A), Atom), get_dict(Atom, Label, _) ),
            Valued).

%   The KB cannot tell the values of a cell apart, so one sample stands for all of them.
shares_all_values(Store, A, B) :-
    stored(Store, samples, samples(Store), Samples),
    \+ ( member(V, Samples),
         is_satisfiable(Store, and([values(1, A, eq(V)), not(values(1, B, eq(V)))]))
       ).

samples(Store, Samples) :-
    store_tbox(Store, Told),
    tbox_parts(Told, Parts),
    store_data(Store, Facts, _),
    prepared(Store, TBox),
    prepared_rules(TBox, Rules),
    findall(Range,
            (   member(Part, Parts), part_concept(Part, C), subconcept(C, values(_, _, Range))
            ;   field(nominals, Rules, true), member(Fact, Facts), fact_range(Fact, Range)
            ),
            Ranges),
    cells(Ranges, Cells),
    maplist(arg(3), Cells, Samples).

fact_range(instance(_, C), Range) :- subconcept(C, values(_, _, Range)).
fact_range(value(_, _, Value), eq(Value)).
