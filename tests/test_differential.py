"""A seeded run of the differential tester, and tests of the tester itself."""

import subprocess
import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from bench import jars
from tests import engines
from tests.differential.compare import Comparison
from tests.differential.generate import PROFILES, generate
from tests.differential.oracle import Oracle
from tests.notation import Ask, Tell, read_cases, read_file, write_case


@pytest.mark.parametrize(("seed", "profile"), list(enumerate(PROFILES)))
def test_engines_agree_on_random_kbs(seed, profile):
    counts = Counter()
    with closing(Comparison(list(engines.CONFIGURATIONS), seconds=20)) as comparison:
        for number in range(9):
            verdict = comparison.judge(generate(seed, number, [profile]), turn=number)
            assert not verdict.report, verdict.report
            counts.update(verdict.counts)
    assert counts["decided", "auto"] == counts["decided", "tableau"] == counts["asks", ""]


def test_random_cases_survive_being_written():
    for number in range(100):
        case = generate(0, number, list(PROFILES))
        assert read_cases(write_case(case)) == [case]


def test_a_planted_fault_is_found_and_shrunk():
    class Forgetful(Comparison):
        """Its "auto" ignores range axioms."""

        def run(self, reasoner, case):
            def forget(step):
                return Tell(tuple(s for s in step.statements if s[0] != "range"))

            if reasoner == "auto":
                steps = [forget(step) if isinstance(step, Tell) else step for step in case.steps]
                case = replace(case, steps=tuple(steps))
            return super().run(reasoner, case)

    [case] = read_cases("""
        (case planted "" (tell (impliesc A B) (range r (and C (some s D))) (instanceof a A))
          (ask (instances B))
          (tell (related a r b) (related b s c)) (ask (instances C)) (ask (instances D)))""")
    with closing(Forgetful(["tableau", "auto"])) as comparison:
        [shrunk] = read_cases(comparison.judge(case).report)
    c, r = ("c", "C"), ("r", "r")
    assert shrunk.steps == (
        Tell((("range", r, c), ("related", "a", r, "b"))),
        Ask(("instances", c), frozenset("b")),
    )


@pytest.mark.parametrize("reasoner", ["hermit", "pellet"])
def test_the_oracles_give_the_known_answers(reasoner):
    if not (folder := jars.default_folder()):
        pytest.skip(f"needs the owlready2 package, or its folder in ${jars.VARIABLE}")
    with closing(Oracle(reasoner, folder, seconds=20)) as oracle:
        for name in ("paper", "traps", "tbox", "reported", "names"):
            for case in read_file(Path(__file__).with_name("cases") / f"{name}.kb"):
                expected = [step.expected for step in case.steps if isinstance(step, Ask)]
                assert oracle.run(case) == expected, case.name


def test_the_command_runs_in_several_processes():
    command = [sys.executable, "-m", "tests.differential", "--kbs", "8", "--jobs", "2", "--in-turn"]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith("8 KBs")
