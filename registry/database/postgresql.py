"""Give each connection to PostgreSQL a time limit for statements, and prepared queries.

The server keeps both in the connection's session. A pooler such as PgBouncer would lose them, or
pass them on to another client. So a connection that goes through a pooler gets neither.
"""

import time
from collections.abc import Sequence
from typing import Any
from weakref import WeakSet

import psycopg
from django.db.backends.base.base import BaseDatabaseWrapper

STATEMENT_SECONDS = 30
# How long PostgreSQL may reuse the plan of a prepared query. A plan that was made while a table was
# small reads every row, and becomes very slow once an import has filled the table.
PLAN_SECONDS = 1

# The connections that `limit_statements` has already dealt with.
_limited: WeakSet[psycopg.Connection[Any]] = WeakSet()


def is_direct(connection: psycopg.Connection[Any]) -> bool:
    """Return whether the connection goes straight to PostgreSQL, and not through a pooler.

    A pooler tells its clients a made-up process ID, which differs from the server's real one.
    """
    served_by = connection.execute("SELECT pg_backend_pid()").fetchall()
    return served_by == [(connection.info.backend_pid,)]


def limit_statements(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Have PostgreSQL cancel any statement that runs for longer than STATEMENT_SECONDS.

    This receives Django's `connection_created` signal. The signal is sent each time that psycopg's
    own pool lends a connection out, so the same connection comes here many times.
    """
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
        self.may_prepare = is_direct(connection)
        self.plans_discarded_at = time.monotonic()

    @classmethod
    def of(cls, connection: psycopg.Connection[Any]) -> "PreparedQueries":
        """Return the connection's PreparedQueries, creating it on first use.

        It is stored on psycopg's connection, so that it lasts as long as that connection does.
        """
        if "prepared_queries" not in vars(connection):
            vars(connection)["prepared_queries"] = cls(connection)
        queries: PreparedQueries = vars(connection)["prepared_queries"]
        return queries

    def rows(self, query: str, values: Sequence[Any]) -> list[tuple[Any, ...]]:
        """Run the query, as a prepared statement if that is allowed, and return its rows."""
        if self.may_prepare and time.monotonic() > self.plans_discarded_at + PLAN_SECONDS:
            self.cursor.execute("DISCARD PLANS")
            self.plans_discarded_at = time.monotonic()
        # psycopg prepares a query once it has run `prepare_threshold` times: 0 means "at once", and
        # None means "never". Set it for this query only, or psycopg would keep the text of all of
        # Django's queries.
        usual = self.connection.prepare_threshold
        self.connection.prepare_threshold = 0 if self.may_prepare else None
        try:
            return self.cursor.execute(query, values).fetchall()
        except psycopg.errors.FeatureNotSupported:
            if not self.may_prepare:
                raise
            # A migration has changed a column's type, so the prepared statement would fail from now
            # on. Stop preparing on this connection, and run the query again.
            self.may_prepare = False
            return self.rows(query, values)
        finally:
            self.connection.prepare_threshold = usual
