"""The base class of the product's commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, InterfaceError

from registry.http import database_outage

from .database_setup import prepare_database


@contextmanager
def ready_database() -> Iterator[None]:
    """Set the database up, and report its absence in one line."""
    try:
        prepare_database()
        yield
    except (DatabaseError, InterfaceError) as error:
        raise CommandError(
            f"The database cannot be used: {database_outage.cause(error)}. Check that it is "
            "running and has space, and check DATABASE_URL or URN_REGISTRY_DATA."
        ) from error


class RegistryCommand(BaseCommand):
    # The checks import every view, which would double the time that a short command takes.
    requires_system_checks = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        with ready_database():
            return super().execute(*args, **options)
