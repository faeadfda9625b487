"""Turn each row of a table into what it says of a name."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from namespaces.models import Column, Standing
from namespaces.names.reading.columns import by_heading
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.refusals import Refused
from urnkit.registration.template.text import quote_excerpt

from .cells import HEADER_LINES, STRUCK, Marked, is_link, urn_within
from .csv_export import unescape_formula
from .date_order import DateOrder, has_two_readings
from .layout import BAD_ROW_HEADINGS, OWN, FileColumn, Layout
from .state_words import StateWord, state_meant, state_test
from .tables import Table
from .tidying import addresses_in, tidy_urn

_UNKNOWN_LETTER = (
    "A URN or an address has a letter beyond ASCII, and the file’s encoding is only a guess. Save "
    "the file as UTF-8."
)
MOST_STATE_WORDS = 20
_STANDINGS = frozenset(Standing.values)


class Said(NamedTuple):
    line: int
    given: dict[str, Any] | BadRow
    notes: list[RowWarning]  # on what was mended
    state_word: StateWord | None = None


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
        self.state_words: set[str] = set()  # those so far whose meaning a person must give
        # Only the used ones are visited for each row, as a header may have thousands of others.
        used = [each for each in self.layout.columns if each.use]
        self._used = [(each.at, each.use, each.heading, each.is_hidden) for each in used]
        kinds = {OWN + each.label: each.kind for each in known.values()} | {"assigned": "date"}
        self._links = {"url"} | {use for use, kind in kinds.items() if kind == "link"}
        self._orders = {each.use: DateOrder() for each in used if kinds.get(each.use) == "date"}
        self._skips_blanks = table.choices.may_update and not table.choices.erases
        self._state_heading = next((each.heading for each in used if each.use == "state"), "")
        self._has_states = bool(self._state_heading)
        self._state_tests = self._tests_of_columns()
        # A row may end early, and under a heading such as "Public" a blank says no.
        blanks = [at for at, test in enumerate(self._state_tests) if test and test("")]
        self._least_cells = max(blanks, default=-1) + 1

    def proposals(self, words: Iterable[StateWord]) -> list[tuple[str, FileColumn]]:
        """Return the likely uses, by the first rows and by the state words of the whole file."""
        proposed = dict(self.layout.proposals())
        for word in () if self._has_states else words:
            column = self.layout.named(f"#{word.number}")
            if (not column.use or column.use.startswith(OWN)) and column.likely_use != "title":
                proposed["state"] = column
                break
        return list(proposed.items())

    def __iter__(self) -> Iterator[Said]:
        """Yield the rows, once. Those with a date in doubt come last, when the others are known."""
        if self.layout.question:
            raise Refused(self.layout.question)
        with tempfile.TemporaryFile() as waiting:
            count = 0
            for line, cells in chain(self.layout.body, self._rows):
                if cells == self.layout.header:  # Lists that were pasted together repeat it.
                    continue
                notes = list[RowWarning]()
                try:
                    given = self._given(cells, notes)
                except BadRow as fault:
                    word = None if self._has_states else self._state_word(line, cells)
                    yield Said(line, fault, [], word)
                    continue
                is_assigned = given.get("state", "").lower() in ("", "assigned")
                word = self._state_word(line, cells) if is_assigned else None
                said = Said(line, given, notes, word)
                if self._orders and sum(o.is_in_doubt(d[k]) for o, d, k in self._dates(given)):
                    pickle.dump(said, waiting)
                    count += 1
                else:
                    yield said
            waiting.seek(0)
            for _ in range(count):
                said = pickle.load(waiting)
                for order, holder, key in self._dates(said.given):
                    holder[key] = order.settled(holder[key])
                yield said

    def with_settled_date(self, cell: str, use: str) -> str:
        """Return a cell, as ISO 8601 if it has a date that needs the column's others to be read."""
        if use in self._orders and has_two_readings(cell.strip()):
            return self._orders[use].settled(cell.strip())
        return cell

    def is_misread_as_text(self, cell: Marked, use: str) -> bool:
        """Return whether a cell that is refused here might pass in a copy of only some rows."""
        if use in self._orders and has_two_readings(self.with_settled_date(cell, use).strip()):
            return True
        return self._lacks_link(cell, use) or self._has_unknown_letter(cell, use)

    def _tests_of_columns(self) -> list[Callable[[str], object] | None]:
        """Return for each column how to tell a state in it, or None if it need not be looked at."""
        layout = self.layout
        cleared = {layout.named(each).at for each in layout.choices.not_states}
        cleared |= {at for at, cell in enumerate(layout.header) if cell in BAD_ROW_HEADINGS}
        tests: list[Callable[[str], object] | None] = []
        for column in map(layout.column_at, range(layout.width)):
            # Whoever chose to leave out a column that they can see has looked at it.
            is_dismissed = column.is_chosen and not column.use and not column.is_hidden
            if is_dismissed or column.at in cleared or column.use in ("urn", "state"):
                tests.append(None)
            else:
                tests.append(state_test(column.heading))
        return tests

    def _state_word(self, line: int, cells: list[str]) -> StateWord | None:
        cells = cells + [""] * (self._least_cells - len(cells))
        for at, (test, cell) in enumerate(zip(self._state_tests, cells, strict=False)):
            if test and test(cell):
                column = self.layout.column_at(at)
                return StateWord(column.number, column.heading, line, cell.strip()[:100])
        return None

    def _dates(self, given: dict[str, Any]) -> Iterator[tuple[DateOrder, dict[str, str], str]]:
        for use, order in self._orders.items():
            holder = given.get("fields", {}) if use.startswith(OWN) else given
            if (key := use.removeprefix(OWN)) in holder:
                yield order, holder, key

    def _given(self, cells: list[str], notes: list[RowWarning]) -> dict[str, Any]:
        width = self.layout.width
        if len(cells) > width and "".join(cells[width:]).strip():
            raise BadRow(
                "too-many-cells",
                "The row has more cells than the header. Put quotation marks around a cell that "
                "holds the separator.",
            )
        given: dict[str, Any] = {}
        struck = ""  # the heading of a cell that is struck through
        for at, use, heading, is_hidden in self._used:
            cell = cells[at] if at < len(cells) else ""
            if type(cell) is Marked:
                if cell.fault == STRUCK:
                    struck = heading
                cell = self._unmarked(cell, use, heading)
            text = cell.strip()
            if not text and (self._skips_blanks or is_hidden):
                continue
            if is_hidden:
                raise BadRow(
                    "column-hidden",
                    f"The column “{heading}” is hidden. Show it if it should be published, or "
                    "else leave it out.",
                )
            if self._has_unknown_letter(text, use):
                raise BadRow("encoding-unknown", _UNKNOWN_LETTER)
            if use == "url":
                given.setdefault("urls", []).extend(addresses_in(cell, notes))
            elif use in ("urn", "successor"):
                given[use] = tidy_urn(cell, notes)
            elif use.startswith(OWN):
                given.setdefault("fields", {})[use[len(OWN) :]] = unescape_formula(text)
            else:
                given[use] = unescape_formula(text)
        if self._has_states:
            given["state"] = self._state(given.get("state", "").lower())
        if given.get("state", "").lower() in _STANDINGS and not given.get("standing"):
            given["state"], given["standing"] = "assigned", given["state"]
        if struck and given.get("state", "").lower() != "withdrawn":
            raise BadRow(STRUCK[0], f"See “{struck}”. {STRUCK[1]}")
        return given

    def _state(self, word: str) -> str:
        """Return what a word of the state's column means, or the word itself if nobody has said."""
        meant = state_meant(self._state_heading, word)
        if meant is None and len(self.state_words) < MOST_STATE_WORDS:
            self.state_words.add(word[:100])
        if meant == word:  # one of the registry's own
            return word
        return self.table.choices.states.get(word, word if meant is None else meant)

    def _unmarked(self, cell: Marked, use: str, heading: str) -> str:
        """Raise a cell's fault. In a column of the branch's own, its link is kept."""
        if cell.fault and cell.fault != STRUCK:  # The row's state decides about that one.
            code, message = cell.fault
            is_of_cell = code.startswith("cell-")
            raise BadRow(code, f"See “{heading}”. {message}" if is_of_cell else message)
        if self._lacks_link(cell, use):
            raise BadRow(
                "link-formula",
                f"In “{heading}”, the formula {quote_excerpt('=' + cell.link_formula, 120)} works "
                "out a link, and a workbook stores only its label. Let the cell show the address "
                "itself, by leaving out the last argument of HYPERLINK.",
            )
        if use.startswith(OWN) and is_link(cell.link) and not is_link(cell):
            return cell.link if use in self._links else f"{cell.strip()} {cell.link}"
        return cell

    def _lacks_link(self, cell: Marked, use: str) -> bool:
        """Return whether this use needs a cell's link, which only its formula could give."""
        if not cell.link_formula or is_link(cell):
            return False
        return use in self._links or (use in ("urn", "successor") and not urn_within(cell))

    def _has_unknown_letter(self, cell: str, use: str) -> bool:
        """Return whether a wrong guess at the encoding would give another name or address."""
        if not self.table.is_encoding_guessed or cell.strip().isascii():
            return False
        return use in ("urn", "successor") or use in self._links
