"""Documents in Manchester syntax and in OBO say what their functional syntax says."""

import pytest

from digserver.loading import IncompleteError, read_sources
from digserver.owl.source import Source
from tests.test_owl import NS, PREFIXES, SAVED_AS, functional, load, told, turtle

OBO = "http://purl.obolibrary.org/obo/"
IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"

FRAMES = [
    ("Class: A SubClassOf: B that r some B, r max 1 and inverse s only {a, b} # why\n"
     "EquivalentTo: not B or r Self DisjointWith: B, C",
     "SubClassOf(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:r :B))) "
     "SubClassOf(:A ObjectIntersectionOf(ObjectMaxCardinality(1 :r) "
     "ObjectAllValuesFrom(ObjectInverseOf(:s) ObjectOneOf(:a :b)))) "
     "EquivalentClasses(:A ObjectUnionOf(ObjectComplementOf(:B) ObjectHasSelf(:r))) "
     "DisjointClasses(:A :B) DisjointClasses(:A :C)"),
    ("Class: A DisjointUnionOf: B, C HasKey: r inverse s, p DataProperty: p",
     "DisjointUnion(:A :B :C) HasKey(:A (:r ObjectInverseOf(:s)) (:p))"),
    ("Class: A Individuals: a, b SubClassOf: r some Self, p some {-INFf, NaNf} DataProperty: p "
     "ObjectProperty: r SuperPropertyOf: s",
     "ClassAssertion(:A :a) ClassAssertion(:A :b) SubClassOf(:A ObjectHasSelf(:r)) SubClassOf(:A "
     'DataSomeValuesFrom(:p DataOneOf("-INF"^^xsd:float "NaN"^^xsd:float))) '
     "SubObjectPropertyOf(:s :r)"),
    ("Class: r some A SubClassOf: owl:Nothing",
     "SubClassOf(ObjectSomeValuesFrom(:r :A) owl:Nothing)"),
    ("Class: A SubClassOf: p min 2, q some D, q value 1.5f DataProperty: p "
     "Datatype: D EquivalentTo: integer[>= 1 , < 5]",
     "SubClassOf(:A DataMinCardinality(2 :p)) SubClassOf(:A DataSomeValuesFrom(:q :D)) "
     'SubClassOf(:A DataHasValue(:q "1.5"^^xsd:float)) DatatypeDefinition(:D DatatypeRestriction('
     'xsd:integer xsd:minInclusive "1"^^xsd:integer xsd:maxExclusive "5"^^xsd:integer))'),
    ("ObjectProperty: r Domain: A Range: B Characteristics: Functional, Symmetric "
     "SubPropertyOf: s InverseOf: t SubPropertyChain: s o inverse (t) DisjointWith: u",
     "ObjectPropertyDomain(:r :A) ObjectPropertyRange(:r :B) FunctionalObjectProperty(:r) "
     "SymmetricObjectProperty(:r) SubObjectPropertyOf(:r :s) InverseObjectProperties(:r :t) "
     "SubObjectPropertyOf(ObjectPropertyChain(:s ObjectInverseOf(:t)) :r) "
     "DisjointObjectProperties(:r :u)"),
    ("DataProperty: p Domain: A Range: xsd:int Characteristics: Functional SubPropertyOf: q",
     "DataPropertyDomain(:p :A) DataPropertyRange(:p xsd:int) FunctionalDataProperty(:p) "
     "SubDataPropertyOf(:p :q)"),
    ('Individual: a Types: A Facts: r b, not r a, p "Class: x, y"@en, not p 3 SameAs: c '
     "DifferentIndividuals: a, b",
     "Declaration(NamedIndividual(:a)) ClassAssertion(:A :a) ObjectPropertyAssertion(:r :a :b) "
     'NegativeObjectPropertyAssertion(:r :a :a) DataPropertyAssertion(:p :a "Class: x, y"@en) '
     'NegativeDataPropertyAssertion(:p :a "3"^^xsd:integer) SameIndividual(:a :c) '
     "DifferentIndividuals(:a :b)"),
    ("Rule: A(?<urn:swrl#x>), p(?<urn:swrl#x>, ?v), swrlb:lessThan(?v, 3) -> B(?<urn:swrl#x>)",
     "DLSafeRule(Body(ClassAtom(:A Variable(:x)) DataPropertyAtom(:p Variable(:x) Variable(:v)) "
     'BuiltInAtom(swrlb:lessThan Variable(:v) "3"^^xsd:integer)) '
     "Head(ClassAtom(:B Variable(:x))))"),
]  # fmt: skip


def manchester(frames):
    return f"Prefix: : <{NS}>\nOntology: <urn:t>\n{frames}\n"


@pytest.mark.parametrize(("frames", "axioms"), FRAMES, ids=[case[0][:40] for case in FRAMES])
def test_manchester_frames(frames, axioms):
    assert told(manchester(frames)) == told(functional(axioms))


def test_another_file_may_declare_what_a_frame_uses():
    frames = manchester("Class: A SubClassOf: p max 1")
    wanted = told(functional("SubClassOf(:A DataMaxCardinality(1 :p))"))
    assert told(frames, turtle(":p a owl:DatatypeProperty .")) == wanted


def test_the_primer_says_the_same_in_each_syntax(shared):
    def declared(name):
        statements = read_sources([Source.of(shared / "corpus/primer" / name)]).statements
        return {axiom for axiom in statements.axioms if axiom[0] in ("subchain", "disjoint")}

    files = sorted(path.name for path in (shared / "corpus/primer").glob("primer.*"))
    files.remove("primer.turtle.rdf")  # it is not valid Turtle
    assert len(files) == 4
    assert all(len(declared(name)) == 4 for name in files)


