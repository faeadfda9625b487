"""One line on standard output for each request, when URN_REGISTRY_ACCESS_LOG is on."""

import re
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from registry.http.client_address import client_address

# What follows these in an address opens an account.
_SECRET = re.compile(r"((?:/|%2F)(?:first-registrar|key)(?:/|%2F))[^/&?]+")
_PLAIN = "/:@!$&'()*+,;="


def access_log(application: WSGIApplication) -> WSGIApplication:
    """Log in the Common Log Format, with the seconds taken at the end."""

    def logged(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        began, request = time.monotonic(), _request_line(environ)

        def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            now = time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime())
            size = dict(headers).get("Content-Length", "-")
            line = f'{client_address(environ)} - - [{now}] "{request}" {status[:3]} {size}'
            with suppress(OSError):  # A full disk must not keep readers out.
                sys.stdout.write(f"{line} {time.monotonic() - began:.3f}\n")
                sys.stdout.flush()
            return start_response(status, headers, *error)

        return application(environ, start)

    return logged


def _request_line(environ: WSGIEnvironment) -> str:
    """Return the first line of the request, with no secret and nothing that could end a line."""
    target = quote(environ["PATH_INFO"], _PLAIN, "latin-1", "replace")
    if query := environ.get("QUERY_STRING"):
        target += "?" + quote(query, _PLAIN + "?%", "latin-1", "replace")
    target = _SECRET.sub(r"\1-", target)
    return f"{environ['REQUEST_METHOD']} {target} {environ['SERVER_PROTOCOL']}"
