"""A seeded run of the differential tester, and tests of the tester itself."""

import subprocess
import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from bench.jars import NoJavaError
from tests import engines
from tests.differential.compare import DISPUTED, FAULT, FRESH, Comparison
from tests.differential.generate import RandomCase, generate
from tests.differential.generate.asks import ASKS
from tests.differential.generate.profiles import PROFILES
from tests.differential.logic import is_decidable
from tests.differential.model import Model
from tests.differential.oracle import ORACLES, Oracle
from tests.notation import Ask, Retract, Tell, read_cases, read_file, write_case

CASES = Path(__file__).with_name("cases")


def agree(cases, tested):
    counts = Counter()
    with closing(Comparison(tested, seconds=20)) as comparison:
        for turn, case in cases:
            verdict = comparison.judge(case, turn)
            assert not verdict.report, verdict.report
            counts.update(verdict.counts)
    assert counts["decided", "auto"] + counts["refused", "auto"] == counts["asks", ""] > 0


@pytest.mark.parametrize("profile", PROFILES)
def test_engines_agree_on_random_kbs(profile):
    first = 4 * list(PROFILES).index(profile)
    cases = [(n, generate(0, n, [profile])) for n in range(first, first + 4)]
    agree(cases, [FRESH, *engines.CONFIGURATIONS])


def test_engines_agree_on_a_crowd():
    agree([(0, generate(0, 0, ["horn"], shapes=["crowd"]))], [FRESH, "auto"])


@pytest.mark.parametrize("profile", PROFILES)
def test_random_cases_are_within_the_logic_and_survive_being_written(profile):
    for number in range(3):
        case = generate(0, number, [profile], kinds=ASKS)
        assert all(is_decidable(told) for told, _ in case.stages())
        assert read_cases(write_case(case))[0].steps == case.steps


class Faulty(Comparison):
    """Its "auto" is given every step as ``spoil`` changes it."""

    def __init__(self, tested, spoil):
        super().__init__(tested)
        self.spoil = spoil

    def run(self, reasoner, case):
        if reasoner == "auto":
            steps = [step if isinstance(step, Ask) else self.spoil(step) for step in case.steps]
            case = replace(case, steps=tuple(steps))
        return super().run(reasoner, case)

    def shrunk(self, case):
        with closing(self):
            [shrunk] = read_cases(self.judge(case).report)
        return shrunk.steps


def case_of(steps):
    return read_cases(f'(case planted "" {steps})')[0]


def test_a_planted_fault_is_found_and_shrunk():
    def forget_ranges(step):
        return Tell(tuple(s for s in step.statements if s[0] != "range"))

    case = case_of("""
        (tell (impliesc A B) (range r (and C (some s D))) (instanceof a A)) (ask (instances B))
        (tell (related a r b) (related b s c)) (ask (instances C)) (ask (instances D))""")
    smallest = case_of("(tell (range r C) (related a r b)) (ask (instances C) (b))")
    assert Faulty(["tableau", "auto"], forget_ranges).shrunk(case) == smallest.steps


def test_a_lost_retraction_is_found_and_shrunk():
    def keep_axioms(step):
        lost = isinstance(step, Retract)
        return replace(
            step, statements=[s for s in step.statements if not lost or s[0] != "implies"]
        )

    case = case_of("""
        (tell (impliesc A (and B C)) (instanceof a A) (related a r b)) (ask (instances B))
        (retract (related a r b)) (tell (instanceof b D)) (ask (instances D))
        (retract (impliesc A (and B C)) (instanceof b D)) (ask (instances C))""")
    smallest = case_of("""(tell (impliesc (top) C) (instanceof a (top)))
        (retract (impliesc (top) C)) (ask (instances C) ())""")
    assert Faulty([FRESH, "auto"], keep_axioms).shrunk(case) == smallest.steps


def test_the_hidden_model_alone_refutes_an_unsound_answer():
    def invent(step):
        return Tell((*step.statements, ("implies", ("c", "A"), ("c", "B"))))

    model = Model(frozenset("a"), {"a": "a"}, {"A": frozenset("a")}, {}, {}, {})
    steps = case_of("(tell (instanceof a A)) (ask (instances B))").steps
    assert Faulty(["auto"], invent).shrunk(RandomCase("planted", "", steps, model=model)) == steps


@pytest.mark.parametrize(
    ("said", "outcome"),
    [
        (["ab", "abc", "a"], FAULT),
        (["ab", "a", "ab"], FAULT),
        (["ab", "a", "ac"], DISPUTED),
        (["ab", None, "ac"], DISPUTED),
    ],
)
def test_a_fault_takes_two_oracles(said, outcome):
    class Scripted(Comparison):
        def run(self, reasoner, case):
            if reasoner not in ORACLES:
                return super().run(reasoner, case)
            names = said[ORACLES.index(reasoner)]
            return [frozenset(names) if names else engines.Undecided("")]

    with closing(Scripted(["auto"], shrink_seconds=0)) as comparison:
        comparison.oracles = ORACLES
        counts = comparison.judge(case_of("(tell (instanceof a A)) (ask (instances A))")).counts
    assert [kind for kind in (FAULT, DISPUTED) if counts[kind, ""]] == [outcome]


BEYOND_THE_ORACLES = {
    "rule-against-the-ask",  # its ask has a literal that the KB lacks
    "one-local-time",  # HermiT finds a second value equal to a time without an offset
}


@pytest.mark.parametrize(
    ("name", "files"), [("hermit", "*"), ("openllet", "roles"), ("jfact", "names")]
)
def test_the_oracles_give_the_known_answers(name, files):
    try:
        oracle = Oracle(name, seconds=20)
    except NoJavaError as reason:
        pytest.skip(str(reason))
    with closing(oracle):
        for case in (
            case for path in sorted(CASES.glob(f"{files}.kb")) for case in read_file(path)
        ):
            for ask, answer in zip(case.asks, oracle.run(case), strict=True):
                assert answer == ask.expected or case.name in BEYOND_THE_ORACLES, case.name


def test_the_command_runs_in_several_processes():
    command = [sys.executable, "-m", "tests.differential", "--kbs", "8", "--jobs", "2", "--in-turn"]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert any(line.startswith("8 KBs") for line in run.stdout.splitlines())
