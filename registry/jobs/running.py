"""Store a job, which is one call of a task, and run it.

    queue(count, owner, prefix="urn:example:")  # The job process will call the task `count`.
    start(count, owner, prefix="urn:example:")  # It runs here, unless it takes too long.

The process that runs a job is its runner. It claims the job with a lease, which it must keep
renewing, or else another runner takes the job over. A task does that by reporting to its Progress.
The lease ends at the job's `due`, the time from which any runner may claim the job.
"""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone

from registry.database import outage, scratch
from registry.database.sealing import seal

from . import leases
from .defining import Lane, lane_of, task_of
from .models import Job

logger = logging.getLogger(__name__)

RETRY = timedelta(seconds=2)
RETRY_AFTER_FAILURE = timedelta(minutes=1)
MOST_DEATHS = 5  # If this many runners have died on one job, the job is assumed to be the cause.
REPORT_SECONDS = 1  # A task's progress is saved at most this often.
# How much of a request's processor time a job may take before it is left to the job process.
AT_ONCE_SECONDS = 1.0


class Postponed(Exception):
    """The job cannot go on here and now. It is run again from its start, later."""


class Progress:
    """The object to which a task reports. A report renews the lease, and may raise Postponed.

    Call `progress.stage("Reading", total)` before a step, and `progress(n)` after n more items. The
    task is postponed once it has used `seconds` of processor time. `outer` is a second Progress
    that gets each report too. Only `covered_by` needs it.

    A Progress with no job does nothing. Pass NO_PROGRESS to call a task as an ordinary function.
    """

    def __init__(
        self, job: Job | None = None, seconds: float = math.inf, outer: "Progress | None" = None
    ) -> None:
        self.job = job
        self.outer = outer
        self.deadline = time.thread_time() + seconds
        self.reported = time.monotonic()

    def stage(self, name: str, total: int | None = None) -> None:
        if self.job:
            self.job.stage = name
            self.job.done = 0
            self.job.total = total
        if self.outer:
            self.outer.stage(name, total)
        self(0)  # Make a report, with nothing done yet.

    def __call__(self, count: int = 1) -> None:
        """Report that `count` more items are done."""
        if self.outer:
            self.outer(count)
        if self.job:
            self.job.done += count
            if time.thread_time() > self.deadline:
                raise Postponed
            if time.monotonic() > self.reported + REPORT_SECONDS:
                self.renew_lease()

    def renew_lease(self) -> None:
        """Renew the lease, or raise Postponed if the job has been taken by another runner.

        If a task calls this inside a transaction, the transaction commits only if this runner still
        has the job.
        """
        job = self.job
        if job is None:
            return
        report = {"stage": job.stage, "done": job.done, "total": job.total}
        still_claimed = leases.row_of_this_attempt(job).exclude(runner="")
        is_renewed = still_claimed.update(due=timezone.now() + leases.LEASE, **report)
        if not is_renewed:
            raise Postponed
        self.reported = time.monotonic()

    def note(self, so_far: str) -> None:
        """Store a sentence that says how much has been written so far.

        The job's page shows it if the job ends early. Call this in the transaction that does the
        writing. The sentence may hold counts, but no text from a user.
        """
        if self.job:
            leases.row_of_this_attempt(self.job).update(so_far=so_far)


NO_PROGRESS = Progress()
# The Progress of each job that this process is running. A background thread renews their leases, in
# case a task goes a long time without a report.
active: set[Progress] = set()


def queue(function: Any, owner: Any = None, key: str | None = None, /, **arguments: Any) -> Job:
    """Store a job for the job process, and return it.

    `owner` is the account that asked for the work. `key` is any text that identifies the work: if
    an unfinished job already has this key, that job is returned and no new one is stored.
    """
    job, _ = _store(function, owner, key, arguments, is_claimed=False)
    return job


def start(
    function: Any,
    owner: Any = None,
    key: str | None = None,
    /,
    *,
    patient: bool = False,
    **arguments: Any,
) -> Job:
    """Store a job and run it here, and return it, finished or not.

    `owner` and `key` are as for `queue`.

    A job that takes more than AT_ONCE_SECONDS is left to the job process, unless `patient` is set.
    """
    job, is_new = _store(function, owner, key, arguments, is_claimed=True)
    if is_new or leases.claim(job):
        run(job, math.inf if patient else AT_ONCE_SECONDS)
        job.refresh_from_db()
    return job


