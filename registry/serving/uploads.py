"""Receive a request's whole body before Django is given the request."""

import threading
import time
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from registry.http.input_limits import LARGE_BYTES, LARGEST_BODY, body_size

from .whole_replies import refuse

# granian can neither time a body out nor abandon one, so each holds a thread until it is whole.
MOST_AT_ONCE = 8
STALLED_SECONDS = 1
CHUNK_BYTES = 2**16
# A client that is still sending would never see its 413, so this much is read and dropped.
DRAINED_BYTES = 128 * 2**20


class WholeBodies:
    """Keeps uploads that stall from taking the threads that other requests need."""

    def __init__(self, application: WSGIApplication) -> None:
        self.application = application
        self.places = threading.Semaphore(MOST_AT_ONCE)
        self.last_admitted = 0.0

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not (size := body_size(environ)):
            return self.application(environ, start_response)
        if not self._admit():
            detail = "The registry is busy with other uploads. Send this again in a moment."
            return refuse(environ, start_response, 503, detail)
        with SpooledTemporaryFile(LARGE_BYTES) as body:
            try:
                is_whole = _receive(environ["wsgi.input"], size, body)
            except OSError:
                detail = "The server has no space for this upload. Send it again later."
                return refuse(environ, start_response, 503, detail)
            finally:
                self.places.release()
            if not is_whole:
                detail = "The body is shorter than its Content-Length, so nothing was done."
                return refuse(environ, start_response, 400, detail)
            body.seek(0)
            environ["wsgi.input"] = body
            return self.application(environ, start_response)

    def _admit(self) -> bool:
        """Take a place. Wait for one only while places are still changing hands."""
        while not self.places.acquire(timeout=self._patience()):
            if not self._patience():
                return False
        self.last_admitted = time.monotonic()
        return True

    def _patience(self) -> float:
        return max(0, self.last_admitted + STALLED_SECONDS - time.monotonic())


def _receive(source: IO[bytes], size: int, body: IO[bytes]) -> bool:
    """Copy the body, unless no view would read one so large. Return whether it all came."""
    left = min(size, DRAINED_BYTES)
    while left and (chunk := source.read(min(left, CHUNK_BYTES))):
        left -= len(chunk)
        if size <= LARGEST_BODY:
            body.write(chunk)
    return not left
