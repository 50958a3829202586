"""The web console, driven in headless Chromium at the widths of a phone and of a laptop.

With SCREENSHOTS set to a folder, each test leaves a picture there. docs/console.png is the wide
one of test_from_an_example_to_an_explanation.
"""

import csv
import gzip
import os
import threading
from pathlib import Path
from urllib.parse import quote, urlencode

import pytest
import rdflib
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from digserver.config import Settings, load_settings
from digserver.limits.jobs import current_job
from digserver.server.console import uploads
from tests.browser import NARROW, WIDE, Page, chromium, is_installed
from tests.everyday import EXAMPLES, PREFIXES, THEBES, kb_of, serving

ROWS = "[role=treeitem]"
CHOSEN = "[role=treeitem][aria-selected=true]"

# For what no layout can change.
wide_only = pytest.mark.parametrize("width", [WIDE])


@pytest.fixture(scope="module")
def browser():
    if not is_installed():
        pytest.skip("needs Chromium and its driver (Debian: chromium, chromium-driver)")
    with chromium() as browser:
        yield browser


@pytest.fixture(params=[NARROW, WIDE])
def width(request):
    return request.param


@pytest.fixture
def page(browser, width, service, request):
    with serving(service) as url:
        page = Page(browser, url, width)
        yield page
        if folder := os.environ.get("SCREENSHOTS"):
            browser.save_screenshot(Path(folder, f"{request.node.originalname}-{width}.png"))
        loaded = page.run("return performance.getEntriesByType('resource').map((e) => e.name)")
        overflow = page.run(
            "const { scrollWidth, scrollHeight } = document.documentElement;"
            "return [scrollWidth - innerWidth, scrollHeight - innerHeight]"
        )
        browser.get("about:blank")
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []
    assert all(url.removeprefix("http://") in name for name in loaded)
    assert overflow == [0, 0]


@pytest.fixture
def thebes(service):
    return kb_of(service, EXAMPLES / "thebes.ttl")


def at(kb, **place):
    return "#" + urlencode({"kb": kb.uri} | place)


def test_from_an_example_to_an_explanation(page):
    page.go("")
    page.open("thebes.ttl")
    assert page.texts("#tree .inferred") == ["Parent", "Grandparent", "Grandmother", "Grandmother"]
    page.choose("King")
    page.seeing("#answer h2", "King")
    assert page.section("Direct parents") == ["Man", "Ruler"]
    assert page.section("Indirect parents") == ["Person inferred"]
    assert len(page.section("4 instances")) == 4
    page.click("#answer a", "creon")
    page.seeing("#answer h2", "creon")
    assert page.section("Direct types") == ["Father inferred", "King inferred"]
    values = set(page.section("Property values"))
    assert {"hasChild haemon", "hasDescendant haemon inferred", "greekName Κρέων"} < values
    page.ask("Class expression", "Prinsess")
    page.seeing("#answer .problem", "did you mean 'Princess'")
    page.ask("Class expression", "Woman and marriedTo some King")
    page.seeing("#status", "compiled engine")
    assert page.section("Equivalent to") == ["Queen"]
    assert "Symmetric: marriedTo" in page.why("#answer li", "eurydice")


def test_an_explanation_opens_in_sight_and_gives_the_focus_back(page, kb):
    kb.tell(
        [("implies", ("c", "A"), ("c", "B"))]
        + [("instance", f"i{number:04}", ("c", "A")) for number in range(1200)]
    )
    page.go(at(kb, tab="instances", q="B"))
    page.seeing("#answer h3", "1,200 INSTANCES")
    page.click("#answer button", "Show 950 more")
    assert "first 1,000 of 1,200" in page.texts("#answer .note")[0]
    page.press(Keys.TAB, Keys.TAB, Keys.ENTER)
    page.seeing("#why li", "i0050 Type A")
    assert page.focused() == "i0050 Type B because:"
    assert page.press(Keys.TAB) == "✕"
    assert page.press(Keys.ESCAPE) == "Why?"
    assert page.shown("#why") == []
    assert page.press(Keys.TAB) == "i0051"


