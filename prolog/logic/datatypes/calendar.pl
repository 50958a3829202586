:- module(calendar,
          [ month_start/2,              % +Month, -Day
            month_of/2                  % +Day, -Month
          ]).

/** <module> The Gregorian calendar, without end in both directions

Months count from January of the year 0, and days from 1 January 1970.
*/

%!  month_start(+Month, -Day) is det.
%   Years are taken to start in March, so that a leap day comes last.

month_start(Month, Day) :-
    Year is (Month - 2) div 12,
    Day is 365 * Year + Year div 4 - Year div 100 + Year div 400
         + (153 * ((Month - 2) mod 12) + 2) // 5 - 719468.

%!  month_of(+Day, -Month) is det.

month_of(Day, Month) :-
    Late is (Day + 719528) * 4800 div 146097 + 1,
    between(0, 2, Back),
    Month is Late - Back,
    month_start(Month, Start),
    Start =< Day,
    !.
