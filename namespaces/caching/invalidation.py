"""Tell the caches in memory whether the registry has changed.

Each write under `registry_lock` stores a new random stamp in the one Ledger row. The row has a
second stamp for the index of NIDs, which fewer writes change. A cache notes the stamp with which it
was filled, and is out of date once `current()` gives another. The row is read at most ten times a
second, so another process's write is noticed within a tenth of a second.
"""

import time
import uuid
from typing import NamedTuple

from namespaces.models import Ledger

POLL_SECONDS = 0.1


class Stamps(NamedTuple):
    everything: uuid.UUID  # changes with every write under the lock
    nid_index: uuid.UUID | None  # changes only with those that may touch a NID, a rule or a branch


_seen: tuple[float, Stamps] | None = None  # when the row was last read, and what it held
_expired_at = 0.0  # when `expire` was last called. Stamps that were read before then are not used.


def current() -> Stamps:
    """Return the stamps, from memory if they were read a moment ago."""
    global _seen
    if stamps := fresh():
        return stamps
    # The time is taken first. If `expire` is called during the query, the result counts as expired.
    read_at = time.monotonic()
    stamps = Stamps(*Ledger.objects.values_list("stamp", "index_stamp").get())
    _seen = (read_at, stamps)
    return stamps


def fresh() -> Stamps | None:
    """Return the stamps if they are known without a query, or else None."""
    seen = _seen  # It is read only once, since another thread may replace it.
    if seen is None:
        return None
    read_at, stamps = seen
    if read_at > _expired_at and time.monotonic() - read_at < POLL_SECONDS:
        return stamps
    return None


def expire() -> None:
    """Forget the stamps, so that the process that has just committed sees its write at once."""
    global _expired_at
    _expired_at = time.monotonic()
