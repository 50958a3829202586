"""What Protégé 3, Jena and the OWL API really send."""

import subprocess
import sys

import pytest

from digserver.dig import read_bytes
from tests.wire import Process, a, c, e, error_of, i, r

TOP = "<top/>"
XSD = "http://www.w3.org/2001/XMLSchema#"
A, B, R = ("c", "A"), ("c", "B"), ("r", "r")
AT_LEAST, AT_MOST = (e(tag, r("r"), TOP, num=1) for tag in ("atleast", "atmost"))
EXACTLY = (("atleast", 1, R, ("top",)), ("atmost", 1, R, ("top",)))


def read(*tells):
    return read_bytes(e("tells", *tells).encode())


def iset(name):
    return e("iset", i(name))


@pytest.mark.parametrize(
    ("tell", "meaning"),
    [
        (e("domain", r("r"), c("A"), r("r"), c("B")), [("domain", R, A), ("domain", R, B)]),
        (e("impliesc", c("A"), AT_LEAST, AT_MOST), [("implies", A, ("and", *EXACTLY))]),
        (e("domain", r("r"), AT_LEAST, AT_MOST), [("domain", R, ("and", *EXACTLY))]),
        (
            e("impliesc", c("A"), e("not", AT_LEAST, AT_MOST)),
            [("implies", A, ("not", ("and", *EXACTLY)))],
        ),
        (e("impliesc", AT_LEAST, AT_MOST), [("implies", *EXACTLY)]),
        (e("equalc", iset("x"), iset("y")), [("same", "x", "y")]),
        (e("disjoint", iset("x"), iset("y"), iset("z")), [("different", "x", "y", "z")]),
        (e("functional", e("inverse", r("r"))), [("functional", ("inv", "r"))]),
        (e("defconcept", name="http://www.w3.org/2002/07/owl#Thing"), []),
        (
            e("impliesc", c("A"), c("http://www.w3.org/2002/07/owl#Nothing")),
            [("implies", A, ("bottom",))],
        ),
        (
            e("range", a("p"), e("or", e("intequals", a("p"), val=1), e("stringequals", val="x"))),
            [("attribute_range", "p", ("or", ("eq", 1), ("eq", "x")))],
        ),
        (e("value", i("x"), a("p"), "<sval/>"), [("value", "x", "p", "")]),
    ],
)
def test_spellings_are_repaired(tell, meaning):
    document = read(tell)
    assert (list(document.statements), document.warnings) == (meaning, [])


def test_a_pair_that_is_no_exact_cardinality_is_not_joined(dig):
    other = e("atmost", r("r"), TOP, num=2)
    assert error_of(dig.tells(e("impliesc", c("A"), AT_LEAST, other)))[0] == 300


def test_a_pair_in_a_union_is_read_as_written_with_a_warning():
    document = read(e("impliesc", c("A"), e("or", AT_LEAST, AT_MOST)))
    assert list(document.statements) == [("implies", A, ("or", *EXACTLY))]
    assert "exact cardinality" in document.warnings[0]


@pytest.mark.parametrize(
    "tell",
    [
        e("equalc", c("A")),
        e("equalc", c("A"), "<and/>"),
        e("impliesc", c("A")),
        e("disjoint", c("A")),
        e("impliesr"),
    ],
)
def test_an_axiom_that_lost_a_part_is_skipped_with_a_warning(dig, caplog, tell):
    (warning,) = dig.tell(tell, e("defindividual", name="x"))
    assert "skipped" in warning
    assert warning in caplog.text
    assert not dig.ask("instance", i("x"), c("A"))


NAMED = e("equalc", c("Named"), e("some", r("name"), c(f"{XSD}string")))
DECLARED = e("defattribute", name="name")


@pytest.mark.parametrize(
    "uploads", [[(DECLARED, NAMED)], [(NAMED, DECLARED)], [(DECLARED,), (NAMED,)]]
)
def test_jena_writes_an_attribute_as_a_ratom(dig, uploads):
    for tells in uploads:
        dig.tell(*tells)
    dig.tell(
        e("value", i("x"), a("name"), "<sval>X</sval>"),
        e("value", i("y"), a("name"), "<ival>1</ival>"),
    )
    assert dig.ask("instances", c("Named")) == {"x"}
    assert dig.ask("instances", e("atleast", r("name"), TOP, num=1)) == {"x", "y"}
    assert dig.asks(e("toldValues", i("x"), r("name"), id="q"))[0].text == "X"
    assert dig.ask("allRoleNames") == {"name"}


def test_a_cleared_or_retracted_attribute_can_become_a_role(dig):
    uses = e("domain", r("name"), c("A")), e("related", i("x"), r("name"), i("y"))
    dig.tell(DECLARED)
    dig.tell("<clearKB/>", *uses)
    assert dig.ask("instances", c("A")) == {"x"}
    dig.tell("<clearKB/>", DECLARED)
    dig.tell(e("retract", DECLARED))
    dig.tell(*uses)
    assert dig.ask("instances", c("A")) == {"x"}


def test_a_datatype_outside_the_logic_is_refused(dig):
    code, message = error_of(dig.tells(DECLARED, NAMED.replace("string", "date")))
    assert (code, "#date" in message) == (301, True)


def test_protege_learns_of_a_rejected_upload_from_its_asks(dig):
    dig.tell("<clearKB/>")
    assert error_of(dig.tells(e("defconcept", name="A"), "<mystery/>"))
    for _ in range(2):
        assert "<mystery>" in error_of(dig.asks(e("satisfiable", c("A"), id="A")))[1]
    dig.tell(e("defconcept", name="A"))
    assert dig.ask("satisfiable", c("A"))


@pytest.mark.parametrize("before", [(), ("<clearKB/>", e("defconcept", name="A"))])
def test_any_other_rejection_leaves_the_kb_usable(dig, before):
    dig.tell(*before)
    assert error_of(dig.tells("<clearKB/>", "<mystery/>"))
    assert dig.ask("allConceptNames") == ({"A"} if before else set())


def test_empty_requests_fresh_names_and_lowercase_rolefillers(dig):
    assert dig.tell() == []
    assert len(dig.asks()) == 0
    assert dig.ask("satisfiable", c("Unheard"))
    dig.tell(e("related", i("x"), r("r"), i("y")))
    assert dig.ask("rolefillers", i("x"), r("r")) == {"y"}


def test_recorded_sessions(shared):
    sessions = [path for path in (shared / "dig/recordings").iterdir() if "pizza" not in path.name]
    with Process("--in-memory") as server:
        check = [
            sys.executable,
            "-B",
            shared / "check/check.py",
            f"http://127.0.0.1:{server.port}/",
        ]
        run = subprocess.run([*check, *sessions], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
