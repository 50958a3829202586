"""Suites about a KB's life on a server: loading, reloading, editing, and asking in parallel."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import product
from statistics import median

from lxml import etree

from bench import dig
from bench.report import Report, duration
from bench.session import Session, UnavailableError, timed
from bench.workloads import university
from bench.workloads.reference import Reference

UNIT = university.IRIS.department.format(0, 0)
STUDENT = ("c", "Student")
FIRST_ASK = ("instance", f"{UNIT}/GraduateStudent0", STUDENT)


class EmptyTarget:
    def start(self, tag, attributes) -> None:
        pass

    def end(self, tag) -> None:
        pass

    def close(self) -> None:
        pass


def _parse_seconds(content: bytes) -> float:
    document = b'<tells xmlns="%s">%s</tells>' % (dig.NAMESPACE.encode(), content)
    start = time.perf_counter()
    etree.fromstring(document, etree.XMLParser(target=EmptyTarget()))
    return time.perf_counter() - start


def _universities(session: Session, count: int) -> list:
    return university.statements(*session.size([count], [1, 1]))


def tell(session: Session, report: Report) -> None:
    """A large tell against a bare XML parse, and loading it again after a restart."""
    statements = _universities(session, 4)
    content = dig.tells(statements)
    runs = []
    for run in range(session.size(3, 1)):
        parse, folder = _parse_seconds(content), session.scratch / f"journal-{run}"
        with session.server(data_dir=folder) as server:
            uri = server.client.new_kb()
            told = server.client.tell(uri, content)
            asked = timed(server.client, uri, FIRST_ASK, True)
        with session.server(data_dir=folder) as server:
            runs.append((parse, told, asked, timed(server.client, uri, FIRST_ASK, True)))
    parse, told, asked, reloaded = times = [median(column) for column in zip(*runs, strict=True)]
    report.table(
        ["Statements", "Body", "lxml parse", "Tell", "First ask", "First ask after a restart"],
        [[f"{len(statements):,}", f"{len(content) / 2**20:,.0f} MB", *map(duration, times)]],
    )
    report.at_most("Tell against the parse", told / parse, 3)
    report.at_most("Reload and ask against tell and ask", reloaded / (told + asked), 1)


def incremental(session: Session, report: Report) -> None:
    """One new fact or axiom, then an ask, against loading the whole KB."""
    statements = _universities(session, 10)
    takes, course = ("r", "takesCourse"), f"{UNIT}/Course0"
    with session.server(in_memory=True) as server:
        client, uri = server.client, server.client.new_kb()

        def edit(statement: tuple, individual: str, concept: tuple) -> float:
            told = client.tell(uri, dig.tells([statement]))
            return told + timed(client, uri, ("instance", individual, concept), True)

        load = client.tell(uri, dig.tells(statements))
        first = timed(client, uri, FIRST_ASK, True)
        # Teachers are not students until they take a course.
        teachers = [f"{UNIT}/{rank}{n}" for rank in university.FACULTY for n in range(5)]
        timed(client, uri, ("instance", teachers[0], STUDENT), False)
        facts = [edit(("related", name, takes, course), name, STUDENT) for name in teachers]
        learners = [("c", f"Learning{rank}") for rank in university.FACULTY]
        axioms = [
            edit(
                ("implies", ("and", ("c", rank), ("some", takes, ("c", "Course"))), learner),
                f"{UNIT}/{rank}0",
                learner,
            )
            for rank, learner in zip(university.FACULTY, learners, strict=True)
        ]
    report.table(
        ["Step", "Times", "Median", "Slowest"],
        [
            [step, str(len(times)), duration(median(times)), duration(max(times))]
            for step, times in {
                f"Tell {len(statements):,} statements": [load],
                "First ask": [first],
                "A new fact and an ask": facts,
                "A new axiom and an ask": axioms,
            }.items()
        ],
    )
    report.at_least("The load against a new fact and an ask", load / median(facts), 1000)
    report.at_least("The load against a new axiom and an ask", load / median(axioms), 100)


def cores(session: Session, report: Report) -> None:
    """A batch of independent asks on one core and on two."""
    available = sorted(os.sched_getaffinity(0))
    if len(available) < 2:
        raise UnavailableError("it needs two cores")
    statements = _universities(session, 2)
    students = ["Student", "GraduateStudent", "UndergraduateStudent", "Person"]
    teachers = ["Faculty", "Professor", "FullProfessor", "AssociateProfessor", "Employee"]
    batch = [
        university.advised(*kinds) for kinds in product(students, teachers, ["Course", "Work"])
    ]
    reference = Reference(statements)
    warm_up, *batch = [(ask, reference.answer(ask)) for ask in batch[: session.size(None, 5)]]
    content, rows = dig.tells(statements), []
    for how, size in (("One request for each ask", 1), ("All asks in one request", len(batch))):
        seconds = []
        for count in (1, 2):
            with session.server(in_memory=True, cores=set(available[:count])) as server:
                uri = server.client.new_kb()
                server.client.tell(uri, content)
                timed(server.client, uri, *warm_up)
                seconds.append(_batch_seconds(server.url, uri, batch, size))
        rows.append([how, str(len(batch)), *map(duration, seconds)])
        report.at_least(f"{how}: speed on two cores against one", seconds[0] / seconds[1], 1.6)
    report.table(["Batch", "Asks", "One core", "Two cores"], rows)


def _batch_seconds(url: str, uri: str, batch: list[tuple], size: int) -> float:
    """Send ``size`` asks to a request, from four clients."""
    asks, expected = map(list, zip(*batch, strict=True))

    def put(start: int) -> dig.Reply:
        with closing(dig.Client(url)) as client:
            return client.ask(uri, *asks[start : start + size])

    start = time.perf_counter()
    with ThreadPoolExecutor(4) as clients:
        replies = list(clients.map(put, range(0, len(asks), size)))
    seconds = time.perf_counter() - start
    if [answer for reply in replies for answer in reply.answers()] != expected:
        raise ValueError("a wrong answer in the batch")
    return seconds
