"""OWL/XML inside DIG, and the asks that a client of OWL 2 needs."""

import xml.etree.ElementTree as ET

import pytest

from digserver.dig import read_bytes, write_tells
from digserver.terms.changes import collect
from digserver.terms.vocabulary import OWL, XSD
from tests.wire import a, c, e, error_of, i, names, r


def owl(tag, *children, **attributes):
    return e(tag, *children, xmlns=OWL, **attributes)


def named(entity):
    return lambda iri: owl(entity, IRI=iri)


klass, role, attribute, individual = map(
    named, ("Class", "ObjectProperty", "DataProperty", "NamedIndividual")
)


def said(*tells, **attributes):
    return list(read_bytes(e("tells", *tells, **attributes).encode()).statements)


def test_owl_stands_wherever_a_concept_or_role_does():
    assert said(
        e("impliesc", klass("A"), e("all", owl("ObjectInverseOf", role("r")), c("B"))),
        e("domain", attribute("p"), owl("ObjectHasSelf", role("r"))),
        e("range", r("p"), owl("Datatype", IRI=XSD + "string")),
        e("value", individual("x"), a("p"), owl("Literal", "07", datatypeIRI=XSD + "int")),
    ) == [
        ("implies", ("c", "A"), ("all", ("inv", "r"), ("c", "B"))),
        ("attribute_domain", "p", ("self", ("r", "r"))),
        ("attribute_range", "p", ("string",)),
        ("value", "x", "p", 7),
    ]


def test_prefixes_a_base_annotations_and_anonymous_individuals():
    note = owl("AnnotationProperty", abbreviatedIRI="rdfs:label"), owl("Literal", "text")
    assert said(
        owl("Prefix", name="t", IRI="urn:t#"),
        "<clearKB/>",
        owl("Declaration", owl("Annotation", *note), owl("Class", abbreviatedIRI="t:A")),
        owl("AnnotationAssertion", note[0], owl("IRI", "#A"), note[1]),
        owl("ClassAssertion", klass("#B"), owl("AnonymousIndividual", nodeID="n1")),
        **{"xml:base": "http://example.org/t"},
    ) == [("declare", "concept", "urn:t#A"), ("instance", "_:n1", ("c", "http://example.org/t#B"))]


@pytest.mark.parametrize("name", ["", "a b", "x:y", "<&\"'>", "é\n\t\r", "_:b1", "_:_:", "#A"])
def test_any_name_survives_writing(name):
    role = ("r", name)
    text = (
        "val",
        ("literal", f"{name}@en", "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral"),
    )
    body = ("body", ("instance", ("ind", name), ("c", name)), ("value", ("var", name), name, text))
    statements = [
        ("subchain", ("chain", role, role, role), role),
        ("key", ("one_of", name), ("roles", role), ("attributes", name)),
        ("rule", body, ("head",)),
    ]
    document = "".join(write_tells(collect(statements)))
    assert document.count("\n") == len(statements) + 3
    assert list(read_bytes(document.encode()).statements) == statements


def test_owl_is_told_asked_and_retracted(dig):
    fact = owl("ClassAssertion", klass("A"), owl("AnonymousIndividual", nodeID="_:x"))
    dig.tell(owl("SubClassOf", klass("A"), klass("B")), fact)
    reply = dig.asks(
        owl("Prefix", name="", IRI=""), e("instances", owl("Class", abbreviatedIRI=":B"), id="q")
    )
    assert [names(answer) for answer in reply] == [{"_:x"}]
    assert dig.tell(e("retract", fact)) == []
    assert dig.ask("instances", klass("B")) == set()


BUILT_IN = owl("BuiltInAtom", IRI="http://www.w3.org/2003/11/swrlb#add")
BYTE = owl("Literal", "300", datatypeIRI=XSD + "byte")


