:- module(router,
          [ answer/5,                   % +KB, +Ask, +Logging, -Answer, -Report
            forget/1                    % +KB
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(claims).
:- use_module(compiler/listing).
:- use_module(engine/context).
:- use_module(engine/equality).
:- use_module(engine/programs).
:- use_module(kb/aliases).
:- use_module(kb/cache).
:- use_module(kb/facts).
:- use_module(kb/store).
:- use_module(kb/vetting).
:- use_module(logic/axioms).
:- use_module(logic/concepts).
:- use_module(logic/tbox).
:- use_module(planner/budgets).
:- use_module(planner/executor).
:- use_module(planner/notes).
:- use_module(retrieve).
:- use_module(sql/database).

/** <module> From asks to tasks

Takes an ask and gives its answer, both as in docs/terms.md. In between are the tasks of
planner/planner.pl, in which concepts are normal and an individual is the representative of its
names; answers spell all of them out.
*/

%!  answer(+KB, +Ask, +Logging, -Answer, -Report) is det.
%   Report is Engine-Lines. Engine is `tableau` if the tableau decided any part of the answer,
%   and otherwise `compiled`. If Logging is `true`, Lines show the plans and what each step cost.

answer(KB, Told, Logging, Answer, Engine-Lines) :-
    ask_concepts(Told, Concepts, Ask, Normal),
    vet(KB, Told, Concepts),
    findall(Name, built_in_name(Told, Name), Found),
    sort(Found, BuiltIns),
    ( kb_option(KB, engine(tableau)) -> Start = tableau ; Start = compiled ),
    new_notes(Start, Logging, Notes),
    catch(using_cache(KB, ( kb_context(KB, BuiltIns, Notes, current_aliases, Context),
                            context(Context, datatypes(Definitions)),
                            maplist(normal_concept(Definitions), Concepts, Normal),
                            checked(Ask, Context, Answer) )),
          doubt(Message), throw(digserver(undecided(Message)))),
    notes_summary(Notes, Engine, Lines).

% A claim about roles adds nothing to the role box, so only its concepts and rules are vetted.
vet(KB, Ask, Concepts) :-
    findall(C, ( member(C, Concepts) ; claimed_concept(Ask, C) ), All),
    exclude(is_name, All, Complex),
    findall(Rule, ( Ask = entails(Rule), Rule = rule(_, _) ), Rules),
    (   Complex-Rules \== []-[], refusal(KB, false, [], Rules, Complex, Message)
    ->  throw(digserver(unsupported(Message)))
    ;   true
    ).

claimed_concept(retrieve(_, Atoms), values(1, A, any)) :-
    built_in(top_attribute, A),
    memberchk(value(_, A, _), Atoms).
claimed_concept(entails(instance(_, C)), C).
claimed_concept(entails(Axiom), C) :-
    functor(Axiom, Kind, _),
    \+ memberchk(Kind, [instance, related, value, reflexive, irreflexive]),
    axiom_sort(Axiom, axioms),
    meaning(Axiom, Parts),
    member(Part, Parts),
    part_concept(Part, C).

built_in_name(told(_, _, _), _) :- !, fail.
built_in_name(retrieve(_, Atoms), Name) :- !,
    member(Atom, Atoms),
    Atom \= among(_, _),
    built_in_name(Atom, Name).
built_in_name(Ask, Name) :-
    sub_term(Atom, Ask),
    atom(Atom),
    built_in(Kind, Atom),
    (   Kind == bottom_attribute
    ->  Name = attribute(Atom)
    ;   Kind \== top_attribute, Name = role(Atom)
    ).

is_name(c(_)).

%   ask_concepts(+Ask0, -Concepts0, -Ask, -Concepts): Ask has Concepts in place of Concepts0.

ask_concepts(subsumes(C0, D0), [C0, D0], subsumes(C, D), [C, D]) :- !.
ask_concepts(disjoint(Cs0), Cs0, disjoint(Cs), Cs) :- !.
ask_concepts(instance(I, C0), [C0], instance(I, C), [C]) :- !.
ask_concepts(support(instance(I, C0)), [C0], support(instance(I, C)), [C]) :- !.
ask_concepts(retrieve(Head, Atoms0), Cs0, retrieve(Head, Atoms), Cs) :- !,
    maplist(ask_concepts, Atoms0, Lists0, Atoms, Lists),
    append(Lists0, Cs0),
    append(Lists, Cs).
ask_concepts(Ask0, [C0], Ask, [C]) :-
    Ask0 =.. [Kind, C0],
    memberchk(Kind, [satisfiable, instances, parents, children, ancestors, descendants,
                     equivalents]),
    !,
    Ask =.. [Kind, C].
ask_concepts(Ask, [], Ask, []).

checked(program, Context, Text) :- !,
    concept_names(Context, Names),
    saturation_budget(Context, Budget),
    maplist(concept_code(Context, Budget), Names, Sections),
    listing_text(Sections, Text).
checked(told(Predicate, Subjects, Objects), Context, Rows) :- !,
    told_rows(Context, Predicate, Subjects, Objects, Rows).
checked(Ask, Context, Answer) :-
    setting(Context, unique_names(Unique)),
    (   (   Ask \== consistent, setting(Context, assume_consistent(true))
        ;   decide(Context, clash(Unique), [])
        )
    ->  reply(Ask, Context, Answer)
    ;   Ask == consistent -> Answer = false
    ;   decide(Context, cause, Cause), throw(digserver(inconsistent(Cause)))
    ).

reply(consistent, _, true) :- !.
reply(all_individuals, Context, Names) :- !,
    individuals(Context, Xs),
    spelt(Context, Xs, Names).
reply(instances(C), Context, Names) :- !,
    decide(Context, instances(C, all), Xs),
    spelt(Context, Xs, Names).
reply(instance(Name, C), Context, Answer) :- !,
    meant(Context, Name, X),
    decide(Context, instances(C, [X]), Xs),
    ( Xs == [] -> Answer = false ; Answer = true ).
reply(types(Name), Context, Groups) :- !,
    meant(Context, Name, X),
    decide(Context, types(X), Groups).
reply(same_as(Name), Context, Names) :- !,
    meant(Context, Name, X),
    decide(Context, same_as(X), Xs),
    spelt(Context, Xs, Names).
reply(same_groups, Context, Groups) :- !,
    decide(Context, same_groups, Found),
    append(Found, Members),
    sort(Members, Met),
    context(Context, aliases(Aliases)),
    findall(Names,
            (   member(Xs, Found), spelt(Context, Xs, Names)
            ;   merged_names(Aliases, Names), Names = [X|_], \+ ord_memberchk(X, Met)
            ), Groups).
reply(realisation, Context, Rows) :- !,
    decide(Context, realisation, Found),
    findall([Concepts, Names], ( member(Concepts-Xs, Found), spelt(Context, Xs, Names) ), Rows).
reply(fillers(Name, R), Context, Names) :- !,
    meant(Context, Name, X),
    decide(Context, pairs(R, [X]), Pairs),
    findall(Y, member(_-Y, Pairs), Ys),
    spelt(Context, Ys, Names).
reply(pairs(R), Context, Named) :- !,
    decide(Context, pairs(R, all), Pairs),
    context(Context, aliases(Aliases)),
    findall(A-B, ( member(X-Y, Pairs), synonym(Aliases, X, A), synonym(Aliases, Y, B) ), Named).
reply(told_values(Name, Attribute), Context, Values) :- !,
    meant(Context, Name, X),
    context(Context, view(View)),
    fact_goal(View, value(Attribute), [X, Value], Goal),
    findall(Value, Goal, Told),
    list_to_set(Told, Values).
reply(retrieve(Head, Atoms), Context, Rows) :- !,
    retrieve(Context, Head, Atoms, Rows).
reply(entails(Statement), Context, Answer) :- !,
    ( is_entailed(Context, Statement) -> Answer = true ; Answer = false ).
reply(support(instance(Name, C)), Context, Facts) :- !,
    meant(Context, Name, X),
    decide(Context, support(C, X), Facts).
reply(Ask, Context, Answer) :-
    (   is_about_hierarchies(Ask)
    ->  decide(Context, hierarchy(Ask), Answer)
    ;   unknown_kind('the router', Ask)
    ).

is_about_hierarchies(Ask) :-
    functor(Ask, Kind, _),
    memberchk(Kind, [ satisfiable, subsumes, disjoint, taxonomy, all_concepts, parents, children,
                      ancestors, descendants, equivalents, role_taxonomy, all_roles, rparents,
                      rchildren, rancestors, rdescendants, taxonomy_since ]).

meant(Context, Name, X) :- context(Context, aliases(Aliases)), representative(Aliases, Name, X).

spelt(Context, Xs, Names) :-
    context(Context, aliases(Aliases)),
    (   Aliases == none
    ->  Names = Xs
    ;   findall(Name, ( member(X, Xs), synonym(Aliases, X, Name) ), Names)
    ).

concept_names(Context, Names) :-
    context(Context, kb(KB)),
    context(Context, signature(Signature)),
    findall(Name,
            (   kb_axiom(KB, _, Axiom), axiom_name(Axiom, concept(Name))
            ;   member(instance(C), Signature), concept_name(C, concept(Name))
            ), Found),
    sort(Found, Names).

%!  forget(+KB) is det.
%   Frees all that was computed for KB. No ask may be running on it.

forget(KB) :- drop_cache(KB), unmap_tables(KB).
