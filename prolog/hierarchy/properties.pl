:- module(properties,
          [ role_taxonomy/3,            % +Store, +Vocabulary, -Entries
            role_relatives/5            % +Store, +Vocabulary, +Kind, +Role, -Groups
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../horn/saturation').
:- use_module('../logic/rbox').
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

A _property_ is a role or attribute(Name). Told inclusions are not enough: counting, nominals and
chains can put an edge on other roles too. One model of an edge gives the candidates.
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
            ;   member(role(Name), Names), atom(Name), \+ memberchk(attribute(Name), Names),
                Property = r(Name)
            ),
            Properties),
    findall(Property-Member, nth1(Member, Properties, Property), Numbered),
    maplist(members_of_supers(Store, Numbered), Properties, Above),
    maplist(arg(1), Properties, AllNames),
    listed_taxonomy(Above, AllNames, Taxonomy).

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
    stored(Store, marking, marking(Store), marking(Extension, Spread, Reached)),
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    extended(Base, Extension, Marking),
    Marker = c(marker(filler)),
    query_rules(Marking, [some(r(Name), Marker), Marker], [Atom, Mark], Rules),
    (   read_model(Store, Rules, [at(new, Atom), at(new, Spread)], to_mark(Name, Mark, Reached),
                   Set-Far)
    ->  field(lexicon, Rules, Lex),
        lexicon_rbox(Lex, RBox),
        superroles(RBox, r(Name), Told),
        findall(Role,
                ( named_role(Store, Role),
                  once(( known_role(Lex, Role, R), getbit(Set, R) =:= 1 ; memberchk(Role, Far) )),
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
                ;   member(B, Candidates), \+ ord_memberchk(B, Told),
                    \+ is_satisfiable(Store, c(unshared(A, B)))
                ),
                Found),
        sort(Found, Supers)
    ;   Supers = empty
    ).

named_role(Store, Role) :-
    prepared(Store, TBox),
    prepared_signature(TBox, Names),
    member(role(Name), Names),
    atom(Name),
    member(Role, [r(Name), inv(Name)]).

%   A path can join the ends of an edge without using it. So Spread sends a marker of its own along
%   each role that is not simple; Reached lists Role-Marker.
marking(Store, marking(Extension, Spread, Reached)) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    field(lexicon, Base, Lex),
    lexicon_rbox(Lex, RBox),
    findall(Role, ( named_role(Store, Role), \+ is_simple(RBox, Role) ), Roles),
    findall(all(Role, c(marker(Role))), member(Role, Roles), Universals),
    findall(c(marker(Role)), member(Role, Roles), Markers),
    query_rules(Base, [and(Universals)|Markers], [Spread|Atoms], Rules),
    extension(Rules, Extension),
    pairs_keys_values(Reached, Roles, Atoms).

to_mark(Name, Mark, Reached, Element, _, Set-Far) :-
    findall(Roles-Label, ( edge_of(Element, Name, Roles, Label), get_dict(Mark, Label, _) ), Edges),
    pairs_keys_values(Edges, Sets, Labels),
    foldl(with_roles, Sets, 0, Set),
    findall(Role, ( member(Label, Labels), member(Role-Atom, Reached), get_dict(Atom, Label, _) ), Far).

edge_of(context(Rules, Core, _), Name, Roles, Label) :-
    field(lexicon, Rules, Lex),
    known_role(Lex, r(Name), R),
    successors(Rules, Core, R, Successors, _),
    member(successor(Roles, _, Label), Successors).
edge_of(node(Node, _), _, Roles, Label) :-
    field(edges, Node, Edges),
    member(edge(_, Roles, Other, _), Edges),
    field(label, Other, Label).

with_roles(Roles, Set0, Set) :- Set is Set0 \/ Roles.

valued(Lex, Attributes, Element, _, Valued) :-
    element_label(Element, Label),
    findall(A,
            ( member(A, Attributes), lookup(Lex, valued(A), Atom), get_dict(Atom, Label, _) ),
            Valued).
