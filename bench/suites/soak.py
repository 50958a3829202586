"""Many clients at once, each checking every reply against its own record of what it told."""

import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from random import Random
from statistics import median

from bench import dig
from bench.report import Report
from bench.session import Session, log
from bench.workloads.families import ANSWER, CHILD, IOCASTE, PATRICIDE, iocaste_answers

CLIENTS = 16
MARKED, FOLLOWS = ("c", "Marked"), ("r", "follows")
AXIOMS = [*IOCASTE, ("implies", ("some", FOLLOWS, MARKED), MARKED)]
WRONG, LOST, ACCEPTED = "Wrong answers", "Lost or phantom facts", "Bad requests accepted"
REFUSED = "Good requests refused"


class Visitor:
    """Edits and queries a KB of its own, and its own corner of a KB that all visitors share."""

    def __init__(self, number: int, url: str, shared: str) -> None:
        self.name, self.rng = f"v{number}", Random(number)
        self.client, self.shared = dig.Client(url), shared
        self.counts: Counter[str] = Counter()
        self.posted: list[str] = []
        self.generation = 0
        self.open()

    def open(self) -> None:
        self.generation += 1
        self.people = [f"{self.name}g{self.generation}p{n}" for n in range(40)]
        self.facts: dict[tuple, None] = {}
        self.uri = self.client.new_kb()
        self.client.tell(self.uri, dig.tells(AXIOMS))

    def run(self, deadline: float) -> Counter[str]:
        weights = {
            self.tell: 25, self.retract: 5, self.ask: 30, self.read_back: 8, self.share: 20,
            self.misbehave: 10, self.release: 2,
        }  # fmt: skip
        with closing(self.client):
            while time.monotonic() < deadline:
                action = self.rng.choices(list(weights), list(weights.values()))[0]
                self.counts[action.__name__] += 1
                self.attempt(action)
            self.attempt(self.read_back)
        return self.counts

    def attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except dig.DigError as error:
            if not self.counts[REFUSED]:
                log(f"  {action.__name__}: {error}")
            self.counts[REFUSED] += 1

    def fact(self) -> tuple:
        a, b = self.rng.choices(self.people, k=2)
        guilt = PATRICIDE if self.people.index(a) % 2 else ("not", PATRICIDE)
        options = [
            ("related", a, CHILD, b), ("related", a, FOLLOWS, b),
            ("instance", a, guilt), ("instance", a, MARKED),
        ]  # fmt: skip
        return self.rng.choices(options, [8, 4, 2, 0.3])[0]

    def expect(self, uri: str, ask: tuple, answer: set, fault: str) -> None:
        self.counts[fault] += self.client.ask(uri, ask).answers() != [frozenset(answer)]

    def tell(self) -> None:
        facts = dict.fromkeys(self.fact() for _ in range(self.rng.randint(1, 15)))
        self.client.tell(self.uri, dig.tells(facts))
        self.facts |= facts

    def retract(self) -> None:
        if facts := self.rng.sample(list(self.facts), min(3, len(self.facts))):
            self.client.tell(self.uri, b"<retract>%s</retract>" % dig.tells(facts))
            self.facts = {fact: None for fact in self.facts if fact not in facts}

    def ask(self) -> None:
        if self.rng.random() < 0.5:
            self.expect(self.uri, ("instances", ANSWER), iocaste_answers(self.facts), WRONG)
            return
        marked = {fact[1] for fact in self.facts if fact[2] == MARKED}
        while new := {a for a, b in self.pairs(FOLLOWS) if b in marked} - marked:
            marked |= new
        self.expect(self.uri, ("instances", MARKED), marked, WRONG)

    def pairs(self, role: tuple) -> set:
        return {(fact[1], fact[3]) for fact in self.facts if fact[2] == role}

    def read_back(self) -> None:
        for role in (CHILD, FOLLOWS):
            self.expect(self.uri, ("pairs", role), self.pairs(role), LOST)
        self.expect(self.shared, ("fillers", self.name, FOLLOWS), set(self.posted), LOST)

    def share(self) -> None:
        """Add a fact to the shared KB and withdraw an old one, so that its size stays level."""
        name = f"{self.name}n{self.counts['share'] % 100}"
        edit = dig.tells([("related", self.name, FOLLOWS, name)])
        for old in self.posted[:-19]:
            edit += b"<retract>%s</retract>" % dig.tells([("related", self.name, FOLLOWS, old)])
        self.client.tell(self.shared, edit)
        self.posted = [*self.posted[-19:], name]
        self.expect(self.shared, ("fillers", self.name, FOLLOWS), set(self.posted), LOST)

    def misbehave(self) -> None:
        """A bad tell starts with a good fact, which must leave no trace."""
        good = dig.tells([("related", "phantom", CHILD, "phantom")])
        request = self.rng.choice([
            ("tells", self.uri, good + b"<related><individual name="),
            ("tells", self.uri, good + b"<nonsense/>"),
            ("tells", self.uri, good + b'<transitive><catom name="A"/><top/></transitive>'),
            ("tells", "urn:no-such-kb", good),
            ("asks", self.uri, b'<nonsense id="q"/>'),
        ])  # fmt: skip
        self.counts[ACCEPTED] += self.client.send(*request).root.find(".//{*}error") is None

    def release(self) -> None:
        self.read_back()
        self.client.release(self.uri)
        reply = self.client.ask(self.uri, ("instances", ANSWER))
        self.counts[ACCEPTED] += reply.root.find(".//{*}error") is None
        self.open()


def soak(session: Session, report: Report) -> None:
    """16 clients mixing tells, asks, bad requests and releases."""
    seconds = session.size(session.soak_seconds, min(session.soak_seconds, 4))
    with session.server() as server, ThreadPoolExecutor(CLIENTS) as pool:
        shared = server.client.new_kb()
        server.client.tell(shared, dig.tells(AXIOMS))
        visitors = [Visitor(number, server.url, shared) for number in range(CLIENTS)]
        deadline = time.monotonic() + seconds
        runs = [pool.submit(visitor.run, deadline) for visitor in visitors]
        fifths: list[list[float]] = [[] for _ in range(5)]
        for sample in range(100):
            time.sleep(seconds / 100)
            fifths[sample // 20].append(server.megabytes("VmRSS"))
        counts = sum((run.result() for run in runs), Counter())
    memory = [median(samples) for samples in fifths]
    totals = {
        "Tells": counts["tell"] + counts["retract"] + counts["share"],
        "Checks": counts["ask"] + counts["read_back"] + counts["share"],
        "Bad requests": counts["misbehave"],
        "Releases": counts["release"],
    }
    levels = ", ".join(f"{megabytes:.0f}" for megabytes in memory)
    report.table(
        ["Seconds", *totals, "Memory in each fifth (MB)"],
        [[f"{seconds:.0f}", *(f"{count:,}" for count in totals.values()), levels]],
    )
    for fault in (WRONG, LOST, ACCEPTED, REFUSED):
        report.at_most(fault, counts[fault], 0, "")
        if counts[fault]:
            session.faults.append(f"soak: {fault.lower()}: {counts[fault]}")
    report.at_most("Memory in the last fifth against the second", memory[4] / memory[1], 1.1)
