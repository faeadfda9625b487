"""Load a file of names: check all of it first, then write it in short transactions."""

import datetime
import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from namespaces.locks import names_lock
from namespaces.rights import Actor
from registry.database.scratch import scratch_database
from registry.database.waiting import Turns

from .batches import CREATED, UNCHANGED, UPDATED, Batch, KeyedRow
from .rows import BadRow, Problem, Row, read_row

CHUNK = 2_000
CHUNK_BYTES = 2**21
ROWS_A_REPORT = 100
MOST_SAMPLES = 20

Counting = Callable[[int], object]


class Load:
    """One file on its way in. Its rows wait in a table on disk, until the load is closed.

    They are taken in the order of their keys, which brings repeats together and lets the
    database append to its index.
    """

    def __init__(self, by: Actor, *, update: bool) -> None:
        self.by, self.update = by, update
        self.outcomes: Counter[str] = Counter()
        self.samples: list[tuple[str, str, list[str]]] = []  # URN, outcome, changed fields
        self.problem_count = 0
        self.last_changed: tuple[datetime.datetime, str] | None = None  # of those it would update
        self._checked = Batch(by, update=update, from_file=True)
        self._scratch = scratch_database()
        self._scratch.execute("CREATE TABLE rows (key, line, row)")
        self._scratch.execute("CREATE TABLE problems (line INTEGER PRIMARY KEY, code, message)")

    def close(self) -> None:
        self._scratch.close()

    def read(
        self, rows: Iterable[tuple[int, dict[str, Any] | BadRow]], progress: Counting = int
    ) -> int:
        """Check each row by itself, and return how many pass."""
        count, problems = 0, list[Problem]()
        for number, (line, given) in enumerate(rows, 1):
            try:
                if isinstance(given, BadRow):
                    raise given
                row, key, fault = self._checked.keyed(read_row(line, given))
                staged = key, line, pickle.dumps((*row[1:], fault))
                self._scratch.execute("INSERT INTO rows VALUES (?, ?, ?)", staged)
                count += 1
            except BadRow as error:
                problems.append(error.at(line))
            if not number % ROWS_A_REPORT:
                self._report(problems)
                problems.clear()
                progress(ROWS_A_REPORT)
        self._report(problems)
        return count

    def check(self, progress: Counting = int) -> None:
        """Compare the rows with each other and with what is recorded, and write nothing."""
        for chunk in self._chunks():
            planned, problems = self._checked.plan(chunk)
            self._report(problems)
            self.outcomes.update(each.outcome for each in planned if not each.is_repeat)
            updated = [(e.name.updated, e.urn) for e in planned if e.name and e.outcome == UPDATED]
            self.last_changed = max(filter(None, [self.last_changed, *updated]), default=None)
            changing = (each for each in planned if each.outcome != UNCHANGED)
            for each in islice(changing, MOST_SAMPLES - len(self.samples)):
                self.samples.append(
                    (each.urn, each.outcome, [] if each.outcome == CREATED else list(each.values))
                )
            progress(len(chunk))

    def write(self, progress: Counting = int) -> None:
        """Write every row that is still good, and report any that has gone bad meanwhile."""
        self.outcomes.clear()
        turns = Turns()
        for chunk in self._chunks():
            with turns, names_lock(*{each.row.nid for each in chunk}):
                batch = Batch(self.by, update=self.update, from_file=True)
                planned, problems = batch.plan(batch.rekeyed(chunk, self._checked))
                batch.store(planned)
            self._report(problems)
            self.outcomes.update(each.outcome for each in planned if not each.is_repeat)
            progress(len(chunk))

    @property
    def tally(self) -> str:
        return ", ".join(
            f"{self.outcomes[each]:,} {each}" for each in (CREATED, UPDATED, UNCHANGED)
        )

    def problems(self) -> Iterator[Problem]:
        return (
            Problem(*row) for row in self._scratch.execute("SELECT * FROM problems ORDER BY line")
        )

    def _report(self, problems: list[Problem]) -> None:
        insert = "INSERT OR IGNORE INTO problems VALUES (?, ?, ?)"
        self.problem_count += self._scratch.executemany(
            insert, (each[:3] for each in problems)
        ).rowcount

    def _chunks(self) -> Iterator[list[KeyedRow]]:
        """Yield the rows in the order of their keys, with all those of one key in one chunk."""
        rows = self._scratch.execute("SELECT key, line, row FROM rows ORDER BY key, line")
        chunk, size = list[KeyedRow](), 0
        for key, line, stored in rows:
            if (len(chunk) >= CHUNK or size > CHUNK_BYTES) and key != chunk[-1].key:
                yield chunk
                chunk, size = [], 0
            size += len(stored)
            nid, urn, fields, fault = pickle.loads(stored)
            chunk.append(KeyedRow(Row(line, nid, urn, fields), key, fault))
        if chunk:
            yield chunk
