:- module(programs,
          [ goal_program/5,             % +Context, +Mode, +Concept, +Plan, -Program
            clash_program/3,            % +Context, -Program, -Reads
            new_program/5,              % +Context, +View, +Mode, +Concept, -Program
            free_program/1,             % +Program
            goal_rules/5,               % +Context, +Mode, +Concept, -Goal, -Rules
            concept_code/3              % +Context, +Name, -Section
          ]).
:- use_module('../compiler/classify').
:- use_module('../compiler/compile').
:- use_module('../compiler/link').
:- use_module('../kb/cache').
:- use_module('../kb/store').
:- use_module('../stage_one/clash').
:- use_module('../stage_one/clauses').
:- use_module('../stage_one/saturate').
:- use_module(context).
:- use_module(modules).

/** <module> Compiling programs, and keeping them

Takes a query concept and its plan. Gives program(Module, Class, Summary). Class is the goal's.
Summary (compile.pl) is kept only over a database, where parts of the program are sent as SQL.
*/

%!  goal_program(+Context, +Mode, +Concept, +Plan, -Program) is semidet.
%   Fails if saturation is over budget.

goal_program(Context, Mode, Concept, plan(_, clauses(_), Key, _), Program) :-
    context(Context, kb(KB)),
    context(Context, view(View)),
    cached(KB, program(Key), [release(free_program(Program))], Program,
           new_program(Context, View, Mode, Concept, Program)),
    Program \== over_budget.

%!  new_program(+Context, +View, +Mode, +Concept, -Program) is det.
%   Program is not kept, and may be `over_budget`.

new_program(Context, View, Mode, Concept, Program) :-
    (   goal_rules(Context, Mode, Concept, Goal, Rules)
    ->  linked(Context, View, Goal, Rules, Program)
    ;   Program = over_budget
    ).

linked(Context, View, Goal, Rules, program(Module, Class, Kept)) :-
    code(Context, Goal, Rules, Summary, Code),
    Summary = summary(Classified, _),
    class(Classified, Goal, Class),
    ( setting(Context, source(_)), View = view(_, _, plain) -> Kept = Summary ; Kept = none ),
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

%!  goal_rules(+Context, +Mode, +Concept, -Goal, -Rules) is semidet.
%   Fails if saturation is over budget.

goal_rules(Context, Mode, Concept, Goal, Rules) :-
    goal_module(Context, Mode, Concept, Goal, Clauses),
    context(Context, rbox(RBox)),
    switches(Context, Options),
    saturating(Context, dl_rules(RBox, Options, Goal, Clauses, Rules)).

saturating(Context, Goal) :-
    context(Context, size(Size)),
    (   setting(Context, saturation_budget(Budget)) -> true
    ;   Budget is 300_000 + 20 * min(Size, 1_000_000)
    ),
    within(Budget, Goal).

switches(Context, Options) :-
    context(Context, kb(KB)),
    findall(Option, kb_option(KB, Option), Options).

%!  clash_program(+Context, -Program, -Reads) is semidet.
%   The program whose instances are where the KB contradicts itself (stage_one/clash.pl).

clash_program(Context, Program, Reads) :-
    context(Context, kb(KB)),
    context(Context, schema(Schema)),
    cached(KB, clash, [stamp(Schema), release(free_program(Program))], Program-Reads,
           ( new_clash_program(Context, Program, Reads) -> true ; Program-Reads = over_budget-[] )),
    Program \== over_budget.

new_clash_program(Context, Program, Reads) :-
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    local_module(Context, consistency, _, Clauses),
    \+ witness_is_counted(RBox, Clauses),
    module_key(Context, Clauses, _, Reads),
    saturating(Context, ( eliminate_witnesses(RBox, Clauses, FunctionFree),
                          with_clash(FunctionFree, Goal, Rewritten),
                          dl_rules(RBox, [filtering(true)], Goal, Rewritten, Rules) )),
    linked(Context, View, Goal, Rules, Program).

%!  concept_code(+Context, +Name, -Section) is det.
%   Section is what compiler/listing.pl takes.

concept_code(Context, Name, Name-Content) :-
    query_plan(Context, exact, c(Name), plan(_, Shape, _, _)),
    (   Shape == awkward
    ->  Content = note('depends on nominals or on counted values: the tableau decides it')
    ;   Shape == counted
    ->  Content = note('an at-most restriction meets an existential: the model search decides it')
    ;   goal_rules(Context, exact, c(Name), Goal, Rules)
    ->  code(Context, Goal, Rules, _, Code), Content = code(Code)
    ;   Content = note('saturation is over budget: the model search decides it')
    ).
