"""Let only a few requests into Django at a time."""

import threading
from collections.abc import Iterable
from contextlib import nullcontext
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

from registry.http.input_limits import LARGE_BYTES, body_size

from .whole_replies import whole_reply

# Enough that a slow request or a wait for the lock does not hold up the others.
ORDINARY_AT_ONCE = 4


class Lanes:
    """Bounds a worker's memory. Large bodies go one at a time.

    A reply is passed on in one piece, so that a client that reads slowly holds no thread.
    """

    def __init__(self, application: WSGIApplication) -> None:
        self.application = application
        self.ordinary = threading.Semaphore(ORDINARY_AT_ONCE)
        self.large = threading.Semaphore(1)
        self.never_queued = ("/healthz", str(settings.STATIC_URL))

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        lane = self.large if body_size(environ) > LARGE_BYTES else self.ordinary
        with nullcontext() if environ["PATH_INFO"].startswith(self.never_queued) else lane:
            status, headers, body = whole_reply(self.application, environ)
        start_response(status, headers)
        return [body]