@pytest.mark.parametrize(
    ("tell", "code", "message"),
    [
        (owl("SubClassOf", klass("A")), 300, "<owl:SubClassOf> at line 2 cannot be read"),
        (owl("DataPropertyAssertion", attribute("p"), individual("x"), BYTE), 300, "xsd:byte"),
        (owl("SubClassOf", klass("A"), owl("Class", abbreviatedIRI="t:B")), 300, "line 2, the"),
        (e("impliesc", c("A"), role("r")), 300, "where an OWL Class"),
        (e("impliesc", klass("A")), 300, "is all that its tell holds"),
        (owl("DLSafeRule", owl("Body", BUILT_IN), owl("Head")), 301, "swrlb:add"),
        (owl("Import", "urn:other"), 301, "nothing is fetched"),
        (owl("Ontology"), 302, "not a tell"),
        (e("range", a("p"), c(XSD + "double")), 301, "string and integer types"),
    ],
)  # fmt: skip
def test_bad_owl_is_refused_with_its_place(dig, tell, code, message):
    found = error_of(dig.tells("\n", tell))
    assert (found[0], message in found[1]) == (code, True), found


def test_an_ill_typed_literal_is_refused_but_can_be_retracted(dig, service):
    fact = e("value", i("x"), a("p"), e("sval", "abc", datatype=XSD + "decimal"))
    assert "<sval> at line 3" in error_of(dig.tells(e("defindividual", name="x"), "\n\n", fact))[1]
    service.get().tell([("value", "x", "p", ("literal", "abc", XSD + "decimal"))])
    assert dig.tell(e("retract", fact)) == []


def hierarchy(answer):
    groups = [frozenset(member.get("name", member.tag) for member in group) for group in answer]
    return {
        group: {groups[int(number)] for number in element.get("parents").split()}
        for group, element in zip(groups, answer, strict=True)
    }


def test_the_taxonomies_come_whole(dig):
    dig.tell(
        e("equalc", c("A"), c("B")),
        e("impliesc", c("C"), c("A")),
        e("impliesc", c("D"), "<bottom/>"),
        e("impliesr", r("r"), r("s")),
    )
    concepts, roles = dig.asks(e("taxonomy", id="c"), e("roleTaxonomy", id="r"))
    top, ab, below = frozenset({"top"}), frozenset("AB"), frozenset("C")
    assert hierarchy(concepts) == {
        top: set(),
        ab: {top},
        below: {ab},
        frozenset({"bottom", "D"}): {below},
    }
    assert hierarchy(roles)[frozenset("r")] == {frozenset("s")}


def properties(dig, tag, *children):
    """Each group with its parents, where ``r-`` is an inverse and a group is its sorted names."""

    def spelled(member):
        if member.tag == "inverse":
            return spelled(member[0]) + "-"
        return member.get("name").removeprefix(OWL).removesuffix("Property")

    (answer,) = dig.asks(e(tag, *children, id="q"))
    assert answer.tag == "roleTaxonomy"
    groups = [" ".join(sorted(map(spelled, group))) for group in answer]
    return {
        group: {groups[int(number)] for number in element.get("parents").split()}
        for group, element in zip(groups, answer, strict=True)
    }


def test_object_properties_come_with_their_inverses_and_extremes(dig):
    dig.tell(
        e("equalr", r("child"), e("inverse", r("parent"))),
        e("impliesr", r("parent"), r("unasked")),
        e("impliesr", r("unasked"), r("kin")),
        e("impliesr", r("kin"), e("inverse", r("kin"))),
        e("domain", r("none"), "<bottom/>"),
        e("impliesr", r(OWL + "topObjectProperty"), r("all")),
    )
    asked = map(r, ["child", "parent", "kin", "none", "all"])
    assert properties(dig, "objectPropertyTaxonomy", *asked) == {
        "all all- topObject": set(),
        "kin kin-": {"all all- topObject"},
        "child parent-": {"kin kin-"},
        "child- parent": {"kin kin-"},
        "bottomObject none none-": {"child parent-", "child- parent"},
    }
    assert properties(dig, "objectPropertyTaxonomy") == {
        "topObject": set(),
        "bottomObject": {"topObject"},
    }


