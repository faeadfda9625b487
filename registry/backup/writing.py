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
    """Write the database as it is at one moment, while others go on writing. Returns the rows."""
    require_same_registry(path)
    with _snapshot():
        return file.write(path, _records())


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
