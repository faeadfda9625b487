"""Send a reply that is too large to hold, without letting its client hold anyone up."""

import os
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from django.db import close_old_connections

from registry.database.seats import Seats

from .whole_replies import refuse

DOWNLOADS_AT_ONCE = 4
PAUSED_SECONDS = 30


class StreamedBody:
    """Takes a seat only while it makes a piece, and frees its place when it is closed."""

    streaming = True  # so that no layer above collects it

    def __init__(self, response: Any, downloads: "Downloads") -> None:
        self.response, self.pieces, self.downloads = response, iter(response), downloads

    def __iter__(self) -> Iterator[bytes]:
        return self

    def __next__(self) -> bytes:
        return self.downloads.seats.run(self._next_piece)

    def _next_piece(self) -> bytes:
        try:
            return bytes(next(self.pieces))
        finally:
            close_old_connections()

    def close(self) -> None:
        try:
            self.downloads.seats.run(self.response.close)
        finally:
            self.downloads.places.release()


class Downloads:
    def __init__(self, seats: Seats) -> None:
        self.seats, self.places = seats, threading.Semaphore(DOWNLOADS_AT_ONCE)

    def send(
        self,
        environ: WSGIEnvironment,
        start_response: StartResponse,
        status: str,
        headers: list[tuple[str, str]],
        response: Any,
    ) -> Iterable[bytes]:
        if environ["REQUEST_METHOD"] == "HEAD":
            response.streaming_content = []
        if not self.places.acquire(blocking=False):
            self.seats.run(response.close)
            detail = "The registry is busy with other downloads. Ask again in a moment."
            return refuse(environ, start_response, 503, detail)
        _drop_paused_clients(int(environ["SERVER_PORT"]))
        start_response(status, headers)
        return StreamedBody(response, self)


@cache
def _drop_paused_clients(port: int) -> None:
    """Have Linux close a connection whose client stops reading, which granian cannot do.

    granian shows nobody its sockets, so they are found among the open files. Later connections
    inherit the setting from the one that listens.
    """
    for name in os.listdir("/proc/self/fd") if hasattr(socket, "TCP_USER_TIMEOUT") else ():
        with suppress(OSError):
            line = socket.socket(fileno=int(name))
            try:
                if line.family != socket.AF_UNIX and line.getsockname()[1] == port:
                    line.setsockopt(
                        socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, PAUSED_SECONDS * 1000
                    )
            finally:
                line.detach()
