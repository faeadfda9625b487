"""Django's middleware, mended where it departs from RFC 9110."""

from copy import copy
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.middleware.gzip import GZipMiddleware
from django.middleware.http import ConditionalGetMiddleware

from .negotiation import wants_gzip
from .response_headers import Handler


class GZip(GZipMiddleware):
    """Compresses only for a client that wants it. Django would take `gzip;q=0` for a yes."""

    def process_request(self, request: HttpRequest) -> None:
        request.META["HTTP_ACCEPT_ENCODING"] = "gzip" if wants_gzip(request) else "identity"

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        if hasattr(response, "never_compressed"):
            return response
        return super().process_response(request, response)


def never_compressed(response: HttpResponse) -> HttpResponse:
    """Mark a reply that nearly always fits one packet, so that compressing it would only cost."""
    response.never_compressed = True  # type: ignore[attr-defined]
    return response


class ConditionalGet(ConditionalGetMiddleware):
    """Gives HEAD the ETag and the 304 that GET has. The server drops the body afterwards."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        if request.method == "HEAD":
            request = copy(request)
            request.method = "GET"
        return super().process_response(request, response)


def redirects_keep_the_method(get_response: Handler) -> Handler:
    """Answer a write with 308 in place of 301, after which a client would drop its body."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 301 and request.method not in ("GET", "HEAD"):
            response.status_code = 308
        return response

    return middleware
