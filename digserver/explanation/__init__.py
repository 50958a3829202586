"""Why an answer holds: a minimal set of told statements that entails it.

The reasoner is a black box here. ``search`` narrows the candidates down without it (``locality``),
and then puts subsets of them to it in temporary KBs (``minimising``).
"""

from digserver.explanation.claims import parse_claim, unentailed, verdict
from digserver.explanation.search import explain
from digserver.terms.statements import INCONSISTENCY

__all__ = ["INCONSISTENCY", "explain", "parse_claim", "unentailed", "verdict"]
