"""What a person plainly meant by what they typed. Only pages use it: the API stays strict."""

import re
from collections.abc import Iterator
from itertools import chain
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
    r"|(?:isbn(?:-1[03])?|issn|doi|uuid|oid|nbn):)"
)
_BARE = r"97[89](?:-?\d){10}|\d(?:-?\d){8}-?[\dx](?![\w-])|10\.\d{4,9}/"  # an ISBN or a DOI
_STARTS_ENTRY = re.compile(_ENTRY, re.I)
_SPACE_BEFORE_ENTRY = re.compile(rf"(?<!\s)\s++(?={_ENTRY}|{_BARE})", re.I)
_DIVIDER = re.compile(rf"[,;]\s++|(?<!\s) *+\t\s*+|{_SPACE_BEFORE_ENTRY.pattern}", re.I)
# An NSS can hold a comma or a semicolon, so these divide only where one stands before an entry.
_MARK_BEFORE_ENTRY = re.compile(rf"[,;](?={_ENTRY}|{_BARE})", re.I)
_BETWEEN_MARKS = {
    marks: re.compile(rf'(?><[^<>]*+>|"[^"]*+"|[^{marks}])++') for marks in (",", ";", ",;")
}
# A space after one of these is a slip, as in “urn:isbn: 978-…”, unless a whole name follows.
_UNFINISHED = re.compile(
    rf"(?<!\S)[{_OPENERS}]{{0,2}}(?:urn:(?:\S*:)?|(?:isbn(?:-1[03])?|issn|doi|uuid|oid|nbn):?)\Z",
    re.I,
)
_WHOLE_NAME = re.compile(rf"[{_OPENERS}]{{0,2}}(?:urn:|https?://)", re.I)
_LONGEST_UNFINISHED = 100
_AFTER_FIRST_WORD = re.compile(r"(?<![\s:])\s+")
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
    if len(text) > 3 * URN_LENGTH or text.split()[1:] or not (link := _LINK.fullmatch(text)):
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
    """Yield the entries of a list, whether URNs or not, without what stands around each."""
    return (unwrap(entry, ends) or entry for entry in each_entry(text))


def dropped_ending(entry: str) -> str:
    """Return the punctuation that `unwrap` takes off an entry, though a name could end in it."""
    name, exact = unwrap(entry), unwrap(entry, "")
    return exact.removeprefix(name) if name and exact.startswith(name) else ""


def each_entry(text: str) -> Iterator[str]:
    """Yield the entries of a list that lines, commas or spaces divide, as they were typed."""
    for line in each_line(text):
        if bullet := _BULLET.match(line):
            line = line[bullet.end() :]
        if line.startswith(('["', "['")) and line.endswith("]"):  # as a program prints a list
            line = line[1:-1].strip()
        yield from filter(None, _entries(line))


def _entries(line: str) -> Iterator[str]:
    """Divide a line. Words run on only within a lone name, or between two entries."""
    if len(line) < 100 and as_urn(line):  # as in “ISBN 978-…”
        yield line
        return
    is_list, start = _SPACE_BEFORE_ENTRY.search(line) is not None, 0
    dividers = (each for each in _DIVIDER.finditer(line) if not _is_within_a_name(line, each))
    for divider in chain(dividers, [None]):
        piece = line[start : divider.start() if divider else None]
        piece = piece.rstrip(",;") if start or divider else piece
        start = divider.end() if divider else 0
        has_words_after = is_list and _STARTS_ENTRY.match(piece)
        for each in _AFTER_FIRST_WORD.split(piece, 1) if has_words_after else [piece]:
            if each.lower() not in ("and", "or"):
                yield from _between_marks(each)


def _is_within_a_name(line: str, divider: re.Match[str]) -> bool:
    start, end = divider.span()
    # A tab divides columns. Any other space may be a slip, as a no-break space from a web page is.
    if not divider[0].isspace() or "\t" in divider[0] or _WHOLE_NAME.match(line, end):
        return False
    return _UNFINISHED.search(line, max(start - _LONGEST_UNFINISHED, 0), start) is not None


def _between_marks(entry: str) -> Iterator[str]:
    marks = "".join(sorted({each[0] for each in _MARK_BEFORE_ENTRY.finditer(entry)}))
    if marks:
        yield from (each[0] for each in _BETWEEN_MARKS[marks].finditer(entry))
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
    return {nid.lower() for nid in _START.findall(text)}


def with_nid(text: str, old: str, new: str) -> str:
    """Return the text with the names of one namespace moved to another."""
    return _START.sub(lambda each: f"urn:{new}:" if each[1].lower() == old else each[0], text)
