:- module(rbox,
          [ is_role_part/1,             % +Part
            rbox/2,                     % +Parts, -RBox
            rbox_key/2,                 % +RBox, -Hash
            inverse/2,                  % ?Role, ?Inverse
            superroles/3,               % +RBox, +Role, -Roles
            subroles/3,                 % +RBox, +Role, -Roles
            is_subrole/3,               % +RBox, +Sub, +Super
            superattributes/3,          % +RBox, +Attribute, -Attributes
            subattributes/3,            % +RBox, +Attribute, -Attributes
            is_simple/2,                % +RBox, +Role
            composite_subroles/3,       % +RBox, +Role, -Roles
            chain_into/3,               % +RBox, +Role, -Chain
            begun_by/3,                 % +RBox, +Role, -Roles
            chain_form/4,               % +RBox, +Chain, +Role, -Form
            rbox_memo/4                 % +RBox, +Key, -Value, :Goal
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(ugraphs)).
:- use_module('../support/tries').

:- meta_predicate rbox_memo(+, +, -, 0).

/** <module> The told hierarchy of roles and attributes

Takes the parts (axioms.pl) that relate roles or attributes. Gives an RBox, which knows the
reflexive and transitive closure of the told inclusions, and the chains, inverses included. All
results are ordered sets.
*/

%!  is_role_part(+Part) is semidet.

is_role_part(subrole(_, _)).
is_role_part(chain(_, _)).
is_role_part(subattribute(_, _)).

%!  rbox(+Parts, -RBox) is det.

rbox(Told, rbox(Key, Up, Down, Chains, Memo)) :-
    sort(Told, Parts),
    variant_sha1(Parts, Key),
    findall(Edge, ( member(Part, Parts), told_edge(Part, Edge) ), Edges),
    vertices_edges_to_ugraph([], Edges, Graph),
    transpose_ugraph(Graph, Reversed),
    closure(Graph, Up),
    closure(Reversed, Down),
    findall(Chain, ( member(Part, Parts), told_chain(Part, Chain) ), Found),
    sort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Chains),
    trie_new(Memo).

told_edge(subrole(R, S), R-S).
told_edge(subrole(R, S), RI-SI) :- inverse(R, RI), inverse(S, SI).
told_edge(subattribute(A, B), A-B).

told_chain(chain(Rs, S), S-Rs).
told_chain(chain(Rs, S), Back-Backwards) :-
    inverse(S, Back),
    maplist(inverse, Rs, Inverses),
    reverse(Inverses, Backwards).

closure(Graph, Closure) :-
    ord_list_to_assoc(Graph, Next),
    findall(V-Reached, ( member(V-_, Graph), reach([V], Next, [V], Reached) ), Pairs),
    ord_list_to_assoc(Pairs, Closure).

reach([], _, Reached, Reached).
reach([V|Vs], Next, Seen0, Reached) :-
    related(Next, V, Neighbours),
    ord_union(Seen0, Neighbours, Seen, New),
    append(New, Vs, Todo),
    reach(Todo, Next, Seen, Reached).

related(Closure, V, Vs) :- ( get_assoc(V, Closure, Found) -> Vs = Found ; Vs = [V] ).

%!  rbox_key(+RBox, -Hash) is det.
%   Hash depends on the parts alone.

rbox_key(RBox, Key) :- arg(1, RBox, Key).

%!  inverse(+Role, -Inverse) is det.

inverse(r(Name), inv(Name)).
inverse(inv(Name), r(Name)).

%!  superroles(+RBox, +Role, -Roles) is det.
%!  subroles(+RBox, +Role, -Roles) is det.
%!  superattributes(+RBox, +Attribute, -Attributes) is det.
%!  subattributes(+RBox, +Attribute, -Attributes) is det.

superroles(rbox(_, Up, _, _, _), R, Rs) :- related(Up, R, Rs).
subroles(rbox(_, _, Down, _, _), R, Rs) :- related(Down, R, Rs).
superattributes(rbox(_, Up, _, _, _), A, As) :- related(Up, A, As).
subattributes(rbox(_, _, Down, _, _), A, As) :- related(Down, A, As).

%!  is_subrole(+RBox, +Sub, +Super) is semidet.

is_subrole(RBox, Sub, Super) :- superroles(RBox, Sub, Rs), memberchk(Super, Rs).

%!  is_simple(+RBox, +Role) is semidet.
%!  composite_subroles(+RBox, +Role, -Roles) is det.
%   Roles are the subroles that a chain implies. A simple role has none.

is_simple(RBox, R) :-
    rbox_memo(RBox, simple(R), Truth,
              ( composite_subroles(RBox, R, []) -> Truth = true ; Truth = false )),
    Truth == true.

composite_subroles(RBox, R, Roles) :- subroles(RBox, R, Subs), include(is_composite(RBox), Subs, Roles).

is_composite(rbox(_, _, _, Chains, _), R) :- get_assoc(R, Chains, _).

%!  chain_into(+RBox, +Role, -Chain) is nondet.
%   Chain, a list of roles, was told to imply Role, or backwards its inverse.

chain_into(rbox(_, _, _, Chains, _), R, Chain) :- get_assoc(R, Chains, All), member(Chain, All).

%!  begun_by(+RBox, +Role, -Roles) is det.
%   An edge of Role is the first of some path of each of Roles.

begun_by(RBox, R, Roles) :-
    rbox_memo(RBox, beginnings, Next, beginnings(RBox, Next)),
    reach([R], Next, [R], Roles).

beginnings(rbox(_, Up, _, Chains, _), Next) :-
    findall(R-S,
            (   gen_assoc(R, Up, Supers), member(S, Supers)
            ;   gen_assoc(S, Chains, Told), member([R|_], Told)
            ), Edges),
    sort(Edges, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Next).

%!  chain_form(+RBox, +Chain, +Role, -Form) is det.
%   Form says where Chain recurs: `transitive`, after(Roles) for Role and then those, before(Roles)
%   for those and then Role, or else plain(Roles).

chain_form(RBox, Chain, R, Form) :-
    (   Chain = [First|Later], is_equivalent(RBox, R, First)
    ->  ( Later = [Last], is_equivalent(RBox, R, Last) -> Form = transitive ; Form = after(Later) )
    ;   once(append(Earlier, [Last], Chain)), is_equivalent(RBox, R, Last)
    ->  Form = before(Earlier)
    ;   Form = plain(Chain)
    ).

is_equivalent(RBox, R, S) :- is_subrole(RBox, R, S), is_subrole(RBox, S, R).

%!  rbox_memo(+RBox, +Key, -Value, :Goal) is det.
%   What is derived from an RBox is made when first needed, and shared by all threads.

rbox_memo(rbox(_, _, _, _, Memo), Key, Value, Goal) :-
    (   trie_lookup(Memo, Key, Known)
    ->  Value = Known
    ;   once(Goal),
        trie_share(Memo, Key, Value)
    ).
