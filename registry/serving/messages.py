"""A request and a reply as the layers in front of Django see them, and their passage over ASGI."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import aclosing, suppress
from dataclasses import dataclass
from typing import Any

PAUSED_SECONDS = 30  # A download ends if its client takes nothing for so long.

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Headers = list[tuple[bytes, bytes]]  # The names are in lower case.
Download = AsyncGenerator[bytes, None]


@dataclass(slots=True)
class RawRequest:
    scope: Message
    headers: dict[bytes, bytes]
    receive: Receive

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
    """Send each piece. If it stops early the last chunk is left out, so the client can tell."""
    disconnected = asyncio.ensure_future(receive())  # The body has been read, so only that is left.
    with suppress(TimeoutError):
        async with aclosing(pieces):
            async for piece in pieces:
                if disconnected.done():
                    return
                async with asyncio.timeout(PAUSED_SECONDS):
                    await send({"type": "http.response.body", "body": piece, "more_body": True})
        await send({"type": "http.response.body", "body": b""})
