:- module(filter, [filtered/3]).        % +Goal, +Clauses, -Filtered
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../stage_one/clauses').

/** <module> Filtering (section 4.2)

Takes star clauses and the goal of the program. Gives those clauses that can take part in a proof.

The paper drops false-orphan, two-orphan and contra-two-orphan clauses, and shows that an orphan
then succeeds only against the initial goal. A program here has one initial goal, so the three
rules come to one: drop every clause that calls an orphan other than the goal's negation.
*/

%!  filtered(+Goal, +Clauses, -Filtered) is det.

filtered(Goal, Clauses, Filtered) :-
    findall(L, ( complement(Goal, L) ; member(C, Clauses), clause_literals(C, Ls), member(L, Ls) ),
            Found),
    sort(Found, Heads),
    maplist(complement, Heads, Calls0),
    sort(Calls0, Calls),
    ord_subtract(Heads, Calls, Unresolvable),
    partition(calls_orphan(Unresolvable), Clauses, Dropped, Kept),
    ( Dropped == [] -> Filtered = Kept ; filtered(Goal, Kept, Filtered) ).

% A witness matters for its edge too, whatever becomes of its concept.
calls_orphan(Unresolvable, atleast(G, _, _, _)) :- !,
    complement(G, L),
    ord_memberchk(L, Unresolvable).
calls_orphan(Unresolvable, Clause) :-
    Clause \= exclusive(_),
    clause_literals(Clause, Ls),
    member(L, Ls),
    ord_memberchk(L, Unresolvable),
    !.
