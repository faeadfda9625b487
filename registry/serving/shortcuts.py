"""Answer checks and resolutions, the busiest routes, without Django's request machinery.

A shortcut calls the function that the view calls. It writes no header of its own: the first such
request to each host goes through Django, and later replies repeat the headers that Django gave.
Whatever is unusual, or fails, goes through Django too.

Waiting resolutions are answered in batches, with one query on PostgreSQL. They are not cached,
since a cache could be stale.
"""

import re
from dataclasses import dataclass
from hashlib import md5
from urllib.parse import unquote_plus

from django.conf import settings
from django.urls import reverse

from namespaces.api.check_replies import single_replies
from namespaces.caching import nid_index
from namespaces.links.figures import counting
from namespaces.names.reading.resolution import redirects
from registry.http.resolver_links import asked_for
from urnkit.urn import limits

from .messages import Headers, Layer, RawReply, RawRequest
from .threads import Batcher

# A request with any of these may get another answer than its address alone would give.
UNUSUAL = frozenset(
    b"""authorization content-length transfer-encoding
    if-match if-none-match if-modified-since if-unmodified-since""".split()
)
# With any other header, such as a cookie or a request's number, a reply is never repeated.
SAME_FOR_ALL = frozenset(
    b"""access-control-allow-origin access-control-expose-headers allow cache-control content-length
    content-security-policy content-type cross-origin-opener-policy etag location referrer-policy
    strict-transport-security vary x-content-type-options x-frame-options""".split()
)
MOST_PATTERNS = 64  # A client can write one host in many ways.
_ONLY_A_URN = re.compile(rf"urn=[!-%'-~]{{0,{limits.URN_LENGTH}}}")

# The shape of a request's address, its host, its scheme, and whether it comes without cookies.
Kind = tuple[str, bytes | None, bytes | None, bool]


@dataclass(slots=True)
class ShortReply:
    """The part of a reply that differs from one URN to the next."""

    headers: Headers
    body: bytes = b""
    branch: str = ""  # the prefix under which it is counted


def _check(urns: list[str]) -> list[ShortReply | None]:
    replies: list[ShortReply | None] = []
    for body, _ in single_replies(urns, nid_index.current()):
        etag = b'"%s"' % md5(body, usedforsecurity=False).hexdigest().encode()
        replies.append(ShortReply([(b"content-length", b"%d" % len(body)), (b"etag", etag)], body))
    return replies


def _resolve(urns: list[str]) -> list[ShortReply | None]:
    replies: list[ShortReply | None] = []
    for redirect in redirects(urns, nid_index.current()):
        if redirect and redirect[0].isascii():
            address, branch = redirect
            replies.append(ShortReply([(b"location", address.encode())], b"", branch))
        else:
            replies.append(None)
    return replies


class Shortcuts:
    def __init__(self, behind: Layer) -> None:
        self.behind = behind
        # Each has its own thread, since a grammar can make a check slow.
        self.checks = Batcher(_check)
        self.resolutions = Batcher(_resolve)
        self.check_path = reverse("api:urn-check")
        self.session_cookie = settings.SESSION_COOKIE_NAME.encode()
        # The status and the common headers of Django's reply, for each kind of request.
        self.patterns: dict[Kind, tuple[int, Headers]] = {}

    async def __call__(self, request: RawRequest) -> RawReply:
        path = request.scope["raw_path"].decode()
        query = request.scope["query_string"].decode()
        headers = request.headers
        cookies = headers.get(b"cookie")
        # Only the session's cookie could change a reply. Those of analytics are common.
        has_session = cookies and self.session_cookie in cookies
        is_ordinary = request.is_plain_get and UNUSUAL.isdisjoint(headers) and "%00" not in query
        if has_session or not is_ordinary:
            return await self.behind(request)

        answer = None
        if path == self.check_path and _ONLY_A_URN.fullmatch(query):
            shape = path
            answer = await self.checks.ask(unquote_plus(query.removeprefix("urn=")))
        elif link := asked_for(path, query):
            shape, urn = link
            if shape == "/uri-res/N2L" or not shape.startswith("/uri-res/"):
                answer = await self.resolutions.ask(urn)
        if answer is None:
            return await self.behind(request)

        kind = shape, headers.get(b"host"), headers.get(b"x-forwarded-proto"), not cookies
        pattern = self.patterns.get(kind)
        if pattern is None:
            reply = await self.behind(request)
            self._learn(kind, reply, answer)
            return reply
        if answer.branch:
            counting.count(answer.branch)
        status, common_headers = pattern
        return RawReply(status, common_headers + answer.headers, answer.body)

    def _learn(self, kind: Kind, reply: RawReply, answer: ShortReply) -> None:
        """Remember Django's headers, if it gave the same answer and nothing personal."""
        agrees = reply.body == answer.body and set(answer.headers) <= set(reply.headers)
        if not agrees or not SAME_FOR_ALL.issuperset(name for name, _ in reply.headers):
            return
        if len(self.patterns) >= MOST_PATTERNS:
            self.patterns.clear()
        common = [each for each in reply.headers if each not in answer.headers]
        self.patterns[kind] = reply.status, common
