"""Find a table's header and columns, and decide the "use" of each column.

A use is the field of a name that the column fills, such as "title", or "" if the column is left
out. For an extra column that a branch declares (its "own" column), the use is "own:" and a heading.

A column's use is decided by the first of these that applies: the user's choice, a mark in the
heading such as "Name [use: title]", the heading itself, and a guess from the column's cells.

For example, take the header "ID, Titel, URL, Remark". "URL" is a known heading, so it gets "url".
"ID" gets "urn", because its cells are URNs. "Titel" gets "title" if `choices.guesses` is set.
"Remark" is left out, unless `choices.keeps` is set: then it gets "own:Remark".

A column's `at` is its index among a row's cells, and its `number` is what the user calls it. "ID"
has `at` 0 and is "#1". After the two columns of BAD_ROW_HEADINGS, it has `at` 2 but is still "#1".
"""

import re
from collections.abc import Container, Mapping

from namespaces.models.name_fields import HEADINGS
from namespaces.refusals import Refused
from urnkit.registration import one_line
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from . import column_uses
from .cells import NumberedRow, is_urn, urn_within
from .choices import Choices
from .csv_export import unescape_formula
from .file_column import OWN, FileColumn
from .header import header_row
from .text_marks import heading_and_use

MOST_URL_COLUMNS = 100
# Refused rows can be downloaded as a "file of bad rows", corrected and uploaded again. That file
# starts with these two columns, which are ignored when it is read.
BAD_ROW_HEADINGS = ("Line in the file", "Why it is refused")
_NEEDS_HEADER = (
    f"Add a first line that names the columns: {', '.join(HEADINGS)}. Only urn is needed."
)


