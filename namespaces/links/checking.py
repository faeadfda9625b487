"""Run the job that checks all the links that are due.

A Link is one address of one name. The job works in rounds, each of which checks many hosts at once.
For each host, a round makes a Visit with some of that host's links. A Prober requests those links
in threads and fills in each visit's results, which are then stored.
The whole site has only one such job, so that no host gets two requests at once.

If nearly all the hosts of a round fail, this site's own network is probably down. The results are
then thrown away, and the links are checked again later.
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
from registry.jobs.defining import fetches, task
from registry.jobs.running import Progress, queue

from .findings import ProbeResult
from .probing import Prober, Visit
from .recording import if_watched, record_results

JOB_KEY = "check links"
HOSTS_AT_ONCE = 32
HOSTS_PER_ROUND = 256
LINKS_PER_VISIT = 100
ROUND_SECONDS = 30
# An outage of our own network is assumed if at least this many hosts were tried, and at least this
# share of the round's hosts failed.
OUTAGE_FEWEST_HOSTS = 3
OUTAGE_FAILING_SHARE = 0.9
OUTAGE_CONTROL_HOSTS = 5  # First, this many "controls" are tried: hosts that are known to work.
PAUSE_AFTER_OUTAGE = datetime.timedelta(hours=1)
OUTAGE_CACHE_KEY = "links:outage"  # when a round was last thrown away, to tell the maintainers
UNREADABLE_CACHE_KEY = "links:unreadable"  # by site, since when its robots.txt has been unreadable
UNREADABLE_KEPT_SECONDS = 365 * 86_400
ROWS_AT_ONCE = 1_000


def due(links: QuerySet[Link]) -> QuerySet[Link]:
    return links.filter(due__lt=timezone.now())


def queue_check() -> None:
    if settings.FETCH and due(Link.objects.all()).exists():
        queue(check_task, None, JOB_KEY)


@fetches
@task("check_task", "Checking links")
def check_task(progress: Progress) -> None:
    Checker(Link.objects.all(), progress).run()


class Checker:
    """Checks those of `links` that are due."""

    def __init__(self, links: QuerySet[Link], progress: Progress) -> None:
        self.links = links
        self.progress = progress
        self.prober = Prober()
        self.turns = Turns()  # On SQLite, it pauses between transactions to let other writers in.
        self.last_host = ""  # The next round begins with the host that follows this one.

    def run(self) -> None:
        """Go on until none of the links is due. Call this only in the job whose key is JOB_KEY."""
        self.progress.stage("Checking links")
        while settings.FETCH and (visits := self._next_visits()):
            self._probe(visits)
            # Keep a visit if it has results, or if its host asked for a pause (`rests_until`). The
            # round had no time left for the other visits, so their links stay due.
            visits = [visit for visit in visits if visit.results or visit.rests_until]
            self.last_host = visits[-1].host if visits else ""
            asked = [visit for visit in visits if visit.has_asked]  # those that sent any request
            is_outage = self._is_our_fault(asked)
            if is_outage:
                cache.set(OUTAGE_CACHE_KEY, timezone.now(), 86_400)
            for visit in visits:
                if is_outage and visit.has_asked:
                    self._postpone(visit.host, timezone.now() + PAUSE_AFTER_OUTAGE)
                else:
                    self._store(visit)

    def _next_visits(self) -> list[Visit]:
        """Return the next hosts that have links due, in alphabetical order from `last_host`."""
        waiting = due(self.links).order_by("host", "due")
        visits: list[Visit] = []
        # After the last host in the alphabet, go on with the first.
        for remaining in (
            waiting.filter(host__gt=self.last_host),
            waiting.filter(host__lte=self.last_host),
        ):
            hosts = remaining.values_list("host", flat=True)
            host = hosts.first()
            while host is not None and len(visits) < HOSTS_PER_ROUND:
                urls = waiting.filter(host=host).values_list("pk", "url")[:LINKS_PER_VISIT]
                visits.append(Visit(host, dict(urls)))
                host = hosts.filter(host__gt=host).first()
        return visits

    def _probe(self, visits: list[Visit]) -> None:
        """Make the requests of one round, and fill in the visits' results."""
        prober = self.prober
        prober.forget_idle_hosts()
        # Two things that the prober learns must outlast this job, so they are kept in the cache:
        # when each host may next be asked (`open_at`), and which robots.txt files are unreadable.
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

    def _is_our_fault(self, visits: list[Visit]) -> bool:
        """Return whether a round's failures look like an outage of this site's own network.

        If nearly all the visits have failed, this sends further requests, to the control hosts.
        """
        failing = sum(visit.may_be_our_fault for visit in visits)
        if not visits or failing < OUTAGE_FAILING_SHARE * len(visits):
            return False
        controls = self._probe_working_hosts(besides=[visit.host for visit in visits])
        if not all(control.may_be_our_fault for control in controls):  # Our network does work.
            return False
        if len(visits) + len(controls) < OUTAGE_FEWEST_HOSTS:
            return False
        if controls:  # Even the hosts that are known to work have failed.
            return True
        # There was no control to try. Links that have failed before prove nothing, so assume an
        # outage only if at least one of these links had no failures until now.
        not_failing = Link.objects.filter(failures=0)
        return any(not_failing.filter(pk__in=list(visit.results)).exists() for visit in visits)

    def _probe_working_hosts(self, besides: list[str]) -> list[Visit]:
        """Request one working address on each of a few other hosts, and return those visits."""
        working = Link.objects.filter(health=Health.OK, vouched=None).exclude(host__in=besides)
        controls: list[Visit] = []
        while len(controls) < OUTAGE_CONTROL_HOSTS and (link := working.first()):
            controls.append(Visit(link.host, {link.pk: link.url}))
            working = working.exclude(host=link.host)
        self._probe(controls)
        return [control for control in controls if control.has_asked]

    def _store(self, visit: Visit) -> None:
        with self._writing(len(visit.results)):
            record_results(visit.results)
        # If the whole host fails for one scheme, its other due links with that scheme get the same
        # result without being requested.
        if visit.for_all:
            scheme, finding = visit.for_all
            for link_ids in self._due_at(visit.host, url__istartswith=f"{scheme}:"):
                with self._writing(len(link_ids)):
                    record_results(dict.fromkeys(link_ids, ProbeResult(finding)))
        if visit.rests_until:
            until = datetime.datetime.fromtimestamp(visit.rests_until, datetime.UTC)
            self._postpone(visit.host, until)

    def _postpone(self, host: str, until: datetime.datetime) -> None:
        for link_ids in self._due_at(host):
            moment = max(until, timezone.now())  # A short pause may have ended during the round.
            # `if_watched` gives NULL, meaning never due, if the branch's checks are switched off.
            with self._writing(len(link_ids)):
                Link.objects.current().filter(pk__in=link_ids).update(due=if_watched(moment))

    def _due_at(self, host: str, **filters: str) -> Iterator[list[int]]:
        """Yield the primary keys of a host's due links, some at a time.

        The caller must make each link due later, or it is yielded again.
        """
        waiting = due(self.links).filter(host=host, **filters).values_list("pk", flat=True)
        while link_ids := list(waiting[:ROWS_AT_ONCE]):
            yield link_ids

    @contextmanager
    def _writing(self, count: int) -> Iterator[None]:
        """Open a transaction in which to update `count` links."""
        with self.turns, transaction.atomic():
            self.progress.renew_lease()  # This raises if another process has taken the job over.
            yield
        self.progress(count)


def _open_at_cache_key(host: str) -> str:
    return f"links:rest:{hashlib.sha256(host.encode()).hexdigest()[:32]}"
