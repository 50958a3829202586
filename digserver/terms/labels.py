"""The labels by which people know names."""

import re
from functools import cache

from digserver.terms.annotations import AnnotationIndex
from digserver.terms.literals import from_value
from digserver.terms.vocabulary import RDFS

LABEL_PROPERTIES = (RDFS + "label", "http://www.w3.org/2004/02/skos/core#prefLabel")
"""Within a language, the first is preferred."""

_NUMBERED = re.compile(r"[0-9]{2}[^/#]*$")


class Labels:
    """Those of one version of a KB. ``languages`` are tags with commas between, the best first."""

    def __init__(self, annotations: AnnotationIndex, languages: str = "en") -> None:
        self.preferred: dict[str, str] = {}
        """The one to show for each name."""
        self.bearers: dict[str, list[str]] = {}
        """The names that have each text for a label, in whatever language."""
        wanted = [*filter(None, languages.lower().replace(" ", "").split(",")), "", "en"]
        rank = cache(lambda language: _rank(language, wanted))
        best: dict[str, tuple[int, int, str]] = {}
        for place, predicate in enumerate(LABEL_PROPERTIES):
            for name, _, node in annotations.triples(predicate=predicate):
                text, _, language = ("", "", None) if isinstance(node, str) else from_value(node)
                if text := " ".join(text.split()):
                    if name not in self.bearers.setdefault(text, [])[-1:]:
                        self.bearers[text].append(name)
                    offer = (rank(language or ""), place, text)
                    best[name] = min(offer, best.get(name, offer))
        # A label in another language is worse than a word, but better than a number.
        for name, (standing, _, text) in best.items():
            if standing < 2 * len(wanted) or _NUMBERED.search(name):
                self.preferred[name] = text


def _rank(language: str, wanted: list[str]) -> int:
    """``en-gb`` comes just after ``en``, and the other way round."""
    language = language.lower()
    for place, tag in enumerate(wanted):
        if language.partition("-")[0] == tag.partition("-")[0]:
            return 2 * place + (language != tag)
    return 2 * len(wanted)
