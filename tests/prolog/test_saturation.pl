:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module('../../prolog/absorption/fields').
:- use_module('../../prolog/absorption/rules').
:- use_module('../../prolog/horn/saturation').
:- use_module('../../prolog/horn/workshop').
:- use_module('../../prolog/kb/store').
:- use_module('../../prolog/kb/vetting').
:- use_module('../../prolog/logic/tbox').
:- use_module('../../prolog/router').
:- use_module('../../prolog/support/budget').

/* Random TBoxes are edited and classified. Each taxonomy is compared with what the tableau finds
for an individual in each name, on a KB that has no history. For a longer run:

    swipl -g 'agrees(mixed, 1, 5000)' -t halt tests/prolog/test_saturation.pl
*/

names([a, b, c, d, e, f, g, h, i]).

% A profile lists the constructors and the kinds of axiom that it draws from.
profile(el, [and, some, some], [told, told, link, link, defined, defined, general, apart, role]).
profile(horn, [and, some, some],
        [told, link, link, defined, defined, general, apart, role, role, all, bound]).
profile(choices, [and, some, some, or],
        [told, link, link, link, defined, defined, defined, union, union, apart, role, all]).
profile(mixed, [and, some, some, or, not, all, atleast, atmost, self, one_of],
        [told, link, link, defined, defined, general, union, apart, role, all, bound]).

axiom(Profile, Axiom) :- profile(Profile, _, Kinds), random_member(Kind, Kinds), axiom(Kind, Profile, Axiom).

axiom(told, _, implies(A, B)) :- maplist(name, [A, B]).
axiom(link, P, implies(A, some(R, C))) :- name(A), role(P, R), concept(P, 1, C).
axiom(defined, P, equivalent(A, and([B, some(R, C)]))) :- name(A), name(B), role(P, R), concept(P, 1, C).
axiom(general, P, implies(C, D)) :- maplist(concept(P, 2), [C, D]).
axiom(union, _, Axiom) :-
    maplist(name, [A, B, C]),
    random_member(Axiom, [implies(A, or([B, C])), equivalent(A, or([B, C]))]).
axiom(apart, P, disjoint(Cs)) :- random_member(Cs, [[_, _], [_, _, _]]), maplist(concept(P, 1), Cs).
axiom(all, P, implies(A, all(R, C))) :- name(A), role(P, R), concept(P, 1, C).
axiom(bound, P, implies(A, atmost(1, R, C))) :- name(A), role(P, R), name(B), random_member(C, [top, B]).
axiom(role, P, Axiom) :-
    maplist(role(P), [R, S, T]),
    name(A),
    random_member(Axiom, [ transitive(R), subrole(R, S), subchain(chain([R, S]), T),
                           subchain(chain([R, S]), R), range(R, A), domain(R, A) ]).

name(c(Name)) :- names(Names), random_member(Name, Names).

role(Profile, Role) :-
    random_member(Name, [p, p, q, r]),
    ( Profile \== el, maybe(0.3) -> Role = inv(Name) ; Role = r(Name) ).

concept(Profile, Depth, C) :-
    (   ( Depth =:= 0 ; maybe(0.6) )
    ->  name(C)
    ;   Less is Depth - 1,
        maplist(concept(Profile, Less), [A, B]),
        role(Profile, R),
        random_between(1, 2, N),
        random_member(I, [m, n]),
        profile(Profile, Tags, _),
        random_member(Tag, Tags),
        once(( member(C, [ and([A, B]), or([A, B]), not(A), some(R, A), all(R, A), atleast(2, R, A),
                           atmost(N, R, A), self(R), one_of([I]) ]),
               functor(C, Tag, _) ))
    ).

edit(Profile) :-
    findall(Axiom, kb_axiom(edited, axioms, Axiom), Axioms),
    ( maybe(0.4), random_member(Gone, Axioms) -> withdraw(edited, Gone) ; add_axiom(Profile) ).

add_axiom(Profile) :-
    axiom(Profile, Axiom),
    ( refusal(edited, false, [], [Axiom], [], _) -> true ; tell(edited, [Axiom]) ).

ask(KB, Ask, Answer) :-
    catch(answer(KB, Ask, false, Answer, _), digserver(inconsistent(_)), Answer = inconsistent).

% Above lists Name-Subsumers, or Name-empty.
classified(Above) :-
    ask(edited, taxonomy, Entries),
    names(Names),
    findall(Name-Subsumers, ( member(Name, Names), subsumers(Entries, c(Name), Subsumers) ), Above).

