"""SPARQL: what queries mean, what is refused, and the protocol as real clients speak it."""

import csv
import io

import pytest
from pyoxigraph import RdfFormat, parse
from rdflib import Graph
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import CSV, JSON, POST, POSTDIRECTLY, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from digserver import KnowledgeBase
from digserver.config import Settings
from digserver.errors import InconsistentError, InputError, LimitError, TimeLimitError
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


def answers(kb, query, infer=True):
    names = names_of(kb)
    result = run_query(kb, query, names, infer=infer)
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
        (
            "SELECT ?p ?y { :kit ?p ?y }",
            "ownedBy bo, sameAs kit, type Cat, type NamedIndividual, type Pet, type Thing",
        ),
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
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :age ?n FILTER (?n > 1) }", "ann, bo"),
        ("SELECT ?x { ?x a :Pet FILTER (false) }", ""),
        ("SELECT ?x { ?x :age ?n FILTER (?n IN (4.0, 5)) }", "bo"),
        ("SELECT ?x { ?x :age ?n FILTER (?n < 'a' || ?x = :cy) }", "cy"),
        ("SELECT * { ?x a :Owner OPTIONAL { ?x :owns ?y . ?y a :Cat } }", "ann tom, bo kit, cy "),
        ("SELECT ?x { { ?x a :Hound } UNION { ?x :age 4 } }", "bo, rex"),
        ("SELECT ?x { ?x a :Pet MINUS { ?x a :Hound } }", "kit, tom"),
        ("SELECT ?x { ?x a :Owner FILTER NOT EXISTS { [] :ownedBy ?x } }", "cy"),
        ("SELECT ?x { ?x :age ?n FILTER NOT EXISTS { [] :age ?m FILTER (?m > ?n) } }", "ann"),
        ("SELECT ?x (EXISTS { ?x :height [] } AS ?e) { ?x :owns :kit }", "bo true"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?y :ownedBy ?x } GROUP BY ?x HAVING (?n > 1)", "ann 2"),
        ("SELECT (SUM(?n) AS ?s) (?s * 2 AS ?t) (MIN(?x) AS ?m) { ?x :age ?n }", "-66 -132 ann"),
        (
            "SELECT (SUM(?h) AS ?s) (COUNT(?h) AS ?m) (COUNT(?n) AS ?k)"
            " { ?x :age ?n OPTIONAL { ?x :height ?h } }",
            "1.5 1 3",
        ),
        (
            "SELECT (COUNT(26 / (?n - 4)) AS ?k) (SUM(26 / (?n - 4)) AS ?s) (AVG(?n / 0) AS ?a)"
            " { ?x :age ?n }",
            "2  ",
        ),
        ("SELECT * { VALUES ?x { :tom :Cat <urn:nobody> 1 } ?x a owl:Thing }", "tom"),
        ("SELECT * { ?x :height ?h } VALUES ?h { 1.5 2 }", "bo 1.5"),
        ("SELECT * { VALUES (?x ?n) { (:bo '04'^^xsd:int) (:cy 4) } ?x :age ?n }", "bo 04"),
        ("SELECT * { ?x :age ?n VALUES ?x {} }", ""),
        ("SELECT ?y { :tom :ownedBy/:owns ?y }", "rex, tom"),
        ("SELECT ?y { :tom (:ownedBy|^:ownedBy)+ ?y }", "ann, rex, tom"),
        ("SELECT ?c { :rex a/rdfs:subClassOf* ?c FILTER (?c = :Pet) }", "Pet, Pet, Pet"),
        ("SELECT * { ?x :age ?n { SELECT (MAX(?m) AS ?n) { [] :age ?m } } }", "ann 30"),
        ("SELECT ?x { ?x a [ owl:onProperty :owns ; owl:someValuesFrom :Hound ] }", "ann"),
        ("SELECT ?x { ?x a [ owl:onProperty [ owl:inverseOf :owns ] ; owl:hasValue :bo ] }", "kit"),
        ("SELECT ?c { :cy a [ owl:onProperty :owns ; owl:someValuesFrom ?c ] }", "Pet, Thing"),
        ("SELECT ?v { :bo a [ owl:onProperty :name ; owl:hasValue ?v ] }", "=Bo()"),
        ("SELECT * { :Owner rdfs:subClassOf [ owl:onProperty ?p ; owl:someValuesFrom :Pet ] }",
         "owns"),
        ("SELECT ?c { [ owl:unionOf (:Cat :Dog) ] rdfs:subClassOf ?c }", "Pet, Thing"),
        ("""SELECT ?x { ?x a [ owl:onProperty :age ; owl:someValuesFrom [
            owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ] ] }""",
         "ann"),
        ("SELECT ?p { ?p rdfs:subPropertyOf :name }", "name, nickname"),
        ("SELECT * { ?p owl:inverseOf ?q }", "ownedBy owns, owns ownedBy"),
        ("SELECT ?p { ?p rdfs:subPropertyOf owl:topObjectProperty }",
         "ownedBy, owns, topObjectProperty"),
        ("SELECT ?k { VALUES ?k { owl:Class owl:ObjectProperty } :owns a ?k }", "ObjectProperty"),
        (r"""SELECT * { BIND ("it\'s" AS ?a) BIND ('\"\u0027#' AS ?b) }""", "it's \"'#"),
        ("SELECT ?y { :bo :owns?y }", "kit"),
        (f"SELECT ?x {{ ?x a :Dog }} LIMIT {'9' * 5000}", "rex"),
        ("BASE <foo://h/d/x> SELECT (STR(<../a//b>) AS ?s) {}", "foo://h/a//b"),
    ],
    ids=lambda text: text[:60],
)  # fmt: skip
def test_the_whole_language_sees_entailments(pets, query, expected):
    assert ", ".join(sorted(answers(pets, query))) == expected


