"""The locks that order writes: one for the registry, and one for the names of each namespace."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from registry.database.waiting import limit_lock_wait

from .caching import invalidation
from .models import Ledger, Namespace


@contextmanager
def registry_lock(*, changes_index: bool = True) -> Iterator[None]:
    """Open a transaction that no other public write overlaps.

    Writes are rare, so one lock costs little and settles every race: for a NID, for the next
    informal number, and between the order of sequence numbers and the order of commits. A write
    that leaves every NID, rule and branch alone can spare the workers from reloading those.
    """
    with transaction.atomic():
        limit_lock_wait()
        # The update takes the row lock, and tells every worker to drop what it has cached.
        stamp = uuid.uuid4()
        if not Ledger.objects.update(
            stamp=stamp, **{"index_stamp": stamp} if changes_index else {}
        ):
            raise Ledger.DoesNotExist("The ledger row is missing; run `urn-registry migrate`.")
        yield
        transaction.on_commit(invalidation.expire)


@contextmanager
def names_lock(*nids: str) -> Iterator[None]:
    """Open a transaction in which nobody else changes these namespaces' names, branches or rules.

    It leaves every cache alone. Whoever needs both locks takes registry_lock first.
    """
    with transaction.atomic():
        limit_lock_wait()
        # In one order, so that two writers never wait for each other. SQLite has one lock only.
        rows = Namespace.objects.filter(nid__in=nids).order_by("pk")
        list(rows.select_for_update(no_key=True).values_list("pk"))
        yield
