"""Close the database connections of threads that the server has ended.

A thread keeps its connection from one shortcut to the next, since taking one from the pool costs
more than the query. granian ends an idle thread without notice. Nothing may run as it does so:
closing SQLite from a destructor at that moment crashes the worker. So another thread clears up.
"""

import threading
import weakref
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper


class _SignOfLife:
    """Only its thread refers to it, so it goes when the thread does."""


_thread = threading.local()
_holders: dict[BaseDatabaseWrapper, weakref.ref[_SignOfLife]] = {}


def note_thread(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Remember that the present thread has opened a connection. It receives connection_created."""
    if not hasattr(_thread, "sign_of_life"):
        _thread.sign_of_life = _SignOfLife()
    _holders[connection] = weakref.ref(_thread.sign_of_life)


def close_abandoned() -> int:
    """Close each connection whose thread has ended, and return how many there were."""
    abandoned = [each for each, sign_of_life in _holders.copy().items() if sign_of_life() is None]
    for connection in abandoned:
        del _holders[connection]
        connection.inc_thread_sharing()
        connection.close()
    return len(abandoned)
