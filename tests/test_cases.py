"""Every case of tests/cases, under each engine and switch, from SQLite, and over HTTP."""

from pathlib import Path

import pytest

from bench import dig, server
from tests import engines
from tests.answers import shaped
from tests.layouts import run_over_sql
from tests.notation import Retract, Tell, read_cases, read_file, value_cell, write, write_case

FILES = sorted(Path(__file__).with_name("cases").glob("*.kb"))
CASES = [
    pytest.param(path, case, id=f"{path.stem}:{case.name}")
    for path in FILES
    for case in read_file(path)
]
WITHIN_SHIQ = ("paper.kb", "traps.kb")


@pytest.mark.parametrize("configuration", engines.CONFIGURATIONS)
@pytest.mark.parametrize(("path", "case"), CASES)
def test_case(service, path, case, configuration):
    compiled = engines.CONFIGURATIONS[configuration]["engine"] == "compiled"
    must_decide = configuration in engines.COMPLETE or (compiled and path.name in WITHIN_SHIQ)
    for ask, answer in zip(case.asks, engines.run(service, case, configuration), strict=True):
        if must_decide or not isinstance(answer, engines.Undecided):
            assert answer == ask.expected, write(ask.query, "Q")


@pytest.mark.parametrize(("path", "case"), CASES)
def test_case_with_facts_in_sqlite(settings, path, case):
    assert run_over_sql(settings, case, "sqlite") == [ask.expected for ask in case.asks]


@pytest.fixture(scope="module")
def dig_client():
    with server.running(in_memory=True) as running:
        yield running.client


@pytest.mark.parametrize(("path", "case"), CASES)
def test_case_over_http(dig_client, path, case):
    uri = dig_client.new_kb(uniqueNames=str(case.unique_names).lower())
    try:
        for step in case.steps:
            if isinstance(step, Tell):
                dig_client.tell(uri, dig.tells(step.statements))
            elif isinstance(step, Retract):
                dig_client.tell(uri, dig.retraction(step.statements))
            else:
                [answer] = dig_client.ask(uri, step.query).answers(value_cell)
                answer = shaped(step.query, answer) if isinstance(answer, list) else answer
                assert answer == step.expected, write(step.query, "Q")
    finally:
        dig_client.release(uri)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_cases_have_answers_and_survive_being_written(path):
    for case in read_file(path):
        assert case.asks
        assert None not in [ask.expected for ask in case.asks]
        assert read_cases(write_case(case)) == [case]
