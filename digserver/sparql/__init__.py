"""SPARQL 1.1 over what a KB entails, or was told. ``evaluation`` and ``updates`` are the entries.

``grammar`` and ``parsing`` turn text into rdflib's algebra. ``operators`` runs that on the streams
of ``solutions``, with ``expressions`` and ``aggregates``. ``patterns`` and ``paths`` match triples
in one of the ``graphs``: ``entailed``, with its ``schema``, or ``told``. ``results`` and
``formats`` write the answer.
"""
