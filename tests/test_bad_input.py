"""Files as people save them, limits, hostile XML and fuzzing."""

import codecs
import gzip
import io
import os
import random
import re

import pytest

from digserver.config import Settings
from digserver.dig import read_bytes
from digserver.dig.protocol import respond
from digserver.errors import InputError, LimitError
from tests.wire import NS, a, c, e, error_of, i, parsed, r

TOP = "<top/>"
BODY = '<tells>\n<defindividual name="Zoë &amp; co"/>\n</tells>\n'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n'


VARIANTS = {
    "plain": BODY.encode(),
    "bom": (declared("UTF-8") + BODY).encode("utf-8-sig"),
    "utf-16": (declared("UTF-16") + BODY).encode("utf-16"),
    "utf-16 said to be utf-8": codecs.BOM_UTF16_BE + (declared("UTF-8") + BODY).encode("utf-16-be"),
    "utf-16 without a mark": BODY.encode("utf-16-le"),
    "utf-8 said to be utf-16": (declared("utf-16") + BODY).encode(),
    "utf-32": BODY.encode("utf-32"),
    "latin-1": (declared("ISO-8859-1") + BODY).encode("latin-1"),
    "dos": (declared("cp437") + BODY).encode("cp437"),
    "mac": (declared("macintosh") + BODY).encode("mac-roman"),
    "windows-1252 said to be utf-8": (declared("UTF-8") + BODY).encode("cp1252"),
    "crlf": (declared("UTF-8") + BODY).replace("\n", "\r\n").encode(),
    "leading blank lines": ("\n \n" + declared("UTF-8") + BODY).encode(),
    "comments": ("<!-- a -->" + BODY.replace("\n", "<!-- <b> --><?c?>")).encode(),
    "doctype": ('<!DOCTYPE tells SYSTEM "absent.dtd">' + BODY).encode(),
    "entities": (
        '<!DOCTYPE tells [<!ENTITY z "Zo"><!ENTITY n "&z;ë">]>' + BODY.replace("Zoë", "&n;")
    ).encode(),
    "defaults": (
        b'<!DOCTYPE tells [<!ATTLIST defindividual name CDATA "Zo&#235; &amp; co">]>'
        b"<tells><defindividual/></tells>"
    ),
    "gzip": gzip.compress(BODY.encode()[:20]) + gzip.compress(BODY.encode()[20:]),
}


class Trickle(io.BytesIO):
    def read(self, size):
        return super().read(1)


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variations_mean_the_same(dig, service, variant, stream):
    assert error_of(parsed(respond(service, stream(VARIANTS[variant])).body)) is None
    assert dig.ask("allIndividuals") == {"Zoë & co"}


def test_lines_are_counted_as_in_the_file():
    document = "\r\n\r\n" + declared("UTF-8") + "<tells>" + "\n" * 70_000 + "<oops/></tells>"
    with pytest.raises(InputError, match="<oops> at line 70004"):
        read_bytes(document.encode())


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ("<oops\n\n/>", "<oops> at line 2"),
        ("<impliesc>\r<top\n/><oops/></impliesc>", "<oops> at line 4"),
        ("\n stray\n\n<clearKB/>", "'stray' at line 3"),
        ('<defindividual name="x"/>\n' * 9 + "<a></b>", "well-formed at line 11"),
    ],
)
def test_an_error_has_the_line_on_which_its_cause_begins(body, place):
    with pytest.raises(InputError, match=place):
        read_bytes(f"<tells>\n{body}</tells>".encode())


def test_no_entity_is_fetched(dig, tmp_path):
    secret = tmp_path / "secret"
    secret.write_text('<!ENTITY x "secret">')
    uri, value = secret.as_uri(), e("tells", e("value", i("x"), a("p"), "<sval>&x;</sval>"))
    for document in (
        f'<!DOCTYPE tells [<!ENTITY x SYSTEM "{uri}">]>{value}',
        f'<!DOCTYPE tells [<!ENTITY % p SYSTEM "{uri}">%p;]>{value}',
        f'<!DOCTYPE tells SYSTEM "{uri}">{value}',
        f'<!DOCTYPE tells SYSTEM "{uri}"><tells><defindividual name="&x;"/></tells>',
    ):
        assert error_of(dig.send(document))[0] == 102
    assert dig.ask("allIndividuals") == set()


@pytest.mark.parametrize("order", [1, -1])
def test_entities_do_not_multiply(dig, order):
    levels = ['<!ENTITY e0 "ha">', *(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))]
    document = f'<!DOCTYPE t [{"".join(levels[::order])}]><tells><defrole name="&e12;"/></tells>'
    assert "expands" in error_of(dig.send(document))[1]


@pytest.mark.parametrize(
    "document",
    [
        gzip.compress(BODY.encode(), mtime=0)[:-6],
        b"\x1f\x8bnonsense",
        (declared("punycode") + BODY).encode(),
        (declared("zlib") + BODY).encode(),
        (declared("martian") + BODY).encode(),
        BODY.encode("utf-16")[:-1],
        b'<tells><defrole name="&#xD800;"/></tells>',
        b"<tells/><tells/>",
        b'<tells><d:defrole name="r"/></tells>',
    ],
)
def test_undecodable_input_is_ill_formed(dig, document):
    assert error_of(dig.send(document))[0] == 102


def nested(depth):
    return "<not>" * depth + c("A") + "</not>" * depth


