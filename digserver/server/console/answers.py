"""What the page asks of a KB, as JSON. Each question takes the text that the user gave."""

from collections.abc import Callable

from digserver import explanation
from digserver.server.console import descriptions, listing, trees
from digserver.server.console.subject import MOST_ROWS, Json, Subject, by_label
from digserver.sparql.results import Cell, Literal

MOST_STATEMENTS = 20


def answer(question: str, subject: Subject, text: str) -> Json:
    """With the version that it holds for, and any SQL that was sent for it."""

    def pinned() -> Json:
        with subject.kb.pinned():
            return QUESTIONS[question](subject, text) | {"version": listing.version(subject.kb)}

    if "source" not in subject.kb.options:
        return pinned()
    from digserver.sql import Sent, watching  # slow to import

    sent: list[Sent] = []
    with watching(sent.append):
        reply = pinned()
    return reply | {"sql": list(map(str, sent[:MOST_STATEMENTS])), "sql_total": len(sent)}


def instances(subject: Subject, text: str) -> Json:
    concept = subject.concept(text)
    answer = subject.kb.ask(("instances", concept))
    subject.names.expect(first := sorted(answer.value)[:MOST_ROWS])
    rows = by_label(subject.entity(name, "individual") for name in first)
    return {
        "instances": subject.with_claims(rows, [("instance", r["name"], concept) for r in rows]),
        "total": len(answer.value),
        "engine": answer.engine,
        "seconds": answer.seconds,
    }


def sparql(subject: Subject, text: str) -> Json:
    from digserver.sparql.evaluation import run_query  # rdflib takes long to import

    def described(cell: Cell | None) -> Json:
        if isinstance(cell, Literal):
            return {"label": cell.text, "language": cell.language, "name": cell.datatype}
        return {"label": "", "name": ""} if cell is None else subject.mention(cell)

    result = run_query(subject.kb, text, subject.names)
    first = result.rows[:MOST_ROWS]
    subject.names.expect(cell for row in first for cell in row if isinstance(cell, str))
    rows = [list(map(described, row)) for row in first]
    return vars(result) | {"rows": rows, "total": len(result.rows)}


def explain(subject: Subject, text: str) -> Json:
    kb, names = subject.kb, subject.names
    claim = explanation.parse_claim(text, names) if text else explanation.INCONSISTENCY
    reasons = explanation.explain(subject.service, kb, claim)
    return {
        "verdict": explanation.verdict(claim, reasons, names, kb),
        "statements": list(map(subject.claim, reasons or ())),
    }


def program(subject: Subject, _: str) -> Json:
    answer = subject.kb.ask(("program",))
    return {"text": answer.value, "engine": answer.engine}


QUESTIONS: dict[str, Callable[[Subject, str], Json]] = {
    question.__name__: question
    for question in (
        instances,
        sparql,
        explain,
        program,
        listing.consistency,
        trees.tree,
        trees.properties,
        descriptions.ontology,
        descriptions.told_of_class,
        descriptions.told_of_property,
        descriptions.told_of_individual,
        descriptions.superclasses,
        descriptions.subclasses,
        descriptions.superproperties,
        descriptions.types,
        descriptions.values,
    )
}
