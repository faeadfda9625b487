"""The headers that every reply carries, and who may keep a reply."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from .resolver_links import is_resolving

Handler = Callable[[HttpRequest], HttpResponse]

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# Browsers always ask again, and get a 304; a CDN may answer by itself for a few seconds.
SHARED = "public, max-age=0, s-maxage=5"
MACHINE_PATHS = ("/api/", "/assignments/", "/feeds/", "/oai")
# A POST to these writes nothing.
CHECKING_PATHS = (
    "/oai",
    "/check/",
    "/api/v1/urns/check/",
    "/api/v1/templates/lint/",
    "/requests/live/",
)
READ_CACHE = "registry.read_cache"  # a key of request.META
ALLOWED_HEADERS = (
    "Accept, Authorization, Content-Type, Idempotency-Key, If-Modified-Since, If-None-Match"
)


def has_credentials(request: HttpRequest) -> bool:
    return bool(request.META.get("HTTP_COOKIE") or request.META.get("HTTP_AUTHORIZATION"))


def is_reading(request: HttpRequest) -> bool:
    """Return whether a request changes nothing, and so must not wait for those that do."""
    if request.path.rstrip("/").endswith("/urn-suggestion"):  # It moves a sequence on.
        return False
    return request.method in ("GET", "HEAD", "OPTIONS") or request.path.startswith(CHECKING_PATHS)


def allow_read_cache(request: HttpRequest) -> None:
    """Say that only a write under the registry's lock could change this reply."""
    request.META[READ_CACHE] = True


def read_cached(view: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a view for all of whose replies that is so."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        allow_read_cache(request)
        return view(request, *args, **kwargs)

    return wrapper


def _security_policy(request: HttpRequest) -> str:
    if not (settings.OIDC and request.path.startswith("/accounts/")):
        return CONTENT_SECURITY_POLICY
    # Browsers judge each redirect after a form, and a provider may pass a person on to another.
    targets = f"form-action 'self' {settings.OIDC['origin']} https:"
    return CONTENT_SECURITY_POLICY.replace("form-action 'self'", targets)


def response_policy(get_response: Handler) -> Handler:
    """Say who may keep a reply, which origins may read it, and what it may load."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_open = request.path.startswith(MACHINE_PATHS) or is_resolving(request)
        is_preflight = request.method == "OPTIONS" and is_open
        if is_preflight and response.status_code in (301, 302, 404, 405):
            # A browser would not go on to the request itself, whatever its answer might be.
            response = HttpResponse(status=204, headers={"Allow": "GET, HEAD, OPTIONS"})
        response.setdefault("Content-Security-Policy", _security_policy(request))
        is_shared = (
            request.method in ("GET", "HEAD")
            and response.status_code == 200
            and not response.cookies
            and not has_credentials(request)
        )
        response.setdefault("Cache-Control", SHARED if is_shared else "private, no-cache")
        # Never with Allow-Credentials, so a script elsewhere reads only what anyone can.
        if is_shared or is_open:
            response["Access-Control-Allow-Origin"] = "*"
            response["Access-Control-Expose-Headers"] = "ETag, Link, Location, Retry-After"
        if is_preflight:
            response["Access-Control-Allow-Headers"] = ALLOWED_HEADERS
            response["Access-Control-Allow-Methods"] = response.get("Allow", "GET")
        return response

    return middleware
