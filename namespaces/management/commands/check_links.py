"""`urn-registry check_links`: check now whether the URLs of a name or a branch still work.

Each URL has a Link row, which says when its next check is due. The command makes those links due
now, runs the same checker as the job process, and prints the results: by host for a branch, and by
URL for a name.
"""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db.models import QuerySet
from django.utils import timezone

from namespaces.links import checking, results, sweeping
from namespaces.models import Branch, Link, Name, NameState
from namespaces.names.reading.branch_lookup import branch_meant_by, find_branch
from namespaces.names.reading.lookup import find_name
from namespaces.refusals import Refused
from registry.http.fetching import OFF as FETCHING_IS_OFF
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.urn.display import printable

from ..base import NamesCommand

MOST_HOSTS_LISTED = 100


class Command(NamesCommand):
    help = "Check the URLs of a name or a branch now, even if its regular link checks are off."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "prefix",
            metavar="PREFIX|URN",
            help="check the branch with this prefix, or this one name",
        )

    def handle(self, *args: Any, prefix: str, **options: Any) -> None:
        if not settings.FETCH:
            raise Refused(FETCHING_IS_OFF)
        # The argument `prefix` may be either a branch's prefix or a whole URN.
        branch = find_branch(prefix)
        name = find_name(prefix)
        if branch:
            self.check_branch(branch)
        elif name:
            self.check_name(name)
        else:
            meant = branch_meant_by(prefix)
            advice = f" Write the prefix with its separator, as {meant}" if meant else ""
            raise Refused(f"{prefix} is neither a recorded name nor a branch’s prefix.{advice}")

    def check_branch(self, branch: Branch) -> None:
        links = Link.objects.current().filter(branch__in=branch.with_descendants())
        # The sweep gives each URL a Link if it has none, and makes every Link due. `links` is a
        # lazy QuerySet, so it will include the new ones.
        sweeping.sweep(branch, NO_PROGRESS, all_due=True, with_children=True)
        self.check_due(links)
        hosts = results.by_host(links)
        for host, counts in hosts[:MOST_HOSTS_LISTED]:
            found = [
                f"{counts[health]:,} {health}" for health in results.WORST_FIRST if counts[health]
            ]
            self.stdout.write(f"{host}: {', '.join(found)}")
        if not hosts:
            self.stdout.write(f"No name under {branch} has an address.")

    def check_name(self, name: Name) -> None:
        if name.state != NameState.ASSIGNED:
            raise Refused(f"{name} is {name.state}, and only assigned names are checked.")
        links = Link.objects.current().filter(name=name)
        began = timezone.now()
        sweeping.make_due(name)
        self.check_due(links)
        for link in links.order_by("pk"):
            line = f"{link.url}: {link.health}."
            if link.checked is None or link.checked < began:
                line += " It could not be checked now, as when its host has asked for a rest."
            elif link.finding:
                line += f" {link.finding}"
            if link.vouched:
                # A maintainer has said that the URL works, whatever the checks find.
                line += f" A maintainer vouched for it on {link.vouched:%Y-%m-%d}."
            self.stdout.write(printable(line))
        if not name.urls:
            self.stdout.write(f"{name} has no address.")

    def check_due(self, links: QuerySet[Link]) -> None:
        """Check the links that are due, after waiting for any other process that is checking."""

        def run_checker(progress: Progress) -> None:
            checking.Checker(links, progress).run()

        def nothing_is_due() -> bool:
            return not checking.due(links).exists()

        began = timezone.now()
        # Only one process checks links at a time, and a job with JOB_KEY keeps the others out. If
        # this command is killed, the job process finishes that job by calling `check_task`.
        self.run_exclusively(run_checker, checking.check_task, checking.JOB_KEY, nothing_is_due)
        # The checker notes the time if it suspects this site's own network of being down.
        last_outage = cache.get(checking.OUTAGE_CACHE_KEY)
        if last_outage and last_outage > began:
            self.tell("Nearly every host failed, so the fault may be here. That was not counted.")
