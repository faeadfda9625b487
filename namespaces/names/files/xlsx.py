"""Read the sheets of an .xlsx file as a person sees them.

Only this module and `sheet_marks` import openpyxl, and they do it late, since it would cost every
worker some megabytes. Its streaming reader tells neither of hidden rows nor of formulas that have
no value, so its parser is used directly.
"""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import IO, Any

from namespaces.refusals import Refused
from registry.jobs.running import Postponed

from .cells import Cells, Marked
from .sheet_marks import MOST_COLUMNS, SheetMarks

MOST_ROWS = 2**20
# Of an upload, unpacked. All but the sheets is held in memory.
MOST_UNPACKED, MOST_HELD = 200 * 2**20, 24 * 2**20
_SAVE_AS = "Save it as .xlsx or as CSV."
_HYPERLINK = re.compile(r'HYPERLINK\(\s*"([^"]+)"\s*(?:[,;]\s*(?:"([^"]*)"|.*))?\)', re.I)
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_HIDDEN = "row-hidden", "The row is hidden. Show it if it should be loaded, or else delete it."
_NO_VALUE = "It has a formula with no stored value. Open the workbook, and save it again."


def unpacked_size(file: IO[bytes]) -> int:
    """Return how large a workbook is unpacked, or 0 for any other file."""
    try:
        with zipfile.ZipFile(file) as archive:
            return sum(each.file_size for each in archive.infolist())
    except Exception:  # Whatever is wrong with it is told when it is read.
        return 0


class Workbook:
    def __init__(self, file: IO[bytes], is_limited: bool, tick: Callable[[], Any]) -> None:
        from openpyxl import load_workbook

        self.tick, self.hidden_columns = tick, set[int]()  # of the sheet that was read last
        with _plain_errors():
            self.archive = zipfile.ZipFile(file)
            _require_workbook(self.archive, is_limited)
            with warnings.catch_warnings(action="ignore"):
                self.book: Any = load_workbook(file, read_only=True, keep_links=False)
        self.sheets = [each.title for each in self.book.worksheets]
        self.hidden = [each.title for each in self.book.worksheets if each.sheet_state != "visible"]

    def rows(self, title: str) -> Iterator[Cells]:
        """Yield the rows that hold anything."""
        with _plain_errors():
            marks = self._marks(title)
            self.hidden_columns = marks.hidden_columns
            repeated: dict[int, tuple[int, str]] = {}  # by column: the last row, and the text
            for number, is_hidden, values in self._parsed(title):
                if number > MOST_ROWS:
                    raise Refused(
                        f"This workbook has a row past {MOST_ROWS:,}, the last that Excel has."
                    )
                for column, link in marks.links.get(number, {}).items():
                    if text := values.get(column):
                        values[column] = Marked(text, link, getattr(text, "fault", None))
                for column, last in marks.merged.get(number, ()):
                    repeated[column] = last, values.get(column, "")
                if not values:
                    continue
                repeated = {at: each for at, each in repeated.items() if each[0] >= number}
                values |= {at: text for at, (_, text) in repeated.items() if text}
                cells = [values.get(at, "") for at in range(1, max(values) + 1)]
                yield number, [Marked(c, fault=_HIDDEN) for c in cells] if is_hidden else cells

    def _marks(self, title: str) -> SheetMarks:
        from openpyxl.packaging.relationship import get_dependents, get_rels_path

        path, targets = self.book[title]._worksheet_path, {}
        if (relations := get_rels_path(path)) in self.archive.namelist():  # type: ignore[no-untyped-call]
            related: Any = get_dependents(self.archive, relations)
            targets = {each.Id: each.Target for each in related if each.TargetMode == "External"}
        with self.archive.open(path) as source:
            return SheetMarks(source, targets, self.tick)

    def _parsed(self, title: str) -> Iterator[tuple[int, bool, dict[int, str]]]:
        from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser
        from openpyxl.xml.functions import iterparse

        book, sheet = self.book, self.book[title]
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        parser: Any = WorkSheetParser("", sheet._shared_strings, True, book.epoch, **formats)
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
                values = {
                    cell["column"]: text
                    for cell, node in zip(cells, element, strict=True)
                    if cell["column"] <= MOST_COLUMNS
                    and (text := self._cell(cell, node.findtext(FORMULA_TAG)))
                }
                yield number, element.get("hidden") in ("1", "true"), values
                parser.row_dimensions.clear()
                rows.clear()

    def _cell(self, cell: dict[str, Any], formula: str | None) -> str:
        value, link = cell["value"], formula and _HYPERLINK.fullmatch(formula)
        if cell["data_type"] == "e" and value:
            return Marked(value, fault=("cell-error", f"It has the error {value}."))
        if value is None and formula is not None and cell["data_type"] != "str":
            if link:
                return Marked(link[2] or link[1], link[1])
            return Marked(f"={formula}", fault=("cell-error", _NO_VALUE))
        if isinstance(value, str):
            text = _ESCAPED.sub(lambda each: chr(int(each[1], 16)), value)
        else:
            text = "" if value is None else _shown(value, self._format(cell["style_id"]))
        return Marked(text, link[1]) if link else text

    def _format(self, style: int) -> str:
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

        number = self.book._cell_styles[style].numFmtId if style else 0
        if number < BUILTIN_FORMATS_MAX_SIZE:
            return BUILTIN_FORMATS.get(number, "")
        return str(self.book._number_formats[number - BUILTIN_FORMATS_MAX_SIZE])


def _shown(value: object, format: str) -> str:
    """Return a date with no more than its format shows, and a number with its zeros."""
    if isinstance(value, datetime.datetime):
        letters = re.sub(r'\[.*?\]|".*?"|\\.', "", format).lower()
        if "y" in letters and "d" not in letters:
            return value.isoformat()[: 7 if "m" in letters else 4]
        return value.date().isoformat() if value.time() == datetime.time() else str(value)
    if type(value) in (int, float) and re.fullmatch(r"0(?:\.0+)?%", format):
        return f"{Decimal(str(value)).scaleb(2):f}%"
    if type(value) in (int, float) and (zeros := re.fullmatch(r"0+(?:\.(0+))?", format)):
        padded = f"{value:0{len(format)}.{len(zeros[1] or '')}f}"
        return padded if float(padded) == value else str(value)
    return str(value)


def _require_workbook(archive: zipfile.ZipFile, is_limited: bool) -> None:
    parts = {each.filename: each.file_size for each in archive.infolist()}
    if not any(name.startswith("xl/") for name in parts):
        raise Refused(f"This is a ZIP archive, such as .ods, but no Excel workbook. {_SAVE_AS}")
    streamed = re.compile(r"xl/(?:worksheets/[^/]+\.xml|media/.*)")
    held = sum(size for name, size in parts.items() if not streamed.fullmatch(name))
    if is_limited and (held > MOST_HELD or sum(parts.values()) > MOST_UNPACKED):
        raise Refused(
            "Unpacked, this workbook is too large. Save it as CSV, or load it with import_names."
        )


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (Refused, Postponed):
        raise
    except Exception as error:  # openpyxl lets the errors of each of its parsers through.
        raise Refused(f"This workbook is damaged ({type(error).__name__}). {_SAVE_AS}") from error
