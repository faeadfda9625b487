"""How long a write waits for a lock, and how a long run of writes lets the others in."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError, connection, transaction

HOLDING_SECONDS = 0.4
# SQLite has no queue: a writer that waits tries again every tenth of a second.
GAP_SECONDS = 0.11


def set_lock_wait(seconds: float) -> None:
    """Say how long this thread may wait for a lock. Call it before the thread first connects."""
    connection.lock_seconds = seconds  # type: ignore[attr-defined]
    if connection.vendor == "sqlite":
        options = connection.settings_dict["OPTIONS"] | {"timeout": seconds}
        connection.settings_dict = connection.settings_dict | {"OPTIONS": options}


def limit_lock_wait() -> None:
    """Have this transaction wait for a lock only as long as its thread may. SQLite's always do."""
    seconds = getattr(connection, "lock_seconds", None)
    if seconds and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET LOCAL lock_timeout = {int(seconds * 1000)}")


@contextmanager
def without_waiting() -> Iterator[None]:
    """Make a small write in one transaction, or raise a busy error if SQLite's lock is held."""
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
        with without_waiting():
            return False
    except OperationalError:
        return True


def give_back_connection() -> None:
    """Return this thread's connection to its pool, before a wait for something else."""
    if connection.settings_dict["OPTIONS"].get("pool") and not connection.in_atomic_block:
        connection.close()


class Turns:
    """Enter it around each transaction of a long run. On SQLite it pauses now and then."""

    def __init__(self) -> None:
        self.held = 0.0  # the seconds spent in transactions since the last pause
        self.began = 0.0

    def __enter__(self) -> None:
        if self.held > HOLDING_SECONDS and connection.vendor == "sqlite":
            if not connection.in_atomic_block:  # Otherwise a pause would only hold the lock longer.
                time.sleep(GAP_SECONDS)
            self.held = 0
        self.began = time.monotonic()

    def __exit__(self, *error: object) -> None:
        self.held += time.monotonic() - self.began
