"""Send the HTTP requests of link checks, slowly enough that no host is overloaded.

The threads of a check share one Pacer. It sends each host, such as example.org, one request at a
time, with a pause between. It obeys Crawl-delay and Retry-After, and follows no redirects.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

from namespaces.models import Health
from namespaces.names.addresses import host_of
from registry.http.fetching import Reply, fetch

from .findings import (
    LinkFinding,
)

REQUEST_SECONDS = 20
MOST_BYTES = 2**20
ACCEPT = "text/html,*/*;q=0.8"  # Some servers give a reader's page only to those who ask for HTML.
# A thread waits at most this long for a host's next turn. Otherwise the host is left for later.
LONGEST_WAIT_SECONDS = 30
LONGEST_RETRY_AFTER_SECONDS = 7 * 86_400

RESTING = LinkFinding(Health.UNKNOWN, "It redirects to a host that has asked for a rest.")


class RetryLater(Exception):
    """The host has asked to be left alone, `until` a Unix time."""

    def __init__(self, until: float) -> None:
        self.until = until


class Pacer:
    """Makes the threads take turns at each host."""

    def __init__(self) -> None:
        self.open_at: dict[str, float] = {}  # by host, the Unix time of its next allowed request
        self.stopped = threading.Event()  # `rounds` sets this to end all waits and visits
        self._locks = defaultdict[tuple[str, str], threading.Lock](threading.Lock)
        self._lock_of_locks = threading.Lock()

    @contextmanager
    def request(self, url: str, delay_seconds: float = 0) -> Iterator[Reply]:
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
        with self.lock("request", host):
            open_at = self.open_at.get(host, 0)
            wait = max(open_at - time.time(), 0)
            # `stopped.wait` does the sleeping, and returns True at once if the job is stopped.
            if wait > LONGEST_WAIT_SECONDS or self.stopped.wait(wait):
                raise RetryLater(open_at)
            try:
                yield
            finally:
                self.open_at[host] = max(self.open_at.get(host, 0), time.time() + pause)

    def lock(self, purpose: str, place: str) -> threading.Lock:
        """Return the lock for one purpose, such as "robots.txt", at one host or site.

        Redirects can lead several threads to the same site at once, and only one should send a
        request.
        """
        with self._lock_of_locks:
            return self._locks[purpose, place]

    def forget_idle_hosts(self) -> None:
        """Free the memory kept for earlier hosts. Call it only while no request is under way."""
        self.open_at = {host: at for host, at in self.open_at.items() if at > time.time()}
        self._locks.clear()
