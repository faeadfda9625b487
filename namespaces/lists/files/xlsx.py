"""Read the sheets of an .xlsx file as a person sees them.

openpyxl reads the workbook's styles, and its "shared strings": the list of texts to which cells
refer by index. The rows are parsed here, because openpyxl's streaming reader reports neither hidden
rows nor formulas that have no stored value.

`tables` imports this module late, since openpyxl would cost every worker some megabytes.
"""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles import numbers
from openpyxl.utils import coordinate_to_tuple
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from .cells import STRUCK, NumberedRow, marked
from .number_formats import shown
from .workbooks import MOST_COLUMNS, SheetRows, error_cell, formula_cell, plain_errors
from .xlsx_marks import SheetMarks, is_hidden

_MAIN = f"{{{SHEET_MAIN_NS}}}"  # the XML namespace before each tag, as "{http://…}"
# How a workbook writes a control character: _x000D_ is a carriage return.
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")


class _Style(NamedTuple):
    format: str
    is_date: bool
    is_duration: bool
    is_struck: bool


class XlsxWorkbook:
    """Implements `workbooks.Workbook`. `tick` is called often, to report a job's progress."""

    def __init__(self, file: IO[bytes], tick: Callable[[], Any]) -> None:
        self.tick = tick
        self.hidden_columns: set[int] = set()
        with plain_errors(), warnings.catch_warnings(action="ignore"):
            self.archive = zipfile.ZipFile(file)
            reader: Any = ExcelReader(file, read_only=True, keep_links=False, rich_text=True)
            reader.read()
            # Where each sheet's XML lies in the archive, by the sheet's title.
            self._paths = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
        self.book = reader.wb
        self._shared_strings = reader.shared_strings
        self._styles: dict[int, _Style] = {}
        self.sheets = [sheet.title for sheet in self.book.worksheets]
        self.hidden = [
            sheet.title for sheet in self.book.worksheets if sheet.sheet_state != "visible"
        ]

    def rows(self, title: str) -> Iterator[NumberedRow]:
        with plain_errors():
            marks = self._marks(title)
            row_maker = SheetRows()  # It applies merged cells, and marks a hidden row's cells.
            self.hidden_columns = marks.hidden_columns
            for number, is_row_hidden, values in self._parsed(title):
                for column, link in marks.links.get(number, {}).items():
                    if column in values:
                        values[column] = marked(values[column], link=link)
                for columns, last_row in marks.merged.get(number, ()):  # merges that start here
                    row_maker.merge(values.get(columns.start, ""), columns, last_row)
                if values:
                    yield number, row_maker.cells(number, values, is_row_hidden)

    def _marks(self, title: str) -> SheetMarks:
        """Scan a sheet for its hidden columns, merged cells and links."""
        path = self._paths[title]
        targets = {}  # the address of each link, by its id
        # A sheet refers to a link by an id. The URLs are in a separate file of "relationships".
        relations = get_rels_path(path)  # type: ignore[no-untyped-call]
        if relations in self.archive.namelist():
            related: Any = get_dependents(self.archive, relations)
            targets = {link.Id: link.Target for link in related if link.TargetMode == "External"}
        with self.archive.open(path) as source:
            return SheetMarks(source, targets, self.tick)

    def _parsed(self, title: str) -> Iterator[tuple[int, bool, dict[int, str]]]:
        """Yield each row's number, whether it is hidden, and its values by their columns."""
        number = 0
        shared_links: dict[str, str] = {}  # HYPERLINK formulas that cells share: see `_formula`
        with self.archive.open(self._paths[title]) as source:
            for event, element in iterparse(source, ("start", "end")):
                if element.tag == f"{_MAIN}sheetData":
                    if event == "end":
                        return
                    sheet_data = element
                elif event == "end" and element.tag == f"{_MAIN}row":
                    # "r" is the row's number. A row without it follows the row before. "ht" is its
                    # height, and a height of 0 hides it.
                    number = int(float(element.get("r", number + 1)))
                    yield number, is_hidden(element.attrib, "ht"), self._row(element, shared_links)
                    sheet_data.clear()  # to free the row's memory

    def _row(self, row: Any, shared_links: dict[str, str]) -> dict[int, str]:
        """Return the texts of a row's cells, by their columns.

        In the XML, a cell <c> has its place in r, its style in s and its type in t. It holds a
        value <v>, a formula <f> or an inline string <is>. The types are "n" (number), "b"
        (boolean), "d" (date), "e" (error), "s" (index of a shared string), "str" (a formula's text)
        and "inlineStr".
        """
        values = {}
        column = 0
        for cell in row.iterfind(f"{_MAIN}c"):
            place = cell.get("r")
            if place:  # such as "B3"
                _, column = coordinate_to_tuple(place)
            else:
                column += 1
            if not len(cell):  # It has nothing but a style.
                continue
            style = self._style(int(cell.get("s") or 0))
            text = self._text(cell, style, _formula(cell.find(f"{_MAIN}f"), shared_links))
            if text and column <= MOST_COLUMNS:
                is_struck = style.is_struck or self._has_struck_part(cell)
                values[column] = marked(text, fault=STRUCK) if is_struck else text
        return values

    def _has_struck_part(self, cell: Any) -> bool:
        """Return whether some of a cell's text is struck through, such as an old address."""
        index = cell.findtext(f"{_MAIN}v")
        if cell.get("t") != "s" or not index:  # The text is not a shared string.
            strikes = cell.iter(f"{_MAIN}strike")
            return any(strike.get("val") not in ("0", "false") for strike in strikes)
        text = self._shared_strings[int(index)]
        if not isinstance(text, CellRichText):
            return False
        return any(isinstance(part, TextBlock) and part.font.strike for part in text)

    def _text(self, cell: Any, style: _Style, formula: str | None) -> str:
        """Return what a cell shows. An error, or a formula with no value, is marked as a fault."""
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            plain_runs = cell.findall(f"{_MAIN}is/{_MAIN}t")
            styled_runs = cell.findall(f"{_MAIN}is/{_MAIN}r/{_MAIN}t")
            stored = "".join(run.text or "" for run in plain_runs + styled_runs)
        else:
            stored = cell.findtext(f"{_MAIN}v")
        if not stored:
            # A formula whose result is the empty text has the type "str", and no value.
            return "" if formula is None or kind == "str" else formula_cell(formula, None)
        if kind == "e":
            return error_cell(stored)
        try:
            text = shown(self._value(kind, stored, style), style.format)
        except (OverflowError, ValueError):  # such as a date after the year 9999
            return error_cell("#VALUE!")
        return formula_cell(formula, text) if formula else text

    def _value(self, kind: str, stored: str, style: _Style) -> object:
        """Return a cell's value by its type (ECMA-376 part 1, §18.18.11)."""
        if kind == "n":
            number = int(stored) if stored.isdecimal() else float(stored)
            if style.is_date:
                return from_excel(number, self.book.epoch, style.is_duration)
            return number
        if kind == "b":
            return bool(int(stored))
        if kind == "d":
            return from_ISO8601(stored)
        text = str(self._shared_strings[int(stored)]) if kind == "s" else stored
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)

    def _style(self, number: int) -> _Style:
        """Return the style with this index in the workbook."""
        if number not in self._styles:
            # openpyxl offers a style only through a cell, so make a dummy cell that has it.
            cell: Any = ReadOnlyCell(self.book.worksheets[0], 1, 1, None, style_id=number)
            format = cell.number_format
            format_id = cell.style_array.numFmtId
            is_date = numbers.is_date_format(format)
            is_duration = numbers.is_timedelta_format(format)
            # Some built-in formats depend on the user's language, and openpyxl wrongly reports them
            # as "General". Give them a made-up format that `shown` will refuse.
            is_built_in = format_id < numbers.BUILTIN_FORMATS_MAX_SIZE
            if is_built_in and format_id not in numbers.BUILTIN_FORMATS:
                format = f"[built-in {format_id}]"
            is_struck = False
            with suppress(IndexError):  # Some programs write a workbook with no fonts.
                is_struck = bool(cell.font.strike)
            self._styles[number] = _Style(format, is_date, is_duration, is_struck)
        return self._styles[number]


def _formula(element: Any, shared_links: dict[str, str]) -> str | None:
    """Return the formula in a cell's <f> element, or None if the cell has none.

    A formula that was filled down a column is stored only in its first cell. If it is a HYPERLINK,
    it is remembered in `shared_links`, and returned for the later cells too. The later cells of any
    other shared formula return "", which means a formula whose text is not known.
    """
    if element is None:
        return None
    formula = element.text or ""
    group = element.get("si")  # the same for all cells that share a formula
    if group is None:
        return formula
    if "HYPERLINK(" in formula.upper():
        shared_links[group] = formula[:2_500]  # cut short, to bound the memory
    return formula or shared_links.get(group, "")
