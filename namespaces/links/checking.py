"""Run the job that checks all the links that are due.

A Link is one address of one name. The job works in rounds, each of which checks many hosts at once.
For each host, a round makes a Visit with some of that host's links. RoundRunner requests those
links and fills in each visit's results, which are then stored. The whole site has only one such
job, so that no host gets two requests at once.

If nearly all the hosts of a round fail, this site's own network is probably down. The results are
then thrown away, and the links are checked again later.
"""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.cache import cache
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from namespaces.models import Link
from registry.database.waiting import Turns
from registry.jobs.defining import fetches, task
from registry.jobs.running import Progress, queue

from .findings import ProbeResult
from .outages import is_our_outage
from .probing import Visit
from .recording import if_watched, record_results
from .rounds import RoundRunner

JOB_KEY = "check links"
HOSTS_PER_ROUND = 256
LINKS_PER_VISIT = 100
PAUSE_AFTER_OUTAGE = datetime.timedelta(hours=1)
OUTAGE_CACHE_KEY = "links:outage"  # when a round was last thrown away, to tell the maintainers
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
        self.runner = RoundRunner(progress)
        self.turns = Turns()  # On SQLite, it pauses between transactions to let other writers in.
        self.last_host = ""  # The next round begins with the host that follows this one.

    def run(self) -> None:
        """Go on until none of the links is due. Call this only in the job whose key is JOB_KEY."""
        self.progress.stage("Checking links")
        while settings.FETCH and (visits := self._next_visits()):
            self.runner.probe(visits)
            # Keep a visit if it has results, or if its host asked for a pause (`rests_until`). The
            # round had no time left for the other visits, so their links stay due.
            visits = [visit for visit in visits if visit.results or visit.rests_until]
            self.last_host = visits[-1].host if visits else ""
            asked = [visit for visit in visits if visit.has_asked]  # those that sent any request
            is_outage = is_our_outage(asked, self.runner)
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
