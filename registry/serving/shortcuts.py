"""Answer the two busiest routes without Django's request machinery.

A shortcut calls the function that the view calls. It writes no header of its own: the first such
request to each host goes through Django, and later replies repeat the headers that Django gave.
Whatever is unusual, or fails, goes through Django too.
"""

import logging
import re
from collections.abc import Callable, Iterable
from hashlib import md5
from typing import NamedTuple
from urllib.parse import unquote_plus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import connection
from django.urls import reverse

from namespaces.api.check_replies import single_reply
from namespaces.caching import nid_index
from namespaces.names.reading.resolution import resolve_name
from registry.database import outage
from registry.database.seats import Seats
from urnkit.grammar import Unresolvable
from urnkit.urn import limits

from .whole_replies import whole_reply

Headers = list[tuple[str, str]]

# A request with any of these may get another answer than its address alone would give.
UNUSUAL = frozenset(
    {"CONTENT_LENGTH", "HTTP_TRANSFER_ENCODING", "HTTP_AUTHORIZATION", "HTTP_COOKIE"}
    | {f"HTTP_IF_{each}" for each in ("MATCH", "NONE_MATCH", "MODIFIED_SINCE", "UNMODIFIED_SINCE")}
)
# With any other header, such as a cookie or a request's number, a reply is never repeated.
SAME_FOR_ALL = frozenset(
    """access-control-allow-origin access-control-expose-headers allow cache-control content-length
    content-security-policy content-type cross-origin-opener-policy etag location referrer-policy
    strict-transport-security vary x-content-type-options x-frame-options""".split()  # noqa: SIM905
)
MOST_PATTERNS = 64  # A client can write one host in many ways.
_ONLY_A_URN = re.compile(rf"urn=[!-%'-~]{{0,{limits.URN_LENGTH}}}")


class ShortReply(NamedTuple):
    headers: Headers  # those that differ from name to name
    body: bytes = b""


def _check(query: str) -> ShortReply | None:
    if "%00" in query or not _ONLY_A_URN.fullmatch(query):
        return None
    body, _ = single_reply(unquote_plus(query[4:]), nid_index.current())
    etag = f'"{md5(body, usedforsecurity=False).hexdigest()}"'
    return ShortReply([("Content-Length", str(len(body))), ("ETag", etag)], body)


def _locate(query: str) -> ShortReply | None:
    try:
        address = resolve_name(query, nid_index.current()).redirect(for_browser=True)
    except Unresolvable:
        return None
    return ShortReply([("Location", address)]) if address and address.isascii() else None


class Shortcuts:
    def __init__(self, application: WSGIApplication, seats: Seats) -> None:
        self.application, self.seats = application, seats
        self.routes: dict[str, Callable[[str], ShortReply | None]] = {
            reverse("api:urn-check"): _check,
            reverse("uri-res", args=["N2L"]): _locate,
        }
        self.patterns: dict[tuple[object, ...], tuple[str, Headers]] = {}

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        route = self.routes.get(environ["PATH_INFO"])
        answer = route and self._answer(route, environ)
        if not answer:
            return self.application(environ, start_response)
        key = route, environ["HTTP_HOST"], environ.get("HTTP_X_FORWARDED_PROTO")
        if pattern := self.patterns.get(key):
            start_response(pattern[0], pattern[1] + answer.headers)
            return [answer.body]

        status, headers, body = whole_reply(self.application, environ)
        assert isinstance(body, bytes)
        is_impersonal = {name.lower() for name, _ in headers} <= SAME_FOR_ALL
        if is_impersonal and body == answer.body and set(answer.headers) <= set(headers):
            if len(self.patterns) >= MOST_PATTERNS:
                self.patterns.clear()
            self.patterns[key] = status, [each for each in headers if each not in answer.headers]
        start_response(status, headers)
        return [body]

    def _answer(
        self, route: Callable[[str], ShortReply | None], environ: WSGIEnvironment
    ) -> ShortReply | None:
        is_plain = environ["REQUEST_METHOD"] == "GET" and "HTTP_HOST" in environ
        if not is_plain or any(map(environ.get, UNUSUAL)):
            return None
        return self.seats.run(_attempt, route, environ.get("QUERY_STRING", ""))


def _attempt(route: Callable[[str], ShortReply | None], query: str) -> ShortReply | None:
    """Answer, and leave the connection open: taking one from the pool costs more than the query."""
    try:
        return route(query)
    except outage.ERRORS:
        connection.close()
    except Exception:
        logging.getLogger(__name__).exception("A shortcut has failed, so Django will answer")
    return None
