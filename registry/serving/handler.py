"""Call Django for one request, in the calling thread.

Django's own ASGIHandler is not used, since it starts a new thread for each request, and so opens a
new database connection. Nor is the WSGI adapter a2wsgi, which would keep a thread busy while a slow
client sends a body or reads a download.
"""

from typing import IO, NamedTuple

from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.core.signals import request_started
from django.db import close_old_connections
from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse

from registry.http.read_only import READ_CACHE
from registry.http.resolver_links import RAW_PATH

from .messages import Headers, RawReply


class Handled(NamedTuple):
    """Django's answer to a request.

    If the answer is streamed, `reply` has only the status and the headers. The caller reads the
    body from `download`, and must close it.
    """

    reply: RawReply
    download: StreamingHttpResponse | None = None


class Handler(BaseHandler):
    def __init__(self) -> None:
        self.load_middleware()

    def handle(self, request: ASGIRequest) -> Handled:
        request_started.send(sender=type(self), scope=request.scope)
        response = self.get_response(request)
        status, headers = response.status_code, headers_of(response)
        # A static file is a streaming response too, but it is small enough to send whole.
        if isinstance(response, StreamingHttpResponse) and not isinstance(response, FileResponse):
            # Django tidies up a thread's database connection when the response is closed. A
            # download will be closed in another thread, so tidy up this thread's connection now.
            close_old_connections()
            return Handled(RawReply(status, headers), response)
        try:
            body = b"".join(response)
        finally:
            response.close()
        may_be_cached = READ_CACHE in request.META  # The view sets this, with `allow_read_cache`.
        return Handled(RawReply(status, headers, body, may_be_cached))


def django_request(scope: dict[str, object], body: IO[bytes]) -> ASGIRequest:
    request = ASGIRequest(scope, body)
    # Keep the path as it was sent, since "%2F" and "/" differ in a URN.
    request.META[RAW_PATH] = request.scope["raw_path"].decode()
    return request


def next_piece(download: StreamingHttpResponse) -> bytes | None:
    """Return the next piece of a download, or None at its end.

    Making a piece may query the database, so the connection is tidied up as after a request.
    """
    try:
        return next(iter(download), None)
    finally:
        close_old_connections()


def headers_of(response: HttpResponseBase) -> Headers:
    cookies = [("Set-Cookie", each.OutputString()) for each in response.cookies.values()]
    pairs = [*response.items(), *cookies]
    return [(name.lower().encode(), value.encode("latin-1")) for name, value in pairs]
