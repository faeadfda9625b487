"""Fetch a URL that a user has given, such as a link to check or a repository to harvest.

    with fetch(url, seconds=30, most_bytes=2**20) as reply:
        body = b"".join(reply.pieces())

Such a URL cannot be trusted. So this client connects only to public IP addresses, and limits the
time and the size of the reply. Every failure raises FetchFailed, with a message for the user.

urllib3 handles HTTP and TLS. But GuardedSockets opens each socket, so that it can check the IP
address and enforce the deadline.
"""

import ssl
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from urllib.parse import quote, urljoin

from django.conf import settings
from django.utils.http import parse_http_date_safe
from urllib3 import BaseHTTPResponse
from urllib3.util import parse_url

from .fetch_errors import (
    FetchRefused,
)
from .guarded_connections import GuardedHTTPConnection, GuardedHTTPSConnection, GuardedSockets

ROBOT_NAME = "urn-registry"
MOST_REDIRECTS = 10
PIECE_BYTES = 2**16
_REDIRECTS = (301, 302, 303, 307, 308)
TOO_MANY_REDIRECTS = f"The address redirects more than {MOST_REDIRECTS} times."
OFF = "The operator of this site has switched all fetching off, with URN_REGISTRY_FETCH."


class Reply:
    """One reply. Its body is read only by `pieces`."""

    def __init__(
        self, url: str, response: BaseHTTPResponse, sockets: GuardedSockets, most_bytes: int
    ) -> None:
        self.url, self.status, self.headers = url, response.status, response.headers
        self._response, self._sockets, self._most_bytes = response, sockets, most_bytes

    @property
    def redirect(self) -> str | None:
        """The absolute URL to which this reply redirects, or None if it is not a redirect."""
        if self.status not in _REDIRECTS or "Location" not in self.headers:
            return None
        with self._sockets.translating_errors():  # http.client reads a header's bytes as Latin-1.
            target = self.headers["Location"].strip().encode("latin-1")
            return urljoin(self.url, quote(target, safe="%/:?#[]@!$&'()*+,;="))

    @property
    def retry_after(self) -> float | None:
        """The seconds for which the server asks to be left alone, if it does."""
        text = self.headers.get("Retry-After", "").strip()[:40]
        if text.isascii() and text.isdigit():
            return int(text)
        moment = parse_http_date_safe(text)
        return None if moment is None else max(0, moment - time.time())

    def pieces(self) -> Iterator[bytes]:
        """Yield the body, decompressed."""
        size = 0
        with self._sockets.translating_errors():
            for piece in self._response.stream(PIECE_BYTES):
                size += len(piece)
                if size > self._most_bytes:
                    most = f"{self._most_bytes / 2**20:g} MB"
                    raise FetchRefused(f"The reply is larger than the limit of {most}.")
                yield piece
        # If the deadline cuts off a body that has no stated length, the body seems to end normally.
        # So raise FetchRefused here if the time is up.
        self._sockets.seconds_left()


@contextmanager
def fetch(
    url: str, *, seconds: float, most_bytes: int, follows: bool = True, accept: str = "*/*"
) -> Iterator[Reply]:
    """GET a URL and yield the reply, or raise FetchFailed.

    Redirects are followed unless `follows` is false. `seconds` limits the whole fetch, including
    its redirects, and `most_bytes` limits the decompressed body.
    """
    if not settings.FETCH:
        raise FetchRefused(OFF)
    with ExitStack() as stack:
        sockets = GuardedSockets(seconds, stack)
        for _ in range(MOST_REDIRECTS + 1):
            with sockets.translating_errors():
                response = _get(url, sockets, accept)
                stack.callback(response.close)
            reply = Reply(url, response, sockets, most_bytes)
            target = reply.redirect if follows else None
            if not target:
                yield reply
                return
            url = target
        raise FetchRefused(TOO_MANY_REDIRECTS)


def _get(url: str, sockets: GuardedSockets, accept: str) -> BaseHTTPResponse:
    parts = parse_url(url)
    if parts.scheme not in ("http", "https") or not parts.host:
        raise FetchRefused("Only http and https addresses are fetched, and this leads to another.")
    host, wait = parts.host.strip("[]"), sockets.seconds_left()
    connection: GuardedHTTPConnection
    if parts.scheme == "https":
        connection = GuardedHTTPSConnection(
            host, parts.port or 443, timeout=wait, ssl_context=_trust()
        )
    else:
        connection = GuardedHTTPConnection(host, parts.port or 80, timeout=wait)
    connection.sockets = sockets
    sockets.stack.callback(connection.close)
    site = quote(settings.SITE_URL, safe=":/[]")
    headers = {
        "User-Agent": f"{ROBOT_NAME} (+{site}/)",
        "Accept": accept,
        "Accept-Encoding": "gzip",
    }
    connection.request("GET", _request_target(url), headers=headers, preload_content=False)
    return connection.getresponse()


def _request_target(url: str) -> str:
    """Return the path and the query, with each “%” left as it is, as a browser leaves it."""
    # If a URL has one stray “%”, urllib3 escapes all of them, which turns “%20” into “%2520”. So
    # escape each one first, which leaves none stray, and undo that afterwards.
    return parse_url(url.replace("%", "%25")).request_uri.replace("%25", "%")


@cache
def _trust() -> ssl.SSLContext:
    return ssl.create_default_context()
