"""What is set up once on each of psycopg's connections: a time limit, and prepared queries.

Both are state in a session. A pooler such as PgBouncer would lose that, or hand it to another
client, so a connection that goes through one gets neither.
"""

import time
from collections.abc import Sequence
from typing import Any
from weakref import WeakSet

import psycopg
from django.db.backends.base.base import BaseDatabaseWrapper

STATEMENT_SECONDS = 30
# A plan made for a small table reads every row, which a load soon makes very slow.
PLAN_SECONDS = 1

_limited: WeakSet[psycopg.Connection[Any]] = WeakSet()


def is_direct(connection: psycopg.Connection[Any]) -> bool:
    """Return whether there is no pooler between. One gives its clients a made-up process number."""
    served_by = connection.execute("SELECT pg_backend_pid()").fetchall()
    return served_by == [(connection.info.backend_pid,)]


def limit_statements(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Have PostgreSQL cancel a long statement. Django calls it at each loan from the pool."""
    lent = connection.connection
    if connection.vendor != "postgresql" or lent in _limited:
        return
    with connection.wrap_database_errors:
        if is_direct(lent):
            lent.execute(f"SET statement_timeout = '{STATEMENT_SECONDS}s'")
    _limited.add(lent)


class PreparedQueries:
    """Runs a frequent query on one connection without parsing and planning it each time."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self.connection = connection
        self.cursor = psycopg.Cursor(connection)
        self.prepares = is_direct(connection)
        self.planned = time.monotonic()

    @classmethod
    def of(cls, connection: psycopg.Connection[Any]) -> "PreparedQueries":
        """Return those of a connection, with which they pass through the pool."""
        if "prepared_queries" not in vars(connection):
            vars(connection)["prepared_queries"] = cls(connection)
        queries: PreparedQueries = vars(connection)["prepared_queries"]
        return queries

    def rows(self, query: str, values: Sequence[Any]) -> list[tuple[Any, ...]]:
        if self.prepares and time.monotonic() > self.planned + PLAN_SECONDS:
            self.cursor.execute("DISCARD PLANS")
            self.planned = time.monotonic()
        # Only for this query: psycopg would otherwise keep the text of all of Django's.
        usual = self.connection.prepare_threshold
        self.connection.prepare_threshold = 0 if self.prepares else None
        try:
            return self.cursor.execute(query, values).fetchall()
        except psycopg.errors.FeatureNotSupported:
            if not self.prepares:
                raise
            # A migration changed a column's type, and the statement would fail from now on.
            self.prepares = False
            return self.rows(query, values)
        finally:
            self.connection.prepare_threshold = usual
