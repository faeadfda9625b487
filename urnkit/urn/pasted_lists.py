"""Divide a list of URNs that a person typed or pasted into its entries.

An "entry" is one item of the list as it was typed, which need not be a URN. `each_entry` yields the
entries, and `each_name` also takes off their brackets, quotes and punctuation.

A list is divided in three steps. For "urn:a:1,urn:a:2 and urn:a:3", they are:

1. Into lines. This example has one.
2. At a "divider", such as ", " or a space before an entry. This gives "urn:a:1,urn:a:2 and" and
   "urn:a:3". Words after a name are split off, and an "and" or "or" is dropped.
3. At a "mark", which is a comma or semicolon with no space after it. This separates "urn:a:1" from
   "urn:a:2".
"""

import re
from collections.abc import Iterator

from .typed import OPENERS, SENTENCE_ENDS, as_urn, unwrap

# "- " or "1. " before a URN or a link.
_BULLET = re.compile(r"(?:[-*•]|\d{1,5}[.)])\s+(?=\S{0,2}(?:urn:|https?://))", re.I)
# The start of an entry, after up to two opening brackets or quotes. It is "urn:", a typo for that
# such as "unr:isbn:", a link, or a label such as "doi:".
_ENTRY = (
    rf"[{OPENERS}]{{0,2}}(?:(?:urn|.rn|u.n|ur.|ur|un|unr|urn.):[\w-]+:|urn:|https?://"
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
# An NSS can hold a comma or a semicolon, so one with no space after it divides only if something
# that looks like an entry follows it.
_MARK_BEFORE_ENTRY = re.compile(rf"[,;](?={_ENTRY}|{_BARE_IDENTIFIER})", re.I)
# For each set of marks, a pattern for the text between them. A mark inside <…> or "…" is skipped.
_TEXT_BETWEEN_MARKS = {
    marks: re.compile(rf'(?><[^<>]*+>|"[^"]*+"|[^{marks}])++') for marks in (",", ";", ",;")
}
# Text that ends in the start of a name, such as "urn:isbn:" or "ISBN". A space after it, as in
# "urn:isbn: 978-…", does not divide two entries, unless a whole URN or link follows.
_UNFINISHED = re.compile(
    rf"(?<!\S)[{OPENERS}]{{0,2}}(?:urn:(?:\S*:)?|(?:isbn(?:-1[03])?|issn|doi|uuid|oid|nbn):?)\Z",
    re.I,
)
_WHOLE_NAME = re.compile(rf"[{OPENERS}]{{0,2}}(?:urn:|https?://)", re.I)
_LONGEST_UNFINISHED = 100  # characters before a space that are searched for _UNFINISHED
_AFTER_FIRST_WORD = re.compile(r"(?<![\s:])\s+")


def split_names(text: str, ends: str = SENTENCE_ENDS) -> list[str]:
    return list(each_name(text, ends))


def each_name(text: str, ends: str = SENTENCE_ENDS) -> Iterator[str]:
    """Yield each entry of a list, whether it is a URN or not, after `unwrap` has tidied it.

    The characters in `ends` are taken off the end of each entry.
    """
    return (unwrap(entry, ends) or entry for entry in each_entry(text))


def each_entry(text: str) -> Iterator[str]:
    """Yield the entries of a list as they were typed. Lines, commas or spaces may divide them."""
    for line in each_line(text):
        if bullet := _BULLET.match(line):
            line = line[bullet.end() :]
        if line.startswith(('["', "['")) and line.endswith("]"):  # as a program prints a list
            line = line[1:-1].strip()
        yield from filter(None, _entries_of_line(line))


def each_line(text: str) -> Iterator[str]:
    """Yield the lines that are not blank, stripped, without making a copy of the whole text."""
    return filter(None, (line[0].strip() for line in re.finditer(r"[^\r\n]+", text)))


def _entries_of_line(line: str) -> Iterator[str]:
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
    # Only the kinds of mark that stand before an entry are used: "", ",", ";" or ",;".
    marks = "".join(sorted({mark[0] for mark in _MARK_BEFORE_ENTRY.finditer(entry)}))
    if marks:
        yield from (piece[0] for piece in _TEXT_BETWEEN_MARKS[marks].finditer(entry))
    else:
        yield entry
