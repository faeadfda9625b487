"""Carry out a takedown: redact the confirmed places, and search again to see what is left.

A takedown destroys a passage, such as a telephone number. The registrar first sees a "survey",
which lists each "place" (a column of one row) that holds the passage. They then tick the places to
redact.

`confirm` stores those places as a job, which runs `take_down_task`. A takedown is therefore
finished even if its process is killed, or if the person who confirmed it loses their rights. The
command line uses `take_down`, which confirms every place and waits for the job.
"""

import time
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import QuerySet
from django.urls import reverse

from namespaces.locks import registry_lock
from namespaces.long_work import Result
from namespaces.models import Action, Event
from namespaces.names.searching.indexing import erase_old_entries
from namespaces.refusals import NoteNeeded, Refused
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.passages.finding import Passage, read_passage
from namespaces.takedown.passages.marks import merged, replaced
from registry.accounts.models import Account, Role
from registry.jobs import defining, leases, running
from registry.jobs.models import Job
from registry.jobs.running import NO_PROGRESS, Postponed, Progress
from registry.outbox.compose import write_to
from urnkit.registration import one_line
from urnkit.urn import limits

from .changes import Redactor
from .listing import PreviewLine
from .reports import MOST_ON_A_PAGE, TakedownReport, as_result, forget_previews, report_of
from .search import survey
from .surveys import Survey
from .targets import redact_targets
from .write_ahead_log import empty_the_log

NOTHING = "Nothing on this site holds that passage. Copy it from the page that shows it."
GONE = "A second search of the whole site found nothing, so it is gone."
_TASK = "take_down_task"


def confirm(words: str, by: Actor, reason: str, lines: list[PreviewLine]) -> Job:
    """Record a takedown of these lines of a survey, and store the job that carries it out."""
    with registry_lock():
        by.require_registrar()
        reason = checked_reason(reason, read_passage(words))
        if not lines:
            raise Refused("Nothing is ticked, so there is nothing to take down.", field="passage")
        Event.objects.create(actor=by.account, action=Action.REDACT, detail=reason)
        return running.queue(
            take_down_task,
            by.account,
            by=by.account.pk if by.account else None,
            words=words,
            reason=reason,
            targets=[line.target for line in lines],
            back=reverse("redact-passage"),
            confirmed_in=leases.this_runner(),
        )


def take_down(words: str, by: Actor, reason: str, found: Survey | None = None) -> Survey:
    """Redact every exact match of the passage, wait for that, and return a survey of what is left.

    Near matches ("look-alikes") are not redacted. `found` is a survey that the caller already has.
    """
    by.require_registrar()
    found = found or survey(read_passage(words), by, NO_PROGRESS)
    if not found.places.count:
        raise Refused(_why_nothing_changes(found), field="passage")
    job = confirm(words, by, reason, found.places.listed)
    finish(job)
    report = report_of(job)
    assert report is not None
    return report.survey


def _why_nothing_changes(found: Survey) -> str:
    if found.staying.count:
        return f"It cannot be taken down. {found.staying.listed[0].stays}"
    if found.look_alikes.count:
        return "Only look-alikes were found. Tick those that must go, on the page in admin."
    return NOTHING


def finish(job: Job) -> None:
    """Run a confirmed takedown, or wait for whoever runs it. Raise Refused if it fails."""
    while True:
        if leases.claim(job):  # The claim fails if another process is running the job.
            running.run(job)
        job.refresh_from_db()
        if job.error:
            raise Refused(f"The takedown has stopped, and will be tried again. {job.error}")
        if job.finished:
            return
        time.sleep(0.2)


def unfinished_takedowns() -> QuerySet[Job]:
    # Match only the ending, because version 0.1 stored a module's path before the task's name.
    return Job.objects.filter(task__endswith=_TASK, finished=None)


