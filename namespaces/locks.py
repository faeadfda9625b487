"""The lock that orders all public writes."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from .caching import invalidation
from .models import Ledger


@contextmanager
def registry_lock() -> Iterator[None]:
    """Open a transaction that no other public write overlaps.

    Writes are rare, so one lock costs little and settles every race: for a NID, for the next
    informal number, and between the order of sequence numbers and the order of commits.
    """
    with transaction.atomic():
        # The update takes the row lock, and tells every worker to drop what it has cached.
        if not Ledger.objects.update(stamp=uuid.uuid4()):
            raise Ledger.DoesNotExist("The ledger row is missing; run `urn-registry migrate`.")
        yield
        transaction.on_commit(invalidation.expire)
