"""The children of a ``tells``, gathered into one change."""

from collections import defaultdict
from typing import cast

from digserver.dig.axioms import LostPartError, statements
from digserver.dig.elements import Element, shortened
from digserver.dig.embedding import is_owl
from digserver.dig.expressions import Expressions, UndeclaredRoleError, atom
from digserver.dig.headers import header
from digserver.dig.runs import Row
from digserver.service.datatypes import to_values
from digserver.terms.changes import Change, combine
from digserver.terms.statements import Term, Unsupported, Value
from digserver.terms.vocabulary import THING

MOST_WARNINGS = 100


class Tells:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        expressions.more_may_follow = True
        self.warnings: list[str] = []
        self.steps = [Change()]
        """The clears, retractions and tells in order; each step does them in that order."""
        self._unlisted = 0
        self._postponed: list[tuple[Element, Change, bool]] = []
        self._names: dict[str, str] = {}
        self._telling = False

    def facts(self, rows: list[Row]) -> bool:
        literals = to_values([(row[10], row[9]) for row in rows if row[9]])
        if any(isinstance(value, Unsupported) for value in literals):
            return False
        typed = iter(cast("list[Value]", literals))
        added, shared = self.steps[-1].added, self._names.setdefault
        related: dict[str, list[str]] = defaultdict(list)
        members: dict[str, list[str]] = defaultdict(list)
        outsiders: dict[str, list[str]] = defaultdict(list)
        values: dict[str, list[Value]] = defaultdict(list)
        for row in rows:
            subject, role, filler, member, concept, negated, name, owner, key, of, text, n, _ = row
            if subject:
                related[role] += shared(subject, subject), shared(filler, filler)
            elif concept:
                members[concept].append(shared(member, member))
            elif negated:
                outsiders[negated].append(shared(member, member))
            elif name:
                members[THING].append(shared(name, name))
            else:
                value = next(typed) if of else int(n) if n else shared(text, text)
                values[key] += shared(owner, owner), value
        for role, ends in related.items():
            added.related.setdefault(role, []).extend(ends)
        for concept, names in members.items():
            added.instances.setdefault(atom(concept), []).extend(names)
        for concept, names in outsiders.items():
            added.instances.setdefault(("not", atom(concept)), []).extend(names)
        for attribute, pairs in values.items():
            added.values.setdefault(attribute, []).extend(pairs)
        self.expressions.attributes.update(values)
        return True

    def retracted(self, element: Element) -> None:
        if self._telling:
            self._begin(Change())
        self._translate(element, self.steps[-1], retracting=True)

    def finish(self) -> Change:
        self._resume()
        if self._unlisted:
            self.warnings.append(f"{self._unlisted} more warnings are not listed.")
        return combine(self.steps)

    def child(self, element: Element) -> None:
        if element.tag == "clearKB":
            element.exactly(0)
            self._resume()
            self.expressions.attributes.clear()
            self.expressions = Expressions(self.expressions.limits, frozenset, self.expressions.owl)
            self.expressions.more_may_follow = True
            self.steps.clear()
            self._begin(Change(clear=True))
        elif element.tag == "header":
            self.steps[-1].header |= header(element)
        elif element.tag != "retract":
            self._telling = True
            self._translate(element, self.steps[-1], retracting=False)

    def _begin(self, step: Change) -> None:
        self.steps.append(step)
        self._telling = False

    def _resume(self) -> None:
        """Translate the tells that waited to see which names are attributes."""
        self.expressions.more_may_follow = False
        for element, step, retracting in self._postponed:
            self._translate(element, step, retracting)
        self._postponed.clear()

    def _translate(self, element: Element, step: Change, retracting: bool) -> None:
        target = step.removed if retracting else step.added
        implied = self.expressions.implied
        implied.clear()
        self.expressions.doubts.clear()
        self.expressions.retracting = retracting
        try:
            if is_owl(element):
                said, annotations = self.expressions.owl.told(element)
                (step.unannotated if retracting else step.annotated).extend(annotations)
            else:
                said = list(statements(element, self.expressions))
        except LostPartError as why:
            said = []
            self._skip(element, str(why))
        except UndeclaredRoleError:
            self._postponed.append((element, step, retracting))
            return
        for doubt in self.expressions.doubts:
            self._warn(doubt)
        for statement in said:
            target.add(self._sharing(statement))
        if not retracting:
            target.axioms.extend(implied)

    def _sharing(self, statement: Term) -> Term:
        """Names recur, and each is kept in memory once."""
        if statement[0] in ("instance", "related", "value"):
            shared = self._names.setdefault
            return tuple([shared(p, p) if type(p) is str else p for p in statement])
        return statement

    def _warn(self, warning: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(warning)
        else:
            self._unlisted += 1

    def _skip(self, element: Element, why: str) -> None:
        names = [
            child.attributes["name"] for child in element.children if "name" in child.attributes
        ]
        about = f" about '{shortened(names[0])}'" if names else ""
        self._warn(
            f"{element}{about} was skipped: {why}. The client has probably left out a part that "
            "it cannot translate, such as a data restriction."
        )
