from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.utils import timezone

from namespaces.links import checking, results, watching
from namespaces.models import Link
from namespaces.refusals import Refused
from registry.http.fetching import OFF
from registry.jobs.running import NO_PROGRESS, Progress

from ..base import NamesCommand

MOST_TOLD = 100


class Command(NamesCommand):
    help = "Check now each address under a branch, whether or not its link checks are on."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("prefix", metavar="PREFIX", help="the branch's")

    def handle(self, *args: Any, prefix: str, **options: Any) -> None:
        branch, began = self.branch(prefix), timezone.now()
        if not settings.FETCH:
            raise Refused(OFF)
        within = branch.with_descendants()
        links = Link.objects.filter(branch__in=within)
        watching.sweep(branch, NO_PROGRESS, is_due=True, with_children=True)

        def check(progress: Progress) -> None:
            checking.Checker(links, progress).run()

        self.in_turn(
            check, checking.check_task, checking.KEY, lambda: not checking.due(links).exists()
        )
        if cache.get(checking.OUTAGE, began) > began:
            self.tell("Nearly every host failed, so the fault may be here. That was not counted.")
        hosts = results.by_host(links)
        for host, counts in hosts[:MOST_TOLD]:
            found = (f"{counts[each]:,} {each}" for each in results.WORST_FIRST if counts[each])
            self.stdout.write(f"{host}: {', '.join(found)}")
        if not hosts:
            self.stdout.write(f"No name under {branch} has an address.")
