"""What the compiled engine generates, reuses and reads. Its answers are in test_cases.py."""

import re
from pathlib import Path

import pytest

from digserver import errors
from digserver.dig import read_file
from tests.notation import read_cases

EXAMPLES = Path(__file__).parents[1] / "examples"


def program(kb, example):
    kb.tell(read_file(EXAMPLES / example).statements)
    return re.sub(r"\s+", "", kb.ask(("program",)).value).replace("'", "")


def tell(kb, text):
    (case,) = read_cases(f'(case told "" (tell {text}))')
    kb.tell(case.steps[0].statements)


def instances(kb, name):
    answer = kb.ask(("instances", ("c", name)))
    return sorted(answer.value), answer.engine


def test_happy_is_the_papers_decomposed_query_predicate(kb):
    code = program(kb, "happy.xml")
    body = r"hasChild\(A,B\),\(hasChild\(B,C\),(\w+)\(C\)->true\),hasChild\(B,D\),(\w+)\(D\),!"
    assert set(re.search(rf"det_Happy\(A\):-{body}", code).groups()) == {"Clever", "Pretty"}
    assert not re.search("loop|ancestor|not_|aux", code)


def test_iocaste_has_loop_tests_and_an_orphan_but_no_ancestor_table(kb):
    code = program(kb, "iocaste.xml")
    assert code.count("in_loop(") == 2
    assert "det_Patricide(A):-is_asked(B),hasChild(C,A),hasChild(B,C),enter(loop," in code
    assert "is_Patricide(A):-Patricide(A)." in code
    assert not re.search("ancestor|aux", code)


def test_an_edit_recompiles_only_what_it_affects(service, kb):
    def compiled_by(edit, name):
        before = service.statistics().predicates_compiled
        tell(kb, edit)
        instances(kb, name)
        return service.statistics().predicates_compiled - before

    assert compiled_by("(impliesc (some r A) B) (related a r b) (instanceof b A)", "B")
    assert not compiled_by("(related c r b)", "B")
    assert not compiled_by("(impliesc B C) (instanceof d D)", "B")
    assert instances(kb, "B") == (["a", "c"], "compiled")
    assert compiled_by("(impliesc D B)", "B")
    assert instances(kb, "B") == (["a", "c", "d"], "compiled")


def test_the_same_tbox_after_a_clear_is_not_compiled_again(service, kb):
    tell(kb, "(impliesc (some r A) B) (related a r b) (instanceof b A)")
    instances(kb, "B")
    before = service.statistics().predicates_compiled
    kb.clear()
    tell(kb, "(impliesc (some r A) B) (related x r y) (instanceof y A)")
    assert instances(kb, "B") == (["x"], "compiled")
    assert service.statistics().predicates_compiled == before


def test_a_proof_reads_only_the_facts_near_it(kb):
    tell(kb, "(impliesc (some r A) B)")
    tell(kb, " ".join(f"(related a{k} r b{k}) (instanceof b{k} A)" for k in range(100)))
    read = kb.ask(("support", ("instance", "a7", ("c", "B")))).value
    assert set(read) == {("related", "a7", ("r", "r"), "b7"), ("instance", "b7", ("c", "A"))}


def test_nominals_in_conclusions_are_compiled(service):
    kb = service.create(engine="compiled")
    tell(
        kb,
        """(equalc Colour (iset red green)) (impliesc Car (some paint Colour))
        (impliesc (some paint (iset green)) Green) (impliesc Van (some paint (iset red)))
        (instanceof mini Car) (instanceof mini (all paint (not (iset red))))
        (instanceof van Van)""",
    )
    assert instances(kb, "Green") == (["mini"], "compiled")
    assert kb.ask(("fillers", "van", ("r", "paint"))).value == ["red"]


def test_counted_values_in_a_corner_leave_the_rest_compiled(service):
    corner = """
        (impliesc (some takes Course) Student) (impliesc Student (some advisor Person))
        (impliesc Pair (values 2 bit (and (min 0) (max 1)))) (impliesc (values 1 bit (eq 1)) On)
        (instanceof both Pair) (instanceof c Course)
    """
    for engine in ("auto", "compiled"):
        kb = service.create(engine=engine)
        tell(kb, corner + " ".join(f"(related s{k} takes c)" for k in range(3000)))
        students, used = instances(kb, "Student")
        assert (len(students), used) == (3000, "compiled")
        if engine == "auto":
            assert instances(kb, "On") == (["both"], "tableau")
    with pytest.raises(errors.UndecidedError, match="counting data values"):
        instances(kb, "On")


