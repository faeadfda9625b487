"""Write names as CSV, in such a way that importing the file gives the same names again."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from namespaces.models import Name
from namespaces.models.name_fields import HEADINGS, TABULAR, Holds
from namespaces.names.reading.columns import by_heading
from namespaces.names.reading.listing import NameListing

from .text_marks import MARK

PIECE_CHARACTERS = 2**16
# The start of a cell that would not be read as plain text. A spreadsheet would run "=1" as a
# formula, and our importer would read "#CHECK" as one of its `text_marks`. Writing puts an
# apostrophe before such a cell, and reading removes it. The pattern also matches after apostrophes,
# so that the text '=1 is written as ''=1 and read back unchanged.
_FORMULA = re.compile(rf"'*(?:[=+@-]|{MARK})")
# Semicolons and tabs are quoted too, since some spreadsheets treat them as separators.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


def csv_chunks(listing: NameListing) -> Iterator[str]:
    """Yield the header and the rows, in pieces of about PIECE_CHARACTERS."""
    # A branch can declare extra columns for its names. If the extra columns of several branches
    # have the same heading, they share one column of the file.
    extra_columns = by_heading(listing.columns)  # a dict, by the case-folded heading
    # The position of each extra column, by the key under which `name.fields` stores its value.
    index_by_key = {
        column.key: list(extra_columns).index(column.label.casefold()) for column in listing.columns
    }
    lines = [csv_line([*HEADINGS, *(column.label for column in extra_columns.values())])]
    size = 0
    for name in listing:
        # TABULAR has the fields that every name has, in the order of HEADINGS after "urn".
        built_in_cells = [_cell(name, field.key, field.holds) for field in TABULAR]
        extra_cells = [""] * len(extra_columns)
        for key, value in name.fields.items():
            if key in index_by_key:
                extra_cells[index_by_key[key]] = value
        lines.append(csv_line([name.urn, *built_in_cells, *extra_cells]))
        size += len(lines[-1])
        if size > PIECE_CHARACTERS:
            yield "".join(lines)
            lines = []
            size = 0
    yield "".join(lines)


def csv_line(cells: Iterable[str]) -> str:
    """Return a line of CSV, with an apostrophe before each cell that would not be read as text."""
    return quoted_line(f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells)


def quoted_line(cells: Iterable[str]) -> str:
    """Return a line of CSV, with quotation marks around the cells that need them."""
    written = []
    for cell in cells:
        if _NEEDS_QUOTES.search(cell):
            cell = '"' + cell.replace('"', '""') + '"'
        written.append(cell)
    return ",".join(written) + "\r\n"


def unescape_formula(cell: str) -> str:
    """Remove the apostrophe that `csv_line` puts before a formula."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _cell(name: Name, key: str, holds: Holds) -> Any:
    """Return the text of one built-in field. `holds` says what kind of value the field has."""
    if holds is Holds.ADDRESSES:
        return " ".join(name.urls)
    if holds is Holds.DAY:
        return name.assignment  # the day, the month or the year in which it was assigned
    return getattr(name, key)
