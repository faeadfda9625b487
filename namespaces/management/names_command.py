"""The base class of the commands that act on branches and names, as the operator."""

from typing import Any

from django.core.management import CommandError

from namespaces.refusals import Refused
from registry.accounts.models import Account
from urnkit.urn.display import printable

from .base import RegistryCommand


class NamesCommand(RegistryCommand):
    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(printable(str(refusal))) from None

    def account(self, email: str) -> Account:
        if found := Account.objects.with_address(email):
            return found
        raise Refused(f"{email} has no account. Create one with: urn-registry add_user {email}")

    def tell(self, line: str) -> None:
        """Write a line to standard error, with nothing in it that could disturb a terminal."""
        self.stderr.write(printable(line), style_func=str)
