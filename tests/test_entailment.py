"""Whole documents as conclusions, in the Python API and in ``check --entails``."""

import pytest

from digserver import KnowledgeBase
from digserver.cli import main
from digserver.errors import InconsistentError, InputError
from digserver.terms.conclusions import NoTreeError, claims
from digserver.terms.statements import TOP
from digserver.terms.vocabulary import TOP_ROLE
from tests.test_owl import functional, turtle

A, B = ("c", "A"), ("c", "B")
r, s = ("r", "r"), ("r", "s")
PREMISE = functional("""
    Declaration(DataProperty(:p)) SubDataPropertyOf(:q :p) DataPropertyDomain(:p :A)
    SubClassOf(:A ObjectSomeValuesFrom(:r ObjectIntersectionOf(:B DataHasValue(:q "x"))))
    SubClassOf(:A ObjectSomeValuesFrom(:r :C)) ClassAssertion(:A :a)
""")


def test_a_tree_is_rolled_up_at_a_named_individual():
    assert claims(
        [
            ("related", "_:y", s, "_:x"),
            ("related", "_:x", s, "b"),
            ("related", "a", r, "_:x"),
            ("instance", "_:y", B),
            ("value", "_:y", "p", 1),
            ("instance", "a", A),
            ("instance", "b", TOP),
            ("declare", "concept", "A"),
        ]
    ) == [
        ("instance", "a", A),
        ("instance", "a", ("some", r, ("and",
            ("some", ("inv", "s"), ("and", B, ("values", 1, "p", ("eq", 1)))),
            ("some", s, ("one_of", "b")),
        ))),
    ]  # fmt: skip


def test_a_tree_without_a_named_individual_is_anywhere():
    assert claims([("instance", "_:x", A), ("instance", "_:y", TOP)]) == [
        ("implies", TOP, ("some", ("r", TOP_ROLE), A))
    ]


@pytest.mark.parametrize(
    "conclusion",
    [
        [("related", "_:x", r, "_:x")],
        [("related", "_:x", r, "_:y"), ("related", "_:x", s, "_:y")],
        [("related", f"_:{n}", r, f"_:{(n + 1) % 3}") for n in range(3)],
        [("related", f"_:{n}", r, f"_:{n + 1}") for n in range(5000)],
        [("different", "_:x", "a")],
        [("instance", "a", ("one_of", "_:x"))],
    ],
)
def test_what_is_no_tree_is_refused(conclusion):
    with pytest.raises(NoTreeError):
        claims(conclusion)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="conclusion"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.fixture
def premise(saved):
    with KnowledgeBase().load(saved(PREMISE, "premise")) as kb:
        yield kb


@pytest.mark.parametrize(
    ("triples", "follows"),
    [
        (':a :r [ a :B ; :p "x" ] .', True),
        (":a :r [ a :B ], [ a :C ] .", True),
        (":a :r [ a :B, :C ] .", False),
        ("[] a :C .", True),
        ("[] a :D .", False),
        (":q rdfs:domain :A .", True),
        (":q rdfs:range xsd:string .", False),
        (':New a owl:Class ; rdfs:label "new" . :b a owl:NamedIndividual .', True),
    ],
)
def test_a_file_follows_or_not(premise, saved, triples, follows):
    assert premise.entails(saved(turtle(triples))) is follows


def test_statements_follow_together(premise):
    assert premise.entails("a Type r some B", "q Domain A")
    assert not premise.entails("a Type r some B", "B SubClassOf C")
    premise.tell("a Type not A")
    with pytest.raises(InconsistentError):
        premise.entails()


@pytest.mark.parametrize(
    ("triples", "message"),
    [("_:x :r _:x .", "closes a cycle"), (":A rdfs:subclassOf :B .", "rdfs:subclassOf")],
)
def test_no_part_of_a_conclusion_is_passed_over(premise, saved, triples, message):
    with pytest.raises(InputError, match=message):
        premise.entails(saved(turtle(triples)))


def test_check_lists_what_does_not_follow(saved, capsys):
    def check(triples):
        status = main(
            ["check", str(saved(PREMISE, "premise")), "--entails", str(saved(turtle(triples)))]
        )
        return status, capsys.readouterr().out.splitlines()[1:]

    assert check(":a :r [ a :B ] .") == (0, [])
    assert check(":a a :A, :B ; :r [ a :D ] .") == (1, ["  a Type B", "  a Type r some D"])
