"""Read a text file as rows of cells: CSV, TSV, a Markdown table or one URN a line.

The file's first lines show which of these it is. Most of the code here deals with stray quotation
marks, which would otherwise join several rows into one without any error.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import BinaryIO

from namespaces.refusals import Refused

from .cells import FORMATS, HEADER_LINES, LONGEST_LINE, MarkedCell, NumberedRow, urn_within
from .markdown_tables import has_markdown_table, markdown_rows
from .other_formats import refuse_other_text
from .separators import csv_reader, find_separator

PROSE_LINES = 200  # A Markdown table must begin within this many lines.
_UNCLOSED_QUOTE = (
    "quote-unclosed",
    "A quotation mark here has its partner on a later line that looks like a row of its own. "
    "Remove the mark, or write it twice within a quoted cell.",
)


def text_rows(
    file: BinaryIO, encoding: str, is_header: Callable[[list[str]], bool]
) -> Iterator[NumberedRow]:
    """Yield every row with its line number. If no separator is found, each line is one cell.

    `is_header` tests whether a list of cells is the header.
    """
    lines = _decoded_lines(file, encoding)
    beginning = list(islice(lines, PROSE_LINES))
    lines = chain(beginning, lines)
    if has_markdown_table(beginning):
        yield from markdown_rows(lines)
        return
    refuse_other_text("".join(beginning))
    top = list(islice(lines, HEADER_LINES))  # the lines among which a header can be
    separator = find_separator(top, is_header)
    if separator:
        yield from _csv_rows(chain(top, lines), separator)
        return
    for number, line in enumerate(chain(top, lines), 1):
        text = line.strip()
        if re.fullmatch('".*"', text):  # CSV with a single column may still quote its cells.
            text = text[1:-1].replace('""', '"')
        yield number, [text]


def _decoded_lines(file: BinaryIO, encoding: str) -> Iterator[str]:
    """Yield the decoded lines of a file, and refuse a file that is not text."""
    number = 0
    try:
        text = io.TextIOWrapper(file, encoding, newline="")
    except LookupError:
        raise Refused(f"“{encoding}” is not a known encoding.") from None
    try:
        while line := text.readline(LONGEST_LINE):
            number += 1
            if len(line) == LONGEST_LINE or "\0" in line:
                if number <= 2:  # Programs write JSON and XML on one line, or on two.
                    refuse_other_text(line.lstrip("\ufeff"))
                raise Refused(f"Line {number} is not a line of text. Give {FORMATS}.")
            # Drop any byte order mark. Never yield "", which `_csv_rows` treats as the end of the
            # file.
            yield line.lstrip("\ufeff") or "\n"
    except UnicodeError:
        name = encoding.removesuffix("-sig")
        raise Refused(f"After line {number}, the file is not {name}. Save it as UTF-8.") from None
    finally:
        # Detach the wrapper, or it would close the caller's file when it is discarded. This raises
        # ValueError if the file is already closed.
        with suppress(ValueError):
            text.detach()


def _csv_rows(lines: Iterator[str], separator: str) -> Iterator[NumberedRow]:
    """Yield the rows of CSV or TSV.

    A stray quotation mark makes the csv module fail, or join several rows into one. In CSV, the
    file or the joined row is then refused. In TSV the mark is treated as text, since many programs
    quote nothing there. So the first line of such a row is simply split at its tabs, any further
    lines are put back, and a new reader starts from those.
    """
    row_lines: list[str] = []  # the lines that the reader has taken for the current row
    put_back: deque[str] = deque()  # lines to be read again

    def next_line() -> str:
        """Give the reader its next line, or "" at the end of the file."""
        line = put_back.popleft() if put_back else next(lines, "")
        if line:
            row_lines.append(line)
        return line

    number = 1
    while True:  # Each turn uses one reader, until the file ends or that reader goes wrong.
        reader = csv_reader(iter(next_line, ""), separator, strict=True)
        try:
            for cells in reader:
                if len(row_lines) > 1 and _swallows_a_row(row_lines, len(cells), separator):
                    if separator == "\t":
                        break  # The row is split at its tabs below.
                    cells = [MarkedCell(cell, fault=_UNCLOSED_QUOTE) for cell in cells]
                yield number, cells
                number += len(row_lines)
                row_lines.clear()
            else:
                return  # The file has ended.
        except csv.Error as error:
            if separator != "\t":
                raise Refused(
                    f"Line {number} cannot be read ({error}). Look there for a quotation mark with "
                    "no partner; one inside a quoted cell is written twice."
                ) from None
        # Only a row of TSV with a stray quotation mark gets here.
        yield number, row_lines[0].rstrip("\r\n").split("\t")
        put_back.extendleft(reversed(row_lines[1:]))
        number += 1
        row_lines.clear()


def _swallows_a_row(lines: list[str], width: int, separator: str) -> bool:
    """Return whether a stray quotation mark seems to have joined several rows into one.

    The sign is that the first line and a later one each have a URN in the same column.
    """
    in_first_line = _urn_places(lines[0], width, separator)
    return any(in_first_line & _urn_places(line, width, separator) for line in lines[1:])


def _urn_places(line: str, width: int, separator: str) -> set[tuple[int, bool]]:
    """Return where a line has URNs, or nothing if it has fewer than `width` cells.

    Each place is a cell's index, and whether the next cell starts with a space. The space
    distinguishes the sentence "urn:example:1, which is older" from the row "urn:example:1,Title".
    """
    cells = line.rstrip("\r\n").split(separator)
    if len(cells) < width:
        return set()
    places = set()
    for index, (cell, next_cell) in enumerate(pairwise([*cells, ""])):
        is_one_unquoted_word = re.fullmatch(r'\s*[^\s"]+\s*', cell)
        if is_one_unquoted_word and urn_within(cell):
            places.add((index, next_cell.startswith(" ")))
    return places
