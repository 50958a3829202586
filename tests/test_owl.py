"""Reading OWL: every construct in every syntax, files as people save them, and what is refused."""

import gzip
import io
import re

import pyhornedowl
import pyoxigraph
import pytest
from lxml import etree

from digserver.config import Limits
from digserver.dig import write_tells
from digserver.errors import InputError
from digserver.limits.jobs import Job
from digserver.loading import IncompleteError, read_sources
from digserver.owl.document import Collector
from digserver.owl.functional import Parser
from digserver.owl.source import Source
from digserver.owl.writer import functional_syntax
from digserver.reading.ontology import Ontology
from digserver.storage import records
from digserver.terms.changes import Change, collect
from digserver.terms.statements import BOTTOM, TOP

NS = "http://example.org/t#"
XSD = "http://www.w3.org/2001/XMLSchema#"
PLAIN = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral"
PREFIXES = {
    "": NS,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": XSD,
    "swrl": "http://www.w3.org/2003/11/swrl#",
    "swrlb": "http://www.w3.org/2003/11/swrlb#",
}
A, B, C = (("c", NS + name) for name in "ABC")
r, s, inverse_r = ("r", NS + "r"), ("r", NS + "s"), ("inv", NS + "r")
p, q, a, b = (NS + name for name in "pqab")
x, y, v = (("var", name) for name in "xyv")
OWL = PREFIXES["owl"]
DECLARED = ":r a owl:ObjectProperty . :s a owl:ObjectProperty . :p a owl:DatatypeProperty ."


def turtle(body):
    return "".join(f"@prefix {key}: <{iri}> .\n" for key, iri in PREFIXES.items()) + body


def functional(body):
    prefixes = "".join(f"Prefix({key}:=<{iri}>)\n" for key, iri in PREFIXES.items())
    return f"{prefixes}Ontology(<http://example.org/t>\n{body}\n)"


def rdf_xml(body):
    triples = pyoxigraph.parse(turtle(body), pyoxigraph.RdfFormat.TURTLE)
    return pyoxigraph.serialize(triples, format=pyoxigraph.RdfFormat.RDF_XML).decode()


def json_ld(body):
    triples = pyoxigraph.parse(turtle(body), pyoxigraph.RdfFormat.TURTLE)
    return pyoxigraph.serialize(triples, format=pyoxigraph.RdfFormat.JSON_LD).decode()


def owl_xml(body):
    return pyhornedowl.open_ontology_from_string(functional(body), "ofn").save_to_string("owx")


def load(*contents, **options):
    encoded = (text if isinstance(text, bytes) else text.encode() for text in contents)
    return read_sources([Source("test", data) for data in encoded], **options)


def told(*contents, **options):
    statements = load(*contents, to_tell=False, **options).statements
    return {each for each in statements if each[0] != "declare"}


def on(prop, rest):
    return f":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty {prop} ; {rest} ] ."


def rule(body, head):
    """In RDF. An atom is its type, and then its predicate and arguments."""
    predicates = {"Class": "classPredicate", "DataRange": "dataRange", "Builtin": "builtin"}

    def atom(kind, *parts):
        keys = [predicates.get(kind, "propertyPredicate")] * ("Individual" not in kind[-11:])
        keys += ["arguments"] if kind == "Builtin" else ["argument1", "argument2"]
        said = "".join(f"; swrl:{key} {part} " for key, part in zip(keys, parts, strict=False))
        return f"[ a swrl:{kind}Atom {said}]"

    lists = [" ".join(atom(*each) for each in atoms) for atoms in (body, head)]
    variables = "".join(f":{name} a swrl:Variable . " for name in "xyv")
    return f"{variables}[] a swrl:Imp ; swrl:body ({lists[0]}) ; swrl:head ({lists[1]}) ."


def under_a(concept):
    return [("implies", A, concept)]


