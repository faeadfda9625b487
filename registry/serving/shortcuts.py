"""Answer checks and resolutions, the busiest routes, without Django's request machinery.

A shortcut calls the function that the view calls. It writes no header of its own: the first such
request to each host goes through Django, and later replies repeat the headers that Django gave.
Whatever is unusual, or fails, goes through Django too.
"""

import re
from hashlib import md5
from typing import NamedTuple
from urllib.parse import unquote_plus

from django.conf import settings
from django.urls import reverse

from namespaces.api.check_replies import single_replies
from namespaces.caching import nid_index
from namespaces.links.figures import counting
from namespaces.names.reading.resolution import resolve_names
from registry.http.resolver_links import asked_for
from urnkit.urn import limits

from .messages import Headers, Layer, Reply, Request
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


class ShortReply(NamedTuple):
    headers: Headers  # those that differ from name to name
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
    for answer in resolve_names(urns, nid_index.current()):
        address = answer.redirect(for_browser=True) if answer else None
        if answer and address and address.isascii():
            replies.append(ShortReply([(b"location", address.encode())], b"", answer.branch))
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
        # The status and the common headers of Django's reply, for each shape of request.
        self.patterns: dict[tuple[object, ...], tuple[int, Headers]] = {}

    async def __call__(self, request: Request) -> Reply:
        route = self._route(request)
        if route is None:
            return await self.behind(request)
        shape, batcher, urn = route
        answer = await batcher.ask(urn)
        if answer is None:
            return await self.behind(request)

        get = request.headers.get
        key = shape, get(b"host"), get(b"x-forwarded-proto"), not get(b"cookie")
        if key not in self.patterns:
            reply = await self.behind(request)
            self._learn(key, reply, answer)
            return reply
        if answer.branch:
            counting.count(answer.branch)
        status, headers = self.patterns[key]
        return Reply(status, headers + answer.headers, answer.body)

    def _route(self, request: Request) -> tuple[str, Batcher[str, ShortReply], str] | None:
        """Return the shape of an ordinary request, who answers it, and the URN that it asks for."""
        path = request.scope["raw_path"].decode()
        query = request.scope["query_string"].decode()
        if path == self.check_path and _ONLY_A_URN.fullmatch(query):
            route = path, self.checks, unquote_plus(query.removeprefix("urn="))
        elif asked := asked_for(path, query):
            route = asked[0], self.resolutions, asked[1]
        else:
            return None
        is_other_service = route[0].startswith("/uri-res/") and route[0] != "/uri-res/N2L"
        if is_other_service or "%00" in query or not self._is_ordinary(request):
            return None
        return route

    def _is_ordinary(self, request: Request) -> bool:
        # Only the session's cookie could change a reply. Those of analytics are common.
        has_session = self.session_cookie in request.headers.get(b"cookie", b"")
        return request.is_plain_get and not has_session and UNUSUAL.isdisjoint(request.headers)

    def _learn(self, key: tuple[object, ...], reply: Reply, answer: ShortReply) -> None:
        """Remember Django's headers, if it gave the same answer and nothing personal."""
        agrees = reply.body == answer.body and set(answer.headers) <= set(reply.headers)
        if not agrees or not SAME_FOR_ALL.issuperset(name for name, _ in reply.headers):
            return
        if len(self.patterns) >= MOST_PATTERNS:
            self.patterns.clear()
        common = [each for each in reply.headers if each not in answer.headers]
        self.patterns[key] = reply.status, common
