"""Runs of plain facts are read by a shortcut, which must agree with the XML parser."""

import io
import random

import pytest

from digserver.config import Limits
from digserver.dig import reader
from digserver.dig.runs import Runs
from digserver.dig.tells import Tells
from digserver.errors import DigserverError
from digserver.terms.vocabulary import OWL, PLAIN_LITERAL, XSD
from tests.wire import NS

NAMES = ["x", "y", "é😀", "a b", "it's", "http://www.w3.org/2002/07/owl#Thing"]
NAMES += ["a&amp;lt;b", "&quot;&apos;&gt;&#233;", "&#xE9;&#x4e2d;&#133;&#20013;", "&#9;&#65;"]
ODD_NAMES = [
    "",
    "&#xD800;",
    "&#55296;",
    "&#1;",
    "&#XE9;",
    "&nbsp;",
    "&amp",
    "a\tb",
    "a\r\nb",
    "-->",
    "]]>",
    "?>",
    '"',
    "<",
    "&",
    "\x01",
    "\uffff",
]
FACTS = [
    '<{p}related>{_}<{p}individual name="{n}"/>{_}<{p}ratom name="{n}" />{_}'
    '<{p}individual name="{n}"></{p}individual>{_}</{p}related>',
    '<{p}instanceof><{p}individual name="{n}"/><{p}catom name="{n}"/>{_}</{p}instanceof>',
    '<{p}instanceof><{p}individual name="{n}"/><{p}not>{_}<{p}catom name="{n}"/></{p}not>'
    "</{p}instanceof>",
    '<{p}defindividual name="{n}"/>',
    '<{p}value><{p}individual name="{n}"/><{p}attribute name="p"/>'
    "<{p}sval>{n}</{p}sval></{p}value>",
    '<{p}value><{p}individual name="x"/><{p}attribute name="{n}"/>'
    "<{p}ival>-07</{p}ival></{p}value>",
    '<{p}value><{p}individual name="x"/><{p}attribute name="p"/>'
    '<{p}sval datatype="{type}">{number}</{p}sval></{p}value>',
]
OWL_FACTS = [
    '<{o}ObjectPropertyAssertion{ns}>{_}<{o}ObjectProperty IRI="{iri}"/><{o}NamedIndividual '
    'IRI="{iri}" />{_}<{o}NamedIndividual IRI="{iri}"/></{o}ObjectPropertyAssertion>',
    '<{o}ClassAssertion{ns}><{o}Class IRI="{iri}"/><{o}NamedIndividual IRI="{iri}"/>{_}'
    "</{o}ClassAssertion>",
    '<{o}Declaration{ns}>{_}<{o}NamedIndividual IRI="{iri}"/></{o}Declaration>',
    *(
        '<{o}DataPropertyAssertion{ns}><{o}DataProperty IRI="{iri}"/><{o}NamedIndividual '
        'IRI="{iri}"/><{o}Literal' + literal + "</{o}Literal></{o}DataPropertyAssertion>"
        for literal in (">{n}", ' datatypeIRI="{type}">{number}', ' xml:lang="en">{n}')
    ),
]
TYPES = [XSD + "byte", XSD + "decimal", XSD + "string", PLAIN_LITERAL, "urn:other"]
OTHERS = [
    "<!--{f}{f}{f}-->",
    "<?note {f}{f}?>",
    "<{p}retract>{f}{f}{f}</{p}retract>",
    '<{p}value><{p}individual name="x"/><{p}attribute name="p"/>'
    "<{p}sval><![CDATA[{f}{f}]]></{p}sval></{p}value>",
    '<{p}functional><{p}ratom name="{n}"/></{p}functional>',
    "<{p}impliesc/>",
    "<{p}clearKB/>",
]
ODD_OTHERS = ["<{p}and>{f}{f}</{p}and>", "</{p}tells>{f}{f}", "<oops/>", "text", "<q:x/>"]
DOCTYPES = ["", "", "", '<!DOCTYPE t [<!ATTLIST sval datatype CDATA "urn:d">]>']


def document(rng):
    prefix, odds = rng.choice(["", "d:"]), rng.choice([0, 0.01, 0.05])
    facts, owl = rng.choice([FACTS, FACTS, OWL_FACTS]), rng.choice(["", "o:"])

    class Parts(dict):
        def __missing__(self, key):
            match key:
                case "p":
                    return prefix
                case "_":
                    return rng.choice(["", "", " ", "\n\t", "\r\n", "\r"])
                case "n":
                    return rng.choice(ODD_NAMES if rng.random() < odds else NAMES)
                case "o":
                    return owl
                case "ns":
                    return "" if owl or rng.random() < odds else f' xmlns="{OWL}"'
                case "iri":
                    return rng.choice(["http://x/"] * 9 + [""]) + self["n"]
                case "type":
                    return rng.choice(TYPES)
                case "number":
                    return "300" if rng.random() < 4 * odds else "+07"
                case "f":
                    return rng.choice(facts).format_map(self)
            others = ODD_OTHERS if rng.random() < odds else OTHERS
            return rng.choice(facts if rng.random() < 0.8 else others).format_map(self)

    body = ("{_}{any}" * 30).format_map(Parts())
    root = f'<{prefix}tells xmlns:d="{NS}" xmlns:o="{OWL}">'
    text = f"{rng.choice(DOCTYPES)}{root}{body}</{prefix}tells>"
    return (text.replace("'", "").replace('"', "'") if rng.random() < 0.2 else text).encode()


class Pieces(io.BytesIO):
    def read(self, size):
        return super().read(random.Random(self.tell()).choice([7, 300, 2000]))


def outcome(data):
    request = reader.Request(Limits(), lambda _: frozenset)
    try:
        request.read(Pieces(data))
        change = request.tells.finish()
    except DigserverError as error:
        return str(error)
    parts = [sorted(map(repr, part)) for part in (change.added, change.removed)]
    return (*parts, change.clear, request.tells.warnings)


def test_the_shortcut_gives_the_parsers_statements_warnings_and_errors(monkeypatch):
    documents = [document(random.Random(seed)) for seed in range(1000)]
    taken, facts = [], Tells.facts
    monkeypatch.setattr(Tells, "facts", lambda self, rows: taken.extend(rows) or facts(self, rows))
    quick = list(map(outcome, documents))
    assert len(taken) > 2000
    assert sum(row[0].startswith("http://x/") for row in taken) > 50
    monkeypatch.setattr(Runs, "in_style_of", lambda text: None)
    for data, found in zip(documents, quick, strict=True):
        assert found == outcome(data), data


@pytest.mark.parametrize("quote", "\"'")
@pytest.mark.parametrize("prefix", ["", "ns0:"])
def test_a_run_ends_where_its_last_fact_does(prefix, quote):
    fact = f"<{prefix}defindividual name={quote}x{quote}/>"
    text = f"{fact}\r\n{fact}\r\n<other/>{fact}"
    rows, end = Runs.in_style_of(text).read(text, 0)
    assert (len(rows), text[end:]) == (2, f"\r\n<other/>{fact}")
