"""What a person plainly meant by what they typed. Only pages use it: the API stays strict."""

import re
from collections.abc import Iterator
from itertools import islice
from urllib.parse import quote, unquote

from .limits import URN_LENGTH

_PAIRS = {"<": ">", '"': '"', "'": "'", "`": "`", "“": "”", "‘": "’", "«": "»", "[": "]", "(": ")"}
_OPENERS = re.escape("".join(_PAIRS))
SENTENCE_ENDS = ".,;?"
_BULLET = re.compile(r"(?:[-*•]|\d{1,5}[.)])\s+(?=\S{0,2}(?:urn:|https?://))", re.I)
_WEB = r"(?:https?://[^/\s]+|[\w.-]+\.[a-z]{2,20}(?::\d+)?)/"
_LINK = re.compile(rf"(?P<before>{_WEB}(?:\S*?[/=?#])??)(?P<urn>urn(?::|%3a)\S*)", re.I)
_MARKDOWN_LINK = re.compile(r"\[[^\[\]]*\]\((https?://\S+)\)")
# How an entry of a list starts: as a URN, as a slip for one, as a link or with another scheme.
_ENTRY = (
    rf"[{_OPENERS}]{{0,2}}(?:(?:urn|.rn|u.n|ur.|ur|un|unr|urn.):[\w-]+:|urn:|https?://"
    r"|(?:isbn|issn|doi|uuid|oid|nbn):)"
)
_ISBN_13_OR_DOI = re.compile(r"97[89](?:-?\d){10}|10\.\d{4,9}/")
_STARTS_ENTRY = re.compile(_ENTRY, re.I)
# A comma can be part of an NSS, so one divides only in a word where it stands before an entry.
_COMMA_BEFORE_ENTRY = re.compile(rf"[,;](?={_ENTRY}|{_ISBN_13_OR_DOI.pattern})", re.I)
_BETWEEN_COMMAS = re.compile(r'(?:<[^<>]{0,5000}>|"[^"]{0,5000}"|[^,])++')
_WORD = re.compile(r"(\s*)(\S+)")
_START = re.compile(r"(?<![\w:-])urn:([a-z0-9-]{1,32}):", re.I | re.A)
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"

_UUID = re.compile(r"(?:uuid:\s*)?\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?", re.I)
_DOI = re.compile(r"(?:doi:?\s*|(https?://)?(?:dx\.)?doi\.org/)?(10\.\d{4,9}(?:\.\d+)*/\S+)", re.I)
_ISBN = re.compile(r"(?:isbn(?:-1[03])?:?\s*)?((?:97[89][ -]?)?(?:\d[ -]?){9}[\dx])", re.I)
_ISSN = re.compile(r"(?:issn:?\s*)?(\d{4}-\d{3}[\dx])", re.I)


def unwrap(text: str, ends: str = SENTENCE_ENDS) -> str:
    """Return the URN in a resolver's link, or within brackets, quotes or a sentence's punctuation.

    `ends` is what cannot be its last character. Between angle brackets or quotes, anything can.
    """
    text = text.strip().strip(_INVISIBLE)
    if link := _MARKDOWN_LINK.fullmatch(text.rstrip(SENTENCE_ENDS)):
        text = link[1]
    for _ in range(3):
        inner = text.rstrip(SENTENCE_ENDS)  # The sentence's own punctuation follows the bracket.
        if len(inner) < 2 or _PAIRS.get(inner[0]) != inner[-1]:
            break
        text, ends = inner[1:-1].strip(), ends if inner[0] in "([" else ""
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
    if len(text) > 3 * URN_LENGTH or not (link := _LINK.fullmatch(text)):
        return None
    before, urn = link["before"], link["urn"]
    if "?" in before:  # The whole of a query may be the URN, “&” and all.
        urn = re.split(r"#|&" if before.endswith("=") else r"#|&\w+=", urn, maxsplit=1)[0]
    else:
        urn = re.split(r"#|\?(?![+=])", urn, maxsplit=1)[0].removesuffix("/")
    # A site that encodes the colons, or the percent signs, has encoded all of it.
    is_encoded = urn.count(":") < 2 or ("%25" in urn and not re.search("%(?!25)", urn))
    return unquote(urn) if is_encoded else urn


def clean_nid(text: str) -> str:
    """Return the NID in `bridge`, `urn:bridge` or `<urn:bridge:>`."""
    text = unwrap(text, "")
    if found := re.fullmatch(r"(?:urn:)?([^:\s]+)(?::[*…]?)?", text, re.I):
        return found[1]
    return text


def each_line(text: str) -> Iterator[str]:
    """Yield the lines that are not blank, stripped, without making a copy of the whole text."""
    return filter(None, (line[0].strip() for line in re.finditer(r"[^\r\n]+", text)))


def each_name(text: str, ends: str = SENTENCE_ENDS) -> Iterator[str]:
    """Yield the entries of a list that lines, commas or spaces divide, whether URNs or not."""
    for line in each_line(text):
        if bullet := _BULLET.match(line):
            line = line[bullet.end() :]
        if line.startswith(('["', "['")) and line.endswith("]"):  # as a program prints a list
            line = line[1:-1]
        yield from filter(None, (unwrap(entry, ends) for entry in _entries(line)))


def _entries(line: str) -> Iterator[str]:
    """Divide a line. Words run on only within a lone name, or between two entries."""
    if len(line) < 100 and as_urn(line):  # as in “ISBN 978-…”
        yield line
        return
    is_list = any(_starts_entry(word[2]) for word in islice(_WORD.finditer(line), 1, None))
    start, is_name = 0, False
    for word in _WORD.finditer(line):
        is_after_comma = line[word.start() - 1 : word.start()] in (",", ";") or "\t" in word[1]
        if word.start() and (is_after_comma or _starts_entry(word[2]) or (is_list and is_name)):
            yield from _between_commas(line[start : word.start()].rstrip(",;"))
            start = word.start(2)
        if start == word.start(2):
            is_name = bool(_STARTS_ENTRY.match(word[2]))
    yield from _between_commas(line[start:].rstrip(",;") if start else line)


def _starts_entry(word: str) -> bool:
    return bool(_STARTS_ENTRY.match(word) or _ISBN_13_OR_DOI.match(word))


def _between_commas(entry: str) -> Iterator[str]:
    if entry.lower() in ("and", "or"):
        return
    is_enclosed = entry[:1] in '<"' and entry.find(_PAIRS.get(entry[:1], ""), 1) == len(entry) - 1
    if is_enclosed or not _COMMA_BEFORE_ENTRY.search(entry):
        yield entry
        return
    for piece in _BETWEEN_COMMAS.finditer(entry):
        yield from (each.rstrip(";") for each in _COMMA_BEFORE_ENTRY.split(piece[0]))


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
    return {nid.lower() for nid in _START.findall(text)}


def with_nid(text: str, old: str, new: str) -> str:
    """Return the text with the names of one namespace moved to another."""
    return _START.sub(lambda each: f"urn:{new}:" if each[1].lower() == old else each[0], text)
