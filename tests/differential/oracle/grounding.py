"""Rewrite a KB as plain SROIQ(D): no rules, keys, datatype definitions or unique names.

Rules and keys apply to named individuals, so each stands for finitely many ground instances. An
instance speaks of several individuals, yet becomes one concept: one individual, the *hub*, has a
fresh role to each of the others, and "b is in C" is "the hub has a ``to-b`` filler in C". That the
hub is in no violation is then an ordinary axiom, which holds under every case analysis.
"""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import product

from digserver.terms.statements import BOTTOM, TOP, Term
from digserver.terms.vocabulary import PLAIN_LITERAL, abbreviated
from tests.answers import data_variables
from tests.differential.logic import bound, individual_variables, is_anonymous, told_groups
from tests.differential.values import FAMILIES
from tests.literals import canonical, compares, in_range
from tests.notation import names

KNOWN_TO_PEERS = {
    "owl:real", "owl:rational", "rdf:PlainLiteral", "xsd:decimal", "xsd:integer", "xsd:double",
    "xsd:float", "xsd:boolean", "xsd:string", "xsd:NCName", "xsd:dateTime", "xsd:dateTimeStamp",
    "xsd:hexBinary", "xsd:anyURI",
}  # fmt: skip
MOST_INSTANCES = 2000


class OutOfReach(Exception):
    """No probes would decide the matter, or too many."""


