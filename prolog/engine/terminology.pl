:- module(terminology,
          [ terminology/3,              % +Context, -Store, -Vocabulary
            facts_matter/1              % +Context
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../hierarchy/reasoner').
:- use_module('../horn/workshop').
:- use_module('../kb/facts').
:- use_module('../kb/store').
:- use_module('../logic/signature').
:- use_module('../logic/tbox').
:- use_module('../tableau/prepared').
:- use_module('../tableau/results').
:- use_module(context).

/** <module> The one prepared TBox of a KB

Takes a context. Gives the store of its terminology (tableau/prepared.pl), which all its reasoners
share, and the vocabulary (hierarchy/reasoner.pl) that declarations and facts add.
*/

%!  terminology(+Context, -Store, -Vocabulary) is det.

terminology(Context, Store, Vocabulary) :-
    terminology(Context, Store),
    kept(Context, vocabulary/Store, Vocabulary,
         ( other_names(Context, Names), open_vocabulary(Names, Vocabulary) ),
         close_store(Vocabulary)).

terminology(Context, Store) :-
    (   facts_matter(Context)
    ->  kept(Context, fact_names, Others, fact_concepts(Context, Others))
    ;   Others = []
    ),
    kept(Context, workshop, Workshop, open_workshop(Workshop), close_workshop(Workshop)),
    kept(Context, terminology/Others, Store,
         ( context_tbox(Context, TBox), open_terminology(Workshop, TBox, Others, Store) ),
         close_store(Store)).

%!  facts_matter(+Context) is semidet.
%   Facts can change what follows about concepts and roles.

facts_matter(Context) :-
    kept(Context, facts_matter, Truth,
         ( context_tbox(Context, TBox), depends_on_facts(TBox) -> Truth = true ; Truth = false )),
    Truth == true.

fact_concepts(Context, Concepts) :-
    findall(concept(Name), fact_name(Context, concept(Name)), Found),
    sort(Found, Used),
    context_tbox(Context, TBox),
    exclude(tbox_name(TBox), Used, Others),
    maplist(arg(1), Others, Concepts).

other_names(Context, Names) :-
    context(Context, kb(KB)),
    findall(Name,
            (   fact_name(Context, Name), Name \= individual(_)
            ;   kb_names(KB, Signature), only_declared(Signature, Name)
            ), Found),
    sort(Found, Names).

fact_name(Context, Name) :-
    context(Context, signature(Signature)),
    member(Predicate, Signature),
    predicate_name(Predicate, Name).
