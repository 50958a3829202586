"""Measure digserver beside Konclude, HermiT and Openllet, and update the pages of results."""

import argparse
import gc
import sys
import tempfile
import time
import traceback
from pathlib import Path

from bench import plot
from bench.report import MISSED, Report, machine, page_of, update_page
from bench.session import ELK, SYSTEMS, Session, UnavailableError, log
from bench.suites import SUITES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "docs" / "performance.md", ROOT / "bench" / "results.md"]


def _system(name: str) -> str:
    return "openllet" if name == "pellet" else name  # Openllet continues Pellet


def parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:12} {suite.__doc__}" for name, suite in SUITES.items())
    made = argparse.ArgumentParser(
        prog="./run bench",
        description=__doc__,
        epilog=f"suites:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = made.add_argument
    add("suites", nargs="*", metavar="SUITE", help="default: all")
    add("--data", type=Path, metavar="DIR", help="the folder of public data")
    add("--quick", action="store_true", help="small sizes; write no page unless --page is given")
    add("--page", type=Path, metavar="FILE", help="the page to update instead of the manual's")
    add("--without", action="append", default=[], type=_system,
        choices=[name.lower() for name in (*SYSTEMS[1:], ELK)],
        help="leave out a peer, or our cold command; may be repeated")  # fmt: skip
    add("--peers", help=argparse.SUPPRESS)  # still accepted; Maven fetches the peers now
    add("--engine", default="auto", choices=["auto", "compiled", "tableau"])
    add("--runs", type=int, default=1, choices=[1, 3, 5], help="compare medians of so many runs")
    for option, default, what in [
        ("--peer-seconds", 20, "time limit of the Java peers"),
        ("--konclude-seconds", 60, "time limit of Konclude"),
        ("--our-seconds", 120, "time limit of one of our asks or commands"),
        ("--soak-seconds", 300, "length of the soak"),
    ]:
        add(option, type=float, default=default, metavar="S", help=f"{what} (default {default})")
    add("--postgresql", metavar="URL", help="a database to use instead of starting one")
    return made


def run_suite(name: str, session: Session, pages: list[Path]) -> Report:
    log(f"{name}: {SUITES[name].__doc__}")
    report, start = Report(), time.monotonic()
    try:
        SUITES[name](session, report)
    except UnavailableError as reason:
        log(f"  skipped: {reason}")
        return report
    except Exception as error:
        traceback.print_exc()
        session.faults.append(f"{name}: {error}")
        report.note(f"**The suite failed** with {type(error).__name__}.")
    log(f"  took {time.monotonic() - start:.0f} s")
    print(f"\n## {name}\n\n{report.markdown()}\n", flush=True)
    if pages:
        page = page_of(name, pages)
        if report.plot:
            plot.draw(report.plot, page.parent / "images" / f"{name}.svg")
            report.note(f"![Time and memory against the number of facts](images/{name}.svg)")
        if report.bars:
            plot.compare(report.bars, page.parent / "images" / f"{name}.svg")
            report.note(f"![Time and memory of each command](images/{name}.svg)")
        flags = " --quick" * session.quick + f" --runs {session.runs}" * (session.runs > 1)
        flags += f" --engine {session.engine}" * (session.engine != "auto")
        flags += f" --soak-seconds {session.soak_seconds:g}" * (name == "soak")
        method = f"Measured by `./run bench{flags} {name}` on {machine()}."
        update_page(page, name, f"{report.markdown()}\n\n{method}")
    return report


def main(arguments: list[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if unknown := set(options.suites) - set(SUITES):
        parser().error(f"no suite {', '.join(unknown)}; choose from {', '.join(SUITES)}")
    if options.data and not (options.data / "ontologies").is_dir():
        parser().error(f"{options.data / 'ontologies'} is not a folder")
    pages = [options.page] if options.page else [] if options.quick else PAGES
    with tempfile.TemporaryDirectory(prefix="digserver-bench-") as scratch:
        session = Session(
            scratch=Path(scratch),
            quick=options.quick,
            data=options.data,
            systems=[name for name in (*SYSTEMS, ELK) if name.lower() not in options.without],
            engine=options.engine,
            runs=options.runs,
            our_seconds=options.our_seconds,
            peer_seconds=options.peer_seconds,
            konclude_seconds=options.konclude_seconds,
            soak_seconds=options.soak_seconds,
            postgresql=options.postgresql,
        )
        reports = [run_suite(name, session, pages) for name in options.suites or SUITES]
    bounds = [bound for report in reports for bound in report.bounds]
    missed = [bound for bound in bounds if bound.verdict == MISSED]
    print(f"{len(missed)} of {len(bounds)} bounds missed{' at quick sizes' * options.quick}")
    for what, target, measured, _ in missed:
        print(f"  {what}: {measured}, target {target}")
    for fault in session.faults:
        print(f"FAULT {fault}")
    return 1 if session.faults else 0


if __name__ == "__main__":
    gc.disable()  # collections over millions of terms would pause the client while it is timing
    sys.exit(main())
