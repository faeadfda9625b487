"""HTTP connections for a URL that cannot be trusted, since a user has given it.

They connect only to public IP addresses, and are shut down at a deadline. `GuardedSockets` enforces
both rules. The two connection classes are urllib3's, changed to get their sockets from it.
"""

import socket
import ssl
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPException, HTTPResponse
from typing import Any

from django.conf import settings
from urllib3 import exceptions
from urllib3.connection import HTTPConnection, HTTPSConnection

from .fetch_errors import (
    BadCertificate,
    FetchFailed,
    FetchRefused,
    NotPublic,
    Unreachable,
    describe_error,
)
from .public_addresses import may_connect

CONNECTING_SECONDS = 10  # for each of a host's IP addresses
# OpenSSL's codes for a certificate that is not yet valid, has expired, is self-signed, or names
# another host or IP address. Every browser refuses these. It may accept a certificate with some
# other fault, such as a missing intermediate certificate.
_BAD_CERTIFICATE = (9, 10, 18, 62, 64)


class GuardedSockets:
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
                    return self._shut_down_at_deadline(sock)
                except OSError as failure:
                    error = Unreachable(describe_error(failure))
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
            raise Unreachable(describe_error(failure)) from None

    def _shut_down_at_deadline(self, sock: socket.socket) -> socket.socket:
        # A socket's timeout limits each read, but not their total, so a timer shuts the socket
        # down. The timer gets a duplicate, since wrapping a socket in TLS makes the original
        # unusable.
        copy = self.stack.enter_context(sock.dup())
        timer = threading.Timer(self.seconds_left(), _shut_down, [copy])
        timer.daemon = True
        timer.start()
        self.stack.callback(timer.cancel)
        return sock

    @contextmanager
    def translating_errors(self) -> Iterator[None]:
        """Turn an error of the network into a FetchFailed that says what went wrong."""
        try:
            yield
        except (OSError, HTTPException, exceptions.HTTPError, ValueError) as error:
            self.seconds_left()  # This raises FetchRefused if the deadline caused the error.
            if (
                isinstance(error, ssl.SSLCertVerificationError)
                and error.verify_code in _BAD_CERTIFICATE
            ):
                raise BadCertificate(describe_error(error)) from None
            raise FetchFailed(describe_error(error)) from None


def _shut_down(sock: socket.socket) -> None:
    with suppress(OSError):
        sock.shutdown(socket.SHUT_RDWR)


class _FinalResponse(HTTPResponse):
    """A response that skips all 1xx replies (RFC 9110 §15.2). http.client skips only 100."""

    def begin(self) -> None:
        super().begin()
        while self.status < 200:
            self.headers = None  # type: ignore[assignment]  # Otherwise `begin` does nothing.
            super().begin()


class GuardedHTTPConnection(HTTPConnection):
    """An HTTP connection that gets its socket from GuardedSockets, so that its checks apply."""

    response_class = _FinalResponse
    sockets: GuardedSockets  # The caller sets this before the first request.

    def _new_conn(self) -> socket.socket:  # urllib3 calls this to open its socket.
        return self.sockets.connect(self.host, self.port)


class GuardedHTTPSConnection(GuardedHTTPConnection, HTTPSConnection):
    """urllib3 wraps the same socket in TLS, and checks the certificate against the host's name."""
