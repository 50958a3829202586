"""Claims: the statements that can be explained, how to ask them, and how to put them in words."""

from digserver.errors import InputError
from digserver.manchester.parsing import parse_statements
from digserver.manchester.rendering import render_concept, render_statement
from digserver.service import KB
from digserver.terms.names import Names
from digserver.terms.shapes import uses
from digserver.terms.statements import BOTTOM, INCONSISTENCY, TRIVIALITY, Term

_COMPARING = (
    "atleast", "atmost", "functional", "one_of", "key", "different", "same_as", "different_from",
)  # fmt: skip
_AS_FAR_AS_KNOWN = ", as far as is known: the knowledge base is partial"


def parse_claim(text: str, names: Names) -> Term:
    claims = parse_statements(text, names) or [TRIVIALITY]
    if len(claims) > 1:
        raise InputError(f"{text!r} says several things; explain one at a time.")
    return claims[0]


def holds(kb: KB, claim: Term) -> bool:
    if claim == INCONSISTENCY:
        return not kb.ask(("consistent",)).value
    return bool(kb.ask(("entails", claim)).value)


def unentailed(kb: KB, claims: list[Term]) -> list[Term]:
    """The claims that do not follow. An inconsistent KB is an error, even if there are none."""
    answers = kb.ask_all(("entails", claim) for claim in claims or [TRIVIALITY])
    return [claim for claim, answer in zip(claims, answers, strict=False) if not answer.value]


def verdict(claim: Term, reasons: list[Term] | None, names: Names, kb: KB) -> str:
    """The line that goes above an explanation, or in place of one."""
    if claim == INCONSISTENCY:
        said, denied = "The knowledge base is inconsistent", "The knowledge base is consistent"
    elif claim[0] == "implies" and claim[2] == BOTTOM:
        subject = render_concept(claim[1], names)
        said, denied = f"{subject} is unsatisfiable", f"{subject} is satisfiable"
    else:
        said = render_statement(claim, names)
        denied = f"{said} does not follow from the knowledge base"
    if reasons is None:
        return f"{denied}{_AS_FAR_AS_KNOWN * kb.header.partial}."
    if not reasons:
        return f"{said}, whatever is told."
    told = (term for term in reasons if term[0] != "different")
    counting = kb.unique_names and any(uses(term, _COMPARING) for term in (claim, *told))
    return f"{said}{', with unique names,' * counting} because:"