KIN = """
:Man owl:disjointWith :Woman . :Father rdfs:subClassOf :Man . :Man rdfs:subClassOf :Person .
:father a owl:FunctionalProperty ; rdfs:subPropertyOf :ancestor ; rdfs:range :Father .
:ancestor a owl:TransitiveProperty ; rdfs:domain :Person .
:spouse a owl:SymmetricProperty ; owl:propertyDisjointWith :father .
:uncle owl:propertyChainAxiom (:father :brother) . :born rdfs:range xsd:integer .
:al :father :bob, :robert . :bob :spouse :eve ; :born 1950 . :eve a :Woman ; rdfs:label "Eva"@de .
"""


@pytest.mark.parametrize(
    ("pattern", "entailed", "told"),
    [
        (":bob owl:sameAs ?x", "bob, robert", ""),
        ("?x owl:differentFrom :eve", "al, bob, robert", ""),  # al's father is no spouse of al
        ("?x :spouse :robert", "eve", ""),
        ("?x owl:disjointWith :Woman", "Father, Man, Nothing", "Man"),
        (":father rdfs:domain ?x", "Person, Thing", ""),
        (":father rdfs:range ?x", "Father, Man, Person, Thing", "Father"),
        (":born rdfs:range ?x", "Literal, integer", "integer"),
        ("?x a owl:FunctionalProperty", "father", "father"),
        ("?x a owl:SymmetricProperty", "spouse", "spouse"),
        ("?x owl:propertyDisjointWith :spouse", "father", ""),
        ("?x owl:propertyChainAxiom (:father :father)", "ancestor", ""),
        ("?x rdfs:label 'Eva'@DE", "eve", "eve"),
        (":Man ?x :Woman", "disjointWith", "disjointWith"),
        (":Father ?x :Person", "subClassOf", ""),
        (":al ?x :robert", "ancestor, father", "father"),
        (":father ?p ?x FILTER (?p = rdf:type)", "FunctionalProperty, ObjectProperty",
         "FunctionalProperty"),
        ("?x ?p 1950", "bob, robert", "bob"),
    ],
)  # fmt: skip
def test_the_schema_with_inference_and_without(service, pattern, entailed, told):
    kb = kb_of(service, KIN)
    for infer, expected in ((True, entailed), (False, told)):
        found = answers(kb, f"SELECT ?x {{ {pattern} }}", infer=infer)
        assert ", ".join(sorted(found)) == expected


