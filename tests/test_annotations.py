"""What a KB keeps beside its logic: annotations, labels, and that it is partial."""

import json
import random
import sys
from dataclasses import replace

import pytest
from aiohttp import FormData

from digserver import KnowledgeBase, Literal
from digserver.config import Settings
from digserver.errors import InputError
from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.server import create_app
from digserver.service import Service
from digserver.terms.annotations import AnnotationIndex, Annotations
from digserver.terms.changes import Change, collect
from digserver.terms.labels import LABEL_PROPERTIES, Labels
from digserver.terms.vocabulary import OWL, PLAIN_LITERAL, STRING
from tests.everyday import PREFIXES, serving
from tests.wire import c, e

T = "http://example.org/t#"
LABEL, PREFERRED = LABEL_PROPERTIES
BODY = """
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
<http://example.org/t> a owl:Ontology ; rdfs:comment "A few organs." .
:definition a owl:AnnotationProperty .
:B_01 a owl:Class ; rdfs:label "hollow organ"@en, "Hohlorgan"@de .
:B_02 rdfs:subClassOf :B_01 ; rdfs:label "heart"@en, "Herz"@de ; :definition "It pumps." .
:B_03 a owl:Class ; skos:prefLabel "Purkinje's fibre" .
:B_04 a owl:Class ; rdfs:label "cell" . :B_05 a owl:Class ; rdfs:label "cell" .
:B_06 a owl:Class ; rdfs:label "integer" .
:R_01 a owl:ObjectProperty ; rdfs:label "part of" .
:D_01 a owl:DatatypeProperty ; rdfs:label "mass in grams" .
:s_01 a :B_02 ; rdfs:label "first sample" ; :D_01 300 .
:s_02 a :B_03, :B_04 ; :R_01 :s_01 .
[] a owl:Axiom ; owl:annotatedSource :B_02 ; owl:annotatedProperty rdfs:subClassOf ;
   owl:annotatedTarget :B_01 ; rdfs:comment "By dissection." .
"""
# Only the axiom that is skipped would make Loop unsatisfiable.
PARTIAL = """
:r a owl:TransitiveProperty . :Odd owl:disjointWith :Even .
:Loop rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :Odd ],
    [ owl:onProperty :r ; owl:someValuesFrom :Even ], [ owl:onProperty :r ; owl:maxCardinality 1 ] .
"""


def text(words):
    return ("literal", words, PLAIN_LITERAL if "@" in words else STRING)


@pytest.fixture
def body():
    with KnowledgeBase().loads(PREFIXES + BODY) as kb:
        yield kb


def test_the_index_agrees_with_a_set():
    rng, index, held = random.Random(1), AnnotationIndex(), set()
    parts = (["a", "b", "c"], ["p", "q"], ["a", "b", text("a"), text("b")])
    for _ in range(400):
        batch = Annotations()
        for _ in range(rng.randrange(4)):
            batch.add(*map(rng.choice, parts))
        if rng.random() < 0.5:
            index.add(batch)
            held |= set(batch)
        else:
            index.remove(batch)
            held -= set(batch)
        pattern = [rng.choice([None, rng.choice(part)]) for part in parts]
        fitting = [t for t in held if all(w in (None, p) for w, p in zip(pattern, t, strict=True))]
        assert sorted(index.triples(*pattern), key=repr) == sorted(fitting, key=repr)
        assert set(index.content()) == held


def test_annotations_stay_out_of_the_reasoner_and_go_with_their_axiom(kb):
    axiom, triple = ("implies", ("c", "A"), ("c", "B")), ("annotation", "x", LABEL, text("x"))
    notes = {axiom: [(LABEL, text("one"))], triple: [(LABEL, text("two"))]}
    labels = Annotations({LABEL: ["x", text("x")]})
    kb.apply(Change(collect([axiom]), annotated=Annotations(labels.triples, notes)))
    assert (kb.ask(("all_individuals",)).value, kb.signature()) == ([], [])
    assert kb.labels().preferred == {"x": "x"}
    assert kb.apply(Change(removed=collect([axiom]), unannotated=labels)) == []
    assert kb.apply(Change(unannotated=labels)) == [triple]
    assert not kb.content() and kb.labels().preferred == {}


@pytest.mark.parametrize(
    "bad",
    [
        Annotations({LABEL: ["x"]}),
        Annotations({LABEL: ["x", 1]}),
        Annotations({LABEL: ["x", text("\ud800")]}),
        Annotations(notes={("declare", "concept", "A"): [(LABEL, "x", (LABEL,))]}),
    ],
)
def test_a_malformed_annotation_is_refused_with_its_change(kb, bad):
    with pytest.raises(InputError):
        kb.apply(Change(collect([("declare", "concept", "A")]), annotated=bad))
    assert not kb.content()


