"""`urn-registry add_depositor`: let a repository or an archive supply a branch with names.

The depositor either writes through the API with an account's token (--account), or is harvested
(--harvest). An archive creates no names, and only adds the URLs of its copies to existing ones.
"""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from namespaces.models import SourceFormat
from namespaces.names.branches.depositors import add_depositor
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Let a repository or an archive supply a branch, through the API or by being harvested."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("prefix", metavar="PREFIX", help="add the depositor to this branch")
        parser.add_argument(
            "--title", required=True, metavar="T", help="give the depositor this public title"
        )
        how = parser.add_mutually_exclusive_group(required=True)
        how.add_argument(
            "--account", metavar="EMAIL", help="let this account write as the depositor"
        )
        how.add_argument("--harvest", metavar="URL", help="harvest the names from this URL")
        parser.add_argument(
            "--format", choices=SourceFormat.values, default="", help="harvest in this format"
        )
        parser.add_argument("--set", default="", metavar="S", help="harvest only this OAI-PMH set")
        parser.add_argument(
            "--recent-only",
            action="store_true",
            help="expect the source to list only its recent records",
        )
        parser.add_argument(
            "--addresses",
            metavar="START",
            action="append",
            help="accept only URLs that begin like this; may be repeated",
        )
        parser.add_argument(
            "--archive",
            action="store_true",
            help="let the depositor only add URLs to existing names",
        )
        parser.add_argument(
            "--take-over",
            action="store_true",
            help="hand a name from the maintainers to the depositor when it deposits that name",
        )

    def handle(self, *args: Any, prefix: str, account: str | None, **options: Any) -> None:
        branch = self.branch(prefix)
        has_harvest_options = options["format"] or options["set"] or options["recent_only"]
        if account is not None and has_harvest_options:
            raise Refused("--format, --set and --recent-only go with --harvest, not --account.")
        if account is None and not (options["harvest"] and options["format"]):
            formats = ", ".join(SourceFormat.values)
            raise Refused(f"--harvest needs an address, and --format with one of: {formats}.")
        depositor = add_depositor(
            branch,
            OPERATOR,
            title=options["title"],
            account=None if account is None else self.account(account),
            source=options["harvest"] or "",
            format=options["format"],
            set_spec=options["set"],
            is_recent_only=options["recent_only"],
            starts=options["addresses"] or [],
            is_archive=options["archive"],
            takes_over=options["take_over"],
        )
        page = settings.SITE_URL + depositor.get_absolute_url()
        self.stdout.write(f"Added “{depositor}” to {branch} at {page}")
        if depositor.is_harvested:
            self.tell(
                "Its first harvest is in an hour. To see first what it would record, "
                f"run: urn-registry harvest {branch} --dry-run"
            )
        else:
            self.tell(f"It writes with a token, from: urn-registry add_token {account}")
