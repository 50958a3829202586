"""The DIG protocol: management, tells, asks, errors and extensions."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from digserver.dig import protocol, read_bytes, write_tells
from digserver.errors import InputError
from digserver.terms.changes import collect
from tests.wire import NS, a, c, e, error_of, i, names, r

TOP = "<top/>"
FAMILY = (
    e("equalc", c("Parent"), e("some", r("hasChild"), TOP)),
    e("impliesc", c("Parent"), c("Person")),
    e("impliesr", r("hasSon"), r("hasChild")),
    e("related", i("ann"), r("hasSon"), i("bob")),
    e("value", i("bob"), a("age"), "<ival> 7 </ival>"),
)


def told(*tells):
    return list(read_bytes(e("tells", *tells).encode()).statements)


def test_identifier_lists_what_protege_needs(dig):
    reply = dig.send("<getIdentifier/>")
    language, tells, asks, assumption = reply.find("supports")
    assert {"iset", "attribute"} <= {element.tag for element in language}
    assert {"sameas", "differentfrom", "alldifferent"} <= {element.tag for element in tells}
    assert assumption.tag == "uniqueNameAssumption"
    for element in asks:
        assert (error_of(dig.asks(e(element.tag, id="q"))) or [0])[0] != 402, element.tag
    for element in tells:
        assert (error_of(dig.tells(e(element.tag))) or [0])[0] != 302, element.tag


def test_kbs_are_separate_and_can_be_cleared_and_released(dig):
    first, second = dig.new_kb(uri=""), dig.new_kb()
    dig.tell(e("defindividual", name="x"), uri=first)
    dig.tell(e("defindividual", name="y"), uri=second)
    assert dig.ask("allIndividuals", uri=first) == {"x"}
    assert dig.ask("allIndividuals") == set()
    dig.send(e("clearKB", uri=first))
    assert dig.ask("allIndividuals", uri=first) == set()
    for _ in range(2):
        assert dig.send(e("releaseKB", uri=first))[0].tag == "ok"
    assert error_of(dig.asks(uri=first))[0] == error_of(dig.tells(uri=first))[0] == 203
    assert dig.ask("allIndividuals", uri=second) == {"y"}


@pytest.mark.parametrize(
    "document",
    [
        '<tells><defindividual name="x"/></tells>',
        '<tells xmlns="http://dl.kr.org/dig/lang" uri=""><defindividual name="x"/></tells>',
        f'<d:tells xmlns:d="{NS}"><d:defindividual name="x"/></d:tells>',
    ],
)
def test_any_namespace_reaches_the_default_kb(dig, document):
    dig.send(document)
    assert dig.ask("allIndividuals") == {"x"}


def test_answers_keep_their_order_ids_and_shapes(dig):
    dig.tell(*FAMILY)
    iri = "http://example.org/a?b=1&amp;c#d"
    people, pairs, unknown, roles, parents, value = dig.asks(
        e("instances", c("Person"), id=iri),
        e("relatedIndividuals", e("inverse", r("hasChild")), id="2"),
        e("nonsense", id="3"),
        e("rparents", r("hasSon"), id="4"),
        e("parents", c("Person"), id="5"),
        e("toldValues", i("bob"), a("age"), id="6"),
        e("toldValues", i("ann"), a("age"), id="7"),
    )
    assert (people.tag, people.get("id")) == ("individualSet", iri.replace("amp;", ""))
    assert names(people) == {"ann"}
    assert [[end.get("name") for end in pair] for pair in pairs] == [["bob", "ann"]]
    assert (unknown.get("id"), unknown.get("code")) == ("3", "402")
    assert roles.find("synonyms/ratom").get("name") == "hasChild"
    assert [element.tag for element in parents.iter()] == ["conceptSet", "synonyms", "top"]
    assert (value.tag, value.text, value.get("id")) == ("ival", "7", "6")


def test_names_stay_text(dig):
    awkward = ["", "true", "[]", "halt.", "a'b", "&lt;&amp;&quot;", "&#10;&#9;", "Zoë😀", "1"]
    dig.tell(*[e("instanceof", i(name), c(name)) for name in awkward])
    plain = {"", "true", "[]", "halt.", "a'b", '<&"', "\n\t", "Zoë😀", "1"}
    assert dig.ask("allIndividuals") == dig.ask("allConceptNames") == plain
    assert dig.ask("instances", c("halt.")) == {"halt."}


def test_a_name_that_xml_cannot_hold_is_an_error_not_a_broken_reply(dig, service):
    service.get().tell([("instance", "bell\a", ("top",))])
    assert "cannot hold" in error_of(dig.asks(e("allIndividuals", id="q")))[1]


@pytest.mark.parametrize(
    ("document", "code", "words"),
    [
        ("", 102, "line 1"),
        ("<tells>\n<and>\n</tells>", 102, "line 3, inside <and> at line 2"),
        ("<hello/>", 101, "<hello> at line 1"),
        ('<tells xmlns="urn:other"/>', 101, "urn:other"),
        ('<newKB uniqueNames="maybe"/>', 201, "true or false"),
        ('<newKB source="nowhere"/>', 201, "nowhere"),
        ("<tells>\n\n<implies/></tells>", 302, "<implies> at line 3"),
        (f"<tells><impliesc>{TOP}\n<xor/></impliesc></tells>", 302, "<xor> at line 2"),
        ("<tells><impliesc><xor/></impliesc></tells>", 302, "<xor>"),
        (e("tells", e("impliesc", TOP, TOP, TOP)), 300, "takes 2 children, but has 3"),
        (e("tells", e("impliesc", TOP, e("some", r("r")))), 300, "<some>"),
        (e("tells", e("related", i("x"), r("r"))), 300, "<related>"),
        (e("tells", FAMILY[3], e("related", i("x"), r("hasSon"), i("y"), i("z"))), 300, "has 4"),
        (e("tells", FAMILY[3], e("related", i("x"), r("hasSon"), "<individual/>")), 300, "'name'"),
        (e("tells", e("value", i("x"), a("p"), "<ival>1.5</ival>")), 300, "integer"),
        (e("tells", e("instanceof", i("x"), e("atmost", r("r"), TOP, num=-1))), 300, "negative"),
        (e("tells", e("defconcept", "Person", name="x")), 300, "text"),
        (e("tells", e("impliesr", r("r"), a("p"))), 300, "attribute"),
        (e("tells", e("retract", "<clearKB/>")), 302, "<clearKB>"),
        (e("asks", e("subsumes", TOP, id="q")), 400, "<subsumes> at line 1"),
        (e("asks", e("satisfiable", "<xor/>", id="q")), 402, "<xor>"),
        (e("asks", e("retrieve", "<head/><body><qunion/></body>", id="q")), 401, "<qunion>"),
    ],
)
def test_mistakes_are_named_and_change_nothing(dig, document, code, words):
    found, message = error_of(dig.send(document))
    assert found == code
    assert words in message
    assert dig.ask("allIndividuals") == set()


COUNTING = [
    e("transitive", r("part")),
    e("impliesr", r("part"), r("within")),
    e("impliesc", c("A"), e("atmost", e("inverse", r("within")), TOP, num=2)),
]


@pytest.mark.parametrize("last", range(3))
def test_the_tell_that_counts_over_a_transitive_subrole_is_refused(dig, last):
    dig.tell(*COUNTING[:last], *COUNTING[last + 1 :])
    code, message = error_of(dig.tells(COUNTING[last]))
    assert code == 301
    assert "'within'" in message
    assert dig.ask("satisfiable", c("A"))
    dig.tell(e("retract", COUNTING[last - 1]), COUNTING[last])


def test_facts_and_asks_may_not_count_over_a_transitive_role_either(dig):
    twice = e("atleast", r("part"), TOP, num=2)
    dig.tell(e("instanceof", i("x"), twice))
    assert error_of(dig.tells(COUNTING[0]))[0] == 301
    dig.tell(e("retract", e("instanceof", i("x"), twice)), COUNTING[0])
    assert error_of(dig.asks(e("satisfiable", twice, id="q")))[0] == 401
    assert error_of(dig.tells(e("deffeature", name="part")))[0] == 301


def test_an_inconsistent_kb_says_so_until_a_retraction_mends_it(dig):
    clash = e("instanceof", i("ann"), e("not", c("Person")))
    dig.tell(*FAMILY, clash)
    verdict, error = dig.asks(e("consistentKB", TOP, id="1"), e("allIndividuals", id="2"))
    assert verdict.tag == "false"
    assert (error.get("code"), error.text) == ("400", "Inconsistent KB")
    assert dig.tell(e("retract", clash)) == []
    assert dig.ask("instance", i("ann"), c("Person"))


def test_unique_names_can_be_switched_off_and_the_error_says_how(dig):
    two_mothers = [e("related", i("x"), '<feature name="mother"/>', i(m)) for m in "ab"]
    dig.tell(*two_mothers)
    assert "--no-unique-names" in error_of(dig.asks(e("allIndividuals", id="q")))[1]
    uri = dig.new_kb(uniqueNames="false")
    dig.tell(*two_mothers, e("instanceof", i("a"), c("Kind")), uri=uri)
    assert dig.ask("instances", c("Kind"), uri=uri) == {"a", "b"}


def test_tells_retractions_and_clears_happen_in_order(dig):
    x, y, z = (e("defindividual", name=name) for name in "xyz")
    assert dig.tell(x, y, e("retract", x, y), y) == []
    assert dig.ask("allIndividuals") == {"y"}
    (warning,) = dig.tell(e("retract", z), z)
    assert "had not been told" in warning
    assert dig.ask("allIndividuals") == {"y", "z"}
    assert len(dig.tell(z, "<clearKB/>", x, e("retract", z))) == 1
    assert dig.ask("allIndividuals") == {"x"}


def test_retrieve(dig):
    dig.tell(*FAMILY)
    x, y, v = (e("indvar", name=name) for name in "xyv")
    body = e(
        "body",
        e("qand", e("cqatom", x, c("Person")), e("rqatom", x, y, r("hasChild"))),
        e("rqatom", y, v, a("age")),
    )
    rows, truth, none = dig.asks(
        e("retrieve", e("head", x, v), body, id="1"),
        e("retrieve", e("head"), body, id="2"),
        e("retrieve", e("head", x), body, id="3", ntuples=0),
    )
    head, (individual, value) = rows
    assert (names(head), individual.get("name")) == ({"x", "v"}, "ann")
    assert (value.tag, value.text) == ("ival", "7")
    assert truth.tag == "true"
    assert none.find("tuple") is None


def test_support_equivalent_and_program(dig):
    dig.tell(*FAMILY)
    assert dig.ask("support", i("ann"), c("Person")) >= {"ann", "hasSon", "bob"}
    assert dig.ask("equivalent", c("Parent"), e("atleast", r("hasChild"), TOP, num=1))
    assert not dig.ask("equivalent", c("Parent"), c("Person"))
    assert "hasSon" in dig.asks(e("program", id="q"))[0].text


def test_a_chain_is_nested_existentials_over_functional_roles(dig):
    chain = e("chain", '<feature name="boss"/>', a("age"))
    assert told(e("instanceof", i("x"), e("intmin", chain, val=3))) == [
        ("functional", ("r", "boss")),
        ("instance", "x", ("some", ("r", "boss"), ("values", 1, "age", ("min", 3)))),
    ]
    ask = e("satisfiable", e("defined", chain), id="q")
    assert error_of(dig.asks(ask))[0] == 401
    dig.tell(e("deffeature", name="boss"))
    assert dig.asks(ask)[0].tag == "true"


def test_every_term_survives_being_written_and_read():
    decimal, role, concept = ("literal", "1.5", "urn:decimal"), ("inv", "r"), ("c", 'A"<é\n')
    ranges = [("any",), ("integer",), ("string",), ("not", ("any",)), ("or",), ("and",)]
    ranges += [(test, v) for test in ("eq", "min", "max") for v in (-3, " a\r", "", decimal)]
    ranges += [("and", ("min", v), ("max", w)) for v, w in ((1, 2), ("a", "b"), (1, "b"))]
    concepts = [("values", n, "p", values) for n in (0, 1, 2) for values in ranges]
    concepts += [("top",), ("bottom",), ("not", concept), ("or",), ("and", concept, concept)]
    concepts += [("some", role, concept), ("all", role, concept), ("one_of", "x", "_:b")]
    concepts += [("atleast", 2, role, concept), ("atmost", 0, role, concept)]
    statements = [
        *[("declare", sort, sort) for sort in ("concept", "role", "attribute")],
        *[(tag, concept, each) for tag in ("implies", "equivalent") for each in concepts],
        *[("attribute_range", "p", values) for values in ranges],
        *[(tag, role, ("r", "s")) for tag in ("subrole", "equivalent_roles")],
        *[(tag, role, concept) for tag in ("domain", "range")],
        *[(tag, role) for tag in ("transitive", "functional")],
        *[(tag, "x", "y", "z") for tag in ("same", "different")],
        ("disjoint", *concepts),
        ("subattribute", "p", "q"),
        ("attribute_domain", "p", concept),
        ("functional_attribute", "p"),
        *[("instance", name, each) for each in concepts for name in ("x", "&y")],
        *[("related", name, ("r", "r"), "é") for name in ("x", "<y")],
        *[("value", "x", "p", value) for value in ("first", 10**30, "", " a\tb ", decimal)],
    ]
    document = read_bytes("".join(write_tells(collect(statements))).encode("ascii"))
    assert set(document.statements) == set(statements)
    assert document.warnings == []


def test_a_file_must_hold_tells():
    with pytest.raises(InputError, match="not a <tells>"):
        read_bytes(b"<asks/>")


@pytest.mark.parametrize(
    ("request_", "code", "advice"),
    [
        ('<newKB uniquenames="false"/>', 201, "write 'uniqueNames'"),
        ('<newKB sources="family"/>', 201, "write 'source'"),
        ('<tells URI="urn:other"><clearKB/></tells>', 300, "write 'uri'"),
        ('<releaseKB url="urn:other"/>', 204, "write 'uri'"),
    ],
)
def test_a_misspelt_attribute_is_not_ignored(dig, request_, code, advice):
    dig.tell(*FAMILY)
    found, message = error_of(dig.send(request_))
    assert (found, advice in message) == (code, True)
    assert dig.ask("instances", c("Parent")) == {"ann"}


def test_a_typed_sval_is_the_value_that_it_spells(dig):
    def typed(text, datatype):
        value = e("sval", text, datatype=f"http://www.w3.org/2001/XMLSchema#{datatype}")
        return e("value", i("x"), a("p"), value)

    dig.tell(typed("07", "int"), typed("s", "string"))
    assert dig.ask("instances", e("intmin", a("p"), min=7)) == {"x"}
    assert dig.ask("instances", e("stringequals", a("p"), val="s")) == {"x"}
    assert error_of(dig.tells(typed("seven", "int")))[0] == 300


def test_explanations_are_of_the_same_version_as_the_other_answers(dig, service, monkeypatch):
    fact = e("instanceof", i("x"), c("A"))
    dig.tell(fact)
    kb, explanation = service.get(), protocol.explanation

    def after_a_change(*arguments):
        with suppress(TimeoutError):
            pool.submit(kb.clear).result(0.2)
        return explanation(*arguments)

    monkeypatch.setattr(protocol, "explanation", after_a_change)
    with ThreadPoolExecutor(1) as pool:
        reply = dig.asks(e("instance", i("x"), c("A"), id="1"), e("explain", fact, id="2"))
    assert [answer.tag for answer in reply] == ["true", "explanation"]


def test_asks_after_a_lost_upload_are_warned_of(dig, caplog):
    def warned(*asks):
        caplog.clear()
        assert error_of(dig.asks(*asks)) is None
        return "told nothing" in caplog.text

    about_a_class = e("satisfiable", c("A"), id="q")
    assert not warned(about_a_class)
    dig.tell("<clearKB/>")
    assert warned(about_a_class)
    assert warned(e("types", i("ann"), id="q"))
    assert not warned(e("allConceptNames", id="q"))
    dig.tell(*FAMILY)
    assert not warned(about_a_class)


def test_the_remedy_is_in_the_part_of_an_error_that_protege_shows(dig):
    def shown(uri=""):
        return error_of(dig.asks(e("satisfiable", c("A"), id="q"), uri=uri))[1][:70]

    assert "repeat the command" in shown("urn:gone")
    mothers = [e("related", i("bob"), r("mother"), i(name)) for name in ("ann", "mum")]
    dig.tell(e("functional", r("mother")), *mothers)
    assert "--no-unique-names" in shown()
    assert "inconsistent" in shown()
    dig.tell(e("impliesc", TOP, "<bottom/>"))
    assert "digserver explain" in shown()
    assert "inconsistent" in shown()
