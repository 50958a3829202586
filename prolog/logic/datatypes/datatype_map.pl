:- module(datatype_map,
          [ datatype/4,                 % ?IRI, ?Spelling, ?Lines, ?Restriction
            facet/2,                    % ?IRI, ?Meaning
            line_facets/2,              % +Line, -Kinds
            iri/2                       % ?Prefix:Name, ?IRI
          ]).

/** <module> The datatypes and their facets

datatype(IRI, Spelling, Lines, Restriction): its lexical forms are those of Spelling in
literals.pl, and its values are those on Lines (lines.pl) that are in the range Restriction.
*/

namespace(xsd, 'http://www.w3.org/2001/XMLSchema#').
namespace(rdf, 'http://www.w3.org/1999/02/22-rdf-syntax-ns#').
namespace(rdfs, 'http://www.w3.org/2000/01/rdf-schema#').
namespace(owl, 'http://www.w3.org/2002/07/owl#').

%!  iri(?Short, ?IRI) is semidet.

iri(Prefix:Name, IRI) :- namespace(Prefix, Start), atom_concat(Start, Name, IRI), !.

term_expansion(Row0, Row) :-
    Row0 =.. [Table, Short|Columns],
    memberchk(Table, [datatype, facet]),
    iri(Short, IRI),
    Row =.. [Table, IRI|Columns].

%!  datatype(?IRI, ?Spelling, ?Lines, ?Restriction) is nondet.

datatype(owl:real,               none,      [integer, decimal, rational, irrational], any).
datatype(owl:rational,           rational,  [integer, decimal, rational], any).
datatype(xsd:decimal,            decimal,   [integer, decimal], any).
datatype(xsd:integer,            integer,   [integer], any).
datatype(xsd:nonNegativeInteger, integer,   [integer], min(0)).
datatype(xsd:positiveInteger,    integer,   [integer], min(1)).
datatype(xsd:nonPositiveInteger, integer,   [integer], max(0)).
datatype(xsd:negativeInteger,    integer,   [integer], max(-1)).
datatype(xsd:long,               integer,   [integer], and([min(-0x8000_0000_0000_0000),
                                                            max(0x7FFF_FFFF_FFFF_FFFF)])).
datatype(xsd:int,                integer,   [integer], and([min(-0x8000_0000), max(0x7FFF_FFFF)])).
datatype(xsd:short,              integer,   [integer], and([min(-0x8000), max(0x7FFF)])).
datatype(xsd:byte,               integer,   [integer], and([min(-0x80), max(0x7F)])).
datatype(xsd:unsignedLong,       integer,   [integer], and([min(0), max(0xFFFF_FFFF_FFFF_FFFF)])).
datatype(xsd:unsignedInt,        integer,   [integer], and([min(0), max(0xFFFF_FFFF)])).
datatype(xsd:unsignedShort,      integer,   [integer], and([min(0), max(0xFFFF)])).
datatype(xsd:unsignedByte,       integer,   [integer], and([min(0), max(0xFF)])).
datatype(xsd:float,              float,     [float], any).
datatype(xsd:double,             double,    [double], any).
datatype(xsd:boolean,            boolean,   [boolean], any).
datatype(rdf:'PlainLiteral',     plain,     [string, tagged], any).
datatype(rdf:langString,         untagged,  [tagged], any).
datatype(xsd:string,             string,    [string], any).
datatype(xsd:normalizedString,   spaced,    [string], test([string], pattern('[^\\t\\n\\r]*'))).
datatype(xsd:token,              collapsed, [string], test([string], pattern('(\\S+( \\S+)*)?'))).
datatype(xsd:language,           collapsed, [string],
         test([string], pattern('[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*'))).
datatype(xsd:'NMTOKEN',          collapsed, [string], test([string], pattern('\\c+'))).
datatype(xsd:'Name',             collapsed, [string], test([string], pattern('\\i\\c*'))).
datatype(xsd:'NCName',           collapsed, [string],
         test([string], pattern('[\\i-[:]][\\c-[:]]*'))).
datatype(xsd:anyURI,             uri,       [uri], any).
datatype(xsd:hexBinary,          hex,       [hex], any).
datatype(xsd:base64Binary,       base64,    [base64], any).
datatype(rdf:'XMLLiteral',       xml,       [xml], any).
datatype(xsd:dateTime,           moment(dateTime),   [local(dateTime), zoned(dateTime)], any).
datatype(xsd:dateTimeStamp,      stamp,              [zoned(dateTime)], any).
datatype(xsd:date,               moment(date),       [local(date), zoned(date)], any).
datatype(xsd:time,               moment(time),       [local(time), zoned(time)], any).
datatype(xsd:gYear,              moment(gYear),      [local(gYear), zoned(gYear)], any).
datatype(xsd:gYearMonth,         moment(gYearMonth), [local(gYearMonth), zoned(gYearMonth)], any).
datatype(xsd:duration,           duration(both),     [months, seconds, mixed], any).
datatype(xsd:yearMonthDuration,  duration(months),   [months], any).
datatype(xsd:dayTimeDuration,    duration(seconds),  [months, seconds],
         or([span([seconds], none, none), span([months], >=(0), =<(0))])).

%!  facet(?IRI, ?Meaning) is nondet.

facet(xsd:minInclusive, bound(>=)).
facet(xsd:minExclusive, bound(>)).
facet(xsd:maxInclusive, bound(=<)).
facet(xsd:maxExclusive, bound(<)).
facet(xsd:length,       length(exactly)).
facet(xsd:minLength,    length(at_least)).
facet(xsd:maxLength,    length(at_most)).
facet(xsd:pattern,      pattern).
facet(rdf:langRange,    language).

%!  line_facets(+Line, -Kinds) is det.
%   The facets, other than rdf:langRange, that apply to a line. A bound must be on a line with
%   the same bound(Order).

line_facets(integer,     [bound(number)]).
line_facets(decimal,     [bound(number)]).
line_facets(rational,    [bound(number)]).
line_facets(irrational,  [bound(number)]).
line_facets(float,       [bound(float)]).
line_facets(double,      [bound(double)]).
line_facets(boolean,     []).
line_facets(string,      [bound(string), length, pattern]).
line_facets(tagged,      [length, pattern]).
line_facets(uri,         [length, pattern]).
line_facets(hex,         [length]).
line_facets(base64,      [length]).
line_facets(xml,         []).
line_facets(local(Kind), [bound(Kind)]).
line_facets(zoned(Kind), [bound(Kind)]).
line_facets(months,      [bound(duration)]).
line_facets(seconds,     [bound(duration)]).
line_facets(mixed,       [bound(duration)]).
line_facets(outside(_),  []).
