"""Whether the registry has changed, asked of the database at most ten times a second."""

import time
import uuid
from typing import NamedTuple

from namespaces.models import Ledger

POLL_SECONDS = 0.1


class Stamps(NamedTuple):
    everything: uuid.UUID
    nid_index: uuid.UUID | None


_seen: tuple[float, Stamps] | None = None
_expired_at = 0.0


def current() -> Stamps:
    """Return a value that differs after each committed change, on whichever machine."""
    global _seen
    if stamp := fresh():
        return stamp
    asked = time.monotonic()
    stamp = Stamps(*Ledger.objects.values_list("stamp", "index_stamp").get())
    _seen = asked, stamp
    return stamp


def fresh() -> Stamps | None:
    """Return the stamp if it is known without a query, else None."""
    seen = _seen
    if seen and seen[0] > _expired_at and time.monotonic() - seen[0] < POLL_SECONDS:
        return seen[1]
    return None


def expire() -> None:
    """Forget the stamp, so that the process that has just committed sees its write at once."""
    global _expired_at
    _expired_at = time.monotonic()
