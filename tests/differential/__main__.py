"""Put random KBs to digserver's engines and to HermiT, and print each disagreement, shrunk."""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from tests.differential.compare import ABOUT_INDIVIDUALS, DATABASES, HERMIT
from tests.differential.generate import HIERARCHY_ASKS, PROFILES, generate
from tests.differential.workers import verdicts
from tests.engines import CONFIGURATIONS, ENGINES, SWITCHES
from tests.notation import Case, Tell, read_file, write_case

GROUPS = {"all": list(CONFIGURATIONS), "engines": list(ENGINES), "switches": list(SWITCHES)}
ASKS = ["consistent", *ABOUT_INDIVIDUALS, "satisfiable", "subsumes", *HIERARCHY_ASKS]


def _choice_of(known: list[str], groups: dict[str, list[str]]):
    def names(text: str) -> list[str]:
        chosen = [name for word in text.split(",") for name in groups.get(word, [word])]
        if unknown := set(chosen) - set(known):
            raise argparse.ArgumentTypeError(f"unknown: {', '.join(unknown)}")
        return [name for name in known if name in chosen]

    return names


def parser() -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    add = made.add_argument
    reasoners = [*CONFIGURATIONS, *DATABASES]
    add("--kbs", type=int, default=200, help="how many KBs (default 200)")
    add("--seed", type=int, default=0)
    add("--size", type=int, default=1, help="2 and up give more names, axioms and facts")
    add("--oracle", type=Path, metavar="DIR", help="the owlready2 package folder")
    add("--profiles", type=_choice_of(list(PROFILES), {}), default=list(PROFILES), metavar="A,B",
        help=", ".join(PROFILES))  # fmt: skip
    add("--engines", type=_choice_of(reasoners, GROUPS), default=GROUPS["all"], metavar="A,B",
        help=f"{', '.join(reasoners)}; or the groups engines, switches, all (default)")  # fmt: skip
    add("--in-turn", action="store_true",
        help="give each KB to only one of interpreter, search and the switches")  # fmt: skip
    add("--asks", type=_choice_of(ASKS, {}), default=ASKS, metavar="A,B", help=", ".join(ASKS))
    add("--postgresql", metavar="URL", help="the database of the engine postgresql")
    add("--seconds", type=float, default=5, help="the limit of one ask, and of the oracle on a KB")
    add("--jobs", type=int, default=1, help="worker processes")
    add("--faults", type=int, default=5, help="stop after so many faults (default 5; 0: never)")
    add("--no-shrink", action="store_true")
    add("--only", type=int, metavar="N", help="print KB number N of the run, and test it alone")
    add("--file", type=Path, action="append", help="test the cases of a .kb file instead")
    return made


def cases(options: argparse.Namespace) -> Iterator[Case]:
    if options.file:
        yield from (case for path in options.file for case in read_file(path))
        return
    for number in range(options.kbs) if options.only is None else [options.only]:
        case = generate(options.seed, number, options.profiles, options.size)
        kept = (s for s in case.steps if isinstance(s, Tell) or s.query[0] in options.asks)
        case = replace(case, steps=tuple(kept))
        if options.only is not None:
            print(write_case(case))
        yield case


def summary(counts: Counter, reasoners: list[str]) -> Iterator[str]:
    def share(part: int, whole: int) -> str:
        return f"{part / whole:.2%}" if whole else "-"

    kbs, asks = counts["KBs", ""], counts["asks", ""]
    yield (
        f"{kbs} KBs, {asks} asks; {share(counts['inconsistent', ''], kbs)} are inconsistent, "
        f"{share(counts['entailing', ''], kbs)} entail a literal that was not told"
    )
    row = "{:16}{:>7}{:>8}{:>11}{:>10}{:>10}{:>8}".format
    yield row("", "KBs", "faults", "time-outs", "decided", "of SHIQ", "CPU s")
    for name in reasoners:
        yield row(
            name,
            *(counts[what, name] for what in ("KBs", "faults", "time-outs")),
            share(counts["decided", name], counts["asks", name]),
            share(counts["SHIQ decided", name], counts["SHIQ asks", name]),
            "-" if name == HERMIT else f"{counts['seconds', name]:.1f}",
        )
    yield "'of SHIQ': the asks about individuals on consistent SHIQ KBs with unique names"
    for (what, reason), count in counts.most_common():
        if what == "compiled left" and count:
            yield f"compiled left {count} of those: {reason}"
    if HERMIT in reasoners:
        yield f"{counts['oracle faults', '']} KBs on which Pellet sided with us against HermiT"
    yield f"{counts['faults', '']} KBs with a fault"


def main(arguments: list[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if "postgresql" in options.engines and not options.postgresql:
        parser().error("the engine postgresql needs --postgresql URL")
    counts, start = Counter(), time.monotonic()
    with closing(verdicts(cases(options), options)) as results:
        for verdict in results:
            counts.update(verdict.counts)
            if verdict.report:
                print(verdict.report, flush=True)
            if slow := [name for name in options.engines if verdict.counts["time-outs", name]]:
                print(f"; {verdict.name}: time-out in {', '.join(slow)}", flush=True)
            if verdict.counts["oracle faults", ""]:
                print(f"; {verdict.name}: Pellet sided with us against HermiT", flush=True)
            if counts["KBs", ""] % 1000 == 0:
                print(f"; {counts['KBs', '']} KBs, {time.monotonic() - start:.0f} s", flush=True)
            if 0 < options.faults <= counts["faults", ""]:
                break
    print(*summary(counts, [HERMIT] * bool(options.oracle) + options.engines), sep="\n")
    return 1 if counts["faults", ""] else 0


if __name__ == "__main__":
    sys.exit(main())
