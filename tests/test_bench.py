"""The benchmarks run, and their checks can fail. No time is asserted here."""

import sys
from dataclasses import replace

import pytest

from bench import commands, dig, server
from bench.__main__ import main
from bench.outcome import CRASH, NOT_RUN, OUT_OF_MEMORY, TIME_OUT, WRONG, Outcome
from bench.report import MET, MISSED, UNKNOWN, Report, page_of, update_page
from bench.session import COMMAND, HERMIT, put
from bench.workloads import families, public, university
from bench.workloads.reference import Reference

NO_PEERS = [f"--without={peer}" for peer in ("konclude", "hermit", "openllet", "elk")]


def test_quick_suites_write_their_parts_of_a_page(tmp_path):
    page = tmp_path / "performance.md"
    suites = ["alcoholic", "queries", "incremental", "soak", "formats", "sparql"]
    assert main(["--quick", "--soak-seconds", "2", "--page", str(page), *NO_PEERS, *suites]) == 0
    text = page.read_text()
    assert all(f"<!-- results: {suite} -->" in text for suite in suites)
    assert "| Wrong answers | ≤ 0 | 0 | met |" in text
    assert (tmp_path / "images" / "alcoholic.svg").exists()
    assert "digserver, Turtle" in (tmp_path / "images" / "formats.svg").read_text()


def test_a_wrong_answer_is_not_shown_as_a_time():
    right = families.iocaste(5)
    wrong = replace(right, expected={"retrieval": frozenset({"i", "t"})})
    with server.running(in_memory=True) as running:
        outcomes = [put(running.client, running.client.new_kb(), w) for w in (right, wrong)]
    assert [outcome.problem for outcome in outcomes] == ["", WRONG]
    assert outcomes[1].of("seconds") is None


@pytest.mark.parametrize(
    ("ours", "theirs", "limit", "verdict"),
    [
        (Outcome(1), Outcome(2), 1, MET),
        (Outcome(3), Outcome(2), 1, MISSED),
        (Outcome(1), Outcome(200, problem=TIME_OUT), 0.01, MET),
        (Outcome(1), Outcome(20, problem=TIME_OUT), 0.01, UNKNOWN),
        (Outcome(9), Outcome(problem=CRASH), 1, UNKNOWN),
        (Outcome(1), Outcome(20, problem=NOT_RUN), 1, None),
        (Outcome(1, problem=WRONG), Outcome(2), 1, MISSED),
    ],
)
def test_bounds_against_a_peer(ours, theirs, limit, verdict):
    report = Report()
    report.against("work", {COMMAND: ours, HERMIT: theirs}, HERMIT, limit)
    assert [bound.verdict for bound in report.bounds] == [verdict] * (verdict is not None)


@pytest.mark.parametrize(
    ("program", "seconds", "problem"),
    [
        ("import time; time.sleep(60)", 0.2, TIME_OUT),
        ("import time; held = b'x' * 2**27; time.sleep(60)", 30, OUT_OF_MEMORY),
        ("raise SystemExit(3)", 30, CRASH),
    ],
)
def test_a_process_is_stopped_at_its_limits(tmp_path, program, seconds, problem):
    files = commands.Files(families.iocaste(2), tmp_path)
    files.megabytes = 100
    assert files.run([sys.executable, "-c", program], seconds, dict).problem == problem


def test_a_suite_replaces_only_its_own_results(tmp_path):
    page = tmp_path / "page.md"
    for suite, text in [("one", "old"), ("two", "kept"), ("one", "new")]:
        update_page(page, suite, text)
    assert [line for line in page.read_text().splitlines() if line.isalpha()] == ["new", "kept"]


def test_a_suite_writes_where_its_results_stand(tmp_path):
    pages = [tmp_path / "manual.md", tmp_path / "rest.md"]
    update_page(pages[0], "one", "old")
    assert [page_of(suite, pages) for suite in ("one", "two")] == pages


def test_generated_universities_follow_the_profile():
    reference = Reference(university.statements(1))
    departments = len(reference.members["Department"])
    assert 15 <= departments <= 25
    assert len(reference.members["Chair"]) == departments
    assert (
        8
        <= len(reference.members["UndergraduateStudent"]) / len(reference.members["Faculty"])
        <= 14
    )


def test_expected_answers_match_the_published_ones(shared):
    answers = Reference(public.lubm(shared, 1, values=True)).answers(university.queries())
    assert {label: len(rows) for label, rows in answers.items()} == public.lubm_counts(shared)
    noisy = shared / "ontologies/paper/iocaste-noisy-medium"
    facts = [told for told in public.statements(noisy) if told[0] in ("instance", "related")]
    assert families.iocaste_answers(facts) == public.realisation("", noisy).expected["Ans"]


def test_statements_survive_being_written_as_dig():
    statements = university.statements(1, departments=1)
    assert list(dig.read_tells(b"<tells>%s</tells>" % dig.tells(statements))) == statements
