"""Find a table's header among its first rows, since a title or notes may stand above it.

`top` is those first rows, each as its line number and its cells. `uses` is the user's choice of
columns, as pairs such as ("urn", "ID"), which says that the column headed "ID" holds the URNs.
"""

import re
from collections import Counter

from namespaces.models.name_fields import built_in_heading
from namespaces.refusals import Refused
from urnkit.registration import one_line

from .cells import NumberedRow, is_link, is_urn, urn_within
from .choices import Uses
from .text_marks import heading_and_use

# Two colons within one word. This finds a URN even if it is mistyped, as in "unr:example:1".
_LIKE_A_URN = re.compile(r"\w:\S+:")


def header_row(top: list[NumberedRow], uses: Uses) -> int | None:
    """Return the index of the header among these first rows, or None if there is no header."""
    header_at = next((at for at, (_, cells) in enumerate(top) if is_header(cells, uses)), None)
    if header_at is None:
        return _guess_header(top)
    header_line, _ = top[header_at]
    for line, cells in top[:header_at]:
        if is_urn(cells[0]):
            raise Refused(
                f"Line {line} holds a name, but the header is on line {header_line}. "
                "Move the header up."
            )
    return header_at


def is_header(cells: list[str], uses: Uses) -> bool:
    """Return whether a row is the header: it has the URN column's heading, and holds no URN.

    That heading is "urn" unless the user chose another. A heading marked "[use: urn]" counts too.
    """
    # A column that was chosen by its number, such as "#3", says nothing about the heading.
    chosen = [column for use, column in uses if use == "urn" and not column.startswith("#")]
    wanted = one_line(chosen[0]).casefold() if chosen else "urn"
    for cell in cells:
        _, marked_use = heading_and_use(cell)
        if " ".join(cell.split()).casefold() == wanted or marked_use == "urn":
            return not any(map(is_urn, cells))
    return False


def _guess_header(top: list[NumberedRow]) -> int | None:
    """Return the index of the likeliest header, in a table where no row has the URN's heading.

    That is usually the row with the most filled cells, among those above the first name.
    """
    lines = [line for line, _ in top]
    rows = [cells for _, cells in top]
    above_names = rows[: _first_row_with_name(top)]  # all the rows, if none has a name
    filled_cells = {}  # how many cells are filled, by the index of each row with no link or URN
    for index, cells in enumerate(above_names):
        if not any(is_link(cell) or _LIKE_A_URN.search(cell) for cell in cells):
            filled_cells[index] = sum(1 for cell in cells if cell.strip())
    # In a file with a single column, only the first row can be the header.
    if all(len(cells) == 1 for cells in rows):
        return 0 if 0 in filled_cells else None
    candidates = [index for index, count in filled_cells.items() if count > 1]
    if not candidates:
        return None

    # The fullest row may be a row of data whose URN is still blank. So prefer a row that has a
    # known heading, such as "title".
    with_known_heading = [index for index in candidates if any(map(built_in_heading, rows[index]))]
    if with_known_heading:
        return max(with_known_heading, key=lambda index: filled_cells[index])
    fullest = max(candidates, key=lambda index: filled_cells[index])
    # For the same reason, prefer the line just above the fullest row if it has only one cell fewer.
    previous = fullest - 1
    if previous in candidates:
        is_line_above = lines[previous] == lines[fullest] - 1
        if is_line_above and filled_cells[previous] == filled_cells[fullest] - 1:
            return previous
    return fullest


def _first_row_with_name(top: list[NumberedRow]) -> int | None:
    """Return the index of the first row of data, or None if no row has a name.

    The title above a table may mention a URN too. So a prefix such as "urn:example:" is ignored,
    and so is any column that has at most half as many URNs as the column with the most.
    """
    places = []  # the row and the column of each URN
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
