"""One run of the benchmarks: its options, and measuring every system on a workload."""

import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from bench import commands, dig, jars, server
from bench.outcome import ERROR, NOT_RUN, OUT_OF_MEMORY, TIME_OUT, Outcome
from bench.workloads import UNSATISFIABLE, Answers, Workload
from digserver.terms.statements import BOTTOM

SERVER, COMMAND = "server", "command"
PEERS = KONCLUDE, HERMIT, OPENLLET = "Konclude", "HermiT", "Openllet"
ELK = "ELK"
"""It knows only EL, so it runs only where a suite names it."""
SYSTEMS = (SERVER, COMMAND, *PEERS)
Results = dict[str, Outcome]
"""By system."""


class UnavailableError(Exception):
    """A suite needs something that this machine or this run does not have."""


@dataclass
class Session:
    scratch: Path
    quick: bool
    data: Path | None
    systems: list[str]
    engine: str
    runs: int
    our_seconds: float
    peer_seconds: float
    konclude_seconds: float
    soak_seconds: float
    postgresql: str | None
    faults: list[str] = field(default_factory=list)
    """Wrong answers and crashes of digserver."""

    def __post_init__(self) -> None:
        self._commands = {COMMAND: partial(commands.cold, limit=self.our_seconds)}
        if commands.konclude_program():
            self._commands[KONCLUDE] = partial(commands.konclude, limit=self.konclude_seconds)
        elif KONCLUDE in self.systems:
            log(f"{KONCLUDE} was not found, and is left out; see docs/performance.md")
        for name in filter(self.systems.__contains__, (HERMIT, OPENLLET, ELK)):
            try:
                classpath = jars.classpath(name.lower(), commands.HERE / "Peer.java")
            except jars.NoJavaError as reason:
                log(f"{name} is left out: {reason}")
                continue
            run = partial(commands.java, name.lower(), classpath)
            self._commands[name] = partial(run, limit=self.peer_seconds)

    def size(self, full, quick):
        return quick if self.quick else full

    def server(self, settings: dict | None = None, **how) -> AbstractContextManager[server.Server]:
        defaults = {
            "reasoner": {"engine": self.engine},
            "limits": {"ask_seconds": self.our_seconds},
        }
        return server.running(defaults | (settings or {}), **how)

    def serve(self, workload: Workload, then: Callable | None = None) -> Outcome:
        """Tell and ask on a new server with its journal on; ``then`` gets the client and the KB."""
        return self.median(lambda: self._serve(workload, then))

    def median(self, run: Callable[[], Outcome]) -> Outcome:
        outcomes = []
        for _ in range(self.runs):
            outcomes.append(run())
            if outcomes[-1].problem:
                return outcomes[-1]
        return sorted(outcomes, key=lambda outcome: outcome.seconds)[len(outcomes) // 2]

    def _serve(self, workload: Workload, then: Callable | None) -> Outcome:
        with self.server() as running:
            uri = running.client.new_kb()
            outcome = put(running.client, uri, workload)
            if not outcome.problem:
                outcome.megabytes = running.megabytes()
                if then:
                    then(running.client, uri)
        return self.noted(SERVER, workload, outcome)

    def race(
        self,
        workload: Workload,
        smaller: Results | None = None,
        systems: Sequence[str] = SYSTEMS,
        then: Callable | None = None,
    ) -> Results:
        """Run each system, except those that ran out of time or memory on a smaller workload."""
        results = {name: Outcome(problem=NOT_RUN) for name in (*SYSTEMS, *systems)}
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            files = commands.Files(workload, Path(folder))
            for name in systems:
                before = (smaller or {}).get(name, Outcome())
                if before.problem in (TIME_OUT, OUT_OF_MEMORY, NOT_RUN) and before.seconds:
                    results[name] = Outcome(before.seconds, problem=NOT_RUN)
                elif name == SERVER:
                    results[name] = self.serve(workload, then)
                elif name in self.systems and name in self._commands:
                    results[name] = self.median(partial(self._command, name, files))
        return results

    def _command(self, name: str, files: commands.Files) -> Outcome:
        return self.noted(name, files.workload, self._commands[name](files))

    def series(self, workloads: Iterable[Workload]) -> list[tuple[Workload, Results]]:
        """Race on workloads of growing size."""
        rows, results = [], None
        for workload in workloads:
            results = self.race(workload, results)
            rows.append((workload, results))
        return rows

    def noted(self, system: str, workload: Workload, outcome: Outcome) -> Outcome:
        result = f"{outcome.problem} {outcome.detail}".strip() or f"{outcome.seconds:.3f} s"
        log(f"  {workload.name}, {system}: {result}")
        if system in (SERVER, COMMAND) and outcome.problem not in ("", TIME_OUT):
            self.faults.append(f"{workload.name}, {system}: {result}")
        return outcome


def put(client: dig.Client, uri: str, workload: Workload) -> Outcome:
    """Tell a workload, put its asks, and check the answers."""
    outcome = Outcome()
    try:
        outcome.tell = client.tell(uri, workload.tells)
        answers = _ask(client, uri, workload, outcome.asks)
    except (dig.DigError, OSError, ValueError) as error:
        if limit := re.search(r"limits.ask_seconds is (\d+(\.\d+)?)", str(error)):
            return Outcome(float(limit[1]), problem=TIME_OUT)
        return Outcome(problem=ERROR, detail=str(error))
    outcome.seconds = outcome.tell + outcome.ask
    return outcome.check(workload, answers)


def timed(client: dig.Client, uri: str, ask: tuple, expected: object) -> float:
    """The seconds that one ask takes. Any other answer than the expected one ends the suite."""
    reply = client.ask(uri, ask)
    if reply.answers() != [expected]:
        raise ValueError(f"wrong answer to {ask}")
    return reply.seconds


def _ask(client: dig.Client, uri: str, workload: Workload, seconds: dict[str, float]) -> Answers:
    if workload.task == "query":
        replies = {label: client.ask(uri, ask) for label, ask in workload.asks.items()}
        seconds |= {label: reply.seconds for label, reply in replies.items()}
        return {label: reply.answers()[0] for label, reply in replies.items()}
    if workload.task == "realise":
        reply = client.ask(uri, *workload.asks.values())
        seconds["all"] = reply.seconds
        return dict(zip(workload.asks, reply.answers(), strict=True))
    classes = list(workload.expected)
    asks = [
        (relation, ("c", name)) for name in classes for relation in ("ancestors", "equivalents")
    ]
    reply = client.ask(uri, ("equivalents", BOTTOM), *asks)
    seconds["all"] = reply.seconds
    empty, *sets = reply.raise_errors().answers()
    return {
        name: UNSATISFIABLE if name in empty else (above | beside) - {name}
        for name, above, beside in zip(classes, sets[::2], sets[1::2], strict=True)
    }


def log(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
