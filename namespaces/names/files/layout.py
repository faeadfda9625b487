"""Decide the use of each column of a table."""

import re
import shlex
from collections.abc import Callable, Container, Mapping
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
from .header import Uses, header_row

OWN = "own:"  # before the heading of a branch's own column, as a use
MOST_URL_COLUMNS = 100
STATE_WORDS = (*NameState.values, *Standing.values)
BAD_ROW_HEADINGS = ("Line in the file", "Why it is refused")  # They are never read back.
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
    uses: Uses = ()
    keeps: bool = False  # every other column becomes one of the branch's own
    guesses: bool = False  # they will see each use, so one may be proposed from a column's values
    blank_erases: bool = True
    encoding: str | None = None
    states: Mapping[str, str] = {}  # what each of the file's own words means, by its lower case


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
        samples = {each.strip().lower() for each in self.samples}
        if samples and all(is_link(each) or getattr(each, "link", "") for each in self.samples):
            return "url"
        if "reserved" in samples or (samples and samples <= set(STATE_WORDS)):
            return "state"
        return "title" if _TITLE.search(self.heading) else ""

    @property
    def option(self) -> str:
        """The option of import_names that would use it."""
        return f"--column {shlex.quote(f'{self.likely_use}={self.heading}')}"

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
        self.columns = self._columns()
        for column in self.columns:
            folded = column.heading.casefold()
            known = OWN + declared[folded] if folded in declared else ""
            column.use = built_in_heading(column.heading) or known
        self._name_own_columns(declared)
        self._choose()
        has_heading = any(each.use == "urn" for each in self.columns)
        if not has_heading:
            self._find_urns(top)
        for column in self.ignored:
            if column.at + 1 in hidden:
                self.notes.append(f"The column “{column.heading}” is hidden, so it is left out.")
                self._settled.add(column.at)
        self._guess(is_wanted=choices.keeps or not has_heading)
        for column in self.ignored if choices.keeps else ():
            if column.at not in self._settled:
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
            if headings.get(at) not in BAD_ROW_HEADINGS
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
        self._settled = set(chosen)  # Nothing is proposed for these.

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
        elif found:
            self.question = f"This looks like a table with no header. {_NEEDS_HEADER}"
        else:
            self.question = _no_urns(top)

    def _advise(self, column: FileColumn) -> None:
        if not self.choices.guesses:
            option = shlex.quote(f"urn={column.heading}")
            self.question += f" Head it “urn”, or pass an option such as --column {option}"

    def _guess(self, is_wanted: bool) -> None:
        """Propose uses to a person who will see them. A column of states is never passed over."""
        for column in self.ignored:
            use = column.likely_use
            if column.at in self._settled or any(each.use == use for each in self.columns if use):
                continue
            if self.choices.guesses:
                column.use = use if is_wanted or use == "state" else ""
            elif is_wanted and "reserved" in (each.strip().lower() for each in column.samples):
                self.question = self.question or (
                    f"The column “{column.heading}” says that some names are reserved, and they "
                    f"would be published. Pass {column.option}, or give it another use."
                )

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
