"""Read the sheets of an .ods file as a person sees them.

An .ods file is a ZIP archive, in which content.xml holds all the sheets. That XML is parsed once,
and the rows are pickled into a temporary file, the "spool", from which any sheet can be read.

The XML is streamed, since the whole document would take ten times its size in memory. This module
follows the rows and columns, and `ods_cells` reads each cell. Three things need care:

- Repeats. One element can stand for a run of identical rows, cells or columns, as in
  <table-row number-rows-repeated="3">. Such a row is spooled once, with its range of row numbers.
- Merged cells. The first cell has the text and "number-rows-spanned", and the others are written as
  <covered-table-cell>. `SheetRows` copies the text down into the later rows.
- Hidden parts. These are read too. `SheetRows` marks a hidden row's cells as faulty, so that the
  row is refused. Hidden columns and sheets are only listed, for the caller to deal with.

`tables` imports this module late, since the XML libraries would cost every worker some megabytes.
"""

import pickle
import tempfile
import weakref
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any

from lxml import etree

from .cells import LONGEST_LINE, NumberedRow
from .ods_cells import OFFICE, STYLE, TABLE, Styles, cell_text
from .workbooks import (
    MOST_COLUMNS,
    MOST_ELEMENTS_IN_A_ROW,
    MOST_ELEMENTS_OUTSIDE_ROWS,
    MOST_ROWS,
    MOST_UNPACKED_BYTES,
    SheetRows,
    plain_errors,
    refuse_as_no_list,
    refuse_as_too_large,
)

# A file can say "repeat this cell 1,000 times". Towards the limit on size, each copy counts as its
# text plus this many bytes.
CELL_BYTES = 10
_ROW, _CELL = f"{TABLE}table-row", f"{TABLE}table-cell"


@dataclass
class _Sheet:
    """What is known of one sheet, whose rows are in the spool."""

    start: int  # where its rows begin in the spool
    spooled_count: int = 0  # how many rows it has in the spool. A repeated row counts once.
    rows_parsed: int = 0  # how many rows have been parsed so far, counting every repeat
    hidden_columns: set[int] = field(default_factory=set)
    column_styles: list[str | None] = field(default_factory=list)  # each column's default style
    row_maker: SheetRows = field(default_factory=SheetRows)  # remembers the merged cells


class OdsWorkbook:
    """Implements `workbooks.Workbook`. `tick` is called after each row, to report progress.

    With `is_limited`, a workbook is refused if it is too large once its repeated rows and cells are
    counted in full.
    """

    def __init__(self, archive: zipfile.ZipFile, is_limited: bool, tick: Callable[[], Any]) -> None:
        self.hidden: list[str] = []  # the titles of hidden sheets
        self.hidden_columns: set[int] = set()  # of the sheet that `rows` read last
        self._sheets: dict[str, _Sheet] = {}
        self._styles = Styles()
        self._tick = tick
        self._is_limited = is_limited
        self._size = 0  # roughly the bytes of the rows so far, with every repeat counted
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, _discard, self._spool)
        with plain_errors():
            if "styles.xml" in archive.namelist():
                with archive.open("styles.xml") as source:
                    self._read(source)
            with archive.open("content.xml") as source:
                self._read(source)
        self.sheets = list(self._sheets)

    def rows(self, title: str) -> Iterator[NumberedRow]:
        sheet = self._sheets[title]
        self.hidden_columns = sheet.hidden_columns
        position = sheet.start
        for _ in range(sheet.spooled_count):
            self._spool.seek(position)  # Another call of `rows` may have moved the file's position.
            numbers, cells = pickle.load(self._spool)  # A repeated row has several numbers.
            position = self._spool.tell()
            for number in numbers:
                yield number, list(cells)

    def _read(self, source: IO[bytes]) -> None:
        """Parse one XML part of the file, and store its styles and its sheets' rows."""
        table = None  # the element of the current sheet
        sheet = _Sheet(start=0)  # a placeholder until the first sheet begins
        for event, element in _events(source):
            if event == "start":
                if element.tag == f"{TABLE}table" and _is_sheet(element):
                    table, sheet = element, self._begin_sheet(element)
            elif element.tag == _ROW:
                # A drawing or a cached link can hold a table too, which is no part of the sheet.
                if next(element.iterancestors(f"{TABLE}table"), None) is table:
                    self._add_row(sheet, element)
                element.getparent().remove(element)  # to free its memory
                self._tick()
            elif element.tag == f"{TABLE}table-column":
                parent = element.getparent()
                is_of_other_table = parent.tag == f"{TABLE}table" and parent is not table
                if not is_of_other_table:
                    _add_columns(sheet, element)
            elif element.get(f"{STYLE}name"):  # The element defines a style.
                self._styles.add(element)

    def _begin_sheet(self, table: Any) -> _Sheet:
        title = table.get(f"{TABLE}name") or f"Sheet{len(self._sheets) + 1}"
        if table.get(f"{TABLE}style-name") in self._styles.of_hidden_sheets:
            self.hidden.append(title)
        self._sheets[title] = _Sheet(self._spool.tell())
        return self._sheets[title]

    def _add_row(self, sheet: _Sheet, row: Any) -> None:
        """Store a row in the spool, unless it is empty."""
        # The element stands for the rows from `first` to `last`, which is usually just one row.
        first = sheet.rows_parsed + 1
        last = sheet.rows_parsed + _count(row, "number-rows-repeated")
        sheet.rows_parsed = last
        values = self._read_cells(sheet, row, first)
        if not values:
            return
        # Pass `last`, so that the limit on row numbers applies to the repeats too.
        cells = sheet.row_maker.cells(last, values, _is_hidden(row))
        numbers = range(first, last + 1)
        length = sum(map(len, cells))
        self._size += len(numbers) * (length + CELL_BYTES * len(cells))
        if self._is_limited and self._size > MOST_UNPACKED_BYTES:
            refuse_as_too_large()
        if length > LONGEST_LINE:
            refuse_as_no_list()
        pickle.dump((numbers, cells), self._spool)
        sheet.spooled_count += 1

    def _read_cells(self, sheet: _Sheet, row: Any, row_number: int) -> dict[int, str]:
        """Return a row's non-empty texts by column number, and note the merges that start in it."""
        values: dict[int, str] = {}
        column = 1
        for cell in row.iterchildren(_CELL, f"{TABLE}covered-table-cell"):
            if column > MOST_COLUMNS:
                break
            next_column = column + _count(cell, "number-columns-repeated")
            if cell.tag == _CELL:  # A covered cell only takes up its columns.
                text = cell_text(cell, self._styles, _style_name(cell, sheet, column))
                if text:
                    repeated_in = range(column, min(next_column, MOST_COLUMNS + 1))
                    values |= dict.fromkeys(repeated_in, text)
                height = min(_count(cell, "number-rows-spanned"), MOST_ROWS)
                if height > 1:
                    last_merged_row = row_number + height - 1
                    sheet.row_maker.merge(text, range(column, column + 1), last_merged_row)
            column = next_column
        return values


