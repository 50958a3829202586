"""No file can end the process, or keep it at work past its limits."""

import gzip
import io
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest

from digserver.config import Limits
from digserver.errors import CancelledError, InputError, LimitError, TimeLimitError
from digserver.limits.child import CrashError, isolated
from digserver.limits.jobs import Job
from digserver.loading import IncompleteError, read_sources
from digserver.owl.source import Source
from digserver.service.datatypes import to_values
from tests import fuzzing
from tests.runaways import crash, own_id, spin
from tests.test_owl import PREFIXES, XML, XSD, A, a, functional, load, told, turtle


def is_gone(pid):
    for _ in range(500):
        status = Path(f"/proc/{pid}/stat")
        if not status.exists() or ") Z " in status.read_text():
            return True
        time.sleep(0.01)
    return False


def test_a_child_is_used_again_unless_it_crashed():
    def run(work):
        return list(isolated(work, job=Job(), megabytes=100))

    first = run(own_id)
    assert first == run(own_id) != [os.getpid()]
    with pytest.raises(CrashError):
        run(crash)
    assert run(own_id) != first


@pytest.mark.parametrize("error", [CancelledError, TimeLimitError])
def test_native_code_stops_with_its_job(error):
    job = Job()
    items = isolated(spin, job=job, megabytes=100)
    pid = next(items)
    reason = partial(TimeLimitError, "timeout", 1) if error is TimeLimitError else None
    threading.Timer(0.05, job.cancel, [reason]).start()
    with pytest.raises(error):
        next(items)
    assert is_gone(pid)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore the signal")
def test_a_child_does_not_outlive_its_parent():
    program = (
        "from digserver.limits import child, jobs; from tests.runaways import spin\n"
        "for pid in child.isolated(spin, job=jobs.Job(), megabytes=100): print(pid, flush=True)"
    )
    root = Path(__file__).parent.parent
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, cwd=root
    ) as parent:
        pid = int(parent.stdout.readline())
        parent.send_signal(signal.SIGKILL)
    assert is_gone(pid)


DEEP = 100_000
NESTED = {
    "triple terms": turtle(":a :r " + "<<( :a :r " * DEEP + ":b" + " )>>" * DEEP + " ."),
    "JSON-LD": '{"@id": "urn:a", "urn:p": ' + '{"@context": ' * DEEP + "{}" + "}" * (DEEP + 1),
    "OWL/XML": '<Ontology xmlns="http://www.w3.org/2002/07/owl#"><SubClassOf>'
    + "<ObjectComplementOf>" * 1000
    + "</ObjectComplementOf>" * 1000
    + "</SubClassOf></Ontology>",
    "Manchester": "Prefix: : <urn:> Class: A SubClassOf: " + "not (" * 5000 + "B" + ")" * 5000,
    "Manchester annotations": "Prefix: : <urn:> Class: A " + "Annotations: " * DEEP,
}


@pytest.mark.parametrize("kind", NESTED)
def test_deep_nesting_is_only_that_files_error(kind):
    with pytest.raises(InputError, match=r"^test.*(nested|quoted triples|bad JSON-LD)"):
        load(NESTED[kind])
    assert told(turtle(":a a :A .")) == {("instance", a, A)}


def test_blank_nodes_that_are_shared_cannot_make_huge_axioms():
    doubling = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} _:n{n + 1}) .\n" for n in range(60))
    with pytest.raises(InputError, match=r"^test: blank nodes are shared"):
        load(turtle(doubling + "_:n60 owl:complementOf :B . :A rdfs:subClassOf _:n0 ."))


def test_depth_is_counted_through_nodes_that_were_read_before():
    steps = "".join(
        f":A rdfs:subClassOf _:n{n} . _:n{n + 1} owl:complementOf _:n{n} .\n" for n in range(150)
    )
    with pytest.raises(IncompleteError, match="nested too deeply"):
        load(turtle(steps + "_:n0 owl:complementOf :B ."))


SPACES = gzip.compress(b" " * 10_000_000)


@pytest.mark.parametrize(
    ("start", "limit"),
    [
        (turtle(":a :r :b ."), {"body_mb": 1}),
        (XML.removesuffix("</rdf:RDF>"), {"body_mb": 1}),
        (functional("")[:-1] + 'DataPropertyAssertion(:p :a "', {"statement_mb": 1}),
        ("Prefix: : <urn:> Class: A", {"memory_mb": 8}),
    ],
)
def test_a_small_file_that_unzips_to_much_meets_a_limit(start, limit):
    limits, stream = Limits(**limit), io.BytesIO(gzip.compress(start.encode()) + SPACES * 20)
    with pytest.raises(LimitError) as refusal:
        read_sources([Source.of_stream(stream, limits=limits)], limits=limits)
    assert refusal.value.setting == f"limits.{next(iter(limit))}"


def test_reading_obeys_its_caller_and_its_time_limit():
    job = Job()
    job.cancel()
    with job.current(), pytest.raises(CancelledError):
        load(turtle(":a a :A ."))
    with pytest.raises(TimeLimitError, match="tell_seconds"):
        load(turtle(":a a :A ." * 100_000), limits=Limits(tell_seconds=0.001))


def test_a_literal_that_is_slow_to_judge_is_stopped_too():
    to_values([("1.5", XSD + "decimal")])  # Prolog has started
    job = Job(seconds=0.05, setting="timeout")
    with job.current(), pytest.raises(TimeLimitError):
        to_values([("<a>" * 1_000_000, PREFIXES["rdf"] + "XMLLiteral")])


def test_a_huge_pattern_is_refused_unread():
    facets = f"([ xsd:pattern '{'(' * 100_000}a{')' * 100_000}' ])"
    with pytest.raises(IncompleteError, match="too large an automaton"):
        load(
            turtle(f":p rdfs:range [ owl:onDatatype xsd:string ; owl:withRestrictions {facets} ] .")
        )


def test_a_long_decimal_passes_no_limit_on_digits(kb):
    with pytest.raises(LimitError, match=r"limits\.digits"):
        kb.tell([("value", "a", "p", ("literal", "0." + "3" * 1001, XSD + "decimal"))])


@pytest.mark.parametrize("datatype", ["decimal", "double", "integer", "gYear"])
def test_a_number_of_a_million_digits_is_refused_unread(datatype):
    with pytest.raises(IncompleteError, match="more than 4000 digits"):
        load(turtle(f':a :p "{"7" * 1_000_000}"^^xsd:{datatype} .'))


@pytest.mark.parametrize("syntax", fuzzing.SAMPLES)
def test_a_damaged_file_is_read_or_refused(syntax):
    assert {fuzzing.trial(syntax, seed) for seed in range(60)} == {True, False}
