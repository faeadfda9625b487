"""Fetch a URL that a user has given, such as a link to check or a repository to harvest.

    with fetch(url, seconds=30, most_bytes=2**20) as reply:
        body = b"".join(reply.pieces())

Such a URL cannot be trusted. So this client connects only to public IP addresses, and limits the
time and the size of the reply. Every failure raises FetchFailed, with a message for the user.

urllib3 handles HTTP and TLS. But `_Sockets` opens each socket, so that it can check the IP address
and enforce the deadline. Start reading at `fetch`.
"""

import socket
import ssl
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.parse import quote, urljoin

from django.conf import settings
from django.utils.http import parse_http_date_safe
from urllib3 import BaseHTTPResponse, exceptions
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.util import parse_url

from .public_addresses import may_connect

ROBOT_NAME = "urn-registry"
MOST_REDIRECTS = 10
CONNECTING_SECONDS = 10  # for each of a host's IP addresses
PIECE_BYTES = 2**16
_REDIRECTS = (301, 302, 303, 307, 308)
# OpenSSL's codes for a certificate that is not yet valid, has expired, is self-signed, or names
# another host or IP address. Every browser refuses these. It may accept a certificate with some
# other fault, such as a missing intermediate certificate.
_BAD_CERTIFICATE = (9, 10, 18, 62, 64)
_ISSUER_NOT_FOUND = 20
TOO_MANY_REDIRECTS = f"The address redirects more than {MOST_REDIRECTS} times."
OFF = "The operator of this site has switched all fetching off, with URN_REGISTRY_FETCH."


class FetchFailed(Exception):
    """The URL gave no whole reply. The message says why, for whoever gave the URL."""


class FetchRefused(FetchFailed):
    """One of this module's own rules or limits ended the fetch, so trying again would not help."""


class NotPublic(FetchRefused):
    """The host has no IP address to which the site may connect."""


class Unreachable(FetchFailed):
    """No connection could be made, so nothing was asked."""


class BadCertificate(FetchFailed):
    """The server's certificate is one that a browser would refuse too."""


