"""Receive a request's whole body in the event loop, so that a slow client holds no thread."""

import asyncio
import errno
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from registry.http.input_limits import LARGEST_BODY
from urnkit.urn import limits

from .messages import Receive

BYTES_IN_MEMORY = 2**14  # of each body
SPOOLED_BYTES = 8 * LARGEST_BODY  # of all the lists that are arriving or waiting
STALLED_SECONDS = 30
SLOWEST_RATE = 2_000  # bytes a second
# A client that is still sending would never see its 413, so this much is read and dropped.
DRAINED_BYTES = 128 * 2**20


class IncompleteBody(Exception):
    """The client has gone, or has stopped sending."""


class BodyFiles:
    """The temporary files in which one worker holds bodies."""

    def __init__(self) -> None:
        self.large_sizes: dict[IO[bytes], int] = {}  # of those above the limit of ordinary uploads

    @contextmanager
    def new_file(self) -> Iterator[IO[bytes]]:
        with SpooledTemporaryFile(BYTES_IN_MEMORY) as file:
            try:
                yield file
            finally:
                self.large_sizes.pop(file, None)

    async def receive(self, receive: Receive, file: IO[bytes]) -> int:
        """Copy the body into the file, and return its size.

        A body that is too large for any view is only counted, so that Django can refuse it.
        """
        size, is_kept = 0, True
        async for piece in _pieces(receive):
            size += len(piece)
            if is_kept:
                is_kept = self._store(piece, file, size)
            if size > DRAINED_BYTES:
                break
        if not is_kept and size <= LARGEST_BODY:
            raise OSError(errno.ENOSPC, "Other bodies have taken all the room")
        file.seek(0)
        return size

    def _store(self, piece: bytes, file: IO[bytes], size: int) -> bool:
        """Add a piece that brings its file to this size, or return False if there is no room."""
        if size > limits.UPLOAD_BYTES:
            self.large_sizes[file] = size
            if size > LARGEST_BODY or sum(self.large_sizes.values()) > SPOOLED_BYTES:
                del self.large_sizes[file]
                file.truncate(0)
                return False
        file.write(piece)
        return True


async def _pieces(receive: Receive) -> AsyncIterator[bytes]:
    clock = asyncio.get_running_loop().time
    deadline = clock() + STALLED_SECONDS
    while True:
        try:
            async with asyncio.timeout_at(deadline):
                message = await receive()
        except TimeoutError:
            raise IncompleteBody from None
        if message["type"] == "http.disconnect":
            raise IncompleteBody
        yield message["body"]
        if not message.get("more_body"):
            return
        # Each piece earns a little more time, so a client cannot stay for ever by trickling.
        earned = len(message["body"]) / SLOWEST_RATE
        deadline = min(deadline + earned, clock() + STALLED_SECONDS)
