"""Damaged files for every reader. Each must be read or refused; none may end in a fault.

python -m tests.fuzzing [COUNT [FIRST SEED]]
"""

import random
import re
import sys
from contextlib import suppress

from digserver.config import Limits
from digserver.errors import InputError, LimitError
from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.terms.checking import Checker
from tests import test_owl as owl
from tests import test_owl_formats as formats
from tests import test_owl_readings as readings

ODD = [
    *"()[]{}<>\"'\\,;.:#@^=!&% \n\r\t\0é\U0001f600", "_:", "^^", "<<(", "&#0;", "\\u0000",
    "\\ud800", "-1", "9" * 30, "9" * 5000, "1e999", "//[", "owl:Thing", "rdf:type",
    "xsd:date", "()", '""',
]  # fmt: skip
TOKEN = re.compile(r'<[^<>\s]*>|"[^"\n]*"|[\w:#/.-]+|\s+|.', re.DOTALL)


def _axioms(chance):
    annotated = [readings.ANNOTATED] * (chance.random() < 0.2)
    return " ".join(annotated + [case[0] for case in chance.sample(owl.CONSTRUCTS, 3)])


def _triples(chance):
    bodies = [c[1] for c in owl.CONSTRUCTS] + [c[0] for c in readings.READINGS]
    return owl.DECLARED + " ".join(chance.sample([*bodies, readings.ANNOTATED_TRIPLES], 3))


def _quads(chance):
    triples = readings.triples_of(_triples(chance))
    return "".join(f"{' '.join(triple)} <urn:g> .\n" for triple in triples)


def _frames(chance):
    frames = " ".join(case[0] for case in chance.sample(formats.FRAMES, 2))
    return chance.choice([formats.manchester(frames)] * 3 + [readings.ANNOTATED_FRAMES])


def _stanzas(chance):
    clauses = chance.choice(formats.TERMS)[0] + "\n" + formats.ANNOTATING
    return formats.obo(clauses, formats.HEADER)


SAMPLES = {
    "functional": lambda chance: owl.functional(_axioms(chance)),
    "OWL/XML": lambda chance: owl.owl_xml(_axioms(chance)),
    "Turtle": lambda chance: owl.turtle(_triples(chance)),
    "RDF/XML": lambda chance: owl.rdf_xml(_triples(chance)),
    "JSON-LD": lambda chance: owl.json_ld(_triples(chance)),
    "N-Quads": _quads,
    "Manchester": _frames,
    "OBO": _stanzas,
    "DIG": lambda chance: owl.as_tells(owl.owl_xml(_axioms(chance))),
}


def damaged(text, chance):
    tokens = TOKEN.findall(text)
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        start = chance.randrange(len(tokens) // chance.choice([2, 1000]), len(tokens))
        end = start + chance.choice([0, 1, 1, 1, 3, 12])
        token = tokens[start]
        alike = [other for other in tokens if other[0] == token[0] and other[-1:] != " "] or ODD
        match chance.randrange(8):
            case 0:
                tokens[start:end] = []
            case 1:
                tokens[start:end] = [chance.choice(ODD)]
            case 2:
                tokens[start:end] *= chance.choice([2, 2, 300])
            case 3:
                cut = chance.randrange(len(token))
                tokens[start] = token[:cut] + chance.choice(ODD) + token[cut:]
            case 4:
                tokens[start] = chance.choice(tokens)
            case _:
                tokens[start] = chance.choice(alike)
    data = "".join(tokens).encode()
    return data[: chance.randrange(len(data))] if chance.random() < 0.05 else data


def trial(syntax, seed):
    """Whether the file was read."""
    chance = random.Random(f"{syntax} {seed}")
    data = damaged(SAMPLES[syntax](chance), chance)
    try:
        content = read_sources([Source("test", data)], ignore_imports=True, skip_unsupported=True)
    except (InputError, LimitError):
        return False
    except Exception as error:
        error.add_note(f"{syntax}, seed {seed}: {data[:5000]!r}")
        raise
    with suppress(LimitError):
        Checker(Limits()).change(content.change)
    return True


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), 0)[:2] if sys.argv[1:] else (1000, 0)
    for syntax in SAMPLES:
        read = sum(trial(syntax, seed) for seed in range(first, first + count))
        print(f"{syntax}: {read} read, {count - read} refused")
