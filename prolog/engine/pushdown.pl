:- module(pushdown,
          [ pushed_cursor/5,            % +Context, +Programs, +Rules, +Subjects, -Cursor
            pushed_rows/5,              % +Context, +Programs, +Rules, +Subjects, -Rows
            pushed_bounds/6             % +Context, +Program, +Denial, +Subjects, -Sure, -Gap
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../compiler/classify').
:- use_module('../kb/facts').
:- use_module('../kb/memory').
:- use_module('../logic/datatypes').
:- use_module('../logic/paths').
:- use_module('../logic/rbox').
:- use_module('../sql/database').
:- use_module(context).
:- use_module(unfolding).
:- use_module(value_tests).

/** <module> Goals as rules for the database

Takes Rules, a list of Head-Body with Prolog variables, and Subjects: the names that the first
variable may stand for, or `all`. Sends them as Datalog (digserver/sql/rules.py), with all the
definitions that they need, and gives their rows. A Body has these goals:

  | concept(N, L, X)        | X satisfies L in the Nth of the Programs, from 1            |
  | fact(Source, X)         | as in contrapositives.pl                                    |
  | edge(R, X, Y)           | a told edge of R or of a subrole                            |
  | path(R, X, Y)           | a path of such edges that makes up R                        |
  | cell(Attributes, X, V)  | a told value, as it is spelt; V may occur in no other goal  |

All fail if the database cannot answer: a goal is of another kind, names are merged, many told
facts add to its rows, or it declines. Rows are then fetched in batches, as proofs need them.
*/

most_told_facts(5000).
most_definitions(2000).

%!  pushed_cursor(+Context, +Programs, +Rules, +Subjects, -Cursor) is semidet.
%!  pushed_rows(+Context, +Programs, +Rules, +Subjects, -Rows) is semidet.
%   Each row comes once.

pushed_cursor(Context, Programs, Rules, Subjects, Cursor) :-
    definitions(Context, Programs, asked, Rules, Subjects, Definitions),
    is_exact(Definitions),
    cursor(lower, Definitions, Cursor).

pushed_rows(Context, Programs, Rules, Subjects, Rows) :-
    pushed_cursor(Context, Programs, Rules, Subjects, Cursor),
    Rules = [Head-_|_],
    same_length(Head, Row),
    findall(Row, cursor_row(Cursor, Row), Rows).

%!  pushed_bounds(+Context, +Program, +Denial, +Subjects, -Sure, -Gap) is semidet.
%   The instances of the Program's goal are Sure and some of the Gap. Denial is as in unfolding.pl;
%   one clash is as good as all.

pushed_bounds(Context, Program, Denial, Subjects, Sure, Gap) :-
    program_goal(Program, Goal),
    definitions(Context, [Program], Denial, [[X]-[concept(1, Goal, X)]], Subjects, Definitions),
    ( is_exact(Definitions) -> Upper = none ; cursor(upper, Definitions, Upper) ),
    cursor(lower, Definitions, Lower),
    (   Denial == all, cursor_row(Lower, [Clash])
    ->  Sure = [Clash], Gap = []
    ;   ( Denial == all -> Sure = [] ; findall(Y, cursor_row(Lower, [Y]), Sure) ),
        gap(Upper, Sure, Gap)
    ).

gap(none, _, []) :- !.
gap(Upper, Sure, Gap) :-
    setup_call_cleanup(
        trie_new(Known),
        ( maplist(trie_insert(Known), Sure),
          findall(X, ( cursor_row(Upper, [X]), \+ trie_lookup(Known, X, _) ), Gap) ),
        trie_destroy(Known)).

is_exact(Definitions) :-
    \+ ( member(Rules, Definitions), member(_-Body, Rules), memberchk(bounded(_, _), Body) ).

cursor(Bound, Definitions, Cursor) :-
    maplist(convlist(bound_rule(Bound)), Definitions, Bounded),
    maplist(maplist(written), Bounded, Program),
    request(answers, [Program], Cursor),
    integer(Cursor).

bound_rule(Bound, Head-Goals, Head-Atoms) :- foldl(bound_atoms(Bound), Goals, Atoms, []).

bound_atoms(Bound, bounded(Lower, Upper), Atoms, Rest) :- !,
    ( Bound == lower -> Chosen = Lower ; Chosen = Upper ),
    Chosen \== fail,
    append(Chosen, Rest, Atoms).
bound_atoms(_, Atom, [Atom|Rest], Rest).

% Fails for a rule that holds of individuals whom no row mentions.
written(Rule, [Head, Body]) :-
    copy_term(Rule, Head-Atoms),
    maplist(=.., Atoms, Body),
    maplist(last, Body, Arguments),
    term_variables(Arguments, Variables),
    foldl(numbered, Variables, 0, _),
    ground(Head).

numbered(N, N, Next) :- Next is N + 1.

                 /*******************************
                 *          DEFINITIONS         *
                 *******************************/

definitions(Context, Programs, Denial, Rules0, Subjects, [First|Others]) :-
    context(Context, view(view(_, none, plain))),
    snapshot_id(_),
    maplist(about(Subjects), Rules0, Rules),
    % Looking for values that SQL cannot judge reads a table, which a few names are not worth.
    (   member(_-Body, Rules), memberchk(fact(listed(_), _), Body)
    ->  Looking = false
    ;   Looking = true
    ),
    map_list_to_pairs(variant_sha1, Programs, Hashed),
    setup_call_cleanup(
        trie_new(Numbers),
        ( Env = env(Context, Hashed, Denial, Looking, Numbers),
          foldl(rule(Env, none), Rules, First, Names, Rest),
          defined(Names, Rest, Env, Others) ),
        trie_destroy(Numbers)).

about(all, Rule, Rule) :- !.
about(Subjects, [X|Head]-Body, [X|Head]-[fact(listed(Names), X)|Body]) :-
    include(atom, Subjects, Names).

% Names is a queue, whose open end is Rest.
defined(Names, Rest, _, []) :- Names == Rest, !.
defined([Name|Names], Rest0, Env, [Rules|Definitions]) :-
    definition(Name, Env, N, Found),
    foldl(rule(Env, N), Found, Rules, Rest0, Rest),
    defined(Names, Rest, Env, Definitions).

% N is the program whose predicates the goals call.
rule(Env, N, Head-Goals, Head-Atoms) --> foldl(atom(Env, N), Goals, Atoms).

atom(Env, N, bounded(Lower0, Upper0), bounded(Lower, Upper)) --> !,
    ( { Lower0 == fail } -> { Lower = fail } ; foldl(atom(Env, N), Lower0, Lower) ),
    foldl(atom(Env, N), Upper0, Upper).
atom(_, _, sent(Atom), Atom) --> !.
% The top role's hub has no name to send.
atom(_, _, fact(listed(Names), X), given(Rows, [X])) --> !,
    { maplist(atom, Names), maplist(singleton, Names, Rows) }.
atom(Env, N, count(Least, R, Filler, X), at_least(Least, Number, [X])) --> !,
    number(Env, fillers(N, R, Filler), Number).
atom(Env, _, repeated(Least, Name, X), at_least(Least, Number, [X])) --> !,
    number(Env, Name, Number).
atom(Env, N, Goal, derived(Number, Arguments)) -->
    { called(Goal, N, Name, Arguments) },
    number(Env, Name, Number).

singleton(X, [X]).

called(concept(N, L, X), _, predicate(N, proved(L)), [X]).
called(derived(Predicate, Arguments), N, predicate(N, Predicate), Arguments).
called(fact(Source, X), _, source(Source), [X]).
called(edge(R, X, Y), _, edges(R), [X, Y]).
called(path(R, X, Y), _, paths(R), [X, Y]).
called(cell(Attributes, X, V), _, values(Attributes, any), [X, V]).
called(own(Name, Arguments), _, Name, Arguments).

number(Env, Name, Number) -->
    { arg(5, Env, Numbers) },
    (   { trie_lookup(Numbers, Name, Known) }
    ->  { Number = Known }
    ;   { trie_property(Numbers, value_count(Count)),
          most_definitions(Most),
          Count < Most,
          Number is Count + 1,
          trie_insert(Numbers, Name, Number)
        },
        [Name]
    ).

%   definition(+Name, +Env, -N, -Rules) is semidet.

definition(predicate(N, Predicate), env(Context, Programs, Denial, _, _), N, Rules) :-
    nth1(N, Programs, Hash-Program),
    context(Context, rbox(RBox)),
    kept(Context, unfolded(Hash, Denial, Predicate), Rules,
         ( unfolded_rules(RBox, Program, Denial, Predicate, Found) -> Rules = Found ; Rules = none )),
    Rules \== none.
definition(fillers(N, R, top), _, N, [[X, Y]-[edge(R, X, Y)]]) :- !.
definition(fillers(N, R, Filler), _, N, [[X, Y]-[edge(R, X, Y), derived(Filler, [Y])]]).
definition(source(instance(C)), Env, none, Rules) :- told(Env, instance(C), [X], [X], Rules).
definition(source(valued(Attributes, Range, 1)), Env, none, Rules) :- !,
    valued(Env, Attributes, Range, [_], Rules).
% Cells that differ may be one value, so SQL only finds those who may have enough.
definition(source(valued(Attributes, Range, N)), _, none, [[X]-[bounded(fail, [Count])]]) :-
    Count = repeated(N, values(Attributes, Range), X).
definition(values(Attributes, Range), Env, none, Rules) :-
    valued(Env, Attributes, Range, [_, _], Rules).
definition(edges(R), Env, none, Rules) :-
    arg(1, Env, Context),
    context(Context, view(View)),
    context(Context, rbox(RBox)),
    told_subroles(View, RBox, R, Subs),
    maplist(edges(Env), Subs, Lists),
    append(Lists, Rules).
definition(paths(R), Env, none, Rules) :-
    arg(1, Env, Context),
    context(Context, rbox(RBox)),
    role_states(RBox, R, States),
    findall([X, Y]-[own(paths(R, State), [X, Y])],
            ( member(State, States), state_steps(RBox, State, true, _) ), Rules).
definition(paths(R, State), Env, none, Rules) :-
    arg(1, Env, Context),
    context(Context, rbox(RBox)),
    first_steps(RBox, R, here, Firsts),
    role_states(RBox, R, States),
    findall([X, Z]-Body,
            (   member(Letter-State, Firsts), Body = [edge(Letter, X, Z)]
            ;   member(Last, States), state_steps(RBox, Last, _, Steps), member(Letter-State, Steps),
                Body = [own(paths(R, Last), [X, Y]), edge(Letter, Y, Z)]
            ), Rules).

edges(Env, r(Name), Rules) :- told(Env, related(Name), [X, Y], [X, Y], Rules).
edges(Env, inv(Name), Rules) :- told(Env, related(Name), [X, Y], [Y, X], Rules).

told(Env, Predicate, Head, Arguments, Rules) :-
    told_rows(Env, Predicate, Rows),
    findall(Head-[sent(Atom)],
            (   table(Env, Predicate, Table), Atom = rows(Table, Arguments)
            ;   Rows \== [], Atom = given(Rows, Arguments)
            ), Rules).

told_rows(Env, Predicate, Rows) :-
    arg(1, Env, Context),
    context(Context, kb(KB)),
    told_count(KB, Predicate, Count),
    most_told_facts(Most),
    Count =< Most,
    ( Count =:= 0 -> Rows = [] ; told_goal(KB, Predicate, Row, Goal), findall(Row, Goal, Rows) ).

table(Env, Predicate, Table) :-
    arg(1, Env, Context),
    context(Context, kb(KB)),
    mapped_table(KB, Predicate, Table, _).

% Head is a subject, and perhaps its value. Values that were told cannot be sent.
valued(Env, Attributes, Range, Head, Rules) :-
    maplist(told_holders(Env, Range, Head), Attributes, Told),
    findall(Head-[Goal],
            (   member(Names, Told), Names \== [], Head = [X], Goal = fact(listed(Names), X)
            ;   member(A, Attributes), table(Env, value(A), Table),
                stored(Env, Table, Range, Head, Goal)
            ), Rules).

told_holders(Env, Range, Head, Attribute, Names) :-
    told_rows(Env, value(Attribute), Rows),
    ( Head = [_] -> true ; Rows == [] ),
    findall(Truth-X,
            ( member([X, Told], Rows), literal_value(Told, Value), membership(Value, Range, Truth) ),
            Tested),
    \+ memberchk(unknown-_, Tested),
    findall(X, member(true-X, Tested), Names).

stored(_, Table, any, Head, sent(rows(Table, Head))) :- !.
stored(Env, Table, Range, Head, Goal) :-
    arg(4, Env, Looking),
    value_test(Table, Range, Looking, Entry, Test, Fit),
    (   Fit == between
    ->  Goal = bounded([sent(tested(Table, Entry, Test, lower, Head))],
                       [sent(tested(Table, Entry, Test, upper, Head))])
    ;   Goal = sent(tested(Table, Entry, Test, Fit, Head))
    ).