class Layout:
    """The columns of a table and their uses, worked out from `top`, the table's first rows.

    Each row of `top` is a line number and a list of cells. `declared` has the headings of the
    branches' own columns, as in {"shelf mark": "Shelf mark"}. `hidden` has the positions of the
    columns that a sheet hides, counted from 1.
    """

    def __init__(
        self,
        top: list[NumberedRow],
        choices: Choices,
        declared: Mapping[str, str],
        hidden: Container[int] = (),
    ) -> None:
        self.choices = choices
        self.notes: list[str] = []  # for the user, on how the file is read
        self.question = ""  # what the user must settle before the file can be read
        header_index = header_row(top, choices.uses)
        self.header: list[str] = []  # stays empty if the table has no header
        self.body = top  # the first rows below the header
        if header_index is not None:
            _, self.header = top[header_index]
            self.body = top[header_index + 1 :]
        self.width = len(self.header) or max(len(cells) for _, cells in top)
        # How many columns to skip at the left: the two that a file of bad rows adds, or none.
        self.offset = 2 if tuple(self.header[:2]) == BAD_ROW_HEADINGS else 0
        self._hidden = hidden
        self._urn_candidates: list[FileColumn] = []  # for the user to choose the URNs from
        self._by_index = self._find_columns()
        self._assign_uses(top, declared)
        self.question = self.question or self._question_about_uses()
        # The index of the column of names.
        self.names_at = next((column.at for column in self.columns if column.use == "urn"), 0)

    def _find_columns(self) -> dict[int, FileColumn]:
        """Return the columns that have a heading or a sample, by their indexes."""
        samples: dict[int, list[str]] = {}
        for _, cells in self.body:
            for at, cell in enumerate(cells[: self.width]):
                if cell.strip():
                    samples.setdefault(at, []).append(cell)
        headings = {at: _heading_in(cell) for at, cell in enumerate(self.header) if cell.strip()}
        return {
            at: self._new_column(at, headings.get(at, ""), samples.get(at, []))
            for at in {*samples, *headings}
            if headings.get(at) not in BAD_ROW_HEADINGS
        }

    def _new_column(self, at: int, heading: str, samples: list[str]) -> FileColumn:
        number = at + 1 - self.offset
        heading = heading or f"Column {number}"
        is_hidden = at + 1 in self._hidden  # The sheet counts all of its columns, unlike `number`.
        return FileColumn(
            at, number, heading, samples, use_if_kept=OWN + heading, is_hidden=is_hidden
        )

    def _assign_uses(self, top: list[NumberedRow], declared: Mapping[str, str]) -> None:
        """Give each column the use of its heading, apply any choices, and guess the rest."""
        column_uses.apply_headings(self.columns, declared)
        if self.header:
            column_uses.apply_marks(self.columns, self.header, declared)
        # The user's choices come after the marks, and so override them. They are pairs of a use and
        # a heading or number, such as ("title", "#3").
        chosen = {self.named(wanted).at: use for use, wanted in self.choices.uses}
        column_uses.apply_choices(self.columns, chosen)
        if not any(column.use == "urn" for column in self.columns):
            self._choose_urn_column(top)
        # Make no guesses in a file of bad rows, whose headings already record each column's use.
        if self.choices.guesses and not self.offset:
            column_uses.apply_guesses(self.columns, self._urn_candidates)
        for column in self.ignored:
            if column.is_hidden:
                self.notes.append(f"The column “{column.heading}” is hidden, so it is left out.")
            elif self.choices.keeps and not column.is_chosen:
                # The user has asked to keep all remaining columns as the branch's own.
                column.use = column.use_if_kept

    def _choose_urn_column(self, top: list[NumberedRow]) -> None:
        """Find the column of names by its cells, or else set a question for the user."""
        # Skip the successors, which are URNs too, and any column that the user chose to leave out.
        candidates = [
            column
            for column in self.columns
            if column.use != "successor" and not column.is_dismissed
        ]
        found = [column for column in candidates if column.mostly_passes(is_urn)]
        if not found:  # Settle for URNs within other text, such as a resolver's links.
            found = [column for column in candidates if column.mostly_passes(urn_within)]
        is_plain_list = not self.header and self.width == 1
        if is_plain_list and any(map(urn_within, self.columns[0].samples)):
            self.columns[0].use = "urn"
        elif len(found) > 1:
            self.question = f"Several columns hold URNs: {_listed(found)}. Say which has the names."
            self._urn_candidates = found
        elif found and self.header:
            found[0].use = "urn"
            self.notes.append(f"The names are taken from the column “{found[0].heading}”.")
        elif found:
            self.question = (
                "This looks like a table with no header. Say which column has the names, or add "
                f"a first line with headings: {', '.join(HEADINGS)}. Only urn is needed."
            )
            self._urn_candidates = found
        else:
            self.question = _no_urns(top)

    def _question_about_uses(self) -> str:
        """Return a message if too many columns are used or two fill the same field, or else ""."""
        uses = [column.use.casefold() for column in self.columns if column.use]
        if uses.count("url") > MOST_URL_COLUMNS:
            return f"The header has more than {MOST_URL_COLUMNS} columns of addresses."
        if len(self.own_headings) > limits.BRANCH_COLUMNS:
            return f"A branch is limited to {limits.BRANCH_COLUMNS} columns. Leave some out."
        for use in uses:
            if use != "url" and uses.count(use) > 1:
                return f"The file has the column “{use.removeprefix(OWN)}” twice. Leave one out."
        return ""

    @property
    def columns(self) -> list[FileColumn]:
        return [self._by_index[at] for at in sorted(self._by_index)]

    @property
    def ignored(self) -> list[FileColumn]:
        return [column for column in self.columns if not column.use]

    @property
    def own_headings(self) -> tuple[str, ...]:
        uses = [column.use for column in self.columns]
        return tuple(use.removeprefix(OWN) for use in uses if use.startswith(OWN))

    @property
    def headings_to_declare(self) -> tuple[str, ...]:
        """The headings of the columns that loading adds to a branch which lacks them."""
        uses = [column.use for column in self.columns if self.choices.keeps or column.is_chosen]
        return tuple(use.removeprefix(OWN) for use in uses if use.startswith(OWN))

    def column_at(self, at: int) -> FileColumn:
        """Return the column at an index, or a blank one if it has no heading and no samples."""
        return self._by_index.get(at) or self._new_column(at, "", [])

    def named(self, wanted: str) -> FileColumn:
        """Return the column with a heading, or with a number such as "#3".

        `columns` leaves out a column that is wholly blank. Asking for one by number adds it there.
        """
        heading = one_line(wanted).casefold()
        number = re.fullmatch(r"(?:#|column )([1-9][0-9]{0,5})", heading)
        # "#3" always means the third column. "Column 3" does so only if no column has that heading.
        is_only_a_number = number and heading.startswith("#")
        if not is_only_a_number:
            for column in self.columns:
                if column.heading.casefold() == heading:
                    return column
        if number and int(number[1]) + self.offset <= self.width:
            at = int(number[1]) + self.offset - 1
            return self._by_index.setdefault(at, self.column_at(at))
        listed = _listed(self.columns)
        raise Refused(f"No column is headed {quote_excerpt(wanted)}. There are {listed}.")

    def proposals(self) -> list[tuple[str, FileColumn]]:
        """Return pairs of a likely use and a column that is left out, to suggest to the user."""
        proposed = {}
        if self._urn_candidates:
            proposed["urn"] = self._urn_candidates[0]
        if self.choices.guesses:  # The other likely uses have been applied.
            return list(proposed.items())
        settled_uses = {column.use for column in self.columns}
        for column in self.ignored:
            if column.is_hidden or column.is_chosen or column is proposed.get("urn"):
                continue
            use = column.guessed_use
            if use and use not in settled_uses:
                proposed.setdefault(use, column)
        return list(proposed.items())


def _heading_in(cell: str) -> str:
    heading, _ = heading_and_use(cell)
    # Leave room for the number that a repeated heading gets, as in "Note (5)".
    return one_line(unescape_formula(heading))[: limits.TITLE_LENGTH - 10]


def _no_urns(top: list[NumberedRow]) -> str:
    """Return the question for a table in which no column holds URNs."""
    for line, cells in top:
        if found := re.search(r"(?i)\burn:[\w-]+:\S+", " ".join(cells)):
            return (
                f"No column holds only URNs, though line {line} has {found[0][:100]} among other "
                "text. Put commas or tabs between the columns, or give one URN a line."
            )
    return f"No column is headed “urn”, and none holds URNs. {_NEEDS_HEADER}"


def _listed(columns: list[FileColumn]) -> str:
    return ", ".join(quote_excerpt(column.heading) for column in columns[:20])
