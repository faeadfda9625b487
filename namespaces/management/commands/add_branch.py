"""`urn-registry add_branch`: open a branch, with existing accounts as its maintainers."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from namespaces.names.branches import delegation
from namespaces.names.prefixes import split_prefix
from namespaces.names.snapshot import changing_branches
from namespaces.refusals import Refused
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
        parser.add_argument(
            "--confirm",
            action="store_true",
            help="open it even if it takes over names, or looks like a slip",
        )

    def handle(self, *args: Any, prefix: str, maintainer: list[str], **options: Any) -> None:
        details = {key: options[key] for key in ("title", "mint", "organisation", "reason")}
        maintainers = [self.account(email) for email in maintainer]
        nid = split_prefix(prefix)[0]
        with changing_branches(nid):
            plan = delegation.plan(nid, [prefix], OPERATOR)
            if plan.warnings and not options["confirm"]:
                raise Refused(
                    f"Nothing was opened. {plan.doubts} A branch cannot be deleted. To open this "
                    "one all the same, add --confirm."
                )
            ((branch, _),) = delegation.open_branches([prefix], OPERATOR, maintainers, **details)
        for warning in plan.warnings:
            self.tell(f"Warning: {warning}")
        self.stdout.write(f"Opened {branch} at {settings.SITE_URL}{branch.get_absolute_url()}")
