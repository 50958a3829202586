:- module(labels,
          [ top_label/2,                % +Theory, -Label
            extended/4,                 % +Theory, +Label, +Set, -Outcome
            messages/3,                 % +Theory, +Set, -Messages
            watchers/3,                 % +Theory, +Set, -Roles
            broken_clause/3,            % +Theory, +Total, -Nogood
            broken_universal/6          % +Theory, +Role, +Total, +OtherTotal, -Guard, -Denied
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../logic/rbox').
:- use_module(theory).

/** <module> What follows from one label

Takes labels and sets of literals (theory.pl). Gives their consequences, each computed once.
*/

%!  top_label(+Theory, -Label) is semidet.
%   What unit propagation gives every individual. Fails if that is a contradiction.

top_label(Theory, Label) :- extended(Theory, 0, 1, label(Label, _)).

%!  extended(+Theory, +Label, +Set, -Outcome) is det.
%   Adds Set and propagates units. Outcome is label(New, Used) or clash(Used), where Used is
%   the part of Label that took part.

extended(Theory, Label, Set, Outcome) :-
    memo(Theory, extended(Label, Set), Outcome, extend(Theory, Label, Set, Outcome)).

extend(Theory, Old, Set, Outcome) :-
    negated_set(Theory, Set, Negated),
    Label is Old \/ Set,
    (   Label /\ Negated =\= 0
    ->  Used is Old /\ Negated, Outcome = clash(Used)
    ;   New is Label xor Old, propagate(New, [], Label, [], Theory, Old, Outcome)
    ).

% Reasons holds Literal-Causes, newest first.
propagate(0, [], Label, Reasons, _, Old, label(Label, Used)) :- !,
    foldl(cause, Reasons, 0, Causes),
    Used is Causes /\ Old.
propagate(Queue, [], Label, Reasons, Theory, Old, Outcome) :- !,
    Bit is lsb(Queue),
    Rest is Queue /\ (Queue - 1),
    theory_part(Theory, watch(Bit), Nogoods),
    propagate(Rest, Nogoods, Label, Reasons, Theory, Old, Outcome).
propagate(Queue, [Nogood|Nogoods], Label, Reasons, Theory, Old, Outcome) :-
    Missing is Nogood xor (Nogood /\ Label),
    (   Missing =:= 0
    ->  foldl(cause_of_clash, Reasons, Nogood, Causes), Used is Causes /\ Old, Outcome = clash(Used)
    ;   Missing /\ (Missing - 1) =:= 0,
        negated_set(Theory, Missing, Implied),
        Label /\ Implied =:= 0
    ->  Queue1 is Queue \/ Implied, Label1 is Label \/ Implied, Causes is Nogood xor Missing,
        propagate(Queue1, Nogoods, Label1, [Implied-Causes|Reasons], Theory, Old, Outcome)
    ;   propagate(Queue, Nogoods, Label, Reasons, Theory, Old, Outcome)
    ).

cause(_-Causes, Set0, Set) :- Set is Set0 \/ Causes.

cause_of_clash(Implied-Causes, Set0, Set) :-
    ( Set0 /\ Implied =:= 0 -> Set = Set0 ; Set is Set0 \/ Causes ).

%!  messages(+Theory, +Set, -Messages) is det.
%   Messages lists Walk-Implied: what Set implies of the neighbours along each told role.

messages(Theory, Set, Messages) :-
    memo(Theory, messages(Set), Messages, new_messages(Theory, Set, Messages)).

new_messages(Theory, Set, Messages) :-
    findall(Message,
            ( member_bit(Bit, Set), theory_part(Theory, sends(Bit), Sent), member(Message, Sent) ),
            All),
    keysort(All, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Walk-Implied,
            ( member(R-Sets, Groups), walk(Theory, R, Walk), \+ Walk = walk(_, _, fail),
              sort(Sets, Distinct), sum_list(Distinct, Implied) ), Messages).

%!  watchers(+Theory, +Set, -Roles) is det.
%   The roles that lead to individuals whose bounds may count an atom of Set, or its negation.

watchers(Theory, Set, Roles) :-
    memo(Theory, watchers(Set), Roles, new_watchers(Theory, Set, Roles)).

new_watchers(Theory, Set, Roles) :-
    negated_set(Theory, Set, Negated),
    Both is Set \/ Negated,
    findall(Back,
            ( member_bit(Bit, Both), theory_part(Theory, counts(Bit), Counted), member(R, Counted),
              inverse(R, Back) ), Found),
    sort(Found, Roles).

%!  broken_clause(+Theory, +Total, -Nogood) is semidet.

broken_clause(Theory, Total, Nogood) :-
    memo(Theory, broken(Total), Found, ( first_broken(Theory, Total, Found) ; Found = 0 )),
    Found =\= 0,
    Nogood = Found.

first_broken(Theory, Total, Nogood) :-
    arg(2, Theory, Positive),
    Atoms is Total /\ Positive,
    member_bit(Bit, Atoms),
    theory_part(Theory, watch(Bit), Nogoods),
    member(Nogood, Nogoods),
    Nogood /\ Total =:= Nogood.

%!  broken_universal(+Theory, +Role, +Total, +OtherTotal, -Guard, -Denied) is semidet.
%   An edge of Role cannot lead from Total to OtherTotal: they have Guard and Denied.

broken_universal(Theory, R, Total, Other, Guard, Denied) :-
    memo(Theory, universals(R), Universals, universals_over(Theory, R, Universals)),
    member(Guard-Denied, Universals),
    Total /\ Guard =\= 0,
    Other /\ Denied =\= 0,
    !.

universals_over(Theory, R, Universals) :-
    theory_part(Theory, rbox, RBox),
    superroles(RBox, R, Supers),
    theory_part(Theory, universals, All),
    findall(Guard-Denied,
            ( member(all(Guard, S, Filler), All),
              memberchk(S, Supers),
              negated_set(Theory, Filler, Denied) ),
            Universals).
