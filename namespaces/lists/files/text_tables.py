"""Read a text file as rows of cells: CSV, TSV, a Markdown table or one URN a line.

The separator is whichever character splits off the heading "urn" as a cell. If a file has no such
heading, the separator is guessed from the characters around the URNs. That takes care, since a URN
can itself contain "," and ";".

`csv.Sniffer` would not do, because it splits a name such as urn:lex:it:stato:legge:2000;56 at its
semicolon.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import BinaryIO

from namespaces.refusals import Refused
from urnkit import check

from .cells import FORMATS, HEADER_LINES, LONGEST_LINE, MarkedCell, NumberedRow, is_urn, urn_within
from .markdown_tables import has_markdown_table, markdown_rows
from .other_formats import refuse_other_text

PROSE_LINES = 200  # A Markdown table must begin within this many lines.
SEPARATORS = ",\t;|"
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
    lines = _lines(file, encoding)
    beginning = list(islice(lines, PROSE_LINES))
    lines = chain(beginning, lines)
    if has_markdown_table(beginning):
        yield from markdown_rows(lines)
        return
    refuse_other_text("".join(beginning))
    top = list(islice(lines, HEADER_LINES))  # the lines among which a header can be
    separator = _separator_of_header(top, is_header)
    if not separator:
        has_one_column = any(is_header([line.strip().strip('"')]) for line in top)
        if not has_one_column:
            separator = _separator_around_urns(top)
    if separator:
        yield from _separated(chain(top, lines), separator)
        return
    for number, line in enumerate(chain(top, lines), 1):
        text = line.strip()
        if re.fullmatch('".*"', text):  # CSV with a single column may still quote its cells.
            text = text[1:-1].replace('""', '"')
        yield number, [text]


def _separated(lines: Iterator[str], separator: str) -> Iterator[NumberedRow]:
    """Yield the rows of CSV or TSV.

    A stray quotation mark makes the csv module fail, or join several rows into one. In CSV, the
    file or the joined row is then refused. In TSV the mark is treated as text, since many programs
    quote nothing there. The row's first line is split at its tabs, and a new reader starts from the
    next line.
    """
    row_lines: list[str] = []  # the lines that the reader has taken for the current row
    put_back: deque[str] = deque()  # lines to be read again

    def next_line() -> str:
        line = put_back.popleft() if put_back else next(lines, "")
        if line:
            row_lines.append(line)
        return line

    number = 1
    while True:
        reader = _reader(iter(next_line, ""), separator, strict=True)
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


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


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


def _separator_of_header(lines: list[str], is_header: Callable[[list[str]], bool]) -> str | None:
    """Return the separator that splits one of these lines into a header, or None."""
    for line in lines:
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
            if len(cells) > 1 and is_header(cells):
                return separator
    return None


def _separator_around_urns(lines: list[str]) -> str | None:
    """Return the separator that best sets URNs apart from other cells, or None if none does.

    Each "mark" in SEPARATORS is tried on the lines that have a URN. A mark qualifies if the header
    has it too and it divides most of those lines, or if it divides them all and is not part of the
    URNs. Of the marks that qualify, the one with the best score wins.
    """
    urn_lines = [line.strip() for line in lines if re.search("urn(?::|%3a)", line, re.I)]
    other_lines = [line for line in lines if line.strip() and line.strip() not in urn_lines]
    # A line with no URN is probably the header.
    in_header = {mark for mark in SEPARATORS if any(mark in line for line in other_lines)}
    scores = {}
    for mark in SEPARATORS:
        try:
            rows = [next(_reader([line], mark)) for line in urn_lines]
        except csv.Error:
            continue
        rows = [cells for cells in rows if len(cells) > 1 and any(map(urn_within, cells))]
        if not rows:
            continue
        divides_most = len(rows) > len(urn_lines) / 2
        divides_all = len(rows) == len(urn_lines)
        agrees_with_header = mark in in_header and divides_most
        if agrees_with_header or (divides_all and not _is_part_of_urns(mark, urn_lines)):
            # If a line is split at the wrong mark, the URN's cell still contains the right one. So
            # count the rows in which the URN's cell contains none of the header's marks.
            clean_rows = sum(
                any(urn_within(cell) and in_header.isdisjoint(cell) for cell in cells)
                for cells in rows
            )
            # Scores are compared item by item. So prefer a mark that the header has, then more
            # clean rows, then more divided rows, then a tab, and last more cells.
            scores[mark] = (mark in in_header, clean_rows, len(rows), mark == "\t", len(rows[0]))
    return max(scores, key=lambda mark: scores[mark], default=None)


def _is_part_of_urns(mark: str, lines: list[str]) -> bool:
    """Return whether a mark belongs to the URNs, as the comma may in "urn:example:a,b".

    Every one of the lines contains the mark. If it is not part of the URNs, it is a separator.
    """
    if not all(map(is_urn, lines)):
        return False
    if any(re.search(rf"\{mark}(?:https?:|$)", line) for line in lines):
        return False  # The mark stands before an address, or before an empty cell.
    if len(lines) == 1:  # One line is too little to show a table.
        return True
    # Let the namespace's rules decide. The mark is part of the URNs if the whole lines are good
    # URNs (all valid, and at least one with no warning), while some line that is cut at the mark
    # gets an error or a warning.
    verdicts = [check(line) for line in lines]
    if not all(verdict.valid for verdict in verdicts):
        return False
    if all(verdict.findings for verdict in verdicts):
        return False
    return any(check(line.partition(mark)[0]).findings for line in lines)


def _lines(file: BinaryIO, encoding: str) -> Iterator[str]:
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
            # Drop any byte order mark. Never yield "", which `_separated` treats as the end of the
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