# The functional syntax, the Turtle that the OWL 2 mapping gives for it, and what both mean.
CONSTRUCTS = [
    ("SubClassOf(:A owl:Nothing)", ":A rdfs:subClassOf owl:Nothing .", under_a(BOTTOM)),
    ("EquivalentClasses(:A :B)", ":A owl:equivalentClass :B .", [("equivalent", A, B)]),
    ("DisjointClasses(:A :B)", ":A owl:disjointWith :B .", [("disjoint", A, B)]),
    ("DisjointClasses(:A :B :C)", "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) .",
     [("disjoint", A, B, C)]),
    ("DisjointUnion(:A :B :C)", ":A owl:disjointUnionOf (:B :C) .",
     [("equivalent", A, ("or", B, C)), ("disjoint", B, C)]),
    ("EquivalentClasses(:A ObjectIntersectionOf(:B ObjectComplementOf(:C)))",
     ":A owl:intersectionOf (:B [ owl:complementOf :C ]) .",
     [("equivalent", A, ("and", B, ("not", C)))]),
    ("SubClassOf(ObjectUnionOf(:B ObjectOneOf(:a :b)) :A)",
     "[ owl:unionOf (:B [ owl:oneOf (:a :b) ]) ] rdfs:subClassOf :A .",
     [("implies", ("or", B, ("one_of", a, b)), A)]),
    ("SubClassOf(:A ObjectSomeValuesFrom(:r :B))", on(":r", "owl:someValuesFrom :B"),
     under_a(("some", r, B))),
    ("SubClassOf(:A ObjectAllValuesFrom(ObjectInverseOf(:r) :B))",
     on("[ owl:inverseOf :r ]", "owl:allValuesFrom :B"), under_a(("all", inverse_r, B))),
    ("SubClassOf(:A ObjectHasValue(:r :a))", on(":r", "owl:hasValue :a"),
     under_a(("some", r, ("one_of", a)))),
    ("SubClassOf(:A ObjectMinCardinality(2 :r))", on(":r", "owl:minCardinality 2"),
     under_a(("atleast", 2, r, TOP))),
    ("SubClassOf(:A ObjectMaxCardinality(0 :r :B))",
     on(":r", "owl:maxQualifiedCardinality 0 ; owl:onClass :B"), under_a(("atmost", 0, r, B))),
    ("SubClassOf(:A ObjectExactCardinality(1 :r))", on(":r", "owl:cardinality 1"),
     under_a(("and", ("atleast", 1, r, TOP), ("atmost", 1, r, TOP)))),
    ("SubClassOf(:A DataSomeValuesFrom(:p xsd:nonNegativeInteger))",
     on(":p", "owl:someValuesFrom xsd:nonNegativeInteger"), under_a(("values", 1, p, ("min", 0)))),
    ("SubClassOf(:A DataAllValuesFrom(:p xsd:string))", on(":p", "owl:allValuesFrom xsd:string"),
     under_a(("not", ("values", 1, p, ("not", ("string",)))))),
    ('SubClassOf(:A DataHasValue(:p "1"^^xsd:boolean))', on(":p", "owl:hasValue true"),
     under_a(("values", 1, p, ("eq", ("literal", "true", XSD + "boolean"))))),
    ("SubClassOf(:A DataMaxCardinality(2 :p))", on(":p", "owl:maxCardinality 2"),
     under_a(("not", ("values", 3, p, ("any",))))),
    ('DataPropertyRange(:p DatatypeRestriction(xsd:integer xsd:minExclusive "1"^^xsd:integer '
     'xsd:maxExclusive "9"^^xsd:integer))',
     ":p rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; "
     "owl:withRestrictions ([ xsd:minExclusive 1 ] [ xsd:maxExclusive 9 ]) ] .",
     [("attribute_range", p, ("and", ("min", 2), ("max", 8)))]),
    ('DataPropertyRange(:p DataUnionOf(DataOneOf("x" "y") DataComplementOf(xsd:string)))',
     ':p rdfs:range [ owl:unionOf ([ owl:oneOf ("x" "y") ] '
     "[ owl:datatypeComplementOf xsd:string ]) ] .",
     [("attribute_range", p, ("or", ("or", ("eq", "x"), ("eq", "y")), ("not", ("string",))))]),
    ("DataPropertyRange(:p DataUnionOf(xsd:dateTime :D))",
     ":p rdfs:range [ owl:unionOf (xsd:dateTime :D) ] .",
     [("attribute_range", p, ("or", ("datatype", XSD + "dateTime"), ("datatype", NS + "D")))]),
    ("SubClassOf(:A DataMinCardinality(2 :p DatatypeRestriction(rdf:PlainLiteral "
     'rdf:langRange "en" xsd:minLength "1"^^xsd:integer)))',
     on(":p", "owl:minQualifiedCardinality 2 ; owl:onDataRange [ owl:onDatatype rdf:PlainLiteral ; "
        'owl:withRestrictions ([ rdf:langRange "en" ] [ xsd:minLength 1 ]) ]'),
     under_a(("values", 2, p, ("and", ("facet", PLAIN, PREFIXES["rdf"] + "langRange", "en"),
                               ("facet", PLAIN, XSD + "minLength", 1))))),
    ("DataPropertyRange(:p xsd:byte)", ":p rdfs:range xsd:byte .",
     [("attribute_range", p, ("and", ("min", -128), ("max", 127)))]),
    ("SubObjectPropertyOf(:r :s)", ":r rdfs:subPropertyOf :s .", [("subrole", r, s)]),
    ("SubObjectPropertyOf(:r owl:topObjectProperty)",
     ":r rdfs:subPropertyOf owl:topObjectProperty .", []),
    ("SubObjectPropertyOf(ObjectPropertyChain(:r :r) :r)", ":r owl:propertyChainAxiom (:r :r) .",
     [("transitive", r)]),
    ("SubObjectPropertyOf(ObjectPropertyChain(:s ObjectInverseOf(:r)) :s)",
     ":s owl:propertyChainAxiom (:s [ owl:inverseOf :r ]) .",
     [("subchain", ("chain", s, inverse_r), s)]),
    ("ReflexiveObjectProperty(:r) IrreflexiveObjectProperty(:s) AsymmetricObjectProperty(:s)",
     ":r a owl:ReflexiveProperty . :s a owl:IrreflexiveProperty, owl:AsymmetricProperty .",
     [("reflexive", r), ("irreflexive", s), ("asymmetric", s)]),
    ("DisjointObjectProperties(:r :s) DisjointDataProperties(:q :p)",
     ":r owl:propertyDisjointWith :s . :q owl:propertyDisjointWith :p .",
     [("disjoint_roles", r, s), ("disjoint_attributes", q, p)]),
    ("DisjointObjectProperties(:r :s ObjectInverseOf(:r)) DisjointDataProperties(:q :p)",
     "[] a owl:AllDisjointProperties ; owl:members (:r :s [ owl:inverseOf :r ]) . "
     "[] a owl:AllDisjointProperties ; owl:members (:q :p) .",
     [("disjoint_roles", r, s, inverse_r), ("disjoint_attributes", q, p)]),
    ("SubClassOf(:A ObjectHasSelf(:r))", on(":r", "owl:hasSelf true"), under_a(("self", r))),
    ("SubClassOf(:A ObjectSomeValuesFrom(owl:topObjectProperty :B))",
     on("owl:topObjectProperty", "owl:someValuesFrom :B"),
     under_a(("some", ("r", OWL + "topObjectProperty"), B))),
    ('ObjectPropertyAssertion(owl:bottomObjectProperty :a :b) '
     'DataPropertyAssertion(owl:bottomDataProperty :a "x")',
     ':a owl:bottomObjectProperty :b ; owl:bottomDataProperty "x" .',
     [("related", a, ("r", OWL + "bottomObjectProperty"), b),
      ("value", a, OWL + "bottomDataProperty", "x")]),
    ("HasKey(ObjectComplementOf(:A) (ObjectInverseOf(:r) :s) (:p))",
     "[ owl:complementOf :A ] owl:hasKey ([ owl:inverseOf :r ] :p :s) .",
     [("key", ("not", A), ("roles", inverse_r, s), ("attributes", p))]),
    ("DatatypeDefinition(:D DataComplementOf(xsd:string))",
     ":D a rdfs:Datatype ; owl:equivalentClass [ owl:datatypeComplementOf xsd:string ] .",
     [("defined_datatype", NS + "D", ("not", ("string",)))]),
    ("DLSafeRule(Body(ClassAtom(ObjectComplementOf(:A) Variable(:x)) "
     "ObjectPropertyAtom(:r Variable(:x) Variable(:y)) DifferentIndividualsAtom(Variable(:y) :a)) "
     "Head(SameIndividualAtom(Variable(:x) :b)))",
     rule([("Class", "[ owl:complementOf :A ]", ":x"), ("IndividualProperty", ":r", ":x", ":y"),
           ("DifferentIndividuals", ":y", ":a")], [("SameIndividual", ":x", ":b")]),
     [("rule", ("body", ("instance", x, ("not", A)), ("related", x, r, y),
                ("different_from", y, ("ind", a))), ("head", ("same_as", x, ("ind", b))))]),
    ("DLSafeRule(Body(DataPropertyAtom(:q Variable(:x) Variable(:v)) "
     'DataRangeAtom(xsd:string Variable(:v)) BuiltInAtom(swrlb:notEqual Variable(:v) "x")) Head())',
     rule([("DatavaluedProperty", ":q", ":x", ":v"), ("DataRange", "xsd:string", ":v"),
           ("Builtin", "swrlb:notEqual", '(:v "x")')], []),
     [("rule", ("body", ("value", x, q, v), ("within", v, ("string",)),
                ("compares", "notEqual", v, ("val", "x"))), ("head",))]),
    ("EquivalentObjectProperties(:r :s)", ":r owl:equivalentProperty :s .",
     [("equivalent_roles", r, s)]),
    ("InverseObjectProperties(:s :r)", ":s owl:inverseOf :r .",
     [("equivalent_roles", s, inverse_r)]),
    ("SymmetricObjectProperty(:r)", ":r a owl:SymmetricProperty .",
     [("equivalent_roles", r, inverse_r)]),
    ("TransitiveObjectProperty(:r)", ":r a owl:TransitiveProperty .", [("transitive", r)]),
    ("FunctionalObjectProperty(:r)", ":r a owl:FunctionalProperty .", [("functional", r)]),
    ("InverseFunctionalObjectProperty(:r)", ":r a owl:InverseFunctionalProperty .",
     [("functional", inverse_r)]),
    ("ObjectPropertyDomain(:r :A) ObjectPropertyRange(:r :B)",
     ":r rdfs:domain :A ; rdfs:range :B .", [("domain", r, A), ("range", r, B)]),
    ("FunctionalDataProperty(:p) DataPropertyDomain(:p :A)",
     ":p a owl:FunctionalProperty ; rdfs:domain :A .",
     [("functional_attribute", p), ("attribute_domain", p, A)]),
    ("EquivalentDataProperties(:p :q)", ":p owl:equivalentProperty :q .",
     [("subattribute", p, q), ("subattribute", q, p)]),
    ("SubDataPropertyOf(:q :p)", ":q rdfs:subPropertyOf :p .", [("subattribute", q, p)]),
    ("Declaration(NamedIndividual(:a))", ":a a owl:NamedIndividual .", [("instance", a, TOP)]),
    ("ClassAssertion(ObjectComplementOf(:A) :a)", ":a a [ owl:complementOf :A ] .",
     [("instance", a, ("not", A))]),
    ("ObjectPropertyAssertion(ObjectInverseOf(:r) :b :a)", ":a :r :b .", [("related", a, r, b)]),
    ("SameIndividual(:a :b)", ":a owl:sameAs :b .", [("same", a, b)]),
    ("DifferentIndividuals(:a :b)", "[] a owl:AllDifferent ; owl:distinctMembers (:a :b) .",
     [("different", a, b)]),
    ("NegativeObjectPropertyAssertion(:r :a :b)",
     "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :r ; "
     "owl:targetIndividual :b .", [("instance", a, ("not", ("some", r, ("one_of", b))))]),
    ('NegativeDataPropertyAssertion(:p :a "x")',
     "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :p ; "
     'owl:targetValue "x" .', [("instance", a, ("not", ("values", 1, p, ("eq", "x"))))]),
    ('DataPropertyAssertion(:p :a "+07"^^xsd:int) DataPropertyAssertion(:p :a "ü <\\"&")',
     ':a :p "+07"^^xsd:int, "ü <\\"&" .', [("value", a, p, 7), ("value", a, p, 'ü <"&')]),
    ('DataPropertyAssertion(:p :a "1.50"^^xsd:decimal) DataPropertyAssertion(:p :a "x"@en-GB)',
     ':a :p 1.50, "x"@en-GB .',
     [("value", a, p, ("literal", "1.50", XSD + "decimal")),
      ("value", a, p, ("literal", "x@en-gb", PLAIN))]),
    ('SubClassOf(Annotation(:note "x") :A :B) AnnotationAssertion(rdfs:label :A "x") '
     "AnnotationAssertion(:note :a :b) AnnotationPropertyRange(:note xsd:date)",
     ':A rdfs:subClassOf :B ; rdfs:label "x" ; :undeclared "y" . :a :note :b . '
     ":note a owl:AnnotationProperty ; rdfs:range xsd:date . :A a owl:Class . "
     "[] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; "
     'owl:annotatedTarget :B ; :p "x" .', under_a(B)),
]  # fmt: skip


