:- module(situation,
          [ is_allowed/2,               % +Context, +Engine
            is_in_database/1,           % +Context
            is_small/1,                 % +Context
            is_mostly_tbox/1,           % +Context
            outweighs_data/2,           % +Context, +Clauses
            favours_tableau/3,          % +Context, +Task, -Reason
            task_query/2,               % +Task, -Query
            is_awkward/2,               % +Context, +Task
            names_mode/3,               % +Context, +Query, -Mode
            names_matter/2,             % +Context, +Query
            has_model_of/3              % +Context, +Mode, +Purpose
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../engine/context').
:- use_module('../engine/kept_models').
:- use_module('../engine/modules').
:- use_module('../engine/terminology').
:- use_module('../engine/traits').
:- use_module('../kb/memory', [has_unknown_literal/2]).
:- use_module('../kb/store', [kb_axiom/3]).
:- use_module(budgets).

/** <module> What the KB and a task are like

Takes a context and a task (planner.pl). Gives the facts on which the planner's choices turn.
*/

%!  is_allowed(+Context, +Engine) is semidet.
%!  is_in_database(+Context) is semidet.

is_allowed(Context, tableau) :-
    setting(Context, engine(Engine)),
    memberchk(Engine, [auto, tableau]).

is_in_database(Context) :- setting(Context, source(_)).

%!  is_small(+Context) is semidet.
%   One reasoner with all the facts is cheaper than finding out which ones matter.

is_small(Context) :-
    \+ is_in_database(Context),
    context(Context, size(Size)),
    budget(Context, small_abox, 2000, Limit),
    Size =< Limit.

%!  is_mostly_tbox(+Context) is semidet.
%!  outweighs_data(+Context, +Clauses) is semidet.
%   So many clauses would take longer to compile, goal by goal, than the facts take to read.

is_mostly_tbox(Context) :- has_trait(Context, bottom, size(Count)), outweighs_data(Context, Count).

outweighs_data(Context, Count) :-
    \+ is_in_database(Context),
    context(Context, size(Size)),
    Count > 200 + Size // 20.

%!  favours_tableau(+Context, +Task, -Reason) is semidet.
%   The tableau should take Task, with all the facts.

favours_tableau(Context, Task, Reason) :- once(favoured(Context, Task, Reason)).

favoured(Context, _, 'it was asked for') :- setting(Context, engine(tableau)).
% This is known without making the clauses, which nominals multiply.
favoured(Context, clash(_), 'a large TBox with nominals has few facts') :-
    setting(Context, engine(auto)),
    is_small(Context),
    context(Context, kb(KB)),
    call_nth(kb_axiom(KB, axioms, _), 200),
    facts_matter(Context).
favoured(Context, _, Reason) :-
    setting(Context, engine(auto)),
    (   context(Context, size(0))
    ->  Reason = 'there are no facts'
    ;   is_mostly_tbox(Context), has_trait(Context, bottom, witness)
    ->  Reason = 'most of the work is on unnamed individuals'
    ).
favoured(Context, pairs(R, _), 'to compile a large TBox for one role costs more than its facts') :-
    setting(Context, engine(auto)),
    is_small(Context),
    context(Context, kb(KB)),
    context(Context, size(Size)),
    Many is 200 + 2 * Size,
    call_nth(kb_axiom(KB, axioms, _), Many),
    \+ role_shape(Context, R, told(_)).
favoured(Context, _, 'rules compare values of an unknown datatype') :-
    has_trait(Context, bottom, joined(Attributes)),
    context(Context, kb(KB)),
    member(A, Attributes),
    has_unknown_literal(KB, A).
favoured(Context, clash(_), 'a few facts meet a bounded domain or counted values') :-
    is_small(Context),
    is_awkward(Context, clash(_)).

%!  task_query(+Task, -Query) is det.
%   Query is as in engine/modules.pl, and `bottom` if Task is about the KB as it stands.

task_query(instances(C, _), C) :- !.
task_query(pairs(R, _), paths(R)) :- !.
task_query(values(A, _), values(A)) :- !.
task_query(_, bottom).

%!  is_awkward(+Context, +Task) is semidet.
%   With unique names, the compiled engine cannot take all the clauses that Task needs.

is_awkward(Context, clash(_)) :- !, \+ has_model_of(Context, exact, consistency).
is_awkward(Context, pairs(R, _)) :- role_shape(Context, R, told(_)), !, fail.
is_awkward(Context, values(A, _)) :- has_told_values(Context, A), !, fail.
is_awkward(Context, Task) :-
    task_query(Task, Query),
    ( Query = paths(_) -> Source = bottom ; Source = Query ),
    has_trait(Context, Source, awkward),
    concept_module(Context, exact, Query, module(_, awkward, _, _)).

%!  names_mode(+Context, +Query, -Mode) is det.
%!  names_matter(+Context, +Query) is semidet.
%   The KB or Query might make two names one individual. Mode is `open` if that is allowed too,
%   and otherwise `exact`.

names_mode(Context, Query, Mode) :-
    (   setting(Context, unique_names(false)), names_matter(Context, Query)
    ->  Mode = open
    ;   Mode = exact
    ).

names_matter(Context, Query) :-
    ( ( Query = paths(_) ; Query = values(_) ) -> Source = bottom ; Source = Query ),
    has_trait(Context, Source, equality).

%!  has_model_of(+Context, +Mode, +Purpose) is semidet.
%   The model search can take the clauses.

has_model_of(Context, Mode, Purpose) :- purpose_module(Context, Mode, Purpose, module(_, _)).
