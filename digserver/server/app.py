"""Assemble the application, and run it until a signal comes."""

import asyncio
import gc
import logging
import os
import signal
import sys
from collections.abc import AsyncIterator, Callable

from aiohttp import web
from aiohttp.typedefs import Handler

from digserver.config import Settings
from digserver.errors import BusyError, ConfigError, DigserverError
from digserver.limits import memory
from digserver.server import dig, guards, monitoring, sparql, store
from digserver.server.console.routes import add_console
from digserver.server.work import POOL, READ_BYTES, SERVICE, RequestPool, http_status, watch_body
from digserver.service import Service

log = logging.getLogger("digserver")

SHUTDOWN_SECONDS = 1.0
URL_BYTES = 1 << 16  # beside a query, each byte of which may be escaped


def create_app(service: Service) -> web.Application:
    app = web.Application(
        middlewares=[monitoring.observe, guards.guard, watch_body, _report_errors],
        client_max_size=int(service.settings.limits.statement_mb * (1 << 20)),
        # Gzip is undone off the event loop, where its size is counted.
        handler_args={
            "auto_decompress": False,
            "read_bufsize": READ_BYTES,
            "max_line_size": URL_BYTES + int(3 * service.settings.limits.query_mb * (1 << 20)),
        },
    )
    app[SERVICE] = service
    app[POOL] = RequestPool(service.settings.limits)
    app[monitoring.METRICS] = monitoring.Metrics(service)
    app.add_routes(dig.routes)
    app.add_routes(sparql.routes)
    app.add_routes(store.routes)
    app.add_routes(monitoring.routes)
    add_console(app)
    app.on_response_prepare.append(guards.add_headers)
    app.cleanup_ctx.append(_closing_pool)
    return app


def serve(settings: Settings, prepare: Callable[[Service], None] = lambda service: None) -> None:
    """Serve until SIGTERM or SIGINT. ``prepare`` runs before the first request can come."""
    # lxml gives up the GIL at every tag. Beside a busy thread, waiting the usual 5 ms to get it
    # back makes a document take a hundred times as long.
    sys.setswitchinterval(0.0001)
    memory.keep_heaps_short()
    service = Service(settings, durable=not settings.storage.in_memory)
    try:
        service.check_sources()
        prepare(service)
        asyncio.run(_listen(service))
    finally:
        service.close(free_memory=False)


async def _listen(service: Service) -> None:
    server, storage = service.settings.server, service.settings.storage
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    runner = web.AppRunner(
        create_app(service),
        access_log=None,
        handler_cancellation=True,
        shutdown_timeout=SHUTDOWN_SECONDS,
    )
    await runner.setup()
    try:
        await asyncio.to_thread(service.warm_up)
        # Uploads and answers are millions of small objects in no cycle; collect less eagerly.
        gc.freeze()
        gc.set_threshold(20_000)
        try:
            await web.TCPSite(runner, server.host, server.port, backlog=1024).start()
        except (OSError, UnicodeError) as error:
            code = getattr(error, "errno", None) or 0
            raise ConfigError(
                f"cannot listen on {server.host}:{server.port}: "
                f"{os.strerror(code) if code > 0 else error}; choose another --host or --port"
            ) from error
        if not server.token and not guards.is_loopback(server.host):
            log.warning(
                "listening beyond loopback with no token: anyone who can reach this port can read "
                "and change every knowledge base; set server.token or DIGSERVER_TOKEN"
            )
        host, port = runner.addresses[0][:2]
        url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        kept = "in memory only" if storage.in_memory else f"in {storage.folder}"
        print(f"Listening on {url} with knowledge bases {kept}", flush=True)
        await stopping.wait()
        log.info("shutting down")
    finally:
        service.stop()
        await runner.cleanup()


@web.middleware
async def _report_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except DigserverError as error:
        request[monitoring.NOTE].summary = str(error)
        headers = {"Retry-After": "1"} if isinstance(error, BusyError) else None
        return web.Response(status=http_status(error), text=f"{error}\n", headers=headers)


async def _closing_pool(app: web.Application) -> AsyncIterator[None]:
    yield
    app[POOL].close()
