:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module('../../prolog/logic/datatypes').
:- use_module('../../prolog/logic/datatypes/datatype_map', [iri/2]).

:- op(200, xfx, ^^).

% Here Text^^Name is a literal, type(Name) a datatype and Name/Facet/Value a facet.
told(Short, Told) :- mapsubterms(in_full, Short, Told).

in_full(Text^^Name, literal(Text, IRI)) :- full_name(Name, IRI).
in_full(type(Name), datatype(IRI)) :- full_name(Name, IRI).
in_full(Name/Facet/Short, facet(IRI, FacetIRI, Value)) :-
    maplist(full_name, [Name, Facet], [IRI, FacetIRI]),
    told(Short, Value).

full_name(Name, IRI) :- ( Name = _:_ -> iri(Name, IRI) ; iri(xsd:Name, IRI) ).

normal(Short, Normal) :- told(Short, Told), by_value(Told, Normal).

truth(Value, Range, Truth) :- normal(Value-Range, V-R), membership(V, R, Truth).

size(Short, Size) :-
    normal(Short, Range),
    cells_with_ranges([Range], Cells),
    ( memberchk(cell(_, Found, _)-[Range], Cells) -> Size = Found ; Size = 0 ).

between_both(Type, Low, High, and([Type/minInclusive/(Low^^Type), Type/maxInclusive/(High^^Type)])).

:- begin_tests(literals).

same('2.0'^^decimal, 2).
same(' +01.50\n'^^decimal, '3/2'^^(owl:rational)).
same('-0'^^integer, '0'^^unsignedByte).
same('1000000000000000000000.5'^^decimal, '2000000000000000000001/2'^^(owl:rational)).
same('16777217'^^float, '16777216'^^float).
same('1e99999999999999999999'^^double, 'INF'^^double).
same('-1e-99999999999999999999'^^float, '-0'^^float).
same('3.4028236e38'^^float, '+INF'^^float).
same('1'^^boolean, true^^boolean).
same(' a \t b '^^token, 'a b').
same('a@'^^(rdf:'PlainLiteral'), a).
same('a@b@EN-gb'^^(rdf:'PlainLiteral'), 'a@b@en-GB'^^(rdf:'PlainLiteral')).
same('0aFF'^^hexBinary, '0Aff'^^hexBinary).
same('QU JD QQ= ='^^base64Binary, 'QUJDQQ=='^^base64Binary).
same('1999-12-31T24:00:00Z'^^dateTimeStamp, '2000-01-01T00:00:00.0-00:00'^^dateTime).
same('24:00:00'^^time, '00:00:00'^^time).
same('P1Y'^^yearMonthDuration, 'P12M'^^duration).
same('-P1DT1.50S'^^duration, '-PT23H60M1.5S'^^dayTimeDuration).
same('-P0Y'^^duration, 'PT0S'^^dayTimeDuration).
same('<a y="1"\n x=\'&#65;\' xmlns:p="u"/><![CDATA[<]]>'^^(rdf:'XMLLiteral'),
     '<a x="A" y="1"></a >&lt;'^^(rdf:'XMLLiteral')).
same('<a xmlns:p="u"><p:b/></a>'^^(rdf:'XMLLiteral'),
     '<a><p:b xmlns:p="u"/></a>'^^(rdf:'XMLLiteral')).

different('0'^^float, '-0'^^float).
different('1'^^float, '1'^^double).
different('1'^^double, 1).
different('0.3333333333333333'^^decimal, '1/3'^^(owl:rational)).
different('41'^^hexBinary, 'QQ=='^^base64Binary).
different(a^^anyURI, a).
different('2000-01-01T12:00:00Z'^^dateTime, '2000-01-01T13:00:00+01:00'^^dateTime).
different('2000-01-01T12:00:00Z'^^dateTime, '2000-01-01T12:00:00'^^dateTime).
different('2000-01-01'^^date, '2000-01-01T00:00:00'^^dateTime).
different('P1M'^^duration, 'P30D'^^duration).
different('<a/>'^^(rdf:'XMLLiteral'), '<a/><!--b-->'^^(rdf:'XMLLiteral')).
different('<a/>'^^(rdf:'XMLLiteral'), '<a xmlns="u"/>'^^(rdf:'XMLLiteral')).

