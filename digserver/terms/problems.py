"""What could not be read from a file, or was read with doubt."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias

_EXAMPLES = 5


Kind: TypeAlias = Literal["axiom", "import", "warning"]
"""An axiom or an import is left out, which makes a KB partial. A warning loses nothing."""


class Problem(NamedTuple):
    kind: Kind
    cause: str
    """A clause that problems of the same cause share."""
    file: str
    shown: str
    """The axiom or triple with short names, or the import's IRI in angle brackets."""
    entity: str | None = None
    """The name, in full, that the axiom is about."""
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.shown}: {self.cause}"

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file


def grouped(problems: Iterable[Problem], examples: int | None = _EXAMPLES) -> Iterator[str]:
    """The lines of a report: each cause once, the commonest first, with so many examples."""
    groups: dict[str, list[Problem]] = {}
    for problem in problems:
        groups.setdefault(problem.cause, []).append(problem)
    for cause, group in sorted(groups.items(), key=lambda item: -len(item[1])):
        if len(group) == 1:
            yield str(group[0])
            continue
        yield f"{cause} ({len(group):,} times):"
        yield from (f"  {problem.place}: {problem.shown}" for problem in group[:examples])
        if rest := len(group) - len(group[:examples]):
            yield f"  and {rest:,} more"
