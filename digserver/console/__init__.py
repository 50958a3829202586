"""The web console: a static page, and the ``answers`` that ``server.console`` gives it."""
