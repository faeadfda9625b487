"""Load a file of names: check all of it first, then write it in short transactions.

The upload's jobs and the command `import_names` both take these steps:

    with closing(ListLoad(file, by, how_to_allow, most)) as load:
        load.read()         # validate each row by itself
        load.check()        # compare the rows with what is recorded, and fill `load.report`
        load.write(batch)   # unless the report or `load.warning_signs()` shows a reason to stop

A "warning sign" is a cell such as "reserved" outside the state column. It suggests that the row's
name should not be published. A file can also add extra columns to a branch, which is called
declaring them.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from namespaces.lists.files.bad_rows import bad_row_lines
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.warning_signs import WarningSign
from namespaces.models import Branch, Column, NameBatch
from namespaces.names.addresses import address_fault, as_uri, is_plain_address
from namespaces.names.branches.columns import declare_columns
from namespaces.names.writing.batches import WritePlanner
from namespaces.names.writing.outcomes import UPDATED, PlannedWrite, WriteOptions
from namespaces.names.writing.problems import BadRow, RowError, RowWarning
from namespaces.names.writing.rows import KeyedRow, Row, read_row
from namespaces.names.writing.steps import Check, in_steps
from namespaces.names.writing.values import iso_date
from namespaces.rights import Actor
from registry.database.scratch import scratch_database
from registry.jobs.running import NO_PROGRESS, Progress

from .first_rows import FirstRows
from .report import Report

# One transaction writes about this many rows, or about this many bytes if that comes first.
CHUNK = 2_000
CHUNK_BYTES = 2**21
PROGRESS_EVERY = 100  # Progress is reported each time this many rows have been read.
MOST_ASKED = 20  # The user is asked about warning signs in at most this many columns.

Counting = Callable[[int], object]  # a callback that is told how many more rows are done
Notes = dict[int, list[RowWarning]]  # warnings about what was corrected in each row, by line


def _ignore(_: object) -> None:
    """Stand in for a callback that the caller does not need."""


class ListLoad:
    """One file that is being loaded. Its rows wait in a temporary SQLite database until `close`.

    The rows are processed in the order of their equivalence keys. That brings rows for the same
    name together, and lets the site's database append to its index.

    The report lists at most `most` rows in each of its groups, or all of them for None.
    `how_to_allow` tells the user how to accept a name that looks mistyped, such as "pass
    --allow-doubtful".
    """

    def __init__(self, file: NameFile, by: Actor, how_to_allow: str, most: int | None) -> None:
        self.file = file
        self.by = by
        choices = file.table.choices
        self.write_options = WriteOptions(
            update=choices.may_update,
            only_update=choices.only_update,
            from_file=True,
            reason=choices.withdrawal_reason or choices.reason,
            declares=file.layout.headings_to_declare,
            allow_doubtful=choices.allow_doubtful,
            how_to_allow=how_to_allow,
        )
        self._scratch = scratch_database()
        # `row` is a pickle of the name's NID, URN, fields, fault and warnings: see `read`.
        self._scratch.execute("CREATE TABLE rows (key, line, row)")
        self._scratch.execute(
            "CREATE TABLE warning_signs (column_number, heading, line INTEGER PRIMARY KEY, text)"
        )
        self.report = Report(self._scratch, most)
        self._planner = WritePlanner(by, self.write_options, self._row_with_key)
        # A new column becomes a column of links or of dates if all its values fit that kind. For
        # each new heading, this holds the kinds that no value has ruled out yet.
        self._possible_kinds = {
            heading: {"link", "date"} for heading in self.write_options.declares
        }

    def close(self) -> None:
        self._scratch.close()

    def read(self, progress: Counting = _ignore) -> int:
        """Check each row by itself, store those that pass, and return how many passed."""
        count = 0
        problems: list[RowError] = []
        staged = []  # good rows that have yet to be stored
        has_successors = False
        for number, (line, given, notes, sign) in enumerate(self.file, 1):
            if sign:
                self._scratch.execute("INSERT INTO warning_signs VALUES (?, ?, ?, ?)", sign)
            try:
                if isinstance(given, BadRow):
                    raise given
                # `fault` is why the namespace's rules reject the name, or "". Such a row is stored
                # too, and `check` decides whether to refuse it.
                row, key, fault = self._planner.keyed(read_row(line, given))
                stored = pickle.dumps((row.nid, row.urn, row.fields, fault, notes))
                staged.append((key, line, stored))
                if row.fields.get("successor"):
                    has_successors = True
                count += 1
            except BadRow as error:
                problems.append(error.at(line))
            if number % PROGRESS_EVERY == 0:
                self._flush(staged, problems)
                progress(PROGRESS_EVERY)
        self._flush(staged, problems)
        if has_successors:  # `_row_with_key` will look up the successors' rows by key.
            self._scratch.execute("CREATE INDEX by_key ON rows (key, line)")
        return count

    def check(
        self,
        progress: Counting = _ignore,
        replacing: Callable[[list[int]], Any] = _ignore,
        first_rows: FirstRows | None = None,
    ) -> None:
        """Compare the rows with each other and with what is recorded, and write nothing.

        `replacing` is called with the primary keys of the names that would be updated. `first_rows`
        is an upload's preview, and is told what would be written for each row that it shows.
        """
        for chunk, notes in self._chunks():
            planned, problems = self._planner.plan(chunk)
            self.report.refuse(problems)
            self.report.count(planned)
            for write in planned:
                line = write.keyed.row.number
                self.report.describe(write, notes.get(line, ()), self._headings)
                if first_rows and line in first_rows.by_line:
                    first_rows.show(write, self._headings(write.branch) if write.branch else {})
            self._narrow_kinds(planned)
            # A word such as "reserved" matters only in a row that would publish its name.
            harmless = [[write.keyed.row.number] for write in planned if not write.publishes]
            self._scratch.executemany("DELETE FROM warning_signs WHERE line = ?", harmless)
            updates = [write for write in planned if write.outcome == UPDATED]
            replacing([write.name.pk for write in updates if write.name])
            progress(len(chunk))

    def warning_signs(self) -> list[WarningSign]:
        """Return the first warning sign of each column that has any.

        The caller must write nothing if there is one. Skipping those rows would not be enough,
        since the column may have other words with the same meaning that were not recognised.
        """
        # With min(line), SQLite takes `heading` and `text` from the row that has the lowest line.
        query = (
            "SELECT column_number, heading, min(line), text FROM warning_signs "
            "GROUP BY column_number LIMIT ?"
        )
        return [WarningSign(*row) for row in self._scratch.execute(query, [MOST_ASKED])]

    def new_columns(self) -> list[Column]:
        """Return the extra columns that writing would declare, as unsaved rows.

        Branches inherit columns, so each is declared only on the outermost branch that lacks it.
        """
        columns = []
        # The planner has a `rules` object for each branch that the file writes to. `rules.columns`
        # has the branch's existing columns. `rules.lacking` has the file's headings that the branch
        # lacks, and whether any of its rows fills each, as in {"Author": True}.
        # Sorting by prefix puts each branch just before the branches within it.
        all_rules = sorted(self._planner.rules.values(), key=lambda rules: rules.branch.prefix)
        for heading, kinds in self._possible_kinds.items():
            # Both kinds are left only if the column has no values, and then it is one of text.
            kind = next(iter(kinds)) if len(kinds) == 1 else "text"
            exists_elsewhere = any(heading.casefold() in rules.columns for rules in all_rules)
            declared_on = None  # the prefix of the last branch that got this column
            for rules in all_rules:
                if heading not in rules.lacking:
                    continue
                # The download of a parent branch includes its children's columns, which are blank
                # in the parent's rows. Loading that file must not add them to the parent.
                has_values = rules.lacking[heading]
                if exists_elsewhere and not has_values:
                    continue
                if declared_on and rules.branch.prefix.startswith(declared_on):
                    continue  # It inherits the column.
                if self.by.maintains(rules.branch):
                    columns.append(Column(branch=rules.branch, label=heading, kind=kind))
                    declared_on = rules.branch.prefix
        return columns

    def write(
        self,
        batch: NameBatch,
        progress: Counting = _ignore,
        job: Progress = NO_PROGRESS,
        require: Check | None = None,
    ) -> None:
        """Write every row that is still good, and report any that has gone bad meanwhile.

        `require` is called in each transaction, and raises if the actor may no longer write. If the
        work ends early, for that or another reason, this raises CutShort.
        """
        # The new columns are declared first, so the planner need not allow for missing ones.
        write_options = self.write_options._replace(declares=())
        with in_steps(batch, self.by, job, require=require) as step:
            declare_columns(self.new_columns(), self.by, batch)
            self.report.outcomes.clear()  # From here on, count what is really written.
            for chunk, _ in self._chunks():
                # Each step is one transaction, which locks the namespaces of this chunk's names.
                with step(*{keyed.row.nid for keyed in chunk}):
                    # Plan afresh, since rules and rights may have changed while the lock was free.
                    planner = WritePlanner(self.by, write_options, self._row_with_key)
                    planned, problems = planner.plan(planner.rekeyed(chunk, self._planner))
                    planner.store(planned, batch)
                self.report.refuse(problems)
                self.report.count(planned)
                progress(len(chunk))

    def write_bad_rows(self, output: IO[bytes], progress: Counting = _ignore) -> None:
        """Write the bad rows as CSV. Each starts with its line number and why it was refused."""
        for line in bad_row_lines(self.file, self.report.problem_on):
            output.write(line.encode(errors="replace"))
            progress(1)

    def _flush(self, staged: list[Any], problems: list[RowError]) -> None:
        """Move these rows and problems to disk, and empty both lists."""
        self._scratch.executemany("INSERT INTO rows VALUES (?, ?, ?)", staged)
        self.report.refuse(problems)
        staged.clear()
        problems.clear()

    def _row_with_key(self, key: str) -> Row | None:
        """Return the file's row with this key, if any.

        The planner asks this when a row names a successor, which may be new in the same file.
        """
        found = self._scratch.execute("SELECT line, row FROM rows WHERE key = ?", [key]).fetchone()
        if found is None:
            return None
        line, stored = found
        nid, urn, fields, _, _ = pickle.loads(stored)
        return Row(line, nid, urn, fields)

    def _headings(self, branch: Branch) -> dict[str, str]:
        """Return the headings of a branch's extra columns, by the columns' keys."""
        columns = self._planner.rules[branch.pk].columns.values()
        return {column.key: column.label for column in columns}

    def _narrow_kinds(self, planned: list[PlannedWrite]) -> None:
        """Rule out, for each new column, the kinds that some value in these rows does not fit."""
        for heading, kinds in self._possible_kinds.items():
            if kinds:
                # A column that is not declared yet has its values under its heading, as in
                # {"fields": {"Author": "A. Smith"}}. A blank cell is left out.
                texts = {write.values.get("fields", {}).get(heading) for write in planned} - {None}
                kinds -= {kind for kind in kinds if not all(_fits(kind, text) for text in texts)}

    def _chunks(self) -> Iterator[tuple[list[KeyedRow], Notes]]:
        """Yield the rows in chunks, ordered by key. Rows with the same key share a chunk."""
        rows = self._scratch.execute("SELECT key, line, row FROM rows ORDER BY key, line")
        chunk: list[KeyedRow] = []
        notes: Notes = {}
        size = 0
        for key, line, stored in rows:
            is_full = len(chunk) >= CHUNK or size > CHUNK_BYTES
            if is_full and key != chunk[-1].key:
                yield chunk, notes
                chunk = []
                notes = {}
                size = 0
            size += len(stored)
            nid, urn, fields, fault, row_notes = pickle.loads(stored)
            chunk.append(KeyedRow(Row(line, nid, urn, fields), key, fault))
            if row_notes:
                notes[line] = row_notes
        if chunk:
            yield chunk, notes


def _fits(kind: str, text: str) -> bool:
    """Return whether a column of this kind, "link" or "date", would store a text unchanged."""
    if kind == "link":
        return bool(is_plain_address(text)) or (not address_fault(text) and as_uri(text) == text)
    # A date needs a hyphen, so that a column of numbers such as 2021 is not taken for years.
    with suppress(ValueError):
        return "-" in text and iso_date(text[:20]) == text
    return False
