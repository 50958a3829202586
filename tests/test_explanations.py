"""Each explanation is told, entails its claim, and stops doing so if any statement is left out."""

import random

import pytest
from lxml import etree

from digserver.errors import InconsistentError
from digserver.explanation import INCONSISTENCY, explain, parse_claim
from digserver.explanation.locality import module
from digserver.explanation.minimising import minimal_subset
from digserver.manchester.rendering import render_statement
from digserver.service.kb import KB
from digserver.service.naming import names_of
from digserver.terms.statements import BOTTOM, TOP
from digserver.terms.vocabulary import OWL
from tests.everyday import EXAMPLES, kb_of, lubm_files


def entails(service, statements, claim, unique_names):
    """By refutation with the tableau: not the ask, nor the module, that explaining uses."""
    match claim:
        case ("instance", individual, concept):
            denial = ("instance", individual, ("not", concept))
        case ("related", subject, role, filler):
            denial = ("instance", subject, ("all", role, ("not", ("one_of", filler))))
        case ("implies", sub, sup):
            denial = ("implies", TOP, ("some", ("r", "fresh"), ("and", sub, ("not", sup))))
    with service.temporary(unique_names, engine="tableau") as kb:
        kb.tell([*statements, denial])
        return not kb.ask(("consistent",)).value


def checked(service, kb, claim):
    reasons = explain(service, kb, claim)
    assert all(kb.is_told(reasons))
    assert entails(service, reasons, claim, kb.unique_names)
    for reason in reasons:
        rest = [other for other in reasons if other != reason]
        assert not entails(service, rest, claim, kb.unique_names), reason
    return reasons


def explained(service, kb, text=None):
    names = names_of(kb)
    claim = parse_claim(text, names) if text else INCONSISTENCY
    return {render_statement(reason, names) for reason in checked(service, kb, claim)}


def test_case_analysis_needs_every_statement(service):
    kb = kb_of(service, EXAMPLES / "iocaste.xml")
    assert len(explained(service, kb, "iocaste Type Ans")) == 7


def test_an_unsatisfiable_class(service):
    assert explained(
        service, kb_of(service, EXAMPLES / "bakery.ofn"), "VeganBrioche SubClassOf Nothing"
    ) == {
        "VeganBrioche SubClassOf Brioche",
        "VeganBrioche SubClassOf VeganBread",
        "Brioche SubClassOf contains some EnrichedDough",
        "EnrichedDough SubClassOf Dough and (contains some Butter)",
        "Butter SubClassOf AnimalProduct",
        "Transitive: contains",
        "VeganBread EquivalentTo Bread and (contains only (not AnimalProduct))",
    }


@pytest.mark.parametrize(
    "claim",
    [
        "iocaste Type Grandmother",
        "thebes Type not Man",
        "antigone Type Princess and generation some integer[> 2]",
        "laius hasDescendant thersandros",
        "Grandmother SubClassOf Mother",
    ],
)
def test_claims_about_thebes(service, claim):
    assert explained(service, kb_of(service, EXAMPLES / "thebes.ttl"), claim)


def test_a_tautology_needs_nothing_and_a_non_answer_has_no_explanation(service):
    kb = kb_of(service, EXAMPLES / "thebes.ttl")
    assert explained(service, kb, "haemon Type King or not King") == set()
    assert explain(service, kb, parse_claim("haemon Type King", names_of(kb))) is None
    assert explain(service, kb, INCONSISTENCY) is None


def test_a_subsumption_that_rests_on_a_fact(service):
    kb = kb_of(service, ":A rdfs:subClassOf [ owl:oneOf (:a) ] . :a a :B . :b a :B .")
    assert explained(service, kb, "A SubClassOf B") == {"A SubClassOf {a}", "a Type B"}


def test_an_inconsistency(service):
    kb = kb_of(
        service,
        EXAMPLES / "thebes.ttl",
        "@prefix : <http://example.org/thebes#> . :haemon :ruled :ismene .",
    )
    assert {"haemon ruled ismene", "ruled Range City", "City DisjointWith Person"} < explained(
        service, kb
    )
    with pytest.raises(InconsistentError):
        explain(service, kb, ("instance", "x", TOP))


def test_an_inconsistency_through_unique_names(service):
    r = ("r", "r")
    clash = [("functional", r), ("related", "a", r, "b"), ("related", "a", r, "c")]
    kb = service.create(unique_names=True)
    kb.tell([*clash, ("related", "b", r, "c")])
    assert set(checked(service, kb, INCONSISTENCY)) == set(clash)


