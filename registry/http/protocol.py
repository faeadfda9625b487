"""Correct Django's compression, conditional GETs and redirects where they depart from RFC 9110."""

from copy import copy
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.middleware.gzip import GZipMiddleware
from django.middleware.http import ConditionalGetMiddleware

from .negotiation import wants_gzip
from .response_headers import Handler


class GZip(GZipMiddleware):
    """Compresses only for a client that wants it. Django would compress even for `gzip;q=0`."""

    def process_request(self, request: HttpRequest) -> None:
        # Django only looks for the word "gzip" in this header, so reduce the header to one word.
        request.META["HTTP_ACCEPT_ENCODING"] = "gzip" if wants_gzip(request) else "identity"

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        if hasattr(response, "never_compressed"):
            return response
        return super().process_response(request, response)


def never_compressed(response: HttpResponse) -> HttpResponse:
    """Mark a reply so that GZip skips it. Use it for replies that fit in one packet anyway."""
    response.never_compressed = True  # type: ignore[attr-defined]
    return response


class ConditionalGet(ConditionalGetMiddleware):
    """Gives a HEAD request the same ETag and 304 as a GET. Django makes an ETag only for GET."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        if request.method == "HEAD":
            request = copy(request)
            request.method = "GET"
        return super().process_response(request, response)


def redirects_keep_the_method(get_response: Handler) -> Handler:
    """Change a 301 to a 308 for requests such as POST.

    After a 301, a client may repeat the request as a GET, and its body would be lost.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 301 and request.method not in ("GET", "HEAD"):
            response.status_code = 308
        return response

    return middleware
