"""The children of an ``asks``, as the asks of ``docs/terms.md``."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from digserver.dig.axioms import statements
from digserver.dig.elements import VALUE_TAGS, Element
from digserver.dig.expressions import PATH_TAGS, Expressions, Path, operands
from digserver.errors import DigserverError, InputError
from digserver.terms.changes import collect
from digserver.terms.statements import INCONSISTENCY, TOP, TRIVIALITY, Ask, Axiom, Role, Term

LISTINGS = {
    "allConceptNames": "all_concepts",
    "allRoleNames": "all_roles",
    "allIndividuals": "all_individuals",
    "taxonomy": "taxonomy",
    "roleTaxonomy": "role_taxonomy",
    "realisation": "realisation",
    "program": "program",
}
ON_A_CONCEPT = (
    "satisfiable", "parents", "children", "ancestors", "descendants", "equivalents", "instances",
)  # fmt: skip
ON_A_ROLE = ("rparents", "rchildren", "rancestors", "rdescendants")


@dataclass
class Question:
    id: str | None
    ask: Ask = ()
    """Here ``entails`` holds all the statements of its tell. ``protocol`` has further kinds."""
    error: DigserverError | None = None
    """Why it cannot be asked."""
    assumed: tuple[Axiom, ...] = ()
    """The axioms that its spelling takes for granted."""
    most_rows: int | None = None
    value_variables: set[str] = field(default_factory=set)


def question(element: Element, read: Expressions) -> Question:
    """A mistake in one ask is that ask's answer; the others are still answered."""
    found = Question(element.attributes.get("id"))
    read.implied.clear()
    read.doubts.clear()
    read.attributes.clear()
    try:
        if element.tag == "retrieve":
            _retrieve(element, read, found)
        else:
            found.ask = _ask(element, read)
    except InputError as error:
        found.error = error.with_traceback(None)
    found.assumed = tuple(read.implied)
    return found


def _ask(element: Element, read: Expressions) -> Ask:
    match tag := element.tag:
        case _ if tag in LISTINGS:
            element.exactly(0)
            return (LISTINGS[tag],)
        case "consistentKB":
            if [child.tag for child in element.children] != ["top"]:  # OWL API 1 adds a top
                element.exactly(0)
            return ("consistent",)
        case _ if tag in ON_A_CONCEPT:
            return (tag, read.concept(operands(element, 1)[0]))
        case "subsumes" | "disjoint":
            return (tag, *map(read.concept, operands(element, 2)))
        case "equivalent":
            both = list(map(read.concept, operands(element, 2)))
            return ("subsumes", ("and", *both), ("or", *both))
        case _ if tag in ON_A_ROLE:
            return (tag, _role(element.exactly(1)[0], read))
        case "types":
            return (tag, read.individual(element.exactly(1)[0]))
        case "instance" | "support":
            member, concept = operands(element, 2)
            membership = ("instance", read.individual(member), read.concept(concept))
            return membership if tag == "instance" else ("support", membership)
        case "roleFillers" | "rolefillers":
            subject, role = element.exactly(2)
            return ("fillers", read.individual(subject), _role(role, read))
        case "relatedIndividuals":
            return ("pairs", _role(element.exactly(1)[0], read))
        case "toldValues":
            owner, attribute = element.exactly(2)
            return ("told_values", read.individual(owner), read.attribute(attribute))
        case "sameIndividuals" if not element.children:
            return ("same_groups",)
        case "sameIndividuals":
            return ("same_as", read.individual(element.exactly(1)[0]))
        case "entails":
            return (tag, *_claims(element, read))
        case "explain" if not element.children:
            return (tag, INCONSISTENCY)
        case "explain":
            claim, *others = _claims(element, read)
            if others:
                element.children[0].unsupported("it says several things; explain one at a time")
            return (tag, claim)
        case "meaning":
            return (tag, *collect(statements(element.exactly(1)[0], read, asked=True)))
        case "objectPropertyTaxonomy":
            return ("object_taxonomy", *[read.role(child)[1] for child in element.children])
        case "dataPropertyTaxonomy":
            return ("data_taxonomy", *map(read.attribute, element.children))
        case "requivalents":
            element.unsupported("ask for ancestors and descendants instead")
    element.unknown("an ask")


def _claims(ask: Element, read: Expressions) -> list[Term]:
    return list(statements(ask.exactly(1)[0], read, asked=True)) or [TRIVIALITY]


def _role(element: Element, read: Expressions) -> Role:
    if element.tag in PATH_TAGS:
        return ("r", read.attribute(element))
    return read.role(element)


def _retrieve(element: Element, read: Expressions, found: Question) -> None:
    head, body = element.exactly(2)
    for part, tag in ((head, "head"), (body, "body")):
        if part.tag != tag:
            part.unknown(f"the <{tag}> of a retrieve")
    for variable in head.children:
        if variable.tag != "indvar":
            variable.unknown("an <indvar>")
    variables = [("var", variable.name) for variable in head.children]
    atoms = list(_atoms(body, read))

    holders = {term for atom in atoms for term in _individual_terms(atom)}
    values = {atom[3] for atom in atoms if atom[0] == "value" and atom[3][0] == "var"}
    for _, name in values & holders:
        element.refuse(f"uses the variable '{name}' both for an individual and for a value")
    atoms += [("instance", v, TOP) for v in variables if v not in holders and v not in values]

    found.ask = ("retrieve", variables, atoms)
    found.value_variables = {name for _, name in values}
    if (most := element.attributes.get("ntuples", "all").strip().lower()) not in ("all", ""):
        found.most_rows = read.integer(most, element)
        if found.most_rows < 0:
            element.refuse("has a negative ntuples")


def _individual_terms(atom: Term) -> tuple[Term, ...]:
    return (atom[1], atom[3]) if atom[0] == "related" else (atom[1],)


def _atoms(conjunction: Element, read: Expressions) -> Iterator[Term]:
    for element in conjunction.children:
        match element.tag:
            case "qand":
                yield from _atoms(element, read)
            case "cqatom":
                term, concept = operands(element, 2)
                yield ("instance", _term(term), read.concept(concept))
            case "rqatom":
                subject, filler, link = element.exactly(3)
                role = read.role_or_path(link)
                if not isinstance(role, Path):
                    yield ("related", _term(subject), role, _term(filler))
                elif filler.tag in VALUE_TAGS:
                    yield (
                        "value",
                        _term(subject),
                        read.attribute(link),
                        ("val", read.value(filler)),
                    )
                elif filler.tag == "indvar":
                    yield ("value", _term(subject), read.attribute(link), _term(filler))
                else:
                    filler.unknown("a variable or a value, which an attribute needs")
            case "qunion" | "qneg":
                element.unsupported("a query is a <qand> of <cqatom> and <rqatom>")
            case _:
                element.unknown("a query atom")


def _term(element: Element) -> Term:
    if element.tag not in ("indvar", "ind", "individual"):
        element.unknown("an <indvar> or an <ind>")
    return ("var" if element.tag == "indvar" else "ind", element.name)
