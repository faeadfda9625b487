"""Add the caching, CORS and content security headers to every reply.

`response_policy` is the middleware that does so. This module also says which requests only read,
and lets a view allow the server's in-memory read cache to keep its reply.
"""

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
# The Cache-Control of a reply that is the same for everyone. A browser must check it with the site
# each time, and usually gets a 304. A CDN may reuse it for a few seconds.
SHARED = "public, max-age=0, s-maxage=5"
# The paths that are meant for programs. A script on any other site may call them.
MACHINE_PATHS = ("/api/", "/assignments/", "/feeds/", "/oai")
# A POST to these writes nothing.
CHECKING_PATHS = (
    "/oai",
    "/check/",
    "/api/v1/urns/check/",
    "/api/v1/templates/lint/",
    "/requests/live/",
)
# A key of request.META, which registry/serving/ looks for once the view has replied.
READ_CACHE = "registry.read_cache"
ALLOWED_HEADERS = (
    "Accept, Authorization, Content-Type, Idempotency-Key, If-Modified-Since, If-None-Match"
)


def has_credentials(request: HttpRequest) -> bool:
    return bool(request.META.get("HTTP_COOKIE") or request.META.get("HTTP_AUTHORIZATION"))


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


def _security_policy(request: HttpRequest) -> str:
    if not (settings.OIDC and request.path.startswith("/accounts/")):
        return CONTENT_SECURITY_POLICY
    # The sign-in form redirects to the identity provider, and browsers apply form-action to each
    # redirect. The provider may redirect to yet another provider, so any https site is allowed.
    targets = f"form-action 'self' {settings.OIDC['origin']} https:"
    return CONTENT_SECURITY_POLICY.replace("form-action 'self'", targets)


def response_policy(get_response: Handler) -> Handler:
    """Add the headers that say who may cache a reply, who may read it, and what it may load."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_open_to_scripts = request.path.startswith(MACHINE_PATHS) or is_resolving(request)
        is_preflight = request.method == "OPTIONS" and is_open_to_scripts
        if is_preflight and response.status_code in (301, 302, 404, 405):
            # A browser sends the real request only if its CORS preflight succeeds. Let the
            # preflight succeed, so that the script gets to see the real redirect or error.
            response = HttpResponse(status=204, headers={"Allow": "GET, HEAD, OPTIONS"})
        response.setdefault("Content-Security-Policy", _security_policy(request))
        is_shared = (
            request.method in ("GET", "HEAD")
            and response.status_code == 200
            and not response.cookies
            and not has_credentials(request)
        )
        response.setdefault("Cache-Control", SHARED if is_shared else "private, no-cache")
        # Allow-Credentials is never sent, so another site's script cannot use a visitor's cookies.
        if is_shared or is_open_to_scripts:
            response["Access-Control-Allow-Origin"] = "*"
            response["Access-Control-Expose-Headers"] = "ETag, Link, Location, Retry-After"
        if is_preflight:
            response["Access-Control-Allow-Headers"] = ALLOWED_HEADERS
            response["Access-Control-Allow-Methods"] = response.get("Allow", "GET")
        return response

    return middleware
