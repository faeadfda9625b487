"""Queue the job that harvests a source, for a maintainer or on a schedule.

A maintainer can ask for a harvest or a preview. They can also go ahead with the changes that an
earlier run has shown them: either a preview, or a run that was "held back" because it would have
changed most of the source's names. `runs` has the job itself.
"""

from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from namespaces.holds import current_hold, require_not_held
from namespaces.models import Depositor, HarvestRun, Trouble
from namespaces.names.branches.depositors import locked_depositor, set_active
from namespaces.refusals import Busy, Refused, Stale
from namespaces.rights import Actor
from registry.http.fetching import OFF
from registry.jobs.models import Job
from registry.jobs.running import queue

from .runs import harvest_task, interval_of, job_key

Outcome = HarvestRun.Outcome


def ask_for_harvest(depositor: Depositor, by: Actor, **options: Any) -> Job:
    """Queue a run for a maintainer. The options are those of `run_harvest`."""
    with locked_depositor(depositor, by):
        preview = bool(options.get("preview"))
        if not (depositor.is_harvested and (depositor.is_active or preview)):
            raise Stale(f"“{depositor}” is not being harvested now.")
        require_not_held()
        if not settings.FETCH:
            raise Refused(OFF)
        key = job_key(depositor, preview=preview)
        if Job.objects.filter(key=key, finished=None).exists():
            raise Busy(f"“{depositor}” is being read already. Wait until that has ended.")
        page = depositor.get_absolute_url()
        return queue(harvest_task, by.account, key, depositor=depositor.pk, back=page, **options)


def may_start_from(run: HarvestRun) -> bool:
    """Return whether a run is a finished preview, after which harvesting can be switched on."""
    has_ended = run.outcome in (Outcome.DONE, Outcome.PARTIAL)
    return run.is_preview and has_ended and not run.depositor.is_active


def may_accept(run: HarvestRun) -> bool:
    """Return whether this run was held back, and its source still waits for a decision on it."""
    depositor = run.depositor
    # While harvesting is switched off, only previews run, so `run` must be the latest preview. A
    # preview never sets the depositor's `trouble`, so that is checked only while harvesting is on.
    is_switched_off = not depositor.is_active
    is_latest = depositor.runs.filter(is_preview=is_switched_off).last() == run
    still_waits = is_switched_off or depositor.trouble == Trouble.WAITING
    return run.outcome == Outcome.WAITING and is_latest and still_waits


def go_ahead(run: HarvestRun, by: Actor) -> Job:
    """Queue a harvest that writes the changes of a preview, or of a run that was held back."""
    with locked_depositor(run.depositor, by):
        if not (run.depositor.runs.contains(run) and (may_start_from(run) or may_accept(run))):
            raise Stale("The source has been started, changed or read again since this run.")
        if not run.depositor.is_active:
            set_active(run.depositor, by, True)
        run.depositor.runs.update(accepted={})  # This acceptance replaces any earlier one.
        return ask_for_harvest(run.depositor, by, full=not run.since, accepted=run.changes)


def queue_due_harvest() -> None:
    """Queue each source that is due, beginning with the one that has waited longest."""
    if current_hold() or not settings.FETCH:  # The sources stay due, and are read afterwards.
        return
    # A depositor with no format is not harvested.
    due = Depositor.objects.exclude(format="").filter(is_active=True, due__lte=timezone.now())
    for source in list(due.order_by("due")):
        with transaction.atomic():
            # Several servers may run this at once. The update makes the source no longer due, so it
            # matches a row on only one of them, and only that server queues the job.
            if due.filter(pk=source.pk).update(due=timezone.now() + interval_of(source)):
                queue(harvest_task, None, job_key(source), depositor=source.pk, back="")
