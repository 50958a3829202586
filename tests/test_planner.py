"""Plans, what is kept between asks, and the order of the layers."""

import logging

import pytest

from digserver.errors import UnsupportedError
from scripts import check_layers

A, B, R = ("c", "A"), ("c", "B"), ("r", "r")


def test_the_debug_log_shows_the_plan_and_its_cost(kb, caplog):
    kb.tell([("implies", A, B), ("instance", "a", A)])
    with caplog.at_level(logging.DEBUG, "digserver"):
        assert kb.ask(("instance", "a", B)).value
    assert "plan for instances(c('B'),[a])" in caplog.text
    assert "exact by program(exact), budget proofs(" in caplog.text
    assert "program answered after" in caplog.text


def test_merged_names_are_not_planned_for_while_all_may_differ(service, caplog):
    kb = service.create(unique_names=False)
    kb.tell([("implies", A, ("atmost", 2, R, ("top",))), ("instance", "a", A)])
    with caplog.at_level(logging.DEBUG, "digserver"):
        kb.tell([("related", "a", R, name) for name in "bc"])
        assert len(kb.ask(("pairs", R)).value) == 2
        assert "plan for merging" not in caplog.text
        kb.tell([("related", "a", R, "d")])
        assert len(kb.ask(("pairs", R)).value) == 3
        assert "plan for merging" in caplog.text


def test_an_ask_is_vetted_against_the_role_axioms_of_now(kb):
    ask, transitive = ("satisfiable", ("atmost", 1, R, ("top",))), ("transitive", R)
    for _ in range(2):
        assert kb.ask(ask).value
        kb.tell([transitive])
        with pytest.raises(UnsupportedError, match="transitive"):
            kb.ask(ask)
        kb.retract([transitive])


@pytest.mark.parametrize(
    "data", [("same", "c", "d"), ("different", "a", "b"), ("declare", "concept", "New")]
)
def test_data_about_names_recompiles_nothing(service, kb, data):
    kb.tell([("implies", ("some", R, A), B), ("related", "a", R, "b"), ("instance", "b", A)])
    kb.tell([("same", "e", "f")])
    assert kb.ask(("instances", B)).value == ["a"]
    compiled = service.statistics().predicates_compiled
    kb.tell([data])
    assert kb.ask(("instances", B)).value == ["a"]
    assert service.statistics().predicates_compiled == compiled


def test_a_declared_name_joins_the_taxonomy(kb):
    kb.tell([("implies", A, B)])
    assert kb.ask(("parents", ("bottom",))).value == [[A]]
    kb.tell([("declare", "concept", "New")])
    entries = kb.ask(("taxonomy",)).value
    parents = {group[0]: {entries[n][0][0] for n in above} for group, above in entries}
    new, top = ("c", "New"), ("top",)
    assert parents == {top: set(), B: {top}, A: {B}, new: {top}, ("bottom",): {A, new}}


@pytest.mark.parametrize(
    ("low", "fault"),
    [
        ("", None),
        (":- use_module('../high/b').", "low/a imports high/b"),
        ("p :- b:q.", "low/a imports high/b"),
        (":- use_module(c).", "import each other"),
    ],
)
def test_the_layer_check_finds_faults_in_prolog(tmp_path, low, fault):
    files = {"low/a": low, "low/c": ":- use_module(a).", "high/b": ":- use_module('../low/c')."}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.pl").write_text(text)
    found = "\n".join(check_layers.faults(check_layers.prolog_imports(tmp_path), "low\nhigh"))
    assert fault in found if fault else not found


def test_the_layer_check_finds_faults_in_python(tmp_path):
    (package := tmp_path / "sample").mkdir()
    (package / "low.py").write_text("def late():\n    from sample.high import name\n")
    (package / "high.py").write_text("name = 1\n")
    found = check_layers.faults(check_layers.python_imports(package), "low\nhigh")
    assert list(found) == ["low imports high, which is not below it"]
