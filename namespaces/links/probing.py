"""Check addresses over HTTP, and judge whether each works.

The threads of `rounds` share one Prober, and give it one Visit for each host. For each address,
the Prober consults robots.txt, sends a request, and follows any redirects itself, so that the rules
and pauses of every host on the way are obeyed. Nothing here touches the database.

Each address gets a ProbeResult: a LinkFinding (a health, and a text that says why), and a digest of
the page's text. A "host" is a name such as example.org, and a "site" is a scheme with a host, such
as https://example.org.
"""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

from namespaces.models import Health
from namespaces.names.addresses import as_uri, host_of, site_of
from registry.http import fetching
from registry.http.fetch_errors import FetchFailed

from .findings import (
    BOT_WALL,
    LIKE_MISSING,
    NOT_PUBLIC,
    LinkFinding,
    ProbeResult,
    judge_failure,
    judge_reply,
)
from .missing_pages import impossible_neighbour
from .pacing import RESTING, Pacer, RetryLater
from .redirects import is_front_page, judge_redirects
from .robots_files import RobotsFiles

# After this many identical failures of a whole host, such as a refused connection, its other
# addresses get the same finding without being requested.
MOST_HOST_FAILURES_IN_A_ROW = 3
# Anubis, a program that keeps robots out of sites, redirects them to a challenge under this path.
_ANUBIS_PATH = "/.within.website/"

FORBIDDEN = LinkFinding(Health.UNKNOWN, "A robots.txt forbids checking it.")
NOT_WEB = LinkFinding(Health.UNKNOWN, "It redirects to something that is no http or https address.")
CIRCLE = LinkFinding(Health.FAILING, "It redirects in a circle.")
NEEDS_COOKIES = LinkFinding(Health.UNKNOWN, "It redirects again and again, and may need cookies.")
# This is not a failure, since a browser follows more redirects than we do.
LONG_CHAIN = LinkFinding(Health.UNKNOWN, fetching.TOO_MANY_REDIRECTS)


class Redirect(NamedTuple):
    target: str
    sets_cookie: bool


@dataclass
class Visit:
    """Some addresses of one host to check, and the results. Both use Link ids as their keys."""

    host: str
    urls: dict[int, str]
    results: dict[int, ProbeResult] = field(default_factory=dict)
    # Set if the whole host fails: the scheme that failed, and the finding that `checking` then
    # stores for all the host's due addresses with that scheme.
    for_all: tuple[str, LinkFinding] | None = None
    rests_until: float = 0  # If the host has sent Retry-After: until when, as a Unix time.

    @property
    def has_asked(self) -> bool:
        """Whether any request was sent. No request is sent to an address that is not public."""
        return any(result.finding != NOT_PUBLIC for result in self.results.values())

    @property
    def may_be_our_fault(self) -> bool:
        """Whether an outage of this site's own network could explain every result."""
        return all(result.finding.may_be_our_fault for result in self.results.values())


class Prober:
    """Checks addresses. Several threads can use it at once."""

    def __init__(self) -> None:
        self.pacer = Pacer()  # sends each host one request at a time, with a pause between
        self.robots = RobotsFiles(self.pacer)
        # By site, a digest of the page that it gives for an address that cannot exist.
        self._missing_page_digests: dict[str, str] = {}

    def visit(self, visit: Visit, deadline: float) -> None:
        """Check a visit's addresses in turn until the deadline, and fill in its results."""
        previous = None  # the scheme and the finding of the last address
        failures_in_a_row = 0
        for pk, url in visit.urls.items():
            if time.monotonic() > deadline or self.pacer.stopped.is_set():
                return
            try:
                result = self._probe(as_uri(url))
            except RetryLater as retry:
                visit.rests_until = retry.until
                return
            visit.results[pk] = result
            scheme = url.partition(":")[0].lower()
            if not result.finding.is_host_wide:
                failures_in_a_row = 0
            elif (scheme, result.finding) == previous:
                failures_in_a_row += 1
            else:
                failures_in_a_row = 1
            previous = scheme, result.finding
            if failures_in_a_row == MOST_HOST_FAILURES_IN_A_ROW:
                visit.for_all = previous
                return

    def forget_idle_hosts(self) -> None:
        """Free the memory kept for earlier hosts. Call it only while no visit is under way."""
        self.pacer.forget_idle_hosts()
        self.robots.forget_oldest()

    def _probe(self, url: str) -> ProbeResult:
        """Check one address, following its redirects."""
        found = self._check_one_hop(url)
        if isinstance(found, ProbeResult):
            return self._unless_missing(url, found)
        chain = [url]
        sets_cookies = False
        while isinstance(found, Redirect):
            chain.append(found.target)
            sets_cookies = sets_cookies or found.sets_cookie
            if len(chain) > 1 + fetching.MOST_REDIRECTS:
                return ProbeResult(_judge_endless(chain, sets_cookies))
            try:
                found = self._check_one_hop(found.target)
            except RetryLater:
                return ProbeResult(RESTING)
        if found.finding.health == Health.OK:
            return self._unless_missing(chain[-1], judge_redirects(chain, found))
        # The failure came after a redirect. The first host did answer, so our network works, and
        # that host's other addresses may lead elsewhere.
        return ProbeResult(found.finding._replace(may_be_our_fault=False, is_host_wide=False))

    def _unless_missing(self, url: str, result: ProbeResult) -> ProbeResult:
        """Return the result, or `unknown` if the page is really a “Not found” with status 200.

        To find out, ask the site once for an address that cannot exist, and compare the two pages.
        """
        is_working_html = result.finding.health == Health.OK and result.text_digest
        # Many sites show their front page for any address, and the front page itself does exist.
        if not is_working_html or is_front_page(url):
            return result
        site = site_of(url)
        with self.pacer.lock("missing page", site):
            if site not in self._missing_page_digests:
                try:
                    found = self._check_one_hop(impossible_neighbour(url))
                except RetryLater:
                    return result
                self._missing_page_digests[site] = (
                    found.text_digest if isinstance(found, ProbeResult) else ""
                )
        if result.text_digest == self._missing_page_digests[site]:
            return result._replace(finding=LIKE_MISSING)
        return result

    def _check_one_hop(self, url: str) -> ProbeResult | Redirect:
        """Return what one request finds, or the address to which it redirects."""
        if not host_of(url):
            return ProbeResult(NOT_WEB)
        site = site_of(url)
        with self.pacer.lock("robots.txt", site):
            rules = self.robots.rules_for(site)
        if isinstance(rules, LinkFinding):  # robots.txt cannot be read.
            return ProbeResult(rules)
        if not rules.allow(url):
            return ProbeResult(FORBIDDEN)
        try:
            with self.pacer.request(url, rules.delay_seconds) as reply:
                target = reply.redirect
                if target is None:
                    return judge_reply(reply)
                if _ANUBIS_PATH in target:
                    return ProbeResult(BOT_WALL)
                return Redirect(as_uri(target), "Set-Cookie" in reply.headers)
        except FetchFailed as failure:
            return ProbeResult(judge_failure(failure))


def _judge_endless(chain: list[str], sets_cookies: bool) -> LinkFinding:
    """Judge a chain of redirects that is longer than we follow."""
    if sets_cookies:
        return NEEDS_COOKIES
    return CIRCLE if chain[-1] in chain[:-1] else LONG_CHAIN
