"""Find a table's header, and decide the use of each of its columns."""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from namespaces.models import NameState, Standing
from namespaces.models.name_fields import HEADINGS, built_in_heading
from namespaces.refusals import Refused
from urnkit.registration import one_line
from urnkit.registration.template.text import quote_excerpt
from urnkit.urn import limits

from .cells import Cells, is_link, is_urn, urn_within
from .csv_export import unescape_formula

OWN = "own:"  # before the heading of a branch's own column, as a use
MOST_URL_COLUMNS = 100
_NEEDS_HEADER = (
    f"Add a first line that names the columns: {', '.join(HEADINGS)}. Only urn is needed."
)
_TITLE = re.compile(
    r"(?<![^\W_])(?:tit(?:le|el|re|olo|ul)|t[ií]tulo|tytuł|tittel|otsikko|nimeke|label|name|"
    r"bezeichnung|namn|navn|naam|nom|nome|nombre|název|nazwa|verk|werk|work|название)(?![^\W_])",
    re.I,
)


class Choices(NamedTuple):
    """What a person has said of how to read a file."""

    sheet: str = ""
    uses: Sequence[tuple[str, str]] = ()  # a use, and the heading or "#number" of its column
    keeps: bool = False  # every other column becomes one of the branch's own
    guesses: bool = False  # they will see each use, so one may be proposed from a column's values
    blank_erases: bool = True
    encoding: str | None = None


@dataclass
class FileColumn:
    """`use` is one of HEADINGS, OWN with a heading, or "" for a column that is left out."""

    at: int
    heading: str
    samples: list[str]
    use: str = ""
    own: str = ""  # its use if it is kept

    @property
    def likely_use(self) -> str:
        samples = {each.lower() for each in self.samples}
        if samples and all(is_link(each) or getattr(each, "link", "") for each in self.samples):
            return "url"
        if samples and samples <= {*NameState.values, *Standing.values}:
            return "state"
        return "title" if _TITLE.search(self.heading) else ""

    @property
    def option(self) -> str:
        """The option of import_names that would use it."""
        return f"--column {shlex.quote(f'{self.likely_use}={self.heading}')}"

    def holds(self, test: Callable[[str], object]) -> bool:
        """Return whether most of its samples pass a test."""
        return 2 * sum(bool(test(each)) for each in self.samples) > len(self.samples)


class Layout:
    """The columns of a table, from its first rows. `question` says what keeps it from being read.

    `declared` has the headings of the columns that branches have, by their lower case.
    """

    def __init__(self, top: list[Cells], choices: Choices, declared: Mapping[str, str]) -> None:
        self.choices, self.notes, self.question = choices, list[str](), ""
        at = _header_row(top, choices)
        self.header = [] if at is None else top[at][1]
        self.body = top if at is None else top[at + 1 :]
        self.width = len(self.header) or max(len(cells) for _, cells in top)
        self.columns = self._columns()
        for column in self.columns:
            folded = column.heading.casefold()
            known = OWN + declared[folded] if folded in declared else ""
            column.use = built_in_heading(column.heading) or known
        self._name_own_columns(declared)
        self._choose()
        if not any(each.use == "urn" for each in self.columns):
            self._find_urns(top)
        for column in self.ignored if choices.keeps else ():
            column.use = column.own
        self.question = self.question or self._repeated_use()

    @property
    def ignored(self) -> list[FileColumn]:
        return [each for each in self.columns if not each.use]

    @property
    def own_headings(self) -> tuple[str, ...]:
        return tuple(each.use[len(OWN) :] for each in self.columns if each.use.startswith(OWN))

    def _columns(self) -> list[FileColumn]:
        samples: dict[int, list[str]] = {}
        for _, cells in self.body:
            for at, cell in enumerate(cells[: self.width]):
                if cell.strip():
                    samples.setdefault(at, []).append(cell)
        headings = {
            at: one_line(unescape_formula(cell.strip()))[: limits.TITLE_LENGTH - 10]
            for at, cell in enumerate(self.header)
            if cell.strip()
        }
        return [
            FileColumn(at, headings.get(at) or f"Column {at + 1}", samples.get(at, []))
            for at in sorted({*samples, *headings})
        ]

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

    def _choose(self) -> None:
        chosen = {}
        by_number = {f"#{each.at + 1}": each for each in self.columns}
        for use, wanted in self.choices.uses:
            named = (c for c in self.columns if c.heading.casefold() == one_line(wanted).casefold())
            if (column := by_number.get(wanted) or next(named, None)) is None:
                listed = _listed(self.columns)
                raise Refused(f"No column is headed {quote_excerpt(wanted)}. There are {listed}.")
            chosen[column.at] = use
        for column in self.columns:
            is_displaced = column.use != "url" and column.use in chosen.values()
            column.use = chosen.get(column.at, "" if is_displaced else column.use)
            if chosen.get(column.at) == "" and self.choices.keeps:
                column.own = ""

    def _find_urns(self, top: list[Cells]) -> None:
        free = [each for each in self.columns if each.use != "successor"]
        found = [c for c in free if c.holds(is_urn)] or [c for c in free if c.holds(urn_within)]
        if not self.header and self.width == 1 and any(map(urn_within, self.columns[0].samples)):
            self.columns[0].use = "urn"
        elif found[1:]:
            self.question = f"Several columns hold URNs: {_listed(found)}. Say which has the names."
            self._advise(found[0])
        elif found and (self.header or self.choices.guesses):
            found[0].use = "urn"
            self.notes.append(f"The names are taken from the column “{found[0].heading}”.")
            self._guess()
        elif found:
            self.question = f"This looks like a table with no header. {_NEEDS_HEADER}"
        else:
            self.question = _no_urns(top)

    def _advise(self, column: FileColumn) -> None:
        if not self.choices.guesses:
            option = shlex.quote(f"urn={column.heading}")
            self.question += f" Head it “urn”, or pass an option such as --column {option}"

    def _guess(self) -> None:
        for column in self.ignored if self.choices.guesses and not self.choices.uses else ():
            if all(each.use != column.likely_use for each in self.columns):
                column.use = column.likely_use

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


def is_header(cells: list[str], choices: Choices) -> bool:
    """Return whether a row has the heading of the names, which is "urn" unless one was chosen."""
    chosen = [each for use, each in choices.uses if use == "urn" and not each.startswith("#")]
    wanted = one_line(chosen[0]).casefold() if chosen else "urn"
    return any(" ".join(cell.split()).casefold() == wanted for cell in cells)


def _header_row(top: list[Cells], choices: Choices) -> int | None:
    first = next((at for at, (_, cells) in enumerate(top) if any(map(urn_within, cells))), None)
    at = next((at for at, (_, cells) in enumerate(top) if is_header(cells, choices)), None)
    if at is not None:
        if lost := next((line for line, cells in top[:at] if is_urn(cells[0])), None):
            raise Refused(
                f"Line {lost} holds a name, but the header is on line {top[at][0]}. Move the "
                "header up."
            )
        return at
    # Of the rows above the first name, it is the fullest. A mistyped name is no heading.
    fullness = {
        at: sum(bool(cell.strip()) for cell in cells)
        for at, (_, cells) in enumerate(top[:first])
        if not any(is_link(cell) or re.search(r"\w:\S+:\w", cell) for cell in cells)
    }
    fullest = max(fullness, key=fullness.__getitem__, default=None)
    is_list = all(len(cells) == 1 for _, cells in top)
    if fullest is None or (fullest > 0 if is_list else fullness[fullest] == 1):
        return None
    return fullest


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
