"""From RDF to OWL's structural form.

``parsing`` and ``rdfxml`` give N-Triples, which ``graph`` sorts into tables. Once all files are
there, ``mapping`` gives each triple its reading: a fact, an annotation, one of ``axioms``, or a
problem. For that ``sorts`` finds what each property is, ``expressions`` what blank nodes stand for,
and ``reification`` what is said about axioms.
"""
