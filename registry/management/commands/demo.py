"""`urn-registry demo`: fill a temporary site with examples, serve it, and print its logins."""

from typing import Any

from django.conf import settings
from django.core.management import CommandError

from namespaces.people.tokens import make_token
from registry.accounts.models import Account
from registry.management import demo_data
from registry.management.demo_data import FERNS

from . import serve


class Command(serve.Command):
    # registry/cli.py has already given this command a temporary data folder.
    help = "Serve a throwaway instance, with an account for each role and example requests."

    def handle(self, *args: Any, **options: Any) -> None:
        if Account.objects.exists():
            raise CommandError("This database is in use. Start the demo with `urn-registry demo`.")
        # Browsers share cookies between ports, so the usual names would end a real site's session.
        settings.SESSION_COOKIE_NAME = "demo_session"
        settings.CSRF_COOKIE_NAME = "demo_csrf"
        self.logins = demo_data.fill()
        # An API token for the demo's main branch, whose prefix is FERNS.
        self.token = make_token(Account.objects.get(email="registrant@example.org"), FERNS, "Demo")
        super().handle(*args, **options)

    def advice(self, host: str) -> list[str]:
        """Return the lines that `serve` prints below the site's URL."""
        lines = [f"  {email:28} {password}" for email, password in self.logins.items()]
        return [
            "It is all deleted when you stop. Mail is printed here. Sign in as:",
            *lines,
            f"The registrant maintains {FERNS}, and finds what waits for them under “My work”.",
            f"A token that writes names in {FERNS} is {self.token}",
        ]