def test_the_tree_and_the_tabs_take_arrow_keys(page, thebes):
    page.go(at(thebes))
    page.seeing("#tree", "Thing")
    page.find("#search").click()
    assert page.press(Keys.TAB) == "Thing"
    assert page.press(Keys.DOWN, Keys.DOWN, Keys.RIGHT) == "Man"
    assert page.press(Keys.LEFT, Keys.DOWN) == "Parent"
    assert page.press(Keys.LEFT, Keys.LEFT, Keys.LEFT) == "Person"
    assert page.texts(ROWS) == ["Thing", "City", "Person", "Ruler", "King"]
    assert page.press(Keys.END) == "King"
    assert page.press(Keys.HOME, "r") == "Ruler"
    assert page.texts(f"{ROWS}[tabindex='0'][aria-expanded=true][aria-level='2']") == ["Ruler"]
    page.press(Keys.ENTER)
    page.seeing("#answer h2", "Ruler")
    page.click("#tabs button", "Class expression")
    assert page.press(Keys.RIGHT) == "SPARQL"
    assert page.typed().startswith("SELECT")
    assert page.press(Keys.LEFT, Keys.LEFT) == "Prolog"
    page.seeing("#answer pre", ":-")
    assert page.texts("#tabs [aria-selected=true]") == page.texts("#tabs [tabindex='0']")


def test_the_address_holds_the_question_and_typing_is_never_lost(page, thebes, turtle):
    page.go("#" + quote(thebes.uri, safe=""))
    page.seeing("#tree", "Thing")
    page.ask("Class expression", "Queen")
    page.seeing("#answer li", "eurydice")
    page.go(page.browser.current_url.removeprefix(page.url))
    page.seeing("#answer li", "eurydice")
    assert page.typed() == "Queen"

    page.write("Class expression", unfinished := "Man and hasChild so")
    page.choose("City")
    page.seeing("#answer h2", "City")
    page.browser.refresh()
    page.seeing("#answer h2", "City")
    assert page.typed() == unfinished
    page.browser.back()
    page.seeing("#answer li", "eurydice")
    page.seeing("#answer .note", "Queen")
    page.upload(turtle(":a a :A ."))
    page.seeing("#title", "t.ttl")
    assert page.typed() == unfinished


@wide_only
def test_dig_changes_the_kb_on_show_and_only_when_run(page, kb, thebes):
    page.go(at(thebes, tab="dig", q=f'<tells uri="{thebes.uri}"><defconcept name="Rich"/></tells>'))
    page.seeing("#status", "Ctrl+Enter runs it")
    page.seeing("#kbs a", "0 facts").click()
    page.click("#tabs button", "DIG")
    page.click("#run", "Run")
    page.seeing("#answer pre", "<ok")
    page.seeing("#tree", "Rich")
    rich = ("declare", "concept", "Rich")
    assert rich in kb.axioms() and rich not in thebes.axioms()


@wide_only
def test_a_change_elsewhere_shows_on_coming_back(page, kb):
    kb.tell([("instance", "a", ("c", "A"))])
    page.go(at(kb, tab="instances", q="A"))
    page.seeing("#answer h3", "1 INSTANCE")
    kb.tell([("instance", "b", ("c", "B")), ("implies", ("c", "B"), ("c", "A"))])
    page.run("dispatchEvent(new Event('focus'))")
    page.seeing(ROWS, "B")
    page.click("#answer button", "Ask again")
    page.seeing("#answer h3", "2 INSTANCES")


def test_deleting_here_and_elsewhere(page, service, thebes):
    (default := service.get()).tell([("instance", "a", ("c", "A"))])
    page.go(at(thebes))
    page.seeing("#tree", "Thing")
    page.view("Open")
    page.seeing("#kbs a", "Default").click()
    page.seeing("#title", "Default")
    service.release(default.uri)
    page.ask("Class expression", "Thing")
    page.seeing("#banners", "It was deleted")
    assert service.list() == [thebes] and page.typed() == "Thing"
    assert not page.find("#release").is_enabled()

    other = service.create(uri="urn:other")
    page.browser.get(page.url + at(other))
    page.seeing("#title", "urn:other")
    page.click("#release", "Delete")
    assert "urn:other" in page.browser.switch_to.alert.text
    page.browser.switch_to.alert.accept()
    page.seeing("#welcome")
    assert service.list() == [thebes]


def test_a_refusal_keeps_its_buttons_in_sight_beside_many_kbs(page, service, tmp_path):
    for _ in range(30):
        service.create()
    schema, data = tmp_path / "schema.ttl", tmp_path / "data.ttl.gz"
    imports = ", ".join(f"<urn:missing:{number}>" for number in range(80))
    text = f"{PREFIXES} <urn:s> a owl:Ontology; owl:imports {imports} . :A owl:disjointWith :B ."
    schema.write_text(text)
    data.write_bytes(gzip.compress(f"{PREFIXES} :a a :A, :B .".encode()))
    page.go("")
    page.seeing("#kbs a")
    page.upload(schema, data)
    retry = page.seeing(".notice button", "Load without them")
    page.seeing("nav .button", "Open files")
    schema.write_text(text + "\n")
    os.utime(schema, (0, schema.stat().st_mtime + 5))  # browsers compare whole seconds
    retry.click()
    page.seeing(".notice", "schema.ttl changed or moved")
    assert len(service.list()) == 30

    page.upload(schema, data)
    page.click(".notice button", "Load without them")
    page.seeing(".notice", "These imports were ignored")
    page.seeing("#banners .note", "without 80 imports")
    assert len(page.why("#banners .problem", "inconsistent")) == 3
    page.press(Keys.ESCAPE)
    page.view("Open")
    page.seeing("#kbs a", "schema.ttl and 1 more 2 facts inconsistent partial")
    page.upload(schema)
    page.seeing(".notice button", "Load without them")
    assert len(service.list()) == 31


