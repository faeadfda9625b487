"""`urn-registry lint_template`: check a registration template in a file.

This is urnkit's `template` command. Where there is a site, it also knows the NIDs that are
registered or requested there.
"""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management import CommandError

from namespaces.workflow.requests.findings import requested_nids
from urnkit.commands import CANNOT_RUN, COMMANDS, template
from urnkit.registration import UnreadableDocument

from ..reading_only import ReadingCommand


class Command(ReadingCommand):
    help = COMMANDS["template"]

    def add_arguments(self, parser: ArgumentParser) -> None:
        template.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        requested = requested_nids() if self.has_site else set()
        streams = self.stdout.write, self.stderr.write
        try:
            status = template.run(Namespace(**options), self.registry, *streams, requested)
        except UnreadableDocument as error:
            raise CommandError(error, returncode=CANNOT_RUN) from error
        if status:
            sys.exit(status)
