"""The commands that work on files. docs/cli.md has their ordinary output, and is tested too."""

import csv
import gzip
import io
import json
import os
import pty
import socket
import subprocess
import sys

import pytest

from digserver.cli.terminal import Progress
from digserver.config import Settings, load_settings
from digserver.explanation import explain
from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.service import Service
from digserver.service.naming import names_of
from digserver.sparql.evaluation import run_query
from tests.everyday import EXAMPLES, lubm_files, lubm_queries, serving

THEBES = EXAMPLES / "thebes.ttl"


def test_exit_statuses(digserver, turtle, tmp_path):
    clash = turtle(":a a :A, [ owl:complementOf :A ] .")
    assert digserver("check", THEBES).status == 0
    assert digserver("check", clash).status == 1
    assert digserver("query", clash, "--instances", "A").status == 1
    assert digserver("explain", clash).lines[0] == "The knowledge base is inconsistent because:"
    assert digserver("explain", THEBES, "--instance", "haemon", "King").status == 1
    for bad in (tmp_path / "absent.owl", tmp_path, turtle(":a :b")):
        done = digserver("check", THEBES, bad)
        assert (done.status, done.out, str(bad) in done.err) == (2, "", True)


def test_owl_names_may_be_one_individual(digserver, turtle):
    twins = turtle(":r a owl:FunctionalProperty . :a :r :b, :c . :b a :B .")
    assert digserver("query", twins, "--instances", "B").lines == ["b", "c"]
    done = digserver("check", twins, "--unique-names")
    assert (done.status, "--no-unique-names" in done.out) == (1, True)
    assert "with unique names" in digserver("explain", twins, "--unique-names").out


def test_what_is_left_out_is_listed(digserver, turtle):
    file = turtle("<urn:t> owl:imports <urn:absent> . :C rdfs:subclassOf :D . :a a :A .")
    done = digserver("check", file)
    assert (done.status, "urn:absent" in done.err, "--ignore-imports" in done.err) == (
        2,
        True,
        True,
    )
    done = digserver("query", file, "--ignore-imports", "--skip-unsupported", "--instances", "A")
    assert (done.status, done.out) == (0, "a\n")
    assert "urn:absent" in done.err and "subclassOf" in done.err


def test_the_tree_and_its_owl(digserver, turtle):
    file = turtle(
        ":A owl:equivalentClass :B . :C rdfs:subClassOf :A, :D . :E rdfs:subClassOf :C, :A ."
        ":All owl:equivalentClass owl:Thing . :None rdfs:subClassOf :C, [ owl:complementOf :D ] ."
    )
    tree = [
        "Thing = All",
        "  A = B",
        "    C",
        "      E",
        "  D",
        "    C (see above)",
        "Nothing (unsatisfiable)",
        "  None",
    ]
    assert digserver("classify", file).lines == tree
    file.write_text(digserver("classify", file, "--format", "owl").out)
    assert digserver("classify", file).lines == tree


def test_text_stays_text(digserver, turtle, tmp_path):
    texts = ["=1+1", "+x", "-x", "@x", "\tx", " =x", 'a,"b"\nc', "\x1b[2J"]
    data = turtle(" ".join(f":a :p {json.dumps(text)} ." for text in texts) + ":a :p -5 .")
    (tmp_path / "q.rq").write_text("SELECT ?v { :a :p ?v }", encoding="utf-16")
    query = ("query", data, "--sparql", tmp_path / "q.rq")
    cells = {row[0] for row in csv.reader(io.StringIO(digserver(*query, "--format", "csv").out))}
    assert cells == {"v", "-5", *texts[6:], *("'" + text for text in texts[:6])}
    bindings = json.loads(digserver(*query, "--format", "json").out)["results"]["bindings"]
    assert {row["v"]["value"] for row in bindings} == {"-5", *texts}
    table = digserver(*query)
    assert len(table.lines) == 2 + 9 and "\x1b" not in table.out


RICH = """
:p a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:domain :A ; rdfs:range xsd:boolean .
:q rdfs:subPropertyOf :t . :s owl:inverseOf :r . :t a owl:DatatypeProperty .
:A rdfs:subClassOf [ owl:onProperty :q ;
    owl:minQualifiedCardinality 2 ; owl:onDataRange xsd:byte ] .
:a :p true ; :q 1.50, "é<"@fr, "a\\r\\nb", 7 ; :r [ a :A ] ; owl:differentFrom :b .
"""


@pytest.mark.parametrize("syntax", ["dig", "owl"])
def test_converting_keeps_the_meaning(digserver, turtle, tmp_path, syntax):
    original, converted = turtle(RICH), tmp_path / "converted.gz"
    text = digserver("convert", original, "--format", syntax).out
    converted.write_bytes(gzip.compress(text.encode()))
    query = tmp_path / "q.rq"
    query.write_text("SELECT ?p ?v { :a ?p ?v } ORDER BY ?p ?v")

    def seen(file):
        rows = json.loads(digserver("query", file, "--sparql", query, "--format", "json").out)
        named = [row for row in rows["results"]["bindings"] if row["v"]["type"] != "bnode"]
        return named, digserver("query", file, "--instances", "r some (q min 2 xsd:byte)").lines

    assert seen(converted) == seen(original)
    assert seen(original)[1] == ["a"]


def test_files_are_written_in_utf8_in_any_locale():
    command = [sys.executable, "-m", "digserver", "convert", THEBES, "--format", "owl"]
    written = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "Κρέων" in written.decode()


