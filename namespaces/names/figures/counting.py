"""Count resolutions in memory. A thread of its own stores the counts, so no resolution waits."""

import datetime
import logging
import threading
from collections import Counter, defaultdict

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from namespaces.models import Branch, MonthlyTally, UnknownName
from registry.database import outage

STORING_SECONDS = 2
MOST_HELD = 1_000  # unknown names, in one worker between two stores
MOST_KEPT, MOST_KEPT_IN_ALL = 200, 20_000  # of them: for one branch, and for the site
LONGEST_KEPT = 200  # characters
KEPT_FOR = datetime.timedelta(days=400)  # after it was last asked for

logger = logging.getLogger(__name__)
_lock, _is_failing = threading.Lock(), False
_outcomes = Counter[tuple[str, str]]()  # by the branch's prefix, and a column of MonthlyTally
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


@transaction.atomic
def _store(outcomes: Counter[tuple[str, str]], unknown: Counter[tuple[str, str]]) -> None:
    today, prefixes = timezone.localdate(), {prefix for prefix, _ in outcomes}
    branches = dict(Branch.objects.filter(prefix__in=prefixes).values_list("prefix", "pk"))
    asked = defaultdict[str, dict[str, int]](dict)
    for (prefix, urn), times in unknown.items():
        asked[prefix][urn] = times
    # In one order, so that two workers never wait for each other. The tally is the branch's lock.
    for (prefix, outcome), times in sorted(outcomes.items()):
        if branch := branches.get(prefix):
            tally, _ = MonthlyTally.objects.get_or_create(
                branch_id=branch, month=today.replace(day=1)
            )
            MonthlyTally.objects.filter(pk=tally.pk).update(**{outcome: F(outcome) + times})
            if outcome == "unknown":
                _keep_most_asked(branch, asked[prefix], today)


def _keep_most_asked(branch: int, asked: dict[str, int], today: datetime.date) -> None:
    rows = UnknownName.objects.filter(branch=branch)
    kept = {each.urn: each for each in rows}
    room = MOST_KEPT if UnknownName.objects.count() < MOST_KEPT_IN_ALL else len(kept)
    fresh = []
    for urn, times in asked.items():
        total = times + (kept.pop(urn).count if urn in kept else 0)
        fresh.append(UnknownName(branch_id=branch, urn=urn, count=total, last=today))
    # Half of the room is for the latest, or no newcomer could ever catch up with the others.
    latest = [*fresh, *sorted(kept.values(), key=lambda each: -each.pk)]
    most = {each.urn: each for each in sorted(latest, key=lambda each: -each.count)[: room // 2]}
    best = [*most.values(), *(each for each in latest if each.urn not in most)][:room]
    rows.exclude(pk__in=[each.pk for each in best if each.pk]).delete()
    UnknownName.objects.bulk_create([each for each in best if not each.pk])