@contextmanager
def covered_by(function: Any, key: str, outer: Progress, **arguments: Any) -> Iterator[Progress]:
    """Store a job that runs only if the `with` block fails or is killed halfway.

        with covered_by(rekey, key, outer, nid="example") as progress:
            ...  # several transactions, which change the namespace's rules

    If the block succeeds, the job is deleted. Otherwise the job process calls the task, here
    `rekey`, to finish or clear up. Raise Postponed if an unfinished job already has the key.

    `outer` is the caller's own Progress. Each report to `progress` is passed on to it.
    """
    job, is_new = _store(function, None, key, arguments, is_claimed=True)
    if not is_new:
        raise Postponed
    with _listed_as_active(Progress(job, outer=outer)) as progress:
        try:
            yield progress
        except BaseException as error:
            # If the disk is full, delay the job, or the job process would fail in the same way.
            leases.release(
                job, RETRY_AFTER_FAILURE if scratch.is_out_of_room(error) else timedelta()
            )
            raise
    leases.row_of_this_attempt(job).delete()


def _store(
    function: Any, owner: Any, key: str | None, arguments: dict[str, Any], is_claimed: bool
) -> tuple[Job, bool]:
    """Return a new job and True, or the unfinished job that has this key and False.

    With `is_claimed`, a new job starts with this process as its runner.
    """
    job = Job(title=function.title, task=function.task_name, key=key)
    job.owner = owner
    job.sealed_arguments = seal(arguments)  # encrypted
    if is_claimed:
        job.attempts = 1
        job.runner = leases.this_runner()
        job.due = timezone.now() + leases.LEASE
    while True:
        # The unique constraint would catch a duplicate too, but PostgreSQL logs each violation.
        # Chores queue the same job again and again, so look first to keep that log clean.
        if key is not None:
            other = Job.objects.filter(key=key, finished=None).first()
            if other:
                return other, False
        try:
            with transaction.atomic():
                job.save()
            return job, True
        except IntegrityError:  # Another job has just taken the key.
            if key is None:
                raise


def run(job: Job, seconds: float = math.inf) -> None:
    """Run a job that has been claimed, and store how it ended."""
    try:
        if job.deaths >= MOST_DEATHS:
            raise RuntimeError(f"its process died {job.deaths} times")
        with _listed_as_active(Progress(job, seconds)) as progress:
            result = task_of(job)(progress, **job.arguments)
    except Postponed:
        # Only `start` sets a time limit. The job process should take such a job over at once.
        has_time_limit = seconds < math.inf
        leases.release(job, timedelta() if has_time_limit else RETRY)
    except outage.ERRORS as error:  # The database is busy or unavailable.
        logger.warning("%s will be tried again (database: %s)", job, outage.cause(error))
        leases.release(job, RETRY)
    except Exception as error:
        _fail(job, error)
    else:
        _finish(job, result=result or {}, sealed_arguments="", error="")


@contextmanager
def _listed_as_active(progress: Progress) -> Iterator[Progress]:
    """List the Progress in `active` during the block, so that its job's lease is renewed."""
    active.add(progress)
    try:
        yield progress
    finally:
        active.discard(progress)


def _fail(job: Job, error: Exception) -> None:
    """Store a job's error, and end the job. If its task is marked `must_finish`, retry it later.

    Only registrars see `error`. The job's owner sees `result["cause"]`, which is set only if the
    disk is full.
    """
    if scratch.is_out_of_room(error):
        message = scratch.no_room()
        result = {"cause": message}
        logger.error("%s has failed. %s", job, message)
    else:
        message = f"{type(error).__name__}: {error}"[:1_000]
        result = {}
        logger.error("%s has failed", job, exc_info=error)
    if lane_of(job) is Lane.MUST_FINISH:
        leases.row_of_this_attempt(job).update(error=message, deaths=0)
        leases.release(job, RETRY_AFTER_FAILURE)
    else:
        _finish(job, error=message, result=result)


def _finish(job: Job, **fields: Any) -> None:
    leases.row_of_this_attempt(job).update(finished=timezone.now(), runner="", **fields)
