"""`urn-registry add_user`: create an account with any role, whose address counts as verified."""

import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.core.validators import validate_email
from django.db import connection

from namespaces.management.base import RegistryCommand
from namespaces.people.appointments import create_account
from registry.accounts.models import Account, Role
from registry.accounts.one_time_links import set_password_link


class Command(RegistryCommand):
    help = "Create a verified account. Without a password, print a one-time link that sets one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--role", choices=Role.values, default=Role.REGISTRANT.value)
        parser.add_argument("--name", default="", help="show this name in public")
        parser.add_argument(
            "--password-stdin", action="store_true", help="read the password from standard input"
        )

    def handle(self, *args: Any, email: str, role: str, name: str, **options: Any) -> None:
        password = sys.stdin.readline().rstrip("\r\n") if options["password_stdin"] else None
        try:
            validate_email(email)
            if name:
                Account._meta.get_field("display_name").run_validators(name)
            if password is not None:
                validate_password(password)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        # The link is signed with the secret key. If this process found no key and made one up, the
        # server would not accept the signature.
        if password is None and not settings.SECRET_KEY_IS_KEPT:
            raise CommandError(
                f"The site’s secret key is not in {settings.DATA_DIR}, so a link made here would "
                "not work. Set the site’s URN_REGISTRY_DATA or URN_REGISTRY_SECRET_KEY, or use "
                "--password-stdin."
            )
        # Someone who signed up with this address and never verified it loses it.
        Account.objects.release(email)
        if Account.objects.filter(email__iexact=email).exists():
            raise CommandError(
                f"{email} already has an account. A registrar can change its role in admin."
            )
        account = create_account(email, password, name, role)
        database = connection.settings_dict["NAME"]
        self.stdout.write(f"Created {account.email} as {account.role} in the database {database}")
        if password is None:
            self.stdout.write(f"This link sets the password, once:\n  {set_password_link(account)}")
