"""The web console, driven in headless Chromium, and its routes.

With SCREENSHOTS set to a folder, each browser test leaves a picture there. docs/console.png is
the one of test_from_an_example_to_an_explanation.
"""

import gzip
import os
import shutil
from pathlib import Path

import pytest
from aiohttp import FormData
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from digserver.config import Settings
from tests.everyday import PREFIXES, serving


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs Chromium and its driver (Debian: chromium, chromium-driver)")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--window-size=1280,800",
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser, url):
        self.browser, self.url = browser, url

    def until(self, condition):
        wait = WebDriverWait(self.browser, 30, 0.05, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def find(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def visible(self, selector):
        """Elements with their texts, in one round trip."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((e) => e.checkVisibility()).map((e) => [e, e.innerText.trim()])"""
        return self.browser.execute_script(script, selector)

    def showing(self, selector, text):
        """The first such element that shows the text, once there is one."""
        return self.until(lambda: [e for e, shown in self.visible(selector) if text in shown])[0]

    def texts(self, selector):
        return self.until(lambda: [shown for _, shown in self.visible(selector)])

    def click(self, selector, text):
        def clicked():
            targets = [e for e, shown in self.visible(selector) if shown == text]
            return targets and not targets[0].click()

        self.until(clicked)

    def open(self, example):
        self.click("#examples button", example)
        self.showing("#title", example)
        self.showing("#tree", "Thing")

    def upload(self, *paths):
        self.find("#files")[0].send_keys("\n".join(map(str, paths)))

    def ask(self, tab, text):
        self.click("#tabs button", tab)
        (box,) = self.find("#text")
        self.browser.execute_script("arguments[0].value = arguments[1]", box, text)
        box.send_keys(Keys.CONTROL, Keys.ENTER)

    def why(self, selector, text):
        self.showing(selector, text).find_element(By.CSS_SELECTOR, ".why").click()
        return self.texts("#why li")


@pytest.fixture
def page(browser, service, request):
    with serving(service) as url:
        token = service.settings.server.token
        browser.get(url.replace("//", f"//anyone:{token}@") if token else url)
        yield Page(browser, url)
        if folder := os.environ.get("SCREENSHOTS"):
            browser.save_screenshot(Path(folder, f"{request.node.originalname}.png"))
        loaded = browser.execute_script("return performance.getEntriesByType('resource')")
        assert all(url.removeprefix("http://") in entry["name"] for entry in loaded)
        browser.get("about:blank")
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def test_from_an_example_to_an_explanation(page):
    page.open("iocaste.xml")
    page.open("thebes.ttl")
    page.click("#tree button", "King")
    page.showing("#answer", "4 INSTANCES")
    page.showing("#answer li", "Ruler")
    page.click("#answer button", "creon")
    page.showing("#answer li", "Father")
    page.ask("Class expression", "Woman and marriedTo some King")
    page.showing("#status", "compiled engine")
    page.showing("#answer li", "Queen")
    assert "Symmetric: marriedTo" in page.why("#answer li", "eurydice")


def test_an_unsatisfiable_class(page):
    page.open("bakery.ofn")
    page.click("#tree .bad", "VeganBrioche")
    assert "Transitive: contains" in page.why("#answer .problem", "no instances")


def test_finding_a_class_and_a_typo(page):
    page.open("thebes.ttl")
    page.find("#filter")[0].send_keys("grand")
    assert page.texts("#tree .class") == ["Grandmother", "Grandparent"]
    page.ask("Class expression", "Prinsess")
    page.showing("#answer .problem", "did you mean 'Princess'")


def test_sparql(page):
    page.open("thebes.ttl")
    page.ask("SPARQL", "SELECT * { ?x a :Man FILTER(true) }")
    page.showing("#answer .problem", "FILTER is not supported")
    page.ask("SPARQL", "SELECT * { ?king a :King ; :greekName ?name } ORDER BY ?king LIMIT 2")
    assert page.texts("#answer td") == ["creon", "Κρέων", "laius", "Λάϊος"]


def test_raw_dig_can_change_the_kb(page, service):
    page.open("happy.xml")
    (kb,) = service.list()
    page.ask("DIG", f'<tells uri="{kb.uri}"><defconcept name="Rich"/></tells>')
    page.showing("#tree", "Rich")
    page.ask("DIG", f'<asks uri="{kb.uri}"><instances><catom name="Happy"/></instances></asks>')
    page.showing("#answer pre", '<individual name="kate"/>')
    page.showing("#status", "compiled")


def test_the_program_survives_a_reload(page):
    page.open("iocaste.xml")
    page.browser.refresh()
    page.showing("#title", "iocaste.xml")
    page.click("#tabs button", "Prolog")
    page.showing("#answer pre", ":-")


def test_uploading_and_deleting(page, service, tmp_path):
    schema, data = tmp_path / "schema.ttl", tmp_path / "data.ttl.gz"
    schema.write_text(PREFIXES + ":A owl:disjointWith :B . :C rdfs:subclassOf :D .")
    data.write_bytes(gzip.compress(f"{PREFIXES} :a a :A, :B .".encode()))
    page.upload(schema, data)
    page.showing("#notice", "rdfs:subclassOf")
    assert service.list() == []
    page.click("#notice button", "Load without them")
    page.showing("#notice", "skipped")
    assert len(page.why("#tree .problem", "inconsistent")) == 3
    page.click("#release", "Delete")
    page.browser.switch_to.alert.accept()
    page.showing("#kbs", "None yet")
    assert service.list() == []


def test_names_are_text(page, service):
    markup = '<b id="injected">x&amp;\'</b>'
    service.create().tell([("instance", markup, ("c", markup)), ("value", markup, "p", markup)])
    page.browser.refresh()
    page.showing("#kbs button", "2 facts").click()
    page.click("#tree button", markup)
    assert len(page.why("#answer li", markup)) == 1
    page.ask("SPARQL", "SELECT * { ?x :p ?v }")
    assert page.texts("#answer td") == [markup, markup]
    assert page.find("#injected") == []


@pytest.mark.parametrize("settings", [Settings().updated(server={"token": "sesame"})])
def test_signing_in_with_the_token(page):
    page.open("happy.xml")


@pytest.mark.parametrize("settings", [Settings().updated(limits={"body_mb": 0.1})])
async def test_bad_requests(client, service):
    for content in (b"#" * 200_000, gzip.compress(b"#" * 200_000)):
        form = FormData()
        form.add_field("file", content, filename="large.ttl")
        assert (await client.post("/console/kbs", data=form)).status == 413
    form = FormData({"example": "../pyproject.toml"}, default_to_multipart=True)
    assert (await client.post("/console/kbs", data=form)).status == 400
    for body in ("", "[]", '{"text": 1}'):
        assert (await client.post("/console/instances", data=body)).status == 400
    assert (await client.post("/console/tree", json={"kb": "urn:none"})).status == 404
    assert service.list() == []


async def test_pasted_dig_is_text_whatever_encoding_it_declares(client, service):
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><tells><defindividual name="ë"/></tells>'
    await client.post("/console/dig", json={"text": text})
    assert service.get().ask(("all_individuals",)).value == ["ë"]
