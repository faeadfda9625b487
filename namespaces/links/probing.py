"""Ask for addresses politely, and judge each reply. Nothing here touches the database."""

import re
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from django.conf import settings

from namespaces.models import Health
from namespaces.names.addresses import as_uri, host_of, site_of
from registry.http import fetching
from registry.http.fetching import FetchFailed, NotPublic, Reply, Unreachable, fetch

REQUEST_SECONDS = 20
LONGEST_WAIT, LONGEST_REST = 30, 7 * 86_400  # seconds: that a thread waits, and that a host can ask
IN_A_ROW = 3  # After so many faults of its host, the other addresses there are not asked for.
_KEEPS_OUT = (401, 403, 407, 429, 451)
_WALL_HEADERS = ("cf-mitigated", "x-amzn-waf-action")
_WALL_MARKS = re.compile(
    rb"/\.within\.website/|/cdn-cgi/challenge-platform/h/|_Incapsula_Resource\?C"
)
_ROOT = re.compile(r"/?(?:index\.\w+)?(?:#.*)?")


class Finding(NamedTuple):
    health: Health  # ok, failing or unknown
    text: str = ""
    is_silent: bool = False  # it failed in a way that a fault of our own network could cause
    is_of_host: bool = False  # it would be the same for any address there


NOT_PUBLIC = Finding(Health.UNKNOWN, "It leads to an address that is not public.", is_of_host=True)


class Redirect(NamedTuple):
    target: str
    sets_cookie: bool


@dataclass
class Visit:
    """What one turn at a host found, by the primary key of each Link."""

    host: str
    urls: dict[int, str]
    findings: dict[int, Finding] = field(default_factory=dict)
    for_all: tuple[str, Finding] | None = None  # a scheme, and what holds for all its addresses
    rests_until: float = 0

    @property
    def has_asked(self) -> bool:
        return any(each != NOT_PUBLIC for each in self.findings.values())

    @property
    def is_silent(self) -> bool:
        return all(each.is_silent for each in self.findings.values())


class _Resting(Exception):
    """The host has asked to be left alone until this time."""


class Prober:
    """Lets its threads make one request at a time to each host, with a pause between."""

    def __init__(self) -> None:
        self.open_at: dict[str, float] = {}
        self.stopped = threading.Event()
        self._locks = defaultdict[str, threading.Lock](threading.Lock)
        self._making_lock = threading.Lock()

    def visit(self, visit: Visit, deadline: float) -> None:
        run: list[tuple[str, Finding]] = []
        for pk, url in visit.urls.items():
            if time.monotonic() > deadline or self.stopped.is_set():
                return
            try:
                visit.findings[pk] = found = self._probe(as_uri(url))
            except _Resting as resting:
                visit.rests_until = resting.args[0]
                return
            this = url.partition(":")[0].lower(), found
            run = [*run, this] if found.is_of_host and run[-1:] in ([], [this]) else []
            if len(run) == IN_A_ROW:
                visit.for_all = this
                return

    def forget_idle_hosts(self) -> None:
        """Call it only while no visit is under way."""
        self.open_at = {host: at for host, at in self.open_at.items() if at > time.time()}
        self._locks.clear()

    def _probe(self, url: str) -> Finding:
        wants_cookies = False
        for hop in range(fetching.MOST_REDIRECTS + 1):
            try:
                found = self._ask(url)
            except _Resting:
                if not hop:
                    raise
                return Finding(Health.UNKNOWN, "It redirects to a host that has asked for a rest.")
            except NotPublic:
                return NOT_PUBLIC._replace(is_of_host=not hop)
            except FetchFailed as failure:
                is_of_host = isinstance(failure, Unreachable) and not hop
                return Finding(Health.FAILING, str(failure), not hop, is_of_host)
            if isinstance(found, Finding):
                return found
            target, wants_cookies = found.target, wants_cookies or found.sets_cookie
            if _is_root(target) and not _is_root(url) and _bare_host(target) == _bare_host(url):
                return Finding(Health.FAILING, "It redirects to the front page of its site.")
            url = target
        if wants_cookies:
            return Finding(Health.UNKNOWN, "It redirects again and again, and may need cookies.")
        return Finding(Health.FAILING, fetching.TOO_MANY_REDIRECTS)

    def _ask(self, url: str) -> Finding | Redirect:
        """Return what one request finds, or the address to which it redirects."""
        host = host_of(url)
        with (
            self._turn(host),
            fetch(url, seconds=REQUEST_SECONDS, most_bytes=2**20, follows=False) as reply,
        ):
            if reply.status in (429, 503) and (seconds := reply.retry_after) is not None:
                self.open_at[host] = time.time() + min(seconds, LONGEST_REST)
                return Finding(Health.UNKNOWN, f"It answers {reply.status}, and asks for a rest.")
            if "/.within.website/" in (target := reply.redirect or "") or _is_walled(reply):
                return Finding(Health.UNKNOWN, "A bot wall stands in front of it.")
            if target:
                return Redirect(target, "Set-Cookie" in reply.headers)
            return _by_status(reply.status)

    @contextmanager
    def _turn(self, host: str) -> Iterator[None]:
        with self._making_lock:
            lock = self._locks[host]
        with lock:
            wait = self.open_at.get(host, 0) - time.time()
            if wait > LONGEST_WAIT or self.stopped.wait(max(wait, 0)):
                raise _Resting(self.open_at.get(host, 0))
            try:
                yield
            finally:
                pause = time.time() + settings.LINK_PAUSE_SECONDS
                self.open_at[host] = max(self.open_at.get(host, 0), pause)


def _by_status(status: int) -> Finding:
    if 200 <= status < 300:
        return Finding(Health.OK)
    if status in _KEEPS_OUT:
        return Finding(Health.UNKNOWN, f"It answers {status}, as a page may that keeps robots out.")
    return Finding(Health.FAILING, f"It answers {status}.", is_silent=status >= 500)


def _is_walled(reply: Reply) -> bool:
    if any(each in reply.headers for each in _WALL_HEADERS):
        return True
    if not reply.redirect and "html" in reply.headers.get("Content-Type", "html"):
        with suppress(FetchFailed):  # The status has come, which is what counts.
            return bool(_WALL_MARKS.search(next(reply.pieces(), b"")))
    return False


def _is_root(url: str) -> bool:
    return bool(_ROOT.fullmatch(url.removeprefix(site_of(url))))


def _bare_host(url: str) -> str:
    return host_of(url).removeprefix("www.")