def test_a_name_of_both_sorts_has_a_place_in_each_hierarchy(dig):
    dig.tell(
        owl("SubDataPropertyOf", attribute("p"), attribute("q")),
        owl("DataPropertyDomain", attribute("void"), klass(OWL + "Nothing")),
        owl("SubObjectPropertyOf", role("q"), role("p")),
    )
    assert properties(dig, "dataPropertyTaxonomy", a("p"), a("q"), a("void")) == {
        "topData": set(),
        "q": {"topData"},
        "p": {"q"},
        "bottomData void": {"p"},
    }
    assert properties(dig, "objectPropertyTaxonomy", role("p"), role("q")) == {
        "topObject": set(),
        "p": {"topObject"},
        "p-": {"topObject"},
        "q": {"p"},
        "q-": {"p-"},
        "bottomObject": {"q", "q-"},
    }


def test_the_meaning_of_a_tell_is_what_retracts_it(dig, service):
    axiom = owl("DisjointUnion", klass("A"), klass("B"), klass("C"))
    dig.tell(axiom, e("impliesc", "<top/>", "<bottom/>"))
    meaning, hierarchy = dig.asks(e("meaning", axiom, id="m"), e("objectPropertyTaxonomy", id="h"))
    assert sorted(statement[0].tag for statement in meaning) == ["disjoint", "equalc"]
    assert hierarchy.text == "Inconsistent KB"
    parts = [ET.tostring(statement[0], encoding="unicode") for statement in meaning]
    assert dig.tell(e("retract", *parts)) == []
    assert service.get("").axioms() == [("implies", ("top",), ("bottom",))]


def test_individuals_come_with_their_types_and_other_names(dig):
    uri = dig.new_kb(uniqueNames="false")
    dig.tell(
        e("impliesc", c("A"), c("B")),
        e("functional", r("r")),
        e("instanceof", i("y"), c("A")),
        *(e("related", i("x"), r("r"), i(name)) for name in "yz"),
        uri=uri,
    )
    groups, sets = dig.asks(e("realisation", id="t"), e("sameIndividuals", id="s"), uri=uri)
    assert sorted(sorted(names(group)) for group in groups) == [["A", "B", "y", "z"], ["x"]]
    assert [names(each) for each in sets] == [{"y", "z"}]
    assert dig.ask("sameIndividuals", individual("z"), uri=uri) == {"y", "z"}


def test_entails_takes_any_tell(dig):
    dig.tell(e("impliesr", a("p"), a("q")), e("impliesr", r("r"), r("s")), e("functional", r("s")))
    expected = {
        e("impliesr", a("p"), a("q")): "true",
        e("equalr", a("p"), a("q")): "false",
        owl("FunctionalObjectProperty", role("r")): "true",
        owl("SubObjectPropertyOf", role("r"), role(OWL + "topObjectProperty")): "true",
        e("transitive", r("r")): "false",
        e("impliesc", c("A")): "error",
        e("defconcept", name="A"): "true",
    }
    reply = dig.asks(*(e("entails", tell, id="q") for tell in expected))
    assert [answer.tag for answer in reply] == list(expected.values())


def test_an_explanation_holds_owl_where_dig_has_no_element(dig):
    chain = owl("SubObjectPropertyOf", owl("ObjectPropertyChain", role("r"), role("s")), role("t"))
    dig.tell(chain, e("related", i("x"), r("r"), i("y")), e("related", i("y"), r("s"), i("z")))
    claim = owl("ObjectPropertyAssertion", role("t"), individual("x"), individual("z"))
    (explanation,) = ET.fromstring(dig.exchange(e("asks", e("explain", claim)).encode()))
    assert [each.get("manchester") for each in explanation] == [
        "x r y",
        "y s z",
        "r o s SubPropertyOf t",
    ]
    assert explanation[2][0].tag == f"{{{OWL}}}SubObjectPropertyOf"
