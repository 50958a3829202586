:- module(told_forms,
          [ told_datatype/3,            % ?IRI, -Range, -Example
            told_form/3                 % +IRI, +Text, -Form
          ]).
:- use_module(datatype_map).
:- use_module(literals).

/** <module> The terms in which datatypes and literals are told

Takes what a file says. Gives the ranges and values of docs/terms.md. These forms are stored, and a
retraction must match them, so they never change.
*/

%!  told_datatype(?IRI, -Range, -Example) is nondet.
%   Example is a lexical form to show to someone who got one wrong, or ''.

told_datatype(IRI, any, '') :- iri(rdfs:'Literal', IRI).
told_datatype(IRI, Range, Example) :-
    datatype(IRI, Spelling, _, Restriction),
    ( own_shape(Spelling, Restriction, Shape) -> Range = Shape ; Range = datatype(IRI) ),
    ( example(Spelling, Text) -> Example = Text ; Example = '' ).

own_shape(integer, Restriction, Range) :-
    ( Restriction == any -> Range = integer ; Range = Restriction ).
own_shape(string, _, string).
own_shape(boolean, _, or([eq(False), eq(True)])) :-
    value_literal(boolean(false), False),
    value_literal(boolean(true), True).

example(rational, '1/3').
example(moment(dateTime), '2030-01-31T12:00:00').
example(stamp, '2030-01-31T12:00:00Z').
example(moment(date), '2030-01-31').
example(moment(time), '12:00:00').
example(moment(gYear), '2030').
example(moment(gYearMonth), '2030-01').
example(duration(both), 'P1Y2M3DT4H').
example(duration(months), 'P1Y2M').
example(duration(seconds), 'P3DT4H').

%!  told_form(+IRI, +Text, -Form) is det.
%   Form is `ill_typed`, `kept` if the literal stays as it is spelt, or value(Told).

told_form(IRI, Text, Form) :-
    (   datatype(IRI, Spelling, _, _)
    ->  literal_value(literal(Text, IRI), Value),
        (   is_unknown(Value) -> Form = ill_typed
        ;   is_told_by_value(Spelling, Text) -> value_literal(Value, Told), Form = value(Told)
        ;   Form = kept
        )
    ;   Form = kept
    ).

is_told_by_value(integer, _).
is_told_by_value(boolean, _).
is_told_by_value(string, _).
is_told_by_value(untagged, _).
is_told_by_value(spaced, _).
is_told_by_value(collapsed, _).
is_told_by_value(plain, Text) :- sub_atom(Text, _, 1, 0, @).
