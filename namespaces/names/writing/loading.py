"""Load a file of names: check all of it first, then write it in short transactions."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from namespaces.locks import names_lock
from namespaces.rights import Actor
from registry.database.scratch import scratch_database

from .batches import CREATED, UNCHANGED, Batch, KeyedRow
from .rows import BadRow, Problem, Row, read_row

CHUNK = 2_000
MOST_SAMPLES = 20

Progress = Callable[[int], object]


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
        self._checked = Batch(by, update=update, from_file=True)
        self._scratch = scratch_database()
        self._scratch.execute("CREATE TABLE rows (key, line, row)")
        self._scratch.execute("CREATE TABLE problems (line INTEGER PRIMARY KEY, code, message)")

    def close(self) -> None:
        self._scratch.close()

    def read(
        self, rows: Iterable[tuple[int, dict[str, Any] | BadRow]], progress: Progress = int
    ) -> int:
        """Check each row by itself, and return how many pass."""
        count, remaining = 0, iter(rows)
        while chunk := list(islice(remaining, CHUNK)):
            staged, problems = [], []
            for line, given in chunk:
                try:
                    if isinstance(given, BadRow):
                        raise given
                    row, key, fault = self._checked.keyed(read_row(line, given))
                    staged.append((key, line, pickle.dumps((*row[1:], fault))))
                except BadRow as error:
                    problems.append(error.at(line))
            self._scratch.executemany("INSERT INTO rows VALUES (?, ?, ?)", staged)
            self._report(problems)
            count += len(staged)
            progress(len(chunk))
        return count

    def check(self, progress: Progress = int) -> None:
        """Compare the rows with each other and with what is recorded, and write nothing."""
        for chunk in self._chunks():
            planned, problems = self._checked.plan(chunk)
            self._report(problems)
            self.outcomes.update(each.outcome for each in planned if not each.is_repeat)
            changing = (each for each in planned if each.outcome != UNCHANGED)
            for each in islice(changing, MOST_SAMPLES - len(self.samples)):
                self.samples.append(
                    (each.urn, each.outcome, [] if each.outcome == CREATED else list(each.values))
                )
            progress(len(chunk))

    def write(self, progress: Progress = int) -> None:
        """Write every row that is still good, and report any that has gone bad meanwhile."""
        self.outcomes.clear()
        for chunk in self._chunks():
            nids = {each.row.nid for each in chunk}
            with names_lock(*nids):
                batch = Batch(self.by, update=self.update, from_file=True)
                if any(batch.snapshot(n).digest != self._checked.snapshot(n).digest for n in nids):
                    chunk = [batch.keyed(each.row) for each in chunk]
                planned, problems = batch.plan(chunk)
                batch.store(planned)
            self._report(problems)
            self.outcomes.update(each.outcome for each in planned if not each.is_repeat)
            progress(len(chunk))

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
        chunk: list[KeyedRow] = []
        for key, line, stored in rows:
            if len(chunk) >= CHUNK and key != chunk[-1].key:
                yield chunk
                chunk = []
            nid, urn, fields, fault = pickle.loads(stored)
            chunk.append(KeyedRow(Row(line, nid, urn, fields), key, fault))
        if chunk:
            yield chunk
