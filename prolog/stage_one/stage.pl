:- module(stage,
          [ star_clauses/6,             % +Parts, +RBox, +Signature, +Query, -Goal, -Clauses
            all_clauses/4,              % +Parts, +RBox, +Signature, -Clauses
            with_everyone/4,            % +RBox, +Goals, +Clauses, -Wider
            role_detours/4              % +RBox, +Clauses, +Role, -Detours
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/detours').
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module(attributes).
:- use_module(clauses).
:- use_module(clausify).
:- use_module(loops).
:- use_module(nominals).
:- use_module(prune).
:- use_module(reach).

/** <module> The steps of stage one that come before saturation, in order

Takes the parts of a TBox (logic/tbox.pl), with asserted(Told, Concept) for each concept that facts
assert; the ABox signature; and a Query: a normal concept, paths(Role) or values(Attribute).
Gives star clauses (clauses.pl), and the goal whose instances are the answers.
*/

%!  star_clauses(+Parts, +RBox, +Signature, +Query, -Goal, -Clauses) is det.
%   Only the clauses that the facts and the denial of Goal can bring into play are given.

star_clauses(Told, RBox, Signature, Query, Goal, Clauses) :-
    asked_paths(Query, RBox, Asked, Own),
    append(Own, Told, Parts0),
    fired(Parts0, RBox, Signature, Asked, Goal, First),
    (   has_paths(First)
    ->  without_paths(Parts0, RBox, role_detours(RBox, First), Parts),
        fired(Parts, RBox, Signature, Asked, _, Clauses)
    ;   Clauses = First
    ).

fired(Parts, RBox, Signature, Query, Goal, Clauses) :-
    general(Parts, RBox, Signature, Query, Goal, General),
    applicable(RBox, Signature, [Goal], General, Applicable),
    (   memberchk(nominal(_, _), Applicable), without_nominals(RBox, Applicable, Encoded)
    ->  applicable(RBox, Signature, [Goal], Encoded, Clauses)
    ;   only_fillers(RBox, Applicable, Clauses)
    ).

%!  all_clauses(+Parts, +RBox, +Signature, -Clauses) is det.
%   The clauses of every part, with nominals as they are, to find the facts that a tableau needs.

all_clauses(Parts, RBox, Signature, Clauses) :- general(Parts, RBox, Signature, bottom, _, Clauses).

general(Parts, RBox, Signature, Query, Goal, Clauses) :-
    clausify(Parts, RBox, Query, Goal, Plain),
    with_attributes(RBox, Signature, Goal, Plain, Valued),
    with_loops(RBox, Goal, Valued, Found),
    sort(Found, Clauses).

%!  with_everyone(+RBox, +Goals, +Clauses, -Wider) is det.
%   An edge or a value that needs no fact is had by those whom Clauses would never meet. If a rule
%   or a goal looks at it, every individual must be read.

with_everyone(RBox, Goals, Clauses, Wider) :-
    (   once(( member(Goal, Goals), \+ complement(Goal, _)
             ; member(rule(Body, _), Clauses), memberchk(named(_), Body)
             )),
        without_facts(RBox, Goals, Clauses, General),
        member(rule(_, [Atom]), General),
        ( Atom = edge(_, _, _) ; Atom = value(_, _, _) )
    ->  fresh_atom(mentioned, Mentioned), Wider = [told(mentioned, +Mentioned)|Clauses]
    ;   Wider = Clauses
    ).

%!  role_detours(+RBox, +Clauses, +Role, -Detours) is semidet.
%   The ways in which a path of Role can pass through witnesses (logic/detours.pl). Fails if
%   counting or a nominal can give the edge to one more than its own role, or if they are many.

role_detours(RBox, Clauses, R, Detours) :-
    path_letters(RBox, R, Letters),
    \+ ( member(Letter, Letters),
         ( gains_roles(RBox, Clauses, Letter) ; leads_to_nominal(RBox, Clauses, Letter) ) ),
    findall(T, member(atleast(_, _, T, _), Clauses), Found),
    sort(Found, Witnessed),
    findall(S, member(rule([has(X, self(S))], [edge(X, S, X)]), Clauses), Looped),
    detours(RBox, R, Witnessed, Looped, Detours).
