"""What holds for every request and every reply."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse

from namespaces.urn import limits

from .errors import error, too_many_requests
from .throttle import Throttled

Handler = Callable[[HttpRequest], HttpResponse]
View = TypeVar("View", bound=Callable[..., Any])

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# Browsers always ask again, and get a 304; a CDN may answer by itself for a few seconds.
SHARED = "public, max-age=0, s-maxage=5"
LARGE_BYTES = 100_000
MACHINE_PATHS = ("/api/", "/assignments/", "/feeds/", "/uri-res/")


def has_credentials(environ: dict[str, Any]) -> bool:
    return bool(environ.get("HTTP_COOKIE") or environ.get("HTTP_AUTHORIZATION"))


def response_policy(get_response: Handler) -> Handler:
    """Say who may keep a reply, which origins may read it, and what it may load."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        is_shared = (
            request.method in ("GET", "HEAD")
            and response.status_code == 200
            and not response.cookies
            and not has_credentials(request.META)
        )
        response.setdefault("Cache-Control", SHARED if is_shared else "private, no-cache")
        # Never with Allow-Credentials, so a script elsewhere reads only what anyone can.
        if is_shared or request.path.startswith(MACHINE_PATHS):
            response["Access-Control-Allow-Origin"] = "*"
            response["Access-Control-Expose-Headers"] = "ETag, Location, Retry-After"
        if request.method == "OPTIONS" and request.path.startswith(MACHINE_PATHS):
            response["Access-Control-Allow-Headers"] = "Content-Type, If-None-Match"
            response["Access-Control-Allow-Methods"] = response.get("Allow", "GET")
        return response

    return middleware


def hands_back_oversized_input(view: View) -> View:
    """Mark a form that applies the limits itself, so as to show what was typed again."""
    view.hands_back_oversized_input = True  # type: ignore[attr-defined]
    return view


class InputLimits:
    """Refuse what no view should see, before its body is read."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        meta = request.META
        # The raw query of /uri-res/ is a URN, in which "%00" is legal.
        query = "" if request.path.startswith("/uri-res/") else meta.get("QUERY_STRING", "")
        if "\0" in request.path or "%00" in query:
            return error(request, 400, "The address holds a NUL character. Remove it.")
        if request.method != "POST":
            return None
        if "HTTP_TRANSFER_ENCODING" in meta and not meta.get("CONTENT_LENGTH"):
            return error(request, 411, "Send the body with a Content-Length header.")
        lenient = getattr(view, "hands_back_oversized_input", False)
        most = limits.UNPACKED_BYTES if lenient else limits.UPLOAD_BYTES
        size = int(meta.get("CONTENT_LENGTH") or 0)
        if size > most:
            _drain(request)
            megabytes = limits.UPLOAD_BYTES // 2**20
            return error(request, 413, f"An upload or request body is limited to {megabytes} MB.")
        if size > LARGE_BYTES:
            # Finished requests lie in reference cycles, and Python collects by count, not size.
            gc.collect()
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return too_many_requests(request, error.seconds) if isinstance(error, Throttled) else None


def _drain(request: HttpRequest) -> None:
    """A client that is still sending sees a reset connection instead of the reply."""
    for _ in range(64):
        if not request.read(2**20):
            return
