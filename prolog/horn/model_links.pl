:- module(model_links,
          [ let_link/5,                 % +Rules, +Table, +Last, +Reading, :Root
            suits_model/2,              % +Rules, +Items
            is_nominal/2,               % +Rules, +Atom
            individual/3,               % +Atom, +Frame, -Individual
            individual_ties/4,          % +Items, +Frame, -Ties, +Rest
            linked_individual/7         % +Nominal, +Fillers, +Cargo, +Inverses, +Frame, +Context0,
                                        % -Context
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../absorption/fields').
:- use_module('../absorption/tables').
:- use_module(entries).
:- use_module(fixpoint).
:- use_module(inferences).

:- meta_predicate let_link(+, +, +, +, 4).

/** <module> Links from a chosen context to the individuals of a model

Takes a finished model of the facts. A new node may have an edge to one of its individuals if that
leaves the individual as it is: it has all that the edge brings, and counts no such edges. The node
then takes what the individual says of its neighbours, which may rest on the model's choices.
*/

:- set_prolog_flag(optimise, true).

%!  let_link(+Rules, +Table, +Last, +Reading, :Root) is det.
%   Until backtracking, chosen contexts may link to a model, and are kept in the trie Table. Its
%   atoms go up to Last, and Reading is `plain` if that is how it reads the unknowns of datatypes.
%   call(Root, Name, Number, Atoms, BoundedRoles) describes the node of an individual.

let_link(Rules, Table, Last, Reading, Root) :-
    field(contexts, Rules, Contexts0),
    contexts_beside(Contexts0, Table, Last, Contexts),
    set_field(contexts, Rules, Contexts),
    set_field(individuals_of, Rules, model(Reading, Root)).

%!  suits_model(+Rules, +Items) is semidet.
%   There is a model to link to, and a node with Items can be a new one beside it.

suits_model(Rules, Items) :-
    field(individuals_of, Rules, model(Reading, _)),
    \+ memberchk(nominal(_), Items),
    \+ memberchk(named, Items),
    ( memberchk(uncertain, Items) -> Reading == plain ; true ).

%!  is_nominal(+Rules, +Atom) is semidet.

is_nominal(Rules, Atom) :- nominal_name(Rules, Atom, _).

nominal_name(Rules, Atom, Name) :-
    entry(Rules, Atom, entry(other, _, _, own(_, _, _, _, _, Items))),
    memberchk(nominal(Name), Items).

%!  individual(+Atom, +Frame, -Individual) is semidet.
%   Individual is individual(Number, BoundedRoles, Context), for the node of the nominal Atom.

individual(Atom, Frame, individual(Number, Bounded, Context)) :-
    frame_rules(Frame, Rules),
    nominal_name(Rules, Atom, Name),
    field(individuals_of, Rules, model(_, Root)),
    call(Root, Name, Number, Atoms, Bounded),
    findall(State-(Filler-[]),
            ( member(Own, Atoms), Own > 0, carried(Own, State, Filler),
              ( State > 0 -> true ; is_listed(Filler) ) ), Pairs),
    as_cargo(Pairs, [0-Label|Cargo]),
    new_record(context, [atoms=Label, cargo=Cargo, watched= -1], Context).

%!  individual_ties(+Items, +Frame, -Ties, +Rest) is semidet.
%   The links to one individual share their successor.

individual_ties(Items, Frame, Ties, Rest) :-
    frame_rules(Frame, Rules),
    findall(Number-Link,
            ( member(Link, Items), Link = link(_, Filler, _), is_nominal(Rules, Filler),
              value(Frame, individual(chosen, Filler), individual(Number, _, _), _) ), Pairs),
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Tie, ( member(_-Tie, Groups), Tie = [_, _|_] ), Ties, Rest).

%!  linked_individual(+Nominal, +Fillers, +Cargo, +Inverses, +Frame, +Context0, -Context) is semidet.
%
%       K < some R {a}    a has all inverse(R) B in the model
%       -----------------------------------------------------       a choice
%                               K < B

linked_individual(Nominal, Fillers, Cargo, Inverses, Frame, Context0, Context) :-
    value(Frame, individual(chosen, Nominal), individual(_, Bounded, Individual), _),
    \+ ( member(R, Bounded), getbit(Inverses, R) =:= 1 ),
    field(atoms, Individual, Label),
    field(cargo, Individual, Own),
    forall(member(Filler, Fillers), get_dict(Filler, Label, _)),
    forall(member(State-Set, Cargo),
           ( State =< 1 -> Set :< Label ; memberchk(State-Carried, Own), Set :< Carried )),
    frame_rules(Frame, Rules),
    outgoing(Rules, Individual, Inverses, Sent),
    moved(Sent, Inverses, Rules, Back),
    \+ ( member(_-Set, Back), get_dict(Filler, Set, _), \+ is_listed(Filler) ),
    flag_bit(chosen, Chosen),
    flagged(Chosen, Context0, Context1),
    receive(Back, Frame, Context1, Context).