def test_told_triples_include_those_of_expressions_even_if_the_kb_is_inconsistent(service):
    kb = kb_of(service, DATA + ":tom a owl:Nothing .")
    query = "SELECT ?c ?p { ?c owl:equivalentClass ?r . ?r a owl:Restriction ; owl:onProperty ?p }"
    assert answers(kb, query, infer=False) == ["Owner owns"]


def test_unique_names_are_different(service):
    kb = service.create(True)
    kb.tell([("same", "a", "b"), ("instance", "c", ("top",))])
    assert sorted(answers(kb, "SELECT * { ?x owl:differentFrom ?y }")) == [
        "a c",
        "b c",
        "c a",
        "c b",
    ]


@pytest.mark.parametrize(
    ("query", "complaint"),
    [
        ("SELECT * { SERVICE <urn:elsewhere> { ?x a :Pet } }", "SERVICE"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :owns ?y }", "GROUP BY"),
        ("SELECT * { ?x :owns ?y FILTER (COUNT(*) > 1) }", "aggregate"),
        ("SELECT * { ?x :owns ?y BIND (1 AS ?y) }", "bound already"),
        ("SELECT * { ?x a :Cat, :Dog FILTER (<urn:f>(?x)) }", "function <urn:f>"),
        ("SELECT * { VALUES (?x ?y) { (1) } }", "VALUES"),
        ("PREFIX t: <urn:t> INSERT DATA { t:a a t:A }", "SPARQL Update"),
        ("SELECT * { ?x a [ owl:onProperty :owns ] }", "restriction is incomplete"),
        ("SELECT * { ?r owl:onProperty :owns }", "turn inference off"),
        ("SELECT * { ?c rdfs:subclassOf ?d }", "did you mean rdfs:subClassOf"),
        ("SELECT * { ?x :age 'x'^^xsd:integer }", "not a valid xsd:integer"),
        ("SELECT * { ?x a t:Pet }", "prefix t: is not declared"),
        ("SELECT * { ?x a :Pets }", "did you mean 'Pet'"),
        ("BASE <nowhere> SELECT * { ?x a <y> }", "BASE"),
        ("ASK { FILTER REGEX('a', '(a{9999}){9999}') }", "counts too high"),
        (r"ASK { ?x :name '\uD800' }", "escape"),
        ("SELECT * {\n?x a }", "syntax error"),
        ("SELECT * " + "{" * 20_000, "nested too deeply"),
    ],
    ids=lambda text: text[:50],
)
def test_a_faulty_query_is_refused_with_the_cause(pets, query, complaint):
    with pytest.raises(InputError, match=complaint):
        answers(pets, query)


def test_a_template_may_use_names_that_the_kb_lacks(pets):
    query = "CONSTRUCT { ?x :keeps ?y ; a <urn:Keeper> } { ?x :owns ?y ; :age 4 }"
    result = run_query(pets, query)
    assert result.rows[0] == (NS + "bo", NS + "keeps", NS + "kit")
    assert result.rows[1][2] == "urn:Keeper"
    assert not result.warnings
    assert run_query(pets, "CONSTRUCT WHERE { ?x <urn:keeps> ?y }").warnings


def test_a_variable_that_nothing_binds_gives_a_warning(pets):
    result = run_query(pets, "SELECT ?x ?nmae { ?x :name ?name } ORDER BY ?z")
    assert sorted(warning.split()[0] for warning in result.warnings) == ["?nmae", "?z"]
    query = "SELECT ?x (COUNT(*) AS ?n) { ?x :owns ?y } GROUP BY ?x ORDER BY ?n"
    assert not run_query(pets, query).warnings


