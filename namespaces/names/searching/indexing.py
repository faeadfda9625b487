"""Bring the two search indexes of names up to date: the one of words, and the one of addresses.

Each index has a backlog, a table to which database triggers add every name that is written. The
chore `keep_up` indexes a short backlog at once. It leaves a long one to a job, which works in short
transactions.
"""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any, NamedTuple

import orjson
from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from namespaces.models import AddressChange, Name, NameAddress, NameWords, WordsChange
from namespaces.models.key_field import end_of
from namespaces.models.sort_keys import sort_key
from registry.database.raw_sql import insert_rows, one_of, select_among
from registry.database.waiting import Turns
from registry.jobs import defining, running
from registry.jobs.running import NO_PROGRESS, Postponed, Progress

from .candidates import waiting_names
from .folding import indexed_address, texts_of

NAMES_A_STEP = 1_000
PAGES_A_STEP = 200  # of SQLite's full-text index, that one statement merges
# If more than MANY_WRITES names were written RECENTLY, bulk work such as an import is under way.
MANY_WRITES = 200
RECENTLY = timedelta(seconds=2)
_ADVISORY_LOCK_ID = 8143  # an arbitrary number that names this module's lock in PostgreSQL
_NAMES = Name._meta.db_table
_ENTRY_COLUMNS = ("name_id", "key", "state", "standing")  # Both indexes have these.


class _Text(NamedTuple):
    """The fields of a name that `texts_of` needs."""

    urn: str
    title: str
    fields: dict[str, str]


def _words_of(name_ids: list[int]) -> Iterator[tuple[Any, ...]]:
    """Yield the row of NameWords for each of the names with these ids."""
    query = f"""
        SELECT id, key, state, standing, urn, title, CAST(fields AS text)
        FROM {_NAMES} WHERE id {{among}} ORDER BY id
    """
    rows = select_among(query, name_ids)
    texts = texts_of([_Text(urn, title, orjson.loads(fields)) for *_, urn, title, fields in rows])
    for row, text in zip(rows, texts, strict=True):
        name_id, key, state, standing, _urn, _title, _fields = row
        yield name_id, key, state, standing, sort_key(key), text


def _addresses_of(name_ids: list[int]) -> Iterator[tuple[Any, ...]]:
    """Yield a row of NameAddress for each address of the names with these ids."""
    query = f"SELECT id, key, state, standing, CAST(urls AS text) FROM {_NAMES} WHERE id {{among}}"
    for name_id, key, state, standing, urls in select_among(query, name_ids):
        for url in orjson.loads(urls):
            yield name_id, key, state, standing, indexed_address(url)


class Index(NamedTuple):
    """One index: the models of its backlog and its entries, and how to make the entries."""

    backlog: Any  # the model WordsChange or AddressChange
    entries: Any  # the model NameWords or NameAddress
    columns: tuple[str, ...]  # the columns of `entries` that follow _ENTRY_COLUMNS
    entries_of: Callable[[list[int]], Iterator[tuple[Any, ...]]]


INDEXES = (
    Index(WordsChange, NameWords, ("sort_key", "words"), _words_of),
    Index(AddressChange, NameAddress, ("address",), _addresses_of),
)


def keep_up() -> None:
    """Index the latest changes, or leave them to a job if they are many."""
    for index in INDEXES:
        waiting = waiting_names(index.backlog)
        is_backlog_long = waiting is None  # `waiting_names` does not list a long backlog.
        if is_backlog_long:
            running.queue(index_names_task, None, "index-names")
        elif waiting:
            _index_oldest_changes(index)


@defining.task("index_names_task", "Indexing names for search")
def index_names_task(progress: Progress) -> None:
    for _ in _work_through_backlogs(progress):
        if _is_much_being_written():
            raise Postponed  # Let the bulk write finish first. This job is run again later.
    # The index tables may have grown a lot. With outdated statistics, PostgreSQL would take them
    # for small, and would sort a whole table to answer a search.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            for index in INDEXES:
                cursor.execute(f"ANALYZE {index.entries._meta.db_table}")


def catch_up(progress: Progress = NO_PROGRESS) -> None:
    """Index every change that has been made so far."""
    for _ in _work_through_backlogs(progress):
        pass


def erase_old_entries(progress: Progress) -> None:
    """Remove from the indexes every trace of what names used to say, as a takedown needs."""
    catch_up(progress)
    if connection.vendor != "sqlite":
        return
    # SQLite's full-text index (FTS5) keeps deleted text until its pages are merged. Its 'optimize'
    # command would merge them all in one long write, so the 'merge' command is repeated instead. A
    # negative number of pages starts a full merge, and a positive number continues it.
    merge = "INSERT INTO name_trigrams (name_trigrams, rank) VALUES ('merge', %s)"
    pages = -PAGES_A_STEP
    turns = Turns()  # `with turns` pauses now and then, so that other writers get SQLite's lock.
    while True:
        with turns, connection.cursor() as cursor:
            before = connection.connection.total_changes
            cursor.execute(merge, [pages])
        # By FTS5's manual, fewer than two changes mean that there was nothing left to merge.
        if connection.connection.total_changes - before < 2:
            return
        pages = PAGES_A_STEP
        progress(0)  # This only shows that the job is still alive.


def index_again(prefix: str) -> None:
    """Have the names under a prefix indexed again, after a column is removed or restored."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {WordsChange._meta.db_table} (name_id) SELECT id FROM {_NAMES} "
            "WHERE key >= %s AND key < %s AND fields <> '{}'",
            [prefix, end_of(prefix)],
        )


def _work_through_backlogs(progress: Progress) -> Iterator[None]:
    """Index the changes that are in the backlogs now, and yield after each transaction."""
    ends = [index.backlog.objects.aggregate(end=Max("pk"))["end"] or 0 for index in INDEXES]
    progress.stage("Indexing names", sum(index.backlog.objects.count() for index in INDEXES))
    turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
    for index, end in zip(INDEXES, ends, strict=True):
        while index.backlog.objects.filter(pk__lte=end).order_by("pk").first():
            with turns:
                done = _index_oldest_changes(index)
            progress(done)
            yield


def _index_oldest_changes(index: Index) -> int:
    """Index the oldest changes, and return how many they were.

    A name that is written meanwhile gets a new row in the backlog, which this step leaves there.
    """
    table = index.entries._meta.db_table
    with transaction.atomic(), connection.cursor() as cursor:
        # If two steps ran at once, a name's older text could overwrite its newer text. So take a
        # lock on PostgreSQL. SQLite allows only one writer at a time anyway.
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_advisory_xact_lock(%s, 0)", [_ADVISORY_LOCK_ID])
        changes = dict(  # {id of the backlog's row: id of the name}
            index.backlog.objects.order_by("pk").values_list("pk", "name_id")[:NAMES_A_STEP]
        )
        if not changes:
            return 0
        name_ids = sorted(set(changes.values()))
        _delete(table, "name_id", name_ids)
        insert_rows(table, (*_ENTRY_COLUMNS, *index.columns), list(index.entries_of(name_ids)))
        _delete(index.backlog._meta.db_table, "id", list(changes))
    return len(changes)


def _delete(table: str, column: str, ids: list[int]) -> None:
    test, parameter = one_of(ids)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table} WHERE {column} {test}", [parameter])


def _is_much_being_written() -> bool:
    now = timezone.now()
    recent = Name.objects.filter(updated__range=(now - RECENTLY, now)).order_by("updated")
    return recent.values_list("pk")[MANY_WRITES:].first() is not None
