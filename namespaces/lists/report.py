"""Gather what a load would do, for the upload's preview and the output of `import_names`.

Rows are grouped by "cause": an outcome such as "new-public", a piece of advice, or the reason why a
row is refused. Each cause has a code, and a title in `causes`. The rows wait on disk, as they may
be millions.
"""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from django.utils.text import get_text_list

from namespaces.names.writing.plans import CREATED, UNCHANGED, UPDATED, PlannedWrite
from namespaces.names.writing.problems import RowError, RowWarning
from namespaces.names.writing.steps import count_of_names
from namespaces.names.writing.storage import changes_between

from .causes import ADVICE, GRAVEST_FIRST, OUTCOMES, REFUSALS
from .shown_changes import shown_changes


class ReportLine(NamedTuple):
    """One row of the file, as the report shows it."""

    number: int
    text: str
    changes: list[tuple[str, str, str]]  # each changed field's label, old value and new value


class Cause(NamedTuple):
    """A group of rows. `total` counts them all, though `lines` may have only the first few."""

    code: str
    title: str
    total: int
    lines: Iterable[ReportLine]

    @property
    def is_advice(self) -> bool:
        return self.code in ADVICE


class Report:
    """What one load would do. The rows are kept in tables of `scratch`, a temporary database.

    Every bad row is kept. Of each other cause only the first `most` rows are kept, or all of them
    if `most` is None.
    """

    def __init__(self, scratch: sqlite3.Connection, most: int | None) -> None:
        self.most = most
        self._scratch = scratch
        self.outcomes = Counter[str]()  # names that are created, updated and unchanged
        self._totals = Counter[str]()  # rows, by the code of their cause
        self.problem_count = 0
        scratch.execute("CREATE TABLE problems (line INTEGER PRIMARY KEY, code, message)")
        scratch.execute("CREATE TABLE lines (code, line, text, changes)")

    @property
    def tally(self) -> str:
        """The counts as a phrase, such as "3 created, 1 updated, 0 unchanged"."""
        kinds = CREATED, UPDATED, UNCHANGED
        return ", ".join(f"{self.outcomes[kind]:,} {kind}" for kind in kinds)

    @property
    def summary(self) -> str:
        """What a load would do, as a sentence."""
        withdrawn = self._totals["withdrawal"]
        counts = {
            "add": self.outcomes[CREATED],
            "change": self.outcomes[UPDATED] - withdrawn,
            "withdraw": withdrawn,
        }
        actions = [f"{verb} {count_of_names(count)}" for verb, count in counts.items() if count]
        return f"This file will {get_text_list([*actions], 'and') or 'change nothing'}."

    @property
    def write_count(self) -> int:
        """How many names are created or updated."""
        return self.outcomes[CREATED] + self.outcomes[UPDATED]

    def refuse(self, problems: Iterable[RowError]) -> None:
        """Note bad rows. Only the first problem of each row is kept."""
        insert = "INSERT OR IGNORE INTO problems VALUES (?, ?, ?)"
        rows = (problem[:3] for problem in problems)  # line, code and message
        self.problem_count += self._scratch.executemany(insert, rows).rowcount

    def count(self, writes: Iterable[PlannedWrite]) -> None:
        """Add writes to `outcomes`. A row that exactly repeats an earlier one is not counted."""
        self.outcomes.update(write.outcome for write in writes if not write.is_repeat)

    def describe(
        self,
        write: PlannedWrite,
        notes: Iterable[RowWarning],
        headings: Callable[..., Mapping[str, str]],
    ) -> None:
        """File a good row under its outcome, and under each piece of advice about it.

        `notes` are the warnings from reading the row. `headings(branch)` returns the headings of a
        branch's extra columns, by the keys that they are stored under.
        """
        line = write.keyed.row.number
        for code, message in (*write.advice, *notes):
            if self._count_for_cause(code):
                self._keep_line(code, line, message)
        if write.outcome == UNCHANGED:
            return
        code = _outcome_code(write)
        if self._count_for_cause(code):
            changes = changes_between(write.old, write.values) if write.name else {}
            self._keep_line(code, line, write.urn, shown_changes(changes, headings(write.branch)))

    def causes(self) -> Iterator[Cause]:
        """Yield the causes of the good rows, with the gravest first."""
        for code in GRAVEST_FIRST:
            if not self._totals[code]:
                continue
            query = "SELECT line, text, changes FROM lines WHERE code = ? ORDER BY line"
            rows = self._scratch.execute(query, [code])
            lines = (ReportLine(line, text, json.loads(changes)) for line, text, changes in rows)
            yield Cause(code, (OUTCOMES | ADVICE)[code], self._totals[code], lines)

    def causes_of_bad_rows(self) -> Iterator[Cause]:
        """Yield the reasons for which rows are refused, in the order in which the file has them."""
        totals = "SELECT code, count(*) FROM problems GROUP BY code ORDER BY min(line)"
        for code, total in self._scratch.execute(totals).fetchall():
            query = "SELECT line, message FROM problems WHERE code = ? ORDER BY line LIMIT ?"
            rows = self._scratch.execute(query, [code, self.most or -1])  # -1 means no limit.
            title = REFUSALS.get(code, "Other bad rows")
            yield Cause(code, title, total, (ReportLine(line, text, []) for line, text in rows))

    def problem_on(self, line: int) -> str:
        """Return why the row on a line is refused, or ""."""
        query = "SELECT message FROM problems WHERE line = ?"
        found = self._scratch.execute(query, [line]).fetchone()
        return str(found[0]) if found else ""

    def _count_for_cause(self, code: str) -> bool:
        """Count one more row of a cause, and return whether that row is among those to keep."""
        self._totals[code] += 1
        return self.most is None or self._totals[code] <= self.most

    def _keep_line(self, code: str, line: int, text: str, changes: Any = ()) -> None:
        row = code, line, text, json.dumps(changes)
        self._scratch.execute("INSERT INTO lines VALUES (?, ?, ?, ?)", row)


def _outcome_code(write: PlannedWrite) -> str:
    """Return the key in OUTCOMES for a write that creates or changes a name."""
    if write.publishes:
        return "new-public"
    if write.outcome == CREATED:
        return "new-reserved"
    # For a recorded name, `write.values` has only the fields that change, and `write.old` has their
    # earlier values. "fields" holds the extra columns that are not blank.
    if "state" in write.values:  # Apart from publishing, withdrawal is the only change of state.
        return "withdrawal"
    lost_columns = write.old.get("fields", {}).keys() - write.values.get("fields", {}).keys()
    blanks_a_field = not all(write.values.values())
    return "erasure" if lost_columns or blanks_a_field else "change"
