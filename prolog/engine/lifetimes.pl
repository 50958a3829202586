:- module(lifetimes, [lifetime/3]).     % +Key, -Weight, -Inputs

/** <module> What is kept between asks, and which edits it survives

Takes the key of a kept value (context.pl). Gives its weight (kb/cache.pl) and all the Inputs
that it is computed from. It survives any edit that changes none of them:

  | axioms                            | the TBox                                             |
  | signature                         | which predicates have facts, and the TBox            |
  | differences, declarations         | the statements of that sort                          |
  | merges                            | which names are one, told or derived                 |
  | merging                           | whether any names are merged                         |
  | facts(Predicates)                 | the facts of these                                   |
  | constraints                       | whatever can bring a contradiction (kb/store.pl)     |
  | everything                        | any statement                                        |
  | database                          | the snapshot, if the KB has an SQL source            |

A key that holds a hash of all that its value was made from needs no inputs.
*/

%!  lifetime(+Key, -Weight, -Inputs) is det.

% The front end reads only the TBox.
lifetime(tbox, lasting, [axioms]).
lifetime(rbox, lasting, [axioms]).
lifetime(facts_matter, lasting, [axioms]).

% The handle never changes, and its content follows the merges.
lifetime(equality, lasting, []).
lifetime(names_clash, lasting, [merges, differences]).
lifetime(individuals, light, [everything, database]).

% Stage one cuts the TBox to what the signature can fire, and reads no fact.
lifetime(stage(Family), Weight, [signature]) :-
    ( Family == bottom -> Weight = lasting ; Weight = medium ).
lifetime(local(_), medium, [signature]).
lifetime(relevance, lasting, [signature]).
lifetime(traits(_), light, [signature]).
lifetime(domains(_), light, [signature]).
lifetime(role_shape(_), light, [signature]).
lifetime(merge_rules, lasting, [signature]).
lifetime(scope(_), light, [signature]).
lifetime(types_asked, lasting, [signature]).

% Merged names change the code that reads facts, and so the hash of a module.
lifetime(module(_, _), light, [signature, merging]).
lifetime(model_key(_, _), light, [signature, merging]).
lifetime(told_values(_), light, [signature, merging]).
lifetime(serves_both(_), lasting, [signature]).
lifetime(clash_program, lasting, [signature, merging]).

% A program reads facts and merges as it runs. A model works changes in when it is next used.
lifetime(program(_Hash), light, []).
lifetime(unfolded(_Hash, _, _), light, [axioms]).
lifetime(model(_Hash), heavy, [database]).

% Given the hash of its module. Differences matter only through consistency, which goes first.
lifetime(instances(_, _, Reads), medium, [merges, facts(Reads), database]).

% What has a model still has one after a harmless edit. A contradiction may go with any edit.
lifetime(has_model(_), lasting, [constraints, merges, database]).
lifetime(clash(_), lasting, [everything, database]).
lifetime(cause, lasting, [everything, database]).

% A terminology is given the names in facts, if nominals make them worth classifying. The other
% two are given the terminology.
lifetime(workshop, lasting, []).
lifetime(fact_names, lasting, [signature]).
lifetime(terminology, lasting, [axioms]).
lifetime(vocabulary, lasting, [signature, declarations]).
lifetime(reasoner(_, Predicates, _), heavy, [merges, differences, facts(Predicates), database]).
