:- module(router,
          [ answer/4,                   % +KB, +Ask, -Answer, -Engine
            forget/1                    % +KB
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(compiler/listing).
:- use_module(engine/compiled).
:- use_module(engine/consistency).
:- use_module(engine/context).
:- use_module(engine/decide).
:- use_module(engine/programs).
:- use_module(engine/proving).
:- use_module(engine/reasoners).
:- use_module(engine/retrieve).
:- use_module(engine/types).
:- use_module(kb/aliases).
:- use_module(kb/cache).
:- use_module(kb/facts).
:- use_module(kb/store).
:- use_module(logic/axioms).
:- use_module(sql/database).

/** <module> The router

Takes an ask and gives its answer, both as in docs/terms.md. Asks about individuals go through
engine/decide.pl, and asks about concepts and roles to the tableau. Inside, an individual is the
representative of its names; answers spell all of them out.
*/

%!  answer(+KB, +Ask, -Answer, -Engine) is det.
%   Engine is `tableau` if the tableau decided any part of the answer, and otherwise `compiled`.

answer(KB, Ask, Answer, Engine) :-
    ( kb_option(KB, engine(tableau)) -> Start = tableau ; Start = compiled ),
    nb_setval(engine_used, Start),
    using_cache(KB, ( kb_context(KB, Context), checked(Ask, Context, Answer) )),
    nb_getval(engine_used, Engine).

checked(program, Context, Text) :- !,
    concept_names(Context, Names),
    maplist(concept_code(Context), Names, Sections),
    listing_text(Sections, Text).
checked(Ask, Context, Answer) :-
    setting(Context, unique_names(Unique)),
    (   (   Ask \== consistent, setting(Context, assume_consistent(true))
        ;   is_consistent(Context, Unique)
        )
    ->  catch(reply(Ask, Context, Answer), search(no_model), throw(digserver(inconsistent(axioms))))
    ;   Ask == consistent -> Answer = false
    ;   inconsistency_cause(Context, Cause), throw(digserver(inconsistent(Cause)))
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
    types(Context, X, Groups).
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
reply(support(instance(Name, C)), Context, Facts) :- !,
    meant(Context, Name, X),
    ( setting(Context, unique_names(true)) -> Mode = plain ; Mode = nameless ),
    ( proof_facts(Context, Mode, C, X, Facts) -> true ; module_facts(Context, concept(C), Facts) ).
reply(Ask, Context, Answer) :-
    nb_setval(engine_used, tableau),
    hierarchy_reasoner(Context, Ask, Reasoner),
    tableau_answer(Reasoner, Ask, Answer).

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
            ( ( kb_axiom(KB, Axiom) ; member(instance(C), Signature), Axiom = implies(C, top) ),
              mentions(Axiom, concept(Name)) ), Found),
    sort(Found, Names).

%!  forget(+KB) is det.
%   Frees all that was computed for KB. No ask may be running on it.

forget(KB) :- drop_cache(KB), forget_consistency(KB), unmap_tables(KB).
