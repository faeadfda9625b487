"""Run a frequent query on PostgreSQL without parsing and planning it each time."""

import time
from collections.abc import Sequence
from typing import Any

import psycopg

# A plan made for a small table reads every row, which a load soon makes very slow.
PLAN_SECONDS = 1


class PreparedQueries:
    """One connection's prepared statements. Behind a pooler, which would lose them, it has none."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self.connection = connection
        self.cursor = psycopg.Cursor(connection)
        # A pooler greets its clients with a process number of its own making.
        served_by = self.cursor.execute("SELECT pg_backend_pid()").fetchall()
        self.prepares = served_by == [(connection.info.backend_pid,)]
        self.planned = time.monotonic()

    @classmethod
    def of(cls, connection: psycopg.Connection[Any]) -> "PreparedQueries":
        """Return those of a connection, with which they pass through the pool."""
        if "prepared_queries" not in vars(connection):
            vars(connection)["prepared_queries"] = cls(connection)
        queries: PreparedQueries = vars(connection)["prepared_queries"]
        return queries

    def rows(self, query: str, values: Sequence[str]) -> list[tuple[Any, ...]]:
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
