"""Turn each row of a table into the fields of a name, in the form that `names.writing` takes.

Under the header "urn, title, url", a row becomes {"urn": …, "title": …, "urls": […]}. A row with a
fault that only the file shows, such as a hidden cell, becomes a BadRow. The values themselves are
validated later, by `names.writing.rows`.

A column's "use" is the field that it fills, such as "title". The use of an extra column that a
branch has declared is OWN followed by its heading, as in "own:Shelf mark". Such values go under the
key "fields", as in {"urn": …, "fields": {"Shelf mark": "A 12"}}.

The "state column" is the one whose use is "state". Its words are translated, so that "aktiv"
becomes "assigned". The other columns are searched for "warning signs", such as "reserved" under
"Notes", which suggest that a name should not be published. The load then stops to ask the user.
"""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from namespaces.models import Column, Standing
from namespaces.names.reading.columns import by_heading
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.refusals import Refused
from urnkit.registration.template.text import quote_excerpt

from .cells import HEADER_LINES, STRUCK, MarkedCell, is_link, urn_within
from .csv_export import unescape_formula
from .date_order import DateOrder, has_two_readings
from .layout import OWN, FileColumn, Layout
from .state_words import state_meant
from .tables import FileTable
from .tidying import addresses_in, tidy_urn
from .warning_signs import WarningSign, WarningSignFinder

_UNKNOWN_LETTER = (
    "A URN or an address has a letter beyond ASCII, and the file’s encoding is only a guess. Save "
    "the file as UTF-8."
)
MOST_UNKNOWN_STATES = 20  # This many unknown words are collected from the state column.
_STANDINGS = frozenset(Standing.values)  # "provisional" and "deprecated"


class FileRow(NamedTuple):
    line: int
    given: dict[str, Any] | BadRow  # the fields, or why the row is refused
    notes: list[RowWarning]  # warnings about what was corrected in the row
    warning_sign: WarningSign | None = None  # the row's first warning sign, if it has any


