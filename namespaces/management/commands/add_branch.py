from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from namespaces.names.branches.delegation import open_branches
from namespaces.rights import OPERATOR

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Open a branch of a namespace, or delegate one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("prefix", metavar="PREFIX", help="such as urn:fdc:example.org:")
        parser.add_argument(
            "--maintainer", metavar="EMAIL", action="append", required=True, help="may be repeated"
        )
        parser.add_argument("--title", default="", metavar="T")
        parser.add_argument(
            "--mint", default="", metavar="PATTERN", help="such as {year}:{sequence}"
        )
        parser.add_argument("--organisation", default="", metavar="NAME")
        parser.add_argument("--reason", default="", help="why this organisation holds it")

    def handle(self, *args: Any, prefix: str, maintainer: list[str], **options: Any) -> None:
        given = {key: options[key] for key in ("title", "mint", "organisation", "reason")}
        people = [self.account(email) for email in maintainer]
        ((branch, proposal),) = open_branches([prefix], OPERATOR, people, **given)
        for warning in proposal.warnings:
            self.tell(f"Warning: {warning}")
        if count := proposal.names_handed_over():
            self.tell(f"Recorded names that it takes over: {count:,}.")
        self.stdout.write(f"Opened {branch} at {settings.SITE_URL}{branch.get_absolute_url()}")
