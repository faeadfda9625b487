"""Write names as CSV that imports back to the same names."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from namespaces.models import Name
from namespaces.models.name_fields import FIELDS, HEADINGS, Holds

PIECE_CHARACTERS = 2**16
# Any apostrophes before it count too, so that a title which has its own comes back with them.
_FORMULA = re.compile(r"'*[=+@-]")


def csv_chunks(names: Iterable[Name]) -> Iterator[str]:
    """Yield the header and the rows, in pieces of about the same size."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(HEADINGS)
    for name in names:
        writer.writerow(
            [name.urn, *(_cell(getattr(name, each.key), each.holds) for each in FIELDS)]
        )
        if output.tell() > PIECE_CHARACTERS:
            yield output.getvalue()
            output.seek(0)
            output.truncate()
    yield output.getvalue()


def unescape_formula(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _escape_formula(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, which makes it text."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def _cell(value: Any, holds: Holds) -> str:
    if holds is Holds.ADDRESSES:
        return " ".join(value)
    return _escape_formula(value) if holds is Holds.TEXT else str(value or "")
