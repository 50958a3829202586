"""Clients that would take the server from the others if they could."""

import gzip
import json
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from itertools import combinations
from urllib.parse import urlencode

from bench import dig
from bench.soak.site import ACCEPTED, FAILED, LOST, Client, HttpError, Site
from bench.soak.visitors import FOLLOWS, SPARQL

CROWD = ("c", "urn:Crowd")
FORM = "multipart/form-data; boundary=b"


def pigeonhole(holes: int) -> tuple:
    """A concept that is unsatisfiable, and has no short proof of it."""
    sits = [[("c", f"p{pigeon}h{hole}") for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = [pair for hole in zip(*sits, strict=True) for pair in combinations(hole, 2)]
    alone = [("or", ("not", one), ("not", other)) for one, other in pairs]
    return ("and", *[("or", *choices) for choices in sits], *alone)


class Ponderer(Client):
    """Puts slow asks to the KB that the visitors are editing."""

    def __init__(self, number: int, site: Site, shared: str) -> None:
        super().__init__(number, site)
        self.shared, self.pause = shared, site.limits["ask_seconds"]

    def weights(self) -> dict:
        return {self.ponder: 3, self.hang_up: 1}

    def ponder(self) -> None:
        """Both listings must be of one version, even if the ask between them is moved."""
        slow = ("satisfiable", pigeonhole(self.rng.choice([5, 6, 7, 14, 14])))
        asks = ("pairs", FOLLOWS), slow, ("pairs", FOLLOWS)
        answers = []
        for node in self.across_kills(lambda client: client.ask(self.shared, *asks)).root:
            try:
                answers.append(dig.answer(node))
            except dig.DigError as error:
                if "limits." not in str(error):
                    raise
        self.counts["Slow asks"] += 1
        self.check(True in answers, False)
        self.check(len({answer for answer in answers if answer is not False}) <= 1, True)

    def hang_up(self) -> None:
        body = dig.element("asks", dig.ask(("satisfiable", pigeonhole(14)), 0), uri=self.shared)

        def request(_: dig.Client) -> None:
            with closing(self.connect()) as connection:
                connection.request("POST", "/", body)
                time.sleep(self.rng.uniform(0, self.pause / 2))

        self.across_kills(request)
        self.counts["Slow asks"] += 1


class Staller(Client):
    """Begins more uploads than the server has places, and finishes none."""

    def __init__(self, number: int, site: Site, shared: str) -> None:
        super().__init__(number, site)
        self.shared, self.pause = shared, 4 * site.limits["stall_seconds"]

    def weights(self) -> dict:
        return {self.stall: 1}

    def stall(self) -> None:
        phantom = dig.tells([("related", "v0", FOLLOWS, "phantom")])
        tells = b'<tells uri="%s">%s%s' % (self.shared.encode(), phantom, b" " * 8000)
        others = [("/sparql", SPARQL, b"SELECT"), ("/console/kbs", FORM, b"--b\r\n")]

        def request(_: dig.Client) -> None:
            with ExitStack() as opened:
                connections = []
                for path, kind, start in [("/", "text/xml", tells)] * 90 + others * 5:
                    connections.append(opened.enter_context(closing(self.connect())))
                    headers = {"Content-Type": kind, "Content-Length": "999999"}
                    connections[-1].request("POST", path, start, headers)
                    time.sleep(0.005)
                for connection in connections:
                    self.counts["Stalled bodies"] += 1
                    if b"limits." not in (reply := connection.getresponse().read()):
                        self.fault(FAILED, f"a stalled body got {reply}")

        self.across_kills(request)


class Glutton(Client):
    """Stores more than fits in memory, asks for cross products, and sends what unzips to much."""

    def __init__(self, number: int, site: Site, facts: int) -> None:
        super().__init__(number, site)
        self.size, self.pause = facts, site.limits["ask_seconds"]
        self.stored: dict[str, str] = {}
        """For each KB, how the names in it begin."""
        self.bomb = gzip.compress(b" " * (1 << 24)) * 20

    def weights(self) -> dict:
        return {self.upload: 4, self.revisit: 4, self.multiply: 1, self.refuse: 2}

    def finish(self) -> None:
        for uri in self.stored:
            self.revisit(uri)

    def form(self, name: str, content: bytes) -> bytes:
        head = f'--b\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        return self.http(
            "POST", "/console/kbs", b"%s%s\r\n--b--\r\n" % (head.encode(), content), FORM
        )

    def upload(self) -> None:
        if len(self.stored) >= 12:
            del self.stored[oldest := next(iter(self.stored))]
            body = json.dumps({"kb": oldest}).encode()
            self.across_kills(lambda _: self.http("POST", "/console/release", body))
        stem = f"http://example.org/upload{self.rng.getrandbits(48)}/person"
        lines = [f"<{stem}{n}> a <{CROWD[1]}> .\n" for n in range(self.size)]
        turtle = "".join(lines).encode()
        self.stored[json.loads(self.insist(lambda _: self.form("t.ttl", turtle)))["uri"]] = stem
        self.counts["Uploads"] += 1

    def revisit(self, uri: str | None = None) -> None:
        if uri := uri or self.rng.choice([*self.stored] or [None]):
            found = self.insist(lambda client: client.ask(uri, ("instances", CROWD)).answers())
            self.check(found, [{f"{self.stored[uri]}{n}" for n in range(self.size)}], LOST)

    def multiply(self) -> None:
        if self.stored:
            path = f"/sparql?{urlencode({'default-graph-uri': [*self.stored][-1]})}"
            text = f"SELECT * {{ ?x a <{CROWD[1]}> . ?y a <{CROWD[1]}> . ?z a <{CROWD[1]}> }}"
            self.must_fail(lambda: self.http("POST", path, text.encode(), SPARQL), "limits.")
            self.counts["Cross products"] += 1

    def refuse(self) -> None:
        nested = b"<urn:a> <urn:p> " + b"<<( <urn:a> <urn:p> " * 50_000
        endless = gzip.compress(b"Ontology(") + self.bomb
        request, words = self.rng.choice([
            (lambda: self.http("POST", "/sparql", self.bomb, SPARQL), "limits."),
            (lambda: self.http("POST", "/sparql", b"SELECT {{", SPARQL), ""),
            (lambda: self.form("t.ofn.gz", endless), "limits."),
            (lambda: self.form("t.ttl", nested), ""),
        ])  # fmt: skip
        self.must_fail(request, words)

    def must_fail(self, request: Callable[[], object], words: str) -> None:
        self.counts["Bad requests"] += 1
        try:
            self.across_kills(lambda _: request())
        except HttpError as error:
            if words not in str(error) or str(error).startswith("500"):
                raise
        else:
            self.fault(ACCEPTED, "a request that cannot fit")
