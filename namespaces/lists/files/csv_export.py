"""Write names as CSV that imports back to the same names."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from namespaces.models import Name
from namespaces.models.name_fields import HEADINGS, TABULAR, Holds
from namespaces.names.reading.columns import by_heading
from namespaces.names.reading.listing import NameListing

from .text_marks import MARK

PIECE_CHARACTERS = 2**16
# Any apostrophes before it count too, so that a title which has its own comes back with them.
_FORMULA = re.compile(rf"'*(?:[=+@-]|{MARK})")
# Where a semicolon or a tab is the separator, a spreadsheet would start a new cell at one.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


def csv_chunks(listing: NameListing) -> Iterator[str]:
    """Yield the header and the rows, in pieces of about the same size."""
    shown = by_heading(listing.columns)
    places = {each.key: list(shown).index(each.label.casefold()) for each in listing.columns}
    lines, size = [csv_line([*HEADINGS, *(each.label for each in shown.values())])], 0
    for name in listing:
        own = [""] * len(shown)
        for key, value in name.fields.items():
            if key in places:
                own[places[key]] = value
        lines.append(csv_line([name.urn, *(_cell(name, *each[:2]) for each in TABULAR), *own]))
        size += len(lines[-1])
        if size > PIECE_CHARACTERS:
            yield "".join(lines)
            lines, size = [], 0
    yield "".join(lines)


def csv_line(cells: Iterable[str]) -> str:
    """Return a row. An apostrophe before a formula, an error or a mark makes that text."""
    return quoted_line(f"'{each}" if _FORMULA.match(each) else each for each in cells)


def quoted_line(texts: Iterable[str]) -> str:
    quoted = ('"{}"'.format(x.replace('"', '""')) if _NEEDS_QUOTES.search(x) else x for x in texts)
    return ",".join(quoted) + "\r\n"


def unescape_formula(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _cell(name: Name, key: str, holds: Holds) -> Any:
    if holds is Holds.ADDRESSES:
        return " ".join(name.urls)
    return name.assignment if holds is Holds.DAY else getattr(name, key)
