"""Run the production server: granian, with this project's application in each worker process.

`run` is called in the main process, and `_start_worker` in each worker that granian starts.
"""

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
CONNECTIONS = 1_024  # the most clients that one worker serves at a time
OPEN_FILES = 4 * CONNECTIONS  # Each client needs a socket, and may need a temporary file too.
# The size of each connection's read buffer, in which a request's headers must fit. Every upload
# fills its buffer, so granian's default of 400 kB would take too much memory.
BUFFER_BYTES = 2**16
# How long a busy thread may keep the GIL while another waits for it. SQLite releases the GIL at
# each step of a query. With Python's default of 5 ms, a quick lookup would wait that long at every
# step, behind the threads that render pages.
SWITCH_SECONDS = 0.0005
M_MMAP_THRESHOLD, M_ARENA_MAX = -3, -8  # the numbers of two options of glibc's mallopt()


def run(host: str, port: int, workers: int, on_ready: Callable[[], None], runs_jobs: bool) -> None:
    """Serve until SIGTERM or Ctrl-C. `on_ready` is called once the server accepts connections."""

    class Supervisor(Server):  # type: ignore[misc,valid-type]
        """granian's main process, which starts the workers and stops them."""

        is_ending = False

        def startup(self, *args: Any) -> None:
            super().startup(*args)
            if _wait_until_listening(host, port):
                on_ready()

        def signal_handler_interrupt(self, *args: Any) -> None:
            # granian's handler takes a lock, and would hang if the code that the signal interrupted
            # holds that lock. So run the handler in a new thread.
            if not self.is_ending:
                self.is_ending = True
                threading.Thread(target=super().signal_handler_interrupt).start()

    if sys.platform == "linux":  # From Python 3.14 on, "fork" is no longer the default.
        multiprocessing.set_start_method("fork", force=True)
    _prepare_to_fork()
    supervisor = Supervisor(
        APPLICATION,
        address=host,
        port=port,
        interface=Interfaces.ASGINL,  # ASGI with no "lifespan" events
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


def _prepare_to_fork() -> None:
    # Load everything before the fork, so that the workers share that memory and start at once.
    import_string(APPLICATION)
    get_resolver().reverse_dict  # noqa: B018  # Asking for it imports every view.
    # Otherwise each worker's garbage collector would write to the shared memory, and so copy it.
    gc.freeze()
    # The workers must not inherit this process's database connections.
    connection.close()
    if connection.vendor == "postgresql":
        connection.close_pool()  # type: ignore[attr-defined]


def _wait_until_listening(host: str, port: int) -> bool:
    """Wait up to ten seconds for a worker to take connections, and return whether one does."""
    # If the server listens on all interfaces, connect to it through the loopback address.
    target = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    for _ in range(1000):
        try:
            socket.create_connection((target, port), timeout=1).close()
        except OSError:
            time.sleep(0.01)
        else:
            return True
    return False


def _start_worker() -> Any:
    """Prepare a new worker process, and return the ASGI application for granian to serve."""
    # This must come before the imports below. In a worker that was spawned and not forked, it is
    # what sets Django up.
    application = import_string(APPLICATION)
    from namespaces.links.figures import counting
    from registry.jobs.process import in_background

    if hasattr(os, "SCHED_BATCH"):
        # Under Linux's usual scheduling, the event loop and its threads would interrupt each other
        # every time that one hands a request to another.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    sys.setswitchinterval(SWITCH_SECONDS)
    _give_memory_back()
    allow_open_files()
    connection_created.connect(limit_statements)  # PostgreSQL then cancels overlong queries.
    end_with_parent()  # If the main process is killed, this worker exits too.
    # Resolutions are counted in memory. Store the counts regularly, and once more at exit. That
    # takes Finalize, since a process of multiprocessing does not run `atexit` functions.
    in_background(counting.store_counts, counting.STORING_SECONDS)
    Finalize(None, counting.store_counts, exitpriority=0)
    return application


def _give_memory_back() -> None:
    """Stop glibc from keeping, for each thread, the most memory that the thread ever used."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_MMAP_THRESHOLD, 2**17)  # Blocks from this size up go back to the system if freed.
        mallopt(M_ARENA_MAX, 1)  # All threads share one heap.


def allow_open_files() -> None:
    """Raise the limit on open files, so that many clients cannot leave none for the database."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft < OPEN_FILES:
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(OPEN_FILES, hard), hard))


def require_free(host: str, port: int) -> None:
    """Raise OSError if the port is taken, which granian itself would quietly share."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    socket.create_server((host, port), family=family).close()


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)
