"""Find the row of a table that has its headings."""

import re
from collections import Counter

from namespaces.models.name_fields import built_in_heading
from namespaces.refusals import Refused
from urnkit.registration import one_line

from .cells import Cells, is_link, is_urn, urn_within
from .choices import Uses
from .text_marks import heading_and_use


def is_header(cells: list[str], uses: Uses) -> bool:
    """Return whether a row has the heading of the names, which is "urn" unless one was chosen."""
    chosen = [each for use, each in uses if use == "urn" and not each.startswith("#")]
    wanted = one_line(chosen[0]).casefold() if chosen else "urn"
    has_it = any(" ".join(cell.split()).casefold() == wanted for cell in cells)
    has_it = has_it or any(heading_and_use(cell)[1] == "urn" for cell in cells)
    return has_it and not any(map(is_urn, cells))


def header_row(top: list[Cells], uses: Uses) -> int | None:
    """Return which of these first rows is the header, if one is."""
    at = next((at for at, (_, cells) in enumerate(top) if is_header(cells, uses)), None)
    if at is None:
        return _likeliest(top)
    if lost := next((line for line, cells in top[:at] if is_urn(cells[0])), None):
        raise Refused(
            f"Line {lost} holds a name, but the header is on line {top[at][0]}. Move the header up."
        )
    return at


def _likeliest(top: list[Cells]) -> int | None:
    """Return the fullest row above the first name. A mistyped name is no heading."""
    above = top[: _first_name(top)]
    fullness = {
        at: sum(bool(cell.strip()) for cell in cells)
        for at, (_, cells) in enumerate(above)
        if not any(is_link(cell) or re.search(r"\w:\S+:", cell) for cell in cells)
    }
    if all(len(cells) == 1 for _, cells in top):
        return 0 if 0 in fullness else None
    rows = [at for at, filled in fullness.items() if filled > 1]
    # A row that still lacks its name may be fuller than the header.
    known = [at for at in rows if any(map(built_in_heading, top[at][1]))]
    best = max(known or rows, key=fullness.__getitem__, default=None)
    if best and not known and best - 1 in rows and top[best - 1][0] == top[best][0] - 1:
        return best - 1 if fullness[best - 1] == fullness[best] - 1 else best
    return best


def _first_name(top: list[Cells]) -> int | None:
    """Return the first row with a name in the column that has most. A title may hold a prefix."""
    places = [
        (row, column)
        for row, (_, cells) in enumerate(top)
        for column, cell in enumerate(cells)
        if urn_within(cell)[-1:] not in ("", ":")
    ]
    counts = Counter(column for _, column in places)
    return next((row for row, column in places if 2 * counts[column] > max(counts.values())), None)
