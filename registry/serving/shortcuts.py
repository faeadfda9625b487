"""Answer checks and resolutions of URNs, the busiest routes, without going through Django.

A shortcut calls the same function as the view, but skips the middleware that adds most headers. So
the first request of each kind does go through Django. The status and headers of that reply are
remembered as a "pattern", and later replies repeat them. Any request that is unusual, or that
fails, goes through Django too.

Resolutions that are waiting at the same moment are answered together, with one query. They are not
cached, since a cached one could be out of date.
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
from registry.http.resolver_links import parse_link
from urnkit.urn import limits

from .batcher import Batcher
from .messages import Headers, Layer, RawReply, RawRequest

# A request with any of these headers goes through Django, since they could change the reply.
UNUSUAL = frozenset(
    b"""authorization content-length transfer-encoding
    if-match if-none-match if-modified-since if-unmodified-since""".split()
)
# The reply headers that are the same for every client. If Django's reply has any other, such as
# Set-Cookie, it is not used as a pattern.
SAME_FOR_ALL = frozenset(
    b"""access-control-allow-origin access-control-expose-headers allow cache-control content-length
    content-security-policy content-type cross-origin-opener-policy etag location referrer-policy
    strict-transport-security vary x-content-type-options x-frame-options""".split()
)
MOST_PATTERNS = 64  # A limit is needed, since a client can spell the Host header in many ways.
# A query that has only the parameter "urn". The class is all of visible ASCII except "&".
_ONLY_A_URN = re.compile(rf"urn=[!-%'-~]{{0,{limits.URN_LENGTH}}}")

# Requests are of the same kind, and share a pattern, if they agree in all four of these: the shape
# of the URL (such as "/urn:" or "/uri-res/N2L"), the host, the scheme, and whether they have no
# cookies. The last matters because any cookie can change a reply's Cache-Control header.
Kind = tuple[str, bytes | None, bytes | None, bool]


@dataclass(slots=True)
class ShortReply:
    """The part of a reply that differs from one URN to the next."""

    headers: Headers
    body: bytes = b""
    branch: str = ""  # the prefix of the branch in whose statistics a resolution is counted


class Shortcuts:
    """The layer that takes a shortcut, or else passes the request to the layer `behind` it."""

    def __init__(self, behind: Layer) -> None:
        self.behind = behind
        # Each Batcher has its own thread, so a check with a slow grammar delays no resolution.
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
        # A session could make the reply personal. Other cookies, as from analytics, cannot.
        has_session = cookies and self.session_cookie in cookies
        # A NUL ("%00") in the query is left to Django, which has a special error for it.
        is_ordinary = request.is_plain_get and UNUSUAL.isdisjoint(headers) and "%00" not in query
        if has_session or not is_ordinary:
            return await self.behind(request)

        # Work out the answer, even if no pattern is known yet: `_learn` compares it with Django's.
        # The answer stays None for any other route, and if the Batcher fails or takes too long.
        answer = None
        if path == self.check_path and _ONLY_A_URN.fullmatch(query):
            shape = path
            answer = await self.checks.ask(unquote_plus(query.removeprefix("urn=")))
        elif link := parse_link(path, query):  # a resolver's link, such as /urn:example:1
            shape, urn = link
            # Of the services under /uri-res/, only N2L (name to location) answers with a redirect.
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
        if answer.branch:  # Django's view would have counted this resolution, so do that here.
            counting.count(answer.branch)
        status, common_headers = pattern
        return RawReply(status, common_headers + answer.headers, answer.body)

    def _learn(self, kind: Kind, reply: RawReply, answer: ShortReply) -> None:
        """Keep Django's reply as a pattern, if it matches our answer and has no personal header."""
        agrees = reply.body == answer.body and set(answer.headers) <= set(reply.headers)
        if not agrees or not SAME_FOR_ALL.issuperset(name for name, _ in reply.headers):
            return
        if len(self.patterns) >= MOST_PATTERNS:
            self.patterns.clear()
        common = [each for each in reply.headers if each not in answer.headers]
        self.patterns[kind] = reply.status, common


def _check(urns: list[str]) -> list[ShortReply | None]:
    """Return the API's reply to the check of each URN."""
    replies: list[ShortReply | None] = []
    for body, _ in single_replies(urns, nid_index.current()):
        etag = b'"%s"' % md5(body, usedforsecurity=False).hexdigest().encode()
        replies.append(ShortReply([(b"content-length", b"%d" % len(body)), (b"etag", etag)], body))
    return replies


def _resolve(urns: list[str]) -> list[ShortReply | None]:
    """Return the redirect for each URN, or None for a URN that Django must answer."""
    replies: list[ShortReply | None] = []
    for redirect in redirects(urns, nid_index.current()):
        if redirect is None:
            replies.append(None)
            continue
        address, branch = redirect
        if address.isascii():
            replies.append(ShortReply([(b"location", address.encode())], b"", branch))
        else:  # Django has to percent-encode this address.
            replies.append(None)
    return replies
