"""Define the errors and warnings that a row gets when names are written.

A check raises BadRow. Its caller adds the row's number, which makes a RowError, and goes on to the
next row. RowsRefused then reports all the errors at once.
"""

from typing import NamedTuple

from namespaces.refusals import Refused


class RowError(NamedTuple):
    """Why one row cannot be written. `row` is its place in a call, or its line in a file."""

    row: int
    code: str
    message: str
    field: str = "urn"


class RowWarning(NamedTuple):
    """Why a row that can be written is probably a mistake."""

    code: str
    message: str


class BadRow(Exception):
    """The row that is being checked cannot be written."""

    def __init__(self, code: str, message: str, field: str = "urn") -> None:
        self.code = code
        self.message = message
        self.field = field

    def at(self, row: int) -> RowError:
        return RowError(row, self.code, self.message, self.field)


class RowsRefused(Refused):
    """Some rows cannot be written, so none was."""

    def __init__(self, problems: list[RowError]) -> None:
        count = f"{len(problems):,} rows are" if len(problems) > 1 else "One row is"
        super().__init__(
            f"{count} refused, so nothing was written. Row {problems[0].row}: {problems[0].message}"
        )
        self.problems = problems