def test_names_that_are_merged_stay_merged(service):
    r, a, b = ("r", "r"), ("c", "A"), ("c", "B")
    reasons = [("same", "y", "z"), ("instance", "z", a), ("implies", a, b)]
    clash_if_apart = [("functional", r), ("related", "x", r, "y"), ("related", "x", r, "z")]
    kb = service.create(unique_names=True)
    kb.tell([*clash_if_apart, ("range", r, ("c", "C")), *reasons])
    assert set(checked(service, kb, ("instance", "y", b))) == set(reasons)
    assert set(checked(service, kb, ("instance", "z", b))) == set(reasons[1:])


def test_a_name_that_is_one_too_many(service):
    crowded = [("implies", TOP, ("one_of", "a")), ("instance", "b", TOP)]
    kb = service.create(unique_names=True)
    kb.tell([*crowded, ("instance", "a", ("c", "A"))])
    assert set(checked(service, kb, INCONSISTENCY)) == set(crowded)


def random_statements(rng):
    def role():
        return (rng.choice(["r", "r", "inv"]), rng.choice("rs"))

    def concept(depth):
        match rng.choice("cccnaosAlm1v") if depth else "c":
            case "c":
                return rng.choice([*(("c", name) for name in "ABCDEF"), TOP])
            case "n":
                return ("not", concept(depth - 1))
            case "a" | "o" as kind:
                return ("and" if kind == "a" else "or", concept(depth - 1), concept(depth - 1))
            case "s" | "A" as kind:
                return ("some" if kind == "s" else "all", role(), concept(depth - 1))
            case "l" | "m" as kind:
                tag = "atleast" if kind == "l" else "atmost"
                return (tag, rng.randrange(3), role(), concept(depth - 1))
            case "1":
                return ("one_of", rng.choice("abc"))
        return ("values", rng.randrange(1, 3), "p", ("min", rng.randrange(3)))

    makers = [
        *[lambda: ("implies", concept(1), concept(2))] * 3,
        lambda: ("equivalent", concept(0), concept(1)),
        lambda: ("disjoint", concept(0), concept(1)),
        lambda: (rng.choice(["domain", "range"]), role(), concept(1)),
        lambda: (rng.choice(["subrole", "equivalent_roles"]), role(), role()),
        lambda: ("functional", role()),
        lambda: (rng.choice(["same", "different"]), *rng.sample("abc", 2)),
        lambda: ("attribute_domain", "p", concept(0)),
        *[lambda: ("instance", rng.choice("abc"), concept(1))] * 2,
        *[lambda: ("related", rng.choice("abc"), ("r", rng.choice("rs")), rng.choice("abc"))] * 2,
        lambda: ("value", rng.choice("abc"), "p", rng.randrange(3)),
    ]
    return [rng.choice(makers)() for _ in range(9)]


@pytest.mark.parametrize("seed", range(30))
def test_random_kbs(service, seed):
    statements = random_statements(random.Random(seed))
    kb = service.create(unique_names=bool(seed % 2))
    kb.tell(statements)
    claims = [INCONSISTENCY]
    if kb.ask(("consistent",)).value:
        classes = [("c", name) for name in "ABCD"]
        claims = [("instance", i, c) for i in "ab" for c in classes]
        claims += [("implies", c, d) for c in classes[:2] for d in [*classes[2:], BOTTOM]]
    for claim in claims:
        if entails(service, statements, claim, kb.unique_names):
            checked(service, kb, claim)
        else:
            assert explain(service, kb, claim) is None


def test_a_module_leaves_out_what_cannot_matter():
    a, b, c, d, e = (("c", name) for name in "ABCDE")
    chain = [("implies", a, b), ("implies", b, c)]
    others = [
        ("implies", d, a),
        ("implies", c, e),
        ("instance", "x", e),
        ("transitive", ("r", "r")),
    ]
    assert module(others + chain, ("implies", a, c)) == chain


ROLES = [("r", name) for name in "rst"]
TOP_ROLE, BOTTOM_ROLE = (("r", f"{OWL}{end}ObjectProperty") for end in ("top", "bottom"))
X, Y = ("var", "x"), ("var", "y")


