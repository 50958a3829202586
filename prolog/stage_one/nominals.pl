:- module(nominals,
          [ without_nominals/3,         % +RBox, +Clauses, -Encoded
            only_fillers/3,             % +RBox, +Clauses, -Rewritten
            leads_to_nominal/3          % +RBox, +Clauses, +Role
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(solution_sequences)).
:- use_module('../logic/rbox').
:- use_module(clauses).
:- use_module(witness_types).

/** <module> Nominals in conclusions, as edges, types and merges

Takes star clauses with nominal(G, [O]), where G is the atom of {O} alone. Gives clauses with rules
in their place, so that an individual that all others point to ties none of them together.

A named individual that is {O} is merged with O. A _link_, "some R {O}" of named individuals only,
is an edge. Any other witness that is {O} stands in for O, as a _copy_: O is given what its
predecessor asks of the copy, and the copy has whatever its predecessor could notice of O. Both
travel as atoms along the edges to witnesses, and are passed on by rules at the named root.
*/

%!  without_nominals(+RBox, +Clauses, -Encoded) is semidet.
%   Fails where a nominal can bound the number of unnamed individuals, or if copies are too many.

without_nominals(RBox, Clauses0, Encoded) :-
    partition(is_nominal, Clauses0, Nominals, Others),
    with_witnesses(RBox, Clauses0, linked(RBox, Nominals, Others, Linked)),
    only_fillers(RBox, Linked, Clauses),
    append(Nominals, Clauses, All),
    with_witnesses(RBox, All, copied(RBox, Nominals, Clauses, Copying)),
    foldl(merging, Nominals, Merging, Copying),
    append(Merging, Clauses, Found),
    sort(Found, Encoded).

is_nominal(nominal(_, _)).

% Kinds lists witness(Clause, Tokens). Unnamed is all that may hold of something without a name.
with_witnesses(RBox, Clauses, Goal) :-
    setup_call_cleanup(
        witness_index(RBox, Clauses, Index),
        ( may_hold(Index, [], Anywhere),
          findall(witness(Clause, Tokens),
                  ( member(Clause, Clauses), Clause = atleast(_, _, R, B),
                    may_hold(Index, [in(R), B], Tokens) ), Kinds) ),
        trie_destroy(Index)),
    \+ ord_memberchk(nominal, Anywhere),
    call(Goal, Anywhere, Kinds).

is_unnamed(Anywhere, Kinds, G) :- ( ord_memberchk(G, Anywhere) -> true ; is_witness(Kinds, G) ).

is_witness(Kinds, G) :- member(witness(_, Tokens), Kinds), ord_memberchk(G, Tokens), !.

counts_predecessors(RBox, Clauses, R) :-
    inverse(R, Back),
    member(atmost(_, _, S, _), Clauses),
    is_subrole(RBox, Back, S),
    !.

%       G(x)    G -> some R {O}    x is named
%       -------------------------------------
%                     R(x, O)

linked(RBox, Nominals, Clauses, Linked, Anywhere, Kinds) :-
    exclude(is_link(Nominals), Kinds, Real),
    maplist(link(RBox, Nominals, Clauses, Anywhere, Real), Clauses, Linked).

is_link(Nominals, witness(atleast(_, 1, _, B), _)) :- memberchk(nominal(B, _), Nominals).

link(RBox, Nominals, Clauses, Anywhere, Kinds, Clause, Link) :-
    (   Clause = atleast(+A, 1, R, B),
        memberchk(nominal(B, [O]), Nominals),
        \+ is_witness(Kinds, +A),
        \+ ( ord_memberchk(+A, Anywhere), counts_predecessors(RBox, Clauses, R) )
    ->  Link = rule([has(var(x), A), individual(var(o), O)], [edge(var(x), R, var(o))])
    ;   Link = Clause
    ).

%       {O}(x)    x is named
%       --------------------
%              x = O

merging(nominal(+A, [O])) -->
    [rule([has(var(x), A), individual(var(o), O)], [same(var(x), var(o))])].

copied(RBox, Nominals, Clauses, Copying, Anywhere, Kinds) :-
    findall(Is-O, member(nominal(Is, [O]), Nominals), Named),
    convlist(copies(Named), Kinds, Copies),
    \+ ( member(copies(G, Ts, _), Copies),
         is_unnamed(Anywhere, Kinds, G),
         member(T, Ts),
         ( counts_predecessors(RBox, Clauses, T) ; is_excluded(RBox, Clauses, T) ) ),
    findall(T-G, member(atleast(G, _, T, _), Clauses), Guarded),
    findall(copy(T, Is, O),
            ( member(copies(_, Ts, Originals), Copies), member(T, Ts), memberchk(T-_, Guarded),
              member(Is-O, Originals) ), Ways0),
    sort(Ways0, Ways),
    % Whoever has no name, and counts copies, must notice if two of them are of one individual.
    findall(atmost(top, 1, T, Is),
            ( member(copy(T, Is, _), Ways),
              once(( member(atleast(G, N, T, _), Clauses), N > 1, is_unnamed(Anywhere, Kinds, G) ))
            ), Readers, Clauses),
    findall(Shared,
            limit(2001, distinct(Shared, ( member(Way, Ways), shared(Way, RBox, Readers, Shared) ))),
            Found),
    length(Found, Size),
    Size =< 2000,
    sort(Found, Interface),
    phrase(( foldl(copy(Clauses), Ways), foldl(passing(Guarded), Interface) ), Copying).

% A witness of the guard G, along the roles Ts, may be any of Originals.
copies(Named, witness(atleast(G, _, _, _), Tokens), copies(G, Ts, Originals)) :-
    ord_memberchk(nominal, Tokens),
    include(is_among(Tokens), Named, Originals),
    Originals \== [],
    findall(T, member(in(T), Tokens), Ts).

is_among(Tokens, Is-_) :- ord_memberchk(Is, Tokens).

is_excluded(RBox, Clauses, T) :-
    member(rule([edge(X, R, Y), edge(X, S, Y)], []), Clauses),
    ( U = T ; inverse(T, U) ),
    ( is_subrole(RBox, U, R) ; is_subrole(RBox, U, S) ),
    !.

% A copy is a real edge of its named predecessor, and is never counted twice.
copy(Clauses, copy(T, +Is, O)) -->
    { inverse(T, Back), fresh_atom(linked(T, O), Linked) },
    [ all(+Is, Back, +Linked),
      rule([has(var(x), Linked), individual(var(copied), O)], [edge(var(x), T, var(copied))]),
      told(listed([O]), +Is) ],
    ( { member(atleast(_, N, T, _), Clauses), N > 1 } -> [atmost(top, 1, T, +Is)] ; [] ).

%!  leads_to_nominal(+RBox, +Clauses, +Role) is semidet.
%   A witness along Role, or its inverse, may be a nominal.

leads_to_nominal(RBox, Clauses, R) :-
    (   memberchk(nominal(_, _), Clauses)
    ;   member(rule(_, [edge(_, T, var(copied))]), Clauses),
        ( U = T ; inverse(T, U) ),
        is_subrole(RBox, U, R)
    ),
    !.

%   asked(Is, O, A): a predecessor may need A of the copy. seen(Is, O, A): it may notice A.
%   known(Is, A): it may notice A, and a clause says that O has it.

shared(copy(T, +Is, O), RBox, Clauses, Shared) :-
    superroles(RBox, T, Supers),
    member(Clause, Clauses),
    (   ( Clause = all(_, S, +A) ; Clause = atleast(_, _, S, +A) ),
        ord_memberchk(S, Supers),
        Shared = asked(Is, O, A)
    ;   ( Clause = all(+A, Back, _), inverse(Back, S) ; Clause = atmost(_, _, S, +A) ),
        ord_memberchk(S, Supers),
        (   member(told(listed(Names), +A), Clauses), memberchk(O, Names)
        ->  Shared = known(Is, A)
        ;   Shared = seen(Is, O, A)
        )
    ),
    A \== Is.

%       {O}(w)    A(w)    w is below the named x                A(O)    {O}(w)
%       ----------------------------------------                --------------
%                        A(O)                                        A(w)

passing(Guarded, asked(Is, O, A)) -->
    { fresh_atom(asked(O, A), Claim),
      findall(all(+Claim, Back, +Claim), ( member(T-_, Guarded), inverse(T, Back) ), Upwards)
    },
    disjunction([-Is, -A, +Claim]),
    Upwards,
    [rule([has(var(x), Claim), individual(var(o), O)], [has(var(o), A)])].
passing(Guarded, seen(Is, O, A)) -->
    { fresh_atom(seen(O, A), News) },
    disjunction([-Is, -News, +A]),
    foldl(downwards([individual(var(o), O), has(var(o), A)], News), Guarded).
passing(_, known(Is, A)) --> disjunction([-Is, +A]).

downwards(Conditions, News, T-G) -->
    ( { G = +Needy } -> [] ; { fresh_atom(everything, Needy) }, disjunction([+Needy]) ),
    [all(+News, T, +News), rule([has(var(x), Needy)|Conditions], [has(var(x), News)])].

%!  only_fillers(+RBox, +Clauses, -Rewritten) is det.
%   If R is functional, "some R-filler is B" says that there is one, and that all are.

only_fillers(RBox, Clauses, Rewritten) :-
    functional_roles(RBox, Clauses, Functional),
    foldl(only_filler(Functional), Clauses, Found, []),
    sort(Found, Rewritten).

only_filler(Functional, atleast(G, 1, R, +B)) -->
    { memberchk(R, Functional) },
    !,
    [atleast(G, 1, R, top), all(G, R, +B)].
only_filler(_, Clause) --> [Clause].
