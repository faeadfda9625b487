"""`urn-registry work`: run the job process by itself, for a site that uses `serve --no-jobs`."""

from typing import Any

from django.conf import settings

from namespaces.management.base import RegistryCommand
from registry import environment
from registry.jobs.process import work
from registry.serving.chores import CHORES


class Command(RegistryCommand):
    help = "Deliver mail and do long work, with no web server. `serve` starts one of these itself."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write("Running jobs (Ctrl-C stops it)")
        if not environment.text("EMAIL_URL"):
            # Leave mail in the outbox. Without EMAIL_URL and a public URL, the default is to print
            # it. But the site may be public, with those variables missing only here. Printed mail
            # would then be lost, and this log would hold links that give access to accounts.
            settings.MAIL_CONNECTION = {}
            self.stdout.write("No mail is sent from here, since EMAIL_URL is not set.")
        self.stdout.flush()
        work(CHORES)
