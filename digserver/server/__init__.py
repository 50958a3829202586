"""The HTTP server: DIG, SPARQL and the console, behind the guards, the log and the metrics."""

from digserver.server.app import create_app, serve

__all__ = ["create_app", "serve"]
