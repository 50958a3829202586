:- module(matches, [rule_items//2]).    % +Rule, +Lexicon
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../logic/concepts').
:- use_module('../logic/rbox').
:- use_module('../logic/safe_rules').
:- use_module(absorb).
:- use_module(laziness).
:- use_module(lexicon).

/** <module> Keys and DL-safe rules, over numbered atoms

Takes a rule (logic/safe_rules.pl). Gives items as absorb.pl does, among them rule(X, Body, Head)
for each of its individual variables X: how to match it from a node that has changed. Variables
are '$VAR'(N), and the atoms are those of tableau/instantiation.pl.
*/

%!  rule_items(+Rule, +Lexicon)// is det.

rule_items(Rule, Lex) -->
    concept_atom(c(named), Lex, Named),
    [Named-named],
    { rule_variables(Rule, Xs, Vs), append(Xs, Vs, Variables) },
    foldl(from(Rule, Variables, Named, Lex), Xs).

from(rule(Told, Conclusions), Variables, Named, Lex, X) -->
    { joining_order(Told, [X], Ordered) },
    conditions(Ordered, [X], Named, Lex, Body),
    foldl(conclusion(Lex), Conclusions, Head),
    { mapsubterms(numbered(Variables), rule(X, [named(X)|Body], Head), Rule) },
    [0-Rule].

numbered(Variables, var(Name), '$VAR'(N)) :- once(nth0(N, Variables, var(Name))).
numbered(Variables, test(Told), test(Test)) :- mapsubterms(as_value(Variables), Told, Test).

as_value(Variables, var(Name), val(Variable)) :- numbered(Variables, var(Name), Variable).

conditions([], _, _, _, []) --> [].
conditions([Atom|Atoms], Bound, Named, Lex, Body) -->
    { atom_terms(Atom, Xs, Vs),
      append([Xs, Vs, Bound], More),
      subtract(Xs, Bound, New0),
      sort(New0, New),
      findall(named(X), member(X, New), Checks)
    },
    condition(Atom, Bound, Named, Lex, Step),
    {   member(T, [Xs, Vs]), member(Known, T), memberchk(Known, Bound)
    ->  Body = [Step|Later], append(Checks, Rest, Later)
    ;   append(Checks, [Step|Rest], Body)
    },
    conditions(Atoms, More, Named, Lex, Rest).

condition(instance(X, C), _, Named, Lex, has(X, Atom)) -->
    (   { lexicon_lazy(Lex, Lazy), detectable(C, Lazy) }
    ->  detector(C, Lex, _, Atom)
    ;   concept_atom(c(matched(C)), Lex, Atom),
        { implication(C, c(matched(C)), Marking) },
        holds(Marking, Lex, Named)
    ).
condition(related(S, Told, O), Bound, Named, Lex, Step) -->
    { ( memberchk(S, Bound) -> X-Role-Y = S-Told-O ; inverse(Told, Role), X-Y = O-S ),
      lexicon_rbox(Lex, RBox)
    },
    (   { is_simple(RBox, Role) }
    ->  { role_number(Lex, Role, R), Step = edge(X, R, Y) }
    ;   { inverse(Role, Back), role_number(Lex, Back, R), Step = reached(X, R, Y),
          state_number(Lex, start(Back, here), State)
        },
        [Named-token(State, R)]
    ).
condition(value(X, A, V), _, _, _, value(X, A, V)) --> [0-read(A)].
condition(shares(S, O, A), Bound, _, _, shares(X, Y, A)) -->
    { memberchk(S, Bound) -> X-Y = S-O ; X-Y = O-S },
    [0-read(A)].
condition(Test, _, _, _, test(Test)) --> { atom_terms(Test, [], _) }.

conclusion(_, same_as(X, Y), same(X, Y)) --> [].
conclusion(Lex, instance(X, C), has(X, Atom)) --> concept_atom(C, Lex, Atom).
conclusion(Lex, related(X, Role, Y), edge(X, R, Y)) --> { role_number(Lex, Role, R) }.
conclusion(Lex, value(X, A, V), value(X, A, Supers, Valued, V)) -->
    valued_atom(A, Lex, Valued),
    { lexicon_rbox(Lex, RBox), superattributes(RBox, A, Supers) }.
