"""Inferences and documents: ``reason``, ``convert`` and ``check``."""

import gzip
import io
import json
import random
import re
from pathlib import Path

import pytest
import rdflib

from bench.jars import NoJavaError
from digserver import KnowledgeBase
from digserver.cli.terminal import Progress
from digserver.errors import InputError
from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.saving import document, save
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, collect
from digserver.terms.vocabulary import RDFS, STRING
from tests import round_trips
from tests.everyday import EXAMPLES
from tests.round_trips import SUFFIXES, differences

T = "http://example.org/t#"
FAMILY = """
:Mother owl:equivalentClass :Mum, [ owl:intersectionOf ( :Woman :Parent ) ] .
:Parent owl:equivalentClass [ owl:onProperty :child ; owl:someValuesFrom owl:Thing ] .
:Woman rdfs:subClassOf :Person . :Parent rdfs:subClassOf :Person .
:Never rdfs:subClassOf :Woman, [ owl:complementOf :Person ] .
:daughter rdfs:subPropertyOf :child . :child rdfs:subPropertyOf :kin .
:mother a owl:FunctionalProperty . :nickname rdfs:subPropertyOf :name .
:Woman rdfs:subClassOf [ owl:onProperty :sex ; owl:hasValue "f" ] .
:ann a :Woman ; :daughter :bea, [ a :Woman ] ; :nickname "Annie" . :bea :mother :ann, :anna .
"""
ROLES = ("daughter", "child", "kin")
VALUES = (("nickname", "Annie"), ("name", "Annie"), ("sex", "f"))
EVERY_KIND = (Path(__file__).parent / "fixtures" / "every-kind.ofn").read_text(encoding="utf-8")


def read(text):
    return read_sources([Source.of_text(text)]).change


def axioms(done):
    """Those of a document in functional syntax, without the brackets, prefixes and declarations."""
    lines = (line for line in done.lines if re.match(r"(?!Prefix|Ontology|Decl)\w+\(", line))
    return {" ".join(re.sub(r'[():"]', " ", line).split()) for line in lines}


@pytest.mark.parametrize(
    ("kind", "direct", "indirect"),
    [
        (
            "classes",
            "SubClassOf Mother Woman, SubClassOf Mother Parent, SubClassOf Mum Woman,"
            "SubClassOf Mum Parent, SubClassOf Woman Person, SubClassOf Parent Person,"
            "EquivalentClasses Mother Mum, SubClassOf Never owl Nothing",
            "SubClassOf Mother Person, SubClassOf Mum Person",
        ),
        (
            "properties",
            "SubObjectPropertyOf daughter child, SubObjectPropertyOf child kin,"
            "SubDataPropertyOf nickname name",
            "SubObjectPropertyOf daughter kin",
        ),
        (
            "types",
            "ClassAssertion Mother ann, ClassAssertion Mum ann, ClassAssertion Mother anna,"
            "ClassAssertion Mum anna",
            ",".join(
                f"ClassAssertion {concept} {name}"
                for concept in ("Woman", "Parent", "Person")
                for name in ("ann", "anna")
            ),
        ),
        (
            "values",
            ",".join(
                f"ObjectPropertyAssertion mother bea {name},"
                + "".join(f"ObjectPropertyAssertion {r} {name} bea," for r in ROLES)
                + "".join(f"DataPropertyAssertion {p} {name} {v}," for p, v in VALUES)
                for name in ("ann", "anna")
            ),
            "",
        ),
    ],
)
def test_each_kind_of_inference(digserver, turtle, kind, direct, indirect):
    command = ("reason", turtle(FAMILY), "--infer", kind, "--inferences-only", "--format", "ofn")
    direct, indirect = ({a.strip() for a in text.split(",") if a} for text in (direct, indirect))
    assert axioms(digserver(*command)) == direct
    assert axioms(digserver(*command, "--indirect")) == direct | indirect


