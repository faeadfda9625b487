"""Claim a job for this process, so that no other runs it at the same time.

The process that runs a job is its runner. A runner claims a job with a lease: it sets the job's
`due` a little into the future, and keeps moving it on. If the runner dies, the job falls due, and
another runs it again from its start. Each claim adds one to `attempts`. So a runner that was only
slow, and not dead, can see from the changed number that the job is no longer its own.
"""

import os
import socket
from contextlib import suppress
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from registry.database import outage

from .models import Job

LEASE = timedelta(seconds=30)


def claim(job: Job) -> bool:
    """Take a job if it is free, and return whether that worked. Only one runner can succeed."""
    if not is_free(job):
        return False
    taken = {
        "attempts": job.attempts + 1,
        # A runner clears its name when it gives a job back. If the name is still there, it died.
        "deaths": job.deaths + 1 if job.runner else job.deaths,
        "runner": this_runner(),
        "due": timezone.now() + LEASE,
    }
    # The update finds no row if another runner has claimed or renewed the job since it was read.
    if not row_of_this_attempt(job).filter(due=job.due).update(**taken):
        return False
    vars(job).update(taken)  # Give the instance the same values as its row.
    return True


def is_free(job: Job) -> bool:
    """Return whether a job is due, or its runner is dead."""
    return job.due <= timezone.now() or _is_dead(job.runner)


def release(job: Job, wait: timedelta) -> None:
    """Give a job back, so that any runner may claim it after the wait."""
    # If the database is unavailable, the job is released anyway when its lease ends.
    with suppress(*outage.ERRORS):
        row_of_this_attempt(job).update(runner="", due=timezone.now() + wait)


def row_of_this_attempt(job: Job) -> QuerySet[Job]:
    """Return a query for the job's row, which is empty if it has ended or been claimed since."""
    return Job.objects.filter(pk=job.pk, attempts=job.attempts, finished=None)


def this_runner() -> str:
    """Return this process's name as a runner: its host's name and its process ID."""
    return f"{socket.gethostname()} {os.getpid()}"


def is_alive_here(runner: str) -> bool:
    """Return whether a runner is a process on this machine, and is still running."""
    return runner.rpartition(" ")[0] == socket.gethostname() and not _is_dead(runner)


def _is_dead(runner: str) -> bool:
    """Return whether a runner was a process of this machine, and is gone.

    Nothing is known of a runner on another machine. If that dies, its lease runs out.
    """
    machine, _, number = runner.rpartition(" ")
    if machine == socket.gethostname():
        try:
            os.kill(int(number), 0)  # Signal 0 only tests whether the process exists.
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False
