"""What a KB entails about its names, as statements that can be written or queried."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import chain, combinations, permutations, product
from typing import Any

from digserver.errors import InputError
from digserver.service.kb import KB
from digserver.service.naming import names_of
from digserver.service.overview import class_name, concept_named
from digserver.terms.changes import Change, arity, cells_of, groups
from digserver.terms.header import Header
from digserver.terms.statements import BOTTOM, TOP, Statements, Term
from digserver.terms.vocabulary import BUILT_IN_PROPERTIES, NOTHING, THING

KINDS = ("classes", "properties", "types", "values", "same")
USUAL_KINDS = KINDS[:3]


def inferences(
    kb: KB,
    kinds: Collection[str] = USUAL_KINDS,
    *,
    direct: bool = True,
    progress: Callable[[str], None] = lambda message: None,
) -> Statements:
    """All of these kinds, told or not, from one version of the KB.

    Left out are anonymous individuals, and what holds in any KB, such as being an owl:Thing.
    ``direct`` leaves out each superclass, superproperty and type that is above another one, and
    joins the names of an individual to the first of them only.
    """
    for kind in (kind for kind in kinds if kind not in (*KINDS, "all")):
        raise InputError(f"{kind!r} is not a kind of inference; they are {', '.join(KINDS)}")
    with kb.pinned():
        finder = _Finder(kb, direct, progress)
        for kind in (kind for kind in KINDS if kind in kinds or "all" in kinds):
            progress(f"Inferring: {kind}")
            getattr(finder, kind)()
    return finder.found


def with_ontology(kb: KB, inferred: Statements) -> Change:
    """All that the KB was told, and the inferences, as the content of a document."""
    content = kb.content()
    new = untold(inferred, content.added)
    content.added.axioms += new.axioms
    for predicate, cells in groups(new):
        cells_of(content.added, predicate).extend(cells)
    return content


def alone(kb: KB, inferred: Statements) -> Change:
    """The content of a document that is another ontology, and so does not have the KB's IRI."""
    return Change(inferred, header=Header(prefixes=kb.header.prefixes, left_out=kb.header.left_out))


def untold(inferred: Statements, told: Statements) -> Statements:
    """The inferences that were not told, in either order where the order means nothing."""
    said = set(map(_unordered, told.axioms))
    new = Statements([axiom for axiom in inferred.axioms if _unordered(axiom) not in said])
    known = dict(groups(told))
    for predicate, cells in groups(inferred):
        old = set(_rows(predicate, known.get(predicate, [])))
        rows = (row for row in _rows(predicate, cells) if row not in old)
        cells_of(new, predicate).extend(chain.from_iterable(rows))
    return new


def untold_equivalences(kb: KB) -> list[list[str]]:
    """The groups of satisfiable synonyms that equivalence axioms between names do not join up."""
    with kb.pinned():
        synonyms = _Finder(kb, True, lambda message: None).taxonomy.groups
        synonyms = [names for names in synonyms if names[1:] and NOTHING not in names]
        axioms = kb.axioms() if synonyms else []
    joined: dict[Term, set[Term]] = {}
    for _, *sides in (axiom for axiom in axioms if axiom[0] == "equivalent"):
        if all(side[0] in ("c", "top") for side in sides):
            group = set(sides).union(*(joined.get(side, ()) for side in sides))
            joined.update(dict.fromkeys(group, group))
    return sorted(g for g in synonyms if len(joined.get(concept_named(g[0]), ())) < len(g))


def _rows(predicate: Term, cells: list[Any]) -> Iterator[Term]:
    return zip(*[iter(cells)] * arity(predicate), strict=True)


def _unordered(axiom: Term) -> object:
    is_symmetric = axiom[0] in ("equivalent", "equivalent_roles", "same")
    return (axiom[0], frozenset(axiom[1:])) if is_symmetric else axiom


