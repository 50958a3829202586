"""Simple FILTERs as atoms of a conjunctive query, which a database tests before it sends a row."""

from collections.abc import Iterator, Sequence

from digserver.service.datatypes import restricted_range, to_value
from digserver.sparql import values
from digserver.sparql.algebra import Constant, Expression, Var, is_call
from digserver.sparql.results import Literal
from digserver.terms.literals import conjunction
from digserver.terms.statements import Range, Term, Unsupported
from digserver.terms.vocabulary import INTEGER, XSD

_FACETS = {
    "<": ["maxExclusive"],
    "<=": ["maxInclusive"],
    "=": ["minInclusive", "maxInclusive"],
    ">=": ["minInclusive"],
    ">": ["minExclusive"],
}
_MIRRORED = dict(zip(_FACETS, reversed(_FACETS), strict=True))
_COMPARABLE = {
    **dict.fromkeys([INTEGER, values.DECIMAL], values.NUMERIC[1:]),
    **{datatype: (datatype,) for datatype in (values.DATE_TIME, XSD + "date")},
}


def implied(atoms: Sequence[Term], tests: Sequence[Expression]) -> Iterator[Term]:
    """Atoms that hold of each solution that passes the tests, which must still be made."""
    for tag, subject, attribute, *target in atoms:
        if tag == "value" and isinstance(variable := target[0], Var):
            ranges = [found for test in tests if (found := _range(test, variable))]
            if ranges:
                yield ("instance", subject, ("values", 1, attribute, conjunction(ranges)))


def _range(test: Expression, variable: Var) -> Range | None:
    if not is_call(test, *_FACETS):
        return None
    op, (left, right) = test.op, test.args
    if isinstance(left, Constant):
        op, left, right = _MIRRORED[op], right, left
    if left != variable or not isinstance(right, Constant) or not isinstance(right.cell, Literal):
        return None
    try:
        parts = [
            restricted_range(
                datatype,
                [(XSD + name, to_value(right.cell.text, datatype)) for name in _FACETS[op]],
            )
            for datatype in _COMPARABLE.get(right.cell.datatype, ())
        ]
    except Unsupported:
        return None
    return ("or", *parts) if parts else None