def test_tests_on_told_values_are_compiled(service):
    kb = service.create(engine="compiled")
    tell(kb, "(equalc Adult (intmin 18 age)) (rangeint age) (value a age 18) (value b age 17)")
    kb.tell([("functional_attribute", "age")])
    assert instances(kb, "Adult") == (["a"], "compiled")
    assert kb.ask(("instances", ("not", ("c", "Adult")))).value == ["b"]


def test_counting_needs_no_tableau_where_names_do_not_merge(service):
    kb = service.create(unique_names=False, engine="compiled")
    tell(kb, "(functional r) (range r A) (related a r b) (related c r d)")
    assert instances(kb, "A") == (["b", "d"], "compiled")


def test_large_numbers_meet_witnesses(service):
    kb = service.create(engine="compiled")
    tell(kb, "(equalc Big (atleast 1000 r (top))) (impliesc Half (atleast 999 r A))")
    tell(kb, "(instanceof a Half) (instanceof b Half) (related a r x) (instanceof x (not A))")
    assert instances(kb, "Big") == (["a"], "compiled")


@pytest.mark.parametrize("budget", ["saturation_budget", "proof_budget"])
def test_past_a_budget_the_answer_is_the_same(service, budget):
    kb = service.create(engine="compiled", **{budget: 1})
    kb.tell(read_file(EXAMPLES / "iocaste.xml").statements)
    assert instances(kb, "Ans") == (["iocaste"], "compiled")


def test_a_hub_is_counted_rightly_as_its_neighbours_change(service):
    kb = service.create(engine="search")
    tell(kb, "(instanceof hub (atmost 2 r A)) (instanceof n0 A)")
    tell(kb, " ".join(f"(related hub r n{k})" for k in range(50)))
    outside = ("instances", ("not", ("c", "A")))
    assert kb.ask(outside).value == []
    tell(kb, "(instanceof n1 A)")
    assert sorted(kb.ask(outside).value) == sorted(f"n{k}" for k in range(2, 50))
    tell(kb, "(related hub r late)")
    assert "late" in kb.ask(outside).value
    tell(kb, "(instanceof late A)")
    assert kb.ask(("consistent",)).value is False


def test_a_definition_by_a_nominal_is_compiled(service):
    kb = service.create(engine="compiled")
    tell(kb, "(equalc Local (some from (iset here))) (related a from here) (related b from there)")
    assert instances(kb, "Local") == (["a"], "compiled")


def test_a_functional_role_passes_its_existential_to_the_named_filler(kb):
    tell(kb, "(functional r) (impliesc A (some r B)) (instanceof a A) (related a r b)")
    assert "det_B(A):-r(B,A),A(B),!." in re.sub(r"[\s']", "", kb.ask(("program",)).value)
    assert instances(kb, "B") == (["b"], "compiled")


def test_a_class_that_a_rule_concludes_has_a_program(service, caplog):
    kb = service.create(engine="compiled")
    tell(
        kb,
        """(rule (body (instanceof ?x A) (related ?x r ?y) (value ?y u ?v))
                 (head (instanceof ?x B)))
        (instanceof a A) (instanceof c A) (related a r b) (related c r a) (value b u 1)""",
    )
    with caplog.at_level("DEBUG", "digserver"):
        assert instances(kb, "B") == (["a"], "compiled")
    assert "program answered" in caplog.text


def test_a_counter_model_is_forgotten_with_the_next_edit(service):
    kb = service.create(False, engine="compiled", proof_budget=0)
    tell(kb, "(equalc Busy (atleast 2 r (top))) (related a r b) (related a r c) (instanceof b B)")
    assert instances(kb, "Busy") == ([], "compiled")
    assert kb.ask(("same_groups",)).value == []
    tell(kb, "(instanceof c (not B))")
    assert instances(kb, "Busy") == (["a"], "compiled")
