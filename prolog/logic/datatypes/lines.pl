:- module(lines,
          [ position/3,                 % +Value, -Line, -Key
            is_symbolic/1,              % +Value
            stretch/5,                  % +Line, +Low, +High, -Size, -Value
            next_value/2,               % +Value, -Next
            least_integer/2,            % +Low, -Integer
            greatest_integer/2          % +High, -Integer
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(moments).
:- use_module(numerals).

/** <module> The value space

Each value lies on one line, at a key. Keys ascend in the standard order of terms.

  | Value                         | Line                                  | Key           |
  | an integer or a rational      | integer, decimal or rational: the     | itself        |
  |                               | first that has it                     |               |
  | float(N), double(N)           | float, double                         | its ordinal N |
  | boolean(Truth)                | boolean                               | 0 or 1        |
  | an atom, tagged(Text, Tag)    | string, tagged                        | the text      |
  | uri(Text), xml(Text)          | uri, xml                              | the text      |
  | hex(Octets), base64(Octets)   | hex, base64                           | the octets    |
  | moment(Kind, Instant, Offset) | local(Kind) or zoned(Kind)            | Instant       |
  | duration(Months, Seconds)     | months (zero too), seconds or mixed   | the one part  |
  | unknown(Text, Datatype)       | outside(Datatype)                     | the text      |

Four more shapes are symbolic. They stand for values that no literal names, or that are not worth
finding: irrational(Near); unnamed(Datatype), where `[]` is no datatype; like(Value, Mark), which
differs from Value in nothing but identity; and long(Value, Length), a word that differs in length.

A stretch of a line has two ends. Low is `none`, >=(Key) or >(Key), and High is `none`, =<(Key)
or <(Key).
*/

%!  position(+Value, -Line, -Key) is det.

position(V, Line, Key) :-
    (   compound(V) -> compound_position(V, Line, Key)
    ;   Key = V,
        (   integer(V) -> Line = integer
        ;   atom(V) -> Line = string
        ;   is_decimal(V) -> Line = decimal
        ;   Line = rational
        )
    ).

compound_position(float(N), float, N).
compound_position(double(N), double, N).
compound_position(boolean(Truth), boolean, N) :- ( Truth == true -> N = 1 ; N = 0 ).
compound_position(tagged(Text, _), tagged, Text).
compound_position(uri(Text), uri, Text).
compound_position(xml(Text), xml, Text).
compound_position(hex(Octets), hex, Octets).
compound_position(base64(Octets), base64, Octets).
compound_position(moment(Kind, Instant, Offset), Line, Instant) :-
    ( Offset == local -> Line = local(Kind) ; Line = zoned(Kind) ).
compound_position(duration(Months, Seconds), Line, Key) :-
    (   Seconds == 0 -> Line = months, Key = Months
    ;   Months == 0 -> Line = seconds, Key = Seconds
    ;   Line = mixed, Key = Months-Seconds
    ).
compound_position(unknown(Text, Datatype), outside(Datatype), Text).
compound_position(irrational(Near), irrational, Near).
compound_position(unnamed(Datatype), outside(Datatype), 0).
compound_position(like(V, _), Line, Key) :- position(V, Line, Key).
compound_position(long(V, _), Line, Key) :- position(V, Line, Key).

%!  is_symbolic(+Value) is semidet.
%   Value shares its position with a value that it is not.

is_symbolic(like(_, _)).
is_symbolic(long(_, _)).

%!  next_value(+Value, -Next) is semidet.
%   For the lines on which that is easy.

next_value(N, Next) :- integer(N), !, Next is N + 1.
next_value(float(N), float(Next)) :- infinity(float, Last), N =< Last, Next is N + 1.
next_value(double(N), double(Next)) :- infinity(double, Last), N =< Last, Next is N + 1.
next_value(boolean(false), boolean(true)).
next_value(moment(dateTime, Instant, Offset), moment(dateTime, Instant, Next)) :-
    integer(Offset),
    offsets(Widest, _),
    ( Offset < Widest -> Next is Offset + 1 ; Next is -Widest ),
    Next =\= 0.

%!  stretch(+Line, +Low, +High, -Size, -Value) is semidet.
%   Size is the number of values between the ends, or `inf`, and Value is one. Fails if none is.

stretch(Line, Low0, High0, Size, Value) :-
    (   extent(Line, First, Last)
    ->  tighter(Low0, >=(First), @<, Low),
        tighter(High0, Last, @>, High)
    ;   Low = Low0, High = High0
    ),
    once(between_ends(Line, Low, High, Size, Value)).

extent(Format, First, =<(NaN)) :- infinity(Format, N), First is -1 - N, NaN is N + 1.
extent(string, '', none).
extent(local(time), 0, <(86400)).
extent(zoned(time), First, <(End)) :-
    widest_offset(Widest), First is -Widest, End is 86400 + Widest.

tighter(End, Limit, Beyond, Tight) :-
    (   End == none -> Tight = Limit
    ;   Limit == none -> Tight = End
    ;   arg(1, End, Key), arg(1, Limit, Last),
        ( call(Beyond, Key, Last) ; Key == Last, Limit = <(_) )
    ->  Tight = Limit
    ;   Tight = End
    ).

between_ends(Line, Low, High, Size, Value) :-
    discrete(Line, N, Value),
    !,
    integers(Low, High, Size, N).
between_ends(boolean, _, _, 2, boolean(false)) :- !.
between_ends(string, Low, High, Size, First) :-
    !,
    ( Low = >(Before) -> atom_concat(Before, '\0\', First) ; Low = >=(First) ),
    (   High == none
    ->  Size = inf
    ;   ( High = =<(Last) -> atom_concat(Last, '\0\', End) ; High = <(End) ),
        First @< End,
        (   atom_concat(First, Padding, End), atom_codes(Padding, Codes), maplist(==(0), Codes)
        ->  length(Codes, Size)
        ;   Size = inf
        )
    ).
between_ends(local(Kind), Low, High, Size, moment(Kind, Start, local)) :-
    period_of(Kind, 0, _),
    !,
    maplist(period_end(Kind), [Low, High], [From, To]),
    integers(From, To, Size, Period),
    period_start(Kind, Period, Start).
between_ends(zoned(Kind), Low, High, Size, moment(Kind, Instant, Offset)) :-
    period_of(Kind, 0, _),
    !,
    zoned_periods(Kind, Low, High, Size, Instant, Offset).
between_ends(Line, >=(Key), =<(Key), Size, Value) :-
    !,
    Line \== irrational,
    dense(Line, Key, Size, Value),
    position(Value, Line, _).
between_ends(Line, Low, High, inf, Value) :-
    inner_decimal(Low, High, Decimal, Step),
    ( Line == rational -> Key is Decimal + Step rdiv 3 ; Key = Decimal ),
    dense(Line, Key, _, Value).

discrete(integer, N, N).
discrete(float, N, float(N)).
discrete(double, N, double(N)).
discrete(months, N, duration(N, 0)).

integers(Low, High, Size, N) :-
    (   Low == none
    ->  Size = inf,
        ( High == none -> N = 0 ; greatest_integer(High, N) )
    ;   least_integer(Low, N),
        (   High == none
        ->  Size = inf
        ;   greatest_integer(High, Last), Size is Last - N + 1, Size > 0
        )
    ).

%!  least_integer(+Low, -Integer) is semidet.
%!  greatest_integer(+High, -Integer) is semidet.

least_integer(>=(Key), N) :- N is ceiling(Key).
least_integer(>(Key), N) :- N is floor(Key) + 1.

greatest_integer(=<(Key), N) :- N is floor(Key).
greatest_integer(<(Key), N) :- N is ceiling(Key) - 1.

% Count values share the key.
dense(decimal, N, 1, N).
dense(rational, N, 1, N).
dense(irrational, N, 1, irrational(N)).
dense(seconds, N, 1, duration(0, N)).
dense(local(Kind), Instant, 1, moment(Kind, Instant, local)).
dense(zoned(dateTime), Instant, Count, moment(dateTime, Instant, 0)) :- offsets(_, Count).
dense(zoned(time), Instant, Count, moment(time, Instant, Least)) :-
    offsets(Widest, _),
    Least is max(-Widest, ceiling(-Instant rdiv 60)),
    Count is min(Widest, ceiling((86400 - Instant) rdiv 60) - 1) - Least + 1,
    Count > 0.
dense(xml, _, 1, xml('')).
dense(outside(Datatype), _, 1, unnamed(Datatype)).

offsets(Widest, Count) :- widest_offset(Seconds), Widest is Seconds // 60, Count is 2 * Widest + 1.

% A decimal that is not whole. It lies between the ends, and so does one Step more.
inner_decimal(Low, High, Decimal, Step) :-
    (   Low \== none -> arg(1, Low, From)
    ;   High \== none -> arg(1, High, Last), From is Last - 1
    ;   From = 0
    ),
    ( High == none -> To is From + 1 ; arg(1, High, To) ),
    From < To,
    Scale is 10 ^ (msb(ceiling(2 rdiv (To - From))) // 3 + 1),
    Step is 1 rdiv (10 * Scale),
    Decimal is (floor(From * Scale) + 1) rdiv Scale + Step.

% The same end, in periods rather than seconds.
period_end(_, none, none) :- !.
period_end(Kind, End, Counted) :-
    End =.. [Side, Key],
    period_of(Kind, Key, Period),
    ( period_start(Kind, Period, Key) -> Place = Period ; Place is Period + 1r2 ),
    Counted =.. [Side, Place].

% A period starts at another instant for each offset. All such instants are whole seconds.
zoned_periods(Kind, none, High, inf, Instant, 0) :-
    !,
    ( High == none -> Last = 0 ; greatest_integer(High, Last) ),
    period_of(Kind, Last, Period),
    period_start(Kind, Period, Instant).
zoned_periods(Kind, Low, High, Size, Instant, Offset) :-
    least_integer(Low, First),
    offsets(Widest, _),
    findall(T-Late,
            ( near(Kind, First, _, Start),
              Late is min(Widest, (Start - First) div 60),
              Late >= -Widest,
              T is Start - 60 * Late
            ),
            Starts),
    min_member(Instant-Offset, Starts),
    (   High == none
    ->  Size = inf
    ;   greatest_integer(High, Last),
        Instant =< Last,
        End is Last + 1,
        maplist(starts_before(Kind), [First, End], [Skipped, All]),
        Size is All - Skipped
    ).

% The periods that may start on either side of Instant, from Base on, and one more.
near(Kind, Instant, Base, Start) :-
    widest_offset(Widest),
    Early is Instant - Widest,
    period_of(Kind, Early, Base),
    between(0, 2, Later),
    Period is Base + Later,
    period_start(Kind, Period, Start).

starts_before(Kind, Instant, Count) :-
    offsets(Widest, All),
    findall(Base-Some,
            ( near(Kind, Instant, Base, Start),
              Some is max(0, min(All, Widest - (Start - Instant) div 60))
            ),
            [Base-A, _-B, _-C]),
    Count is Base * All + A + B + C.
