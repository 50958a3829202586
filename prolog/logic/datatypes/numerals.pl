:- module(numerals,
          [ natural//2,                 % -Number, -Digits
            signed//1,                  % -Integer
            decimal//1,                 % -Number
            unsigned_decimal//1,        % -Number
            fraction//1,                % -Number
            floating//2,                % +Format, -Ordinal
            is_decimal/1,               % +Number
            decimal_text/2,             % +Number, -Text
            nearest_float/3,            % +Format, +Number, -Ordinal
            float_number/3,             % +Format, +Ordinal, -Number
            float_text/3,               % +Format, +Ordinal, -Text
            infinity/2                  % ?Format, ?Ordinal
          ]).
:- use_module(library(lists)).

/** <module> Numbers and their spellings

Decimals are exact rationals. A number of the Format `float` or `double` is its ordinal: 0 is +0,
-1 is -0, neighbours differ by one, and NaN comes just after +INF.
*/

%!  natural(-Number, -Digits)// is semidet.

natural(N, Count) --> digit(D), more_digits(D, 1, N, Count).

digit(D) --> [C], { C >= 0'0, C =< 0'9, D is C - 0'0 }.

more_digits(N0, Count0, N, Count) -->
    (   [C], { C >= 0'0, C =< 0'9 }
    ->  (   { Count0 < 18 }
        ->  { N1 is N0 * 10 + C - 0'0, Count1 is Count0 + 1 },
            more_digits(N1, Count1, N, Count)
        ;   digit_run(Codes),
            { string_codes(Text, [C|Codes]), string_length(Text, Length), long_number(Text, Low),
              N is N0 * 10 ^ Length + Low, Count is Count0 + Length }
        )
    ;   { N = N0, Count = Count0 }
    ).

digit_run([C|Codes]) --> [C], { C >= 0'0, C =< 0'9 }, !, digit_run(Codes).
digit_run([]) --> [].

% By halves, as number_string/2 is quadratic.
long_number(Text, N) :-
    string_length(Text, Length),
    (   Length < 500
    ->  number_string(N, Text)
    ;   Half is Length // 2,
        sub_string(Text, 0, _, Half, Front),
        sub_string(Text, _, Half, 0, Back),
        long_number(Front, High),
        long_number(Back, Low),
        N is High * 10 ^ Half + Low
    ).

sign(Sign) --> ( "-" -> { Sign = -1 } ; "+" -> { Sign = 1 } ; { Sign = 1 } ).

%!  signed(-Integer)// is semidet.

signed(N) --> sign(Sign), natural(Size, _), { N is Sign * Size }.

%!  decimal(-Number)// is semidet.
%!  unsigned_decimal(-Number)// is semidet.

decimal(N) --> sign(Sign), scaled(Digits, Places), { N is Sign * Digits rdiv 10 ^ Places }.

unsigned_decimal(N) --> scaled(Digits, Places), { N is Digits rdiv 10 ^ Places }.

scaled(Digits, Places) -->
    (   natural(Whole, _)
    ->  (   ".", natural(Part, Places)
        ->  { Digits is Whole * 10 ^ Places + Part }
        ;   ( "." -> [] ; [] ),
            { Digits = Whole, Places = 0 }
        )
    ;   ".", natural(Digits, Places)
    ).

%!  fraction(-Number)// is det.
%   A point and digits, or nothing.

fraction(N) --> ( ".", natural(Digits, Places) -> { N is Digits rdiv 10 ^ Places } ; { N = 0 } ).

%!  is_decimal(+Number) is semidet.

is_decimal(N) :-
    rational(N, _, Below),
    ( Below < 1 << 18 -> 10 ^ 18 mod Below =:= 0 ; powm(10, msb(Below), Below) =:= 0 ).

%!  decimal_text(+Number, -Text) is det.

decimal_text(N, Text) :-
    rational(N, _, Below),
    Twos is lsb(Below),
    Fives is ceiling(msb(Below >> Twos) * 430676558073393 rdiv 10 ^ 15),    % log 2 / log 5
    Places is max(Twos, Fives),
    format(atom(Text), "~*f", [Places, N]).

                 /*******************************
                 *        FLOATING POINT        *
                 *******************************/

% The significant bits, and the exponent of the least positive number.
layout(float, 24, -149).
layout(double, 53, -1074).

%!  infinity(?Format, ?Ordinal) is nondet.

infinity(float, 0x7F80_0000).
infinity(double, 0x7FF0_0000_0000_0000).

%!  floating(+Format, -Ordinal)// is semidet.
%   Also takes the spellings that C, Python and Java print.

floating(Format, Ordinal) -->
    (   sign(Sign), magnitude(Format, Size)
    ->  { with_sign(Sign, Size, Ordinal) }
    ;   ( "NaN" -> [] ; "nan" ),
        { infinity(Format, Infinity), Ordinal is Infinity + 1 }
    ).

magnitude(Format, Size) -->
    (   scaled(Digits, Places)
    ->  ( ( "e" ; "E" ) -> signed(Exponent) ; { Exponent = 0 } ),
        { Power is Exponent - Places, scientific(Format, Digits, Power, Size) }
    ;   ( "INF" ; "inf" ; "Infinity" )
    ->  { infinity(Format, Size) }
    ).

with_sign(Sign, Size, Ordinal) :- ( Sign < 0 -> Ordinal is -1 - Size ; Ordinal = Size ).

% A huge exponent is never raised.
scientific(_, 0, _, Size) :- !, Size = 0.
scientific(Format, Digits, Power, Size) :-
    Order is msb(Digits) * 30103 // 100000 + Power,
    (   Order > 400 -> infinity(Format, Size)
    ;   Order < -400 -> Size = 0
    ;   Above is Digits * 10 ^ max(Power, 0),
        Below is 10 ^ max(-Power, 0),
        rounded(Format, Above, Below, Size)
    ).

% The nearest to Above / Below, and the even one of two.
rounded(Format, Above, Below, Size) :-
    layout(Format, Bits, Least),
    Guess is msb(Above) - msb(Below),
    ( Above << max(-Guess, 0) < Below << max(Guess, 0) -> Top is Guess - 1 ; Top = Guess ),
    Last is max(Least, Top - Bits + 1),
    Scaled is Above << max(-Last, 0),
    Unit is Below << max(Last, 0),
    divmod(Scaled, Unit, Down, Rest),
    ( 2 * Rest + (Down /\ 1) > Unit -> Units is Down + 1 ; Units = Down ),
    infinity(Format, Infinity),
    Size is min(Infinity, (Last - Least) << (Bits - 1) + Units).

%!  nearest_float(+Format, +Number, -Ordinal) is det.

nearest_float(_, 0, Ordinal) :- !, Ordinal = 0.
nearest_float(Format, N, Ordinal) :-
    rational(N, Signed, Below),
    Above is abs(Signed),
    rounded(Format, Above, Below, Size),
    with_sign(Signed, Size, Ordinal).

%!  float_number(+Format, +Ordinal, -Number) is det.
%   Number is a rational, or one of the atoms `inf`, `'-inf'` and `nan`.

float_number(Format, Ordinal, N) :-
    infinity(Format, Infinity),
    Size is max(Ordinal, -1 - Ordinal),
    (   Size < Infinity
    ->  layout(Format, Bits, Least),
        Shift is max(Size >> (Bits - 1) - 1, 0),
        Power is Shift + Least,
        Units is sign(Ordinal) * (Size - Shift << (Bits - 1)),
        N is (Units << max(Power, 0)) rdiv (1 << max(-Power, 0))
    ;   Size > Infinity -> N = nan
    ;   Ordinal > 0 -> N = inf
    ;   N = '-inf'
    ).

%!  float_text(+Format, +Ordinal, -Text) is det.
%   The fewest digits that read back as Ordinal.

float_text(_, -1, Text) :- !, Text = '-0.0E0'.
float_text(Format, Ordinal, Text) :-
    float_number(Format, Ordinal, N),
    (   memberchk(N-Name, [nan-'NaN', inf-'INF', '-inf'-'-INF'])
    ->  Text = Name
    ;   Float is float(N),
        between(1, 16, Places),
        format(codes(Codes), "~*e", [Places, Float]),
        floating(Format, Read, Codes, []),
        Read =:= Ordinal,
        append(Mantissa, [0'e|Rest], Codes),
        signed(Exponent, Rest, [])
    ->  format(atom(Text), "~sE~d", [Mantissa, Exponent])
    ).
