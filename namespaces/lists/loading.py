"""Load a file of names: check all of it first, then write it in short transactions."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from namespaces.lists.files.bad_rows import bad_row_lines
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.state_words import StateWord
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

CHUNK = 2_000
CHUNK_BYTES = 2**21
ROWS_A_REPORT = 100
MOST_ASKED = 20  # columns with state words

Counting = Callable[[int], object]
Notes = dict[int, list[RowWarning]]  # by line


class Load:
    """One file on its way in. Its rows wait in a table on disk, until the load is closed.

    They are taken in the order of their keys, which brings repeats together and lets the
    database append to its index. The report shows `most` rows of each cause. `how_to_allow`
    tells how to say that a doubtful name is meant.
    """

    def __init__(self, file: NameFile, by: Actor, how_to_allow: str, most: int | None) -> None:
        self.file, self.by, choices = file, by, file.table.choices
        self.write_options = WriteOptions(
            update=choices.may_update,
            only_update=choices.only_update,
            from_file=True,
            reason=choices.reason,
            declares=file.layout.headings_to_declare,
            allow_doubtful=choices.allow_doubtful,
            how_to_allow=how_to_allow,
        )
        self._scratch = scratch_database()
        self._scratch.execute("CREATE TABLE rows (key, line, row)")
        self._scratch.execute(
            "CREATE TABLE state_words (number, heading, line INTEGER PRIMARY KEY, text)"
        )
        self.report = Report(self._scratch, most)
        self._checked = WritePlanner(by, self.write_options, self._pending)
        # The kinds that all values so far would fit, for each column that may be declared.
        self._kinds = {heading: {"link", "date"} for heading in self.write_options.declares}

    def close(self) -> None:
        self._scratch.close()

    def read(self, progress: Counting = int) -> int:
        """Check each row by itself, and return how many pass."""
        count, problems, staged, has_successors = 0, list[RowError](), [], False
        for number, (line, given, notes, state_word) in enumerate(self.file, 1):
            if state_word:
                self._scratch.execute("INSERT INTO state_words VALUES (?, ?, ?, ?)", state_word)
            try:
                if isinstance(given, BadRow):
                    raise given
                row, key, fault = self._checked.keyed(read_row(line, given))
                staged.append((key, line, pickle.dumps((*row[1:], fault, notes))))
                has_successors = has_successors or bool(row.fields.get("successor"))
                count += 1
            except BadRow as error:
                problems.append(error.at(line))
            if not number % ROWS_A_REPORT:
                self._stage(staged, problems)
                progress(ROWS_A_REPORT)
        self._stage(staged, problems)
        if has_successors:
            self._scratch.execute("CREATE INDEX by_key ON rows (key, line)")
        return count

    def check(
        self,
        progress: Counting = int,
        replacing: Callable[[list[int]], Any] = len,
        first_rows: FirstRows | None = None,
    ) -> None:
        """Compare the rows with each other and with what is recorded, and write nothing.

        `replacing` is told the primary keys of the names that would be updated, and `first_rows`
        what would be written for each of those rows.
        """
        for chunk, notes in self._chunks():
            planned, problems = self._checked.plan(chunk)
            self.report.refuse(problems)
            self.report.count(planned)
            for each in planned:
                line = each.keyed.row.number
                self.report.describe(each, notes.get(line, ()), self._headings)
                if first_rows and line in first_rows.by_line:
                    first_rows.show(each, self._headings(each.branch) if each.branch else {})
            self._narrow_kinds(planned)
            harmless = [[each.keyed.row.number] for each in planned if not each.publishes]
            self._scratch.executemany("DELETE FROM state_words WHERE line = ?", harmless)
            replacing([each.name.pk for each in planned if each.name and each.outcome == UPDATED])
            progress(len(chunk))

    def state_words(self) -> list[StateWord]:
        """Return the first cell of each column that speaks against publishing its row's name.

        While there is one, nothing may be written. The column's other words may mean as much, so
        it would not be enough to skip those rows.
        """
        # With min(), SQLite takes the other values from the row that has the least.
        query = "SELECT number, heading, min(line), text FROM state_words GROUP BY number LIMIT ?"
        return [StateWord(*each) for each in self._scratch.execute(query, [MOST_ASKED])]

    def new_columns(self) -> list[Column]:
        """Return the columns that writing would declare, each on the topmost branch to lack it."""
        columns, met = [], sorted(self._checked.rules.values(), key=lambda e: e.branch.prefix)
        for heading, kinds in self._kinds.items():
            kind, above = next(iter(kinds)) if len(kinds) == 1 else "text", "\0"
            # In a parent's download, a child's column is blank in the parent's own rows.
            is_new = not any(heading.casefold() in each.columns for each in met)
            for rules in met:
                is_needed = heading in rules.lacking and (rules.lacking[heading] or is_new)
                is_inherited = rules.branch.prefix.startswith(above)
                if is_needed and not is_inherited and self.by.maintains(rules.branch):
                    columns.append(Column(branch=rules.branch, label=heading, kind=kind))
                    above = rules.branch.prefix
        return columns

    def write(
        self,
        batch: NameBatch,
        progress: Counting = int,
        job: Progress = NO_PROGRESS,
        require: Check | None = None,
    ) -> None:
        """Write every row that is still good, and report any that has gone bad meanwhile.

        Raises CutShort if it ends early, as it does once `require` refuses.
        """
        write_options = self.write_options._replace(declares=())
        with in_steps(batch, self.by, job, require=require) as step:
            declare_columns(self.new_columns(), self.by, batch)
            self.report.outcomes.clear()
            for chunk, _ in self._chunks():
                with step(*{each.row.nid for each in chunk}):
                    now = WritePlanner(self.by, write_options, self._pending)
                    planned, problems = now.plan(now.rekeyed(chunk, self._checked))
                    now.store(planned, batch)
                self.report.refuse(problems)
                self.report.count(planned)
                progress(len(chunk))

    def write_bad_rows(self, output: IO[bytes], progress: Counting = int) -> None:
        """Write each bad row as CSV, after its line and its reason."""
        for line in bad_row_lines(self.file, self.report.problem_on):
            output.write(line.encode(errors="replace"))
            progress(1)

    def _stage(self, staged: list[Any], problems: list[RowError]) -> None:
        self._scratch.executemany("INSERT INTO rows VALUES (?, ?, ?)", staged)
        self.report.refuse(problems)
        staged.clear()
        problems.clear()

    def _pending(self, key: str) -> Row | None:
        found = self._scratch.execute("SELECT line, row FROM rows WHERE key = ?", [key]).fetchone()
        return found and Row(found[0], *pickle.loads(found[1])[:3])

    def _headings(self, branch: Branch) -> dict[str, str]:
        return {each.key: each.label for each in self._checked.rules[branch.pk].columns.values()}

    def _narrow_kinds(self, planned: list[PlannedWrite]) -> None:
        for heading, kinds in self._kinds.items():
            if kinds:
                texts = {each.values.get("fields", {}).get(heading) for each in planned} - {None}
                kinds -= {kind for kind in kinds if not all(_is(kind, text) for text in texts)}

    def _chunks(self) -> Iterator[tuple[list[KeyedRow], Notes]]:
        """Yield the rows in the order of their keys, with all those of one key in one chunk."""
        rows = self._scratch.execute("SELECT key, line, row FROM rows ORDER BY key, line")
        chunk, notes, size = list[KeyedRow](), Notes(), 0
        for key, line, stored in rows:
            if (len(chunk) >= CHUNK or size > CHUNK_BYTES) and key != chunk[-1].key:
                yield chunk, notes
                chunk, notes, size = [], {}, 0
            size += len(stored)
            nid, urn, fields, fault, mended = pickle.loads(stored)
            chunk.append(KeyedRow(Row(line, nid, urn, fields), key, fault))
            if mended:
                notes[line] = mended
        if chunk:
            yield chunk, notes


def _is(kind: str, text: str) -> bool:
    """Return whether a column of this kind would hold a text just as it is."""
    if kind == "link":
        return bool(is_plain_address(text)) or (not address_fault(text) and as_uri(text) == text)
    with suppress(ValueError):
        return "-" in text and iso_date(text[:20]) == text
    return False
