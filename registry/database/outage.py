"""Tell a database that is busy, away or full from a fault in the code."""

import os
import time
import uuid

from django.core.cache import cache
from django.db import InterfaceError, OperationalError

from .waiting import without_waiting

ERRORS = (OperationalError, InterfaceError)
WRITE_EVERY_SECONDS = 2
# A full disk may still have room inside a page, so the probe is as large as a long template.
PROBE_BYTES = 48 * 1024

_writable_until = 0.0


def is_busy(error: BaseException | None) -> bool:
    """Return whether the database is well, and only waited too long for another writer."""
    driver = error.__cause__ if error else None
    is_locked = getattr(driver, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return is_locked or getattr(driver, "sqlstate", "") == "55P03"  # lock_not_available


def cause(error: BaseException) -> str:
    """Return the error's message on one line."""
    return " ".join(str(error).split())


def prove_writable() -> None:
    """Raise the database's error unless a write has just succeeded."""
    global _writable_until
    if time.monotonic() < _writable_until:
        return
    key = f"probe:{uuid.uuid4()}"
    with without_waiting():  # The cache would swallow the error that says it is only busy.
        if not cache.add(key, os.urandom(PROBE_BYTES), timeout=1):
            raise OperationalError("a test write failed")
        cache.delete(key)
    _writable_until = time.monotonic() + WRITE_EVERY_SECONDS


def forget_last_write() -> None:
    """Make the next call of prove_writable write again, since a request has met an outage."""
    global _writable_until
    _writable_until = 0.0
