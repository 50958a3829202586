"""Runs of plain facts are read by a shortcut, which must agree with the XML parser."""

import io
import random

import pytest

from digserver.config import Limits
from digserver.dig import reader
from digserver.dig.runs import Runs
from digserver.dig.tells import Tells
from digserver.errors import DigserverError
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
]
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

    class Parts(dict):
        def __missing__(self, key):
            match key:
                case "p":
                    return prefix
                case "_":
                    return rng.choice(["", "", " ", "\n\t", "\r\n", "\r"])
                case "n":
                    return rng.choice(ODD_NAMES if rng.random() < odds else NAMES)
                case "f":
                    return rng.choice(FACTS).format_map(self)
            others = ODD_OTHERS if rng.random() < odds else OTHERS
            return rng.choice(FACTS if rng.random() < 0.8 else others).format_map(self)

    body = ("{_}{any}" * 30).format_map(Parts())
    text = f'{rng.choice(DOCTYPES)}<{prefix}tells xmlns:d="{NS}">{body}</{prefix}tells>'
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
    monkeypatch.setattr(Tells, "facts", lambda self, rows: (taken.extend(rows), facts(self, rows)))
    quick = list(map(outcome, documents))
    assert len(taken) > 2000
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
