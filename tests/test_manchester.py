"""Manchester syntax, and short names."""

import pytest

from digserver.errors import InputError
from digserver.manchester.parsing import parse_concept, parse_statements
from digserver.manchester.rendering import render_concept, render_statement
from digserver.terms.names import Names
from digserver.terms.statements import BOTTOM, TOP

NS, OTHER = "http://example.org/t#", "http://example.org/other/"
ODD = ["two words", "it's", "and", "42", "a\\b", "<b>", "Thing", "(x)", "", "Class:", "x:y"]
ODD += ["o", "HasKey", "?x", "equal", "sameAs", "topObjectProperty", "integer", "a->b", "1f"]
KNOWN = {
    "concept": [NS + "A", NS + "B", NS + "Person", NS + "Twin", OTHER + "Twin"],
    "role": [NS + "r", NS + "s"],
    "attribute": [NS + "p", NS + "q"],
    "individual": [NS + "a", NS + "b", NS + "c"],
    "datatype": [NS + "D"],
}
A, B = ("c", NS + "A"), ("c", NS + "B")
r, s, inverse_r = ("r", NS + "r"), ("r", NS + "s"), ("inv", NS + "r")
p, q, a, b, c = (NS + name for name in "pqabc")
OWL = "http://www.w3.org/2002/07/owl#"
x, y, v = (("var", name) for name in "xyv")
XSD = "http://www.w3.org/2001/XMLSchema#"
PLAIN = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral"


def facet(datatype, name, bound):
    return ("facet", XSD + datatype, XSD + name, bound)


@pytest.fixture
def names():
    return Names(KNOWN.get, {"t": NS})


@pytest.mark.parametrize(
    ("text", "concept"),
    [
        ("Thing", TOP),
        ("Nothing", BOTTOM),
        (f"<{NS}Twin>", ("c", NS + "Twin")),
        ("A and (not B)", ("and", A, ("not", B))),
        ("(A or B) and {a, b}", ("and", ("or", A, B), ("one_of", a, b))),
        ("r some (inverse r only A)", ("some", r, ("all", inverse_r, A))),
        ("r value a", ("some", r, ("one_of", a))),
        ("r min 2", ("atleast", 2, r, TOP)),
        ("r max 0 A", ("atmost", 0, r, A)),
        ("r exactly 1 A", ("and", ("atleast", 1, r, A), ("atmost", 1, r, A))),
        ("p value -3", ("values", 1, p, ("eq", -3))),
        ('p value "say \\"x\\""', ("values", 1, p, ("eq", 'say "x"'))),
        ("p some xsd:integer[>= 1, <= 5]", ("values", 1, p, ("and", ("min", 1), ("max", 5)))),
        ('p some xsd:string[>= "m"]', ("values", 1, p, ("min", "m"))),
        ("p only {1, 2}", ("not", ("values", 1, p, ("not", ("or", ("eq", 1), ("eq", 2)))))),
        ("p min 2 (not xsd:string)", ("values", 2, p, ("not", ("string",)))),
        ("inverse r Self", ("self", inverse_r)),
        ("owl:topObjectProperty some A", ("some", ("r", OWL + "topObjectProperty"), A)),
        ("owl:bottomDataProperty min 2", ("values", 2, OWL + "bottomDataProperty", ("any",))),
        ("p some D", ("values", 1, p, ("datatype", NS + "D"))),
        ("p some <urn:other>", ("values", 1, p, ("datatype", "urn:other"))),
        (
            'p some xsd:string[pattern "a+", maxLength 3]',
            (
                "values",
                1,
                p,
                ("and", facet("string", "pattern", "a+"), facet("string", "maxLength", 3)),
            ),
        ),
        ("p some xsd:decimal[> 0]", ("values", 1, p, facet("decimal", "minExclusive", 0))),
        (
            'p some rdf:PlainLiteral[langRange "en"]',
            ("values", 1, p, ("facet", PLAIN, PLAIN.replace("PlainLiteral", "langRange"), "en")),
        ),
        ("p max 1", ("not", ("values", 2, p, ("any",)))),
    ],
)
def test_expressions_both_ways(text, concept, names):
    assert parse_concept(text, names) == concept
    assert render_concept(concept, names) == text


