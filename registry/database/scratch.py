"""Make temporary SQLite databases on disk, and recognise when that disk is full.

Work such as an import uses one to hold and sort more names than would fit in memory.
"""

import errno
import os
import sqlite3


def is_out_of_room(error: BaseException) -> bool:
    """Return whether a file or a scratch database could not be written for lack of space.

    The site's own database raises Django's errors, which are not counted here.
    """
    if isinstance(error, sqlite3.OperationalError):
        # SQLite reports a quota that is used up as a failed write.
        return error.sqlite_errorcode in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def no_room() -> str:
    """Return what to tell someone whose work has run out of room."""
    folder = os.environ.get("TMPDIR") or "/tmp and /var/tmp"
    return (
        f"The disk is full. This work needs room in the temporary folder ({folder}), so the "
        "site’s operator must free some there, or set TMPDIR to a folder that has more."
    )


def scratch_database() -> sqlite3.Connection:
    """Return a connection to a new temporary database, which is deleted when it is closed."""
    # An empty file name makes SQLite use a private file in the temporary folder.
    scratch = sqlite3.connect("", isolation_level=None)
    # The data is thrown away, so it needs no journal, and one transaction that is never committed.
    # Sorting is done on disk, and the cache is limited to about 2 MB.
    scratch.executescript(
        "PRAGMA journal_mode = OFF; PRAGMA temp_store = FILE; PRAGMA cache_size = -2000; BEGIN"
    )
    return scratch
