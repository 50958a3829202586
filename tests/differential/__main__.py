"""Put random KBs to digserver's engines and to other reasoners, and print each fault, shrunk."""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from bench.jars import NoJavaError
from tests.differential.compare import DATABASES, FRESH
from tests.differential.generate import (
    SHAPES,
    USUAL_SHAPES,
    generate,
    regenerate,
)
from tests.differential.generate.asks import ASKS
from tests.differential.generate.profiles import OWL2_PROFILES, PROFILES
from tests.differential.oracle import ORACLES, Oracle
from tests.differential.summary import summary
from tests.differential.workers import verdicts
from tests.engines import CONFIGURATIONS, ENGINES, SWITCHES
from tests.notation import read_file, write_case


def parser() -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    add = made.add_argument

    def add_list(option: str, known: Sequence[str], default: Sequence[str], **groups) -> None:
        def chosen(text: str) -> list[str]:
            names = [name for word in text.split(",") for name in groups.get(word, [word])]
            if unknown := set(names) - set(known):
                raise argparse.ArgumentTypeError(f"unknown: {', '.join(unknown)}")
            return [name for name in known if name in names]

        groups = {"all": known} | groups
        listing = f"{', '.join(known)}; or the groups {', '.join(groups)}"
        add(option, type=chosen, default=default, metavar="A,B", help=listing)

    add("--kbs", type=int, default=200, help="how many KBs (default 200)")
    add("--seed", type=int, default=0)
    add("--size", type=int, default=1, help="2 and up give more names, axioms and facts")
    add(
        "--oracle",
        action="store_true",
        help=f"also ask {', '.join(ORACLES)}; needs a JDK and Maven",
    )
    add_list("--profiles", list(PROFILES), list(PROFILES), new=OWL2_PROFILES)
    add_list("--shapes", SHAPES, USUAL_SHAPES)
    add_list("--asks", ASKS, ASKS)
    ours = [FRESH, *CONFIGURATIONS]
    add_list("--engines", [*ours, *DATABASES, *ORACLES], ours,
             all=ours, engines=[FRESH, *ENGINES], switches=list(SWITCHES))  # fmt: skip
    add("--in-turn", action="store_true",
        help="give each KB to only one of interpreter, search and the switches")  # fmt: skip
    add("--postgresql", metavar="URL", help="the database of the engine postgresql")
    add("--seconds", type=float, default=5, help="the limit of one ask, and of an oracle on a KB")
    add("--jobs", type=int, default=1, help="worker processes")
    add("--faults", type=int, default=5, help="stop after so many faults (default 5; 0: never)")
    add("--shrink-seconds", type=float, default=30, metavar="S", help="for each fault (default 30)")
    add(
        "--shrink-refuted",
        action="store_true",
        help="also shrink and print where the hidden model refutes an oracle",
    )
    add("--only", metavar="NAME", help="print the KB of this name, and test it alone")
    add("--file", type=Path, action="append", help="test the cases of a .kb file instead")
    return made


def cases(options: argparse.Namespace) -> list:
    if options.file:
        return [case for path in options.file for case in read_file(path)]
    if options.only:
        case = regenerate(options.only, options.size, options.asks)
        print(write_case(case))
        return [case]
    choices = (options.profiles, options.size, options.shapes, options.asks)
    return [partial(generate, options.seed, number, *choices) for number in range(options.kbs)]


def main(arguments: list[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if "postgresql" in options.engines and not options.postgresql:
        parser().error("the engine postgresql needs --postgresql URL")
    oracles = [name for name in ORACLES if options.oracle and name not in options.engines]
    try:
        for name in set(ORACLES) & {*oracles, *options.engines}:
            Oracle(name, options.seconds)  # fetched once, before the workers start
    except NoJavaError as error:
        parser().error(f"no oracle: {error}")
    tasks = ((case, n if options.in_turn else None) for n, case in enumerate(cases(options)))
    results = verdicts(
        tasks, options.jobs, tested=options.engines, oracles=oracles, seconds=options.seconds,
        postgresql=options.postgresql, shrink_seconds=options.shrink_seconds,
        shrink_refuted=options.shrink_refuted,
    )  # fmt: skip
    counts, start = Counter(), time.monotonic()
    with closing(results):
        for verdict in results:
            counts.update(verdict.counts)
            if verdict.report or verdict.aside:
                print(verdict.report or verdict.aside, flush=True)
            if slow := [name for name in options.engines if verdict.counts["time-outs", name]]:
                print(f"; {verdict.name}: time-out in {', '.join(slow)}", flush=True)
            if counts["KBs", ""] % 1000 == 0:
                print(f"; {counts['KBs', '']} KBs, {time.monotonic() - start:.0f} s", flush=True)
            if 0 < options.faults <= counts["faults", ""]:
                break
    print(*summary(counts, [*oracles[:1], *options.engines]), sep="\n")
    return 1 if counts["faults", ""] else 0


if __name__ == "__main__":
    sys.exit(main())