@pytest.mark.parametrize(
    ("axioms", "triples", "meaning"), CONSTRUCTS, ids=[c[0] for c in CONSTRUCTS]
)
def test_every_syntax_gives_the_same_statements(axioms, triples, meaning):
    assert told(functional(axioms)) == set(meaning)
    assert told(owl_xml(axioms)) == set(meaning)
    assert told(turtle(DECLARED + triples)) == set(meaning)
    assert told(rdf_xml(DECLARED + triples)) == set(meaning)
    assert told(json_ld(DECLARED + triples)) == set(meaning)
    assert told("\n".join(functional_syntax(meaning))) == set(meaning)
    assert told(as_tells(owl_xml(axioms))) == set(meaning)
    assert told("".join(write_tells(collect(meaning)))) == set(meaning)
    chunks = records.encode(Change(collect(meaning)))
    assert {each for chunk in chunks for each in records.decode(chunk).added} == set(meaning)


def as_tells(document):
    root = etree.fromstring(document.encode())
    root.tag = "{http://dl.kr.org/dig/2003/02/lang}tells"
    return re.sub(r' IRI="(\w*:\w)', r' abbreviatedIRI="\1', etree.tostring(root).decode())


@pytest.mark.parametrize("owner", [":a", f"<{a}>"])
def test_a_rule_may_ask_for_a_named_individuals_value(owner):
    document = functional(
        f'DLSafeRule(Body(DataPropertyAtom(:p {owner} "DataPropertyAtom(:p :b")) Head())'
    )
    atom = ("value", ("ind", a), p, ("val", "DataPropertyAtom(:p :b"))
    assert told(document) == {("rule", ("body", atom), ("head",))}


