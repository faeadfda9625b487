"""What the readers of .xlsx and .ods share: their limits, and how they make cells and rows.

A workbook is a ZIP archive of XML files, its "parts". A small one can unpack to a huge size, which
is why there are limits. A cell that cannot be trusted gets a "fault", which is an error code and a
message with which its row is refused.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, NoReturn, Protocol

from namespaces.refusals import Refused
from registry.database.scratch import is_out_of_room
from registry.jobs.running import Postponed

from .cells import MarkedCell, NumberedRow, marked

MOST_ROWS = 2**20  # as in Excel
MOST_COLUMNS = 1_000  # Any further columns are ignored.
# These two limits on XML elements bound what a parser holds in memory.
MOST_ELEMENTS_IN_A_ROW = 100_000
MOST_ELEMENTS_OUTSIDE_ROWS = 300_000
MOST_MERGED_COLUMNS = 2_000_000  # the widths of a sheet's merged cells, added up
MOST_UNPACKED_BYTES = 200 * 2**20  # of a whole upload
MOST_BYTES_IN_MEMORY = 24 * 2**20  # of an upload's parts, except its sheets and pictures

ROW_HIDDEN = "row-hidden", "The row is hidden. Show it if it should be loaded, or else delete it."
_NO_VALUE = "It has a formula with no stored value. Open the workbook, and save it again."
# HYPERLINK("address", "label"), with the address as a literal text. The groups are the address and
# the label. The label's group is None if the label is missing or computed.
_FIXED_LINK = re.compile(r'HYPERLINK\(\s*"([^"]+)"\s*(?:[,;]\s*(?:"([^"]*)"|.*))?\)', re.I)


class Workbook(Protocol):
    """What `tables` needs of a workbook. Sheets are named by their titles."""

    sheets: list[str]
    hidden: list[str]  # the titles of the hidden sheets
    hidden_columns: set[int]  # of the sheet that was read last, counted from 1

    def rows(self, title: str) -> Iterator[NumberedRow]:
        """Yield the rows of a sheet that hold anything, as a person sees them."""


class SheetRows:
    """Makes the rows of one sheet, from top to bottom. Rows and columns count from 1."""

    def __init__(self) -> None:
        # The merged cells that are still open. For each column: the last row covered, and its text.
        self._merged: dict[int, tuple[int, str]] = {}
        self._widths = 0  # the total width of the merged cells so far

    def merge(self, text: str, columns: range, last_row: int) -> None:
        """Note a merged cell.

        In every row that it covers, its first column gets the text, and its other columns are
        blank.
        """
        columns = range(columns.start, min(columns.stop, MOST_COLUMNS + 1))
        self._widths += len(columns)
        if self._widths > MOST_MERGED_COLUMNS:
            refuse_as_no_list()
        for column in columns:
            self._merged[column] = (last_row, text if column == columns.start else "")

    def cells(self, number: int, values: Mapping[int, str], is_hidden: bool) -> list[str]:
        """Return the cells of row `number`. `values` has its non-empty texts, by column."""
        if number > MOST_ROWS:
            raise Refused(f"This workbook has a row past {MOST_ROWS:,}, the last that Excel has.")
        self._merged = {
            column: (last_row, text)
            for column, (last_row, text) in self._merged.items()
            if last_row >= number
        }
        shown = {column: text for column, text in values.items() if column not in self._merged}
        shown |= {column: text for column, (_, text) in self._merged.items() if text}
        cells = [shown.get(column, "") for column in range(1, max(shown, default=0) + 1)]
        if is_hidden:
            return [marked(cell, fault=ROW_HIDDEN) for cell in cells]
        return cells


def error_cell(error: str) -> MarkedCell:
    return MarkedCell(error, fault=("cell-error", f"It has the error {error}."))


def formula_cell(formula: str, text: str | None) -> str:
    """Return the cell of a formula. `text` is its stored value, or None if it has none."""
    if found := _FIXED_LINK.fullmatch(formula):
        address, label = found.groups()
        if text is None:
            text = label or address
        return marked(text, link=address)
    if text is None:
        return MarkedCell(f"={formula}", fault=("cell-error", _NO_VALUE))
    if text and "HYPERLINK(" in formula.upper():
        return marked(text, link_formula=formula)
    return text


def unpacked_size(file: IO[bytes]) -> int:
    """Return how large a workbook is unpacked, or 0 for any other file."""
    try:
        with zipfile.ZipFile(file) as archive:
            return sum(part.file_size for part in archive.infolist())
    except Exception:  # If the file is damaged, reading it later will report that.
        return 0


def require_small_enough(archive: zipfile.ZipFile) -> None:
    """Refuse an upload that is too large once it is unpacked."""
    # Sheets are streamed and pictures are skipped. Any other part may be held in memory whole.
    never_held = re.compile(r"xl/worksheets/[^/]+\.xml|content\.xml|(?:xl/media|Pictures)/.*")
    parts = archive.infolist()
    held = sum(part.file_size for part in parts if not never_held.fullmatch(part.filename))
    if held > MOST_BYTES_IN_MEMORY or sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
        refuse_as_too_large()


def refuse_as_too_large() -> NoReturn:
    raise Refused(
        "Unpacked, this workbook is too large. Save it as CSV, or load it with import_names."
    )


def refuse_as_no_list() -> NoReturn:
    raise Refused("This sheet holds far more than a list does. Save it as CSV.")


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn whatever a parser raises into a refusal."""
    try:
        yield
    except (Refused, Postponed):  # Postponed comes from reporting progress, and pauses the job.
        raise
    except Exception as error:
        if is_out_of_room(error):
            raise
        raise Refused(
            f"This workbook is damaged ({type(error).__name__}). Save it again, or as CSV."
        ) from error
