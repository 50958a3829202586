"""Files that are not quite OWL 2 DL, annotations, and how problems are reported."""

import os
import random
import re

import pyoxigraph
import pytest

from digserver.errors import InputError
from digserver.loading import IncompleteError
from digserver.terms.annotations import UNNAMED_ONTOLOGY
from digserver.terms.statements import TOP
from tests.test_owl import (
    CONSTRUCTS,
    DECLARED,
    NS,
    OWL,
    PLAIN,
    PREFIXES,
    XML,
    XSD,
    A,
    B,
    C,
    a,
    b,
    functional,
    load,
    on,
    owl_xml,
    p,
    q,
    r,
    rdf_xml,
    rule,
    s,
    told,
    turtle,
)

RDF, RDFS = PREFIXES["rdf"], PREFIXES["rdfs"]
TYPE, LABEL, NOTE = RDF + "type", RDFS + "label", NS + "note"
BOTH = ":a :p :b, 'x' . "
FACTS_OF_BOTH = [("related", a, ("r", p), b), ("value", a, p, "x")]
REIFIED = (
    "[] a owl:Axiom ; owl:annotatedSource {} ; owl:annotatedProperty {} ; owl:annotatedTarget {} "
)


def text(words):
    return ("literal", words, XSD + "string")


READINGS = [
    (":r rdfs:domain rdfs:Resource ; rdfs:range rdf:List . :A rdfs:subClassOf rdfs:Class .",
     [("domain", r, ("c", RDFS + "Resource")), ("range", r, ("c", RDF + "List")),
      ("implies", A, ("c", RDFS + "Class"))]),
    (DECLARED + on(":p", "owl:someValuesFrom rdfs:Resource"),
     [("implies", A, ("values", 1, p, ("any",)))]),
    (":a a rdf:Bag ; rdfs:member :b .",
     [("instance", a, ("c", RDF + "Bag")), ("related", a, ("r", RDFS + "member"), b)]),
    (BOTH + ":p rdfs:domain :A ; rdfs:range :B, xsd:string .",
     [*FACTS_OF_BOTH, ("domain", ("r", p), A), ("attribute_domain", p, A),
      ("range", ("r", p), B), ("attribute_range", p, ("string",))]),
    (BOTH + ":p rdfs:subPropertyOf :q . :q a owl:ObjectProperty ; rdfs:domain :A .",
     [*FACTS_OF_BOTH, ("subrole", ("r", p), ("r", q)), ("subattribute", p, q),
      ("domain", ("r", q), A), ("attribute_domain", q, A)]),
    (BOTH + on(":p", "owl:minCardinality 1"),
     [*FACTS_OF_BOTH, ("implies", A, ("or",
         ("and", ("atleast", 0, ("r", p), TOP), ("values", 1, p, ("any",))),
         ("and", ("atleast", 1, ("r", p), TOP), ("values", 0, p, ("any",)))))]),
    (DECLARED + ":p a owl:InverseFunctionalProperty, owl:IrreflexiveProperty .",
     [("key", TOP, ("roles",), ("attributes", p))]),
    (":D owl:equivalentClass [ owl:oneOf ('x') ] . :E owl:equivalentClass :D . :p rdfs:range :E .",
     [("defined_datatype", NS + "D", ("eq", "x")), ("attribute_range", p, ("datatype", NS + "E")),
      ("defined_datatype", NS + "E", ("datatype", NS + "D"))]),
    (":D owl:unionOf (xsd:string xsd:integer) .",
     [("defined_datatype", NS + "D", ("or", ("string",), ("integer",)))]),
    ("[] a owl:AllDisjointClasses ; owl:members (:A :B :A) . :C owl:disjointWith :C .",
     [("disjoint", A, B)]),
    ("[] a owl:AllDifferent ; owl:members (:a :b :b) . [] owl:distinctMembers (:a :a) .",
     [("different", a, b)]),
    (":A owl:disjointUnionOf (:B :C :B) .", [("equivalent", A, ("or", B, C)), ("disjoint", B, C)]),
    (DECLARED + ":A a owl:Class . :a a owl:Ontology, :A, :Undeclared ; :r :b ; :undeclared :b .",
     [("instance", a, A), ("related", a, r, b)]),
    (REIFIED.format(":A", "rdfs:subClassOf", "[ owl:complementOf :B ]") + ".",
     [("implies", A, ("not", B))]),
    (REIFIED.format(":a", "rdf:type", ":A") + "." + REIFIED.format(":a", ":p", "1") + ".",
     [("instance", a, A), ("value", a, p, 1)]),
    ("[ owl:inverseOf :r ] owl:inverseOf :s .", [("equivalent_roles", r, s)]),
    (on("[ owl:inverseOf [ owl:inverseOf :r ] ]", "owl:someValuesFrom :B"),
     [("implies", A, ("some", r, B))]),
    (":r owl:subPropertyOf :s . :p a owl:DataProperty ; rdf:domain :A .",
     [("subrole", r, s), ("attribute_domain", p, A)]),
    (":r rdfs:subPropertyOf rdf:type . :D a rdfs:Datatype ; rdfs:subClassOf xsd:string .", []),
]  # fmt: skip