def test_variables_that_share_a_local_name_stay_apart():
    atom = "ObjectPropertyAtom(:r Variable(:x) Variable(<urn:other#x>))"
    ((_, (_, (_, one, _, other)), _),) = told(functional(f"DLSafeRule(Body({atom}) Head())"))
    assert one != other


def test_undeclared_properties_get_their_sort_from_any_file():
    schema = turtle(":q rdfs:subPropertyOf :p . :p a owl:FunctionalProperty . :r rdfs:domain :A .")
    assert told(schema, turtle(":a :q 1 ; :r :b .")) == {
        ("subattribute", q, p),
        ("functional_attribute", p),
        ("domain", r, A),
        ("value", a, q, 1),
        ("related", a, r, b),
    }
    declaration = functional("Declaration(DataProperty(:p))")
    assert told(turtle(":p rdfs:domain :A ."), declaration) == {("attribute_domain", p, A)}


def test_blank_nodes_of_different_files_stay_apart():
    facts = told(turtle("_:x a :A . :a :r _:x ."), turtle("_:x a :B ."))
    members = {fact[2]: fact[1] for fact in facts if fact[0] == "instance"}
    assert members[A] != members[B]
    assert ("related", a, r, members[A]) in facts


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (functional("TransitiveObjectProperty(:s) SubObjectPropertyOf(:s :r) "
                    "FunctionalObjectProperty(:r)"), "transitive subrole"),
        (functional("TransitiveObjectProperty(:r) ClassAssertion(ObjectMaxCardinality(1 :r) :a)"),
         "ClassAssertion(ObjectMaxCardinality(1 r owl:Thing) a)"),
        (functional("SubObjectPropertyOf(ObjectPropertyChain(:s :r :s) :r)"), "regular"),
        (functional("TransitiveObjectProperty(:r) IrreflexiveObjectProperty(:r)"), "Irreflexive"),
        (functional("DatatypeDefinition(:D DataComplementOf(:D))"), "DatatypeDefinition(D"),
        (turtle(rule([("Builtin", "swrlb:add", "(:x :y 1)")], [])), "swrlb:add is not one of"),
        (owl_xml("DLSafeRule(Body(BuiltInAtom(:equal Variable(:v) Variable(:v))) Head())"),
         f"<{NS}equal> is not one of"),
        (turtle(rule([("Class", ":A")], [])), "argument1"),
        (turtle(DECLARED + rule([("IndividualProperty", ":p", ":x", ":y")], [])), "an object"),
        (turtle("[] swrl:body () ."), "swrl:head"),
        (turtle(DECLARED + ":r owl:propertyChainAxiom (:s :p) ."), "an object property"),
        (turtle(":A owl:hasKey (rdfs:label) ."), "annotation property"),
        (turtle(on(":r", "owl:hasSelf false")), "takes true"),
        (turtle(DECLARED + ":A a owl:Class . :p rdfs:range :A ."), "where a data range should"),
        (turtle(on(":r", "rdfs:label 'no filler'")), "restriction is incomplete"),
        (turtle(":A rdfs:subClassOf [ owl:someValuesFrom :B ] ."), "owl:onProperty"),
        (turtle(on(":r", "owl:minCardinality 1 ; owl:maxCardinality 2")), "has both"),
        (turtle(on(":r", "owl:someValuesFrom :B, :C")), "found 2"),
        (turtle(on(":r", "owl:minCardinality 'many'")), "not a cardinality"),
        (turtle(on(":r", "owl:minQualifiedCardinality 1")), "incomplete"),
        (turtle(":a a [ owl:onProperty :r ] ."), "restriction is incomplete"),
        (turtle(":A rdfs:subclassOf :B ."), "rdfs:subclassOf"),
        (turtle(":r a owl:TransitivProperty ."), "owl:TransitivProperty"),
        (turtle(":A rdfs:subClassOf _:x . _:x owl:complementOf _:x ."), "contains itself"),
        (turtle(":A owl:unionOf _:x . _:x rdf:first :B ; rdf:rest _:x ."), "no end"),
        (turtle(":A rdfs:subClassOf " + "[ owl:complementOf " * 500 + ":B" + "]" * 500 + "."),
         "too deeply"),
        (turtle(":A rdfs:subClassOf 'B' ."), "not a class"),
        (turtle(DECLARED + ":p a owl:SymmetricProperty ."), "a data property cannot be"),
        (turtle(":p rdfs:range xsd:datetime ."), "did you mean xsd:dateTime?"),
        (turtle(":A rdfs:subClassOf owl:Thng ."), "did you mean owl:Thing?"),
        (turtle("[] owl:annotatedSource :A ; owl:annotatedTarget :B ."), "one property"),
        (functional("SubClassOf(:A)"), "test, line 9: SubClassOf(A): this SubClassOf is malformed"),
        (functional(f"SubClassOf(:A ObjectMinCardinality({2**32} :r))"), "limits.cardinality"),
        (functional('DatatypeDefinition(:D xsd:int) DataPropertyAssertion(:p :a "x"^^:D)'),
         "not a valid D"),
        (functional('DatatypeDefinition(:D xsd:date) SubClassOf(:A DataHasValue(:p "1"^^:D))'),
         "not a valid D"),
        (owl_xml('DataPropertyAssertion(:p :a "abc"^^xsd:decimal)'), "not a valid xsd:decimal"),
        (turtle(":a :p '300'^^xsd:byte ."), "not a valid xsd:byte"),
        ('<Ontology xmlns="http://www.w3.org/2002/07/owl#"><SubClassOf><Class IRI="#A"/>'
         '<ObjectSomeValuesFrom><ObjectProperty IRI="#r"/></ObjectSomeValuesFrom></SubClassOf>'
         "</Ontology>", "ObjectSomeValuesFrom is malformed"),
    ],
    ids=lambda text: text[-40:],
)  # fmt: skip
def test_nothing_is_dropped_in_silence(document, reason):
    kept = turtle(":B rdfs:subClassOf :C .")
    with pytest.raises(IncompleteError) as refusal:
        load(document, kept)
    (item,) = refusal.value.items
    assert reason in item
    content = load(document, kept, skip_unsupported=True)
    assert item in content.warnings[0]
    assert ("implies", B, C) in content.statements.axioms