subsumers(Entries, C, Subsumers) :-
    (   Entries == inconsistent -> Subsumers = empty
    ;   once(( member(Group-Parents, Entries), memberchk(C, Group) )),
        (   memberchk(bottom, Group) -> Subsumers = empty
        ;   \+ ( select(One, Parents, Others), member(Other, Others), at_or_above(Entries, One, Other) ),
            findall(Name,
                    (   member(c(Name), Group)
                    ;   member(Parent, Parents), at_or_above(Entries, Parent, Higher),
                        nth0(Higher, Entries, Synonyms-_), member(c(Name), Synonyms)
                    ), Found),
            sort(Found, Subsumers)
        )
    ).

at_or_above(_, Position, Position).
at_or_above(Entries, Position, Higher) :-
    nth0(Position, Entries, _-Parents),
    member(Parent, Parents),
    at_or_above(Entries, Parent, Higher).

searched(Axioms, Above) :-
    names(Names),
    with_kb(fresh, [engine(tableau)],
            ( tell(fresh, Axioms),
              findall(Name-Types, ( member(Name, Names), types(Name, Names, Types) ), Above) )).

types(Name, Names, Types) :-
    tell(fresh, [instance(x, c(Name))]),
    (   ask(fresh, consistent, true)
    ->  findall(Type, ( member(Type, Names), ask(fresh, instance(x, c(Type)), true) ), Types)
    ;   Types = empty
    ),
    withdraw(fresh, instance(x, c(Name))).

with_kb(KB, Options, Goal) :-
    setup_call_cleanup(create_kb(KB, [unique_names(false)|Options]), once(Goal),
                       ( forget(KB), destroy_kb(KB) )).

%   Fails on a difference, and if the budget cuts one comparison in twenty short.
agrees(Profile, First, Last) :-
    findall(Verdict, ( between(First, Last, Seed), verdicts(Profile, Seed, Own), member(Verdict, Own) ),
            Verdicts),
    include(==(agreed), Verdicts, Agreed),
    \+ memberchk(differed, Verdicts),
    maplist(length, [Verdicts, Agreed], [All, Count]),
    Count >= 0.95 * All.

verdicts(Profile, Seed, Verdicts) :-
    set_random(seed(Seed)),
    names(Names),
    findall(declare(concept, Name), member(Name, Names), Declarations),
    random_between(6, 16, Size),
    with_kb(edited, [],
            ( tell(edited, Declarations),
              forall(between(1, Size, _), add_axiom(Profile)),
              findall(Verdict, ( between(1, 3, _), verdict(Profile-Seed, Verdict), edit(Profile) ),
                      Verdicts) )).

verdict(Case, Verdict) :-
    findall(Axiom, kb_axiom(edited, axioms, Axiom), Axioms),
    (   within(3_000_000, ( ( classified(Found) -> true ; Found = none ), searched(Axioms, Expected) ))
    ->  (   Found == Expected
        ->  Verdict = agreed
        ;   print_message(error, format("~q: ~q gives~n~q, not~n~q", [Case, Axioms, Found, Expected])),
            Verdict = differed
        )
    ;   Verdict = unknown
    ).

:- begin_tests(saturation).

test(agrees_with_the_tableau, forall(profile(Profile, _, _))) :- agrees(Profile, 1, 15).

% Whichever kind of part is chosen first, a whole is then one of the two named ones, but need not be.
test(an_objection_reaches_the_choice, forall(member(Depth-Goal, [1-x, 1-y, 3-x, 3-y]))) :-
    findall(implies(c(level(N)), some(r(has), c(level(M)))), ( between(1, Depth, M), N is M - 1 ), Links),
    tbox([ transitive(r(has)), implies(c(level(Depth)), or([c(left), c(right)])),
           implies(and([c(level(0)), some(r(has), c(left))]), c(x)),
           implies(and([c(level(0)), some(r(has), c(right))]), c(y)) | Links ], [], TBox),
    open_workshop(Workshop),
    current_rules(Workshop, TBox, [], Base, _),
    query_rules(Base, [c(level(0)), c(Goal)], [Whole, Denied], Rules),
    trie_new(Scratch),
    set_field(scratch, Rules, Scratch),
    horn_test(Rules, [Whole], [Denied], Verdict),
    assertion(Verdict = model(_, _)).

:- end_tests(saturation).
