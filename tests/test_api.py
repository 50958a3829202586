"""The Python API."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from digserver import KnowledgeBase, Literal
from digserver.errors import InconsistentError, InputError, TimeLimitError, UnknownKBError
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
