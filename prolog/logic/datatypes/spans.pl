:- module(spans,
          [ leaf_span/4,                % +Leaf, -Lines, -Low, -High
            stretches/2,                % +Ends, -Stretches
            value_cut/2,                % +Value, -Cut
            cover/4                     % +Reading, +Range, -Spans, -Exact
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(holding).
:- use_module(lines).

/** <module> Ranges as intervals

The lines, laid end to end, are one order. A place in it is cut(Line, Zone, Key, Side), and places
compare as terms. Zone is 0 at the start of the line, 2 at its end and else 1. Side is -1 before the
key, 0 at it and 1 after it. A set of spans is an ascending list of From-To.
*/

%!  leaf_span(+Leaf, -Lines, -Low, -High) is semidet.
%   The stretch that holds all of a leaf other than eq/1, in the plain reading.

leaf_span(integer, [integer], none, none).
leaf_span(string, [string], none, none).
leaf_span(min(Key), [Line], >=(Key), none) :- position(Key, Line, _).
leaf_span(max(Key), [Line], none, =<(Key)) :- position(Key, Line, _).
leaf_span(span(Lines, Low, High), Lines, Low, High).
leaf_span(test(Lines, _), Lines, none, none).
leaf_span(datatype(IRI), [outside(IRI)], none, none).

end_side(>=(Key), Key, -1).
end_side(<(Key), Key, -1).
end_side(>(Key), Key, 1).
end_side(=<(Key), Key, 1).

%!  stretches(+Ends, -Stretches) is det.
%   The Low-High into which the ends, of both kinds, divide a line.

stretches(Ends, Stretches) :-
    findall(Key-Side, ( member(End, Ends), end_side(End, Key, Side) ), Found),
    sort(Found, Cuts),
    stretches_from(Cuts, none, Stretches).

stretches_from([], Low, [Low-none]).
stretches_from([Key-Side|Cuts], Low, [Low-High|Stretches]) :-
    ( Side < 0 -> High = <(Key), Next = >=(Key) ; High = =<(Key), Next = >(Key) ),
    stretches_from(Cuts, Next, Stretches).

%!  value_cut(+Value, -Cut) is det.

value_cut(Value, cut(Line, 1, Key, 0)) :- position(Value, Line, Key).

% A number comes before the name of any line, and a term of two arguments after.
everything(cut(0, 0, 0, 0)-cut(after-all, 0, 0, 0)).

%!  cover(+Reading, +Range, -Spans, -Exact) is det.
%   Spans hold all the values of Range, and no others if Exact is `true`.

cover(Reading, Range, Spans, Exact) :-
    spans(Range, Reading, outer, Spans),
    ( range_leaf(Range, Leaf, _), \+ is_exact(Reading, Leaf) -> Exact = false ; Exact = true ).

is_exact(open, Leaf) :- is_tag(Leaf), !, fail.
is_exact(_, eq(V)) :- !, \+ is_symbolic(V), position(V, Line, _), Line \= tagged, Line \= zoned(_).
is_exact(_, Leaf) :- Leaf \= test(_, _).

% The `outer` spans hold all of the range, and the `inner` ones nothing else.
spans(any, _, _, [All]) :- !, everything(All).
spans(not(Range), Reading, Fit, Spans) :-
    !,
    ( Fit == outer -> Other = inner ; Other = outer ),
    spans(Range, Reading, Other, Inside),
    outside(Inside, Spans).
spans(or(Ranges), Reading, Fit, Spans) :-
    !,
    maplist(part_spans(Reading, Fit), Ranges, Sets),
    union_of(Sets, Spans).
spans(and(Ranges), Reading, Fit, Spans) :-
    !,
    maplist(part_spans(Reading, Fit), Ranges, Sets),
    maplist(outside, Sets, Gaps),
    union_of(Gaps, Gone),
    outside(Gone, Spans).
spans(Leaf, Reading, inner, []) :- \+ is_exact(Reading, Leaf), !.
spans(Leaf, open, outer, [All]) :- is_tag(Leaf), !, everything(All).
spans(eq(V), _, _, [cut(Line, 1, Key, -1)-cut(Line, 1, Key, 1)]) :- !, position(V, Line, Key).
spans(Leaf, _, _, Spans) :-
    leaf_span(Leaf, Lines, Low, High),
    msort(Lines, Sorted),
    convlist(line_span(Low, High), Sorted, Spans).

part_spans(Reading, Fit, Range, Spans) :- spans(Range, Reading, Fit, Spans).

line_span(Low, High, Line, From-To) :-
    end_cut(Low, Line, 0, From),
    end_cut(High, Line, 2, To),
    From @< To.

end_cut(none, Line, Zone, Cut) :- !, Cut = cut(Line, Zone, 0, 0).
end_cut(End, Line, _, cut(Line, 1, Key, Side)) :- end_side(End, Key, Side).

union_of(Sets, Spans) :- append(Sets, All), msort(All, Sorted), merged(Sorted, Spans).

merged([From-To, Next-Last|Sorted], Spans) :-
    Next @=< To,
    !,
    ( Last @> To -> merged([From-Last|Sorted], Spans) ; merged([From-To|Sorted], Spans) ).
merged([Span|Sorted], [Span|Spans]) :- merged(Sorted, Spans).
merged([], []).

outside(Spans, Gaps) :- everything(First-Last), gaps(Spans, First, Last, Gaps).

gaps([], From, Last, Gaps) :- ( From @< Last -> Gaps = [From-Last] ; Gaps = [] ).
gaps([Start-End|Spans], From, Last, Gaps) :-
    ( From @< Start -> Gaps = [From-Start|Rest] ; Gaps = Rest ),
    gaps(Spans, End, Last, Rest).
