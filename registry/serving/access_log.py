"""One line on standard output for each request, when URN_REGISTRY_ACCESS_LOG is on."""

import re
import time
from contextlib import suppress
from urllib.parse import quote

from registry.http.client_address import address_behind_proxies

from .messages import Layer, RawReply, RawRequest

# Matches the token in a link that gives access to an account: /first-registrar/<token>/, or
# /key/<token>/ for a password reset. The slashes are "%2F" if the link is inside a query. Group 1
# is the part before the token, and the log shows "-" in place of the token.
_SECRET = re.compile(r"((?:/|%2F)(?:first-registrar|key)(?:/|%2F))[^/&?]+", re.IGNORECASE)
_PLAIN = "/:@!$&'()*+,;=?%"  # the punctuation that is logged without being percent-encoded


def logged(layer: Layer) -> Layer:
    """Wrap a layer to log each request in the Common Log Format, plus the seconds taken.

    A layer is an async function of the server, which takes a request and returns its reply.
    """

    async def log(request: RawRequest) -> RawReply:
        began = time.monotonic()
        reply = await layer(request)
        now = time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime())
        size = len(reply.body) if isinstance(reply.body, bytes) else "-"
        line = f'{_client(request)} - - [{now}] "{_request_line(request)}" {reply.status} {size}'
        # If the log's disk is full, answer the request all the same.
        with suppress(OSError):
            print(f"{line} {time.monotonic() - began:.3f}\n", end="", flush=True)
        return reply

    return log


def _client(request: RawRequest) -> str:
    headers = request.scope["headers"]
    forwarded = b",".join(value for name, value in headers if name == b"x-forwarded-for")
    peer = request.scope["client"][0]  # ASGI gives the address and the port.
    return address_behind_proxies(forwarded.decode("latin-1"), peer)


def _request_line(request: RawRequest) -> str:
    """Return the first line of the request, with no secret and nothing that could end a line."""
    scope = request.scope
    target = scope["raw_path"]
    if scope["query_string"]:
        target += b"?" + scope["query_string"]
    shown = _SECRET.sub(r"\1-", quote(target, _PLAIN))
    return f"{scope['method']} {shown} HTTP/{scope['http_version']}"
