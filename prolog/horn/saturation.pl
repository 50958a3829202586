:- module(saturation,
          [ new_saturation/1,           % -Contexts
            revised_saturation/5,       % +Rules, +Changed, +Contexts0, -Contexts, -Gone
            summary/3,                  % +Rules, +Atom, -Summary
            plain_label/3,              % +Rules, +Atom, -Label
            consequences/3,             % +Rules, +Atom, -Atoms
            horn_test/4,                % +Rules, +Atoms, +Denied, -Verdict
            successors/5                % +Rules, +Core, +Role, -Successors, -Flags
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module('../support/preorder').
:- use_module(cases).
:- use_module(entries).
:- use_module(fixpoint).
:- use_module(inferences).
:- use_module(model_links).
:- use_module(passages).
:- use_module(successors).

/** <module> Consequence-based reasoning with the Horn rules

Takes rules, and sets of atoms. Gives what follows from them, and often a model, with no search.
A context is computed when it is first needed, and then shared by all threads.

  | entries     | the rules of an atom                                               |
  | inferences  | the rules within a context; plain contexts, which suffice for EL   |
  | successors  | whole contexts: inverse roles, counting, and a few choices         |
  | passages    | which fillers of automata a successor is given                     |
  | objections  | what a successor must choose otherwise                             |
  | cases       | one step of case analysis                                          |
  | model_links | links to the individuals of a given model                          |
  | fixpoint    | the order of evaluation, circles, and what an edit withdraws       |

A model that meets no nominal can stand beside any model of the facts, so it holds for all.
*/

:- set_prolog_flag(optimise, true).

%!  new_saturation(-Contexts) is det.
%   Contexts belongs in the rules, and is closed by close_contexts/1.

new_saturation(Contexts) :- open_contexts(computed, Contexts).

computed(_, clash, _, Value) :- !, Value = clash.
computed(Key, last(Previous), Frame, Value) :- !,
    (   ( integer(Key) ; Key = [_|_] ), Previous \== clash
    ->  with_lowest(Key, Frame, Previous, Value)
    ;   Value = Previous
    ).
computed(Key, Previous, Frame, Value) :-
    ( rule(Key, Previous, Frame, Found) -> Value = Found ; Value = clash ).

rule(whole(Mode, Core), Previous, Frame, Context) :- !,
    whole_context(Mode, Core, Previous, Frame, Context).
rule(reply(Mode, Core, Inverses), _, Frame, Reply) :- !, reply(Mode, Core, Inverses, Frame, Reply).
rule(passage(Mode, Core, State), Previous, Frame, Passage) :- !,
    passage(Mode, Core, State, Previous, Frame, Passage).
rule(cases(_, Core), _, Frame, open) :- !, denials(Core, Given, Denied), \+ is_refuted(Given, Denied, Frame).
rule(ways(Mode, Core), _, Frame, Ways) :- !, ways(Mode, Core, Frame, Ways).
rule(individual(_, Atom), _, Frame, Individual) :- !, individual(Atom, Frame, Individual).
rule(leading(_, _), _, Frame, Atoms) :- !, frame_rules(Frame, Rules), leading_atoms(Rules, Atoms).
rule(Core, Previous, Frame, Context) :- plain_context(Core, Previous, Frame, Context).

% On a circle, the lowest names cannot be told while the labels grow.
with_lowest(Key, Frame, Context0, Context) :-
    Context0 = context(Label, C, _, O, W, P, F, K, T),
    Context = context(Label, C, lowest(Same, Above), O, W, P, F, K, T),
    frame_rules(Frame, Rules),
    findall(Atom, ( get_dict(Atom, Label, _), is_name(Rules, Atom) ), Found),
    sort(Found, Names),
    ( integer(Key), is_name(Rules, Key) -> Own = Key ; Own = 0 ),
    lowest_above(Names, Own, label_of(Frame), Same, Above).

label_of(Frame, Name, Label) :- source(Frame, Name, Context), field(atoms, Context, Label).

is_name(Rules, Atom) :-
    Atom > 0,
    entry(Rules, Atom, entry(Kind, _, _, _)),
    ( Kind == name -> true ; Kind = below(_) ).

%!  revised_saturation(+Rules, +Changed, +Contexts0, -Contexts, -Gone) is semidet.
%   Withdraws each context that may have one of the atoms Changed; Gone lists their cores. Fails if
%   that is all of them.

revised_saturation(Rules, Changed, Contexts0, Contexts, Gone) :-
    foldl(anchors(Rules), Changed, Anchors, []),
    withdrawn(Contexts0, Anchors, Gone),
    next_contexts(Contexts0, Contexts).

% A context that has an atom has read the context of one of its anchors, if only through others.
anchors(Rules, Atom) -->
    { \+ top_atom(Atom), told_actions(Rules, Atom, Actions) },
    [Atom],
    (   { memberchk(sources(Sources), Actions) }
    ->  foldl(anchors(Rules), Sources)
    ;   { field(concept_names, Rules, Names), trie_lookup(Names, Atom, _)
        ; memberchk(some(_, _), Actions)
        }
    ->  []
    ).

%!  summary(+Rules, +Atom, -Summary) is det.
%   Of the plain context of a name: `clash`, or summary(Synonyms, Parents, Flags). Each parent is
%   the first of its synonyms. If there is no doubt and no candidate, that is its place.

summary(Rules, Atom, Summary) :-
    (   lasting(Rules, Atom, Known)
    ->  Summary = Known
    ;   summary(Rules, Atom, 0, 1, Summary)
    ).

% A run of names with one parent each needs no label. Brent's marks notice a circle.
summary(Rules, Atom, Mark, Count, Summary) :-
    (   entry(Rules, Atom, entry(below(Parent), _, _, _)), Atom =\= Mark
    ->  ( Count /\ (Count - 1) =:= 0 -> Next = Atom ; Next = Mark ),
        Longer is Count + 1,
        ( lasting(Rules, Parent, Known) -> Higher = Known ; summary(Rules, Parent, Next, Longer, Higher) ),
        (   Higher = summary([First|Others], _, Flags), \+ memberchk(Atom, [First|Others])
        ->  Summary = summary([Atom], [First], Flags)
        ;   Summary = Higher
        )
    ;   Parent = Atom,
        solved(Rules, Atom, Context),
        (   Context = context(_, _, lowest(Same, Above), _, _, _, Flags, _, _)
        ->  Summary = summary(Same, Above, Flags)
        ;   Summary = clash
        )
    ),
    keep_lasting(Rules, Atom, Summary, Parent).

%!  plain_label(+Rules, +Atom, -Label) is semidet.
%   Label is a dict of atoms that follow from Atom. Fails if it plainly clashes.

plain_label(Rules, Atom, Label) :- solved(Rules, Atom, Context), field(atoms, Context, Label).

%!  consequences(+Rules, +Atom, -Atoms) is det.
%   If Atom is an existential, Atoms has the atoms and carriers that follow from it by way of its
%   successor.

consequences(Rules, Atom, Atoms) :-
    (   is_of_tbox(Rules, Atom), entry(Rules, Atom, entry(link, _, _, _))
    ->  solved(Rules, Atom, Context),
        top_atom(Top),
        (   plain_label(Rules, Top, Common), Context = context(Label, Cargo, _, _, _, _, _, _, _)
        ->  findall(Implied,
                    (   get_dict(Implied, Label, _), Implied > 0, \+ get_dict(Implied, Common, _)
                    ;   member(State-Set, Cargo), get_dict(Filler, Set, _),
                        carrier(State, Filler, Implied)
                    ), Atoms)
        ;   bottom_atom(Bottom), Atoms = [Bottom]
        )
    ;   Atoms = []
    ).

%!  horn_test(+Rules, +Atoms, +Denied, -Verdict) is det.
%   Is there a node with Atoms and none of Denied? Verdict is `clash`, model(Core, Context),
%   `unknown`, or `nominal` if it cannot be known without the facts.

horn_test(Rules, Atoms, Denied, Verdict) :-
    sort(Atoms, Set),
    ( Set = [Only] -> Core = Only ; Core = Set ),
    findall(Key, ( member(Atom, Denied), Key is -Atom ), Keys, Set),
    sort(Keys, Avoiding),
    solved(Rules, Core, Plain),
    (   \+ allows(Plain, Denied) -> Verdict = clash
    ;   \+ is_flagged(Plain, doubt) -> Verdict = model(Core, Plain)
    ;   Denied \== [], field(individuals_of, Rules, none), solved(Rules, cases(forced, Avoiding), clash)
    ->  Verdict = clash
    ;   is_flagged(Plain, nominal), field(individuals_of, Rules, none) -> Verdict = nominal
    ;   \+ looks_hopeless(Rules, Set, Plain), modelled(Rules, Core, Avoiding, Denied, Found)
    ->  Verdict = Found
    ;   is_flagged(Plain, nominal) -> Verdict = unknown
    ;   solved(Rules, whole(forced, Core), Forced),
        ( allows(Forced, Denied) -> Verdict = unknown ; Verdict = clash )
    ).

% Where choices have found no model for a concept, they seldom do for one below it.
looks_hopeless(Rules, Atoms, Plain) :-
    field(lowest, Plain, lowest(_, Above)),
    ( member(Atom, Above) ; member(Atom, Atoms) ),
    known(Rules, whole(chosen, Atom), clash),
    !.

modelled(Rules, Core, Avoiding, Denied, Verdict) :-
    solved(Rules, whole(chosen, Core), First),
    First \== clash,
    (   allows(First, Denied) -> Verdict = model(Core, First)
    ;   \+ is_flagged(First, chosen) -> Verdict = clash
    ;   solved(Rules, whole(chosen, Avoiding), Second), Second \== clash,
        Verdict = model(Avoiding, Second)
    ).

allows(Context, Denied) :- Context \== clash, \+ has_any(Denied, Context).

is_flagged(Context, Flag) :- field(flags, Context, Flags), has_flag(Flags, Flag).

%!  successors(+Rules, +Core, +Role, -Successors, -Flags) is semidet.
%   Successors lists successor(Roles, Copies, Label) for those on Role in the model of Core.

successors(Rules, Core, Role, Successors, Flags) :-
    solved(Rules, whole(chosen, Core), Context),
    field(links, Context, Links),
    field(flags, Context, Flags),
    findall(successor(Roles, Copies, Label),
            ( member(link(Roles, _, Next, Group), Links), getbit(Roles, Role) =:= 1,
              group_copies(Group, Copies),
              successor_label(Rules, Next, Label) ), Successors).

successor_label(Rules, Core, Label) :-
    (   Core = individual(Atom)
    ->  solved(Rules, individual(chosen, Atom), individual(_, _, Context))
    ;   integer(Core), solved(Rules, Core, Plain), \+ is_flagged(Plain, doubt)
    ->  Context = Plain
    ;   solved(Rules, whole(chosen, Core), Context)
    ),
    field(atoms, Context, Label).
