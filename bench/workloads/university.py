"""University data of any size, following the profile of the Lehigh University Benchmark.

The counts and the vocabulary are LUBM's (Guo, Pan and Heflin, 2005), so its queries apply.
A university depends only on its number, so a larger data set extends a smaller one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from bench.workloads import query
from digserver.terms.statements import Term


@dataclass(frozen=True)
class Naming:
    university: str
    department: str


IRIS = Naming("http://www.University{}.edu", "http://www.Department{1}.University{0}.edu")
KEYS = Naming("u{}", "u{0}d{1}")

# Rank: (least and most per department, least and most publications).
FACULTY = {
    "FullProfessor": ((7, 10), (15, 20)),
    "AssociateProfessor": ((10, 14), (10, 18)),
    "AssistantProfessor": ((8, 11), (5, 10)),
    "Lecturer": ((5, 7), (0, 5)),
}
DEGREES = ["undergraduateDegreeFrom", "mastersDegreeFrom", "doctoralDegreeFrom"]
ATTRIBUTES = ["name", "emailAddress", "telephone"]
KINDS = {
    "Organization": ["University", "Department", "ResearchGroup"],
    "Work": ["Course", "Publication"],
    "Course": ["GraduateCourse"],
    "Person": ["GraduateStudent"],
    "Student": ["UndergraduateStudent", "ResearchAssistant", "TeachingAssistant"],
    "Employee": ["Faculty"],
    "Faculty": ["Professor", "Lecturer"],
    "Professor": ["FullProfessor", "AssociateProfessor", "AssistantProfessor", "Chair"],
}
# A person who has such a filler, and nobody else, is in the class.
DEFINITIONS = {
    "Student": ("takesCourse", "Course"),
    "Employee": ("worksFor", "Organization"),
    "Chair": ("headOf", "Department"),
    "TeachingAssistant": ("teachingAssistantOf", "Course"),
}
DOMAINS_AND_RANGES = {
    "advisor": ("Person", "Professor"),
    "degreeFrom": ("Person", "University"),
    "memberOf": ("Person", "Organization"),
    "publicationAuthor": ("Publication", "Person"),
    "subOrganizationOf": ("Organization", "Organization"),
    "teacherOf": ("Faculty", "Course"),
    "teachingAssistantOf": ("TeachingAssistant", "Course"),
}


def axioms() -> Iterator[Term]:
    for general, specifics in KINDS.items():
        yield from (("implies", ("c", specific), ("c", general)) for specific in specifics)
    for name, (role, filler) in DEFINITIONS.items():
        yield ("equivalent", ("c", name), ("and", ("c", "Person"), _some(role, filler)))
    for role, (domain, range_) in DOMAINS_AND_RANGES.items():
        yield from (("domain", ("r", role), ("c", domain)), ("range", ("r", role), ("c", range_)))
    yield ("implies", ("c", "GraduateStudent"), _some("takesCourse", "GraduateCourse"))
    yield ("implies", ("c", "ResearchAssistant"), _some("worksFor", "ResearchGroup"))
    yield from (("subrole", ("r", degree), ("r", "degreeFrom")) for degree in DEGREES)
    yield ("subrole", ("r", "headOf"), ("r", "worksFor"))
    yield ("subrole", ("r", "worksFor"), ("r", "memberOf"))
    yield ("equivalent_roles", ("r", "hasAlumnus"), ("inv", "degreeFrom"))
    yield ("equivalent_roles", ("r", "member"), ("inv", "memberOf"))
    yield ("transitive", ("r", "subOrganizationOf"))


def _some(role: str, filler: str) -> Term:
    return ("some", ("r", role), ("c", filler))


def statements(universities: int, departments: int | None = None, values: bool = False) -> list:
    """The axioms and the facts, each once; with ``departments``, so many in each university."""
    told = dict.fromkeys(axioms())
    for number in range(universities):
        for facts in list(university(number, IRIS))[:departments]:
            told |= dict.fromkeys(fact for fact in facts if values or fact[0] != "value")
    return list(told)


def university(number: int, naming: Naming) -> Iterator[Iterator[Term]]:
    """The facts of each department. Only those about universities are ever repeated."""
    for department in range(Random(number).randint(15, 25)):
        yield Department(number, department, naming).facts()


class Department:
    def __init__(self, university: int, number: int, naming: Naming) -> None:
        self.rng = Random(f"{university}/{number}")
        self.naming = naming
        self.university = naming.university.format(university)
        self.name = naming.department.format(university, number)
        self.courses: dict[str, list[str]] = {"Course": [], "GraduateCourse": []}
        self.professors: list[str] = []
        self.publications: list[str] = []

    def facts(self) -> Iterator[Term]:
        rng = self.rng
        yield _member(self.university, "University")
        yield _member(self.name, "Department")
        yield _edge(self.name, "subOrganizationOf", self.university)
        for number in range(rng.randint(10, 20)):
            group = f"{self.name}/ResearchGroup{number}"
            yield from (
                _member(group, "ResearchGroup"),
                _edge(group, "subOrganizationOf", self.name),
            )
        staff = [(rank, n) for rank in FACULTY for n in range(rng.randint(*FACULTY[rank][0]))]
        for rank, number in staff:
            yield from self.teacher(rank, number)
        yield _edge(self.professors[rng.randrange(7)], "headOf", self.name)
        for number in range(rng.randint(8 * len(staff), 14 * len(staff))):
            yield from self.undergraduate(number)
        count = rng.randint(3 * len(staff), 4 * len(staff))
        for number in range(count):
            yield from self.graduate(number)
        yield from self.assistants(count)

    def person(self, kind: str, number: int, membership: str) -> Iterator[Term]:
        person = f"{self.name}/{kind}{number}"
        yield from (_member(person, kind), _edge(person, membership, self.name))
        email = f"{kind}{number}@{self.name.removeprefix('http://www.')}"
        for attribute, value in zip(
            ATTRIBUTES, (f"{kind}{number}", email, "555-0100"), strict=True
        ):
            yield ("value", person, attribute, value)

    def degree(self, person: str, degree: str) -> Iterator[Term]:
        awarding = self.naming.university.format(self.rng.randrange(1000))
        yield from (_member(awarding, "University"), _edge(person, degree, awarding))

    def teacher(self, rank: str, number: int) -> Iterator[Term]:
        teacher = f"{self.name}/{rank}{number}"
        yield from self.person(rank, number, "worksFor")
        if rank != "Lecturer":
            self.professors.append(teacher)
        for degree in DEGREES:
            yield from self.degree(teacher, degree)
        for kind, taught in self.courses.items():
            for _ in range(self.rng.randint(1, 2)):
                taught.append(f"{self.name}/{kind}{len(taught)}")
                yield from (_member(taught[-1], kind), _edge(teacher, "teacherOf", taught[-1]))
        for count in range(self.rng.randint(*FACULTY[rank][1])):
            self.publications.append(paper := f"{teacher}/Publication{count}")
            yield from (_member(paper, "Publication"), _edge(paper, "publicationAuthor", teacher))

    def undergraduate(self, number: int) -> Iterator[Term]:
        student = f"{self.name}/UndergraduateStudent{number}"
        yield from self.person("UndergraduateStudent", number, "memberOf")
        for course in self.rng.sample(self.courses["Course"], self.rng.randint(2, 4)):
            yield _edge(student, "takesCourse", course)
        if self.rng.randrange(5) == 0:
            yield _edge(student, "advisor", self.rng.choice(self.professors))

    def graduate(self, number: int) -> Iterator[Term]:
        student = f"{self.name}/GraduateStudent{number}"
        yield from self.person("GraduateStudent", number, "memberOf")
        yield from self.degree(student, DEGREES[0])
        yield _edge(student, "advisor", self.rng.choice(self.professors))
        for course in self.rng.sample(self.courses["GraduateCourse"], self.rng.randint(1, 3)):
            yield _edge(student, "takesCourse", course)
        for paper in self.rng.sample(self.publications, self.rng.randint(0, 5)):
            yield _edge(paper, "publicationAuthor", student)

    def assistants(self, graduates: int) -> Iterator[Term]:
        students = [f"{self.name}/GraduateStudent{n}" for n in range(graduates)]
        self.rng.shuffle(students)
        teaching = min(
            self.rng.randint(graduates // 5, graduates // 4), len(self.courses["Course"])
        )
        for course in self.rng.sample(self.courses["Course"], teaching):
            student = students.pop()
            yield _member(student, "TeachingAssistant")
            yield _edge(student, "teachingAssistantOf", course)
        for student in students[: self.rng.randint(graduates // 4, graduates // 3)]:
            yield _member(student, "ResearchAssistant")


def _member(individual: str, concept: str) -> Term:
    return ("instance", individual, ("c", concept))


def _edge(subject: str, role: str, filler: str) -> Term:
    return ("related", subject, ("r", role), filler)


def queries(naming: Naming = IRIS) -> dict[str, Term]:
    """LUBM's 14 queries; q02 and q08 select two variables, as in PAGOdA's reference answers."""
    home, unit = naming.university.format(0), naming.department.format(0, 0)
    course, x, y, z = f"{unit}/GraduateCourse0", "?x", "?y", "?z"
    in_home = [(y, "Department"), (y, "subOrganizationOf", home)]
    listed = [
        query(x, (x, "GraduateStudent"), (x, "takesCourse", course)),
        query(
            "?x ?y", (x, "GraduateStudent"), (y, "University"), (z, "Department"),
            (x, "memberOf", z), (z, "subOrganizationOf", y), (x, "undergraduateDegreeFrom", y),
        ),
        query(x, (x, "Publication"), (x, "publicationAuthor", f"{unit}/AssistantProfessor0")),
        query(
            "?x ?n ?e ?t", (x, "Professor"), (x, "worksFor", unit),
            (x, "@name", "?n"), (x, "@emailAddress", "?e"), (x, "@telephone", "?t"),
        ),
        query(x, (x, "Person"), (x, "memberOf", unit)),
        query(x, (x, "Student")),
        query(
            "?x ?y", (x, "Student"), (y, "Course"), (x, "takesCourse", y),
            (f"{unit}/AssociateProfessor0", "teacherOf", y),
        ),
        query("?x ?e", (x, "Student"), (x, "memberOf", y), *in_home, (x, "@emailAddress", "?e")),
        advised("Student", "Faculty", "Course"),
        query(x, (x, "Student"), (x, "takesCourse", course)),
        query(x, (x, "ResearchGroup"), (x, "subOrganizationOf", home)),
        query("?x ?y", (x, "Chair"), (x, "worksFor", y), *in_home),
        query(x, (x, "Person"), (home, "hasAlumnus", x)),
        query(x, (x, "UndergraduateStudent")),
    ]  # fmt: skip
    return {f"q{number:02}": ask for number, ask in enumerate(listed, 1)}


def advised(student: str, teacher: str, course: str) -> Term:
    """Students who take a course from their advisor."""
    return query(
        "?x ?y ?z", ("?x", student), ("?y", teacher), ("?z", course),
        ("?x", "advisor", "?y"), ("?y", "teacherOf", "?z"), ("?x", "takesCourse", "?z"),
    )  # fmt: skip


def paper_queries(naming: Naming = IRIS) -> dict[str, Term]:
    return {"LQ1": queries(naming)["q13"], "LQ2": queries(naming)["q12"]}
