"""Back the database up while it is in use."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.contrib.contenttypes.models import ContentType
from django.db import connection

from registry.database.paging import each_row

from . import file
from .tables import SEEDED, backed_up, is_new_database


def back_up(path: Path) -> int:
    """Write the database as it is at one moment, while others go on writing. Returns the rows."""
    if is_new_database() and _holds_more_than_the_seed(path):
        raise file.BackupError(
            f"This database is empty, and {path} is a backup of one that is not, so it is left "
            "alone. Check URN_REGISTRY_DATA and DATABASE_URL."
        )
    with _snapshot():
        return file.write(path, _records())


def _holds_more_than_the_seed(path: Path) -> bool:
    seeded = {model._meta.label_lower for model in SEEDED}
    with suppress(OSError, file.BackupError):
        return any(record["table"] not in seeded for record in file.read(path))
    return False


def _records() -> Iterator[file.Record]:
    for label, model in backed_up().items():
        for row in each_row(model._base_manager.values(), 200):
            # Each database numbers its content types for itself.
            if number := row.get("content_type_id"):
                row["content_type_id"] = ContentType.objects.get_for_id(number).natural_key()
            yield {"table": label, "row": row}


@contextmanager
def _snapshot() -> Iterator[None]:
    # Begun by hand, since atomic() would take SQLite's write lock.
    isolation = "ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN {isolation}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
