"""SPARQL Update and the Graph Store Protocol, as real clients speak them."""

import gzip
import json
from urllib.parse import urlencode
from urllib.request import urlopen

import pytest
from aiohttp import FormData
from rdflib import OWL, RDF, RDFS, Graph, Literal, Namespace, URIRef
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import JSON, POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper

from digserver import KnowledgeBase
from digserver.config import Settings
from digserver.errors import DigserverError
from digserver.service import DEFAULT_URI, Service
from digserver.sparql.updates import run_update
from tests.everyday import EXAMPLES, PREFIXES, kb_of, serving
from tests.test_sparql import DATA, NS, answers
from tests.wire import Process

T = Namespace(NS)


@pytest.fixture
def pets(service):
    return kb_of(service, DATA)


def told(kb):
    content = kb.content()
    return {*content.added, *content.annotated}


@pytest.mark.parametrize(
    ("update", "pattern", "expected"),
    [
        ("INSERT DATA { :di :owns [ a :Cat ] }", "?x a :Owner", "ann, bo, cy, di"),
        ("DELETE DATA { :kit a :Cat }", "?x a :Owner", "ann, cy"),
        ("DELETE DATA { :bo :age 4 ; :height 1.50 }", ":bo ?p ?x FILTER isNumeric(?x)", ""),
        ("DELETE DATA { :Cat rdfs:subClassOf :Pet }", "?x a :Pet", "rex"),
        ("INSERT { ?x a :Fed } WHERE { ?x a :Pet }", "?x a :Fed", "kit, rex, tom"),
        ("DELETE { ?s :age ?n } INSERT { ?s :age ?m } WHERE { ?s :age ?n BIND (?n + 1 AS ?m) }",
         "[] :age ?x", "-99, 31, 5"),
        ("DELETE WHERE { :ann ?p ?o }", "?x a :Owner", "bo, cy"),
        ("INSERT DATA { :di :owns [] } ; INSERT { ?y a :Dog } WHERE { ?y :ownedBy :di }",
         "?x a :Owner", "ann, bo, cy, di"),
        ("INSERT DATA { :Old owl:equivalentClass [ owl:onProperty :age ; owl:hasValue 30 ] }",
         "?x a :Old", "ann"),
        ("INSERT DATA { :Cat :note 'purrs' ; rdfs:label 'Katze'@de }",
         "{ :Cat :note|rdfs:label ?x } UNION { ?x a owl:Thing FILTER (?x = :Cat) }",
         "Katze@de, purrs"),
        ("CLEAR DEFAULT ; INSERT DATA { :a :p 1e3 }", ":a ?p ?x FILTER isLiteral(?x)", "1e3"),
        ("INSERT DATA {} ; " * 1500 + "INSERT DATA { :a :p 0 } ;", ":a :p ?x", "0"),
    ],
    ids=lambda text: text[:50],
)  # fmt: skip
def test_an_update_changes_what_is_entailed(pets, update, pattern, expected):
    run_update(pets, update)
    assert ", ".join(sorted(answers(pets, f"SELECT ?x {{ {pattern} }}"))) == expected


@pytest.mark.parametrize(
    "triples",
    [
        ":a :owns :b ; :age '07'^^xsd:int ; a :Cat, owl:Thing ; rdfs:comment 'x'@EN",
        ":name owl:equivalentProperty :age . :age a owl:InverseFunctionalProperty",
        ":Cat owl:disjointWith :Dog . :Wild owl:complementOf :Pet . :New a owl:Class",
        ":owns a owl:TransitiveProperty ; rdfs:domain :Owner . :tom owl:sameAs :kit",
        ":note a owl:AnnotationProperty . :tom :note :rex",
    ],
)
def test_deleting_what_was_inserted_leaves_the_kb_as_it_was(pets, triples):
    before = told(pets)
    run_update(pets, f"INSERT DATA {{ {triples} }}")
    assert told(pets) > before
    assert run_update(pets, f"DELETE DATA {{ {triples} }}") == []
    assert told(pets) == before


def test_deletion_withdraws_only_what_was_told(pets):
    before = told(pets)
    (warning,) = run_update(pets, "DELETE WHERE { ?x a :Owner }")
    assert "2 of the 3" in warning
    assert before - told(pets) == {("instance", NS + "cy", ("c", NS + "Owner"))}
    run_update(pets, "DELETE WHERE { :Owner owl:equivalentClass ?c }", infer=False)
    assert answers(pets, "SELECT ?x { ?x a <http://example.org/t#Owner> }") == []
    run_update(pets, "DELETE WHERE { ?s ?p ?o }", infer=False)
    assert not told(pets)


def test_one_pair_of_a_longer_sameness_can_be_deleted(kb):
    kb.tell([("same", "a", "b", "c")])
    run_update(kb, "DELETE DATA { <a> owl:sameAs <b> }")
    assert told(kb) == {("same", "a", "c")}


