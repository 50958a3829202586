"""Replies, written so that the brittle readers of real clients cope.

They use a default namespace and pure ASCII, have whitespace after the last answer, and put
everything that a user needs to know about an error in its ``message``.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from importlib import metadata
from itertools import chain
from typing import Any

from digserver.dig.asks import ON_A_CONCEPT, ON_A_ROLE, Question
from digserver.dig.elements import NAMESPACE
from digserver.dig.writer import (
    DECLARATION,
    as_ascii,
    batches,
    concept_xml,
    escape,
    escape_all,
    escape_message,
    named,
    role_xml,
    statement_xml,
    value_xml,
)
from digserver.limits.jobs import Job, current_job

LANGUAGE = """top bottom catom and or not some all atmost atleast iset defined stringmin stringmax
    stringequals stringrange intmin intmax intequals intrange ratom feature inverse attribute
    chain individual"""
TELLS = """defconcept defrole deffeature defattribute defindividual impliesc equalc disjoint
    impliesr equalr domain range rangeint rangestring transitive functional instanceof related
    value sameas differentfrom alldifferent retract"""
ASKS = """allConceptNames allRoleNames allIndividuals satisfiable subsumes disjoint parents
    children ancestors descendants equivalents rparents rchildren rancestors rdescendants
    instances types instance roleFillers relatedIndividuals toldValues consistentKB equivalent
    retrieve support explain program taxonomy roleTaxonomy realisation sameIndividuals entails
    objectPropertyTaxonomy dataPropertyTaxonomy meaning"""


@cache
def identifier(unique_names: bool) -> bytes:
    lists = "".join(
        f"<{tag}>{''.join(f'<{name}/>' for name in names.split())}</{tag}>\n"
        for tag, names in (("language", LANGUAGE), ("tell", TELLS), ("ask", ASKS))
    )
    assumption = "<uniqueNameAssumption/>\n" if unique_names else ""
    return as_ascii(
        f'{DECLARATION}<identifier xmlns="{NAMESPACE}" name="digserver" '
        f'version="{metadata.version("digserver")}" message="A DLog reasoner for SROIQ(D)">\n'
        f"<supports>\n{lists}{assumption}</supports>\n</identifier>\n"
    )


def response(child: str) -> list[bytes]:
    return [as_ascii(f'{DECLARATION}<response xmlns="{NAMESPACE}">\n{child}\n</response>\n')]


def responses(answers: Iterable[list[bytes]]) -> list[bytes]:
    """In pieces, since one answer can take a hundred megabytes."""
    pieces = [as_ascii(f'{DECLARATION}<responses xmlns="{NAMESPACE}">\n')]
    for answer in answers:
        pieces += (*answer, b"\n")
    return [*pieces, b"</responses>\n"]


def ok(warnings: Sequence[str] = ()) -> str:
    if not warnings:
        return "<ok/>"
    texts = map(escape_message, warnings)
    return "<ok>\n" + "".join(f'<warning message="{t}">{t}</warning>\n' for t in texts) + "</ok>"


def kb(uri: str) -> str:
    return f'<kb uri="{escape(uri)}"/>'


def error(code: int, message: str, text: str | None = None, ask_id: str | None = None) -> str:
    message = escape_message(message)
    return (
        f'<error{id_attribute(ask_id)} code="{code}" message="{message}">{text or message}</error>'
    )


def id_attribute(ask_id: str | None) -> str:
    return "" if ask_id is None else f' id="{escape(ask_id)}"'


def answer(question: Question, value: Any) -> list[bytes]:
    pieces, job = [], Job(current_job())
    for text in _answer(question, value):
        pieces.append(as_ascii(text))
        if len(pieces) > 3:  # a short answer that was found in time is always sent
            job.check()
    return pieces


def _answer(question: Question, value: Any) -> Iterable[str]:
    tag, ask_id = question.ask[0], id_attribute(question.id)

    def element(name: str, lines: Iterable[str]) -> Iterable[str]:
        return chain([f"<{name}{ask_id}>\n"], lines, [f"</{name}>"])

    if tag == "retrieve" and not question.ask[1]:
        value = bool(value)
    if isinstance(value, bool):
        return [f"<{'true' if value else 'false'}{ask_id}/>"]
    match tag:
        case "all_individuals" | "instances" | "fillers" | "same_as":
            return element("individualSet", _individuals(value))
        case "same_groups":
            groups = ["".join(named("individual", name) for name in group) for group in value]
            return element(
                "individualSets", [_lines("<individualSet>", groups, "</individualSet>")]
            )
        case "taxonomy":
            return element("taxonomy", _nodes(value, concept_xml))
        case "role_taxonomy":
            return element("roleTaxonomy", _nodes(value, partial(named, "ratom")))
        case "object_taxonomy" | "data_taxonomy":
            return element("roleTaxonomy", _nodes(value, role_xml))
        case "meaning":
            return element(tag, [_lines("<statement>", map(statement_xml, value), "</statement>")])
        case "realisation":
            return element("realisation", _typed_groups(value))
        case "pairs":
            return element("individualPairSet", _rows("individualPair", value))
        case "told_values":
            return ["\n".join(value_xml(told, ask_id) for told in value)]
        case "retrieve":
            return element("bindings", _bindings(question, value))
        case "support":
            return element("facts", [_lines("", map(statement_xml, value), "")])
        case "explain":
            return element("explanation", [_lines("", value, "")])
        case "program":
            return element("program", [_lines("", map(escape, value.split("\n")), "")])
        case _ if tag in ("all_roles", *ON_A_ROLE):
            groups = ["".join(named("ratom", name) for name in group) for group in value]
            return element("roleSet", [_lines("<synonyms>", groups, "</synonyms>")])
    assert tag in ("all_concepts", "types", *ON_A_CONCEPT)
    groups = ["".join(map(concept_xml, group)) for group in value]
    return element("conceptSet", [_lines("<synonyms>", groups, "</synonyms>")])


def _lines(before: str, items: Iterable[str], after: str) -> str:
    texts, separator = list(items), f"{after}\n{before}"
    return f"{before}{separator.join(texts)}{after}\n" if texts else ""


def _individuals(names: list[str]) -> Iterator[str]:
    for batch in batches(names):
        yield _lines('<individual name="', escape_all(batch), '"/>')


def _nodes(nodes: list[Any], member_xml: Callable[[Any], str]) -> Iterator[str]:
    for batch in batches(nodes):
        yield "".join(
            f'<synonyms parents="{" ".join(map(str, parents))}">'
            f"{''.join(map(member_xml, group))}</synonyms>\n"
            for group, parents in batch
        )


def _typed_groups(groups: list[Any]) -> Iterator[str]:
    for concepts, individuals in groups:
        yield f"<group>{''.join(named('catom', name) for name in concepts)}\n"
        yield from _individuals(individuals)
        yield "</group>\n"


def _rows(tag: str, rows: list[Any]) -> Iterator[str]:
    for batch in batches(rows):
        names = iter(escape_all(list(chain.from_iterable(batch))))
        texts = map('"/><individual name="'.join, zip(*[names] * len(rows[0]), strict=True))
        yield _lines(f'<{tag}><individual name="', texts, f'"/></{tag}>')


def _bindings(question: Question, rows: list[list[Any]]) -> Iterator[str]:
    variables = [name for _, name in question.ask[1]]
    yield f"<head>{''.join(named('indvar', name) for name in variables)}</head>\n"
    rows = rows[: question.most_rows]
    if question.value_variables.isdisjoint(variables):
        yield from _rows("tuple", rows)
        return

    def cell_xml(variable: str, cell: Any) -> str:
        return (
            value_xml(cell) if variable in question.value_variables else named("individual", cell)
        )

    for batch in batches(rows):
        yield _lines(
            "<tuple>", ("".join(map(cell_xml, variables, row)) for row in batch), "</tuple>"
        )
