"""Tell the server (registry/serving/) which requests only read, and which replies it may cache.

The server has separate threads for readers and writers. It also has a "read cache", which keeps
replies in memory and sends them again without calling the view.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest

# A POST to these writes nothing.
CHECKING_PATHS = (
    "/oai",
    "/check/",
    "/api/v1/urns/check/",
    "/api/v1/templates/lint/",
    "/requests/live/",
)
# A key of request.META, which the server looks for once the view has replied.
READ_CACHE = "registry.read_cache"


def is_reading(request: HttpRequest) -> bool:
    """Return whether a request changes nothing, so that it need not queue behind those that do."""
    # A GET of …/urn-suggestion does write, since it uses up the next number of a branch's sequence.
    if request.path.rstrip("/").endswith("/urn-suggestion"):
        return False
    return request.method in ("GET", "HEAD", "OPTIONS") or request.path.startswith(CHECKING_PATHS)


def allow_read_cache(request: HttpRequest) -> None:
    """Allow the read cache to keep the reply to this request.

    The cache is emptied by each write under `registry_lock`. So call this only if no other kind of
    write, such as recording a name, could change the reply.
    """
    request.META[READ_CACHE] = True


def read_cached(view: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a view so that `allow_read_cache` is called for each of its requests."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        allow_read_cache(request)
        return view(request, *args, **kwargs)

    return wrapper