def test_an_update_can_mend_an_inconsistent_kb(pets):
    run_update(pets, "INSERT DATA { :Cat owl:disjointWith :Dog . :tom a :Dog }")
    assert not pets.ask(("consistent",)).value
    run_update(pets, "DELETE DATA { :tom a :Dog }")
    assert pets.ask(("consistent",)).value


@pytest.mark.parametrize(
    ("second", "complaint"),
    [
        ("LOAD <urn:elsewhere>", "LOAD is not supported"),
        ("INSERT DATA { :a :age 'x'^^xsd:integer }", "not a valid xsd:integer"),
        ("INSERT DATA { :A rdfs:subClassOf [ owl:onProperty :owns ] }", "incomplete"),
        ("INSERT DATA { <urn:o> owl:imports <urn:elsewhere> }", "nothing is ever fetched"),
        ("INSERT DATA { :owns a owl:TransitiveProperty, owl:FunctionalProperty }", "owns"),
        ("INSERT DATA { ?x a :Cat }", "variable"),
        ("INSERT DATA { 1 a :Cat }", "literal"),
        ("DELETE DATA { [] a :Cat }", "blank node"),
        ("INSERT DATA { GRAPH <urn:other> { :a a :Cat } }", "one knowledge base"),
        ("INSERT DATA { :a a owl:Nothing } ; DELETE WHERE { ?x a :Cat }", "inconsistent"),
        ("CLEAR ALL ;\n\nINSERT DATA { :a a }", "line 3"),
    ],
)
def test_a_refused_request_changes_nothing(pets, second, complaint):
    before = told(pets)
    with pytest.raises(DigserverError, match=complaint):
        run_update(pets, f"DELETE WHERE {{ ?x :age ?n }} ; {second}")
    assert told(pets) == before


def test_the_api_updates():
    with KnowledgeBase().loads(PREFIXES + DATA) as kb:
        kb.update("INSERT { ?x a :Fed } WHERE { ?x a :Hound }")
        assert kb.instances("Fed") == [NS + "rex"]


def test_rdflibs_store_reads_and_writes_durably(tmp_path):
    settings = Settings().updated(storage={"data_dir": str(tmp_path)})
    with Service(settings, durable=True) as service, serving(service) as url:
        store = SPARQLUpdateStore(url + "sparql", url + "sparql")
        graph = Graph(store, identifier=URIRef("urn:pets"))
        graph.add((T.Cat, RDFS.subClassOf, T.Pet))
        graph.addN([(T.tom, RDF.type, T.Cat, graph), (T.kit, RDF.type, T.Cat, graph)])
        graph.set((T.tom, T.name, Literal('it\'s "Tom"\n')))
        assert set(graph.subjects(RDF.type, T.Pet)) == {T.tom, T.kit}
        named = f"SELECT ?n {{ ?x a <{T.Pet}> ; <{T.name}> ?n }}"
        assert [str(n) for (n,) in graph.query(named, initBindings={"x": T.tom})] == [
            'it\'s "Tom"\n'
        ]
        assert not list(graph.query(named, initBindings={"x": T.kit}))
        feeding = f"INSERT {{ ?x a <{T.Fed}> }} WHERE {{ ?x a <{T.Pet}> }}"
        graph.update(feeding, initBindings={"x": T.kit})
        graph.remove((T.tom, None, None))
        assert (T.Cat, RDF.type, OWL.Class) in graph and len(graph) > 3
    with Service(settings, durable=True) as service:
        assert told(service.get("urn:pets")) == {
            ("implies", ("c", NS + "Cat"), ("c", NS + "Pet")),
            ("instance", NS + "kit", ("c", NS + "Cat")),
            ("instance", NS + "kit", ("c", NS + "Fed")),
        }


@pytest.mark.parametrize("encoding", [URLENCODED, POSTDIRECTLY])
def test_sparqlwrapper_reads_and_writes(service, pets, encoding):
    with serving(service) as url:
        client = SPARQLWrapper(url + "sparql", returnFormat=JSON, defaultGraph=pets.uri)
        client.setMethod(POST)
        client.setRequestMethod(encoding)
        client.addParameter("using-graph-uri", pets.uri)
        client.setQuery("INSERT DATA { :di :owns :rex }")
        client.query()
        client.setQuery("ASK { :di a :Owner }")
        assert client.queryAndConvert()["boolean"] is True


