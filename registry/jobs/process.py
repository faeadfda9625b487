"""The process that runs the jobs, and the chores that come round by the clock."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from django.core.cache import cache
from django.db import close_old_connections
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
    own += [(finish_next, POLL_SECONDS)]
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
    for thread, seconds in threads.items():
        thread.join(max(0, stopped + seconds - time.monotonic()))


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
        unfinished = list(Job.objects.filter(finished=None).defer("sealed_arguments", "result"))
        for lane in lanes:
            jobs = [job for job in unfinished if running.lane_of(job) is lane]
            if lane is not Lane.MUST_FINISH:
                jobs = _in_turn(jobs)
            for job in jobs:
                if running.claim(job):
                    return job
    return None


def _in_turn(jobs: list[Job]) -> list[Job]:
    """Return the jobs that may start, beginning with the account that was served longest ago.

    An account runs one job at a time. The site's own jobs have no owner, and no such limit.
    """
    busy = {job.owner_id for job in jobs if job.runner and not running.is_free(job)} - {None}
    ready = [job for job in jobs if job.owner_id not in busy and running.is_free(job)]
    if len({job.owner_id for job in ready}) < 2:
        return ready
    endings = Job.objects.exclude(finished=None).values_list("owner").annotate(Max("finished"))
    last_served: dict[int | None, datetime] = dict(endings.order_by())

    def waiting_since(job: Job) -> datetime:
        return max(job.created, last_served.get(job.owner_id, job.created))

    return sorted(ready, key=waiting_since)
