"""Decide what one HTTP reply, or a failure to get one, says about an address.

The result is `ok` or `failing` only if a person with a browser would agree. Everything else is
`unknown`, such as a 403, which many servers give only to robots. The reason for this caution is
that the resolver stops using an address that keeps failing.

`judge_failure` and `judge_reply` make the decision. The types and constants that they return come
first.
"""

import hashlib
import re
from typing import NamedTuple

from namespaces.models import Health
from registry.http.fetch_errors import BadCertificate, FetchFailed, NotPublic, Unreachable
from registry.http.fetching import Reply

from .missing_pages import steady_text

_WORKING_STATUSES = (200, 203, 206)
# Other errors, including 503, do not count as failures, since many servers give them only to
# robots.
_FAILING_STATUSES = (404, 410, 500, 502, 504)
# Signs of a "bot wall", a page that challenges robots. The headers are those of Cloudflare and AWS.
# The texts in the HTML are those of Anubis, Cloudflare and Imperva.
_BOT_WALL_HEADERS = ("cf-mitigated", "x-amzn-waf-action")
_BOT_WALL_HTML = re.compile(
    rb"/\.within\.website/|/cdn-cgi/challenge-platform/h/|_Incapsula_Resource\?C"
)
# A redirect in HTML: <meta http-equiv="refresh" content="0; url=…">. One that directly follows
# <noscript> is ignored, since an ordinary browser does not obey it.
_META_REFRESH = re.compile(rb"(?i)(?<!<noscript>)<meta\s[^<>]{0,40}refresh[^<>]{0,40}url=")


class LinkFinding(NamedTuple):
    """What one check says of an address."""

    health: Health  # ok, failing or unknown
    text: str = ""  # for the maintainer. It is stored, so it never quotes what a server sent.
    may_be_our_fault: bool = False  # An outage of this site's own network would look the same.
    is_host_wide: bool = False  # Any other address on the host would get the same.


class Landing(NamedTuple):
    """The page at which an address ended, after any redirects.

    If many addresses end at one page, that is probably an error page. recording.py notices this by
    comparing the digests. For those addresses it then stores `if_shared` in place of their finding.
    """

    digest: str  # of the page's HTML, or of its URL
    if_shared: LinkFinding


class ProbeResult(NamedTuple):
    """The finding for one address, and what is needed to compare its page with other pages."""

    finding: LinkFinding
    landing: Landing | None = None
    # A digest of the page's text, if a whole page of HTML was read. probing.py compares it with
    # the page that the site gives for an address that cannot exist.
    text_digest: str = ""


OK = LinkFinding(Health.OK)
NOT_PUBLIC = LinkFinding(
    Health.UNKNOWN, "It leads to an address that is not public.", is_host_wide=True
)
BOT_WALL = LinkFinding(Health.UNKNOWN, "A bot wall stands in front of it.")
REFRESHES = LinkFinding(
    Health.UNKNOWN, "Its page sends a browser on to another, which is not checked."
)
# These two are for a page that other addresses give too. They are not failures: the page may say
# “Not found”, but it may also be a script that goes on to show the right record.
SAME_TEXT = LinkFinding(Health.UNKNOWN, "It gives exactly the same page as many other addresses.")
LIKE_MISSING = LinkFinding(
    Health.UNKNOWN, "It gives the same text as an address that cannot exist."
)


def judge_failure(failure: FetchFailed) -> LinkFinding:
    """Judge a request that got no reply."""
    if isinstance(failure, NotPublic):
        return NOT_PUBLIC
    if isinstance(failure, Unreachable | BadCertificate):
        return LinkFinding(Health.FAILING, str(failure), may_be_our_fault=True, is_host_wide=True)
    # After any other failure, a browser might still succeed. It waits longer, fetches a missing
    # intermediate certificate, and is not cut off for being a robot.
    return LinkFinding(Health.UNKNOWN, str(failure))


def judge_reply(reply: Reply) -> ProbeResult:
    """Judge a reply that is not an HTTP redirect."""
    html, is_whole = _read_html(reply)
    if any(header in reply.headers for header in _BOT_WALL_HEADERS) or _BOT_WALL_HTML.search(html):
        return ProbeResult(BOT_WALL)
    if reply.status in _FAILING_STATUSES:
        is_server_error = reply.status >= 500  # A proxy of our own could have sent it.
        text = f"It answers {reply.status}."
        return ProbeResult(LinkFinding(Health.FAILING, text, may_be_our_fault=is_server_error))
    if reply.status not in _WORKING_STATUSES:
        text = f"It answers {reply.status}, but a browser may get the page."
        return ProbeResult(LinkFinding(Health.UNKNOWN, text))
    if _META_REFRESH.search(html) or "url=" in reply.headers.get("Refresh", "").lower():
        return ProbeResult(REFRESHES)
    is_html_page = is_whole and "html" in reply.headers.get("Content-Type", "")
    # Addresses that differ only after a "#" rightly give the same page, so they are not compared.
    if is_html_page and "#" not in reply.url:
        landing = Landing(digest_of(html), if_shared=SAME_TEXT)
        text_digest = digest_of(steady_text(html))  # without tags, times and tokens
        return ProbeResult(OK, landing, text_digest)
    return ProbeResult(OK)


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _read_html(reply: Reply) -> tuple[bytes, bool]:
    """Return the body and whether it is complete. Skip a body that is declared not to be HTML."""
    if "html" not in reply.headers.get("Content-Type", "html"):
        return b"", False
    body = bytearray()
    try:
        for piece in reply.pieces():
            body += piece
    except FetchFailed:  # The status has arrived, so the reply can still be judged.
        return bytes(body), False
    return bytes(body), True
