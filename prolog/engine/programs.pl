:- module(programs,
          [ goal_program/5,             % +Context, +Mode, +Query, +Budget, -Program
            clash_program/3,            % +Context, +Budget, -Program
            new_program/6,              % +Context, +View, +Mode, +Query, +Budget, -Program
            free_program/1,             % +Program
            goal_rules/6,               % +Context, +Mode, +Query, +Budget, -Goal, -Rules
            concept_code/4              % +Context, +Budget, +Name, -Section
          ]).
:- use_module('../compiler/classify').
:- use_module('../compiler/compile').
:- use_module('../compiler/link').
:- use_module('../kb/store').
:- use_module('../sql/database').
:- use_module('../stage_one/clash').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/saturate').
:- use_module('../support/budget').
:- use_module(context).
:- use_module(modules).

/** <module> Compiling programs, and keeping them

Takes a query (modules.pl), and a Budget for saturation. Gives program(Module, Class-Names,
Summary). Class is the goal's. Names is `unique` if a proof may rest on unique names, and else
`indifferent`. Summary (compile.pl) is kept only where parts of the program may be sent as SQL.
*/

%!  goal_program(+Context, +Mode, +Query, +Budget, -Program) is semidet.
%   Fails if the module cannot be compiled, or not within Budget.

goal_program(Context, Mode, Query, Budget, Program) :-
    concept_module(Context, Mode, Query, module(_, clauses(_), Key, _)),
    context(Context, view(View)),
    kept(Context, program(Key), Program, new_program(Context, View, Mode, Query, Budget, Program),
         free_program(Program)),
    Program \== over_budget.

%!  new_program(+Context, +View, +Mode, +Query, +Budget, -Program) is det.
%   Program is not kept, and may be `over_budget`.

new_program(Context, View, Mode, Query, Budget, Program) :-
    (   goal_rules(Context, Mode, Query, Budget, Goal, Rules)
    ->  $(once(linked(Context, View, Goal, Rules, Program)))
    ;   Program = over_budget
    ).

linked(Context, View, Goal, Rules, program(Module, Class-Names, Kept)) :-
    code(Context, Goal, Rules, Summary, Code),
    Summary = summary(Classified, _),
    class(Classified, Goal, Class),
    ( needs_unique_names(Classified) -> Names = unique ; Names = indifferent ),
    ( snapshot_id(_), View = view(_, _, plain) -> Kept = Summary ; Kept = none ),
    switches(Context, Options),
    link(View, Options, Code, Module).

%!  free_program(+Program) is det.

free_program(over_budget).
free_program(program(Module, _, _)) :- unlink(Module).

code(Context, Goal, Rules, Summary, Code) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    generate(View, RBox, Options, Goal, Rules, Summary, Code).

%!  goal_rules(+Context, +Mode, +Query, +Budget, -Goal, -Rules) is semidet.
%   Fails if saturation is over Budget, or if rules meet a case analysis.

goal_rules(Context, Mode, Query, Budget, Goal, Rules) :-
    goal_module(Context, Mode, Query, Goal, Clauses),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    within(Budget, dl_rules(RBox, Options, Goal, Clauses, Rules)).

switches(Context, Options) :-
    context(Context, kb(KB)),
    findall(Option, kb_option(KB, Option), Options).

%!  clash_program(+Context, +Budget, -Program) is semidet.
%   The program whose instances are where the KB contradicts itself (stage_one/clash.pl).

clash_program(Context, Budget, Program) :-
    kept(Context, clash_program, Program,
         ( new_clash_program(Context, Budget, Program) -> true ; Program = over_budget ),
         free_program(Program)),
    Program \== over_budget.

new_clash_program(Context, Budget, Program) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    local_module(Context, consistency, _, Clauses),
    \+ witness_is_counted(RBox, Clauses),
    within(Budget, ( eliminate_witnesses(RBox, Clauses, FunctionFree),
                     with_clash(FunctionFree, Goal, Rewritten),
                     dl_rules(RBox, [filtering(true)], Goal, Rewritten, Rules) )),
    linked(Context, View, Goal, Rules, Program).

%!  concept_code(+Context, +Budget, +Name, -Section) is det.
%   Section is what compiler/listing.pl takes.

concept_code(Context, Budget, Name, Name-Content) :-
    concept_module(Context, exact, c(Name), module(_, Shape, _, _)),
    (   Shape == awkward
    ->  Content = note('depends on a nominal that bounds the domain, or on counted values: \c
                        the tableau decides it')
    ;   Shape == counted
    ->  Content = note('an at-most restriction meets an existential: the model search decides it')
    ;   goal_rules(Context, exact, c(Name), Budget, Goal, Rules)
    ->  code(Context, Goal, Rules, _, Code), Content = code(Code)
    ;   Content = note('it is large, or rules meet a case analysis: the model search decides it')
    ).
