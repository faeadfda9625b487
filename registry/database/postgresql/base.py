"""The database backend. Django looks for it under this module's name."""

import time
from typing import Any

from django.db.backends.postgresql import base
from psycopg import OperationalError
from psycopg.pq import TransactionStatus

from .watched_connection import WatchedConnection

# After a failure to connect, the requests that have queued behind it are refused at once.
AWAY_SECONDS = 1
FIRST_TRY_SECONDS = 1
SECOND_TRY_SECONDS = 3


class DatabaseWrapper(base.DatabaseWrapper):
    pool: Any
    _away_until = 0.0

    def get_new_connection(self, conn_params: Any) -> Any:
        if not self.pool:
            return super().get_new_connection(conn_params)
        if time.monotonic() < DatabaseWrapper._away_until:
            raise OperationalError("the server did not answer a moment ago")
        try:
            return self._answering_connection(conn_params)
        except OperationalError:
            DatabaseWrapper._away_until = time.monotonic() + AWAY_SECONDS
            raise

    def _answering_connection(self, conn_params: Any) -> WatchedConnection:
        for seconds in (FIRST_TRY_SECONDS, SECOND_TRY_SECONDS):
            connection: WatchedConnection = super().get_new_connection(conn_params)
            if connection.answers(seconds):
                return connection
            # What ended one has usually ended all, and the pool would try them a second apart.
            connection.close()
            self.pool.drain()
            self.pool.putconn(connection)
        raise OperationalError("the server takes connections but does not answer")

    def chunked_cursor(self) -> Any:
        """Return a server-side cursor only in a transaction. PgBouncer would lose any other."""
        if self.connection and self.connection.info.transaction_status != TransactionStatus.IDLE:
            cursor: Any = super().chunked_cursor()
            # Closing one asks the server, and Django lets the driver's own errors through there.
            cursor.close = self.wrap_database_errors(cursor.close)
            return cursor
        return self.cursor()
