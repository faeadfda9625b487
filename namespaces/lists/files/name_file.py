"""Read a table as a list of names, and yield the fields that each row gives.

A Layout decides each column's "use": the field that it fills, such as "title", or OWN and a heading
for an extra column that a branch has declared. A RowReader turns one row into a dictionary such as
{"urn": …, "title": …, "fields": {"Shelf mark": "A 12"}}. This module adds two things:

- Dates. Whether 04.03.2024 has its day or its month first is learnt from the column's other dates.
- Warning signs. A cell such as "reserved" under "Notes" suggests that its name should not be
  published. It is passed on with its row, and the load then stops to ask the user.
"""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from namespaces.models import Column
from namespaces.names.reading.columns import by_heading
from namespaces.names.writing.problems import BadRow, RowWarning
from namespaces.refusals import Refused

from .cells import HEADER_LINES, MarkedCell
from .date_order import DateOrder, has_two_readings
from .file_column import OWN, FileColumn
from .layout import Layout
from .row_reader import RowReader
from .tables import FileTable
from .warning_signs import WarningSign, WarningSignFinder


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

        # Links and dates need special handling, both in built-in columns and in extra ones.
        kind_by_use = {OWN + column.label: column.kind for column in own_columns.values()}
        kind_by_use |= {"assigned": "date", "url": "link"}  # "assigned" is the day of assignment.
        link_uses = {use for use, kind in kind_by_use.items() if kind == "link"}
        self.reader = RowReader(table, self.layout, link_uses)
        # By the use of each column of dates: whether its dates have the day or the month first.
        self._date_orders = {
            column.use: DateOrder()
            for column in self.layout.columns
            if kind_by_use.get(column.use) == "date"
        }
        self._sign_finder = WarningSignFinder(self.layout)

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

    def _read_row(self, line: int, cells: list[str]) -> FileRow:
        """Read a row, and look for a warning sign if its name would be published as assigned."""
        notes: list[RowWarning] = []
        try:
            given = self.reader.fields_in(cells, notes)
        except BadRow as fault:
            if self.reader.has_state_column:  # The row is refused, so its state is not known.
                return FileRow(line, fault, [])
            # With no state column, the name would be assigned once the user has corrected the row.
            return FileRow(line, fault, [], self._sign_finder.first_in(line, cells))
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

    def proposals(self, warning_signs: Iterable[WarningSign]) -> list[tuple[str, FileColumn]]:
        """Return pairs of a likely use and a column, to suggest to the user.

        If the file has no state column, a column with a warning sign is suggested as that column.
        """
        proposed = dict(self.layout.proposals())
        if self.reader.has_state_column:
            return list(proposed.items())
        for sign in warning_signs:
            column = self.layout.named(f"#{sign.column_number}")
            has_no_built_in_use = not column.use or column.use.startswith(OWN)
            if has_no_built_in_use and column.guessed_use != "title":
                proposed["state"] = column
                break
        return list(proposed.items())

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
        return self.reader.lacks_link(cell, use) or self.reader.has_unknown_letter(cell, use)
