:- module(characters,
          [ named_set/2,                % +Name, -Set
            in_set/2,                   % +Code, +Set
            union_of_sets/2,            % +Sets, -Set
            complement_set/2,           % +Set, -Complement
            alphabet/3                  % +Universe, +Sets, -Classes
          ]).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(unicode/blocks)).
:- use_module(memo).
:- autoload(library(pcre), [re_foldl/6]).

/** <module> Sets of characters

A set is an ascending list of Low-High, both inclusive, of which no two touch.
*/

%!  named_set(+Name, -Set) is semidet.

named_set(characters, [0-0xD7FF, 0xE000-0x10FFFF]).
named_set(octets, [0-0xFF]).
named_set(space, [0'\t-0'\n, 0'\r-0'\r, 0x20-0x20]).
named_set(name_start,
          [ 0':-0':, 0'A-0'Z, 0'_-0'_, 0'a-0'z, 0xC0-0xD6, 0xD8-0xF6, 0xF8-0x2FF, 0x370-0x37D,
            0x37F-0x1FFF, 0x200C-0x200D, 0x2070-0x218F, 0x2C00-0x2FEF, 0x3001-0xD7FF,
            0xF900-0xFDCF, 0xFDF0-0xFFFD, 0x10000-0xEFFFF ]).
named_set(name, Set) :-
    named_set(name_start, Start),
    union_of_sets([Start, [0'- - 0'., 0'0-0'9, 0xB7-0xB7, 0x300-0x36F, 0x203F-0x2040]], Set).
named_set(category(Name), Set) :- category(Name), categories([Name], Set).
named_set(word, Set) :- categories(['L', 'M', 'N', 'S'], Set).
named_set(block(Name), Set) :-
    findall([Low-High], ( unicode_block(Block, Low, High), block_name(Block, Name) ), Sets),
    Sets \== [],
    union_of_sets(Sets, Set).

category(Name) :-
    memberchk(Name, [ 'L', 'Lu', 'Ll', 'Lt', 'Lm', 'Lo', 'M', 'Mn', 'Mc', 'Me',
                      'N', 'Nd', 'Nl', 'No', 'P', 'Pc', 'Pd', 'Ps', 'Pe', 'Pi', 'Pf', 'Po',
                      'Z', 'Zs', 'Zl', 'Zp', 'S', 'Sm', 'Sc', 'Sk', 'So',
                      'C', 'Cc', 'Cf', 'Co', 'Cn' ]).

block_name(Block, Name) :- atomic_list_concat(Words, ' ', Block), atomic_list_concat(Words, Name).
block_name('Greek and Coptic', 'Greek').                    % as XML Schema 1.0 called them
block_name('Combining Diacritical Marks for Symbols', 'CombiningMarksforSymbols').
block_name(Block, 'PrivateUse') :- sub_atom(Block, _, _, _, 'Private Use Area').

:- dynamic category_set/2.

% From PCRE, because library(unicode) stops at Unicode 5.
categories(Names, Set) :- category_set(Names, Known), !, Set = Known.
categories(Names, Set) :-
    need_library(pcre),
    atomic_list_concat(Names, '}\\p{', Middle),
    format(string(Regex), "[\\p{~w}]+", [Middle]),
    findall(Runs, page_runs(Regex, Runs), Sets),
    union_of_sets(Sets, Set),
    assertz(category_set(Names, Set)).

page_runs(Regex, Runs) :-
    named_set(characters, All),
    member(Low-High, All),
    Pages is (High - Low) >> 11,
    between(0, Pages, Page),
    First is Low + Page << 11,
    Last is First + 2047,
    numlist(First, Last, Codes),
    string_codes(Text, Codes),
    re_foldl(add_run(First), Regex/r, Text, [], Runs, []).

add_run(First, Match, Runs, [Low-High|Runs]) :-
    get_dict(0, Match, Start-Length),
    Low is First + Start,
    High is Low + Length - 1.

%!  in_set(+Code, +Set) is semidet.

in_set(Code, [Low-High|Set]) :- ( Code > High -> in_set(Code, Set) ; Code >= Low ).

%!  union_of_sets(+Sets, -Set) is det.

union_of_sets(Sets, Set) :- append(Sets, Runs), msort(Runs, Sorted), joined(Sorted, Set).

joined([Low-High, Next-Last|Runs], Set) :-
    Next =< High + 1,
    !,
    End is max(High, Last),
    joined([Low-End|Runs], Set).
joined([Run|Runs], [Run|Set]) :- joined(Runs, Set).
joined([], []).

%!  complement_set(+Set, -Complement) is det.

complement_set(Set, Complement) :- gaps(Set, 0, Complement).

gaps([], From, Gaps) :- ( From > 0x10FFFF -> Gaps = [] ; Gaps = [From-0x10FFFF] ).
gaps([Low-High|Set], From, Gaps) :-
    ( From < Low -> To is Low - 1, Gaps = [From-To|Rest] ; Gaps = Rest ),
    Next is High + 1,
    gaps(Set, Next, Rest).

%!  alphabet(+Universe, +Sets, -Classes) is det.
%   Classes are the parts of Universe that Sets cannot tell apart, each as Mask-Runs. Bit N of
%   Mask, from 1, says whether the Nth set holds the class.

alphabet(Universe, Sets, Classes) :-
    findall(Code-Bit,
            ( nth0(Bit, [Universe|Sets], Set),
              member(Low-High, Set),
              ( Code = Low ; Code is High + 1 )
            ),
            Unsorted),
    keysort(Unsorted, Edges),
    masked_runs(Edges, 0, Runs),
    keysort(Runs, Sorted),
    group_pairs_by_key(Sorted, Classes).

masked_runs([], _, []).
masked_runs([Low-Bit|Edges], Mask0, Runs) :-
    Mask is Mask0 xor (1 << Bit),
    (   Edges = [Next-_|_], Next > Low, Mask /\ 1 =:= 1
    ->  High is Next - 1,
        Runs = [Mask-(Low-High)|Rest]
    ;   Runs = Rest
    ),
    masked_runs(Edges, Mask, Rest).
