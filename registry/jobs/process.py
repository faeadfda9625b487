"""The job process, which `urn-registry serve` starts and `urn-registry work` runs alone.

It does two kinds of work:

- Chores are functions that are called every few seconds or minutes, such as the one that delivers
  mail. Each chore has a thread.
- Jobs wait in the database, in three lanes: ordinary jobs, jobs that fetch from other servers, and
  jobs that must finish even after an error. Each lane has its own threads, so that slow jobs in one
  lane do not delay the others.

A running job has a lease, which this process must keep renewing, or another process takes the job.
"""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from django.core.cache import cache
from django.db import close_old_connections, connections

from . import choosing, running
from .defining import Lane

logger = logging.getLogger(__name__)
# A function, and the seconds between two calls. If a call returns true, there may be more to do, so
# the function is called again at once.
Chore = tuple[Callable[[], object], float]

ORDINARY_THREADS = 2
FETCHING_THREADS = 3
MOST_SPARE_THREADS = 16  # further threads for fetching: see SpareThreads
POLL_SECONDS = 0.5
BEAT_SECONDS = 5  # how often the process records a heartbeat, to show that it is alive
SILENT_SECONDS = 20  # If there is no heartbeat for this long, no job process is running.
# How long the process waits for its jobs and its chores when it stops. Chores get longer, since
# mail that is cut off in mid-delivery would be sent twice.
ENDING_SECONDS = 4
CHORE_ENDING_SECONDS = 20
_BEAT_CACHE_KEY = "jobs:beat"


def work(chores: Iterable[Chore]) -> None:
    """Run jobs and chores in background threads, until SIGTERM or Ctrl-C."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # Call `stop.set` in a new thread. The code that the signal interrupts may hold the event's
        # lock, so calling it in the handler could deadlock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())

    spare = SpareThreads(stop)
    job_threads = [_start_repeating(beat, BEAT_SECONDS, stop)]
    for _ in range(ORDINARY_THREADS):
        job_threads.append(_start_repeating(run_next, POLL_SECONDS, stop))
    for _ in range(FETCHING_THREADS):
        job_threads.append(_start_repeating(fetch_next, POLL_SECONDS, stop))
    job_threads.append(_start_repeating(finish_next, POLL_SECONDS, stop))
    job_threads.append(_start_repeating(spare.start_if_needed, POLL_SECONDS, stop))
    chore_threads = [_start_repeating(chore, seconds, stop) for chore, seconds in chores]

    stop.wait()
    # `running.active` has the Progress of each running job. Once its deadline has passed, the
    # task's next progress report raises Postponed, which puts the job back in the queue.
    for progress in running.active.copy():
        progress.deadline = 0
    stopped = time.monotonic()
    _join([*job_threads, *spare.threads], deadline=stopped + ENDING_SECONDS)
    _join(chore_threads, deadline=stopped + CHORE_ENDING_SECONDS)


def _start_repeating(
    function: Callable[[], object], seconds: float, stop: threading.Event
) -> threading.Thread:
    thread = threading.Thread(target=_repeat, args=[function, seconds, stop], daemon=True)
    thread.start()
    return thread


def _repeat(function: Callable[[], object], seconds: float, stop: threading.Event) -> None:
    """Call a function until `stop` is set. Pause after each call that found nothing to do."""
    pause = 0.0
    while not stop.wait(pause):
        try:
            pause = 0 if function() else seconds
        except Exception:  # Whatever it was, the work must be done later.
            logger.exception("%s will be tried again", function.__name__)
            pause = min(max(seconds, 2), 60)  # the usual pause, kept between 2 and 60 seconds
        finally:
            close_old_connections()


def _join(threads: list[threading.Thread], deadline: float) -> None:
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))


def run_next(*lanes: Lane) -> bool:
    """Run the job whose turn it is, and return whether there was one.

    With no `lanes`, it takes a job that must finish if there is one, and otherwise an ordinary job.
    """
    job = choosing.take_next(lanes or (Lane.MUST_FINISH, Lane.ORDINARY))
    if job:
        running.run(job)
    return job is not None


def fetch_next() -> bool:
    """Run the next job that fetches from other servers, and return whether there was one."""
    return run_next(Lane.FETCHING)


def finish_next() -> bool:
    """Run the next job that must finish, and return whether there was one."""
    return run_next(Lane.MUST_FINISH)


class SpareThreads:
    """Starts extra threads for fetching, so that jobs that wait for slow servers delay no others.

    It starts a thread only while this process is mostly idle. If the processor is already busy,
    more threads would gain nothing, and each job would hold its locks for longer.
    """

    def __init__(self, stop: threading.Event) -> None:
        self.stop = stop
        self.threads: list[threading.Thread] = []
        self._clock = time.monotonic()
        self._processor_time = time.process_time()

    def start_if_needed(self) -> None:
        self.threads = [each for each in self.threads if each.is_alive()]
        if not self._has_been_idle() or len(self.threads) >= MOST_SPARE_THREADS:
            return
        if choosing.has_ready_job(Lane.FETCHING):
            thread = threading.Thread(target=self._fetch_one, daemon=True)
            thread.start()
            self.threads.append(thread)

    def _has_been_idle(self) -> bool:
        """Return whether the process has worked for under half the time since the last call."""
        clock = time.monotonic()
        processor_time = time.process_time()
        is_idle = processor_time - self._processor_time < (clock - self._clock) / 2
        self._clock = clock
        self._processor_time = processor_time
        return is_idle

    def _fetch_one(self) -> None:
        try:
            if not self.stop.is_set():
                fetch_next()
        except Exception:
            logger.exception("fetch_next will be tried again")
        finally:
            connections.close_all()


def beat() -> None:
    """Record a heartbeat, which `is_running` looks for, and renew the running jobs' leases."""
    cache.set(_BEAT_CACHE_KEY, time.time(), None)
    _renew_leases()


def is_running() -> bool:
    """Return whether a job process, on any machine, has recorded a heartbeat recently."""
    return bool(time.time() - cache.get(_BEAT_CACHE_KEY, 0) < SILENT_SECONDS)


def _renew_leases() -> None:
    for progress in running.active.copy():
        # Postponed means that another process has taken the job. The task will get the same
        # exception at its next progress report, so nothing needs doing here.
        with suppress(running.Postponed):
            progress.renew_lease()


@contextmanager
def renewing_leases() -> Iterator[None]:
    """Renew the leases of this process's jobs in the background, for a command that runs one.

    Otherwise a long step with no report would let the job process take the job over.
    """
    stop = in_background(_renew_leases, BEAT_SECONDS)
    try:
        yield
    finally:
        stop.set()


def in_background(chore: Callable[[], object], seconds: float) -> threading.Event:
    """Repeat a chore in a thread of this process, until the event that is returned is set."""
    stop = threading.Event()
    _start_repeating(chore, seconds, stop)
    return stop
