"""Empty SQLite's write-ahead log (its -wal file) after a takedown.

The log keeps earlier versions of rows, so it would still hold the text that was redacted.
"""

import sqlite3
from contextlib import closing

from django.db import connection

WAIT_SECONDS = 1  # how long to wait for readers. It is short, since writers are blocked meanwhile.


def empty_the_log() -> bool:
    """Move the log into the database's file, and return whether it is now empty.

    It cannot be emptied while another connection still reads from it.
    """
    if connection.in_atomic_block:  # Nothing is committed yet, so there is nothing to empty.
        return True
    # Open a separate connection, because Django's has a much longer timeout than WAIT_SECONDS.
    name = connection.settings_dict["NAME"]
    with closing(sqlite3.connect(name, timeout=WAIT_SECONDS, uri=True)) as own:
        is_busy, _, _ = own.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    return not is_busy
