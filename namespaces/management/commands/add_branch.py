"""`urn-registry add_branch`: open a branch, with existing accounts as its maintainers.

A branch can never be deleted, so any warning stops the command unless --confirm is given.
"""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from namespaces.names.branches import opening
from namespaces.names.prefixes import split_prefix
from namespaces.names.snapshot import changing_branches
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Open a branch of a namespace, and appoint its maintainers."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "prefix",
            metavar="PREFIX",
            help="open the branch at this prefix, such as urn:fdc:example.org:",
        )
        parser.add_argument(
            "--maintainer",
            metavar="EMAIL",
            action="append",
            required=True,
            help="appoint this account as a maintainer; may be repeated",
        )
        parser.add_argument("--title", default="", metavar="T", help="give the branch this title")
        parser.add_argument(
            "--mint",
            default="",
            metavar="PATTERN",
            help="generate new names by this pattern, such as {year}:{sequence}",
        )
        parser.add_argument(
            "--organisation",
            default="",
            metavar="NAME",
            help="name the organisation that holds the branch",
        )
        parser.add_argument(
            "--reason", default="", help="say why the organisation holds the branch"
        )
        parser.add_argument(
            "--confirm",
            action="store_true",
            help="open the branch even if it takes over names, or its prefix looks mistyped",
        )

    def handle(self, *args: Any, prefix: str, maintainer: list[str], **options: Any) -> None:
        details = {key: options[key] for key in ("title", "mint", "organisation", "reason")}
        maintainers = [self.account(email) for email in maintainer]
        nid, _ = split_prefix(prefix)
        with changing_branches(nid):  # This holds the locks, so the plan cannot go stale.
            plan = opening.plan(nid, [prefix], OPERATOR)
            if plan.warnings and not options["confirm"]:
                raise Refused(
                    f"Nothing was opened. {plan.doubts} A branch cannot be deleted. To open this "
                    "one all the same, add --confirm."
                )
            opened = opening.open_branches([prefix], OPERATOR, maintainers, **details)
        branch, _proposal = opened[0]
        for warning in plan.warnings:
            self.tell(f"Warning: {warning}")
        self.stdout.write(f"Opened {branch} at {settings.SITE_URL}{branch.get_absolute_url()}")
