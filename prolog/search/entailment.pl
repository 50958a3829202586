:- module(entailment,
          [ entailed/4,                 % +Literal, +Candidates, -Entailed, +State
            entailed_edges/4            % +Role, +Subjects, -Pairs, +State
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../logic/rbox').
:- use_module('../support/selections').
:- use_module(base).
:- use_module(model).
:- use_module(repair).
:- use_module(theory).
:- use_module(trail).

/** <module> Answers from a kept model

Takes a state of a model (model.pl). Its base is a lower bound of what is entailed, and the
model an upper one. A candidate between them is denied and the model mended around it: that
fails for an answer, and otherwise gives a new model, which dismisses other candidates too.
*/

%!  entailed(+Literal, +Candidates, -Entailed, +State) is det.
%   Candidates is a list or `all`. Entailed is a list, or `all` if every individual is.

entailed(Literal, Candidates, Entailed, State) :-
    state_theory(State, Theory),
    state_world(State, named(Base, _, _)),
    (   literal_set(Theory, Literal, Set)
    ->  findall(X, ( examined(Candidates, Base, X, Label), Label /\ Set =:= 0,
                     total(State, X, Total), Total /\ Set =\= 0 ), Gap),
        close_gap(Gap, State, Set),
        (   trie_lookup(Base, 0, Top), Top /\ Set =\= 0
        ->  Entailed = all
        ;   findall(X, ( candidate(Candidates, Base, X, Label), Label /\ Set =\= 0 ), Entailed)
        )
    ;   Entailed = []
    ).

% Individual 0 goes first: what holds of it holds of all, those that the model lacks included.
examined(_, Base, 0, Label) :- trie_lookup(Base, 0, Label).
examined(Candidates, Base, X, Label) :- candidate(Candidates, Base, X, Label).

candidate(all, Base, X, Label) :- trie_gen(Base, X, Label).
candidate([First|Others], Base, X, Label) :-
    ( X = First, trie_lookup(Base, X, Label) ; candidate(Others, Base, X, Label) ).

close_gap([], _, _) :- !.
close_gap(Gap, State, Set) :-
    setup_call_cleanup(trie_new(Open),
                       ( forall(member(X, Gap), trie_update(Open, X, true)),
                         forall(member(X, Gap), try([X], far, Open, State, Set)) ),
                       trie_destroy(Open)).

% After a change that went far, the neighbours come next: they are cheap to deny in the new
% model, while a candidate from elsewhere might undo the whole change.
try([], _, _, _, _).
try([X|Xs], Reach, Open, State, Set) :-
    (   take(Open, X),
        refuted(State, Open, Set, X, Touched),
        ( Reach == near ; Touched > 16 )
    ->  findall(Y, told_neighbour(State, X, Y), Next, Xs)
    ;   Next = Xs
    ),
    try(Next, near, Open, State, Set).

take(Open, X) :- trie_lookup(Open, X, true), trie_update(Open, X, false).

refuted(State, Open, Set, X, Touched) :-
    state_theory(State, Theory),
    state_world(State, named(Base, _, _)),
    negated_set(Theory, Set, Denial),
    Count = count(0),
    (   mended(State, ( assign(State, has(X, Denial), [assumed]), repair(State),
                        dismiss(State, Open, Denial, Count) ))
    ->  arg(1, Count, Touched)
    ;   sig_atomic(entail(Theory, Base, X, Set)), fail
    ).

dismiss(State, Open, Denial, Count) :-
    touched(State, Nodes),
    forall(( member(node(Y, Label, _, _, _, _), Nodes), Label /\ Denial =\= 0 ),
           ignore(take(Open, Y))),
    length(Nodes, Touched),
    nb_setarg(1, Count, Touched).

told_neighbour(State, X, Y) :-
    atom(X),
    state_theory(State, Theory),
    theory_part(Theory, roles, Names),
    member(Name, Names),
    member(R, [r(Name), inv(Name)]),
    walk(Theory, R, walk(X, Y, Goal)),
    call(Goal).

%!  entailed_edges(+Role, +Subjects, -Pairs, +State) is det.
%   Pairs has every pair that the simple Role relates in all models, though no told edge says so.

entailed_edges(R, Subjects, Pairs, State) :-
    state_theory(State, Theory),
    state_world(State, named(_, _, Notes)),
    theory_part(Theory, rbox, RBox),
    subroles(RBox, R, Subs),
    findall(X-Y,
            ( among(Subjects, X),
              trie_gen(Notes, edge(X, S, Y)), memberchk(S, Subs) ), Found),
    sort(Found, Candidates),
    exclude(can_be_unrelated(State, Subs), Candidates, Pairs).

can_be_unrelated(State, Subs, X-Y) :-
    mended(State, ( maplist(unrelate(State, X, Y), Subs), repair(State) )).

unrelate(State, X, Y, R) :- assign(State, no_edge(X, R, Y), [assumed]).