class Grounding:
    def __init__(self, told: list[Term], apart: list[str]) -> None:
        """The names in ``apart`` are different individuals, unless told to be the same."""
        self.told = told
        self.individuals = sorted(names(told, "I"))
        self.hub = min(self.individuals, default="probe-hub")
        self._named = [name for name in self.individuals if not is_anonymous(name)]
        self._definitions = {s[1]: s[2] for s in told if s[0] == "defined_datatype"}
        self.plain = cache(self._plain)
        self.literals = list({canonical(v): self.plain(v) for v in names(told, "V")}.values())
        self._helpers: dict[Term, None] = {}
        self._axioms = [
            self.plain(s) for s in told if s[0] not in ("rule", "key", "defined_datatype")
        ]
        self._axioms.append(("different", *sorted(map(min, told_groups(apart, told)))))
        for statement in (s for s in told if s[0] in ("rule", "key")):
            count = len(individual_variables(statement))
            if len(self._named) ** count > MOST_INSTANCES:
                raise OutOfReach("too many individuals to ground a rule or a key")
            for violation in self.violations(statement, [self._named] * count):
                self._axioms.append(("implies", ("and", self.marker(self.hub), violation), BOTTOM))

    def statements(self) -> list[Term]:
        return [*self._axioms, *self._helpers]

    def lacks_literals_of(self, ask: Term) -> bool:
        reads_values = any(data_variables(s, "S") for s in self.told if s[0] == "rule")
        if ask[0] == "entails" and ask[1][0] in ("key", "rule"):  # two may then share a new value
            reads_values |= any(s[0] == "key" and len(s[3]) > 1 for s in self.told)
        told = set(map(canonical, names(self.told, "V")))
        return reads_values and not told.issuperset(map(canonical, names([ask], "V", "Q")))

    def assume(self, *statements: Term) -> None:
        """Add statements about fresh names, which any model of the KB can be made to meet."""
        self._helpers |= dict.fromkeys(statements)

    def marker(self, individual: str) -> Term:
        """A fresh concept told of one individual. Under negation, it serves as a nominal."""
        self.assume(("instance", individual, marker := ("c", f"probe-is-{individual}")))
        return marker

    def _plain(self, term):
        """The term as the peers can read it: with defined datatypes spelt out, for one."""
        match term:
            case ("datatype", name) if name in self._definitions:
                return self.plain(self._definitions[name])
            case ("datatype", name) | ("facet", name, _, _) | ("literal", _, name) if (
                abbreviated(name) not in KNOWN_TO_PEERS
            ):
                raise OutOfReach(f"the datatype {abbreviated(name)}")
            case ("literal", text, name) if name == PLAIN_LITERAL or "T24" in text:
                return canonical(term)  # HermiT takes these spellings for values of their own
            case ("facet", _, facet, ("literal", "INF", _)) if facet.endswith("minExclusive"):
                return ("not", ("any",))  # HermiT finds a value beyond infinity
            case ("facet", _, facet, ("literal", "INF", _)) if facet.endswith("maxInclusive"):
                raise OutOfReach("two oracles put NaN below infinity")
            case ("facet", name, facet, _) if name == PLAIN_LITERAL and facet.endswith("ength"):
                raise OutOfReach("two oracles miscount plain literals by length")
            case ("min" | "max", str()):
                raise OutOfReach("a bound on strings")
        return tuple(map(self.plain, term)) if isinstance(term, tuple) else term

    def violations(
        self, statement: Term, candidates: list[list[str]], asserted: bool = False
    ) -> Iterator[Term]:
        """Concepts of the hub, which say that a rule or a key fails.

        There is a list of candidates for each of its ``individual_variables``. The concepts are fit
        only to be denied, or else only to be ``asserted``, since a model may put more in the fresh
        roles and markers than was told.
        """
        statement, at = self.plain(statement), partial(self._at, "all" if asserted else "some")
        only = (lambda name: ("one_of", name)) if asserted else self.marker
        if statement[0] == "key":
            pairs = ((a, b) for a, b in product(*candidates) if a < b)
            yield from (self._key_fails(statement, *pair, at, only) for pair in pairs)
            return
        data = data_variables(statement, "S")
        variables = [*individual_variables(statement), *data]
        for choice in product(*candidates, *[self.literals] * len(data)):
            binding = dict(zip(variables, choice, strict=True))
            body = [_says(bound(atom, binding), False, at, only) for atom in statement[1][1:]]
            head = [_says(bound(atom, binding), True, at, only) for atom in statement[2][1:]]
            if BOTTOM not in body:
                denials = [denial for denial in head or [TOP] if denial != BOTTOM]
                yield from (("and", *body, denial) for denial in denials)

    def _key_fails(self, key: Term, a: str, b: str, at: Callable, only: Callable) -> Term:
        _, concept, (_, *roles), (_, *attributes) = key
        fillers = [[("some", role, only(name)) for name in self._named] for role in roles]
        values = [[("values", 1, u, ("eq", v)) for v in self._shareable] for u in attributes]
        shared = (
            ("or", *(("and", at(a, part), at(b, part)) for part in parts))
            for parts in fillers + values
        )
        return ("and", at(a, concept), at(b, concept), at(a, ("not", ("one_of", b))), *shared)

    @cached_property
    def _shareable(self) -> list:
        """The values that two individuals could be forced to share. A key is not confined to
        literals, but any other value can be swapped for a new one, unless its range is small. The
        families hold the members of all their small ranges.
        """
        ranges = [r for r in names(self.told, "D") if r[0] not in ("any", "not", "and", "or")]
        members = [
            value
            for family in FAMILIES.values()
            for value in family.values
            if any(in_range(value, within, self._definitions) for within in ranges)
        ]
        return list({canonical(v): self.plain(v) for v in (*members, *self.literals)}.values())

    def _at(self, quantifier: str, individual: str, concept: Term) -> Term:
        self.assume(("related", self.hub, role := ("r", f"probe-to-{individual}"), individual))
        return (quantifier, role, concept)


def _says(atom: Term, negated: bool, at: Callable, only: Callable) -> Term:
    """The concept of the hub that says a ground atom, or its negation."""
    match atom:
        case ("within", value, within):
            return TOP if in_range(value, within, {}) != negated else BOTTOM
        case ("compares", *comparison):
            return TOP if compares(*comparison) != negated else BOTTOM
        case ("different_from", a, b):
            return _says(("same_as", a, b), not negated, at, only)
        case ("same_as", _, other):
            concept = ("one_of", other) if negated else only(other)
        case ("related", _, role, other):
            concept = ("some", role, ("one_of", other) if negated else only(other))
        case ("value", _, attribute, value):
            concept = ("values", 1, attribute, ("eq", value))
        case _:
            concept = atom[2]
    return at(atom[1], ("not", concept) if negated else concept)