XML = f"""<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="{PREFIXES["rdf"]}" xmlns="{NS}" xml:base="http://example.org/t">
  <A rdf:ID="1.é"><p>two
lines</p></A>
</rdf:RDF>"""
DOCTYPE = f"<!DOCTYPE rdf:RDF [ <!ENTITY t '{NS}'> ]>\n<rdf:RDF"
TEXTS = {
    "rdf": XML,
    "ttl": turtle(':1.é a :A ; :p "two\\nlines" .'),
    "trig": turtle(":g { :1.é a :A } { :1.é :p '''two\nlines''' }"),
    "nq": f'<{NS}1.é> <{PREFIXES["rdf"]}type> <{NS}A> .\n<{NS}1.é> <{p}> "two\\nlines" _:g .\n',
    "jsonld": f'{{"@context": {{"@vocab": "{NS}"}}, "@id": "urn:g",\n'
    f'"@graph": [{{"@id": "{NS}1.é", "@type": "A", "p": "two\\nlines"}}]}}',
    "omn": f'Prefix: : <{NS}>\nIndividual: :1.é\n Types: A\n Facts: p "two\nlines"',
    "ofn": functional(
        f'ClassAssertion(:A <{NS}1.é>) DataPropertyAssertion(:p <{NS}1.é> "two\nlines")'
    ),
    "owx": owl_xml(
        f'ClassAssertion(:A <{NS}1.é>) DataPropertyAssertion(:p <{NS}1.é> "two\nlines")'
    ),
}
SAVED_AS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
}
SAVED_FACTS = {("instance", NS + "1.é", A), ("value", NS + "1.é", p, "two\nlines")}


