:- module(budget, [within/2]).          % +Budget, :Goal

:- meta_predicate within(+, 0).

/** <module> Work that may be given up

A Budget counts inferences, so that the same ask takes the same route on any machine.
*/

%!  within(+Budget, :Goal) is semidet.
%   Goal is det. Fails if it needs more than Budget inferences, or more than the stacks hold.

within(unlimited, Goal) :- !, once(Goal).
within(Budget, Goal) :-
    Limit is max(1, Budget),
    catch(call_with_inference_limit(once(Goal), Limit, Result), error(resource_error(_), _), fail),
    Result \== inference_limit_exceeded.
