"""Make the requests of one round of link checks, to many hosts at once.

A Visit holds some links of one host. A Prober requests them, and fills in the visit's results.
Two things that the prober learns must outlast the job, so they are kept in the cache: when each
host may next be asked (`open_at`), and since when each site's robots.txt has been unreadable.
"""

import hashlib
import time
from concurrent.futures import ThreadPoolExecutor, wait

from django.conf import settings
from django.core.cache import cache

from registry.jobs.running import Progress

from .probing import Prober, Visit

HOSTS_AT_ONCE = 32
ROUND_SECONDS = 30
UNREADABLE_CACHE_KEY = "links:unreadable"  # by site, since when its robots.txt has been unreadable
UNREADABLE_KEPT_SECONDS = 365 * 86_400


class RoundRunner:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.prober = Prober()

    def probe(self, visits: list[Visit]) -> None:
        """Make the requests of one round, and fill in the visits' results."""
        prober = self.prober
        prober.forget_idle_hosts()
        self._load_open_times(visits)
        cached_unreadable = cache.get(UNREADABLE_CACHE_KEY, {})
        oldest = time.time() - UNREADABLE_KEPT_SECONDS
        prober.robots.unreadable_since = {
            site: since for site, since in cached_unreadable.items() if since > oldest
        }
        self._visit_in_threads(visits)
        if prober.robots.unreadable_since != cached_unreadable:
            cache.set(UNREADABLE_CACHE_KEY, prober.robots.unreadable_since, UNREADABLE_KEPT_SECONDS)
        self._save_open_times()

    def _visit_in_threads(self, visits: list[Visit]) -> None:
        deadline = time.monotonic() + ROUND_SECONDS
        with ThreadPoolExecutor(HOSTS_AT_ONCE) as threads:
            futures = [threads.submit(self.prober.visit, visit, deadline) for visit in visits]
            try:
                while wait(futures, timeout=1).not_done:
                    self.progress(0)  # This keeps the job's lease, and raises if the job must stop.
            except BaseException:
                self.prober.pacer.stopped.set()
                raise
        for future in futures:
            future.result()  # This raises any error of the thread's.

    def _load_open_times(self, visits: list[Visit]) -> None:
        hosts = {_open_at_cache_key(visit.host): visit.host for visit in visits}
        for key, open_at in cache.get_many(hosts).items():
            self.prober.pacer.open_at.setdefault(hosts[key], open_at)

    def _save_open_times(self) -> None:
        """Remember each host that must be left alone for longer than the usual pause."""
        for host, open_at in self.prober.pacer.open_at.items():
            seconds = open_at - time.time()
            if seconds > settings.LINK_PAUSE_SECONDS:
                cache.set(_open_at_cache_key(host), open_at, int(seconds) + 1)


def _open_at_cache_key(host: str) -> str:
    return f"links:rest:{hashlib.sha256(host.encode()).hexdigest()[:32]}"
