"""Begin a harvest, by the clock or on demand, and see to what follows from how it ends."""

import datetime
from collections import Counter
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from namespaces.holds import current_hold, require_not_held
from namespaces.long_work import CutShort, Result, refusable_task
from namespaces.models import Depositor, HarvestRun, SourceFormat, Trouble
from namespaces.names.branches.depositors import locked_depositor, set_active
from namespaces.refusals import Busy, Refused, Stale
from namespaces.rights import Actor, maintainers_of
from registry.database.scratch import is_out_of_room
from registry.http.fetching import OFF
from registry.jobs.models import Job
from registry.jobs.running import Progress, fetches, queue
from registry.outbox.compose import write_to

from .documents import SourceFault
from .harvesting import Harvest, HeldBack
from .pages import Source
from .report import summary
from .sudden_changes import FEW

Outcome = HarvestRun.Outcome
EVERY = datetime.timedelta(days=1)
AFTER_A_FULL_DISK = datetime.timedelta(hours=1)
IN_FULL_EVERY = datetime.timedelta(days=14)  # since a datestamp may not move with its record
RUNS_KEPT = 20
KEY = "harvest "  # and the depositor's number
ALL_REFUSED = "Every record is refused. Look at why, and mend the source or its settings."
REPEATED = (
    "It repeated a resumptionToken, so the run stopped there. The next one asks for the same "
    "records again."
)


def run_harvest(
    depositor: Depositor,
    progress: Progress,
    *,
    full: bool = False,
    preview: bool = False,
    accepted: dict[str, int] | None = None,
) -> HarvestRun:
    """Harvest a source, under a job that has its key, and return the run as it ended."""
    depositor.refresh_from_db()
    if not (depositor.is_harvested and (depositor.is_active or preview)):
        raise Stale(f"“{depositor}” has been stopped, so it was not harvested.")
    require_not_held()
    start = {} if full or preview else depositor.position
    since = None if full or start or _is_due_in_full(depositor) else depositor.asks_from
    depositor.runs.filter(outcome=Outcome.RUNNING, is_preview=preview).update(
        outcome=Outcome.INTERRUPTED
    )
    run = HarvestRun(depositor=depositor, since=since, is_preview=preview, accepted=accepted or {})
    if not preview:
        _take_over(run, progress)
    run.save()
    source = Source(depositor, since, start, progress)
    harvest = Harvest(run, source, progress)
    again_in = EVERY
    try:
        harvest.carry_out()
        outcome, cause = Outcome.DONE, REPEATED * source.has_repeated
        cause = ALL_REFUSED if _is_useless(harvest.report.counts, run) else cause
    except SourceFault as fault:
        outcome, cause = Outcome.FAILED, str(fault)
    except HeldBack as held:
        outcome = Outcome.WAITING
        cause = (
            f"It changes or drops most of the {held.args[0]:,} names that it has given. This run "
            "wrote nothing. It waits until a maintainer accepts that, or the source is mended."
        )
    except CutShort as cut:
        if not (cut.__cause__ and is_out_of_room(cut.__cause__)):
            depositor.runs.filter(pk=run.pk).update(outcome=Outcome.INTERRUPTED, cause=str(cut))
            raise
        outcome, cause, again_in = Outcome.FAILED, str(cut), AFTER_A_FULL_DISK
        harvest.report.forget_unsaved()
    except BaseException:
        depositor.runs.filter(pk=run.pk).update(outcome=Outcome.INTERRUPTED)
        raise
    with transaction.atomic():
        progress.hold()
        ending: dict[str, Any] = {"outcome": outcome, "cause": cause, "since": source.since}
        if outcome != Outcome.FAILED:
            ending["accepted"] = {}
        harvest.report.save(**ending, changes=dict(harvest.changes.digests))
        if not preview:
            _follow_up(run, source, again_in)
    for old in depositor.runs.filter(is_preview=preview).reverse()[1 if preview else RUNS_KEPT :]:
        old.delete()
    return run


def _take_over(run: HarvestRun, progress: Progress) -> None:
    """Have a new run go on with what the last one left unwritten of an accepted change."""
    last = run.depositor.runs.filter(is_preview=False).last()
    if last is None:
        return
    run.accepted = last.accepted or run.accepted
    is_same_job = progress.job is not None and last.began >= progress.job.created
    if is_same_job and last.batch and last.batch.is_unfinished:
        run.batch = last.batch  # So the whole change can be undone as one.


