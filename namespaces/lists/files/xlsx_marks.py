"""Find the hidden columns, the merged cells and the links of one sheet of an .xlsx file.

The file lists merged cells and links after all the rows, so xlsx.py needs this first pass over
a sheet before it reads the rows. The pass also refuses a sheet with too many XML elements.
"""

from collections.abc import Callable, Mapping
from typing import IO, Any
from xml.parsers import expat

from openpyxl.utils import range_boundaries

from .workbooks import (
    MOST_COLUMNS,
    MOST_ELEMENTS_IN_A_ROW,
    MOST_ELEMENTS_OUTSIDE_ROWS,
    refuse_as_no_list,
)

MOST_LINKED_CELLS = 200_000
_BLOCK_BYTES = 2**18


class SheetMarks:
    """What one pass over a sheet's XML finds. Rows and columns count from 1.

    `targets` has the URL of each link, by the id with which the sheet refers to it. `tick` is
    called after each block of XML, so that a job can report progress.
    """

    def __init__(self, source: IO[bytes], targets: dict[str, str], tick: Callable[[], Any]) -> None:
        # The merged cells, by their top row. Each is its range of columns and its bottom row.
        self.merged: dict[int, list[tuple[range, int]]] = {}
        self.links: dict[int, dict[int, str]] = {}  # URLs, by row and then by column
        self.hidden_columns: set[int] = set()
        self._targets = targets
        self._in_rows = False  # whether the parser is inside <sheetData>, which holds the rows
        self._element_count = 0  # It starts again from 0 at each <row>.
        self._linked_cells = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._on_start_tag
        parser.EndElementHandler = self._on_end_tag
        # Refuse a DOCTYPE, since the entities that it defines could expand to fill the memory.
        parser.StartDoctypeDeclHandler = lambda *_: refuse_as_no_list()
        while block := source.read(_BLOCK_BYTES):
            parser.Parse(block)
            tick()

    def _on_start_tag(self, tag: str, attributes: dict[str, str]) -> None:
        self._element_count += 1
        limit = MOST_ELEMENTS_IN_A_ROW if self._in_rows else MOST_ELEMENTS_OUTSIDE_ROWS
        if self._element_count > limit:
            refuse_as_no_list()
        if len(tag) == 1:  # Return early for cells and values, <c> and <v>, which are most tags.
            return
        match tag.rpartition(":")[2]:  # the tag without any prefix such as "x:"
            case "row" if self._in_rows:
                self._element_count = 0
            case "sheetData":
                self._in_rows = True
            case "col" if is_hidden(attributes, "width"):
                # One <col> describes all the columns from "min" to "max".
                right = min(int(attributes["max"]), MOST_COLUMNS)
                left = max(int(attributes["min"]), 1)
                self.hidden_columns.update(range(left, right + 1))
            case "mergeCell":
                left, top, right, bottom = _boundaries(attributes["ref"])
                self.merged.setdefault(top, []).append((range(left, right + 1), bottom))
            case "hyperlink":
                self._note_hyperlink(attributes)

    def _on_end_tag(self, tag: str) -> None:
        if tag.endswith("sheetData"):
            self._in_rows = False

    def _note_hyperlink(self, attributes: dict[str, str]) -> None:
        """Note the URL of a <hyperlink>, for each row of the first column that it covers."""
        # The link's id is usually the attribute "r:id", but a file can choose another prefix.
        link_id = next((value for name, value in attributes.items() if name.endswith(":id")), "")
        if target := self._targets.get(link_id):
            if fragment := attributes.get("location"):
                target += f"#{fragment}"
            left, top, _right, bottom = _boundaries(attributes["ref"])
            self._linked_cells += bottom - top + 1
            if self._linked_cells > MOST_LINKED_CELLS:
                refuse_as_no_list()
            for row in range(top, bottom + 1):
                self.links.setdefault(row, {})[left] = target


def is_hidden(attributes: Mapping[str, str], size: str) -> bool:
    """Return whether a row or a column is hidden, or has been dragged to no height or width.

    `size` names the attribute to look at: "ht" for a row's height, or "width" for a column's.
    """
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size) or 1) == 0


def _boundaries(cells: str) -> list[int]:
    """Return the left, top, right and bottom of a range: [2, 3, 4, 5] for "B3:D5"."""
    # A range such as "B:D" has no rows, and openpyxl gives None for those.
    return [boundary or 1 for boundary in range_boundaries(cells)]
