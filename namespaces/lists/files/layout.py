"""Decide the use of each column of a table."""

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass

from namespaces.models.name_fields import HEADINGS, built_in_heading
from namespaces.refusals import Refused
from urnkit.registration import one_line
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .cells import Cells, is_urn, urn_within
from .choices import Choices
from .csv_export import unescape_formula
from .header import header_row
from .likely_uses import is_address_heading, likely_use
from .text_marks import HIDDEN, IGNORE, heading_and_use

OWN = "own:"  # before the heading of a branch's own column, as a use
MOST_URL_COLUMNS = 100
BAD_ROW_HEADINGS = ("Line in the file", "Why it is refused")  # They are never read back.
_NEEDS_HEADER = (
    f"Add a first line that names the columns: {', '.join(HEADINGS)}. Only urn is needed."
)


@dataclass
class FileColumn:
    """`use` is one of HEADINGS, OWN with a heading, or "" for a column that is left out."""

    at: int
    number: int  # as a person names it, from 1
    heading: str
    samples: list[str]
    use: str = ""
    usual_use: str = ""  # the one that its heading gives
    own: str = ""  # its use if it is kept
    is_chosen: bool = False  # a person gave it its use
    is_hidden: bool = False  # by its sheet, and nobody has chosen to use it all the same

    @property
    def likely_use(self) -> str:
        return likely_use(self.heading, self.samples)

    def holds(self, test: Callable[[str], object]) -> bool:
        """Return whether half of its samples pass a test, or more."""
        return 2 * sum(bool(test(each)) for each in self.samples) >= len(self.samples) > 0


