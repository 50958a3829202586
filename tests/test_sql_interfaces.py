"""A source as the commands and the Python API see it, with its labels."""

import shutil
from pathlib import Path

import pytest

from digserver import KnowledgeBase
from digserver.errors import ConfigError, InputError, UndecidedError
from digserver.service.naming import names_of
from tests.sources import only

SHOP = Path(__file__).resolve().parents[1] / "examples" / "shop"
ID = "http://example.org/shop/"


@pytest.fixture
def shop(tmp_path):
    return Path(shutil.copytree(SHOP, tmp_path / "shop"))


def over(shop, source="shop"):
    return [shop / "shop.ttl", "--config", shop / "shop.toml", "--source", source]


def test_query_shows_the_statement_that_it_sent(digserver, shop):
    arguments = ["--sparql", shop / "debtors.rq", "--format", "csv", "--show-sql"]
    done = digserver("query", *over(shop), *arguments)
    assert done.lines == [
        "customer,drink,price",
        f"{ID}customer/3,{ID}product/T-2,9",
        f"{ID}customer/2,{ID}product/C-1,14.25",
    ]
    assert done.err.count("WITH ") == 1 and "-- 2 rows" in done.err


def test_reason_writes_what_follows_from_the_rows(digserver, shop):
    done = digserver("reason", *over(shop), "--inferences-only", "--format", "ntriples")
    spenders = [line.split()[0] for line in done.lines if line.endswith("#BigSpender> .")]
    assert sorted(spenders) == [f"<{ID}customer/1>", f"<{ID}customer/3>"]


def test_check_finds_and_explain_names_the_rows_that_contradict(digserver, shop):
    assert digserver("check", *over(shop)).status == 0
    with (shop / "shop.ttl").open("a") as ontology:
        ontology.write(":Debtor owl:disjointWith :BigSpender .\n")
    assert digserver("check", *over(shop)).status == 1
    done = digserver("explain", *over(shop), "--labels")
    assert "  'Chen Wei' placed" in done.out and "104> paid false" in done.out
    assert "Amara" not in done.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--source", "shop"], "--source needs --config"),
        (["--show-sql"], "--show-sql needs --source"),
        (["--config", SHOP / "shop.toml", "--source", "shpo"], "no source 'shpo'; it has shop"),
    ],
)
def test_a_wrong_choice_of_source_is_named(digserver, arguments, message):
    done = digserver("check", SHOP / "shop.ttl", *arguments)
    assert done.status == 2 and message in done.err


def test_the_api_takes_a_source_of_a_file(shop):
    with KnowledgeBase(source="shop", config=shop / "shop.toml").load(shop / "shop.ttl") as kb:
        with kb.sql() as sent:
            assert kb.instances("Debtor") == [f"{ID}customer/2", f"{ID}customer/3"]
        assert [statement.rows for statement in sent] == [2]
        assert kb.values("Amara Okafor", "locatedIn") == [
            f"{ID}region/Highlands",
            f"{ID}town/Crow%27s%20Nest",
        ]
        assert kb.label("id:product/T-1") == "Assam"
    with pytest.raises(InputError, match="config="):
        KnowledgeBase(source="shop")
    with pytest.raises(ConfigError, match="prefixes must be a table"):
        KnowledgeBase(source={"url": "duckdb://", "prefixes": "ex"})


@only("sqlite")
def test_rows_past_the_limit_are_not_searched_for_an_explanation(db):
    db.run(*db.table("t", ["INTEGER"], [(k,) for k in range(20)]))
    concepts = {"A": "select * from t", "B": "select 7"}
    with KnowledgeBase(source={"url": db.url, "concepts": concepts, "row_limit": 10}) as kb:
        kb.tell("A DisjointWith B")
        assert not kb.is_consistent()
        with pytest.raises(UndecidedError, match="row_limit"):
            kb.explain()


def test_labels_are_fetched_together_and_as_they_are_now(db, statements):
    rows = [(1, "Ann"), (2, "Bo"), (3, "Bo"), (4, None), *((k, f"L{k}") for k in range(5, 50))]
    db.run(*db.table("t", ["INTEGER", "TEXT"], rows))
    entry = {"query": "select * from t", "language": "en"}
    names = names_of(db.kb(labels={"people": entry}, template="urn:p:{}"))
    view, individuals = names.labelled(), [f"urn:p:{k}" for k in range(1, 50)]
    view.expect(individuals)
    shown = [view.short(name, "individual") for name in individuals]
    assert shown[:5] == ["Ann", "Bo (urn:p:2)", "Bo (urn:p:3)", "urn:p:4", "L5"]
    assert len(statements) == 2
    assert [names.resolve(text, "individual")[1] for text in shown[:5]] == individuals[:5]
    with pytest.raises(InputError, match="ambiguous"):
        names.resolve("Bo", "individual")
    db.run(*db.table("t", ["INTEGER", "TEXT"], [(1, "Anna")]))
    assert names.labelled().short("urn:p:1", "individual") == "Anna"
