"""The job process, which `urn-registry serve` starts and `urn-registry work` runs alone.

It runs the stored jobs, and the chores: functions that are called every so many seconds, such as
the one that delivers mail. Each chore has a thread. Each Lane of jobs has a few threads that poll
the database, so that slow jobs of one kind hold up no other kind. Within a lane, accounts take
turns.
"""

import logging
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from django.core.cache import cache
from django.db import close_old_connections, connections
from django.db.models import Max
from django.utils import timezone

from . import running
from .models import Job
from .running import Lane

logger = logging.getLogger(__name__)
# A function, and the seconds between two calls. One that returns true is called again at once.
Chore = tuple[Callable[[], object], float]

ORDINARY_THREADS = 2
FETCHING_THREADS = 3
MOST_SPARE_THREADS = 16  # further threads for fetching: see SpareThreads
MOST_FETCHING_PER_ACCOUNT = 5
POLL_SECONDS = 0.5
BEAT_SECONDS = 5
SILENT_SECONDS = 20  # With no beat for so long, no job process is running.
ENDING_SECONDS = 4  # How long a job's thread is waited for when the process stops.
CHORE_ENDING_SECONDS = 20  # A message that is cut off in mid-delivery would be sent again.
KEEP_FINISHED_FOR = timedelta(days=1)
KEEP_FAILED_FOR = timedelta(days=30)
_BEAT_CACHE_KEY = "jobs:beat"
# Two threads that chose at the same moment would both find an account idle.
_choosing = threading.Lock()


def work(chores: Iterable[Chore]) -> None:
    """Run jobs and chores, each in a thread of its own, until SIGTERM or Ctrl-C."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # In a thread, since the code that a signal interrupts may hold the event's lock.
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
    for progress in running.held.copy():
        progress.deadline = 0  # Its next report raises Postponed, which gives the job back.
    stopped = time.monotonic()
    _join([*job_threads, *spare.threads], deadline=stopped + ENDING_SECONDS)
    _join(chore_threads, deadline=stopped + CHORE_ENDING_SECONDS)


def _start_repeating(
    chore: Callable[[], object], seconds: float, stop: threading.Event
) -> threading.Thread:
    thread = threading.Thread(target=_repeat, args=[chore, seconds, stop], daemon=True)
    thread.start()
    return thread


def _join(threads: list[threading.Thread], deadline: float) -> None:
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))


class SpareThreads:
    """Starts further threads for fetching, so that jobs which wait for a server hold up no other.

    It starts one only while this process is mostly idle. Jobs that have work to do would gain
    nothing from more threads, and would each hold their locks for longer.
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
        if _ready_in(Lane.FETCHING, _unfinished()):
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


def fetch_next() -> bool:
    return run_next(Lane.FETCHING)


def finish_next() -> bool:
    return run_next(Lane.MUST_FINISH)


def run_next(*lanes: Lane) -> bool:
    """Run the job whose turn it is, and return whether there was one.

    With no `lanes`, it takes a job that must finish if there is one, and otherwise an ordinary job.
    """
    job = take_next(lanes or (Lane.MUST_FINISH, Lane.ORDINARY))
    if job:
        running.run(job)
    return job is not None


def beat() -> None:
    """Say that a job process is running, and renew the leases of its jobs."""
    cache.set(_BEAT_CACHE_KEY, time.time(), None)
    _renew_leases()


def in_background(chore: Callable[[], object], seconds: float) -> threading.Event:
    """Repeat a chore in a thread of this process, until the event that is returned is set."""
    stop = threading.Event()
    _start_repeating(chore, seconds, stop)
    return stop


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


def _renew_leases() -> None:
    for progress in running.held.copy():
        with suppress(running.Postponed):  # The task itself learns that at its next report.
            progress.hold()


def is_running() -> bool:
    return bool(time.time() - cache.get(_BEAT_CACHE_KEY, 0) < SILENT_SECONDS)


def forget_old_jobs() -> None:
    now = timezone.now()
    Job.objects.filter(finished__lt=now - KEEP_FINISHED_FOR, error="").delete()
    Job.objects.filter(finished__lt=now - KEEP_FAILED_FOR).delete()


def forget_jobs_of(account: Any) -> None:
    """Delete the jobs of an account that is closed. One that must finish only loses its owner."""
    jobs = Job.objects.filter(owner=account)
    for job in jobs.filter(finished=None):
        if running.lane_of(job) is Lane.MUST_FINISH:
            jobs.filter(pk=job.pk).update(owner=None)
    jobs.delete()


def _repeat(chore: Callable[[], object], seconds: float, stop: threading.Event) -> None:
    """Call a chore until `stop` is set, with a pause after each call that found nothing to do."""
    pause = 0.0
    while not stop.wait(pause):
        try:
            pause = 0 if chore() else seconds
        except Exception:  # Whatever it was, the work must be done later.
            logger.exception("%s will be tried again", chore.__name__)
            pause = min(max(seconds, 2), 60)
        finally:
            close_old_connections()


def take_next(lanes: Sequence[Lane]) -> Job | None:
    """Claim the next job of the first of these lanes that has one."""
    with _choosing:
        unfinished = _unfinished()
        for lane in lanes:
            for job in _ready_in(lane, unfinished):
                if running.claim(job):
                    return job
    return None


def _unfinished() -> list[Job]:
    return list(Job.objects.filter(finished=None).defer("sealed_arguments", "result"))


def _ready_in(lane: Lane, unfinished: list[Job]) -> list[Job]:
    jobs = [job for job in unfinished if running.lane_of(job) is lane]
    if lane is Lane.MUST_FINISH:
        return jobs
    return _in_turn(jobs, MOST_FETCHING_PER_ACCOUNT if lane is Lane.FETCHING else 1)


def _in_turn(jobs: list[Job], most_per_account: int) -> list[Job]:
    """Return the jobs that may start, beginning with the account that was served longest ago.

    An account runs only so many at a time. The site's own jobs have no owner, and no such limit.
    """
    active = Counter(job.owner_id for job in jobs if job.runner and not running.is_free(job))
    busy = {owner for owner, count in active.items() if owner and count >= most_per_account}
    ready = [job for job in jobs if job.owner_id not in busy and running.is_free(job)]
    if len({job.owner_id for job in ready}) < 2:
        return ready
    endings = Job.objects.exclude(finished=None).values_list("owner").annotate(Max("finished"))
    last_served: dict[int | None, datetime] = dict(endings.order_by())

    def waiting_since(job: Job) -> datetime:
        return max(job.created, last_served.get(job.owner_id, job.created))

    return sorted(ready, key=waiting_since)
