"""Ask for addresses politely. Nothing here touches the database."""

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
from registry.http.fetching import FetchFailed, Reply, fetch

from .findings import (
    BOT_WALL,
    LIKE_MISSING,
    NOT_PUBLIC,
    Finding,
    Result,
    judge_failure,
    judge_reply,
)
from .missing_pages import impossible_neighbour
from .redirects import is_front_page, judge_redirects
from .robots import Rules

REQUEST_SECONDS, MOST_BYTES = 20, 2**20
ACCEPT = "text/html,*/*;q=0.8"  # Some servers give a reader's page only to those who ask for HTML.
LONGEST_WAIT = 30  # seconds that a thread waits for a host
LONGEST_REST = 7 * 86_400  # seconds for which a host can ask to be left alone
IN_A_ROW = 3  # After so many faults of its host, the other addresses there are not asked for.
MOST_RULES_KEPT = 300  # sites
LONG_UNREADABLE = 30 * 86_400  # seconds, after which a robots.txt is absent (RFC 9309 §2.3.1.4)

FORBIDDEN = Finding(Health.UNKNOWN, "A robots.txt forbids checking it.")
NOT_WEB = Finding(Health.UNKNOWN, "It redirects to something that is no http or https address.")
RESTING = Finding(Health.UNKNOWN, "It redirects to a host that has asked for a rest.")
CIRCLE = Finding(Health.FAILING, "It redirects in a circle.")
NEEDS_COOKIES = Finding(Health.UNKNOWN, "It redirects again and again, and may need cookies.")
LONG_CHAIN = Finding(Health.UNKNOWN, fetching.TOO_MANY_REDIRECTS)  # A browser follows more.


class Redirect(NamedTuple):
    target: str
    sets_cookie: bool


@dataclass
class Visit:
    """What one turn at a host found, by the primary key of each Link."""

    host: str
    urls: dict[int, str]
    results: dict[int, Result] = field(default_factory=dict)
    for_all: tuple[str, Finding] | None = None  # a scheme, and what holds for all its addresses
    rests_until: float = 0

    @property
    def has_asked(self) -> bool:
        return any(each.finding != NOT_PUBLIC for each in self.results.values())

    @property
    def is_silent(self) -> bool:
        return all(each.finding.is_silent for each in self.results.values())


class _Resting(Exception):
    """The host has asked to be left alone."""

    def __init__(self, until: float) -> None:
        self.until = until


