"""The production server: granian, with this project's application in each worker."""

import ctypes
import functools
import gc
import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.util import Finalize
from typing import Any

from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connection
from django.urls import get_resolver
from granian.constants import HTTPModes, Interfaces
from granian.log import LogLevels
from granian.server import Server

from registry.database.postgresql.watched_connection import WatchedConnection

from . import uploads
from .children import JobProcess, end_with
from .concurrency_limits import WRITERS_ADMITTED
from .downloads import DOWNLOADS_AT_ONCE

# Whatever waits holds a thread, so there is one for each that may, and 12 more for the rest.
THREADS = uploads.MOST_AT_ONCE + WRITERS_ADMITTED + DOWNLOADS_AT_ONCE + 12
IDLE_THREAD_SECONDS = 30
STATEMENT_SECONDS = 30
M_MMAP_THRESHOLD, M_ARENA_MAX = -3, -8  # from <malloc.h>
# What libpq, OpenSSL and Python look up only when they need it.
READ_LATER = ("PG", "KRB5", "SSL_", "OPENSSL_", "HOME", "LANG", "LC_", "TZ", "TMPDIR")


def require_free(host: str, port: int) -> None:
    """Raise OSError if the port is taken, which granian itself would quietly share."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    socket.create_server((host, port), family=family).close()


def run(host: str, port: int, workers: int, on_ready: Callable[[], None], runs_jobs: bool) -> None:
    """Serve until SIGTERM or Ctrl-C."""

    class Supervisor(Server):  # type: ignore[misc,valid-type]
        is_ending = False

        def startup(self, *args: Any) -> None:
            super().startup(*args)
            if _starts_listening(host, port):
                on_ready()

        def signal_handler_interrupt(self, *args: Any) -> None:
            # Granian's own takes a lock, and hangs if the code that it interrupts holds that lock.
            if not self.is_ending:
                self.is_ending = True
                threading.Thread(target=super().signal_handler_interrupt).start()

    # Loaded before the fork, so that workers share the memory and start at once.
    get_internal_wsgi_application()
    get_resolver().reverse_dict  # noqa: B018
    gc.freeze()
    # A connection must not cross a fork.
    connection.close()
    if close_pool := getattr(connection, "close_pool", None):
        close_pool()
    supervisor = Supervisor(
        "registry.wsgi:application",
        address=host,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        blocking_threads=THREADS,
        blocking_threads_idle_timeout=IDLE_THREAD_SECONDS,
        backpressure=1024,
        respawn_failed_workers=True,
        respawn_interval=0.1,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    )
    jobs = JobProcess() if runs_jobs else None
    try:
        loader = functools.partial(_start_worker, os.getpid())
        supervisor.serve(target_loader=loader, wrap_loader=False)
    finally:
        if jobs:
            jobs.end()


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def _start_worker(parent: int) -> Any:
    # First: where workers are spawned, this sets Django up.
    application = get_internal_wsgi_application()
    from namespaces.names.figures import counting
    from registry.jobs.process import in_background

    # Granian copies the whole environment, secrets included, into every request.
    for name in list(os.environ):
        if not name.startswith(READ_LATER):
            del os.environ[name]
    if hasattr(os, "SCHED_BATCH"):
        # Otherwise the threads that share a request pre-empt each other at every hand-over.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    _give_memory_back()
    WatchedConnection.longest_seconds = STATEMENT_SECONDS
    end_with(parent)
    in_background(counting.store_counts, counting.STORING_SECONDS)
    Finalize(None, counting.store_counts, exitpriority=0)  # A worker runs no `atexit`.
    return application


def _give_memory_back() -> None:
    """Stop glibc from keeping, for each thread, the most memory that the thread ever used."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_MMAP_THRESHOLD, 2**17)
        mallopt(M_ARENA_MAX, 1)


def _starts_listening(host: str, port: int) -> bool:
    target = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    for _ in range(1000):
        try:
            socket.create_connection((target, port), timeout=1).close()
        except OSError:
            time.sleep(0.01)
        else:
            return True
    return False