def test_sameness_is_inferred_unless_names_are_unique(digserver, turtle):
    file = turtle(FAMILY + ":bea :mother :annie, [] .")
    command = ("reason", file, "--infer", "same", "--inferences-only", "--format", "ofn")
    direct = {"SameIndividual ann anna", "SameIndividual ann annie"}
    assert axioms(digserver(*command)) == direct
    assert axioms(digserver(*command, "--indirect")) == {*direct, "SameIndividual anna annie"}
    done = digserver(*command, "--unique-names")
    assert (done.status, done.out) == (1, "")


@pytest.mark.parametrize("engine", ["auto", "tableau"])
def test_a_type_that_needs_cases_is_found_and_a_possible_one_is_not(digserver, turtle, engine):
    file = turtle(""":Pet owl:unionOf ( :Cat :Dog ) . :Cat rdfs:subClassOf :Furry .
        :Dog rdfs:subClassOf :Furry . :rex a :Pet . :stone a owl:NamedIndividual .""")
    options = ("--infer", "types", "--indirect", "--new-only", "--format", "ofn")
    done = digserver("reason", file, *options, "--engine", engine)
    assert axioms(done) == {"ClassAssertion Furry rex"}


def test_by_default_the_ontology_comes_with_its_hierarchies_and_types(digserver, turtle, tmp_path):
    file, out = turtle(FAMILY + ':ann rdfs:label "Ann" .'), tmp_path / "out.ttl"
    done = digserver("reason", file, "-o", out)
    assert (done.status, done.out, "unsatisfiable classes: 1" in done.err) == (0, "", True)
    graph, t = rdflib.Graph().parse(out), rdflib.Namespace(T)
    assert set(graph.objects(t.ann, rdflib.RDF.type)) == {t.Woman, t.Mother, t.Mum}
    assert graph.value(t.ann, rdflib.RDFS.label) == rdflib.Literal("Ann")
    assert (t.Mum, rdflib.RDFS.subClassOf, t.Parent) in graph
    assert (t.ann, t.kin, t.bea) not in graph
    assert axioms(digserver("reason", out, "--new-only", "--format", "ofn")) == set()


def test_the_api_gives_the_same_inferences(digserver, turtle):
    file = turtle(FAMILY)
    kb, stream, t = KnowledgeBase().load(file), io.StringIO(), rdflib.Namespace(T)
    written = digserver("reason", file, "--infer", "all", "--inferences-only").out
    triples = set(rdflib.Graph().parse(data=written))
    declarations = {triple for triple in triples if str(rdflib.OWL) in triple[2]}
    assert set(kb.inferences("all")) - declarations == triples - declarations
    assert set(kb.inferences("same")) == {(t.ann, rdflib.OWL.sameAs, t.anna)}
    assert (t.bea, t.mother, t.ann) not in kb.inferences("values", new_only=True)
    kb.save(stream, format="ofn", infer="all")
    assert stream.getvalue() == digserver("reason", file, "--infer", "all", "--format", "ofn").out


def test_each_stage_reports_its_progress(digserver, turtle, tmp_path, monkeypatch):
    monkeypatch.setattr(Progress, "show", lambda self, message: shown.append(message))
    shown, file = [], turtle(f':a :r :b ; :s :c ; rdfs:comment "{"x" * 2**20}" .')
    digserver("reason", file, "--infer", "values", "-o", tmp_path / "out.ttl")
    wanted = [f"Reading {file}: 100%", "Loading", "Inferring: values of object property 2 of 2"]
    assert [m for m in dict.fromkeys(shown) if m in wanted or "MB" in m] == [
        *wanted,
        "Writing: 1 MB",
    ]


def test_standard_input_is_a_file(digserver, monkeypatch):
    content = io.BytesIO((EXAMPLES / "thebes.ttl").read_bytes())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(content))
    assert digserver("query", "-", "--instances", "Grandmother").lines == ["iocaste"]


