"""Find the URNs that a person meant in what they typed or pasted.

`unwrap` takes one URN out of brackets, quotes or a resolver's link, so that "<urn:example:a>."
gives "urn:example:a". `each_name` does so for every entry of a pasted list. An "entry" is one item
of that list as it was typed, which need not be a URN. `as_urn` recognises a bare ISBN, ISSN, DOI or
UUID.

The site's pages use these functions to forgive untidy input. The API checks exactly what it is
sent.

A list is divided in three steps. For "urn:a:1,urn:a:2 and urn:a:3", they are:

1. Into lines. This example has one.
2. At a "divider", such as ", " or a space before an entry. This gives "urn:a:1,urn:a:2 and" and
   "urn:a:3". Words after a name are split off, and an "and" or "or" is dropped.
3. At a comma or semicolon with no space after it. This separates "urn:a:1" from "urn:a:2".
"""

import re
from collections.abc import Iterator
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
_OPENERS = re.escape("".join(_CLOSER_BY_OPENER))
SENTENCE_ENDS = ".,;?"
# "- " or "1. " before a URN or a link.
_BULLET = re.compile(r"(?:[-*•]|\d{1,5}[.)])\s+(?=\S{0,2}(?:urn:|https?://))", re.I)
# "https://example.org/" or "example.org:8000/"
_SITE = r"(?:https?://[^/\s]+|[\w.-]+\.[a-z]{2,20}(?::\d+)?)/"
# A link that holds a URN, as in https://example.org/urn:… or example.org/resolve?id=urn%3A…
_LINK = re.compile(rf"(?P<before>{_SITE}(?:\S*?[/=?#])??)(?P<urn>urn(?::|%3a)\S*)", re.I)
_MARKDOWN_LINK = re.compile(r"\[[^\[\]]*\]\((https?://\S+)\)")
# The start of an entry, after up to two opening brackets or quotes. It is "urn:", a typo for that
# such as "unr:isbn:", a link, or a label such as "doi:".
_ENTRY = (
    rf"[{_OPENERS}]{{0,2}}(?:(?:urn|.rn|u.n|ur.|ur|un|unr|urn.):[\w-]+:|urn:|https?://"
    r"|(?:isbn(?:-1[03])?|issn|doi|uuid|oid|nbn):)"
)
_BARE_IDENTIFIER = (
    r"97[89](?:-?\d){10}"  # an ISBN of 13 digits
    r"|\d(?:-?\d){8}-?[\dx](?![\w-])"  # an ISBN of 10 digits
    r"|10\.\d{4,9}/"  # the start of a DOI
)
_STARTS_ENTRY = re.compile(_ENTRY, re.I)
_SPACE_BEFORE_ENTRY = re.compile(rf"(?<!\s)\s++(?={_ENTRY}|{_BARE_IDENTIFIER})", re.I)
# What divides two entries: a comma or semicolon and a space, a tab, or a space before an entry.
_DIVIDER = re.compile(rf"[,;]\s++|(?<!\s) *+\t\s*+|{_SPACE_BEFORE_ENTRY.pattern}", re.I)
# A "mark" is a comma or a semicolon with no space after it. An NSS can hold one, so it is taken as
# a divider only if something that looks like an entry follows it.
_MARK_BEFORE_ENTRY = re.compile(rf"[,;](?={_ENTRY}|{_BARE_IDENTIFIER})", re.I)
# For each set of marks, a pattern for the text between them. A mark inside <…> or "…" is skipped.
_BETWEEN_MARKS = {
    marks: re.compile(rf'(?><[^<>]*+>|"[^"]*+"|[^{marks}])++') for marks in (",", ";", ",;")
}
# Text that ends in the start of a name, such as "urn:isbn:" or "ISBN". A space after it, as in
# "urn:isbn: 978-…", does not divide two entries, unless a whole URN or link follows.
_UNFINISHED = re.compile(
    rf"(?<!\S)[{_OPENERS}]{{0,2}}(?:urn:(?:\S*:)?|(?:isbn(?:-1[03])?|issn|doi|uuid|oid|nbn):?)\Z",
    re.I,
)
_WHOLE_NAME = re.compile(rf"[{_OPENERS}]{{0,2}}(?:urn:|https?://)", re.I)
_LONGEST_UNFINISHED = 100  # characters before a space that are searched for _UNFINISHED
_AFTER_FIRST_WORD = re.compile(r"(?<![\s:])\s+")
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


