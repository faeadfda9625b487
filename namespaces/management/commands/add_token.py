"""`urn-registry add_token`: make an API token for an account, and print it."""

from argparse import ArgumentParser
from typing import Any

from namespaces.people.tokens import make_token

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Print a new API token, with which a program can write names on behalf of an account."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL", help="make the token for this account")
        parser.add_argument(
            "--prefix",
            default="",
            help="limit the token to this prefix; by default it writes wherever the account may",
        )

    def handle(self, *args: Any, email: str, prefix: str, **options: Any) -> None:
        self.stdout.write(make_token(self.account(email), prefix, label="From the command line"))
