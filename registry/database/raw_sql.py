"""Read and insert rows the fastest way that each database has, where a model would cost more."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from django.db import connection, connections

from .prepared_queries import PreparedQueries

_SQLITE_VARIABLES = 999  # in one statement, before version 3.32


def select_rows(query: str, values: Sequence[str]) -> list[tuple[Any, ...]]:
    """Return the rows of a short query, which costs less than Django's cursor around it would."""
    database = connections["default"]
    database.ensure_connection()
    with database.wrap_database_errors:
        if database.vendor == "postgresql":
            return PreparedQueries.of(database.connection).rows(query, values)
        return list(database.connection.execute(query.replace("%s", "?"), values))


def insert_rows(table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Insert values that are ready for the database."""
    target = f"{table} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            return
        # SQLite sets its triggers up for each statement, so one takes many rows. There are only
        # two sizes, since the connection keeps each statement that it has run.
        marks, many = f"({', '.join(['%s'] * len(columns))})", _SQLITE_VARIABLES // len(columns)
        whole = len(rows) - len(rows) % many
        for size, part in ((many, rows[:whole]), (1, rows[whole:])):
            if groups := [[*chain(*part[at : at + size])] for at in range(0, len(part), size)]:
                values = ", ".join([marks] * size)
                cursor.executemany(f"INSERT INTO {target} VALUES {values}", groups)
