"""Delete the jobs that are no longer needed: old ones, and those of a closed account."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from .defining import Lane, lane_of
from .models import Job

KEEP_FINISHED_FOR = timedelta(days=1)
KEEP_FAILED_FOR = timedelta(days=30)


def forget_old_jobs() -> None:
    now = timezone.now()
    Job.objects.filter(finished__lt=now - KEEP_FINISHED_FOR, error="").delete()
    Job.objects.filter(finished__lt=now - KEEP_FAILED_FOR).delete()


def forget_jobs_of(account: Any) -> None:
    """Delete the jobs of a closed account. A job that must finish is kept, with no owner."""
    jobs = Job.objects.filter(owner=account)
    for job in jobs.filter(finished=None):
        if lane_of(job) is Lane.MUST_FINISH:
            jobs.filter(pk=job.pk).update(owner=None)
    jobs.delete()
