"""Define the simple request and reply that the server uses before a request reaches Django.

The server is a stack of layers, such as the read cache. A layer is an async function that takes a
RawRequest and returns a RawReply. `as_asgi` turns the outermost layer into an ASGI application.
"""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import aclosing, suppress
from dataclasses import dataclass
from typing import Any

PAUSED_SECONDS = 30  # A download ends if its client reads nothing for this long.

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Headers = list[tuple[bytes, bytes]]  # The names are in lower case.
Download = AsyncGenerator[bytes, None]  # a body that is streamed in pieces


@dataclass(slots=True)
class RawRequest:
    scope: Message  # ASGI's description of the request, whose "headers" is a list of pairs
    headers: dict[bytes, bytes]  # the same headers by name; a repeated one has its last value
    receive: Receive  # gives the next piece of the body

    @property
    def is_plain_get(self) -> bool:
        """Whether it is a GET in which no header is repeated, so that `headers` has them all."""
        return self.scope["method"] == "GET" and len(self.headers) == len(self.scope["headers"])


@dataclass(slots=True)
class RawReply:
    status: int
    headers: Headers
    body: bytes | Download = b""
    may_be_cached: bool = False  # whether its view has allowed the read cache to keep it


Layer = Callable[[RawRequest], Awaitable[RawReply]]


def as_asgi(layer: Layer) -> Callable[[Message, Receive, Send], Awaitable[None]]:
    async def application(scope: Message, receive: Receive, send: Send) -> None:
        reply = await layer(RawRequest(scope, dict(scope["headers"]), receive))
        start = {"type": "http.response.start", "status": reply.status, "headers": reply.headers}
        await send(start)
        if isinstance(reply.body, bytes):
            await send({"type": "http.response.body", "body": reply.body})
        else:
            await _send_download(reply.body, receive, send)

    return application


async def _send_download(pieces: Download, receive: Receive, send: Send) -> None:
    """Send a streamed body, piece by piece.

    If it stops early, the empty message that ends a body is not sent. The client can then tell that
    its download is incomplete.
    """
    # The request's body has been read, so the only message that can still arrive is a disconnect.
    disconnected = asyncio.ensure_future(receive())
    with suppress(TimeoutError):
        async with aclosing(pieces):
            async for piece in pieces:
                if disconnected.done():
                    return
                async with asyncio.timeout(PAUSED_SECONDS):
                    await send({"type": "http.response.body", "body": piece, "more_body": True})
        await send({"type": "http.response.body", "body": b""})