@pytest.mark.parametrize(
    ("name", "languages", "labels", "preferred", "shown"),
    [
        ("Oak", "en", ["oak@en", "Eiche@de"], ["an oak@en"], "oak"),
        ("Oak", "de", ["oak@en", "oak tree"], ["Eiche@de"], "Eiche"),
        ("Oak", "fr, DE", ["oak@en", "Eiche@de"], [], "Eiche"),
        ("Oak", "fr", ["oak@en", "plain"], [], "plain"),
        ("Oak", "fr", ["oak@en", "Eiche@de"], [], "oak"),
        ("Oak", "en", ["British@en-gb", "plain"], [], "British"),
        ("Oak", "en-US", ["British@en-gb", "US@en-us"], [], "US"),
        ("Oak", "en", ["Carvalho@pt", " "], [], None),
        ("Q33036", "en", ["um\n  carvalho@pt"], [], "um carvalho"),
    ],
)
def test_which_label_is_shown(name, languages, labels, preferred, shown):
    index, told = AnnotationIndex(), {LABEL: labels, PREFERRED: preferred}
    for predicate, texts in told.items():
        index.add(Annotations({predicate: [end for t in texts for end in (T + name, text(t))]}))
    assert Labels(index, languages).preferred.get(T + name) == shown


def test_a_label_stands_wherever_a_name_can(body):
    assert body.instances("'hollow organ'") == body.instances("hollow organ") == [T + "s_01"]
    assert body.instances("'part of' some (heart and 'Hohlorgan')") == [T + "s_02"]
    assert body.instances(r"'Purkinje\'s fibre' and 'part of' value 'first sample'") == [T + "s_02"]
    assert body.instances("'mass in grams' some integer[> 5]") == [T + "s_01"]
    assert body.types("'first sample'") == body.types(f"<{T}s_01>") == [T + "B_01", T + "B_02"]
    body.tell(
        "new Type 'heart'", "newer Type heart", "new age 3", "Old EquivalentTo age some integer"
    )
    assert (body.types("new"), body.types("newer")) == (["Old", T + "B_01", T + "B_02"], ["heart"])
    with pytest.raises(InputError, match=f"ambiguous; write one of <{T}B_04>, <{T}B_05>"):
        body.instances("'cell'")
    with pytest.raises(InputError, match="did you mean 'hollow organ'"):
        body.instances("'holow organ'")


def test_what_is_shown_by_labels_is_read_back(body):
    body.tell("B_04 SubClassOf B_02")
    claim = "s_02 Type B_01"
    assert body.explain(claim) == ["s_02 Type B_04", "B_04 SubClassOf B_02", "B_02 SubClassOf B_01"]
    shown = body.explain(claim, labels=True)
    assert shown[1:] == ["'cell (B_04)' SubClassOf 'heart'", "'heart' SubClassOf 'hollow organ'"]
    body.retract(*shown)
    assert body.types("s_02") == [T + "B_03"]


def test_the_api_tells_retracts_and_finds_annotations(body):
    assert (body.label("B_02"), body.label("s_02")) == ("heart", None)
    assert KnowledgeBase(language="de").loads(PREFIXES + BODY).label("'heart'") == "Herz"
    assert body.annotations("heart", "definition") == [(T + "B_02", T + "definition", "It pumps.")]
    assert [row[0] for row in body.annotations(value="cell")] == [T + "B_04", T + "B_05"]
    assert body.annotations(f"<{body.header.iri}>")[0][2] == "A few organs."
    body.annotate("s_02", "rdfs:label", Literal("second sample", language="en"))
    body.annotate("'second sample'", "rdfs:seeAlso", "<urn:page>")
    assert body.query("SELECT ?x ?y { ?x rdfs:seeAlso ?y }") == [{"x": T + "s_02", "y": "urn:page"}]
    body.unannotate("B_02", "label", Literal("heart", language="en"))
    assert body.label("B_02") == "Herz"
    with pytest.raises(InputError, match="never told"):
        body.unannotate("B_02", "rdfs:label", "heart")


def test_a_query_joins_annotations_with_what_is_entailed(body, digserver, turtle, tmp_path):
    rows = body.query('SELECT ?l { ?x a ?c ; rdfs:label "first sample" . ?c rdfs:label ?l }')
    assert {row["l"].text for row in rows} == {"heart", "Herz", "hollow organ", "Hohlorgan"}
    (tmp_path / "q.rq").write_text("SELECT ?d { ?c :definition ?d }")
    done = digserver("query", turtle(BODY), "--sparql", tmp_path / "q.rq", "--format", "csv")
    assert done.lines == ["d", "It pumps."]


