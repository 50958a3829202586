:- module(patterns, [source_expression/2]).     % +Source, -Expression
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(characters).
:- use_module(numerals).

/** <module> Regular expressions

Takes a source:

  - pattern(Text): in XML Schema's language, which always matches a whole string
  - language(Range): the tags, in lower case, that pass RFC 4647's extended filtering
  - from(Word): the strings that do not come before Word

Gives set(Characters), seq(Expressions), alt(Expressions) or rep(Expression, Min, Max), where Max
may be `inf`.
*/

%!  source_expression(+Source, -Expression) is semidet.
%   Fails if Source is malformed.

source_expression(pattern(Text), Expression) :-
    atom_codes(Text, Codes),
    phrase(branches(Expression), Codes).
source_expression(language(Range), Expression) :-
    atomic_list_concat([First|Later], -, Range),
    maplist(is_subtag, [First|Later]),
    exclude(==(*), Later, Subtags),
    ( First == (*) -> Start = '[a-z]+' ; Start = First ),
    atomic_list_concat([Start|Subtags], '(-[a-z0-9]{2,})*-', Front),
    atom_concat(Front, '(-.*)?', Text),
    source_expression(pattern(Text), Expression).
source_expression(from(Word), Expression) :-
    atom_codes(Word, Codes),
    not_before(Codes, Expression).

is_subtag(*) :- !.
is_subtag(Subtag) :-
    atom_codes(Subtag, Codes),
    Codes \== [],
    forall(member(Code, Codes), in_set(Code, [0'0-0'9, 0'a-0'z])).

not_before([], rep(set(All), 0, inf)) :- complement_set([], All).
not_before([Code|Codes], alt([seq([set(Later), Anything]), seq([set([Code-Code]), Rest])])) :-
    complement_set([0-Code], Later),
    not_before([], Anything),
    not_before(Codes, Rest).

branches(alt([seq(Pieces)|Others])) -->
    pieces(Pieces),
    ( "|" -> branches(alt(Others)) ; { Others = [] } ).

pieces([Piece|Pieces]) -->
    operand(Operand),
    !,
    ( quantifier(Min, Max) -> { Piece = rep(Operand, Min, Max) } ; { Piece = Operand } ),
    pieces(Pieces).
pieces([]) --> [].

quantifier(0, 1) --> "?".
quantifier(0, inf) --> "*".
quantifier(1, inf) --> "+".
quantifier(Min, Max) -->
    "{", natural(Min, _),
    ( "," -> ( natural(Max, _) -> { Min =< Max } ; { Max = inf } ) ; { Max = Min } ),
    "}".

operand(Expression) --> "(", !, branches(Expression), ")".
operand(set(Set)) --> "[", !, class(Set).
operand(set(Set)) --> ".", !, { complement_set([0'\n-0'\n, 0'\r-0'\r], Set) }.
operand(set(Set)) --> set_escape(Set), !.
operand(set([Code-Code])) --> character(`?*+{})|]`, Code).

class(Set) -->
    ( "^" -> members(Listed), { complement_set(Listed, Whole) } ; members(Whole) ),
    (   "-["
    ->  class(Taken),
        { complement_set(Whole, Outside),
          union_of_sets([Outside, Taken], Gone),
          complement_set(Gone, Set)
        }
    ;   { Set = Whole }
    ),
    "]".

members(Set) --> class_member(First), more_members(Sets), { union_of_sets([First|Sets], Set) }.

more_members([Set|Sets]) --> class_member(Set), !, more_members(Sets).
more_members([]) --> [].

class_member(Set) --> set_escape(Set), !.
class_member([Low-High]) -->
    \+ "-[",
    character(`[]`, Low),
    ( "-", \+ "-[", character(`[]`, High) -> { Low =< High } ; { High = Low } ).

% Any punctuation may be escaped, as those who know other dialects expect.
character(Special, Code) -->
    (   "\\"
    ->  [Letter],
        {   memberchk(Letter-Control, [0'n-0'\n, 0'r-0'\r, 0't-0'\t])
        ->  Code = Control
        ;   Letter < 128, code_type(Letter, punct), Code = Letter
        }
    ;   [Code], { \+ memberchk(Code, Special) }
    ).

set_escape(Set) -->
    "\\", [Letter],
    (   set_name(Letter, Name)
    ->  { named_set(Name, Set) }
    ;   { between(0'A, 0'Z, Letter), Small is Letter + 0x20 },
        set_name(Small, Name),
        { named_set(Name, Opposite), complement_set(Opposite, Set) }
    ).

set_name(0's, space) --> [].
set_name(0'i, name_start) --> [].
set_name(0'c, name) --> [].
set_name(0'd, category('Nd')) --> [].
set_name(0'w, word) --> [].
set_name(0'p, Name) -->
    "{",
    ( "Is" -> { Name = block(Text) } ; { Name = category(Text) } ),
    up_to_brace(Codes),
    { atom_codes(Text, Codes) }.

up_to_brace([]) --> "}", !.
up_to_brace([Code|Codes]) --> [Code], up_to_brace(Codes).
