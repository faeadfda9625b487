"""Find the URN that a person meant in what they typed or pasted.

`unwrap` takes a URN out of brackets, quotes or a resolver's link, so that "<urn:example:a>." gives
"urn:example:a". `as_urn` recognises a bare ISBN, ISSN, DOI or UUID. `nids_in` and `with_nid` help
to mend example names that were typed with the wrong NID.

The site's pages use these functions to forgive untidy input. The API checks exactly what it is
sent.
"""

import re
from urllib.parse import quote, unquote

from .limits import URN_LENGTH

_CLOSER_BY_OPENER = {
    "<": ">",
    '"': '"',
    "'": "'",
    "`": "`",
    "“": "”",
    "‘": "’",
    "«": "»",
    "[": "]",
    "(": ")",
}
OPENERS = re.escape("".join(_CLOSER_BY_OPENER))
SENTENCE_ENDS = ".,;?"
# "https://example.org/" or "example.org:8000/"
_SITE = r"(?:https?://[^/\s]+|[\w.-]+\.[a-z]{2,20}(?::\d+)?)/"
# A link that holds a URN, as in https://example.org/urn:… or example.org/resolve?id=urn%3A…
_LINK = re.compile(rf"(?P<before>{_SITE}(?:\S*?[/=?#])??)(?P<urn>urn(?::|%3a)\S*)", re.I)
_MARKDOWN_LINK = re.compile(r"\[[^\[\]]*\]\((https?://\S+)\)")
_URN_START = re.compile(r"(?<![\w:-])urn:([a-z0-9-]{1,32}):", re.I | re.A)
# Zero-width characters and direction marks, which come along when text is copied.
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"

# These four match an identifier with an optional label, such as "ISBN-13: ". The last group is the
# identifier. In _DOI, the first group is set if the DOI is in a link, and so is percent-encoded.
_UUID = re.compile(r"(?:uuid:\s*)?\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?", re.I)
_DOI = re.compile(r"(?:doi:?\s*|(https?://)?(?:dx\.)?doi\.org/)?(10\.\d{4,9}(?:\.\d+)*/\S+)", re.I)
_ISBN = re.compile(r"(?:isbn(?:-1[03])?:?\s*)?((?:97[89][ -]?)?(?:\d[ -]?){9}[\dx])", re.I)
_ISSN = re.compile(r"(?:issn:?\s*)?(\d{4}-\d{3}[\dx])", re.I)


def unwrap(text: str, ends: str = SENTENCE_ENDS) -> str:
    """Return the URN in a resolver's link, or within brackets, quotes or a sentence's punctuation.

    The characters in `ends` are taken off its end. They are kept if the URN stood between angle
    brackets or quotes, since those show exactly where it ends.
    """
    text = text.strip().strip(_INVISIBLE)
    if link := _MARKDOWN_LINK.fullmatch(text.rstrip(SENTENCE_ENDS)):
        text = link[1]
    for _ in range(3):  # Remove up to three layers of brackets or quotes.
        inner = text.rstrip(SENTENCE_ENDS)  # The sentence's own punctuation follows the bracket.
        is_enclosed = len(inner) >= 2 and _CLOSER_BY_OPENER.get(inner[0]) == inner[-1]
        if not is_enclosed:
            break
        text = inner[1:-1].strip()
        if inner[0] not in "([":  # Angle brackets and quotes show exactly where the URN ends.
            ends = ""
    if ends:
        text = _without_lone_bracket(text.rstrip(ends)).rstrip(ends)
    return _in_link(text) or text


def _without_lone_bracket(text: str) -> str:
    """Drop a bracket whose partner was left behind when the text was copied."""
    for opener, closer in zip("<([“", ">)]”", strict=True):
        surplus = text.count(opener) - text.count(closer)
        if surplus > 0:
            text = text.removeprefix(opener)
        elif surplus < 0:
            text = text.removesuffix(closer)
    return text.strip('"') if text.count('"') == 1 else text


def _in_link(text: str) -> str | None:
    """Return the URN that a link holds, or None if the text is no such link."""
    # Percent-encoding can make a URN three times as long.
    if len(text) > 3 * URN_LENGTH or len(text.split()) > 1:
        return None
    link = _LINK.fullmatch(text)
    if link is None:
        return None
    before = link["before"]
    urn = link["urn"]
    if "?" not in before:  # The URN is in the path. A "?" ends it, except in its own "?+" or "?=".
        urn = re.split(r"#|\?(?![+=])", urn, maxsplit=1)[0].removesuffix("/")
    elif before.endswith("="):  # It is the value of one parameter.
        urn = re.split(r"#|&", urn, maxsplit=1)[0]
    else:  # It is the whole query, so only an "&" that starts a parameter ends it.
        urn = re.split(r"#|&\w+=", urn, maxsplit=1)[0]
    # A URN may have escapes of its own, so decode it only if the site has clearly encoded it.
    has_encoded_colons = urn.count(":") < 2  # A URN has at least two, so some must be "%3A".
    has_encoded_percent_signs = "%25" in urn and not re.search("%(?!25)", urn)
    return unquote(urn) if has_encoded_colons or has_encoded_percent_signs else urn


def dropped_ending(text: str) -> str:
    """Return the punctuation that `unwrap` takes off a text's end: "." for "urn:example:a.".

    A name can really end in such a character, so the page tells the user what was dropped.
    """
    name = unwrap(text)
    exact = unwrap(text, ends="")
    return exact.removeprefix(name) if name and exact.startswith(name) else ""


def clean_nid(text: str) -> str:
    """Return the NID in `bridge`, `urn:bridge` or `<urn:bridge:>`."""
    text = unwrap(text, ends="")
    if found := re.fullmatch(r"(?:urn:)?([^:\s]+)(?::[*…]?)?", text, re.I):
        return found[1]
    return text


def as_urn(text: str) -> str | None:
    """Return the URN that a bare UUID, DOI, ISBN or ISSN looks like. It may still be invalid."""
    if found := _UUID.fullmatch(text):
        return f"urn:uuid:{found[1].lower()}"
    if found := _DOI.fullmatch(text):
        doi = unquote(found[2]) if found[1] else found[2]
        return "urn:doi:" + quote(doi, safe="/:@!$&'()*+,;=")
    if found := _ISSN.fullmatch(text):
        return f"urn:issn:{found[1].upper()}"
    if found := _ISBN.fullmatch(text):
        return f"urn:isbn:{found[1].replace(' ', '-').upper()}"
    return None


def nids_in(text: str) -> set[str]:
    """Return the NIDs of the names in a text, in lower case."""
    return {nid.lower() for nid in _URN_START.findall(text)}


def with_nid(text: str, old: str, new: str) -> str:
    """Return the text with each "urn:<old>:" changed to "urn:<new>:". `old` is in lower case."""
    return _URN_START.sub(lambda each: f"urn:{new}:" if each[1].lower() == old else each[0], text)
