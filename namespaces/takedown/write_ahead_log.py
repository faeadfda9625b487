"""Make SQLite forget earlier versions of rows, which stay in its -wal file."""

import sqlite3
from contextlib import closing

from django.db import connection

WAIT_SECONDS = 1  # Writers wait meanwhile.


def empty_the_log() -> bool:
    """Move the log into the database's file, and return whether it is now empty.

    It cannot be emptied while another connection still reads from it.
    """
    if connection.in_atomic_block:  # Nothing of this transaction is in the log yet.
        return True
    # Django's own connection would wait, and make writers wait, for much longer.
    name = connection.settings_dict["NAME"]
    with closing(sqlite3.connect(name, timeout=WAIT_SECONDS, uri=True)) as own:
        is_busy, _, _ = own.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    return not is_busy
