"""Limit how often a person or an address may take a costly action."""

from contextlib import nullcontext

from allauth.core import ratelimit
from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse

from registry.database import outage
from registry.database.waiting import without_waiting

from .response_headers import is_reading


class Throttled(Exception):
    """The action was taken too often. It becomes a 429, unless a form catches it."""

    seconds = 60  # Every window of this project's own in ACCOUNT_RATE_LIMITS is a minute.

    def __str__(self) -> str:
        return f"That is too many in a short time. Wait {self.seconds} seconds, then try again."


def throttle(request: HttpRequest, action: str) -> None:
    """Count one use of `action`, across all workers. A reader does not wait to be counted."""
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
        outage.prove_writable()  # The limiter also refuses when it cannot write its counter.
        raise Throttled


def with_throttle_status(response: HttpResponse, refusal: Exception) -> HttpResponse:
    """Return the response, with status 429 if the refusal came from a throttle."""
    if isinstance(refusal, Throttled):
        response.status_code = 429
        response["Retry-After"] = refusal.seconds
    return response
