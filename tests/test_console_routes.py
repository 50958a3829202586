"""The console's routes, without a browser."""

import gzip

import pytest
from aiohttp import FormData

from digserver.config import Settings
from tests.everyday import EXAMPLES, PREFIXES, THEBES, kb_of

T = "http://example.org/t#"


@pytest.fixture
def ask(client):
    async def ask(question, kb, text=""):
        reply = await client.post(f"/console/{question}", json={"kb": kb.uri, "text": text})
        assert reply.status == 200, await reply.text()
        return await reply.json()

    return ask


def form_of(*files, **fields):
    form = FormData(fields, default_to_multipart=True)
    for number, content in enumerate(files):
        form.add_field("file", content, filename=f"{number}.ttl")
    return form


@pytest.mark.parametrize("settings", [Settings().updated(limits={"body_mb": 0.1})])
async def test_bad_requests(client, service):
    for content in (b"#" * 200_000, gzip.compress(b"#" * 200_000)):
        assert (await client.post("/console/kbs", data=form_of(content))).status == 413
    for form in (form_of(example="../pyproject.toml"), form_of(PREFIXES.encode(), b"no Turtle")):
        assert (await client.post("/console/kbs", data=form)).status == 400
    for body in ("", "[]", '{"text": 1}'):
        assert (await client.post("/console/instances", data=body)).status == 400
    for uri in ("urn:none", "urn:digserver:default"):
        assert (await client.post("/console/tree", json={"kb": uri})).status == 404
    assert service.list() == []


async def test_pasted_dig_is_text_whatever_encoding_it_declares(client, service):
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><tells><defindividual name="ë"/></tells>'
    text += " " * 2**21  # a document may be longer than a query
    await client.post("/console/dig", json={"text": text})
    assert service.get().ask(("all_individuals",)).value == ["ë"]


async def test_every_example_that_is_offered_loads(client, service):
    examples = (await (await client.get("/console/kbs")).json())["examples"]
    for example in examples:
        await client.post("/console/kbs", data=form_of(example=example))
    assert examples and [kb.header.title for kb in service.list()] == examples


async def test_unique_names_follow_the_format_unless_chosen(client, service):
    for example in ("happy.xml", "bakery.ofn"):
        for choice in ({}, {"unique_names": "true"}, {"unique_names": "false"}):
            await client.post("/console/kbs", data=form_of(example=example, **choice))
    assert [kb.unique_names for kb in service.list()] == [True, True, False, False, True, False]


async def test_a_verdict_in_the_list_lasts_until_a_change(client, ask, kb):
    async def verdict():
        return (await (await client.get("/console/kbs")).json())["kbs"][0]["consistent"]

    kb.tell(absurd := [("instance", "a", ("bottom",))])
    await ask("consistency", kb)
    assert await verdict() is False
    kb.retract(absurd)
    assert await verdict() is None


async def test_every_claim_is_explained_and_told_ones_by_one_statement(ask, service):
    kb = kb_of(
        service,
        """:A rdfs:subClassOf :B . :B owl:equivalentClass :C . :C rdfs:subClassOf :D .
        :D owl:equivalentClass :E . :E owl:equivalentClass :F; rdfs:label "it's (an) E" .
        :r rdfs:subPropertyOf :s; owl:inverseOf :q . :s owl:equivalentProperty :t .
        :t rdfs:subPropertyOf :u . :size rdfs:subPropertyOf :measure; owl:equivalentProperty :bulk .
        :a a :A; :r :b; :size 1.5, "x'y"@en, "2024-05-01"^^xsd:date; owl:sameAs :c .
        :c owl:sameAs :d .""",
    )
    questions = {
        "superclasses": "ABD", "subclasses": "BD", "instances": "AD", "types": "a", "values": "ab",
        "superproperties": ["r", "s", "size"],
    }  # fmt: skip
    replies = [await ask(q, kb, T + name) for q, names in questions.items() for name in names]
    rows = [row for r in replies for rows in r.values() if isinstance(rows, list) for row in rows]
    assert len(rows) > 40
    for row in rows:
        reasons = (await ask("explain", kb, row["claim"]))["statements"]
        assert reasons and (len(reasons) > 1) == row["inferred"], (row, reasons)


async def test_a_download_has_every_row_and_may_have_only_what_is_new(client, service):
    kb = kb_of(service, EXAMPLES / "thebes.ttl")
    kb.tell(("instance", f"={number}", ("c", THEBES + "City")) for number in range(1500))
    body = {"kb": kb.uri, "text": "City"}
    lines = (await (await client.post("/console/download/instances", json=body)).text()).split()
    assert len(lines) == 1 + 1501 and lines[1] == "'=0,'=0"
    path = "/console/download/inferences?kinds=values&scope=new&format=ntriples"
    triples = (await (await client.post(path, json=body)).text()).replace(THEBES, "")
    assert "<eurydice> <marriedTo> <creon>" in triples
    assert "<creon> <marriedTo> <eurydice>" not in triples
