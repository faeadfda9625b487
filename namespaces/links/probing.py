"""Make the HTTP requests of link checks, without overloading any host.

A Prober is shared by the threads of `checking`. It obeys robots.txt, Crawl-delay and Retry-After,
and sends each host one request at a time. It follows redirects itself, so that those limits hold
for every host on the way. Nothing here touches the database.

A "host" is a name such as example.org, and a "site" is a scheme with a host, such as
https://example.org.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from django.conf import settings

from namespaces.models import Health
from namespaces.names.addresses import as_uri, host_of, site_of
from registry.http import fetching
from registry.http.fetch_errors import FetchFailed
from registry.http.fetching import Reply, fetch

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
from .redirects import is_front_page, judge_redirects
from .robots import RobotRules

REQUEST_SECONDS = 20
MOST_BYTES = 2**20
ACCEPT = "text/html,*/*;q=0.8"  # Some servers give a reader's page only to those who ask for HTML.
# A thread waits at most this long for a host's next turn. Otherwise the host is left for later.
LONGEST_WAIT_SECONDS = 30
LONGEST_RETRY_AFTER_SECONDS = 7 * 86_400
# After this many identical failures of a whole host, such as a refused connection, its other
# addresses get the same finding without being requested.
MOST_HOST_FAILURES_IN_A_ROW = 3
MOST_ROBOTS_FILES_KEPT = 300
# Anubis, a program that keeps robots out of sites, redirects them to a challenge under this path.
_ANUBIS_PATH = "/.within.website/"
# A robots.txt that has been unreadable for this long counts as absent (RFC 9309 §2.3.1.4).
ROBOTS_UNREADABLE_SECONDS = 30 * 86_400

FORBIDDEN = LinkFinding(Health.UNKNOWN, "A robots.txt forbids checking it.")
NOT_WEB = LinkFinding(Health.UNKNOWN, "It redirects to something that is no http or https address.")
RESTING = LinkFinding(Health.UNKNOWN, "It redirects to a host that has asked for a rest.")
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


class _RetryLater(Exception):
    """The host has asked to be left alone."""

    def __init__(self, until: float) -> None:
        self.until = until


class Prober:
    """Lets its threads make one request at a time to each host, with a pause between."""

    def __init__(self) -> None:
        self.open_at: dict[str, float] = {}  # by host, the Unix time of its next allowed request
        self.unreadable_since: dict[str, float] = {}  # by site, since when robots.txt has failed
        self.stopped = threading.Event()  # `checking` sets this to end all visits
        self._rules: dict[str, RobotRules] = {}  # by site, the oldest first
        # By site, a digest of the page that it gives for an address that cannot exist.
        self._missing_page_digests: dict[str, str] = {}
        self._locks = defaultdict[tuple[str, str], threading.Lock](threading.Lock)
        self._lock_of_locks = threading.Lock()

    def visit(self, visit: Visit, deadline: float) -> None:
        """Check a visit's addresses in turn until the deadline, and fill in its results."""
        previous = None  # the scheme and the finding of the last address
        failures_in_a_row = 0
        for pk, url in visit.urls.items():
            if time.monotonic() > deadline or self.stopped.is_set():
                return
            try:
                result = self._probe(as_uri(url))
            except _RetryLater as retry:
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
        self.open_at = {host: at for host, at in self.open_at.items() if at > time.time()}
        self._rules = dict(list(self._rules.items())[-MOST_ROBOTS_FILES_KEPT:])
        self._locks.clear()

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
            except _RetryLater:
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
        with self._lock("missing page", site):
            if site not in self._missing_page_digests:
                try:
                    found = self._check_one_hop(impossible_neighbour(url))
                except _RetryLater:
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
        with self._lock("robots.txt", site):
            rules = self._rules_for(site)
        if isinstance(rules, LinkFinding):
            return ProbeResult(rules)
        if not rules.allow(url):
            return ProbeResult(FORBIDDEN)
        try:
            with self._request(url, rules.delay_seconds) as reply:
                target = reply.redirect
                if target is None:
                    return judge_reply(reply)
                if _ANUBIS_PATH in target:
                    return ProbeResult(BOT_WALL)
                return Redirect(as_uri(target), "Set-Cookie" in reply.headers)
        except FetchFailed as failure:
            return ProbeResult(judge_failure(failure))

    def _rules_for(self, site: str) -> RobotRules | LinkFinding:
        """Return a site's rules for robots, or a finding that says why it cannot be checked."""
        kept = self._rules.get(site)
        if kept and kept.are_fresh:
            return kept
        found = self._fetch_rules(site)
        if isinstance(found, RobotRules):
            self.unreadable_since.pop(site, None)
        elif found.health == Health.UNKNOWN and found != NOT_PUBLIC:
            # robots.txt is unreadable. Once that has lasted long enough, act as if the site had no
            # such file. Otherwise a site that answers everything with an error would never be
            # checked, and its links would never count as broken.
            since = self.unreadable_since.setdefault(site, time.time())
            if time.time() - since >= ROBOTS_UNREADABLE_SECONDS:
                found = RobotRules()
        if isinstance(found, RobotRules):
            self._rules[site] = found
        return found

    def _fetch_rules(self, site: str) -> RobotRules | LinkFinding:
        """Fetch robots.txt. RFC 9309 §2.3.1 says what each outcome means."""
        url = f"{site}/robots.txt"
        for redirects in range(fetching.MOST_REDIRECTS + 1):
            is_first_request = redirects == 0
            try:
                with self._request(url) as reply:
                    if reply.redirect is None:
                        return _rules_in(reply)
                    url = as_uri(reply.redirect)
            except FetchFailed as failure:
                finding = judge_failure(failure)
                # If the site itself cannot be reached, its pages would fail in the same way.
                if finding.is_host_wide and is_first_request:
                    return finding
                return _robots_unreadable(finding.text)
            except _RetryLater:
                if is_first_request:  # The site itself asks for a pause, so `visit` must end.
                    raise
                return _robots_unreadable(RESTING.text)
        return RobotRules()  # After too many redirects, everything is allowed.

    @contextmanager
    def _request(self, url: str, delay_seconds: float = 0) -> Iterator[Reply]:
        """Make one request, in its host's turn. `delay_seconds` is the host's Crawl-delay."""
        host = host_of(url)
        pause = max(settings.LINK_PAUSE_SECONDS, min(delay_seconds, LONGEST_WAIT_SECONDS))
        with (
            self._turn(host, pause),
            fetch(
                url, seconds=REQUEST_SECONDS, most_bytes=MOST_BYTES, follows=False, accept=ACCEPT
            ) as reply,
        ):
            if reply.status in (429, 503) and reply.retry_after is not None:
                rest_seconds = min(reply.retry_after, LONGEST_RETRY_AFTER_SECONDS)
                self.open_at[host] = time.time() + rest_seconds
            yield reply

    @contextmanager
    def _turn(self, host: str, pause: float) -> Iterator[None]:
        """Wait until the host may be asked, and keep other threads from asking it meanwhile."""
        with self._lock("request", host):
            open_at = self.open_at.get(host, 0)
            wait = max(open_at - time.time(), 0)
            # `stopped.wait` does the sleeping, and returns True at once if the job is stopped.
            if wait > LONGEST_WAIT_SECONDS or self.stopped.wait(wait):
                raise _RetryLater(open_at)
            try:
                yield
            finally:
                self.open_at[host] = max(self.open_at.get(host, 0), time.time() + pause)

    def _lock(self, purpose: str, place: str) -> threading.Lock:
        """Return the lock for one purpose, such as "robots.txt", at one host or site.

        Redirects can lead several threads to the same site at once, and only one should send a
        request.
        """
        with self._lock_of_locks:
            return self._locks[purpose, place]


def _rules_in(reply: Reply) -> RobotRules | LinkFinding:
    """Return the rules in the reply for a robots.txt, or why they cannot be read."""
    if 200 <= reply.status < 300:
        return RobotRules(reply.pieces())
    if 400 <= reply.status < 500 and reply.status != 429:
        return RobotRules()  # There is no file, so everything is allowed.
    # A proxy of our own could give these statuses for every host. 503 is left out, since many hosts
    # give it to every robot.
    may_be_our_fault = reply.status in (500, 502, 504)
    finding = _robots_unreadable(f"It answers {reply.status}.")
    return finding._replace(may_be_our_fault=may_be_our_fault)


def _robots_unreadable(cause: str) -> LinkFinding:
    text = f"It was not asked for, since the site’s robots.txt cannot be read. {cause}"
    return LinkFinding(Health.UNKNOWN, text, is_host_wide=True)


def _judge_endless(chain: list[str], sets_cookies: bool) -> LinkFinding:
    """Judge a chain of redirects that is longer than we follow."""
    if sets_cookies:
        return NEEDS_COOKIES
    return CIRCLE if chain[-1] in chain[:-1] else LONG_CHAIN
