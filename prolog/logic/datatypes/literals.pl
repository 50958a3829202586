:- module(literals, [by_value/2]).      % +Term, -Canonical
:- use_module(library(dcg/basics)).
:- use_module(library(lists)).
:- use_module(library(terms)).

/** <module> One spelling for each value

Takes any term. Gives it with each literal(Text, Datatype) in a canonical form, so that values
are equal just if their terms are. Facts keep their told spelling; reasoning sees this one.
*/

%!  by_value(+Term, -Canonical) is det.

by_value(Term, Canonical) :-
    ( atomic(Term) -> Canonical = Term ; mapsubterms(canonical, Term, Canonical) ).

canonical(literal(Text, Datatype), Value) :-
    atom_concat('http://www.w3.org/2001/XMLSchema#', Kind, Datatype),
    split_string(Text, "", " \t\r\n", [Trimmed]),
    string_codes(Trimmed, Codes),
    once(value(Kind, Codes, Datatype, Value)).

value(decimal, Codes, Type, Value) :-
    phrase(decimal(Number), Codes),
    ( integer(Number) -> Value = Number ; term_to_atom(Number, Text), Value = literal(Text, Type) ).
value(double, Codes, Type, literal(Text, Type)) :- binary_float(Codes, 53, -1074, 1024, Text).
value(float, Codes, Type, literal(Text, Type)) :- binary_float(Codes, 24, -149, 128, Text).
value(boolean, `1`, Type, literal(true, Type)).
value(boolean, `0`, Type, literal(false, Type)).
value(hexBinary, Codes, Type, literal(Text, Type)) :-
    atom_codes(Told, Codes),
    upcase_atom(Told, Text).
value(base64Binary, Codes, Type, literal(Text, Type)) :-
    subtract(Codes, ` \t\r\n`, Kept),
    atom_codes(Text, Kept).
value(dateTimeStamp, Codes, Stamp, Value) :-
    atom_concat(Type, 'Stamp', Stamp),
    value(dateTime, Codes, Type, Value).
value(Kind, Codes, Type, literal(Text, Type)) :-
    memberchk(Kind, [dateTime, date, time]),
    phrase(moment(Plain), Codes),
    atom_codes(Text, Plain).

decimal(Number) -->
    sign(Sign), digits(Whole), ( "." -> digits(Fraction) ; { Fraction = [] } ),
    { append(Whole, Fraction, Digits), Digits \== [], number_codes(Scaled, Digits),
      length(Fraction, Places), Number is Sign * Scaled rdiv 10 ^ Places }.

sign(-1) --> "-", !.
sign(1) --> ( "+" -> [] ; [] ).

% The nearest number with so many significant bits. The two zeros are different values.
binary_float(Codes, _, _, _, 'INF') :- memberchk(Codes, [`+INF`, `INF`, `inf`]).
binary_float(`-inf`, _, _, _, '-INF').
binary_float(`nan`, _, _, _, 'NaN').
binary_float(Codes, Bits, Least, Overflow, Text) :-
    phrase(( decimal(Mantissa), ( ( "e" ; "E" ) -> integer(Exponent) ; { Exponent = 0 } ) ), Codes),
    Power is max(-5000, min(5000, Exponent)),
    Size is abs(Mantissa) * 10 ^ max(Power, 0) rdiv 10 ^ max(-Power, 0),
    rounded(Size, Bits, Least, Rounded),
    ( Codes = [0'-|_] -> Sign = (-) ; Sign = '' ),
    (   Rounded >= 2 ^ Overflow
    ->  atom_concat(Sign, 'INF', Text)
    ;   format(atom(Text), "~w~w", [Sign, Rounded])
    ).

rounded(0, _, _, 0) :- !.
rounded(Size, Bits, Least, Rounded) :-
    Guess is msb(numerator(Size)) - msb(denominator(Size)),
    ( Size < 2 ^ max(Guess, 0) rdiv 2 ^ max(-Guess, 0) -> Top is Guess - 1 ; Top = Guess ),
    Last is max(Least, Top - Bits + 1),
    Unit is 2 ^ max(Last, 0) rdiv 2 ^ max(-Last, 0),
    Units is Size rdiv Unit,
    Nearest is floor(Units + 1r2),
    (   Nearest - Units =:= 1r2
    ->  Rounded is (Nearest - Nearest mod 2) * Unit
    ;   Rounded is Nearest * Unit
    ).

% Other offsets are part of the value.
moment(`Z`) --> ( "+00:00" ; "-00:00" ), eos, !.
moment(Codes) --> ".", digits(Digits), !, { significant(Digits, Codes, Rest) }, moment(Rest).
moment([Code|Codes]) --> [Code], !, moment(Codes).
moment([]) --> [].

significant(Digits, Codes, Rest) :-
    (   append(Shorter, `0`, Digits) -> significant(Shorter, Codes, Rest)
    ;   Digits == [] -> Codes = Rest
    ;   append([0'.|Digits], Rest, Codes)
    ).
