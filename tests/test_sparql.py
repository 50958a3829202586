"""SPARQL: what queries mean, what is refused, and the protocol as real clients speak it."""

import csv
import io

import pytest
from rdflib import Graph
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import CSV, JSON, POST, POSTDIRECTLY, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from digserver.errors import InconsistentError, InputError
from digserver.service.naming import names_of
from digserver.sparql.evaluation import run_query
from digserver.sparql.results import shown
from tests.everyday import EXAMPLES, THEBES, kb_of, lubm_files, lubm_queries, serving

NS = "http://example.org/t#"
DATA = """
:Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet . :Hound owl:equivalentClass :Dog .
:Owner owl:equivalentClass [ owl:onProperty :owns ; owl:someValuesFrom :Pet ] .
:ownedBy owl:inverseOf :owns . :nickname rdfs:subPropertyOf :name .
:ann :owns :tom, :rex ; :age 30 ; :name "Ann" .
:bo :owns :kit ; :age 4 ; :nickname "=Bo()" ; :height 1.50 .
:cy a :Owner ; :age -100 ; :name "Cé"@fr .
:tom a :Cat . :kit a :Cat . :rex a :Dog .
"""


@pytest.fixture
def pets(service):
    return kb_of(service, DATA)


def answers(kb, query):
    names = names_of(kb)
    result = run_query(kb, query, names)
    if result.boolean is not None:
        return result.boolean
    return [" ".join(shown(cell, names) for cell in row) for row in result.rows]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x a :Owner }", "ann, bo, cy"),
        ("SELECT ?x { ?x :owns [] }", "ann, ann, bo"),
        ("SELECT DISTINCT ?x { ?x :owns ?y }", "ann, bo"),
        ("SELECT * { ?pet :ownedBy ?x ; a :Cat . _:any a :Dog }", "kit bo, tom ann"),
        ("SELECT * { { ?x :age 4 } ?x :name ?n }", "bo =Bo()"),
        ('SELECT ?x { ?x :age "030"^^xsd:int }', "ann"),
        ('SELECT ?x { ?x :name "Cé"@FR }', "cy"),
        ("SELECT ?x ?h { ?x :height 1.50, ?h }", "bo 1.50"),
        ("SELECT ?x { ?x :height +1.5 }", "bo"),
        ("SELECT ?x { ?x :height -1.50 }", ""),
        (r'SELECT ?x { ?x :name "\u0043\U000000E9"@fr }', "cy"),
        ("SELECT ?x ?unbound { ?x a :Dog }", "rex "),
        ("SELECT ?x { ?x :owns ?x }", ""),
        ("SELECT ?x { ?x :name ?y . ?y a :Pet }", ""),
        ("SELECT ?x { ?x :owns 'tom' }", ""),
        ("SELECT ?x { ?x a owl:NamedIndividual }", "ann, bo, cy, kit, rex, tom"),
        ("SELECT ?c { :rex a ?c }", "Dog, Hound, Pet, Thing"),
        ("SELECT ?x ?c { ?x :ownedBy :bo ; a ?c }", "kit Cat, kit Pet, kit Thing"),
        ("SELECT ?p ?y { :kit ?p ?y }", "ownedBy bo, type Cat, type Pet, type Thing"),
        ("SELECT ?x ?p { ?x ?p '=Bo()' }", "bo name, bo nickname"),
        ("SELECT ?c { ?c rdfs:subClassOf :Pet }", "Cat, Dog, Hound, Nothing, Pet"),
        ("SELECT ?c { :Cat rdfs:subClassOf ?c }", "Cat, Pet, Thing"),
        ("SELECT ?c { ?c owl:equivalentClass :Dog }", "Dog, Hound"),
        ("SELECT ?c { :tom a ?c . ?c rdfs:subClassOf :Pet }", "Cat, Pet"),
        ("SELECT ?p { ?p a owl:ObjectProperty }", "ownedBy, owns"),
        ("SELECT ?c { ?c a owl:Class . ?c a owl:Thing }", ""),
        ("SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?x) AS ?m) { ?x :owns ?y }", "3 2"),
        ("SELECT (COUNT(?z) AS ?n) (COUNT(?x) AS ?m) { ?x :owns ?y }", "0 3"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Cat, :Dog }", "0"),
        ("BASE <http://example.org/t> SELECT ?x { ?x a <#Dog> }", "rex"),
    ],
)
def test_select(pets, query, expected):
    assert ", ".join(sorted(answers(pets, query))) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :age ?n } ORDER BY ?n", ["cy", "bo", "ann"]),
        ("SELECT DISTINCT ?x { ?x :age ?n } ORDER BY DESC(?n) LIMIT 2", ["ann", "bo"]),
        ("SELECT ?y { ?x :owns ?y } ORDER BY DESC(?x) ASC(?y) OFFSET 1", ["rex", "tom"]),
        ("SELECT ?x { ?x a :Pet } LIMIT 0", []),
        ("ASK { :cy a :Owner }", True),
        ("ASK { :cy :owns ?pet }", False),
        ("ASK { :Cat rdfs:subClassOf :Dog }", False),
        ("ASK {}", True),
    ],
)
def test_order_windows_and_ask(pets, query, expected):
    assert answers(pets, query) == expected


