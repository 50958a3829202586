:- module(budgets,
          [ saturation_budget/2,        % +Context, -Budget
            proof_budgets/4,            % +Context, +Reads, +Asked, -Budgets
            search_budget/2,            % +Context, -Budget
            advice_budget/2,            % +Context, -Budget
            budget/4                    % +Context, +Setting, +Default, -Budget
          ]).
:- use_module('../engine/context').

/** <module> What each strategy may cost before the next one is tried

Takes a context. Gives budgets in inferences (support/budget.pl).
*/

%!  saturation_budget(+Context, -Budget) is det.
%   Saturation may be exponential. It is worth about as much as one pass over the facts.

saturation_budget(Context, Budget) :-
    context(Context, size(Size)),
    budget(Context, saturation_budget, 300_000 + 20 * min(Size, 1_000_000), Budget).

%!  proof_budgets(+Context, +Reads, +Asked, -Budgets) is det.
%   Proofs may cost a few times what a model of the same facts would. Those with ancestor resolution
%   get less, since they can walk every path. A row costs twenty times a fact in memory.

proof_budgets(Context, Reads, Asked, proofs(Saturation, General, Other)) :-
    saturation_budget(Context, Saturation),
    facts_count(Context, Reads, Facts),
    ( Asked == all -> context(Context, size(Size)), Tested is Size // 4 ; length(Asked, Tested) ),
    ( setting(Context, source(_)) -> Fetching = 20 ; Fetching = 1 ),
    budget(Context, proof_budget, Fetching * (20_000 + 40 * (Facts + Tested)), General),
    budget(Context, proof_budget, Fetching * (100_000 + 200 * (Facts + Tested)), Other).

%!  search_budget(+Context, -Budget) is det.
%   Far above what a model costs when choices are local. It is bounded only if the tableau follows.

search_budget(Context, Budget) :-
    context(Context, size(Size)),
    ( setting(Context, engine(auto)) -> Budget is 5_000_000 + 5_000 * Size ; Budget = unlimited ).

%!  advice_budget(+Context, -Budget) is det.
%   The ask has failed already, so a better message is worth only a few seconds.

advice_budget(Context, Budget) :-
    context(Context, size(Size)),
    Budget is 20_000_000 + 1000 * min(Size, 200_000).

%!  budget(+Context, +Setting, +Default, -Budget) is det.

budget(Context, Setting, Default, Budget) :-
    Option =.. [Setting, Chosen],
    ( setting(Context, Option) -> Budget = Chosen ; Budget is Default ).