def clean_nid(text: str) -> str:
    """Return the NID in `bridge`, `urn:bridge` or `<urn:bridge:>`."""
    text = unwrap(text, ends="")
    if found := re.fullmatch(r"(?:urn:)?([^:\s]+)(?::[*…]?)?", text, re.I):
        return found[1]
    return text


def each_line(text: str) -> Iterator[str]:
    """Yield the lines that are not blank, stripped, without making a copy of the whole text."""
    return filter(None, (line[0].strip() for line in re.finditer(r"[^\r\n]+", text)))


def each_name(text: str, ends: str = SENTENCE_ENDS) -> Iterator[str]:
    """Yield each entry of a list, whether it is a URN or not, after `unwrap` has tidied it."""
    return (unwrap(entry, ends) or entry for entry in each_entry(text))


def dropped_ending(entry: str) -> str:
    """Return the punctuation that `unwrap` takes off an entry's end: "." for "urn:example:a.".

    A name can really end in such a character, so the page tells the user what was dropped.
    """
    name = unwrap(entry)
    exact = unwrap(entry, ends="")
    return exact.removeprefix(name) if name and exact.startswith(name) else ""


def each_entry(text: str) -> Iterator[str]:
    """Yield the entries of a list as they were typed. Lines, commas or spaces may divide them."""
    for line in each_line(text):
        if bullet := _BULLET.match(line):
            line = line[bullet.end() :]
        if line.startswith(('["', "['")) and line.endswith("]"):  # as a program prints a list
            line = line[1:-1].strip()
        yield from filter(None, _entries(line))


def _entries(line: str) -> Iterator[str]:
    """Yield the entries of one line.

    A space divides only if what follows looks like an entry, so one name with a space in it stays
    whole. If a line has several names, any other words between them become an entry of their own.
    """
    if len(line) < 100 and as_urn(line):  # as in “ISBN 978-…”
        yield line
        return
    is_list = _SPACE_BEFORE_ENTRY.search(line) is not None  # An entry starts in mid-line.
    for piece in _between_dividers(line):
        if is_list and _STARTS_ENTRY.match(piece):
            entries = _AFTER_FIRST_WORD.split(piece, 1)  # the name, and any words after it
        else:
            entries = [piece]
        for entry in entries:
            if entry.lower() not in ("and", "or"):
                yield from _between_marks(entry)


def _between_dividers(line: str) -> Iterator[str]:
    """Yield the pieces of a line. If there are several, each loses any "," or ";" at its end."""
    start = 0
    for divider in _DIVIDER.finditer(line):
        if not _is_within_a_name(line, divider):
            yield line[start : divider.start()].rstrip(",;")
            start = divider.end()
    yield line[start:].rstrip(",;") if start > 0 else line


def _is_within_a_name(line: str, divider: re.Match[str]) -> bool:
    """Return whether a match of _DIVIDER is only a stray space, as in "urn:isbn: 978-…"."""
    start, end = divider.span()
    # A comma, a semicolon or a tab always divides, and so does a space before a whole URN or link.
    if not divider[0].isspace() or "\t" in divider[0] or _WHOLE_NAME.match(line, end):
        return False
    return _UNFINISHED.search(line, max(start - _LONGEST_UNFINISHED, 0), start) is not None


def _between_marks(entry: str) -> Iterator[str]:
    """Divide at commas or semicolons with no space after them, as in "urn:a:1,urn:a:2"."""
    marks = "".join(sorted({mark[0] for mark in _MARK_BEFORE_ENTRY.finditer(entry)}))
    if marks:
        yield from (piece[0] for piece in _BETWEEN_MARKS[marks].finditer(entry))
    else:
        yield entry


def split_names(text: str, ends: str = SENTENCE_ENDS) -> list[str]:
    return list(each_name(text, ends))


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
