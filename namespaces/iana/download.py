"""Download IANA's index, its templates and RFCs, for `urn-registry import_iana --download`.

The URLs come from the operator's command line, and never from a visitor, so they are trusted. After
a temporary failure, such as a time-out or a 503, a request is tried again.

Two errors leave this module. Unavailable makes the import skip one file, and ImportRefused stops
the whole import.
"""

import time
from http import HTTPStatus
from http.client import HTTPException, HTTPMessage, HTTPResponse
from typing import IO
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from urnkit.urn import limits

from .builtin_nids import RFC_EDITOR
from .files import INDEX_PATH, REGISTRY_ID, ImportRefused, Unavailable

RFC_TEXTS = f"{RFC_EDITOR}/rfc"
TIMEOUT_SECONDS = 30.0
RETRY_PAUSES_SECONDS = (1.0, 2.0, 4.0)
_LONGEST_PAUSE_SECONDS = 60
_NOT_FOUND_STATUSES = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)
_TEMPORARY_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class _NotFound(Unavailable):
    """The server answered 404 or 410."""


class _SameSiteRedirects(HTTPRedirectHandler):
    """Follow a redirect only on the host that the operator named, and never out of HTTPS."""

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: HTTPMessage, newurl: str
    ) -> Request | None:
        old = urlsplit(req.full_url)
        new = urlsplit(newurl)
        old_host = (old.hostname or "").removeprefix("www.")
        new_host = (new.hostname or "").removeprefix("www.")
        if new_host != old_host or new.scheme not in (old.scheme, "https"):
            fp.close()
            raise ImportRefused(f"{req.full_url} redirects to another site, {newurl}.")
        return super().redirect_request(req, fp, code, msg, headers, newurl)


class IanaWebsite:
    """Gets the importer's files from the web. `folder.Folder` has the same methods for a disk."""

    def __init__(self, iana_url: str, rfc_url: str, timeout: float = TIMEOUT_SECONDS) -> None:
        for address in (iana_url, rfc_url):
            if not address.startswith(("http://", "https://")):
                raise ImportRefused(f"{address} is not an http or https address.")
        self.iana_url = iana_url.rstrip("/")
        self.rfc_url = rfc_url.rstrip("/")
        self.timeout = timeout
        self.opener = build_opener(_SameSiteRedirects)
        self.opener.addheaders = [("User-Agent", "urn-registry")]

    def index(self) -> bytes:
        try:
            return self._get(f"{self.iana_url}/{INDEX_PATH}", limits.INDEX_BYTES)
        except Unavailable as error:
            raise ImportRefused(f"The index cannot be used: {error}.") from error

    def template(self, path: str) -> bytes:
        try:
            return self._get(f"{self.iana_url}/{path}", limits.UPLOAD_BYTES)
        except _NotFound:  # The path may be relative to the index's own folder.
            return self._get(f"{self.iana_url}/{REGISTRY_ID}/{path}", limits.UPLOAD_BYTES)

    def rfc(self, number: int) -> bytes:
        return self._get(f"{self.rfc_url}/rfc{number}.txt", limits.UPLOAD_BYTES)

    def _get(self, url: str, limit: int) -> bytes:
        """Return the body at a URL, of at most `limit` bytes. Retry after a temporary failure."""
        pauses = iter(RETRY_PAUSES_SECONDS)
        while True:
            asked_to_wait = 0  # seconds, from the header Retry-After
            try:
                with self.opener.open(url, timeout=self.timeout) as response:
                    return self._body(response, url, limit)
            except HTTPError as error:
                error.close()
                if error.code in _NOT_FOUND_STATUSES:
                    raise _NotFound(f"{url} was not found") from error
                cause = f"HTTP status {error.code}"
                is_server_error = error.code >= HTTPStatus.INTERNAL_SERVER_ERROR
                if not (is_server_error or error.code in _TEMPORARY_STATUSES):
                    raise ImportRefused(f"{url} was refused with {cause}.") from error
                retry_after = error.headers.get("Retry-After", "")
                if retry_after.isdecimal():
                    asked_to_wait = min(int(retry_after[:9]), _LONGEST_PAUSE_SECONDS)
            except ValueError as error:
                raise ImportRefused(f"{url} is not a usable address: {error}.") from error
            except (OSError, HTTPException) as error:
                cause = str(getattr(error, "reason", error))

            # Only a temporary failure gets here, and `cause` describes it.
            pause = next(pauses, None)
            if pause is None:
                raise ImportRefused(
                    f"{url} failed {len(RETRY_PAUSES_SECONDS) + 1} times, the last with: {cause}. "
                    "Check the network, and try again."
                )
            time.sleep(max(pause, asked_to_wait))

    def _body(self, response: HTTPResponse, url: str, limit: int) -> bytes:
        # The socket's time-out covers silence, but not a reply that trickles in for ever.
        deadline = time.monotonic() + 4 * self.timeout
        body = bytearray()
        while chunk := response.read1(1 << 16):
            body += chunk
            if len(body) > limit:
                raise Unavailable(f"{url} is larger than the limit of {limit >> 20} MB")
            if time.monotonic() > deadline:
                raise TimeoutError("the reply timed out")
        if response.length:  # the bytes that Content-Length promised, and that never came
            raise ConnectionError("the reply was cut short")
        return bytes(body)
