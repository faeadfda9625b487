"""`urn-registry work`: run the job process alone, as beside `serve --no-jobs`."""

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
            # The site may be public though this process was not told so. Printing its mail would
            # lose it, and put links that open accounts in this log.
            settings.MAIL_CONNECTION = {}
            self.stdout.write("No mail is sent from here, since EMAIL_URL is not set.")
        self.stdout.flush()
        work(CHORES)
