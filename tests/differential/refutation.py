"""What is false in a model of a KB does not follow from it: a check that needs no oracle."""

from itertools import product

from digserver.terms.statements import Term
from tests.answers import ROLE_RELATIONS, data_variables
from tests.differential.logic import claim
from tests.differential.model import Model, TooManyMatches, successors
from tests.notation import INCONSISTENT, names, value_cell


def refutes(model: Model, ask: Term, answer) -> bool:
    """Whether an answer claims something that is false in this model of the KB."""
    try:
        return _refutes(model, ask, answer)
    except TooManyMatches:
        return False


def _refutes(model: Model, ask: Term, answer) -> bool:
    if answer == INCONSISTENT or ask == ("consistent",):
        return answer is not True
    if ask[0] == "retrieve":
        return not answer <= _rows(model, ask)
    if isinstance(answer, bool):
        claims = [claim(ask)] if answer != (ask[0] == "satisfiable") else []
    else:
        claims = [statement for member in answer for statement in _claims(model, ask, member)]
    if not model.element.keys() >= set(names(claims, "I")):
        return True
    # The model knows a datatype by the form of its definition, which an ask may vary.
    return not all(model.satisfies(said) for said in claims if said[0] != "defined_datatype")


def _rows(model: Model, query: Term) -> set[tuple]:
    data = data_variables(query, "Q")
    spellings = successors((element, name) for name, element in model.element.items())
    rows = set()
    for found in model.matches(query[2], frozenset(spellings)):
        cells = ([value_cell(found[v])] if v in data else spellings[found[v]] for v in query[1])
        rows.update(product(*cells))
    return rows


def _claims(model: Model, ask: Term, member) -> list[Term]:
    def subproperty(*properties: Term | str) -> Term:
        sub, sup = (("r", p) if isinstance(p, str) else p for p in properties)
        if sub[1] in model.attributes and sup[1] in model.attributes:
            return ("subattribute", sub[1], sup[1])
        return ("subrole", sub, sup)

    def subconcept(*words: str) -> Term:
        return ("implies", *((w,) if w in ("top", "bottom") else ("c", w) for w in words))

    match ask:
        case ("all_individuals" | "all_concepts" | "all_roles",):
            return []
        case ("realisation",):
            return [("instance", member[0], ("c", name)) for name in member[1:]]
        case ("same_groups",):
            return [("same", *member)]
        case ("taxonomy" | "role_taxonomy" as tag,):
            below = subconcept if tag == "taxonomy" else subproperty
            groups = [group.split("=") for group in member]
            return [below(sub, sup) for sub in groups[0] for group in groups for sup in group]
        case (relation, role) if relation in ROLE_RELATIONS:
            upwards = relation in ("rparents", "rancestors")
            return [subproperty(role, member) if upwards else subproperty(member, role)]
    return [claim(ask, member)]
