from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from namespaces.management.base import RegistryCommand
from namespaces.management.database_setup import database_name
from namespaces.models import Branch, Token
from registry.backup import BackupError, restore


class Command(RegistryCommand):
    help = "Read a backup into a database that holds nothing but the built-in NIDs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--keep-tokens",
            action="store_true",
            help="leave API tokens working, if none can have been revoked since the backup",
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            count = restore(file, keep_tokens=options["keep_tokens"])
            self.stdout.write(f"Restored {count:,} rows from {file} to {database_name()}.")
        except BackupError as error:
            raise CommandError(error) from None
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        if paused := Branch.objects.filter(sequence_paused=True).count():
            self.stdout.write(
                f"Branches that will not mint by sequence until a maintainer confirms the next "
                f"number: {paused}. Names may have been given out since the backup."
            )
        if paused := Token.objects.exclude(paused=None).count():
            self.stdout.write(
                f"Tokens that will not work until their owners resume them: {paused}. Some may "
                "have been revoked since the backup."
            )