@pytest.mark.parametrize(("triples", "meaning"), READINGS, ids=[case[0][-60:] for case in READINGS])
def test_what_the_author_plainly_meant(triples, meaning):
    assert told(turtle(triples)) == set(meaning)


def test_a_repeated_name_counts_once_in_every_syntax():
    axioms = "DisjointClasses(:A :B :A) DifferentIndividuals(:a :a)"
    assert told(functional(axioms)) == {("disjoint", A, B)}


def test_the_layout_of_the_functional_syntax_means_nothing():
    plain = r"""Declaration(Class(:A)) Declaration(NamedIndividual(:c)) ClassAssertion(:A _:x)
    ObjectPropertyAssertion(:r :a <urn:b>) DataPropertyAssertion(:p :a "\"q\"\\"^^xsd:string)
    DataPropertyAssertion(:p :a "1"^^xsd:int) DataPropertyAssertion(:p :a ""@en)
    AnnotationAssertion(rdfs:label :A "x"@de) AnnotationAssertion(:note :A "1"^^xsd:int)"""

    def content(axioms):
        read = load(functional(axioms))
        return {re.sub(r"_:[\w-]+", "_:", repr(s)) for s in (*read.statements, *read.annotations)}

    assert len(content(plain)) == 9
    assert content(plain) == content(plain.replace("(", " ( ").replace(")", "\n)"))
    with pytest.raises(InputError, match="expected an axiom"):
        load(functional("ClassAssertion(:A :a) :stray"))


@pytest.mark.parametrize("name", ["urn:a##b", "urn:a#b[1]", "urn:100%"])
@pytest.mark.parametrize("form", ["<{}> a <{}> .", f"<{{}}> <{TYPE}> <{{}}> <urn:graph> ."])
def test_an_iri_need_not_be_quite_legal(form, name):
    assert told(form.format(name, A[1])) == {("instance", name, A)}


@pytest.mark.parametrize("triples", ["<urn:a##b> :r <urn:b ; <urn:c> .", ":a :p 'x'^^<urn:a b> ."])
def test_an_iri_must_be_one_that_turtle_can_spell(triples):
    with pytest.raises(InputError, match=r"line \d+: bad Turtle: Invalid IRI"):
        load(turtle(triples))


def test_an_empty_language_is_none():
    document = XML.replace("xml:base", 'xml:lang="en" xml:base').replace("1.é", "a")
    assert ("value", a, p, "two\nlines") in told(document.replace("<p>", '<p xml:lang="">'))


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1"])
def test_a_list_may_be_written_as_nested_elements(encoding):
    cells = "".join(f'<rdf:List><rdf:first rdf:resource="#i{n}"/><rdf:rest>' for n in range(600))
    cells = cells.removesuffix(">") + f' rdf:resource="{RDF}nil"/></rdf:List>'
    cells += "</rdf:rest></rdf:List>" * 599
    node = f'<A rdf:about="#B"><oneOf xmlns="{OWL}">{cells}</oneOf></A>'
    axioms = load(XML.replace("UTF-8", encoding).replace("<A ", node + "<A ")).statements.axioms
    assert axioms == [("equivalent", B, ("one_of", *(f"{NS}i{n}" for n in range(600))))]


def test_a_list_as_a_value_is_a_fact_and_its_cells_are_annotations():
    content = load(turtle(":a :r (:b) ."))
    _, cell = content.statements.related[NS + "r"]
    assert set(content.annotations) == {(cell, RDF + "first", b), (cell, RDF + "rest", RDF + "nil")}


