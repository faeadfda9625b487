"""Find the hidden columns, the merged cells and the links of one sheet of an .xlsx file.

The file lists merged cells and links after all the rows, so `xlsx` needs this first pass over a
sheet before it reads the rows. The pass also refuses a sheet with too many XML elements.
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


def is_hidden(attributes: Mapping[str, str], size: str) -> bool:
    """Return whether a row or a column is hidden, or has been dragged to no height or width.

    `size` names the attribute that has its height or width.
    """
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size) or 1) == 0


class SheetMarks:
    """What one pass over a sheet's XML finds. Rows and columns count from 1.

    `targets` has the address of each link, by its id.
    """

    def __init__(self, source: IO[bytes], targets: dict[str, str], tick: Callable[[], Any]) -> None:
        self.merged: dict[int, list[tuple[range, int]]] = {}  # by first row: columns and last row
        self.links: dict[int, dict[int, str]] = {}  # by row and column
        self.hidden_columns: set[int] = set()
        self._targets = targets
        self._in_rows = False
        self._element_count = 0  # since the start of the last row
        self._linked_cells = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.StartDoctypeDeclHandler = lambda *_: refuse_as_no_list()
        while block := source.read(_BLOCK_BYTES):
            parser.Parse(block)
            tick()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._element_count += 1
        if self._element_count > (
            MOST_ELEMENTS_IN_A_ROW if self._in_rows else MOST_ELEMENTS_OUTSIDE_ROWS
        ):
            refuse_as_no_list()
        if len(tag) == 1:  # Nearly all elements are cells and their values, <c> and <v>.
            return
        match tag.rpartition(":")[2]:
            case "row" if self._in_rows:
                self._element_count = 0
            case "sheetData":
                self._in_rows = True
            case "col" if is_hidden(attributes, "width"):
                last = min(int(attributes["max"]), MOST_COLUMNS)
                self.hidden_columns.update(range(max(int(attributes["min"]), 1), last + 1))
            case "mergeCell":
                left, first, right, last = _boundaries(attributes["ref"])
                self.merged.setdefault(first, []).append((range(left, right + 1), last))
            case "hyperlink":
                self._link(attributes)

    def _end(self, tag: str) -> None:
        if tag.endswith("sheetData"):
            self._in_rows = False

    def _link(self, attributes: dict[str, str]) -> None:
        key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
        if target := self._targets.get(key):
            if fragment := attributes.get("location"):
                target += f"#{fragment}"
            column, first, _, last = _boundaries(attributes["ref"])
            self._linked_cells += last - first + 1
            if self._linked_cells > MOST_LINKED_CELLS:
                refuse_as_no_list()
            for row in range(first, last + 1):
                self.links.setdefault(row, {})[column] = target


def _boundaries(cells: str) -> list[int]:
    """Return the left, top, right and bottom of a range: [2, 3, 4, 5] for "B3:D5"."""
    return [boundary or 1 for boundary in range_boundaries(cells)]
