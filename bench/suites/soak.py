"""Many clients on every route, some of them nuisances, under a limit on memory that bites."""

import multiprocessing
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from random import Random
from statistics import median, quantiles

from bench import dig
from bench.report import Report, duration
from bench.session import Session, log
from bench.soak.nuisances import Glutton, Ponderer, Staller
from bench.soak.site import CRASHES, FAULTS, RETRIED, Client, Site
from bench.soak.visitors import AXIOMS, FOLLOWS, Visitor

VISITORS, PONDERERS = 11, 2  # with a staller, a glutton and a bystander, sixteen
PROCESS_MB = 400
KILLS, KILLING_SHARE = 8, 0.3  # a kill empties memory, so most of the run has none
TOTALS = ["Tells", "Checks", "Slow asks", "Stalled bodies", "Bad requests", "Uploads"]
TOTALS += ["Cross products", "Unloads", "Kills"]


def _timed_ask(url: str, uri: str) -> tuple[float, bytes]:
    with closing(dig.Client(url)) as client:
        reply = client.ask(uri, ("fillers", "bystander", FOLLOWS))
    return reply.seconds, reply.body


class Bystander(Client):
    """Times a cheap ask on the shared KB, in a process where no other client's thread delays it."""

    def __init__(self, site: Site, shared: str, process: ProcessPoolExecutor) -> None:
        super().__init__(99, site)
        self.shared, self.process = shared, process
        self.seconds: list[float] = []
        edge = dig.tells([("related", "bystander", FOLLOWS, "friend")])
        self.insist(lambda client: client.tell(shared, edge))

    def weights(self) -> dict:
        return {self.ask: 1}

    def ask(self) -> None:
        def request(_: dig.Client) -> list:
            seconds, body = self.process.submit(_timed_ask, self._server.url, self.shared).result()
            self.seconds.append(seconds)
            return dig.Reply(seconds, body).answers()

        self.check(self.insist(request), [{"friend"}])

    def alone(self, count: int) -> list[float]:
        """Its times while no other client is at work."""
        self.seconds = []
        for _ in range(count):
            self.ask()
            time.sleep(self.pause)
        idle, self.seconds = self.seconds, []
        return idle


def _watch(site: Site, seconds: float, kills: int) -> list[list[float]]:
    """Kill the server now and then, and give its memory in each fifth of the time."""
    rng, began = Random(0), time.monotonic()
    due = sorted(rng.uniform(0, KILLING_SHARE) for _ in range(kills))
    fifths: list[list[float]] = [[] for _ in range(5)]
    while (share := (time.monotonic() - began) / seconds) < 1:
        if not (megabytes := site.megabytes()):
            site.counts[CRASHES] += 1
            site.restart()
        elif due and share > due[0]:
            site.counts["Kills"] += 1
            site.restart()
            del due[0]
        else:
            fifths[int(5 * share)].append(megabytes)
        time.sleep(0.1)
    return fifths


def soak(session: Session, report: Report) -> None:
    """16 clients on every route, with slow asks, stalled senders, refused input and kills."""
    seconds = session.size(session.soak_seconds, min(session.soak_seconds, 4))
    limits = {"process_mb": PROCESS_MB, "ask_seconds": session.size(10, 2), "body_mb": 64}
    limits["stall_seconds"] = session.size(5, 1)
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
        closing(Site(session, limits)) as site,
        ThreadPoolExecutor(VISITORS + PONDERERS + 3) as pool,
    ):
        shared = site.server.client.new_kb()
        site.server.client.tell(shared, dig.tells(AXIOMS))
        clients = [
            *(Visitor(number, site, shared) for number in range(VISITORS)),
            *(Ponderer(20 + number, site, shared) for number in range(PONDERERS)),
            Staller(30, site, shared),
            Glutton(31, site, session.size(100_000, 2000)),
            bystander := Bystander(site, shared, process),
        ]
        idle, ended = bystander.alone(session.size(100, 3)), threading.Event()
        runs = [pool.submit(client.run, ended) for client in clients]
        try:
            fifths = _watch(site, seconds, session.size(KILLS, 0))
        finally:
            ended.set()
        counts = sum((run.result() for run in runs), Counter())
        loaded = bystander.seconds
        idle += bystander.alone(session.size(100, 3))
        site.megabytes()
    counts += site.counts
    log(f"  {dict(counts)}")

    levels = [median(samples or [0]) for samples in fifths]
    totals = [*TOTALS, RETRIED]
    report.table(["Seconds", *totals], [[f"{seconds:.0f}", *(f"{counts[t]:,}" for t in totals)]])
    times = median(idle), median(loaded), quantiles(loaded * 2, n=100, method="inclusive")[-1]
    report.table(
        ["Median memory in each fifth (MB)", "Bystander: idle", "Median", "99th percentile"],
        [[", ".join(f"{level:.0f}" for level in levels), *map(duration, times)]],
    )
    for fault in FAULTS:
        report.at_most(fault, counts[fault], 0, "")
        if counts[fault]:
            session.faults.append(f"soak: {fault.lower()}: {counts[fault]}")
    report.at_most(f"Peak memory against a limit of {PROCESS_MB} MB", site.peak / PROCESS_MB, 1.2)
    report.at_most("Memory in the last fifth against the third", levels[4] / (levels[2] or 1), 1.1)
    report.at_most("The bystander's median time against idle", times[1] / times[0], 5)