class _Hierarchy:
    """Groups of synonyms, each known by its number."""

    def __init__(self, entries: Iterable[tuple[Iterable[str], list[int]]]) -> None:
        self.groups: list[list[str]] = []
        self.parents: dict[int, Collection[int]] = {}
        for number, (names, parents) in enumerate(entries):
            self.groups.append(sorted(names, key=lambda name: (name == THING, name)))
            self.parents[number] = parents

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, names in enumerate(self.groups) for name in names}

    @cached_property
    def ancestors(self) -> dict[int, Collection[int]]:
        found: dict[int, Collection[int]] = {}
        for number in TopologicalSorter(self.parents).static_order():
            parents = self.parents[number]
            found[number] = tuple(set(parents).union(*(found[parent] for parent in parents)))
        return found

    def inclusions(self, number: int, direct: bool) -> Iterator[tuple[str, str]]:
        above = (self.parents if direct else self.ancestors)[number]
        return product(self.groups[number], [name for n in above for name in self.groups[n]])

    def lowest(self, names: list[str]) -> list[str]:
        """Of names that include all that are above them."""
        above = {parent for name in names for parent in self.parents[self.numbers[name]]}
        return [name for name in names if self.numbers[name] not in above]


class _Finder:
    """It has a method for each kind."""

    def __init__(self, kb: KB, direct: bool, progress: Callable[[str], None]) -> None:
        self.kb, self.direct, self.progress = kb, direct, progress
        self.found = Statements()

    def ask(self, ask: Term) -> Any:
        return self.kb.ask(ask).value

    @cached_property
    def taxonomy(self) -> _Hierarchy:
        return _Hierarchy((map(class_name, group), up) for group, up in self.ask(("taxonomy",)))

    def classes(self) -> None:
        axioms, taxonomy = self.found.axioms, self.taxonomy
        for number, names in enumerate(taxonomy.groups):
            if NOTHING in names:
                axioms += [("implies", ("c", name), BOTTOM) for name in names if name != NOTHING]
                continue
            axioms += [("equivalent", *map(concept_named, two)) for two in combinations(names, 2)]
            pairs = taxonomy.inclusions(number, self.direct)
            axioms += [("implies", ("c", sub), ("c", sup)) for sub, sup in pairs if sup != THING]

    def properties(self) -> None:
        entries, attributes = self.ask(("role_taxonomy",)), self.kb.attributes()
        taxonomy = _Hierarchy((set(group) - set(BUILT_IN_PROPERTIES), up) for group, up in entries)
        for number, names in enumerate(taxonomy.groups):
            pairs = list(taxonomy.inclusions(number, self.direct))
            if attributes.issuperset(names):
                pairs += permutations(names, 2)
                self.found.axioms += [("subattribute", *pair) for pair in pairs]
                continue
            for tag, some in (("subrole", pairs), ("equivalent_roles", combinations(names, 2))):
                self.found.axioms += [(tag, ("r", one), ("r", other)) for one, other in some]

    def types(self) -> None:
        for names, individuals in self.ask(("realisation",)):
            members = [name for name in individuals if not name.startswith("_:")]
            for name in self.taxonomy.lowest(names) if self.direct and members else names:
                self.found.instances.setdefault(("c", name), []).extend(members)

    def values(self) -> None:
        self.ask(("instance", "", TOP))  # an inconsistent KB is an error, properties or none
        names, subject, value = names_of(self.kb), ("var", "x"), ("var", "v")
        for role in self.each(names.all("role"), "object"):
            pairs = self.ask(("pairs", ("r", role)))
            named = (pair for pair in pairs if "_:" not in (pair[0][:2], pair[1][:2]))
            self.found.related[role] = list(chain.from_iterable(named))
        for attribute in self.each(names.all("attribute"), "data"):
            rows = self.ask(("retrieve", [subject, value], [("value", subject, attribute, value)]))
            named = (row for row in rows if not row[0].startswith("_:"))
            self.found.values[attribute] = list(chain.from_iterable(named))

    def each(self, properties: set[str], sort: str) -> Iterator[str]:
        own = sorted(properties - set(BUILT_IN_PROPERTIES))
        for number, name in enumerate(own, 1):
            self.progress(f"Inferring: values of {sort} property {number:,} of {len(own):,}")
            yield name

    def same(self) -> None:
        for group in self.ask(("same_groups",)):
            names = sorted(name for name in group if not name.startswith("_:"))
            pairs = product(names[:1], names[1:]) if self.direct else combinations(names, 2)
            self.found.axioms += [("same", *pair) for pair in pairs]
