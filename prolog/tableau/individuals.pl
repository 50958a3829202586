:- module(individuals,
          [ individual_names/2,         % +Store, -Names
            instances/4,                % +Store, +Concept, +Candidates, -Instances
            related_pairs/4,            % +Store, +Role, +Subjects, -Pairs
            same_individuals/3,         % +Store, +Name, -Names
            same_groups/2,              % +Store, -Groups
            spelt_values/3              % +Store, +Attribute, -Pairs
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/laziness').
:- use_module('../absorption/lexicon').
:- use_module('../absorption/rules').
:- use_module('../logic/concepts').
:- use_module('../logic/rbox').
:- use_module(abox).
:- use_module(data).
:- use_module(dependencies).
:- use_module(evaluate).
:- use_module(graph).
:- use_module(prepared).
:- use_module(results).
:- use_module(satisfiability).
:- use_module(subsumers).

/** <module> Asks about individuals

Takes the store of a consistent KB. What is false in the ABox's model is not entailed, and what
holds there without a choice is. The rest is tested.
*/

:- set_prolog_flag(optimise, true).

%!  individual_names(+Store, -Names) is det.

individual_names(Store, Names) :- stored(Store, names, modelled_names(Store), Names).

modelled_names(Store, Names) :-
    abox_model(Store, Model),
    field(individuals, Model, Roots),
    findall(Name, ( get_dict(Name, Roots, _), atom(Name) ), Found),
    sort(Found, Names).

modelled(Model, Name, Node, Deps) :-
    field(individuals, Model, Roots),
    get_dict(Name, Roots, Root),
    representative(Root, Node, Deps).

%!  instances(+Store, +Concept, +Candidates, -Instances) is det.

instances(_, top, Candidates, Instances) :- !, sort(Candidates, Instances).
instances(Store, Told, Candidates, Instances) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    field(lexicon, Base, Lex),
    nnf(Told, C),
    negated_nnf(C, Negation),
    probe(Negation, Lex, Probe),
    (   name_atom(TBox, C, Atom)
    ->  Rules = Base, Proofs = [Atom],
        denial(TBox, Subject, Atom, Denial)
    ;   query_rules(Base, [Negation], [Atom], Rules),
        findall(Proof, ( lookup(Lex, C, Proof) ; lookup(Lex, detector(C), _-Proof) ), Proofs),
        Denial = at(Subject, Atom)
    ),
    abox_model(Store, Model),
    prepared_probes(TBox, Probes),
    read_off(Candidates, Model, Proofs, Probe-Probes, Unread, Certain),
    (   Unread = [_, _|_], C \= c(_), lexicon_lazy(Lex, Lazy), detectable(C, Lazy)
    ->  detected(Store, Base, C, Unread, Open, Detected)
    ;   Open = Unread, Detected = []
    ),
    tested(Open, Store, Rules, Probe-Probes, Subject-Denial, Proved),
    append([Certain, Detected, Proved], Found),
    sort(Found, Instances).

%   Lets the Horn rules mark, in one pass, whichever of Names is in C.
detected(Store, Base, C, Names, Open, Certain) :-
    Marker = c(marker(instance)),
    query_rules(Base, [or([not(C), Marker]), Marker], [Marking, Mark], Rules),
    findall(at(individual(Name), Marking), member(Name, Names), Assumptions),
    read_changes(Store, Rules, Assumptions, marks(Mark), Marks),
    sort(Names, Asked),
    findall(Name, member(Name-[], Marks), Sure),
    sort(Sure, SureSet),
    ord_intersection(Asked, SureSet, Certain),
    pairs_keys(Marks, Marked),
    sort(Marked, MarkedSet),
    ord_intersection(Asked, MarkedSet, Possible),
    ord_subtract(Possible, Certain, Open).

marks(Mark, Roots, Marks) :-
    findall(Name-Deps,
            ( member(Root, Roots),
              field(label, Root, Label),
              get_dict(Mark, Label, Marked),
              node_name(Root, Marked, Name, Deps)
            ),
            Marks).

read_off([], _, _, _, [], []).
read_off([Name|Names], Model, Proofs, Probe-Probes, Open, Certain) :-
    (   modelled(Model, Name, Node, Deps)
    ->  (   Deps == [], field(label, Node, Label), is_proved(Proofs, Label)
        ->  Open = Open1, Certain = [Name|Certain1]
        ;   surely(Probe, node(Node, none), Probes)
        ->  Open = Open1, Certain = Certain1
        ;   Open = [Name|Open1], Certain = Certain1
        )
    ;   Open = [Name|Open1], Certain = Certain1
    ),
    read_off(Names, Model, Proofs, Probe-Probes, Open1, Certain1).

is_proved([Atom|Atoms], Label) :- ( get_dict(Atom, Label, []) -> true ; is_proved(Atoms, Label) ).

%   One counter-model often serves many candidates. A scattered order makes the most of that
%   along a chain.
tested(Names, Store, Rules, Reading, Template, Proved) :-
    map_list_to_pairs(term_hash, Names, Keyed),
    sort(Keyed, Scattered),
    pairs_values(Scattered, Ordered),
    findall(Name-false, member(Name, Ordered), Marks),
    dict_pairs(Refuted, refuted, Marks),
    include(is_entailed(Store, Rules, Reading, Template, Refuted), Ordered, Proved).

is_entailed(Store, Rules, Reading, Template, Refuted, Name) :-
    get_dict(Name, Refuted, false),
    copy_term(Template, individual(Name)-Denial),
    (   read_changes(Store, Rules, [Denial], outside(Reading, Refuted, Name), Names)
    ->  forall(member(Other, Names), nb_set_dict(Other, Refuted, true)),
        fail
    ;   true
    ).

outside(Probe-Probes, Refuted, Tested, Roots, Names) :-
    findall(Name,
            ( member(Root, Roots),
              field(names, Root, Own),
              once(( member(Open, Own), Open \== Tested, get_dict(Open, Refuted, false) )),
              surely(Probe, node(Root, none), Probes),
              member(Name, Own),
              get_dict(Name, Refuted, _)
            ),
            Names).

%!  related_pairs(+Store, +Role, +Subjects, -Pairs) is det.
%   R(a, b) is entailed if no model has a marker on b and on none of a's fillers.

related_pairs(Store, Role, Subjects, Pairs) :-
    prepared(Store, TBox),
    prepared_rules(TBox, Base),
    Marker = c(marker(filler)),
    query_rules(Base, [Marker, all(Role, Marker)], [Mark, Spread], Rules),
    field(lexicon, Rules, Lex),
    ( known_role(Lex, Role, R) -> true ; R = 0 ),
    lexicon_rbox(Lex, RBox),
    abox_model(Store, Model),
    (   \+ is_simple(RBox, Role), Subjects = [_, _|_],  % most roles lead from none of them
        findall(at(individual(Subject), Spread), member(Subject, Subjects), Everyone),
        read_changes(Store, Rules, Everyone, marks(Mark), [])
    ->  Starts = []
    ;   Starts = Subjects
    ),
    findall(Subject-Name,
            ( member(Subject, Starts),
              Spreading = at(individual(Subject), Spread),
              (   modelled(Model, Subject, Node, Deps), is_simple(RBox, Role)
              ->  adjacent(Node, R, Deps, Found)
              ;   read_changes(Store, Rules, [Spreading], marks(Mark), Found)
              ),
              sort(Found, Sorted),
              group_pairs_by_key(Sorted, Candidates),
              member(Name-[Least|_], Candidates),
              (   Least == []
              ->  true
              ;   \+ has_model(Store, Rules, [Spreading, never(individual(Name), Mark)])
              )
            ),
            Pairs).

adjacent(Node, Role, Deps, Found) :-
    field(edges, Node, Edges),
    findall(Name-All,
            ( member(edge(_, Roles, Other, Also), Edges),
              getbit(Roles, Role) =:= 1,
              field(state, Other, live),
              both(Deps, Also, Reached),
              node_name(Other, Reached, Name, All)
            ),
            Found).

%!  same_individuals(+Store, +Name, -Names) is det.

same_individuals(Store, Name, Names) :-
    abox_model(Store, Model),
    (   modelled(Model, Name, Node, _), field(names, Node, [Name])
    ->  Names = [Name]
    ;   prepared(Store, TBox),
        prepared_rules(TBox, Base),
        query_rules(Base, [c(marker(same))], [Mark], Rules),
        Marking = at(individual(Name), Mark),
        read_model(Store, Rules, [Marking], node_names, Candidates),
        exclude(may_differ(Store, Rules, Marking), Candidates, Same),
        sort(Same, Names)
    ).

node_names(node(Node, _), _, Names) :- field(names, Node, All), include(atom, All, Names).

may_differ(Store, Rules, at(Subject, Mark), Name) :-
    has_model(Store, Rules, [at(Subject, Mark), never(individual(Name), Mark)]).

%!  same_groups(+Store, -Groups) is det.
%   Names that the model keeps apart are not the same.

same_groups(Store, Groups) :-
    abox_model(Store, Model),
    individual_names(Store, Names),
    findall(Id-(Name-Deps),
            ( member(Name, Names), modelled(Model, Name, Node, Deps),
              field(names, Node, [_, _|_]), field(id, Node, Id) ), Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Nodes),
    foldl(node_groups(Store), Nodes, Found, []),
    sort(Found, Groups).

node_groups(Store, _-Pairs) -->
    { pairs_keys_values(Pairs, Names, Reasons) },
    ( { maplist(==([]), Reasons) } -> group(Names) ; tested_groups(Names, Store) ).

tested_groups([], _) --> [].
tested_groups([Name|Names], Store) -->
    { same_individuals(Store, Name, Same), ord_subtract(Names, Same, Others) },
    group(Same),
    tested_groups(Others, Store).

group(Names) --> ( { Names = [_, _|_] } -> [Names] ; [] ).

%!  spelt_values(+Store, +Attribute, -Pairs) is det.
%   Name-Value for the literals that the model gives its individuals, be it by a choice.

spelt_values(Store, A, Pairs) :-
    abox_model(Store, Model),
    individual_names(Store, Names),
    findall(Name-Value,
            ( member(Name, Names), modelled(Model, Name, Node, _), node_literal(Node, A, Value, _) ),
            Found),
    sort(Found, Pairs).
