"""A connection that tells a slow statement from a server that will never answer.

TCP's time-outs cannot: the kernel of a frozen server, or a proxy before it, still acknowledges.
"""

import math
import time
import uuid
from collections.abc import Generator
from typing import Any, Self

import psycopg

QUIET_SECONDS = 2
# The state is 'disabled' where track_activities is off.
# PgBouncer hides the process number, but passes the application's name on.
AT_WORK = """
    SELECT FROM pg_stat_activity WHERE application_name = %s AND state IN ('active', 'disabled')
    AND wait_event_type IS DISTINCT FROM 'Client'
"""


class Silence(psycopg.OperationalError):
    pass


class WatchedConnection(psycopg.Connection[Any]):
    # How long a statement that is at work may take. Only the server's workers set a limit.
    longest_seconds = math.inf
    _arguments: dict[str, Any]
    _deadline = math.inf

    @classmethod
    def connect(cls, conninfo: str = "", **arguments: Any) -> Self:
        name = str(arguments.get("application_name", "urn-registry"))[:40]
        arguments |= {"conninfo": conninfo, "application_name": f"{name} {uuid.uuid4().hex[:12]}"}
        connection = super().connect(**arguments)
        connection._arguments = arguments
        return connection

    def answers(self, seconds: float) -> bool:
        """Return whether a query gets its answer within the time."""
        self._deadline = time.monotonic() + seconds
        try:
            self.autocommit = True  # or the query would leave a transaction open
            return self.execute("SELECT").rowcount > 0
        except psycopg.Error:
            return False
        finally:
            self._deadline = math.inf

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().wait(self._watch(gen), *args, **kwargs)
        except Silence:
            self.pgconn.finish()
            raise

    def _watch(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Pass an exchange through. psycopg resumes it ten times a second, ready or not."""
        began = heard = time.monotonic()
        is_lost = False
        try:
            wanted = next(exchange)
            while True:
                ready = yield wanted
                now = time.monotonic()
                if ready:
                    heard, is_lost = now, False
                elif is_lost or now > min(self._deadline, began + self.longest_seconds):
                    raise Silence(f"the server gave no answer in {now - began:.0f} seconds")
                elif now > heard + QUIET_SECONDS and self._deadline == math.inf:
                    # It gets one more turn, since the answer may come while we ask.
                    is_lost, heard = self._is_lost(), time.monotonic()
                wanted = exchange.send(ready)
        except StopIteration as end:
            return end.value

    def _is_lost(self) -> bool:
        """Ask over a new connection whether this one's statement is lost. In doubt, it is not."""
        arguments = self._arguments | {"autocommit": True, "connect_timeout": 2}
        name = arguments.pop("application_name")
        try:
            with self.connect(**arguments) as other:
                other._deadline = time.monotonic() + 1
                return other.execute(AT_WORK, [name]).rowcount == 0
        except psycopg.errors.ConnectionTimeout:
            return True
        except psycopg.Error:  # Something answered: a server at its limit, or a full pooler.
            return False
