"""Answers and inferences as files, with every row. ``options`` are those of the address."""

from collections.abc import Callable, Iterable, Mapping

from digserver.saving import document
from digserver.server.console.subject import Subject
from digserver.service import inferences as inferring
from digserver.sparql.results import Literal, Result, as_csv


def instances(subject: Subject, text: str, options: Mapping[str, str]) -> Iterable[str]:
    found = sorted(subject.kb.ask(("instances", subject.concept(text))).value)
    subject.names.expect(found)
    rows = [(name, Literal(subject.names.short(name, "individual"))) for name in found]
    return [as_csv(Result(["individual", "label"], list(rows)))]


def inferences(subject: Subject, _: str, options: Mapping[str, str]) -> Iterable[str]:
    """The choices are those of ``digserver reason``."""
    kb, scope = subject.kb, options.get("scope", "ontology")
    kinds = options["kinds"].split() if "kinds" in options else inferring.USUAL_KINDS
    found = inferring.inferences(kb, kinds, direct="indirect" not in options)
    if scope == "new":
        found = inferring.untold(found, kb.statements())
    content = (inferring.with_ontology if scope == "ontology" else inferring.alone)(kb, found)
    return document(content, options.get("format", "turtle"))


DOWNLOADS: dict[str, Callable[[Subject, str, Mapping[str, str]], Iterable[str]]] = {
    download.__name__: download for download in (instances, inferences)
}