def owl2_cases():
    """Each is a claim, and statements that are all needed for it."""
    (r, s, t), (a, b) = ROLES, (("c", name) for name in "AB")
    link, back = ("related", "i", r, "j"), ("related", "j", r, "i")
    values = [("value", name, "p", 1) for name in "ij"]
    rule = ("rule", ("body", ("instance", X, a)), ("head",))
    return [
        (("related", "i", t, "k"),
         [("subchain", ("chain", r, s), t), link, ("related", "j", s, "k")]),
        (("implies", TOP, a), [("reflexive", r), ("range", r, a)]),
        (("implies", a, b), [("implies", a, ("self", r)), ("range", r, b)]),
        (("implies", a, BOTTOM), [("implies", a, ("self", r)), ("irreflexive", r)]),
        (("implies", TOP, a), [("range", TOP_ROLE, a)]),
        (("implies", TOP, a), [("equivalent_roles", r, TOP_ROLE), ("domain", r, a)]),
        (INCONSISTENCY, [("equivalent_roles", r, BOTTOM_ROLE), link]),
        (INCONSISTENCY, [("related", "i", BOTTOM_ROLE, "j")]),
        (INCONSISTENCY, [("asymmetric", r), link, back]),
        (INCONSISTENCY, [("disjoint_roles", r, s), ("subrole", r, s), link]),
        (INCONSISTENCY, [("disjoint_attributes", "p", "q"), ("subattribute", "p", "q"), values[0]]),
        (("same", "i", "j"), [("key", TOP, ("roles",), ("attributes", "p")), *values]),
        (("instance", "j", a),
         [("rule", ("body", ("related", X, r, Y)), ("head", ("instance", Y, a))), link]),
        (INCONSISTENCY, [rule, ("instance", "i", a)]),
        (("transitive", s), [("transitive", r), ("equivalent_roles", r, s)]),
    ]  # fmt: skip


NOISE = [("implies", ("c", "N"), ("self", ("r", "n"))), ("asymmetric", ("r", "m"))]


@pytest.mark.parametrize(("claim", "needed"), owl2_cases())
def test_a_module_keeps_what_owl_2_needs(claim, needed):
    assert set(module([*NOISE, *needed], claim)) == set(needed)


@pytest.mark.parametrize(("claim", "needed"), owl2_cases())
def test_explanations_in_owl_2(service, claim, needed):
    kb = service.create(unique_names=False)
    kb.tell([*NOISE, *needed])
    assert set(explain(service, kb, claim)) == set(needed)


def test_a_rule_needs_a_named_individual(service):
    a = ("c", "A")
    needed = {("rule", ("body", ("instance", X, a)), ("head",)), ("implies", TOP, a)}
    kb = service.create(unique_names=False)
    kb.tell([*needed, ("instance", "i", TOP)])
    assert set(explain(service, kb, INCONSISTENCY)) == {*needed, ("instance", "i", TOP)}


def test_minimising_takes_few_tests():
    needed, tests = {3, 4000, 4001, 9999}, []

    def suffices(items):
        tests.append(len(items))
        return needed <= set(items)

    assert set(minimal_subset(list(range(10_000)), suffices)) == needed
    assert len(tests) < 100
    assert minimal_subset(list(range(100)), suffices) is None


async def test_the_dig_ask(client, service):
    kb = kb_of(service, EXAMPLES / "happy.xml")
    asks = "".join(
        f'<explain id="{who}"><instanceof><individual name="{who}"/><catom name="Happy"/>'
        "</instanceof></explain>"
        for who in ("kate", "bob")
    )
    asks += '<explain id="kb"/><explain id="bad"><top/></explain><consistentKB id="plain"/>'
    response = await client.post("/", data=f'<asks uri="{kb.uri}">{asks}</asks>')
    answers = list(etree.fromstring(await response.read()))
    tags = [etree.QName(answer).localname for answer in answers]
    assert tags == ["explanation", "false", "false", "error", "true"]
    assert "lisa Type Pretty" in [statement.get("manchester") for statement in answers[0]]

    copy = service.create()
    tells = "".join(etree.tostring(statement[0]).decode() for statement in answers[0])
    await client.post("/", data=f'<tells uri="{copy.uri}">{tells}</tells>')
    assert copy.ask(("instances", ("c", "Happy"))).value == ["kate"]


def test_pizza(service, shared):
    kb = kb_of(service, shared / "owl/pizza.owl")
    assert "hasTopping Domain Pizza" in explained(service, kb, "IceCream SubClassOf Nothing")
    assert len(explained(service, kb, "CheeseyVegetableTopping SubClassOf Nothing")) == 3
    assert explained(service, kb, "Margherita SubClassOf VegetarianPizza")


def test_lubm_instances_are_explained_from_their_support(service, shared, tmp_path, monkeypatch):
    kb = kb_of(service, *lubm_files(shared, tmp_path))
    sizes, tell = [], KB.tell
    monkeypatch.setattr(KB, "tell", lambda kb, told: (sizes.append(len(told)), tell(kb, told)))
    monkeypatch.delattr(KB, "statements")
    for name in ("Chair", "Student", "Employee"):
        concept = ("c", f"http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#{name}")
        assert checked(
            service, kb, ("instance", min(kb.ask(("instances", concept)).value), concept)
        )
    assert max(sizes) < 200
