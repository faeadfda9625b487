"""Write names as CSV that imports back to the same names."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from namespaces.models import Name

COLUMNS = ("urn", "title", "url", "state", "reason", "successor", "assigned")
# Any apostrophes before it count too, so that a title which has its own comes back with them.
_FORMULA = re.compile(r"'*[=+@-]")


def csv_chunks(names: Iterable[Name]) -> Iterator[str]:
    """Yield the header, then the rows, some hundreds at a time."""
    rows: list[Iterable[str]] = [COLUMNS]
    remaining = iter(names)
    while rows:
        output = io.StringIO()
        csv.writer(output).writerows(rows)
        yield output.getvalue()
        rows = [_cells(name) for name in islice(remaining, 500)]


def unescape_formula(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _escape_formula(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, which makes it text."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def _cells(name: Name) -> tuple[str, ...]:
    title, reason = _escape_formula(name.title), _escape_formula(name.reason)
    day = name.assigned.isoformat() if name.assigned else ""
    return name.urn, title, " ".join(name.urls), name.state, reason, name.successor, day
