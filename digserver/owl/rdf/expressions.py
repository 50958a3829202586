"""The class expressions, data ranges and property expressions that nodes stand for.

A part that cannot be read gives ``("Malformed", cause)`` in its place, which translation refuses.
"""

from digserver.owl import words
from digserver.owl.rdf.parts import Malformed, Parts, is_blank, one_of
from digserver.owl.rdf.sorts import DATA, OBJECT, Sorts
from digserver.owl.source import MAX_DEPTH
from digserver.owl.structure import Structure, sketch
from digserver.terms.vocabulary import OWL

_DEEPEST = MAX_DEPTH // 2


class _TooDeep(Exception):
    pass


class Expressions:
    def __init__(self, parts: Parts, sorts: Sorts) -> None:
        self.parts, self.sorts = parts, sorts
        self._open: dict[str, int] = {}
        """The nodes that are being read, each with the height of its parts so far."""
        self._known: dict[tuple[str, bool], tuple[Structure, int, int]] = {}
        """Each expression that was read, with its size and height."""

    def of(self, node: Structure, data: bool = False) -> Structure:
        """The class expression, or data range."""
        if not is_blank(node):
            if data and node in self.sorts.classes and not self.sorts.is_data(node):
                return ("Malformed", f"the class {sketch(node)} stands where a data range should")
            return node
        if node in self._open:
            return ("Malformed", "an expression contains itself")
        try:
            if known := self._known.get((node, data)):
                self.parts.spend(known[1])
            else:
                known = self._known[node, data] = self._measured(node, data)
            expression, _, height = known
            if len(self._open) + height > _DEEPEST:
                raise _TooDeep
        except _TooDeep:
            if self._open:
                raise
            return ("Malformed", f"an expression is nested too deeply: more than {_DEEPEST} levels")
        if outer := next(reversed(self._open), None):
            self._open[outer] = max(self._open[outer], height)
        return expression

    def _measured(self, node: str, data: bool) -> tuple[Structure, int, int]:
        if len(self._open) >= _DEEPEST:
            raise _TooDeep
        room, said = self.parts.room, self.parts.of(node)
        self.parts.spend(1)
        self._open[node] = 0
        try:
            what = "a restriction" if OWL + "onProperty" in said else "an anonymous class"
            key = one_of(said, words.CONSTRUCTORS, what)
            expression = self.built(node, key, self.parts.only(node, key), data)
        except Malformed as error:
            expression = ("Malformed", str(error))
        finally:
            height = self._open.pop(node) + 1
        return expression, room - self.parts.room, height

    def built(self, node: str, key: str, target: Structure, data: bool) -> Structure:
        """What one constructor makes of a node."""
        parts, sort = self.parts, DATA if data else OBJECT
        if key in words.RESTRICTIONS:
            return self._restriction(node, key, target)
        if key in words.JUNCTIONS:
            members = [self.of(member, data) for member in parts.items(target)]
            return (sort + words.JUNCTIONS[key], *members)
        if key == OWL + "oneOf":
            return (sort + "OneOf", *parts.items(target))
        if key == OWL + "onDatatype":
            limits = parts.items(parts.only(node, OWL + "withRestrictions"))
            return ("DatatypeRestriction", target, *(f for x in limits for f in self._facets(x)))
        return (sort + "ComplementOf", self.of(target, data))

    def _facets(self, node: Structure) -> list[Structure]:
        facets = [facet for facet in self.parts.of(node) if facet in words.FACETS]
        if not facets:
            raise Malformed("a restriction of a datatype names no known facet")
        return [("FacetRestriction", facet, self.parts.only(node, facet)) for facet in facets]

    def _restriction(self, node: str, key: str, target: Structure) -> Structure:
        parts, named = self.parts, self.parts.only(node, OWL + "onProperty")
        prop, sort = self.property(named), self.sorts.beside(named, target)
        if key in words.QUANTIFIERS:
            return (sort + words.QUANTIFIERS[key], prop, self.of(target, sort == DATA))
        if key == OWL + "hasValue":
            return (sort + "HasValue", prop, target)
        text = target[1].strip() if isinstance(target, tuple) else ""
        if key == OWL + "hasSelf":
            if text not in ("true", "1"):
                raise Malformed(f"owl:hasSelf takes true, not {sketch(target)}")
            return ("ObjectHasSelf", self.property(named, OBJECT))
        if not (text := text.removeprefix("+")).isdecimal() or len(text) > 100:
            raise Malformed(f"{sketch(target)} is not a cardinality")
        bound, said = words.CARDINALITIES[key], parts.of(node)
        if "ualified" in key or not words.QUALIFIERS.isdisjoint(said):
            filler = parts.only(node, one_of(said, words.QUALIFIERS, "a qualified cardinality"))
            sort = self.sorts.beside(named, filler)
            return (f"{sort}{bound}Cardinality", int(text), prop, self.of(filler, sort == DATA))
        sorts = self.sorts.of(named)
        if sorts[1:]:
            return self._counting_both(bound, int(text), prop)
        return (f"{sorts[0]}{bound}Cardinality", int(text), prop)

    def _counting_both(self, bound: str, number: int, prop: str) -> Structure:
        """The IRIs and the literals count together."""
        self.parts.spend(3 * number)
        shares = [
            (
                "ObjectIntersectionOf",
                (f"Object{bound}Cardinality", links, prop),
                (f"Data{bound}Cardinality", number - links, prop),
            )
            for links in range(number + 1)
        ]
        return ("ObjectUnionOf", *shares)

    def property(self, node: Structure, sort: str | None = None) -> Structure:
        """A property expression, which must have the sort if one is given."""
        inverted = False
        for _ in range(_DEEPEST):
            if not is_blank(node):
                break
            if len(self.parts.of(node).get(OWL + "inverseOf", ())) != 1:
                raise Malformed("an anonymous property is not the inverse of one property")
            node, sort = self.parts.only(node, OWL + "inverseOf"), OBJECT
            inverted = not inverted
        else:
            raise Malformed("an anonymous property is not the inverse of a named one")
        if not self.sorts.is_logical(node) and not words.is_unknown(node):
            raise Malformed(f"the annotation property {sketch(node)} is used in an axiom")
        if sort and sort not in self.sorts.of(node):
            wanted = "a data" if sort == DATA else "an object"
            raise Malformed(f"{sketch(node)} stands where {wanted} property should")
        return ("ObjectInverseOf", node) if inverted else node
