"""Bring the search indexes up to date.

Database triggers add each written name to an index's backlog. The chore `keep_up` indexes a short
backlog at once, and leaves a long one to a job, which works in short transactions.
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
from registry.jobs import running
from registry.jobs.running import NO_PROGRESS, Postponed, Progress

from .candidates import waiting_names
from .folding import indexed_address, texts_of

NAMES_A_STEP = 1_000
PAGES_A_STEP = 200  # of SQLite's full-text index, that one statement merges
# So many names, written so recently, show that a load, a harvest or a move is under way.
MANY_WRITES = 200
RECENTLY = timedelta(seconds=2)
_ADVISORY_LOCK_ID = 8143  # in PostgreSQL
_NAMES = Name._meta.db_table
_ENTRY_COLUMNS = ("name_id", "key", "state", "standing")


class _Text(NamedTuple):
    urn: str
    title: str
    fields: dict[str, str]


def _words_of(names: list[int]) -> Iterator[tuple[Any, ...]]:
    """Yield the row of NameWords for each of the names with these ids."""
    query = f"""
        SELECT id, key, state, standing, urn, title, CAST(fields AS text)
        FROM {_NAMES} WHERE id {{among}} ORDER BY id
    """
    rows = select_among(query, names)
    texts = texts_of([_Text(urn, title, orjson.loads(fields)) for *_, urn, title, fields in rows])
    for row, text in zip(rows, texts, strict=True):
        yield *row[: len(_ENTRY_COLUMNS)], sort_key(row[1]), text


def _addresses_of(names: list[int]) -> Iterator[tuple[Any, ...]]:
    """Yield a row of NameAddress for each address of the names with these ids."""
    query = f"SELECT id, key, state, standing, CAST(urls AS text) FROM {_NAMES} WHERE id {{among}}"
    for *entry, urls in select_among(query, names):
        for url in orjson.loads(urls):
            yield *entry, indexed_address(url)


class Index(NamedTuple):
    """One index: the models of its backlog and its entries, and how to make the entries."""

    backlog: Any
    entries: Any
    columns: tuple[str, ...]  # besides those of every entry
    entries_of: Callable[[list[int]], Iterator[tuple[Any, ...]]]


INDEXES = (
    Index(WordsChange, NameWords, ("sort_key", "words"), _words_of),
    Index(AddressChange, NameAddress, ("address",), _addresses_of),
)


def keep_up() -> None:
    """Index the latest changes, or leave them to a job if they are many."""
    for index in INDEXES:
        waiting = waiting_names(index.backlog)
        if waiting is None:
            running.queue(index_names_task, None, "index-names")
        elif waiting:
            _step(index)


@running.task("index_names_task", "Indexing names for search")
def index_names_task(progress: Progress) -> None:
    for _ in _steps(progress):
        if _is_much_being_written():  # That work goes first.
            raise Postponed
    if connection.vendor == "postgresql":  # Until it knows their size, it would sort whole tables.
        with connection.cursor() as cursor:
            for index in INDEXES:
                cursor.execute(f"ANALYZE {index.entries._meta.db_table}")


def catch_up(progress: Progress = NO_PROGRESS) -> None:
    """Index every change that has been made so far."""
    for _ in _steps(progress):
        pass


def erase_old_entries(progress: Progress) -> None:
    """Remove from the indexes every trace of what names used to say, as a takedown needs."""
    catch_up(progress)
    if connection.vendor != "sqlite":
        return
    # FTS5 keeps deleted trigrams until it merges its pages. 'optimize' would do that in one long
    # write. A negative count begins the same merge, and a positive one goes on with it.
    merge = "INSERT INTO name_trigrams (name_trigrams, rank) VALUES ('merge', %s)"
    pages = -PAGES_A_STEP
    turns = Turns()
    while True:
        with turns, connection.cursor() as cursor:
            before = connection.connection.total_changes
            cursor.execute(merge, [pages])
        if connection.connection.total_changes - before < 2:  # It found nothing left to merge.
            return
        pages = PAGES_A_STEP
        progress(0)


def index_again(prefix: str) -> None:
    """Have the names under a prefix indexed again, after a column is removed or restored."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {WordsChange._meta.db_table} (name_id) SELECT id FROM {_NAMES} "
            "WHERE key >= %s AND key < %s AND fields <> '{}'",
            [prefix, end_of(prefix)],
        )


def _steps(progress: Progress) -> Iterator[None]:
    """Work off the backlogs as they are now, and yield after each transaction."""
    ends = [index.backlog.objects.aggregate(end=Max("pk"))["end"] or 0 for index in INDEXES]
    progress.stage("Indexing names", sum(index.backlog.objects.count() for index in INDEXES))
    turns = Turns()
    for index, end in zip(INDEXES, ends, strict=True):
        while index.backlog.objects.filter(pk__lte=end).order_by("pk").first():
            with turns:
                done = _step(index)
            progress(done)
            yield


def _step(index: Index) -> int:
    """Index the oldest changes, and return how many they were.

    A name that is written meanwhile gets a new row in the backlog, which this step leaves there.
    """
    table = index.entries._meta.db_table
    with transaction.atomic(), connection.cursor() as cursor:
        # If two steps ran at once, older words could overwrite newer. SQLite has only one writer.
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_advisory_xact_lock(%s, 0)", [_ADVISORY_LOCK_ID])
        changes = dict(
            index.backlog.objects.order_by("pk").values_list("pk", "name_id")[:NAMES_A_STEP]
        )
        if not changes:
            return 0
        names = sorted(set(changes.values()))
        _delete(table, "name_id", names)
        insert_rows(table, (*_ENTRY_COLUMNS, *index.columns), list(index.entries_of(names)))
        _delete(index.backlog._meta.db_table, "id", list(changes))
    return len(changes)


def _delete(table: str, column: str, ids: list[int]) -> None:
    test, given = one_of(ids)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table} WHERE {column} {test}", [given])


def _is_much_being_written() -> bool:
    now = timezone.now()
    recent = Name.objects.filter(updated__range=(now - RECENTLY, now)).order_by("updated")
    return recent.values_list("pk")[MANY_WRITES:].first() is not None