@pytest.mark.parametrize("syntax", TEXTS)
@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(syntax, way, tmp_path):
    path = tmp_path / "misleading.owl"
    path.write_bytes(SAVED_AS[way](TEXTS[syntax]))
    declared = {("instance", NS + "1.é", TOP)} if syntax == "omn" else set()
    assert set(read_sources([Source.of(path)]).statements) == SAVED_FACTS | declared


@pytest.mark.parametrize("syntax", TEXTS)
def test_strings_and_streams(syntax):
    text = TEXTS[syntax].replace("UTF-8", "ISO-8859-1")
    for source in (
        Source.of_text(text),
        Source.of_stream(io.StringIO(text)),
        Source.of_stream(io.BytesIO(TEXTS[syntax].encode() + b"\n" * 5_000_000)),
    ):
        assert set(read_sources([source]).statements) >= SAVED_FACTS


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1"])
def test_rdf_xml_means_the_same_whether_or_not_it_is_rewritten(encoding):
    def facts(node):
        text = XML.replace("UTF-8", encoding).replace('<A rdf:ID="1.é">', node + '<A rdf:ID="z">')
        return {fact for fact in told(text.encode(encoding)) if fact[1] != NS + "z"}

    attributes = f'<A rdf:about="#a" xmlns:t="{NS}" t:p="one\n\ttwo&#10;"/>'
    assert facts(attributes) == {("instance", a, A), ("value", a, p, "one  two\n")}
    text = '<A rdf:about="#a"><p>x<!-- c -->\r\n<![CDATA[<y>]]>&#13; . \n</p><q> </q></A>'
    assert facts(text) - {("instance", a, A)} == {
        ("value", a, p, "x\n<y>\r . \n"),
        ("value", a, q, " "),
    }
    spaced = '<A rdf:about="#a b"><r rdf:resource="#c d"/></A>'
    assert facts(spaced) == {("instance", a + " b", A), ("related", a + " b", r, NS + "c d")}


