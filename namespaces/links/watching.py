"""Switch a branch's link checks on and off, and keep a Link for each of its addresses."""

import datetime
from collections import defaultdict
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
from namespaces.names.reading.lookup import branch_of
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.database.paging import in_runs
from registry.database.raw_sql import insert_rows
from registry.database.waiting import Turns
from registry.http.fetching import OFF
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue

from .checking import ROWS_AT_ONCE, queue_check

SWEPT_EVERY = datetime.timedelta(days=1)
_NAME_COLUMNS = "pk", "key", "urls", "deposits"
_COLUMNS = "name_id", "url", "branch_id", "depositor_id", "host", "due"
_FRESH = {
    "health": Health.UNCHECKED.value,
    "told": Health.OK.value,
    "finding": "",
    "failures": 0,
    "is_former": False,
    "vouched_despite": "",
}


def set_checks(branch: Branch, by: Actor, is_on: bool) -> None:
    """Switch them on or off. The results stay, so a broken address is still passed over."""
    with names_lock(branch.namespace.nid):
        by.require_maintains(Branch.objects.get(pk=branch.pk))
        if is_on:
            _require_fetching()
            has_changed = LinkWatch.objects.get_or_create(branch=branch)[1]
            _queue_sweep(branch, is_due=has_changed)
        else:
            has_changed = bool(LinkWatch.objects.filter(branch=branch).delete()[0])
            queue(stop_task, None, f"stop links {branch.pk}", branch=branch.pk)
        if has_changed:
            changes = {"link_checks": ["off", "on"] if is_on else ["on", "off"]}
            entry_for(branch, by, HistoryAction.UPDATED, changes).save()


def check_now(branch: Branch, by: Actor) -> None:
    by.require_maintains(branch)
    _require_fetching()
    _queue_sweep(branch, is_due=True)


def make_due(name: Name) -> None:
    """Give each address of one name a Link that is due."""
    with names_lock(name.namespace.nid):
        rows = list(Name.objects.filter(pk=name.pk, state="assigned").values_list(*_NAME_COLUMNS))
        _match(rows, {name.pk: branch_of(name)})
        Link.objects.current().filter(name=name).update(due=timezone.now())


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


@refusable_task("forget_task", "Stopping link checks")
def stop_task(progress: Progress, branch: int) -> Result:
    """Forget when the branch's links were due."""
    links, turns = Link.objects.filter(branch=branch, branch__watch=None).exclude(due=None), Turns()
    for rows in in_runs(links.values_list("pk"), ROWS_AT_ONCE):
        with turns:
            links.filter(pk__in=[pk for (pk,) in rows]).update(due=None)
        progress(len(rows))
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
            rows = list(names.filter(window).values_list(*_NAME_COLUMNS))
            snapshot.branches.expect([key for _, key, _, _ in rows])
            homes = {pk: snapshot.branches.longest(key) for pk, key, _, _ in rows}
            own = {pk: home for pk, home in homes.items() if with_children or home == branch}
            _match([row for row in rows if row[0] in own], own)
            links = Link.objects.current().filter(name__in=own)
            if is_due:
                links.update(due=timezone.now())
            elif while_on:
                links.filter(due=None).update(due=timezone.now())
            _hand_over(branch, {pk: home for pk, home in homes.items() if pk not in own})
        progress(len(rows))


def _match(rows: Sequence[Any], homes: dict[int, Any]) -> None:
    """Make the names' Links agree with their addresses. `homes` has the branch of each name."""
    wanted: dict[tuple[int, str], tuple[int, int | None]] = {}
    for name, _, urls, deposits in rows:
        givers = {each["url"]: each.get("by") for each in deposits}
        for url in urls:
            wanted[name, url] = homes[name].pk, givers.get(url)
    links, gone = Link.objects.filter(name__in=homes), []
    stored = links.values_list("pk", "name", "url", "branch", "depositor", "is_former")
    for pk, name, url, branch, depositor, is_former in stored:
        owners = wanted.pop((name, url), None)
        if owners is None:
            gone.append(pk)
        elif is_former or owners != (branch, depositor):
            links.filter(pk=pk).update(branch=owners[0], depositor=owners[1], is_former=False)
    links.filter(pk__in=gone).retire()
    due = connection.ops.adapt_datetimefield_value(timezone.now())
    new = [
        (name, url, *owners, host_of(url), due, *_FRESH.values())
        for (name, url), owners in wanted.items()
    ]
    if new:
        insert_rows(Link._meta.db_table, (*_COLUMNS, *_FRESH), new)


def _hand_over(branch: Branch, homes: dict[int, Any]) -> None:
    """Pass on the Links of names that branches within it took over. Those may not want checks."""
    by_home = defaultdict[Branch, list[int]](list)
    for pk, name in branch.links.filter(name__in=homes).values_list("pk", "name"):
        by_home[homes[name]].append(pk)
    for home, keys in by_home.items():
        Link.objects.filter(pk__in=keys).update(branch=home, due=None)
