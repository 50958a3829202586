"""The ``explain`` ask, which holds the tell to be explained; see ``docs/explanations.md``."""

import time

from digserver.dig.writer import escape, statement_xml
from digserver.errors import DigserverError
from digserver.explanation import explain
from digserver.manchester.rendering import render_statement
from digserver.service import KB, Answer, Service
from digserver.service.naming import names_of
from digserver.terms.statements import Term


def explanation(service: Service, kb: KB, claim: Term) -> Answer | DigserverError:
    """The value is False, or the ``statement`` elements."""
    began = time.perf_counter()
    try:
        reasons, names = explain(service, kb, claim), names_of(kb)
        elements = reasons is not None and [
            f'<statement manchester="{escape(render_statement(reason, names))}">'
            f"{statement_xml(reason)}</statement>"
            for reason in reasons
        ]
    except DigserverError as error:
        return error
    return Answer(elements, "explained", time.perf_counter() - began)
