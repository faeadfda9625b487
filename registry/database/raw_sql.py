"""Read and write rows the fastest way that each database has, where a model would cost more."""

from collections.abc import Collection, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

import orjson
from django.db import connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from .postgresql import PreparedQueries

_IN_JSON_ARRAY = "IN (SELECT value FROM json_each(%s))"  # SQLite has no arrays.
_SQLITE_VARIABLES = 999  # in one statement, before version 3.32


def select_rows(query: str, values: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Return the rows of a short query, which costs less than Django's cursor around it would."""
    return _select(connections["default"], query, values)


def select_for_each(query: str, keys: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return the rows of a short query for each of a few keys, which hold no spaces.

    The query has one `= %s`. All the keys go at once, since each trip costs more than its rows.
    """
    if not keys:
        return []
    database = connections["default"]
    if len(keys) == 1:
        return _select(database, query, keys)
    if database.vendor == "sqlite":
        return _select(database, query.replace("= %s", _IN_JSON_ARRAY), [as_json(keys)])
    # Hidden in a subquery, the keys give PostgreSQL no reason to make a new plan each time.
    among = "= ANY(CAST((SELECT string_to_array(%s, ' ')) AS text[]))"
    return _select(database, query.replace("= %s", among), [" ".join(keys)])


def _select(
    database: BaseDatabaseWrapper, query: str, values: Sequence[Any]
) -> list[tuple[Any, ...]]:
    database.ensure_connection()
    with database.wrap_database_errors:
        if database.vendor == "postgresql":
            return PreparedQueries.of(database.connection).rows(query, values)
        return list(database.connection.execute(query.replace("%s", "?"), values))


def one_of(values: Collection[Any]) -> tuple[str, Any]:
    """Return SQL that tests for one of many values, and the single parameter that it takes."""
    if connections["default"].vendor == "postgresql":
        return "= ANY(%s)", list(values)
    return _IN_JSON_ARRAY, as_json(list(values))


def select_among(query: str, values: Collection[Any]) -> list[tuple[Any, ...]]:
    """Return the rows of a query in which each `{among}` tests for one of many values."""
    test, given = one_of(values)
    with connection.cursor() as cursor:
        cursor.execute(query.format(among=test), [given] * query.count("{among}"))
        return list(cursor.fetchall())


def as_json(value: object) -> str:
    return orjson.dumps(value).decode()


def update_rows(table: str, rows: Sequence[dict[str, Any]]) -> None:
    """Set the same columns in each row that has its "id". A list or a dictionary is JSON."""
    columns = [key for key in rows[0] if key != "id"]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            settings = ", ".join(f"{column} = new.{column}" for column in columns)
            source = f"jsonb_populate_recordset(NULL::{table}, %s) new"
            # Without the range of keys, it may choose to read the whole table.
            update = (
                f"UPDATE {table} old SET {settings} FROM {source} "
                "WHERE old.id = new.id AND old.id BETWEEN %s AND %s"
            )
            keys = [row["id"] for row in rows]
            cursor.execute(update, [as_json(rows), min(keys), max(keys)])
            return
        settings = ", ".join(f"{column} = %s" for column in columns)
        values = map(itemgetter(*columns, "id"), rows)
        cursor.executemany(
            f"UPDATE {table} SET {settings} WHERE id = %s",
            [[as_json(v) if isinstance(v, list | dict) else v for v in row] for row in values],
        )


def insert_rows(table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Insert values that are ready for the database."""
    target = f"{table} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            return
        # SQLite sets its triggers up for each statement, so one statement takes many rows. Those
        # left over go singly, since the connection keeps every different statement that it runs.
        one_row = f"({', '.join(['%s'] * len(columns))})"
        size = _SQLITE_VARIABLES // len(columns)
        end = len(rows) - len(rows) % size
        groups = [list(chain(*rows[start : start + size])) for start in range(0, end, size)]
        if groups:
            many_rows = ", ".join([one_row] * size)
            cursor.executemany(f"INSERT INTO {target} VALUES {many_rows}", groups)
        if end < len(rows):
            cursor.executemany(f"INSERT INTO {target} VALUES {one_row}", rows[end:])
