"""Serve the takedown page in admin: search for a passage, and then redact what is ticked.

The search runs as a job, and the job's result is the preview: the list of places that hold the
passage. Confirming the preview deletes that job. So a preview can be confirmed only once, and the
copy of the passage in the job is destroyed as well.
"""

from collections.abc import Collection

from django.db import transaction

from namespaces.long_work import Result, refusable_task
from namespaces.refusals import Stale
from namespaces.rights import Actor
from namespaces.takedown.passages.finding import read_passage
from registry.accounts.models import Account
from registry.jobs import leases, running
from registry.jobs.models import Job

from .listing import PreviewLine
from .redaction import confirm
from .reports import MOST_ON_A_PAGE, SEARCHING, TakedownReport, as_result
from .search import survey
from .surveys import PreviewLines


@refusable_task("search_task", SEARCHING)
def search_task(progress: running.Progress, by: int, words: str, reason: str, back: str) -> Result:
    """Search for `words` on behalf of the account `by`, and return the preview.

    `reason` is only kept for the confirmation form. `back` is the page to return to on a refusal.
    """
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
    """Start the takedown of what was ticked in a preview, and return its job.

    `preview` is the finished search job, and `report` is its result.
    `places` has the indexes of the ticked exact matches, and `look_alikes` those of near matches.
    """
    lines = _ticked(report.survey.places, places) + _ticked(report.survey.look_alikes, look_alikes)
    with transaction.atomic():
        deleted, _ = Job.objects.filter(pk=preview.pk).delete()
        if not deleted:
            raise Stale("That list has been confirmed already. Search for the passage again.")
        job = confirm(report.words, Actor(preview.owner), reason, lines)
    # Run the takedown here for a moment, so that a short one finishes within this request. The
    # process that runs background jobs finishes a longer one.
    if leases.claim(job):
        running.run(job, running.AT_ONCE_SECONDS)
    job.refresh_from_db()
    return job


def _ticked(lines: PreviewLines, indexes: Collection[int]) -> list[PreviewLine]:
    """Return the lines at these indexes, except any whose place cannot be redacted."""
    return [line for index, line in enumerate(lines.listed) if index in indexes and not line.stays]
