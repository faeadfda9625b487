"""`urn-registry backup`: write the whole database to one file. See registry/backup/."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from namespaces.management.base import RegistryCommand
from namespaces.management.database_setup import database_name
from namespaces.refusals import Refused
from namespaces.takedown.redaction import finish, unfinished_takedowns
from registry.backup import BackupError, back_up
from registry.backup.tables import is_new_database
from registry.jobs.process import renewing_leases


class Command(RegistryCommand):
    help = "Write everything to one portable file. The server can stay up."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        self._finish_takedowns()
        try:
            count = back_up(file)
            self.stdout.write(f"Wrote {count:,} rows from {database_name()} to {file}.")
        except BackupError as error:
            raise CommandError(error) from None
        except OSError as error:
            raise CommandError(
                f"Cannot write {file}: {error.strerror}. No backup was made, and any earlier one "
                "is unchanged."
            ) from None
        if is_new_database():
            self.stderr.write("That database holds only the built-in NIDs. Is it the right one?")

    def _finish_takedowns(self) -> None:
        """Finish any takedown (the removal of a passage from the whole site) that is under way.

        A backup includes no jobs, so a restored site could not finish the takedown itself.
        """
        for job in unfinished_takedowns():
            self.stdout.write("Finishing a takedown first.")
            try:
                # This keeps the job process from taking the job over while it runs here.
                with renewing_leases():
                    finish(job)
            except Refused as refusal:  # Warn, but still make the backup.
                self.stderr.write(f"This backup may hold a passage that is to go. {refusal}")
