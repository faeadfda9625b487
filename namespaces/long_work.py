"""How this application's tasks end: with a message and a page, or with a refusal."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from registry.jobs.models import Job
from registry.jobs.running import Postponed, Progress, task
from urnkit.urn import Finding

from .refusals import Busy, Refused

Result = dict[str, Any]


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
                return {"refusal": str(refusal), "field": refusal.field, "findings": errors} | typed

        return task(name, title)(run)

    return mark


def raise_any_refusal(job: Job) -> None:
    """Raise what the task raised, for a caller that has run it at once."""
    if "refusal" in job.result:
        findings = [Finding(**each) for each in job.result["findings"]]
        raise Refused(job.result["refusal"], findings, job.result["field"])
