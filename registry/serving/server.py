"""The production server: granian, with this project's application in each worker."""

import ctypes
import gc
import multiprocessing
import os
import resource
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.util import Finalize
from typing import Any

from django.db import connection
from django.db.backends.signals import connection_created
from django.urls import get_resolver
from django.utils.module_loading import import_string
from granian.constants import HTTPModes, Interfaces
from granian.http import HTTP1Settings
from granian.log import LogLevels
from granian.server import Server

from registry.database.postgresql import limit_statements

from .children import JobProcess, end_with_parent

APPLICATION = "registry.asgi.application"
CONNECTIONS = 1_024  # of clients, to one worker
OPEN_FILES = 4 * CONNECTIONS  # Each may have a body in a temporary file.
# Each upload fills it, and granian's own is 400 kB. A request's headers must fit.
BUFFER_BYTES = 2**16
# How long a busy thread keeps Python's lock from one that waits. SQLite gives the lock up at each
# step of a query, so at the usual 5 ms a resolution waited long behind threads that make pages.
SWITCH_SECONDS = 0.0005
M_MMAP_THRESHOLD, M_ARENA_MAX = -3, -8  # from <malloc.h>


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

    if sys.platform == "linux":  # From Python 3.14 on, it is no longer the default.
        multiprocessing.set_start_method("fork", force=True)
    # Loaded before the fork, so that workers share the memory and start at once.
    import_string(APPLICATION)
    get_resolver().reverse_dict  # noqa: B018  # Asking for it imports every view.
    gc.freeze()
    # A connection must not cross a fork.
    connection.close()
    if connection.vendor == "postgresql":
        connection.close_pool()  # type: ignore[attr-defined]
    supervisor = Supervisor(
        APPLICATION,
        address=host,
        port=port,
        interface=Interfaces.ASGINL,
        http=HTTPModes.http1,
        http1_settings=HTTP1Settings(max_buffer_size=BUFFER_BYTES),
        websockets=False,
        workers=workers,
        backpressure=CONNECTIONS,
        respawn_failed_workers=True,
        respawn_interval=0.1,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    )
    jobs = JobProcess() if runs_jobs else None
    try:
        supervisor.serve(target_loader=_start_worker, wrap_loader=False)
    finally:
        if jobs:
            jobs.end()


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def _start_worker() -> Any:
    # First: where workers are spawned, this sets Django up.
    application = import_string(APPLICATION)
    from namespaces.links.figures import counting
    from registry.jobs.process import in_background

    if hasattr(os, "SCHED_BATCH"):
        # Otherwise the threads that share a request pre-empt each other at every hand-over.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    sys.setswitchinterval(SWITCH_SECONDS)
    _give_memory_back()
    allow_open_files()
    connection_created.connect(limit_statements)
    end_with_parent()
    in_background(counting.store_counts, counting.STORING_SECONDS)
    Finalize(None, counting.store_counts, exitpriority=0)  # A worker runs no `atexit`.
    return application


def allow_open_files() -> None:
    """Raise the usual limit of 1,024, or clients could leave none for the database."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft < OPEN_FILES:
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(OPEN_FILES, hard), hard))


def _give_memory_back() -> None:
    """Stop glibc from keeping, for each thread, the most memory that the thread ever used."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_MMAP_THRESHOLD, 2**17)
        mallopt(M_ARENA_MAX, 1)


def _starts_listening(host: str, port: int) -> bool:
    """Wait up to ten seconds for a worker to take connections, and return whether one does."""
    target = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    for _ in range(1000):
        try:
            socket.create_connection((target, port), timeout=1).close()
        except OSError:
            time.sleep(0.01)
        else:
            return True
    return False
