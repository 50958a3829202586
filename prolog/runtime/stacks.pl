:- module(stacks, [with_stack_room/2]).         % +Cells, :Goal
:- use_module(library(apply)).

:- meta_predicate with_stack_room(+, 0).

/** <module> Room for deep proofs

SWI-Prolog copies its stacks whenever one of them grows, and starts them small. A proof that
follows a long chain of facts would spend a tenth of its time on that.
*/

%!  with_stack_room(+Cells, :Goal) is semidet.
%   While Goal runs, a stack that grows gains at least Cells, if the memory limit allows.

with_stack_room(Cells, Goal) :-
    current_prolog_flag(stack_limit, Bytes),
    Room is min(Cells, Bytes // 1024),
    (   Room < 4096
    ->  once(Goal)
    ;   Stacks = [global, local, trail],
        setup_call_cleanup(maplist(keep_free(Room), Stacks, Usual),
                           once(Goal),
                           maplist(keep_free, Usual, Stacks, _))
    ).

keep_free(Cells, Stack, Before) :-
    once(prolog_stack_property(Stack, min_free(Before))),
    set_prolog_stack(Stack, min_free(Cells)).
