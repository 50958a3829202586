:- module(events, [consequence/3]).     % +Event, +State, -Item
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../kb/facts').
:- use_module('../logic/rbox').
:- use_module(congruence).
:- use_module(ground_rules).
:- use_module(labels).
:- use_module(theory).
:- use_module(trail).

/** <module> What a change may have broken

Takes an Event. Gives items for the agenda (trail.pl): each nogood(Literals) that the change can
have brought about between individuals, and check(X) if the counts of X may be off. The work is
in proportion to the change, so an edge to a hub does not make it look at its other edges.

  | flipped(X, Set)             | X has come to have these literals           |
  | linked(X, R, Y, Evidence)   | an edge has come, told or derived           |
  | unlinked(X, R, Y)           | it has gone                                 |
  | met(X), renewed(X)          | X is new to the model; anything may be      |
*/

%!  consequence(+Event, +State, -Item) is nondet.

consequence(flipped(X, Set), State, nogood(Nogood)) :-
    (   \+ \+ derived_edge(State, X, _, _),
        (   sent_in_vain(State, X, Set, Nogood)
        ;   derived_edge(State, X, same, Y), unlike_mate(State, X, Y, Nogood)
        )
    ;   broken_rule(State, gained(Set), [X], Nogood)
    ).
consequence(linked(X, R, Y, Evidence), State, nogood(Nogood)) :-
    (   R == same
    ->  (   merged_in_spite(State, X, Found)
        ->  Nogood = Found
        ;   unlike_mate(State, X, Y, Nogood)
        ;   shared_values(State, X, Nogood)
        ;   broken_rule(State, anywhere, [X], Nogood)
        )
    ;   universal(State, X, R, Y, Literals), append(Evidence, Literals, Nogood)
    ;   broken_rule(State, edge(R), [X, Y], Nogood)
    ).
consequence(unlinked(X, R, Y), State, Item) :-
    (   R == same
    ->  member(End, [X, Y]),
        total(State, End, _),
        (   counting(State, End, Counter), Item = check(Counter)
        ;   consequence(renewed(End), State, Item)
        )
    ;   broken_rule(State, no_edge(R), [X, Y], Nogood), Item = nogood(Nogood)
    ).
consequence(met(X), State, nogood(Nogood)) :-
    total(State, X, Total),
    broken_rule(State, met(Total), [X], Nogood).
consequence(renewed(X), State, nogood(Nogood)) :-
    (   broken_rule(State, anywhere, [X], Nogood)
    ;   merged_in_spite(State, X, Nogood)
    ;   shared_values(State, X, Nogood)
    ).

%       G -> all R B
%       -----------------------------
%       not (R(x, y), not B(y), G(x))

universal(State, X, R, Y, Nogood) :-
    state_theory(State, Theory),
    total(State, X, Here),
    total(State, Y, There),
    (   broken_universal(Theory, R, Here, There, Guard, Denied),
        Nogood = [has(Y, Denied), has(X, Guard)]
    ;   inverse(R, Back),
        broken_universal(Theory, Back, There, Here, Guard, Denied),
        Nogood = [has(X, Denied), has(Y, Guard)]
    ).

% The same after a flip. Along told edges, assign/3 has seen to it.
sent_in_vain(State, X, Set, [Edge, has(Y, Denied), has(X, Cause)]) :-
    state_theory(State, Theory),
    implications(Theory, Set, Implications),
    member(sends(R, Cause, Effect), Implications),
    derived_neighbour(State, X, R, Y, [Edge]),
    negated_set(Theory, Effect, Denied),
    holds(State, has(Y, Denied)).
% Ranges send nothing back, since the lower bound has them at the ends of told edges.
sent_in_vain(State, X, Set, [Edge, has(X, Denied)]) :-
    state_theory(State, Theory),
    memo(Theory, ranges_against(Set), Ranges, ranges_against(Theory, Set, Ranges)),
    member(Back-Denied, Ranges),
    derived_neighbour(State, X, Back, _, [Edge]).

ranges_against(Theory, Set, Ranges) :-
    theory_part(Theory, universals, Universals),
    literal_set(Theory, top, Top),
    findall(Back-Denied,
            ( member(all(Top, R, Filler), Universals), negated_set(Theory, Filler, Denied),
              Set /\ Denied =\= 0, inverse(R, Back) ), Ranges).

%       -----------------------------
%       not (not A(y), x = y, A(x))

unlike_mate(State, X, Y, [has(Lacking, Denied), edge(X, same, Y), has(Having, Atom)]) :-
    state_theory(State, Theory),
    member(Having-Lacking, [X-Y, Y-X]),
    total(State, Having, These),
    total(State, Lacking, Those),
    arg(2, Theory, Positive),
    Extra is (These xor Those) /\ These /\ Positive,
    member_bit(Bit, Extra),
    Atom is 1 << Bit,
    negated_set(Theory, Atom, Denied).

%       x = y    they have N told values between them, which pass a test T
%       ------------------------------------------------------------------
%                                     T(x)

shared_values(State, X, [has(X, Denied)|Evidence]) :-
    mates(State, X, Mates),
    Mates = [_, _|_],
    state_theory(State, Theory),
    memo(Theory, counted_values, Counted,
         ( theory_part(Theory, told, Told),
           findall(Source-Set, ( member(Source-Set, Told), Source = valued(_, _, N), N > 1 ),
                   Counted) )),
    member(Source-Set, Counted),
    negated_set(Theory, Set, Denied),
    holds(State, has(X, Denied)),
    pairs_keys_values(Mates, Names, Paths),
    theory_part(Theory, view, View),
    pass_together(View, Source, Names),
    append(Paths, Edges),
    sort(Edges, Evidence).

% Those whose bounds count a mate of X.
counting(State, X, Counter) :-
    state_theory(State, Theory),
    memo(Theory, counted_roles, Roles,
         ( theory_part(Theory, bounds, Bounds),
           findall(Back, ( member(most(_, _, _, R, _), Bounds), inverse(R, Back) ), Found),
           sort(Found, Roles) )),
    member(R, Roles),
    related(State, X, R, Counter, _).
