"""`urn-registry add_depositor`: let a repository or an archive feed names to a branch.

A depositor either writes through the API with an account's token (--account), or has a source that
this site harvests (--harvest).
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
    help = "Let a repository or an archive feed a branch, by writing or by being harvested."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("prefix", metavar="PREFIX", help="the branch's")
        parser.add_argument("--title", required=True, metavar="T", help="it is public")
        how = parser.add_mutually_exclusive_group(required=True)
        how.add_argument("--account", metavar="EMAIL", help="the account that writes")
        how.add_argument("--harvest", metavar="URL", help="the source that is harvested")
        parser.add_argument("--format", choices=SourceFormat.values, default="")
        parser.add_argument("--set", default="", metavar="S", help="an OAI-PMH setSpec")
        parser.add_argument(
            "--recent-only", action="store_true", help="the source leaves older records out"
        )
        parser.add_argument(
            "--addresses",
            metavar="START",
            action="append",
            help="how its addresses must begin; may be repeated",
        )
        parser.add_argument(
            "--archive", action="store_true", help="it only adds its copies' addresses"
        )
        parser.add_argument(
            "--take-over",
            action="store_true",
            help="give it those of the maintainers' names that it goes on to deposit",
        )

    def handle(self, *args: Any, prefix: str, account: str | None, **options: Any) -> None:
        branch = self.branch(prefix)
        if account is not None and (options["format"] or options["set"] or options["recent_only"]):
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
