"""Gather what a load would do, for the upload's preview and the output of `import_names`.

Rows are grouped by "cause": an outcome such as "new-public", a piece of advice, or the reason why a
row is refused. Each cause has a code and a title. The rows wait on disk, as they may be millions.
"""

import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from django.utils.text import Truncator, get_text_list

from namespaces.models.name_fields import BY_KEY
from namespaces.names.writing.doubts import DOUBTS
from namespaces.names.writing.outcomes import CREATED, UNCHANGED, UPDATED, PlannedWrite
from namespaces.names.writing.problems import RowError, RowWarning
from namespaces.names.writing.storage import changes_between

SHOWN_CHARACTERS = 200  # of a value
# The titles of the causes, by their codes. First, what will happen to a good row.
OUTCOMES = {
    "new-public": "New public names, which can never be deleted",
    "withdrawal": "Names that will be withdrawn",
    "erasure": "Names that will lose a value",
    "change": "Names that will change",
    "new-reserved": "New reserved names",
}
# Signs that a name is wrong, although it will be written. DOUBTS are the likely typing errors,
# which are only warnings if the user has allowed them, and are otherwise refusals.
_WARNINGS = {"nss-advice": "Names that go against their namespace’s advice", **DOUBTS}
# Lesser advice, which mostly says how a cell was corrected.
_REMARKS = {
    "successor-unrecorded": "Successors that are not recorded",
    "column-ignored": "Cells that are left out",
    "urn-unwrapped": "Names that are taken out of a link",
    "urn-encoded": "Names whose letters are percent-encoded",
    "url-space": "Addresses with a space",
}
ADVICE = _WARNINGS | _REMARKS
# Why a row is refused.
REFUSALS = {
    **DOUBTS,
    "urn-syntax": "Not a URN",
    "urn-missing": "No URN",
    "nonconforming": "Not valid in the namespace",
    "branch-grammar": "Against the branch’s grammar",
    "outside-token": "Outside this branch",
    "not-yours": "In someone else’s branch",
    "duplicate": "Rows that clash",
    "exists": "Already recorded, with other details",
    "not-recorded": "Not recorded",
    "withdrawn": "Names that have been withdrawn",
    "state-invalid": "An unknown state",
    "state-change": "A state that the name cannot get",
    "reason-missing": "Withdrawn with no reason",
    "not-withdrawn": "A reason for a name that is not withdrawn",
    "too-long": "Too long",
    "too-many-cells": "More cells than headings",
    "not-assigned": "Details that a reserved name cannot have",
    "standing-invalid": "An unknown standing",
    "successor-invalid": "A bad successor",
    "nid-unregistered": "In a namespace that is not registered",
    "no-branch": "In no branch",
    "urn-component": "A name followed by ? or #",
    "too-many-urls": "Too many addresses",
    "url-loop": "An address that leads back to its name",
    "url-invalid": "A bad address",
    "date-invalid": "A bad date",
    "value-invalid": "A value that does not fit its column",
    "value-missing": "A required value is missing",
    "row-hidden": "Hidden rows",
    "column-hidden": "A value in a hidden column",
    "cell-error": "A cell with an error",
    "cell-format": "A cell whose format cannot be read",
    "cell-struck": "A cell that is struck through",
    "cell-unchecked": "A cell that is still to be checked",
    "state-missing": "Rows whose state is in a heading",
    "encoding-unknown": "A letter that only the file’s encoding could tell",
    "link-formula": "A link that a formula works out",
}
# The order in which causes are shown, with the gravest first.
_ORDER = [*_WARNINGS, "new-public", "withdrawal", "erasure", *_REMARKS, "change", "new-reserved"]


class Line(NamedTuple):
    """One row of the file, as the report shows it."""

    number: int
    text: str
    changes: list[tuple[str, str, str]]  # each changed field's label, old value and new value


