"""Keep one Link row for each address of a branch's assigned names.

Writing a name creates no Link. Instead, a "sweep" goes through the branch's names. It adds the
Links that are missing, and retires those whose addresses have gone. `checking` then checks each
Link whose `due` time has come.

Retiring deletes a Link, unless it is broken. A broken one is kept with `is_former` set, so that it
is still broken if its address comes back. `Link.objects.current()` leaves those out.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Branch, Health, Link, LinkWatch, Name
from namespaces.names.addresses import host_of
from namespaces.names.reading.branch_lookup import branch_of
from namespaces.names.reading.bulk_queries import windows_of
from namespaces.names.snapshot import NamespaceSnapshot
from registry.database.raw_sql import insert_rows
from registry.database.waiting import Turns
from registry.jobs.running import Progress

from .checking import ROWS_AT_ONCE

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


def sweep(
    branch: Branch,
    progress: Progress,
    *,
    all_due: bool,
    with_children: bool = False,
    checks_on: bool = False,
) -> None:
    """Give each address of the branch's names a Link. A new Link is due at once.

    - `all_due` makes the existing Links due too.
    - `with_children` includes the names of the branches within this one.
    - `checks_on` says that the branch's regular checks were on when the sweep was requested. A Link
      with no `due` time then becomes due. If the checks are switched off meanwhile, the sweep ends.
    """
    progress.stage("Listing addresses")
    turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
    names = Name.objects.filter(state="assigned")
    # Each window is a filter for the next ROWS_AT_ONCE names.
    for window in windows_of(branch.prefix, ROWS_AT_ONCE):
        with turns, names_lock(branch.namespace.nid):
            if checks_on and not LinkWatch.objects.filter(branch=branch).exists():
                return
            snapshot = NamespaceSnapshot.read(branch.namespace.nid)  # its rules and its branches
            snapshot.require_keyed()  # This raises Busy while the names' keys are being changed.
            rows = list(names.filter(window).values_list(*_NAME_COLUMNS))
            # Sort the names into those that this sweep covers, and those of child branches. Both
            # dictionaries map a name's primary key to its branch.
            own = {}
            in_children = {}
            for pk, name_branch in _branches_of_names(rows, snapshot).items():
                if with_children or name_branch == branch:
                    own[pk] = name_branch
                else:
                    in_children[pk] = name_branch
            own_rows = [(pk, *rest) for pk, *rest in rows if pk in own]
            _sync_links(own_rows, own)
            links = Link.objects.current().filter(name__in=own)
            if all_due:
                links.update(due=timezone.now())
            elif checks_on:
                links.filter(due=None).update(due=timezone.now())
            _pass_on_links(branch, in_children)
        progress(len(rows))


def make_due(name: Name) -> None:
    """Give each address of one name a Link that is due."""
    with names_lock(name.namespace.nid):
        rows = list(Name.objects.filter(pk=name.pk, state="assigned").values_list(*_NAME_COLUMNS))
        _sync_links(rows, {name.pk: branch_of(name)})
        Link.objects.current().filter(name=name).update(due=timezone.now())


def _branches_of_names(rows: Sequence[Any], snapshot: NamespaceSnapshot) -> dict[int, Any]:
    """Return each name's branch, by the name's primary key. `rows` have the _NAME_COLUMNS."""
    keys = {pk: key for pk, key, _urls, _deposits in rows}
    snapshot.branches.expect(list(keys.values()))  # Fetch their branches in one query.
    return {pk: snapshot.branches.longest(key) for pk, key in keys.items()}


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
        # Update the Link if its address has come back, or has another branch or depositor now.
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