class Layout:
    """The columns of a table, from its first rows. `question` says what keeps it from being read.

    `declared` has the headings of the columns that branches have, by their lower case. The
    columns that a sheet hides are `hidden`, counted from 1.
    """

    def __init__(
        self,
        top: list[Cells],
        choices: Choices,
        declared: Mapping[str, str],
        hidden: Container[int] = (),
    ) -> None:
        self.choices, self.notes, self.question = choices, list[str](), ""
        at = header_row(top, choices.uses)
        self.header = [] if at is None else top[at][1]
        self.body = top if at is None else top[at + 1 :]
        self.width = len(self.header) or max(len(cells) for _, cells in top)
        # A file of bad rows begins with two columns of its own, which have no numbers.
        self.offset = 2 if tuple(self.header[:2]) == BAD_ROW_HEADINGS else 0
        self._hidden, self._likely_names = hidden, list[FileColumn]()
        self._by_place = self._columns()
        for column in self.columns:
            column.use = column.usual_use = _use_named(column.heading, declared)
        self._name_own_columns(declared)
        self._choose(declared)
        if not any(each.use == "urn" for each in self.columns):
            self._find_urns(top)
        # The headings of a file of bad rows already say how its columns were used.
        if choices.guesses and not self.offset:
            self._apply_likely_uses()
        for column in self.ignored:
            if column.is_hidden:
                self.notes.append(f"The column “{column.heading}” is hidden, so it is left out.")
            elif choices.keeps and not column.is_chosen:
                column.use = column.own
        self.question = self.question or self._repeated_use()
        self.names_at = next((each.at for each in self.columns if each.use == "urn"), 0)

    @property
    def columns(self) -> list[FileColumn]:
        return [self._by_place[at] for at in sorted(self._by_place)]

    @property
    def ignored(self) -> list[FileColumn]:
        return [each for each in self.columns if not each.use]

    @property
    def own_headings(self) -> tuple[str, ...]:
        return tuple(each.use[len(OWN) :] for each in self.columns if each.use.startswith(OWN))

    @property
    def headings_to_declare(self) -> tuple[str, ...]:
        """Those of the own columns that a branch gets if it lacks them."""
        wanted = (each.use for each in self.columns if self.choices.keeps or each.is_chosen)
        return tuple(use[len(OWN) :] for use in wanted if use.startswith(OWN))

    def column_at(self, at: int) -> FileColumn:
        """Return a column, even one with no heading whose first rows are empty."""
        return self._by_place.get(at) or self._new_column(at, "", [])

    def named(self, wanted: str) -> FileColumn:
        """Return the column with a heading, or with a number such as "#3"."""
        heading = one_line(wanted).casefold()
        number = re.fullmatch(r"(?:#|column )([1-9][0-9]{0,5})", heading)
        for column in self.columns:
            if column.heading.casefold() == heading and not (number and heading[0] == "#"):
                return column
        if number and int(number[1]) + self.offset <= self.width:
            at = int(number[1]) + self.offset - 1
            return self._by_place.setdefault(at, self.column_at(at))
        listed = _listed(self.columns)
        raise Refused(f"No column is headed {quote_excerpt(wanted)}. There are {listed}.")

    def proposals(self) -> list[tuple[str, FileColumn]]:
        """Return a likely use for some of the columns that are left out. None is applied."""
        proposed = {"urn": self._likely_names[0]} if self._likely_names else {}
        if self.choices.guesses:  # The other likely uses have been applied.
            return list(proposed.items())
        taken = {each.use for each in self.columns}
        for column in self.ignored:
            if not (column.is_hidden or column.is_chosen or column is proposed.get("urn")):
                use = column.likely_use
                if use and use not in taken:
                    proposed.setdefault(use, column)
        return list(proposed.items())

    def _columns(self) -> dict[int, FileColumn]:
        samples: dict[int, list[str]] = {}
        for _, cells in self.body:
            for at, cell in enumerate(cells[: self.width]):
                if cell.strip():
                    samples.setdefault(at, []).append(cell)
        headings = {
            at: one_line(unescape_formula(heading_and_use(cell)[0]))[: limits.TITLE_LENGTH - 10]
            for at, cell in enumerate(self.header)
            if cell.strip()
        }
        return {
            at: self._new_column(at, headings.get(at, ""), samples.get(at, []))
            for at in {*samples, *headings}
            if headings.get(at) not in BAD_ROW_HEADINGS
        }

    def _new_column(self, at: int, heading: str, samples: list[str]) -> FileColumn:
        number = at + 1 - self.offset
        heading = heading or f"Column {number}"
        is_hidden = at + 1 in self._hidden
        return FileColumn(at, number, heading, samples, own=OWN + heading, is_hidden=is_hidden)

    def _name_own_columns(self, declared: Mapping[str, str]) -> None:
        """Give each column a heading of its own, in case it is kept."""
        taken = set[str]()
        for column in self.columns:
            heading = declared.get(column.heading.casefold(), column.heading)
            if heading.casefold() in taken or built_in_heading(heading):
                heading = f"{heading} ({column.at + 1})"
                if column.use.startswith(OWN):
                    column.use = OWN + heading if heading.casefold() in declared else ""
            taken.add(heading.casefold())
            column.own = OWN + heading

    def _choose(self, declared: Mapping[str, str]) -> None:
        """Apply the uses that the headings are marked with, and then those that were chosen."""
        from_marks = {}
        for column in self.columns if self.header else ():
            mark = heading_and_use(self.header[column.at])[1]
            if mark == HIDDEN:
                column.is_hidden = True
            elif mark == IGNORE:
                from_marks[column.at] = ""
            elif mark and _use_named(mark, declared):
                from_marks[column.at] = _use_named(mark, declared)
            elif mark:  # It was meant for a column that no branch has got.
                column.use = ""
        self._apply(from_marks)
        self._apply({self.named(wanted).at: use for use, wanted in self.choices.uses})

    def _apply(self, uses: Mapping[int, str]) -> None:
        given = set(uses.values()) - {"url"}  # Only addresses can have several columns.
        for column in self.columns:
            if column.at in uses:
                column.use, column.is_chosen = uses[column.at], True
                column.is_hidden = column.is_hidden and not column.use
            elif column.use in given:
                column.use = ""

    def _apply_likely_uses(self) -> None:
        """Give the title, the address and the state each to the first column that seems to hold it.

        If a person has chosen another use for that column, no second column takes its place.
        """
        taken = {each.usual_use for each in self.columns}
        taken |= {each.use for each in self.columns if each.use != "url"}
        free = [each for each in self.columns if not (each.usual_use or each.is_hidden)]
        free = [each for each in free if each.use != "urn" and each not in self._likely_names]
        # Of two columns of links, "Link" goes before "Picture".
        for column in sorted(free, key=lambda each: not is_address_heading(each.heading)):
            use = column.likely_use
            if use and use not in taken:
                taken.add(use)
                if not column.is_chosen:
                    column.use = use

    def _find_urns(self, top: list[Cells]) -> None:
        free = [each for each in self.columns if each.use != "successor"]
        free = [each for each in free if not each.is_chosen or each.use]
        found = [c for c in free if c.holds(is_urn)] or [c for c in free if c.holds(urn_within)]
        if not self.header and self.width == 1 and any(map(urn_within, self.columns[0].samples)):
            self.columns[0].use = "urn"
        elif found[1:]:
            self.question = f"Several columns hold URNs: {_listed(found)}. Say which has the names."
            self._likely_names = found
        elif found and self.header:
            found[0].use = "urn"
            self.notes.append(f"The names are taken from the column “{found[0].heading}”.")
        elif found:
            self.question = (
                "This looks like a table with no header. Say which column has the names, or add "
                f"a first line with headings: {', '.join(HEADINGS)}. Only urn is needed."
            )
            self._likely_names = found
        else:
            self.question = _no_urns(top)

    def _repeated_use(self) -> str:
        uses = [each.use.casefold() for each in self.columns if each.use]
        if uses.count("url") > MOST_URL_COLUMNS:
            return f"The header has more than {MOST_URL_COLUMNS} columns of addresses."
        if len(self.own_headings) > limits.BRANCH_COLUMNS:
            return f"A branch is limited to {limits.BRANCH_COLUMNS} columns. Leave some out."
        for use in uses:
            if use != "url" and uses.count(use) > 1:
                return f"The file has the column “{use.removeprefix(OWN)}” twice. Leave one out."
        return ""


def _use_named(heading: str, declared: Mapping[str, str]) -> str:
    if heading.casefold() in declared and not built_in_heading(heading):
        return OWN + declared[heading.casefold()]
    return built_in_heading(heading)


def _no_urns(top: list[Cells]) -> str:
    for line, cells in top:
        if found := re.search(r"(?i)\burn:[\w-]+:\S+", " ".join(cells)):
            return (
                f"No column holds only URNs, though line {line} has {found[0][:100]} among other "
                "text. Put commas or tabs between the columns, or give one URN a line."
            )
    return f"No column is headed “urn”, and none holds URNs. {_NEEDS_HEADER}"


def _listed(columns: list[FileColumn]) -> str:
    return ", ".join(quote_excerpt(each.heading) for each in columns[:20])
