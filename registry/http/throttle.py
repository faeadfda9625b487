"""Limit how often a person or an address may take a costly action."""

from allauth.core import ratelimit
from django.http import HttpRequest, HttpResponse

from registry.database import outage


class Throttled(Exception):
    """The action was taken too often. It becomes a 429, unless a form catches it."""

    seconds = 60  # Every window of this project's own in ACCOUNT_RATE_LIMITS is a minute.

    def __str__(self) -> str:
        return f"That is too many in a short time. Wait {self.seconds} seconds, then try again."


def throttle(request: HttpRequest, action: str) -> None:
    """Count one use of `action`, across all workers."""
    if not ratelimit.consume(request, action=action):
        outage.prove_writable()  # The limiter also refuses when it cannot write its counter.
        raise Throttled


def with_throttle_status(response: HttpResponse, refusal: Exception) -> HttpResponse:
    """Return the response, with status 429 if the refusal came from a throttle."""
    if isinstance(refusal, Throttled):
        response.status_code = 429
        response["Retry-After"] = refusal.seconds
    return response
