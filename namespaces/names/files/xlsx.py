"""Read the sheets of an .xlsx file as a person sees them.

Only this module and `xlsx_marks` import openpyxl, and they do it late, since it would cost every
worker some megabytes. Its streaming reader tells neither of hidden rows nor of formulas that have
no value, so its parser is used directly.
"""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any

from .cells import Cells, marked
from .number_formats import shown
from .workbooks import MOST_COLUMNS, SheetRows, error_cell, formula_cell, plain_errors
from .xlsx_marks import SheetMarks, is_hidden

_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")


class XlsxWorkbook:
    def __init__(self, file: IO[bytes], tick: Callable[[], Any]) -> None:
        from openpyxl import load_workbook

        self.tick, self.hidden_columns = tick, set[int]()
        with plain_errors(), warnings.catch_warnings(action="ignore"):
            self.archive = zipfile.ZipFile(file)
            self.book: Any = load_workbook(file, read_only=True, keep_links=False)
        self.sheets = [each.title for each in self.book.worksheets]
        self.hidden = [each.title for each in self.book.worksheets if each.sheet_state != "visible"]

    def rows(self, title: str) -> Iterator[Cells]:
        with plain_errors():
            marks, rows = self._marks(title), SheetRows()
            self.hidden_columns = marks.hidden_columns
            for number, is_out_of_sight, values in self._parsed(title):
                for column, link in marks.links.get(number, {}).items():
                    if column in values:
                        values[column] = marked(values[column], link=link)
                for columns, last in marks.merged.get(number, ()):
                    rows.merge(values.get(columns.start, ""), columns, last)
                if values:
                    yield number, rows.cells(number, values, is_out_of_sight)

    def _marks(self, title: str) -> SheetMarks:
        from openpyxl.packaging.relationship import get_dependents, get_rels_path

        path, targets = self.book[title]._worksheet_path, {}
        if (relations := get_rels_path(path)) in self.archive.namelist():  # type: ignore[no-untyped-call]
            related: Any = get_dependents(self.archive, relations)
            targets = {each.Id: each.Target for each in related if each.TargetMode == "External"}
        with self.archive.open(path) as source:
            return SheetMarks(source, targets, self.tick)

    def _parsed(self, title: str) -> Iterator[tuple[int, bool, dict[int, str]]]:
        """Yield each row's number, whether it is hidden, and its values by their columns."""
        from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser
        from openpyxl.xml.functions import iterparse

        book, sheet = self.book, self.book[title]
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        parser: Any = WorkSheetParser("", sheet._shared_strings, True, book.epoch, **formats)
        shared_links: dict[str, str] = {}
        with self.archive.open(sheet._worksheet_path) as source:
            for event, element in iterparse(source, ("start", "end")):
                if event == "start":
                    if element.tag.endswith("}sheetData"):
                        rows = element
                    continue
                if element.tag.endswith("}sheetData"):
                    return
                if element.tag != ROW_TAG:
                    continue
                with warnings.catch_warnings(action="ignore"):
                    number, cells = parser.parse_row(element)
                values = {}
                for cell, node in zip(cells, element, strict=True):
                    text = self._cell(cell, _formula(node.find(FORMULA_TAG), shared_links))
                    if text and cell["column"] <= MOST_COLUMNS:
                        values[cell["column"]] = text
                yield number, is_hidden(element.attrib, "ht"), values
                parser.row_dimensions.clear()
                rows.clear()

    def _cell(self, cell: dict[str, Any], formula: str | None) -> str:
        value = cell["value"]
        if cell["data_type"] == "e" and value:
            return error_cell(value)
        if value is None:
            # A formula whose result is the empty text has this type, and no value.
            has_result = formula is None or cell["data_type"] == "str"
            return "" if has_result else formula_cell(formula or "", None)
        if isinstance(value, str):
            value = _ESCAPED.sub(lambda each: chr(int(each[1], 16)), value)
        text = shown(value, self._format(cell["style_id"]))
        return formula_cell(formula, text) if formula else text

    def _format(self, style: int) -> str:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

        number = self.book._cell_styles[style].numFmtId if style else 0
        if number >= BUILTIN_FORMATS_MAX_SIZE:
            return str(self.book._number_formats[number - BUILTIN_FORMATS_MAX_SIZE])
        return BUILTIN_FORMATS.get(number, f"[built-in {number}]")


def _formula(element: Any, shared_links: dict[str, str]) -> str | None:
    """Return a cell's formula. One that is filled down a column is stored only in the first."""
    if element is None:
        return None
    formula, group = element.text or "", element.get("si")
    if group is None:
        return formula
    if "HYPERLINK(" in formula.upper():
        shared_links[group] = formula[:2_500]
    return formula or shared_links.get(group, "")
