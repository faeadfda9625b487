"""Count each branch's resolutions, and the unknown names that people ask for.

The resolver counts in this worker's memory, so no resolution waits for the database. A background
thread calls `store_counts` every STORING_SECONDS. That adds the counts to the branch's
MonthlyTally, and to its list of UnknownNames: URNs that were asked for but are not recorded.
"""

import datetime
import logging
import threading
from collections import Counter, defaultdict
from itertools import islice
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from namespaces.models import Branch, MonthlyTally, UnknownName
from registry.database import outage

STORING_SECONDS = 2
MOST_IN_MEMORY = 1_000  # unknown names that one worker holds in memory
MOST_PER_BRANCH = 200  # unknown names in the database, for one branch
MOST_PER_SITE = 20_000  # unknown names in the database, for the whole site
LONGEST_LISTED = 200  # An unknown name with more characters is counted, but not listed.
KEPT_FOR = datetime.timedelta(days=400)  # after an unknown name was last asked for
OUTCOMES = ("resolved", "withdrawn", "unknown")

# Django's bulk_create can replace a value on a conflict, but cannot add to it.
_ADD_TO_TALLY = f"""
    INSERT INTO {MonthlyTally._meta.db_table} AS tally
    (branch_id, month, resolved, withdrawn, "unknown") VALUES (%s, %s, %s, %s, %s)
    ON CONFLICT (branch_id, month) DO UPDATE SET
        resolved = tally.resolved + excluded.resolved,
        withdrawn = tally.withdrawn + excluded.withdrawn,
        "unknown" = tally."unknown" + excluded."unknown"
"""
_ADD_TO_UNKNOWN = f"""
    INSERT INTO {UnknownName._meta.db_table} AS name
    (branch_id, urn, count, last) VALUES (%s, %s, %s, %s)
    ON CONFLICT (branch_id, urn) DO UPDATE SET
        count = name.count + excluded.count, last = excluded.last
"""

logger = logging.getLogger(__name__)
_lock = threading.Lock()  # held while the counts in memory are read or changed
_storing = threading.Lock()  # held while counts are on their way to the database
_is_failing = False  # so that an outage is logged only once
_outcomes = Counter[tuple[str, str]]()  # requests, by (branch's prefix, one of OUTCOMES)
_unknown = Counter[tuple[str, str]]()  # requests, by (branch's prefix, unknown name)


def count(prefix: str, outcome: str = "resolved") -> None:
    with _lock:
        _outcomes[prefix, outcome] += 1


def count_unknown(prefix: str, urn: str) -> None:
    with _lock:
        _outcomes[prefix, "unknown"] += 1
        if len(urn) <= LONGEST_LISTED:
            _unknown[prefix, urn] += 1
        if len(_unknown) > MOST_IN_MEMORY:  # Keep only the half that is asked for most.
            for key, _ in _unknown.most_common()[MOST_IN_MEMORY // 2 :]:
                del _unknown[key]


def store_counts() -> None:
    """Add what has been counted to the database.

    If that fails, the counts of outcomes are kept for the next try, and the unknown names are lost.
    """
    # A worker calls this as it exits. It must wait for the background thread, which may have taken
    # counts from memory and not yet stored them.
    with _storing:
        _move_counts_to_database()


def _move_counts_to_database() -> None:
    global _is_failing
    with _lock:
        outcomes = _outcomes.copy()
        unknown = _unknown.copy()
        _outcomes.clear()
        _unknown.clear()
    try:
        if outcomes:
            _store(outcomes, unknown)
        _is_failing = False
    except Exception as error:
        with _lock:
            _outcomes.update(outcomes)
        # A database that is down or busy is expected. Any other error is raised.
        if not isinstance(error, outage.ERRORS):
            raise
        if not _is_failing:
            logger.warning("Counts of requests will be stored later: %s", outage.cause(error))
        _is_failing = True


def forget_old_unknown_names() -> None:
    UnknownName.objects.filter(last__lt=timezone.localdate() - KEPT_FOR).delete()


def _store(outcomes: Counter[tuple[str, str]], unknown: Counter[tuple[str, str]]) -> None:
    """Write the counts with three statements, so that other writers never wait long."""
    today = timezone.localdate()
    prefixes = {prefix for prefix, _ in outcomes}
    branch_ids = dict(Branch.objects.filter(prefix__in=prefixes).values_list("prefix", "pk"))
    # The rows are sorted, so that two workers cannot deadlock. Updating a branch's tally locks that
    # row, which also stops two workers from changing the branch's unknown names at once.
    month = today.replace(day=1)
    tallies: list[tuple[Any, ...]] = [
        (branch_id, month, *(outcomes[prefix, outcome] for outcome in OUTCOMES))
        for prefix, branch_id in sorted(branch_ids.items())
    ]
    asked = [
        UnknownName(branch_id=branch_ids[prefix], urn=urn, count=times, last=today)
        for (prefix, urn), times in unknown.items()
        if prefix in branch_ids
    ]
    to_add, ids_to_delete = _changes_to_lists(asked)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.executemany(_ADD_TO_TALLY, tallies)
        UnknownName.objects.filter(pk__in=ids_to_delete).delete()
        rows = [(name.branch_id, name.urn, name.count, name.last) for name in to_add]
        cursor.executemany(_ADD_TO_UNKNOWN, rows)


def _changes_to_lists(asked: list[UnknownName]) -> tuple[list[UnknownName], list[int]]:
    """Return which of these unknown names to store, and the ids of stored ones to delete.

    Each branch's list has limited room, for which the `fresh` names (those in `asked`) compete with
    the `stored` ones.
    """
    if not asked:
        return [], []
    is_site_full = UnknownName.objects.count() >= MOST_PER_SITE
    fresh = defaultdict[int, list[UnknownName]](list)
    for name in asked:
        fresh[name.branch_id].append(name)
    stored = defaultdict[int, list[UnknownName]](list)
    for name in UnknownName.objects.filter(branch__in=fresh).order_by("-last", "-pk"):
        stored[name.branch_id].append(name)

    to_add, ids_to_delete = [], []
    for branch in fresh:
        # Once the site is full, a branch's list can still change, but cannot grow.
        room = len(stored[branch]) if is_site_full else MOST_PER_BRANCH
        kept = _worth_keeping(fresh[branch] + stored[branch], room)
        to_add += [name for name in fresh[branch] if name.urn in kept]
        ids_to_delete += [name.pk for name in stored[branch] if name.urn not in kept]
    return to_add, ids_to_delete


def _worth_keeping(latest_first: list[UnknownName], room: int) -> set[str]:
    """Pick up to `room` URNs: half by how often they were asked for, and half by how recently."""
    totals = Counter[str]()
    for name in latest_first:
        totals[name.urn] += name.count
    most_asked = [urn for urn, _ in totals.most_common(room // 2)]
    # Fill the rest with the latest names, which come first in `totals`. If only the counts decided,
    # a new name would be dropped each time, and its count could never grow.
    in_order = dict.fromkeys([*most_asked, *totals])
    return set(islice(in_order, room))