def test_every_kind_of_axiom_comes_back(service, tmp_path):
    assert list(round_trips.faults(service, read(EVERY_KIND), tmp_path)) == []
    sizes = {len(rdflib.Graph().parse(tmp_path / f"reasoned{s}")) for s in (".ttl", ".nt", ".owl")}
    assert len(sizes) == 1


def test_the_owl_api_reads_every_kind_of_axiom(tmp_path):
    """It cannot read a note on an ontology's annotation from RDF."""
    told = read(EVERY_KIND.replace('Annotation(:note "nested") ', ""))
    paths = [tmp_path / f"t{suffix}" for suffix in SUFFIXES.values()]
    for syntax, path in zip(SUFFIXES, paths, strict=True):
        save(document(told, syntax), path)
    try:
        saved = round_trips.through_owlapi(paths)
    except NoJavaError as error:
        pytest.skip(str(error))
    for path in saved:
        assert differences(told, round_trips.read(path)) == [], path


@pytest.mark.parametrize("name", ["sosa", "dcterms", "cob"])
def test_published_ontologies_come_back(service, shared, tmp_path, name):
    told = round_trips.read_corpus(shared / "corpus" / name)
    assert list(round_trips.faults(service, told, tmp_path)) == []


def test_an_imported_ontology_s_annotations_do_not_become_facts(turtle):
    main = turtle("<urn:a> a owl:Ontology ; owl:imports <urn:b> . :x :by 1 .")
    told = round_trips.read(
        main, turtle("<urn:b> a owl:Ontology ; :by 2 . :C a owl:Class ; :by 3 .", "b")
    )
    assert len(told.annotated) == 2
    assert differences(told, read("".join(document(told, "turtle")))) == []


@pytest.mark.parametrize("syntax", SUFFIXES)
def test_the_order_is_stable_and_an_edit_shows_as_little(syntax):
    def written(lines):
        return "".join(document(read("\n".join([*head, *lines, ")"])), syntax)).splitlines()

    lines = re.split(r"\n(?=\w+\()", EVERY_KIND.removesuffix(")\n"))
    head, lines = lines[:4], lines[4:]
    first = written(lines)
    random.Random(0).shuffle(lines)
    assert written(lines) == first
    edited = iter(written(["ClassAssertion(:B _:new) SubClassOf(:A ObjectHasSelf(:s))", *lines]))
    assert all(line.rstrip(" .;") in (e.rstrip(" .;") for e in edited) for line in first)


@pytest.mark.parametrize("syntax", SUFFIXES)
def test_what_only_dig_can_say_keeps_its_meaning(service, syntax):
    odd, name = ("c", "two words"), "_:a b"
    told = [("disjoint", odd, odd, ("c", "B")), ("instance", name, ("c", "http://x/a b>"))]
    again = read("".join(document(Change(collect(told)), syntax)))
    with service.temporary(content=again) as kb:
        assert not kb.ask(("satisfiable", ("c", "http://example.org/kb#two%20words"))).value
        assert kb.ask(("satisfiable", ("c", "http://example.org/kb#B"))).value
        assert len(kb.ask(("instances", ("c", "http://x/a%20b%3E"))).value) == 1


@pytest.mark.parametrize(
    "triples",
    [{RDFS + "label": ["urn:a", ("literal", "\x01", STRING)]}, {"http://x/1": ["urn:a"] * 2}],
)
def test_a_file_is_kept_if_rdf_xml_cannot_say_it(tmp_path, triples):
    (out := tmp_path / "out.owl").write_text("before")
    content = Change(annotated=Annotations(triples))
    with pytest.raises(InputError, match="XML cannot"):
        save(document(content, "rdfxml"), out)
    assert ([*tmp_path.iterdir()], out.read_text()) == ([out], "before")
    assert differences(content, read("".join(document(content, "turtle")))) == []


