"""Recognise an outage: a database that is busy, unreachable or out of space.

Callers catch `ERRORS` to handle an outage differently from a bug, usually by trying again later.
A full disk still allows reading, so `prove_writable` makes a test write to detect one.
"""

import os
import time
import uuid

from django.core.cache import cache
from django.db import InterfaceError, OperationalError

from .waiting import without_waiting

ERRORS = (OperationalError, InterfaceError)
# `prove_writable` makes a test write, and trusts its success for this long.
WRITE_EVERY_SECONDS = 2
# The size of the test write. A small one could still fit into a half-empty page of the database
# when the disk is full, so this is as large as a long template.
PROBE_BYTES = 48 * 1024

_writable_until = 0.0


def is_busy(error: BaseException | None) -> bool:
    """Return whether the database is well, and only waited too long for another writer."""
    original = error.__cause__ if error else None  # Django wraps the driver's error in its own.
    if getattr(original, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
        return True
    return getattr(original, "sqlstate", "") == "55P03"  # PostgreSQL's lock_not_available


def cause(error: BaseException) -> str:
    """Return the error's message on one line."""
    return " ".join(str(error).split())


def prove_writable() -> None:
    """Make a test write, unless one has just succeeded. Raise OperationalError if it fails."""
    global _writable_until
    if time.monotonic() < _writable_until:
        return
    key = f"probe:{uuid.uuid4()}"
    # The test writes to Django's cache, which is a table in the database. But `cache.add` returns
    # False for any error, whether the database is full or only busy. `without_waiting` takes
    # SQLite's write lock first, so that a busy database raises its own error at that point.
    with without_waiting():
        if not cache.add(key, os.urandom(PROBE_BYTES), timeout=1):
            raise OperationalError("a test write failed")
        cache.delete(key)
    _writable_until = time.monotonic() + WRITE_EVERY_SECONDS


def forget_last_write() -> None:
    """Make the next call of prove_writable write again, since a request has met an outage."""
    global _writable_until
    _writable_until = 0.0