def _discard(spool: IO[bytes]) -> None:
    with suppress(OSError):  # On a full disk, closing tries once more to write what was left.
        spool.close()


def _events(source: IO[bytes]) -> Iterator[tuple[str, Any]]:
    """Yield the start and the end of each XML element.

    Refuse a file that could fill the memory: one with too many elements, or with a DOCTYPE, which
    can define entities.
    """
    elements_in_row = elements_outside_rows = open_rows = 0
    options = {"resolve_entities": False, "remove_comments": True, "remove_pis": True}
    for event, element in etree.iterparse(source, ("start", "end"), **options):
        if element.tag == _ROW:
            open_rows += 1 if event == "start" else -1
            if not open_rows:
                elements_in_row = 0
        elif event == "start" and open_rows:
            elements_in_row += 1
        elif event == "start":
            elements_outside_rows += 1
            is_root = elements_outside_rows == 1
            if is_root and element.getroottree().docinfo.doctype:
                refuse_as_no_list()
        if (
            elements_in_row > MOST_ELEMENTS_IN_A_ROW
            or elements_outside_rows > MOST_ELEMENTS_OUTSIDE_ROWS
        ):
            refuse_as_no_list()
        yield event, element


def _is_sheet(table: Any) -> bool:
    return bool(table.getparent().tag == f"{OFFICE}spreadsheet")


def _add_columns(sheet: _Sheet, element: Any) -> None:
    """Note the default style of a run of columns, and whether they are hidden."""
    first = len(sheet.column_styles) + 1
    count = min(_count(element, "number-columns-repeated"), MOST_COLUMNS + 1 - first)
    sheet.column_styles += [element.get(f"{TABLE}default-cell-style-name")] * count
    if _is_hidden(element):
        sheet.hidden_columns.update(range(first, first + count))


def _style_name(cell: Any, sheet: _Sheet, column: int) -> str | None:
    """Return a cell's own style, or else its row's, or else its column's."""
    name: str | None = cell.get(f"{TABLE}style-name")
    name = name or cell.getparent().get(f"{TABLE}default-cell-style-name")
    if name is None and column <= len(sheet.column_styles):
        return sheet.column_styles[column - 1]
    return name


def _is_hidden(row_or_column: Any) -> bool:
    # "collapse" means hidden by hand, and "filter" means hidden by a filter.
    return row_or_column.get(f"{TABLE}visibility") in ("collapse", "filter")


def _count(element: Any, attribute: str) -> int:
    """Return an attribute that counts repeats or merged rows. If missing or below 1, it is 1."""
    return max(int(element.get(f"{TABLE}{attribute}", 1)), 1)
