"""Read the first sheet of an .xlsx file."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from typing import BinaryIO

from namespaces.refusals import Refused

from .text_tables import Cells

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
        for number, row in enumerate(first.iter_rows(values_only=True), 1):
            yield number, [_text(value) for value in row]
    except Refused:
        raise
    except Exception as error:  # openpyxl lets the errors of each of its parsers through.
        raise Refused(f"This workbook is damaged ({type(error).__name__}). {_SAVE_AS}") from error


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat() if value.time() == datetime.time() else str(value)
    return "" if value is None else str(value)
