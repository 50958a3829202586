"""The notation of the .kb case files: s-expressions for the terms of docs/terms.md.

    (case NAME "What it shows."
      (uniqueNames false)                  ; optional
      (tell (impliesc A (some r B)) (instanceof a A))
      (ask (instances (some r B)) (a))
      (retract (instanceof a A))
      (ask (instances (some r B)) ()))

Forms are spelled as DIG's elements where DIG has one. A bare word is a name, whose sort follows
from its place, and ?x is a variable. A data value is 7, "text", "text"@en or "0.5"^^xsd:decimal.
The names of roles, attributes, datatypes and facets may start with xsd:, owl:, rdf: or rdfs:.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from digserver.terms.statements import Term, Value
from digserver.terms.vocabulary import PLAIN_LITERAL, PREFIXES, abbreviated
from tests.literals import canonical

INCONSISTENT = "inconsistent"

# Spelling: (tag, sorts of the parts). The sorts are Concept, Role, Individual, Attribute, Number,
# Value, Data range, datatYpe, Facet, bare Word, Statement, List and atoM. An atom has T for an
# individual or a variable, and U for a value or a variable. A star repeats the sort before it.
EXPRESSIONS = {
    "top": ("top", ""), "bottom": ("bottom", ""), "not": ("not", "C"),
    "and": ("and", "C*"), "or": ("or", "C*"), "some": ("some", "RC"), "all": ("all", "RC"),
    "atleast": ("atleast", "NRC"), "atmost": ("atmost", "NRC"), "iset": ("one_of", "I*"),
    "values": ("values", "NAD"), "self": ("self", "R"),
}  # fmt: skip
RANGES = {
    "any": ("any", ""), "integer": ("integer", ""), "string": ("string", ""),
    "eq": ("eq", "V"), "min": ("min", "V"), "max": ("max", "V"),
    "not": ("not", "D"), "and": ("and", "D*"), "or": ("or", "D*"),
    "datatype": ("datatype", "Y"), "facet": ("facet", "YFV"),
}  # fmt: skip
STATEMENTS = {
    "impliesc": ("implies", "CC"), "equalc": ("equivalent", "CC"), "disjoint": ("disjoint", "C*"),
    "impliesr": ("subrole", "RR"), "equalr": ("equivalent_roles", "RR"),
    "domain": ("domain", "RC"), "range": ("range", "RC"),
    "transitive": ("transitive", "R"), "functional": ("functional", "R"),
    "subchain": ("subchain", "LR"), "disjoint-roles": ("disjoint_roles", "R*"),
    "reflexive": ("reflexive", "R"), "irreflexive": ("irreflexive", "R"),
    "asymmetric": ("asymmetric", "R"),
    "subattribute": ("subattribute", "AA"), "attribute-domain": ("attribute_domain", "AC"),
    "attribute-range": ("attribute_range", "AD"),
    "functional-attribute": ("functional_attribute", "A"),
    "disjoint-attributes": ("disjoint_attributes", "A*"),
    "defined-datatype": ("defined_datatype", "YD"), "key": ("key", "CLL"), "rule": ("rule", "LL"),
    "sameas": ("same", "I*"), "alldifferent": ("different", "I*"), "declare": ("declare", "WW"),
    "instanceof": ("instance", "IC"), "related": ("related", "IRI"), "value": ("value", "IAV"),
}  # fmt: skip
LISTS = {
    "chain": ("chain", "R*"), "roles": ("roles", "R*"), "attributes": ("attributes", "A*"),
    "body": ("body", "M*"), "head": ("head", "M*"),
}  # fmt: skip
ATOMS = {
    "instanceof": ("instance", "TC"), "related": ("related", "TRT"), "value": ("value", "TAU"),
    "sameas": ("same_as", "TT"), "differentfrom": ("different_from", "TT"),
    "within": ("within", "UD"), "compares": ("compares", "WUU"),
}  # fmt: skip
ASKS = {
    "consistentKB": ("consistent", ""), "satisfiable": ("satisfiable", "C"),
    "subsumes": ("subsumes", "CC"), "disjoint": ("disjoint", "C*"),
    "allConceptNames": ("all_concepts", ""), "parents": ("parents", "C"),
    "children": ("children", "C"), "ancestors": ("ancestors", "C"),
    "descendants": ("descendants", "C"), "equivalents": ("equivalents", "C"),
    "allIndividuals": ("all_individuals", ""), "instances": ("instances", "C"),
    "instance": ("instance", "IC"), "types": ("types", "I"),
    "roleFillers": ("fillers", "IR"), "relatedIndividuals": ("pairs", "R"),
    "allRoleNames": ("all_roles", ""), "rparents": ("rparents", "R"),
    "rchildren": ("rchildren", "R"), "rancestors": ("rancestors", "R"),
    "rdescendants": ("rdescendants", "R"),
    "taxonomy": ("taxonomy", ""), "role-taxonomy": ("role_taxonomy", ""),
    "realisation": ("realisation", ""), "same-as": ("same_as", "I"),
    "same-groups": ("same_groups", ""), "entails": ("entails", "S"),
}  # fmt: skip
FORMS = {"C": EXPRESSIONS, "D": RANGES, "S": STATEMENTS, "L": LISTS, "M": ATOMS, "Q": ASKS}
SPELLINGS = {
    sort: {tag: (spelling, sorts) for spelling, (tag, sorts) in forms.items()}
    for sort, forms in FORMS.items()
}
TOKEN = re.compile(r'"[^"]*"[^\s()]*|;.*|[()]|[^\s()]+')


@dataclass(frozen=True)
class Tell:
    statements: tuple[Term, ...]


@dataclass(frozen=True)
class Retract:
    statements: tuple[Term, ...]


@dataclass(frozen=True)
class Ask:
    query: Term
    expected: object = None
    """True, False, INCONSISTENT, or a frozenset of cells or of rows of them; None when unknown.

    A cell is a name, or a value as ``value_cell`` writes it.
    """


Step = Tell | Retract | Ask


@dataclass(frozen=True)
class Case:
    name: str
    about: str
    steps: tuple[Step, ...]
    unique_names: bool = True

    @property
    def asks(self) -> list[Ask]:
        return [step for step in self.steps if isinstance(step, Ask)]

    def stages(self) -> Iterator[tuple[list[Term], list[Term]]]:
        """Each unbroken run of asks: the statements that stand at that point, and the queries."""
        told: dict[Term, None] = {}
        queries: list[Term] = []
        for step in (*self.steps, Tell(())):
            if isinstance(step, Ask):
                queries.append(step.query)
                continue
            if queries:
                yield list(told), queries
                queries = []
            if isinstance(step, Tell):
                told.update(dict.fromkeys(step.statements))
            else:
                for statement in step.statements:
                    told.pop(statement, None)


def parts(term: Term, sort: str) -> list[tuple[str, object]]:
    """The parts of a term of one of the FORMS, each with its sort."""
    if term[0] == "c":
        return []
    if term[0] == "retrieve":
        return [("M", atom) for atom in term[2]]
    return list(zip(_sorts(SPELLINGS[sort][term[0]][1], len(term) - 1), term[1:], strict=True))


@lru_cache(maxsize=1 << 16)
def walk(term, sort: str) -> tuple[tuple[str, object], ...]:
    """The term and all that lies within it, each with its sort."""
    if sort in FORMS:
        return ((sort, term), *(pair for of, part in parts(term, sort) for pair in walk(part, of)))
    if sort in "TU" and term[0] != "var":
        return ((sort, term), ("I" if sort == "T" else "V", term[1]))
    return ((sort, term),)


def names(terms: Iterable[Term], wanted: str, sort: str = "S") -> list:
    """The concept names (C), role names (R), or parts of another sort in some terms, each once."""
    return list(dict.fromkeys(name for term in terms for name in _names(term, wanted, sort)))


@lru_cache(maxsize=1 << 16)
def _names(term: Term, wanted: str, sort: str) -> list:
    found = []
    for of, part in walk(term, sort):
        if of == "S" and part[0] == "declare" and part[1][0].upper() == wanted:
            found.append(part[2])
        elif of == wanted and (wanted != "C" or part[0] == "c"):
            found.append(part[1] if wanted in "CR" else part)
    return found


def _sorts(sorts: str, count: int) -> str:
    return sorts[0] * count if sorts.endswith("*") else sorts


def read_file(path: Path) -> list[Case]:
    return read_cases(path.read_text(encoding="utf-8"))


def read_cases(text: str) -> list[Case]:
    return [_case(*form[1:]) for form in _forms(text)]


def read_terms(text: str, sort: str) -> list:
    return [_term(form, sort) for form in _forms(text)]


def _forms(text: str) -> list:
    stack: list[list] = [[]]
    for token in TOKEN.findall(text):
        if token == "(":
            stack.append([])
        elif token == ")":
            if len(stack) == 1:
                raise ValueError("unmatched closing parenthesis")
            form = tuple(stack.pop())
            stack[-1].append(form)
        elif not token.startswith(";"):
            stack[-1].append(token)
    if len(stack) > 1:
        raise ValueError("unclosed parenthesis")
    return stack[0]


def _case(name: str, about: str, *forms: tuple) -> Case:
    steps: list[Step] = []
    unique_names = True
    for form in forms:
        match form:
            case ("uniqueNames", "true" | "false" as setting):
                unique_names = setting == "true"
            case ("tell" | "retract" as edit, *statements):
                terms = tuple(_term(statement, "S") for statement in statements)
                steps.append(Tell(terms) if edit == "tell" else Retract(terms))
            case ("ask", query):
                steps.append(Ask(_term(query, "Q")))
            case ("ask", query, tuple() as members):
                steps.append(Ask(_term(query, "Q"), frozenset(map(_cell, members))))
            case ("ask", query, word):
                answers = {"true": True, "false": False, INCONSISTENT: INCONSISTENT}
                steps.append(Ask(_term(query, "Q"), answers[word]))
            case _:
                raise ValueError(f"case {name}: unknown step {form}")
    return Case(name, about[1:-1], tuple(steps), unique_names)


def _cell(form: str | tuple) -> str | tuple:
    if isinstance(form, tuple):
        return tuple(map(_cell, form))
    return value_cell(_value(form)) if form.startswith('"') else form


def value_cell(value: Value) -> str:
    """A value in an answer. Its spellings all give the same cell, which is no name's."""
    return write(canonical(value), "V")


