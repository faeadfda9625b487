"""Limit how often an account or an IP address may take a costly action.

A view calls `throttle(request, "comment")`, for example. The limits are in ACCOUNT_RATE_LIMITS in
settings.py, and allauth keeps the counters in the database.
"""

from contextlib import nullcontext

from allauth.core import ratelimit
from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse

from registry.database import outage
from registry.database.waiting import without_waiting

from .read_only import is_reading


class Throttled(Exception):
    """The action was taken too often. It becomes a 429, unless a form catches it."""

    seconds = 60  # how long to wait: all the limits that `throttle` applies are per minute

    def __str__(self) -> str:
        return f"That is too many in a short time. Wait {self.seconds} seconds, then try again."


def throttle(request: HttpRequest, action: str) -> None:
    """Count one use of `action`, and raise Throttled if that is over the limit.

    Counting is a database write. A request that only reads does not wait for the write lock, and
    any request goes through uncounted if the database is too busy.
    """
    if not settings.ACCOUNT_RATE_LIMITS:
        return
    try:
        with without_waiting() if is_reading(request) else nullcontext():
            is_allowed = ratelimit.consume(request, action=action)
    except OperationalError as error:
        if not outage.is_busy(error):
            raise
        return
    if not is_allowed:
        # allauth also refuses when it cannot write its counter. In that case this raises the
        # database's error, so that the client is told of an outage instead.
        outage.prove_writable()
        raise Throttled


def with_throttle_status(response: HttpResponse, refusal: Exception) -> HttpResponse:
    """Return the response, with status 429 if the refusal came from a throttle."""
    if isinstance(refusal, Throttled):
        response.status_code = 429
        response["Retry-After"] = refusal.seconds
    return response