@pytest.mark.parametrize(
    ("text", "concept"),
    [
        ("A or B and not A", ("or", A, ("and", B, ("not", A)))),
        ("r some A and B", ("and", ("some", r, A), B)),
        ("not r some not A", ("not", ("some", r, ("not", A)))),
        ("A that inverse(r) some owl:Thing", ("and", A, ("some", inverse_r, TOP))),
        ("r min 1 and A", ("and", ("atleast", 1, r, TOP), A)),
        ("p some integer[>17,<65]", ("values", 1, p, ("and", ("min", 18), ("max", 64)))),
        (f"t:Twin or {OTHER}Twin or :A", ("or", ("c", NS + "Twin"), ("c", OTHER + "Twin"), A)),
    ],
)
def test_precedence_and_other_spellings(text, concept, names):
    assert parse_concept(text, names) == concept


@pytest.mark.parametrize(
    ("text", "statement"),
    [
        ("r some A SubClassOf B", ("implies", ("some", r, A), B)),
        ("A EquivalentTo not B", ("equivalent", A, ("not", B))),
        ("A DisjointWith B", ("disjoint", A, B)),
        ("DisjointClasses: A, B, r some A", ("disjoint", A, B, ("some", r, A))),
        ("inverse r SubPropertyOf s", ("subrole", inverse_r, s)),
        ("EquivalentProperties: r, s", ("equivalent_roles", r, s)),
        ("s InverseOf r", ("equivalent_roles", s, inverse_r)),
        ("Symmetric: r", ("equivalent_roles", r, inverse_r)),
        ("Transitive: r", ("transitive", r)),
        ("Functional: r", ("functional", r)),
        ("InverseFunctional: r", ("functional", inverse_r)),
        ("Reflexive: r", ("reflexive", r)),
        ("Irreflexive: r", ("irreflexive", r)),
        ("Asymmetric: inverse r", ("asymmetric", inverse_r)),
        ("inverse r o s o r SubPropertyOf s", ("subchain", ("chain", inverse_r, s, r), s)),
        ("DisjointProperties: r, s", ("disjoint_roles", r, s)),
        ("DisjointProperties: p, q", ("disjoint_attributes", p, q)),
        ("A or B HasKey inverse r, p",
         ("key", ("or", A, B), ("roles", inverse_r), ("attributes", p))),
        ("Datatype: D EquivalentTo xsd:integer[>= 18]",
         ("defined_datatype", NS + "D", ("min", 18))),
        ("A(?x), p(?x, ?v), swrlb:lessThan(?v, 3) -> (r some B)(?x), q(a, ?v)",
         ("rule", ("body", ("instance", x, A), ("value", x, p, v),
                   ("compares", "lessThan", v, ("val", 3))),
          ("head", ("instance", x, ("some", r, B)), ("value", ("ind", a), q, v)))),
        ("inverse r(?x, ?y), DifferentFrom(?x, a), p(?y, ?v), xsd:integer[>= 2](?v) ->",
         ("rule", ("body", ("related", x, inverse_r, y), ("different_from", x, ("ind", a)),
                   ("value", y, p, v), ("within", v, ("min", 2))), ("head",))),
        ("-> SameAs(a, b)", ("rule", ("body",), ("head", ("same_as", ("ind", a), ("ind", b))))),
        ("r Domain A or B", ("domain", r, ("or", A, B))),
        ("r Range A", ("range", r, A)),
        ("p SubPropertyOf q", ("subattribute", p, q)),
        ("p Domain A", ("attribute_domain", p, A)),
        ("p Range xsd:nonNegativeInteger", ("attribute_range", p, ("min", 0))),
        ("Functional: p", ("functional_attribute", p)),
        ("a SameAs b", ("same", a, b)),
        ("DifferentIndividuals: a, b, c", ("different", a, b, c)),
        ("Class: A", ("declare", "concept", NS + "A")),
        ("DataProperty: p", ("declare", "attribute", p)),
        ("Individual: a", ("instance", a, TOP)),
        ("a Type r only A", ("instance", a, ("all", r, A))),
        ("a r b", ("related", a, r, b)),
        ("a p true", ("value", a, p, ("literal", "true", XSD + "boolean"))),
        ('a p "1.50"^^xsd:decimal', ("value", a, p, ("literal", "1.50", XSD + "decimal"))),
        ('a p "x@y"@de', ("value", a, p, ("literal", "x@y@de", PLAIN))),
    ],
)  # fmt: skip
def test_statements_both_ways(text, statement, names):
    assert parse_statements(text, names) == [statement]
    assert render_statement(statement, names) == text


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("s SubPropertyChain: r o s", "r o s SubPropertyOf s"),
        ("r o r SubPropertyOf: r", "Transitive: r"),
        ("r DisjointWith s", "DisjointProperties: r, s"),
        ("A HasKey: p, r", "A HasKey r, p"),
        ("D EquivalentTo {1, 2}", "Datatype: D EquivalentTo {1, 2}"),
        ("a topObjectProperty b", "a owl:topObjectProperty b"),
        ("p Range double[> 0]", 'p Range xsd:double[> "0"^^xsd:double]'),
        ("a p 1.5f", 'a p "1.5"^^xsd:float'),
        (
            "Rule: p(?x,?v)^equal(?v,1)^sameAs(?x,?y)^ inverse (r)(?x, ?y)->A(?x)",
            "p(?x, ?v), swrlb:equal(?v, 1), SameAs(?x, ?y), inverse r(?x, ?y) -> A(?x)",
        ),
    ],
)
def test_other_spellings_of_statements(text, shown, names):
    assert [render_statement(each, names) for each in parse_statements(text, names)] == [shown]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p(?x, ?v), swrlb:add(?w, ?v, 1) -> q(?x, ?w)", "swrlb:add is not one of"),
        ("p(?x, ?v) -> r(?x, ?v)", "both for an individual and for a value"),
        ("r x s SubPropertyOf r", "joined by 'o'"),
        ("r o p SubPropertyOf r", "p is a data property"),
        ("p Range integr", "no datatype named 'integr'"),
    ],
)
def test_mistakes_in_statements_are_explained(text, message, names):
    with pytest.raises(InputError, match=message):
        parse_statements(text, names)


