"""The two locks under which everything public is written. Each opens a transaction.

`registry_lock` is one lock for the whole site, and covers namespaces, requests and branches. Taking
it also invalidates the caches in every worker. `names_lock` covers the names of one namespace, so
that the frequent writes of names neither wait for the whole site nor clear its caches.
"""

import datetime
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from registry.database.waiting import is_being_written, limit_lock_wait

from .caching import invalidation
from .models import Ledger, Name, Namespace

# `names_committed_until` needs to know when the oldest unfinished write began. So on PostgreSQL,
# each writer of names takes a shared advisory lock, which blocks nobody but shows in pg_locks. The
# upper 32 bits of the lock's key are this number, and the lower 32 are the time in seconds.
_WRITER_LOCK_CLASS = 8142
_OLDEST_WRITER_SQL = f"""
    SELECT min(CAST(objid AS bigint)) FROM pg_locks
    WHERE locktype = 'advisory' AND classid = {_WRITER_LOCK_CLASS} AND objsubid = 1
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
_LONG_AGO = datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)


@contextmanager
def registry_lock(*, changes_index: bool = True) -> Iterator[None]:
    """Open a transaction that no other public write overlaps.

    Writes are rare, so one lock costs little and settles every race: for a NID, for the next
    informal number, and between the order of sequence numbers and the order of commits. For a write
    that leaves every NID, rule and branch alone, `changes_index=False` spares the workers a reload.
    """
    with transaction.atomic():
        limit_lock_wait()
        # The update takes the row lock, and tells every worker to drop what it has cached.
        stamps = {"stamp": uuid.uuid4()}
        if changes_index:
            stamps["index_stamp"] = stamps["stamp"]
        if not Ledger.objects.update(**stamps):
            raise Ledger.DoesNotExist("The ledger row is missing; run `urn-registry migrate`.")
        yield
        transaction.on_commit(invalidation.expire)


@contextmanager
def names_lock(*nids: str) -> Iterator[None]:
    """Open a transaction in which nobody else changes these namespaces' names, branches or rules.

    It leaves every cache alone. Whoever needs both locks takes registry_lock first. Take it before
    you add a history entry or read the time for a name's `updated`, or a mirror may miss the write.
    """
    with transaction.atomic():
        limit_lock_wait()
        # In one order, so that two writers never wait for each other. SQLite has one lock only.
        rows = Namespace.objects.filter(nid__in=nids).order_by("pk")
        list(rows.select_for_update(no_key=True).values_list("pk"))
        if connection.vendor == "postgresql":
            key = (_WRITER_LOCK_CLASS << 32) + int(timezone.now().timestamp())
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock_shared(%s)", [key])
        yield


def names_committed_until() -> datetime.datetime:
    """Return a time such that every change to a name that is dated earlier has been committed.

    That is the present, unless a write is under way. A reader who later asks for the names that
    were updated from this time on therefore misses none. It does not wait for the writers.
    """
    now = timezone.now()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(_OLDEST_WRITER_SQL)
            (began,) = cursor.fetchone()
        if began is None:
            return now
        return min(now, datetime.datetime.fromtimestamp(began, datetime.UTC))
    if not is_being_written():
        return now
    # SQLite has one writer at a time, so this one began after the last that has committed.
    latest = Name.objects.aggregate(time=Max("updated"))["time"]
    return min(now, latest or _LONG_AGO)
