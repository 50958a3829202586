:- module(types, [types/3]).            % +Context, +Individual, -Groups
:- use_module('../kb/cache').
:- use_module('../search/entailment').
:- use_module(context).
:- use_module(decide).
:- use_module(kept_models).
:- use_module(modules).
:- use_module(reasoners).

/** <module> The types of an individual

Takes an individual. Gives the groups of concept names that it is in, by walking the taxonomy
from the top. A few asks run the programs of the names on the way; when they are many for the
size of the data, they read one model of all names instead.
*/

%!  types(+Context, +Individual, -Groups) is det.

types(Context, X, Groups) :-
    setting(Context, unique_names(Unique)),
    (   is_for_tableau(Context)
    ->  use_tableau(Context, 'it may depend on a nominal, or on merged names'),
        whole_reasoner(Context, Unique, Reasoner),
        tableau_answer(Reasoner, types(X), Groups)
    ;   hierarchy_reasoner(Context, all_concepts, Reasoner),
        (   model_pays(Context),
            purpose_model(Context, exact, names, Model),
            tableau_answer(Reasoner, children(top), _),   % classify outside the search's budget
            catch(searched(Context, Model, by_model(Reasoner, X, Groups)), search(over_budget),
                  fail)
        ->  true
        ;   tableau_answer(Reasoner, types_by(types:is_instance(Context, X)), Groups)
        )
    ).

is_for_tableau(Context) :- favours_tableau(Context).
is_for_tableau(Context) :-
    setting(Context, engine(auto)),
    is_small(Context),
    ( may_merge(Context) ; is_awkward_for(Context, names) ).

may_merge(Context) :- setting(Context, unique_names(false)), names_matter(Context, bottom).

model_pays(Context) :-
    \+ setting(Context, engine(interpreter)),
    \+ setting(Context, source(_)),
    \+ may_merge(Context),
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    context(Context, size(Size)),
    cached(KB, types_asked, [stamp(Schema)], Asked, trie_new(Asked)),
    with_mutex(types_asked,
               ( ( trie_lookup(Asked, count, N0) -> N is N0 + 1 ; N = 1 ),
                 trie_update(Asked, count, N) )),
    N * 500 > Size.

by_model(Reasoner, X, Groups, State) :-
    tableau_answer(Reasoner, types_by(types:in_model(State, X)), Groups).

in_model(State, X, C) :- entailed(+C, [X], Entailed, State), Entailed \== [].

is_instance(Context, X, C) :- decide(Context, instances(C, [X]), [_]).
