"""The processes of `serve`: keep the job process running, and let none outlive its parent."""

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
ENDING_SECONDS = 21  # just past the time that the process gives its chores


class JobProcess:
    """One job process, which is replaced whenever it ends."""

    def __init__(self) -> None:
        self.is_ending = False
        self.changing = threading.Lock()
        self._spawn()
        threading.Thread(target=self._watch, daemon=True).start()

    def end(self) -> None:
        with self.changing:
            self.is_ending = True
        self.process.terminate()
        self.process.join(ENDING_SECONDS)
        self.process.kill()

    def _spawn(self) -> None:
        self.process = multiprocessing.Process(target=_work, daemon=True)
        self.process.start()

    def _watch(self) -> None:
        while not self.is_ending:
            time.sleep(0.5)
            with self.changing:
                code = self.process.exitcode
                if self.is_ending or code is None:
                    continue
                # It ends cleanly when Ctrl-C or a service manager signals the whole group.
                if code != 0:
                    logger.error("Unexpected exit from the job process, with status %s", code)
                self._spawn()


def end_with_parent() -> None:
    """Kill this process once `serve` has gone, or it would go on holding the port."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        parent.join()
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def _work() -> None:
    with suppress(OSError):
        Path("/proc/self/comm").write_text(JOB_PROCESS_NAME)
    end_with_parent()
    if not apps.ready:  # where processes are spawned, and not forked
        django.setup()
    from registry.jobs.process import work

    from .chores import CHORES

    work(CHORES)
