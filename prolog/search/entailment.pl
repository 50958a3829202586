:- module(entailment,
          [ entailed/4,                 % +Literal, +Candidates, -Entailed, +State
            entailed_names/3,           % +Individuals, -Rows, +State
            entailed_edges/4,           % +Role, +Subjects, -Pairs, +State
            is_apart/1                  % +State
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../support/selections').
:- use_module(base).
:- use_module(congruence).
:- use_module(mending).
:- use_module(repair).
:- use_module(theory).
:- use_module(trail).
:- use_module(witnesses).

/** <module> Answers from a kept model

Takes a state of a model (model.pl). Its base is a lower bound of what is entailed, and the
model an upper one. A candidate between them is denied and the model mended around it: that
fails for an answer, and otherwise gives a new model, which dismisses other candidates too.
*/

%!  entailed(+Literal, +Candidates, -Entailed, +State) is det.
%   Candidates is a list or `all`. Entailed is a list, or all_but(Xs) if Literal holds of those
%   of whom nothing is told.

entailed(Literal, Candidates, Entailed, State) :-
    state_theory(State, Theory),
    state_world(State, named(Base, _, _, _)),
    (   literal_set(Theory, Literal, Set)
    ->  findall(X, ( ( X = 0, trie_lookup(Base, 0, Label) ; candidate(Candidates, Base, X, Label) ),
                     Label /\ Set =:= 0, in_gap(State, X, Set, _) ), Gap),
        ( Gap == [] -> true ; excursion(State, close_gap(Gap, State, Set)) ),
        (   is_known(State, 0, 0, Set)
        ->  findall(X, ( candidate(Candidates, Base, X, Label), \+ is_known(State, X, Label, Set) ),
                    Xs),
            Entailed = all_but(Xs)
        ;   findall(X, ( candidate(Candidates, Base, X, Label), is_known(State, X, Label, Set) ),
                    Entailed)
        )
    ;   Entailed = []
    ).

candidate(all, Base, X, Label) :- !, trie_gen(Base, X, Label), atom(X).
candidate(Xs, Base, X, Label) :- member(X, Xs), trie_lookup(Base, X, Label).

is_known(State, X, Label, Set) :-
    ( Label /\ Set =\= 0 -> true ; entailed_label(State, X, Whole), Whole /\ Set =\= 0 ).

% Gap is the part of Set that every model so far gives X, and that is not known to be entailed.
in_gap(State, X, Set, Gap) :-
    saved_total(State, X, Total),
    Total /\ Set =\= 0,
    entailed_label(State, X, Label),
    varies(State, X, Varying),
    Gap is Total /\ Set /\ \(Label \/ Varying),
    Gap =\= 0.

close_gap(Gap, State, Set, Way) :-
    setup_call_cleanup(trie_new(Open),
                       ( forall(member(X, Gap), trie_update(Open, X, true)),
                         forall(member(X, Gap), try([X], far, Open, State, Way, Set)) ),
                       trie_destroy(Open)).

% After a change that went far, the neighbours come next: they are cheap to deny in the new
% model, while a candidate from elsewhere might undo the whole change.
try([], _, _, _, _, _).
try([X|Xs], Reach, Open, State, Way, Set) :-
    (   take(Open, X),
        in_gap(State, X, Set, _),
        refuted(State, Way, Set, X, Touched),
        ( Reach == near ; Touched > 16 )
    ->  findall(Y, told_neighbour(State, X, Y), Next, Xs)
    ;   Next = Xs
    ),
    try(Next, near, Open, State, Way, Set).

take(Open, X) :- trie_lookup(Open, X, true), trie_update(Open, X, false).

% If a proof needed only the label of X, it holds of all that have this label.
refuted(State, Way, Set, X, Touched) :-
    state_theory(State, Theory),
    state_world(State, named(Base, _, _, Learned)),
    negated_set(Theory, Set, Denial),
    entailed_label(State, X, Label),
    Supposed is Label \/ Denial,
    Count = count(0),
    (   \+ known(Theory, lemma(Supposed), true),
        tried(State, Way, ( assign(State, has(X, Denial), [assumed]), repair(State),
                            touched(State, Nodes), length(Nodes, N), nb_setarg(1, Count, N) ))
    ->  arg(1, Count, Touched)
    ;   sig_atomic(entail(Theory, learned(Base, Learned), X, Set)),
        memo(Theory, lemma(Supposed), Truth,
             ( is_impossible(State, Supposed) -> Truth = true ; Truth = false )),
        fail
    ).

told_neighbour(State, X, Y) :-
    atom(X),
    state_theory(State, Theory),
    theory_part(Theory, roles, Roles),
    member(R, Roles),
    R \= r(attribute(_)),
    ( own_edges(Theory, R, X, Y, Goal) ; own_edges(Theory, R, Y, X, Goal) ),
    call(Goal).

%!  entailed_names(+Individuals, -Rows, +State) is det.
%   Rows are Names-Xs: just these concept names are entailed of each of Xs.

entailed_names(Individuals, Rows, State) :-
    state_theory(State, Theory),
    masked(Theory, name, -1, Mask),
    state_world(State, named(_, Saved, _, _)),
    findall(Bit-X, ( trie_gen(Saved, X, _), in_gap(State, X, Mask, Gap), member_bit(Bit, Gap) ),
            Found),
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Gaps),
    forall(member(Bit-Xs, Gaps), ( Set is 1 << Bit, excursion(State, close_gap(Xs, State, Set)) )),
    entailed_label(State, 0, Anyone),
    map_list_to_pairs(name_set(State, Anyone, Mask), Individuals, Keyed),
    keysort(Keyed, InOrder),
    group_pairs_by_key(InOrder, Groups),
    maplist(named_row(Theory), Groups, Rows).

name_set(State, Anyone, Mask, X, Set) :-
    ( entailed_label(State, X, Label) -> Set is Label /\ Mask ; Set is Anyone /\ Mask ).

named_row(Theory, Set-Xs, Names-Xs) :-
    findall(Name, ( member_bit(Bit, Set), known(Theory, name(Bit), [Name]) ), Names).

%!  entailed_edges(+Role, +Subjects, -Pairs, +State) is det.
%   Pairs has every pair that an edge of Role relates in all models. For `same` they differ.

entailed_edges(R, Subjects, Pairs, State) :-
    state_world(State, named(Base, _, Notes, _)),
    distinct_solutions(X-Y,
                       (   (   Subjects-R == all-same
                           ->  trie_gen(Notes, merged(X, _))
                           ;   candidate(Subjects, Base, X, _)
                           ),
                           filler(State, X, R, Y)
                       ), Candidates),
    excursion(State, entailed_among(State, R, Candidates, Known)),
    (   Subjects \== all, member(Absent, Subjects), \+ trie_lookup(Base, Absent, _)
    ->  findall(0-Y, filler(State, 0, R, Y), Anyones),
        excursion(State, entailed_among(State, R, Anyones, Shared)),
        findall(X-Y,
                ( member(_-End, Shared), member(X, Subjects), \+ trie_lookup(Base, X, _),
                  ( End == 0 -> Y = X ; Y = End ) ), All, Known)
    ;   All = Known
    ),
    exclude(is_unnamed, All, Pairs).

filler(State, X, R, Y) :-
    related(State, X, R, End, _),
    ( R == same -> End \== X, Y = End ; mate(State, End, Y, _) ).

is_unnamed(_-Y) :- integer(Y).

entailed_among(State, R, Candidates, Pairs, Way) :-
    include(is_entailed_edge(State, Way, R), Candidates, Pairs).

is_entailed_edge(State, Way, R, X-Y) :-
    once(related(State, X, R, Y, Evidence)),
    state_world(State, named(_, _, _, Learned)),
    (   ( maplist(is_learned(Learned), Evidence) ; is_learned(Learned, edge(X, R, Y)) )
    ->  true
    ;   \+ tried(State, Way, repair_without(State, X, R, Y)),
        trie_update(Learned, edge(X, R, Y), true)
    ).

is_learned(Learned, Edge) :- trie_lookup(Learned, Edge, _).

%!  is_apart(+State) is semidet.
%   In the model, all names differ.

is_apart(State) :- \+ has_merges(State).
