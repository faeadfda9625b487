"""The one client that fetches an address which a user has given."""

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
# another host or IP address. A browser may get past any other fault.
_BAD_CERTIFICATE = (9, 10, 18, 62, 64)
_ISSUER_NOT_FOUND = 20
TOO_MANY_REDIRECTS = f"The address redirects more than {MOST_REDIRECTS} times."
OFF = "The operator of this site has switched all fetching off, with URN_REGISTRY_FETCH."


class FetchFailed(Exception):
    """The address gave no whole reply. The message says why, for whoever gave the address."""


class FetchRefused(FetchFailed):
    """The client's own rules ended it, so another try would end in the same way."""


class NotPublic(FetchRefused):
    """The host has no IP address to which the site may connect."""


class Unreachable(FetchFailed):
    """No connection could be made, so nothing was asked."""


class BadCertificate(FetchFailed):
    """The server's certificate is one that a browser would refuse too."""


class _Sockets:
    """Opens the sockets of one fetch, and cuts them when its time is up."""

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
        """Connect to the very IP address that was judged, so that DNS is not asked again."""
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
        """Ask the DNS. That takes no timeout, so a thread does it, and is left if it is late."""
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
        # A timeout limits only one read. TLS takes the socket over, so the timer gets a copy.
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
            self.seconds_left()  # It raises if that was the cause.
            if (
                isinstance(error, ssl.SSLCertVerificationError)
                and error.verify_code in _BAD_CERTIFICATE
            ):
                raise BadCertificate(_cause(error)) from None
            raise FetchFailed(_cause(error)) from None


class _FinalResponse(HTTPResponse):
    """Reads past any 1xx reply (RFC 9110 §15.2). http.client reads past 100 alone."""

    def begin(self) -> None:
        super().begin()
        while self.status < 200:
            self.headers = None  # type: ignore[assignment]  # Otherwise `begin` does nothing.
            super().begin()


class _Plain(HTTPConnection):
    response_class = _FinalResponse
    sockets: _Sockets

    def _new_conn(self) -> socket.socket:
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
        """The address to which it sends the client on, if it does."""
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
        self._sockets.seconds_left()  # A body of no stated length just ends when it is cut.


@contextmanager
def fetch(
    url: str, *, seconds: float, most_bytes: int, follows: bool = True, accept: str = "*/*"
) -> Iterator[Reply]:
    """GET an address, or raise FetchFailed. The limits are for all of it, redirects included."""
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
    # After one stray “%”, urllib3 would encode every other too, and make “%2520” of “%20”.
    return parse_url(url.replace("%", "%25")).request_uri.replace("%25", "%")


@cache
def _trust() -> ssl.SSLContext:
    return ssl.create_default_context()


def _cut(sock: socket.socket) -> None:
    with suppress(OSError):
        sock.shutdown(socket.SHUT_RDWR)


def _cause(error: Exception) -> str:
    """Say what went wrong. The error's own text may quote what the other side sent."""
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
