:- module(literals,
          [ literal_value/2,            % +Told, -Value
            value_literal/2,            % +Value, -Told
            is_unknown/1,               % +Value
            known_datatype/1,           % ?IRI
            language_tags/1             % -Source
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(canonical_xml).
:- use_module(datatype_map).
:- use_module(durations).
:- use_module(holding).
:- use_module(moments).
:- use_module(numerals).
:- use_module(recognisers).
:- use_module(library(base64), [base64//1]).

/** <module> Between literals and values

Takes told values, as in docs/terms.md. Gives the values of lines.pl, which are the same value
just if they are the same term.
*/

%!  literal_value(+Told, -Value) is det.
%   Leaves what is a value already as it is.

literal_value(literal(Text, IRI), Value) :-
    !,
    (   datatype(IRI, Spelling, _, Restriction),
        read_as(Spelling, Text, Read),
        plainly_in(Read, Restriction)
    ->  Value = Read
    ;   Value = unknown(Text, IRI)
    ).
literal_value(Value, Value).

%!  is_unknown(+Value) is semidet.

is_unknown(unknown(_, _)).

%!  known_datatype(?IRI) is nondet.

known_datatype(IRI) :- ( datatype(IRI, _, _, _) ; iri(rdfs:'Literal', IRI) ).

%!  language_tags(-Source) is det.
%   The tags that Turtle allows, in lower case.

language_tags(pattern('[a-z]+(-[a-z0-9]+)*')).

read_as(string, Text, Value) :- !, Value = Text.
read_as(untagged, Text, Value) :- !, Value = Text.          % what parsers make of xml:lang=""
read_as(plain, Text, Value) :- !, atomic_list_concat(Parts, @, Text), plain(Parts, Value).
read_as(Spelling, Text, Value) :- atom_codes(Text, Codes), spelt(Spelling, Value, Codes, []).

plain([Text], Value) :- !, Value = Text.
plain(Parts, Value) :-
    once(append(Front, [Told], Parts)),
    atomic_list_concat(Front, @, Text),
    (   Told == ''
    ->  Value = Text
    ;   downcase_atom(Told, Tag),
        language_tags(Tags),
        accepts(Tags, Tag),
        Value = tagged(Text, Tag)
    ).

spelt(spaced, Text) --> !, spaced(Codes), { atom_codes(Text, Codes) }.
spelt(xml, xml(Text)) --> !, canonical_xml(Text).
spelt(Spelling, Value) --> blanks, trimmed(Spelling, Value), blanks.

trimmed(integer, N) --> signed(N).
trimmed(decimal, N) --> decimal(N).
trimmed(rational, N) -->
    signed(Above), "/", natural(Below, _), { Below > 0, N is Above rdiv Below }.
trimmed(float, float(Ordinal)) --> floating(float, Ordinal).
trimmed(double, double(Ordinal)) --> floating(double, Ordinal).
trimmed(boolean, boolean(Truth)) -->
    trimmed(collapsed, Told),
    { downcase_atom(Told, Word),
      memberchk(Word-Truth, [true-true, '1'-true, false-false, '0'-false])
    }.
trimmed(collapsed, Text) --> collapsed(Codes), { atom_codes(Text, Codes) }.
trimmed(uri, uri(Text)) --> trimmed(collapsed, Text).
trimmed(hex, hex(Octets)) --> octets(Codes), { atom_codes(Octets, Codes) }.
trimmed(base64, base64(Octets)) --> quartets(Codes), { atom_codes(Octets, Codes) }.
trimmed(moment(Kind), Moment) --> moment(Kind, Moment).
trimmed(stamp, Moment) --> moment(dateTime, Moment), { \+ arg(3, Moment, local) }.
trimmed(duration(Fields), Duration) --> duration(Fields, Duration).

blank --> [Code], { Code =< 0x20, memberchk(Code, ` \t\n\r`) }.

blanks --> ( blank -> blanks ; [] ).

spaced([Code|Codes]) --> ( blank -> { Code = 0x20 } ; [Code] ), !, spaced(Codes).
spaced([]) --> [].

collapsed(Codes) -->
    (   blank
    ->  blanks,
        ( [Code] -> { Codes = [0x20, Code|Rest] }, collapsed(Rest) ; { Codes = [] } )
    ;   [Code]
    ->  { Codes = [Code|Rest] },
        collapsed(Rest)
    ;   { Codes = [] }
    ).

octets([Octet|Octets]) -->
    [A, B], { code_type(A, xdigit(High)), code_type(B, xdigit(Low)) },
    !,
    { Octet is High << 4 + Low },
    octets(Octets).
octets([]) --> [].

% Stricter than library(base64): the padding is needed, and the bits that it leaves over are zero.
quartets(Octets) -->
    (   sextet(A), sextet(B)
    ->  { X is A << 2 + B >> 4 },
        (   sextet(C)
        ->  { Y is (B /\ 15) << 4 + C >> 2 },
            (   sextet(D)
            ->  { Z is (C /\ 3) << 6 + D, Octets = [X, Y, Z|Rest] },
                quartets(Rest)
            ;   "=", { C /\ 3 =:= 0, Octets = [X, Y] }
            )
        ;   "=", blanks, "=", { B /\ 15 =:= 0, Octets = [X] }
        )
    ;   { Octets = [] }
    ).

sextet(N) -->
    [Code],
    {   between(0'A, 0'Z, Code) -> N is Code - 0'A
    ;   between(0'a, 0'z, Code) -> N is Code - 0'a + 26
    ;   between(0'0, 0'9, Code) -> N is Code - 0'0 + 52
    ;   memberchk(Code-N, [0'+ - 62, 0'/ - 63])
    },
    blanks.

%!  value_literal(+Value, -Told) is semidet.
%   Told is a canonical spelling. Fails for a sample that only stands for a value.

value_literal(Value, Told) :- ( integer(Value) ; atom(Value) ), !, Told = Value.
value_literal(unknown(Text, IRI), Told) :- !, Told = literal(Text, IRI).
value_literal(Value, literal(Text, IRI)) :- once(spelling(Value, Short, Text)), iri(Short, IRI).

spelling(N, xsd:decimal, Text) :- rational(N), is_decimal(N), decimal_text(N, Text).
spelling(N, owl:rational, Text) :-
    rational(N, Above, Below), atomic_list_concat([Above, /, Below], Text).
spelling(float(Ordinal), xsd:float, Text) :- float_text(float, Ordinal, Text).
spelling(double(Ordinal), xsd:double, Text) :- float_text(double, Ordinal, Text).
spelling(boolean(Truth), xsd:boolean, Truth).
spelling(tagged(Words, Tag), rdf:'PlainLiteral', Text) :- atomic_list_concat([Words, @, Tag], Text).
spelling(uri(Text), xsd:anyURI, Text).
spelling(xml(Text), rdf:'XMLLiteral', Text).
spelling(hex(Octets), xsd:hexBinary, Text) :-
    atom_codes(Octets, Codes),
    with_output_to(atom(Text), maplist(write_octet, Codes)).
spelling(base64(Octets), xsd:base64Binary, Text) :-
    atom_codes(Octets, Codes),
    phrase(base64(Codes), Encoded),
    atom_codes(Text, Encoded).
spelling(moment(Kind, Instant, Offset), xsd:Kind, Text) :-
    moment_text(moment(Kind, Instant, Offset), Text).
spelling(duration(Months, Seconds), xsd:duration, Text) :-
    duration_text(duration(Months, Seconds), Text).

write_octet(Octet) :- High is Octet >> 4, Low is Octet /\ 15, format("~16R~16R", [High, Low]).