def test_convert_chooses_by_the_suffix(digserver, turtle, tmp_path):
    file, out = turtle(':A a owl:Class ; rdfs:label "a label" .'), tmp_path / "out.owl.gz"
    assert digserver("convert", file, "-o", out).out == ""
    assert len(rdflib.Graph().parse(data=gzip.decompress(out.read_bytes()), format="xml")) == 3
    for options, kept in [("dig", False), ("owl", False), ("dig --annotations", True),
                          ("owl --annotations", True), ("nt --no-annotations", False)]:  # fmt: skip
        assert ("a label" in digserver("convert", file, "--format", *options.split()).out) == kept
    done = digserver("convert", file, "-o", tmp_path / "absent" / "out.ttl")
    assert (done.status, "Cannot write" in done.err) == (2, True)
    done = digserver("convert", file, "-o", out := tmp_path / "out.omn")
    assert (done.status, "not written" in done.err, out.exists()) == (2, True, False)


BROKEN = """
:Plant owl:disjointWith :Animal . :Root rdfs:subClassOf :Plant, :Animal ; rdfs:label "root" .
:Below rdfs:subClassOf :Root . :Lower rdfs:subClassOf :Below, :Banned .
:Eater rdfs:subClassOf [ owl:onProperty :eats ; owl:someValuesFrom :Below ] .
:Banned owl:equivalentClass [ owl:intersectionOf ( :Raw :Meat ) ] ; rdfs:subClassOf owl:Nothing .
:Tartare rdfs:subClassOf :Raw, :Meat .
:Hen rdfs:subClassOf [ owl:onProperty :lays ; owl:someValuesFrom :Egg ] .
:Egg rdfs:subClassOf [ owl:onProperty :yields ; owl:someValuesFrom :Hen ], owl:Nothing .
:Safe rdfs:subClassOf [ owl:onProperty :eats ; owl:allValuesFrom :Root ] .
"""


def test_check_tells_roots_from_what_follows(digserver, turtle):
    file = turtle(BROKEN)
    done = digserver("check", file, "--format", "json")
    report = json.loads(done.out.replace(T, ""))
    assert (done.status, report["passed"], report["consistent"]) == (1, False, True)
    assert {entry["class"]: entry["follows_from"] for entry in report["unsatisfiable"]} == {
        "Root": [], "Below": ["Root"], "Eater": ["Root"], "Lower": ["Banned", "Root"],
        "Banned": [], "Tartare": ["Banned"], "Egg": [], "Hen": ["Egg"],
    }  # fmt: skip
    assert report["unsatisfiable"][6] == {
        "class": "Root", "label": "root", "root": True, "follows_from": []
    }  # fmt: skip
    assert len(digserver("check", file).lines) == 1 + 8
    lines = digserver("check", file, "--roots").lines
    assert lines[1:4] == ["  Banned", "  Egg", "  Root"] and "  Lower, from Banned, Root" in lines


def test_check_can_fail_on_equivalences_that_were_not_told(digserver, turtle):
    told = ":A owl:equivalentClass :B . :C owl:equivalentClass :B ."
    assert digserver("check", turtle(told), "--fail-on-equivalences").status == 0
    file = turtle(told + ":D rdfs:subClassOf :A . :C rdfs:subClassOf :D .")
    assert digserver("check", file).status == 0
    done = digserver("check", file, "--fail-on-equivalences")
    assert (done.status, done.lines[-1]) == (1, "  A = B = C = D")
    report = json.loads(digserver("check", file, "--format", "json").out)
    assert (report["passed"], report["untold_equivalences"]) == (True, [[T + n for n in "ABCD"]])


def test_check_reports_an_inconsistency_or_a_conclusion_in_json(digserver, turtle):
    done = digserver("check", turtle(":a a owl:Nothing ."), "--format", "json")
    assert (done.status, json.loads(done.out)["consistent"]) == (1, False)
    hope = turtle("@prefix t: <http://example.org/thebes#> . t:haemon a t:King, t:Man .")
    done = digserver("check", EXAMPLES / "thebes.ttl", "--entails", hope, "--format", "json")
    assert (done.status, json.loads(done.out)["not_entailed"]) == (1, ["haemon Type King"])
