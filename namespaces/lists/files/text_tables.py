"""Read CSV, TSV, Markdown or one URN a line, with whichever separator."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import BinaryIO

from namespaces.refusals import Refused
from urnkit import check

from .cells import FORMATS, HEADER_LINES, LONGEST_LINE, Cells, Marked, is_urn, urn_within
from .markdown_tables import has_markdown_table, markdown_rows
from .other_formats import refuse_other_text

PROSE_LINES = 200  # A Markdown table may follow so many.
SEPARATORS = ",\t;|"
_RUNS_ON = (
    "quote-unclosed",
    "A quotation mark here has its partner on a later line that looks like a row of its own. "
    "Remove the mark, or write it twice within a quoted cell.",
)


def text_rows(
    file: BinaryIO, encoding: str, is_header: Callable[[list[str]], bool]
) -> Iterator[Cells]:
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
    # A header of one cell says that each line is one.
    if not (separator or any(is_header([line.strip().strip('"')]) for line in start)):
        separator = _separator_around_urns(start)
    if separator:
        yield from _separated(chain(start, lines), separator)
        return
    for number, line in enumerate(chain(start, lines), 1):
        text = line.strip()
        yield number, [text[1:-1].replace('""', '"') if re.fullmatch('".*"', text) else text]


def _separated(lines: Iterator[str], separator: str) -> Iterator[Cells]:
    """Yield the rows. Between tabs, many programs quote nothing, so a stray mark is only text."""
    taken, again = list[str](), deque[str]()

    def next_line() -> str:
        if line := again.popleft() if again else next(lines, ""):
            taken.append(line)
        return line

    number = 1
    while True:
        reader = _reader(iter(next_line, ""), separator, strict=True)
        try:
            for cells in reader:
                if taken[1:] and _swallows_a_row(taken, len(cells), separator):
                    if separator == "\t":
                        break
                    cells[:] = (Marked(each, fault=_RUNS_ON) for each in cells)
                yield number, cells
                number += len(taken)
                taken.clear()
            else:
                return
        except csv.Error as error:
            if separator != "\t":
                raise Refused(
                    f"Line {number} cannot be read ({error}). Look there for a quotation mark with "
                    "no partner; one inside a quoted cell is written twice."
                ) from None
        yield number, taken[0].rstrip("\r\n").split("\t")
        again.extendleft(reversed(taken[1:]))
        number += 1
        taken.clear()


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _swallows_a_row(lines: list[str], width: int, separator: str) -> bool:
    """Return whether the first line of a row and a later one each look like a whole row."""

    def places(line: str) -> set[tuple[int, bool]]:
        """Return where it has a URN, and whether a space follows the separator there."""
        cells = line.rstrip("\r\n").split(separator)
        whole = (at for at, cell in enumerate(cells) if re.fullmatch(r'\s*[^\s"]+\s*', cell))
        found = (at for at in whole if len(cells) >= width and urn_within(cells[at]))
        return {(at, "".join(cells[at + 1 : at + 2]).startswith(" ")) for at in found}

    return any(places(lines[0]) & places(line) for line in lines[1:])


def _separator_of_header(lines: list[str], is_header: Callable[[list[str]], bool]) -> str | None:
    for line in lines:
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
            if len(cells) > 1 and is_header(cells):
                return separator
    return None


def _separator_around_urns(lines: list[str]) -> str | None:
    """Return the mark that sets URNs apart from other cells, unless it is part of them."""
    naming = [line.strip() for line in lines if re.search("urn(?::|%3a)", line, re.I)]
    others = [line for line in lines if line.strip() and line.strip() not in naming]
    scores = {}
    for mark in SEPARATORS:
        has_header = any(mark in line for line in others)
        with suppress(csv.Error):
            rows = [next(_reader([line], mark)) for line in naming]
            rows = [cells for cells in rows if cells[1:] and any(map(urn_within, cells))]
            # Divided at the wrong mark, a URN runs on into the next cell.
            rivals = {each for each in SEPARATORS if any(each in line for line in others)}
            clean = sum(any(urn_within(c) and not rivals & set(c) for c in row) for row in rows)
            if (has_header and 2 * len(rows) > len(naming)) or (
                rows and len(rows) == len(naming) and not _are_names(naming, mark)
            ):
                scores[mark] = has_header, clean, len(rows), mark == "\t", len(rows[0])
    return max(scores, key=scores.__getitem__, default=None)


def _are_names(lines: list[str], mark: str) -> bool:
    """Return whether lines that all hold a mark are URNs, which can hold “,” and “;”."""
    if not all(map(is_urn, lines)) or any(re.search(rf"\{mark}(?:https?:|$)", x) for x in lines):
        return False
    heads = (line.partition(mark)[0] for line in lines)
    # They are if their namespace finds fault with what stands before the mark, and not with all.
    needs_it = all(check(each).valid for each in lines) and any(check(x).findings for x in heads)
    return not lines[1:] or (needs_it and not all(check(each).findings for each in lines))


def _lines(file: BinaryIO, encoding: str) -> Iterator[str]:
    try:
        text, number = io.TextIOWrapper(file, encoding, newline=""), 0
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
        with suppress(ValueError):  # It would close the file, unless that is closed already.
            text.detach()