def _expand(form: tuple) -> tuple:
    """Rewrite one of DIG's shorthands as a general form."""
    match form:
        case ("defindividual", name):
            return ("instanceof", name, ("top",))
        case ("defconcept" | "defrole" | "defattribute" as word, name):
            return ("declare", word.removeprefix("def"), name)
        case ("differentfrom", *individuals):
            return ("alldifferent", *individuals)
        case ("rangeint", attribute):
            return ("attribute-range", attribute, ("integer",))
        case ("rangestring", attribute):
            return ("attribute-range", attribute, ("string",))
        case ("defined", attribute):
            return ("values", "1", attribute, ("any",))
        case ("intequals" | "stringequals", value, attribute):
            return ("values", "1", attribute, ("eq", value))
        case ("intmin" | "intmax" | "stringmin" | "stringmax" as word, bound, attribute):
            return ("values", "1", attribute, (word[-3:], bound))
        case ("intrange" | "stringrange", low, high, attribute):
            return ("values", "1", attribute, ("and", ("min", low), ("max", high)))
    return form


def _term(form, sort: str):
    match sort, form:
        case (("I" | "W"), str()):
            return form
        case (("A" | "Y" | "F"), str()):
            return _iri(form)
        case "N", str():
            return int(form)
        case "V", str():
            return _value(form)
        case (("T" | "U"), str()) if form.startswith("?"):
            return ("var", form[1:])
        case (("T" | "U"), str()):
            return ("ind", form) if sort == "T" else ("val", _value(form))
        case "C", str():
            return ("c", form)
        case "R", str():
            return ("r", _iri(form))
        case "R", ("inverse", str() as name):
            return ("inv", _iri(name))
        case "Q", ("retrieve", head, *atoms):
            variables = tuple(_term(variable, "T") for variable in head)
            return ("retrieve", variables, tuple(_term(atom, "M") for atom in atoms))
    spelling, *rest = _expand(form) if sort in "CS" else form
    if spelling not in FORMS.get(sort, ()):
        raise ValueError(f"unknown or misplaced form {form}")
    tag, sorts = FORMS[sort][spelling]
    return (tag, *(_term(*pair) for pair in zip(rest, _sorts(sorts, len(rest)), strict=True)))


