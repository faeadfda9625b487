"""Judge one reply, or the lack of one.

An address is `ok` or `failing` only if a reader with a browser would agree. All else is `unknown`.
"""

import hashlib
import re
from typing import NamedTuple

from namespaces.models import Health
from registry.http.fetching import BadCertificate, FetchFailed, NotPublic, Reply, Unreachable

from .missing_pages import steady_text

_WORKING = (200, 203, 206)
_FAILING = (404, 410, 500, 502, 504)  # Servers give other errors, 503 too, to robots alone.
_WALL_HEADERS = ("cf-mitigated", "x-amzn-waf-action")
_WALL_MARKS = re.compile(
    rb"/\.within\.website/|/cdn-cgi/challenge-platform/h/|_Incapsula_Resource\?C"
)
_REFRESH = re.compile(rb"(?i)(?<!<noscript>)<meta\s[^<>]{0,40}refresh[^<>]{0,40}url=")


class Finding(NamedTuple):
    health: Health  # ok, failing or unknown
    text: str = ""  # It is stored, so it never quotes what a server sent.
    is_silent: bool = False  # a fault of our own network could have caused it
    is_of_host: bool = False  # it would be the same for any address there


class Landing(NamedTuple):
    """The page on which an address ended, and what holds if many others end there too."""

    digest: str
    if_shared: Finding


class Result(NamedTuple):
    finding: Finding
    landing: Landing | None = None
    text_digest: str = ""  # of its steady text, if it is a whole page of HTML


OK = Finding(Health.OK)
NOT_PUBLIC = Finding(Health.UNKNOWN, "It leads to an address that is not public.", is_of_host=True)
BOT_WALL = Finding(Health.UNKNOWN, "A bot wall stands in front of it.")
REFRESHES = Finding(Health.UNKNOWN, "Its page sends a browser on to another, which is not checked.")
# The text may be “Not found”, but it may also be a script that goes on to show the right record.
SAME_TEXT = Finding(Health.UNKNOWN, "It gives exactly the same page as many other addresses.")
LIKE_MISSING = Finding(Health.UNKNOWN, "It gives the same text as an address that cannot exist.")


def judge_failure(failure: FetchFailed) -> Finding:
    if isinstance(failure, NotPublic):
        return NOT_PUBLIC
    if isinstance(failure, Unreachable | BadCertificate):
        return Finding(Health.FAILING, str(failure), is_silent=True, is_of_host=True)
    # A browser waits longer, finds a missing certificate, and is not hung up on as a robot is.
    return Finding(Health.UNKNOWN, str(failure))


def judge_reply(reply: Reply) -> Result:
    """Judge a reply that is no redirect."""
    html, is_whole = _read_html(reply)
    if any(each in reply.headers for each in _WALL_HEADERS) or _WALL_MARKS.search(html):
        return Result(BOT_WALL)
    answers = f"It answers {reply.status}"
    if reply.status in _FAILING:
        return Result(Finding(Health.FAILING, f"{answers}.", is_silent=reply.status >= 500))
    if reply.status not in _WORKING:
        return Result(Finding(Health.UNKNOWN, f"{answers}, but a browser may get the page."))
    if _REFRESH.search(html) or "url=" in reply.headers.get("Refresh", "").lower():
        return Result(REFRESHES)
    # Addresses that differ only in their fragments rightly give one page.
    if is_whole and "html" in reply.headers.get("Content-Type", "") and "#" not in reply.url:
        return Result(OK, Landing(digest_of(html), SAME_TEXT), digest_of(steady_text(html)))
    return Result(OK)


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _read_html(reply: Reply) -> tuple[bytes, bool]:
    """Return the body, if it may be HTML, and whether that is all of it."""
    if "html" not in reply.headers.get("Content-Type", "html"):
        return b"", False
    body = bytearray()
    try:
        for piece in reply.pieces():
            body += piece
    except FetchFailed:  # The status has come, which is what counts.
        return bytes(body), False
    return bytes(body), True
