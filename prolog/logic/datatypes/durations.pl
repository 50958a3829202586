:- module(durations,
          [ duration//2,                % +Fields, -Duration
            duration_text/2,            % +Duration, -Text
            duration_ends/2,            % +Duration, -Ends
            ends_order/3,               % +Ends, +Ends, -Order
            duration_order/3            % +Duration, +Duration, -Order
          ]).
:- use_module(library(apply)).
:- use_module(calendar).
:- use_module(numerals).

/** <module> Durations

A value is duration(Months, Seconds), whose parts never differ in sign. Months vary in length, so
the order is partial: XML Schema adds both durations to four dates, and the results must agree.
*/

%!  duration(+Fields, -Duration)// is semidet.
%   Fields is `months`, `seconds` or `both`.

duration(Fields, duration(Months, Seconds)) -->
    ( "-" -> { Sign = -1 } ; { Sign = 1 } ),
    "P",
    something(fields(Fields, M, S)),
    { Months is Sign * M, Seconds is Sign * S }.

fields(months, Months, 0) --> field(0'Y, Y), field(0'M, M), { Months is 12 * Y + M }.
fields(seconds, 0, Seconds) -->
    field(0'D, Days),
    ( "T" -> something(time_fields(Time)) ; { Time = 0 } ),
    { Seconds is 86400 * Days + Time }.
fields(both, Months, Seconds) --> fields(months, Months, _), fields(seconds, _, Seconds).

time_fields(Time) -->
    field(0'H, H), field(0'M, M), ( unsigned_decimal(S), "S" -> [] ; { S = 0 } ),
    { Time is 3600 * H + 60 * M + S }.

field(Letter, N) --> ( natural(N, _), [Letter] -> [] ; { N = 0 } ).

:- meta_predicate something(//, ?, ?).

something(Part, Codes, Rest) :- call(Part, Codes, Rest), Rest \== Codes.

%!  duration_text(+Duration, -Text) is det.

duration_text(duration(0, 0), Text) :- !, Text = 'PT0S'.
duration_text(duration(Months, Seconds), Text) :-
    ( Months + Seconds < 0 -> Start = '-P' ; Start = 'P' ),
    Minutes is floor(abs(Seconds)) // 60,
    maplist(field_text, [abs(Months) // 12, abs(Months) mod 12, Minutes // 1440], ['Y', 'M', 'D'],
            Date),
    maplist(field_text, [Minutes // 60 mod 24, Minutes mod 60, abs(Seconds) - 60 * Minutes],
            ['H', 'M', 'S'], Time),
    maplist(atomic_list_concat, [Date, Time], [DateText, TimeText]),
    ( TimeText == '' -> Mark = '' ; Mark = 'T' ),
    atomic_list_concat([Start, DateText, Mark, TimeText], Text).

field_text(Expression, Letter, Text) :-
    N is Expression,
    ( N =:= 0 -> Text = '' ; decimal_text(N, Digits), atom_concat(Digits, Letter, Text) ).

%!  duration_ends(+Duration, -Ends) is det.
%   Its length in seconds from September 1696, February 1697, March 1903 and July 1903.

duration_ends(duration(0, S), Ends) :- !, Ends = [S, S, S, S].
duration_ends(Duration, Ends) :- maplist(length_from(Duration), [20360, 20365, 22838, 22842], Ends).

length_from(duration(Months, Seconds), First, Length) :-
    Last is First + Months,
    month_start(First, From),
    month_start(Last, To),
    Length is (To - From) * 86400 + Seconds.

%!  ends_order(+Ends, +Ends, -Order) is semidet.
%!  duration_order(+Duration, +Duration, -Order) is semidet.

ends_order(Ends, Others, Order) :- maplist(compare(Order), Ends, Others).

duration_order(D, E, Order) :-
    duration_ends(D, Ends),
    duration_ends(E, Others),
    ends_order(Ends, Others, Order).
