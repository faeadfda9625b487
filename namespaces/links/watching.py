"""Switch a branch's link checks on and off, and keep a Link row for each address of its names.

A branch's checks are on while it has a LinkWatch row. Writing a name creates no Link. Instead, a
"sweep" goes through the branch's names once a day. It adds the Links that are missing, and retires
those whose addresses have gone. `checking` then checks each Link whose `due` time has come.

A sweep makes each new Link due at once. What else it does depends on why it runs:

    daily, while checks are on     a Link with no `due` time becomes due too
    checks are switched on         every Link becomes due (the argument `is_due`)
    someone asks to check now      every Link becomes due, even if checks are off
"""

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
# New Links are inserted with raw SQL. These columns differ for each, and the rest are constant.
_LINK_COLUMNS = "name_id", "url", "branch_id", "depositor_id", "host", "due"
_NEW_LINK_VALUES = {
    "health": Health.UNCHECKED.value,
    "told": Health.OK.value,
    "finding": "",
    "failures": 0,
    "is_former": False,
    "vouched_despite": "",
}


def set_checks(branch: Branch, by: Actor, is_on: bool) -> None:
    """Switch checks on or off. Results are kept, so the resolver still skips a broken address."""
    with names_lock(branch.namespace.nid):
        by.require_maintains(Branch.objects.get(pk=branch.pk))
        if is_on:
            _require_fetching()
            _, has_changed = LinkWatch.objects.get_or_create(branch=branch)
            _queue_sweep(branch, is_due=has_changed)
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
    _queue_sweep(branch, is_due=True)


def make_due(name: Name) -> None:
    """Give each address of one name a Link that is due."""
    with names_lock(name.namespace.nid):
        rows = list(Name.objects.filter(pk=name.pk, state="assigned").values_list(*_NAME_COLUMNS))
        _sync_links(rows, {name.pk: branch_of(name)})
        Link.objects.current().filter(name=name).update(due=timezone.now())


def sweep_soon(batch: NameBatch) -> None:
    """Have the addresses that a batch has written checked without waiting for the daily sweep."""
    # `queue_link_work` treats a branch that was never swept as due for a sweep.
    LinkWatch.objects.filter(branch__in=batch.branches.all()).update(swept=None)


def is_sweeping(branch: Branch) -> bool:
    keys = [_sweep_key(branch, is_due) for is_due in (True, False)]
    return Job.objects.filter(key__in=keys, finished=None).exists()


def queue_link_work() -> None:
    """Queue a sweep of one branch that has not had one for a day, and the checks that are due."""
    is_stale = Q(swept=None) | Q(swept__lte=timezone.now() - SWEPT_EVERY)
    watch = LinkWatch.objects.filter(is_stale).first() if settings.FETCH else None
    if watch:
        _queue_sweep(watch.branch, is_due=False)
    queue_check()


def _require_fetching() -> None:
    if not settings.FETCH:
        raise Refused(OFF)


def _sweep_key(branch: Branch, is_due: bool) -> str:
    return f"sweep {branch.pk} now" if is_due else f"sweep {branch.pk}"


def _queue_sweep(branch: Branch, *, is_due: bool) -> None:
    """Queue a sweep, and note the time so that the daily sweep is not queued as well."""
    # The update finds a row only if the branch's checks are on.
    was_on = bool(LinkWatch.objects.filter(branch=branch).update(swept=timezone.now()))
    key = _sweep_key(branch, is_due)
    queue(sweep_task, None, key, branch=branch.pk, is_due=is_due, was_on=was_on)


@refusable_task("sweep_task", "Listing addresses to check")
def sweep_task(progress: Progress, branch: int, is_due: bool, was_on: bool) -> Result:
    sweep(Branch.objects.get(pk=branch), progress, is_due=is_due, while_on=was_on)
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


