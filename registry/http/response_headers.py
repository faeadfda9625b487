"""Add the caching, CORS and content security headers to every reply.

`response_policy` is the middleware that does so.
"""

from collections.abc import Callable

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
ALLOWED_HEADERS = (
    "Accept, Authorization, Content-Type, Idempotency-Key, If-Modified-Since, If-None-Match"
)


def response_policy(get_response: Handler) -> Handler:
    """Add the headers that say who may cache a reply, who may read it, and what it may load."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # Scripts may also follow a link that resolves a URN, such as /urn:example:a.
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


def has_credentials(request: HttpRequest) -> bool:
    return bool(request.META.get("HTTP_COOKIE") or request.META.get("HTTP_AUTHORIZATION"))


def _security_policy(request: HttpRequest) -> str:
    if not (settings.OIDC and request.path.startswith("/accounts/")):
        return CONTENT_SECURITY_POLICY
    # The sign-in form redirects to the identity provider, and browsers apply form-action to each
    # redirect. The provider may redirect to yet another provider, so any https site is allowed.
    targets = f"form-action 'self' {settings.OIDC['origin']} https:"
    return CONTENT_SECURITY_POLICY.replace("form-action 'self'", targets)