TERMS = [
    ("is_a: X:2 ! two\nequivalent_to: X:3\ndisjoint_from: X:4",
     "SubClassOf(:1 :2) EquivalentClasses(:1 :3) DisjointClasses(:1 :4)"),
    ("intersection_of: X:2\nintersection_of: part_of X:3\nunion_of: X:4\nunion_of: X:5",
     "EquivalentClasses(:1 ObjectIntersectionOf(:2 ObjectSomeValuesFrom(:50 :3))) "
     "EquivalentClasses(:1 ObjectUnionOf(:4 :5))"),
    ('relationship: part_of X:2 {all_only="true"}\nrelationship: part_of X:3 {cardinality=2}\n'
     "relationship: seen_in X:4\nrelationship: own X:5",
     "SubClassOf(:1 ObjectAllValuesFrom(:50 :2)) SubClassOf(:1 ObjectExactCardinality(2 :50 :3)) "
     f"SubClassOf(:1 ObjectSomeValuesFrom(<{OBO}x#own> :5))"),
    ('is_a: X:2 {gci_relation="part_of", gci_filler="X:3"}',
     "SubClassOf(ObjectIntersectionOf(:1 ObjectSomeValuesFrom(:50 :3)) :2)"),
    ("[Typedef]\nid: X:6\nis_a: X:7\nis_transitive: true\nis_symmetric: false\ndomain: X:1\n"
     "transitive_over: part_of\nholds_over_chain: X:7 X:8\ninverse_of: X:9",
     "SubObjectPropertyOf(:6 :7) TransitiveObjectProperty(:6) ObjectPropertyDomain(:6 :1) "
     "SubObjectPropertyOf(ObjectPropertyChain(:6 :50) :6) InverseObjectProperties(:6 :9) "
     "SubObjectPropertyOf(ObjectPropertyChain(:7 :8) :6)"),
    ("[Instance]\nid: X:i\ninstance_of: X:1\nrelationship: part_of X:j",
     "Declaration(NamedIndividual(:i)) ClassAssertion(:1 :i) ObjectPropertyAssertion(:50 :i :j)"),
]  # fmt: skip


def obo(clauses, header=""):
    return (
        f"format-version: 1.4\nontology: x\n{header}\n[Term]\nid: X:1\n{clauses}\n\n"
        "[Typedef]\nid: part_of\nxref: X:50\n\n[Typedef]\nid: seen_in\nis_metadata_tag: true\n"
    )


def in_obo(axioms):
    return functional(axioms).replace(NS, OBO + "X_")


@pytest.mark.parametrize(("clauses", "axioms"), TERMS, ids=[case[0][:30] for case in TERMS])
def test_obo_stanzas(clauses, axioms):
    assert told(obo(clauses)) == told(in_obo(axioms))


def test_an_obo_relationship_to_a_datatype_is_an_annotation():
    content = load(obo("relationship: value_type xsd:float"))
    assert (OBO + "X_1", OBO + "x#value_type", PREFIXES["xsd"] + "float") in content.annotations
    assert "kept as an annotation" in content.warnings[0]
    assert not content.change.header.partial


@pytest.mark.parametrize("way", SAVED_AS)
def test_obo_as_people_save_it(way):
    assert told(SAVED_AS[way](obo("is_a: X:é"))) == told(in_obo("SubClassOf(:1 :é)"))


HEADER = f"idspace: Y {NS}\nowl-axioms: Ontology(\\nSubClassOf(<{NS}a> <{NS}b>)\\n)"


def test_an_obo_header_may_hold_axioms_and_id_spaces():
    assert told(obo("is_a: Y:a", HEADER)) == told(
        in_obo("SubClassOf(:1 <y#a>) SubClassOf(<y#a> <y#b>)").replace("y#", NS)
    )


ANNOTATING = r"""name: one! ! a comment
    def: "Says \"x\" ! {here}." [A:1, A\:2 "described, too"] {source="y"}
    synonym: "uno" EXACT []
    is_obsolete: true
    relationship: seen_in X:4"""


def test_obo_annotations():
    content = load(obo(ANNOTATING, "data-version: 7"))
    assert (content.iri, content.version) == (OBO + "x.owl", OBO + "x/7/x.owl")
    said = {key: value for subject, key, value in content.annotations if subject == OBO + "X_1"}

    def text(words):
        return ("literal", words, PREFIXES["xsd"] + "string")

    assert said == {
        IN_OWL + "id": text("X:1"),
        PREFIXES["rdfs"] + "label": text("one!"),
        OBO + "IAO_0000115": text('Says "x" ! {here}.'),
        IN_OWL + "hasExactSynonym": text("uno"),
        PREFIXES["owl"] + "deprecated": ("literal", "true", PREFIXES["xsd"] + "boolean"),
        OBO + "x#seen_in": OBO + "X_4",
    }
    assert list(content.annotations.notes.values()) == [[
        (IN_OWL + "source", text("y")),
        (IN_OWL + "hasDbXref", text("A:1")),
        (IN_OWL + "hasDbXref", text("A:2"), (PREFIXES["rdfs"] + "label", text("described, too"))),
    ]]  # fmt: skip


@pytest.mark.parametrize(
    ("clause", "cause"),
    [
        ("isa: X:2", "did you mean is_a?"),
        ("is_a: X:2 X:3", "takes 1 word"),
        ("relationship: part_of", "takes 2 word"),
        ("intersection_of: X:2", "twice or more"),
        ('is_a: X:2 {gci_filler="X:3"}', "go together"),
    ],
)
def test_a_bad_obo_clause_is_named(clause, cause):
    with pytest.raises(IncompleteError) as refusal:
        load(obo(clause))
    (problem,) = refusal.value.problems
    assert cause in problem.cause
    assert (problem.line, problem.entity) == (6, OBO + "X_1")
