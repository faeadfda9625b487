"""Check the links that are due, in rounds of many hosts.

One job does it for the whole site, so no host is asked twice at once.
"""

import datetime
import hashlib
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from django.conf import settings
from django.core.cache import cache
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from namespaces.models import Health, Link
from registry.database.waiting import Turns
from registry.jobs.running import Progress, fetches, queue, task

from .findings import Result
from .probing import Prober, Visit
from .recording import if_watched, record_results

KEY = "check links"
HOSTS_AT_ONCE, HOSTS_A_ROUND, LINKS_A_VISIT = 32, 256, 100
ROUND_SECONDS = 30
# With so many hosts, and this share of them silent, the fault is taken to be this site's own.
FEWEST_HOSTS, SILENT_SHARE, CONTROLS = 3, 0.9, 5
AFTER_OUTAGE = datetime.timedelta(hours=1)
OUTAGE = "links:outage"  # in the cache: when a round was last not counted
UNREADABLE = "links:unreadable"  # in the cache: the prober's `unreadable_since`
UNREADABLE_KEPT = 365 * 86_400  # seconds
ROWS_AT_ONCE = 1_000


def due(links: QuerySet[Link]) -> QuerySet[Link]:
    return links.filter(due__lt=timezone.now())


def queue_check() -> None:
    if settings.FETCH and due(Link.objects.all()).exists():
        queue(check_task, None, KEY)


@fetches
@task("check_task", "Checking links")
def check_task(progress: Progress) -> None:
    Checker(Link.objects.all(), progress).run()


class Checker:
    def __init__(self, links: QuerySet[Link], progress: Progress) -> None:
        self.links, self.progress = links, progress
        self.prober, self.turns, self.last_host = Prober(), Turns(), ""

    def run(self) -> None:
        """Go on until none of the links is due. The caller's job has the KEY."""
        self.progress.stage("Checking links")
        while settings.FETCH and (visits := self._next_visits()):
            self._make(visits)
            visits = [each for each in visits if each.results or each.rests_until]
            self.last_host = visits[-1].host if visits else ""
            asked = [each for each in visits if each.has_asked]
            is_ours = self._is_our_fault(asked)
            if is_ours:
                cache.set(OUTAGE, timezone.now(), 86_400)
            for visit in visits:
                if is_ours and visit.has_asked:
                    self._put_off(visit.host, timezone.now() + AFTER_OUTAGE)
                else:
                    self._store(visit)

    def _next_visits(self) -> list[Visit]:
        """Return the next hosts that have links due. They take turns, in the order of names."""
        waiting, visits = due(self.links).order_by("host", "due"), list[Visit]()
        for remaining in (
            waiting.filter(host__gt=self.last_host),
            waiting.filter(host__lte=self.last_host),
        ):
            hosts = remaining.values_list("host", flat=True)
            host = hosts.first()
            while host is not None and len(visits) < HOSTS_A_ROUND:
                urls = waiting.filter(host=host).values_list("pk", "url")[:LINKS_A_VISIT]
                visits.append(Visit(host, dict(urls)))
                host = hosts.filter(host__gt=host).first()
        return visits

    def _make(self, visits: list[Visit]) -> None:
        prober, keys = self.prober, {_rest_key(each.host): each.host for each in visits}
        prober.forget_idle_hosts()
        prober.open_at = {keys[k]: at for k, at in cache.get_many(keys).items()} | prober.open_at
        oldest, known = time.time() - UNREADABLE_KEPT, cache.get(UNREADABLE, {})
        prober.unreadable_since = {site: at for site, at in known.items() if at > oldest}
        deadline = time.monotonic() + ROUND_SECONDS
        with ThreadPoolExecutor(HOSTS_AT_ONCE) as threads:
            made = [threads.submit(prober.visit, each, deadline) for each in visits]
            try:
                while wait(made, timeout=1).not_done:
                    self.progress(0)
            except BaseException:
                prober.stopped.set()
                raise
        for each in made:
            each.result()
        if prober.unreadable_since != known:
            cache.set(UNREADABLE, prober.unreadable_since, UNREADABLE_KEPT)
        for host, at in prober.open_at.items():
            if (seconds := at - time.time()) > settings.LINK_PAUSE_SECONDS:
                cache.set(_rest_key(host), at, int(seconds) + 1)

    def _is_our_fault(self, visits: list[Visit]) -> bool:
        """Judge by the hosts that were not failing before, and by a few that are known to work."""
        if not visits or not _nearly_all_silent(visits):
            return False
        hosts = [each.host for each in visits]
        working = Link.objects.filter(health=Health.OK, vouched=None).exclude(host__in=hosts)
        controls = list[Visit]()
        while len(controls) < CONTROLS and (link := working.first()):
            controls.append(Visit(link.host, {link.pk: link.url}))
            working = working.exclude(host=link.host)
        self._make(controls)
        controls = [each for each in controls if each.has_asked]
        if not all(each.is_silent for each in controls):
            return False
        were_well = (Link.objects.filter(pk__in=list(e.results), failures=0) for e in visits)
        is_news = bool(controls) or any(each.exists() for each in were_well)
        return is_news and len(visits) + len(controls) >= FEWEST_HOSTS

    def _store(self, visit: Visit) -> None:
        with self._writing(len(visit.results)):
            record_results(visit.results)
        if visit.for_all:
            scheme, finding = visit.for_all
            for keys in self._due_at(visit.host, url__istartswith=f"{scheme}:"):
                with self._writing(len(keys)):
                    record_results(dict.fromkeys(keys, Result(finding)))
        if visit.rests_until:
            self._put_off(
                visit.host, datetime.datetime.fromtimestamp(visit.rests_until, datetime.UTC)
            )

    def _put_off(self, host: str, until: datetime.datetime) -> None:
        for keys in self._due_at(host):
            moment = max(until, timezone.now())  # A short rest may have ended during the round.
            with self._writing(len(keys)):
                Link.objects.current().filter(pk__in=keys).update(due=if_watched(moment))

    def _due_at(self, host: str, **more: str) -> Iterator[list[int]]:
        """Yield the links that are due there now, until an update has made each due later."""
        waiting = due(self.links).filter(host=host, **more).values_list("pk", flat=True)
        while keys := list(waiting[:ROWS_AT_ONCE]):
            yield keys

    @contextmanager
    def _writing(self, count: int) -> Iterator[None]:
        with self.turns, transaction.atomic():
            self.progress.hold()
            yield
        self.progress(count)


def _nearly_all_silent(visits: list[Visit]) -> bool:
    return sum(each.is_silent for each in visits) >= SILENT_SHARE * len(visits)


def _rest_key(host: str) -> str:
    return f"links:rest:{hashlib.sha256(host.encode()).hexdigest()[:32]}"