class NameFile:
    """A table that is read as a list of names. Iterating over it yields a FileRow for each row.

    `declared` has the extra columns of the branches to which the names may belong.
    """

    def __init__(self, table: FileTable, declared: Iterable[Column] = ()) -> None:
        self.table = table
        self._rows = iter(table)
        top = list(islice(self._rows, HEADER_LINES))
        # An empty sheet is not refused if the workbook has others, so that the user can pick one.
        if not top and len(table.sheets) <= 1:
            raise Refused("The file holds no names.")
        own_columns = by_heading(declared)
        headings = {folded: column.label for folded, column in own_columns.items()}
        blank_row = (1, [""])  # Layout needs at least one row.
        self.layout = Layout(top or [blank_row], table.choices, headings, table.hidden_columns)
        self.notes = [*table.notes, *self.layout.notes]
        # In an update, a blank cell keeps the old value unless the user has asked to erase.
        self._skips_blanks = table.choices.may_update and not table.choices.erases

        # Only the used columns are visited for each row, as a header may have thousands of others.
        used = [column for column in self.layout.columns if column.use]
        self._used = [(column.at, column.use, column.heading, column.is_hidden) for column in used]
        # Links and dates need special handling, both in built-in columns and in extra ones.
        kind_by_use = {OWN + column.label: column.kind for column in own_columns.values()}
        kind_by_use |= {"assigned": "date", "url": "link"}  # "assigned" is the day of assignment.
        self._link_uses = {use for use, kind in kind_by_use.items() if kind == "link"}
        self._date_orders = {
            column.use: DateOrder() for column in used if kind_by_use.get(column.use) == "date"
        }

        self._state_heading = next((column.heading for column in used if column.use == "state"), "")
        self._has_state_column = bool(self._state_heading)
        # The words in the state column that have no known translation, for the user to explain.
        self.unknown_states: set[str] = set()

        self._sign_finder = WarningSignFinder(self.layout)

    def proposals(self, warning_signs: Iterable[WarningSign]) -> list[tuple[str, FileColumn]]:
        """Return pairs of a likely use and a column, to suggest to the user.

        If the file has no state column, a column with a warning sign is suggested as that column.
        """
        proposed = dict(self.layout.proposals())
        if self._has_state_column:
            return list(proposed.items())
        for sign in warning_signs:
            column = self.layout.named(f"#{sign.column_number}")
            has_no_built_in_use = not column.use or column.use.startswith(OWN)
            if has_no_built_in_use and column.guessed_use != "title":
                proposed["state"] = column
                break
        return list(proposed.items())

    def __iter__(self) -> Iterator[FileRow]:
        """Yield the rows. A NameFile can be read only once.

        A row with a date such as 04.03.2024 waits on disk and comes last, when the column's other
        dates have shown whether the day is first.
        """
        if self.layout.question:
            raise Refused(self.layout.question)
        with tempfile.TemporaryFile() as waiting:
            waiting_count = 0
            for line, cells in chain(self.layout.body, self._rows):
                if cells == self.layout.header:  # Lists that were pasted together repeat it.
                    continue
                row = self._read_row(line, cells)
                has_ambiguous_date = self._date_orders and self._learn_from_dates(row)
                if has_ambiguous_date:
                    pickle.dump(row, waiting)
                    waiting_count += 1
                else:
                    yield row
            waiting.seek(0)
            for _ in range(waiting_count):
                row = pickle.load(waiting)
                for order, values, key in self._dates(row.given):
                    values[key] = order.settled(values[key])
                yield row

    def with_settled_date(self, cell: str, use: str) -> str:
        """Return a cell's text. A date like 04.03.2024 becomes ISO 8601 if its order is known."""
        if use in self._date_orders and has_two_readings(cell.strip()):
            return self._date_orders[use].settled(cell.strip())
        return cell

    def is_misread_as_text(self, cell: MarkedCell, use: str) -> bool:
        """Return whether a refused cell might be wrongly accepted from a plain-text copy.

        Refused rows are copied to a CSV file, for the user to correct and upload again. That copy
        has lost the column's other dates, the cell's formula, and the fact that the encoding was
        guessed.
        """
        if use in self._date_orders and has_two_readings(self.with_settled_date(cell, use).strip()):
            return True
        return self._lacks_link(cell, use) or self._has_unknown_letter(cell, use)

    def _read_row(self, line: int, cells: list[str]) -> FileRow:
        notes: list[RowWarning] = []
        try:
            given = self._given(cells, notes)
        except BadRow as fault:
            # Search a refused row too, so that the load asks about it before it is corrected. But
            # if there is a state column, the row's state is not known and may not be "assigned".
            sign = None if self._has_state_column else self._sign_finder.first_in(line, cells)
            return FileRow(line, fault, [], sign)
        # A warning sign matters only in a row whose name would be published as assigned.
        is_assigned = given.get("state", "").lower() in ("", "assigned")
        sign = self._sign_finder.first_in(line, cells) if is_assigned else None
        return FileRow(line, given, notes, sign)

    def _learn_from_dates(self, row: FileRow) -> bool:
        """Note the order of a row's dates, and return whether any can be read in two ways."""
        if isinstance(row.given, BadRow):
            return False
        is_ambiguous = False
        for order, values, key in self._dates(row.given):
            order.learn_from(values[key])
            if has_two_readings(values[key]):
                is_ambiguous = True
        return is_ambiguous

    def _dates(self, given: dict[str, Any]) -> Iterator[tuple[DateOrder, dict[str, str], str]]:
        """Yield (order, values, key) for each date in a row.

        `order` is the column's DateOrder, and the date is `values[key]`, where it can be replaced.
        """
        for use, order in self._date_orders.items():
            values = given.get("fields", {}) if use.startswith(OWN) else given
            key = use.removeprefix(OWN)
            if key in values:
                yield order, values, key

    def _given(self, cells: list[str], notes: list[RowWarning]) -> dict[str, Any]:
        """Return the fields that a row gives, or raise BadRow. Corrections are added to `notes`."""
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
            if type(cell) is MarkedCell:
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
                given.setdefault("fields", {})[use.removeprefix(OWN)] = unescape_formula(text)
            else:
                given[use] = unescape_formula(text)
        if self._has_state_column:
            given["state"] = self._translated_state(given.get("state", "").lower())
        if given.get("state", "").lower() in _STANDINGS and not given.get("standing"):
            # A file may give "deprecated" as a state. In this registry, such a name has the state
            # "assigned", and "deprecated" goes in a separate field, its standing.
            given["standing"] = given["state"]
            given["state"] = "assigned"
        if struck and given.get("state", "").lower() != "withdrawn":
            code, message = STRUCK
            raise BadRow(code, f"See “{struck}”. {message}")
        return given

    def _translated_state(self, word: str) -> str:
        """Return the state that a word in the state column means.

        A word with no known translation is also added to `unknown_states`.
        """
        translation = state_meant(self._state_heading, word)
        if translation is None and len(self.unknown_states) < MOST_UNKNOWN_STATES:
            self.unknown_states.add(word[:100])
        if translation == word:  # A state's own name, such as "reserved", cannot be redefined.
            return word
        users_translations = self.table.choices.states  # such as {"obsolete": "withdrawn"}
        if word in users_translations:
            return users_translations[word]
        if translation is not None:  # such as "assigned" for "aktiv"
            return translation
        return word  # Validation will refuse this unknown word.

    def _unmarked(self, cell: MarkedCell, use: str, heading: str) -> str:
        """Return what to read from a cell that has a link or a fault, or raise its fault as BadRow.

        In an extra column, a cell "See here" with a hyperlink is read as the URL alone if the
        column is one of links, and otherwise as "See here" followed by the URL.
        """
        if cell.fault and cell.fault != STRUCK:  # STRUCK is allowed on a withdrawn name.
            code, message = cell.fault
            # A code such as "cell-error" concerns one cell, and one such as "row-hidden" the row.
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
            return cell.link if use in self._link_uses else f"{cell.strip()} {cell.link}"
        return cell

    def _lacks_link(self, cell: MarkedCell, use: str) -> bool:
        """Return whether a cell's URL is needed but missing, because a formula computes it."""
        if not cell.link_formula or is_link(cell):
            return False
        return use in self._link_uses or (use in ("urn", "successor") and not urn_within(cell))

    def _has_unknown_letter(self, cell: str, use: str) -> bool:
        """Return whether a wrong guess at the encoding would give another name or address."""
        if not self.table.is_encoding_guessed or cell.strip().isascii():
            return False
        return use in ("urn", "successor") or use in self._link_uses
