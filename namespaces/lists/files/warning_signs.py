"""Search a row for a "warning sign": a cell which suggests that its name should not be published.

A row with no state is published as assigned, and a published name can never be deleted. But a file
may keep its states in a column that is not used as the state. So a cell such as "reserved" under
"Notes", or a blank under "Public", makes the load stop and ask the user.
"""

from collections.abc import Callable
from typing import NamedTuple

from urnkit.registration.template.text import quote_excerpt

from .layout import BAD_ROW_HEADINGS, Layout
from .state_words import warning_sign_test

SignTest = Callable[[str], object]  # Its result is true for a cell that is a warning sign.


class WarningSign(NamedTuple):
    """A cell that seems to give its row's state, though its column is not used for that."""

    column_number: int
    heading: str
    line: int
    text: str

    @property
    def question(self) -> str:
        says = f"says {quote_excerpt(self.text)}" if self.text else "is blank"
        return (
            f"The column “{self.heading}” {says} on line {self.line}, but it is not used as the "
            "state. So that name would be published as assigned, for good."
        )


class WarningSignFinder:
    """Finds the warning signs in the rows of one table."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._sign_tests = _sign_tests(layout)
        # Under a heading such as "Public", a blank cell is a warning sign. A row may end before
        # that column, so short rows are padded with blanks to reach it.
        self._padded_width = 0
        for at, test in enumerate(self._sign_tests):
            if test and test(""):
                self._padded_width = at + 1

    def first_in(self, line: int, cells: list[str]) -> WarningSign | None:
        """Return the text and the place of a row's first warning sign, or None if it has none."""
        cells = cells + [""] * (self._padded_width - len(cells))
        for at, (test, cell) in enumerate(zip(self._sign_tests, cells, strict=False)):
            if test and test(cell):
                column = self._layout.column_at(at)
                return WarningSign(column.number, column.heading, line, cell.strip()[:100])
        return None


def _sign_tests(layout: Layout) -> list[SignTest | None]:
    """Return for each column a test of whether a cell is a warning sign, or None to skip it."""
    # Skip the columns in which the user says that a word such as "reserved" is ordinary text.
    # A column's `at` is its index among a row's cells, and its `use` is the field that it fills.
    skipped = {layout.named(heading).at for heading in layout.choices.not_states}
    # Also skip the two columns that the registry adds to a downloaded copy of refused rows.
    skipped |= {at for at, cell in enumerate(layout.header) if cell in BAD_ROW_HEADINGS}
    tests: list[SignTest | None] = []
    for column in map(layout.column_at, range(layout.width)):
        # If the user chose to leave a visible column out, assume that they have read it.
        was_seen = column.is_dismissed and not column.is_hidden
        if was_seen or column.at in skipped or column.use in ("urn", "state"):
            tests.append(None)
        else:
            tests.append(warning_sign_test(column.heading))
    return tests
