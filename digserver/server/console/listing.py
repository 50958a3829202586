"""The list of KBs. Making it takes no reasoning, and brings no KB into memory."""

import time
from weakref import WeakKeyDictionary

from digserver.errors import UnknownKBError
from digserver.server.console.subject import Json, Subject
from digserver.service import DEFAULT_URI, KB, Service

_verdicts: WeakKeyDictionary[KB, tuple[int, bool]] = WeakKeyDictionary()
"""The version of each KB that was last checked, and whether it was consistent."""


def existing(service: Service, uri: str) -> KB:
    """Unlike ``Service.get``, it does not make the default KB anew when that is named."""
    if uri == DEFAULT_URI and all(kb.uri != uri for kb in service.list()):
        raise UnknownKBError(uri)
    return service.get(uri)


def title(kb: KB) -> str:
    made = time.strftime("Made %d %b, %H:%M:%S", time.localtime(kb.entry.created))
    name = made if kb.uri.startswith("urn:uuid:") else kb.uri
    return kb.header.title or (
        "Default" if kb.uri == DEFAULT_URI else kb.options.get("source", name)
    )


def version(kb: KB) -> str:
    """It also tells a KB from one that has taken its name."""
    return f"{kb.entry.created}/{kb.version}"


def described(kb: KB) -> Json:
    checked, consistent = _verdicts.get(kb, (None, None))
    return {
        "uri": kb.uri,
        "title": title(kb),
        "version": version(kb),
        "created": kb.entry.created,
        "caveat": kb.header.caveat,
        "consistent": consistent if checked == kb.version else None,
        "unique_names": kb.unique_names,
        "source": kb.options.get("source"),
        "facts": kb.fact_count(),
    }


def consistency(subject: Subject, _: str) -> Json:
    """The list remembers the verdict until the KB changes."""
    kb = subject.kb
    consistent = bool(kb.ask(("consistent",)).value)
    _verdicts[kb] = kb.version, consistent
    return {"consistent": consistent}
