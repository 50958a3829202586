"""The notation of the .kb case files: s-expressions for the terms of docs/terms.md.

    (case NAME "What it shows."
      (uniqueNames false)                  ; optional
      (tell (impliesc A (some r B)) (instanceof a A))
      (ask (instances (some r B)) (a)))

Forms are spelled as DIG's elements where DIG has one. A bare word is a name, whose sort follows
from its place; a number or a quoted string is a data value; ?x is a variable of ``retrieve``.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from digserver.terms.statements import Term

INCONSISTENT = "inconsistent"

# Spelling: (tag, sorts of the parts). The sorts are Concept, Role, Individual, Attribute, Number,
# Value, Data range and bare Word; a star repeats the sort before it.
EXPRESSIONS = {
    "top": ("top", ""), "bottom": ("bottom", ""), "not": ("not", "C"),
    "and": ("and", "C*"), "or": ("or", "C*"), "some": ("some", "RC"), "all": ("all", "RC"),
    "atleast": ("atleast", "NRC"), "atmost": ("atmost", "NRC"), "iset": ("one_of", "I*"),
    "values": ("values", "NAD"),
}  # fmt: skip
RANGES = {
    "any": ("any", ""), "integer": ("integer", ""), "string": ("string", ""),
    "eq": ("eq", "V"), "min": ("min", "V"), "max": ("max", "V"),
    "not": ("not", "D"), "and": ("and", "D*"), "or": ("or", "D*"),
}  # fmt: skip
STATEMENTS = {
    "impliesc": ("implies", "CC"), "equalc": ("equivalent", "CC"), "disjoint": ("disjoint", "C*"),
    "impliesr": ("subrole", "RR"), "equalr": ("equivalent_roles", "RR"),
    "domain": ("domain", "RC"), "range": ("range", "RC"),
    "transitive": ("transitive", "R"), "functional": ("functional", "R"),
    "subattribute": ("subattribute", "AA"), "attribute-domain": ("attribute_domain", "AC"),
    "attribute-range": ("attribute_range", "AD"),
    "functional-attribute": ("functional_attribute", "A"),
    "sameas": ("same", "I*"), "alldifferent": ("different", "I*"), "declare": ("declare", "WW"),
    "instanceof": ("instance", "IC"), "related": ("related", "IRI"), "value": ("value", "IAV"),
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
}  # fmt: skip
FORMS = {"C": EXPRESSIONS, "D": RANGES, "S": STATEMENTS, "Q": ASKS}
SPELLINGS = {
    sort: {tag: (spelling, sorts) for spelling, (tag, sorts) in forms.items()}
    for sort, forms in FORMS.items()
}


class Text(str):
    """A quoted string, as opposed to a word."""


@dataclass(frozen=True)
class Tell:
    statements: tuple[Term, ...]


@dataclass(frozen=True)
class Ask:
    query: Term
    expected: object = None
    """True, False, INCONSISTENT, or a frozenset of names or of rows; None when unknown."""


@dataclass(frozen=True)
class Case:
    name: str
    about: str
    steps: tuple[Tell | Ask, ...]
    unique_names: bool = True


def parts(term: Term, sort: str) -> list[tuple[str, object]]:
    """The parts of a concept (C), range (D), statement (S) or ask (Q), each with its sort."""
    if term[0] == "c":
        return []
    return list(zip(_sorts(SPELLINGS[sort][term[0]][1], len(term) - 1), term[1:], strict=True))


def names(term: Term, sort: str, wanted: str) -> Iterator[str]:
    """The names of concepts (C), roles (R), individuals (I) or attributes (A) in a term."""
    match term:
        case ("c", name) if wanted == "C":
            yield name
        case ("declare", kind, name) if kind[0].upper() == wanted:
            yield name
        case ("retrieve", _, atoms):
            for atom in atoms:
                found = names(atom, "S", wanted)
                yield from (n[1] if n[0] == "ind" else n for n in found if n[0] != "var")
        case _:
            for part_sort, part in parts(term, sort):
                if part_sort in FORMS:
                    yield from names(part, part_sort, wanted)
                elif part_sort == wanted:
                    yield part[1] if wanted == "R" else part


def _sorts(sorts: str, count: int) -> str:
    return sorts[0] * count if sorts.endswith("*") else sorts


def read_file(path: Path) -> list[Case]:
    return read_cases(path.read_text(encoding="utf-8"))


def read_cases(text: str) -> list[Case]:
    return [_case(*form[1:]) for form in _forms(text)]


def _forms(text: str) -> list:
    stack: list[list] = [[]]
    for token in re.findall(r'"[^"]*"|;.*|[()]|[^\s()]+', text):
        if token == "(":
            stack.append([])
        elif token == ")":
            if len(stack) == 1:
                raise ValueError("unmatched closing parenthesis")
            form = tuple(stack.pop())
            stack[-1].append(form)
        elif not token.startswith(";"):
            stack[-1].append(Text(token[1:-1]) if token.startswith('"') else token)
    if len(stack) > 1:
        raise ValueError("unclosed parenthesis")
    return stack[0]


def _case(name: str, about: str, *forms: tuple) -> Case:
    steps: list[Tell | Ask] = []
    unique_names = True
    for form in forms:
        match form:
            case ("uniqueNames", "true" | "false" as setting):
                unique_names = setting == "true"
            case ("tell", *statements):
                steps.append(Tell(tuple(_term(statement, "S") for statement in statements)))
            case ("ask", query):
                steps.append(Ask(_term(query, "Q")))
            case ("ask", query, tuple() as members):
                steps.append(Ask(_term(query, "Q"), frozenset(members)))
            case ("ask", query, word):
                answers = {"true": True, "false": False, INCONSISTENT: INCONSISTENT}
                steps.append(Ask(_term(query, "Q"), answers[word]))
            case _:
                raise ValueError(f"case {name}: unknown step {form}")
    return Case(name, str(about), tuple(steps), unique_names)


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
        case (("I" | "A" | "W"), str()):
            return form
        case "V", Text():
            return str(form)
        case (("N" | "V"), str()):
            return int(form)
        case "C", str():
            return ("c", form)
        case "R", str():
            return ("r", form)
        case "R", ("inverse", str() as name):
            return ("inv", name)
        case "Q", ("retrieve", head, *atoms):
            return ("retrieve", tuple(map(_argument, head)), tuple(map(_atom, atoms)))
    spelling, *rest = _expand(form)
    if spelling not in FORMS.get(sort, ()):
        raise ValueError(f"unknown or misplaced form {form}")
    tag, sorts = FORMS[sort][spelling]
    return (tag, *(_term(*pair) for pair in zip(rest, _sorts(sorts, len(rest)), strict=True)))


def _argument(word: str) -> Term:
    return ("var", word[1:]) if word.startswith("?") else ("ind", word)


def _atom(form: tuple) -> Term:
    atom = _term(form, "S")
    return (atom[0], *(_argument(part) if sort == "I" else part for sort, part in parts(atom, "S")))


def write(term, sort: str) -> str:
    match sort, term:
        case "V", str():
            return f'"{term}"'
        case _, str() | int():
            return str(term)
        case _, ("c" | "r" | "ind", name):
            return name
        case _, ("var", name):
            return f"?{name}"
        case _, ("inv", name):
            return f"(inverse {name})"
        case _, ("retrieve", head, atoms):
            variables = _list(write(variable, "I") for variable in head)
            return _list(["retrieve", variables, *(write(atom, "S") for atom in atoms)])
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
        if isinstance(step, Tell):
            told = "\n        ".join(write(statement, "S") for statement in step.statements)
            lines.append(f"(tell {told})")
        else:
            answer = [] if step.expected is None else [write_answer(step.expected)]
            lines.append(_list(["ask", write(step.query, "Q"), *answer]))
    return "\n  ".join(lines) + ")\n"


def _list(words) -> str:
    return "(" + " ".join(words) + ")"
