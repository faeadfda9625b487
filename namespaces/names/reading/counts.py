"""Count the public names under a prefix. A large count is cached for a few minutes."""

import time
from functools import lru_cache

from namespaces.models import Name

MOST_COUNTED = 10_000  # names that are counted afresh. A larger count is cached.
RECOUNT_SECONDS = 300


def count_public(prefix: str) -> tuple[int, bool]:
    """Return how many public names lie under a prefix, and whether that number is exact."""
    count = Name.objects.under(prefix).public().order_by("key")[: MOST_COUNTED + 1].count()
    if count <= MOST_COUNTED:
        return count, True
    return _count_all(prefix, time.monotonic() // RECOUNT_SECONDS), False


@lru_cache(256)
def _count_all(prefix: str, period: float) -> int:
    """Count every public name. `period` only makes the cache expire, as it changes with time."""
    return Name.objects.under(prefix).public().count()
