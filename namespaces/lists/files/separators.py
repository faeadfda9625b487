"""Find the character that separates the cells of a text file, such as a comma or a tab.

The separator is whichever character splits off the heading "urn" as a cell. If a file has no such
heading, the separator is guessed from the characters around the URNs. That takes care, since a URN
can itself contain "," and ";".

`csv.Sniffer` would not do, because it splits a name such as urn:lex:it:stato:legge:2000;56 at its
semicolon.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator

from urnkit import check

from .cells import is_urn, urn_within

SEPARATORS = ",\t;|"


def find_separator(lines: list[str], is_header: Callable[[list[str]], bool]) -> str | None:
    """Return the separator of a file that begins with these lines, or None if it has one column.

    `is_header` tests whether a list of cells is the header.
    """
    separator = _separator_of_header(lines, is_header)
    if separator:
        return separator
    has_one_heading = any(is_header([line.strip().strip('"')]) for line in lines)
    return None if has_one_heading else _separator_around_urns(lines)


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

    Each character in SEPARATORS is tried on the lines that have a URN. It qualifies if the header
    has it too and it divides most of those lines, or if it divides them all and is not part of the
    URNs. Of the characters that qualify, the one with the best score wins.
    """
    urn_lines = [line.strip() for line in lines if re.search("urn(?::|%3a)", line, re.I)]
    other_lines = [line for line in lines if line.strip() and line.strip() not in urn_lines]
    # A line with no URN is probably the header.
    in_header = {char for char in SEPARATORS if any(char in line for line in other_lines)}
    scores = {}
    for char in SEPARATORS:
        try:
            rows = [next(csv_reader([line], char)) for line in urn_lines]
        except csv.Error:
            continue
        rows = [cells for cells in rows if len(cells) > 1 and any(map(urn_within, cells))]
        if not rows:
            continue
        divides_most = len(rows) > len(urn_lines) / 2
        divides_all = len(rows) == len(urn_lines)
        agrees_with_header = char in in_header and divides_most
        if agrees_with_header or (divides_all and not _is_part_of_urns(char, urn_lines)):
            # Take the line "urn:example:1;Smith, J." under the header "ID;Surname, initial". Split
            # at ",", the URN's cell still has the header's ";". Split at ";", the cell is "clean":
            # it has none of the header's separators.
            clean_rows = sum(
                any(urn_within(cell) and in_header.isdisjoint(cell) for cell in cells)
                for cells in rows
            )
            # Scores are compared item by item. So prefer a character that the header has, then more
            # clean rows, then more divided rows, then a tab, and last more cells.
            scores[char] = (char in in_header, clean_rows, len(rows), char == "\t", len(rows[0]))
    return max(scores, key=lambda char: scores[char], default=None)


def _is_part_of_urns(char: str, lines: list[str]) -> bool:
    """Return whether a character belongs to the URNs, as the comma may in "urn:example:a,b".

    Every one of the lines contains the character. If it is not part of the URNs, it is a separator.
    """
    if not all(map(is_urn, lines)):
        return False
    if any(re.search(rf"\{char}(?:https?:|$)", line) for line in lines):
        return False  # The character stands before an address, or before an empty cell.
    if len(lines) == 1:  # One line is too little to show a table.
        return True
    # Let the namespace's rules decide. In "urn:lex:it:stato:legge:2000-04-03;56", the ";" belongs
    # to the URN, since the whole line is a good URN and the part before the ";" is not.
    # First, the whole lines must be good: all valid, and at least one with no warning.
    verdicts = [check(line) for line in lines]
    if not all(verdict.valid for verdict in verdicts):
        return False
    if all(verdict.findings for verdict in verdicts):
        return False
    # Second, in some line, the part before the character must have an error or a warning.
    return any(check(line.partition(char)[0]).findings for line in lines)


def csv_reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
