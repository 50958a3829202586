"""Ordinary clients, each checking every reply against its own record of what it told."""

import json
from urllib.parse import urlencode

from bench import dig
from bench.soak.site import ACCEPTED, LOST, WRONG, Client, Site
from bench.workloads.families import ANSWER, CHILD, IOCASTE, PATRICIDE, iocaste_answers

MARKED, FOLLOWS = ("c", "urn:Marked"), ("r", "urn:follows")
AXIOMS = [*IOCASTE, ("implies", ("some", FOLLOWS, MARKED), MARKED)]
SPARQL = "application/sparql-query"


class Visitor(Client):
    """Edits and queries a KB of its own, and its own corner of a KB that all visitors share."""

    pause = 0.15

    def __init__(self, number: int, site: Site, shared: str) -> None:
        super().__init__(number, site)
        self.shared = shared
        self.posted: list[str] = []
        self.generation = 0
        self.open()

    def weights(self) -> dict:
        return {
            self.tell: 25, self.retract: 5, self.ask: 20, self.query: 6, self.browse: 6,
            self.read_back: 8, self.share: 20, self.misbehave: 8, self.release: 1, self.monitor: 1,
        }  # fmt: skip

    def finish(self) -> None:
        self.read_back()

    def open(self) -> None:
        self.generation += 1
        self.people = [f"urn:{self.name}g{self.generation}p{n}" for n in range(40)]
        self.facts: dict[tuple, None] = {}
        self.uri = self.insist(dig.Client.new_kb)
        self.send(self.uri, dig.tells(AXIOMS))

    def send(self, uri: str, edit: bytes) -> None:
        self.insist(lambda client: client.tell(uri, edit))
        self.counts["Tells"] += 1

    def fact(self) -> tuple:
        a, b = self.rng.choices(self.people, k=2)
        guilt = PATRICIDE if self.people.index(a) % 2 else ("not", PATRICIDE)
        options = [
            ("related", a, CHILD, b), ("related", a, FOLLOWS, b),
            ("instance", a, guilt), ("instance", a, MARKED),
        ]  # fmt: skip
        return self.rng.choices(options, [8, 4, 2, 0.3])[0]

    def expect(self, uri: str, ask: tuple, answer: set, fault: str = WRONG) -> None:
        self.check(self.insist(lambda client: client.ask(uri, ask).answers()), [answer], fault)

    def tell(self) -> None:
        facts = dict.fromkeys(self.fact() for _ in range(self.rng.randint(1, 15)))
        self.send(self.uri, dig.tells(facts))
        self.facts |= facts

    def retract(self) -> None:
        if facts := self.rng.sample(list(self.facts), min(3, len(self.facts))):
            self.send(self.uri, dig.retraction(facts))
            self.facts = {fact: None for fact in self.facts if fact not in facts}

    def marked(self) -> set[str]:
        marked = {fact[1] for fact in self.facts if fact[2] == MARKED}
        while new := {a for a, b in self.pairs(FOLLOWS) if b in marked} - marked:
            marked |= new
        return marked

    def pairs(self, role: tuple) -> set:
        return {(fact[1], fact[3]) for fact in self.facts if fact[2] == role}

    def ask(self) -> None:
        if self.rng.random() < 0.5:
            self.expect(self.uri, ("instances", ANSWER), iocaste_answers(self.facts))
        else:  # a new concept each time, so that the caches must be trimmed
            unknown = ("c", f"urn:C{self.counts['ask']}")
            self.expect(self.uri, ("instances", ("or", MARKED, unknown)), self.marked())

    def query(self) -> None:
        path = f"/sparql?{urlencode({'default-graph-uri': self.uri})}"
        text = f"SELECT ?x {{ ?x a <{MARKED[1]}> }}".encode()
        reply = json.loads(self.insist(lambda _: self.http("POST", path, text, SPARQL)))
        self.check({row["x"]["value"] for row in reply["results"]["bindings"]}, self.marked())

    def browse(self) -> None:
        def console(question: str) -> bytes:
            body = json.dumps({"kb": self.uri, "text": f"<{MARKED[1]}>"}).encode()
            return self.insist(lambda _: self.http("POST", f"/console/{question}", body))

        self.check(
            {row["name"] for row in json.loads(console("instances"))["instances"]}, self.marked()
        )
        console(self.rng.choice(["tree", "properties", "ontology", "download/instances"]))

    def monitor(self) -> None:
        for path in ("/", "/health", "/metrics", "/console/kbs"):
            self.insist(lambda _, path=path: self.http("GET", path))

    def read_back(self) -> None:
        for role in (CHILD, FOLLOWS):
            self.expect(self.uri, ("pairs", role), self.pairs(role), LOST)
        self.expect(self.shared, ("fillers", self.name, FOLLOWS), set(self.posted), LOST)

    def share(self) -> None:
        """Add a fact to the shared KB and withdraw an old one, so that its size stays level."""
        name = f"{self.name}n{self.counts['share'] % 100}"
        edit = dig.tells([("related", self.name, FOLLOWS, name)])
        for old in self.posted[:-19]:
            edit += dig.retraction([("related", self.name, FOLLOWS, old)])
        self.send(self.shared, edit)
        self.posted = [*self.posted[-19:], name]
        self.expect(self.shared, ("fillers", self.name, FOLLOWS), set(self.posted), LOST)

    def refused(self, *request: str | bytes) -> None:
        reply = self.across_kills(lambda client: client.send(*request))
        self.counts["Bad requests"] += 1
        if reply.root.find(".//{*}error") is None:
            self.fault(ACCEPTED, str(request))

    def misbehave(self) -> None:
        """A bad tell starts with a good fact, which must leave no trace."""
        good = dig.tells([("related", "phantom", CHILD, "phantom")])
        request = self.rng.choice([
            ("tells", self.uri, good + b"<related><individual name="),
            ("tells", self.uri, good + b"<nonsense/>"),
            ("tells", self.uri, good + b'<transitive><catom name="A"/><top/></transitive>'),
            ("tells", self.uri, good + b"<impliesc>" + b"<not>" * 2000),
            ("tells", "urn:no-such-kb", good),
            ("asks", self.uri, b'<nonsense id="q"/>'),
        ])  # fmt: skip
        self.refused(*request)

    def release(self) -> None:
        self.read_back()
        self.across_kills(lambda client: client.release(self.uri))  # no limit may stop this
        self.refused("asks", self.uri, dig.ask(("instances", ANSWER), 0).encode())
        self.open()
