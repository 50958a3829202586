"""An ontology of ours over TPC-H's tables, and its questions with their SQL as written by hand."""

from digserver.terms.vocabulary import XSD

LARGE, HUGE = 400_000, 480_000


def _c(name: str) -> tuple:
    return ("c", name)


def _from(attribute: str, datatype: str, least: object) -> tuple:
    bound = least if isinstance(least, int) else ("literal", least, XSD + datatype)
    return ("values", 1, attribute, ("facet", XSD + datatype, XSD + "minInclusive", bound))


_PLACED, _HAS_LINE, _OF_PART = (("r", name) for name in ("placed", "hasLine", "ofPart"))
AXIOMS = [
    ("implies", _c("CarMaker"), _c("Manufacturer")),
    ("implies", _c("MachineMaker"), _c("Manufacturer")),
    ("implies", _c("Manufacturer"), _c("Business")),
    ("implies", _c("Builder"), _c("Business")),
    ("subchain", ("chain", _PLACED, _HAS_LINE, _OF_PART), ("r", "bought")),
    ("equivalent", _c("Collector"), ("some", ("r", "bought"), _c("Rarity"))),
    ("equivalent", _c("Large"), _from("total", "decimal", LARGE)),
    ("equivalent", _c("Huge"), _from("total", "decimal", HUGE)),
    (
        "equivalent",
        _c("LateBulk"),
        ("and", _from("quantity", "decimal", 50), _from("shipped", "date", "1998-09-01")),
    ),
    # Of an order that is partly shipped, the tables say neither that it is open nor that it is not.
    ("implies", ("and", _c("Open"), _c("Huge")), _c("Audited")),
    ("implies", ("and", ("not", _c("Open")), _c("Large"), _c("Urgent")), _c("Audited")),
]

_BY_HAND = {
    "Business": """select 'customer/' || cast(c_custkey as varchar) from {customer}
        where c_mktsegment in ('AUTOMOBILE', 'MACHINERY', 'BUILDING')""",
    "Collector": """select distinct 'customer/' || cast(o_custkey as varchar) from {orders}
        where o_orderkey in (select l_orderkey from {lineitem} where l_partkey in
          (select p_partkey from {part} where p_type = 'PROMO PLATED TIN' and p_size = 1))""",
    "Large": f"""select 'order/' || cast(o_orderkey as varchar) from {{orders}}
        where o_totalprice >= {LARGE}""",
    "LateBulk": """select 'line/' || cast(l_orderkey as varchar) || '/' ||
          cast(l_linenumber as varchar)
        from {lineitem} where l_quantity >= 50 and l_shipdate >= date '1998-09-01'""",
    "Audited": f"""select 'order/' || cast(o_orderkey as varchar) from {{orders}}
        where o_orderstatus = 'O' and o_totalprice >= {HUGE}
           or o_orderpriority = '1-URGENT'
              and (o_orderstatus = 'F' and o_totalprice >= {LARGE} or o_totalprice >= {HUGE})""",
}
KINDS = {
    "Business": "a hierarchy",
    "Collector": "a chain",
    "Large": "a value range",
    "LateBulk": "two ranges",
    "Audited": "case analysis",
}
TABLES = ("customer", "orders", "lineitem", "part")


def by_hand(concept: str, tables: dict[str, str]) -> str:
    return _BY_HAND[concept].format(**tables)


def mapping(tables: dict[str, str]) -> dict[str, dict]:
    """``tables`` has what stands for each table in a query."""
    keys = {
        "customer": ("customer/{}", "c_custkey"),
        "orders": ("order/{}", "o_orderkey"),
        "lineitem": ("line/{}/{}", "l_orderkey, l_linenumber"),
        "part": ("part/{}", "p_partkey"),
    }

    def concept(table: str, condition: str) -> dict:
        template, key = keys[table]
        query = f"select {key} from {tables[table]} where {condition}"
        return {"query": query, "template": template}

    def link(table: str, columns: str, subject: str, filler: str | None = None) -> dict:
        entry = {"query": f"select {columns} from {tables[table]}", "subject": subject}
        return entry | ({"object": filler} if filler else {})

    line, line_key = keys["lineitem"]
    return {
        "concepts": {
            "CarMaker": concept("customer", "c_mktsegment = 'AUTOMOBILE'"),
            "MachineMaker": concept("customer", "c_mktsegment = 'MACHINERY'"),
            "Builder": concept("customer", "c_mktsegment = 'BUILDING'"),
            "Rarity": concept("part", "p_type = 'PROMO PLATED TIN' and p_size = 1"),
            "Open": concept("orders", "o_orderstatus = 'O'"),
            "Urgent": concept("orders", "o_orderpriority = '1-URGENT'"),
        },
        "negated_concepts": {"Open": concept("orders", "o_orderstatus = 'F'")},
        "roles": {
            "placed": link("orders", "o_custkey, o_orderkey", "customer/{}", "order/{}"),
            "hasLine": link("lineitem", f"l_orderkey as k, {line_key}", "order/{}", line),
            "ofPart": link("lineitem", f"{line_key}, l_partkey", line, "part/{}"),
            "suppliedBy": link("lineitem", f"{line_key}, l_suppkey", line, "supplier/{}"),
        },
        "attributes": {
            "total": link("orders", "o_orderkey, o_totalprice", "order/{}"),
            "quantity": link("lineitem", f"{line_key}, l_quantity", line),
            "shipped": link("lineitem", f"{line_key}, l_shipdate", line),
        },
    }
