:- module(value_tests, [value_test/6]).     % +Table, +Range, +Looking, -Entry, -Test, -Fit
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/datatypes').
:- use_module('../logic/datatypes/spans').
:- use_module('../sql/database').

/** <module> Data ranges as tests on columns

Takes an attribute's table and a normal range. Gives a Test (digserver/sql/comparisons.py) for
each of the table's entries. SQL may be unable to judge some values, and the Fit says what is
known of those:

  | lower   | there is none, or none is in the range |
  | upper   | all are in the range                   |
  | between | neither is known                       |
*/

%!  value_test(+Table, +Range, +Looking, -Entry, -Test, -Fit) is nondet.
%   If Looking is `true`, the entry is searched for such values. One with no value in the range
%   by its types alone is left out.

value_test(Table, Range, Looking, Entry, Test, Fit) :-
    request(datatypes, [Table], Entries),
    nth0(Entry, Entries, Datatypes),
    maplist(datatype_test(Range), Datatypes, Test),
    request(judges, [Table, Entry, Test], [MayPass, MayDoubt]),
    (   MayDoubt == @(false)
    ->  Fit = lower
    ;   Looking == true,
        request(unjudged, [Table, Entry, Test], Cursor),
        one_truth(Cursor, Range, Truth)
    ->  ( Truth == true -> Fit = upper ; Fit = lower )
    ;   Fit = between
    ),
    ( Fit == lower -> MayPass == @(true) ; true ).

one_truth(Cursor, Range, Truth) :-
    Seen = seen(none),
    forall(cursor_row(Cursor, [Told]),
           ( literal_value(Told, Value),
             membership(Value, Range, Own),
             Own \== unknown,
             arg(1, Seen, Before),
             memberchk(Before, [none, Own]),
             nb_setarg(1, Seen, Own) )),
    arg(1, Seen, Truth).

datatype_test(Range, IRI, [IRI, Test]) :-
    normal_range([], datatype(IRI), Whole),
    cover(open, and([Range, Whole]), Spans, Exact),
    (   Spans == [] -> Test = []
    ;   Exact == false -> Test = unknown
    ;   cover(open, Whole, Spans, _) -> Test = all
    ;   maplist(span, Spans, Test)
    ).

% A datatype's spans never pass from one line to another.
span(From-To, [Name, Low, High]) :-
    arg(1, From, Line),
    term_to_atom(Line, Name),
    end(From, -1, Low),
    end(To, 1, High).

end(cut(_, Zone, Key, Side), Outside, End) :-
    (   Zone =\= 1
    ->  End = []
    ;   ( rational(Key, Above, Below) -> format(atom(Text), "~d/~d", [Above, Below])
        ; atom(Key) -> Text = Key
        ; Text = ''
        ),
        ( Side =:= Outside -> End = [Text, @(true)] ; End = [Text, @(false)] )
    ).
