"""Another reasoner, in one long-lived JVM, that answers *probes*.

A probe is: does the KB stay consistent if this individual is in that concept? A request is one
line of tab-separated fields: an ontology, then one field per concept, holding its IRI and those of
the individuals to try. The reply is ``inconsistent``, ``failed REASON``, or ``consistent``
followed by a colon and a row of bits for each concept.
"""

import select
import subprocess
from pathlib import Path

from bench import functional, jars
from digserver.terms.statements import Term
from tests.differential.oracle.chains import with_simple_roles
from tests.notation import names

Probes = dict[Term, dict[str, bool]]
"""For each concept, whether each of some individuals can be in it."""
TIME_LIMIT = "time limit"
PATIENCE = 10
"""The time limit is on CPU time. A JVM that is silent for so many times as long is replaced."""


class PeerError(Exception):
    """The peer gave no answer."""


def with_counted_ranges_named(statements: list[Term]) -> list[Term]:
    """HermiT 1.4.5 miscounts the values in a union or an intersection, but not in a datatype."""
    labels: dict[Term, str] = {}

    def rewritten(term):
        match term:
            case ("values", count, attribute, ("and" | "or" | "not", *_) as within) if count > 1:
                name = labels.setdefault(within, f"probe-range-{len(labels)}")
                return ("values", count, attribute, ("datatype", name))
        return tuple(map(rewritten, term)) if isinstance(term, tuple) else term

    statements = [rewritten(s) if names([s], "A") else s for s in statements]
    return statements + [("defined_datatype", name, within) for within, name in labels.items()]


REWRITINGS = {
    "hermit": [with_simple_roles, with_counted_ranges_named],
    "openllet": [with_simple_roles],
    "jfact": [],  # so that it checks them
}


class Peer:
    def __init__(self, name: str, seconds: float) -> None:
        drivers = ["Probe", "HermitProbe"] if name == "hermit" else ["Probe"]
        sources = [Path(__file__).with_name(f"{driver}.java") for driver in drivers]
        self._command = [
            *("java", "-Xmx768m", "-Xss16m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
            *("-cp", jars.classpath(name, *sources), drivers[-1]),
            *(str(round(seconds * 1000)), jars.FACTORIES[name]),
        ]
        self._rewritings = REWRITINGS[name]
        self._seconds = seconds
        self._process: subprocess.Popen | None = None

    def probe(self, statements: list[Term], probes: Probes) -> Probes | None:
        """The probes with their results, or None if the statements are inconsistent."""
        labels = [f"probe-{number}" for number in range(len(probes))]
        meanings = [
            ("implies", ("c", n), concept) for n, concept in zip(labels, probes, strict=True)
        ]
        statements = [*statements, *meanings]
        for rewritten in self._rewritings:
            statements = rewritten(statements)
        fields = [functional.document(statements).replace("\n", " ")]
        for label, tried in zip(labels, probes.values(), strict=True):
            fields.append(" ".join(functional.iri(name)[1:-1] for name in (label, *tried)))
        verdict, _, rest = self._exchange("\t".join(fields)).partition(" ")
        if verdict == "inconsistent":
            return None
        if verdict != "consistent":
            raise PeerError(rest)
        return {
            concept: dict(zip(tried, (bit == "1" for bit in bits[1:]), strict=True))
            for (concept, tried), bits in zip(probes.items(), rest.split(), strict=True)
        }

    def close(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
            self._process = None

    def _exchange(self, request: str) -> str:
        if self._process is None:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                self._command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, encoding="utf-8"
            )
            if self._process.stdout.readline() != "ready\n":
                raise RuntimeError(f"the oracle does not start; try: {' '.join(self._command)}")
        print(request, file=self._process.stdin, flush=True)
        ready = select.select([self._process.stdout], [], [], self._seconds * PATIENCE)[0]
        if ready and (reply := self._process.stdout.readline().strip()):
            return reply
        self.close()  # it ends itself if the reasoner will not stop
        raise PeerError(TIME_LIMIT)
