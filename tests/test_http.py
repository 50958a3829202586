"""The server over a real socket: transport, load, guards, monitoring and signals."""

import asyncio
import gzip
import logging
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import aiohttp
import pytest

from digserver.config import Settings
from digserver.dig.writer import concept_xml
from digserver.server import monitoring
from tests.wire import Process, c, e, error_of, i, names, parsed, pigeonhole

SLOW = e("asks", e("satisfiable", concept_xml(pigeonhole()), id="slow"))
TELL = e("tells", e("instanceof", i("x"), c("A")))
ASK = e("asks", e("instances", c("A"), id="q"))


def using(**tables):
    return pytest.mark.parametrize("settings", [Settings().updated(**tables)])


async def post(client, body, **headers):
    response = await client.post("/", data=body, headers=headers)
    assert response.status == 200
    assert response.headers["Content-Type"] == "text/xml; charset=UTF-8"
    return parsed(await response.read())


async def until(condition):
    async with asyncio.timeout(30):
        while not await condition():
            await asyncio.sleep(0.05)


async def metric(client, name):
    text = await (await client.get("/metrics")).text()
    return float(re.search(rf"^{re.escape(name)} (.*)", text, re.MULTILINE)[1])


async def test_content_type_is_ignored_and_errors_are_200(client):
    await post(client, TELL, **{"Content-Type": "application/x-www-form-urlencoded"})
    assert names(await post(client, ASK)) == {"x"}
    assert error_of(await post(client, "<asks"))[0] == 102
    assert "'br'" in error_of(await post(client, ASK, **{"Content-Encoding": "br"}))[1]


async def test_a_large_body_is_streamed_plain_or_gzipped(client):
    facts = [e("instanceof", i(f"individual-{n}"), c("A")) for n in range(40_000)]

    async def pieces():
        yield b"<tells>"
        for start in range(0, 20_000, 1000):
            yield "".join(facts[start : start + 1000]).encode()
        yield b"</tells>"

    await post(client, pieces())
    packed = gzip.compress(e("tells", *facts[20_000:]).encode())
    await post(client, packed, **{"Content-Encoding": "gzip"})
    assert len(names(await post(client, ASK))) == 40_000


@using(limits={"body_mb": 0.1})
async def test_protege_learns_that_its_upload_was_too_large(client):
    await post(client, "<tells><clearKB/></tells>")
    code, message = error_of(await post(client, e("tells", '<defrole name="r"/>' * 10_000)))
    assert (code, "limits.body_mb" in message) == (300, True)
    assert "limits.body_mb" in error_of(await post(client, ASK))[1]


async def test_an_announced_size_is_refused_without_waiting_for_it(client):
    reader, writer = await asyncio.open_connection(client.host, client.port)
    writer.write(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999999999\r\n\r\n")
    assert b"limits.body_mb" in await reader.readuntil(b"</response>")
    writer.close()


@pytest.mark.parametrize(
    ("settings", "limit"),
    [(Settings().updated(limits={name: 0.3}), name) for name in ("stall_seconds", "tell_seconds")],
)
@pytest.mark.parametrize("padding", [0, 10_000])
async def test_a_stalled_upload_times_out(client, padding, limit, caplog):
    reader, writer = await asyncio.open_connection(client.host, client.port)
    writer.write(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n\r\n")
    writer.write(b'<tells><defindividual name="x"/>' + b" " * padding)
    assert f"limits.{limit}" in (await reader.read()).decode()
    assert "ERROR" not in caplog.text
    writer.close()
    assert names(await post(client, e("asks", e("allIndividuals")))) == set()


@using(limits={"workers": 1, "queue": 0})
async def test_a_full_server_says_so_and_hanging_up_frees_it(client):
    async def busy():
        return "busy" in (error_of(await post(client, ASK)) or (0, ""))[1]

    async def free():
        return not await busy()

    async def running():
        return await metric(client, "digserver_requests_in_progress") == 2

    slow = asyncio.create_task(client.post("/", data=SLOW))
    await until(running)
    await until(busy)
    assert (await post(client, "<getIdentifier/>")).tag == "identifier"
    assert (await client.get("/health")).status == 200
    assert error_of(await post(client, "<!-- first --><releaseKB uri='none'/>")) is None
    slow.cancel()
    await until(free)


@using(server={"token": "sésame"})
async def test_the_token_guards_every_route_but_health(client):
    for route in client.app.router.routes():
        path = route.resource.canonical
        status = (await client.request(route.method, path)).status
        assert status == (200 if path == "/health" else 401), path
    for wrong in ("Bearer sesame", "Bearer ", "Basic !", "sésame"):
        assert (await client.post("/", data=TELL, headers={"Authorization": wrong})).status == 401
    for right in ("Bearer sésame", aiohttp.encode_basic_auth("anyone", "sésame", "utf-8")):
        assert names(await post(client, ASK, Authorization=right)) == set()


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
        {"Host": "rebound.example"},
    ],
)
async def test_another_origin_can_neither_change_nor_read(client, headers):
    for response in (
        await client.post("/", data=TELL, headers=headers),
        await client.get("/metrics", headers=headers),
    ):
        assert response.status == 403
        assert "Access-Control-Allow-Origin" not in response.headers
    assert names(await post(client, ASK)) == set()


