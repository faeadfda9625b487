"""Manage the child processes of `serve`: restart the job process, and leave no orphans behind."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path

import django
from django.apps import apps

logger = logging.getLogger(__name__)

JOB_PROCESS_NAME = "urn-jobs"  # as `ps` and `top` show it on Linux
# How long the job process may take to stop before it is killed. It waits up to 20 seconds for its
# own chores.
ENDING_SECONDS = 21


class JobProcess:
    """One job process, which is replaced whenever it ends."""

    def __init__(self) -> None:
        self.is_ending = False
        self.lock = threading.Lock()  # keeps `_watch` from restarting what `end` is stopping
        self._spawn()
        threading.Thread(target=self._watch, daemon=True).start()

    def end(self) -> None:
        with self.lock:
            self.is_ending = True
        self.process.terminate()
        self.process.join(ENDING_SECONDS)
        self.process.kill()

    def _spawn(self) -> None:
        self.process = multiprocessing.Process(target=_run_jobs, daemon=True)
        self.process.start()

    def _watch(self) -> None:
        while not self.is_ending:
            time.sleep(0.5)
            with self.lock:
                code = self.process.exitcode
                is_running = code is None
                if self.is_ending or is_running:
                    continue
                # Status 0 is not logged. It means that Ctrl-C or a service manager has signalled
                # all the site's processes, so `end` is about to be called.
                if code != 0:
                    logger.error("Unexpected exit from the job process, with status %s", code)
                self._spawn()


def _run_jobs() -> None:
    """The main function of the job process."""
    with suppress(OSError):  # Only Linux has this file, which sets the process's name.
        Path("/proc/self/comm").write_text(JOB_PROCESS_NAME)
    end_with_parent()
    # A forked process inherits Django's setup. One that is spawned, as on macOS, does not.
    if not apps.ready:
        django.setup()
    from registry.jobs.process import work

    from .chores import CHORES

    work(CHORES)


def end_with_parent() -> None:
    """Have this process killed when `serve` dies. An orphan would go on holding the port."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        parent.join()
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
