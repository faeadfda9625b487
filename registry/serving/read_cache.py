"""Replies to anonymous GETs, kept in front of Django until the registry changes.

It keeps only those whose view has allowed it, with `read_cached` or `allow_read_cache`.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterable
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.db import connection
from django.utils.http import parse_http_date_safe

from namespaces.caching import invalidation
from registry.database import outage
from registry.database.seats import Seats
from registry.http.response_headers import READ_CACHE, SHARED, has_credentials

from .whole_replies import whole_reply

MOST_BYTES = 12 * 2**20
OVERHEAD_BYTES = 2_000  # Python's objects for one key and its headers, rounded up
# Pages that say how long a request has waited change with the clock alone.
LONGEST_SECONDS = 60
# The key holds the first two. A request with a cookie never gets here.
KNOWN_VARY = {"accept", "accept-encoding", "cookie"}

Key = tuple[str, ...]


class Reply(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes
    etag: str
    modified: int | None


class Generation:
    """The replies made at one stamp. When it is full, the oldest go first."""

    def __init__(self, stamp: object, most_bytes: int) -> None:
        self.stamp = stamp
        self.expires = time.monotonic() + LONGEST_SECONDS
        self.replies: OrderedDict[Key, Reply] = OrderedDict()
        self.room = self.most_bytes = most_bytes
        self.lock = threading.Lock()

    def keep(self, key: Key, reply: Reply) -> None:
        with self.lock:
            if key in self.replies or _size(key, reply) > self.most_bytes // 4:
                return
            self.replies[key] = reply
            self.room -= _size(key, reply)
            while self.room < 0:
                self.room += _size(*self.replies.popitem(last=False))


class ReadCache:
    def __init__(
        self, application: WSGIApplication, seats: Seats, most_bytes: int = MOST_BYTES
    ) -> None:
        self.application, self.seats = application, seats
        self.generation = Generation(None, most_bytes)
        self.unkept = ("/healthz", str(settings.STATIC_URL))
        self.asking = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if environ["REQUEST_METHOD"] != "GET" or has_credentials(environ):
            return self.application(environ, start_response)
        if path.startswith(self.unkept) or (generation := self._current_generation()) is None:
            return self.application(environ, start_response)

        get = environ.get
        key = (
            path,
            get("QUERY_STRING", ""),
            get("HTTP_HOST", ""),
            get("HTTP_X_FORWARDED_PROTO", ""),
            get("HTTP_ACCEPT", ""),
            get("HTTP_ACCEPT_ENCODING", ""),
        )
        # Hidden from Django, whose 304 would leave nothing to keep.
        held = environ.pop("HTTP_IF_NONE_MATCH", None)
        since = environ.pop("HTTP_IF_MODIFIED_SINCE", None)
        reply = generation.replies.get(key)
        if reply is None:
            status, headers, body = whole_reply(self.application, environ)
            if not isinstance(body, bytes):
                start_response(status, headers)
                return body
            reply = _with_validators(status, headers, body)
            if environ.get(READ_CACHE) and _can_keep(reply):
                generation.keep(key, reply)
        if (held or since) and _is_unchanged(reply, held, since):
            headers = [pair for pair in reply.headers if pair[0] != "Content-Length"]
            start_response("304 Not Modified", headers)
            return []
        start_response(reply.status, reply.headers)
        return [reply.body]

    def _current_generation(self) -> Generation | None:
        """Return the replies of the present stamp, or None if the database is away.

        It is called before rendering, so a reply is never kept under a stamp newer than its data.
        """
        now = invalidation.fresh()
        if now is None:
            with self.asking:  # One thread asks, and the others take its answer.
                now = invalidation.fresh() or self.seats.run(_stamps)
            if now is None:
                return None
        generation = self.generation
        if generation.stamp != now or time.monotonic() > generation.expires:
            generation = self.generation = Generation(now, generation.most_bytes)
        return generation


def _stamps() -> invalidation.Stamps | None:
    try:
        return invalidation.current()
    except outage.ERRORS:
        connection.close()
        return None


def _with_validators(status: str, headers: list[tuple[str, str]], body: bytes) -> Reply:
    validators = dict(headers) if status.startswith("200") else {}
    etag = validators.get("ETag", "").removeprefix("W/")
    modified = parse_http_date_safe(validators.get("Last-Modified", ""))
    return Reply(status, headers, body, etag, modified)


def _is_unchanged(reply: Reply, held: str | None, since: str) -> bool:
    """Return whether the client has this reply. An ETag outranks a date (RFC 9110 §13.1.3)."""
    if held:
        return bool(reply.etag) and (reply.etag in held or held == "*")
    return reply.modified is not None and reply.modified <= (parse_http_date_safe(since) or -1)


def _can_keep(reply: Reply) -> bool:
    headers = dict(reply.headers)
    varies = set(headers.get("Vary", "").lower().replace(",", " ").split())
    is_whole = reply.status.startswith("200")
    return is_whole and headers.get("Cache-Control") == SHARED and varies <= KNOWN_VARY


def _size(key: Key, reply: Reply) -> int:
    return len(reply.body) + sum(map(len, key)) + OVERHEAD_BYTES
