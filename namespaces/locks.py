"""The two locks under which everything public is written. Each opens a transaction.

`registry_lock` is one lock for the whole site, and covers namespaces, requests and branches. Taking
it also invalidates the caches in every worker. `names_lock` covers the names of one namespace, so
that the frequent writes of names neither wait for the whole site nor clear its caches.

`names_committed_until` serves mirrors, the programs that keep a copy of the names. It tells them up
to what time no write under `names_lock` can still appear.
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
    """Open a transaction that holds the one lock for the whole site.

    Such writes are rare, so one lock costs little. It decides who gets a NID or the number of the
    next informal namespace, and it keeps the log of changes in the order of the commits.

    Each worker keeps an index of the NIDs, rules and branches in memory. If the write changes none
    of those, pass `changes_index=False`, and the workers will not reload that index.
    """
    with transaction.atomic():
        limit_lock_wait()
        # The Ledger table has a single row, and updating that row takes the lock. Workers watch the
        # row's stamps, and drop their caches when a stamp changes.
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

    It clears no cache. Code that needs both locks must take `registry_lock` first.

    Take this lock before you add a history entry, or read the clock for a name's `updated`.
    Otherwise a mirror that asks for the changes since some point may miss the write.
    """
    with transaction.atomic():
        limit_lock_wait()
        # Always lock the rows in the same order, so that two writers cannot deadlock. On SQLite
        # this does nothing, since a transaction there locks the whole database.
        rows = Namespace.objects.filter(nid__in=nids).order_by("pk")
        list(rows.select_for_update(no_key=True).values_list("pk"))
        if connection.vendor == "postgresql":
            # Show in pg_locks when this write began, for `names_committed_until` to read.
            key = (_WRITER_LOCK_CLASS << 32) + int(timezone.now().timestamp())
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock_shared(%s)", [key])
        yield


def names_committed_until() -> datetime.datetime:
    """Return a time before which every change to a name has been committed.

    That is the present, unless a write is under way. A mirror that later asks for the names updated
    since this time will therefore miss none. This function does not wait for the writers.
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
    # SQLite has one writer at a time, so the write that is under way began after the latest
    # committed change.
    latest = Name.objects.aggregate(time=Max("updated"))["time"]
    return min(now, latest or _LONG_AGO)