@using(server={"allowed_origins": ["https://app.example"], "allowed_hosts": ["kb.example"]})
async def test_own_and_listed_origins_are_served(client):
    await post(client, TELL, Origin=f"http://{client.host}:{client.port}")
    await post(client, TELL, Host="kb.example", Origin="https://kb.example")
    for method in ("OPTIONS", "POST"):
        response = await client.request(method, "/", headers={"Origin": "https://app.example"})
        assert response.ok
        assert response.headers["Access-Control-Allow-Origin"] == "https://app.example"


@using(server={"host": "0.0.0.0"})
async def test_over_a_network_only_browsers_are_held_to_known_names(client):
    await post(client, TELL, Host="reasoner:8080")
    browser = {"Host": "reasoner:8080", "Accept-Language": "en"}
    assert (await client.get("/metrics", headers=browser)).status == 403


async def test_metrics_and_log(client, caplog):
    caplog.set_level(logging.INFO, "digserver")
    for body in (TELL, ASK, '<asks uri="forged&#10;line"/>'):
        await post(client, body)
    assert await metric(client, "digserver_facts") == 1
    assert await metric(client, 'digserver_requests_total{operation="asks",outcome="error"}') == 1
    assert await metric(client, 'digserver_request_seconds_count{operation="asks"}') == 2
    engines = [f'digserver_asks_total{{engine="{name}"}}' for name in ("compiled", "tableau")]
    assert sum([await metric(client, name) for name in engines]) == 1
    lines = [record.message for record in caplog.records if record.name == "digserver.requests"]
    assert len(lines) == 3
    assert "tells urn:digserver:default 1 told" in lines[0]
    assert "\n" not in lines[2]


@using(limits={"ask_seconds": 0.5})
async def test_long_work_reports_progress_and_ends_at_its_limit(client, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "digserver")
    monkeypatch.setattr(monitoring, "PROGRESS_SECONDS", 0.1)
    assert "limits.ask_seconds" in error_of(await post(client, SLOW))[1]
    assert "still running" in caplog.text


def test_sigterm_ends_a_server_that_is_reasoning():
    with Process("--in-memory") as server, ThreadPoolExecutor() as pool:
        reply = pool.submit(server.send, SLOW)
        with pytest.raises(TimeoutError):
            reply.result(0.5)
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(15) == 0
        assert "shutting down" in error_of(reply.result())[1]


def test_flags_override_the_file(tmp_path):
    (tmp_path / "c.toml").write_text("[storage]\nin_memory = true\n[reasoner]\nunique_names = true")
    with Process("--config", tmp_path / "c.toml", "--no-unique-names") as server:
        assert server.send("<getIdentifier/>").find("supports/uniqueNameAssumption") is None


def test_listening_beyond_loopback_without_a_token_is_warned_of(tmp_path):
    with (tmp_path / "log").open("w") as log, Process("--in-memory", "--host", "0.0.0.0", log=log):
        assert "no token" in (tmp_path / "log").read_text()


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "digserver", "serve", "--in-memory", "--port", port]
        run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 2
    assert "choose another --host or --port" in run.stderr
