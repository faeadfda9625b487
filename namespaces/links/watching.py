"""Switch a branch's link checks on and off, and keep a Link for each of its addresses."""

import datetime
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import Q
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, Health, HistoryAction, Link, LinkWatch, Name, NameBatch
from namespaces.names.addresses import host_of
from namespaces.names.history import entry_for
from namespaces.names.reading.listing import windows_of
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.database.raw_sql import insert_rows
from registry.database.waiting import Turns
from registry.http.fetching import OFF
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue

from .checking import ROWS_AT_ONCE, queue_check

SWEPT_EVERY = datetime.timedelta(days=1)
_COLUMNS = "name_id", "url", "branch_id", "depositor_id", "host", "due"
_FRESH = {"health": Health.UNCHECKED.value, "told": Health.OK.value, "finding": "", "failures": 0}


def set_checks(branch: Branch, by: Actor, is_on: bool) -> None:
    """Switching them off also forgets their results, which would otherwise grow old."""
    with names_lock(branch.namespace.nid):
        by.require_maintains(Branch.objects.get(pk=branch.pk))
        if is_on:
            _require_fetching()
            has_changed = LinkWatch.objects.get_or_create(branch=branch)[1]
            _queue_sweep(branch, is_due=has_changed)
        else:
            has_changed = bool(LinkWatch.objects.filter(branch=branch).delete()[0])
            queue(forget_task, None, f"forget links {branch.pk}", branch=branch.pk)
        if has_changed:
            changes = {"link_checks": ["off", "on"] if is_on else ["on", "off"]}
            entry_for(branch, by, HistoryAction.UPDATED, changes).save()


def check_now(branch: Branch, by: Actor) -> None:
    by.require_maintains(branch)
    _require_fetching()
    _queue_sweep(branch, is_due=True)


def sweep_soon(batch: NameBatch) -> None:
    """Have the addresses that a batch has written checked without waiting for the daily sweep."""
    LinkWatch.objects.filter(branch__in=batch.branches.all()).update(swept=None)


def is_sweeping(branch: Branch) -> bool:
    keys = [_sweep_key(branch, is_due) for is_due in (True, False)]
    return Job.objects.filter(key__in=keys, finished=None).exists()


def queue_link_work() -> None:
    """Queue what is due by the clock."""
    is_stale = Q(swept=None) | Q(swept__lte=timezone.now() - SWEPT_EVERY)
    if settings.FETCH and (watch := LinkWatch.objects.filter(is_stale).first()):
        _queue_sweep(watch.branch, is_due=False)
    queue_check()


def _require_fetching() -> None:
    if not settings.FETCH:
        raise Refused(OFF)


def _sweep_key(branch: Branch, is_due: bool) -> str:
    return f"sweep {branch.pk}{' now' * is_due}"


def _queue_sweep(branch: Branch, *, is_due: bool) -> None:
    was_on = bool(LinkWatch.objects.filter(branch=branch).update(swept=timezone.now()))
    key = _sweep_key(branch, is_due)
    queue(sweep_task, None, key, branch=branch.pk, is_due=is_due, was_on=was_on)


@refusable_task("sweep_task", "Listing addresses to check")
def sweep_task(progress: Progress, branch: int, is_due: bool, was_on: bool) -> Result:
    sweep(Branch.objects.get(pk=branch), progress, is_due=is_due, while_on=was_on)
    queue_check()
    return {}


@refusable_task("forget_task", "Forgetting the results of link checks")
def forget_task(progress: Progress, branch: int) -> Result:
    links, turns = Link.objects.filter(branch=branch, branch__watch=None), Turns()
    while keys := list(links.values_list("pk", flat=True)[:ROWS_AT_ONCE]):
        with turns:
            Link.objects.filter(pk__in=keys).delete()
        progress(len(keys))
    return {}


def sweep(
    branch: Branch,
    progress: Progress,
    *,
    is_due: bool,
    with_children: bool = False,
    while_on: bool = False,
) -> None:
    """Give each address of its names a Link. A new one is due, and with `is_due` all are."""
    progress.stage("Listing addresses")
    turns, names = Turns(), Name.objects.filter(state="assigned")
    for window in windows_of(branch.prefix, ROWS_AT_ONCE):
        with turns, names_lock(branch.namespace.nid):
            if while_on and not LinkWatch.objects.filter(branch=branch).exists():
                return
            snapshot = NamespaceSnapshot.read(branch.namespace.nid)
            snapshot.require_keyed()
            rows = list(names.filter(window).values_list("pk", "key", "urls", "deposits"))
            snapshot.branches.expect([key for _, key, _, _ in rows])
            homes = {pk: snapshot.branches.longest(key) for pk, key, _, _ in rows}
            own = [each for each in rows if with_children or homes[each[0]] == branch]
            _match(own, homes, is_due)
            # A child's maintainers decide for themselves about the names that they took over.
            branch.links.filter(name__in=homes.keys() - {each[0] for each in own}).delete()
        progress(len(rows))


def _match(rows: Sequence[Any], homes: dict[int, Any], is_due: bool) -> None:
    wanted: dict[tuple[int, str], tuple[int, int | None]] = {}
    for pk, _, urls, deposits in rows:
        givers = {each["url"]: each.get("by") for each in deposits}
        wanted |= {(pk, url): (homes[pk].pk, givers.get(url)) for url in urls}
    links, now, gone = Link.objects.filter(name__in=[each[0] for each in rows]), timezone.now(), []
    for pk, name, url, *has in links.values_list("pk", "name", "url", "branch", "depositor"):
        if (should := wanted.pop((name, url), None)) is None:
            gone.append(pk)
        elif should != tuple(has):
            links.filter(pk=pk).update(branch=should[0], depositor=should[1])
    links.filter(pk__in=gone).delete()
    if is_due:
        links.update(due=now)
    due = connection.ops.adapt_datetimefield_value(now)
    new = [
        (*key, *owners, host_of(key[1]), due, *_FRESH.values()) for key, owners in wanted.items()
    ]
    if new:
        insert_rows(Link._meta.db_table, (*_COLUMNS, *_FRESH), new)