def test_labels_show_on_a_terminal_or_when_asked_for(digserver, turtle, monkeypatch):
    file = turtle(BODY)
    assert digserver("query", file, "--instances", "'hollow organ'").lines == ["s_01"]
    assert digserver("classify", file).lines[1:3] == ["  B_01", "    B_02"]
    assert "    Herz" in digserver("classify", file, "--labels", "--language", "de").lines
    done = digserver("query", file, "--instances", "heart", "--format", "csv", "--labels")
    assert done.lines == ["individual,individualLabel", f"{T}s_01,first sample"]
    assert '"heart"@en' in digserver("classify", file, "--format", "owl", "--labels").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert digserver("query", file, "--instances", "B_01").lines == ["first sample"]
    assert digserver("query", file, "--instances", "B_01", "--no-labels").lines == ["s_01"]
    assert "label" not in digserver("classify", file, "--format", "owl").out.lower()
    why = digserver("explain", file, "--instance", "first sample", "hollow organ").lines
    assert why[0] == "'first sample' Type 'hollow organ' because:"


def test_dig_tells_and_retracts_annotations(dig, service):
    def label(words):
        parts = e("AnnotationProperty", IRI=LABEL), e("IRI", "A"), e("Literal", words)
        return e("AnnotationAssertion", *parts, xmlns=OWL)

    dig.tell(e("impliesc", c("A"), c("B")), label("old"))
    assert dig.tell(e("retract", label("old")), label("new")) == []
    assert "had not been told" in dig.tell(e("retract", label("old")))[0]
    assert list(service.get().content().annotated) == [("A", LABEL, text("new"))]
    assert dig.ask("allIndividuals") == set()
    kb = KnowledgeBase().loads(e("tells", label("old"), label("kept")))
    assert kb.loads(e("tells", e("retract", label("old")))).annotations() == [("A", LABEL, "kept")]


def test_all_of_a_kb_survives_loading_a_restart_and_an_export(digserver, turtle, tmp_path):
    file, folder = turtle(BODY + PARTIAL), tmp_path / "data"
    told = read_sources([Source.of(file)], skip_unsupported=True).change
    settings = Settings().updated(storage={"data_dir": str(folder)})
    with Service(settings, durable=True) as service, serving(service) as url:
        (uri,) = digserver("load", file, "--server", url, "--skip-unsupported").lines
    assert "partial=true title=t.ttl" in digserver("kb", "list", "--data-dir", folder).out
    digserver("kb", "export", uri, "--data-dir", folder, "-o", tmp_path / "kb.xml")
    exported = read_sources([Source.of(tmp_path / "kb.xml")]).change
    assert exported.header == replace(told.header, title="kb.xml")
    assert exported.header.partial and exported.header.iri == "http://example.org/t"
    assert set(exported.added) == set(told.added)
    assert set(exported.annotated) == set(told.annotated)
    assert exported.annotated.notes == told.annotated.notes != {}
    as_turtle = digserver("kb", "export", uri, "--data-dir", folder, "--format", "turtle").out
    assert as_turtle.startswith("# The knowledge base is partial") and "Hohlorgan" in as_turtle


def test_the_commands_and_the_api_mark_a_partial_kb(digserver, turtle):
    file = turtle(PARTIAL)
    for command in ("check", "explain"):
        done = digserver(command, file, "--skip-unsupported")
        assert done.status == 0 and "partial" in done.out
        assert "every class is satisfiable" not in done.out
    done = digserver("explain", file, "--skip-unsupported", "--unsatisfiable", "Loop")
    assert (done.status, "partial" in done.out) == (1, True)
    assert "without 1 axiom" in digserver("classify", file, "--skip-unsupported").err
    report = json.loads(digserver("check", file, "--skip-unsupported", "--format", "json").out)
    assert (report["consistent"], report["left_out"][0]["entity"]) == (None, T + "Loop")
    with pytest.warns(UserWarning):
        kb = KnowledgeBase().load(file, skip_unsupported=True)
    assert kb.loads(PREFIXES + BODY).partial
    with pytest.warns(UserWarning, match="partial"):
        assert kb.is_consistent()


async def test_a_restarted_server_knows_what_its_kbs_are(aiohttp_client, tmp_path):
    settings = Settings().updated(storage={"data_dir": str(tmp_path)})
    form = FormData({"skip_unsupported": "true"})
    form.add_field("file", (PREFIXES + BODY + PARTIAL).encode(), filename="body.ttl")
    with Service(settings, durable=True) as service:
        client = await aiohttp_client(create_app(service))
        assert (await client.post("/console/kbs", data=form)).status == 200
    with Service(settings, durable=True) as service:
        (kb,), client = service.list(), await aiohttp_client(create_app(service))
        listing = await (await client.get("/console/kbs")).text()
        assert "body.ttl" in listing and "partial" in listing
        query = {"query": "ASK { ?c skos:prefLabel ?l }", "default-graph-uri": kb.uri}
        reply = await client.get("/sparql", params=query)
        assert (await reply.json())["boolean"] and "partial" in reply.headers["Digserver-Warning"]
        kb.clear()
        assert not kb.header
