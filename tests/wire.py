"""Speak DIG in tests: to a service directly, or to a real server process."""

import http.client
import io
import re
import subprocess
import sys
import time
import xml.etree.ElementTree as ET
from contextlib import closing

from digserver.dig.protocol import respond

NS = "http://dl.kr.org/dig/2003/02/lang"


def c(name):
    return f'<catom name="{name}"/>'


def r(name):
    return f'<ratom name="{name}"/>'


def i(name):
    return f'<individual name="{name}"/>'


def a(name):
    return f'<attribute name="{name}"/>'


def e(tag, *children, **attributes):
    head = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{head}>{''.join(children)}</{tag}>"


def parsed(raw):
    """A reply's tree without namespaces, if real clients could have read it."""
    assert raw.isascii()
    assert not re.search(rb"<\w+:|>(?=</responses>)|<responses[^>]*/>", raw)
    root = ET.fromstring(raw)
    for element in root.iter():
        assert element.tag.startswith(f"{{{NS}}}")
        element.tag = element.tag.partition("}")[2]
    return root


def names(element):
    return {node.get("name") for node in element.iter() if node.get("name") is not None}


def error_of(reply):
    error = next(reply.iter("error"), None)
    return None if error is None else (int(error.get("code")), error.get("message"))


class Speaker:
    def send(self, body):
        return parsed(self.exchange(body if isinstance(body, bytes) else body.encode()))

    def new_kb(self, **attributes):
        return self.send(e("newKB", **attributes))[0].get("uri")

    def tells(self, *tells, uri=""):
        return self.send(e("tells", *tells, xmlns=NS, uri=uri))

    def tell(self, *tells, uri=""):
        """Tell, expecting success; returns the warnings."""
        reply = self.tells(*tells, uri=uri)
        assert error_of(reply) is None
        return [warning.get("message") for warning in reply.iter("warning")]

    def asks(self, *asks, uri=""):
        return self.send(e("asks", *asks, xmlns=NS, uri=uri))

    def ask(self, tag, *children, uri=""):
        """One ask's answer, as a boolean or a set of names."""
        reply = self.asks(e(tag, *children, id="q"), uri=uri)
        assert error_of(reply) is None
        (answer,) = reply
        return answer.tag == "true" if answer.tag in ("true", "false") else names(answer)


class Direct(Speaker):
    def __init__(self, service):
        self.service = service

    def exchange(self, body):
        return respond(self.service, io.BytesIO(body)).body


class Process(Speaker):
    """``digserver serve`` on a free port."""

    def __init__(self, *flags, log=subprocess.DEVNULL, **options):
        command = [sys.executable, "-m", "digserver", "serve", "--port", "0", *map(str, flags)]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, text=True, **options
        )
        self.port = int(re.search(r":(\d+)/", self.process.stdout.readline())[1])

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()

    def exchange(self, body):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request("POST", "/", body)
            return connection.getresponse().read()


def pigeonhole(holes=16):
    """A concept that is unsatisfiable, and has no short proof of it."""

    def sits(pigeon, hole):
        return ("c", f"p{pigeon}h{hole}")

    pigeons = range(holes + 1)
    somewhere = [("or", *[sits(p, h) for h in range(holes)]) for p in pigeons]
    alone = [
        ("or", ("not", sits(p, h)), ("not", sits(q, h)))
        for h in range(holes)
        for p in pigeons
        for q in range(p)
    ]
    return ("and", *somewhere, *alone)


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
