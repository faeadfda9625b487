"""Close the database connections of threads that the server has ended.

A thread keeps its connection from one shortcut to the next, since taking one from the pool costs
more than the query. granian ends an idle thread without notice. Nothing may run as it does so:
closing SQLite from a destructor at that moment crashes the worker. So the next thread that
connects clears up.
"""

import threading
import weakref
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper


class _SignOfLife:
    """Only its thread refers to it, so it goes when the thread does."""


_thread = threading.local()
_holders: dict[BaseDatabaseWrapper, weakref.ref[_SignOfLife]] = {}


def close_abandoned(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Receive connection_created: note this thread's connection, and close those of ended ones."""
    if not hasattr(_thread, "sign_of_life"):
        _thread.sign_of_life = _SignOfLife()
    _holders[connection] = weakref.ref(_thread.sign_of_life)
    for other, sign_of_life in _holders.copy().items():
        # Of two threads that find it, only one takes it from the dictionary.
        if sign_of_life() is None and _holders.pop(other, None) is not None:
            other.inc_thread_sharing()
            other.close()