def test_what_is_doubtful_is_read_with_a_warning():
    content = load(turtle(DECLARED + ":A rdfs:lable 'x' ; owl:colour :b . :a :r 'x' ."))
    assert set(content.annotations) == {
        (A[1], RDFS + "lable", text("x")),
        (A[1], OWL + "colour", b),
    }
    assert content.statements.values == {NS + "r": [a, "x"]}
    assert [problem.kind for problem in content.problems] == ["warning"] * 3
    assert "did you mean rdfs:label?" in content.warnings[0]
    assert not content.change.header.partial


def test_a_json_key_without_an_iri_is_named():
    content = load('{"@id": "urn:a", "@type": "urn:A", "colour": "red"}')
    assert set(content.statements) == {("instance", "urn:a", ("c", "urn:A"))}
    assert '"colour"' in content.warnings[0]


ANNOTATED = """Annotation(:note "about it") Declaration(AnnotationProperty(:note))
    SubAnnotationPropertyOf(:note rdfs:label)
    AnnotationAssertion(Annotation(:note :b) rdfs:label :A "oak"@en)
    SubClassOf(Annotation(Annotation(:note "deeper") :note "why") :A :B)
    ClassAssertion(Annotation(:note "seen") :A :a)
    DisjointClasses(Annotation(:note "three") :A :B :C)"""
ANNOTATED_TRIPLES = (
    """<http://example.org/t> a owl:Ontology ; :note "about it" .
    :note a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:label .
    :A rdfs:label "oak"@en ; rdfs:subClassOf :B . :a a :A .
    [] a owl:AllDisjointClasses ; owl:members (:A :B :C) ; :note "three" ."""
    + REIFIED.format(":A", "rdfs:label", '"oak"@en')
    + "; :note :b ."
    + REIFIED.format(":A", "rdfs:subClassOf", ":B").replace("[]", "_:x")
    + "; :note 'why' ."
    + REIFIED.format("_:x", ":note", "'why'").replace("Axiom", "Annotation")
    + "; :note 'deeper' ."
    + REIFIED.format(":a", "rdf:type", ":A")
    + "; :note 'seen' ."
)
ANNOTATED_FRAMES = f"""Prefix: : <{NS}> Ontology: <http://example.org/t>
    Annotations: note "about it"
    AnnotationProperty: note SubPropertyOf: rdfs:label
    Class: A Annotations: Annotations: note b rdfs:label "oak"@en
        SubClassOf: Annotations: Annotations: note "deeper" note "why" B
    Individual: a Types: Annotations: note "seen" A
    DisjointClasses: Annotations: note "three" A, B, C"""


@pytest.mark.parametrize(
    "document",
    [
        functional(ANNOTATED),
        owl_xml(ANNOTATED),
        turtle(ANNOTATED_TRIPLES),
        rdf_xml(ANNOTATED_TRIPLES),
        ANNOTATED_FRAMES,
    ],
    ids=["functional", "OWL/XML", "Turtle", "RDF/XML", "Manchester"],
)
def test_every_syntax_gives_the_same_annotations(document):
    label = (A[1], LABEL, ("literal", "oak@en", PLAIN))
    content = load(document)
    assert content.iri == "http://example.org/t"
    assert set(content.annotations) == {
        (content.iri, NOTE, text("about it")),
        (NOTE, TYPE, OWL + "AnnotationProperty"),
        (NOTE, RDFS + "subPropertyOf", LABEL),
        label,
    }
    assert content.annotations.notes == {
        ("annotation", *label): [(NOTE, b)],
        ("implies", A, B): [(NOTE, text("why"), (NOTE, text("deeper")))],
        ("instance", a, A): [(NOTE, text("seen"))],
        ("disjoint", A, B, C): [(NOTE, text("three"))],
    }
    for wanted, kept in ((False, []), ({LABEL}, [label])):
        fewer = load(document, annotations=wanted)
        assert (list(fewer.annotations), fewer.annotations.notes) == (kept, {})
        assert fewer.statements == content.statements


def test_the_header_is_that_of_the_first_file():
    first = turtle("<urn:one> a owl:Ontology ; owl:versionIRI <urn:one:2> .")
    content = load(first, 'Prefix(more:=<urn:more#>) Ontology(Annotation(rdfs:label "x"))')
    assert (content.iri, content.version) == ("urn:one", "urn:one:2")
    assert (content.prefixes[""], content.prefixes["more"]) == (NS, "urn:more#")
    assert list(content.annotations) == [(UNNAMED_ONTOLOGY, LABEL, text("x"))]


