"""Write every row of the database to a backup file, while the site goes on running.

All tables are read in one transaction, so the backup shows them as they were at one moment.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.contrib.contenttypes.models import ContentType
from django.db import connection

from registry.database.paging import each_row

from . import file
from .origin import require_same_registry
from .tables import backed_up


def back_up(path: Path) -> int:
    """Write the backup to `path`, and return the number of rows in it."""
    require_same_registry(path)  # Never overwrite another site's backup.
    with _snapshot():
        return file.write(path, _records())


def _records() -> Iterator[file.Record]:
    for label, model in backed_up().items():
        for row in each_row(model._base_manager.values(), size=200):
            # Store a content type by name, since its id differs between databases.
            if number := row.get("content_type_id"):
                row["content_type_id"] = ContentType.objects.get_for_id(number).natural_key()
            yield {"table": label, "row": row}


@contextmanager
def _snapshot() -> Iterator[None]:
    """Run a block in a transaction that sees the database as it was at the first query."""
    # BEGIN is sent by hand, since atomic() would take SQLite's write lock and block all writers.
    isolation = "ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN {isolation}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
