"""Call Django for one request, in the calling thread.

Django's own ASGIHandler starts a thread for each request, and with it a connection to the database.

a2wsgi would hold a thread while a body arrives or a download is read.
"""

from typing import IO, NamedTuple

from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.core.signals import request_started
from django.db import close_old_connections
from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse

from registry.http.resolver_links import RAW_PATH
from registry.http.response_headers import READ_CACHE

from .messages import Headers, RawReply


class Handled(NamedTuple):
    reply: RawReply
    download: StreamingHttpResponse | None = None  # It has the body, and must be closed.


class Handler(BaseHandler):
    def __init__(self) -> None:
        self.load_middleware()

    def handle(self, request: ASGIRequest) -> Handled:
        request_started.send(sender=type(self), scope=request.scope)
        response = self.get_response(request)
        status, headers = response.status_code, headers_of(response)
        # A static file streams too, but it is small.
        if isinstance(response, StreamingHttpResponse) and not isinstance(response, FileResponse):
            close_old_connections()
            return Handled(RawReply(status, headers), response)
        try:
            body = b"".join(response)
        finally:
            response.close()
        return Handled(RawReply(status, headers, body, READ_CACHE in request.META))


def django_request(scope: dict[str, object], body: IO[bytes]) -> ASGIRequest:
    request = ASGIRequest(scope, body)
    request.META[RAW_PATH] = request.scope["raw_path"].decode()
    return request


def next_piece(download: StreamingHttpResponse) -> bytes | None:
    """Return more of a download, or None at its end. Each piece may come from another thread."""
    try:
        return next(iter(download), None)
    finally:
        close_old_connections()


def headers_of(response: HttpResponseBase) -> Headers:
    cookies = [("Set-Cookie", each.OutputString()) for each in response.cookies.values()]
    pairs = [*response.items(), *cookies]
    return [(name.lower().encode(), value.encode("latin-1")) for name, value in pairs]
