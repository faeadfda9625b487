"""Run a harvest as a job, and record how it ends.

Each harvest is a job, and leaves a HarvestRun. `run_harvest` decides whether to ask the source for
everything or only for its changes, and has `harvesting` do the work. It then stores the outcome,
sets the time of the next run, and mails the maintainers if the source needs their attention.

A run that would change most of a source's names is "held back": it writes nothing, and ends as
WAITING. Once a maintainer accepts its changes, a new run writes them.
"""

import datetime
from collections import Counter
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from namespaces.holds import require_not_held
from namespaces.long_work import CutShort, Result, refusable_task
from namespaces.models import Depositor, HarvestRun, SourceFormat, Trouble
from namespaces.refusals import Stale
from namespaces.rights import maintainers_of
from registry.database.scratch import is_out_of_room
from registry.jobs.defining import fetches
from registry.jobs.models import Job
from registry.jobs.running import Progress
from registry.outbox.compose import write_to

from .faults import SourceBusy, SourceFault
from .harvesting import Harvest, HeldBack
from .report import summary
from .retrying import HarvestPostponed
from .source import SourceReader
from .sudden_changes import FEW_NAMES

Outcome = HarvestRun.Outcome
INTERVAL = datetime.timedelta(days=1)
# Some sources list only the last day's records. They are read more often, so that one failed run
# does not lose a record.
INTERVAL_IF_RECENT_ONLY = datetime.timedelta(hours=6)
LONGEST_RETRY_AFTER = datetime.timedelta(days=30)
PAUSE_AFTER_FULL_DISK = datetime.timedelta(hours=1)
# Some repositories change a record without changing its date, so now and then all are read again.
FULL_HARVEST_INTERVAL = datetime.timedelta(days=14)
RUNS_KEPT = 20
JOB_KEY_PREFIX = "harvest "
ALL_REFUSED = "Every record is refused. Look at why, and mend the source or its settings."
NOT_WHOLE = "This run is not whole, so it reports nothing as gone. The next asks for everything."
_TROUBLE_IN_MAIL = {
    Trouble.FAILING: "cannot be harvested",
    Trouble.WAITING: "waits for a maintainer",
    Trouble.PARTIAL: "gives only part of its list",
}


class _RunEnding(NamedTuple):
    outcome: HarvestRun.Outcome
    cause: str  # what went wrong, in words for the maintainers, or ""
    due: datetime.datetime  # when the source is read next


@fetches
@refusable_task("harvest_task", "Harvesting a source")
def harvest_task(progress: Progress, depositor: int, back: str, **options: Any) -> Result:
    """Run a harvest as a job. If it is refused, the job's page links to the URL in `back`."""
    found = Depositor.objects.filter(pk=depositor).first()
    if found is None:
        raise Stale("This depositor has been removed.")
    return {"page": run_harvest(found, progress, **options).get_absolute_url()}


def run_harvest(
    depositor: Depositor,
    progress: Progress,
    *,
    full: bool = False,
    preview: bool = False,
    accepted: dict[str, int] | None = None,
    may_wait: bool = True,
) -> HarvestRun:
    """Harvest a source, and return the run as it ended.

    The caller must run in a job whose key is `job_key(depositor)`, so that no two harvests overlap.
    With `full`, the source is asked for everything. `accepted` is the `changes` of an earlier run
    that a maintainer has accepted: digests by which this run recognises the same changes. If
    `may_wait` is false and the source asks for a wait, HarvestPostponed is raised.
    """
    depositor.refresh_from_db()
    if not (depositor.is_harvested and (depositor.is_active or preview)):
        raise Stale(f"“{depositor}” has been stopped, so it was not harvested.")
    require_not_held()  # A site that was just restored from a backup takes no new names.
    # `start` is where an interrupted run stopped, and is {} to begin at the first page. `since` is
    # the day from which changes are asked for, and is None to ask for everything.
    start = {} if full or preview else depositor.position
    asks_for_everything = full or bool(start) or _is_due_in_full(depositor)
    since = None if asks_for_everything else depositor.asks_from
    # Only one job reads a source at a time, so a run that is still marked as running has died.
    depositor.runs.filter(outcome=Outcome.RUNNING, is_preview=preview).update(
        outcome=Outcome.INTERRUPTED
    )
    run = HarvestRun(depositor=depositor, since=since, is_preview=preview, accepted=accepted or {})
    if not preview:
        _inherit_from_last_run(run, progress)
    run.save()
    source = SourceReader(depositor, since, start, progress, may_wait=may_wait)
    harvest = Harvest(run, source, progress)
    try:
        ending = _carry_out(harvest)
    except BaseException as error:
        cause = str(error) if isinstance(error, CutShort | HarvestPostponed) else ""
        depositor.runs.filter(pk=run.pk).update(outcome=Outcome.INTERRUPTED, cause=cause)
        raise
    with transaction.atomic():
        progress.renew_lease()  # This raises if another process has taken the job over.
        harvest.report.save(
            outcome=ending.outcome,
            cause=ending.cause,
            since=source.since,
            busy_until=run.busy_until,
            changes=dict(harvest.changes.digests),
            # After a failure, the next run may still write the rest of what was accepted.
            accepted=run.accepted if ending.outcome == Outcome.FAILED else {},
        )
        if not preview:
            _follow_up(run, source, ending.due)
    _delete_old_runs(depositor, preview=preview)
    return run


def _is_due_in_full(depositor: Depositor) -> bool:
    """Return whether to read the whole list. The format MAPPING is one file, always read whole."""
    last = depositor.read_in_full
    is_old = last is None or last + FULL_HARVEST_INTERVAL <= timezone.localdate()
    return is_old or depositor.format == SourceFormat.MAPPING


