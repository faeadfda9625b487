"""Refuse a request before it reaches its view, if it is too large or has a NUL in its URL.

The first of these that applies gives the limit on a body's size:

    a call of the API                                      limits.UPLOAD_BYTES
    a URL-encoded form                                     LARGEST_URLENCODED
    a multipart form for a view with `takes_large_file`    LARGEST_BODY
    anything else                                          limits.UPLOAD_BYTES
"""

import gc
from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse

from urnkit.urn import limits

from .error_replies import API_PATHS, error, too_many_requests
from .resolver_links import is_resolving
from .response_headers import Handler
from .throttle import Throttled

View = TypeVar("View", bound=Callable[..., Any])

SMALL_BODY_BYTES = 100_000  # A body up to this size is always accepted.
# The largest file of names, plus room for the other fields of its form.
LARGEST_BODY = limits.NAME_FILE_BYTES + SMALL_BODY_BYTES
# To decode a URL-encoded form, Python 3.11 takes 180 bytes of memory for each “%”. So such forms
# have a low limit, and our pages send any form that can be larger as multipart/form-data.
LARGEST_URLENCODED = 250_000
MOST_ESCAPES = LARGEST_URLENCODED // len("%20")  # Only a malformed form can have more.
TOO_LARGE = f"An upload or request body is limited to {limits.UPLOAD_BYTES // 2**20} MB."
GO_BACK = "Nothing was done. Go back, and shorten your text or choose a smaller file."


def takes_large_file(refusal: str) -> Callable[[View], View]:
    """Decorate a view so that it accepts uploads of up to LARGEST_BODY.

    `refusal` is the error message for an upload that is larger than that.
    """

    def mark(view: View) -> View:
        view.refusal_of_large_file = refusal  # type: ignore[attr-defined]
        return view

    return mark


class InputLimits:
    """The middleware. It also turns a Throttled exception from a view into a 429 reply."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # If Content-Type names a charset, Django decodes the body and even the query with it.
        # Always use UTF-8 instead.
        if request.encoding:
            request.encoding = "utf-8"
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        has_nul = "\0" in request.path or "%00" in request.META.get("QUERY_STRING", "")
        if has_nul and not is_resolving(request):  # In a URN, “%00” is legal.
            return error(request, 400, "The address holds a NUL character. Remove it.")
        length = str(request.META.get("CONTENT_LENGTH", ""))
        size = int(length) if length.isdecimal() else 0
        if size <= SMALL_BODY_BYTES:
            return None
        # Free the large bodies of earlier requests, which are held in reference cycles. Python's
        # collector counts objects and not bytes, so a few huge ones would not start it.
        gc.collect()
        fault = _why_too_large(request, view, size)
        return error(request, 413, fault) if fault else None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Throttled):
            return too_many_requests(request, exception.seconds)
        return None


def _why_too_large(request: HttpRequest, view: Any, size: int) -> str:
    """Return why a body is too large for its view, or "" if it is not."""
    if request.path.startswith(API_PATHS):  # The API does not decode a body as a form.
        return TOO_LARGE if size > limits.UPLOAD_BYTES else ""
    is_urlencoded = request.content_type == "application/x-www-form-urlencoded"
    if is_urlencoded and _is_costly_to_decode(request, size):
        return f"This form is limited to {LARGEST_URLENCODED // 1000} kB. {GO_BACK}"
    refusal = getattr(view, "refusal_of_large_file", "")
    if refusal and request.content_type == "multipart/form-data":
        return refusal if size > LARGEST_BODY else ""
    return f"{TOO_LARGE} {GO_BACK}" if size > limits.UPLOAD_BYTES else ""


def _is_costly_to_decode(request: HttpRequest, size: int) -> bool:
    """Return whether undoing a form's percent-encoding would take too much memory."""
    return size > LARGEST_URLENCODED or request.body.count(b"%") > MOST_ESCAPES
