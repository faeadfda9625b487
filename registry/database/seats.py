"""Connections that are lent to requests, so that no thread of the server owns one.

The server has dozens of threads, since whatever waits holds one, and it ends the idle ones without
notice. A connection that belonged to a thread would have to be closed by a destructor at that
moment, which crashes SQLite.
"""

from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from django.db import connections

T = TypeVar("T")


class NoSeat(Exception):
    """None came free in time."""


class Seats:
    """So many places, each with a connection that waits up to `lock_seconds` for a lock."""

    def __init__(self, count: int, lock_seconds: float) -> None:
        self.free: SimpleQueue[Any] = SimpleQueue()
        for _ in range(count):
            database: Any = connections.create_connection("default")
            database.inc_thread_sharing()
            database.lock_seconds = lock_seconds
            if database.vendor == "sqlite":
                options = database.settings_dict["OPTIONS"] | {"timeout": lock_seconds}
                database.settings_dict = database.settings_dict | {"OPTIONS": options}
            self.free.put(database)

    def run(self, function: Callable[..., T], *arguments: Any, wait: float | None = None) -> T:
        """Call the function in a seat, or raise NoSeat after `wait` seconds without one."""
        try:
            database = connections["default"] = self.free.get(timeout=wait)
        except Empty:
            raise NoSeat from None
        try:
            return function(*arguments)
        finally:
            del connections["default"]
            self.free.put(database)