class _Sockets:
    """Opens the sockets of one fetch, and shuts them down when the fetch runs out of time."""

    def __init__(self, seconds: float, stack: ExitStack) -> None:
        self.seconds = seconds
        self.deadline = time.monotonic() + seconds
        self.stack = stack  # It closes everything when the fetch ends.

    def seconds_left(self) -> float:
        """Return the time that is left, or raise FetchRefused if none is."""
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise FetchRefused(f"The reply took longer than the limit of {self.seconds:g} seconds.")
        return left

    def connect(self, host: str, port: int) -> socket.socket:
        """Return a socket to the host, trying each of its allowed IP addresses in turn.

        The socket connects to the IP address that was checked, and not to the host's name. A second
        DNS lookup could give a private IP address.
        """
        # This is raised if none of the addresses is allowed.
        error: Exception = NotPublic(
            f"{host} is not on the public Internet, so nothing is fetched from it. The operator "
            "can allow its network, with URN_REGISTRY_FETCH_ALLOW."
        )
        for family, kind, _, _, address in self._look_up(host, port):
            if may_connect(str(address[0]), settings.FETCH_ALLOW):
                try:
                    sock = self.stack.enter_context(socket.socket(family, kind))
                    sock.settimeout(min(CONNECTING_SECONDS, self.seconds_left()))
                    sock.connect(address)
                    return self._cut_at_deadline(sock)
                except OSError as failure:
                    error = Unreachable(_cause(failure))
        raise error

    def _look_up(self, host: str, port: int) -> Sequence[tuple[Any, ...]]:
        """Look the host up in the DNS.

        getaddrinfo has no timeout, so it runs in a thread, which is abandoned if it takes too long.
        """
        seconds = self.seconds_left()
        found: Future[Sequence[tuple[Any, ...]]] = Future()

        def ask() -> None:
            try:
                found.set_result(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
            except Exception as failure:
                found.set_exception(failure)

        threading.Thread(target=ask, daemon=True).start()
        try:
            return found.result(seconds)
        except TimeoutError:
            raise Unreachable("The DNS did not answer in time.") from None
        except socket.gaierror as failure:
            raise Unreachable(_cause(failure)) from None

    def _cut_at_deadline(self, sock: socket.socket) -> socket.socket:
        # A socket's timeout limits each read, but not their total, so a timer shuts the socket
        # down. The timer gets a duplicate, since wrapping a socket in TLS makes the original
        # unusable.
        copy = self.stack.enter_context(sock.dup())
        timer = threading.Timer(self.seconds_left(), _cut, [copy])
        timer.daemon = True
        timer.start()
        self.stack.callback(timer.cancel)
        return sock

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        """Turn an error of the network into a FetchFailed that says what went wrong."""
        try:
            yield
        except (OSError, HTTPException, exceptions.HTTPError, ValueError) as error:
            self.seconds_left()  # This raises FetchRefused if the deadline caused the error.
            if (
                isinstance(error, ssl.SSLCertVerificationError)
                and error.verify_code in _BAD_CERTIFICATE
            ):
                raise BadCertificate(_cause(error)) from None
            raise FetchFailed(_cause(error)) from None


class _FinalResponse(HTTPResponse):
    """A response that skips all 1xx replies (RFC 9110 §15.2). http.client skips only 100."""

    def begin(self) -> None:
        super().begin()
        while self.status < 200:
            self.headers = None  # type: ignore[assignment]  # Otherwise `begin` does nothing.
            super().begin()


class _Plain(HTTPConnection):
    """An HTTP connection that gets its socket from _Sockets, so that the checks there apply."""

    response_class = _FinalResponse
    sockets: _Sockets

    def _new_conn(self) -> socket.socket:  # urllib3 calls this to open its socket.
        return self.sockets.connect(self.host, self.port)


class _Secure(_Plain, HTTPSConnection):
    """urllib3 wraps the same socket in TLS, and checks the certificate against the host's name."""


class Reply:
    """One reply. Its body is read only by `pieces`."""

    def __init__(
        self, url: str, response: BaseHTTPResponse, sockets: _Sockets, most_bytes: int
    ) -> None:
        self.url, self.status, self.headers = url, response.status, response.headers
        self._response, self._sockets, self._most_bytes = response, sockets, most_bytes

    @property
    def redirect(self) -> str | None:
        """The absolute URL to which this reply redirects, or None if it is not a redirect."""
        if self.status not in _REDIRECTS or "Location" not in self.headers:
            return None
        with self._sockets.plain_errors():  # http.client reads a header's bytes as Latin-1.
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
        with self._sockets.plain_errors():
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
        sockets = _Sockets(seconds, stack)
        for _ in range(MOST_REDIRECTS + 1):
            with sockets.plain_errors():
                response = _get(url, sockets, accept)
                stack.callback(response.close)
            reply = Reply(url, response, sockets, most_bytes)
            target = reply.redirect if follows else None
            if not target:
                yield reply
                return
            url = target
        raise FetchRefused(TOO_MANY_REDIRECTS)


def _get(url: str, sockets: _Sockets, accept: str) -> BaseHTTPResponse:
    parts = parse_url(url)
    if parts.scheme not in ("http", "https") or not parts.host:
        raise FetchRefused("Only http and https addresses are fetched, and this leads to another.")
    host, wait = parts.host.strip("[]"), sockets.seconds_left()
    connection = (
        _Secure(host, parts.port or 443, timeout=wait, ssl_context=_trust())
        if parts.scheme == "https"
        else _Plain(host, parts.port or 80, timeout=wait)
    )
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


def _cut(sock: socket.socket) -> None:
    with suppress(OSError):
        sock.shutdown(socket.SHUT_RDWR)


def _cause(error: Exception) -> str:
    """Describe an error in our own words, since its text may quote whatever the server sent."""
    match error:
        case socket.gaierror():
            return "The host’s name is not found in the DNS."
        case ssl.SSLCertVerificationError() if error.verify_code == _ISSUER_NOT_FOUND:
            return (
                "The server’s certificate cannot be traced to a trusted authority. The server may "
                "be leaving out its intermediate certificate."
            )
        case ssl.SSLCertVerificationError():
            return f"The server’s certificate is not valid: {error.verify_message.rstrip('.')}."
        case ssl.SSLError() | exceptions.SSLError():
            return "No secure connection could be made. Check whether the server speaks https."
        case ConnectionRefusedError():
            return "The server refused the connection."
        case TimeoutError():
            return "The server did not answer in time."
        case exceptions.DecodeError():
            return "The reply is not compressed in the way that it says."
        case exceptions.ProtocolError() | ConnectionError():
            return "The reply was cut short."
        case HTTPException():
            return "The server does not speak HTTP."
        case ValueError():
            return "The address, or one to which it redirects, is not valid."
    return "The server cannot be reached."
