:- module(canonical_xml, [canonical_xml//1]).   % -Text
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(characters).
:- use_module(numerals).

/** <module> The values of rdf:XMLLiteral

Takes balanced XML content. Gives its exclusive canonical form, with comments. library(sgml)
cannot serve: it drops comments, mends what is malformed, and obeys declarations.

Namespaces are lists of Prefix-IRI, innermost first: those in scope, and those already written.
*/

%!  canonical_xml(-Text)// is semidet.

canonical_xml(Text, Told, []) :-
    line_ends(Told, Codes),
    Namespaces = [''-'', xml-'http://www.w3.org/XML/1998/namespace'],
    with_output_to(atom(Text), phrase(content(Namespaces, Namespaces), Codes)).

line_ends([], []).
line_ends([Code|Told], [Plain|Codes]) :-
    is_character(Code),
    (   Code == 0'\r
    ->  Plain = 0'\n,
        ( Told = [0'\n|Rest] -> true ; Rest = Told )
    ;   Plain = Code, Rest = Told
    ),
    line_ends(Rest, Codes).

is_character(Code) :-
    in_set(Code, [0'\t-0'\n, 0'\r-0'\r, 0x20-0xD7FF, 0xE000-0xFFFD, 0x10000-0x10FFFF]).

content(Scope, Written) --> ( node(Scope, Written) -> content(Scope, Written) ; [] ).

node(_, _) --> "<!--", !, up_to(`--`, Codes), ">", { format("<!--~s-->", [Codes]) }.
node(_, _) --> "<![CDATA[", !, up_to(`]]>`, Codes), { maplist(write_escaped(text), Codes) }.
node(_, _) -->
    "<?", !, xml_name(Target),
    (   blanks, "?>"
    ->  { format("<?~w?>", [Target]) }
    ;   blank, blanks, up_to(`?>`, Codes), { format("<?~w ~s?>", [Target, Codes]) }
    ).
node(Scope0, Written0) -->
    "<", !, xml_name(Name), attributes(Attributes), blanks,
    { start_tag(Name, Attributes, Scope0-Written0, Scope-Written) },
    ( "/>" -> [] ; ">", content(Scope, Written), "</", xml_name(Name), blanks, ">" ),
    { format("</~w>", [Name]) }.
node(_, _) --> \+ "]]>", character(Code), { write_escaped(text, Code) }.

up_to(End, [], Codes, Rest) :- append(End, Rest, Codes), !.
up_to(End, [Code|Codes]) --> [Code], up_to(End, Codes).

blank --> [Code], { named_set(space, Set), in_set(Code, Set) }.

blanks --> ( blank -> blanks ; [] ).

xml_name(Name) -->
    name_code(name_start, Code), name_codes(Codes), { atom_codes(Name, [Code|Codes]) }.

name_codes([Code|Codes]) --> name_code(name, Code), !, name_codes(Codes).
name_codes([]) --> [].

name_code(Kind, Code) --> [Code], { named_set(Kind, Set), in_set(Code, Set) }.

character(Code) --> "&", !, up_to(`;`, Name), { once(phrase(reference(Code), Name)) }.
character(Code) --> [Code], { Code \== 0'< }.

reference(Code) --> "#", natural(Code, _), { is_character(Code) }.
reference(Code) --> "#x", hexadecimal(0, Code), { is_character(Code) }.
reference(0'&) --> "amp".
reference(0'<) --> "lt".
reference(0'>) --> "gt".
reference(0'") --> "quot".
reference(0'\') --> "apos".

hexadecimal(N0, N) -->
    [Code], { code_type(Code, xdigit(Digit)), N1 is N0 * 16 + Digit, N1 =< 0x10FFFF },
    ( hexadecimal(N1, N) -> [] ; { N = N1 } ).

attributes([Name-Value|Attributes]) -->
    blank, blanks, xml_name(Name),
    !,
    blanks, "=", blanks, [Quote], { memberchk(Quote, `"'`) },
    quoted(Quote, Codes),
    { atom_codes(Value, Codes) },
    attributes(Attributes).
attributes([]) --> [].

quoted(Quote, []) --> [Quote], !.
quoted(Quote, [Code|Codes]) -->
    ( blank -> { Code = 0x20 } ; character(Code) ), quoted(Quote, Codes).

start_tag(Name, Attributes, Scope0-Written0, Scope-Written) :-
    convlist(declaration, Attributes, Declared),
    append(Declared, Scope0, Scope),
    exclude(is_declaration, Attributes, Plain),
    map_list_to_pairs(expanded_name(Scope), Plain, Keyed),
    sort(1, @<, Keyed, Sorted),
    same_length(Keyed, Sorted),
    findall(Prefix, ( member(Other-_, Plain), parts(Other, Prefix, _), Prefix \== '' ), Prefixes),
    parts(Name, Own, _),
    sort([Own|Prefixes], Used),
    maplist(binding(Scope), Used, Bindings),
    exclude(is_written(Written0), Bindings, New),
    append(New, Written0, Written),
    format("<~w", [Name]),
    maplist(write_declaration, New),
    forall(member(_-Attribute, Sorted), write_attribute(Attribute)),
    write(>).

declaration(xmlns-IRI, ''-IRI) :- !.
declaration(Name-IRI, Prefix-IRI) :- parts(Name, xmlns, Prefix).

is_declaration(Attribute) :- declaration(Attribute, _).

parts(Name, Prefix, Local) :-
    atomic_list_concat(Parts, :, Name),
    ( Parts = [Only] -> Prefix = '', Local = Only ; Parts = [Prefix, Local] ).

expanded_name(Scope, Name-_, IRI-Local) :-
    parts(Name, Prefix, Local),
    ( Prefix == '' -> IRI = '' ; binding(Scope, Prefix, _-IRI) ).

binding(Scope, Prefix, Prefix-IRI) :- memberchk(Prefix-IRI, Scope).

is_written(Written, Prefix-IRI) :- memberchk(Prefix-Last, Written), Last == IRI.

write_declaration(Prefix-IRI) :-
    ( Prefix == '' -> Name = xmlns ; atom_concat('xmlns:', Prefix, Name) ),
    write_attribute(Name-IRI).

write_attribute(Name-Value) :-
    format(" ~w=\"", [Name]),
    atom_codes(Value, Codes),
    maplist(write_escaped(attribute), Codes),
    write('"').

write_escaped(Place, Code) :- ( escape(Code, Place, Text) -> write(Text) ; put_code(Code) ).

escape(0'&, _, '&amp;').
escape(0'<, _, '&lt;').
escape(0'\r, _, '&#xD;').
escape(0'>, text, '&gt;').
escape(0'", attribute, '&quot;').
escape(0'\t, attribute, '&#x9;').
escape(0'\n, attribute, '&#xA;').
