"""OWL documents in, and out.

Every reader gives axioms in OWL's structural form (``structure``), which ``translation`` turns
into the terms of docs/terms.md. ``reader`` follows imports and joins the documents into one KB.
"""
