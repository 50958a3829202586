:- module(budget,
          [ within/2,                   % +Budget, :Goal
            lift_budgets/0,
            uninterrupted/1             % :Goal
          ]).

:- meta_predicate within(+, 0), uninterrupted(0).

/** <module> Work that may be given up

A Budget counts inferences, so that the same ask takes the same route on any machine.
*/

%!  within(+Budget, :Goal) is semidet.
%   Goal is det. Fails if it needs more than Budget inferences, or more than the stacks hold.

within(unlimited, Goal) :- !, once(Goal).
within(Budget, Goal) :-
    Limit is max(1, Budget),
    setup_call_cleanup(
        marked_bag(Mark),
        catch(call_with_inference_limit(once(Goal), Limit, Result), error(resource_error(_), _), fail),
        drop_bags(Mark)),
    Result \== inference_limit_exceeded.

%   The limit can strike just as findall/3 is to drop its bag of solutions. The bag then stays on
%   SWI-Prolog's stack of them, and an outer findall/3 would give its content as its own.

marked_bag(budget_mark(N)) :-
    flag(budget_mark, N, N + 1),
    '$new_findall_bag',
    \+ '$add_findall_bag'(budget_mark(N)).

drop_bags(Mark) :-
    '$collect_findall_bag'(Content, []),
    '$destroy_findall_bag',
    ( Content == [Mark] -> true ; drop_bags(Mark) ).

%!  lift_budgets is det.
%   For a thread that an exception has taken out of all its budgets. A signal that strikes just as
%   one begins or ends leaves it in force, to stop whatever the thread does next.

lift_budgets :- Unlimited is 2 ** 63 - 1, \+ '$inference_limit_false'(Unlimited).

%!  uninterrupted(:Goal) is semidet.
%   As sig_atomic/1, but budgets wait too, since an engine has a count of its own. Binds nothing.

uninterrupted(Goal) :-
    setup_call_cleanup(engine_create(done, Goal, Engine), sig_atomic(engine_next(Engine, done)),
                       engine_destroy(Engine)).
