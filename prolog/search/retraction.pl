:- module(retraction, [reconsider/4]).  % +Theory, +World, +Log, +Suspects
:- use_module(library(lists)).
:- use_module(base).
:- use_module(labels).
:- use_module(sources).
:- use_module(theory).

/** <module> Shrinking the lower bound: delete, then derive again

Takes Suspects, a list of X-Set: literals of the base (base.pl) that may have lost their reason.
Takes out all that may follow from them, and puts back what still follows from the rest (Gupta,
Mumick and Subrahmanian's DRed). What an individual's own facts give is never taken out, which
stops the deletion at most hubs. The interpretation stays as it is.
*/

%!  reconsider(+Theory, +World, +Log, +Suspects) is semidet.
%   Log is as in base.pl. Fails on a contradiction, which only other edits can have brought.

reconsider(Theory, World, Log, Suspects) :-
    arg(1, World, Base),
    setup_call_cleanup(
        trie_new(Deleted),
        ( deleted(Suspects, Theory, World, Deleted),
          findall(X-Lost, trie_gen(Deleted, X, Lost), Losses),
          forall(member(X-Lost, Losses), rederived(Theory, Base, Log, X, Lost)) ),
        trie_destroy(Deleted)).

deleted([], _, _, _).
deleted([X-Set|Suspects], Theory, World, Deleted) :-
    World = named(Base, Saved, _, _),
    (   trie_lookup(Base, X, Label), Label /\ Set =\= 0
    ->  own_label(Theory, X, Label, Own), dependents(Theory, Label, Own, Set, Lost)
    ;   Lost = 0
    ),
    (   Lost =:= 0
    ->  Todo = Suspects
    ;   ( trie_lookup(Saved, X, Atoms) -> true ; Atoms = 0 ),
        completed(Theory, Label, Atoms, Total),
        trie_update(Saved, X, Total),
        Rest is Label xor Lost,
        trie_update(Base, X, Rest),
        ( trie_lookup(Deleted, X, Before) -> All is Before \/ Lost ; All = Lost ),
        trie_update(Deleted, X, All),
        messages(Theory, Lost, Messages),
        findall(Y-Sent, ( member(walk(X, Y, Goal)-Sent, Messages), call(Goal) ), Todo, Suspects)
    ),
    deleted(Todo, Theory, World, Deleted).

% What follows of X from its facts, and from the mere presence of its edges.
own_label(Theory, X, Label, Own) :-
    top_label(Theory, Top),
    findall(Set, ( told_of(Theory, any, Label, X, Set) ; heard(Theory, none, X, Label, Set) ),
            Sets),
    union_of(Sets, Given),
    extended(Theory, Top, Given, label(Own, _)).

% Set is a literal of Wanted that a neighbour implies: by its label in Base, or by being there.
heard(Theory, Base, X, Wanted, Set) :-
    masked(Theory, hears, Wanted, Audible),
    member_bit(Bit, Audible),
    theory_part(Theory, hears(Bit), Senders),
    once(( member(R-Cause, Senders),
           ( Base == none -> Cause =:= 1 ; true ),
           walk(Theory, R, walk(X, Y, Goal)),
           call(Goal),
           ( Base == none -> true ; trie_lookup(Base, Y, Label), Label /\ Cause =\= 0 ) )),
    Set is 1 << Bit.

rederived(Theory, Base, Log, X, Lost) :-
    trie_lookup(Base, X, Rest),
    top_label(Theory, Top),
    extended(Theory, Top, Rest, label(Closed, _)),
    findall(Set, heard(Theory, Base, X, Lost, Set), Sets),
    union_of([Closed|Sets], Again),
    entail(Theory, base(Base, Log), X, Again).
