"""What a KB knows of itself."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from digserver.terms.problems import Problem


@dataclass(frozen=True)
class Header:
    title: str = ""
    iri: str | None = None
    """That of the ontology, as is ``version``."""
    version: str | None = None
    prefixes: Mapping[str, str] = field(default_factory=dict)
    left_out: tuple[Problem, ...] = ()
    """The axioms and imports that the KB was loaded without."""

    def __bool__(self) -> bool:
        return self != Header()

    def __or__(self, later: "Header") -> "Header":
        """What was said first stays, and what was left out adds up."""
        if not later:
            return self
        ontology = self if self.iri else later
        return Header(
            self.title or later.title,
            ontology.iri,
            ontology.version,
            {**later.prefixes, **self.prefixes},
            tuple(dict.fromkeys(self.left_out + later.left_out)),
        )

    @property
    def partial(self) -> bool:
        return bool(self.left_out)

    @property
    def caveat(self) -> str:
        """What every interface says of a partial KB. Of a whole one, nothing."""
        counts = Counter(problem.kind for problem in self.left_out)
        lacking = " and ".join(f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in sorted(counts.items()))
        return lacking and (
            f"The knowledge base is partial: it was loaded without {lacking}. What it entails "
            "holds, but the whole may entail more, or be inconsistent."
        )