def _inherit_from_last_run(run: HarvestRun, progress: Progress) -> None:
    """Give a new run any accepted changes that the last run did not finish writing."""
    last = run.depositor.runs.filter(is_preview=False).last()
    if last is None:
        return
    run.accepted = last.accepted or run.accepted
    # If the last run was an interrupted attempt of this same job, go on in its batch, so that the
    # whole change can be undone at once.
    is_same_job = progress.job is not None and last.began >= progress.job.created
    if is_same_job and last.batch and last.batch.is_unfinished:
        run.batch = last.batch


def _carry_out(harvest: Harvest) -> _RunEnding:
    """Do the harvest, and turn each way in which it can end into an outcome."""
    run = harvest.run
    source = harvest.source
    due = run.began + interval_of(run.depositor)
    try:
        harvest.carry_out()
    except SourceFault as fault:
        if isinstance(fault, SourceBusy):
            rest = datetime.timedelta(
                seconds=min(fault.seconds, LONGEST_RETRY_AFTER.total_seconds())
            )
            run.busy_until = timezone.now() + rest
            due = max(due, run.busy_until)
        return _RunEnding(Outcome.FAILED, source.in_context(str(fault)), due)
    except HeldBack as held_back:
        (name_count,) = held_back.args
        cause = (
            f"It changes or drops most of the {name_count:,} names that it has given. This run "
            "wrote nothing. It waits until a maintainer accepts that, or the source is mended."
        )
        return _RunEnding(Outcome.WAITING, f"{cause} {source.missed}".strip(), due)
    except CutShort as cut:
        # CutShort wraps whatever has stopped the writing. A full disk makes the run fail, to be
        # tried again soon. Any other cause is raised, and `run_harvest` records an interruption.
        if not (cut.__cause__ and is_out_of_room(cut.__cause__)):
            raise
        harvest.report.forget_unsaved()
        return _RunEnding(Outcome.FAILED, str(cut), run.began + PAUSE_AFTER_FULL_DISK)
    if source.missed:  # It says why records may be missing from the list.
        return _RunEnding(Outcome.PARTIAL, f"{NOT_WHOLE} {source.missed}", due)
    if _has_refused_all(harvest.report.counts, run):
        return _RunEnding(Outcome.DONE, ALL_REFUSED, due)
    return _RunEnding(Outcome.DONE, "", due)


def interval_of(depositor: Depositor) -> datetime.timedelta:
    return INTERVAL_IF_RECENT_ONLY if depositor.is_recent_only else INTERVAL


def _has_refused_all(counts: Counter[str], run: HarvestRun) -> bool:
    """Return whether every record was refused.

    A run that asks only for changes may happen to get just a few bad records. That does not count.
    """
    is_any_good = counts["new"] or counts["changed"] or counts["unchanged"]
    return not is_any_good and counts["refused"] > (FEW_NAMES if run.since else 0)


def _follow_up(run: HarvestRun, source: SourceReader, due: datetime.datetime) -> None:
    """Store where the next run begins and when, and mail the maintainers any news."""
    depositor = run.depositor
    trouble = _trouble_after(run)
    # An empty `position` means that no interrupted run is left to resume.
    columns: dict[str, Any] = {"trouble": trouble, "position": {}, "due": due}
    if run.outcome == Outcome.DONE:
        columns["mark"] = source.began  # The next run asks for the changes since then.
        if not source.since:
            columns["read_in_full"] = timezone.localdate()
    elif source.missed or run.outcome == Outcome.FAILED or not source.since:
        # The run missed records, or failed, or was held back after it had asked for everything.
        columns["read_in_full"] = None  # This makes the next run ask for everything.
    before = Depositor.objects.select_for_update(no_key=True).get(pk=depositor.pk)
    # If the source's settings have changed meanwhile, this run says nothing about the new ones.
    if before.terms == depositor.terms:
        Depositor.objects.filter(pk=depositor.pk).update(**columns)
    if trouble and trouble != before.trouble:
        _mail(run, trouble, _TROUBLE_IN_MAIL[Trouble(trouble)])
    elif not trouble and run.counts.get("dropped"):
        _mail(run, trouble, "no longer gives some of its names")


def _trouble_after(run: HarvestRun) -> str:
    """Return the Trouble that a run leaves its depositor in, or "" if all is well."""
    if run.outcome == Outcome.FAILED or run.cause == ALL_REFUSED:
        return Trouble.FAILING
    if run.outcome == Outcome.WAITING:
        return Trouble.WAITING
    if run.outcome == Outcome.PARTIAL:
        return Trouble.PARTIAL
    return ""


def _mail(run: HarvestRun, trouble: str, news: str) -> None:
    branch = run.depositor.branch
    context = {
        "run": run,
        "depositor": run.depositor,
        "trouble": trouble,
        "news": news,
        "summary": summary(run),
    }
    write_to(maintainers_of(branch), f"A source of {branch} {news}", "mail/source.txt", context)


def _delete_old_runs(depositor: Depositor, *, preview: bool) -> None:
    kept = 1 if preview else RUNS_KEPT
    newest_first = depositor.runs.filter(is_preview=preview).reverse()
    for old in newest_first[kept:]:
        old.delete()


def job_key(depositor: Depositor, *, preview: bool = False) -> str:
    key = f"{JOB_KEY_PREFIX}{depositor.pk}"
    return f"preview of {key}" if preview else key


def job_of(depositor: Depositor) -> Job | None:
    """Return the harvest or the preview that is under way, if one is."""
    keys = job_key(depositor), job_key(depositor, preview=True)
    return Job.objects.filter(key__in=keys, finished=None).first()