class Prober:
    """Lets its threads make one request at a time to each host, with a pause between."""

    def __init__(self) -> None:
        self.open_at: dict[str, float] = {}
        self.unreadable_since: dict[str, float] = {}  # for each site whose robots.txt is
        self.stopped = threading.Event()
        self._rules: dict[str, Rules] = {}  # by site, the oldest first
        self._missing: dict[str, str] = {}  # by site, the digest of its text for a missing page
        self._locks = defaultdict[tuple[str, str], threading.Lock](threading.Lock)
        self._making_lock = threading.Lock()

    def visit(self, visit: Visit, deadline: float) -> None:
        previous, failures_in_a_row = None, 0
        for pk, url in visit.urls.items():
            if time.monotonic() > deadline or self.stopped.is_set():
                return
            try:
                result = self._probe(as_uri(url))
            except _Resting as resting:
                visit.rests_until = resting.until
                return
            visit.results[pk] = result
            scheme = url.partition(":")[0].lower()
            if not result.finding.is_of_host:
                failures_in_a_row = 0
            elif (scheme, result.finding) == previous:
                failures_in_a_row += 1
            else:
                failures_in_a_row = 1
            previous = scheme, result.finding
            if failures_in_a_row == IN_A_ROW:
                visit.for_all = previous
                return

    def forget_idle_hosts(self) -> None:
        """Call it only while no visit is under way."""
        self.open_at = {host: at for host, at in self.open_at.items() if at > time.time()}
        self._rules = dict(list(self._rules.items())[-MOST_RULES_KEPT:])
        self._locks.clear()

    def _probe(self, url: str) -> Result:
        found = self._ask(url)
        if isinstance(found, Result):
            return self._unless_missing(url, found)
        chain, sets_cookies = [url], False
        while isinstance(found, Redirect):
            chain.append(found.target)
            sets_cookies = sets_cookies or found.sets_cookie
            if len(chain) > 1 + fetching.MOST_REDIRECTS:
                return Result(_judge_endless(chain, sets_cookies))
            try:
                found = self._ask(found.target)
            except _Resting:
                return Result(RESTING)
        if found.finding.health == Health.OK:
            return self._unless_missing(chain[-1], judge_redirects(chain, found))
        # The first host did answer, and its other addresses may lead elsewhere.
        return Result(found.finding._replace(is_silent=False, is_of_host=False))

    def _unless_missing(self, url: str, result: Result) -> Result:
        """Return the result, but `unknown` for a page that the site gives for any address."""
        if result.finding.health != Health.OK or not result.text_digest or is_front_page(url):
            return result
        site = site_of(url)
        with self._lock("missing page", site):
            if site not in self._missing:
                try:
                    found = self._ask(impossible_neighbour(url))
                except _Resting:
                    return result
                self._missing[site] = found.text_digest if isinstance(found, Result) else ""
        if result.text_digest == self._missing[site]:
            return result._replace(finding=LIKE_MISSING)
        return result

    def _ask(self, url: str) -> Result | Redirect:
        """Return what one request finds, or the address to which it redirects."""
        if not host_of(url):
            return Result(NOT_WEB)
        site = site_of(url)
        with self._lock("robots.txt", site):
            rules = self._rules_for(site)
        if isinstance(rules, Finding):
            return Result(rules)
        if not rules.allow(url):
            return Result(FORBIDDEN)
        try:
            with self._request(url, rules.delay_seconds) as reply:
                target = reply.redirect
                if target is None:
                    return judge_reply(reply)
                if "/.within.website/" in target:  # Anubis
                    return Result(BOT_WALL)
                return Redirect(as_uri(target), "Set-Cookie" in reply.headers)
        except FetchFailed as failure:
            return Result(judge_failure(failure))

    def _rules_for(self, site: str) -> Rules | Finding:
        """Return a site's rules for robots, or why none of its pages can be asked for."""
        kept = self._rules.get(site)
        if kept and kept.are_fresh:
            return kept
        found = self._fetch_rules(site)
        if isinstance(found, Rules):
            self.unreadable_since.pop(site, None)
        elif found.health == Health.UNKNOWN and found != NOT_PUBLIC:
            # Otherwise a site that answers everything with an error would never be broken.
            since = self.unreadable_since.setdefault(site, time.time())
            if time.time() - since >= LONG_UNREADABLE:
                found = Rules()
        if isinstance(found, Rules):
            self._rules[site] = found
        return found

    def _fetch_rules(self, site: str) -> Rules | Finding:
        """Fetch robots.txt. RFC 9309 §2.3.1 says what each outcome means."""
        url = f"{site}/robots.txt"
        for redirects in range(fetching.MOST_REDIRECTS + 1):
            try:
                with self._request(url) as reply:
                    if reply.redirect is None:
                        return _rules_in(reply)
                    url = as_uri(reply.redirect)
            except FetchFailed as failure:
                finding = judge_failure(failure)
                if finding.is_of_host and not redirects:  # No page there could be fetched either.
                    return finding
                return _no_rules(finding.text)
            except _Resting:
                if not redirects:
                    raise
                return _no_rules(RESTING.text)
        return Rules()

    @contextmanager
    def _request(self, url: str, delay_seconds: float = 0) -> Iterator[Reply]:
        """Make one request, in its host's turn. `delay_seconds` is the host's Crawl-delay."""
        host = host_of(url)
        pause = max(settings.LINK_PAUSE_SECONDS, min(delay_seconds, LONGEST_WAIT))
        with (
            self._turn(host, pause),
            fetch(
                url, seconds=REQUEST_SECONDS, most_bytes=MOST_BYTES, follows=False, accept=ACCEPT
            ) as reply,
        ):
            if reply.status in (429, 503) and reply.retry_after is not None:
                self.open_at[host] = time.time() + min(reply.retry_after, LONGEST_REST)
            yield reply

    @contextmanager
    def _turn(self, host: str, pause: float) -> Iterator[None]:
        with self._lock("request", host):
            open_at = self.open_at.get(host, 0)
            wait = max(open_at - time.time(), 0)
            if wait > LONGEST_WAIT or self.stopped.wait(wait):
                raise _Resting(open_at)
            try:
                yield
            finally:
                self.open_at[host] = max(self.open_at.get(host, 0), time.time() + pause)

    def _lock(self, purpose: str, place: str) -> threading.Lock:
        """Return the lock for one purpose at one host or site.

        Redirects can lead several threads to a site at once, and only one should ask it.
        """
        with self._making_lock:
            return self._locks[purpose, place]


def _rules_in(reply: Reply) -> Rules | Finding:
    if 200 <= reply.status < 300:
        return Rules(reply.pieces())
    if 400 <= reply.status < 500 and reply.status != 429:
        return Rules()
    # A proxy of our own may give 502 for every host, but 503 is how many hosts meet any robot.
    is_silent = reply.status in (500, 502, 504)
    return _no_rules(f"It answers {reply.status}.")._replace(is_silent=is_silent)


def _no_rules(cause: str) -> Finding:
    text = f"It was not asked for, since the site’s robots.txt cannot be read. {cause}"
    return Finding(Health.UNKNOWN, text, is_of_host=True)


def _judge_endless(chain: list[str], sets_cookies: bool) -> Finding:
    if sets_cookies:
        return NEEDS_COOKIES
    return CIRCLE if chain[-1] in chain[:-1] else LONG_CHAIN