@pytest.fixture
def crowd(service):
    """Everyone is in one club, so a join on it has 25 million rows."""
    kb = service.create(False)
    people = [f"urn:p{number}" for number in range(5000)]
    kb.tell([("related", name, ("r", "urn:in"), "urn:club") for name in people])
    kb.tell([("instance", name, ("c", "urn:P")) for name in people])
    kb.tell([("value", name, "urn:n", number) for number, name in enumerate(people[::2])])
    return kb


@pytest.mark.parametrize("settings", [Settings().updated(limits={"memory_mb": 64})])
@pytest.mark.parametrize(
    "pattern",
    [
        "?a a <urn:P> . ?b a <urn:P>",
        "?a <urn:in> ?c . ?b <urn:in> ?c",
        "?a <urn:in> ?c . ?b <urn:in> ?c ; <urn:n> ?n FILTER (?n > 2400)",
        "?a <urn:n> ?n OPTIONAL { ?a <urn:in>/^<urn:in> <urn:p1> }",
        "{ ?a ?p ?c . ?b ?p ?c } UNION { ?a a <urn:P> }",
    ],
)
def test_limit_and_ask_stop_the_work(crowd, pattern):
    assert len(set(answers(crowd, f"SELECT * {{ {pattern} }} LIMIT 5"))) == 5
    assert answers(crowd, f"ASK {{ {pattern} }}") is True


def test_pages_of_a_pattern_neither_lose_nor_repeat_a_row(crowd):
    query = "SELECT ?n { ?a <urn:in> ?c ; a <urn:P> ; <urn:n> ?n } LIMIT 9999"
    assert sorted(map(int, answers(crowd, query))) == list(range(2500))


@pytest.mark.parametrize(
    ("part", "count"),
    [
        ("OPTIONAL { ?a <urn:n> ?n }", 5000),
        ("FILTER EXISTS { ?a <urn:n> ?n }", 2500),
        ("MINUS { ?a <urn:n> 7 }", 4999),
    ],
)
def test_rows_are_passed_in_batches(service, crowd, part, count):
    assert answers(crowd, f"SELECT (COUNT(*) AS ?k) {{ ?a a <urn:P> {part} }}") == [str(count)]
    assert sum(service.statistics().asks_by_engine.values()) < 10


@pytest.mark.parametrize("settings", [Settings().updated(limits={"ask_seconds": 0.5})])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT (COUNT(*) AS ?n) { ?a a <urn:P> . ?b a <urn:P> . ?c a <urn:P> }",
        "ASK { ?a a <urn:P> . ?b a <urn:P> FILTER (STRLEN(CONCAT(STR(?a), STR(?b))) = 0) }",
        f"ASK {{ FILTER REGEX('{'a' * 60}b', '^(a|aa)+$') }}",
        f"ASK {{ VALUES ?x {{ {'1 ' * 200_000} }} }}",
    ],
    ids=["join", "filter", "regex", "parser"],
)
def test_the_time_limit_stops_python_too(crowd, query):
    with pytest.raises(TimeLimitError):
        answers(crowd, query)


