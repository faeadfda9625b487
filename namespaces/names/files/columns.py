"""Find a file's header, and turn each row of cells into what it says of a name."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, BinaryIO

from namespaces.models.name_fields import HEADINGS
from namespaces.names.writing.rows import BadRow
from namespaces.refusals import Refused
from urnkit.registration.template.text import quote_excerpt

from .csv_export import unescape_formula
from .spreadsheets import spreadsheet_rows
from .text_tables import HEADER_LINES, LONGEST_LINE, Cells, text_rows

MOST_URL_COLUMNS = 100
_NEEDS_HEADER = (
    f"Add a first line that names the columns: {', '.join(HEADINGS)}. Only urn is needed."
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old-style or password-protected Excel file",
    b"%PDF-": "a PDF",
}


def read_cells(
    file: BinaryIO,
    notes: list[str],
    *,
    encoding: str | None = None,
    most_unpacked: int | None = None,
) -> Iterator[Cells]:
    """Yield each row that holds anything, and add to `notes` what was passed over."""
    signature = file.read(8)
    file.seek(0)
    for start, kind in _OTHER_FORMATS.items():
        if signature.startswith(start):
            raise Refused(f"This is {kind}. Save the list as .xlsx or as CSV.")
    if signature.startswith(b"PK\x03\x04"):
        table = spreadsheet_rows(file, most_unpacked, notes)
    else:
        table = text_rows(file, encoding, _is_header, notes)
    return _filled(table)


def read_names(
    file: BinaryIO, notes: list[str], **options: Any
) -> Iterator[tuple[int, dict[str, Any] | BadRow]]:
    """Yield each row's line with its fields. The options are those of read_cells."""
    rows = read_cells(file, notes, **options)
    top = list(islice(rows, HEADER_LINES))
    if not top:
        raise Refused("The file holds no names.")
    at = next((at for at, (_, cells) in enumerate(top) if _is_header(cells)), None)
    if at is None:
        _require_bare_list(top)
        header = ["urn"]
    else:
        if lost := next(
            (
                line
                for line, cells in top[:at]
                if cells[0].lower().startswith("urn:") and " " not in cells[0].strip()
            ),
            None,
        ):
            raise Refused(
                f"Line {lost} holds a name, but the header is on line {top[at][0]}. Move the "
                "header up."
            )
        header, top = top[at][1], top[at + 1 :]
    # Only the known ones are visited for each row, as a header may have thousands of others.
    columns = [(at, column) for at, column in enumerate(_columns(header, notes)) if column]
    for line, cells in chain(top, rows):
        if cells != header:  # Lists that were pasted together repeat it.
            yield line, _fields(columns, len(header), cells)


def _filled(table: Iterator[Cells]) -> Iterator[Cells]:
    """Yield the rows that hold anything."""
    for line, cells in table:
        if sum(map(len, cells)) > LONGEST_LINE:
            raise Refused(f"Line {line} holds more than {LONGEST_LINE:,} characters. Shorten it.")
        if "".join(cells).strip():
            yield line, cells


def _column(label: str) -> str:
    """Return the column that a label names. Addresses may be headed "URL 1", "URL 2" and so on."""
    name = label.strip().lower()
    return "url" if re.fullmatch(r"urls?[ _.-]?[0-9]*", name) else name


def _is_header(cells: list[str]) -> bool:
    return "urn" in map(_column, cells)


def _columns(header: list[str], notes: list[str]) -> list[str]:
    columns = list(map(_column, header))
    for column in HEADINGS:
        if column != "url" and columns.count(column) > 1:
            raise Refused(f"The header has the column “{column}” twice. Remove one.")
    if columns.count("url") > MOST_URL_COLUMNS:
        raise Refused(f"The header has more than {MOST_URL_COLUMNS} columns of addresses.")
    if others := [
        quote_excerpt(label) for label in header if _column(label) not in (*HEADINGS, "")
    ]:
        notes.append(f"These columns are not known, and are ignored: {', '.join(others[:20])}.")
    return [column if column in HEADINGS else "" for column in columns]


def _require_bare_list(top: list[Cells]) -> None:
    """Refuse a table with no header, whose cells could pass for part of each URN."""
    lines = ["\t".join(cells).rstrip("\t") for _, cells in top]
    names = [line for line in lines if line.lower().startswith("urn:")]
    if not names:
        raise Refused(f"No column is headed “urn”, and no line starts with a URN. {_NEEDS_HEADER}")
    for mark in ",;\t":
        if all(mark in line for line in names) and (
            names[1:] or re.search(rf"{mark}(?: |https?:|$)|\t", names[0])
        ):
            raise Refused(f"This looks like a table with no header. {_NEEDS_HEADER}")


def _fields(
    columns: list[tuple[int, str]], width: int, cells: list[str]
) -> dict[str, Any] | BadRow:
    if len(cells) > width and "".join(cells[width:]).strip():
        return BadRow(
            "too-many-cells",
            "The row has more cells than the header. Put quotation marks around a cell that "
            "holds the separator.",
        )
    fields: dict[str, Any] = {}
    for at, column in columns:
        cell = cells[at] if at < len(cells) else ""
        if column == "url":
            fields.setdefault("urls", []).extend(cell.split())
        else:
            fields[column] = unescape_formula(cell.strip())
    return fields
