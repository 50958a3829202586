"""Random statements of each kind. Whether they suit a KB is for the caller to see."""

from dataclasses import dataclass

from digserver.terms.statements import TOP, Term, inverse
from tests.answers import BOTTOM_ATTRIBUTE, BOTTOM_ROLE, TOP_ATTRIBUTE, TOP_ROLE
from tests.differential.generate.expressions import Expressions


@dataclass
class Statements:
    words: Expressions
    horn: bool
    chains: list[Term]
    """The chain axioms of the KB."""

    def __post_init__(self) -> None:
        self.rng = self.words.rng
        self.body = self.words.horn_body if self.horn else self.words.concept
        self.head = self.words.horn_head if self.horn else self.words.concept

    def role_axiom(self, feature: str) -> Term:
        """An axiom on roles alone, for one of the features H, S, R, X, N and U."""
        words, roles = self.words, self.words.roles
        first, second = self.rng.sample(roles, 2) if len(roles) > 1 else roles * 2
        # Roles early in the list are the more often counted, so they had better stay simple.
        late = roles[-1] if words.has("Q") else self.rng.choice(roles)
        match feature:
            case "H" if words.has("I") and self.rng.random() < 0.15:
                return (words.pick(subrole=5, equivalent_roles=1), ("r", first), ("inv", first))
            case "H":
                return (
                    words.pick(subrole=5, equivalent_roles=1),
                    ("r", first),
                    words.role([second]),
                )
            case "S":
                return ("transitive", ("r", late))
            case "R":
                return self.chain_axiom()
            case "X":
                return ("reflexive", words.role([first]))
            case "N":
                return self.rng.choice([
                    ("irreflexive", words.role([first])),
                    ("asymmetric", words.role([first])),
                    ("disjoint_roles", ("r", first), words.role([second])),
                    ("disjoint_roles", *(words.role([name]) for name in roles[:3])),
                ][: 3 + (len(roles) > 2)])  # fmt: skip
        return self.rng.choice([
            ("subrole", ("r", TOP_ROLE), ("r", roles[-1])),
            ("subrole", ("r", first), ("r", TOP_ROLE)),
            ("subrole", ("r", roles[-1]), ("r", BOTTOM_ROLE)),
            ("subrole", ("r", BOTTOM_ROLE), ("r", first)),
        ])  # fmt: skip

    def chain_axiom(self) -> Term:
        words = self.words
        place = self.rng.randrange(1, len(words.roles))
        role, lower = words.role([words.roles[place]]), words.roles[:place]
        chain = [words.role(lower) for _ in range(self.rng.choice([2, 2, 2, 3]))]
        match words.pick(
            plain=3, left=1.5, right=1.5, back=words.has("I"), top=0.4 * words.has("U")
        ):
            case "left":
                chain[0] = role
            case "right":
                chain[-1] = role
            case "back":
                chain[-1] = inverse(chain[0])
            case "top":
                chain[1] = ("r", TOP_ROLE)
        return ("subchain", ("chain", *chain), role)

    def axiom(self) -> Term:
        words, depth = self.words, self.rng.choice([1, 1, 2])
        body, head, free, el = self.body, self.head, not self.horn, words.has("E")
        merging = words.counts * words.has("M")
        kind = words.pick(
            primitive=5, rule=4, general=2, universal=0.7 - 0.6 * el,
            definition=1.5 * free + 3 * el, cases=2 * free, cover=free, disjoint=0.8 - 0.4 * el,
            end=1.2, functional=0.8 * words.counts + 4 * merging, meeting=2 * words.counts,
            bound=3 * merging, attribute=3 * words.has("D") + 3 * words.has("T"),
            path=4 * bool(self.chains), has_value=1.5 * words.has("O"),
            enumeration=words.has("O") * free, returning=1.5 * words.counts * words.has("I"),
        )  # fmt: skip
        match kind:
            case "primitive":
                return ("implies", words.name(), head(depth))
            case "rule":
                return ("implies", body(depth), words.literal() if free else words.name())
            case "general":
                return ("implies", body(1), head(depth))
            case "universal":
                return ("implies", TOP, head(1))
            case "definition":
                return ("equivalent", words.name(), head(depth))
            case "cases":
                return self.case_analysis()
            case "cover":
                return ("implies", words.literal(), ("or", words.name(), words.name()))
            case "disjoint":
                chosen = self.rng.sample(words.concepts, self.rng.choice([2, 2, 2, 3]))
                return ("disjoint", *(("c", name) for name in chosen))
            case "end":
                return (words.pick(domain=1, range=1), words.role(), head(self.rng.choice([0, 1])))
            case "functional":
                role = words.role(words.simple_roles)
                return (
                    "functional",
                    inverse(role) if merging and self.rng.random() < 0.4 else role,
                )
            case "meeting":
                return ("implies", words.name(), self.meeting(words.role(words.simple_roles)))
            case "returning":
                return ("implies", words.name(), self.returning())
            case "bound":
                count = 1 if self.horn else self.rng.choice([1, 2])
                filler = self.rng.choice([TOP, words.name()])
                return (
                    "implies",
                    words.name(),
                    ("atmost", count, words.role(words.simple_roles), filler),
                )
            case "path":
                return self.along_a_chain()
            case "has_value":
                return (
                    "implies",
                    self.rng.choice([TOP, body(0), body(0), body(1)]),
                    words.has_value(),
                )
            case "enumeration":
                members = self.rng.sample(
                    words.individuals, min(len(words.individuals), self.rng.randint(2, 3))
                )
                return (words.pick(implies=1, equivalent=1), words.name(), ("one_of", *members))
        return self.attribute_axiom()

    def case_analysis(self) -> Term:
        """An axiom like Iocaste's or the Alcoholic's, which splits cases across individuals."""
        words = self.words
        split, role = words.name(), words.role()
        near, far = (self.rng.choice([split, ("not", split)]) for _ in range(2))
        step = ("some", words.role(), far)
        body = self.rng.choice([step, ("and", near, step), ("some", role, ("and", near, step))])
        return ("implies", body, self.rng.choice([near, words.name(), words.name()]))

    def returning(self) -> Term:
        """Successors whose bounds count their predecessor, which may have to be their witness."""
        role = self.words.role(self.words.simple_roles)
        fillers = (("and", self.words.literal(), self.meeting(inverse(role))) for _ in range(2))
        return ("and", *(("some", role, filler) for filler in fillers))

    def meeting(self, role: Term) -> Term:
        """An existential and a bound on the same role."""
        words = self.words
        count = 1 if self.horn else self.rng.choice([1, 2])
        filler = words.name if self.horn else words.literal
        witnesses = [("some", role, filler()) for _ in range(self.rng.randint(1, 2))]
        return ("and", *witnesses, ("atmost", count, role, self.rng.choice([TOP, TOP, filler()])))

    def along_a_chain(self) -> Term:
        """An axiom that lays some of a chain through unnamed individuals, or looks along it."""
        words = self.words
        _, (_, *chain), role = self.rng.choice(self.chains)
        match words.pick(lay=3, back=1.5, forward=1.5 * (not words.has("E"))):
            case "back":
                return ("implies", ("some", role, self.body(0)), words.name())
            case "forward":
                return ("implies", words.name(), ("all", role, self.head(0)))
        named = words.has("O") and self.rng.random() < 0.4
        path = (
            ("one_of", words.individual())
            if named
            else self.rng.choice([words.name(), words.name(), TOP])
        )
        for step in reversed(self.rng.choice([chain, chain, chain[1:], chain[:1]])):
            path = ("some", step, path)
        return ("implies", words.name(), path)

    def attribute_axiom(self) -> Term:
        words = self.words
        attribute, other = self.rng.sample(words.attributes, 2)
        choices = [
            ("subattribute", attribute, other),
            ("attribute_domain", attribute, self.head(0) if self.horn else words.literal()),
            ("attribute_range", attribute, words.data_range()),
            ("functional_attribute", attribute),
            ("implies", ("values", 1, attribute, words.data_range()), words.name()),
        ]
        if not self.horn:
            choices.append(("equivalent", words.name(), words.data_restriction()))
        if words.has("N"):
            choices.append(("disjoint_attributes", attribute, other))
        if words.has("U") and self.rng.random() < 0.3:
            choices += [("subattribute", other, end) for end in (TOP_ATTRIBUTE, BOTTOM_ATTRIBUTE)]
        return self.rng.choice(choices)

    def membership(self) -> Term:
        simple = self.head(0) if self.horn else self.words.literal()
        concept = simple if self.rng.random() < 0.75 else self.head(1)
        if self.words.has("T") and self.rng.random() < 0.3:
            concept = self.words.data_restriction()
        return ("instance", self.words.individual(), concept)

    def edge(self) -> Term:
        words = self.words
        return ("related", words.individual(), ("r", words.role()[1]), words.individual())

    def value(self) -> Term:
        return ("value", self.words.individual(), self.words.attribute(), self.words.value())

    def identity(self) -> Term:
        individuals = self.words.individuals
        count = min(self.rng.choice([2, 2, 2, 3]), len(individuals))
        return (self.words.pick(same=1, different=1), *self.rng.sample(individuals, count))

    def declaration(self) -> Term:
        words = self.words
        return self.rng.choice([
            ("declare", "concept", self.rng.choice([*words.concepts, "Lone", "Lone"])),
            ("declare", "role", self.rng.choice([*words.roles, "lonely"])),
            ("declare", "attribute", self.rng.choice(words.attributes)),
            ("instance", self.rng.choice([words.individual(), "lone"]), TOP),
        ])  # fmt: skip

    def corner(self) -> list[Term]:
        """A nominal or an attribute under a name of its own, more or less tied to the rest."""
        words, corner = self.words, ("c", "Corner")
        role = self.rng.choice([("r", "corner"), words.role()])
        awkward = self.rng.choice([words.nominal(), ("some", role, words.nominal())])
        facts = []
        if self.rng.random() < 0.5:
            awkward, facts = words.data_restriction(), [self.value() for _ in range(3)]
        axiom = self.rng.choice([
            ("equivalent", corner, awkward), ("implies", corner, awkward),
            ("implies", awkward, corner),
        ])  # fmt: skip
        ties = [
            ("implies", corner, words.concept(1)),
            ("implies", words.concept(1), corner),
            ("instance", words.individual(), corner),
        ]
        return [axiom, *facts, *self.rng.sample(ties, self.rng.choice([0, 1, 1, 2]))]
