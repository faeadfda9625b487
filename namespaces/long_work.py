"""How this application's tasks end: with a message and a page, or with a refusal."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from registry.jobs.models import Job
from registry.jobs.running import Postponed, Progress, task
from urnkit.urn import Finding

from .refusals import Busy, Refused, Stale

Result = dict[str, Any]


class CutShort(Stale):
    """Work in many steps has ended early. The message says why, and how much was written."""


class Interrupted(CutShort):
    """A command was cut short by Ctrl-C or SIGTERM."""


def refusable_task(
    name: str, title: str
) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Mark a task whose refusal is its result, and which waits its turn when it finds work busy."""

    def mark(function: Callable[..., Result]) -> Callable[..., Result]:
        @wraps(function)
        def run(progress: Progress, **arguments: Any) -> Result:
            try:
                return function(progress, **arguments)
            except Busy:
                raise Postponed from None
            except Refused as refusal:
                errors = [each.as_dict() for each in refusal.findings if each.is_error]
                typed = {key: arguments.get(key) for key in ("note", "back")}  # for its page
                message = _with_what_was_written(refusal, progress)
                return {"refusal": message, "field": refusal.field, "findings": errors} | typed

        return task(name, title)(run)

    return mark


def _with_what_was_written(refusal: Refused, progress: Progress) -> str:
    """Return a refusal's message. A job that has begun again may have written before it."""
    if progress.job is None or isinstance(refusal, CutShort):
        return str(refusal)
    so_far = Job.objects.filter(pk=progress.job.pk).values_list("so_far", flat=True).first()
    return f"{refusal} {so_far}" if so_far else str(refusal)


def raise_any_refusal(job: Job) -> None:
    """Raise what the task raised, for a caller that has run it at once."""
    if "refusal" in job.result:
        findings = [Finding(**each) for each in job.result["findings"]]
        raise Refused(job.result["refusal"], findings, job.result["field"])