@pytest.mark.parametrize("name", ODD)
def test_any_name_survives_rendering(name):
    names = Names(lambda sort: [] if sort in ("attribute", "datatype") else ODD)
    concept, role, variable = ("c", name), ("r", name), ("var", name)
    atoms = ("instance", variable, concept), ("related", variable, role, ("ind", name))
    for statement in (
        ("instance", name, ("or", concept, ("all", role, BOTTOM), TOP)),
        ("related", name, role, name),
        ("subchain", ("chain", role, role, role), role),
        ("key", concept, ("roles", role), ("attributes",)),
        ("rule", ("body", *atoms), ("head", *atoms)),
    ):
        assert parse_statements(render_statement(statement, names), names) == [statement]


def test_a_new_property_gets_its_sort_from_its_use(names):
    def parse(text):
        return parse_statements(text, names, new_names=True)

    assert parse("x age 3") == [("value", "x", "age", 3)]
    assert parse("x knows t:y") == [("related", "x", ("r", "knows"), NS + "y")]
    assert parse("age Range integer") == [("attribute_range", "age", ("integer",))]
    ((_, (_, age, knows, _), _),) = parse("age(?x, ?v), knows(?x, ?y), lessThan(?v, 3) ->")
    assert (age[0], knows[0]) == ("value", "related")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Persno", "no class named 'Persno'; did you mean 'Person'"),
        ("r some person", "did you mean 'Person'"),
        ("Twin", f"ambiguous; write one of <{OTHER}Twin>, <{NS}Twin>"),
        ("t some A", "no property named 't'"),
        ("r value nobody", "no individual named 'nobody'"),
        ("A and", "ends too soon"),
        ("A B", "'B' was not expected at column 3"),
        ("r min -1", "not a cardinality"),
        ("inverse r", "a property stands where a class should"),
        ("inverse p some A", "data property"),
        ("p value word", "double quotes"),
        ("p Self", "data property"),
        ("not " * 5000 + "A", "nested"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes_are_explained(text, message, names):
    with pytest.raises(InputError, match=message):
        parse_concept(text, names)