def sweep(
    branch: Branch,
    progress: Progress,
    *,
    is_due: bool,
    with_children: bool = False,
    while_on: bool = False,
) -> None:
    """Give each address of the branch's names a Link. A new Link is due at once.

    With `is_due`, the old ones become due too. `with_children` includes the branches within this
    one. With `while_on`, the sweep ends early if the branch's checks are switched off.
    """
    progress.stage("Listing addresses")
    turns = Turns()
    names = Name.objects.filter(state="assigned")
    # Each window is a filter for the next ROWS_AT_ONCE names.
    for window in windows_of(branch.prefix, ROWS_AT_ONCE):
        with turns, names_lock(branch.namespace.nid):
            if while_on and not LinkWatch.objects.filter(branch=branch).exists():
                return
            snapshot = NamespaceSnapshot.read(branch.namespace.nid)
            snapshot.require_keyed()  # This raises Busy while the names' keys are being changed.
            rows = list(names.filter(window).values_list(*_NAME_COLUMNS))
            keys = {pk: key for pk, key, _urls, _deposits in rows}
            snapshot.branches.expect(list(keys.values()))  # Fetch their branches in one query.
            # Sort the names into those that this sweep covers, and those of child branches. Both
            # dictionaries map a name's primary key to its branch.
            own = {}
            in_children = {}
            for pk, key in keys.items():
                name_branch = snapshot.branches.longest(key)
                if with_children or name_branch == branch:
                    own[pk] = name_branch
                else:
                    in_children[pk] = name_branch
            own_rows = [(pk, *rest) for pk, *rest in rows if pk in own]
            _sync_links(own_rows, own)
            links = Link.objects.current().filter(name__in=own)
            if is_due:
                links.update(due=timezone.now())
            elif while_on:  # Checks are on, so every link needs a time for its next check.
                links.filter(due=None).update(due=timezone.now())
            _pass_on_links(branch, in_children)
        progress(len(rows))


def _sync_links(rows: Sequence[Any], branches: dict[int, Any]) -> None:
    """Make the names' Links agree with their addresses.

    `rows` have the _NAME_COLUMNS. `branches` maps each name's primary key to its branch.
    """
    # By name and address: the branch and the depositor that its Link should have.
    wanted: dict[tuple[int, str], tuple[int, int | None]] = {}
    for name_id, _, urls, deposits in rows:
        # A deposit such as {"url": "https://example.org/1", "by": 7} gives the id of the depositor
        # that supplied a URL. A URL from the maintainers has no depositor.
        givers = {deposit["url"]: deposit.get("by") for deposit in deposits}
        for url in urls:
            wanted[name_id, url] = branches[name_id].pk, givers.get(url)

    links = Link.objects.filter(name__in=branches)
    stored = links.values_list("pk", "name", "url", "branch", "depositor", "is_former")
    gone = []
    for pk, name_id, url, old_branch_id, old_depositor_id, is_former in stored:
        if (name_id, url) not in wanted:
            gone.append(pk)
            continue
        branch_id, depositor_id = wanted.pop((name_id, url))
        # A "former" Link was kept when its name lost the address, which has now come back.
        if is_former or (branch_id, depositor_id) != (old_branch_id, old_depositor_id):
            links.filter(pk=pk).update(branch=branch_id, depositor=depositor_id, is_former=False)
    links.filter(pk__in=gone).retire()

    # What is still wanted has no Link yet.
    due = connection.ops.adapt_datetimefield_value(timezone.now())
    new = [
        (name_id, url, branch_id, depositor_id, host_of(url), due, *_NEW_LINK_VALUES.values())
        for (name_id, url), (branch_id, depositor_id) in wanted.items()
    ]
    if new:
        insert_rows(Link._meta.db_table, (*_LINK_COLUMNS, *_NEW_LINK_VALUES), new)


def _pass_on_links(branch: Branch, child_by_name: dict[int, Any]) -> None:
    """Give child branches the Links of the names that they have taken over from this branch.

    `child_by_name` maps each such name's primary key to its branch. The Links stop being due, since
    a child may not want checks.
    """
    links_by_child = defaultdict[Branch, list[int]](list)
    for pk, name_id in branch.links.filter(name__in=child_by_name).values_list("pk", "name"):
        links_by_child[child_by_name[name_id]].append(pk)
    for child, link_ids in links_by_child.items():
        Link.objects.filter(pk__in=link_ids).update(branch=child, due=None)
