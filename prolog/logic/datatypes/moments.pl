:- module(moments,
          [ moment//2,                  % +Kind, -Moment
            moment_text/2,              % +Moment, -Text
            moment_order/3,             % +Moment, +Moment, -Order
            widest_offset/1,            % -Seconds
            period_start/3,             % +Kind, +Period, -Seconds
            period_of/3                 % +Kind, +Seconds, -Period
          ]).
:- use_module(calendar).
:- use_module(numerals).

/** <module> Dates and times

A value is moment(Kind, Instant, Offset). Kind is dateTime, date, time, gYear or gYearMonth.
Instant is where it starts, in seconds from 1970 (for a time, from midnight), in UTC. Offset is in
minutes, or `local` if there is none, and then Instant is by the local clock.
*/

%!  moment(+Kind, -Moment)// is semidet.

moment(Kind, moment(Kind, Instant, Offset)) -->
    clock(Kind, Clock),
    offset(Offset),
    { Offset == local -> Instant = Clock ; Instant is Clock - 60 * Offset }.

clock(dateTime, Clock) --> day(Day), "T", time(Time), { Clock is Day * 86400 + Time }.
clock(date, Clock) --> day(Day), { Clock is Day * 86400 }.
clock(time, Clock) --> time(Time), { Time == 86400 -> Clock = 0 ; Clock = Time }.
clock(gYearMonth, Clock) --> month(Month), { period_start(gYearMonth, Month, Clock) }.
clock(gYear, Clock) --> year(Year), { period_start(gYear, Year, Clock) }.

year(Year) --> ( "-" -> unsigned_year(Size), { Year is -Size } ; unsigned_year(Year) ).

unsigned_year(Year) -->
    ( \+ "0" -> natural(Year, Digits), { Digits >= 4 } ; natural(Year, Digits), { Digits =:= 4 } ).

month(Month) --> year(Year), "-", pair(N), { N >= 1, N =< 12, Month is Year * 12 + N - 1 }.

day(Day) -->
    month(Month), "-", pair(N),
    { N >= 1,
      month_start(Month, First),
      Day is First + N - 1,
      ( N =< 28 -> true ; Next is Month + 1, month_start(Next, End), Day < End )
    }.

time(Time) -->
    pair(Hours), ":", pair(Minutes), ":", pair(Seconds), fraction(Fraction),
    { Minutes < 60, Seconds < 60,
      Time is Hours * 3600 + Minutes * 60 + Seconds + Fraction,
      Time =< 86400
    }.

offset(Offset) -->
    (   "Z" -> { Offset = 0 }
    ;   "+" -> offset_size(Offset)
    ;   "-" -> offset_size(Size), { Offset is -Size }
    ;   { Offset = local }
    ).

offset_size(Size) -->
    pair(Hours), ":", pair(Minutes),
    { Minutes < 60, Size is Hours * 60 + Minutes, widest_offset(Widest), Size * 60 =< Widest }.

pair(N) --> [A, B], { A >= 0'0, A =< 0'9, B >= 0'0, B =< 0'9, N is A * 10 + B - 11 * 0'0 }.

%!  widest_offset(-Seconds) is det.

widest_offset(50400).

%!  moment_order(+Moment, +Moment, -Order) is semidet.
%   A local moment is ordered against one with an offset only if every offset would agree.

moment_order(moment(Kind, T, OffsetT), moment(Kind, U, OffsetU), Order) :-
    (   ( OffsetT == local -> OffsetU == local ; OffsetU \== local )
    ->  true
    ;   widest_offset(Widest),
        abs(T - U) > Widest
    ),
    compare(Order, T, U).

%!  period_start(+Kind, +Period, -Seconds) is semidet.
%!  period_of(+Kind, +Seconds, -Period) is semidet.
%   Days, months and years have numbers. Both fail for the kinds that are dense.

period_start(date, Day, Seconds) :- Seconds is Day * 86400.
period_start(gYearMonth, Month, Seconds) :- month_start(Month, Day), Seconds is Day * 86400.
period_start(gYear, Year, Seconds) :- Month is Year * 12, period_start(gYearMonth, Month, Seconds).

period_of(date, Seconds, Day) :- Day is floor(Seconds) div 86400.
period_of(gYearMonth, Seconds, Month) :- period_of(date, Seconds, Day), month_of(Day, Month).
period_of(gYear, Seconds, Year) :- period_of(gYearMonth, Seconds, Month), Year is Month div 12.

%!  moment_text(+Moment, -Text) is det.

moment_text(moment(Kind, Instant, Offset), Text) :-
    ( Offset == local -> Clock = Instant ; Clock is Instant + 60 * Offset ),
    with_output_to(atom(Text), ( write_clock(Kind, Clock), write_offset(Offset) )).

write_clock(gYear, Clock) :-
    period_of(gYear, Clock, Year),
    ( Year < 0 -> write(-) ; true ),
    Size is abs(Year),
    write_padded(4, Size).
write_clock(gYearMonth, Clock) :-
    write_clock(gYear, Clock),
    period_of(gYearMonth, Clock, Month),
    write_field(-, Month mod 12 + 1).
write_clock(date, Clock) :-
    write_clock(gYearMonth, Clock),
    period_of(date, Clock, Day),
    month_of(Day, Month),
    month_start(Month, First),
    write_field(-, Day - First + 1).
write_clock(dateTime, Clock) :- write_clock(date, Clock), write('T'), write_clock(time, Clock).
write_clock(time, Clock) :-
    Minutes is floor(Clock) div 60,
    write_field('', Minutes div 60 mod 24),
    write_field(:, Minutes mod 60),
    write_field(:, Clock - 60 * Minutes).

write_offset(local) :- !.
write_offset(0) :- !, write('Z').
write_offset(Offset) :-
    ( Offset < 0 -> Sign = (-) ; Sign = (+) ),
    write_field(Sign, abs(Offset) // 60),
    write_field(:, abs(Offset) mod 60).

write_field(Mark, Expression) :- write(Mark), N is Expression, write_padded(2, N).

write_padded(Width, N) :-
    forall(( between(2, Width, Place), N < 10 ^ (Place - 1) ), write(0)),
    decimal_text(N, Text),
    write(Text).
