"""What a person plainly meant by what they typed. Only pages use it: the API stays strict."""

import re
from collections.abc import Iterator
from urllib.parse import quote, unquote

_PAIRS = {"<": ">", '"': '"', "'": "'", "`": "`", "“": "”", "‘": "’", "«": "»", "[": "]", "(": ")"}
_OPENERS = re.escape("".join(_PAIRS))
# A comma can be part of an NSS, so one divides only where another name starts after it.
_DIVIDER = re.compile(rf"(?<![\s,;])(?:[\s,;]*\s(?:and\s+)?|[,;])(?=[{_OPENERS}]{{0,2}}urn:)", re.I)
_BULLET = re.compile(r"(?:[-*•]|\d{1,5}[.)])\s+(?=\S{0,2}urn:)", re.I)
_START = re.compile(r"(?<![\w:-])urn:([a-z0-9-]{1,32}):", re.I | re.A)
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"

_UUID = re.compile(r"(?:uuid:\s*)?\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?", re.I)
_DOI = re.compile(r"(?:doi:?\s*|(https?://)?(?:dx\.)?doi\.org/)?(10\.\d{4,9}(?:\.\d+)*/\S+)", re.I)
_ISBN = re.compile(r"(?:isbn(?:-1[03])?:?\s*)?((?:97[89][ -]?)?(?:\d[ -]?){9}[\dx])", re.I)
_ISSN = re.compile(r"(?:issn:?\s*)?(\d{4}-\d{3}[\dx])", re.I)


def unwrap(text: str) -> str:
    """Return the text without the brackets or quotation marks around it."""
    text = text.strip().strip(_INVISIBLE)
    for _ in range(3):
        inner = text.rstrip(".,;")  # The sentence's own punctuation comes after the bracket.
        if len(inner) < 2 or _PAIRS.get(inner[0]) != inner[-1]:
            break
        text = inner[1:-1].strip()
    return text


def clean_nid(text: str) -> str:
    """Return the NID in `bridge`, `urn:bridge` or `<urn:bridge:>`."""
    text = unwrap(text)
    if found := re.fullmatch(r"(?:urn:)?([^:\s]+)(?::[*…]?)?", text, re.I):
        return found[1]
    return text


def each_line(text: str) -> Iterator[str]:
    """Yield the lines that are not blank, stripped, without making a copy of the whole text."""
    return filter(None, (line[0].strip() for line in re.finditer(r"[^\r\n]+", text)))


def each_name(text: str) -> Iterator[str]:
    """Yield the names in a list that lines, commas or spaces divide."""
    for line in each_line(text):
        if bullet := _BULLET.match(line):
            line = line[bullet.end() :]
        if line.startswith(('["', "['")) and line.endswith("]"):  # as a program prints a list
            line = line[1:-1]
        pieces = _DIVIDER.split(line)
        if pieces[1:]:
            pieces[-1] = pieces[-1].rstrip(",;")
        yield from filter(None, map(unwrap, pieces))


def split_names(text: str) -> list[str]:
    return list(each_name(text))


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
