"""Find a sheet's hidden columns, and the merged cells and links that follow its rows."""

from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

from namespaces.refusals import Refused

MOST_IN_A_ROW = 100_000  # elements. These two limits bound what openpyxl holds in memory.
MOST_OUTSIDE_ROWS = 300_000
MOST_COLUMNS = 1_000  # that are read
MOST_LINKED = 200_000
_BLOCK = 2**18


class SheetMarks:
    """Rows and columns count from 1."""

    def __init__(self, source: IO[bytes], targets: dict[str, str], tick: Callable[[], Any]) -> None:
        self.merged: dict[int, list[tuple[int, int]]] = {}  # by first row: column and last row
        self.links: dict[int, dict[int, str]] = {}  # by row and column
        self.hidden_columns: set[int] = set()
        self._targets, self._in_rows, self._count, self._linked = targets, False, 0, 0
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = _refuse
        while block := source.read(_BLOCK):
            parser.Parse(block)
            tick()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > (MOST_IN_A_ROW if self._in_rows else MOST_OUTSIDE_ROWS):
            _refuse()
        if len(tag) == 1:  # as nearly all are
            return
        match tag.rpartition(":")[2]:
            case "row" if self._in_rows:
                self._count = 0
            case "sheetData":
                self._in_rows = True
            case "col" if attributes.get("hidden") in ("1", "true"):
                last = min(int(attributes["max"]), MOST_COLUMNS)
                self.hidden_columns.update(range(max(int(attributes["min"]), 1), last + 1))
            case "mergeCell":
                column, first, _, last = _boundaries(attributes["ref"])
                if last > first:
                    self.merged.setdefault(first, []).append((column, last))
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
                _refuse()
            for row in range(first, last + 1):
                self.links.setdefault(row, {})[column] = target


def _boundaries(cells: str) -> list[int]:
    from openpyxl.utils import range_boundaries

    return [each or 1 for each in range_boundaries(cells)]


def _refuse(*_: Any) -> None:
    raise Refused("This sheet holds far more than a list does. Save it as CSV.")