@pytest.mark.parametrize("settings", [Settings().updated(limits={"memory_mb": 16})])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?a a <urn:P> . ?b a <urn:P> }",
        "SELECT * { ?a a <urn:P> . ?b a <urn:P> } ORDER BY ?b LIMIT 1",
        "SELECT ?a { ?a a <urn:P> . ?b a <urn:P> } GROUP BY ?a ?b LIMIT 1",
        "ASK { BIND ('ab' AS ?x0)"
        + "".join(f"BIND (CONCAT(?x{n}, ?x{n}) AS ?x{n + 1})" for n in range(40))
        + "}",
    ],
    ids=["result", "order", "groups", "text"],
)
def test_the_memory_limit_stops_python_too(crowd, query):
    with pytest.raises(LimitError, match="memory_mb"):
        answers(crowd, query)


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
        client.setQuery("SELECT * { SERVICE <urn:elsewhere> {} }")
        with pytest.raises(QueryBadFormed, match="SERVICE"):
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
    assert await status(query="", default_graph_uri=pets.uri) == 400
    assert await status(query="ASK {}") == 400
    assert await status({"Accept": "text/html,\ttext/csv"}, **ask) == 200
    assert await status(query="ASK {}" + " " * 100_000, default_graph_uri=pets.uri) == 200
    assert (
        await status(query="BASE <http://[> ASK { <x> a <y> }", default_graph_uri=pets.uri) == 400
    )
    assert await status(infer="perhaps", **ask) == 400
    assert await status(query="ASK FROM <urn:none> {}") == 404
    assert await status(query="ASK {}", default_graph_uri=[pets.uri, clash.uri]) == 400
    assert await status(query="ASK {}", default_graph_uri="urn:none") == 404
    assert await status(query="ASK {}", default_graph_uri=clash.uri) == 409
    assert await status(update="CLEAR ALL", default_graph_uri=pets.uri) == 400


@pytest.mark.parametrize(
    ("media_type", "syntax"),
    [
        ("text/turtle", RdfFormat.TURTLE),
        ("application/n-triples", RdfFormat.N_TRIPLES),
        ("application/rdf+xml", RdfFormat.RDF_XML),
        ("application/ld+json", RdfFormat.JSON_LD),
    ],
)
async def test_a_graph_in_each_format(client, pets, media_type, syntax):
    async def triples(query):
        parameters = {"query": query, "default-graph-uri": pets.uri}
        response = await client.get("/sparql", params=parameters, headers={"Accept": media_type})
        assert response.content_type == media_type
        return {str(quad.triple).replace(NS, "") for quad in parse(await response.read(), syntax)}

    assert await triples(r"CONSTRUCT { ?x :name ?n, '<\"\n' } { ?x :name ?n ; :age -100 }") == {
        '<cy> <name> "Cé"@fr',
        r'<cy> <name> "<\"\n"',
    }
    assert "<kit> <ownedBy> <bo>" in await triples("DESCRIBE ?x { :bo :owns ?x }")


async def test_kbs_are_named_graphs(client, service, pets):
    async def rows(query, **parameters):
        headers = {"Accept": "text/tab-separated-values"}
        response = await client.get(
            "/sparql", params={"query": query} | parameters, headers=headers
        )
        return (await response.text()).replace(NS, "").splitlines()[1:]

    other = kb_of(service, ":rex a :Dog ; :age 2 .")
    anywhere = f"SELECT ?g {{ GRAPH ?g {{ ?x a <{NS}Dog> }} }}"
    assert await rows(anywhere) == [f"<{pets.uri}>", f"<{other.uri}>"]
    assert await rows(anywhere, **{"named-graph-uri": other.uri}) == [f"<{other.uri}>"]
    both = f"SELECT * FROM <{pets.uri}> {{ ?x a :Hound GRAPH <{other.uri}> {{ ?x :age ?n }} }}"
    assert await rows(both) == ["<rex>\t2"]
    assert await rows(both, infer="false") == []


def test_the_command_and_the_api_run_the_same_queries(digserver, turtle, tmp_path):
    data, query = turtle(DATA), tmp_path / "q.rq"
    query.write_text("CONSTRUCT WHERE { ?x a :Owner }")
    assert digserver("query", data, "--sparql", query).out.count(" a :Owner .") == 3
    told = digserver("query", data, "--sparql", query, "--no-inference", "--format", "ntriples")
    assert [line.split()[0] for line in told.lines] == [f"<{NS}cy>"]
    with KnowledgeBase() as kb:
        kb.load(data)
        assert [len(kb.query(query.read_text(), infer=infer)) for infer in (True, False)] == [3, 1]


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
