"""The Python API."""

import gzip
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
import rdflib

from digserver import KnowledgeBase, Literal
from digserver.errors import InconsistentError, InputError, TimeLimitError, UnknownKBError
from digserver.terms.vocabulary import OWL, XSD
from tests.everyday import EXAMPLES, PREFIXES, THEBES


@pytest.fixture
def thebes():
    with KnowledgeBase().load(EXAMPLES / "thebes.ttl") as kb:
        yield kb


def test_a_kb_made_by_tells():
    kb = KnowledgeBase()
    kb.tell("ann age 30", "Adult EquivalentTo age some integer[>= 18]", "bo age 4", "bo likes ann")
    kb.tell("ann member true", 'ann born "1990-01-01"^^xsd:date')
    assert kb.instances("likes some Adult") == ["bo"]
    assert (kb.types("ann"), kb.types("bo")) == (["Adult"], [])
    assert kb.query("SELECT * { ?x :age ?n ; :member ?m ; :born ?d }") == [
        {
            "x": "ann",
            "n": 30,
            "m": True,
            "d": Literal("1990-01-01", "http://www.w3.org/2001/XMLSchema#date"),
        }
    ]


def test_tell_and_retract_meet_what_files_told(thebes):
    thebes.tell(":amphion Type King")
    assert THEBES + "amphion" in thebes.instances("Ruler")
    thebes.retract("amphion Type King", "Man and Ruler EquivalentTo King", "Man DisjointWith Woman")
    assert thebes.instances("King") == []


def test_a_change_is_whole_or_nothing(thebes):
    with pytest.raises(InputError, match="ends too soon"):
        thebes.tell("sphinx Type Monster", "Monster SubClassOf")
    with pytest.raises(InputError, match="no class named 'Monster'"):
        thebes.instances("Monster")
    with pytest.raises(InputError, match="never told"):
        thebes.retract("creon ruled thebes", "creon Type King")
    assert THEBES + "creon" in thebes.instances("King")


def test_mending_an_inconsistency(thebes):
    thebes.tell("haemon Type Woman")
    assert not thebes.is_consistent()
    with pytest.raises(InconsistentError):
        thebes.instances("Man")
    assert sorted(thebes.explain()) == [
        "Woman DisjointWith Man",
        "haemon Type Man",
        "haemon Type Woman",
    ]
    thebes.retract("haemon Type Woman")
    assert thebes.explain() is None


@pytest.mark.parametrize(
    ("file", "option", "unique"),
    [
        ("iocaste.xml", None, True),
        ("iocaste.xml", False, False),
        ("thebes.ttl", None, False),
        ("thebes.ttl", True, True),
    ],
)
def test_name_semantics(file, option, unique):
    kb = KnowledgeBase(unique_names=option).load(EXAMPLES / file)
    kb.tell("x hasChild y", "x hasChild z")
    assert ("x" in kb.instances("hasChild min 2")) == unique


def test_later_files_know_earlier_properties(thebes, tmp_path):
    path = tmp_path / "more.ttl"
    path.write_text(f"{PREFIXES} <{THEBES}greekName> rdfs:domain :Famous . :C rdfs:subclassOf :D .")
    with pytest.raises(InputError, match="skip_unsupported=True"):
        thebes.load(path)
    with pytest.warns(UserWarning, match="subclassOf"):
        thebes.load(path, skip_unsupported=True)
    assert len(thebes.instances("Famous")) == 5


def test_many_threads(thebes):
    def crown(number):
        thebes.tell(f"k{number} Type Man", f"k{number} ruled thebes")
        assert f"k{number}" in thebes.instances("King")
        assert thebes.query(f"ASK {{ :k{number} a :Ruler }}")
        if number % 2:
            thebes.retract(f"k{number} ruled thebes")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(crown, range(24)))
    assert len(thebes.instances("King")) == 4 + 12


def test_timeout_and_close():
    with KnowledgeBase(timeout=0).load(EXAMPLES / "happy.xml") as kb, pytest.raises(TimeLimitError):
        kb.instances("Happy")
    with pytest.raises(UnknownKBError):
        kb.is_consistent()


