"""The web console: a static page, its ``routes``, and the ``answers`` that they give it."""
