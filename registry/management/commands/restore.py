from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from namespaces.management.base import RegistryCommand
from namespaces.management.database_setup import database_name
from namespaces.models import Branch
from registry.backup import BackupError, restore


class Command(RegistryCommand):
    help = "Read a backup into a database that holds nothing but the built-in NIDs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            self.stdout.write(f"Restored {restore(file):,} rows from {file} to {database_name()}.")
        except BackupError as error:
            raise CommandError(error) from None
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        if paused := Branch.objects.filter(sequence_paused=True).count():
            self.stdout.write(
                f"Branches that will not mint by sequence until a maintainer confirms the next "
                f"number: {paused}. Names may have been given out since the backup."
            )