@pytest.mark.parametrize(
    ("query", "feature"),
    [
        ("SELECT * { ?x :age ?n FILTER (?n > 1) }", "FILTER"),
        ("SELECT * { ?x a :Pet OPTIONAL { ?x :age ?n } }", "OPTIONAL"),
        ("SELECT * { { ?x a :Cat } UNION { ?x a :Dog } }", "UNION"),
        ("SELECT * { ?x a :Pet MINUS { ?x a :Dog } }", "MINUS"),
        ("SELECT * { BIND (1 AS ?x) }", "BIND"),
        ("SELECT * { ?x a :Pet } VALUES ?x { :tom }", "VALUES"),
        ("SELECT * { VALUES ?x { :tom } }", "VALUES"),
        ("SELECT * { GRAPH ?g { ?x a :Pet } }", "GRAPH"),
        ("SELECT * { SERVICE <urn:elsewhere> { ?x a :Pet } }", "SERVICE"),
        ("SELECT * FROM <urn:g> { ?x a :Pet }", "FROM"),
        ("SELECT * { { SELECT * { ?x a :Pet } } }", "subquery"),
        ("SELECT * { SELECT * { ?x a :Pet } }", "subquery"),
        ("SELECT ?x { ?x :owns ?y } GROUP BY ?x", "GROUP BY"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :owns ?y }", "GROUP BY"),
        ("SELECT (COUNT(*) AS ?n) { ?x :owns ?y } HAVING (?n > 1)", "HAVING"),
        ("SELECT (SUM(?n) AS ?s) { ?x :age ?n }", "SUM"),
        ("SELECT (COUNT(*) + 1 AS ?s) { ?x :age ?n }", "expression in SELECT"),
        ("SELECT * { ?x :age ?n } ORDER BY (-?n)", "expression in ORDER BY"),
        *((f"SELECT * {{ ?x {path} ?y }}", "property path")
          for path in (":owns+", ":owns/:age", ":owns|:age", "^:owns", "!:owns", "(:owns)?")),
        ("CONSTRUCT WHERE { ?x a :Pet }", "CONSTRUCT"),
        ("DESCRIBE :tom", "DESCRIBE"),
        ("PREFIX t: <urn:t> INSERT DATA { t:a a t:A }", "SPARQL Update"),
        ("SELECT * { ?x owl:sameAs ?y }", "owl:sameAs"),
        ("SELECT * { ?x a [ owl:onProperty :owns ] }", "owl:onProperty"),
        ("SELECT * { ?p a owl:TransitiveProperty }", "owl:TransitiveProperty"),
        ("SELECT * { ?x a t:Pet }", "prefix t: is not declared"),
        ("SELECT * { ?x a :Pets }", "did you mean 'Pet'"),
        ("SELECT * {\n?x a }", "syntax error"),
        ("SELECT * " + "{" * 20_000, "nested too deeply"),
    ],
    ids=lambda text: text[:50],
)  # fmt: skip
def test_anything_else_is_refused_by_name(pets, query, feature):
    with pytest.raises(InputError, match=feature):
        answers(pets, query)


def test_an_unknown_iri_matches_nothing_and_warns(pets):
    for pattern, meant in ((f"?x a <{NS}Pets>", "Pet"), (f"?x :owns <{NS}tomm>", "tom")):
        result = run_query(pets, f"SELECT * {{ {pattern} }}", names_of(pets))
        assert result.rows == []
        assert f"did you mean '{NS}{meant}'" in result.warnings[0]


@pytest.mark.parametrize("pattern", ["?x a :A", "?x <urn:unknown> ?y", "?c a owl:Class", ""])
def test_an_inconsistent_kb_answers_nothing(service, pattern):
    with pytest.raises(InconsistentError):
        answers(kb_of(service, ":a a :A, [ owl:complementOf :A ] ."), f"SELECT * {{ {pattern} }}")


NAMES = "SELECT ?x ?name ?age { ?x :name ?name ; :age ?age } ORDER BY ?x"


@pytest.mark.parametrize("method", ["get", "form", "direct"])
def test_a_client_library_reads_json(service, pets, method):
    with serving(service) as url:
        client = SPARQLWrapper(url + "sparql", returnFormat=JSON, defaultGraph=pets.uri)
        if method != "get":
            client.setMethod(POST)
        if method == "direct":
            client.setRequestMethod(POSTDIRECTLY)
        client.setQuery(NAMES)
        document = client.queryAndConvert()
        client.setQuery('ASK { ?x :name "Cé"@fr }')
        assert client.queryAndConvert()["boolean"] is True
        client.setQuery("SELECT * { ?x :age ?n FILTER (?n > 1) }")
        with pytest.raises(QueryBadFormed, match="FILTER"):
            client.query()
    assert document["head"]["vars"] == ["x", "name", "age"]
    assert document["results"]["bindings"][2] == {
        "x": {"type": "uri", "value": NS + "cy"},
        "name": {"type": "literal", "value": "Cé", "xml:lang": "fr"},
        "age": {
            "type": "literal",
            "value": "-100",
            "datatype": "http://www.w3.org/2001/XMLSchema#integer",
        },
    }


