"""The log, ``/health`` and ``/metrics``."""

import asyncio
import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata

import prometheus_client as prometheus
from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from digserver.service import Service

log = logging.getLogger("digserver.requests")
routes = web.RouteTableDef()

VERSION = metadata.version("digserver")
PROGRESS_SECONDS = 10.0
LATENCY_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300)
POLLED = ("/health", "/metrics")


@dataclass
class Note:
    """What a handler may add to its request's log line and metrics."""

    operation: str
    summary: str = ""
    failed: bool = False


NOTE = web.RequestKey("note", Note)


class Metrics(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service
        self.registry = registry = prometheus.CollectorRegistry()
        self.requests = prometheus.Counter(
            "digserver_requests", "Requests", ["operation", "outcome"], registry=registry
        )
        self.latency = prometheus.Histogram(
            "digserver_request_seconds",
            "Time to answer a request",
            ["operation"],
            buckets=LATENCY_BUCKETS,
            registry=registry,
        )
        self.running = prometheus.Gauge(
            "digserver_requests_in_progress", "Requests not yet answered", registry=registry
        )
        prometheus.ProcessCollector(registry=registry)
        registry.register(self)

    def collect(self) -> Iterator[Metric]:
        now = self._service.statistics()
        yield GaugeMetricFamily("digserver_kbs", "Knowledge bases", now.kbs)
        yield GaugeMetricFamily("digserver_loaded_kbs", "Knowledge bases in memory", now.loaded_kbs)
        yield GaugeMetricFamily("digserver_facts", "Told facts in memory", now.facts)
        yield CounterMetricFamily(
            "digserver_predicates_compiled", "Predicates compiled", now.predicates_compiled
        )
        asks = CounterMetricFamily("digserver_asks", "Asks answered", labels=["engine"])
        for engine, count in ({"compiled": 0, "tableau": 0} | now.asks_by_engine).items():
            asks.add_metric([engine], count)
        yield asks


METRICS = web.AppKey("metrics", Metrics)


@web.middleware
async def observe(request: web.Request, handler: Handler) -> web.StreamResponse:
    metrics, began = request.app[METRICS], time.monotonic()
    resource = request.match_info.route.resource
    note = request[NOTE] = Note(resource.canonical if resource else "unknown")
    title = f"{request.remote} {request.method} {_one_line(request.rel_url.raw_path)}"
    loop = asyncio.get_running_loop()
    reminder: asyncio.TimerHandle

    def report_progress() -> None:
        nonlocal reminder
        seconds, megabytes = time.monotonic() - began, request.content.total_bytes / (1 << 20)
        log.info("%s is still running after %.0f s; %.1f MB received", title, seconds, megabytes)
        reminder = loop.call_later(PROGRESS_SECONDS, report_progress)

    reminder = loop.call_later(PROGRESS_SECONDS, report_progress)
    metrics.running.inc()
    status = 500
    try:
        response = await handler(request)
        status = response.status
        return response
    except web.HTTPException as refusal:
        status = refusal.status
        raise
    except asyncio.CancelledError:
        status, note.summary = 499, "the client hung up"
        raise
    finally:
        reminder.cancel()
        # The reply goes out first.
        loop.call_soon(_record, request, title, status, time.monotonic() - began)


def _record(request: web.Request, title: str, status: int, seconds: float) -> None:
    metrics, note = request.app[METRICS], request[NOTE]
    outcome = "error" if note.failed or status >= 400 else "ok"
    metrics.running.dec()
    metrics.requests.labels(note.operation, outcome).inc()
    metrics.latency.labels(note.operation).observe(seconds)
    level = logging.DEBUG if request.path in POLLED and outcome == "ok" else logging.INFO
    detail = f"{note.operation} {note.summary}" if note.operation[0] != "/" else note.summary
    log.log(level, "%s %d %.1f ms %s", title, status, 1000 * seconds, _one_line(detail))


def _one_line(text: str) -> str:
    return (text if text.isprintable() else repr(text)[1:-1])[:600].strip()


@routes.get("/health")
async def health(request: web.Request) -> web.Response:
    return web.json_response({"status": "ok", "version": VERSION})


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    body = await asyncio.to_thread(prometheus.generate_latest, request.app[METRICS].registry)
    return web.Response(body=body, headers={"Content-Type": prometheus.CONTENT_TYPE_LATEST})
