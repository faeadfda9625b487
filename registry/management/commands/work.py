from typing import Any

from namespaces.management.base import RegistryCommand
from registry.jobs.process import work
from registry.serving.chores import CHORES


class Command(RegistryCommand):
    help = "Deliver mail and do long work, with no web server. `serve` starts one of these itself."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write("Running jobs (Ctrl-C stops it)")
        self.stdout.flush()
        work(CHORES)
