"""What is wrong with a row, or worth a warning."""

from typing import NamedTuple

from namespaces.refusals import Refused


class RowError(NamedTuple):
    """Why one row cannot be written. `row` is its place in a call, or its line in a file."""

    row: int
    code: str
    message: str
    field: str = "urn"


class RowWarning(NamedTuple):
    """Why a row that can be written is probably a slip."""

    code: str
    message: str


class BadRow(Exception):
    def __init__(self, code: str, message: str, field: str = "urn") -> None:
        self.code, self.message, self.field = code, message, field

    def at(self, row: int) -> RowError:
        return RowError(row, self.code, self.message, self.field)


class RowsRefused(Refused):
    """Some rows cannot be written, so none was."""

    def __init__(self, problems: list[RowError]) -> None:
        count = f"{len(problems):,} rows are" if problems[1:] else "One row is"
        super().__init__(
            f"{count} refused, so nothing was written. Row {problems[0].row}: {problems[0].message}"
        )
        self.problems = problems
