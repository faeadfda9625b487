"""`urn-registry lint_template`: check a registration template in a file.

This is urnkit's `template` command. If there is a site, the check also knows which NIDs are
registered or requested there. ReadingCommand sets `self.has_site` and `self.registry`.
"""

import argparse
import sys
from typing import Any

from django.core.management import CommandError

from namespaces.workflow.requests.findings import requested_nids
from urnkit.commands import CANNOT_RUN, COMMANDS, template
from urnkit.registration import UnreadableDocument

from ..reading_only import ReadingCommand


class Command(ReadingCommand):
    help = COMMANDS["template"]

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        template.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        requested = requested_nids() if self.has_site else set()
        arguments = argparse.Namespace(**options)
        try:
            status = template.run(
                arguments, self.registry, self.stdout.write, self.stderr.write, requested
            )
        except UnreadableDocument as error:
            raise CommandError(error, returncode=CANNOT_RUN) from error
        if status:
            sys.exit(status)
