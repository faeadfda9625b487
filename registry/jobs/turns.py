"""Decide whose job is next, so that no account's work holds up everybody else's."""

import threading
from collections.abc import Sequence
from datetime import datetime

from django.db.models import Max

from . import running
from .models import Job
from .running import Lane

# Two threads that chose at the same moment would both find an account idle.
_choosing = threading.Lock()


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
