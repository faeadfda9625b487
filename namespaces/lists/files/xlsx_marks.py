"""Find a sheet's hidden columns, and the merged cells and links that follow its rows."""

from collections.abc import Callable, Mapping
from typing import IO, Any
from xml.parsers import expat

from openpyxl.utils import range_boundaries

from .workbooks import MOST_COLUMNS, MOST_IN_A_ROW, MOST_OUTSIDE_ROWS, refuse_as_no_list

MOST_LINKED = 200_000
_BLOCK = 2**18


def is_hidden(attributes: Mapping[str, str], size: str) -> bool:
    """Return whether a row or a column is hidden, or has been dragged to a `size` of nothing."""
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size) or 1) == 0


class SheetMarks:
    """Rows and columns count from 1."""

    def __init__(self, source: IO[bytes], targets: dict[str, str], tick: Callable[[], Any]) -> None:
        self.merged: dict[int, list[tuple[range, int]]] = {}  # by first row: columns and last row
        self.links: dict[int, dict[int, str]] = {}  # by row and column
        self.hidden_columns: set[int] = set()
        self._targets, self._in_rows, self._count, self._linked = targets, False, 0, 0
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = lambda *_: refuse_as_no_list()
        while block := source.read(_BLOCK):
            parser.Parse(block)
            tick()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > (MOST_IN_A_ROW if self._in_rows else MOST_OUTSIDE_ROWS):
            refuse_as_no_list()
        if len(tag) == 1:  # as nearly all are
            return
        match tag.rpartition(":")[2]:
            case "row" if self._in_rows:
                self._count = 0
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
            self._linked += last - first + 1
            if self._linked > MOST_LINKED:
                refuse_as_no_list()
            for row in range(first, last + 1):
                self.links.setdefault(row, {})[column] = target


def _boundaries(cells: str) -> list[int]:
    return [each or 1 for each in range_boundaries(cells)]
