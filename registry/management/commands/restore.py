"""`urn-registry restore`: read a backup into a new database, and say what to do next.

A restored site is "held": it gives out no NIDs or names until someone resumes it, since it cannot
know which ones were given out after the backup was made.
"""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from namespaces.holds import why_held
from namespaces.management.base import RegistryCommand
from namespaces.management.database_setup import database_name
from namespaces.models import Token
from registry.backup import BackupError, restore


class Command(RegistryCommand):
    help = (
        "Read a backup into a database that holds nothing but the built-in NIDs. The site then "
        "registers nothing and takes no new names until it is resumed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--keep-tokens",
            action="store_true",
            help="leave API tokens working, and let the site run without being resumed; use this "
            "to move a site that was stopped before its backup was made",
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            count = restore(file, keep_tokens=options["keep_tokens"])
            self.stdout.write(f"Restored {count:,} rows from {file} to {database_name()}.")
        except BackupError as error:
            raise CommandError(error) from None
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        hold_notice = why_held()
        if hold_notice:
            self.stdout.write(
                f"{hold_notice} Repeat every later takedown, since that text is public again. "
                "Then resume the site in admin, or with: urn-registry resume"
            )
        if paused := Token.objects.exclude(paused=None).count():
            self.stdout.write(
                f"Tokens that will not work until their owners resume them: {paused}. Some may "
                "have been revoked since the backup."
            )
