:- module(absorb,
          [ part_rules//2,              % +Part, +Lexicon
            concept_atom//3,            % +Concept, +Lexicon, -Atom
            holds//3,                   % +Concept, +Lexicon, +Owner
            detector//4,                % +Concept, +Lexicon, -Guard, -Atom
            valued_atom//3              % +Attribute, +Lexicon, -Atom
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../logic/axioms').
:- use_module('../logic/concepts').
:- use_module('../logic/datatypes').
:- use_module('../logic/datatypes/values').
:- use_module('../logic/rbox').
:- use_module(fields).
:- use_module(laziness).
:- use_module(lexicon).

/** <module> Absorbing axioms into rules

Takes the parts of a TBox, and concepts in NNF. Gives a list of Atom-Action: what to do at a
node when the atom joins its label. Atoms are never negated; one that is not in a finished label
is false.

  | is(B)                  | B holds too                                          |
  | with(A, B)             | B holds if A does                                    |
  | or(Bs)                 | one of Bs holds                                      |
  | exclusive(Key)         | no other atom with this action holds                 |
  | all(R, B), some(R, B), atleast(N, R, B), atmost(N, R, B) | the restriction  |
  | along(State, B)        | B holds at the end of each path from State           |
  | counted                | the atom is the filler of some atmost/3              |
  | nominal(I)             | the node is the individual I                         |
  | link(R, I, B)          | I, whose atom is B, is an R-filler                   |
  | self(R)                | the node is its own R-filler                         |
  | loop(R, B)             | B holds if it is                                     |
  | named                  | rules apply to the node                              |
  | token(State, R)        | it sends out a token of its own along the paths of R |
  | uncertain              | other nodes may settle an unknown of its data        |
  | data(Constraint)       | a constraint as in logic/datatypes/values.pl         |
  | candidate(B)           | the lazy name B can hold only where this atom does   |
  | sources(Bs)            | it is derived only at or above a node with one of Bs |

The key 0 has what belongs to no atom: range(R, B), individual(I, Atom), `nominals`,
contested(Datatype), loop(R, Guard, B), apart(R, S), read(Attribute), and the rules of safe_rules.pl.

With a query lexicon every rule needs a new atom to fire, so finished models stay finished.

The rules that define a new atom come only once, with it. So a part that is absorbed again gives
just its own rules, which is how it is withdrawn.
*/

%!  part_rules(+Part, +Lexicon)// is det.

part_rules(inclusion(c(Name), Super), Lex) -->
    !,
    concept_atom(c(Name), Lex, Atom),
    holds(Super, Lex, Atom).
part_rules(equivalence(C, D), Lex) -->
    { lexicon_lazy(Lex, Lazy),
      ( C = c(Name) -> true ; D = c(Name) ),
      get_assoc(Name, Lazy, lazy(Definition, _))
    },
    !,
    concept_atom(c(Name), Lex, Atom),
    holds(Definition, Lex, Atom),
    concept_atom(not(c(Name)), Lex, Negation),
    { ( lookup(Lex, denial(Name), _) -> true ; enter(Lex, denial(Name), Negation) ),
      body([Atom, Negation], Body),
      bottom_atom(Bottom)
    },
    derive(Body, Lex, Bottom).
part_rules(equivalence(c(Name), D), Lex) -->
    { lexicon_lazy(Lex, Lazy), detectable(D, Lazy), D \= or(_), D \= one_of(_) },
    !,
    concept_atom(c(Name), Lex, Atom),
    holds(D, Lex, Atom),
    { D = and(Cs) -> true ; Cs = [D] },
    detectors(Cs, Lex, _, Atoms),
    { body(Atoms, Body) },
    derive(Body, Lex, Atom).
part_rules(disjoint(Cs), Lex) -->
    { Cs = [_, _, _|_],
      lexicon_lazy(Lex, Lazy),
      forall(member(C, Cs), detectable(C, Lazy))
    },
    !,
    detectors(Cs, Lex, _, Atoms),
    { msort(Atoms, Sorted),
      ( lookup(Lex, group(Sorted), Group) -> true ; entered(Lex, group(Sorted), Group) ),
      Key is -Group,
      bottom_atom(Bottom)
    },
    each(Atom-exclusive(Key), member(Atom, Atoms)),
    each(Twice-is(Bottom), nextto(Twice, Twice, Sorted)).
part_rules(Part, Lex) -->
    { is_inclusion(Part) },
    !,
    { findall(C, ( inclusion(Part, Sub, Super), implication(Sub, Super, C) ), Cs), top_atom(Top) },
    all_hold(Cs, Lex, Top).
part_rules(apart(Role, Other), Lex) -->
    !,
    { role_number(Lex, Role, R), role_number(Lex, Other, S) },
    [0-apart(R, S)].
part_rules(apart_values(A, B), Lex) --> !, valued_atom(A, Lex, Atom), [Atom-data(apart(A, B))].
part_rules(Part, _) --> { unknown_kind('the tableau', Part) }.

each(Template, Goal, List, Rest) :- findall(Template, Goal, List, Rest).

%!  holds(+Concept, +Lexicon, +Owner)// is det.
%   Concept holds wherever the atom Owner does.

holds(and(Cs), Lex, Owner) --> !, all_hold(Cs, Lex, Owner).
holds(C, Lex, Owner) -->
    { \+ top_atom(Owner), ( C = c(_) ; C = some(_, _) ) },
    !,
    concept_atom(C, Lex, Atom),
    [Owner-is(Atom)].
holds(C, Lex, Owner) --> disjunction([C], Lex, Owner).

all_hold([], _, _) --> [].
all_hold([C|Cs], Lex, Owner) --> holds(C, Lex, Owner), all_hold(Cs, Lex, Owner).

disjunction(Told, Lex, Owner) -->
    { lexicon_lazy(Lex, Lazy), disjuncts(Told, Lazy, [], Found), sort(Found, Ds) },
    (   { memberchk(top, Ds) }
    ->  []
    ;   { absorbed(Ds, Lazy, Conditions, Heads) },
        detectors(Conditions, Lex, Guards, Atoms),
        guard(Guards, Owner),
        { body([Owner|Atoms], Body) },
        heads(Heads, Lex, Body)
    ).

disjuncts([], _, _, []).
disjuncts([D|Ds], Lazy, Unfolded, Flat) :-
    (   D = not(c(Name)),
        get_assoc(Name, Lazy, lazy(_, Negation)),
        Negation \= and(_)
    ->  (   memberchk(Name, Unfolded)
        ->  disjuncts(Ds, Lazy, Unfolded, Flat)
        ;   disjuncts([Negation|Ds], Lazy, [Name|Unfolded], Flat)
        )
    ;   alternatives(D, Parts)
    ->  append(Parts, Ds, More),
        disjuncts(More, Lazy, Unfolded, Flat)
    ;   Flat = [D|Rest],
        disjuncts(Ds, Lazy, Unfolded, Rest)
    ).

alternatives(bottom, []).
alternatives(or(Ds), Ds).
alternatives(one_of(Is), Ds) :- Is = [_, _|_], singletons(Is, Ds).

singletons(Is, Cs) :- findall(one_of([I]), member(I, Is), Cs).

%   Refutable disjuncts become conditions. If all are, a universal stays: it acts only locally.
absorbed(Ds, Lazy, Conditions, Heads) :-
    partition(refutable_in(Lazy), Ds, Refutable, Others),
    (   Others == [], selectchk(all(R, C), Refutable, Absorbed)
    ->  Heads = [all(R, C)]
    ;   Absorbed = Refutable,
        Heads = Others
    ),
    maplist(negated_nnf, Absorbed, Conditions).

refutable_in(Lazy, C) :- refutable(C, Lazy).

%   A body is an ordered set of atoms, without top.
body(Atoms, Body) :-
    sort(Atoms, Sorted),
    ( top_atom(Top), Sorted = [Top|Rest] -> Body = Rest ; Body = Sorted ).

heads([], Lex, Body) --> !, { bottom_atom(Bottom) }, derive(Body, Lex, Bottom).
heads([Head], Lex, Body) --> !, head(Head, Lex, Body).
heads(Heads, Lex, []) -->
    { selectchk(and(Cs), Heads, Others), \+ memberchk(and(_), Others) },
    !,
    { findall(or([C|Others]), member(C, Cs), Clauses), top_atom(Top) },
    all_hold(Clauses, Lex, Top).
heads(Heads, Lex, Body0) -->
    narrowed(Heads, Lex, Body0, Body),
    conjunction(Body, Lex, Owner),
    { map_list_to_pairs(cost(Body), Heads, Pairs),
      keysort(Pairs, Sorted),
      pairs_values(Sorted, Cs)
    },
    concept_atoms(Cs, Lex, Atoms),
    [Owner-or(Atoms)].

%   A name that is chosen has to be tested later, and an existential that is chosen everywhere
%   makes models large.
cost(Body, Head, Cost) :-
    (   Head = c(_) -> Cost = 2
    ;   ( Head = some(_, _) ; Head = atleast(_, _, _) ) -> ( Body == [] -> Cost = 3 ; Cost = 1 )
    ;   Cost = 0
    ).

head(and(Cs), Lex, Body) --> !, conjunction(Body, Lex, Owner), all_hold(Cs, Lex, Owner).
head(all(R, C), Lex, Body) -->
    !,
    conjunction(Body, Lex, Owner),
    concept_atom(C, Lex, Filler),
    universal(Owner, R, Filler, Lex).
head(C, Lex, Body0) -->
    ( { Body0 == [] } -> narrowed([C], Lex, [], Body) ; { Body = Body0 } ),
    concept_atom(C, Lex, Atom),
    derive(Body, Lex, Atom).

%   Partial absorption: a clause matters only where each of its heads could be false.
narrowed(_, Lex, Body, Body) --> { is_query_lexicon(Lex) }, !.
narrowed(Heads, Lex, Body0, Body) -->
    { lexicon_lazy(Lex, Lazy),
      findall(Condition,
              ( member(Head, Heads), Head \= c(_),
                negated_nnf(Head, Negation),
                necessary(Negation, Lazy, Condition)
              ),
              Conditions)
    },
    detectors(Conditions, Lex, _, Atoms),
    { append(Atoms, Body0, All), body(All, Body) }.

%   derive(+Body, +Lexicon, +Head)//. In a TBox the oldest atoms, which are its names, are joined
%   first: the others then matter only beside those (horn/passages.pl). In a query it is the
%   newest, so that each join has a new atom.

derive(Body, Lex, Head) -->
    (   { Body = [Oldest|Newer], Newer \== [] }
    ->  { is_query_lexicon(Lex) -> Last = Oldest, Others = Newer ; last_of(Newer, Oldest, Others, Last) },
        conjunction(Others, Lex, Joined),
        [Joined-with(Last, Head), Last-with(Joined, Head)]
    ;   conjunction(Body, Lex, Owner),
        [Owner-is(Head)]
    ).

last_of([], Last, [], Last).
last_of([Next|Later], Item, [Item|Others], Last) :- last_of(Later, Next, Others, Last).

conjunction([], _, Top) --> !, { top_atom(Top) }.
conjunction([Atom], _, Atom) --> !.
conjunction(Atoms, Lex, Atom) --> { lookup(Lex, joined(Atoms), Atom) }, !.
conjunction(Atoms, Lex, Atom) -->
    { entered(Lex, joined(Atoms), Atom), last(Atoms, Newest) },
    [Atom-sources([Newest])],
    derive(Atoms, Lex, Atom).

entered(Lex, Key, Atom) :- new_atom(Lex, Atom), enter(Lex, Key, Atom).

%   universal(+Owner, +Role, +Filler, +Lexicon)//. No automaton is made until a node needs it.

universal(_, _, Filler, _) --> { top_atom(Filler) }, !.
universal(Owner, Role, Filler, Lex) -->
    { role_number(Lex, Role, R), lexicon_rbox(Lex, RBox) },
    (   { top_atom(Owner) }
    ->  [0-range(R, Filler)]
    ;   { is_simple(RBox, Role) }
    ->  [Owner-all(R, Filler)]
    ;   { state_number(Lex, start(Role, here), State) },
        [Owner-along(State, Filler)]
    ).

%!  concept_atom(+Concept, +Lexicon, -Atom)// is det.
%   Concept holds wherever Atom does, and Atom may be made true wherever Concept holds.

concept_atom(c(Name), Lex, Atom) --> { lookup(Lex, c(Name), Known) }, !, { Atom = Known }.
concept_atom(top, _, Atom) --> !, { top_atom(Atom) }.
concept_atom(bottom, _, Atom) --> !, { bottom_atom(Atom) }.
concept_atom(one_of([I]), Lex, Atom) --> !, nominal_atom(I, Lex, Atom), [0-nominals].
concept_atom(not(c(Name)), Lex, Atom) -->
    { lexicon_lazy(Lex, Lazy), get_assoc(Name, Lazy, lazy(_, Negation)) },
    !,
    concept_atom(Negation, Lex, Atom).
concept_atom(C, Lex, Atom) -->
    (   { lookup(Lex, C, Atom) }
    ->  []
    ;   { entered(Lex, C, Atom) },
        meaning(C, Lex, Atom)
    ).

concept_atoms([], _, []) --> [].
concept_atoms([C|Cs], Lex, [Atom|Atoms]) -->
    concept_atom(C, Lex, Atom),
    concept_atoms(Cs, Lex, Atoms).

meaning(c(unshared(A, B)), Lex, Atom) -->
    !,
    some_value(1, unshared(A, B), [A], any, Lex, Atom),
    [Atom-data(apart(unshared(A, B), B))].
meaning(c(shared(A, B)), Lex, Atom) --> !, some_value(1, shared(A, B), [A, B], any, Lex, Atom).
meaning(c(_), _, _) --> !.
meaning(self(Role), Lex, Atom) -->
    !,
    { role_number(Lex, Role, R) },
    [Atom-self(R)],
    shortcut(self(Role), Lex).
meaning(some(Role, C), Lex, Atom) -->
    !,
    { role_number(Lex, Role, R) },
    concept_atom(C, Lex, Filler),
    ( { C = one_of([I]) } -> [Atom-link(R, I, Filler)] ; [Atom-some(R, Filler)] ),
    shortcut(some(Role, C), Lex).
meaning(atleast(N, Role, C), Lex, Atom) -->
    !,
    { role_number(Lex, Role, R) },
    concept_atom(C, Lex, Filler),
    [Atom-atleast(N, R, Filler)].
meaning(atmost(N, Role, C), Lex, Atom) -->
    !,
    { role_number(Lex, Role, R) },
    qualifier(C, Lex, Guard, Filler),
    universal(Atom, Role, Guard, Lex),
    [Atom-atmost(N, R, Filler)],
    ( { top_atom(Filler) } -> [] ; [Filler-counted] ).
meaning(values(N, A, Range), Lex, Atom) -->
    !,
    (   { has_room(Range, N) }
    ->  some_value(N, A, [A], Range, Lex, Atom),
        unknowns(Range, +, Atom)
    ;   { bottom_atom(Bottom) },
        [Atom-is(Bottom)]
    ).
meaning(not(values(N, A, Range)), _, Atom) -->
    { N-Range \== 1-any },
    !,
    [Atom-data(lacks(N, A, Range))],
    unknowns(Range, -, Atom).
meaning(C, Lex, Atom) --> holds(C, Lex, Atom).

%   N values of Own, which are values of each of Attributes too.
some_value(N, Own, Attributes, Range, Lex, Atom) -->
    { lexicon_rbox(Lex, RBox),
      maplist(superattributes(RBox), Attributes, Sets),
      ord_union([[Own]|Sets], Supers)
    },
    foldl(valued(Lex), Attributes, Valued),
    guard(Valued, Atom),
    [Atom-data(has(N, Own, Supers, Range))].

valued(Lex, A, Atom) --> valued_atom(A, Lex, Atom).

%   An unknown ties all nodes together, as a nominal does, unless values only have to be in it.
unknowns(Range, Harmless, Atom) -->
    (   { range_unknown(Range, What), What \= datatype(_, Harmless) }
    ->  [Atom-uncertain, 0-nominals],
        each(0-contested(D), ( range_unknown(Range, datatype(D, Sign)), Sign \== Harmless ))
    ;   []
    ).

%   Detects an existential without waiting for its successor.
shortcut(C, Lex) -->
    (   { lookup(Lex, C, Atom), lookup(Lex, detector(C), _-Detected), \+ is_query_lexicon(Lex) }
    ->  [Atom-is(Detected)]
    ;   []
    ).

%   At a node with Guard, Atom is derived if C holds. For an undetectable C this is the choose rule.
qualifier(C, Lex, Guard, Atom) -->
    { lexicon_lazy(Lex, Lazy), detectable(C, Lazy) },
    !,
    detector(C, Lex, Guard, Atom).
qualifier(C, Lex, Guard, Atom) -->
    concept_atom(c(counted(C)), Lex, Atom),
    { negated_nnf(C, Negation) },
    concept_atom(or([Negation, c(counted(C))]), Lex, Guard).

nominal_atom(I, Lex, Atom) -->
    (   { lookup(Lex, one_of([I]), Atom) }
    ->  []
    ;   { entered(Lex, one_of([I]), Atom) },
        [Atom-nominal(I), 0-individual(I, Atom)]
    ).

%!  valued_atom(+Attribute, +Lexicon, -Atom)// is det.
%   Atom is derived wherever Attribute has a value.

valued_atom(A, Lex, Atom) --> { lookup(Lex, valued(A), Atom) }, !.
valued_atom(A, Lex, Atom) -->
    { entered(Lex, valued(A), Atom),
      lexicon_rbox(Lex, RBox),
      superattributes(RBox, A, Supers),
      findall(values(1, Super, any), ( member(Super, Supers), Super \== A ), Cs)
    },
    detectors(Cs, Lex, _, Atoms),
    guard(Atoms, Atom).

%!  detector(+Concept, +Lexicon, -Guard, -Atom)// is det.
%   At a node that has Guard, Atom is derived if the detectable Concept holds. Guard is top,
%   except in a query.

detector(C, Lex, Guard, Atom) --> plain_detector(C, Lex, Atom), !, { top_atom(Guard) }.
detector(C, Lex, Guard, Atom) --> { lookup(Lex, detector(C), Guard-Atom) }, !.
detector(C, Lex, Guard, Atom) -->
    { is_query_lexicon(Lex) -> new_atom(Lex, Guard) ; top_atom(Guard) },
    detect(C, Lex, Guard, Atom),
    { enter(Lex, detector(C), Guard-Atom) },
    shortcut(C, Lex).

plain_detector(top, _, Atom) --> { top_atom(Atom) }.
plain_detector(bottom, _, Atom) --> { bottom_atom(Atom) }.
plain_detector(c(Name), Lex, Atom) --> concept_atom(c(Name), Lex, Atom).
plain_detector(one_of([I]), Lex, Atom) --> nominal_atom(I, Lex, Atom).
plain_detector(values(1, A, any), Lex, Atom) --> valued_atom(A, Lex, Atom).

detectors([], _, [], []) --> [].
detectors([C|Cs], Lex, [Guard|Guards], [Atom|Atoms]) -->
    detector(C, Lex, Guard, Atom),
    detectors(Cs, Lex, Guards, Atoms).

detect(and(Cs), Lex, Guard, Atom) -->
    detectors(Cs, Lex, Guards, Atoms),
    guard(Guards, Guard),
    { body([Guard|Atoms], Body) },
    conjunction(Body, Lex, Atom).
detect(or(Cs), Lex, Guard, Atom) -->
    detectors(Cs, Lex, Guards, Atoms),
    guard(Guards, Guard),
    (   { top_atom(Top), memberchk(Top, Atoms) }
    ->  { Atom = Top }
    ;   { new_atom(Lex, Atom) },
        [Atom-sources(Atoms)],
        from_each(Atoms, Lex, Guard, Atom)
    ).
detect(self(Role), Lex, Guard, Atom) -->
    { role_number(Lex, Role, R), new_atom(Lex, Atom) },
    [0-loop(R, Guard, Atom)],
    ( { top_atom(Guard) } -> [] ; [Guard-loop(R, Atom)] ).
detect(one_of(Is), Lex, Guard, Atom) --> { singletons(Is, Cs) }, detect(or(Cs), Lex, Guard, Atom).
detect(some(Role, C), Lex, Guard, Atom) -->
    detector(C, Lex, InnerGuard, Inner),
    { top_atom(Guard) -> Reached = Guard ; new_atom(Lex, Reached) },
    universal(Guard, Role, Reached, Lex),
    guard([InnerGuard], Reached),
    { body([Reached, Inner], Body), inverse(Role, Back), new_atom(Lex, Atom) },
    conjunction(Body, Lex, Witness),
    [Atom-sources([Witness])],
    universal(Witness, Back, Atom, Lex).
detect(candidate(Literal), Lex, _, Atom) -->
    { lexicon_lazy(Lex, Lazy),
      (   Literal = not(c(Name))
      ->  get_assoc(Name, Lazy, lazy(_, C))
      ;   Literal = c(Name), get_assoc(Name, Lazy, lazy(C, _))
      ),
      necessary(C, Lazy, Condition)
    },
    detector(Condition, Lex, _, Atom).

from_each([], _, _, _) --> [].
from_each([Atom|Atoms], Lex, Guard, Head) -->
    { body([Guard, Atom], Body) },
    derive(Body, Lex, Head),
    from_each(Atoms, Lex, Guard, Head).

guard([], _) --> [].
guard([Atom|Atoms], Owner) -->
    ( { top_atom(Atom) } -> [] ; [Owner-is(Atom)] ),
    guard(Atoms, Owner).
