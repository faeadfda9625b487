"""Receive a request's whole body in the event loop, so that a slow client holds no thread.

Each body goes into a temporary file, from which Django later reads it. Its size decides whether it
is kept:

    up to limits.UPLOAD_BYTES    It is always kept.
    up to LARGEST_BODY           It is "large", as only a file of names may be. It is kept if the
                                 worker's other large bodies leave room for it.
    more                         No view accepts it, so it is counted but not kept.
"""

import asyncio
import errno
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from registry.http.input_limits import LARGEST_BODY
from urnkit.urn import limits

from .messages import Receive

BYTES_IN_MEMORY = 2**14  # A larger body is moved to a file on disk.
# The most disk space that a worker gives to all its large bodies together.
SPOOLED_BYTES = 8 * LARGEST_BODY
STALLED_SECONDS = 30  # A client that sends nothing for this long is cut off.
SLOWEST_RATE = 2_000  # So is one that keeps sending fewer bytes a second than this.
# A client that is still sending would not see the reply "413 Content Too Large". So a body that is
# too large is still read, up to this size, and thrown away.
DRAINED_BYTES = 128 * 2**20


class IncompleteBody(Exception):
    """The client has gone, or has stopped sending."""


class BodyFiles:
    """The temporary files in which one worker holds bodies."""

    def __init__(self) -> None:
        # The size so far of each large body, by its file.
        self.large_sizes: dict[IO[bytes], int] = {}

    @contextmanager
    def new_file(self) -> Iterator[IO[bytes]]:
        with SpooledTemporaryFile(BYTES_IN_MEMORY) as file:
            try:
                yield file
            finally:
                self.large_sizes.pop(file, None)

    async def read_body(self, receive: Receive, file: IO[bytes]) -> int:
        """Copy the body into the file, and return its size.

        A body that is too large for any view is counted but not kept, and Django then refuses it
        for its size. Raise OSError if a body's size is allowed but there is no room for it.

        The argument `receive` is ASGI's function that gives the next piece of the body.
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
        """Append a piece to the file, and return True. `size` is the body's size with this piece.

        If the body is too large, or other bodies leave no room, empty the file and return False.
        """
        if size > limits.UPLOAD_BYTES:
            self.large_sizes[file] = size
            if size > LARGEST_BODY or sum(self.large_sizes.values()) > SPOOLED_BYTES:
                del self.large_sizes[file]
                file.truncate(0)
                return False
        file.write(piece)
        return True


async def _pieces(receive: Receive) -> AsyncIterator[bytes]:
    """Yield a body's pieces as they arrive. Raise IncompleteBody if the client is gone or slow."""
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
        # A piece extends the deadline only in proportion to its size, so a client cannot stay for
        # ever by sending a trickle.
        earned = len(message["body"]) / SLOWEST_RATE
        deadline = min(deadline + earned, clock() + STALLED_SECONDS)
