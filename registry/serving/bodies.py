"""Receive a request's whole body in the event loop, so that a slow client holds no thread."""

import asyncio
from collections.abc import AsyncIterator
from typing import IO

from registry.http.input_limits import LARGEST_BODY

from .messages import Receive

STALLED_SECONDS = 30
SLOWEST_RATE = 2_000  # bytes a second
# A client that is still sending would never see its 413, so this much is read and dropped.
DRAINED_BYTES = 128 * 2**20


class IncompleteBody(Exception):
    """The client has gone, or has stopped sending."""


async def receive_body(receive: Receive, file: IO[bytes]) -> int:
    """Copy the body into the file, and return its size. One that no view would read is dropped."""
    size = 0
    async for piece in _pieces(receive):
        size += len(piece)
        if size <= LARGEST_BODY:
            file.write(piece)
        if size > DRAINED_BYTES:
            break
    file.seek(0)
    return size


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
        if not message["more_body"]:
            return
        # Each piece earns a little more time, so a client cannot stay for ever by trickling.
        earned = len(message["body"]) / SLOWEST_RATE
        deadline = min(deadline + earned, clock() + STALLED_SECONDS)
