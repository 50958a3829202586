"""Property paths. Each step is taken from all the nodes that have been reached, at once."""

from collections.abc import Iterable, Iterator
from itertools import chain

from digserver.sparql.algebra import Path
from digserver.sparql.graphs import Ends, Graph, Pair, within
from digserver.sparql.results import Cell
from digserver.sparql.solutions import batches


def pairs(
    graph: Graph, path: Path | str, starts: Ends, ends: Ends, lazy: bool, is_sure: bool = True
) -> Iterable[Pair]:
    """A pair comes once for each way, but for ``*``, ``+`` and ``?``.

    A path of no steps joins a node to itself, if the graph has it or if ``is_sure``.
    """
    if isinstance(path, str):
        return graph.pairs(path, starts, ends, lazy)
    first = path.parts[0] if path.parts else ""
    if path.kind == "^":
        return _flipped(pairs(graph, first, ends, starts, lazy, is_sure))
    if path.kind == "|":
        found = (pairs(graph, part, starts, ends, lazy, is_sure) for part in path.parts)
        return chain.from_iterable(found)
    if path.kind == "!":
        return _negated(graph, path, starts, ends, lazy)
    if ends is not None and (starts is None or len(ends) < len(starts)):
        backwards = Path(path.kind, tuple(Path("^", (part,)) for part in reversed(path.parts)))
        return _flipped(pairs(graph, backwards, ends, starts, lazy, is_sure))
    if path.kind == "/":
        return graph.work.checked(_sequence(graph, path.parts, starts, ends, lazy, is_sure))
    return within(graph.work.checked(_closure(graph, path, starts, lazy, is_sure)), None, ends)


def _flipped(found: Iterable[Pair]) -> Iterator[Pair]:
    return ((end, start) for start, end in found)


def _negated(graph: Graph, path: Path, starts: Ends, ends: Ends, lazy: bool) -> Iterator[Pair]:
    backwards = {part.parts[0] for part in path.parts if isinstance(part, Path)}
    forwards = {part for part in path.parts if isinstance(part, str)}
    if forwards or not backwards:
        others = set(graph.predicates()) - forwards
        yield from ((s, o) for s, _, o in graph.triples(starts, others, ends, lazy))
    if backwards:
        others = {name for name in graph.predicates() if name not in backwards}
        yield from ((o, s) for s, _, o in graph.triples(ends, others, starts, lazy))


def _successors(graph: Graph, found: Iterable[Pair]) -> dict[Cell, list[Cell]]:
    successors: dict[Cell, list[Cell]] = {}
    for start, end in graph.work.bounded(found, 1):
        successors.setdefault(start, []).append(end)
    return successors


def _sequence(
    graph: Graph, steps: tuple[Path | str, ...], starts: Ends, ends: Ends, lazy: bool, is_sure: bool
) -> Iterator[Pair]:
    rest = Path("/", steps[1:]) if steps[2:] else steps[1]
    for batch in batches(pairs(graph, steps[0], starts, None, lazy, is_sure), lazy):
        stops = {stop for _, stop in batch if stop is not None}
        onwards = _successors(graph, pairs(graph, rest, stops, ends, False))
        yield from ((start, end) for start, stop in batch for end in onwards.get(stop, ()))  # type: ignore[misc,arg-type]


def _closure(graph: Graph, path: Path, starts: Ends, lazy: bool, is_sure: bool) -> Iterator[Pair]:
    (step,) = path.parts
    successors = _successors(graph, pairs(graph, step, starts, None, False, is_sure))
    if starts is not None and path.kind != "?":
        asked, latest = set(starts), successors
        while frontier := set().union(*latest.values()) - asked:
            asked |= frontier
            successors |= (latest := _successors(graph, pairs(graph, step, frontier, None, False)))
    for start in successors if starts is None else filter(successors.__contains__, starts):
        reached = dict.fromkeys(successors[start] if path.kind == "+" else [start])
        todo = list(reached)
        for node in todo:
            yield start, node
            if node == start or path.kind != "?":
                new = [end for end in dict.fromkeys(successors.get(node, ())) if end not in reached]
                reached.update(dict.fromkeys(new))
                todo += new
    if path.kind != "+":
        rest = None if starts is None else {start for start in starts if start not in successors}
        nodes = rest if rest is not None and is_sure else graph.nodes(rest, lazy)
        yield from ((node, node) for node in nodes if node not in successors)