def _is_useless(counts: Counter[str], run: HarvestRun) -> bool:
    """Return whether it refused all. A day's few bad records are no sign of a source that fails."""
    is_any_good = counts["new"] or counts["changed"] or counts["unchanged"]
    return not is_any_good and counts["refused"] > (FEW if run.since else 0)


def _is_due_in_full(depositor: Depositor) -> bool:
    last = depositor.read_in_full
    is_old = last is None or last + IN_FULL_EVERY <= timezone.localdate()
    return is_old or depositor.format == SourceFormat.MAPPING


def _follow_up(run: HarvestRun, source: Source, again_in: datetime.timedelta) -> None:
    """Move the source's mark on, and tell the maintainers of anything that is news."""
    depositor = run.depositor
    trouble, news = {
        Outcome.FAILED: (Trouble.FAILING, "cannot be harvested"),
        Outcome.WAITING: (Trouble.WAITING, "waits for a maintainer"),
    }.get(
        Outcome.FAILED if run.cause == ALL_REFUSED else Outcome(run.outcome),
        ("", "no longer gives some of its names"),
    )
    state: dict[str, Any] = {"trouble": trouble, "position": {}, "due": run.began + again_in}
    if run.outcome == Outcome.DONE and not source.has_repeated:
        state["mark"] = source.began
        state |= {} if source.since else {"read_in_full": timezone.localdate()}
    elif not source.since:
        state["read_in_full"] = None  # The next run must see all that this one was to see.
    now = Depositor.objects.select_for_update(no_key=True).get(pk=depositor.pk)
    if now.terms == depositor.terms:
        Depositor.objects.filter(pk=depositor.pk).update(**state)
    if trouble != now.trouble if trouble else run.counts.get("dropped"):
        context = {"run": run, "depositor": depositor, "news": news, "summary": summary(run)}
        context["trouble"] = trouble
        readers = maintainers_of(depositor.branch)
        write_to(readers, f"A source of {depositor.branch} {news}", "mail/source.txt", context)


@fetches
@refusable_task("harvest_task", "Harvesting a source")
def harvest_task(progress: Progress, depositor: int, back: str, **options: Any) -> Result:
    if (found := Depositor.objects.filter(pk=depositor).first()) is None:
        raise Stale("This depositor has been removed.")
    return {"page": run_harvest(found, progress, **options).get_absolute_url()}


def job_key(depositor: Depositor, *, preview: bool = False) -> str:
    return f"{'preview of ' * preview}{KEY}{depositor.pk}"


def job_of(depositor: Depositor) -> Job | None:
    """Return the harvest or the preview that is under way, if one is."""
    keys = job_key(depositor), job_key(depositor, preview=True)
    return Job.objects.filter(key__in=keys, finished=None).first()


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
    """Return whether this is a whole preview of a source that is not being harvested."""
    return run.is_preview and run.outcome == Outcome.DONE and not run.depositor.is_active


def may_accept(run: HarvestRun) -> bool:
    """Return whether this run was held back, and is what its source still waits with."""
    source = run.depositor
    is_latest = source.runs.filter(is_preview=not source.is_active).last() == run
    is_waited_for = source.trouble == Trouble.WAITING or not source.is_active
    return run.outcome == Outcome.WAITING and is_latest and is_waited_for


def go_ahead(run: HarvestRun, by: Actor) -> Job:
    """Do what a preview has shown, or what a run was held back from."""
    with locked_depositor(run.depositor, by):
        if not (run.depositor.runs.contains(run) and (may_start_from(run) or may_accept(run))):
            raise Stale("The source has been started, changed or read again since this run.")
        if not run.depositor.is_active:
            set_active(run.depositor, by, True)
        run.depositor.runs.update(accepted={})  # This acceptance replaces any earlier one.
        return ask_for_harvest(run.depositor, by, full=not run.since, accepted=run.changes)


def queue_due_harvest() -> None:
    """Queue the source that has waited longest. One at a time leaves room for those on demand."""
    if current_hold():  # The sources stay due, so they are read as soon as the site resumes.
        return
    if not settings.FETCH or Job.objects.filter(key__startswith=KEY, finished=None, owner=None):
        return
    due = Depositor.objects.exclude(format="").filter(is_active=True, due__lte=timezone.now())
    with transaction.atomic():
        found = due.order_by("due").first()
        # Of several servers, only the one whose update finds the row queues it.
        if found and due.filter(pk=found.pk).update(due=timezone.now() + EVERY):
            queue(harvest_task, None, job_key(found), depositor=found.pk, back="")
