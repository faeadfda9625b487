"""Read and write rows with plain SQL, for the places where Django's ORM would be too slow.

Each function uses whichever way is fastest on the database in use, SQLite or PostgreSQL.

- `select_rows` and `select_for_each` run short, frequent queries, and bypass Django's cursor.
- `select_among` and `one_of` test a column against any number of values, with one parameter.
- `update_rows` and `insert_rows` write many rows at once.
"""

from collections.abc import Collection, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

import orjson
from django.db import connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from .postgresql import PreparedQueries

_IN_JSON_ARRAY = "IN (SELECT value FROM json_each(%s))"  # SQLite has no arrays.
_SQLITE_VARIABLES = 999  # the most parameters that a statement can have, before SQLite 3.32


def select_rows(query: str, values: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Return the rows of a quick query. This skips Django's cursor, which would cost more."""
    return _select(connections["default"], query, values)


def select_for_each(query: str, keys: Sequence[str]) -> list[tuple[Any, ...]]:
    """Run a query that looks up one key for several keys at once, and return all the rows.

    The query must have exactly one `= %s`, as in `SELECT … WHERE key = %s`. That test is rewritten
    to match any of the keys, since a round trip costs more than the rows do. No key may hold a
    space.
    """
    if not keys:
        return []
    database = connections["default"]
    if len(keys) == 1:
        return _select(database, query, keys)
    if database.vendor == "sqlite":
        return _select(database, query.replace("= %s", _IN_JSON_ARRAY), [as_json(keys)])
    # If PostgreSQL could see the keys, it would plan the query anew each time. So they are sent as
    # one text, with spaces between them, and a subquery splits that text.
    equals_any_key = "= ANY(CAST((SELECT string_to_array(%s, ' ')) AS text[]))"
    return _select(database, query.replace("= %s", equals_any_key), [" ".join(keys)])


def _select(
    database: BaseDatabaseWrapper, query: str, values: Sequence[Any]
) -> list[tuple[Any, ...]]:
    database.ensure_connection()
    with database.wrap_database_errors:
        if database.vendor == "postgresql":
            return PreparedQueries.of(database.connection).rows(query, values)
        return list(database.connection.execute(query.replace("%s", "?"), values))


def select_among(query: str, values: Collection[Any]) -> list[tuple[Any, ...]]:
    """Return the rows of a query such as `SELECT … WHERE id {among}`.

    Each `{among}` is replaced by SQL that means `IN (values)`.
    """
    in_values, parameter = one_of(values)
    with connection.cursor() as cursor:
        cursor.execute(query.format(among=in_values), [parameter] * query.count("{among}"))
        return list(cursor.fetchall())


def one_of(values: Collection[Any]) -> tuple[str, Any]:
    """Return SQL that means `IN (values)`, and the single parameter that this SQL takes.

    On PostgreSQL, for example, the values {1, 2} give ("= ANY(%s)", [1, 2]).
    """
    if connections["default"].vendor == "postgresql":
        return "= ANY(%s)", list(values)
    return _IN_JSON_ARRAY, as_json(list(values))


def as_json(value: object) -> str:
    return orjson.dumps(value).decode()


def update_rows(table: str, rows: Sequence[dict[str, Any]]) -> None:
    """Update rows from dictionaries such as {"id": 7, "title": "Ferns"}.

    All the dictionaries must have the same keys. A value that is a list or a dictionary is stored
    as JSON.
    """
    columns = [key for key in rows[0] if key != "id"]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            assignments = ", ".join(f"{column} = new.{column}" for column in columns)
            # This turns a JSON array into rows that have the table's columns, under the name `new`.
            source = f"jsonb_populate_recordset(NULL::{table}, %s) new"
            # Without the BETWEEN, PostgreSQL may choose to read the whole table.
            update = (
                f"UPDATE {table} old SET {assignments} FROM {source} "
                "WHERE old.id = new.id AND old.id BETWEEN %s AND %s"
            )
            ids = [row["id"] for row in rows]
            cursor.execute(update, [as_json(rows), min(ids), max(ids)])
            return
        assignments = ", ".join(f"{column} = %s" for column in columns)
        parameters = [
            [as_json(value) if isinstance(value, list | dict) else value for value in values]
            for values in map(itemgetter(*columns, "id"), rows)
        ]
        cursor.executemany(f"UPDATE {table} SET {assignments} WHERE id = %s", parameters)


def insert_rows(table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Insert values that are ready for the database."""
    target = f"{table} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            return
        # SQLite sets its triggers up anew for each statement. So the rows are inserted in groups,
        # each as large as one statement allows.
        size = _SQLITE_VARIABLES // len(columns)
        end = len(rows) - len(rows) % size  # where the last full group ends
        groups = [list(chain(*rows[start : start + size])) for start in range(0, end, size)]
        one_row = f"({', '.join(['%s'] * len(columns))})"  # such as "(%s, %s, %s)"
        if groups:
            many_rows = ", ".join([one_row] * size)
            cursor.executemany(f"INSERT INTO {target} VALUES {many_rows}", groups)
        # The rest are inserted one by one. The connection caches every distinct statement, so
        # groups of many different sizes would waste memory.
        if end < len(rows):
            cursor.executemany(f"INSERT INTO {target} VALUES {one_row}", rows[end:])
