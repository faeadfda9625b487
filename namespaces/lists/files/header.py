"""Find a table's header among its first rows, since a title or notes may stand above it."""

import re
from collections import Counter

from namespaces.models.name_fields import built_in_heading
from namespaces.refusals import Refused
from urnkit.registration import one_line

from .cells import NumberedRow, is_link, is_urn, urn_within
from .choices import Uses
from .text_marks import heading_and_use

_LIKE_A_URN = re.compile(r"\w:\S+:")  # It also finds a mistyped one, such as "unr:example:1".


def is_header(cells: list[str], uses: Uses) -> bool:
    """Return whether a row has the heading of the names, which is "urn" unless one was chosen."""
    chosen = [column for use, column in uses if use == "urn" and not column.startswith("#")]
    wanted = one_line(chosen[0]).casefold() if chosen else "urn"
    has_heading = any(
        " ".join(cell.split()).casefold() == wanted or heading_and_use(cell)[1] == "urn"
        for cell in cells
    )
    return has_heading and not any(map(is_urn, cells))


def header_row(top: list[NumberedRow], uses: Uses) -> int | None:
    """Return the index of the header among these first rows, or None if there is no header."""
    index = next((index for index, (_, cells) in enumerate(top) if is_header(cells, uses)), None)
    if index is None:
        return _guess_header(top)
    header_line = top[index][0]
    for line, cells in top[:index]:
        if is_urn(cells[0]):
            raise Refused(
                f"Line {line} holds a name, but the header is on line {header_line}. "
                "Move the header up."
            )
    return index


def _guess_header(top: list[NumberedRow]) -> int | None:
    """Return the index of the row with the most filled cells, among those above the first name."""
    filled_cells = {}  # by the index of each row that could be the header
    for index, (_, cells) in enumerate(top[: _first_row_with_name(top)]):
        if not any(is_link(cell) or _LIKE_A_URN.search(cell) for cell in cells):
            filled_cells[index] = sum(1 for cell in cells if cell.strip())
    if all(len(cells) == 1 for _, cells in top):
        return 0 if 0 in filled_cells else None
    candidates = [index for index, count in filled_cells.items() if count > 1]
    if not candidates:
        return None

    # A row of data that still lacks its name may be fuller than the header. So prefer a row with a
    # heading such as "title", or else the line just above the fullest, if that is one cell short.
    with_known_heading = [
        index for index in candidates if any(map(built_in_heading, top[index][1]))
    ]
    if with_known_heading:
        return max(with_known_heading, key=lambda index: filled_cells[index])
    fullest = max(candidates, key=lambda index: filled_cells[index])
    previous = fullest - 1
    if previous in candidates:
        is_line_above = top[previous][0] == top[fullest][0] - 1
        if is_line_above and filled_cells[previous] == filled_cells[fullest] - 1:
            return previous
    return fullest


def _first_row_with_name(top: list[NumberedRow]) -> int | None:
    """Return the index of the first row of data, or None if no row has a name.

    The title above a table may mention a URN too. So a prefix such as "urn:example:" does not
    count, and a column counts only if it has over half as many names as the column with most.
    """
    places = []
    for row, (_, cells) in enumerate(top):
        for column, cell in enumerate(cells):
            urn = urn_within(cell)
            if urn and not urn.endswith(":"):
                places.append((row, column))
    names_by_column = Counter(column for _, column in places)
    for row, column in places:
        if names_by_column[column] > max(names_by_column.values()) / 2:
            return row
    return None
