"""Serve the takedown page in admin: search for a passage, and then redact what is ticked.

The search is a job, whose result is the preview. Confirming deletes that job, so that a preview can
be confirmed only once, and its copy of the passage goes too.
"""

from collections.abc import Collection

from django.db import transaction

from namespaces.long_work import Result, refusable_task
from namespaces.refusals import Stale
from namespaces.rights import Actor
from namespaces.takedown.passages.finding import read_passage
from registry.accounts.models import Account
from registry.jobs import running
from registry.jobs.models import Job

from .listing import PreviewLine
from .redaction import confirm
from .reports import MOST_ON_A_PAGE, SEARCHING, TakedownReport, as_result
from .search import PreviewLines, survey


@refusable_task("search_task", SEARCHING)
def search_task(progress: running.Progress, by: int, words: str, reason: str, back: str) -> Result:
    actor = Actor(Account.objects.get(pk=by))
    actor.require_registrar()
    found = survey(read_passage(words), actor, progress, MOST_ON_A_PAGE)
    return as_result(progress, TakedownReport(found, words, reason))


def confirm_preview(
    preview: Job,
    report: TakedownReport,
    reason: str,
    places: Collection[int],
    look_alikes: Collection[int],
) -> Job:
    """Take down what was ticked in a preview: the `places` and `look_alikes` at these indexes."""
    lines = _ticked(report.survey.places, places) + _ticked(report.survey.look_alikes, look_alikes)
    with transaction.atomic():
        deleted, _ = Job.objects.filter(pk=preview.pk).delete()
        if not deleted:
            raise Stale("That list has been confirmed already. Search for the passage again.")
        job = confirm(report.words, Actor(preview.owner), reason, lines)
    # A short takedown finishes within this request. The job process goes on with a long one.
    if running.claim(job):
        running.run(job, running.AT_ONCE_SECONDS)
    job.refresh_from_db()
    return job


def _ticked(lines: PreviewLines, indexes: Collection[int]) -> list[PreviewLine]:
    return [line for index, line in enumerate(lines.listed) if index in indexes and not line.stays]
