"""Headless Chromium, and the console as a user meets it: only what is in sight counts."""

import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

NARROW, WIDE = 390, 1280

# An element is in sight if a click on its first line would reach it, with no scrolling.
_SHOWN = """
const inSight = (element) => {
  const { left, top, width, height } = element.getClientRects()[0];
  const point = [left + Math.min(width / 2, 40), top + Math.min(height / 2, 10)];
  return element.contains(document.elementFromPoint(...point));
};
return [...document.querySelectorAll(arguments[0])]
  .filter((element) => element.checkVisibility() && (!arguments[1] || inSight(element)))
  .map((element) => [element, element.innerText.trim().replace(/\\s+/g, " ")]);
"""


def is_installed():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        yield browser


class Page:
    def __init__(self, browser, url, width, seconds=30):
        self.browser, self.url, self.width, self.seconds = browser, url, width, seconds
        size = {"width": width, "height": 740, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def until(self, condition):
        wait = WebDriverWait(self.browser, self.seconds, 0.05, [StaleElementReferenceException])
        try:
            return wait.until(lambda _: condition())
        except TimeoutException:
            shown = self.run("return document.body.innerText")[:1000]
            raise AssertionError(f"waited in vain; the page shows:\n{shown}") from None

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def shown(self, selector, in_sight=False):
        """Elements with their texts, in one round trip."""
        return self.run(_SHOWN, selector, in_sight)

    def seeing(self, selector, text=""):
        """The first such element in sight that has the text, once there is one."""
        return self.until(lambda: [e for e, said in self.shown(selector, True) if text in said])[0]

    def texts(self, selector):
        """Of all that scrolling can reach."""
        return self.until(lambda: [said for _, said in self.shown(selector)])

    def section(self, heading):
        """The rows under a heading of the answer, without their buttons."""
        self.until(lambda: self.find("#answer").get_attribute("aria-busy") == "false")
        (found,) = (e for e, said in self.shown("#answer h3") if said == heading.upper())
        rows = self.run(
            "return [...arguments[0].nextSibling.children].map(e => e.innerText)", found
        )
        return [" ".join(row.split()).removesuffix(" Why?") for row in rows]

    def click(self, selector, text):
        def clicked():
            targets = [e for e, said in self.shown(selector) if said == text]
            return targets and not targets[0].click()

        self.until(clicked)

    def press(self, *keys):
        """Gives the text of what then has the focus."""
        ActionChains(self.browser, duration=0).send_keys(*keys).perform()
        return self.focused()

    def focused(self):
        return self.run("return document.activeElement.innerText.trim()")

    def typed(self):
        return self.find("#text").get_property("value")

    def view(self, name):
        """A wide window shows all views at once."""
        if self.width == NARROW and self.shown("#views"):
            self.click("#views button", name)

    def go(self, address):
        """As when a link is pasted into a new tab."""
        self.browser.get("about:blank")
        self.browser.get(self.url + address)

    def open(self, example):
        self.view("Open")
        self.click("#examples button", example)
        self.seeing("#title", example)
        self.seeing("#tree", "Thing")

    def upload(self, *paths):
        self.find("#files").send_keys("\n".join(map(str, paths)))

    def drop(self, *paths):
        """In the middle of the window."""
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": self.width // 2, "y": 500, "data": data}
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent", event)

    def choose(self, label):
        self.view("Browse")
        self.click("[role=treeitem] > :last-child", label)

    def write(self, tab, text):
        self.view("Ask")
        self.click("#tabs button", tab)
        self.run("arguments[0].focus(); arguments[0].select()", self.find("#text"))
        self.browser.execute_cdp_cmd("Input.insertText", {"text": text})

    def ask(self, tab, text):
        self.write(tab, text)
        self.find("#text").send_keys(Keys.CONTROL, Keys.ENTER)

    def why(self, selector, text):
        """The reasons, which must open in sight."""
        found = self.until(lambda: [e for e, said in self.shown(selector) if text in said])
        found[0].find_element(By.CSS_SELECTOR, ".why").click()
        self.seeing("#why li")
        return self.texts("#why li")
