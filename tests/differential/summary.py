"""The counts of a run, and the table that shows them."""

from collections import Counter
from collections.abc import Iterator

from digserver.terms.statements import Term
from tests.answers import BUILT_IN
from tests.differential.generate.asks import ABOUT_INDIVIDUALS, kind
from tests.engines import Refused, TimedOut, decided
from tests.notation import INCONSISTENT, Case, walk

LOGICS = ("SHIQ", "SHOIQ(D)", "OWL 2")
NEW_IN_OWL2 = (
    "self", "datatype", "facet", "subchain", "reflexive", "irreflexive", "asymmetric",
    "disjoint_roles", "disjoint_attributes", "defined_datatype", "key", "rule", "literal",
)  # fmt: skip


def logic(told: list[Term], unique_names: bool) -> str:
    """The least of the LOGICS that holds a KB. SHIQ is with unique names."""
    found = LOGICS[not unique_names]
    for sort, part in (pair for statement in told for pair in walk(statement, "S")):
        tag, name = (part[0], part[-1]) if isinstance(part, tuple) else (None, part)
        if tag in NEW_IN_OWL2 or (sort in "RA" and name in BUILT_IN):
            return LOGICS[2]
        if tag == "one_of" or sort == "A":
            found = LOGICS[1]
    return found


def tally(case: Case, runs: dict[str, list], models: list, counts: Counter) -> None:
    places = [
        (query, told, within)
        for told, queries in case.stages()
        for within in [logic(told, case.unique_names)]
        for query in queries
    ]
    counts.update({("KBs", ""): 1, ("asks", ""): len(places)})
    counts["modelled", ""] += sum(map(bool, models))
    for reasoner, answers in runs.items():
        counts.update({("KBs", reasoner): 1, ("asks", reasoner): len(answers)})
        counts["decided", reasoner] += sum(map(decided, answers))
        counts["refused", reasoner] += sum(isinstance(answer, Refused) for answer in answers)
        counts["time-outs", reasoner] += any(isinstance(answer, TimedOut) for answer in answers)
    entailing = False
    for number, (query, told, within) in enumerate(places):
        answers = {reasoner: run[number] for reasoner, run in runs.items()}
        believed = next(filter(decided, answers.values()), None)
        if believed == INCONSISTENT or (query == ("consistent",) and believed is False):
            # Any ask on an inconsistent KB is easy, so those are left out of the shares.
            counts["inconsistent", ""] += 1
        elif kind(query) in ABOUT_INDIVIDUALS:
            for reasoner, answer in answers.items():
                counts.update(
                    {
                        (f"{within} asks", reasoner): 1,
                        (f"{within} decided", reasoner): decided(answer),
                    }
                )
                if reasoner == "compiled" and not decided(answer):
                    counts["compiled left", f"{within}: {answer.reason[:150]}"] += 1
            if query[0] == "instances" and query[1][0] == "c" and not entailing:
                entailing = any(("instance", name, query[1]) not in told for name in believed or ())
    counts["entailing", ""] += entailing


def summary(counts: Counter, reasoners: list[str]) -> Iterator[str]:
    def share(part: int, whole: int) -> str:
        return f"{part / whole:.2%}" if whole else "-"

    kbs, asks = counts["KBs", ""], counts["asks", ""]
    entailing = share(counts["entailing", ""], kbs)
    yield f"{kbs} KBs, of which {entailing} entail an instance of a name that was not told"
    yield (
        f"{asks} asks, of which {share(counts['inconsistent', ''], asks)} meet an inconsistent KB "
        f"and {share(counts['modelled', ''], asks)} are checked in the hidden model"
    )
    row = ("{:16}{:>7}{:>8}{:>11}" + "{:>10}" * 5).format
    yield row("", "KBs", "faults", "time-outs", "decided", *LOGICS, "seconds")
    for name in reasoners:
        yield row(
            name,
            *(counts[what, name] for what in ("KBs", "faults", "time-outs")),
            share(counts["decided", name], counts["asks", name]),
            *(share(counts[f"{x} decided", name], counts[f"{x} asks", name]) for x in LOGICS),
            f"{counts['seconds', name]:.1f}",
        )
    yield "Under each logic: the share decided of the asks about individuals on its consistent KBs"
    for (what, reason), count in counts.most_common():
        if what == "compiled left" and count:
            yield f"compiled left {count} on {reason}"
    if refused := max((counts["refused", name] for name in reasoners), default=0):
        yield f"{refused} asks were refused by design: on unknown datatypes, or rules that compare"
    if counts["refuted", ""] or counts["disputed", ""]:
        yield f"{counts['refuted', '']} KBs on which the hidden model refutes the first oracle"
        yield f"{counts['disputed', '']} KBs on which it differs from us, and no other joins it"
    yield f"{counts['faults', '']} KBs with a fault"
