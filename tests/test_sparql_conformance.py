"""SPARQL against the W3C's tests, and against pyoxigraph on random queries."""

import random
import re

import pyoxigraph
import pytest

from digserver.errors import InputError
from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.sparql.evaluation import run_query
from digserver.sparql.results import as_csv
from tests import w3c_sparql as w3c
from tests.everyday import kb_of

INTEGERS_ARE_KEPT_BY_VALUE = {
    *("distinct-1", "distinct-9", "dawg-str-1", "dawg-str-2", "eq-graph-1", "open-eq-01", "tsv03"),
    *("sameTerm-simple", "sameTerm-eq", "sameTerm-not-eq"),
}
DATA_IS_ILL_TYPED = {"eq-bool", *(f"open-eq-{number:02}" for number in range(7, 13))}


def solutions(result):
    if result.boolean is not None:
        return result.boolean
    rows = (zip(result.variables, row, strict=True) for row in result.rows)
    return [{name: cell for name, cell in row if cell is not None} for row in rows]


@pytest.mark.parametrize("infer", [True, False], ids=["OWL Direct", "told"])
def test_the_w3c_suite(service, shared, infer):
    folder, kbs, wrong, refused = shared / "sparql", {}, set(), set()
    cases = [case for case in w3c.cases(folder) if (case["regime"] != "simple") == infer]
    for case in cases:
        name, query = case["id"].rpartition("/")[2], folder / case["query"]
        files = tuple(path for part in case["data"] if (path := folder / part).stat().st_size)
        try:
            if files not in kbs:
                content = read_sources(list(map(Source.of, files)))
                kbs[files] = service.create(False, content=content.change)
        except InputError:
            refused.add(name)
            continue
        text = query.read_text(encoding="utf-8")
        result = run_query(kbs[files], f"BASE <{query.as_uri()}> {text}", infer=infer)
        is_csv = case["result"].endswith(".csv")
        if not w3c.agree(
            w3c.csv_solutions(as_csv(result)) if is_csv else solutions(result),
            w3c.expected(folder / case["result"]),
            ordered=bool(re.search(r"(?i)order by[^}]*$", text)) and not result.is_graph,
            lax=case.get("lax_cardinality"),
        ):
            wrong.add(name)
    known = (47, set(), set()) if infer else (470, INTEGERS_ARE_KEPT_BY_VALUE, DATA_IS_ILL_TYPED)
    assert (len(cases), wrong, refused) == known


class Queries:
    """EXISTS holds only triples and filters, since engines differ on the rest within it."""

    def __init__(self, seed):
        self.random, self.fresh = random.Random(seed), 0

    def pick(self, choices):
        return self.random.choice(choices.split())

    def variable(self):
        return self.pick("?a ?b ?c ?d")

    def node(self):
        return self.variable() if self.random.random() < 0.85 else self.pick(":i0 :i1 :i2")

    def triple(self):
        if self.random.random() < 0.2:
            return f"{self.node()} a {self.pick(':A :B')} ."
        verb = self.pick(":p :p :q :q :n :n :p/:q ^:q :p+ (:p/^:q)+")
        return f"{self.node()} {verb} {self.variable() if verb == ':n' else self.node()} ."

    def test(self):
        x, y = self.variable(), self.variable()
        inner = self.random.choice(["", f"FILTER ({x} != {y})"])
        return self.random.choice(
            [
                *(f"BOUND({x})", f"!BOUND({x})", f"{x} != {y}", f"{x} > 1", f"{x} = :i1"),
                f"{x} IN (:i0, :i2) || {y} < 2",
                f"{self.pick('EXISTS NOT')} {{ {self.triple()} {inner} }}".replace(
                    "NOT", "NOT EXISTS"
                ),
            ]
        )

    def part(self, depth):
        kind = self.pick(
            "triple triple triple filter values" + " optional minus union group select" * depth
        )
        match kind:
            case "triple":
                return self.triple()
            case "filter":
                return f"FILTER ({self.test()})"
            case "values":
                rows = (
                    f"({self.pick(':i0 :i1 UNDEF')} {self.pick(':i1 :i2 1 UNDEF')})" for _ in "123"
                )
                names = " ".join(self.random.sample(["?a", "?b", "?c"], 2))
                return f"VALUES ({names}) {{ {' '.join(rows)} }}"
            case "union":
                return f"{self.group(depth - 1)} UNION {self.group(depth - 1)}"
            case "select":
                return f"{{ {self.select(depth - 1)} }}"
        return f"{kind.replace('group', '')} {self.group(depth - 1)}"

    def group(self, depth):
        parts = (self.part(depth) for _ in range(self.random.randint(0, 2)))
        return f"{{ {self.triple()} {' '.join(parts)} }}"

    def select(self, depth):
        x, self.fresh = self.variable(), self.fresh + 1
        count = f"COUNT({self.pick('* ?a ?b DISTINCT?c')}) AS ?k{self.fresh}"
        head = self.random.choice(["*", "?a ?b", f"DISTINCT {x}", f"{x} ({count})"])
        tail = f"GROUP BY {x}" if "COUNT" in head else self.random.choice(["", "LIMIT 100000"])
        return f"SELECT {head} {self.group(depth)} {tail}"


@pytest.mark.parametrize("seed", range(2))
def test_random_queries_agree_with_pyoxigraph(service, seed):
    queries, prefix = Queries(seed), "PREFIX : <http://example.org/t#> "
    names = ":i0 :i1 :i2 :i3 :i4"
    data = " ".join(
        f"{queries.pick(names)} {verb} {queries.pick(ends)} ."
        for verb, ends in ((":p", names), (":q", names), (":n", "0 1 2 3"), ("a", ":A :B"))
        for _ in range(7)
    )
    kb, store = kb_of(service, data), pyoxigraph.Store()
    store.load(prefix + data, pyoxigraph.RdfFormat.TURTLE)
    for number in range(80):
        query = prefix + queries.select(2)
        found = solutions(run_query(kb, query, infer=number % 3 > 0))
        assert w3c.agree(found, w3c.solutions(store.query(query))), f"{data}\n{query}"
