"""Keep a file's valid rows on disk, and give them back in the order of their equivalence keys.

That order brings rows for the same name together, and lets the site's database append to its index.

A KeyedRow is a Row (its line number, NID, URN and fields) with its key and its `fault`: why the
namespace's rules reject the name, or "". A row's "notes" are warnings about what was corrected.
"""

import pickle
import sqlite3
from collections.abc import Iterator

from namespaces.names.writing.problems import RowWarning
from namespaces.names.writing.rows import KeyedRow, Row

# A chunk is written in one transaction. It has about this many rows, or about this many bytes if
# that comes first.
CHUNK = 2_000
CHUNK_BYTES = 2**21

Notes = dict[int, list[RowWarning]]  # the notes of each row that has any, by its line number


class StagedRows:
    """The rows of one file, in a table of `scratch`, a temporary database."""

    def __init__(self, scratch: sqlite3.Connection) -> None:
        self._scratch = scratch
        # `row` is a pickle of the name's NID, URN, fields, fault and notes.
        scratch.execute("CREATE TABLE rows (key, line, row)")

    def add(self, rows: list[tuple[KeyedRow, list[RowWarning]]]) -> None:
        """Store rows, each with its notes."""
        records = [
            (key, row.number, pickle.dumps((row.nid, row.urn, row.fields, fault, notes)))
            for (row, key, fault), notes in rows
        ]
        self._scratch.executemany("INSERT INTO rows VALUES (?, ?, ?)", records)

    def index_by_key(self) -> None:
        """Make `row_with_key` fast. Call this after the last row has been added."""
        self._scratch.execute("CREATE INDEX by_key ON rows (key, line)")

    def row_with_key(self, key: str) -> Row | None:
        """Return the file's row with this key, if any.

        The planner asks this when a row names a successor, which may be new in the same file.
        """
        found = self._scratch.execute("SELECT line, row FROM rows WHERE key = ?", [key]).fetchone()
        if found is None:
            return None
        line, stored = found
        nid, urn, fields, _, _ = pickle.loads(stored)
        return Row(line, nid, urn, fields)

    def chunks(self) -> Iterator[tuple[list[KeyedRow], Notes]]:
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
