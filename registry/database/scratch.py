"""A private table on disk, for sorting more names than should be held in memory."""

import sqlite3


def scratch_database() -> sqlite3.Connection:
    """Return a connection to a new database in the temporary folder, which closing it deletes."""
    scratch = sqlite3.connect("", isolation_level=None)
    scratch.executescript(
        "PRAGMA journal_mode = OFF; PRAGMA temp_store = FILE; PRAGMA cache_size = -2000; BEGIN"
    )
    return scratch
