"""Suites over the generated families: the paper's, the cliffs, and the switches."""

from bench.outcome import NOT_RUN, TIME_OUT
from bench.report import Report, Rows, cell, duration, ratio
from bench.session import PEERS, SERVER, Session, put
from bench.workloads import families

# Family: its two sizes, the second with ten times the facts; then the same for a quick run.
CLIFFS = {
    families.diamond_ring: ((1000, 10_000), (10, 100)),
    families.clique: ((95, 300), (10, 30)),
    families.iocaste_diamonds: ((200, 2000), (5, 50)),
    families.alcoholic: ((1000, 10_000), (10, 100)),
    families.at_least: ((100, 1000), (5, 50)),
    families.transitive_chain: ((10_000, 100_000), (100, 1000)),
}
SETTINGS = {
    "all on": {},
    "no ground goal optimisation": {"ground_optim": False},
    "no projection": {"projection": False},
    "no filtering": {"filtering": False},
    "no indexing": {"indexing": False},
    "orphans as general goals": {"orphan": "general"},
    "no decomposition": {"decompose": False},
    "no projection, no decomposition": {"projection": False, "decompose": False},
    "orphans as general goals, no decomposition": {"orphan": "general", "decompose": False},
    "no hashing": {"hashing": False},
}
ABLATION_SECONDS = 5


def iocaste(session: Session, report: Report) -> None:
    """The clean Iocaste patterns, c10 to c100000."""
    sizes = session.size([10, 20, 100, 1000, 10_000, 100_000], [10, 100])
    rows = session.series(map(families.iocaste, sizes))
    _family(report, rows, sizes)
    small, large = ((workload, results[SERVER]) for workload, results in rows[-2:])
    report.growth(f"{small[0].name} to {large[0].name}: growth of the ask", small, large, "ask", 12)
    report.at_most(
        f"{large[0].name}: ask against tell", ratio(large[1].of("ask"), large[1].tell), 1
    )


def alcoholic(session: Session, report: Report) -> None:
    """The Alcoholic TBox over two chains of parents."""
    sizes = session.size([10, 100, 1000, 10_000], [3, 30])
    _family(report, session.series(map(families.alcoholic, sizes)), sizes)


def _family(report: Report, rows: Rows, sizes: list[int]) -> None:
    report.comparison(rows)
    report.plot = rows
    for size, (workload, results) in zip(sizes, rows, strict=True):
        for peer in PEERS if size >= 1000 else ():
            report.against(workload.name, results, peer)
    small, large = ((workload, results[SERVER]) for workload, results in rows[-2:])
    for measure, what in (("seconds", "time"), ("megabytes", "memory")):
        span = f"{small[0].name} to {large[0].name}"
        report.growth(f"{span}: growth of the server's {what}", small, large, measure, 12)


def noisy(session: Session, report: Report) -> None:
    """Iocaste patterns among random facts, n1 to n4."""
    names = session.size(list(families.NOISY_SIZES), ["n1"])
    rows = session.series(map(families.noisy_iocaste, names))
    report.comparison(rows)
    for peer in PEERS:
        report.against(names[-1], rows[-1][1], peer)


def cliffs(session: Session, report: Report) -> None:
    """Graph shapes on which a plain top-down search is exponential."""
    rows = []
    for family, sizes in CLIFFS.items():
        small, large = ((w, session.serve(w)) for w in map(family, session.size(*sizes)))
        for workload, outcome in (small, large):
            parts = [duration(outcome.of(part)) for part in ("tell", "ask")]
            rows.append([workload.name, f"{workload.facts:,}", *parts, cell(outcome)])
        name, outcome = large[0].name, large[1]
        report.growth(f"{name}: growth of time", small, large, "seconds", 15)
        report.at_most(
            f"{name}: total against tell", ratio(outcome.of("seconds"), outcome.tell), 20
        )
    report.table(["Workload", "Facts", "Tell", "Asks", "Server"], rows)


def ablation(session: Session, report: Report) -> None:
    """The compiler's optimisations, switched off one at a time."""
    clean = list(map(families.iocaste, session.size([100, 1000, 10_000], [10])))
    noise = list(map(families.noisy_iocaste, session.size(list(families.NOISY_SIZES), ["n1"])))
    rows = []
    for setting, switches in list(SETTINGS.items())[: session.size(None, 3)]:
        settings = {
            "reasoner": {"engine": "compiled"},
            "compiler": switches,
            "limits": {"ask_seconds": ABLATION_SECONDS},
        }
        with session.server(settings, in_memory=True) as server:
            cells = [text for family in (clean, noise) for text in _asks(session, server, family)]
        rows.append([setting, *cells])
    report.table(["Setting", *(workload.name for workload in clean + noise)], rows)


def _asks(session: Session, server, workloads: list) -> list[str]:
    cells = []
    for workload in workloads:
        if cells and cells[-1].startswith((TIME_OUT, NOT_RUN)):
            cells.append(NOT_RUN)
            continue
        uri = server.client.new_kb()
        outcome = session.noted(SERVER, workload, put(server.client, uri, workload))
        server.client.release(uri)
        cells.append(outcome.problem or duration(outcome.ask))
    return cells
