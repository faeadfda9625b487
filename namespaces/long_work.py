"""Carry a refusal out of a background job, to the person who started the job.

`Refused` is the exception that tells a user why an action is not allowed. registry/jobs does not
know that exception, and would log it as a failure. So a task that is decorated with
`refusable_task` catches the refusal and stores it as its result. The job's page then shows the
refusal, or a caller raises it again with `raise_any_refusal`.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from registry.jobs.defining import task
from registry.jobs.models import Job
from registry.jobs.running import Postponed, Progress
from urnkit.urn import Finding

from .refusals import Busy, Refused, Stale

Result = dict[str, Any]  # what a task returns, which is stored with its job as JSON


class CutShort(Stale):
    """A refusal raised when long work ends early. Its message says why, and what was written."""


class Interrupted(CutShort):
    """A command was cut short by Ctrl-C or SIGTERM."""


def refusable_task(
    name: str, title: str
) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Return a decorator that registers a function as a task, and stores any refusal.

    `name` identifies the task in stored jobs, and `title` is shown on a job's page. If the task
    raises Busy, the refusal that means "try again", its job is retried later.
    """

    def decorator(function: Callable[..., Result]) -> Callable[..., Result]:
        @wraps(function)
        def run(progress: Progress, **arguments: Any) -> Result:
            try:
                return function(progress, **arguments)
            except Busy:
                raise Postponed from None
            except Refused as refusal:
                errors = [finding.as_dict() for finding in refusal.findings if finding.is_error]
                return {
                    "refusal": _with_what_was_written(refusal, progress),
                    "field": refusal.field,
                    "findings": errors,
                    # The job's page shows what the person typed, and links back to their form.
                    "note": arguments.get("note"),
                    "back": arguments.get("back"),
                }

        return task(name, title)(run)

    return decorator


def _with_what_was_written(refusal: Refused, progress: Progress) -> str:
    """Return a refusal's message, followed by a sentence on how much the job had written."""
    # The message of a CutShort has that sentence already.
    if progress.job is None or isinstance(refusal, CutShort):
        return str(refusal)
    # Read the stored row, since an earlier run of the job may have done the writing.
    so_far = Job.objects.filter(pk=progress.job.pk).values_list("so_far", flat=True).first()
    return f"{refusal} {so_far}" if so_far else str(refusal)


def raise_any_refusal(job: Job) -> None:
    """If the job ended in a refusal, raise that as Refused."""
    if "refusal" in job.result:
        findings = [Finding(**each) for each in job.result["findings"]]
        raise Refused(job.result["refusal"], findings, job.result["field"])
