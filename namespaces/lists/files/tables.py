"""Open a file as rows of cells, whichever kind it is."""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, BinaryIO

from namespaces.refusals import Refused
from urnkit.files.encodings import MixedEncodings, describe_guess, encoding_of, is_unicode

from .cells import HEADER_LINES, LONGEST_LINE, Cells, is_urn, urn_within
from .choices import Choices
from .header import is_header
from .other_formats import refuse_other_binary, workbook_kind
from .text_marks import read_marks
from .text_tables import text_rows
from .workbooks import Workbook, plain_errors, require_small_enough


class Table:
    """The rows of a text file, or of one sheet, that hold anything. It can be read again.

    An upload `is_limited` in size. `tick` is called during long steps.
    """

    def __init__(
        self,
        file: BinaryIO,
        choices: Choices,
        is_limited: bool = False,
        tick: Callable[[], Any] = int,
    ) -> None:
        self.file, self.choices, self.notes = file, choices, list[str]()
        self.book: Workbook | None = None
        self.sheet = self.encoding = ""
        self.is_encoding_guessed = False
        file.seek(0)
        signature = file.read(8)
        refuse_other_binary(signature)
        if signature.startswith(b"PK\x03\x04"):
            self.book = _workbook(file, is_limited, tick)
            self.sheet = self._sheet(self.book)
        elif choices.sheet:
            raise Refused("This is a text file, which has no sheets.")
        elif choices.encoding:
            self.encoding = choices.encoding
        else:
            self._detect_encoding()

    @property
    def sheets(self) -> list[str]:
        return self.book.sheets if self.book else []

    @property
    def hidden_columns(self) -> set[int]:
        return self.book.hidden_columns if self.book else set()

    def __iter__(self) -> Iterator[Cells]:
        if self.book:
            return _filled(self.book.rows(self.sheet))
        self.file.seek(0)
        uses = self.choices.uses
        return _filled(text_rows(self.file, self.encoding, lambda cells: is_header(cells, uses)))

    def _detect_encoding(self) -> None:
        self.encoding = encoding_of(self.file)
        self.is_encoding_guessed = not is_unicode(self.encoding)
        if self.is_encoding_guessed:
            try:
                _, note = describe_guess(self.file, self.encoding)
            except MixedEncodings as error:
                raise Refused(str(error)) from None
            self.notes.append(note)

    def _sheet(self, book: Workbook) -> str:
        """Return the sheet that was chosen, or else the visible one with the best claim."""
        listed = ", ".join(f"“{each}”" for each in book.sheets[:20])
        if wanted := self.choices.sheet:
            if found := [each for each in book.sheets if each.casefold() == wanted.casefold()]:
                return found[0]
            raise Refused(f"The workbook has no sheet “{wanted[:50]}”. Its sheets are {listed}.")
        hidden = set(book.hidden)
        visible = [each for each in book.sheets if each not in hidden]
        if not visible:
            raise Refused("The workbook shows no sheet of cells.")
        sheet = (
            max(visible, key=lambda each: _claim(book.rows(each))) if visible[1:] else visible[0]
        )
        if book.sheets[1:]:
            self.notes.append(f"Of the sheets {listed}, only “{sheet}” is read.")
        return sheet


def every_row(file: BinaryIO) -> Iterator[list[str]]:
    """Yield the cells of an upload, on all of its sheets, with their links."""
    table = Table(file, Choices(), is_limited=True)
    rows: Iterable[Cells] = chain(*map(table.book.rows, table.sheets)) if table.book else table
    return ([*cells, *(getattr(each, "link", "") for each in cells)] for _, cells in rows)


def _workbook(file: BinaryIO, is_limited: bool, tick: Callable[[], Any]) -> Workbook:
    with plain_errors():
        archive = zipfile.ZipFile(file)
        kind = workbook_kind(archive)
    if is_limited:
        require_small_enough(archive)
    if kind == "xlsx":
        from .xlsx import XlsxWorkbook

        return XlsxWorkbook(file, tick)
    from .ods import OdsWorkbook

    return OdsWorkbook(archive, is_limited, tick)


def _claim(rows: Iterator[Cells]) -> int:
    """Return how many of a sheet's first rows have URNs. A plain list counts most."""
    top = [cells for _, cells in islice(rows, HEADER_LINES)]
    count = sum(any(map(urn_within, cells)) for cells in top)
    is_list = count and (is_urn(top[0][0]) or any(is_header(cells, ()) for cells in top))
    return HEADER_LINES + 1 if is_list else count


def _filled(rows: Iterator[Cells]) -> Iterator[Cells]:
    for line, cells in rows:
        text = "".join(cells)
        if len(text) > LONGEST_LINE:
            raise Refused(f"Line {line} holds more than {LONGEST_LINE:,} characters. Shorten it.")
        if "#" in text:
            cells = [read_marks(each) if "#" in each else each for each in cells]
        if text.strip():
            yield line, cells