ill_typed(decimal, ['', '.', abc, '1e3', '1 2', '1\0\', '0x1', '1_000', '\x661\']).
ill_typed(byte, ['128', '1.0']).
ill_typed(owl:rational, ['1/0', '1/-2', '0.5']).
ill_typed(owl:real, ['1']).
ill_typed(double, ['1e', e1, '-NaN', '1.5f']).
ill_typed(boolean, [yes]).
ill_typed('NCName', ['a:b', '1a', '']).
ill_typed(language, ['en_GB']).
ill_typed(rdf:'PlainLiteral', ['a@b.c']).
ill_typed(hexBinary, [a, gg]).
ill_typed(base64Binary, ['QQ', 'QR==', 'QQ==QQ==']).
ill_typed(dateTime, ['2000-01-01', '2000-01-01T24:00:01', '2000-01-01T00:00:60',
                     '2000-01-01T00:00:00.', '2000-01-01T00:00:00+14:01']).
ill_typed(dateTimeStamp, ['2000-01-01T00:00:00']).
ill_typed(date, ['1900-02-29', '2001-04-31', '2001-13-01', '01-01-01', '02001-01-01', '2001-1-1']).
ill_typed(duration, ['P', 'PT', 'P1YT', 'P1S', 'P1M1Y', 'P1.5D', 'P-1D']).
ill_typed(dayTimeDuration, ['P1M']).
ill_typed(yearMonthDuration, ['P1D']).
ill_typed(rdf:'XMLLiteral',
          ['<a>', '<a></b>', 'a & b', '<p:a/>', '<a x="1" x="2"/>', '<!DOCTYPE a>']).

canonical(decimal, ['-0.04', '12.125', '0.0000000000000000000000000000016']).
canonical(owl:rational, ['-1/3']).
canonical(double,
          ['1.0E-1', '4.9E-324', '1.7976931348623157E308', '-0.0E0', '0.0E0', '-INF', 'NaN']).
canonical(float, ['1.0E-1', '-3.4028235E38']).
canonical(dateTime,
          ['-0044-03-15T01:02:03.25-05:30', '2000-02-29T23:59:59Z', '12345-12-31T00:00:00']).
canonical(date, ['0000-01-01+14:00']).
canonical(time, ['00:00:00.5+14:00']).
canonical(gYear, ['-0001']).
canonical(gYearMonth, ['1969-12Z']).
canonical(duration, ['-P1Y2M3DT4H5M6.7S', 'P1M', 'PT1M', 'PT0S']).
canonical(hexBinary, ['', '00FF']).
canonical(base64Binary, ['AP8=', '+/+/']).
canonical(rdf:'XMLLiteral',
          ['<a xmlns="u" xmlns:p="v" z="&quot;" p:a=""><b xmlns="">&gt;</b></a><?x y?>']).

test(same, forall(same(A, B))) :- normal(A-B, V-W), V == W, \+ is_unknown(V).
test(different, forall(different(A, B))) :-
    normal(A-B, V-W), V \== W, \+ is_unknown(V), \+ is_unknown(W).
test(ill_typed, forall(( ill_typed(Type, Texts), member(Text, Texts) ))) :-
    normal(Text^^Type, V),
    is_unknown(V).
test(canonical, [forall(( canonical(Type, Texts), member(Text, Texts) )), Again == Told]) :-
    told(Text^^Type, Told),
    literal_value(Told, V),
    \+ is_unknown(V),
    value_literal(V, Again).

test(doubles_round_as_the_c_library_does) :-
    set_random(seed(1)),
    forall(between(1, 500, _),
           ( Digits is random(10 ^ 19), random_between(-340, 285, Exponent),
             format(atom(Text), "~d.5e~d", [Digits, Exponent]),
             atom_number(Text, Float),
             Exact is rational(Float),
             value_literal(Exact, Told),
             ( Told = literal(Spelt, _) -> true ; atom_number(Spelt, Told) ),
             normal((Text^^double)-(Spelt^^double), V-V)
           )).
test(dates_fall_as_the_time_library_says) :-
    set_random(seed(2)),
    forall(between(1, 500, _),
           ( random_between(-30_000_000_000, 200_000_000_000, Stamp),
             stamp_date_time(Stamp, Date, 'UTC'),
             format_time(atom(Text), '%FT%TZ', Date),
             normal(Text^^dateTime, V),
             V == moment(dateTime, Stamp, 0),
             value_literal(V, literal(Text, _))
           )).
test(a_long_numeral, V == Expected) :-
    Expected is 7 ^ 5000,
    format(atom(Text), "~d.000", [Expected]),
    normal(Text^^decimal, V).

:- end_tests(literals).

:- begin_tests(membership).

case(3, min(3), true).
case(a, min(3), false).
case(a, not(max(3)), true).
case('3.5'^^decimal, min(3), false).
case(3, min('1.5'^^decimal), true).
case(true^^boolean, min(false^^boolean), false).
case('\x1F600\', min('\xFFFD\'), true).
case(3, type(decimal), true).
case('1/3'^^(owl:rational), type(decimal), false).
case('-INF'^^float, type(owl:real), false).
case(2, integer/minExclusive/('1.5'^^decimal), true).
case('-0'^^double, double/minInclusive/('0'^^double), true).
case('0'^^double, double/minExclusive/('-0'^^double), false).
case('NaN'^^double, double/minInclusive/('0'^^double), false).
case('NaN'^^double, double/maxInclusive/('NaN'^^double), false).
case('2000-01-01T13:00:00+01:00'^^dateTime,
     dateTime/maxInclusive/('2000-01-01T12:00:00Z'^^dateTime), true).
case('2000-01-01T14:00:00'^^dateTime, dateTime/minInclusive/('2000-01-01T00:00:00Z'^^dateTime),
     false).
case('2000-01-01T14:00:01'^^dateTime, dateTime/minInclusive/('2000-01-01T00:00:00Z'^^dateTime),
     true).
case('2000-01-01T00:00:00'^^dateTime, type(dateTimeStamp), false).
case('1999-12-31'^^date, date/maxExclusive/('2000-01-01'^^date), true).
case('P1M'^^duration, duration/minInclusive/('P28D'^^duration), false).
case('P1M'^^duration, duration/minInclusive/('P27D'^^duration), true).
case('P366D'^^duration, duration/minExclusive/('P1Y'^^duration), false).
case('P1Y1D'^^duration, duration/maxExclusive/('P368D'^^duration), true).
case('P0M'^^yearMonthDuration, type(dayTimeDuration), true).
case('a  b', type(token), false).
case('a:b', type('Name'), true).
case('\x1F600\', string/length/1, true).
case('00FF'^^hexBinary, hexBinary/length/2, true).
case(ab^^anyURI, string/length/2, false).
case('a@de-latn-de'^^(rdf:'PlainLiteral'), (rdf:'PlainLiteral')/(rdf:langRange)/'de-DE', true).
case('a@de-x-de'^^(rdf:'PlainLiteral'), (rdf:'PlainLiteral')/(rdf:langRange)/'de-DE', false).
case('a@den'^^(rdf:'PlainLiteral'), (rdf:langString)/(rdf:langRange)/de, false).
case(a, (rdf:'PlainLiteral')/(rdf:langRange)/(*), false).
case(a^^mine, type(mine), true).
case(a^^mine, not(type(mine)), false).
case(a^^mine, eq(a^^mine), true).
case(a^^mine, eq(b^^mine), unknown).
case(a^^mine, type(rdfs:'Literal'), true).
case(a^^mine, integer, unknown).
case(a^^mine, or([min(0), not(min(1))]), true).
case(a^^mine, and([min(2), max(1)]), false).
case(abc^^decimal, type(decimal), unknown).
case(1, type(mine), unknown).
case(1, or([type(mine), not(eq(a^^mine))]), true).

matches('a(b|c)', [ab, ac], [a, abc]).
matches('^a$', ['^a$'], [a]).
matches('(a?){2,3}b{2}|', ['', bb, aaabb], [aaaabb, b]).
matches('[a-z-[aeiou]]+', [xyz], [xaz, '']).
matches('[^a-c-]\\.[-+\\]]', ['d.-', 'd.]'], ['-.+', 'b.+', 'dx+']).
matches('.', ['\x10000\'], ['\n']).
matches('\\d\\W\\p{Lu}\\P{IsGreek}\\p{Sc}', ['\x661\_\xC9\a\x20B9\'], ['1aAa$', '1 A\x3B1\$']).

problem(boolean/minInclusive/(true^^boolean), "does not apply to xsd:boolean").
problem(integer/pattern/'1+', "does not apply").
problem(string/(rdf:minLength)/1, "does not apply").
problem(string/(rdf:langRange)/en, "does not apply").
problem(decimal/totalDigits/3, "outside OWL 2").
problem(mine/length/1, "only built-in").
problem(double/minInclusive/0, "not of that datatype").
problem(date/minInclusive/('2000'^^gYear), "not of that datatype").
problem(string/length/(-1), "natural number").
problem((rdf:langString)/(rdf:langRange)/'e n', "language range").
problem(string/pattern/'a{999999999}', "too large").
problem(not(or([string/pattern/Text])), "regular expression") :-
    member(Text, ['(', 'a**', '[]', '[b-a]', 'a{2,1}', '\\b', '(?i)a', '\\p{Xx}', 1]).

test(truth, [forall(case(V, Range, Expected)), Truth == Expected]) :- truth(V, Range, Truth).
test(patterns, forall(matches(Pattern, Good, Bad))) :-
    forall(member(Text, Good), truth(Text, string/pattern/Pattern, true)),
    forall(member(Text, Bad), truth(Text, string/pattern/Pattern, false)).
test(problems, forall(problem(Short, Words))) :-
    told(Short, Told),
    range_problem(Told, Message),
    once(sub_string(Message, _, _, _, Words)),
    catch(( normal_range([], Told, _), fail ), digserver(undecided(Message)), true).
test(definitions_unfold, Range == and([not(min(1)), datatype(c)])) :-
    normal_range([a-and([datatype(b), datatype(c)]), b-not(min(1))], datatype(a), Range).
test(unknowns, all(What == [datatype(d, -), literal(unknown(x, e))])) :-
    by_value(and([not(datatype(d)), integer, eq(literal(x, e))]), Range),
    range_unknown(Range, What).

comparison(1, '1'^^double, =).
comparison('0.1'^^decimal, '0.1'^^float, =).
comparison('0.1'^^float, '0.1'^^double, >).
comparison('-0'^^float, '0'^^double, =).
comparison('-INF'^^float, '-1e300'^^double, <).
comparison('NaN'^^double, 'NaN'^^double, none).
comparison('Z', a, <).
comparison('1', 1, none).
comparison(a^^anyURI, a^^anyURI, =).
comparison('12:00:00Z'^^time, '13:00:00+01:00'^^time, =).
comparison('2000-01-01'^^date, '2000-01-01Z'^^date, none).
comparison('2000-01-02'^^date, '2000-01-01Z'^^date, >).
comparison('P1M'^^duration, 'P30D'^^duration, none).
comparison('P1M'^^duration, 'P32D'^^duration, <).
comparison(a^^mine, a^^mine, =).

true_of(=, [equal, lessThanOrEqual, greaterThanOrEqual]).
true_of(<, [notEqual, lessThan, lessThanOrEqual]).
true_of(>, [notEqual, greaterThan, greaterThanOrEqual]).
true_of(none, [notEqual]).

test(compares, [forall(comparison(A, B, Order)), True == Expected]) :-
    normal(A-B, V-W),
    true_of(Order, Expected),
    include([Op]>>compares(Op, V, W, true),
            [equal, notEqual, lessThan, lessThanOrEqual, greaterThan, greaterThanOrEqual], True).
test(an_unknown_compares_with_nothing) :- compares(notEqual, unknown(a, d), unknown(b, d), unknown).

:- end_tests(membership).

:- begin_tests(cells).

sized(and([min(1), max(10), not(eq(4))]), 9).
sized(and([min(2), max(1)]), 0).
sized(and([min(a), max(a)]), 1).
sized(and([min(a), max(b)]), inf).
sized(max(''), 1).
sized(and([type(byte), type(unsignedInt)]), 128).
sized(and([type(boolean), not(eq(false^^boolean))]), 1).
sized(and([type(owl:real), not(type(owl:rational))]), inf).
sized(and([decimal/minExclusive/0, decimal/maxExclusive/1]), inf).
sized(and([decimal/minInclusive/('1/3'^^(owl:rational)),
           decimal/maxInclusive/('1/3'^^(owl:rational))]), 0).
sized(and([float/minExclusive/('0'^^float), float/maxExclusive/('1e-45'^^float)]), 0).
sized(type(float), Size) :- Size is 2 ^ 32 - 2 * (2 ^ 23 - 1) + 1.
sized(string/pattern/'a(b|c)', 2).
sized(and([string/pattern/'[ab]*', string/maxLength/3, min(b)]), 7).
sized(and([string/pattern/'a*b*', string/length/2147483648]), 2147483649).
sized(and([string/pattern/'(aa)*', string/length/2147483649]), 0).
sized(and([string/pattern/'(aaa)*', string/maxLength/3000000000]), 1000000001).
sized(string/minLength/2147483648, inf).
sized(hexBinary/maxLength/2, 65793).
sized(and([type(language), string/length/1]), 52).
sized(and([type('NCName'), not(type('Name'))]), 0).
sized(and([type(language), not(type(token))]), 0).
sized(and([(rdf:'PlainLiteral')/length/0, not(type(rdf:langString))]), 1).
sized(and([(rdf:langString)/(rdf:langRange)/'en-GB', not((rdf:langString)/(rdf:langRange)/en)]), 0).
sized(and([type(yearMonthDuration), type(dayTimeDuration)]), 1).
sized(Range, Size) :-
    member(Type-Low-High-Size,
           [ double-'0'-'-0'-2,
             float-'1'-'2'-8388609,
             dateTime-'2000-01-01T00:00:00Z'-'2000-01-01T00:00:00Z'-1681,
             dateTime-'2000-01-01T00:00:00'-'2000-01-01T00:00:00'-1,
             time-'00:00:00Z'-'00:00:00Z'-841,
             gYear-'2000'-'2000'-1,
             gYear-'2000'-'2001'-2,
             gYear-'2000Z'-'2001Z'-1682,
             date-'2000-01-01Z'-'2000-01-01Z'-1,
             date-'2000-01-02+12:00'-'2000-01-01-12:00'-2,
             yearMonthDuration-'P1M'-'P1Y'-12,
             duration-'P1M1D'-'P1M1D'-1,
             duration-'P1M'-'P30D'-0
           ]),
    between_both(Type, Low, High, Range).

test(sizes, [forall(sized(Range, Expected)), Size == Expected]) :- size(Range, Size).

% A family has bounds for the facets, and values to try.
family([integer, decimal, owl:rational, owl:real, unsignedByte],
       [-1, 0, 2, 3, '0.5'^^decimal, '1/3'^^(owl:rational)],
       [1, 300, '2.5'^^decimal, '7/3'^^(owl:rational)]).
family([float],
       ['-INF'^^float, '-0'^^float, '0'^^float, '3e-45'^^float, 'INF'^^float, 'NaN'^^float],
       ['1e-45'^^float, '-1'^^float, true^^boolean]).
family([date],
       ['2000-01-01'^^date, '2000-01-02Z'^^date, '2000-01-02+12:00'^^date, '2000-01-03'^^date],
       ['2000-01-01-12:00'^^date, '2000-01-02'^^date, '2000-01-02-14:00'^^date]).
family([time],
       ['00:00:00'^^time, '00:00:00+14:00'^^time, '23:59:59-14:00'^^time, '10:00:00Z'^^time],
       ['11:00:00+01:00'^^time, '14:00:00Z'^^time, '23:00:00'^^time]).
family([duration, dayTimeDuration, yearMonthDuration],
       ['P1M'^^duration, 'P30D'^^duration, 'P1M1D'^^duration, '-P2M'^^duration, 'PT0S'^^duration],
       ['P31D'^^duration, 'P1MT1S'^^duration, '-P1M28D'^^duration, 'P1M2D'^^duration,
        'P2M'^^duration]).
family([string, token, 'NCName'], ['', a, ab, b],
       [aa, 'a b', ' ', abab, ba, 'a@en'^^(rdf:'PlainLiteral'),
        'aa@de-ch'^^(rdf:'PlainLiteral'), a^^mine]).

random_range(Depth, Types, Bounds, Others, Range) :-
    (   Depth > 0, maybe(0.6)
    ->  Less is Depth - 1,
        random_range(Less, Types, Bounds, Others, A),
        random_range(Less, Types, Bounds, Others, B),
        random_member(Range, [not(A), and([A, B]), and([A, not(B)]), or([A, B])])
    ;   maplist(random_member, [Type, Bound, Other, Facet],
                [Types, Bounds, Others, [minInclusive, minExclusive, maxInclusive, maxExclusive]]),
        random_between(0, 3, N),
        random_member(Pattern, ['a*', '(ab)+', '.b.*', '[ab]{1,2}']),
        (   Types = [string|_]
        ->  Extra = [ Type/maxLength/N, (rdf:'PlainLiteral')/length/N,
                      Type/pattern/Pattern, (rdf:'PlainLiteral')/pattern/Pattern,
                      (rdf:langString)/(rdf:langRange)/en, type(mine) ]
        ;   Extra = [Type/Facet/Bound]
        ),
        random_member(Range, [type(Type), eq(Bound), eq(Other), Type/Facet/Bound|Extra])
    ).

random_case(Count, Ranges, Values) :-
    findall(family(T, B, O), family(T, B, O), Families),
    random_member(family(Types, Bounds, Others), Families),
    findall(Range, ( between(1, Count, _), random_range(2, Types, Bounds, Others, Range) ), Short),
    append(Bounds, Others, All),
    normal(Short-All, Unsorted-Values),
    sort(Unsorted, Ranges).

is_partition(Ranges, Values) :-
    cells_with_ranges(Ranges, Cells),
    pairs_values(Cells, Signatures),
    is_set(Signatures),
    findall(Sample, member(cell(_, _, Sample)-_, Cells), Samples, Values),
    forall(member(V, Samples),
           ( findall(In, ( member(cell(R, _, _)-In, Cells), plainly_in(V, R) ), [Only]),
             include(plainly_in(V), Ranges, Only)
           )),
    forall(member(cell(R, _, Sample)-_, Cells), plainly_in(Sample, R)).

test(random_ranges_are_unions_of_their_cells) :-
    forall(between(1, 120, Seed),
           ( set_random(seed(Seed)),
             random_between(1, 9, Count),
             random_case(Count, Ranges, Values),
             assertion(is_partition(Ranges, Values))
           )).

test(the_index_agrees_with_testing) :-
    forall(between(1, 200, Seed),
           ( set_random(seed(Seed)),
             random_case(15, Ranges, Values),
             pairs_keys_values(Pairs, Ranges, Ranges),
             range_index(Pairs, Index),
             forall(member(V, Values),
                    ( include(in_range(V), Ranges, Expected),
                      assertion(items_holding(Index, V, Expected))
                    ))
           )).

% A finite range, all of its values, and the family that divides it.
finite(and([min(-3), max(5)]), Values, [integer|_]) :- numlist(-3, 5, Values).
finite(string/pattern/'[ab ]{0,4}', Values, [string|_]) :-
    findall(Word,
            ( between(0, 4, N), length(Letters, N),
              maplist([Letter]>>member(Letter, [a, b, ' ']), Letters),
              atomic_list_concat(Letters, Word)
            ),
            Values).
finite(Range, Values, [date]) :-
    between_both(date, '2000-01-01Z', '2000-01-03+01:00', Range),
    normal(Range, Normal),
    findall(V,
            ( between(10955, 10961, Day),
              ( Offset = local, Shift = 0 ; between(-840, 840, Offset), Shift = Offset ),
              Instant is Day * 86400 - Shift * 60,
              V = moment(date, Instant, Offset),
              in_range(V, Normal)
            ),
            Values).

test(sizes_agree_with_counting, forall(finite(Short, Values, Types))) :-
    once(family(Types, Bounds, Others)),
    forall(between(1, 15, Seed),
           ( set_random(seed(Seed)),
             findall(R, ( between(1, 3, _), random_range(1, Types, Bounds, Others, R) ), Parts),
             normal([Short|Parts], [Whole|Ranges]),
             cells_with_ranges([Whole|Ranges], Cells),
             findall(In-Size, ( member(cell(_, Size, _)-In, Cells), memberchk(Whole, In) ), Found),
             sort([Whole|Ranges], Sorted),
             findall(In, ( member(V, Values), include(plainly_in(V), Sorted, In) ), Each),
             msort(Each, Together),
             clumped(Together, Counted),
             assertion(msort(Found, Counted))
           )).

:- end_tests(cells).