def test_xml_encodings_and_entities():
    assert told(XML.replace("UTF-8", "ISO-8859-1").encode("latin-1")) == SAVED_FACTS
    assert told(XML.replace("<rdf:RDF", DOCTYPE).replace('ID="', 'about="&t;')) == SAVED_FACTS


@pytest.mark.parametrize(
    ("base", "reference"),
    [(NS, "A"), (NS, "#A"), (NS[:-1], "#A"), ("http://example.org", "/t#A"), (NS[:-1], "./t#A")],
)
def test_relative_iris_in_owl_xml(base, reference):
    document = (
        f'<Ontology xmlns="{PREFIXES["owl"]}" xml:base="{base}"><SubClassOf>'
        f'<Class IRI="{reference}"/><Class abbreviatedIRI="owl:Nothing"/></SubClassOf></Ontology>'
    )
    assert told(document) == {("implies", A, BOTTOM)}


def test_a_large_file_is_read_in_pieces_without_loss():
    nodes = "".join(
        f'<A rdf:about="#i{n}"><r rdf:nodeID="hub"/><s><B rdf:about="#j{n}"/></s></A>\n'
        for n in range(20_000)
    )
    statements = load(XML.replace("<A ", nodes + "<A ")).statements
    assert len(set(statements.instances[A])) == 20_001
    assert len(set(statements.related[NS + "s"])) == 40_000
    assert len(set(statements.related[NS + "r"][1::2])) == 1


@pytest.mark.parametrize("gap", [" ", "\n  ", " # a comment (with a bracket)\n"])
def test_functional_syntax_may_be_cut_anywhere(gap):
    axioms = (
        'DataPropertyAssertion(:p <urn:a(1)> "x) \\" #\n(" ) ClassAssertion( :A :a ) '
        'DataPropertyAssertion(:q :a "1"^^<urn:t(y)pe>) SubClassOf(:A ObjectHasValue(:r :b))'
    )
    text = functional(re.sub(r'("(\\.|[^"])*")| ', lambda m: m[1] or gap, axioms))
    whole = [*functional_parts([text])]
    assert len(whole) == 4
    for cut in range(len(text)):
        assert [*functional_parts([text[:cut], text[cut:]])] == whole


def functional_parts(texts):
    collector = Collector(True)
    ontology = Ontology(True, Job())
    for part in Parser(Source("test", b""), collector).parts(texts, Limits()):
        ontology.add(part, "test")
    return [*ontology.origins.items(), *sorted(ontology.statements.facts(), key=str)]


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("<html><body>Not found</body></html>", "not DIG tells, RDF/XML"),
        ('{"id": "x"}', "not DIG tells, RDF/XML"),
        (XML.removesuffix("</rdf:RDF>"), "line 5: ill-formed XML"),
        (XML.replace("<p>", '<p rdf:resource="#b">'), "line 3: bad RDF/XML"),
        (XML.replace("<rdf:RDF", f'<!DOCTYPE r [<!ENTITY e0 "ha">{LAUGHS}]><rdf:RDF')
            .replace("two", "&e10;"), "ill-formed XML"),
        (turtle(":a :r"), "line 8: bad Turtle"),
        ('{"@context": "urn:other", "@id": "urn:a"}', "nothing is fetched"),
        ('{"@id": "urn:a", \n"@type" []}', "line 2: bad JSON-LD"),
        ("<urn:a> <urn:r> <urn:b> <urn:g> .\n" * 30 + "<urn:a> .", "line 31: bad N-Triples"),
        (turtle(":a :r <<( :a :r :b )>> ."), "quoted triples"),
        (functional("SubclassOf(:A :B)"), "line 9: expected an axiom, such as SubClassOf"),
        (functional("SubClassOf(:A :B\nSubClassOf(:B :C)"), "line 10: a . is missing .* line 9"),
        (functional("SubClassOf(:A :B)")[:-1], "the file ends before the . of Ontology"),
        (functional("") + " SubClassOf(:A :B)", "the ontology has ended"),
        (functional('DataPropertyAssertion(:p :a "x)'), "line 9: syntax error"),
        ("Prefix: : <urn:>\nClass: A\n  SubclassOf: B", "line 3: .*did you mean SubClassOf:"),
        ("Prefix: : <urn:>\nClass: A\n  SubClassOf: r some", "line 3: cannot read 'r some'"),
        ("Prefix: : <urn:>\nClass: A\n  Domain: B", "line 3: expected a frame, or a section"),
        ("[Term]\nname: x", "line 1: a .Term. needs one id"),
        ("[Term]\nid: X:1\nstray words", "line 3: expected 'tag: value'"),
        (functional("SubClassOf(:A x:B)"), "line 9: the prefix x: is not declared"),
        (functional("SubClassOf(:A " + "ObjectComplementOf(" * 100_000), "nested"),
        (functional("SubClassOf(:A :é)").encode("latin-1"), "line 9: not valid UTF-8"),
        (gzip.compress(XML.encode(), mtime=0)[:-20], "ended"),
        (gzip.compress(turtle(":a :r :b .\n" * 100_000).encode(), mtime=0)[:-20], "ended"),
        ("\n\n" + XML.removesuffix("</rdf:RDF>"), "line 7: ill-formed XML"),
    ],
    ids=lambda text: repr(text[-30:]),
)  # fmt: skip
def test_a_bad_file_is_named_with_its_fault(content, message):
    with pytest.raises(InputError, match=f"^test.*{message}"):
        load(content)


