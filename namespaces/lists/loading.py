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

from collections.abc import Callable
from typing import IO, Any

from namespaces.lists.files.bad_rows import bad_row_lines
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.warning_signs import WarningSign
from namespaces.models import Branch, Column, NameBatch
from namespaces.names.branches.columns import declare_columns
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import UPDATED, WriteOptions
from namespaces.names.writing.problems import BadRow, RowError, RowWarning
from namespaces.names.writing.rows import KeyedRow, read_row
from namespaces.names.writing.steps import Check, in_steps
from namespaces.rights import Actor
from registry.database.scratch import scratch_database
from registry.jobs.running import NO_PROGRESS, Progress

from .first_rows import FirstRows
from .new_columns import NewColumns
from .report import Report
from .staged_rows import StagedRows

PROGRESS_EVERY = 100  # Progress is reported each time this many rows have been read.
MOST_ASKED = 20  # The user is asked about warning signs in at most this many columns.

Counting = Callable[[int], object]  # a callback that is told how many more rows are done


def _ignore(_: object) -> None:
    """Stand in for a callback that the caller does not need."""


class ListLoad:
    """One file that is being loaded. Its rows wait in a temporary SQLite database until `close`.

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
        self._rows = StagedRows(self._scratch)
        self._scratch.execute(
            "CREATE TABLE warning_signs (column_number, heading, line INTEGER PRIMARY KEY, text)"
        )
        self.report = Report(self._scratch, most)
        # The planner decides what writing each row would do, or why the row is refused.
        self._planner = WritePlanner(by, self.write_options, self._rows.row_with_key)
        self._new_columns = NewColumns(self.write_options.declares, by)

    def close(self) -> None:
        self._scratch.close()

    def read(self, progress: Counting = _ignore) -> int:
        """Check each row by itself, store those that pass, and return how many passed."""
        count = 0
        # These two are moved to disk after every PROGRESS_EVERY rows.
        good: list[tuple[KeyedRow, list[RowWarning]]] = []
        problems: list[RowError] = []
        has_successors = False
        # `given` has the row's values by field, or is a BadRow if its cells could not be read.
        # `notes` are warnings about what was corrected, and `sign` is its warning sign, if any.
        for rows_read, (line, given, notes, sign) in enumerate(self.file, 1):
            if sign:
                self._scratch.execute("INSERT INTO warning_signs VALUES (?, ?, ?, ?)", sign)
            try:
                if isinstance(given, BadRow):
                    raise given
                # A name that its namespace's rules reject passes here. `check` decides about it.
                keyed = self._planner.keyed(read_row(line, given))
                good.append((keyed, notes))
                if keyed.row.fields.get("successor"):
                    has_successors = True
                count += 1
            except BadRow as error:
                problems.append(error.at(line))
            if rows_read % PROGRESS_EVERY == 0:
                self._flush(good, problems)
                progress(PROGRESS_EVERY)
        self._flush(good, problems)
        if has_successors:  # A successor may be new in the same file, so its row will be looked up.
            self._rows.index_by_key()
        return count

    def _flush(
        self, good: list[tuple[KeyedRow, list[RowWarning]]], problems: list[RowError]
    ) -> None:
        """Move these rows and problems to disk, and empty both lists."""
        self._rows.add(good)
        self.report.refuse(problems)
        good.clear()
        problems.clear()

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
        for chunk, notes in self._rows.chunks():
            planned, problems = self._planner.plan(chunk)
            self.report.refuse(problems)
            self.report.count(planned)
            for write in planned:
                line = write.keyed.row.number
                self.report.describe(write, notes.get(line, ()), self._headings)
                if first_rows and line in first_rows.by_line:
                    headings = self._headings(write.branch) if write.branch else {}
                    first_rows.apply_write(write, headings)
            self._new_columns.learn_from(planned)
            # A word such as "reserved" matters only in a row that would publish its name.
            harmless = [[write.keyed.row.number] for write in planned if not write.publishes]
            self._scratch.executemany("DELETE FROM warning_signs WHERE line = ?", harmless)
            updates = [write for write in planned if write.outcome == UPDATED]
            replacing([write.name.pk for write in updates if write.name])
            progress(len(chunk))

    def _headings(self, branch: Branch) -> dict[str, str]:
        """Return the headings of a branch's extra columns, by the columns' keys."""
        columns = self._planner.branch_planners[branch.pk].columns.existing.values()
        return {column.key: column.label for column in columns}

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
        """Return the extra columns that writing would declare, as unsaved rows."""
        planners = self._planner.branch_planners.values()
        return self._new_columns.to_declare(planner.columns for planner in planners)

    def write(
        self,
        batch: NameBatch,
        progress: Counting = _ignore,
        job: Progress = NO_PROGRESS,
        require: Check | None = None,
    ) -> None:
        """Write every row that is still good, and report any that has gone bad meanwhile.

        `require` is called in each transaction, and raises if the actor may no longer write. If the
        work ends early, for that or another reason, this raises CutShort. `job` is the Progress of
        the job that is writing, if there is one.
        """
        # The new columns are declared first, so the planner need not allow for missing ones.
        write_options = self.write_options._replace(declares=())
        with in_steps(batch, self.by, job, require=require) as step:
            declare_columns(self.new_columns(), self.by, batch)
            self.report.outcomes.clear()  # From here on, count what is really written.
            for chunk, _ in self._rows.chunks():
                # Each step is one transaction, which locks the namespaces of this chunk's names.
                with step(*{keyed.row.nid for keyed in chunk}):
                    # Plan afresh, since rules and rights may have changed while the lock was free.
                    planner = WritePlanner(self.by, write_options, self._rows.row_with_key)
                    # If the rules did change, the keys that `read` made must be made again too.
                    rows = planner.rekeyed(chunk, earlier=self._planner)
                    planned, problems = planner.plan(rows)
                    planner.store(planned, batch)
                self.report.refuse(problems)
                self.report.count(planned)
                progress(len(chunk))

    def write_bad_rows(self, output: IO[bytes], progress: Counting = _ignore) -> None:
        """Write the bad rows as CSV. Each starts with its line number and why it was refused."""
        for line in bad_row_lines(self.file, self.report.problem_on):
            output.write(line.encode(errors="replace"))
            progress(1)
