:- module(components, [components/2]).  % +Edges, -Components
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(pairs)).

/** <module> The strongly connected components of a graph, by Kosaraju's two walks
*/

%!  components(+Edges, -Components) is det.
%   Edges lists From-To. Components is an assoc from each vertex to one that stands for all those
%   on a circle with it.

components(Edges, Components) :-
    neighbours(Edges, Forward),
    transpose_pairs(Edges, Reversed),
    neighbours(Reversed, Backward),
    assoc_to_keys(Forward, Vertices),
    empty_assoc(None),
    foldl(walk(Forward, seen), Vertices, None-[], _-LastFirst),
    foldl(gather(Backward), LastFirst, None-[], Components-_).

neighbours(Edges, Graph) :-
    keysort(Edges, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Graph).

gather(Graph, Vertex, Walk0, Walk) :- walk(Graph, Vertex, Vertex, Walk0, Walk).

walk(Graph, Mark, Vertex, Marks0-Left0, Walk) :-
    (   get_assoc(Vertex, Marks0, _)
    ->  Walk = Marks0-Left0
    ;   put_assoc(Vertex, Marks0, Mark, Marks1),
        ( get_assoc(Vertex, Graph, Next) -> true ; Next = [] ),
        foldl(walk(Graph, Mark), Next, Marks1-Left0, Marks-Left),
        Walk = Marks-[Vertex|Left]
    ).
