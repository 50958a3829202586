"""Refusing, each by its name and place, the statements that a KB would refuse all together."""

from digserver.config import Limits
from digserver.errors import LimitError
from digserver.owl import writer
from digserver.reading.ontology import Ontology
from digserver.service import undecidable
from digserver.terms.checking import Checker
from digserver.terms.statements import Term
from digserver.terms.vocabulary import BOTTOM_ROLE, TOP_ATTRIBUTE, TOP_ROLE

# Only a screen, which spares most files a call of Prolog: it also vets whatever a KB is told.
_ALONE = {"subchain", "defined_datatype", "facet", "rule", TOP_ATTRIBUTE}
_COMPOSING = {"transitive", TOP_ROLE, BOTTOM_ROLE}
_COUNTING = {"atleast", "atmost", "values"}
_SIMPLE = {"functional", "atleast", "atmost", "self", "irreflexive", "asymmetric", "disjoint_roles"}
_NOTABLE = {
    *_ALONE,
    *_COMPOSING,
    *_COUNTING,
    *_SIMPLE,
    "subrole",
    "equivalent_roles",
    "datatype",
    "literal",
}


def screen(ontology: Ontology, limits: Limits) -> None:
    """Most of a large TBox has nothing that could be refused here."""
    statements = ontology.statements
    facts = [("instance", "", concept) for concept in statements.instances]
    suspects = {s: words for s in (*statements.axioms, *facts) if (words := _notable(s))}
    refused = _too_large([s for s, words in suspects.items() if words & _COUNTING], limits)
    refused |= _undecidable({s: words for s, words in suspects.items() if s not in refused})
    if refused:
        statements.axioms = [axiom for axiom in statements.axioms if axiom not in refused]
    for statement, cause in refused.items():
        origin = ontology.origins.get(statement) or ontology.fact_origins[statement[::2]]
        if statement[0] == "instance":
            statement = ("instance", statements.instances.pop(statement[2])[0], statement[2])
        ontology.annotations.notes.pop(statement, None)
        ontology.refuse(writer.structure(statement), cause, origin)


def _notable(term: Term) -> set[str]:
    """The tags and names in a term that have a bearing on whether it is refused."""
    found = set()
    for part in term:
        if type(part) is tuple:
            if part[0] != "c":
                found |= _notable(part)
        elif part in _NOTABLE:
            found.add(part)
    return found


def _too_large(statements: list[Term], limits: Limits) -> dict[Term, str]:
    checker, refused = Checker(limits), {}
    for statement in statements:
        try:
            checker.check(statement, "statement")
        except LimitError as error:
            refused[statement] = f"a number is too large for the setting {error.setting}"
    return refused


def _undecidable(suspects: dict[Term, set[str]]) -> dict[Term, str]:
    words = set[str]().union(*suspects.values())
    if words.isdisjoint(_ALONE) and (words.isdisjoint(_COMPOSING) or words.isdisjoint(_SIMPLE)):
        return {}
    axioms = [statement for statement in suspects if statement[0] != "instance"]
    concepts = [statement[2] for statement in suspects if statement[0] == "instance"]
    return dict(undecidable(axioms, concepts))
