"""Switch a branch's link checks on and off, and queue the jobs that they need.

A branch's checks are on while it has a LinkWatch row. Each of its addresses has a Link row, which
is checked when its `due` time has come. A "sweep" is the job that goes through the branch's names,
and creates the missing Links. It runs once a day while checks are on.

A new Link is due at once. When checks are switched on, or someone asks to check now, the sweep also
makes all the existing Links due. That is the argument `all_due`.
"""

import datetime

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, HistoryAction, Link, LinkWatch, NameBatch
from namespaces.names.history import entry_for
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.database.paging import in_runs
from registry.database.waiting import Turns
from registry.http.fetching import OFF
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue

from .checking import ROWS_AT_ONCE, queue_check
from .sweeping import sweep

SWEPT_EVERY = datetime.timedelta(days=1)


def set_checks(branch: Branch, by: Actor, is_on: bool) -> None:
    """Switch checks on or off. Results are kept, so the resolver still skips a broken address."""
    with names_lock(branch.namespace.nid):
        by.require_maintains(Branch.objects.get(pk=branch.pk))
        if is_on:
            _require_fetching()
            _, has_changed = LinkWatch.objects.get_or_create(branch=branch)
            _queue_sweep(branch, all_due=has_changed)
        else:
            deleted, _ = LinkWatch.objects.filter(branch=branch).delete()
            has_changed = deleted > 0
            queue(stop_task, None, f"stop links {branch.pk}", branch=branch.pk)
        if has_changed:
            changes = {"link_checks": ["off", "on"] if is_on else ["on", "off"]}
            entry_for(branch, by, HistoryAction.UPDATED, changes).save()


def check_now(branch: Branch, by: Actor) -> None:
    """Have all the branch's addresses checked once, even if its checks are off."""
    by.require_maintains(branch)
    _require_fetching()
    _queue_sweep(branch, all_due=True)


def sweep_soon(batch: NameBatch) -> None:
    """Have the addresses that a batch has written checked without waiting for the daily sweep."""
    # `queue_link_work` treats a branch that was never swept as due for a sweep.
    LinkWatch.objects.filter(branch__in=batch.branches.all()).update(swept=None)


def is_sweeping(branch: Branch) -> bool:
    keys = [_sweep_key(branch, all_due) for all_due in (True, False)]
    return Job.objects.filter(key__in=keys, finished=None).exists()


def queue_link_work() -> None:
    """Queue a sweep of one branch that has not had one for a day, and the checks that are due."""
    is_stale = Q(swept=None) | Q(swept__lte=timezone.now() - SWEPT_EVERY)
    watch = LinkWatch.objects.filter(is_stale).first() if settings.FETCH else None
    if watch:
        _queue_sweep(watch.branch, all_due=False)
    queue_check()


def _require_fetching() -> None:
    if not settings.FETCH:
        raise Refused(OFF)


def _sweep_key(branch: Branch, all_due: bool) -> str:
    return f"sweep {branch.pk} now" if all_due else f"sweep {branch.pk}"


def _queue_sweep(branch: Branch, *, all_due: bool) -> None:
    """Queue a sweep, and note the time so that the daily sweep is not queued as well."""
    # The update finds a row only if the branch's checks are on.
    was_on = bool(LinkWatch.objects.filter(branch=branch).update(swept=timezone.now()))
    key = _sweep_key(branch, all_due)
    queue(sweep_task, None, key, branch=branch.pk, is_due=all_due, was_on=was_on)


@refusable_task("sweep_task", "Listing addresses to check")
def sweep_task(progress: Progress, branch: int, is_due: bool, was_on: bool) -> Result:
    """Sweep a branch. `was_on` says whether its checks were on when the job was queued."""
    sweep(Branch.objects.get(pk=branch), progress, all_due=is_due, checks_on=was_on)
    queue_check()
    return {}


# Stored jobs refer to this task as "forget_task", so that name must not change.
@refusable_task("forget_task", "Stopping link checks")
def stop_task(progress: Progress, branch: int) -> Result:
    """Clear `due` on the branch's links, unless its checks have been switched on again."""
    links = Link.objects.filter(branch=branch, branch__watch=None).exclude(due=None)
    turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
    for rows in in_runs(links.values_list("pk"), ROWS_AT_ONCE):
        with turns:
            links.filter(pk__in=[pk for (pk,) in rows]).update(due=None)
        progress(len(rows))
    return {}