def checked_reason(reason: str, passage: Passage) -> str:
    """Return the reason without the passage or its look-alikes, since a reason is public."""
    reason = one_line(reason)
    if not reason:
        raise NoteNeeded("Give the reason for taking this down.")
    if len(reason) > limits.NAME_TEXT_LENGTH:
        raise NoteNeeded(f"A reason is limited to {limits.NAME_TEXT_LENGTH:,} characters.")
    spans = passage.spans(reason)
    spans += [look_alike.span for look_alike in passage.look_alikes(reason, besides=spans)]
    return replaced(reason, merged(spans))


@defining.must_finish
@defining.task(_TASK, "Taking a passage down")
def take_down_task(
    progress: Progress,
    by: int | None,
    words: str,
    reason: str,
    back: str,
    targets: list[list[Any]] | None = None,
    confirmed_in: str = "",
    **from_version_0_1: Any,
) -> Result:
    """Redact the `targets`, and then search again and report what is left.

    - `by` is the primary key of the confirming account, or None for a command.
    - `back` is not used here. The job's page reads it, and links to it.
    - `targets` has [model's label, primary key, hash of the text] for each confirmed place. Only a
      job that version 0.1 stored has none.
    - `confirmed_in` names the process that confirmed the takedown.
    """
    assert progress.job is not None
    actor = Actor(Account.objects.get(pk=by)) if by else OPERATOR
    passage = read_passage(words)
    if targets is None:
        targets, reason = _plan_an_older_job(passage, actor, reason, from_version_0_1.get("only"))
    redact_targets(targets, passage, Redactor(actor, reason, progress.job.created), progress)
    _erase_what_the_database_kept(progress)
    left = survey(passage, actor, progress, MOST_ON_A_PAGE).without_excerpts()

    # If whoever confirmed the takedown will not see the result, mail it to the registrars. A person
    # sees it if they are still a registrar, and a command sees it if its process is still running.
    will_be_seen = actor.is_registrar if by else leases.is_alive_here(confirmed_in)
    if not will_be_seen and not left.is_empty:
        registrars = Account.objects.with_role(Role.REGISTRAR)
        context = {"reason": reason, "left": left}
        write_to(registrars, "A takedown has left something", "mail/takedown.txt", context)
    return as_result(progress, TakedownReport(left))


def _erase_what_the_database_kept(progress: Progress) -> None:
    """Erase the copies of the passage in previews, search indexes and SQLite's log."""
    forget_previews()
    erase_old_entries(progress)
    if connection.vendor != "sqlite":
        return
    with connection.cursor() as cursor:
        # The search index would keep deleted words until it next happened to merge its pages.
        cursor.execute("INSERT INTO search_index (search_index) VALUES ('optimize')")
    progress.stage("Waiting for a long read, such as a backup, to end")
    if not empty_the_log():
        progress.renew_lease()  # This raises if another process has taken the job over.
        raise Postponed  # The job is run again later, when the reader may have finished.


def _plan_an_older_job(
    passage: Passage, by: Actor, reason: str, only: list[Any] | None
) -> tuple[list[list[Any]], str]:
    """Return the targets and the reason of a job that version 0.1 stored without them.

    Such a job covers the whole site, unless `only` gives the model's label and the primary key of
    one name or branch. It then covers only that row and its history.
    """
    targets = [line.target for line in survey(passage, by, NO_PROGRESS).places.listed]
    if only:
        label, key = only
        subject = apps.get_model(label)._base_manager.get(pk=key)
        rows = {(row._meta.label_lower, row.pk) for row in [subject, *subject.history.all()]}
        targets = [
            [model, pk, fingerprint] for model, pk, fingerprint in targets if (model, pk) in rows
        ]
    reason = checked_reason(reason, passage)
    # Record the takedown, as `confirm` does for a new job.
    Event.objects.get_or_create(
        actor=by.account, action=Action.REDACT, detail=reason, request=None, namespace=None
    )
    return targets, reason
