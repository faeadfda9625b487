"""Count resolutions in memory. A thread of its own stores the counts, so no resolution waits."""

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
MOST_HELD = 1_000  # unknown names, in one worker between two stores
MOST_KEPT, MOST_KEPT_IN_ALL = 200, 20_000  # of them: for one branch, and for the site
LONGEST_KEPT = 200  # characters
KEPT_FOR = datetime.timedelta(days=400)  # after it was last asked for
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
_lock, _is_failing = threading.Lock(), False
_outcomes = Counter[tuple[str, str]]()  # by the branch's prefix, and one of OUTCOMES
_unknown = Counter[tuple[str, str]]()  # by the branch's prefix, and the name


def count(prefix: str, outcome: str = "resolved") -> None:
    with _lock:
        _outcomes[prefix, outcome] += 1


def count_unknown(prefix: str, urn: str) -> None:
    with _lock:
        _outcomes[prefix, "unknown"] += 1
        if len(urn) <= LONGEST_KEPT:
            _unknown[prefix, urn] += 1
        if len(_unknown) > MOST_HELD:  # In a flood, those that come only once make room.
            for key, _ in _unknown.most_common()[MOST_HELD // 2 :]:
                del _unknown[key]


def store_counts() -> None:
    """Add what has been counted to the database. If that fails, the totals are kept for later."""
    global _is_failing
    with _lock:
        outcomes, unknown = _outcomes.copy(), _unknown.copy()
        _outcomes.clear()
        _unknown.clear()
    try:
        if outcomes:
            _store(outcomes, unknown)
        _is_failing = False
    except Exception as error:
        with _lock:
            _outcomes.update(outcomes)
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
    branches = dict(Branch.objects.filter(prefix__in=prefixes).values_list("prefix", "pk"))
    # In one order, so that two workers never wait for each other. The tally is the branch's lock.
    tallies: list[tuple[Any, ...]] = [
        (branch, today.replace(day=1), *(outcomes[prefix, each] for each in OUTCOMES))
        for prefix, branch in sorted(branches.items())
    ]
    asked = [
        UnknownName(branch_id=branches[prefix], urn=urn, count=times, last=today)
        for (prefix, urn), times in unknown.items()
        if prefix in branches
    ]
    added, dropped = _changes_to_lists(asked)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.executemany(_ADD_TO_TALLY, tallies)
        UnknownName.objects.filter(pk__in=dropped).delete()
        cursor.executemany(_ADD_TO_UNKNOWN, [(n.branch_id, n.urn, n.count, n.last) for n in added])


def _changes_to_lists(asked: list[UnknownName]) -> tuple[list[UnknownName], list[int]]:
    """Return those of the names that have a place in their branch's list, and the rows that go."""
    if not asked:
        return [], []
    is_site_full = UnknownName.objects.count() >= MOST_KEPT_IN_ALL
    fresh = defaultdict[int, list[UnknownName]](list)
    for name in asked:
        fresh[name.branch_id].append(name)
    stored = defaultdict[int, list[UnknownName]](list)
    for name in UnknownName.objects.filter(branch__in=fresh).order_by("-last", "-pk"):
        stored[name.branch_id].append(name)

    added, dropped = [], []
    for branch in fresh:
        room = len(stored[branch]) if is_site_full else MOST_KEPT
        kept = _worth_keeping(fresh[branch] + stored[branch], room)
        added += [name for name in fresh[branch] if name.urn in kept]
        dropped += [name.pk for name in stored[branch] if name.urn not in kept]
    return added, dropped


def _worth_keeping(latest_first: list[UnknownName], room: int) -> set[str]:
    totals = Counter[str]()
    for name in latest_first:
        totals[name.urn] += name.count
    most_asked = [urn for urn, _ in totals.most_common(room // 2)]
    # The other half is for the latest, or no newcomer could ever catch up.
    in_order = dict.fromkeys([*most_asked, *totals])
    return set(islice(in_order, room))
