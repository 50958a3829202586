:- module(labels,
          [ top_label/2,                % +Theory, -Label
            extended/4,                 % +Theory, +Label, +Set, -Outcome
            messages/3,                 % +Theory, +Set, -Messages
            watchers/3,                 % +Theory, +Set, -Roles
            dependents/5,               % +Theory, +Label, +Kept, +Set, -Dependents
            across/4,                   % +Theory, +Label, +Role, -Implied
            implications/3,             % +Theory, +Set, -Implications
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
    ;   New is Label xor Old,
        masked(Theory, watch, New, Queue),
        propagate(Queue, [], Label, [], Theory, Old, Outcome)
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
propagate(Queue, [group(Set)|Nogoods], Label, Reasons, Theory, Old, Outcome) :- !,
    Chosen is Label /\ Set,
    Others is Chosen /\ (Chosen - 1),
    (   Others =\= 0
    ->  Two is (Chosen xor Others) \/ 1 << lsb(Others),
        propagate(Queue, [Two], Label, Reasons, Theory, Old, Outcome)
    ;   Excluded is Set xor Chosen,
        negated_set(Theory, Excluded, Denials),
        Implied is Denials xor (Denials /\ Label),
        masked(Theory, watch, Implied, Watched),
        Queue1 is Queue \/ Watched, Label1 is Label \/ Implied,
        propagate(Queue1, Nogoods, Label1, [Implied-Chosen|Reasons], Theory, Old, Outcome)
    ).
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

%!  dependents(+Theory, +Label, +Kept, +Set, -Dependents) is det.
%   The part of Label, outside Kept, that unit propagation may have derived from Set.

dependents(Theory, Label, Kept, Set, Dependents) :-
    Open is Label xor (Label /\ Kept),
    First is Set /\ Open,
    memo(Theory, dependents(Label, Open, First), Dependents,
         depending(First, Theory, Label, Open, First, Dependents)).

depending(0, _, _, _, Set, Set) :- !.
depending(Latest, Theory, Label, Open, Set0, Set) :-
    masked(Theory, watch, Latest, Watched),
    findall(Implied, ( member_bit(Bit, Watched), implied_with(Theory, Label, Bit, Implied) ), Sets),
    union_of(Sets, All),
    New is All /\ (Open xor Set0),
    Set1 is Set0 \/ New,
    depending(New, Theory, Label, Open, Set1, Set).

implied_with(Theory, Label, Bit, Implied) :-
    theory_part(Theory, watch(Bit), Nogoods),
    member(Nogood, Nogoods),
    (   Nogood = group(Missing)
    ->  true
    ;   Missing is Nogood xor (Nogood /\ Label), Missing /\ (Missing - 1) =:= 0
    ),
    negated_set(Theory, Missing, Implied).

%!  implications(+Theory, +Set, -Implications) is det.
%   Implications lists sends(Role, Cause, Effect), for each literal Cause of Set.
%!  messages(+Theory, +Set, -Messages) is det.
%   Messages lists Walk-Implied: what Set implies of the neighbours along each told role.
%!  across(+Theory, +Label, +Role, -Implied) is det.
%   What Label implies at the other end of an edge of Role.

implications(Theory, Set, Implications) :-
    memo(Theory, implications(Set), Implications,
         ( masked(Theory, sends, Set, Sending),
           findall(sends(R, Cause, Effect),
                   ( member_bit(Bit, Sending), Cause is 1 << Bit,
                     theory_part(Theory, sends(Bit), Sent), member(R-Effect, Sent) ),
                   Implications) )).

messages(Theory, Set, Messages) :-
    memo(Theory, messages(Set), Messages, new_messages(Theory, Set, Messages)).

new_messages(Theory, Set, Messages) :-
    implications(Theory, Set, Implications),
    findall(R-Effect, member(sends(R, _, Effect), Implications), All),
    keysort(All, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Walk-Implied,
            ( member(R-Sets, Groups), walk(Theory, R, Walk), \+ Walk = walk(_, _, fail),
              union_of(Sets, Implied) ), Messages).

across(Theory, Label, R, Implied) :-
    theory_part(Theory, rbox, RBox),
    superroles(RBox, R, Supers),
    implications(Theory, Label, Implications),
    findall(Set, ( member(sends(S, _, Set), Implications), memberchk(S, Supers) ), Sets),
    union_of(Sets, Implied).

%!  watchers(+Theory, +Set, -Roles) is det.
%   The roles that lead to individuals whose bounds may break when a neighbour gains Set.

watchers(Theory, Set, Roles) :-
    memo(Theory, watchers(Set), Roles, new_watchers(Theory, Set, Roles)).

new_watchers(Theory, Set, Roles) :-
    masked(Theory, counts, Set, Counted),
    findall(Back,
            ( member_bit(Bit, Counted), theory_part(Theory, counts(Bit), Along), member(R, Along),
              inverse(R, Back) ), Found),
    sort(Found, Roles).

%!  broken_clause(+Theory, +Total, -Nogood) is semidet.

broken_clause(Theory, Total, Nogood) :-
    memo(Theory, broken(Total), Found, ( first_broken(Theory, Total, Found) ; Found = 0 )),
    Found =\= 0,
    Nogood = Found.

first_broken(Theory, Total, Nogood) :-
    arg(2, Theory, Positive),
    True is Total /\ Positive,
    masked(Theory, watch, True, Atoms),
    member_bit(Bit, Atoms),
    theory_part(Theory, watch(Bit), Nogoods),
    member(Watched, Nogoods),
    (   Watched = group(Set)
    ->  Own is 1 << Bit, Others is (Total /\ Set) xor Own, Others =\= 0,
        Nogood is Own \/ 1 << lsb(Others)
    ;   Nogood = Watched, Nogood /\ Total =:= Nogood
    ).

%!  broken_universal(+Theory, +Role, +Total, +OtherTotal, -Guard, -Denied) is nondet.
%   An edge of Role cannot lead from Total to OtherTotal: they have Guard and Denied.

broken_universal(Theory, R, Total, Other, Guard, Denied) :-
    memo(Theory, universals(R), Universals, universals_over(Theory, R, Universals)),
    member(Guard-Denied, Universals),
    Total /\ Guard =\= 0,
    Other /\ Denied =\= 0.

universals_over(Theory, R, Universals) :-
    theory_part(Theory, rbox, RBox),
    superroles(RBox, R, Supers),
    theory_part(Theory, universals, All),
    findall(Guard-Denied,
            ( member(all(Guard, S, Filler), All),
              memberchk(S, Supers),
              negated_set(Theory, Filler, Denied) ),
            Universals).
