"""The web console: a static page, and the ``routes`` that serve it.

``uploads`` and ``listing`` make and list KBs. ``answers`` has the questions that the page asks of
one, among them those for ``trees`` and ``descriptions``. ``downloads`` gives answers as files.
"""