def member_of(concept):
    return e("tells", e("instanceof", i("x"), concept))


SMALL = Settings().updated(limits={"body_mb": 3, "statement_mb": 1, "asks": 5, "kbs": 1})
LIMITS = {
    "depth": member_of(nested(100_000)),
    "cardinality": member_of(e("atleast", r("r"), TOP, num=10**12)),
    "digits": member_of(e("intmin", a("p"), min="9" * 5000)),
    "body_mb": gzip.compress(e("tells", '<defindividual name="x"/>' * 200_000).encode()),
    "statement_mb": gzip.compress(b"<tells><!--" + b" " * 2_000_000),
    "asks": e("asks", e("allIndividuals") * 6),
    "kbs": "<newKB/>",
}


@pytest.mark.parametrize("settings", [SMALL])
@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_refuses_by_name(dig, limit):
    dig.new_kb()
    assert f"limits.{limit} " in error_of(dig.send(LIMITS[limit]))[1]
    assert dig.ask("allIndividuals") == set()


def test_nesting_up_to_the_limit_works(dig):
    dig.send(member_of(nested(990)))
    assert dig.ask("instances", c("A")) == {"x"}
    assert dig.tell(e("retract", e("instanceof", i("x"), nested(990)))) == []
    assert len(dig.tell(e("retract", e("instanceof", i("x"), nested(990))))) == 1


@pytest.mark.parametrize(
    "statement",
    [
        ("implies", "A", "B"),
        ("implies", ("c", "A")),
        ("halt",),
        ("declare", "shell", "ls"),
        ("instance", 7, ("top",)),
        ("instance", "\ud800", ("top",)),
        ("instance", "x", ("atleast", -1, ("r", "r"), ("top",))),
        ("value", "x", "p", 1.5),
        ("value", "x", "p", True),
    ],
)
def test_a_malformed_term_changes_nothing(kb, statement):
    with pytest.raises(InputError):
        kb.tell([("instance", "y", ("top",)), statement])
    assert list(kb.statements()) == []


def test_a_deep_term_is_refused(kb):
    concept = ("top",)
    for _ in range(50_000):
        concept = ("not", concept)
    with pytest.raises(LimitError, match=r"limits\.depth"):
        kb.ask(("satisfiable", concept))


CHAIN = e("chain", '<feature name="f"/>', a("p"))
VARIABLE = e("indvar", name="v")
SEEDS = [
    e(
        "tells",
        "<clearKB/>",
        e("defattribute", name="p"),
        e("equalc", c("A"), e("and", e("atmost", e("inverse", r("r")), c("B"), num=1), c("C"))),
        e("impliesc", e("iset", i("x")), e("all", r("p"), e("or", "<ival>1</ival>", TOP))),
        e("domain", CHAIN, e("intrange", a("p"), min=1, max=5)),
        e("impliesr", r("r"), r("s")),
        *[e("related", i("x"), r("r"), i(name)) for name in "yz"],
        *[e("value", i("x"), a("p"), f"<sval>{text}</sval>") for text in "ab"],
        e("retract", e("instanceof", i("x"), c("B"))),
        e("sameas", i("x"), i("y")),
        xmlns=NS,
    ),
    e(
        "asks",
        e("instances", e("some", r("r"), e("not", c("A"))), id="1"),
        e("toldValues", i("x"), a("p"), id="2"),
        e("rancestors", r("r"), id="3"),
        e("types", i("x"), id="4"),
        e(
            "retrieve",
            e("head", VARIABLE),
            e("body", e("qand", e("cqatom", VARIABLE, TOP), e("rqatom", VARIABLE, i("y"), r("r")))),
            ntuples=1,
        ),
    ),
    e("newKB", uniqueNames="false"),
]
WORDS = sorted(set(re.findall(r"\w+", "".join(SEEDS))))
LEAVES = sorted(set(re.findall(r"<[^<>]*/>", "".join(SEEDS))))


def mutated(rng):
    """Mostly edits that keep the XML well-formed, since those reach furthest."""
    text = rng.choice(SEEDS)
    for _ in range(rng.randint(1, 3)):
        leaf = rng.choice([*re.finditer(r"<[^<>]*/>", text)] or [re.match("", text)])
        before, after = text[: leaf.start()], text[leaf.end() :]
        match rng.randrange(5):
            case 0:
                text = before + after
            case 1:
                text = before + rng.choice(LEAVES) + after
            case 2:
                text = before + leaf[0] + rng.choice(LEAVES) + after
            case 3:
                text = before + e(rng.choice(WORDS), leaf[0]) + after
            case _:
                text = re.sub(rf"\b{rng.choice(WORDS)}\b", rng.choice(WORDS), text)
    data = bytearray(text.encode())
    if rng.random() < 0.2:
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(9)] = rng.randbytes(rng.randrange(4))
    return bytes(data)


def test_fuzzed_requests_get_a_reply_and_a_rejected_one_changes_nothing(dig, service):
    rng, kb, codes = random.Random(1), service.get(), set()
    for _ in range(int(os.environ.get("DIGSERVER_FUZZ_ROUNDS", "1500"))):
        request, before = mutated(rng), kb.version
        reply = dig.send(request)
        code, message = error_of(reply) or (None, "")
        codes.add(code)
        assert not any("a bug" in error.get("message") for error in reply.iter("error")), request
        assert code is None or kb.version == before, message
    assert codes >= {None, 101, 102, 300, 302, 400, 402}
