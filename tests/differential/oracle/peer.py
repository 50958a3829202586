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

Probes = dict[Term, dict[str, bool]]
"""For each concept, whether each of some individuals can be in it."""
TIME_LIMIT = "time limit"
PATIENCE = 10
"""The time limit is on CPU time. A JVM that is silent for so many times as long is replaced."""


class PeerError(Exception):
    """The peer gave no answer."""


class Peer:
    def __init__(self, name: str, seconds: float) -> None:
        drivers = ["Probe", "HermitProbe"] if name == "hermit" else ["Probe"]
        sources = [Path(__file__).with_name(f"{driver}.java") for driver in drivers]
        self._command = [
            *("java", "-Xmx768m", "-Xss16m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
            *("-cp", jars.classpath(name, *sources), drivers[-1]),
            *(str(round(seconds * 1000)), jars.FACTORIES[name]),
        ]
        # JFact gets the role axioms as they are, and so checks the rewriting.
        self._rewritten = list if name == "jfact" else with_simple_roles
        self._seconds = seconds
        self._process: subprocess.Popen | None = None

    def probe(self, statements: list[Term], probes: Probes) -> Probes | None:
        """The probes with their results, or None if the statements are inconsistent."""
        labels = [f"probe-{number}" for number in range(len(probes))]
        meanings = [
            ("implies", ("c", n), concept) for n, concept in zip(labels, probes, strict=True)
        ]
        ontology = functional.document(self._rewritten([*statements, *meanings]))
        fields = [ontology.replace("\n", " ")]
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
