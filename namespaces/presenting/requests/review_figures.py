"""How long reviews take and which requests are stuck, for a registrar's first page."""

import datetime
import statistics
from functools import lru_cache
from typing import Any

from django.db.models import F
from django.utils import timezone

from namespaces import workflow
from namespaces.caching import invalidation
from namespaces.models import Action, Event, Request, State

PERIOD = datetime.timedelta(days=365)  # The waits are those of requests submitted in this period.
ABANDONED_AFTER = datetime.timedelta(days=90)
MOST_EXAMINED = 25  # Only this many of the longest-waiting requests are checked for being stuck.
ANSWERS = (Action.APPROVE, Action.REQUEST_CHANGES, Action.OBJECT, Action.REJECT)


def review_figures() -> dict[str, Any]:
    """Return the figures. They take many queries, so they are cached for up to an hour."""
    return _figures(invalidation.current(), timezone.now().strftime("%F %H"))


@lru_cache(1)
def _figures(stamp: object, hour: str) -> dict[str, Any]:
    """Work out the figures.

    The arguments serve only as the cache's key. `stamp` changes whenever the registry does, so the
    figures are worked out again after any change, and in each new hour.
    """
    recent = Event.objects.filter(request__submitted__gte=timezone.now() - PERIOD)
    return {
        "to_first_answer": _waits(recent.filter(action__in=ANSWERS)),
        "to_decision": _waits(recent.filter(action__in=(Action.REGISTER, Action.REJECT))),
        "open": Request.objects.open().count(),
        "stuck": _stuck(),
    }


def _waits(events: Any) -> dict[str, Any] | None:
    """Return how many days requests waited from their submission to the first of these events.

    The result has the median, the longest wait and the number of requests. If there are no events,
    it is None.
    """
    latest_first = events.order_by("-pk").values_list(
        "request", F("time") - F("request__submitted")
    )
    # A dict keeps the last value for each request, which in this order is its first event.
    first_waits = dict(latest_first[:2_000])
    days = [wait / datetime.timedelta(days=1) for wait in first_waits.values()]
    if not days:
        return None
    return {"count": len(days), "median": statistics.median(days), "longest": max(days)}


def _stuck() -> list[tuple[Request, str]]:
    """Return the requests that have waited longest and are not moving, each with the reason."""
    # `listed` annotates each request with `is_overdue`.
    open_requests = Request.objects.open().listed().select_related("body")
    found = []
    for request in open_requests.order_by("waiting_since")[:MOST_EXAMINED]:
        waited = timezone.now() - request.waiting_since
        reason = workflow.why_stuck(request)
        is_abandoned = request.state == State.CHANGES_REQUESTED and waited > ABANDONED_AFTER
        if not reason and (request.is_overdue or is_abandoned):  # type: ignore[attr-defined]
            reason = f"It has waited {waited.days} days for the {request.turn}."
        if reason:
            found.append((request, reason))
    return found
