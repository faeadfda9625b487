"""Answer checks and resolutions, the busiest routes, without Django's request machinery.

A shortcut calls the function that the view calls. It writes no header of its own: the first such
request to each host goes through Django, and later replies repeat the headers that Django gave.
Whatever is unusual, or fails, goes through Django too.
"""

import logging
import re
from collections.abc import Callable, Iterable
from functools import partial
from hashlib import md5
from typing import Any, NamedTuple
from urllib.parse import unquote_plus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.db import connection
from django.urls import reverse

from namespaces.api.check_replies import single_reply
from namespaces.caching import nid_index
from namespaces.names.figures import counting
from namespaces.names.reading.resolution import resolve_names
from registry.database import outage
from registry.database.seats import Seats
from registry.database.sharing import SharedTrips
from registry.http.resolver_links import asked_for
from urnkit.urn import limits

from .whole_replies import whole_reply

Headers = list[tuple[str, str]]

# A request with any of these may get another answer than its address alone would give.
UNUSUAL = frozenset(
    {"CONTENT_LENGTH", "HTTP_TRANSFER_ENCODING", "HTTP_AUTHORIZATION"}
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
    branch: str = ""  # the prefix under which it is counted


Route = Callable[[str], ShortReply | None]


def _check(query: str) -> ShortReply | None:
    if not _ONLY_A_URN.fullmatch(query):
        return None
    body, _ = single_reply(unquote_plus(query[4:]), nid_index.current())
    etag = f'"{md5(body, usedforsecurity=False).hexdigest()}"'
    return ShortReply([("Content-Length", str(len(body))), ("ETag", etag)], body)


def _locate(urns: list[str]) -> list[ShortReply | None]:
    replies: list[ShortReply | None] = []
    for answer in resolve_names(urns, nid_index.current()):
        address = answer.redirect(for_browser=True) if answer else None
        if answer and address and address.isascii():
            replies.append(ShortReply([("Location", address)], b"", answer.branch))
        else:
            replies.append(None)
    return replies


class Shortcuts:
    def __init__(self, application: WSGIApplication, seats: Seats) -> None:
        self.application = application
        self.check: Route = partial(seats.run, _attempt, _check)
        trips = SharedTrips(partial(seats.run, _attempt, _locate))
        # SQLite answers in less time than it takes to wake a thread that has waited.
        self.locate: Route = trips.ask if connection.vendor == "postgresql" else trips.ask_alone
        self.check_path, self.session = reverse("api:urn-check"), settings.SESSION_COOKIE_NAME
        self.patterns: dict[tuple[object, ...], tuple[str, Headers]] = {}

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        cookies = environ.get("HTTP_COOKIE", "")
        # Only the session's cookie could change a reply. Those of analytics are common.
        route = self._route(environ) if self.session not in cookies else None
        answer = route and route[1](route[2])
        if not (route and answer):
            return self.application(environ, start_response)
        key = route[0], environ["HTTP_HOST"], environ.get("HTTP_X_FORWARDED_PROTO"), not cookies
        if pattern := self.patterns.get(key):
            if answer.branch:
                counting.count(answer.branch)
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

    def _route(self, environ: WSGIEnvironment) -> tuple[str, Route, str] | None:
        """Return the shape of an ordinary request, its function and what that takes."""
        path, query = environ["PATH_INFO"], environ.get("QUERY_STRING", "")
        is_plain = environ["REQUEST_METHOD"] == "GET" and "HTTP_HOST" in environ
        if not (is_plain and path.isascii() and path.isprintable()) or "%00" in query:
            return None
        if not UNUSUAL.isdisjoint(environ) and any(map(environ.get, UNUSUAL)):
            return None
        if path == self.check_path:
            return path, self.check, query
        asked = asked_for(path, query)
        is_other_service = path.startswith("/uri-res/") and path != "/uri-res/N2L"
        return (asked[0], self.locate, asked[1]) if asked and not is_other_service else None


def _attempt(function: Callable[[Any], Any], asked: Any) -> Any:
    """Answer, and leave the connection open: taking one from the pool costs more than the query."""
    try:
        return function(asked)
    except outage.ERRORS:
        connection.close()
    except Exception:
        logging.getLogger(__name__).exception("A shortcut has failed, so Django will answer")
    return None
