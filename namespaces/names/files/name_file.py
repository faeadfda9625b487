"""Turn each row of a table into what it says of a name."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from namespaces.models import Column, Standing
from namespaces.names.reading.columns import by_heading
from namespaces.names.writing.problems import Advice, BadRow
from namespaces.refusals import Refused

from .cells import HEADER_LINES, Marked, is_link
from .csv_export import unescape_formula
from .date_order import DateOrder
from .layout import OWN, STATE_WORDS, Layout
from .tables import Table
from .tidying import addresses_in, tidy_urn

_UNKNOWN_LETTER = (
    "The URN has a letter beyond ASCII, and only the file’s encoding could tell which. Save the "
    "file as UTF-8."
)
MOST_STATE_WORDS = 20
_STANDINGS = frozenset(Standing.values)


class Said(NamedTuple):
    line: int
    given: dict[str, Any] | BadRow
    notes: list[Advice]  # on what was mended


class NameFile:
    """`declared` are the columns of the branches in which its names may lie."""

    def __init__(self, table: Table, declared: Iterable[Column] = ()) -> None:
        self.table, self._rows, known = table, iter(table), by_heading(declared)
        top = list(islice(self._rows, HEADER_LINES))
        if not top and not table.sheets[1:]:
            raise Refused("The file holds no names.")
        headings = {folded: each.label for folded, each in known.items()}
        self.layout = Layout(top or [(1, [""])], table.choices, headings, table.hidden_columns)
        self.notes = [*table.notes, *self.layout.notes]
        self.state_words: set[str] = set()  # those of its own that the rows so far have had
        # Only the used ones are visited for each row, as a header may have thousands of others.
        used = [each for each in self.layout.columns if each.use]
        self._used = [(each.at, each.use, each.heading) for each in used]
        kinds = {OWN + each.label: each.kind for each in known.values()} | {"assigned": "date"}
        self._links = {use for use, kind in kinds.items() if kind == "link"}
        self._orders = {each.use: DateOrder() for each in used if kinds.get(each.use) == "date"}

    def __iter__(self) -> Iterator[Said]:
        """Yield the rows, once. Those with a date in doubt come last, when the others are known."""
        if self.layout.question:
            raise Refused(self.layout.question)
        with tempfile.TemporaryFile() as waiting:
            count = 0
            for line, cells in chain(self.layout.body, self._rows):
                if cells == self.layout.header:  # Lists that were pasted together repeat it.
                    continue
                notes = list[Advice]()
                try:
                    given = self._given(cells, notes)
                except BadRow as fault:
                    yield Said(line, fault, [])
                    continue
                if self._orders and sum(o.is_in_doubt(d[k]) for o, d, k in self._dates(given)):
                    pickle.dump(Said(line, given, notes), waiting)
                    count += 1
                else:
                    yield Said(line, given, notes)
            waiting.seek(0)
            for _ in range(count):
                said = pickle.load(waiting)
                for order, holder, key in self._dates(said.given):
                    holder[key] = order.settled(holder[key])
                yield said

    def _dates(self, given: dict[str, Any]) -> Iterator[tuple[DateOrder, dict[str, str], str]]:
        for use, order in self._orders.items():
            holder = given.get("fields", {}) if use.startswith(OWN) else given
            if (key := use.removeprefix(OWN)) in holder:
                yield order, holder, key

    def _given(self, cells: list[str], notes: list[Advice]) -> dict[str, Any]:
        width, erases = self.layout.width, self.table.choices.blank_erases
        if len(cells) > width and "".join(cells[width:]).strip():
            raise BadRow(
                "too-many-cells",
                "The row has more cells than the header. Put quotation marks around a cell that "
                "holds the separator.",
            )
        given: dict[str, Any] = {}
        for at, use, heading in self._used:
            cell = cells[at] if at < len(cells) else ""
            if type(cell) is Marked:
                cell = self._unmarked(cell, use, heading)
            if not (text := cell.strip()) and not erases:
                continue
            if use == "url":
                given.setdefault("urls", []).extend(addresses_in(cell, notes))
            elif use in ("urn", "successor"):
                given[use] = tidy_urn(cell, notes)
                if not text.isascii() and self.table.is_encoding_assumed:
                    raise BadRow("encoding-unknown", _UNKNOWN_LETTER)
            elif use.startswith(OWN):
                given.setdefault("fields", {})[use[len(OWN) :]] = unescape_formula(text)
            else:
                given[use] = unescape_formula(text)
        if (word := given.get("state", "").lower()) and word not in STATE_WORDS:
            if len(self.state_words) < MOST_STATE_WORDS:
                self.state_words.add(word[:100])
            given["state"] = self.table.choices.states.get(word, word)
        if given.get("state", "").lower() in _STANDINGS and not given.get("standing"):
            given["state"], given["standing"] = "assigned", given["state"]
        return given

    def _unmarked(self, cell: Marked, use: str, heading: str) -> str:
        """Raise a cell's fault. In a column of the branch's own, its link is kept."""
        if cell.fault:
            code, message = cell.fault
            raise BadRow(code, f"See “{heading}”. {message}" if code == "cell-error" else message)
        if use.startswith(OWN) and is_link(cell.link) and not is_link(cell):
            return cell.link if use in self._links else f"{cell.strip()} {cell.link}"
        return cell
