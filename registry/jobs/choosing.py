"""Choose the job that a thread of the job process runs next.

Jobs wait in three lanes: ordinary jobs, jobs that fetch from other servers, and jobs that must
finish even after an error. Within the first two lanes, the accounts that own the jobs take turns,
so that one account's many jobs do not delay everyone else's.
"""

import threading
from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from django.db.models import Max

from . import leases
from .defining import Lane, lane_of
from .models import Job

MOST_FETCHING_PER_ACCOUNT = 5
# Threads choose their next job one at a time. Otherwise two could both see that an account has no
# job running, and each start one of its jobs.
_one_at_a_time = threading.Lock()


def take_next(lanes: Sequence[Lane]) -> Job | None:
    """Claim the next job of the first of these lanes that has one."""
    with _one_at_a_time:
        unfinished = _unfinished()
        for lane in lanes:
            for job in _ready_in(lane, unfinished):
                if leases.claim(job):
                    return job
    return None


def has_ready_job(lane: Lane) -> bool:
    return bool(_ready_in(lane, _unfinished()))


def _unfinished() -> list[Job]:
    return list(Job.objects.filter(finished=None).defer("sealed_arguments", "result"))


def _ready_in(lane: Lane, unfinished: list[Job]) -> list[Job]:
    """Return the lane's jobs in the order in which a thread should try to claim them."""
    jobs = [job for job in unfinished if lane_of(job) is lane]
    if lane is Lane.MUST_FINISH:
        return jobs
    most_per_account = MOST_FETCHING_PER_ACCOUNT if lane is Lane.FETCHING else 1
    return _in_turn(jobs, most_per_account)


def _in_turn(jobs: list[Job], most_per_account: int) -> list[Job]:
    """Return the jobs that may start, beginning with the account that was served longest ago.

    An account may run only `most_per_account` jobs at a time. The site's own jobs have no owner,
    and no such limit.
    """
    # A job's `runner` is the process that has claimed it. `is_free` says whether a job can be
    # claimed now, either because it is due or because its runner has died.
    running = Counter(job.owner_id for job in jobs if job.runner and not leases.is_free(job))
    at_limit = {owner for owner, count in running.items() if owner and count >= most_per_account}
    ready = [job for job in jobs if job.owner_id not in at_limit and leases.is_free(job)]
    waiting_owners = {job.owner_id for job in ready}
    if len(waiting_owners) < 2:
        return ready
    # When each owner last had a job finish.
    endings = Job.objects.exclude(finished=None).values_list("owner").annotate(Max("finished"))
    last_served: dict[int | None, datetime] = dict(endings.order_by())

    # Each time that one of an account's jobs ends, its other jobs go to the back of the queue.
    def waiting_since(job: Job) -> datetime:
        return max(job.created, last_served.get(job.owner_id, job.created))

    return sorted(ready, key=waiting_since)
