"""Limit how long a write waits for a lock, and make long work let other writers in.

SQLite has one write lock for the whole database, so most of this matters only there.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError, connection, transaction

# On SQLite, long work pauses for GAP_SECONDS once it has held the write lock for this long.
HOLDING_SECONDS = 0.4
# SQLite keeps no queue of writers. One that waits tries again every tenth of a second, so a pause
# must be a little longer than that.
GAP_SECONDS = 0.11


def set_lock_wait(seconds: float) -> None:
    """Set how long this thread may wait for a lock. Call it before the thread first connects."""
    connection.lock_seconds = seconds  # type: ignore[attr-defined]
    if connection.vendor == "sqlite":
        # All threads share the original dictionary, so change a copy.
        options = connection.settings_dict["OPTIONS"] | {"timeout": seconds}
        connection.settings_dict = connection.settings_dict | {"OPTIONS": options}


def limit_lock_wait() -> None:
    """Apply the limit from `set_lock_wait` to the current transaction.

    Only PostgreSQL needs this. On SQLite, the limit is already set on the whole connection.
    """
    seconds = getattr(connection, "lock_seconds", None)
    if seconds and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET LOCAL lock_timeout = {int(seconds * 1000)}")


@contextmanager
def without_waiting() -> Iterator[None]:
    """Run a small write in a transaction that waits at most 0.1 seconds for SQLite's lock.

    If the lock stays taken, OperationalError is raised. On PostgreSQL, or inside another
    transaction, the block just runs as it is.
    """
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    connection.ensure_connection()
    usual = int(connection.settings_dict["OPTIONS"]["timeout"] * 1000)
    connection.connection.execute("PRAGMA busy_timeout = 100")
    try:
        with transaction.atomic():
            yield
    finally:
        if connection.connection:
            connection.connection.execute(f"PRAGMA busy_timeout = {usual}")


def is_being_written() -> bool:
    """Return whether another connection holds SQLite's write lock for more than a moment."""
    try:
        with without_waiting():  # Here even an empty transaction takes SQLite's write lock.
            return False
    except OperationalError:
        return True


def give_back_connection() -> None:
    """Return this thread's connection to the pool, so that others can use it during a long wait."""
    if connection.settings_dict["OPTIONS"].get("pool") and not connection.in_atomic_block:
        connection.close()


class Turns:
    """Lets other writers take a turn during work that consists of many transactions.

        turns = Turns()
        for batch in batches:
            with turns, transaction.atomic():
                ...

    On SQLite, entering it sometimes sleeps, so that a waiting writer can take the lock.
    """

    def __init__(self) -> None:
        self.seconds_since_pause = 0.0  # counts only the time inside the `with` blocks
        self.entered_at = 0.0

    def __enter__(self) -> None:
        if self.seconds_since_pause > HOLDING_SECONDS and connection.vendor == "sqlite":
            if not connection.in_atomic_block:  # Otherwise a pause would only hold the lock longer.
                time.sleep(GAP_SECONDS)
            self.seconds_since_pause = 0
        self.entered_at = time.monotonic()

    def __exit__(self, *error: object) -> None:
        self.seconds_since_pause += time.monotonic() - self.entered_at
