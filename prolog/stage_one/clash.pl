:- module(clash, [with_clash/3]).       % +Clauses, -Goal, -Rewritten
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(clauses).

/** <module> Inconsistency as a query

Takes function-free star clauses. Gives clauses in which each that has no positive literal
concludes Goal instead. If Goal's program needs no ancestor resolution, then the KB is
inconsistent exactly if Goal has an instance, a fresh individual included.
*/

%!  with_clash(+Clauses, -Goal, -Rewritten) is det.

with_clash(Clauses, Goal, Rewritten) :-
    fresh_atom(clash, Atom),
    Goal = +Atom,
    without_groups(Clauses, Binary),
    findall(New, ( member(Clause, Binary), rewritten(Clause, Goal, New) ), Found),
    sort(Found, Rewritten).

rewritten(or(Ls), Goal, or(New)) :- \+ memberchk(+_, Ls), !, ord_add_element(Ls, Goal, New).
rewritten(rule(Body, Head), +Atom, rule(Body, [has(X, Atom)|Head])) :-
    \+ ( member(Conclusion, Head), Conclusion \= same(_, _) ),
    !,
    once(( member(Condition, Body), Condition \= test(_), arg(1, Condition, X) )).
rewritten(told(Source, -A), Goal, New) :- !,
    fresh_atom(told(Source), Told),
    sort([Goal, -A, -Told], Ls),
    member(New, [told(Source, +Told), or(Ls)]).
rewritten(atmost(G, N, R, B), Goal, New) :- G \= -(_), !,
    fresh_atom(more_than(N, R, B), Over),
    findall(L, complement(G, L), Guard),
    sort([Goal, -Over|Guard], Ls),
    member(New, [atmost(-Over, N, R, B), or(Ls)]).
rewritten(Clause, _, Clause).
