"""Refuse what no view should see."""

import gc
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.http import HttpRequest, HttpResponse

from urnkit.urn import limits

from .error_replies import API_PATHS, error, too_many_requests
from .form_bodies import URLENCODED, load_urlencoded
from .hand_back import hand_back
from .response_headers import Handler
from .throttle import Throttled

View = TypeVar("View", bound=Callable[..., Any])

LARGE_BYTES = 100_000
HANDED_BACK_BYTES = 20 * 2**20
LARGEST_BODY = limits.NAME_FILE_BYTES + LARGE_BYTES  # with the rest of its form
TOO_LARGE = f"An upload or request body is limited to {limits.UPLOAD_BYTES // 2**20} MB."


def body_size(environ: WSGIEnvironment) -> int:
    length = str(environ.get("CONTENT_LENGTH", ""))
    return int(length) if length.isdecimal() else 0


def utf8_only(application: WSGIApplication) -> WSGIApplication:
    """Drop the charset that a client names, by which Django would decode even the query."""

    def wrapped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if content_type := environ.get("CONTENT_TYPE"):
            environ["CONTENT_TYPE"] = re.sub(r"(?i);\s*charset[^;]*", "", content_type)
        return application(environ, start_response)

    return wrapped


def hands_back_oversized_input(view: View) -> View:
    """Mark a form whose 413 page shows what was typed. It must hold no password."""
    view.hands_back_oversized_input = True  # type: ignore[attr-defined]
    return view


def takes_large_file(advice: str) -> Callable[[View], View]:
    """Mark a page that takes a list of names, with what to do about one that is too large."""

    def mark(view: View) -> View:
        view.advice_when_too_large = advice  # type: ignore[attr-defined]
        return view

    return mark


class InputLimits:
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
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return None
        if "HTTP_TRANSFER_ENCODING" in meta and not meta.get("CONTENT_LENGTH"):
            return error(request, 411, "Send the body with a Content-Length header.")
        size = body_size(meta)
        if size > LARGE_BYTES:
            # Finished requests lie in reference cycles, and Python collects by count, not size.
            gc.collect()
        if size > limits.UPLOAD_BYTES:
            if advice := getattr(view, "advice_when_too_large", ""):
                if size <= LARGEST_BODY and request.content_type == "multipart/form-data":
                    return None
                most = limits.NAME_FILE_BYTES // 2**20
                return error(request, 413, f"A list of names is limited to {most} MB. {advice}")
            if size <= HANDED_BACK_BYTES and hasattr(view, "hands_back_oversized_input"):
                return hand_back(request, TOO_LARGE, HANDED_BACK_BYTES)
            return error(request, 413, TOO_LARGE)
        # curl gives this type to any body, and the API reads the body itself.
        is_form = request.content_type == URLENCODED and not request.path.startswith(API_PATHS)
        if is_form and size > LARGE_BYTES:
            load_urlencoded(request)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return too_many_requests(request, error.seconds) if isinstance(error, Throttled) else None