def test_an_external_entity_is_not_read(tmp_path):
    (tmp_path / "other.txt").write_text("from another file")
    doctype = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]><rdf:RDF'
    with pytest.raises(InputError, match="ill-formed XML"):
        load(XML.replace("<rdf:RDF", doctype).replace("two", "&e;"))


def importing(name, imported, body):
    return turtle(f"<urn:{name}> a owl:Ontology ; owl:imports <{imported}> . {body}")


def test_imports_resolve_among_the_files_given():
    one, two = importing("one", "urn:two", ":a a :A ."), importing("two", "urn:one", ":b a :B .")
    assert told(one, two) == {("instance", a, A), ("instance", b, B)}
    with pytest.raises(IncompleteError, match="test imports <urn:two>"):
        load(one)
    assert "urn:two" in load(one, ignore_imports=True).warnings[0]


def test_naming_an_ontology_does_not_provide_it():
    with pytest.raises(IncompleteError, match="urn:two"):
        load(importing("one", "urn:two", "<urn:two> a owl:Ontology ."))


def test_imports_resolve_through_a_catalog(tmp_path):
    (tmp_path / "my parts").mkdir()
    (tmp_path / "one.ttl").write_text(importing("one", "urn:two", ":a a :A ."))
    (tmp_path / "my parts/two.ttl").write_text(importing("renamed", "three.ttl", ":b a :B ."))
    (tmp_path / "my parts/three.ttl").write_text(importing("three", "urn:one", ":b a :C ."))
    (tmp_path / "catalog-v001.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><group xml:base="">'
        '<uri name="urn:two" uri="my%20parts/two.ttl"/></group></catalog>'
    )
    statements = read_sources([Source.of(tmp_path / "one.ttl")]).statements
    assert set(statements) == {("instance", a, A), ("instance", b, B), ("instance", b, C)}


@pytest.mark.parametrize(
    ("folder", "path", "reference", "is_found"),
    [
        ("work/", "work/my parts/two.ttl", "my%20parts/two.ttl", True),
        ("work/", "work/two.ttl", "file:/Users/ann/two.ttl", True),
        ("", "two.ttl", "parts/two.ttl", True),
        ("work/", "work/old/two.ttl", "parts/two.ttl", False),
        ("", "two.ttl", "http://example.org/two.ttl", False),
    ],
)
def test_an_uploaded_catalog_names_other_uploads(folder, path, reference, is_found):
    files = {
        f"{folder}catalog-v001.xml": f'<catalog><uri name="urn:two" uri="{reference}"/></catalog>',
        f"{folder}one.ttl": importing("one", "urn:two", ":a a :A ."),
        path: importing("renamed", "urn:one", ":b a :B ."),
    }
    sources = [Source.of_text(text, name) for name, text in files.items()]
    content = read_sources(sources, ignore_imports=True)
    assert set(content.statements) == {("instance", a, A), ("instance", b, B)}
    assert content.change.header.partial != is_found


def test_uploaded_bytes_cannot_import_a_file(tmp_path):
    (tmp_path / "private.ttl").write_text(turtle(":b a :B ."))
    with pytest.raises(IncompleteError):
        load(importing("one", (tmp_path / "private.ttl").as_uri(), ""))


def test_only_dig_alone_has_unique_names():
    tells = '<tells><defindividual name="x"/></tells>'
    assert load(tells).unique_names
    assert not load(tells, turtle(":a a :A .")).unique_names
    assert told(tells, turtle(":a a :A .")) == {("instance", "x", TOP), ("instance", a, A)}