def test_a_folder_with_a_catalog_dropped_anywhere(page, service, thebes, tmp_path):
    files = {
        "zoo.ttl": PREFIXES + "<urn:zoo> a owl:Ontology; owl:imports <urn:base> . :leo a :Lion .",
        "imports/a.ttl": PREFIXES + "<urn:old> a owl:Ontology . :Lion rdfs:subClassOf :Cat .",
        "catalog-v001.xml": '<catalog><uri name="urn:base" uri="imports/a.ttl"/></catalog>',
        "pom.xml": "<project/>",
        ".git/stale.ttl": "not Turtle",
    }
    for name, text in files.items():
        (path := tmp_path / "my zoo" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    page.go(at(thebes))
    page.seeing("#tree", "Thing")
    if page.width == WIDE:
        page.drop(tmp_path / "my zoo")
    else:
        page.find("#folder").send_keys(str(tmp_path / "my zoo"))
    page.seeing("#title", "my zoo")
    page.seeing(".notice", "were not read: pom.xml.")
    zoo = service.list()[-1]
    assert (zoo.header.iri, zoo.header.partial) == ("urn:zoo", False)
    page.choose("Cat")
    page.seeing("#answer li", "leo")


def test_cancelling_an_upload_and_a_double_click(page, service, turtle, monkeypatch):
    ended = threading.Event()

    def endless(*_, progress, **__):
        progress("Reading t.ttl: 40%")
        while not ended.wait(0.02):
            if error := current_job().error():
                ended.set()
                raise error

    page.go("")
    example = page.seeing("#examples button", "happy.xml")
    with monkeypatch.context() as patch:
        patch.setattr(uploads, "read_sources", endless)
        page.upload(turtle(""))
        page.seeing(".notice", "Reading t.ttl")
        assert page.find("progress").get_property("value") == 0.4
        page.click(".notice button", "Cancel")
        assert ended.wait(30)
    page.click(".notice button", "Dismiss")
    ActionChains(page.browser, duration=0).click(example).pause(0.2).click().perform()
    page.seeing("#tree", "Happy")
    assert [kb.header.title for kb in service.list()] == ["happy.xml"]


def test_the_advice_on_unique_names_works(page, service):
    clash = service.create(unique_names=True)
    mother = ("r", "mother")
    clash.tell([("functional", mother), *(("related", "a", mother, name) for name in "bc")])
    page.go("")
    page.seeing("#kbs a", "inconsistent").click()
    assert "newKB" not in page.seeing("#banners .problem", "different names").text
    page.click("#banners button", "Open a copy without unique names")
    page.seeing("#title", "(no unique names)")
    page.ask("Class expression", "{b}")
    page.click("#answer a", "b")
    page.seeing("#answer h2", "b")
    assert page.section("Same as") == ["c inferred"]
    assert page.shown("#banners .problem") == []


ANATOMY = """
@prefix zoo: <http://example.org/a/very/long/namespace/that/no/narrow/window/has/room/for/zoo#> .
:O_1 rdfs:label "hollow organ" .
:O_2 rdfs:label "heart"@en; rdfs:comment "It pumps."; rdfs:subClassOf :O_1, :Part, zoo:Part .
:O_3 rdfs:label "cor"; owl:equivalentClass :O_2 .
:Odd rdfs:subClassOf :O_2, [ owl:complementOf :O_1 ] .
:R_1 a owl:ObjectProperty; rdfs:label "part of"; rdfs:subPropertyOf :overlaps .
:overlaps a owl:ObjectProperty; rdfs:subPropertyOf :near .
:sample a :O_2; :R_1 :body; :grams 300 .
"""


def test_reading_by_labels_and_prefixes(page, turtle):
    page.go("")
    page.upload(turtle(ANATOMY))
    page.seeing(ROWS, "zoo:Part")
    page.choose("Odd")
    assert "Odd SubClassOf not 'hollow organ'" in page.why("#answer .problem", "no instances")
    page.press(Keys.ESCAPE)
    page.choose("heart ≡ cor")
    page.seeing("#answer h2", "heart")
    assert page.section("Annotations") == ["rdfs:label heart@en", "rdfs:comment It pumps."]
    assert page.section("Equivalent to") == ["cor"]
    assert page.section("Direct parents") == [":Part", "hollow organ", "zoo:Part"]
    assert "'heart' SubClassOf zoo:Part" in page.why("#answer li", "zoo:Part")
    page.press(Keys.ESCAPE)
    page.ask("Class expression", "'hollow organ' and 'part of' some Thing")
    page.click("#answer a", "sample")
    page.click("#answer a", "part of")
    page.seeing("#answer h2", "part of")
    assert page.section("Indirect parents") == ["near inferred"]
    page.view("Browse")
    page.seeing(CHOSEN, "part of")
    properties = ["Object properties", "near", "overlaps", "part of", "Data properties", "grams"]
    assert page.texts(ROWS) == properties


def test_search_reveals_a_class_in_a_large_tree(page, kb):
    edges = [(f"C{number:04}", "Root") for number in range(3000)] + [("Needle_1", "C2900")]
    kb.tell(("implies", ("c", sub), ("c", sup)) for sub, sup in edges)
    page.go(at(kb))
    page.seeing("#tree", "Root")
    page.find("#search").send_keys("needle:1")
    assert page.texts("[role=option]") == ["Needle_1"]
    page.press(Keys.ENTER)
    page.seeing("#answer h2", "Needle_1")
    page.view("Browse")
    page.seeing(CHOSEN, "Needle_1")
    assert page.texts(ROWS)[-4:] == ["C0199", "C2900", "Needle_1", "2,799 more…"]
    page.choose("2,799 more…")
    assert page.focused() == "C0200"


def test_sparql_and_downloads(page, thebes, tmp_path):
    def downloaded(label, selector="#downloads button"):
        page.click(selector, label)
        (path,) = page.until(lambda: [*tmp_path.glob("*.csv"), *tmp_path.glob("*.ttl")])
        text = page.until(path.read_text)
        path.unlink()
        return text

    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    page.go(at(thebes, tab="sparql", q="SELECT * { ?x a }"))
    page.seeing("#answer .problem")
    page.ask("SPARQL", "SELECT * { ?king a :King ; :greekName ?name } ORDER BY ?king LIMIT 2")
    assert page.texts("#answer td") == ["creon", "Κρέων", "laius", "Λάϊος"]
    assert [f"{THEBES}laius", "Λάϊος"] in csv.reader(downloaded("↓ CSV").splitlines())
    page.ask("Class expression", "Queen")
    page.seeing("#answer li", "eurydice")
    assert f"{THEBES}iocaste,iocaste" in downloaded("↓ CSV")
    page.click("#export", "Download…")
    graph = rdflib.Graph().parse(data=downloaded("Download", "#exporting button"))
    ns = rdflib.Namespace(THEBES)
    assert (ns.creon, rdflib.RDF.type, ns.King) in graph
    assert (ns.creon, ns.ruled, ns.thebes) in graph


@wide_only
@pytest.mark.parametrize("settings", [load_settings(EXAMPLES / "shop/shop.toml")])
def test_an_ontology_over_a_sql_source(page):
    page.go("")
    page.seeing("#source")
    Select(page.find("#source")).select_by_value("shop")
    page.upload(EXAMPLES / "shop/shop.ttl")
    page.choose("Tea")
    with (EXAMPLES / "shop/products.csv").open(encoding="utf-8") as file:
        teas = [row["name"] for row in csv.DictReader(file) if row["kind"] == "tea"]
    page.seeing("#answer li", teas[0])
    assert sorted(page.section(f"{len(teas)} instances")) == sorted(teas)
    page.seeing("#answer summary", "SQL statement").click()
    page.seeing("#answer pre", "products.csv")
    page.click("#answer a", teas[0])
    page.seeing("#answer li", "price")
    assert page.find("#source").get_property("value") == ""


@wide_only
def test_names_are_text(page, kb):
    markup = '<b id="injected">x&amp;\'</b>'
    kb.tell([("instance", markup, ("c", markup)), ("value", markup, "p", markup)])
    page.go(at(kb))
    page.choose(markup)
    assert len(page.why("#answer li", markup)) == 1
    page.ask("SPARQL", "SELECT * { ?x :p ?v }")
    assert page.texts("#answer td") == [markup, markup]
    assert page.run("return document.getElementById('injected')") is None


@wide_only
@pytest.mark.parametrize("settings", [Settings().updated(server={"token": "sesame"})])
def test_signing_in_with_the_token(page):
    page.browser.get(page.url.replace("//", "//anyone:sesame@"))
    page.open("happy.xml")