def test_a_script_that_never_closes_exits_cleanly():
    script = (
        "import digserver; print(digserver.KnowledgeBase().load('happy.xml').instances('Happy'))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=EXAMPLES, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "['kate']\n", "")


def test_a_loaded_file_can_retract_what_was_there(tmp_path):
    fact = '<instanceof><individual name="x"/><catom name="A"/></instanceof>'
    (tmp_path / "edit.xml").write_text(f"<tells><retract>{fact}</retract></tells>")
    with KnowledgeBase() as kb:
        kb.tell("x Type A", "y Type A")
        assert kb.load(tmp_path / "edit.xml").instances("A") == ["y"]


def test_loading_from_text_streams_and_graphs():
    text = PREFIXES + ':a a :A ; :p 1.50, "é" . :A rdfs:subClassOf :B .'
    graph, dataset = rdflib.Graph().parse(data=text), rdflib.Dataset()
    dataset.graph(rdflib.URIRef("urn:g")).parse(data=text)
    for kb in (
        KnowledgeBase().loads(text),
        KnowledgeBase().loads(text.encode("utf-16")),
        *(KnowledgeBase().load(given) for given in (io.StringIO(text), graph, dataset)),
        KnowledgeBase().load(io.BytesIO(gzip.compress(text.encode()))),
    ):
        assert kb.instances('B and p value 1.5 and p value "é"') == ["http://example.org/t#a"]
    assert KnowledgeBase().load(graph).header.prefixes[""] == "http://example.org/t#"
    with pytest.raises(InputError, match="cannot load this int"):
        KnowledgeBase().load(3)
    with pytest.raises(InputError, match="to loads"):
        KnowledgeBase().load(text)
    with pytest.raises(InputError, match="nothing is fetched"):
        KnowledgeBase().load("http://example.org/t.owl")


def test_rdflib_s_terms_are_names_and_values(thebes):
    t, label = rdflib.Namespace(THEBES), rdflib.RDFS.label
    assert thebes.values(t.thersandros, t.hasParent) == [THEBES + "polyneikes"]
    assert thebes.subproperties(t.hasDescendant) == [THEBES + "hasChild"]
    thebes.annotate(t.King, label, rdflib.Literal("König", lang="de"))
    thebes.annotate(t.King, rdflib.RDFS.seeAlso, t.Queen)
    assert thebes.annotations(t.King, label)[0][2].language == "de"
    assert thebes.annotations(value=f"<{t.Queen}>")[0][:2] == (str(t.King), f"{rdflib.RDFS}seeAlso")


ADULT = """:Age owl:equivalentClass [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
    owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ] ."""


def test_a_literal_of_a_defined_datatype_has_the_value_that_was_meant():
    kb = KnowledgeBase().loads(
        PREFIXES + ADULT,
        PREFIXES
        + """:Code owl:unionOf ( :Age xsd:string ) . :a :p "025"^^:Age, "7"^^:Code .
        :b a [ owl:onProperty :p ; owl:hasValue "30"^^:Code ] .""",
    )
    assert (kb.values("a", "p"), kb.values("b", "p")) == ([25, "7"], [30])


@pytest.mark.parametrize(
    "use",
    [':a :p "25"^^:Age .', ':A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue "25"^^:Age ] .'],
)
def test_a_kb_never_has_both_a_datatype_s_definition_and_its_literals(use):
    for first, second in ((ADULT, use), (use, ADULT)):
        kb = KnowledgeBase().loads(PREFIXES + first)
        with pytest.raises(InputError, match="is defined by an axiom"):
            kb.loads(PREFIXES + second)


def test_hierarchies():
    kb = KnowledgeBase()
    kb.tell("C SubClassOf B", "B SubClassOf A", "B EquivalentTo B2", "N SubClassOf C and not A")
    kb.tell("r SubPropertyOf s", "s SubPropertyOf t", "s EquivalentTo s2", "x Type C")
    kb.tell("x p 1", "p SubPropertyOf q")
    assert (kb.subclasses("A"), kb.subclasses("A", direct=True)) == (["B", "B2", "C"], ["B", "B2"])
    assert (kb.superclasses("C"), kb.superclasses("B")) == (["A", "B", "B2"], ["A"])
    assert kb.superclasses("C and r some A", direct=True) == kb.types("x", direct=True) == ["C"]
    assert (kb.equivalent_classes("B"), kb.equivalent_classes("A or B")) == (["B2"], ["A"])
    assert (kb.unsatisfiable_classes(), kb.subclasses("C")) == (["N"], [])
    assert (kb.superproperties("r"), kb.superproperties("p")) == (["s", "s2", "t"], ["q"])
    assert (kb.subproperties("t", direct=True), kb.subproperties("s")) == (["s", "s2"], ["r"])
    assert (kb.equivalent_properties("s"), kb.equivalent_properties("r")) == (["s2"], [])


def test_values_and_other_names(thebes):
    thebes.tell("jocasta SameAs iocaste", "jocasta generation 0.5")
    assert thebes.values("thersandros", "hasParent") == [THEBES + "polyneikes"]
    assert thebes.values("iocaste", "generation") == [Literal("0.5", XSD + "decimal"), 1]
    assert (thebes.same_individuals("iocaste"), thebes.same_individuals("creon")) == (
        ["jocasta"],
        [],
    )


@pytest.mark.parametrize(
    ("text", "datatype", "value"),
    [
        ("1.10", XSD + "decimal", Decimal("1.1")),
        ("-INF", XSD + "double", float("-inf")),
        ("1/3", OWL + "rational", Fraction(1, 3)),
        ("2024-02-28T24:00:00Z", XSD + "dateTimeStamp", datetime(2024, 2, 29, tzinfo=UTC)),
        ("2024-05-01", XSD + "date", date(2024, 5, 1)),
        ("PT90M", XSD + "dayTimeDuration", timedelta(hours=1.5)),
        ("0aFF", XSD + "hexBinary", b"\n\xff"),
        ("12024-05-01", XSD + "date", "12024-05-01"),
        ("2024", XSD + "gYear", "2024"),
        ("POINT(1 2)", "urn:wkt", "POINT(1 2)"),
    ],
)
def test_a_literal_s_native_value(text, datatype, value):
    found = Literal(text, datatype).value
    assert (found, type(found)) == (value, type(value))


def test_rows_go_into_pandas():
    kb = KnowledgeBase()
    kb.tell("a price 1.50", "b price 2", "a count 3", "b count 4")
    kb.tell(*(f'{name} sold "2024-05-01T12:00:00Z"^^xsd:dateTime' for name in "ab"))
    frame = kb.dataframe("SELECT ?x ?p ?n ?t { ?x :price ?p ; :count ?n ; :sold ?t } ORDER BY ?p")
    assert [frame[column].dtype.kind for column in "pnt"] == ["f", "i", "M"]
    assert (list(frame.x), frame.p.sum()) == (["a", "b"], 3.5)
    assert list(kb.dataframe("SELECT ?x { ?x :count 9 }").columns) == ["x"]
