"""Let only a few requests into Django at a time."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

from registry.http.input_limits import LARGE_BYTES, body_size

from .uploads import refuse
from .whole_replies import whole_reply

# Enough that a slow request or a wait for the lock does not hold up the others.
ORDINARY_AT_ONCE = 4
DOWNLOADS_AT_ONCE = 2


class StreamedBody:
    """A body that frees its place when the server closes it, read or not."""

    def __init__(self, chunks: Iterator[bytes], close: Callable[[], None]) -> None:
        self.chunks, self.close = chunks, close

    def __iter__(self) -> Iterator[bytes]:
        return self.chunks


class ConcurrencyLimits:
    """Bounds a worker's memory. Large bodies go one at a time.

    A reply is passed on in one piece, so that a client that reads slowly holds no thread.
    Only a download of names is too large for that.
    """

    def __init__(self, application: WSGIApplication) -> None:
        self.application = application
        self.ordinary = threading.Semaphore(ORDINARY_AT_ONCE)
        self.large = threading.Semaphore(1)
        self.download = threading.Semaphore(DOWNLOADS_AT_ONCE)
        self.never_queued = ("/healthz", str(settings.STATIC_URL))

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        places = self.large if body_size(environ) > LARGE_BYTES else self.ordinary
        with nullcontext() if environ["PATH_INFO"].startswith(self.never_queued) else places:
            status, headers, body = whole_reply(self.application, environ)
        if isinstance(body, bytes):
            start_response(status, headers)
            return [body]
        if environ["REQUEST_METHOD"] == "HEAD":
            body.streaming_content = []
        if not self.download.acquire(blocking=False):
            body.close()
            detail = "Too many downloads are under way. Ask again in a moment."
            return refuse(start_response, 503, detail)
        body.streaming_content = StreamedBody(iter(body), self.download.release)
        start_response(status, headers)
        return body