def test_compile_prints_a_program(digserver):
    assert ":-" in digserver("compile", EXAMPLES / "happy.xml").out


@pytest.mark.parametrize(
    "settings", [Settings().updated(server={"token": "sesame"}, limits={"cardinality": 100})]
)
def test_load_onto_a_server(digserver, service, turtle, monkeypatch):
    with serving(service) as url:
        refused = digserver("load", THEBES, "--server", url)
        assert (refused.status, "DIGSERVER_TOKEN" in refused.err) == (3, True)
        monkeypatch.setenv("DIGSERVER_TOKEN", "sesame")
        (uri,) = digserver("load", THEBES, "--server", url).lines
        too_many = turtle(":A rdfs:subClassOf [ owl:onProperty :r ; owl:minCardinality 101 ] .")
        assert "limits.cardinality" in digserver("load", too_many, "--server", url).err
        assert [kb.uri for kb in service.list()] == [uri]
        assert not service.get(uri).unique_names
        assert set(service.get(uri).statements()) == set(
            read_sources([Source.of(THEBES)]).statements
        )


def test_loading_owl_into_a_database_says_that_names_are_not_unique(digserver, tmp_path):
    assert (
        'uniqueNames="false"' in digserver("load", THEBES, "--into", f"sqlite:///{tmp_path}/t").err
    )


def test_load_into_a_database(digserver, tmp_path):
    done = digserver("load", EXAMPLES / "happy.xml", "--into", f"sqlite:///{tmp_path}/happy.db")
    assert "axioms (1)" in done.err
    (tmp_path / "source.toml").write_text(done.out)
    settings = load_settings(tmp_path / "source.toml")
    with Service(settings) as service:
        kb = service.create(source=next(iter(settings.sources)))
        kb.tell(read_sources([Source.of(EXAMPLES / "happy.xml")]).statements.axioms)
        result = run_query(kb, "SELECT ?x ?y { ?x a :Happy ; :hasChild ?y }", names_of(kb))
        assert result.rows == [("kate", "bob")]
        assert len(explain(service, kb, ("instance", "kate", ("c", "Happy")))) == 5
        assert run_query(kb, "SELECT ?x { ?x a :Clever }", names_of(kb)).rows == [("lisa",)]
        bare = service.create(source=next(iter(settings.sources)))
        assert len(run_query(bare, "SELECT * { ?x <hasChild> ?y }", names_of(bare)).rows) == 2


def test_load_says_when_there_is_no_server(digserver):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = digserver("load", THEBES, "--server", f"http://127.0.0.1:{unused.getsockname()[1]}")
    assert (done.status, "cannot reach" in done.err) == (3, True)


def test_progress_shows_on_a_terminal_and_is_wiped(monkeypatch):
    screen, terminal = pty.openpty()
    with open(terminal, "w") as stderr:
        monkeypatch.setattr(sys, "stderr", stderr)
        with Progress() as progress:
            progress.show("Classifying")
            assert b"Classifying" in os.read(screen, 1000)
        assert os.read(screen, 1000).endswith(b"\r\x1b[K")
    os.close(screen)


def test_help_loads_no_heavy_library():
    script = "import sys, digserver.cli as c; c.build_parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"rdflib", "sqlalchemy", "janus_swi", "aiohttp", "lark", "lxml"} & set(loaded)


def test_pizza(digserver, shared):
    pizza = shared / "owl/pizza.owl"
    empty = ["Nothing (unsatisfiable)", "  CheeseyVegetableTopping", "  IceCream"]
    assert digserver("classify", pizza).lines[-3:] == empty
    explanation = digserver("explain", pizza).lines
    assert [line for line in explanation if line.endswith(":")] == [
        "CheeseyVegetableTopping is unsatisfiable because:",
        "IceCream is unsatisfiable because:",
    ]
    assert "  IceCream SubClassOf hasTopping some FruitTopping" in explanation


def test_lubm(digserver, shared, tmp_path):
    files = lubm_files(shared, tmp_path)
    for path, count in lubm_queries(shared).items():
        done = digserver(
            "query", *files, "--sparql", path, "--format", "csv", "--engine", "compiled"
        )
        assert (len(done.lines) - 1, done.err) == (count, ""), path.name


def test_dig_files_share_their_attributes_and_retractions(digserver, tmp_path):
    value = '<value><individual name="{}"/><attribute name="p"/><ival>1</ival></value>'.format
    tells = [
        '<impliesc><some><ratom name="p"/><top/></some><catom name="A"/></impliesc>',
        value("kept") + value("withdrawn"),
        f"<retract>{value('withdrawn')}</retract>",
    ]
    files = [tmp_path / f"{number}.xml" for number in range(3)]
    for file, text in zip(files, tells, strict=True):
        file.write_text(f"<tells>{text}</tells>")
    assert digserver("query", *files, "--instances", "A").lines == ["kept"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_dig_file_may_be_encoded_as_a_request_may(digserver, tmp_path, encoding):
    text = '\n<?xml version="1.0" encoding="UTF-8"?><tells><defindividual name="Zoë"/></tells>'
    (tmp_path / "kb.xml").write_text(text, encoding)
    assert digserver("query", tmp_path / "kb.xml", "--instances", "Thing").lines == ["Zoë"]


def test_a_query_file_may_end_its_lines_in_carriage_returns(digserver, tmp_path):
    (tmp_path / "q.rq").write_bytes(b"# a comment\rASK {}\r")
    assert digserver("query", THEBES, "--sparql", tmp_path / "q.rq").lines == ["true"]
