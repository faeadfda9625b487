"""Open a file as rows of cells, whether it is a text file or a workbook.

This module picks the reader, the encoding and the sheet. `name_file` gives the cells their meaning.
"""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, BinaryIO

from namespaces.refusals import Refused
from urnkit.files.encodings import MixedEncodings, describe_guess, encoding_of, is_unicode

from .cells import HEADER_LINES, LONGEST_LINE, NumberedRow, is_urn, urn_within
from .choices import Choices
from .header import is_header
from .other_formats import refuse_other_binary, workbook_kind
from .text_marks import read_marks
from .text_tables import text_rows
from .workbooks import Workbook, plain_errors, require_small_enough


class FileTable:
    """The non-blank rows of a text file or of one sheet. They can be iterated over many times.

    `is_limited` applies the limits on an upload's size. `tick` is called often during long steps,
    so that a job can report progress.
    """

    def __init__(
        self,
        file: BinaryIO,
        choices: Choices,
        is_limited: bool = False,
        tick: Callable[[], Any] = lambda: None,
    ) -> None:
        self.file = file
        self.choices = choices
        self.notes: list[str] = []  # for the user, on how the file is read
        self.book: Workbook | None = None
        self.sheet = self.encoding = ""
        self.is_encoding_guessed = False
        file.seek(0)
        signature = file.read(8)
        refuse_other_binary(signature)
        if signature.startswith(b"PK\x03\x04"):  # Both .xlsx and .ods are ZIP archives.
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

    def __iter__(self) -> Iterator[NumberedRow]:
        if self.book:
            return _filled_rows(self.book.rows(self.sheet))
        self.file.seek(0)
        uses = self.choices.uses
        return _filled_rows(
            text_rows(self.file, self.encoding, lambda cells: is_header(cells, uses))
        )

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
        """Return the sheet that was chosen, or else the visible one that looks most like a list."""
        listed = ", ".join(f"“{title}”" for title in book.sheets[:20])
        wanted = self.choices.sheet
        if wanted:
            for title in book.sheets:
                if title.casefold() == wanted.casefold():
                    return title
            raise Refused(f"The workbook has no sheet “{wanted[:50]}”. Its sheets are {listed}.")
        hidden = set(book.hidden)
        visible = [title for title in book.sheets if title not in hidden]
        if not visible:
            raise Refused("The workbook shows no sheet of cells.")
        sheet = visible[0]
        if len(visible) > 1:
            sheet = max(visible, key=lambda title: _score_as_list(book.rows(title)))
        if len(book.sheets) > 1:
            self.notes.append(f"Of the sheets {listed}, only “{sheet}” is read.")
        return sheet


def every_row(file: BinaryIO) -> Iterator[list[str]]:
    """Yield each row of every sheet of an upload, as its cells followed by their links.

    A takedown uses this to search the whole file for a passage that must be removed.
    """
    table = FileTable(file, Choices(), is_limited=True)
    rows: Iterable[NumberedRow] = (
        chain(*map(table.book.rows, table.sheets)) if table.book else table
    )
    return ([*cells, *(getattr(cell, "link", "") for cell in cells)] for _, cells in rows)


def _workbook(file: BinaryIO, is_limited: bool, tick: Callable[[], Any]) -> Workbook:
    with plain_errors():
        archive = zipfile.ZipFile(file)
        kind = workbook_kind(archive)
    if is_limited:
        require_small_enough(archive)
    # The readers are imported late, since their libraries would cost every worker some megabytes.
    if kind == "xlsx":
        from .xlsx import XlsxWorkbook

        return XlsxWorkbook(file, tick)
    from .ods import OdsWorkbook

    return OdsWorkbook(archive, is_limited, tick)


def _score_as_list(rows: Iterator[NumberedRow]) -> int:
    """Return a score for how much a sheet looks like a list of names.

    The score is how many of its first rows have URNs. If the sheet also starts with a URN, or has a
    column headed "urn", it gets a score that beats any such count.
    """
    top = [cells for _, cells in islice(rows, HEADER_LINES)]
    rows_with_urns = sum(1 for cells in top if any(map(urn_within, cells)))
    if not rows_with_urns:
        return 0
    first_cell = top[0][0]
    if is_urn(first_cell) or any(is_header(cells, uses=()) for cells in top):
        return HEADER_LINES + 1
    return rows_with_urns


def _filled_rows(rows: Iterator[NumberedRow]) -> Iterator[NumberedRow]:
    """Yield the rows that are not blank.

    A cell with a mark such as "#CHECK" or "#N/A" is converted into a cell with a fault or a link.
    See `text_marks`.
    """
    for line, cells in rows:
        text = "".join(cells)
        if len(text) > LONGEST_LINE:
            raise Refused(f"Line {line} holds more than {LONGEST_LINE:,} characters. Shorten it.")
        if "#" in text:
            cells = [read_marks(cell) if "#" in cell else cell for cell in cells]
        if text.strip():
            yield line, cells
