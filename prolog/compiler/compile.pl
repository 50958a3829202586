:- module(compile,
          [ dl_rules/5,                 % +RBox, +Options, +Goal, +Clauses, -Rules
            generate/7                  % +View, +RBox, +Options, +Goal, +Rules, -Summary, -Code
          ]).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../kb/facts').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/saturate').
:- use_module(classify).
:- use_module(contrapositives).
:- use_module(derived).
:- use_module(emit).
:- use_module(filter).
:- use_module(miniset).

/** <module> The compiler's stages, in order

Takes the star clauses of one goal. Gives symbolic Prolog code (emit.pl). Options are the
switches of section 5.3.
*/

%!  dl_rules(+RBox, +Options, +Goal, +Clauses, -Rules) is semidet.
%   Saturation may take exponential time, so callers give this a budget. Fails if keys or rules
%   meet a case analysis.

dl_rules(RBox, Options, Goal, Clauses, Rules) :-
    eliminate_witnesses(RBox, Clauses, FunctionFree),
    (   option(filtering(true), Options)
    ->  filtered(Goal, FunctionFree, Kept)
    ;   Kept = FunctionFree
    ),
    dl_program(Goal, Kept, Contrapositives),
    (   complement(Goal, _), \+ memberchk(rule(_, _), Kept)
    ->  Rules = Contrapositives
    ;   with_rules(RBox, Goal, Kept, Contrapositives, Rules),
        classify(Goal, Rules, Program),
        \+ ( memberchk(rule(_, _), Kept), predicate(Program, -_) )
    ).

%!  generate(+View, +RBox, +Options, +Goal, +Rules, -Summary, -Code) is det.
%   Summary is summary(Program, Labels), the classified program and its miniset.

generate(View, RBox, Options, Goal, Rules, summary(Program, Labels), Code) :-
    classify(Goal, Rules, Program),
    (   \+ complement(Goal, _)
    ->  Labels = []
    ;   option(projection(true), Options)
    ->  miniset(Program, size(View, RBox), Labels)
    ;   Labels = [candidate-[]]
    ),
    emit(Program, Labels, told_subroles(View, RBox), Options, Code).

size(View, RBox, Goal, Size) :-
    findall(N, told_size(Goal, View, RBox, N), Sizes),
    sum_list(Sizes, Size).

told_size(fact(instance(C), _), View, _, N) :- fact_count(View, instance(C), N).
told_size(fact(mentioned, _), _, _, 1_000_000_000).
told_size(fact(listed(Names), _), _, _, N) :- length(Names, N).
told_size(fact(valued(As, _, _), _), View, _, N) :- member(A, As), fact_count(View, value(A), N).
told_size(edge(R, _, _), View, RBox, N) :-
    told_subroles(View, RBox, R, Told),
    member(Sub, Told),
    arg(1, Sub, Name),
    fact_count(View, related(Name), N).