def _iri(word: str) -> str:
    prefix, colon, rest = word.partition(":")
    return PREFIXES[prefix] + rest if colon and prefix in PREFIXES else word


def _value(word: str) -> Value:
    if not word.startswith('"'):
        return int(word)
    _, text, suffix = word.split('"')
    if suffix.startswith("@"):
        return ("literal", text + suffix, PLAIN_LITERAL)
    return ("literal", text, _iri(suffix.removeprefix("^^"))) if suffix else text


def write(term, sort: str) -> str:
    match sort, term:
        case "V", str():
            return f'"{term}"'
        case "V", ("literal", text, datatype) if datatype == PLAIN_LITERAL:
            return '"{}"{}{}'.format(*text.rpartition("@"))
        case "V", ("literal", text, datatype):
            return f'"{text}"^^{abbreviated(datatype)}'
        case (("A" | "Y" | "F"), str()):
            return abbreviated(term)
        case _, str() | int():
            return str(term)
        case _, ("c" | "ind", name):
            return name
        case _, ("var", name):
            return f"?{name}"
        case _, ("val", value):
            return write(value, "V")
        case _, ("r", name):
            return abbreviated(name)
        case _, ("inv", name):
            return f"(inverse {abbreviated(name)})"
        case _, ("retrieve", head, atoms):
            variables = _list(write(variable, "T") for variable in head)
            return _list(["retrieve", variables, *(write(atom, "M") for atom in atoms)])
    written = (write(part, part_sort) for part_sort, part in parts(term, sort))
    return _list([SPELLINGS[sort][term[0]][0], *written])


def write_answer(answer) -> str:
    if isinstance(answer, frozenset):
        return _list(sorted(m if isinstance(m, str) else _list(m) for m in answer))
    return str(answer).lower() if isinstance(answer, bool) else str(answer)


def write_case(case: Case) -> str:
    lines = [f'(case {case.name} "{case.about}"']
    if not case.unique_names:
        lines.append("(uniqueNames false)")
    for step in case.steps:
        if isinstance(step, Ask):
            answer = [] if step.expected is None else [write_answer(step.expected)]
            lines.append(_list(["ask", write(step.query, "Q"), *answer]))
        else:
            start = "(tell " if isinstance(step, Tell) else "(retract "
            written = (write(statement, "S") for statement in step.statements)
            lines.append(start + ("\n  " + " " * len(start)).join(written) + ")")
    return "\n  ".join(lines) + ")\n"


def _list(words) -> str:
    return "(" + " ".join(words) + ")"