def test_problems_are_grouped_by_cause_and_name_their_file_and_entity():
    adding = ("Builtin", "swrlb:add", "(:v 1 2)")
    rules = "".join(rule([("Class", f":K{n}", ":x"), adding], []) for n in range(25))
    with pytest.raises(IncompleteError) as refusal:
        load(turtle(rules + ":A rdfs:subclassOf :B ."))
    problems = refusal.value.problems
    assert {(problem.file, problem.entity) for problem in problems} == {
        ("test", NS + name) for name in ("A", *(f"K{n}" for n in range(25)))
    }
    lines = str(refusal.value).splitlines()
    assert "swrlb:add is not one of the six comparisons (25 times):" in lines[1]
    assert lines[2].startswith("    test: DLSafeRule(Body(ClassAtom(K0 ?x) BuiltInAtom(swrlb:add")
    assert lines[7:] == [
        "    and 20 more",
        "  test: A rdfs:subclassOf B: there is no rdfs:subclassOf; did you mean rdfs:subClassOf?",
    ]


def triples_of(body):
    quads = pyoxigraph.parse(turtle(body), pyoxigraph.RdfFormat.TURTLE)
    labels = {}

    def word(node):
        is_blank = isinstance(node, pyoxigraph.BlankNode)
        return labels.setdefault(node, f"_:n{len(labels)}") if is_blank else str(node)

    return [tuple(map(word, quad.triple)) for quad in quads]


def random_graph(chance):
    """A valid construct or two, with some nodes swapped and some triples lost or added."""
    bodies = [case[1] for case in CONSTRUCTS] + [case[0] for case in READINGS] + [ANNOTATED_TRIPLES]
    graph = triples_of(" ".join(chance.sample(bodies, chance.choice([1, 1, 2]))))
    others = graph + triples_of(" ".join(chance.sample(bodies, 2)))
    for _ in range(chance.randrange(4)):
        triple = tuple(chance.choice(others)[place] for place in range(3))
        if graph and chance.random() < 0.6:
            old, place = graph.pop(chance.randrange(len(graph))), chance.randrange(3)
            triple = (*old[:place], triple[place], *old[place + 1 :])
        graph += [triple] * (chance.random() < 0.85)
    return list(dict.fromkeys(graph))


def outcome(graph):
    document = "".join(" ".join(triple) + " .\n" for triple in graph) or "[] a [] ."
    content = load(document, skip_unsupported=True, to_tell=False)
    told = (content.statements, content.annotations, content.annotations.notes.items())
    seen = [[*map(repr, part)] for part in (*told, content.problems)]
    return [sorted(re.sub(r"_:b\d+-\w+", "_", item) for item in part) for part in seen], content.iri


def is_redundant(triple, graph):
    """Whether RDF's mapping lets it be left out, or it holds in any ontology."""
    subject, predicate, target = (word.strip("<>") for word in triple)
    others = [other for other in graph if other != triple]
    if predicate == TYPE and target.startswith((OWL, RDF, RDFS, PREFIXES["swrl"])):
        is_structure = subject.startswith("_:") and any(o[0] == triple[0] for o in others)
        if is_structure or subject.startswith(OWL):
            return True
    return subject == target or target.startswith((OWL + "top", RDF + "nil"))


def counts(triple, graph):
    """Whether something else comes out without it, if need be once its twin is gone."""

    def without(*gone):
        return outcome([other for other in graph if other not in gone])

    twins = [None, *(other for other in graph if other != triple)]
    return any(without(twin, triple) != without(twin) for twin in twins)


@pytest.mark.parametrize("seed", range(int(os.environ.get("GRAPHS", 60))))
def test_every_triple_ends_as_an_axiom_an_annotation_or_a_problem(seed):
    """This is judged by what comes out, and not by the reader's own accounts."""
    graph = random_graph(random.Random(seed))
    has_refusal = any("kind='axiom'" in problem for problem in outcome(graph)[0][3])
    for triple in graph:
        # A refusal does not spell out each blank node of the axiom.
        if not is_redundant(triple, graph) and not (has_refusal and triple[0].startswith("_:")):
            assert counts(triple, graph), (triple, graph)