class Cause(NamedTuple):
    """A group of rows. `total` counts them all, though `lines` may have only the first few."""

    code: str
    title: str
    total: int
    lines: Iterable[Line]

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
        deeds = [f"{verb} {count_of_names(count)}" for verb, count in counts.items() if count]
        return f"This file will {get_text_list([*deeds], 'and') or 'change nothing'}."

    @property
    def changes(self) -> int:
        """How many names are created or updated."""
        return self.outcomes[CREATED] + self.outcomes[UPDATED]

    def refuse(self, problems: Iterable[RowError]) -> None:
        """Note bad rows. Only the first problem of each row is kept."""
        insert = "INSERT OR IGNORE INTO problems VALUES (?, ?, ?)"
        rows = (problem[:3] for problem in problems)  # line, code and message
        self.problem_count += self._scratch.executemany(insert, rows).rowcount

    def count(self, writes: Iterable[PlannedWrite]) -> None:
        """Add writes to the totals. A row that exactly repeats an earlier one is not counted."""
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
            if self._count_row(code):
                self._add(code, line, message)
        if write.outcome == UNCHANGED:
            return
        code = _outcome(write)
        if self._count_row(code):
            changes = changes_between(write.old, write.values) if write.name else {}
            self._add(code, line, write.urn, shown_changes(changes, headings(write.branch)))

    def causes(self) -> Iterator[Cause]:
        """Yield the causes of the good rows, with the gravest first."""
        for code in _ORDER:
            if not self._totals[code]:
                continue
            query = "SELECT line, text, changes FROM lines WHERE code = ? ORDER BY line"
            rows = self._scratch.execute(query, [code])
            lines = (Line(line, text, json.loads(changes)) for line, text, changes in rows)
            yield Cause(code, (OUTCOMES | ADVICE)[code], self._totals[code], lines)

    def causes_of_bad_rows(self) -> Iterator[Cause]:
        """Yield the reasons for which rows are refused, in the order in which the file has them."""
        totals = "SELECT code, count(*) FROM problems GROUP BY code ORDER BY min(line)"
        for code, total in self._scratch.execute(totals).fetchall():
            query = "SELECT line, message FROM problems WHERE code = ? ORDER BY line LIMIT ?"
            rows = self._scratch.execute(query, [code, self.most or -1])  # -1 means no limit.
            title = REFUSALS.get(code, "Other bad rows")
            yield Cause(code, title, total, (Line(line, text, []) for line, text in rows))

    def problem_on(self, line: int) -> str:
        """Return why the row on a line is refused, or ""."""
        query = "SELECT message FROM problems WHERE line = ?"
        found = self._scratch.execute(query, [line]).fetchone()
        return str(found[0]) if found else ""

    def _count_row(self, code: str) -> bool:
        """Count one more row of a cause, and return whether that row is among those to keep."""
        self._totals[code] += 1
        return self.most is None or self._totals[code] <= self.most

    def _add(self, code: str, line: int, text: str, changes: Any = ()) -> None:
        row = code, line, text, json.dumps(changes)
        self._scratch.execute("INSERT INTO lines VALUES (?, ?, ?, ?)", row)


def count_of_names(count: int) -> str:
    return "1 name" if count == 1 else f"{count:,} names"


def shown_changes(
    changes: Mapping[str, Any], headings: Mapping[str, str]
) -> list[tuple[str, str, str]]:
    """Return the label, the old and the new text of each field and column that changes.

    `changes` maps each field's key to its old and new values. The extra columns are together under
    "fields", by their keys, and `headings` has their labels, as in {"c7": "Author"}. For example:

        {"title": ["Map", "Old map"], "fields": [{"c7": ""}, {"c7": "A. Smith"}]}
    """
    changed: list[tuple[str, Any, Any]] = []
    for key, old_and_new in changes.items():
        if key == "urls":
            changed.append((_label(key), *_shown_addresses(*old_and_new)))
        # "fields" and "depositor_id" are handled below. "deposits", which records who gave each
        # address, is not shown.
        elif key not in ("fields", "deposits", "depositor_id"):
            changed.append((_label(key), *old_and_new))
    # A write changes the depositor only when a repository takes a name over from the maintainers.
    if "depositor_id" in changes:
        changed.append((_label("belongs_to"), "the maintainers", "this depositor"))
    old, new = changes.get("fields", ({}, {}))
    changed += [(headings.get(key, key), old[key], new[key]) for key in old]
    return [(label, _shown(before), _shown(after)) for label, before, after in changed]


def _shown_addresses(old: list[str], new: list[str]) -> tuple[list[str], list[str]]:
    """Return the addresses before and after a change. Those that stay are only counted."""
    gone = [url for url in old if url not in new]
    added = [url for url in new if url not in old]
    if not (gone or added):  # Only their order changes.
        return old, new
    staying = len(old) - len(gone)
    kept = [f"({staying} unchanged)"] if staying else []
    return kept + gone, kept + added


def _label(key: str) -> str:
    return BY_KEY[key].label if key in BY_KEY else key.replace("_", " ").capitalize()


def _shown(value: Any) -> str:
    text = " ".join(value) if isinstance(value, list) else str(value or "")
    return Truncator(text).chars(SHOWN_CHARACTERS)


def _outcome(write: PlannedWrite) -> str:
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