async def test_updates_make_copy_and_drop_kbs(client, service):
    async def status(update, **more):
        return (await client.post("/sparql", data={"update": update} | more)).status

    assert await status("DELETE DATA { GRAPH <urn:g> { <urn:a> a <urn:A> } }") == 204
    assert await status("INSERT DATA { GRAPH <urn:g> { <urn:a> <urn:p> 'x'^^xsd:int } }") == 400
    assert await status("CLEAR GRAPH <urn:g>") == 404
    assert await status("CLEAR DEFAULT", **{"using-graph-uri": "urn:g"}) == 404
    assert not service.list()
    assert await status("INSERT DATA { <urn:a> a <urn:A> }") == 204
    assert await status("COPY DEFAULT TO <urn:g>") == 204
    assert await status("CREATE GRAPH <urn:g>") == 400
    assert await status("WITH <urn:g> INSERT { ?x a <urn:B> } WHERE { ?x a <urn:A> }") == 204
    assert [len(told(kb)) for kb in service.list()] == [1, 2]
    assert await status("DROP GRAPH <urn:g>") == 204
    assert [(kb.uri, kb.unique_names) for kb in service.list()] == [(DEFAULT_URI, False)]


async def test_the_service_describes_itself(client, pets):
    graph = Graph().parse(data=await (await client.get("/sparql")).text(), format="turtle")
    sd = Namespace("http://www.w3.org/ns/sparql-service-description#")
    assert (None, sd.supportedLanguage, sd.SPARQL11Update) in graph
    assert list(graph.objects(None, sd.name)) == [URIRef(pets.uri)]


async def test_documents_are_put_added_read_and_deleted(client, service):
    created = await client.put("/store/pets", data=(PREFIXES + DATA).encode())
    assert (created.status, created.headers["Location"]) == (201, "/store?graph=pets")
    more = gzip.compress(f"Ontology(ClassAssertion(<{NS}Dog> <{NS}fido>))".encode())
    assert (await client.post("/store?graph=pets", data=more)).status == 204
    kb = service.get("pets")
    assert not kb.unique_names
    assert sorted(answers(kb, "SELECT ?x FROM <pets> { ?x a :Hound }")) == ["fido", "rex"]
    for media_type in ("text/turtle", "application/rdf+xml", "application/ld+json", "text/plain"):
        document = await (await client.get("/store/pets", headers={"Accept": media_type})).read()
        assert (await client.put("/store/copy", data=document)).ok
        assert {s for s in told(service.get("copy")) if s[0] != "declare"} == told(kb)
    empty = await client.put("/store/copy", data=b"", headers={"Content-Type": "text/turtle"})
    assert (empty.status, told(service.get("copy"))) == (204, set())
    assert [(await client.delete("/store/pets")).status for _ in range(2)] == [204, 404]
    assert (await client.get("/store/pets")).status == 404


async def test_a_refused_document_leaves_the_kb(client, service):
    importing = (PREFIXES + ":o a owl:Ontology ; owl:imports <urn:elsewhere> . :a a :A .").encode()
    await client.put("/store?default", data=(PREFIXES + DATA).encode())
    before = told(service.get())
    for body in (b"", b":a :b", importing, b"<urn:a> <urn:p> " + b"<<( <urn:a> <urn:p> " * 30_000):
        for send in (client.put, client.post):
            assert (await send("/store?default", data=body)).status == 400
    again = await client.put("/store?default", data=importing, headers={"If-None-Match": "*"})
    assert (again.status, told(service.get())) == (412, before)
    assert (await client.put("/store", data=importing)).status == 400
    partial = await client.post("/store?ignore-imports=true", data=importing)
    assert partial.status == 201 and "partial" in partial.headers["Digserver-Warning"]
    form = FormData()
    form.add_field("file", importing, filename="main.ttl")
    form.add_field(
        "file", (PREFIXES + "<urn:elsewhere> a owl:Ontology .").encode(), filename="e.ttl"
    )
    assert (await client.post("/store/whole", data=form)).status == 201


def test_load_names_a_kb(digserver, service):
    with serving(service) as url:
        load = ("load", EXAMPLES / "happy.xml", "--server", url, "--name", "happy one")
        assert digserver(*load).lines == ["happy one"]
        assert "--replace" in digserver(*load).err
        assert digserver(*load, "--replace").status == 0
    assert service.get("happy one").unique_names


def test_serve_starts_with_files_and_loses_nothing(turtle, tmp_path):
    settings = Settings().updated(storage={"data_dir": str(tmp_path / "data")})
    with Service(settings, durable=True) as service:
        service.get().tell([("instance", "x", ("c", "A"))])
    with Process(str(turtle(DATA)), "--data-dir", str(tmp_path / "data")) as server:
        query = urlencode({"query": "SELECT * { ?x a :Owner }"})
        with urlopen(f"http://127.0.0.1:{server.port}/sparql?{query}") as response:
            assert len(json.load(response)["results"]["bindings"]) == 3
    with Service(settings, durable=True) as service:
        (kept,) = (kb for kb in service.list() if kb.uri != DEFAULT_URI)
        assert told(kept) == {("instance", "x", ("c", "A"))}
