"""Store what a takedown's search has found as its job's result, and read it back for the page.

The result is sealed (encrypted), since a preview quotes the very passage that is to be destroyed.
"""

from typing import NamedTuple

from django.urls import reverse

from namespaces.long_work import Result
from registry.database.sealing import seal, unseal
from registry.jobs.models import Job
from registry.jobs.running import Progress

from .surveys import Survey

SEARCHING = "Searching for a passage"  # the title of every search job
# A preview lists at most this many exact matches. Each has a tick box, and so do up to 200 near
# matches. Together they must stay below Django's limit of 1,000 fields in a POST.
MOST_ON_A_PAGE = 750


class TakedownReport(NamedTuple):
    """The preview of a takedown, or the report of what is left after one."""

    survey: Survey  # all that the search found
    words: str = ""  # the passage. It is "" after the takedown, which must keep no copy.
    reason: str = ""


def as_result(progress: Progress, report: TakedownReport) -> Result:
    assert progress.job is not None
    data = {"survey": report.survey.as_data(), "words": report.words, "reason": report.reason}
    return {"page": f"{reverse('redact-passage')}?job={progress.job.pk}", "sealed": seal(data)}


def report_of(job: Job) -> TakedownReport | None:
    data = unseal(job.result.get("sealed", ""))
    if not data or "survey" not in data:
        return None
    return TakedownReport(Survey.from_data(data["survey"]), data["words"], data["reason"])


def forget_previews() -> None:
    """Delete all finished search jobs, since their results may quote the passage."""
    Job.objects.filter(title=SEARCHING).exclude(finished=None).delete()
