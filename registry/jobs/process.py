"""The process that runs the jobs, and the chores that come round by the clock."""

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

AT_ONCE = 2
FETCHING_AT_ONCE = 3
MOST_SPARE_THREADS = 16  # for fetching, while those others only wait
MOST_FETCHING_FOR_ONE = 5  # account
POLL_SECONDS = 0.5
BEAT_SECONDS = 5
SILENT_SECONDS = 20  # With no beat for so long, no job process is running.
ENDING_SECONDS = 4
CHORE_ENDING_SECONDS = 20  # A message that is cut off in mid-delivery would be sent again.
KEPT, KEPT_IF_FAILED = timedelta(days=1), timedelta(days=30)
_BEAT = "jobs:beat"
# Two threads that chose at the same moment would both find an account idle.
_choosing = threading.Lock()


def work(chores: Iterable[Chore]) -> None:
    """Run jobs and chores, each in a thread of its own, until SIGTERM or Ctrl-C."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # In a thread, since the code that a signal interrupts may hold the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    own: list[Chore] = [(beat, BEAT_SECONDS), *[(run_next, POLL_SECONDS)] * AT_ONCE]
    own += [(fetch_next, POLL_SECONDS)] * FETCHING_AT_ONCE
    spare = SpareThreads(stop)
    own += [(finish_next, POLL_SECONDS), (spare.start_if_needed, POLL_SECONDS)]
    threads = {
        threading.Thread(target=_repeat, args=[*each, stop], daemon=True): seconds
        for group, seconds in ((own, ENDING_SECONDS), (chores, CHORE_ENDING_SECONDS))
        for each in group
    }
    for thread in threads:
        thread.start()
    stop.wait()
    for progress in running.held.copy():
        progress.deadline = 0  # Its next report gives the job back.
    stopped = time.monotonic()
    threads |= dict.fromkeys(spare.threads, ENDING_SECONDS)
    for thread, seconds in threads.items():
        thread.join(max(0, stopped + seconds - time.monotonic()))


class SpareThreads:
    """Starts further threads for fetching, so that jobs which wait for a server hold up no other.

    It starts one only while this process is mostly idle. Jobs that have work to do would gain
    nothing from more threads, and would each hold their locks for longer.
    """

    def __init__(self, stop: threading.Event) -> None:
        self.stop, self.threads = stop, list[threading.Thread]()
        self._clock, self._processor = time.monotonic(), time.process_time()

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
        clock, processor = time.monotonic(), time.process_time()
        is_idle = processor - self._processor < (clock - self._clock) / 2
        self._clock, self._processor = clock, processor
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

    The ordinary threads name no lane. They also help with what must finish, before all else.
    """
    job = take_next(lanes or (Lane.MUST_FINISH, Lane.ORDINARY))
    if job:
        running.run(job)
    return job is not None


def beat() -> None:
    """Say that a job process is running, and renew the leases of its jobs."""
    cache.set(_BEAT, time.time(), None)
    _renew_leases()


def in_background(chore: Callable[[], object], seconds: float) -> threading.Event:
    """Repeat a chore in a thread of this process, until the event that is returned is set."""
    stop = threading.Event()
    threading.Thread(target=_repeat, args=[chore, seconds, stop], daemon=True).start()
    return stop


@contextmanager
def renewing_leases() -> Iterator[None]:
    """Keep the jobs of a command its own while it waits for another server."""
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
    return bool(time.time() - cache.get(_BEAT, 0) < SILENT_SECONDS)


def forget_old_jobs() -> None:
    now = timezone.now()
    Job.objects.filter(finished__lt=now - KEPT, error="").delete()
    Job.objects.filter(finished__lt=now - KEPT_IF_FAILED).delete()


def forget_jobs_of(account: Any) -> None:
    """Delete the jobs of an account that is closed. One that must finish only loses its owner."""
    jobs = Job.objects.filter(owner=account)
    for job in jobs.filter(finished=None):
        if running.lane_of(job) is Lane.MUST_FINISH:
            jobs.filter(pk=job.pk).update(owner=None)
    jobs.delete()


def _repeat(chore: Callable[[], object], seconds: float, stop: threading.Event) -> None:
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
    return _in_turn(jobs, MOST_FETCHING_FOR_ONE if lane is Lane.FETCHING else 1)


def _in_turn(jobs: list[Job], most_for_one: int) -> list[Job]:
    """Return the jobs that may start, beginning with the account that was served longest ago.

    An account runs only so many at a time. The site's own jobs have no owner, and no such limit.
    """
    owners = Counter(job.owner_id for job in jobs if job.runner and not running.is_free(job))
    busy = {owner for owner, count in owners.items() if owner and count >= most_for_one}
    ready = [job for job in jobs if job.owner_id not in busy and running.is_free(job)]
    if len({job.owner_id for job in ready}) < 2:
        return ready
    endings = Job.objects.exclude(finished=None).values_list("owner").annotate(Max("finished"))
    last_served: dict[int | None, datetime] = dict(endings.order_by())

    def waiting_since(job: Job) -> datetime:
        return max(job.created, last_served.get(job.owner_id, job.created))

    return sorted(ready, key=waiting_since)
