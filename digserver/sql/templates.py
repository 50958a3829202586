"""Templates, which make names of keys."""

import re
from dataclasses import dataclass
from urllib.parse import quote, unquote

_PLANES = "".join(rf"\U{plane:04x}0000-\U{plane:04x}fffd" for plane in range(1, 14))
UNRESERVED = rf"\-.0-9A-Z_a-z~\xa0-\ud7ff\uf900-\ufdcf\ufdf0-\uffef{_PLANES}\U000e1000-\U000efffd"
"""RFC 3987's ``iunreserved``, which R2RML leaves as it is, as the inside of a character class."""
_UNSAFE = re.compile(f"[^{UNRESERVED}]+")
_DELIMITER = re.compile(f"([^{UNRESERVED}%])")


@dataclass(frozen=True)
class Template:
    texts: tuple[str, ...] = ("", "")
    """What stands before, between and after the columns of the key."""
    escape: bool = False

    @property
    def width(self) -> int:
        return len(self.texts) - 1


def escaped(key: str) -> str:
    return _UNSAFE.sub(lambda found: quote(found[0], safe=""), key)


def unescaped(text: str) -> str | None:
    """The key that is written so. Each key has one spelling."""
    key = unquote(text)
    return key if escaped(key) == text else None


def has_delimiter(text: str) -> bool:
    """Whether the text has a character that no escaped key has."""
    return bool(_DELIMITER.search(text))


def may_meet(one: Template, other: Template, delimited: bool) -> bool:
    """False only if no name fits both. ``delimited`` says that no key has a delimiter."""
    patterns = ["{}".join(template.texts) for template in (one, other)]
    if not delimited:
        return _ends_agree(*patterns)
    these, those = (re.split(f"([^{UNRESERVED}%\0])", p.replace("{}", "\0")) for p in patterns)
    return len(these) == len(those) and all(
        _ends_agree(this.replace("\0", "{}"), that.replace("\0", "{}"))
        for this, that in zip(these, those, strict=True)
    )


def _ends_agree(pattern: str, other: str) -> bool:
    these, those = pattern.split("{}"), other.split("{}")
    if len(these) == len(those) == 1:
        return pattern == other
    starts, ends = sorted((these[0], those[0]), key=len), sorted((these[-1], those[-1]), key=len)
    return starts[1].startswith(starts[0]) and ends[1].endswith(ends[0])