def test_client_libraries_read_xml_and_csv(service, pets):
    with serving(service) as url:
        graph = Graph(SPARQLStore(url + "sparql", returnFormat=XML), identifier=pets.uri)
        rows = [[term.toPython() for term in row] for row in graph.query(NAMES)]
        assert graph.query("ASK { :tom a :Dog }").askAnswer is False
        client = SPARQLWrapper(url + "sparql", returnFormat=CSV, defaultGraph=pets.uri)
        client.setQuery(NAMES)
        table = list(csv.reader(io.StringIO(client.queryAndConvert().decode())))
    assert rows == [[NS + "ann", "Ann", 30], [NS + "bo", "=Bo()", 4], [NS + "cy", "Cé", -100]]
    assert table[2:] == [[NS + "bo", "'=Bo()", "4"], [NS + "cy", "Cé", "-100"]]


async def test_statuses(client, service, pets):
    async def status(headers=None, **parameters):
        parameters = {key.replace("_", "-"): value for key, value in parameters.items()}
        return (await client.get("/sparql", params=parameters, headers=headers)).status

    clash = kb_of(service, ":a a owl:Nothing .")
    ask = {"query": "ASK {}", "default_graph_uri": pets.uri}
    assert await status(**ask) == 200
    assert await status({"Accept": "text/html, */*;q=0.1"}, **ask) == 200
    assert await status({"Accept": "text/turtle"}, **ask) == 406
    assert await status(default_graph_uri=pets.uri) == 400
    assert await status(query="ASK {}") == 400
    assert await status(named_graph_uri=pets.uri, **ask) == 400
    assert await status(query="ASK {}", default_graph_uri=[pets.uri, clash.uri]) == 400
    assert await status(query="ASK {}", default_graph_uri="urn:none") == 404
    assert await status(query="ASK {}", default_graph_uri=clash.uri) == 409
    update = await client.post("/sparql", data={"update": "CLEAR ALL"})
    assert (update.status, "SPARQL Update" in await update.text()) == (400, True)


async def test_the_default_kb_and_later_tells(client, service):
    async def kings():
        query = f"SELECT ?x {{ ?x a <{THEBES}King> }}"
        response = await client.get("/sparql", params={"query": query})
        return len(
            (await response.json())["results"]["bindings"]
        ), "Digserver-Warning" in response.headers

    service.get().tell([("instance", "x", ("c", "A"))])
    assert await kings() == (0, True)
    service.get().tell(kb_of(service, EXAMPLES / "thebes.ttl").statements())
    assert await kings() == (4, False)


def test_lubm_over_the_protocol(service, shared, tmp_path):
    kb = kb_of(service, *lubm_files(shared, tmp_path))
    with serving(service) as url:
        client = SPARQLWrapper(url + "sparql", returnFormat=JSON, defaultGraph=kb.uri)
        for path, count in lubm_queries(shared).items():
            client.setQuery(path.read_text())
            response = client.query()
            assert len(response.convert()["results"]["bindings"]) == count, path.name
            assert response.info()["digserver-engine"] == "compiled"


@pytest.mark.parametrize("literal", ["1e3", "-.50", "-1E-3", r'"\u00e9face"', r'"C:\\u1234"'])
def test_a_literal_finds_itself(service, literal):
    kb = kb_of(service, f":a :p {literal} . :b :p 2.5 .")
    assert answers(kb, f"SELECT ?x {{ ?x :p {literal} }}") == ["a"]


def test_a_literal_matches_an_entailed_value(service):
    kb = kb_of(
        service,
        """:legs a owl:DatatypeProperty . :tom a :Cat . :rex :legs 4 . :ann :legs 2 .
        :Cat rdfs:subClassOf [ owl:onProperty :legs ; owl:hasValue 4 ] .""",
    )
    assert sorted(answers(kb, "SELECT ?x { ?x :legs 4 }")) == ["rex", "tom"]


def test_literals_are_ordered_by_value_and_equal_ones_tie(service):
    xsd = "^^<http://www.w3.org/2001/XMLSchema#{}>".format
    ascending = [
        '"-INF"' + xsd("float"), "2.0", "2", "1e1", '"NaN"' + xsd("double"),
        '"2000-01-01T13:00:00+02:00"' + xsd("dateTime"), '"2000-01-01T12:00:00Z"' + xsd("dateTime"),
        '"10000-01-01"' + xsd("date"), '"PT9H"' + xsd("duration"), '"PT10H"' + xsd("duration"),
        '"a"', '"b"@en', '"c"',
    ]  # fmt: skip
    names = [f"x{place:02}" for place in range(len(ascending))]
    kb = kb_of(service, "".join(f":{x} :p {v} ." for x, v in zip(names, ascending, strict=True)))
    assert answers(kb, "SELECT ?x { ?x :p ?v } ORDER BY ?v ?x") == names
    names[1:3] = names[2], names[1]
    assert answers(kb, "SELECT ?x { ?x :p ?v } ORDER BY ?v DESC(?x)") == names
