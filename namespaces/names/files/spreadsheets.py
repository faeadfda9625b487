"""Read the first sheet of an .xlsx file."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from namespaces.refusals import Refused

from .text_tables import Cells

MOST_ROWS, MOST_COLUMNS = 2**20, 1_000
_SAVE_AS = "Save it as .xlsx or as CSV."


def spreadsheet_rows(
    file: BinaryIO, most_unpacked: int | None, notes: list[str]
) -> Iterator[Cells]:
    # Imported here, since it would cost every worker some megabytes.
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(file) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise Refused(
                    f"This is a ZIP archive, such as .ods, but no Excel workbook. {_SAVE_AS}"
                )
            if most_unpacked and sum(each.file_size for each in archive.infolist()) > most_unpacked:
                raise Refused(
                    f"Unpacked, this workbook is larger than {most_unpacked >> 20} MB. Save it as "
                    "CSV, or load it with import_names."
                )
        with warnings.catch_warnings(action="ignore"):
            first, *others = load_workbook(
                file, read_only=True, data_only=True, keep_links=False
            ).worksheets
        if others:
            notes.append(f"Only the first of the workbook’s sheets, “{first.title}”, is read.")
        first.reset_dimensions()  # Some programs state them wrongly.
        gap = None
        for number, row in enumerate(first.iter_rows(max_col=MOST_COLUMNS, values_only=True), 1):
            if number > MOST_ROWS:
                raise Refused(
                    f"This workbook has a row past {MOST_ROWS:,}, the last that Excel has."
                )
            # openpyxl gives one and the same tuple for each row that the file leaves out.
            if row is gap or row.count(None) == len(row):
                gap = row
                continue
            width = _width(row)
            yield number, [_text(value) for value in row[:width]]
    except Refused:
        raise
    except Exception as error:  # openpyxl lets the errors of each of its parsers through.
        raise Refused(f"This workbook is damaged ({type(error).__name__}). {_SAVE_AS}") from error


def _width(row: tuple[object, ...]) -> int:
    """Return how many cells there are up to the last that holds anything."""
    filled = (at for at, value in enumerate(row, 1) if value is not None)
    return max(islice(filled, len(row) - row.count(None)))


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat() if value.time() == datetime.time() else str(value)
    return "" if value is None else str(value)
