"""Keep the replies to anonymous GETs in memory, and repeat them without calling Django.

A reply is kept only if its view has allowed that, with `read_cached` or `allow_read_cache`.

The database holds a "stamp", a random value that is replaced by every change to the registry. When
the stamp changes, all the kept replies are dropped.
"""

import time
from collections import OrderedDict

from django.conf import settings
from django.utils.http import parse_http_date_safe

from namespaces.caching import invalidation
from registry.http.response_headers import SHARED

from .batcher import Batcher
from .messages import Layer, RawReply, RawRequest

MOST_BYTES = 12 * 2**20
OVERHEAD_BYTES = 2_000  # the memory that an entry takes beyond its key and body, rounded up
# Replies are also dropped after this long. Some pages, such as those that say how long a request
# has waited, go out of date without any change to the registry.
LONGEST_SECONDS = 60
# A reply is kept only if its Vary header names nothing but these. The cache's key includes the
# first two, and a request with a cookie never uses the cache.
KNOWN_VARY = {b"accept", b"accept-encoding", b"cookie"}
CONDITIONS = (b"if-none-match", b"if-modified-since")

Key = tuple[bytes, ...]


class Generation:
    """The replies that were kept under one stamp. When it is full, the oldest are dropped."""

    def __init__(self, stamp: object, most_bytes: int) -> None:
        self.stamp = stamp
        self.expires = time.monotonic() + LONGEST_SECONDS
        self.replies: OrderedDict[Key, RawReply] = OrderedDict()
        self.most_bytes = most_bytes
        self.room = most_bytes

    def keep(self, key: Key, reply: RawReply) -> None:
        if key in self.replies:
            return
        if _size(key, reply) > self.most_bytes // 4:  # It would push out too many others.
            return
        self.replies[key] = reply
        self.room -= _size(key, reply)
        while self.room < 0:
            oldest_key, oldest = self.replies.popitem(last=False)
            self.room += _size(oldest_key, oldest)


class ReadCache:
    """The layer that answers from the cache, or passes the request to the layer `behind` it."""

    def __init__(self, behind: Layer, most_bytes: int = MOST_BYTES) -> None:
        self.behind = behind
        self.generation = Generation(None, most_bytes)
        self.uncached_paths = ("/healthz", str(settings.STATIC_URL))
        # Reading the stamp takes a query, which must run in a thread. The Batcher makes one query
        # for all the requests that are waiting, and gives each the same answer.
        self.stamp_reader: Batcher[None, invalidation.Stamps] = Batcher(
            lambda questions: [invalidation.current()] * len(questions)
        )

    async def __call__(self, request: RawRequest) -> RawReply:
        scope, headers = request.scope, request.headers
        has_credentials = b"cookie" in headers or b"authorization" in headers
        is_cacheable = request.is_plain_get and not has_credentials
        if not is_cacheable or scope["path"].startswith(self.uncached_paths):
            return await self.behind(request)

        # Read the stamp before the reply is made. Otherwise a reply with old data could be kept
        # under a newer stamp.
        stamp = invalidation.fresh()  # This is None unless the stamp was read a moment ago.
        if not stamp:
            stamp = await self.stamp_reader.ask(None)  # The question needs no content.
        if stamp is None:  # The database did not answer.
            return await self.behind(request)
        generation = self.generation
        if generation.stamp != stamp or time.monotonic() > generation.expires:
            generation = self.generation = Generation(stamp, generation.most_bytes)

        key = (
            scope["raw_path"],
            scope["query_string"],
            headers.get(b"host", b""),
            headers.get(b"x-forwarded-proto", b""),
            headers.get(b"accept", b""),
            headers.get(b"accept-encoding", b""),
        )
        reply = generation.replies.get(key)
        if reply is None:
            reply = await self.behind(_without_conditions(request))
            if _can_keep(reply):
                generation.keep(key, reply)
        if _client_has(reply, request):
            resent = [(name, value) for name, value in reply.headers if name != b"content-length"]
            return RawReply(304, resent)
        return reply


def _without_conditions(request: RawRequest) -> RawRequest:
    """Return the request without its conditional headers.

    With them, Django might answer 304, and there would be no body to keep.
    """
    headers = [(name, value) for name, value in request.scope["headers"] if name not in CONDITIONS]
    return RawRequest(request.scope | {"headers": headers}, dict(headers), request.receive)


def _client_has(reply: RawReply, request: RawRequest) -> bool:
    """Return whether the client has this reply. An ETag outranks a date (RFC 9110 §13.1.3)."""
    client_tags = request.headers.get(b"if-none-match")
    client_date = request.headers.get(b"if-modified-since")
    if not (client_tags or client_date) or reply.status != 200:
        return False
    headers = dict(reply.headers)
    if client_tags:
        tag = headers.get(b"etag", b"").removeprefix(b"W/")
        return bool(tag) and (tag in client_tags or client_tags == b"*")
    modified, since = _date(headers.get(b"last-modified")), _date(client_date)
    return modified is not None and since is not None and modified <= since


def _date(header: bytes | None) -> int | None:
    return parse_http_date_safe(header.decode("latin-1")) if header else None


def _can_keep(reply: RawReply) -> bool:
    """Return whether the view allows its reply to be kept, and the reply is the same for all."""
    if reply.status != 200 or not reply.may_be_cached:
        return False
    headers = dict(reply.headers)
    varies = set(headers.get(b"vary", b"").lower().replace(b",", b" ").split())
    return headers.get(b"cache-control") == SHARED.encode() and varies <= KNOWN_VARY


def _size(key: Key, reply: RawReply) -> int:
    assert isinstance(reply.body, bytes)
    return len(reply.body) + sum(map(len, key)) + OVERHEAD_BYTES
