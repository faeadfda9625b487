"""Let only a few requests into Django at a time, and never let readers wait for writers."""

import threading
import time
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

from registry.database.seats import NoSeat, Seats
from registry.http.error_replies import BUSY
from registry.http.input_limits import LARGE_BYTES, body_size
from registry.http.response_headers import is_reading

from .downloads import Downloads
from .whole_replies import WholeReply, refuse, whole_reply

PROVIDER_PATH = "/accounts/oidc/"
WRITERS_ADMITTED = 64  # with those that wait for a seat
WRITER_SECONDS = 20  # for a seat, and then for a lock
READER_LOCK_SECONDS = 0.9  # A page may have to save its session.


class ConcurrencyLimits:
    """Bounds a worker's memory and its connections. Large bodies go one at a time.

    A reply is passed on in one piece, so that a client that reads slowly holds no thread.
    Only a download of names is too large for that.
    """

    def __init__(self, application: WSGIApplication) -> None:
        self.application = application
        self.light = Seats(2, READER_LOCK_SECONDS)
        self.light_paths = ("/healthz", str(settings.STATIC_URL))
        self.readers = Seats(4, READER_LOCK_SECONDS)
        self.writers = Seats(3, WRITER_SECONDS)
        self.signing_in = Seats(2, WRITER_SECONDS)  # These wait for the identity provider.
        self.admitted = threading.Semaphore(WRITERS_ADMITTED)
        # A writer may wait for a lock with its turn in hand, so readers have a turn of their own.
        self.large_read, self.large_write = threading.Lock(), threading.Lock()
        self.downloads = Downloads(self.readers)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            is_read = is_reading(environ) and not environ["PATH_INFO"].startswith(PROVIDER_PATH)
            status, headers, body = (self._read if is_read else self._write)(environ)
        except NoSeat:
            return refuse(environ, start_response, 503, BUSY)
        if not isinstance(body, bytes):
            return self.downloads.send(environ, start_response, status, headers, body)
        start_response(status, headers)
        return [body]

    def _read(self, environ: WSGIEnvironment) -> WholeReply:
        seats = self.light if environ["PATH_INFO"].startswith(self.light_paths) else self.readers
        with self.large_read if body_size(environ) > LARGE_BYTES else nullcontext():
            return seats.run(whole_reply, self.application, environ)

    def _write(self, environ: WSGIEnvironment) -> WholeReply:
        deadline = time.monotonic() + WRITER_SECONDS
        with ExitStack() as turns:
            if not self.admitted.acquire(blocking=False):
                raise NoSeat
            turns.callback(self.admitted.release)
            if body_size(environ) > LARGE_BYTES:
                if not self.large_write.acquire(timeout=WRITER_SECONDS):
                    raise NoSeat
                turns.callback(self.large_write.release)
            wait = max(0, deadline - time.monotonic())
            seats = (
                self.signing_in if environ["PATH_INFO"].startswith(PROVIDER_PATH) else self.writers
            )
            return seats.run(whole_reply, self.application, environ, wait=wait)
