"""Read a text file as rows of cells: CSV, TSV, a Markdown table or one URN a line.

The separator is the one that sets the heading "urn" apart. In a file with no such heading, it is
guessed from what stands around the URNs, which can themselves contain "," and ";".

`csv.Sniffer` would not do: it splits a `lex` name at its semicolon.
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
    """Yield every row. Where no separator is found, a line is one cell."""
    lines = _lines(file, encoding)
    beginning = list(islice(lines, PROSE_LINES))
    lines = chain(beginning, lines)
    if has_markdown_table(beginning):
        yield from markdown_rows(lines)
        return
    refuse_other_text("".join(beginning))
    start = list(islice(lines, HEADER_LINES))
    separator = _separator_of_header(start, is_header)
    if not separator:
        has_one_column = any(is_header([line.strip().strip('"')]) for line in start)
        if not has_one_column:
            separator = _separator_around_urns(start)
    if separator:
        yield from _separated(chain(start, lines), separator)
        return
    for number, line in enumerate(chain(start, lines), 1):
        text = line.strip()
        if re.fullmatch('".*"', text):
            text = text[1:-1].replace('""', '"')
        yield number, [text]


def _separated(lines: Iterator[str], separator: str) -> Iterator[NumberedRow]:
    """Yield the rows of CSV or TSV.

    A stray quotation mark makes the csv module fail, or join several rows into one. In CSV that is
    a fault. In TSV, many programs quote nothing, so the mark is only text: the row's first line is
    split at its tabs, and a new reader starts from the next line.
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
                        break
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
    """Return whether the first line of a row and a later one each look like a whole row."""
    in_first_line = _urn_places(lines[0], width, separator)
    return any(in_first_line & _urn_places(line, width, separator) for line in lines[1:])


def _urn_places(line: str, width: int, separator: str) -> set[tuple[int, bool]]:
    """Return the index of each URN in a line of at least `width` cells.

    With each index goes whether a space follows the next separator. That tells the row
    "urn:example:1,Title" from the sentence "urn:example:1, which is older".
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
    for line in lines:
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
            if len(cells) > 1 and is_header(cells):
                return separator
    return None


def _separator_around_urns(lines: list[str]) -> str | None:
    """Return the separator that best sets URNs apart from other cells, or None if none does."""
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
        if (mark in in_header and divides_most) or (
            divides_all and not _is_part_of_urns(mark, urn_lines)
        ):
            # Divided at the wrong mark, a URN runs on past the right one, into the next cell.
            clean_rows = sum(
                any(urn_within(cell) and in_header.isdisjoint(cell) for cell in cells)
                for cells in rows
            )
            # Each item counts only where those before it are equal.
            scores[mark] = (mark in in_header, clean_rows, len(rows), mark == "\t", len(rows[0]))
    return max(scores, key=lambda mark: scores[mark], default=None)


def _is_part_of_urns(mark: str, lines: list[str]) -> bool:
    """Return whether lines that all contain a mark, such as "urn:example:a,b", are whole URNs."""
    if not all(map(is_urn, lines)):
        return False
    if any(re.search(rf"\{mark}(?:https?:|$)", line) for line in lines):
        return False  # The mark stands before an address, or before an empty cell.
    if len(lines) == 1:
        return True
    # The namespace's rules decide: they must like the whole lines better than their first parts.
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
            yield line.lstrip("\ufeff") or "\n"
    except UnicodeError:
        name = encoding.removesuffix("-sig")
        raise Refused(f"After line {number}, the file is not {name}. Save it as UTF-8.") from None
    finally:
        # Left attached, the wrapper would close the file. Detaching fails if the file is closed.
        with suppress(ValueError):
            text.detach()
